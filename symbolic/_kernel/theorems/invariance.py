"""Whether solutions stay in a region.

A polyhedron is invariant under a locally Lipschitz field that points outward on none of its faces [Nagumo1942], and so
is a region with smooth, curved faces on which the field points strictly inward. The first carries over to Caputo
orders: a linear function of states of one order has the same function of the field as its Caputo derivative, which is
≤ 0 at a first minimum [AlRefai2012]. The second does not, and neither holds under the non-singular kernels, whose
solutions jump at the start.
"""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Abs, Add, Expr

from symbolic._algebra.expressions import Point, subexpressions, substitution, symbols_of
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_ZERO, POSITIVE, ZERO
from symbolic._analysis.terms import monomials
from symbolic._dynamics import Dynamics
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import FALSE, Condition, Sign, all_of, conjuncts, domain
from symbolic._kernel.statement import Statement, is_witness
from symbolic._kernel.theorems.attraction import is_ordinary
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.limit_sets import LimitSet, is_linear, is_smooth, moving
from symbolic._kernel.theorems.premises import Either
from symbolic._records import record


def faces(region: Sequence[Condition]) -> list[Sign] | None:
    """The region as functions that are ≥ 0 or > 0."""
    found = []
    for part in conjuncts(all_of(region)):
        if not isinstance(part, Sign) or part.signs == NON_ZERO:
            return None
        signs = part.signs & ZERO | POSITIVE
        found += [
            Sign(side * part.expr, signs) for side, bad in ((1, NEGATIVE), (-1, POSITIVE)) if not part.signs & bad
        ]
    return found


def is_lipschitz(dynamics: Dynamics) -> bool:
    roots = (part for part in subexpressions(dynamics.equations.values()) if part.is_Pow and not part.exp.is_Integer)
    return all(symbols_of(root.base).isdisjoint(dynamics.states) for root in roots)


def moves_along_field(context: Context, expr: Expr) -> bool:
    """Whether a solution is continuous, and the states in the expression have one order."""
    orders = {context.put(order) for state, order in context.dynamics.orders.items() if state in symbols_of(expr)}
    return len(orders) == 1 and (is_ordinary(context) or context.dynamics.derivative == "caputo")


def on_face(context: Context, face: Sign, region: Sequence[Sign]) -> list[Condition]:
    closure = [Sign(other.expr, NON_NEGATIVE) for other in region]
    return [*closure, Sign(face.expr, ZERO), *domain(context.dynamics.equations.values())]


def off_face(context: Context, face: Sign, region: Sequence[Sign]) -> Statement:
    """That the face has no point at which the field is defined."""
    return context.assuming(*on_face(context, face, region)).statement(FALSE)


@record
class Invariant:
    """No solution leaves the region, if it starts there with non-negative states that meet the context's conditions."""

    context: Context
    region: tuple[Condition, ...]


@record
class Nagumo(Theorem):
    name = "the field points outward on no face"
    concludes = Invariant
    with_starts: bool = False
    """Whether the conditions on the start are part of the region. Only so can the proof lean on them."""

    points: tuple[tuple[Sign, Point], ...] = ()
    """For closed faces, a point of each at which the field is defined."""

    def _is_met(self, context: Context, face: Sign, region: Sequence[Sign]) -> bool:
        point = dict(self.points).get(face)
        return point is not None and is_witness(off_face(context, face, region), point)

    def hypotheses(self, statement: Invariant) -> Hypotheses:
        context, dynamics = statement.context, statement.context.dynamics
        context.refuse_delay()
        printed = faces([*statement.region, *(context.on_states if self.with_starts else ())])
        require(printed is not None, "only a region in which all of some inequalities hold can be tested")
        assert printed is not None
        known, move = LimitSet.of(context, None, {}), substitution(moving(dynamics))
        closure = [Sign(move(face.expr), NON_NEGATIVE) for face in printed]
        field = domain(known.rates.values())
        own = [face for face in printed if not symbols_of(face.expr).isdisjoint(dynamics.states)]
        # A face at which its function has a pole or a branch point is not where that function is zero.
        require(is_smooth([face.expr for face in own], dynamics.states), "the region's edge has a root or a corner")
        poles = domain(move(face.expr) for face in own)
        yield from (known.holds(need) for need in poles if known.free_in(*need.expressions()))
        for face in dict.fromkeys([*own, *(Sign(state, NON_NEGATIVE) for state in dynamics.states)]):
            linear, edge = is_linear(face.expr, dynamics.states), move(face.expr)
            require(
                moves_along_field(context, face.expr) and (linear or is_ordinary(context)) and is_lipschitz(dynamics),
                "the boundary test proves nothing for this kind of region, field or derivative",
            )
            inward = Sign(known.along(edge), NON_NEGATIVE if linear else POSITIVE)
            yield known.holds(inward, *closure, Sign(edge, ZERO), *field)
            yield from (
                () if face.signs & ZERO and self._is_met(context, face, printed) else _keeps_off(known, edge, closure)
            )


def _keeps_off(known: LimitSet, edge: Expr, closure: Sequence[Condition]) -> Hypotheses:
    """For a face that is open, or on which the field may be nowhere defined, so that testing it there says nothing.

    It is never reached if the field is smooth on it, or if the approach is at most exponential.
    """
    field, rate = domain(known.rates.values()), known.along(edge)
    speed = Add(*(Abs(coefficient, evaluate=False) for coefficient in monomials(rate, known.rates).values()))
    for need in (need for need in field if known.free_in(*need.expressions())):
        slow = known.holds(Sign(rate + speed * edge, NON_NEGATIVE), *closure, *field)
        yield Either((known.holds(need, *closure, Sign(edge, ZERO)), slow))
