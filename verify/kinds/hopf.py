"""A pair of roots reaches the edge of the stable region at the printed value, or with the printed frequency."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr, S

from symbolic import Coefficients, Crossing, Decision, Outcome, OutOfReachError, Setting
from symbolic._records import record
from verify.digits import Digits
from verify.formulas.tree import Name, Node
from verify.judge.case import Case
from verify.judge.decisions import confirmed, refuted, settle, undecided, unverifiable
from verify.judge.entries import Entry
from verify.judge.keys import FORMULA, PLACE, QUANTITY, Fault, Single, Word, key
from verify.judge.kind import Kind
from verify.judge.messages import approximate, contrast, shown, text_of
from verify.judge.phrases import Phrase, Printed
from verify.judge.rounding import reach
from verify.message import Message
from verify.paper import PrintedModel, Scenario
from verify.results import Finding, Verdict
from verify.to_sympy import all_of, compare

NO_POINT = "the claim never applies: no pair of roots reaches the edge of the stable region"


@record(kw_only=True)
class Hopf(Kind):
    kind = "hopf"
    title = "Hopf point"
    prints = "the value of `of`, or else of `parameter`, at a Hopf point; or the frequency or the period there"
    replay = "hopf"
    worded = ("parameter", "quantity")
    needs_rest = allows_delay = True

    at: Any = key(PLACE)
    parameter: str | None = key(Single.PARAMETER, default=None)
    of: Node | None = key(FORMULA, QUANTITY, default=None)
    quantity: str = key(Word(("value", "frequency", "period")), default="value")
    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)
    printed: Node = key(FORMULA)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if not self.parameter and (self.scenario or (self.quantity == "value" and not self.of)):
            yield Fault((), "`parameter` is missing", "name the parameter, order or delay that varies")
        if self.of and self.quantity != "value":
            yield Fault(("of",), f"the {self.quantity} is not that of a formula", "remove `of`")

    @property
    def solved_for(self) -> str | None:
        return self.parameter

    @staticmethod
    def judge(case: Case) -> Finding:
        if digits := case.digits(case.claim.printed):
            return _judge_number(case, digits)
        if case.claim.quantity == "period":
            return undecided(case, "a period is checked only as a number")
        if {order.xreplace(case.values) for order in case.model.orders.values()} != {1}:
            return undecided(case, "at a fractional order a critical value is checked only as a number")
        return _judge_formula(case)

    def subject(self, in_full: bool) -> Phrase:
        own = ["critical value of ", self.of or Name(self.parameter or "")]
        return [own if self.quantity == "value" else f"{self.quantity} at the Hopf point", self.place]

    def assertion(self, brief: bool) -> Phrase:
        return ["the ", self.subject(True), " is ", Printed()]


def _varied(case: Case) -> Expr:
    return case.read(case.claim.of or Name(case.claim.parameter or ""))


def _measured(case: Case) -> list[tuple[Fraction, Crossing, Expr]]:
    """Each crossing with the quantity there, the nearest to the printed number first."""
    claim, found = case.claim, []
    for crossing in case.setting().crossings(claim.parameter or "", at=case.at or ""):
        omega = crossing.frequency
        expr = (
            _varied(case)
            if claim.quantity == "value"
            else omega
            if claim.quantity == "frequency"
            else 2 * sympy.pi / omega
        )
        if (value := approximate(expr, crossing.values, 30)) is not None:
            found.append((value, crossing, expr))
    printed = approximate(case.read(claim.printed)) or 0
    return sorted(found, key=lambda one: abs(one[0] - printed))


def _brackets(case: Case, digits: Digits) -> bool:
    """Whether stability changes within the printed digits, which can be told where the crossing cannot be computed."""
    if case.claim.of or case.claim.quantity != "value":
        return False
    ends = [case.setting().quickly().where(values={_varied(case): end}) for end in digits.bounds]
    return any(one.is_stable(case.at or "") and other.is_unstable(case.at or "") for one, other in (ends, ends[::-1]))


def _judge_number(case: Case, digits: Digits) -> Finding:
    if missing := case.lacking(case.rate_symbols):
        return unverifiable(case, missing)
    try:
        found = _measured(case)
    except OutOfReachError:
        if _brackets(case, digits):
            return confirmed(
                case, "the equilibrium is stable at one end of the printed digits, and unstable at the other"
            )
        raise
    if not found:
        return unverifiable(case, (), NO_POINT)
    if fitting := [value for value, _, _ in found if digits.admits(value)]:
        derived = shown(fitting[0], digits.significant + 3, hedge="")
        return replace(confirmed(case, "the printed digits are those of an enclosed crossing"), derived=derived)

    def holds(other: Case) -> bool:
        return any(digits.admits(value) for value, _, _ in _measured(other))

    if lenient := reach(case, [digits], lambda other: [one[0] for one in _measured(other)[:1]] or None, holds):
        return lenient
    _, crossing, expr = found[0]
    witness = {**case.values, **crossing.values}
    difference = Entry.of(case, case.claim.printed, expr).difference(case, witness)
    assert difference is not None
    reason = Message("at the paper's values ", contrast(difference))
    finding = refuted(case, witness, reason, "differs")
    return replace(finding, derived=text_of(difference.derived), differences=(difference,))


def _questions(case: Case) -> Iterator[tuple[Any, Any, Any]]:
    """For each block: a premise, what must then hold, and what more makes the pair imaginary."""
    printed, model, frequency = case.read(case.claim.printed), case.model, case.claim.quantity == "frequency"
    if model.delay is not None:
        if not frequency:
            raise OutOfReachError("beside a delay a critical value is checked only as a number")
        for block in (own for own in model.quasi_polynomials(at=case.known_zeros) if len(own.parts) > 1):
            F = Coefficients(block.frequency_polynomial())(printed**2)
            yield compare(printed, ">", S.Zero), compare(F, "=", S.Zero), S.true
        return
    for own in model.hopf_conditions(at=case.known_zeros):
        closed, real = compare(own.gap, "=", S.Zero), compare(own.squared_frequency, ">", S.Zero)
        if frequency:
            same = compare(printed**2, "=", own.squared_frequency)
            yield all_of([closed, real]), same, compare(printed, ">", S.Zero)
        else:
            yield compare(_varied(case), "=", printed), closed, real


def _judge_formula(case: Case) -> Finding:
    findings, frequency = [], case.claim.quantity == "frequency"
    for premise, needed, further in _questions(case):

        def ask(setting: Setting, conditions: Any = (premise, needed, further)) -> Decision:
            narrow = setting.where(conditions[0])
            decision = narrow.holds(conditions[1], at=case.at)
            if decision.refuted:
                return decision.because(f"no pair of roots is imaginary{' with that frequency' * frequency}")
            if decision.proved and not narrow.holds(conditions[2], at=case.at).proved:
                return Decision(
                    Outcome.UNKNOWN, "two roots add up to 0 there, but their frequency was not proved positive"
                )
            return (
                decision.because("it is proved that a pair of roots is then imaginary") if decision.proved else decision
            )

        findings.append(settle(case, ask)[0])
    ranked = (Verdict.CONFIRMED, Verdict.UNDECIDED, Verdict.REFUTED, Verdict.UNVERIFIABLE)
    if sum(finding.verdict is Verdict.REFUTED for finding in findings) > 1:
        findings.append(undecided(case, "it fails for each block of the Jacobian, though at different values"))
    return min(findings, key=lambda own: ranked.index(own.verdict), default=unverifiable(case, (), NO_POINT))
