"""The Radau IIA nodes on [0, 1], and the matrices that act on values at them.

Values lie along the last axis of an array, so every matrix here multiplies from the right.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import arb, arb_mat
from numpy.polynomial import legendre

from numeric._arithmetic import Arithmetic, Array, Packed, ball, floats, unpack

_PREDICTOR_TERMS = 5


class Nodes:
    def __init__(self, count: int, arithmetic: Arithmetic) -> None:
        self.count, self.arithmetic = count, arithmetic
        with arithmetic.active(32):
            x = _radau_roots(count, arithmetic.bits)
            self.points = arithmetic.array([(root + 1) / 2 for root in x])
            self.weights = arithmetic.array([(1 + root) / 2 / (count * root.legendre_p(count - 1)) ** 2 for root in x])
            self._barycentric = arithmetic.array([(1 + root) / root.legendre_p(count - 1) for root in x])
        self.rough = floats(self.points)

    def interpolation(self, points: Array) -> Array:
        """The matrix from values at the nodes to values at `points`, by the barycentric formula."""
        gaps = points - self.points[:, None]
        gaps[gaps == 0] = 1e-250
        terms = self._barycentric[:, None] / gaps
        return self.arithmetic.array(terms / terms.sum(axis=0))

    @cached_property
    def differentiation(self) -> Packed:
        gaps = self.points - self.points[:, None]
        np.fill_diagonal(gaps, 1)
        matrix = self._barycentric[:, None] / self._barycentric / gaps
        np.fill_diagonal(matrix, 0)
        np.fill_diagonal(matrix, -matrix.sum(axis=0))
        return self.arithmetic.pack(matrix)

    @cached_property
    def _coefficients(self) -> Array:
        """To Legendre coefficients. The quadrature is exact to degree 2·count − 2, which is just enough."""
        x = 2 * self.points - 1
        columns = [x * 0 + 1, x]
        for n in range(2, self.count):
            columns.append(self.arithmetic.array(((2 * n - 1) * x * columns[-1] - (n - 1) * columns[-2]) / n))
        return np.array([(2 * n + 1) * self.weights * column for n, column in enumerate(columns)]).T

    @cached_property
    def tail(self) -> Packed:
        """To the last two Legendre coefficients. The second guards against a last one that vanishes by symmetry."""
        return self.arithmetic.pack(self._coefficients[:, -2:] * np.array([0.25, 1]))

    @cached_property
    def origin(self) -> Packed:
        """To the value at the start of the step."""
        return self.arithmetic.pack(self.interpolation(self.arithmetic.array([0.0])))

    def _extrapolation(self, ratio: float) -> Array:
        terms = _PREDICTOR_TERMS
        ahead = legendre.legvander(1 + 2 * ratio * self.rough, terms - 1) - 1
        matrix = floats(self._coefficients[:, :terms]).dot(ahead.T)
        matrix[-1] += 1
        return matrix

    @cached_property
    def predictors(self) -> dict[int, Array]:
        """To a float64 guess at the next step's values, by the change in level."""
        return {change: self._extrapolation(2.0**change) for change in range(-3, 3)}

    @cached_property
    def _monomials(self) -> tuple[arb_mat, arb_mat]:
        with self.guarded():
            points = [arb(point) for point in self.points]
            powers = arb_mat([[point**k for point in points] for k in range(self.count)]).mid()
            # Solving the transpose gives an accurate left inverse, which is the side that it is used on.
            return powers, powers.transpose().solve(powers**0, algorithm="approx").transpose().mid()

    def guarded(self) -> Any:
        """The precision for work in the monomial basis, which loses up to 2.6 bits for each degree."""
        return self.arithmetic.active(3 * self.count + 16)

    def from_moments(self, moments: list[list[arb]]) -> Array:
        """Linear functionals of the nodal values, from what they give for each power of the variable (a row each)."""
        with self.guarded():
            product = self._monomials[1] * arb_mat(moments)
        with self.arithmetic.active():
            return self.arithmetic.array(unpack(product * 1))

    def integral(self, order: Fraction, grading: Fraction) -> Array:
        """Iᵅ on [0, 1] of a polynomial in u = t^γ, from and to its values where u is a node.

        It rests on Iᵅ t^p = Γ(p + 1)/Γ(p + 1 + α) · t^(p + α).
        """
        with self.guarded():
            alpha, gamma = ball(order), ball(grading)
            gains = np.array([(k * gamma + 1).gamma() / (k * gamma + 1 + alpha).gamma() for k in range(self.count)])
            lifts = np.array([arb(point) ** (alpha / gamma) for point in self.points])
            return self.from_moments((gains[:, None] * unpack(self._monomials[0]) * lifts).tolist())


@lru_cache(maxsize=16)
def radau(count: int, arithmetic: Arithmetic) -> Nodes:
    return Nodes(count, arithmetic)


@lru_cache(maxsize=16)
def transfer(source: Nodes, target: Nodes) -> Packed:
    """From values at one set of nodes to values at another, in the arithmetic of the first."""
    return source.arithmetic.pack(source.interpolation(source.arithmetic.array(target.points)))


def _radau_roots(count: int, bits: int) -> list[arb]:
    """The roots of Pₙ − Pₙ₋₁: the eigenvalues of the Jacobi matrix for the weight 1 − x, polished, and then 1."""
    k = np.arange(count - 1)
    beside = np.sqrt(k[1:] * (k[1:] + 1)) / (2 * k[1:] + 1)
    roots = []
    for guess in np.linalg.eigvalsh(np.diag(-1 / ((2 * k + 1) * (2 * k + 3))) + np.diag(beside, -1)):
        x, correct = arb(guess), 40
        while correct < bits + 16:
            high, low = x.legendre_p(count), x.legendre_p(count - 1)
            x, correct = (x - (high - low) * (1 + x) / (count * (high + low))).mid(), 2 * correct - 8
        roots.append(x)
    return [*roots, arb(1)]
