"""Integration over a finite time, with digits that a second run confirms."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy

from numeric._accuracy import Accuracy
from numeric._errors import NumericError
from numeric._exact import Number, fraction, whole
from numeric._outcome import Outcome
from numeric._path import Path
from numeric._problem import Name, pose
from numeric._solution import Solution
from numeric._stepper import FLOOR, Stepper

_RETRIES = 2


def solve(
    equations: Mapping[sympy.Symbol, Any],
    *,
    initial: Mapping[Name, Number],
    order: Number | Mapping[Name, Number] = 1,
    until: Number,
    digits: int = 10,
    time: sympy.Symbol | None = None,
    derivative: str = "caputo",
    normalisation: Number | Mapping[Name, Number] = 1,
    parameters: Mapping[Name, Number] | None = None,
    nonnegative: bool = False,
    max_steps: int = 20_000,
) -> Solution:
    """Solve Dᵅy = f(t, y) from t = 0 to `until`.

    Args:
        equations: each state's symbol, with its right-hand side as a SymPy expression.
        initial: each state's value at t = 0. Numbers may be strings (`"0.8"`, `"1/3"`), ints, Fractions or exact
            SymPy constants; a float stands for its shortest decimal.
        order: one order in (0, 1], or one for each state.
        until: the last time.
        digits: the significant digits wanted, from 1 to 100. Up to 12 are sought in float64.
        time: the symbol of time, where the equations use one.
        derivative: `"caputo"`, `"ordinary"`, `"caputo-fabrizio"` or `"atangana-baleanu"`.
        normalisation: M(α), for the last two.
        parameters: values for the other symbols. The equations are compiled once for all values.
        nonnegative: stop if a state becomes negative.
        max_steps: the most steps, rejected ones included, that one run may try.

    Raises:
        NumericError: for an argument that cannot be used. How the integration ended is `Solution.outcome`.
    """
    digits, max_steps = whole(digits, "digits", 1, 100), whole(max_steps, "max_steps", 1, 10**9)
    end = fraction(until, "until")
    if not 1e-100 <= end <= 1e200:
        raise NumericError(f"until must be positive, from 1e-100 to 1e200; got {until!r}")
    problem = pose(equations, initial, order, time, derivative, normalisation, parameters)
    if not problem.moving:
        return Solution(problem, end, digits, None)

    def run(accuracy: Accuracy, guide: Path | None) -> Path:
        return Stepper(problem, accuracy, end, max_steps=max_steps, nonnegative=nonnegative, guide=guide).run()

    # At a kink, more nodes on the same step gain little, so the runs agree more closely than they are right.
    sought = max(digits, 6) + (1.5 if problem.formulas.smooth else 2.5)
    loose = run(Accuracy(sought - 1.2, loose=True), None)
    for _ in range(_RETRIES + 1):
        tight = run(Accuracy(sought), loose)
        solution = Solution(problem, end, digits, (loose, tight))
        if not solution.complete:
            if loose.outcome is tight.outcome or tight.outcome is Outcome.OUT_OF_STEPS:
                break
        elif solution.digits == digits or _only_vanished(solution, digits):
            break
        loose, sought = tight, sought + 2 + min(digits - solution.digits, 6)
    return solution


def _only_vanished(solution: Solution, digits: int) -> bool:
    """Whether every state that lacks digits is too small for any run to follow."""
    final, errors = solution.final, solution.errors
    return all(errors[x] <= max(abs(final[x]) / 10**digits, 10 * FLOOR) for x in solution.states)
