"""Hypotheses that may be proved from less than is known. The certificate says how much it takes."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache

from sympy import Interval, S, Symbol

from symbolic._algebra.expressions import derivative, substitution, symbols_of
from symbolic._algebra.signs import NON_ZERO, POSITIVE
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import TRUE, Condition, Sign
from symbolic._kernel.statement import Statement
from symbolic._kernel.theorems.context import Context
from symbolic._records import record


@record
class Either:
    """One of these statements is true. They differ in how much they assume, and any is enough."""

    statements: tuple[Hashable, ...]


@record
class Choice(Theorem):
    name = "one of the alternatives"
    concludes = Either
    index: int

    def hypotheses(self, statement: Either) -> Hypotheses:
        require(0 <= self.index < len(statement.statements))
        yield statement.statements[self.index]


@record
class OnSet:
    """The conclusion holds at each point of a set that meets the given conditions."""

    context: Context
    at: str | None
    bounds: tuple[tuple[Symbol, Interval], ...]
    """The ranges of the set's coordinates. None of them reaches below zero."""
    facts: tuple[Condition, ...]
    given: tuple[Condition, ...]
    conclusion: Condition


@record
class Premises(Theorem):
    name = "some of what is known of the set"
    concludes = OnSet
    facts: tuple[tuple[Condition, frozenset[Symbol]], ...] = ()
    """Each with the coordinates that are left out of it."""
    in_context: bool = False
    at_equilibrium: bool = False

    def hypotheses(self, statement: OnSet) -> Hypotheses:
        yield narrowed(statement, self)


def can_leave_out(fact: Condition, coordinate: Symbol) -> bool:
    """As R can be of 1 − S − I − R ≥ 0, which gives 1 − S − I ≥ 0."""
    if not isinstance(fact, Sign) or fact.signs & NON_ZERO in (0, NON_ZERO):
        return False
    slope = derivative(fact.expr, coordinate) * (1 if fact.signs & POSITIVE else -1)
    return bool(slope.is_Rational and slope < 0)


@lru_cache(maxsize=64)
def narrowed(claim: OnSet, premises: Premises) -> Statement:
    parts, bounds = [claim.conclusion, *claim.given], dict(claim.bounds)
    for fact, others in premises.facts:
        require(fact in claim.facts and all(z in bounds and can_leave_out(fact, z) for z in others))
        parts.append(fact.mapped(substitution(dict.fromkeys(others, S.Zero))) if others else fact)
    context = claim.context if premises.in_context else _without_conditions(claim.context)
    at = claim.at if premises.at_equilibrium else None
    base, place = _assumed(context, at), context.dynamics.place(at)
    conclusion, *given = (part.mapped(place.put).mapped(context.put) for part in parts)
    ranges = {**context.dynamics.ranges, **base.ranges, **bounds}
    return Statement.of(conclusion, [*base.given, *given], ranges, base.unknowns, base.forces)


@lru_cache(maxsize=32)
def _assumed(context: Context, at: str | None) -> Statement:
    return context.statement(TRUE, at)


@lru_cache(maxsize=32)
def _without_conditions(context: Context) -> Context:
    """All admissible values. Those of a share stay, since they may make it negative."""
    kept = frozenset().union(*map(symbols_of, context.dynamics.implied_shares))
    return Context(context.dynamics, (), {symbol: value for symbol, value in context.values.items() if symbol in kept})
