"""What the solution of a claim's scenario does: its values at a time, its limit and its peak, each with its error."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import mpmath
from sympy import Expr, Rational, true

import numeric
from numeric import NumericError
from symbolic import Outcome
from symbolic._records import record
from verify.formulas import Node
from verify.judge.case import Case
from verify.judge.decisions import undecided, unverifiable
from verify.judge.messages import approximate
from verify.judge.problem import Problem, fraction
from verify.results import Finding, Verdict
from verify.to_sympy import constant

DIGITS = 9
"""At least. One more would take a fractional model's limit out of float64, at several times the cost."""
CAUTION = 10
"""A value is taken to lie within this many error estimates."""
SAMPLES = 200


@record
class Estimate:
    value: Fraction
    error: Fraction = Fraction(0)

    @property
    def bounds(self) -> tuple[Fraction, Fraction]:
        return self.value - CAUTION * self.error, self.value + CAUTION * self.error

    def is_below(self, other: Estimate) -> bool:
        return self.bounds[1] < other.bounds[0]


@record
class Summit:
    """Where a formula is greatest."""

    time: Estimate | None
    """None where it comes ever closer to its height and never turns."""
    height: Estimate
    others: Callable[[], list[tuple[Estimate, Estimate]]]
    """The rough time and height of each other turning point."""


def problem_of(case: Case, wanted: Iterable[Expr]) -> Problem:
    given = case.scenario.initial if case.scenario else {}
    initial = {state: constant(given[state.name]) for state in case.model.states if state.name in given}
    return Problem(case.model, case.values, initial, tuple(wanted))


def under_when(case: Case, judge: Callable[[Case], Finding]) -> Finding:
    """Judges a claim about a solution. In its ``when`` a state stands for its initial value, and selects nothing."""
    if case.claim.when is None:
        return judge(case)
    when, free = case.read(case.claim.when), replace(case, claim=replace(case.claim, when=None))
    start = case.model.where(values={**case.values, **problem_of(case, ()).initial})
    met = start.where(when, *case.read.domain).holds(true)
    if met.outcome is Outcome.VACUOUS:
        return unverifiable(case, (), "the claim never applies: no admissible values meet its conditions")
    if not met.proved:
        return undecided(case, "it is not known whether any admissible values meet its conditions")
    if start.holds(when).proved:
        return judge(free)
    if when.free_symbols.isdisjoint(case.model.states):
        return judge(case)
    finding = judge(free)
    if finding.verdict is Verdict.REFUTED:
        return undecided(case, "it fails at some values, which may not meet its condition on the initial values")
    return finding


def lacks(case: Case, problem: Problem) -> Finding | None:
    """The finding on a claim about a finite time, if the paper does not give all that it depends on."""
    orders = tuple(map(str, problem.open_orders))
    if problem.missing:
        return unverifiable(case, (*problem.missing, *orders))
    if orders:
        return unverifiable(case, orders, "the solution at a finite time depends on the order, which is not given")
    return None


def _estimate(found: numeric.Estimate) -> Estimate:
    if not mpmath.isfinite(found.error):
        raise NumericError(f"The solution {numeric.Outcome.SENSITIVE.value}")
    return Estimate(fraction(found.value), fraction(found.error))


def _each(problem: Problem, evaluate: Callable[[Expr], numeric.Estimate]) -> list[Estimate]:
    """The wanted formulas. One that is free of the moving states needs no solution."""
    found = []
    for expr in map(problem.reduced, problem.wanted):
        if not expr.free_symbols.isdisjoint(problem.equations):
            found.append(_estimate(evaluate(expr)))
        elif (value := approximate(expr, problem.values, 60)) is None:
            raise NumericError("The formula is not real and defined along the solution")
        else:
            found.append(Estimate(value))
    return found


def _solution(problem: Problem, until: object, digits: int) -> numeric.Solution:
    solution = problem.solve(until, digits)
    if not solution.complete:
        raise NumericError(solution.event)
    return solution


def _limit(problem: Problem, digits: int) -> numeric.Limit:
    # A claim is about the model as printed, wherever that goes.
    limit = problem.limit(digits, nonnegative=False)
    if not limit.settled:
        raise NumericError(limit.event)
    return limit


def at_time(problem: Problem, time: Expr, digits: int = DIGITS) -> list[Estimate]:
    if not problem.equations or time == 0:
        start = {**problem.values, **problem.initial}
        return _each(replace(problem, values=start, wanted=tuple(e.xreplace(start) for e in problem.wanted)), _never)
    return _each(problem, _solution(problem, time, digits).evaluate)


def _never(expr: Expr) -> numeric.Estimate:
    raise NumericError(f"{expr} has no value")


def in_the_limit(problem: Problem, digits: int = DIGITS) -> list[Estimate]:
    return _each(problem, _limit(problem, digits).evaluate if problem.equations else _never)


def summit(problem: Problem, until: Node | None, digits: int = DIGITS) -> Summit:
    """The peak of the one wanted formula. Without an end, it is sought until the solution has settled."""
    if not problem.equations:
        return Summit(None, _each(problem, _never)[0], list)
    expr = problem.reduced(problem.wanted[0])
    limit = _limit(problem, digits) if until is None else None
    solution = _solution(problem, (limit.reached or 1) if limit else constant(until), digits)  # type: ignore[arg-type]
    peak, start = solution.peak(expr), _estimate(solution.evaluate(expr, 0))
    time, height = _estimate(peak.time), _estimate(peak.height)

    def others() -> list[tuple[Estimate, Estimate]]:
        return [turn for turn in _turns(solution, expr) if turn[0].is_below(time) or time.is_below(turn[0])]

    if limit and not (end := _each(problem, limit.evaluate)[0]).is_below(height):
        return Summit(None, end, lambda: _turns(solution, expr))
    if not peak.interior and time.value == 0 and start.value == height.value and not solution.jump:
        # The time's error covers all rival times, so a small one means that the curve falls from the start.
        time = Estimate(Fraction(0)) if time.error * 10**DIGITS < fraction(solution.reached) else time
    return Summit(time, height, others)


def _turns(solution: numeric.Solution, expr: Expr) -> list[tuple[Estimate, Estimate]]:
    """The local maxima that sampling shows, each with bounds that reach to the samples beside it."""
    end = float(solution.reached)
    first = min(end, 1) / SAMPLES
    count = max(SAMPLES, int(40 * mpmath.log10(end / first)))
    grid = {end * k / SAMPLES for k in range(1, SAMPLES)} | {first * (end / first) ** (k / count) for k in range(count)}
    times = [Fraction(time) for time in sorted(grid)]
    try:
        values = [_estimate(solution.evaluate(expr, Rational(time))) for time in times]
    except NumericError:
        return []
    return [_turn(times[i - 1 : i + 2], values[i - 1 : i + 2]) for i in range(1, len(times) - 1) if _is_top(values, i)]


def _is_top(values: Sequence[Estimate], i: int) -> bool:
    before, top, after = values[i - 1 : i + 2]
    return before.value <= top.value >= after.value and (before.is_below(top) or after.is_below(top))


def _turn(times: Sequence[Fraction], values: Sequence[Estimate]) -> tuple[Estimate, Estimate]:
    fall = values[1].value - min(values[0].value, values[2].value)
    reach = max(times[1] - times[0], times[2] - times[1])
    return Estimate(times[1], reach / CAUTION), Estimate(values[1].value, fall / CAUTION + values[1].error)
