"""A formula of the states is greatest at the printed time, and has the printed height there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from sympy import S

from numeric import NumericError
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import undecided, unverifiable
from verify.judge.estimates import Printed, compare_estimates, fits, with_orders
from verify.judge.keys import FORMULA, NUMBER, QUANTITY, TIME, Fault, Parts, Single, key
from verify.judge.kind import Kind
from verify.judge.trajectories import Estimate, Summit, at_time, lacks, problem_of, summit, under_when
from verify.message import Message
from verify.paper import PrintedModel, Scenario
from verify.results import Finding, Verdict
from verify.to_sympy import constant

PEAK = Parts(
    dict.fromkeys(("time", "height"), NUMBER),
    'a table with either or both of time and height, such as { time = "45", height = "950" }',
)
UNTIL = "the last time at which a peak is sought, as a number"


@record(kw_only=True)
class Peak(Kind):
    kind = "peak"
    prints = "a table with `time`, `height` or both"
    replay = "solutions"
    needs_scenario = of_solutions = True

    of: Node = key(FORMULA, QUANTITY)
    until: Node | None = key(TIME, UNTIL, default=None)
    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)
    printed: Mapping[str, Node] = key(PEAK)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        return empty_window(self.until)

    @staticmethod
    def judge(case: Case[Peak]) -> Finding:
        return under_when(case, _judge)


def _judge(case: Case[Peak]) -> Finding:
    claim = case.claim
    problem = problem_of(case, [case.read(claim.of)])
    if lacking := lacks(case, problem):
        return lacking
    printed = [Printed.of(case, node, part, f"the {part}") for part, node in claim.printed.items()]
    found: dict[Case, Summit] = {}

    def estimate(own: Case, digits: int) -> list[Estimate]:
        top = found[own] = summit(problem_of(own, problem.wanted), claim.until, digits)
        if top.time is None and "time" in claim.printed:
            raise NumericError("It has no peak")
        return [top.time if part == "time" and top.time else top.height for part in claim.printed]

    window = Message(" up to t = ", claim.until) if claim.until else ""
    finding = compare_estimates(case, printed, estimate, Message("at the peak of ", claim.of, window))
    top = found.get(case)
    if top is None or finding.verdict is Verdict.CONFIRMED:
        return finding
    if top.time is None:
        if not problem.equations and "time" not in claim.printed:
            return finding
        reason: str = Message(claim.of, " is never clearly above its limit", with_orders(case))
        reason = Message("the greatest value depends on where the figure ends, since ", reason)
        return unverifiable(case, ("until",), reason)
    if finding.verdict is Verdict.REFUTED:
        (start,), jumps = at_time(problem, S.Zero), case.model.derivative not in ("ordinary", "caputo")
        at_start = (fits(p.digits, Estimate(Fraction(0)) if p.path == ("time",) else start) for p in printed)
        if jumps and not start.is_below(top.height) and False not in at_start:
            reason = "these may be the digits of the initial value, from which the solution jumps under this derivative"
            return replace(undecided(case, reason), derived=finding.derived)
        for time, height in top.others():
            if False not in (fits(p.digits, time if p.path == ("time",) else height) for p in printed):
                reason = "these may be the digits of a lower peak; if that one is meant, end the search with `until`"
                return replace(undecided(case, reason), derived=finding.derived)
        return replace(finding, failure="peak")
    return finding


def empty_window(until: Node | None) -> Iterator[Fault]:
    if until and constant(until) == 0:
        yield Fault(("until",), "`until` is not above zero", "give the last time that the figure shows")
