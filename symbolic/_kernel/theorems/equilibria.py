"""That a point with printed coordinates is an equilibrium, where there may be others of its kind."""

from __future__ import annotations

from sympy import Add, Expr, Symbol

from symbolic._algebra.expressions import Point, substitution, symbols_of
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, POSITIVE, ZERO
from symbolic._dynamics import DISEASE_FREE
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, domain
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.premises import Either
from symbolic._records import record


def resolved(coordinates: Point) -> dict[Symbol, Expr]:
    """With those that are written in terms of others filled in."""
    point = dict(coordinates)
    for _ in coordinates:
        point = dict(zip(point, map(substitution(point), point.values()), strict=True))
    return point


@record
class OneFits:
    """Wherever there is such an equilibrium, and these coordinates are defined, there is one that has them."""

    context: Context
    at: str
    coordinates: tuple[tuple[Symbol, Expr], ...]


@record
class Substitution(Theorem):
    name = "substitution in the equations"
    concludes = OneFits
    point: tuple[tuple[Symbol, Expr], ...]
    """Those coordinates and perhaps more. The rest are those of the equilibrium that is known to exist."""

    def hypotheses(self, statement: OneFits) -> Hypotheses:
        context, dynamics, at = statement.context, statement.context.dynamics, statement.at
        printed, point = dict(statement.coordinates), dict(self.point)
        require(resolved(printed).items() <= point.items() and point.keys() <= set(dynamics.states))
        require(all(symbols_of(point[state]).isdisjoint(point) for state in printed))
        rates, move = list(dynamics.square_system.values()), substitution(point)
        # A coordinate that is plainly non-negative once the others are needs no proof of its own.
        plain = {state for state, value in printed.items() if not dynamics.shape.signs(value) & NEGATIVE}
        signed = [s for s in point if s not in plain and (at == DISEASE_FREE or (s,) != dynamics.infected)]
        needs: list[Condition] = [
            *(Sign(rate, ZERO) for rate in rates),
            *domain(rates),
            *(Sign(s, NON_NEGATIVE) for s in signed),
        ]
        if at == DISEASE_FREE:
            needs += [Sign(state - dynamics.free_of_infection(state), ZERO) for state in point]
        else:
            needs.append(Sign(Add(*dynamics.infected), POSITIVE))
        defined = context.assuming(*domain(printed.values()))
        needs += dict.fromkeys([*context.given, *(part for part in context.on_states if part.symbols() & point.keys())])
        added = context.domain(value for state, value in point.items() if state not in printed)
        for need in (*added, *(part.mapped(move) for part in needs)):
            apart = need.symbols().isdisjoint(dynamics.states) and not context.selects_states
            yield Either(tuple(defined.statement(need, place) for place in [*[None] * apart, at]))
