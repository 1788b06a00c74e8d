"""Integrates a simulation, and writes down its confirmed digits."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import mpmath

import numeric
from symbolic._records import record
from verify.digits import decimal
from verify.judge.problem import Problem, fraction
from verify.simulation.setup import SimulationError

TIME_DIGITS = 15
LOGARITHMIC_DIGITS = 6


@record
class Series:
    """One problem's solution."""

    problem: Problem
    solution: numeric.Solution | None
    """None where every state stays at zero."""
    remarks: tuple[str, ...]
    """How it ended, with advice, and whatever else a reader of the values should know."""


def even_times(until: Fraction, count: int) -> list[Fraction]:
    """From 0 to the end. Each is a short decimal, so that the time written is exactly the time used."""
    return sorted({Fraction(decimal(until * k / (count - 1), TIME_DIGITS)) for k in range(count)})


def logarithmic_times(first: float, last: float, count: int) -> list[Fraction]:
    """0, and then from the first to the last in equal ratios."""
    shares = (k / (count - 2) for k in range(count - 1)) if count > 2 else [1.0]
    return sorted({Fraction(0), *(Fraction(decimal(first * (last / first) ** x, LOGARITHMIC_DIGITS)) for x in shares)})


def integrate(problem: Problem, until: Fraction, digits: int, max_steps: int) -> Series:
    if not problem.equations:
        return Series(problem, None, ("Every state stays at zero.",))
    remarks = []
    try:
        solution = problem.solve(until, digits, nonnegative=True, max_steps=max_steps)
        if solution.outcome is numeric.Outcome.LEFT_ORTHANT:
            advice = "Look for an outflow that does not vanish with its state"
            remarks.append(f"{solution.event}, and is followed below zero. {advice}.")
            solution = problem.solve(until, digits, max_steps=max_steps)
    except numeric.NumericError as error:
        raise SimulationError(f"the model cannot be integrated: {error}") from None
    remarks += [solution.message.replace("max_steps", "--max-steps"), *solution.notes]
    return Series(problem, solution, tuple(remarks))


def confirmed_text(value: mpmath.mpf, error: mpmath.mpf, most: int) -> str:
    """The digits of a value that its error leaves standing; empty if there are none."""
    if not error:
        return decimal(fraction(value), most)
    if not value or not mpmath.isfinite(error):
        return ""
    count = min(most, math.floor(mpmath.log10(abs(value) / error)))
    return decimal(fraction(value), count, trim=False) if count > 0 else ""


def _rows(series: Series, times: Sequence[Fraction], digits: int) -> Iterator[list[str]]:
    problem, solution = series.problem, series.solution
    for time in times:
        if solution and not solution.complete and time > fraction(solution.reached):
            return
        found = solution.at(time) if solution else None
        cells = [
            confirmed_text(found[state], found.errors[state], digits) if found and state in problem.equations else "0"
            for state in problem.model.states
        ]
        yield [problem.order_text, decimal(time, TIME_DIGITS), *cells]


def as_csv(found: Sequence[Series], times: Sequence[Fraction], digits: int) -> str:
    """A row for each order and time, as far as each solution got."""
    states = [state.name for state in found[0].problem.model.states]
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow([*(f"({name})" if name in states else name for name in ("order", "t")), *states])
    for series in found:
        writer.writerows(_rows(series, times, digits))
    return file.getvalue()
