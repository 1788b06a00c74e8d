"""Global stability and persistence.

An equilibrium is globally asymptotically stable if solutions stay in compact sets on which the field is smooth, and it
is the only limit set. It attracts, because every solution has a limit set. It is stable, because solutions that left it
from ever nearer would have as their limit one that is bounded for all time, and is not the equilibrium.

Both hold at one common Caputo order, for the steps that allow one. Persistence is proved for ordinary derivatives only.
"""

from __future__ import annotations

from dataclasses import replace

from sympy import Add, Expr, S, Symbol

from symbolic._algebra.expressions import Point, derivative, substitution, symbols_of
from symbolic._algebra.matrices import leading_minors, mapped, negated
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_POSITIVE, NON_ZERO, POSITIVE, ZERO
from symbolic._analysis.next_generation import jacobian_rows
from symbolic._dynamics import DISEASE_FREE, ENDEMIC
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, any_of, domain, expressions_in
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.limit_sets import (
    LimitSet,
    Step,
    all_positive,
    following,
    is_linear,
    is_smooth,
    links,
    moving,
)
from symbolic._kernel.theorems.linearisation import Stability
from symbolic._kernel.theorems.matrices import metzler
from symbolic._kernel.theorems.premises import Either
from symbolic._records import record

ONE_ORDER = "the theorems known here need an ordinary or Caputo derivative of one order"


def is_ordinary(context: Context) -> bool:
    return has_one_order(context) and {context.put(order) for order in context.dynamics.orders.values()} == {1}


def has_one_order(context: Context) -> bool:
    """Whether it is an ordinary or a Caputo system of one order, with no delay."""
    dynamics, orders = context.dynamics, {context.put(order) for order in context.dynamics.orders.values()}
    return dynamics.lag is None and (orders == {1} or (len(orders) == 1 and dynamics.derivative == "caputo"))


@record
class Ceiling:
    """A total falls wherever ``size`` > ``gain``, so its members are bounded in the end, whatever the start.

    The gain depends only on states that have a ceiling already. The size has a positive weight on each other member.
    """

    total: Expr
    size: Expr
    gain: Expr

    def hypotheses(self, known: LimitSet, bounded: frozenset[Symbol]) -> Hypotheses:
        new = known.free_in(self.total) - bounded
        require(is_linear(self.total, known.rates) and is_linear(self.size, known.rates))
        require(known.free_in(self.size) == new and known.free_in(self.gain) <= bounded)
        yield from known.defined(self.total, self.size, self.gain)
        for z in (z for z in known.rates if z in new):
            yield from (known.holds(Sign(derivative(part, z), POSITIVE)) for part in (self.total, self.size))
        rate, excess = known.along(self.total), self.size - self.gain
        plain = known.holds(Sign(rate + excess, NON_POSITIVE))
        yield Either((plain, known.holds(Sign(rate, NEGATIVE), Sign(excess, POSITIVE))))


@record
class Bounds:
    """Solutions stay in a polyhedron, and end in one compact part of it on which the field is smooth."""

    faces: tuple[Expr, ...] = ()
    """Linear functions that, like the states, start non-negative and do not fall where they are zero [Nagumo1942]."""
    levels: tuple[Expr, ...] = ()
    """Linear functions that start at zero, and whose rate is zero."""
    floors: tuple[tuple[Expr, Expr], ...] = ()
    """Linear functions that start positive, and rise while they are below a positive height."""
    ceilings: tuple[Ceiling, ...] = ()

    def after(self, known: LimitSet) -> LimitSet:
        return known.knowing(
            *(Sign(face, NON_NEGATIVE) for face in self.faces),
            *(Sign(level, ZERO) for level in self.levels),
            *(Sign(total, POSITIVE) for total, _ in self.floors),
        )

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        inside, rates = self.after(known), list(known.rates.values())
        require(is_smooth(rates, known.rates), "the equations have a corner or a root, where the theorems fail")
        linear = [*self.faces, *self.levels, *(total for total, _ in self.floors)]
        require(all(is_linear(part, known.rates) for part in linear))
        yield from known.defined(*linear)
        yield from (known.holds(fact, *known.starts or (), *domain(rates)) for fact in inside.facts)
        yield from inside.defined(*rates)
        yield from (known.holds(Sign(known.along(level), ZERO)) for level in self.levels)
        for face in (*known.rates, *self.faces):
            yield inside.holds(Sign(known.along(face), NON_NEGATIVE), Sign(face, ZERO))
        for total, height in self.floors:
            yield from known.constant(height)
            yield known.holds(Sign(height, POSITIVE))
            yield inside.holds(Sign(known.along(total), POSITIVE), Sign(height - total, NON_NEGATIVE))
        bounded: frozenset[Symbol] = frozenset()
        for ceiling in self.ceilings:
            yield from ceiling.hypotheses(inside, bounded)
            bounded |= known.free_in(ceiling.total)
        require(bounded == known.rates.keys(), "the solutions were not proved to be bounded")


@record
class Invasion:
    """Some infected states persist uniformly: they end above a positive level that is the same for all starts.

    They are absent for ever if they are absent once, and ``steps`` show that the only limit set without them is
    ``point``. There their block of the Jacobian is cooperative and irreducible, and has a positive eigenvalue. So the
    point is isolated, and no solution with them tends to it. With `Bounds`, that is the theorem of Hale and Waltman
    [HaleWaltman1989], and the solutions with them have a compact, connected attractor [Zhao2003].
    """

    ring: tuple[Symbol, ...]
    """The states, each fed by the one before. One may occur more than once."""
    point: Point
    steps: tuple[Step, ...] = ()

    @property
    def block(self) -> list[Symbol]:
        return list(dict.fromkeys(self.ring))

    def boundary(self, known: LimitSet) -> LimitSet:
        return replace(known, centre={**known.centre, **self.point}, at_rest=False).pinning(self.block)

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        block = self.block
        require(known.ordinary, "persistence is proved for ordinary derivatives only")
        require(self.point.keys() == known.rates.keys() and block and all(self.point.get(z) == 0 for z in block))
        yield from known.constant(*self.point.values())
        yield known.holds(Sign(Add(*block), POSITIVE), *known.starts or ())
        absent = substitution(dict.fromkeys(block, S.Zero))
        yield from (replace(known, facts=()).holds(Sign(absent(known.rates[z]), ZERO)) for z in block)
        rows = mapped(substitution(self.point), jacobian_rows([known.rates[z] for z in block], block))
        yield known.holds(any_of(Sign(minor, NEGATIVE) for minor in leading_minors(negated(rows))))
        yield known.holds(metzler(rows))
        for source, z in links(self.ring):
            yield known.holds(Sign(rows[block.index(z)][block.index(source)], POSITIVE))
        last = yield from following(self.steps, self.boundary(known))
        require(not last.rates)

    def after(self, known: LimitSet) -> LimitSet:
        return replace(known.knowing(Sign(Add(*self.block), POSITIVE)), starts=None)


@record
class Attracts:
    """Each such equilibrium is stable among the non-negative starts that meet these conditions, and attracts them all.

    The conditions are written in the `moving` symbols. With ``classical`` the model has order 1 and no delay.
    """

    context: Context
    at: str
    starts: tuple[Condition, ...]
    classical: bool = False

    def solutions(self, point: Point) -> LimitSet:
        known = LimitSet.of(self.context, self.at, point, ordinary=self.classical or is_ordinary(self.context))
        return replace(known, starts=self.starts)


@record
class OnlyLimitSet(Theorem):
    name = "the equilibrium is the only limit set"
    concludes = Attracts
    point: Point
    """The equilibrium. A state stands for itself where it is positive and has no closed form."""
    bounds: Bounds
    invasion: Invasion | None = None
    steps: tuple[Step, ...] = ()

    def is_the_equilibrium(self, statement: Attracts) -> Hypotheses:
        context, states = statement.context, statement.context.dynamics.states
        require(statement.at in (DISEASE_FREE, ENDEMIC) and self.point.keys() == set(states))
        require(all(value == s or symbols_of(value).isdisjoint(states) for s, value in self.point.items()))
        yield from context.definedness(self.point.values(), statement.at)
        yield from (context.statement(Sign(s - x, ZERO), statement.at) for s, x in self.point.items() if x != s)
        yield from all_positive(context, statement.at, [state for state in states if self.point[state] == state])

    def first(self, statement: Attracts) -> LimitSet:
        known = self.bounds.after(statement.solutions(self.point))
        return replace(self.invasion.after(known), connected=True) if self.invasion else known

    def hypotheses(self, statement: Attracts) -> Hypotheses:
        require(statement.classical or has_one_order(statement.context), ONE_ORDER)
        yield from self.is_the_equilibrium(statement)
        known, first = statement.solutions(self.point), self.first(statement)
        require(not known.free_in(*self.point.values()))
        yield from self.bounds.hypotheses(known)
        if self.invasion:
            yield from self.invasion.hypotheses(self.bounds.after(known))
        yield from (known.holds(fact.mapped(known.at_centre)) for fact in first.facts)
        last = yield from following(self.steps, first)
        require(not last.rates)


@record
class Cases(Theorem):
    """A rate that may be zero changes the model's form, and with it the Lyapunov function."""

    name = "a rate is zero, or it is not"
    concludes = Attracts
    rate: Symbol

    def hypotheses(self, statement: Attracts) -> Hypotheses:
        require(self.rate in statement.context.dynamics.parameters)
        return (
            replace(statement, context=statement.context.assuming(Sign(self.rate, own))) for own in (NON_ZERO, ZERO)
        )


@record
class FromAttraction(Theorem):
    """It is locally asymptotically stable, if the starts that it attracts include all near it with its totals."""

    name = "global stability"
    concludes = Stability
    starts: tuple[Condition, ...]
    positive: tuple[Symbol, ...]
    """States that are positive at the equilibrium, and so near it."""

    def hypotheses(self, statement: Stability) -> Hypotheses:
        require(statement.stable and not statement.block)
        dynamics = statement.context.dynamics
        known, move = LimitSet.of(statement.context, statement.at, {}), substitution(moving(dynamics))
        near = [Sign(move(total) - total, ZERO) for total in statement.totals.values()]
        near += [Sign(move(state), POSITIVE) for state in self.positive]
        yield from all_positive(statement.context, statement.at, self.positive)
        needs = [*statement.context.domain(expressions_in(self.starts)), *self.starts]
        yield from (known.holds(need, *near) for need in needs)
        yield Attracts(statement.context, statement.at, self.starts)


@record
class Persists:
    """From the starts that meet these conditions, these states end above a level that is the same for all of them."""

    context: Context
    starts: tuple[Condition, ...]
    states: tuple[Symbol, ...]
    classical: bool = False

    def solutions(self) -> LimitSet:
        return replace(LimitSet.of(self.context, None, {}), starts=self.starts)


@record
class UniformPersistence(Theorem):
    name = "uniform persistence"
    concludes = Persists
    bounds: Bounds
    invasion: Invasion
    steps: tuple[Step, ...] = ()

    def hypotheses(self, statement: Persists) -> Hypotheses:
        require(statement.classical or is_ordinary(statement.context), "it is proved for ordinary derivatives only")
        known = replace(statement.solutions(), centre=self.invasion.point)
        yield from self.bounds.hypotheses(known)
        yield from self.invasion.hypotheses(self.bounds.after(known))
        last = yield from following(self.steps, self.invasion.after(self.bounds.after(known)))
        require(last.positive.issuperset(map(moving(known.context.dynamics).get, statement.states)))
