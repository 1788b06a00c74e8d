"""Polynomials and rational functions over the rationals, with a bound on the work spent on them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, Symbol

from symbolic._errors import OutOfReachError, UndefinedError

Polynomial = Any
"""A ``flint.fmpq_mpoly``."""

MOST_TERMS = 150_000
MOST_TERMS_TO_FACTOR = 3_000
MOST_DEGREE_TO_FACTOR = 120


class Ratio(NamedTuple):
    top: Polynomial
    bottom: Polynomial


def rational(number: Any) -> Rational:
    return Rational(int(number.p), int(number.q))


class Factor:
    """A monic polynomial that its ring keeps once, so that identity is equality. Irreducible unless very large."""

    def __init__(self, polynomial: Polynomial, degrees: Sequence[int]) -> None:
        self.polynomial = polynomial
        self.size = len(polynomial)
        self.degrees = {variable: int(degree) for variable, degree in enumerate(degrees) if degree}
        self._vanishes: dict[frozenset[int], bool] = {}

    def __repr__(self) -> str:
        return str(self.polynomial)

    @cached_property
    def has_positive_terms_only(self) -> bool:
        return min(self.polynomial.coeffs()) > 0

    def vanishes_with(self, variables: frozenset[int]) -> bool:
        """Whether it is zero once all of ``variables`` are."""
        variables = variables.intersection(self.degrees)
        if variables not in self._vanishes:
            self._vanishes[variables] = bool(variables) and self.polynomial.subs(dict.fromkeys(variables, 0)).is_zero()
        return self._vanishes[variables]


class Factored(NamedTuple):
    """A polynomial up to a positive constant."""

    sign: int
    factors: tuple[tuple[Factor, int], ...]


class Ring:
    """Polynomials in ``count`` variables. Work is counted in operations on terms, so a bound gives repeatable results."""

    def __init__(self, count: int, *, work: int = 30_000_000) -> None:
        self._context = fmpq_mpoly_ctx.get(("x", max(count, 1)), "degrevlex")
        self.variables = self._context.gens()
        self.one = self._context.constant(1)
        self.work_left = work
        self._factors: dict[tuple[Any, ...], list[Factor]] = {}
        self._factored: dict[Factor, Factored] = {}

    def constant(self, number: Any) -> Polynomial:
        return self._context.constant(fmpq(number.numerator, number.denominator))

    def monomial(self, exponents: Sequence[int]) -> Polynomial:
        return self._context.term(1, tuple(exponents))

    def spend(self, work: int) -> None:
        if work > self.work_left:
            raise OutOfReachError("the polynomials grew past the size bound")
        self.work_left -= work

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self.spend(len(left) * len(right) + 10)
        product = left * right
        if len(product) > MOST_TERMS:
            raise OutOfReachError("the polynomials grew past the size bound")
        return product

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        if len(base) == 1:
            return base**exponent
        result = self.one
        for _ in range(exponent):
            result = self.multiply(result, base)
        return result

    def _gcd(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if left.is_one() or right.is_one():
            return self.one
        self.spend(5 * (len(left) + len(right)))
        return left.gcd(right)

    def ratio(self, top: Polynomial, bottom: Polynomial) -> Ratio:
        if bottom.is_zero():
            raise UndefinedError("a denominator is zero")
        common = self._gcd(top, bottom)
        return Ratio(top / common, bottom / common)

    def add(self, left: Ratio, right: Ratio) -> Ratio:
        """The sum over the least common denominator, not yet in lowest terms."""
        if left.bottom == right.bottom:
            self.spend(len(left.top) + len(right.top))
            return Ratio(left.top + right.top, left.bottom)
        common = self._gcd(left.bottom, right.bottom)
        to_left, to_right = right.bottom / common, left.bottom / common
        top = self.multiply(left.top, to_left) + self.multiply(right.top, to_right)
        return Ratio(top, self.multiply(left.bottom, to_left))

    def times(self, left: Ratio, right: Ratio) -> Ratio:
        first, second = self.ratio(left.top, right.bottom), self.ratio(right.top, left.bottom)
        return Ratio(self.multiply(first.top, second.top), self.multiply(first.bottom, second.bottom))

    def reader(self, leaf: Callable[[Expr], Ratio]) -> Callable[[Expr], Ratio]:
        """A function from SymPy expressions to ratios; ``leaf`` reads whatever is not arithmetic."""
        done: dict[Expr, Ratio] = {}

        def read(expr: Expr) -> Ratio:
            if expr in done:
                return done[expr]
            if expr.is_Rational:
                result = Ratio(self.constant(expr), self.one)
            elif expr.is_Add or expr.is_Mul:
                result, *others = map(read, expr.args)
                for other in others:
                    result = self.add(result, other) if expr.is_Add else self.times(result, other)
                result = self.ratio(*result) if expr.is_Add else result
            elif expr.is_Pow and expr.exp.is_Integer:
                top, bottom = read(expr.base)[:: 1 if expr.exp.p > 0 else -1]
                if bottom.is_zero():
                    raise UndefinedError("a denominator is zero")
                result = Ratio(self.power(top, abs(expr.exp.p)), self.power(bottom, abs(expr.exp.p)))
            else:
                result = leaf(expr)
            done[expr] = result
            return result

        return read

    def coefficients(self, polynomial: Polynomial, variable: int) -> list[Polynomial]:
        """Those of 1, x, x², …"""
        found = []
        while not polynomial.is_zero():
            self.spend(2 * len(polynomial))
            found.append(polynomial.subs({variable: 0}))
            polynomial = (polynomial - found[-1]) / self.variables[variable]
        return found or [polynomial]

    def compose(self, polynomial: Polynomial, variable: int, value: Ratio) -> tuple[Polynomial, int]:
        """(q, d) such that the polynomial at ``value`` is q / value.bottomᵈ."""
        *lower, result = self.coefficients(polynomial, variable)
        scale = self.one
        for coefficient in reversed(lower):
            scale = self.multiply(scale, value.bottom)
            result = self.multiply(result, value.top) + self.multiply(coefficient, scale)
        return result, len(lower)

    def compose_ratio(self, ratio: Ratio, variable: int, value: Ratio) -> Ratio:
        (top, up), (bottom, down) = (self.compose(part, variable, value) for part in ratio)
        if not up and not down:
            return ratio
        extra = self.power(value.bottom, abs(up - down))
        if up > down:
            return self.ratio(top, self.multiply(bottom, extra))
        return self.ratio(self.multiply(top, extra), bottom)

    def keep(self, polynomial: Polynomial) -> Factor:
        """The one `Factor` that is a constant multiple of this polynomial."""
        polynomial = polynomial / polynomial.leading_coefficient()
        degrees = polynomial.degrees()
        similar = self._factors.setdefault((len(polynomial), degrees), [])
        for factor in similar:
            if factor.polynomial == polynomial:
                return factor
        similar.append(Factor(polynomial, degrees))
        return similar[-1]

    def factor(self, polynomial: Polynomial) -> Factored:
        if polynomial.is_zero():
            return Factored(0, ())
        sign = 1 if polynomial.leading_coefficient() > 0 else -1
        if polynomial.is_constant():
            return Factored(sign, ())
        self.spend(10 * len(polynomial) + 300)
        whole = self.keep(polynomial)
        if whole not in self._factored:
            self._factored[whole] = Factored(1, tuple(self._split(whole)))
        return Factored(sign, self._factored[whole].factors)

    def _split(self, whole: Factor) -> list[tuple[Factor, int]]:
        content = whole.polynomial.term_content()
        found = [(self.keep(self.variables[i]), int(degree)) for i, degree in enumerate(content.degrees()) if degree]
        rest = whole.polynomial / content
        if rest.is_constant():
            return found
        if 1 in (degrees := rest.degrees()):  # then only what its two coefficients share can split off
            common = self._gcd(*self.coefficients(rest, degrees.index(1)))
            return [*found, *self.factor(common).factors, (self.keep(rest / common), 1)]
        if len(rest) > MOST_TERMS_TO_FACTOR or rest.total_degree() > MOST_DEGREE_TO_FACTOR:
            return [*found, (self.keep(rest), 1)]
        self.spend(200 * len(rest))
        parts = [(self.keep(part), int(times)) for part, times in rest.factor()[1]]
        return found + sorted(parts, key=lambda part: (part[0].size, tuple(part[0].degrees.items())))

    def expression(self, polynomial: Polynomial, meanings: Sequence[Expr]) -> Expr:
        """The polynomial in SymPy, expanded, with ``meanings`` for the variables."""
        self.spend(300 * len(polynomial))
        return Add(
            *(
                Mul(rational(coefficient), *(meanings[i] ** int(power) for i, power in enumerate(powers) if power))
                for powers, coefficient in polynomial.terms()
            )
        )

    def product(self, ratio: Ratio, meanings: Sequence[Expr]) -> Expr:
        """The ratio in SymPy, factored."""
        parts = [rational(ratio.top.leading_coefficient() / ratio.bottom.leading_coefficient())]
        for polynomial, side in zip(ratio, (1, -1), strict=True):
            for factor, power in self.factor(polynomial).factors:
                content, whole = self.expression(factor.polynomial, meanings).as_content_primitive()
                parts += [content ** (side * power), whole ** (side * power)]
        return Mul(*parts)


class Atoms:
    """A ring whose variables are the symbols of some expressions, and whatever else in them is not arithmetic."""

    def __init__(self, exprs: Sequence[Expr], *, first: Sequence[Symbol] = (), work: int = 30_000_000) -> None:
        found: dict[Expr, None] = dict.fromkeys(first)
        seen: set[Expr] = set()
        stack = list(exprs)[::-1]
        while stack:
            expr = stack.pop()
            if expr not in seen and not expr.is_Rational:
                seen.add(expr)
                if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
                    stack.extend(reversed(expr.args))
                else:
                    found[expr] = None
        self.meanings = list(found)
        self.index = {atom: i for i, atom in enumerate(found)}
        self.ring = Ring(len(found), work=work)
        self.read = self.ring.reader(lambda atom: Ratio(self.ring.variables[self.index[atom]], self.ring.one))

    def expression(self, polynomial: Polynomial) -> Expr:
        return self.ring.expression(polynomial, self.meanings)

    def product(self, ratio: Ratio) -> Expr:
        return self.ring.product(ratio, self.meanings)


def factored(expr: Expr) -> Expr:
    """The expression in lowest terms and factored, or as it is where that is too much work."""
    try:
        atoms = Atoms([expr], work=1_500_000)
        return atoms.product(atoms.read(expr))
    except (OutOfReachError, UndefinedError):
        return expr


def is_zero(expr: Expr) -> bool:
    """Whether plain algebra shows that the expression is identically zero."""
    try:
        return expr == 0 or Atoms([expr], work=3_000_000).read(expr).top.is_zero()
    except (OutOfReachError, UndefinedError):
        return False
