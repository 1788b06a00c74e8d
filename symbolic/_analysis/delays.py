"""The characteristic equation P(λ) + Q(λ)·exp(−λτ) = 0 of a model with one discrete delay.

A root iω needs F(ω²) = |P(iω)|² − |Q(iω)|² = 0. As τ grows, a pair crosses the axis there again and again, to the
right if F rises at ω² and to the left if it falls [CookeDriessche1986].
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, arb_poly
from sympy import Add, Dummy, Expr, S, Symbol

from symbolic._algebra.expressions import substitution
from symbolic._algebra.matrices import Rows, blocks, characteristic_coefficients, mapped
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.reals import Reals, isolate, precision
from symbolic._algebra.spectra import BITS
from symbolic._analysis.next_generation import jacobian_rows
from symbolic._analysis.terms import coefficients_in
from symbolic._errors import OutOfReachError
from symbolic._records import record

Polynomial = tuple[Expr, ...]
"""Coefficients, from the constant up."""


@record
class Lag:
    """The delay, and the part of the Jacobian that acts through it."""

    delay: Expr
    rows: Rows

    @staticmethod
    def of(rates: Mapping[Symbol, Expr], delay: Expr, delayed: Mapping[Symbol, Expr]) -> Lag:
        """``delayed`` gives what each of its symbols stands for at t − τ."""
        states = list(rates)
        outer = mapped(substitution(delayed), jacobian_rows(list(rates.values()), list(delayed)))
        columns = list(zip(*jacobian_rows(list(delayed.values()), states), strict=True))
        rows = (tuple(Add(*(a * b for a, b in zip(row, own, strict=True))) for own in columns) for row in outer)
        return Lag(delay, tuple(rows))

    def mapped(self, function: Callable[[Expr], Expr]) -> Lag:
        return Lag(function(self.delay), mapped(function, self.rows))


@dataclass(frozen=True)
class QuasiPolynomial:
    """Σ parts[k](λ)·exp(−kλτ). The first part is monic, and of the highest degree."""

    parts: tuple[Polynomial, ...]

    def mapped(self, function: Callable[[Expr], Expr]) -> QuasiPolynomial:
        return QuasiPolynomial(mapped(function, self.parts))

    def coefficients(self, lag: Expr) -> Polynomial:
        """Those of the powers of λ, with ``lag`` for exp(−λτ)."""
        return tuple(Add(*(c * lag**k for k, c in enumerate(column))) for column in zip(*self.parts, strict=True))

    def frequency_polynomial(self) -> Polynomial:
        """F, in ω²."""
        if len(self.parts) > 2:
            raise OutOfReachError("the characteristic equation has a power of exp(−λτ), and so no such polynomial")
        size = len(self.parts[0])

        def squared(p: Polynomial, k: int) -> Expr:
            return Add(*((-1) ** (i + k) * p[i] * p[2 * k - i] for i in range(size) if 0 <= 2 * k - i < size))

        return tuple(Add(*((-1) ** n * squared(p, k) for n, p in enumerate(self.parts))) for k in range(size))

    def crossings(self, reals: Reals) -> Iterator[tuple[Any, Any, int]]:
        """For each frequency, as balls: ω, the least ωτ at which iω is a root, and the direction of the crossing."""
        if len(self.parts) == 1:
            return
        F = self.frequency_polynomial()
        lowest = next(k for k, c in enumerate(F) if reals.sign(c))
        values = [[arb_of(reals, c) for c in own] for own in (F[lowest:], *self.parts)]
        found = []
        with precision(BITS):
            for root in isolate(values[0], BITS) if len(values[0]) > 1 else ():
                if not root.imag.is_zero() or root.real < 0:
                    continue
                omega, slope = root.real.sqrt(), arb_poly(values[0]).derivative()(root.real)
                p, q = (sum((c * acb(0, omega) ** k for k, c in enumerate(own)), acb(0)) for own in values[1:])
                angle = arb.pi() + (q / p).arg()
                if not (angle > 0 and angle < 2 * arb.pi() and angle.rad() < 1e-50) or slope.contains(0):
                    raise OutOfReachError("a root lies on the imaginary axis without delay, or only touches it")
                found.append((omega, angle, 1 if slope > 0 else -1))
        yield from found

    def growing_roots(self, reals: Reals, delay: Expr) -> int:
        """How many have a positive real part. None may lie on the axis."""
        undelayed, tau = [arb_of(reals, c) for c in self.coefficients(S.One)], arb_of(reals, delay)
        crossings = list(self.crossings(reals))
        with precision(BITS):
            sides = [root.real for root in isolate(undelayed, BITS)]
            turns = [((omega * tau - angle) / (2 * arb.pi())).floor().unique_fmpz() for omega, angle, _ in crossings]
        if any(side.contains(0) for side in sides) or any(turn is None for turn in turns):
            raise OutOfReachError("a root lies on the imaginary axis, where it decides nothing")
        crossed = sum(2 * way * (int(turn) + 1) for turn, (_, _, way) in zip(turns, crossings, strict=True))
        return sum(side > 0 for side in sides) + crossed


def arb_of(reals: Reals, expr: Expr) -> Any:
    value = reals.value(expr, BITS) if reals.sign(expr) else 0
    with precision(BITS):
        return arb(value)


def quasi_polynomials(jacobian: Rows, lagged: Rows) -> list[QuasiPolynomial]:
    """One for each diagonal block. ``lagged`` is the part of the Jacobian that acts through the delay."""
    lag = Dummy("lag")
    rows = tuple(
        tuple(j - b + lag * b for j, b in zip(*pair, strict=True)) for pair in zip(jacobian, lagged, strict=True)
    )
    return [_by_powers(characteristic_coefficients(block), lag) for block in blocks(rows)]


def _by_powers(coefficients: Sequence[Expr], lag: Symbol) -> QuasiPolynomial:
    columns = [coefficients_in(c, lag) for c in coefficients]
    parts = [tuple(own[k] if k < len(own) else S.Zero for own in columns) for k in range(max(map(len, columns)))]
    while all(map(is_zero, parts[-1])):
        parts.pop()
    return QuasiPolynomial(tuple(parts))
