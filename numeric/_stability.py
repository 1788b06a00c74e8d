"""How fast small disturbances grow, from the Jacobian at one point.

Linearised, y = y₀ + a·f + b·Iᵝf is a Caputo system with the matrix (I − aJ)⁻¹bJ. By Matignon's criterion an eigenvalue
μ of it is unstable if |arg μ| < βπ/2, and then grows like exp(μ^(1/β)·t). With several orders the lowest is taken,
which is a heuristic.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from numeric._arithmetic import Array
from numeric._problem import Problem


class Spectrum(NamedTuple):
    growth: float
    """The largest modulus of an unstable eigenvalue, or 0."""
    margin: float
    """The distance from the eigenvalues to the unstable sector."""


def spectrum(problem: Problem, jacobian: Array, negligible: float) -> Spectrum:
    """An eigenvalue below `negligible` times the largest has no reliable sign, and does not count as unstable."""
    try:
        if problem.instantaneous:
            instant, weight = problem.column("instant"), problem.column("weight")
            jacobian = np.linalg.solve(np.eye(len(jacobian)) - instant * jacobian, weight * jacobian)
        eigenvalues = np.linalg.eigvals(jacobian).tolist()
    except np.linalg.LinAlgError:
        return Spectrum(math.inf, 0.0)
    edge, least = float(problem.lowest_order) * math.pi / 2, negligible * max(map(abs, eigenvalues))
    polar = [(abs(x), abs(math.atan2(x.imag, x.real)) - edge) for x in eigenvalues]
    return Spectrum(
        max((size for size, angle in polar if size > least and angle < -1e-9), default=0.0),
        min(size * math.sin(min(max(angle, 0), math.pi / 2)) for size, angle in polar),
    )
