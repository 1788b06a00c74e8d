"""Whether a formula is a weight of product integration, or else a step and a node at which it is not."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from sympy import Expr, Rational, S

from symbolic._algebra.expressions import Point, symbols_of
from symbolic._algebra.reals import Reals
from symbolic._analysis.weights import Weight
from symbolic._errors import OutOfReachError, UndefinedError
from symbolic._kernel.conditions import TRUE, symbols_in
from symbolic._kernel.theorems.context import is_in
from symbolic._kernel.theorems.weights import IsWeight, ProductIntegration
from symbolic._search.decision import Decision, Outcome
from symbolic._search.procedure import UNTESTED, by_theorem, decide
from symbolic._theorems.scope import Scope, unknown

ORDERS = (S.Half, Rational(3, 4), Rational(1, 3), Rational(9, 10), S.One)
STEPS = (S.One, Rational(1, 4))
NODES = ((4, 1), (4, 3), (2, 1), (9, 4), (1, 0), (4, 0))
"""The subscripts of the new value and of the node, at which a witness is sought."""
OTHER_VALUES = (Rational(2, 7), Rational(3, 2), Rational(30))
BITS = 80


def is_weight(scope: Scope, formula: Expr, weight: Weight) -> Decision:
    printed, derived = scope.put(weight.placed(formula)), scope.put(weight.formula)
    if (some := next(_points(scope, weight, printed, derived), None)) is None:
        return UNTESTED
    # A case in which the formula is nowhere defined is no proof, since the scheme needs a weight there too.
    proof = by_theorem(ProductIntegration(), IsWeight(scope, formula, weight), lambda own: decide(own, thorough=False))
    if proof.proved:
        return Decision(Outcome.PROVED, f"proved by {proof.reason}", some, proof.certificates)
    for point in _points(scope, weight, printed, derived):
        if _differ(printed, derived, Reals(point)):
            return Decision(Outcome.REFUTED, "it differs", {**scope.values, **point}, involves=frozenset(point))
    return unknown("it agrees with the derived weight at every point tried")


def _points(scope: Scope, weight: Weight, *exprs: Expr) -> Iterator[Point]:
    """Admissible values at which the scheme uses this weight."""
    ranges, order = scope.dynamics.ranges, scope.put(weight.order)
    symbols = symbols_in(scope.given).union(*map(symbols_of, exprs)) - set(scope.values)
    others = {
        symbol: next((x for x in OTHER_VALUES if symbol not in ranges or is_in(x, ranges[symbol])), None)
        or (ranges[symbol].inf + min(ranges[symbol].sup, ranges[symbol].inf + 2)) / 2
        for symbol in symbols - {weight.step, weight.index, weight.counter, order}
    }
    orders: list[Point] = [{}]
    if order.is_Symbol:
        span = ranges[order]
        orders = [{order: x} for x in (*ORDERS, (span.inf + span.sup) / 2) if is_in(x, span)]
    for own, step, (new, node) in product(orders, STEPS, NODES):
        if weight.part != "inner" or node:
            index = Rational({"first": 0, "last": new}.get(weight.part, node))
            counter = new - (weight.target - weight.counter)
            point = {**others, **own, weight.step: step, weight.counter: counter, weight.index: index}
            if scope.fixing(point).decide(TRUE).proved:
                yield point


def _differ(printed: Expr, derived: Expr, reals: Reals) -> bool:
    """Whether the two certainly do."""
    try:
        least, most = reals.enclosure(derived, bits=BITS)
    except (OutOfReachError, UndefinedError):
        return False
    try:
        low, high = reals.enclosure(printed, bits=BITS)
    except OutOfReachError:
        return False
    except UndefinedError:
        return True  # the scheme needs this weight, and the formula gives no real number for it
    return low > most or high < least
