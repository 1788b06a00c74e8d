"""Looks for an AM–GM certificate: each negative term is the geometric mean of positive terms that outweigh it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from symbolic._algebra.polynomials import Factor, Ring
from symbolic._deciding.rules import Means

MOST_TERMS = 1_500
MOST_WEIGHTS = 12_000


def find_means(ring: Ring, factor: Factor, side: int, multiplier: int) -> Means | None:
    """Weights by linear programming. They are only a proposal until the rule has checked them."""
    total = sum((ring.variables[i] for i in factor.degrees), ring.one)
    if factor.size * len(total) ** multiplier > MOST_TERMS:
        return None
    polynomial = side * factor.polynomial * total**multiplier
    ring.spend(300 * len(polynomial))
    monomials = np.array(polynomial.monoms(), dtype=int)
    exact = [Fraction(int(c.p), int(c.q)) for c in polynomial.coeffs()]
    scale = min(map(abs, exact))
    if sum(exact) < 0 or max(map(abs, exact)) > 10**9 * scale:
        return None
    coefficients = np.array([float(c / scale) for c in exact])
    gains, losses = np.flatnonzero(coefficients > 0), np.flatnonzero(coefficients < 0)
    pairs = [(k, gain) for k, loss in enumerate(losses) for gain in _usable(monomials, gains, int(loss))]
    if len({k for k, _ in pairs}) < len(losses) or not 0 < len(pairs) <= MOST_WEIGHTS:
        return None
    ring.spend(200 * len(pairs))

    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    which, term = np.array(pairs).T
    columns, width = np.arange(len(pairs)), monomials.shape[1] + 1
    offsets = np.column_stack([np.ones(len(pairs)), monomials[term] - monomials[losses[which]]])
    rows = which[:, None] * width + np.arange(width)
    balance = coo_array((offsets.ravel(), (rows.ravel(), np.repeat(columns, width))), (len(losses) * width, len(pairs)))
    wanted = np.zeros(len(losses) * width)
    wanted[::width] = -coefficients[losses]
    spent = coo_array((np.ones(len(pairs)), (term, columns)), (len(monomials), len(pairs)))
    found = linprog(np.zeros(len(pairs)), spent, np.maximum(coefficients, 0), balance, wanted, method="highs-ds")
    if not found.success:
        return None
    weights = [Fraction(weight).limit_denominator(5_000) * scale for weight in found.x]
    circuits = tuple(
        (
            tuple(monomials[loss].tolist()),
            tuple((tuple(monomials[term[i]].tolist()), weights[i]) for i in columns[which == k] if weights[i] > 0),
        )
        for k, loss in enumerate(losses)
    )
    return Means(factor, side, multiplier, circuits)


def _usable(monomials: np.ndarray, gains: np.ndarray, loss: int) -> np.ndarray:
    """The positive terms that lie on every coordinate face of their hull that the negative term is on."""
    mean = monomials[loss]
    while len(gains):
        low, high = monomials[gains].min(axis=0), monomials[gains].max(axis=0)
        if (mean < low).any() or (mean > high).any():
            return gains[:0]
        tight = (mean == low) | (mean == high)
        kept = gains[(monomials[gains][:, tight] == mean[tight]).all(axis=1)]
        if len(kept) == len(gains):
            break
        gains = kept
    return gains
