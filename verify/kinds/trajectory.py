"""The solution from the scenario's initial values has the printed digits at a time, or in the limit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from sympy import Expr, Interval, S, Symbol, true

from numeric import NumericError
from symbolic._records import record
from verify.formulas import parse_formula
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import undecided, unverifiable
from verify.judge.entries import Entry, agreement, compare_entries
from verify.judge.estimates import Printed, compare_estimates, digits_for, fits
from verify.judge.keys import FORMULA, NUMBERS, QUANTITY, TIME, Fault, Single, key
from verify.judge.kind import Kind
from verify.judge.messages import approximate, exact_text
from verify.judge.phrases import Phrase
from verify.judge.problem import Problem
from verify.judge.trajectories import at_time, in_the_limit, lacks, problem_of, under_when
from verify.kinds.value import Value, number_or_table
from verify.message import Message, formula
from verify.paper import PrintedModel, Scenario
from verify.results import Finding, Verdict
from verify.to_sympy import compare, constant

DISEASE_FREE, ENDEMIC = "disease-free", "endemic"


@record(kw_only=True)
class Trajectory(Kind):
    kind = "trajectory"
    prints = 'at a `time` that is a number or `"infinity"`, a table of numbers by state; or with `of`, a number'
    replay = "solutions"
    worded = ("time",)
    needs_scenario = of_solutions = True
    picture = "trajectories"

    time: Node | None = key(TIME)
    of: Node | None = key(FORMULA, QUANTITY, default=None)
    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)
    printed: Any = key(NUMBERS)

    @property
    def point(self) -> Mapping[str, Node] | None:
        return None if self.time or self.of else self.printed

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        return number_or_table(self)

    @staticmethod
    def judge(case: Case[Trajectory]) -> Finding:
        return under_when(case, _judge)

    def subject(self, in_full: bool) -> Phrase:
        of = self.of or "the solution"
        return ["value of ", of, " at time ", self.time] if self.time else ["limit of ", of]


def _judge(case: Case[Trajectory]) -> Finding:
    entries = Value.entries(case)
    if exact := _without_moving(case, entries):
        return exact
    problem = problem_of(case, (entry.derived for entry in entries))
    return _in_the_limit(case, problem, entries) if case.claim.time is None else _at_time(case, problem, entries)


def _printed(case: Case[Trajectory]) -> list[Printed]:
    printed = case.claim.printed
    if isinstance(printed, Mapping):
        return [Printed.of(case, node, formula(state)) for state, node in printed.items()]
    return [Printed.of(case, printed)]


def _without_moving(case: Case[Trajectory], entries: Sequence[Entry]) -> Finding | None:
    """The verdict, if it follows from the initial values alone: at time 0, or from states that stay at zero."""
    at_start = case.claim.time is not None and constant(case.claim.time) == 0

    def fixed(own: Case) -> list[Entry]:
        problem, found = problem_of(own, ()), []
        for entry in Value.entries(own):
            expr = entry.derived.xreplace(problem.initial) if at_start else problem.reduced(entry.derived)
            if expr.free_symbols.isdisjoint(own.model.states) and not expr.has(S.NaN, S.ComplexInfinity):
                found.append(replace(entry, derived=expr))
        return found

    if not (known := fixed(case)):
        return None
    finding = compare_entries(case, fixed)
    cause = (
        "At time 0 the states have their initial values."
        if at_start
        else "A state that starts at zero, where its rate is zero, stays there."
        if problem_of(case, ()).zero
        else "It does not change with time."
    )
    if finding.verdict is Verdict.REFUTED:
        return replace(finding, failure="rest").after(cause)
    if len(known) < len(entries):
        return None
    return replace(finding, message=cause) if finding.verdict is Verdict.CONFIRMED and not finding.assumes else finding


def _at_time(case: Case[Trajectory], problem: Problem, entries: Sequence[Entry]) -> Finding:
    assert case.claim.time is not None
    if lacking := lacks(case, problem):
        return lacking
    time, printed = constant(case.claim.time), _printed(case)
    finding = compare_estimates(
        case,
        printed,
        lambda own, digits: at_time(problem_of(own, problem.wanted), time, digits),
        Message("at t = ", case.claim.time),
    )
    if finding.verdict is Verdict.REFUTED and (place := _not_yet_reached(case, problem, entries)):
        return finding.noting(f"The printed digits are those of {place}, which the solution has not reached by then.")
    return finding


def _not_yet_reached(case: Case[Trajectory], problem: Problem, entries: Sequence[Entry]) -> str | None:
    if case.quick:
        return None
    for at in (DISEASE_FREE, ENDEMIC):
        if case.setting().quickly().holds_at_one(agreement(entries), at=at).proved:
            return f"the {at} equilibrium"
    printed = _printed(case)
    with suppress(NumericError):
        if all(map(fits, (number.digits for number in printed), in_the_limit(problem, digits_for(printed)))):
            return "its limit"
    return None


def _in_the_limit(case: Case[Trajectory], problem: Problem, entries: Sequence[Entry]) -> Finding:
    if _knows_every_equilibrium(case) and (
        exact := _no_equilibrium(case, entries) or _attracted(case, problem, entries)
    ):
        return exact
    if problem.missing:
        return unverifiable(case, problem.missing)
    printed, findings = _printed(case), []
    for sample in problem.at_sample_orders():
        orders = {symbol: sample.values[symbol] for symbol in problem.open_orders}
        if orders and not case.setting().where(values=orders).holds(true).proved:
            continue
        own = case.with_values({symbol.name: parse_formula(exact_text(order)) for symbol, order in orders.items()})
        findings.append(
            compare_estimates(
                own,
                printed,
                lambda other, digits: in_the_limit(problem_of(other, problem.wanted), digits),
                "in the limit",
            )
        )
        if findings[-1].verdict is Verdict.REFUTED:
            return findings[-1]
    doubtful = [finding for finding in findings if finding.verdict is not Verdict.CONFIRMED]
    if doubtful or not problem.open_orders:
        return (doubtful or findings)[0]
    tried = "the integrated limit has these digits at the orders tried" if findings else "no order could be tried"
    return undecided(case, f"{tried}, but the claim is about every order")


@lru_cache(maxsize=256)
def _is_within(value: Expr, interval: Interval) -> bool:
    return bool(interval.contains(value))


def _knows_every_equilibrium(case: Case[Trajectory]) -> bool:
    """Picking a disease-free point leaves others out, and fixes any conserved total.

    And equilibria are derived within the parameters' ranges: a death rate of 0 brings in a continuum of others.
    """
    ranges = case.model.ranges
    inside = all(_is_within(x, ranges[s]) for s, x in case.values.items() if s in case.model.parameters)
    return inside and not case.paper.printed_models[case.claim.model].disease_free


def _at_equilibrium(case: Case[Trajectory], at: str) -> Finding:
    """The verdict on the same numbers, as a claim that one such equilibrium has them."""
    # `of` is read away from the equilibrium, where `diff` would mean something else.
    return compare_entries(
        replace(case, claim=replace(case.claim, at=at)),
        lambda own: Value.entries(replace(own, claim=case.claim)),
        at_one=True,
    )


def _no_equilibrium(case: Case[Trajectory], entries: Sequence[Entry]) -> Finding | None:
    """If every state converges, to a point at which the rates are continuous, then the rates vanish there.

    That holds for each of the derivatives, since the integral of any order of a non-zero constant is unbounded.
    """
    model, point = case.model, {entry.derived: entry.printed for entry in entries}
    if case.claim.of is not None or len(entries) < len(model.states) or not all(map(_has_one_sign, entries)):
        return None
    anywhere = {**dict.fromkeys(model.ranges, S.Half), **case.values, **point}
    at = ENDEMIC if any(point[state] != 0 for state in model.infected) else DISEASE_FREE
    if any(approximate(rate, anywhere) is None for rate in model.equations.values()):
        return None
    finding = _at_equilibrium(case, at)
    if finding.verdict is not Verdict.REFUTED:
        return None
    return replace(finding, failure="limit").after("A limit must be an equilibrium, and none has these digits.")


def _has_one_sign(entry: Entry) -> bool:
    """Whether the printed number is exactly zero or surely positive."""
    if entry.digits and entry.digits.unit:
        return entry.digits.bounds[0] > 0
    return entry.printed == 0 or (approximate(entry.printed) or 0) > 0


def _attracted(case: Case[Trajectory], problem: Problem, entries: Sequence[Entry]) -> Finding | None:
    """An equilibrium that attracts the start is the limit, so its exact digits decide the claim either way."""
    setting, condition, model = case.setting(), agreement(entries), case.model
    positive = len(problem.initial) == len(model.states) and all(map(approximate, problem.initial.values()))
    for at in (DISEASE_FREE, ENDEMIC):
        if at == ENDEMIC and not (positive and setting.has_endemic("some").proved):
            continue
        if not problem.missing and not problem.open_orders and not setting.holds(condition, at=at).proved:
            continue  # integrating is quicker than a proof, and gives the right digits
        proofs = (setting.is_globally_stable(at, region=region, refute=False) for region in _regions(problem, at))
        if proof := next((decision for decision in proofs if decision.proved), None):
            finding = _at_equilibrium(case, at)
            attracts = Message(f"The {at} equilibrium attracts the solution: ", proof.reason, ".")
            if finding.verdict in (Verdict.CONFIRMED, Verdict.REFUTED) and _is_continuous(case, at):
                return replace(finding, failure=finding.failure and "limit").after(attracts)
    return None


def _is_continuous(case: Case[Trajectory], at: str) -> bool:
    """Whether no formula of the states has a pole or a 0/0 at the equilibrium."""
    setting = case.model.where(values=case.values)
    return case.claim.of is None or all(setting.holds(condition, at=at).proved for condition in case.read.domain)


def _regions(problem: Problem, at: str) -> Iterator[list[Any]]:
    """Sets that hold the start: everything, and then wherever one uninfected state is no higher than it began."""
    yield []
    model = problem.model
    drivers: set[Symbol] = set().union(*(model.equations[state].free_symbols for state in model.infected))
    start: dict[Symbol, Expr] = {s: x for s, x in problem.initial.items() if s in drivers and s not in model.infected}
    if at == DISEASE_FREE:
        yield from ([compare(state, "<=", level)] for state, level in start.items())
