"""The printed formula is ρ(FV⁻¹), or differs from it by convention alone."""

from __future__ import annotations

from dataclasses import replace

from sympy import Rational

from symbolic import SymbolicError
from verify.audit import Difference, Finding, Verdict
from verify.claims.case import Case
from verify.claims.entries import Entry, compare_entries
from verify.claims.settling import settle
from verify.claims.wording import approximate, derived_tree, shown, text_of
from verify.digits import Digits

ROUNDED_PARAMETERS = 0.03
"""How far a convention may miss, relatively, and still be tried with the parameters taken as rounded."""


def entries(case: Case) -> list[Entry]:
    return [Entry.of(case, case.claim.printed, case.model.reproduction_number(at=None))]


def judge(case: Case) -> Finding:
    if digits := case.digits(case.claim.printed):
        return _judge_number(case, digits)
    printed = case.read(case.claim.printed)
    finding, decision = settle(case, lambda setting: setting.is_reproduction_number(printed))
    if case.quick or finding.verdict is Verdict.UNVERIFIABLE:
        return finding
    try:
        radius = case.model.reproduction_number(at=None)
    except SymbolicError:
        return finding
    derived = derived_tree(case.model, radius, case.at, without=case.claim.printed)
    if finding.verdict is Verdict.REFUTED:
        values = (shown(approximate(expr, decision.witness)) for expr in (printed, radius))
        finding = replace(finding, differences=(Difference("", (), case.claim.printed, derived, *values),))
    return replace(finding, derived=text_of(derived))


def _judge_number(case: Case, digits: Digits) -> Finding:
    finding = compare_entries(case, entries)
    if finding.verdict is not Verdict.REFUTED or not digits.value:
        return finding
    spread = float((digits.bounds[1] - digits.bounds[0]) / abs(digits.value))
    for words, formula in case.setting().reproduction_numbers(
        Rational(digits.value), tolerance=spread + ROUNDED_PARAMETERS
    ):
        other = compare_entries(case, lambda own, f=formula: [Entry.of(own, own.claim.printed, f)])  # type: ignore[misc]
        if other.verdict is Verdict.CONFIRMED:
            return replace(other, message=f"The printed digits are those of {words}.")
    return finding
