"""The rules of proof. Each turns a system into cases that between them keep all of its solutions.

A rule checks its own side conditions, and raises `InvalidStepError` if they are not known to hold.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from sympy import Add, Expr, Rational, S, Symbol

from symbolic._algebra.polynomials import Factor, Polynomial, Ratio, Ring, rational
from symbolic._algebra.reals import Reals, real_roots
from symbolic._algebra.signs import ANY, BY_SIGN, NEGATIVE, NON_POSITIVE, NON_ZERO, POSITIVE, ZERO, flipped, members
from symbolic._errors import OutOfReachError
from symbolic._kernel.certificates import InvalidStepError, Sealed, require
from symbolic._kernel.system import Change, Formula, Group, Product, System
from symbolic._records import record

WORK_TO_CHECK = 10**9

Monomial = tuple[int, ...]


@record
class Rule(Sealed):
    @abstractmethod
    def apply(self, system: System) -> list[System]: ...

    def over(self, ring: Ring) -> Rule:
        """The same step in a ring of the checker's own. Nothing but a factor's terms is taken from the search."""
        require(getattr(self, "variable", 0) in range(len(ring.variables)))
        named = {name: part.polynomial for name, part in vars(self).items() if isinstance(part, Factor)}
        require(all(part.context() is ring.one.context() and not part.is_constant() for part in named.values()))
        return replace(self, **{name: ring.keep(part) for name, part in named.items()})


@record
class Step:
    """A rule, and how each case that it makes goes on. None stands for a case that is left as it is."""

    rule: Rule
    cases: tuple[Step | None, ...]


def open_cases(start: System, steps: Step | None) -> list[System]:
    """The cases that these steps do not close. Between them they have every solution of the system."""

    def follow(system: System, step: Step | None) -> Iterator[System]:
        if system.closed or step is None:
            yield system
            return
        require(isinstance(step.rule, Rule))
        cases = step.rule.over(system.ring).apply(system)
        require(len(cases) == len(step.cases))
        for case, rest in zip(cases, step.cases, strict=True):
            yield from follow(case, rest)

    start.ring.work_left = WORK_TO_CHECK
    return [case for case in follow(start, steps) if not case.closed]


@record
class Lower(Rule):
    """Take in the next batch of conditions."""

    def apply(self, system: System) -> list[System]:
        require(system.pending)
        return [system.lowered]


@record
class Split(Rule):
    """A factor has one of these signs, or it has not."""

    factor: Factor
    signs: int

    def apply(self, system: System) -> list[System]:
        require(0 <= self.signs <= ANY)
        return [system.assuming(Product(((self.factor, 1),), signs)) for signs in (self.signs, ANY ^ self.signs)]


@record
class Cases(Rule):
    """One of a group's alternatives holds."""

    position: int
    """Of the group, among the system's other formulas."""

    def apply(self, system: System) -> list[System]:
        group = dict(enumerate(system.rest)).get(self.position)
        if not isinstance(group, Group) or group.every:
            raise InvalidStepError
        others = system.knowing(system.facts, tuple(formula for formula in system.rest if formula != group))
        return [others.assuming(part) for part in group.parts]


@record
class InVariable(Rule):
    """For the rules that read a factor as a polynomial in one variable, x."""

    factor: Factor
    variable: int

    def coefficients(self, system: System, degree: int) -> list[Polynomial]:
        """From x⁰ up."""
        require(self.factor.degrees.get(self.variable) == degree)
        return system.ring.coefficients(self.factor.polynomial, self.variable)


class Solve(InVariable):
    """From a·x + b = 0 with a ≠ 0, put x = −b/a. From ±(a·x + b) = s ≥ 0, put x = (±s − b)/a, with s in x's place."""

    def apply(self, system: System) -> list[System]:
        (b, a), signs = self.coefficients(system, 1), system.possible(self.factor)
        require(not system.signs(a) & ZERO and signs & NON_ZERO != NON_ZERO)
        slack = sum(members(signs)) * system.ring.variables[self.variable]
        return [system.substituted(self.variable, Ratio(slack - b, a), may_vanish=bool(signs & ZERO))]


class Cap(InVariable):
    """Where a·x + b has the sign of b and not of a, 0 < x ≤ −b/a: put x = −b/(a(1 + s)), with s in x's place."""

    def apply(self, system: System) -> list[System]:
        (b, a), signs = self.coefficients(system, 1), system.possible(self.factor)
        require((system.signs(b), of_a := system.signs(a)) in ((POSITIVE, NEGATIVE), (NEGATIVE, POSITIVE)))
        require(not signs & of_a and self.variable not in system.may_vanish)
        value = Ratio(-b, a * (1 + system.ring.variables[self.variable]))
        return [system.substituted(self.variable, value, may_vanish=bool(signs & ZERO))]


class Leading(InVariable):
    """In an equation a·xⁿ + b = 0, either a ≠ 0, or a = b = 0."""

    def apply(self, system: System) -> list[System]:
        require(system.possible(self.factor) == ZERO)
        *lower, a = system.ring.coefficients(self.factor.polynomial, self.variable)
        b = self.factor.polynomial - a * system.ring.variables[self.variable] ** len(lower)
        vanishing = system.without(self.factor).assuming(system.sign([a], ZERO), system.sign([b], ZERO))
        return [system.assuming(system.sign([a], NON_ZERO)), vanishing]


@record
class Remainder(InVariable):
    """Of two equations, one is replaced by its pseudo-remainder on division by the other."""

    divisor: Factor

    def apply(self, system: System) -> list[System]:
        ring, remainder = system.ring, self.factor.polynomial
        *lower, leading = ring.coefficients(self.divisor.polynomial, self.variable)
        require(system.possible(self.factor) == system.possible(self.divisor) == ZERO and lower)
        require(self.factor is not self.divisor and not system.signs(leading) & ZERO)
        while len(terms := ring.coefficients(remainder, self.variable)) > len(lower):
            shift = terms[-1] * ring.variables[self.variable] ** (len(terms) - len(lower) - 1)
            remainder = ring.multiply(remainder, leading) - ring.multiply(shift, self.divisor.polynomial)
        return [system.without(self.factor).assuming(system.sign([remainder], ZERO))]


def _all(*parts: Formula) -> Formula:
    return Group(parts, every=True)


def _any(*parts: Formula) -> Formula:
    return Group(parts, every=False)


class Root(InVariable):
    """From a·x² + c = 0 with a ≠ 0, x is a square root, and the sign of A + B·x follows from A, B and A² − B²x²."""

    def apply(self, system: System) -> list[System]:
        ring, sign = system.ring, system.sign
        c, b, a = self.coefficients(system, 2)
        require(system.possible(self.factor) == ZERO and not system.pending)
        require(b.is_zero() and not system.signs(a) & ZERO)

        def rewrite(product: Product) -> Formula:
            whole, others = ring.one, []
            for factor, power in product.factors:
                if self.variable in factor.degrees:
                    whole = ring.multiply(whole, ring.power(factor.polynomial, power))
                else:
                    others += [factor.polynomial] * power
            terms = ring.coefficients(whole, self.variable)
            while len(terms) > 2:  # each pass multiplies the whole by a
                leading = terms.pop()
                terms = [ring.multiply(term, a) for term in terms]
                terms[-2] -= ring.multiply(leading, c)
                others.append(a)
            first, second = terms
            if first.is_zero() or second.is_zero():
                return sign([*others, first] if second.is_zero() else [*others, second, c, c], product.signs)
            norm = [a, ring.multiply(ring.power(first, 2), a) + ring.multiply(ring.power(second, 2), c)]

            def strictly(side: int) -> Formula:
                of_first, of_second = sign([*others, first], side), sign([*others, second], side)
                first_wins, second_wins = _all(of_first, sign(norm, POSITIVE)), _all(of_second, sign(norm, NEGATIVE))
                return _any(first_wins, second_wins, _all(of_first, of_second))

            zero = _any(sign(others, ZERO), _all(sign(norm, ZERO), sign([first, second], NON_POSITIVE)))
            return _any(*(strictly(BY_SIGN[side]) if side else zero for side in members(product.signs)))

        changed = system.rewritten(rewrite, Change(self.variable, Ratio(-c, a), root=True), system.may_vanish)
        return [changed.assuming(sign([a, c], NON_POSITIVE if self.variable in system.may_vanish else NEGATIVE))]


class Square(InVariable):
    """4a·p = (2a·x + b)² − (b² − 4ac) for p = a·x² + b·x + c, so a·p ≥ 0 unless the discriminant is positive."""

    def apply(self, system: System) -> list[System]:
        ring, sign, whole = system.ring, system.sign, self.factor.polynomial
        c, b, a = self.coefficients(system, 2)
        discriminant = [ring.multiply(b, b) - 4 * ring.multiply(a, c)]
        touching = _all(sign(discriminant, ZERO), sign([a, whole], ZERO))
        return [system.assuming(_any(sign(discriminant, POSITIVE), sign([a, whole], POSITIVE), touching))]


@record
class Means(Rule):
    """±p·(1 + Σx)ᵏ is a sum of AM–GM differences Σwᵢmᵢ − (Σwᵢ)·m and of positive terms, so ±p ≥ 0."""

    factor: Factor
    side: int
    multiplier: int
    circuits: tuple[tuple[Monomial, tuple[tuple[Monomial, Fraction], ...]], ...]

    def apply(self, system: System) -> list[System]:
        ring = system.ring
        terms = (term for mean, weights in self.circuits for term in (mean, *dict(weights)))
        require(all(len(term) == len(ring.variables) and min(term) >= 0 for term in terms))
        require(self.side in (1, -1) and self.multiplier >= 0)
        total = sum((ring.variables[i] for i in self.factor.degrees), ring.one)
        rest = self.side * ring.multiply(self.factor.polynomial, ring.power(total, self.multiplier))
        for mean, weights in self.circuits:
            centred = (sum(weight * (term[i] - power) for term, weight in weights) == 0 for i, power in enumerate(mean))
            require(all(centred) and all(weight > 0 for _, weight in weights))
            for term, weight in weights:
                rest -= ring.constant(weight) * (ring.monomial(term) - ring.monomial(mean))
        require(all(coefficient > 0 for coefficient in rest.coeffs()))
        signs = system.signs(rest) & ZERO | POSITIVE
        return [system.assuming(Product(((self.factor, 1),), signs if self.side > 0 else flipped(signs)))]


@record
class Line(Rule):
    """No value of one variable meets the facts that speak of it alone."""

    variable: int

    def apply(self, system: System) -> list[System]:
        require(not solutions_on_line(system, self.variable))
        return []


def solutions_on_line(system: System, variable: int, inside: Callable = lambda a, b: (a + b) / 2) -> list[Expr]:
    """A value from each cell on which the facts in this one variable hold: signs change only at their roots."""
    x, reals = Symbol("x"), Reals({})
    facts = [
        ([rational(c.leading_coefficient()) for c in system.ring.coefficients(factor.polynomial, variable)], signs)
        for factor, signs in system.facts.items()
        if set(factor.degrees) == {variable}
    ]
    roots = [root for coefficients, _ in facts for root in real_roots(coefficients) if reals.sign(root) > 0]
    ends = [(Fraction(0), Fraction(0)), *sorted(reals.enclosure(root, bits=200) for root in roots)]
    ends.append((ends[-1][1] + 2,) * 2)
    if any(left[1] >= right[0] for left, right in pairwise(ends)):
        raise OutOfReachError("two roots could not be separated")
    between = [Rational(inside(left[1], right[0])) for left, right in pairwise(ends)]
    conditions = [(Add(*(c * x**k for k, c in enumerate(coefficients))), signs) for coefficients, signs in facts]
    values = [*between, *[S.Zero] * (variable in system.may_vanish), *roots]
    return [v for v in values if all(BY_SIGN[Reals({x: v}).sign(expr)] & signs for expr, signs in conditions)]
