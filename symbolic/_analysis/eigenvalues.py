"""The factors and roots of a characteristic polynomial."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy
from sympy import Add, Dummy, Expr, Mul, Symbol

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.quotients import factored
from symbolic._algebra.reals import real_roots
from symbolic._algebra.signs import Shape
from symbolic._analysis.normal_forms import tidy
from symbolic._analysis.terms import coefficients_in
from symbolic._errors import OutOfReachError


def in_factors(coefficients: Sequence[Expr], x: Symbol) -> Expr:
    """A monic polynomial, split into factors where it has them."""
    whole = Add(*(c * x**k for k, c in enumerate(coefficients)))
    product = factored(whole) if len(coefficients) > 2 else whole
    parts = [part for part in Mul.make_args(product) if x in symbols_of(part)]
    return product if len(parts) > 1 or parts[0].is_Pow else whole


def roots(coefficients: Sequence[Expr], shape: Shape, *, partial: bool) -> Iterator[Expr]:
    x = Dummy("x")
    for factor, power in (part.as_base_exp() for part in Mul.make_args(in_factors(coefficients, x))):
        if x in symbols_of(factor):
            yield from _roots([tidy(c, shape) for c in coefficients_in(factor, x)], shape, partial) * int(power)


def _roots(coefficients: Sequence[Expr], shape: Shape, partial: bool) -> list[Expr]:
    if len(coefficients) == 2:
        return [tidy(-coefficients[0] / coefficients[1], shape)]
    if len(coefficients) == 3:
        c, b, a = coefficients
        return [(-b + side * sympy.sqrt(b**2 - 4 * a * c)) / (2 * a) for side in (1, -1)]
    if partial:
        return [] if any(map(symbols_of, coefficients)) else real_roots(coefficients)
    if all(coefficient.is_Rational for coefficient in coefficients):
        return sympy.Poly(coefficients[::-1], Symbol("x")).all_roots(radicals=False)
    raise OutOfReachError(
        f"{len(coefficients) - 1} of the eigenvalues have no short closed form; see characteristic_polynomial, "
        "or pass partial=True for the others"
    )
