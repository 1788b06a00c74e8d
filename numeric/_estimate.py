"""A formula of the states, with the error that theirs causes in it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import mpmath
import numpy as np
import sympy
from flint import arb

from numeric._arithmetic import Arithmetic, Multiprecision
from numeric._errors import NumericError
from numeric._field import Field, bind
from numeric._formulas import compile_formulas
from numeric._problem import Name, Problem, expression
from numeric._states import confirmed_digits


@dataclass(frozen=True)
class Estimate:
    """A number, an estimate of its absolute error, and the significant digits that this confirms."""

    value: mpmath.mpf
    error: mpmath.mpf
    digits: int


def observable(problem: Problem, formula: sympy.Expr, arithmetic: Arithmetic) -> Field:
    """Compile a formula over the moving states. Its symbols are matched to the problem's by name."""
    formula = expression(formula, "the formula")
    known = {x.name: x for x in (*dict(problem.values), *problem.states, problem.time) if x is not None}
    if unknown := sorted(x.name for x in formula.free_symbols if x.name not in known):
        raise NumericError(f"no value for {', '.join(unknown)}: a formula may use the states, parameters and time")
    formula = formula.xreplace({x: known[x.name] for x in formula.free_symbols})
    return bind(compile_formulas((formula,), problem.moving, problem.time), problem.values, arithmetic, False)


def propagate(
    problem: Problem,
    formula: sympy.Expr,
    time: mpmath.mpf,
    values: Mapping[Name, mpmath.mpf],
    errors: Mapping[Name, mpmath.mpf],
    digits: int,
) -> Estimate:
    """Evaluate in ball arithmetic, so that the result's error covers the states' errors beyond first order."""
    arithmetic = Multiprecision(128 + math.ceil(digits * math.log2(10)))
    field = observable(problem, formula, arithmetic)
    with arithmetic.active(), np.errstate(all="ignore"):
        known = all(map(mpmath.isfinite, errors.values()))
        balls = np.array(
            [arb(arb(values[x]), float(errors[x]) if known else 0) for x in problem.moving], object
        ).reshape(-1, 1)
        parts = field.matrix[0] * field.terms(np.array([arb(time)]), balls)[:, 0]
        total = arb(parts.sum())
        if not total.is_finite():
            raise NumericError(f"{formula} is not real and finite at t = {mpmath.nstr(time, 8)}, within the errors")
        # The constants were rounded to midpoints.
        rounding = 16 * arithmetic.epsilon * sum(abs(float(part)) for part in parts)
        value, error = arithmetic.mpf(total), mpmath.mpf(float(total.rad()) + rounding if known else math.inf)
    return Estimate(value, error, confirmed_digits(value, error, digits))
