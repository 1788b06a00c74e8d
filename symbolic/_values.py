"""Working with the expressions that a model gives."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sympy import Expr, Symbol

from symbolic._algebra import quotients
from symbolic._algebra.reals import Reals
from symbolic._arguments import keyed
from symbolic._dynamics import exact
from symbolic._errors import ModelError


def enclose(expr: Expr, values: Mapping[Symbol, Any] | None = None, *, digits: int = 20) -> tuple[Fraction, Fraction]:
    """Rigorous bounds on an expression's value, equal if it is computed as a rational.

    Raises `UndefinedError` where it is not real, and `OutOfReachError` where it cannot be told from zero.
    """
    point = keyed(values, (), "values", strangers=True)
    try:
        return Reals(point).enclosure(exact(expr, "expr"), bits=4 * digits)
    except KeyError as error:
        raise ModelError(f"{error.args[0]} has no value") from None


def factored(expr: Expr) -> Expr:
    """The expression in lowest terms and factored. Unlike ``sympy.factor`` it gives up where that is too much work."""
    return quotients.factored(exact(expr, "expr"))
