"""The solution from the scenario's initial values has the printed digits at a time, or in the limit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sympy import S, Symbol

from verify.audit import Finding, Verdict
from verify.building import constant
from verify.claims.case import Case
from verify.claims.entries import Entry, agreement, compare_entries
from verify.claims.integrating import Run, compare_estimates
from verify.claims.kinds import equilibrium
from verify.claims.settling import confirmed, refuted, undecided, unverifiable
from verify.claims.wording import approximate, listed
from verify.formulas import to_text


def judge(case: Case) -> Finding:
    run = Run.of(case, list(map(Symbol, case.claim.printed)))
    entries = equilibrium.entries(case)
    if all(entry.derived in run.zero for entry in entries):
        return _at_rest(case, entries)
    if case.claim.time is None and (exact := _by_theorem(case, run)):
        return exact
    if run.missing:
        return unverifiable(case, run.missing)
    return _in_the_limit(case, run, entries) if case.claim.time is None else _at_time(case, run, entries)


def _at_rest(case: Case, entries: Sequence[Entry]) -> Finding:
    wrong = [entry.label for entry in entries if entry.printed != 0]
    if wrong:
        return refuted(
            case, case.values, f"it is given {listed(wrong)} = 0 at the start, and then that never changes", "rest"
        )
    return confirmed(case, "each of these states starts at zero, where its rate is zero, and so it stays there")


def _by_theorem(case: Case, run: Run) -> Finding | None:
    """A limit is an equilibrium; and an equilibrium that attracts the start is the limit."""
    model, entries = case.model, equilibrium.entries(case)
    setting, condition = case.setting(), agreement(entries)
    absent = True
    for at in ("disease-free", "endemic"):
        own = replace(case, claim=replace(case.claim, at=at))
        if at == "disease-free" and any(e.derived in model.infected and e.printed != 0 for e in entries):
            continue
        finding = compare_entries(own, equilibrium.entries, at_one=True)
        absent &= finding.verdict is Verdict.REFUTED or finding.failure == "absent"
        positive = len(run.initial) == len(model.states) and all(approximate(v) for v in run.initial.values())
        if (
            finding.verdict is Verdict.CONFIRMED
            and (positive or at == "disease-free")
            and setting.holds(condition, at=at).proved
        ):
            exists = at == "disease-free" or setting.has_endemic("some").proved
            if exists and (attracting := setting.is_globally_stable(at, refute=False)).proved:
                message = f"The {at} equilibrium has these digits and attracts the solution: {attracting.reason}."
                return replace(finding, message=message)
    printed = {entry.derived: entry.printed for entry in entries}
    regular = all(
        approximate(rate, {**dict.fromkeys(model.ranges, S.Half), **case.values, **printed}) is not None
        for rate in model.equations.values()
    )
    if (
        absent
        and len(entries) == len(model.states)
        and regular
        and all(value >= 0 for value in printed.values())
        and not _picks_equilibria(case)
    ):
        if finding.verdict is Verdict.REFUTED:
            return replace(
                finding,
                message=f"A limit must be an equilibrium, and none has these digits. {finding.message}",
                failure="limit",
            )
    return None


def _picks_equilibria(case: Case) -> bool:
    """Whether the file narrows the equilibria down, so that a solution may end at one that it leaves out."""
    return bool(case.paper.printed_models[case.claim.model].disease_free)


def _in_the_limit(case: Case, run: Run, entries: Sequence[Entry]) -> Finding:
    for order in run.orders():
        finding = compare_estimates(
            case, entries, lambda own, o=order: Run.of(own, run.wanted).limit(o), "in the limit", order
        )  # type: ignore[misc]
        if finding.verdict is not Verdict.CONFIRMED:
            return finding
    if run.open_orders:
        return undecided(
            case, "the integrated limit has these digits at the orders tried, but the claim is about every order"
        )
    return finding


def _at_time(case: Case, run: Run, entries: Sequence[Entry]) -> Finding:
    assert case.claim.time is not None
    if run.open_orders:
        return unverifiable(
            case, run.open_orders, "the value at a finite time depends on the order, which is not given"
        )
    time = constant(case.claim.time)
    finding = compare_estimates(
        case, entries, lambda own: Run.of(own, run.wanted).at(time), f"at t = {to_text(case.claim.time)}"
    )
    if finding.verdict is Verdict.REFUTED:
        for at in ("disease-free", "endemic"):
            if case.setting().quickly().holds_at_one(agreement(entries), at=at).proved:
                note = (
                    f"The printed values are those of the {at} equilibrium, which the solution has not reached by then."
                )
                return replace(finding, message=f"{finding.message} {note}")
    return finding
