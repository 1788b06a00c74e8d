"""The endemic equilibria, at given values, of a model whose incidence is not algebraic, such as βSI·exp(−mI).

The equations that are linear in a state give it in terms of the others, until one equation in one state is left. That
state is bounded, and the interval Newton method finds every root below the bound [Moore1966].
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

from sympy import Add, Expr, Mul, Rational, S, Symbol

from symbolic._algebra.expressions import Point, derivative, substitution, symbols_of
from symbolic._algebra.newton import isolated_roots
from symbolic._algebra.quotients import factored
from symbolic._algebra.reals import Reals
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_ZERO, POSITIVE
from symbolic._dynamics import ENDEMIC
from symbolic._kernel.certificates import Hypotheses, Sealed, Theorem, require
from symbolic._kernel.conditions import TRUE, Condition, Sign, Value, all_of, domain, symbols_in
from symbolic._kernel.statement import Statement, fails_at
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.counts import Count
from symbolic._records import record


@record
class Reduction(Value, Sealed):
    context: Context
    kept: Symbol
    high: Rational
    sums: tuple[tuple[int, int], ...] = ()
    """To the first equation of each pair the second is added."""
    pivots: tuple[tuple[int, Symbol], ...] = ()
    """Which of the equations that are left is solved for which state."""

    @cached_property
    def solved(self) -> tuple[list[Expr], dict[Symbol, Expr], list[Condition]]:
        """The equations that are left, the states that are solved for, and that no divisor is zero."""
        rates = list(map(self.context.put, self.context.dynamics.square_system.values()))
        for i, j in self.sums:
            require(0 <= i < j < len(rates))
            rates[i] = (rates[i] + rates[j]).expand()
        known: dict[Symbol, Expr] = {}
        divisors: list[Condition] = []
        for k, state in self.pivots:
            require(0 <= k < len(rates))
            slope = derivative(rates[k], state)
            require(slope != 0 and state not in symbols_of(slope))
            value = -substitution({state: S.Zero})(rates.pop(k)) / slope
            put = substitution({state: value})
            rates, known = list(map(put, rates)), {s: put(x) for s, x in known.items()} | {state: value}
            divisors.append(Sign(slope, NON_ZERO))
        return rates, known, divisors

    @property
    def bounded(self) -> Condition:
        return all_of([Sign(self.kept, POSITIVE), Sign(self.kept - self.high, NEGATIVE)])

    def hypotheses(self) -> Iterator[Statement]:
        rates, known, divisors = self.solved
        defined = self.context.domain([*rates, *known.values()])
        return self.context.statements([self.bounded, *divisors, *defined], ENDEMIC)

    @cached_property
    def points(self) -> list[Point]:
        """Where the hypotheses hold, every point at rest with infection and with no negative state."""
        dynamics, kept, (rates, known, divisors), reals = self.context.dynamics, self.kept, self.solved, Reals({})
        require(self.context.is_numeric and len(rates) == 1 and {*known, kept} == set(dynamics.states))
        powers = [f.args if f.is_Pow and f.exp.is_Integer else (f, 1) for f in Mul.make_args(factored(rates[0]))]
        factors = [factor for factor, power in powers if power > 0 and factor != kept]
        require(all(symbols_of(factor) or reals.sign(factor) for factor in factors), "there may be a continuum")
        others = list(known.values())
        roots = [x for f in filter(symbols_of, factors) for x in isolated_roots(f, kept, S.Zero, self.high, others)]
        require(all(reals.sign(x - y) for x, y in combinations(roots, 2)))
        signs = (*(Sign(s, NON_NEGATIVE) for s in dynamics.states), Sign(Add(*dynamics.infected), POSITIVE))
        endemic = all_of([*signs, *divisors, *domain(dynamics.equations.values())])
        points = ({s: substitution({kept: x})(known.get(s, s)) for s in dynamics.states} for x in roots)
        return [point for point in points if endemic.holds(Reals({**self.context.values, **point}))]

    def meeting(self, context: Context, *conditions: Condition) -> list[Point]:
        """Those that meet the conditions, and all that the context assumes of the states."""
        require(self.context == Context(context.dynamics, (), context.values))
        wanted = [*context.on_states, *conditions]
        require(symbols_in(wanted) <= {*context.values, *context.dynamics.states})
        return [point for point in self.points if all_of(wanted).holds(Reals({**context.values, **point}))]


@record
class IntervalNewton(Theorem):
    name = "the interval Newton method"
    reduction: Reduction


class AtEachRoot(IntervalNewton):
    """For a statement that assumes an endemic equilibrium, and has no other symbol."""

    concludes = Statement

    def hypotheses(self, statement: Statement) -> Hypotheses:
        context = self.reduction.context
        endemic, forces = context.statement(TRUE, ENDEMIC), context.dynamics.forces(merged=True)[1]
        require(set(endemic.given) <= set(statement.given) and set(endemic.bounds) <= set(statement.bounds))
        yield from self.reduction.hypotheses()
        rest = Statement(statement.conclusion, tuple(p for p in statement.given if p not in endemic.given), ())
        for point in self.reduction.meeting(context):
            whole = {**point, **{force: substitution(point)(context.put(x)) for force, x in forces.items()}}
            require(rest.symbols() <= whole.keys() and not fails_at(rest, frozenset(whole.items())))


@record
class AtOne:
    """Some endemic equilibrium meets the condition."""

    context: Context
    condition: Condition


class AtOneRoot(IntervalNewton):
    concludes = AtOne

    def hypotheses(self, statement: AtOne) -> Hypotheses:
        require(self.reduction.meeting(statement.context, statement.condition))
        return ()


class CountedRoots(IntervalNewton):
    concludes = Count

    def hypotheses(self, statement: Count) -> Hypotheses:
        found = len(self.reduction.meeting(statement.context))
        require(statement.least <= found and (statement.most is None or found <= statement.most))
        return self.reduction.hypotheses()
