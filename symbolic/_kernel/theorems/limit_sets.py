"""What is known of a limit set, and the steps by which more becomes known.

A bounded solution approaches its limit set, which is compact and is made of solutions that are defined and bounded for
all time, past and future. An argument narrows such a set down step by step, until only the equilibrium is left.

Every step but Dulac's is a maximum principle. A function G has a greatest value on the set. The solution through that
point has had no greater value before, so G′ = ∇G·f is not negative there.

That holds at a Caputo order too, if G is convex. The limits of a bounded solution's shifts in time solve the same
equations with the derivative c∫(x(t) − x(t − s))s^(−1−α) ds, taken over all s > 0 (Marchaud's form).
At a greatest value that integral of G is not negative, and by convexity it is at most ∇G·f. It is zero only if G has
been constant for the whole past.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from sympy import Abs, Add, Dummy, Expr, Max, Min, S, Symbol

from symbolic._algebra.expressions import Point, derivative, subexpressions, substitution, symbols_of
from symbolic._algebra.quotients import factored
from symbolic._algebra.signs import (
    ABOVE_ZERO,
    FROM_ZERO,
    NEGATIVE,
    NON_NEGATIVE,
    NON_POSITIVE,
    NON_ZERO,
    POSITIVE,
    ZERO,
)
from symbolic._analysis.next_generation import jacobian_rows
from symbolic._analysis.terms import monomials
from symbolic._dynamics import ENDEMIC, Dynamics
from symbolic._kernel.certificates import Hypotheses, Sealed, require
from symbolic._kernel.conditions import Condition, Sign, all_of, any_of, conjuncts
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.matrices import StableMatrix
from symbolic._kernel.theorems.premises import Either, OnSet
from symbolic._records import record


def moving(dynamics: Dynamics) -> dict[Symbol, Symbol]:
    """A symbol for each state of a solution. The states' own symbols stand for an equilibrium or a start, so that
    nothing assumed of those is taken to stay true."""
    return {state: Dummy(state.name, dummy_index=1_000 + i) for i, state in enumerate(dynamics.states)}


def all_positive(context: Context, at: str, states: Sequence[Symbol]) -> Hypotheses:
    """At each such equilibrium. Most states are so by their own equation, once those before them are."""
    rates, infected = context.dynamics.equations, context.dynamics.infected
    present = [Sign(Add(*infected), POSITIVE), *(Sign(rates[state], ZERO) for state in infected)] * (at == ENDEMIC)
    for state in states:
        own = context.assuming(Sign(rates[state], ZERO))
        ways = [(own, None), (own.assuming(*present), None), (context, at)]
        yield Either(tuple(dict.fromkeys(one.statement(Sign(state, POSITIVE), place) for one, place in ways)))
        context = context.assuming(Sign(state, POSITIVE))


def is_linear(expr: Expr, variables: Iterable[Symbol]) -> bool:
    own = symbols_of(expr).intersection(variables)
    return all(symbols_of(derivative(expr, variable)).isdisjoint(own) for variable in own)


def is_smooth(exprs: Iterable[Expr], variables: Iterable[Symbol]) -> bool:
    """Whether they have all derivatives in the variables wherever they are defined."""
    own = frozenset(variables)
    rough = (p for p in subexpressions(exprs) if isinstance(p, Abs | Max | Min) or (p.is_Pow and not p.exp.is_Integer))
    return all(symbols_of(part).isdisjoint(own) for part in rough)


def links(ring: Sequence[Symbol]) -> Iterator[tuple[Symbol, Symbol]]:
    """Each member of a ring that feeds another, with that other."""
    return ((source, z) for source, z in zip(ring, (*ring[1:], ring[0]), strict=True) if source != z)


@record(eq=False)
class LimitSet:
    """Its coordinates are states, or totals of them, and none is negative."""

    context: Context
    at: str | None
    ordinary: bool
    rates: Mapping[Symbol, Expr]
    """Those of the coordinates that are still free, with the others at their values."""
    centre: Point
    """The point to which it is to be narrowed. The states in it are positive."""
    at_rest: bool = False
    """Whether the centre is the equilibrium as symbols, so that the rates there may be subtracted."""
    positive: frozenset[Symbol] = frozenset()
    facts: tuple[Condition, ...] = ()
    starts: tuple[Condition, ...] | None = None
    """What holds at time 0. None once there are facts that hold only in the limit."""
    connected: bool = False
    """Whether it is connected and has the centre in it."""

    @staticmethod
    def of(context: Context, at: str | None, centre: Point, *, ordinary: bool = True) -> LimitSet:
        dynamics, own = context.dynamics, moving(context.dynamics)
        zeros = {symbol: value for symbol, value in context.values.items() if value == 0}
        stated = (
            part.expr for part in conjuncts(all_of(context.given)) if isinstance(part, Sign) and part.signs == ZERO
        )
        zeros |= {expr: S.Zero for expr in stated if expr.is_Symbol}
        put = substitution({**zeros, **own}, dynamics.shape)
        rates = {own[state]: put(rate) for state, rate in dynamics.equations.items()}
        at_rest = any(not symbols_of(value).isdisjoint(own) for value in centre.values())
        return LimitSet(context, at, ordinary, rates, {own[state]: value for state, value in centre.items()}, at_rest)

    @cached_property
    def at_centre(self) -> Callable[[Expr], Expr]:
        return substitution(self.centre)

    def rate(self, coordinate: Symbol, multiple: Expr = S.One) -> Expr:
        """Less a multiple of its value at the equilibrium, which is zero. That spares most proofs the equilibrium."""
        rate = self.rates[coordinate]
        return rate - multiple * self.at_centre(rate) if self.at_rest else rate

    def along(self, expr: Expr) -> Expr:
        """∇expr·f, with like terms gathered."""
        whole = Add(*(derivative(expr, z) * rate for z, rate in self.rates.items() if z in symbols_of(expr)))
        return Add(*(c * m for m, c in monomials(whole, self.rates).items()))

    def free_in(self, *exprs: Expr) -> frozenset[Symbol]:
        """The symbols that stand for the solution."""
        symbols = frozenset().union(*map(symbols_of, exprs))
        return frozenset(s for s in symbols if s in self.rates or (s.is_Dummy and s.dummy_index >= 1_000))

    def constant(self, *exprs: Expr) -> Hypotheses:
        """That these are defined, and do not change along a solution."""
        require(not self.free_in(*exprs))
        return self.defined(*exprs)

    def defined(self, *exprs: Expr) -> Hypotheses:
        """That these are smooth functions on the set."""
        require(self.free_in(*exprs) <= self.rates.keys() and is_smooth(exprs, self.rates))
        return map(self.holds, self.context.domain(exprs))

    def holds(self, conclusion: Condition, *given: Condition) -> OnSet:
        ranges = {z: ABOVE_ZERO if z in self.positive else FROM_ZERO for z in self.rates}
        if self.at_rest:
            ranges |= {value: ABOVE_ZERO for value in self.centre.values() if value in self.context.dynamics.states}
        return OnSet(self.context, self.at, tuple(ranges.items()), self.facts, given, conclusion)

    def knowing(self, *facts: Condition) -> LimitSet:
        return replace(self, facts=tuple(dict.fromkeys([*self.facts, *facts])))

    def with_values(self, values: Point, rates: Mapping[Symbol, Expr]) -> LimitSet:
        put = substitution(values)
        facts = (fact.mapped(put) for fact in self.facts)
        return replace(
            self,
            rates={z: put(rate) for z, rate in rates.items() if z not in values},
            facts=tuple(fact for fact in facts if self.free_in(*fact.expressions())),
            starts=None if self.starts is None else tuple(part.mapped(put) for part in self.starts),
        )

    def pinning(self, coordinates: Sequence[Symbol]) -> LimitSet:
        """With these coordinates at the centre. They stay there, so their rates are zero."""
        still = self.knowing(*(Sign(self.rate(z), ZERO) for z in coordinates))
        return replace(still.with_values({z: self.centre[z] for z in coordinates}, self.rates), starts=None)


class Step(Sealed):
    @abstractmethod
    def hypotheses(self, known: LimitSet) -> Hypotheses: ...

    @abstractmethod
    def after(self, known: LimitSet) -> LimitSet: ...


def following(steps: Iterable[Step], known: LimitSet) -> Generator[Hashable, None, LimitSet]:
    """Yields the hypotheses of the steps, and returns what is known after them."""
    for step in steps:
        require(isinstance(step, Step))
        yield from step.hypotheses(known)
        known = step.after(known)
    return known


@record
class Total(Step):
    """A total takes the place of one of its members as a coordinate. If ``conserved``, it is that of the centre."""

    total: Expr
    member: Symbol
    conserved: bool = False

    @property
    def coordinate(self) -> Symbol:
        return Dummy("total", dummy_index=self.member.dummy_index + 1_000)

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        weights = self.total.as_coefficients_dict()
        require(self.member in weights and self.coordinate not in known.centre)
        require(all(z in known.rates and weight.is_Rational and weight > 0 for z, weight in weights.items()))
        if self.conserved:
            yield known.holds(Sign(self.total - known.at_centre(self.total), ZERO))

    def after(self, known: LimitSet) -> LimitSet:
        level, weight = factored(known.at_centre(self.total)), self.total.as_coefficients_dict()[self.member]
        own = level if self.conserved else self.coordinate
        value = (own - self.total + weight * self.member) / weight
        known = known.knowing(Sign(self.member, POSITIVE if self.member in known.positive else NON_NEGATIVE))
        if self.conserved:
            return known.with_values({self.member: value}, known.rates)
        rate = substitution({self.member: value})(known.along(self.total))
        rate = Add(*(c * m for m, c in monomials(rate, [*known.rates, own]).items()))
        known = replace(known, centre={**known.centre, own: level}, rates={**known.rates, own: rate})
        return known.with_values({self.member: value}, known.rates)


@record
class Pin(Step):
    """A coordinate that falls wherever it is above the centre, and rises wherever it is below, is at the centre."""

    coordinate: Symbol

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        require(self.coordinate in known.rates)
        gap, rate = self.coordinate - known.centre[self.coordinate], known.rate(self.coordinate)
        for side in (POSITIVE, NEGATIVE):
            yield known.holds(Sign(rate, NON_ZERO ^ side), Sign(gap, side))

    def after(self, known: LimitSet) -> LimitSet:
        return known.pinning([self.coordinate])


@record
class Settle(Step):
    """Coordinates that obey a stable linear system of their own are at the centre: it has no other bounded solution."""

    coordinates: tuple[Symbol, ...]

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        require(len(set(self.coordinates) & known.rates.keys()) == len(self.coordinates))
        rates = list(map(known.rate, self.coordinates))
        rows = jacobian_rows(rates, self.coordinates)
        yield from known.constant(*(entry for row in rows for entry in row))
        yield from (known.holds(Sign(known.at_centre(rate), ZERO)) for rate in rates)
        require(known.free_in(*rates) <= set(self.coordinates))
        yield StableMatrix(known.context, known.at, rows)

    def after(self, known: LimitSet) -> LimitSet:
        return known.pinning(self.coordinates)


@record
class Below(Step):
    """Linear functions are all at most zero, if the first to have their greatest value falls where that is positive.

    With xᵢ/xᵢ* − 1 for the functions, this is the comparison argument for cooperative, sublinear systems [Smith1995].
    """

    gaps: tuple[Expr, ...]

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        require(all(is_linear(gap, known.rates) for gap in self.gaps))
        yield from known.defined(*self.gaps)
        for i, gap in enumerate(self.gaps):
            others = [Sign(gap - other, POSITIVE if j < i else NON_NEGATIVE) for j, other in enumerate(self.gaps)]
            falls = Sign(known.along(gap), NEGATIVE)
            ways = [known.holds(falls, Sign(gap, POSITIVE), *others)]
            if len(own := known.free_in(gap)) == 1 and derivative(gap, z := min(own)) == 1:
                # With the gap itself as the variable, the signs of the terms often settle it.
                shifted = falls.mapped(substitution({z: 2 * z - gap}))
                ways.insert(0, replace(known, facts=()).holds(shifted, Sign(z, POSITIVE)))
            yield Either(tuple(ways))

    def after(self, known: LimitSet) -> LimitSet:
        return replace(known.knowing(*(Sign(gap, NON_POSITIVE) for gap in self.gaps)), starts=None)


@record
class Positive(Step):
    """Coordinates are positive if at each point some of them are, and a zero one then rises.

    Each is fed by the one before it in a ring, which may pass a coordinate more than once. Where one is zero it is at
    its least, so its rate is not positive, and the one before it is zero too.
    """

    ring: tuple[Symbol, ...]

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        require(self.ring and set(self.ring) <= known.rates.keys())
        yield known.holds(
            any_of([*(Sign(z, POSITIVE) for z in self.ring), *(Sign(known.rates[z], POSITIVE) for z in self.ring)])
        )
        for source, z in links(self.ring):
            yield known.holds(Sign(known.rates[z], POSITIVE), Sign(z, ZERO), Sign(source, POSITIVE))

    def after(self, known: LimitSet) -> LimitSet:
        return replace(known, positive=known.positive.union(self.ring), starts=None)


@record
class Dulac(Step):
    """Two coordinates that move on their own, in a convex set on which div(Bf) < 0 and every rest point has det > 0.

    There is no cycle (Bendixson and Dulac) and every rest point is a sink, so by Poincaré and Bendixson the limit set
    is a finite set of sinks [Perko2001]. Being connected, it is the centre. None of this holds at a Caputo order.
    """

    coordinates: tuple[Symbol, Symbol]
    multiplier: Expr

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        pair = set(self.coordinates)
        require(known.ordinary and known.connected and len(pair & known.rates.keys()) == 2)
        rates = [known.rates[z] for z in self.coordinates]
        require(known.free_in(*rates, self.multiplier) <= pair)
        halves = (f for f in known.facts if isinstance(f, Sign) and f.signs != NON_ZERO and is_linear(f.expr, pair))
        convex = replace(known, facts=tuple(fact for fact in halves if known.free_in(fact.expr) <= pair))
        yield from convex.defined(*rates, self.multiplier)
        yield convex.holds(Sign(self.multiplier, POSITIVE))
        spread = Add(*(derivative(self.multiplier * known.rates[z], z) for z in self.coordinates))
        yield convex.holds(Sign(spread, NEGATIVE))
        (a, b), (c, d) = jacobian_rows(rates, self.coordinates)
        yield convex.holds(Sign(a * d - b * c, POSITIVE), *(Sign(rate, ZERO) for rate in rates))

    def after(self, known: LimitSet) -> LimitSet:
        return known.pinning(self.coordinates)
