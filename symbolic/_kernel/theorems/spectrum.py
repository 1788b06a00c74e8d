"""The linear stability criterion of each derivative, as a condition on a matrix.

- Caputo, order α [Matignon1996]: stable if every eigenvalue has |arg λ| > απ/2, unstable if one has less. Order 1 is
  the ordinary case. Unequal rational orders pᵢ/m reduce to order 1/m, with each state replaced by a chain of pᵢ.
- Caputo–Fabrizio: the Laplace transform has poles at s = αλ/(M − (1 − α)λ), which must have Re s < 0.
- Atangana–Baleanu: the same expression is s^α, and must lie in Matignon's sector.

An eigenvalue on the boundary decides nothing about a nonlinear model. Nor does one whose real part is M/(1 − α) or
more, under the two non-singular kernels. It passes the test above, but a solution first jumps by the factor
M/(M − (1 − α)λ), to the far side of the equilibrium: to negative states, or away from it if they are to stay positive.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sympy import Expr, Rational, S

from symbolic._algebra.matrices import Rows, blocks, characteristic_coefficients, mapped
from symbolic._algebra.reals import Reals
from symbolic._algebra.spectra import eigenvalue_balls, is_off_right_half_plane, sector_sides
from symbolic._analysis.hurwitz import hurwitz_quantities
from symbolic._errors import OutOfReachError
from symbolic._kernel.conditions import Condition
from symbolic._records import record

MOST_CHAINED = 80
JUMPS = (
    "it allows an eigenvalue above M/(1 − α). That passes the Laplace test of this derivative, but only because the "
    "linearised solution jumps to the far side of the equilibrium at time 0, so the eigenvalues decide nothing"
)


@record
class Spectrum(Condition):
    rows: Rows
    stable: bool
    sector: Expr = S.One
    memory: Expr = S.Zero
    normalisation: Expr = S.One
    sharp: bool = False
    """Whether the imaginary axis counts as not stable, as it does for a linear system of order 1."""

    @staticmethod
    def of(rows: Rows, stable: bool, derivative: str, order: Expr, normalisation: Expr, *, sharp: bool) -> Spectrum:
        if derivative in ("ordinary", "caputo"):
            return Spectrum(rows, stable, order, sharp=sharp)
        return Spectrum(rows, stable, S.One if derivative == "caputo-fabrizio" else order, 1 - order, normalisation)

    def negated(self) -> Condition:
        return replace(self, stable=not self.stable)

    def mapped(self, function: Callable[[Expr], Expr]) -> Condition:
        sector, memory, normalisation = map(function, (self.sector, self.memory, self.normalisation))
        return Spectrum(mapped(function, self.rows), self.stable, sector, memory, normalisation, self.sharp)

    def expressions(self) -> Iterator[Expr]:
        yield from (entry for row in self.rows for entry in row if entry is not S.Zero)
        yield from (self.sector, self.memory, self.normalisation)

    def _jumps_away(self, reals: Reals) -> bool:
        if self.memory == 0 or not reals.sign(self.memory):
            return False
        limit = reals.enclosure(self.normalisation / self.memory)[0]
        return not all(ball.real * limit.denominator < limit.numerator for ball in eigenvalue_balls(self.rows, reals))

    def holds(self, reals: Reals) -> bool:
        sides = sector_sides(self.rows, reals, sector=self.sector, memory=self.memory, normalisation=self.normalisation)
        if max(sides) < 0 and self._jumps_away(reals):
            raise OutOfReachError(JUMPS)
        if max(sides) != 0:
            return (max(sides) < 0) == self.stable
        if self.sharp and not reals.sign(self.sector - 1):
            quantities = (
                q for block in blocks(self.rows) for q in hurwitz_quantities(characteristic_coefficients(block))
            )
            return all(reals.sign(quantity) > 0 for quantity in quantities) == self.stable
        raise OutOfReachError("an eigenvalue lies on the boundary of the stable region, where it decides nothing")


@record
class Marginal(Spectrum):
    """No eigenvalue is zero or to the right of the imaginary axis, which is stable at every Caputo order below 1."""

    def mapped(self, function: Callable[[Expr], Expr]) -> Condition:
        return replace(self, rows=mapped(function, self.rows))

    def holds(self, reals: Reals) -> bool:
        return is_off_right_half_plane(self.rows, reals) == self.stable


def chained(rows: Rows, orders: Sequence[Expr]) -> tuple[Rows, Expr]:
    """A system of one order with the same characteristic roots as one of unequal rational Caputo orders."""
    common = math.lcm(*(order.q for order in orders))
    lengths = [int(order * common) for order in orders]
    if sum(lengths) > MOST_CHAINED:
        raise OutOfReachError("the orders are unequal, with too large a common denominator")
    starts = [sum(lengths[:i]) for i in range(len(orders))]
    grown = [[S.One if j == i + 1 else S.Zero for j in range(sum(lengths))] for i in range(sum(lengths))]
    for row, start, length in zip(rows, starts, lengths, strict=True):
        entries = dict(zip(starts, row, strict=True))
        grown[start + length - 1] = [entries.get(j, S.Zero) for j in range(sum(lengths))]
    return tuple(map(tuple, grown)), Rational(1, common)
