"""Finds the values of some unknowns on which the most printed numbers agree. It only proposes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from verify.digits import Digits, decimal

Predict = Callable[[np.ndarray], np.ndarray]
"""From points (one a row) to the numbers that they give (one a column)."""

MOST_SUBSETS = 24
STARTS, NEWTON_STEPS, STEP = 24, 14, 1e-6
FARTHEST = 0.5
"""How far, relatively, an unknown is followed."""
EDGE = 1e-13
"""A float this near the end of a number's bounds may lie on either side of it."""
NO_COINCIDENCE = Fraction(1, 20_000)
"""In units of a round value's last digit. One value in 10,000 lies this near a round one by chance."""


def slopes(predict: Predict, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers at each point, and their derivatives by the logarithms of the unknowns."""
    count, size = points.shape
    shifts = np.exp(STEP * np.vstack([np.zeros(size), np.eye(size)]))
    values = predict((points[:, None] * shifts).reshape(-1, size)).reshape(count, size + 1, -1)
    return values[:, 0], np.swapaxes(values[:, 1:] - values[:, :1], 1, 2) / STEP


def linear_program(
    goal: np.ndarray, rows: np.ndarray, low: np.ndarray, high: np.ndarray, box: float
) -> np.ndarray | None:
    """The least of goal·x with low ≤ rows·x ≤ high and each |x| ≤ box."""
    from highspy import Highs, HighsModelStatus, HighsStatus

    scale = np.maximum(high - low, 1e-300)
    rows, low, high = rows / scale[:, None], low / scale, high / scale
    if not all(np.isfinite(part).all() for part in (rows, low, high)):
        return None
    count, size = rows.shape
    solver = Highs()
    solver.silent()
    solver.addVars(size, np.full(size, -box), np.full(size, box))
    solver.changeColsCost(size, np.arange(size), goal)
    columns = np.tile(np.arange(size), count)
    added = solver.addRows(count, low, high, rows.size, size * np.arange(count), columns, rows.ravel())
    solver.run()
    solved = added != HighsStatus.kError and solver.getModelStatus() == HighsModelStatus.kOptimal
    return np.array(solver.getSolution().col_value) if solved else None


def _solutions(predict: Predict, targets: np.ndarray, size: int) -> Iterator[list[np.ndarray]]:
    """For one choice after another of as many numbers as there are unknowns, the new points that meet them exactly."""
    cloud = 10.0 ** np.random.default_rng(0).uniform(-9, 9, (1500 * size, size))
    cloud[::2] **= 1 / 3
    misses = np.arcsinh(predict(cloud) / targets - 1)
    subsets = sorted(
        islice(combinations(range(len(targets)), size), 2000), key=lambda subset: (subset[-1] * 7 + subset[0]) % 11
    )
    seen: list[np.ndarray] = []
    # The first choice settles it as a rule. The later ones are solved side by side, which costs little more than one.
    for batch in filter(None, (subsets[:1], subsets[1:4], subsets[4:MOST_SUBSETS])):
        chosen = np.array(batch)
        nearest = np.argsort(np.nan_to_num(abs(misses[:, chosen]).sum(axis=2), nan=np.inf), axis=0)[: STARTS * size]
        roots, owners = _by_newton(predict, targets, cloud[nearest.T.ravel()], np.repeat(chosen, len(nearest), axis=0))
        for subset in chosen:
            before = len(seen)
            for point in roots[(owners == subset).all(axis=1)]:
                seen += [] if seen and (abs(point - seen) <= 1e-5 * np.array(seen)).all(axis=1).any() else [point]
            yield seen[before:]


def _by_newton(
    predict: Predict, targets: np.ndarray, points: np.ndarray, subsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each point is moved to meet its own subset of the targets. Gives those that do, with their subsets."""
    for _ in range(NEWTON_STEPS):
        values, gradient = slopes(predict, points)
        own = np.arange(len(points))[:, None], subsets
        gaps, gradient = (values / targets - 1)[own], (gradient / targets[:, None])[own]
        good = np.isfinite(gaps).all(axis=1) & np.isfinite(gradient).all(axis=(1, 2))
        good[good] = np.linalg.svd(gradient[good], compute_uv=False)[:, -1] > 1e-4
        points, subsets, gaps = points[good], subsets[good], gaps[good]
        if not len(points) or abs(gaps).max() < 1e-7:
            break
        points = points * np.exp(np.clip(-np.linalg.solve(gradient[good], gaps[..., None])[..., 0], -1, 1))
    met = abs(gaps).max(axis=1, initial=0) < 1e-6
    return points[met], subsets[met]


def _shortest(low: float, high: float) -> Fraction:
    low, high = low + (high - low) / 100, high - (high - low) / 100  # the ends are known only to first order
    options = (Fraction(decimal((low + high) / 2, digits)) for digits in range(1, 17))
    return next((option for option in options if low <= option <= high), Fraction((low + high) / 2))


def _length(values: Sequence[Fraction]) -> int:
    return sum(len(decimal(value, 17).split("e")[0].replace(".", "").strip("0")) for value in values)


def _consensus(predict: Predict, numbers: Sequence[Digits], point: np.ndarray) -> list[Fraction] | None:
    """The shortest decimals near a point that fit as many of the numbers as can be fitted together."""
    (values,), (gradient,) = slopes(predict, point[None])
    low, high = (np.array([float(number.bounds[end]) for number in numbers]) - values for end in (0, 1))
    distance = np.nan_to_num(abs(low + high) / (high - low), nan=np.inf)
    reach = abs(gradient).sum(axis=1) * 0.2 / (high - low)
    kept: list[int] = []
    size = len(point)
    for index in np.argsort(distance):
        rows = [*kept, index]
        if distance[index] < 1 or (
            distance[index] < 1 + 2 * reach[index]
            and linear_program(np.zeros(size), gradient[rows], low[rows], high[rows], 0.2) is not None
        ):
            kept = rows
    if len(kept) <= size:
        return None
    chosen, rows, low, high = [], gradient[kept], low[kept], high[kept]
    for index in range(size):
        goal = np.eye(size - index)[0]
        ends = [linear_program(side * goal, rows[:, index:], low, high, 0.5) for side in (1, -1)]
        if ends[0] is None or ends[1] is None:
            return None
        chosen.append(_shortest(point[index] * (1 + ends[0][0]), point[index] * (1 + ends[1][0])))
        shift = rows[:, index] * (float(chosen[-1]) / point[index] - 1)
        low, high = low - shift, high - shift
    return chosen


def leeway(
    predict: Predict, nudged: Sequence[Predict], numbers: Sequence[Digits], found: Fit
) -> Iterator[tuple[tuple[Fraction, Fraction], list[Fraction]]]:
    """To first order, each unknown's span, and how it follows each of some small changes in the model.

    The span holds every value at which the numbers go on fitting, for any mixture of those changes and their reverses.
    """
    point, kept = np.array([found.values], dtype=float), list(found.fits)
    (centre,), (gradient,) = slopes(predict, point)
    low, high = ((np.array([float(number.bounds[end]) for number in numbers]) - centre)[kept] for end in (0, 1))
    gradient = np.nan_to_num(gradient[kept])
    changes = np.nan_to_num([other(point)[0] - centre for other in nudged]).reshape(-1, len(numbers)).T[kept]
    widths = (high - low)[:, None]
    moves = np.clip(-np.linalg.pinv(gradient / widths) @ (changes / widths), -FARTHEST, FARTHEST)
    rows = np.hstack([gradient, (changes + gradient @ moves) / FARTHEST])
    for index, value in enumerate(found.values):
        ends = (linear_program(side * np.eye(rows.shape[1])[index], rows, low, high, FARTHEST) for side in (1, -1))
        least, most = (value * (1 + Fraction(decimal(0 if end is None else end[index], 3))) for end in ends)
        yield (least, most), [value * Fraction(decimal(move, 6)) for move in moves[index]]


class Fit(NamedTuple):
    values: list[Fraction]
    fits: list[bool]
    """Which numbers agree on them."""
    plainly_round: bool = False
    """Whether they are so round that they are taken to be the very ones used, though one number misses them."""


def _is_plainly_round(rounder: Sequence[Fraction], best: Sequence[Fraction], digits: int) -> bool:
    """As 50000 is, where the numbers point to 50000.2."""
    units = (Digits(decimal(value, digits, trim=False)).unit for value in rounder)
    return all(abs(a - b) < NO_COINCIDENCE * unit for a, b, unit in zip(rounder, best, units, strict=True))


def fit(predict: Predict, numbers: Sequence[Digits], size: int) -> Fit | None:
    """None unless more numbers agree than there are unknowns, on one answer."""

    def judged(values: Sequence[Fraction]) -> tuple[list[bool], list[bool]]:
        (found,), (gradient,) = slopes(predict, np.array([values], dtype=float))
        fits = [all(n.admits(v * (1 + side * EDGE)) for side in (1, -1)) for n, v in zip(numbers, found, strict=True)]
        near = [abs(v - float(n.value)) < 1.5 * n.unit for n, v in zip(numbers, found, strict=True)]
        # A number that would fit whatever the unknowns were is no evidence for them.
        telling = abs(gradient).sum(axis=1) > np.array([float(n.bounds[1] - n.bounds[0]) for n in numbers])
        return [bool(a and b) for a, b in zip(fits, telling, strict=True)], near

    with np.errstate(all="ignore"):
        targets = np.array([float(number.value) for number in numbers])
        scored: dict[tuple[Fraction, ...], list[bool]] = {}
        for points in _solutions(predict, targets, size):
            found = (_consensus(predict, numbers, point) for point in points)
            scored |= {tuple(values): judged(values)[0] for values in found if values}
            if any(4 * sum(fits) > 3 * len(numbers) for fits in scored.values()):
                break
        ranked = sorted(scored, key=lambda values: (-sum(scored[values]), _length(values)))
        if not ranked or sum(scored[ranked[0]]) <= size:
            return None
        best, fits = ranked[0], scored[ranked[0]]
        rivals = (other for other in ranked[1:] if sum(scored[other]) == sum(fits))
        if any(not np.allclose(np.array(other, float), np.array(best, float), rtol=0.1, atol=0) for other in rivals):
            return None
        for digits in range(1, 8):
            rounder = [Fraction(decimal(value, digits)) for value in best]
            own, near = judged(rounder)
            lost = [close for was, still, close in zip(fits, own, near, strict=True) if was and not still]
            if not lost or (lost == [True] and sum(own) > size and _is_plainly_round(rounder, best, digits)):
                return Fit(rounder, own, plainly_round=bool(lost))
    return Fit(list(best), fits)
