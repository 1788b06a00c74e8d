"""How many endemic equilibria there are. Only equilibria enter, so the derivative plays no part.

Most often they are the roots t > 0 of polynomials, one for each branch of the equilibrium equations. That none is lost,
and that a root gives a non-negative point, are both hypotheses. The intermediate value theorem then gives a root, and
Descartes' rule of signs, or a direct argument, rules out a second.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import ClassVar

from sympy import Add, Dummy, Expr, S, Symbol

from symbolic._algebra.expressions import Point, substitution
from symbolic._algebra.matrices import blocks, determinant, negated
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
from symbolic._dynamics import ENDEMIC
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import FALSE, TRUE, Condition, Sign, Value, all_of, any_of, expressions_in, is_equation
from symbolic._kernel.rules import Step
from symbolic._kernel.solutions import constraints, solution_points, without_equations
from symbolic._kernel.statement import Statement, is_witness, membership
from symbolic._kernel.theorems.attraction import Attracts, Persists
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.limit_sets import all_positive, moving
from symbolic._kernel.theorems.premises import Either
from symbolic._records import record


@record
class Count:
    context: Context
    least: int
    most: int | None


@record
class Branch(Value):
    """The points with these coordinates, at the roots t > 0 of a polynomial. A closed form has the polynomial t − 1."""

    context: Context
    coordinates: tuple[tuple[Symbol, Expr], ...]
    t: Symbol
    coefficients: tuple[Expr, ...]

    @cached_property
    def point(self) -> dict[Symbol, Expr]:
        return dict(self.coordinates)

    @cached_property
    def equilibrium(self) -> Statement:
        return self.context.statement(FALSE, ENDEMIC, merged=True)

    def value(self, at: Expr) -> Expr:
        return Add(*(c * at**k for k, c in enumerate(self.coefficients)))

    @cached_property
    def general(self) -> list[Condition]:
        """What is assumed of the parameters."""
        given = self.context.statement(TRUE).given
        return [part for part in given if part.symbols().isdisjoint(self.context.dynamics.states)]

    def lemma(self, conclusion: Condition, *given: Condition) -> Statement:
        """One about the parameters and t alone."""
        return Statement.of(conclusion, [*self.general, *given], {**self.context.dynamics.ranges, self.t: ABOVE_ZERO})

    @property
    def non_negative(self) -> list[Condition]:
        return [Sign(value, NON_NEGATIVE) for value in self.point.values()]

    @property
    def present(self) -> Condition:
        return Sign(Add(*(self.point.get(state, state) for state in self.context.dynamics.infected)), POSITIVE)

    def is_well_formed(self) -> bool:
        unknowns, values = set(self.equilibrium.unknowns), [*self.point.values()]
        closed = self.t in unknowns or (self.coefficients == (-1, 1) and self.t not in self.equilibrium.ranges)
        used = frozenset().union(*(value.free_symbols for value in values))
        fixed = frozenset().union(*(c.free_symbols for c in self.coefficients))
        apart = used.isdisjoint(self.point) and fixed.isdisjoint({*unknowns, self.t}) and self.t not in self.point
        return closed and apart and unknowns - {self.t} == self.point.keys()

    def admissible(self, *inside: Condition) -> Hypotheses:
        """That each root with these properties gives an endemic equilibrium."""
        move, statement = substitution(self.point), self.equilibrium
        own = [part for part in statement.given if part not in self.general]
        for unknown in statement.unknowns:
            own += membership(unknown, statement.ranges[unknown]) if statement.ranges[unknown] != FROM_ZERO else ()
        needs = [*self.context.domain(self.point.values()), *self.non_negative]
        for need in (*needs, *(part.mapped(move) for part in sorted(own, key=is_equation))):
            at_root = self.lemma(need, *inside, Sign(self.value(self.t), ZERO))
            yield at_root if is_equation(need) else Either((self.lemma(need, *inside), at_root))

    def has_it(self) -> list[Condition]:
        """That an equilibrium lies on the branch."""
        put = substitution({} if self.t in self.equilibrium.unknowns else {self.t: S.One})
        equations = [self.value(self.t), *(state - value for state, value in self.point.items())]
        return [Sign(put(self.t), POSITIVE), *(Sign(put(equation), ZERO) for equation in equations)]


@record
class Roots:
    """At least, or at most, this many of a branch's points are endemic equilibria."""

    branch: Branch
    number: int
    at_least: bool


class RootCount(Theorem):
    concludes = Roots
    proves: ClassVar[tuple[int, bool]]

    @abstractmethod
    def needs(self, branch: Branch) -> Hypotheses: ...

    def hypotheses(self, statement: Roots) -> Hypotheses:
        require((statement.number, statement.at_least) == self.proves and statement.branch.is_well_formed())
        yield from map(statement.branch.lemma, statement.branch.context.domain(statement.branch.coefficients))
        yield from self.needs(statement.branch)


@record
class NoRoot(RootCount):
    name = "no root gives a non-negative point"
    proves = (0, False)

    def needs(self, branch: Branch) -> Hypotheses:
        yield branch.lemma(FALSE, *branch.non_negative, branch.present, Sign(branch.value(branch.t), ZERO))


@record
class SignChange(RootCount):
    name = "the intermediate value theorem"
    proves = (1, True)
    low: Expr
    high: Expr | None

    def needs(self, branch: Branch) -> Hypotheses:
        def near(end: Expr | None, signs: int) -> Condition:
            """The polynomial's sign just above 0, at an end, or toward infinity."""
            if end is not None and end != 0:
                return Sign(branch.value(end), signs)
            terms = branch.coefficients if end == 0 else branch.coefficients[::-1]
            return any_of(all_of([*(Sign(c, ZERO) for c in terms[:k]), Sign(c, signs)]) for k, c in enumerate(terms))

        low, high, t = self.low, self.high, branch.t
        finite = [end for end in (low, high) if end is not None and end != 0]
        require(len(finite) < 2 and high != 0 and all(t not in end.free_symbols for end in finite))
        changes = any_of(all_of([near(low, signs), near(high, NON_ZERO ^ signs)]) for signs in (POSITIVE, NEGATIVE))
        yield from map(
            branch.lemma, [*branch.context.domain(finite), *(Sign(end, POSITIVE) for end in finite), changes]
        )
        yield from branch.admissible(Sign(t - low, POSITIVE), *([] if high is None else [Sign(high - t, POSITIVE)]))


@record
class TwoRoots(RootCount):
    name = "a quadratic with two positive roots"
    proves = (2, True)

    def needs(self, branch: Branch) -> Hypotheses:
        require(len(branch.coefficients) == 3)
        c, b, a = branch.coefficients
        yield branch.lemma(all_of([Sign(a * c, POSITIVE), Sign(a * b, NEGATIVE), Sign(b * b - 4 * a * c, POSITIVE)]))
        yield from branch.admissible()


@record
class Degree(RootCount):
    name = "a quadratic has at most two roots"
    proves = (2, False)

    def needs(self, branch: Branch) -> Hypotheses:
        require(len(branch.coefficients) <= 3)
        yield branch.lemma(any_of(Sign(c, NON_ZERO) for c in branch.coefficients))


@record
class Descartes(RootCount):
    name = "Descartes' rule of signs"
    proves = (1, False)

    def needs(self, branch: Branch) -> Hypotheses:
        terms = branch.coefficients
        patterns = (
            all_of([*(Sign(c, first) for c in terms[:k]), *(Sign(c, second) for c in terms[k:])])
            for k in range(1, len(terms))
            for first, second in ((NON_NEGATIVE, NON_POSITIVE), (NON_POSITIVE, NON_NEGATIVE))
        )
        yield branch.lemma(all_of([any_of(Sign(c, NON_ZERO) for c in terms), any_of(patterns)]))


@record
class NoSecondRoot(RootCount):
    name = "no two roots both give non-negative points"
    proves = (1, False)

    def needs(self, branch: Branch) -> Hypotheses:
        first = [*branch.non_negative, Sign(branch.value(branch.t), ZERO)]
        move = substitution({branch.t: branch.t * (1 + Dummy("gap", dummy_index=0))})
        yield branch.lemma(FALSE, *first, *(part.mapped(move) for part in first))


@record
class ClosingPolynomials(Theorem):
    name = "the signs of the polynomial that closes the equilibrium equations"
    concludes = Count
    lower: tuple[Roots, ...]
    upper: tuple[Roots, ...]
    """One for every branch, where there is an upper bound."""

    def hypotheses(self, statement: Count) -> Hypotheses:
        context, infected = statement.context, statement.context.dynamics.infected
        require(all(own.branch.context == context for own in (*self.lower, *self.upper)))
        require(all(own.at_least for own in self.lower) and sum(own.number for own in self.lower) >= statement.least)
        for first, second in combinations([own.branch.point for own in self.lower], 2):
            require(all(0 in (first.get(state), second.get(state)) for state in infected))  # so no point is on both
        yield from self.lower
        if statement.most is not None:
            require(self.upper and not any(own.at_least for own in self.upper))
            require(sum(own.number for own in self.upper) <= statement.most)
            yield from self.upper
            yield from _none_is_lost([own.branch for own in self.upper])


def _none_is_lost(branches: Sequence[Branch]) -> Iterator[Statement]:
    statement = branches[0].equilibrium
    ranges = {**branches[0].context.dynamics.ranges, **statement.ranges}
    each = [branch.has_it() for branch in branches]
    defined = branches[0].context.domain(expr for own in each for expr in expressions_in(own))
    for need in (*defined, *(each[0] if len(each) == 1 else [any_of(map(all_of, each))])):
        yield Statement.of(need, statement.given, ranges, statement.unknowns, statement.forces)


@record
class Listing(Theorem):
    """At given values, the equations' solutions are listed, and each meets the other conditions or does not."""

    name = "the exact list of equilibria"
    concludes = Count
    steps: Step | None
    witnesses: tuple[Point | None, ...]
    """For each solution that meets them, values of the orders and any other open symbols at which it does."""

    def hypotheses(self, statement: Count) -> Hypotheses:
        endemic = statement.context.statement(FALSE, ENDEMIC, merged=True)
        equalities = constraints(endemic.at({}))
        unknowns = set(equalities.unknowns)
        require(equalities.ranges.keys() <= unknowns)
        require(all(part.symbols() <= unknowns or part.symbols().isdisjoint(unknowns) for part in endemic.given))
        points, found = solution_points(equalities, self.steps), sum(own is not None for own in self.witnesses)
        require(len(points) == len(self.witnesses) and statement.least <= found)
        require(statement.most is None or found <= statement.most)
        for point, witness in zip(points, self.witnesses, strict=True):
            if witness is None:
                yield without_equations(endemic).at(point)
            else:
                require(is_witness(without_equations(endemic).at(point), witness))


def positive_starts(context: Context) -> tuple[Condition, ...]:
    return tuple(Sign(z, POSITIVE) for z in moving(context.dynamics).values())


@record
class Index(Theorem):
    """Where infection persists, its solutions have an attractor with the fixed-point index 1, so there is an endemic
    equilibrium [Zhao2003]. If each is positive and has det(−J) > 0, each has the index 1, so there is only one."""

    name = "uniform persistence and the index of each equilibrium"
    concludes = Count

    def hypotheses(self, statement: Count) -> Hypotheses:
        context, dynamics = statement.context, statement.context.dynamics
        require(statement.least <= 1 and statement.most != 0 and not context.on_states)
        require(not dynamics.conserved)
        yield Persists(context, positive_starts(context), dynamics.infected[:1], classical=True)
        if statement.most is not None:
            yield from all_positive(context, ENDEMIC, context.dynamics.states)
            indices = (Sign(determinant(negated(block)), POSITIVE) for block in blocks(dynamics.jacobian))
            yield from context.statements(indices, ENDEMIC)


@record
class OnlyAttractor(Theorem):
    """A positive equilibrium that attracts all positive starts leaves room for no other."""

    name = "uniform persistence and global stability"
    concludes = Count

    def hypotheses(self, statement: Count) -> Hypotheses:
        context = statement.context
        require(statement.most)
        yield from all_positive(context, ENDEMIC, context.dynamics.states)
        yield Attracts(context, ENDEMIC, positive_starts(context), classical=True)
        if statement.least:
            yield Count(context, statement.least, None)
