"""Points that are given by their coordinates, and the states that can invade an equilibrium that lacks them."""

from __future__ import annotations

from sympy import Expr, Symbol

from symbolic._algebra.signs import NEGATIVE, POSITIVE, ZERO
from symbolic._analysis.boundaries import invasion_split
from symbolic._analysis.next_generation import Split
from symbolic._dynamics import GIVEN, Dynamics
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import FALSE, Condition, Sign, all_of, any_of
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.linearisation import split_domain
from symbolic._records import record


def is_at_rest(dynamics: Dynamics) -> Condition:
    return all_of(Sign(rate, ZERO) for rate in dynamics.equations.values())


def requirements(context: Context) -> list[tuple[str, Condition]]:
    """All that makes the given point an equilibrium, each with what is wrong where it fails."""
    dynamics, put = context.dynamics, context.dynamics.place(GIVEN).put
    coordinates = [value for value in dynamics.point.values() if value != 0]
    needs = [("a coordinate has no real value", part) for part in context.domain(coordinates)]
    needs += [("a coordinate is not positive", all_of(Sign(value, POSITIVE) for value in coordinates))]
    needs += [("a rate is undefined at the point", part) for part in context.domain(dynamics.equations.values())]
    needs += [("the point is no equilibrium", is_at_rest(dynamics))]
    return [(fault, need.mapped(put)) for fault, need in needs]


@record
class GivenPoint:
    """The given point is always, or else never, an equilibrium whose coordinates are positive unless given as 0."""

    context: Context
    exists: bool


@record
class Coordinates(Theorem):
    name = "the signs of the coordinates, and substitution in the equations"
    concludes = GivenPoint
    inadmissible: bool = False
    """For a point that does not exist: whether it never has such signs, or else is never at rest."""

    def hypotheses(self, statement: GivenPoint) -> Hypotheses:
        context, dynamics = statement.context, statement.context.dynamics
        if statement.exists:
            require(len(dynamics.point) == len(dynamics.states))
            yield from context.statements(need for _, need in requirements(context))
        else:
            restless = context.statement(is_at_rest(dynamics).negated(), GIVEN)
            yield restless.concluding(FALSE) if self.inadmissible else restless


@record
class InvasionNumber:
    """The formula is above, at or below 1 as the invaders' own block of the Jacobian grows, is critical or decays."""

    context: Context
    at: str
    invaders: tuple[Symbol, ...]
    formula: Expr


@record
class Invasion(Theorem):
    """For a valid split of that block, ρ(FV⁻¹) is such a threshold [DriesscheWatmough2002]."""

    name = "the next-generation method for the invaders alone"
    concludes = InvasionNumber
    power: int | None
    """The formula is ρ to this power, or with None is only on the same side of 1."""

    def agreement(self, formula: Expr, split: Split) -> Condition:
        radius, sides = split.spectral_radius(), (POSITIVE, NEGATIVE, ZERO)
        if self.power is None:
            return any_of(all_of([Sign(formula - 1, side), Sign(radius - 1, side)]) for side in sides)
        require(isinstance(self.power, int) and self.power > 0)
        return Sign(formula - radius**self.power, ZERO)

    def hypotheses(self, statement: InvasionNumber) -> Hypotheses:
        context = statement.context
        split = invasion_split(context.dynamics, statement.invaders, statement.at)
        needs = [split.validity(), *split_domain(context, split), self.agreement(statement.formula, split)]
        return context.statements(needs, statement.at)
