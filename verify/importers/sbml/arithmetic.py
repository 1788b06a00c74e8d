"""Builds flat trees, as a person would write them, from the nested operations of MathML."""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterable
from fractions import Fraction

from verify.errors import FormulaError
from verify.formulas.tree import Inverse, Neg, Node, Number, Product, Sum

ZERO, ONE = Number("0"), Number("1")


def number(value: float | decimal.Decimal) -> Node:
    """The shortest decimal that gives the value, which is the one in the file unless that has over 15 digits."""
    if isinstance(value, float) and not math.isfinite(value):
        raise FormulaError(f"the number {value} is not finite", "give a finite one")
    digits = decimal.Decimal(str(value)).copy_abs().normalize(decimal.Context(prec=50))
    node = Number(f"{digits:f}" if -5 < digits.adjusted() < 12 else f"{digits:e}".replace("e+", "e"))
    return Neg(node) if value < 0 else node


def short_decimal(value: Fraction) -> Node | None:
    """The value as a number, if 20 digits give it exactly."""
    digits = decimal.Context(prec=20).divide(value.numerator, value.denominator)
    return number(digits) if digits == value else None


def negative(node: Node) -> Node:
    return node.operand if isinstance(node, Neg) else Neg(node)


def add(terms: Iterable[Node]) -> Node:
    flat = [part for term in terms for part in (term.terms if isinstance(term, Sum) else (term,)) if part != ZERO]
    return Sum(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def multiply(factors: Iterable[Node]) -> Node:
    """Factors of 1 are dropped, and signs go to the front."""
    flat: list[Node] = []
    negated = False
    for factor in factors:
        if isinstance(factor, Neg):
            factor, negated = factor.operand, not negated
        flat += factor.factors if isinstance(factor, Product) else (factor,)
    flat = [factor for factor in flat if factor not in (ONE, Inverse(ONE))]
    if not flat or isinstance(flat[0], Inverse):
        flat.insert(0, ONE)
    node = Product(tuple(flat)) if len(flat) > 1 else flat[0]
    return negative(node) if negated else node


def divide_out(node: Node, divisor: Node) -> Node:
    """The quotient, with the divisor cancelled where it is a factor."""
    if isinstance(node, Neg):
        return negative(divide_out(node.operand, divisor))
    factors: list[Node] = list(node.factors) if isinstance(node, Product) else [node]
    if divisor not in factors:
        return multiply([node, Inverse(divisor)])
    factors.remove(divisor)
    return multiply(factors)
