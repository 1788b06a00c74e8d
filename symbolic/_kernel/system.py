"""Polynomial conditions on non-negative variables: the state that a proof transforms.

Every variable is ≥ 0, and most are > 0, so a polynomial whose terms are all positive has a known sign. That is the one
way in which a case closes. Each operation here keeps every solution, so a closed case has none.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from sympy import Expr, Interval, Mul, Symbol

from symbolic._algebra.polynomials import Factor, Polynomial, Ratio, Ring
from symbolic._algebra.signs import ANY, BY_SIGN, NON_NEGATIVE, NON_ZERO, POSITIVE, ZERO, Ranges, squared, times, within
from symbolic._errors import OutOfReachError, UndefinedError
from symbolic._kernel.conditions import Condition, Junction, Sign, joined
from symbolic._records import record


class Product(NamedTuple):
    """The product of these powers has one of these signs."""

    factors: tuple[tuple[Factor, int], ...]
    signs: int


class Group(NamedTuple):
    parts: tuple[Formula, ...]
    every: bool


Formula = Product | Group
ALWAYS, NEVER = Group((), every=True), Group((), every=False)


def _grouped(leaf: Callable[[Any], Formula], tree: Formula | Condition) -> Formula:
    """The same groups or junctions, over the formulas that ``leaf`` makes of their parts."""
    if isinstance(tree, Group | Junction):
        return Group(tuple(_grouped(leaf, part) for part in tree.parts), tree.every)
    return leaf(tree)


class Change(NamedTuple):
    """A variable's old value in terms of the new ones; with ``root``, its square."""

    variable: int
    value: Ratio
    root: bool = False


@lru_cache(maxsize=4_096)
def _measured(interval: Interval, index: int, count: int) -> tuple[Ratio, tuple[bool, ...]]:
    """A value in the interval, by the variables from this one on, and whether each of them may vanish."""
    (low, high, low_open, high_open), ring = interval.args, Ring(count)
    u, w = ring.variables[index], ring.variables[(index + 1) % count]
    if low.is_finite and high.is_finite:
        return Ratio(ring.constant(low) * w + ring.constant(high) * u, u + w), (not low_open, not high_open)
    if low.is_finite or high.is_finite:
        end, side, is_open = (low, 1, low_open) if low.is_finite else (high, -1, high_open)
        return Ratio(ring.constant(end) + side * u, ring.one), (not is_open,)
    return Ratio(u - w, ring.one), (False, False)


class Coordinates:
    """Maps each symbol's range onto non-negative variables.

    x ∈ (a, ∞) is a + u, x ∈ (a, b) is (aw + bu)/(u + w), and a real x is u − w. A variable may be zero exactly where
    the end that it measures from is closed, so no face of the domain is lost.
    """

    def __init__(self, ranges: Ranges) -> None:
        self.ranges = ranges
        self.owners = [s for s, r in ranges.items() for _ in range(1 + (r.args[0].is_finite == r.args[1].is_finite))]
        self.ring = Ring(len(self.owners))
        self.values: dict[Symbol, Ratio] = {}
        may_vanish: list[bool] = []
        for symbol, interval in ranges.items():
            self.values[symbol], flags = _measured(interval, len(may_vanish), len(self.owners))
            may_vanish += flags
        self.may_vanish = frozenset(i for i, flag in enumerate(may_vanish) if flag)


@record
class System:
    coordinates: Coordinates
    may_vanish: frozenset[int]
    facts: dict[Factor, int]
    """The signs that single factors may have."""
    rest: tuple[Formula, ...]
    """Products and alternatives."""
    pending: tuple[tuple[Condition, ...], ...]
    """Batches of conditions not yet turned into polynomials. They are smaller once equations have been solved."""
    changes: tuple[Change, ...] = ()
    closed: bool = False

    @staticmethod
    def of(ranges: Ranges, batches: Iterable[Iterable[Condition]]) -> System:
        coordinates = Coordinates(ranges)
        empty = System(coordinates, coordinates.may_vanish, {}, (), tuple(map(tuple, batches)))
        bottoms = (value.bottom for value in coordinates.values.values() if not value.bottom.is_one())
        return empty.assuming(*(empty.sign([bottom], POSITIVE) for bottom in bottoms))

    @property
    def ring(self) -> Ring:
        return self.coordinates.ring

    def sign(self, polynomials: Iterable[Polynomial], signs: int) -> Formula:
        """The formula that says that their product has one of these signs."""
        return self._product(((polynomial, 1) for polynomial in polynomials), signs)

    def _product(self, powers: Iterable[tuple[Polynomial | Factor, int]], signs: int) -> Formula:
        factors: dict[Factor, int] = {}
        for part, power in powers:
            sign, found = (1, ((part, 1),)) if isinstance(part, Factor) else self.ring.factor(part)
            if not sign:
                return ALWAYS if signs & ZERO else NEVER
            signs = times(signs, BY_SIGN[sign**power])
            for factor, multiplicity in found:
                factors[factor] = factors.get(factor, 0) + multiplicity * power
        return Product(tuple(factors.items()), signs)

    def evident(self, factor: Factor) -> int:
        """The signs that a factor's terms allow."""
        if not factor.has_positive_terms_only:
            return ANY
        return NON_NEGATIVE if factor.vanishes_with(self.may_vanish) else POSITIVE

    def possible(self, factor: Factor) -> int:
        return self.evident(factor) & self.facts.get(factor, ANY)

    def signs(self, polynomial: Polynomial) -> int:
        """The signs that a polynomial may have, as far as is known."""
        sign, factors = self.ring.factor(polynomial)
        return times(BY_SIGN[sign], self._signs(factors))

    def _signs(self, factors: Iterable[tuple[Factor, int]]) -> int:
        signs = POSITIVE
        for factor, power in factors:
            signs = times(signs, self.possible(factor) if power % 2 else squared(self.possible(factor)))
        return signs

    def _simplified(self, formula: Formula) -> Formula:
        if isinstance(formula, Group):
            return joined(Group, map(self._simplified, formula.parts), formula.every)
        possible, signs = self._signs(formula.factors), formula.signs
        if within(possible, signs) or not possible & signs:
            return ALWAYS if possible & signs else NEVER
        open_factors = []
        for factor, power in formula.factors:
            own = self._signs([(factor, power)])
            if own in BY_SIGN.values():
                signs = times(signs, own)
            else:
                open_factors.append((factor, 2 - power % 2))
        return Product(tuple(open_factors), signs)

    def _implied(self, product: Product) -> list[tuple[Factor, int]]:
        """What a product says of single factors: all of it if there is one, and otherwise at most that none is zero."""
        ((factor, power), *others), signs = product
        if others:
            return [(own, NON_ZERO) for own, _ in product.factors if not signs & ZERO and self.possible(own) & ZERO]
        return [(factor, signs if power % 2 else signs & ZERO | (NON_ZERO if signs & POSITIVE else 0))]

    def assuming(self, *formulas: Formula) -> System:
        """The system with more conditions, and with what they imply for single factors drawn out."""
        system = replace(self, facts=dict(self.facts), rest=())
        waiting = [*self.rest, *formulas][::-1]
        kept: list[Formula] = []
        while waiting:
            formula = system._simplified(waiting.pop())
            if formula == NEVER:
                return replace(system, closed=True)
            if isinstance(formula, Group) and formula.every:
                waiting += formula.parts[::-1]
                continue
            if isinstance(formula, Group) or len(formula.factors) > 1:
                kept.append(formula)
            learnt = system._implied(formula) if isinstance(formula, Product) else []
            for factor, signs in learnt:
                system.facts[factor] = system.possible(factor) & signs
                if factor.size == 1 and system.facts[factor] == POSITIVE:
                    system = replace(system, may_vanish=system.may_vanish.difference(factor.degrees))
            if learnt:
                waiting, kept = kept[::-1] + waiting, []
        facts = {factor: signs for factor, signs in system.facts.items() if not within(system.evident(factor), signs)}
        closed = self.closed or not all(map(system.possible, facts))
        return replace(system, facts=facts, rest=tuple(dict.fromkeys(kept)), closed=closed)

    def without(self, factor: Factor) -> System:
        return replace(self, facts={other: signs for other, signs in self.facts.items() if other is not factor})

    def rewritten(self, rewrite: Callable[[Product], Formula], change: Change, may_vanish: frozenset[int]) -> System:
        """The system after a change of one variable; ``rewrite`` restates each product that has it."""

        def apply(formula: Product) -> Formula:
            return rewrite(formula) if any(change.variable in f.degrees for f, _ in formula.factors) else formula

        kept = {factor: signs for factor, signs in self.facts.items() if change.variable not in factor.degrees}
        moved = [Product(((factor, 1),), signs) for factor, signs in self.facts.items() if factor not in kept]
        empty = replace(self, facts=kept, rest=(), may_vanish=may_vanish, changes=(*self.changes, change))
        return empty.assuming(*(_grouped(apply, formula) for formula in (*moved, *self.rest)))

    def substituted(self, variable: int, value: Ratio, *, may_vanish: bool) -> System:
        """With ``value`` for a variable. The caller knows that its denominator is not zero."""
        done: dict[Factor, tuple[Polynomial, int]] = {}

        def rewrite(product: Product) -> Formula:
            powers: list[tuple[Polynomial | Factor, int]] = []
            for factor, power in product.factors:
                if variable not in factor.degrees:
                    powers.append((factor, power))
                    continue
                if factor not in done:
                    done[factor] = self.ring.compose(factor.polynomial, variable, value)
                powers += [(done[factor][0], power), (value.bottom, done[factor][1] * power)]
            return self._product(powers, product.signs)

        vanishing = self.may_vanish | {variable} if may_vanish else self.may_vanish - {variable}
        changed = self.rewritten(rewrite, Change(variable, value), vanishing)
        in_range = self.sign(value, NON_NEGATIVE if variable in self.may_vanish else POSITIVE)
        return changed.assuming(self.sign([value.bottom], NON_ZERO), in_range)

    def value(self, symbol: Expr) -> Ratio:
        """A symbol in terms of the present variables."""
        value = self.coordinates.values[symbol]
        for change in self.changes:
            if change.root:
                raise OutOfReachError("a square root is no ratio of polynomials")
            value = self.ring.compose_ratio(value, change.variable, change.value)
        return value

    @cached_property
    def lowered(self) -> System:
        """With the next batch of conditions as polynomials. What is not algebra is left out, which keeps solutions."""
        read = self.ring.reader(self.value)

        def lower(condition: Condition) -> Formula:
            if not isinstance(condition, Sign):
                return ALWAYS
            tops, bottoms = [], []
            for factor in Mul.make_args(condition.expr):  # a power is not multiplied out, only to be factored again
                base, power = (factor.base, factor.exp.p) if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
                top, bottom = read(base)[:: 1 if power > 0 else -1]
                tops.append((top, abs(power)))
                bottoms.append((bottom, abs(power)))
            defined.append(self._product(bottoms, NON_ZERO))
            return self._product([*tops, *bottoms], condition.signs)

        defined: list[Formula] = []
        try:
            formulas = [_grouped(lower, condition) for condition in self.pending[0]]
        except UndefinedError:
            return replace(self, closed=True)  # a statement speaks only of points at which it is defined
        return replace(self, pending=self.pending[1:]).assuming(*defined, *formulas)
