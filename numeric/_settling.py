"""Deciding that a run has settled, and on what.

A fractional solution nears a hyperbolic equilibrium like t^−β. So the states are sampled each time that t^β has at
least doubled, and that leading term is removed by Richardson extrapolation. A run has settled when

1. the extrapolated samples converge, with the rest of their geometric series within the tolerance;
2. a Newton step on f = 0 from their limit is within the tolerance too, which a slow drift fails;
3. no eigenvalue there is unstable, which a pause beside a saddle fails (as between two waves of an epidemic).

The third uses Matignon's criterion: an eigenvalue μ of (I − aJ)⁻¹bJ is unstable if |arg μ| < βπ/2. With several
orders it takes the lowest. This is numerical evidence, not a proof.
"""

from __future__ import annotations

import math

import numpy as np

from numeric._arithmetic import Array, floats
from numeric._outcome import Outcome
from numeric._path import Path
from numeric._problem import Problem

_MOST_SAMPLES = 480


class Settling:
    """Watches one run. Once it has returned `SETTLED`, `values` and `errors` hold the limit."""

    values: Array
    errors: Array

    def __init__(self, problem: Problem, digits: float) -> None:
        self._problem, self._tolerance = problem, 10.0**-digits
        self._order = min(operator.order for _, operator in problem.groups)
        self._stride = math.ceil(1 / self._order)
        self._samples: list[Array] = []
        self._limits: list[Array] = []
        self._due: int | None = None
        self.peaks = np.array([abs(float(problem.initial[state])) for state in problem.moving])

    def __call__(self, path: Path) -> Outcome | None:
        step = path.steps[-1]
        latest = step.values[:, -1]
        self.peaks = np.maximum(self.peaks, np.abs(floats(latest)))
        if (step.position + 1).bit_count() != 1:
            return None
        octave = step.level + step.position.bit_length()
        if self._due is not None and octave < self._due:
            return None
        self._due = octave + self._stride
        if self._order == 1:
            self._limits.append(latest)
        elif self._samples:
            number = path.nodes.arithmetic.number
            self._limits.append(latest + (latest - self._samples[-1]) / (2 ** number(self._order * self._stride) - 1))
        self._samples.append(latest)
        if len(self._limits) >= 3 and self._settled(path):
            return Outcome.SETTLED
        return Outcome.DID_NOT_SETTLE if len(self._samples) > _MOST_SAMPLES else None

    def _settled(self, path: Path) -> bool:
        first, second, values = self._limits[-3:]
        earlier, change = np.abs(floats(second - first)), np.abs(floats(values - second))
        sizes = np.abs(floats(values))
        if (change > self._tolerance * self.peaks).any():
            return False
        noise = 8 * (path.steps[-1].error + path.nodes.arithmetic.epsilon * sizes)
        ratio = np.minimum(change / (earlier + noise + 1e-300), 0.97)
        # One small change may be chance, so the one before it counts too.
        spread = np.maximum(change, earlier * (1e-3 if self._order == 1 else 0.25))
        errors = spread * np.maximum(1, 2 * ratio / (1 - ratio)) + noise
        vanishing = sizes <= 2 * errors
        allowed = self._tolerance * np.where(vanishing, self.peaks, sizes)
        if (errors > allowed).any():
            return False
        latest, before = (np.abs(floats(sample)) for sample in self._samples[:-3:-1])
        if (vanishing & (latest > before + noise)).any():
            return False

        field = self._problem.field(path.nodes.arithmetic)
        point = path.nodes.arithmetic.array(np.where(vanishing, 0.0, values))[:, None]
        rates, jacobian = floats(field(None, point))[:, 0], field.jacobian(None, point)[..., 0]
        if not np.isfinite(rates).all():
            # The equations are undefined where the vanishing states are exactly zero.
            point = self._samples[-1][:, None]
            rates, jacobian = floats(field(None, point))[:, 0], field.jacobian(None, point)[..., 0]
        if not np.isfinite(rates).all():
            return False
        scale = allowed / self._tolerance + 1e-300
        rows = np.abs(jacobian).dot(scale) + field.magnitude(None, point)[:, 0] + 1e-300
        scaled = jacobian * scale / rows[:, None]
        distance = np.linalg.lstsq(scaled, rates / rows, rcond=1e-13)[0]
        leftover = scaled.dot(distance) - rates / rows
        if max(np.abs(distance).max(), np.abs(leftover).max()) > self._tolerance or self._unstable(jacobian):
            return False
        self.values = point[:, 0]
        self.errors = errors + np.abs(floats(values - self.values)) + np.abs(distance) * scale
        return True

    def _unstable(self, jacobian: Array) -> bool:
        operators = [op for rows, op in self._problem.groups for _ in range(rows.start, rows.stop)]
        instant, weight = (np.array([[float(op[part])] for op in operators]) for part in (1, 2))
        try:
            eigenvalues = np.linalg.eigvals(
                np.linalg.solve(np.eye(len(jacobian)) - instant * jacobian, weight * jacobian)
            )
        except np.linalg.LinAlgError:
            return True
        # The point is known only to the tolerance, so an eigenvalue that close to zero has no sign.
        significant = np.abs(eigenvalues) > max(self._tolerance, 1e-13) * np.abs(eigenvalues).max()
        return bool((significant & (np.abs(np.angle(eigenvalues)) < self._order * math.pi / 2 - 1e-9)).any())
