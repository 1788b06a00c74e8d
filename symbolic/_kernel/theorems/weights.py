"""Whether a formula is a weight of product integration at every step."""

from __future__ import annotations

from dataclasses import replace

from sympy import Dummy, Expr, S, subsets

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.signs import ZERO
from symbolic._analysis.weights import Weight, plain_powers
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Sign
from symbolic._kernel.theorems.context import Context
from symbolic._records import record

_BEFORE, _AFTER, _STEP = (Dummy(name, dummy_index=0, positive=True) for name in ("before", "after", "step"))


@record
class IsWeight:
    """The formula equals the weight, at each step and node at which the scheme uses it and it is defined."""

    context: Context
    formula: Expr
    weight: Weight


@record
class ProductIntegration(Theorem):
    """The nodes before this one and those after it are counted by two symbols, each of which is zero or positive."""

    name = "the fractional integral of the interpolant"
    concludes = IsWeight

    def hypotheses(self, statement: IsWeight) -> Hypotheses:
        weight, context = statement.weight, replace(statement.context, given=())
        sides = [weight.placed(statement.formula), weight.formula]
        require({_BEFORE, _AFTER, _STEP}.isdisjoint({*context.values, *symbols_of(sides[0]), *symbols_of(sides[1])}))
        index = {"first": S.Zero, "inner": _BEFORE + 1}.get(weight.part, _BEFORE)
        counter = index + _AFTER + 1 - (weight.target - weight.counter)
        sides = [side.xreplace({weight.index: index, weight.counter: counter, weight.step: _STEP}) for side in sides]
        gap = plain_powers(sides[0]) - plain_powers(sides[1])
        for zero in subsets([count for count in (_BEFORE, _AFTER) if any(side.has(count) for side in sides)]):
            yield context.fixing(dict.fromkeys(zero, S.Zero)).statement(Sign(gap, ZERO))
