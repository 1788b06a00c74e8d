"""One run at one tolerance: the choice of steps, and the ways in which a run ends."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from numeric._arithmetic import FLOAT64, Arithmetic, Array, Multiprecision, floats
from numeric._collocation import Collocation
from numeric._field import rounded
from numeric._jump import after_jump
from numeric._memory import FadingMemory, Memory
from numeric._nodes import radau, transfer
from numeric._outcome import Outcome
from numeric._path import Path, Step
from numeric._problem import CEILING, Problem

FLOOR = 1e-150
"""Below this size a state is followed with absolute accuracy only."""
_FLOAT64_DIGITS = 13.6
_TRIAL_PERIOD = 8
_BLOW_UP_DEPTH = 40


@dataclass(frozen=True)
class Accuracy:
    """The local tolerance of a run, as a number of digits, and what follows from it."""

    digits: float
    jitter: bool = False

    @property
    def arithmetic(self) -> Arithmetic:
        return (
            FLOAT64 if self.digits <= _FLOAT64_DIGITS else Multiprecision(math.ceil(self.digits * math.log2(10)) + 24)
        )

    @property
    def nodes(self) -> int:
        """A power of t on [h, 2h] gains 0.77 digits a node, so this many let the step double each time."""
        return max(8, math.ceil(1.3 * self.digits + 1.5))


class Stepper:
    """Integrates from 0 to `unit`, or, given a `watch`, until that returns an outcome after some step.

    A `guide` is a looser run of the same problem. It proposes steps and starts Newton's method; it decides nothing.
    """

    def __init__(
        self,
        problem: Problem,
        accuracy: Accuracy,
        unit: Fraction,
        *,
        max_steps: int,
        nonnegative: bool,
        guide: Path | None = None,
        watch: Callable[[Path], Outcome | None] | None = None,
    ) -> None:
        self._problem, self._accuracy, self._arithmetic = problem, accuracy, accuracy.arithmetic
        self._max_steps, self._nonnegative, self._guide, self._watch = max_steps, nonnegative, guide, watch
        self._tolerance = 10.0**-accuracy.digits
        self._field = problem.field(self._arithmetic, accuracy.jitter)
        self._nodes = radau(accuracy.nodes, self._arithmetic)
        self._path = Path(self._nodes, problem.grading(), unit)
        self._guided = {(step.level, step.position): step for step in guide.steps} if guide else {}
        self._autonomous = problem.autonomous
        # An error this small, as a share of the tolerance, says nothing about the step.
        self._rounding = (32 if self._arithmetic == FLOAT64 else 4096) * self._arithmetic.epsilon / self._tolerance
        self._order = min(operator.order for _, operator in problem.groups)
        self._tail_ratio = 0.0 if self._order == 1 else 2.0 ** -float(self._order)
        # A forcing term can hide between the nodes of a long step.
        self._highest = math.inf if watch else 0 if self._autonomous else -4

    def run(self) -> Path:
        with self._arithmetic.active(), np.errstate(all="ignore"):
            self._path.outcome = self._prepare() or self._march()
        return self._path

    def _prepare(self) -> Outcome | None:
        problem, arithmetic, path = self._problem, self._arithmetic, self._path
        initial = arithmetic.numbers(
            rounded(problem.initial[state], arithmetic, self._accuracy.jitter) for state in problem.moving
        )
        self._memories = [
            (rows, (Memory if op.order == 1 else FadingMemory)(self._nodes, op, path.grading, path.unit, initial[rows]))
            for rows, op in problem.groups
        ]
        start = floats(initial)[:, None]
        if any(operator.instant for _, operator in problem.groups):
            instant = np.concatenate([[float(op.instant)] * (rows.stop - rows.start) for rows, op in problem.groups])
            jumped = after_jump(self._field.rough, start, instant[:, None])
            if jumped is None:
                return Outcome.STALLED
            start = jumped
        self._start = start
        # A state that starts at zero has no size of its own until it has grown.
        sizes = np.abs(start)
        self._unborn = sizes == 0
        smallest = min(sizes[~self._unborn], default=1.0)
        self._floor = np.where(self._unborn, max(1e-6 * smallest, FLOOR), FLOOR)
        self._waiting = bool(self._unborn.any())
        return None

    def _march(self) -> Outcome:
        steps, tolerance = self._path.steps, self._tolerance
        level, position = self._first_level(), 0
        calm, failed = 0, (0, math.inf)
        for _ in range(self._max_steps):
            attempt = self._attempt(level, position)
            if attempt is None:
                excess = math.inf
            else:
                errors = self._errors(attempt, position)
                excess = float(errors.max()) / tolerance
                if excess > 1 or (calm >= _TRIAL_PERIOD // 2 and position % 2 and not self._guided):
                    # Rounding noise does not shrink with the step, so it must not steer it.
                    excess = float(np.maximum(errors - 4 * attempt.noise(), 0).max()) / tolerance
            if attempt is None or not excess <= 1:
                drop = 1 if position else self._first_drop(level, excess, *failed)
                failed, calm = (level, excess), 0
                level, position = level - drop, position << drop
                if outcome := self._collapse(level, position):
                    return outcome
                continue
            steps.append(Step(level, position, attempt.values, (errors * attempt.scale)[:, 0]))
            if outcome := self._inspect(attempt, level, position):
                return outcome
            for rows, memory in self._memories:
                memory.advance(level, position, attempt.values[rows], attempt.rates[rows])
            self._last_rates = attempt.rates[:, -1:]
            growth = self._growth(level, position + 1, excess, calm)
            level, position = level + growth, (position + 1) >> growth if growth >= 0 else (position + 1) << -growth
            calm = 0 if growth else calm + 1
        return Outcome.OUT_OF_STEPS

    def _first_level(self) -> int:
        """A step about as long as the fastest time scale."""
        if self._guide and self._guide.steps:
            return self._guide.steps[0].level
        jacobian = self._field.rough.jacobian(np.zeros(1), self._start)[..., 0]
        rate = float(np.abs(np.linalg.eigvals(np.nan_to_num(jacobian))).max())
        unit = math.log2(self._path.unit.numerator) - math.log2(self._path.unit.denominator)
        if not 0 < rate < math.inf:
            return int(min(self._highest, 0))
        scales = [(1 - math.log2(rate) - math.log2(op.weight)) / op.order for _, op in self._problem.groups]
        return int(min(self._highest, math.floor(min(scales) - unit)))

    def _first_drop(self, level: int, excess: float, earlier_level: int, earlier_excess: float) -> int:
        """By how many levels to shorten the first step, from how fast its error has been falling."""
        least = math.ceil(1 / self._order - 0.5)
        if not excess < math.inf:
            return 2 * least
        if not earlier_excess < math.inf:
            return least
        slope = max(math.log2(earlier_excess / excess) / (earlier_level - level), 1 / least / 2)
        return max(least, min(math.ceil(math.log2(excess) / slope), 4 * (earlier_level - level)))

    def _attempt(self, level: int, position: int) -> Collocation | None:
        times = None if self._autonomous else self._times(level, position)
        attempt = Collocation(self._field, self._memories, level, position, times, self._floor)
        return attempt if attempt.solve(self._guess(level, position), self._tolerance) else None

    def _times(self, level: int, position: int) -> Array:
        number, points = self._arithmetic.number, self._nodes.points
        shares = points + number(Fraction(position)) if position else points ** number(1 / self._path.grading)
        return shares * number(self._path.unit * Fraction(2) ** level)

    def _guess(self, level: int, position: int) -> Array:
        if self._guide and (known := self._guided.get((level, position))):
            nodes = self._guide.nodes
            return nodes.arithmetic.dot(known.values, transfer(nodes, self._nodes))
        if not position:
            return self._start.repeat(self._nodes.count, axis=1)
        steps = self._path.steps
        last = steps[-1]
        values = floats(last.values)
        if position == last.position == 1 and steps[-2].position == 1:
            # Far into the tail the steps are alike, and their differences shrink by 2^−β.
            change = values - floats(steps[-2].values)
            if np.abs(change[:, -1] / values[:, -1]).max() < 0.01:
                return values + self._tail_ratio * change
        if last.position and level - last.level in self._nodes.predictors:
            return values.dot(self._nodes.predictors[level - last.level])
        return values[:, -1:].repeat(self._nodes.count, axis=1)

    def _errors(self, attempt: Collocation, position: int) -> Array:
        """Each state's local error, relative to its size on the step."""
        dot = self._arithmetic.dot
        errors = np.abs(floats(dot(attempt.values, self._nodes.tail))).sum(axis=1, keepdims=True) / attempt.scale
        if not self._field.formulas.smooth:
            # A kink before the first node leaves the values smooth, but the rates do not join the last step's.
            before = self._last_rates if position else self._field(self._arithmetic.array([0.0]), self._origin(attempt))
            gap = np.nan_to_num(floats(dot(attempt.rates, self._nodes.origin) - before))
            errors = errors + attempt.damped(gap) / 4
        return errors

    def _origin(self, attempt: Collocation) -> Array:
        return self._arithmetic.dot(attempt.values, self._nodes.origin)

    def _growth(self, level: int, position: int, excess: float, calm: int) -> int:
        """By how many levels to lengthen the step that would start at this position."""
        if self._guided:
            for growth in (2, 1, 0, -1, -2, -3):
                shifted = position << 3 >> (3 + growth)
                if (growth <= 0 or shifted << growth == position) and (level + growth, shifted) in self._guided:
                    return growth
        if position % 2 or level >= self._highest:
            return 0
        # Doubling multiplies the error by up to 2^nodes, but hardly at all while the step keeps pace with the time.
        count, rounding = self._nodes.count, self._rounding
        if position == 4 and level + 2 <= self._highest and excess < max(2.0 ** (-1.1 * count), rounding):
            return 2
        threshold = 0.3 if position == 2 else 2.0 ** (-0.6 * count)
        return int(excess < max(threshold, rounding) or calm >= _TRIAL_PERIOD)

    def _inspect(self, attempt: Collocation, level: int, position: int) -> Outcome | None:
        """Whether the step just taken ends the run."""
        path, scale = self._path, attempt.scale
        if self._nonnegative and (lowest := floats(attempt.values).min(axis=1, keepdims=True)).min() < 0:
            margin = 1000 * (self._tolerance + attempt.noise()) * scale + FLOOR
            if (lowest < -margin).any():
                path.culprit = int((lowest / margin).argmin())
                return Outcome.LEFT_ORTHANT
        if self._waiting:
            self._unborn &= scale <= self._floor
            self._floor = np.where(self._unborn, self._floor, FLOOR)
            self._waiting = bool(self._unborn.any())
        sizes = scale[:, 0].tolist()
        if max(sizes) > CEILING:
            path.culprit = int(scale.argmax())
            return Outcome.OVERFLOWED
        if min(sizes) <= FLOOR and self._could_return(attempt, level, position):
            path.culprit = int(scale.argmin())
            return Outcome.UNDERFLOWED
        if self._watch:
            return self._watch(path)
        return Outcome.REACHED if position + 1 == 1 << -level else None

    def _could_return(self, attempt: Collocation, level: int, position: int) -> bool:
        """Whether states too small to follow have become unstable."""
        lost = np.flatnonzero(attempt.scale <= FLOOR)
        times = None if self._autonomous else self._times(level, position)[-1:]
        block = self._field.jacobian(times, attempt.values[:, -1:])[..., 0][np.ix_(lost, lost)]
        return bool(np.linalg.eigvals(block).real.max() > 1e-12 * np.abs(block).max())

    def _collapse(self, level: int, position: int) -> Outcome | None:
        """Whether the step has become too short to go on, and why."""
        path, steps = self._path, self._path.steps
        if not position:
            return Outcome.STALLED if level * self._order < -900 else None
        depth = position.bit_length()
        if depth > _BLOW_UP_DEPTH:
            # Near a pole, a state grows by a like amount each time that the step is halved. Near a kink it does not.
            marks = [next((s for s in reversed(steps) if s.level >= level + gap), steps[0]) for gap in (20, 10, 0)]
            early, middle, late = (np.abs(floats(step.values[:, -1])) for step in marks)
            growing = (late > 1.01 * middle) & (late - middle > (middle - early) / 2) & (middle > early)
            growing &= ~self._unborn[:, 0]
            if growing.any():
                path.culprit = int(np.where(growing, late, 0).argmax())
                return Outcome.BLEW_UP
        return Outcome.STALLED if depth > self._arithmetic.bits + 8 else None
