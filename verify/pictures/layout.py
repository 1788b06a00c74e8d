"""Places a diagram's boxes, arrows and labels so that they keep out of each other's way. Points are complex numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

MOST_COLUMNS = 4


def grid(count: int, edges: Sequence[tuple[int, int]]) -> Any:
    """A cell for each node: the best of a few local searches for short edges that run rightward and do not cross."""
    columns = min(count, max(MOST_COLUMNS, math.ceil(count**0.5)))
    rows = math.ceil(count / columns) + 1
    cells = np.array([complex(x, -y) for y in range(rows) for x in range(columns)])
    ends = np.array(edges, dtype=int).reshape(-1, 2)
    best, shuffler = [], np.random.RandomState(0)  # this generator's stream is frozen across NumPy's versions
    for attempt in range(max(1, min(12, 100 // count))):
        places = (shuffler.permutation(cells) if attempt else cells)[:count].copy()
        for _ in range(8):
            before = places
            for node in range(count):
                # Each row moves the node to another cell, and whatever was there to the node's old one.
                moves = np.where(places == cells[:, None], places[node], places)
                moves[:, node] = cells
                options = np.vstack([places, moves])
                costs = _costs(options, ends).round(6)
                places, cost = options[costs.argmin()], costs.min()
            if (places == before).all():
                break
        best.append((cost, attempt, places))
    places = min(best)[2]
    return np.unique(places.real, return_inverse=True)[1] + 1j * np.unique(places.imag, return_inverse=True)[1]


def _costs(places: Any, ends: Any) -> Any:
    start, along = places[:, ends[:, 0]], places[:, ends[:, 1]] - places[:, ends[:, 0]]
    # Each node in each edge's own frame, where the edge runs from 0 to 1.
    seen = (places[:, None, :] - start[:, :, None]) / along[:, :, None]
    through = (np.abs(seen.imag * np.abs(along)[:, :, None]) < 0.3) & (np.abs(seen.real - 0.5) < 0.49)
    parts = seen.imag[:, :, ends[:, 0]] * seen.imag[:, :, ends[:, 1]] < -1e-9
    crossings = (parts & parts.transpose(0, 2, 1)).sum(axis=(1, 2)) / 2
    backward = np.where(ends[:, 0] < ends[:, 1], 0.6, 0.1) * (1 - np.sign(along.real))
    lengths = (np.abs(along) ** 1.5 + backward).sum(axis=1)
    tidiness = 0.5 * np.ptp(places.imag, axis=1) + 0.4 * places[:, 0].real - 0.02 * places.imag.sum(axis=1)
    return lengths + 4 * through.sum(axis=(1, 2)) + 3 * crossings + tidiness


class Sheet:
    """What has been drawn so far, as a cloud of points, in inches."""

    def __init__(self) -> None:
        self.points: Any = np.empty(0, dtype=complex)

    def add(self, points: Any) -> None:
        self.points = np.concatenate([self.points, points])

    def crowding(self, points: Any, room: float = 0.13) -> float:
        """How far some new points intrude on the old ones."""
        nearest = np.abs(points[:, None] - self.points).min(axis=1, initial=room)
        return round(float(((1 - nearest / room) ** 2).sum()), 6)


def patch(centre: complex, size: complex) -> Any:
    """Points that fill a rectangle."""
    across, up = (np.linspace(-side / 2, side / 2, 2 + int(side / 0.07)) for side in (size.real, size.imag))
    return (centre + across[:, None] + 1j * up).ravel()


def arc(start: complex, end: complex, bend: float, box: complex) -> Any:
    """Points of a parabola between two centres, less those within a box at either end."""
    t = np.linspace(0, 1, 40 + int(30 * abs(end - start)))
    return outside(start + (end - start) * (t + 4j * bend * t * (1 - t)), (start, end), box)


def outside(points: Any, centres: Sequence[complex], box: complex) -> Any:
    offsets = points[:, None] - np.array(centres)
    return points[((np.abs(offsets.real) > box.real / 2) | (np.abs(offsets.imag) > box.imag / 2)).all(axis=1)]


def beside(point: complex, direction: complex, size: complex) -> complex:
    """The centre of a label that clears a line through the point, on the side that ``direction`` points to."""
    direction /= abs(direction)
    return point + direction * (0.05 + (abs(direction.real) * size.real + abs(direction.imag) * size.imag) / 2)
