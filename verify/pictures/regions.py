"""Where an eigenvalue λ makes an equilibrium unstable, for each derivative.

Caputo (Matignon 1996): |arg λ| < απ/2. The other two ask the same of s = αλ/(M − (1 − α)λ): Atangana–Baleanu with the
angle απ/2, and Caputo–Fabrizio with π/2.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from symbolic import Model
from symbolic._records import record
from verify.pictures.picture import PictureError

NEGLIGIBLE = 1e-10


@record
class Region:
    angle: float
    memory: float = 0.0
    """1 − α for the derivatives with a bounded kernel, whose unstable region is bounded too."""
    normalisation: float = 1.0

    @staticmethod
    def of(model: Model, values: Mapping[Symbol, Expr]) -> Region:
        order, *others = {float(order.xreplace(values)) for order in model.orders.values()}
        if others:
            raise PictureError("the states have unequal orders, so no one region of the plane decides stability")
        if model.derivative in ("ordinary", "caputo"):
            return Region(order * np.pi / 2)
        angle = np.pi / 2 * (1 if model.derivative == "caputo-fabrizio" else order)
        return Region(angle, 1 - order, float(model.normalisation.xreplace(values)))

    def sides(self, eigenvalues: Any) -> Any:
        """1 for stable, −1 for unstable, and 0 where floats cannot tell. A spectrum lies along the last axis."""
        with np.errstate(all="ignore"):
            margin = np.abs(np.angle(eigenvalues / (self.normalisation - self.memory * eigenvalues))) - self.angle
        sizes = np.abs(eigenvalues)
        clear = (sizes > NEGLIGIBLE * sizes.max(axis=-1, keepdims=True)) & (np.abs(margin) > NEGLIGIBLE)
        return np.where(clear, np.sign(margin), 0)

    def outline(self, reach: float) -> Any:
        """The unstable region's boundary, as a polygon that is right within ``reach`` of the origin."""
        ray = np.exp(1j * self.angle)
        if self.memory:
            s = np.geomspace(min(reach, 1) * 1e-3, 1e4 / self.memory, 160) * ray
            upper = self.normalisation * s / (1 - self.memory + self.memory * s)
        else:
            upper = np.array([2 * reach * ray, 2 * reach * (ray + 1)])
        return np.concatenate([[0], upper, upper[::-1].conj(), [0]])


def spectra(entries: Any) -> Any:
    """The eigenvalues of square matrices whose entries run along the last axis; NaN where an entry is not finite."""
    size = round(entries.shape[-1] ** 0.5)
    finite = np.isfinite(entries).all(axis=-1, keepdims=True)
    found = np.linalg.eigvals(np.where(finite, entries, 0).reshape(*entries.shape[:-1], size, size))
    return np.where(finite, found.astype(complex), np.nan)
