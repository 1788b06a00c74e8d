"""The jump at t = 0 under a Caputo–Fabrizio or Atangana–Baleanu derivative."""

from __future__ import annotations

import numpy as np

from numeric._arithmetic import Array
from numeric._field import Field


def after_jump(field: Field, initial: Array, instant: Array) -> Array | None:
    """Solve y = y₀ + a·f(0, y) in float64, for columns y₀ and a.

    Of several roots, this takes the one that y₀ turns into as a grows from zero. Where that branch ends, it takes
    the root that Newton's method finds from y₀, if there is one.
    """
    reached, stride, point = 0.0, 1.0, initial
    for _ in range(400):
        share = min(1.0, reached + stride)
        root = _root(field, initial, share * instant, point, on_branch=True)
        if root is None:
            stride /= 4
            if stride < 1e-14:
                break
        elif share == 1:
            return root
        else:
            reached, stride, point = share, 2 * stride, root
    return _root(field, initial, instant, initial, on_branch=False)


def _root(field: Field, initial: Array, instant: Array, point: Array, *, on_branch: bool) -> Array | None:
    time = np.zeros(1)
    for _ in range(8 if on_branch else 60):
        matrix = np.eye(len(point)) - instant * field.jacobian(time, point)[..., 0]
        try:
            if on_branch:
                # A real eigenvalue that has passed through zero marks another branch.
                eigenvalues = np.linalg.eigvals(matrix)
                if ((eigenvalues.real <= 0) & (np.abs(eigenvalues.imag) < 1e-6)).any():
                    return None
            change = np.linalg.solve(matrix, initial + instant * field(time, point) - point)
        except np.linalg.LinAlgError:
            return None
        point = point + change
        if (np.abs(change) <= 1e-9 * np.abs(point) + 1e-14 * np.abs(point).max()).all():
            return point
    return None
