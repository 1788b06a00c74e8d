"""One run at one tolerance: taking steps, and the ways in which a run ends."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from numeric._accuracy import Accuracy
from numeric._arithmetic import FLOAT64, Array, floats
from numeric._collocation import Collocation
from numeric._field import rounded
from numeric._jump import after_jump
from numeric._memory import FadingMemory, Memory
from numeric._mesh import Interval, Mesh
from numeric._nodes import radau, transfer
from numeric._outcome import Outcome
from numeric._path import Path, Step
from numeric._problem import Problem
from numeric._stability import spectrum

FLOOR = 1e-150
"""Below this size a state is followed with absolute accuracy only."""
_CEILING = 1e100
_BLOW_UP_DEPTH = 40


class Stepper:
    """Integrates from 0 to `unit`, or, given a `watch`, until that returns an outcome after some step.

    A `guide` is a looser run of the same problem. It proposes steps and starts Newton's method, but each step must
    still meet this run's own tolerance.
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
        self._path = Path(self._nodes, problem.grading, unit)
        self._guided = {step.interval: step for step in guide.steps} if guide else {}
        self._order = float(problem.lowest_order)
        self._log_unit = math.log2(unit.numerator) - math.log2(unit.denominator)
        # A forcing term can hide between the nodes of a long step.
        self._highest = math.inf if watch else 0 if problem.autonomous else -4
        self._stable: tuple[Array | float, float] = 0.0, 0.0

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
        if problem.instantaneous:
            jumped = after_jump(self._field.rough, start, problem.column("instant"))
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
        tolerance, arithmetic = self._tolerance, self._arithmetic
        rounding = (32 if arithmetic == FLOAT64 else 4096) * arithmetic.epsilon / tolerance
        last = math.inf if self._watch else 0
        mesh = Mesh(self._nodes.count, rounding, self._problem.lowest_order, self._highest, last, self._guided)
        interval = next(iter(self._guided), None) or Interval(self._first_level(), 0)
        for _ in range(self._max_steps):
            attempt = Collocation(self._field, self._memories, interval, self._times(interval), self._floor)
            excess = math.inf
            if attempt.solve(self._guess(interval), tolerance) and not self._hides_growth(attempt, interval):
                errors = self._errors(attempt, interval)
                excess = float(errors.max()) / tolerance
                if excess > 1 or mesh.wants_exact_excess(interval):
                    # Rounding noise does not shrink with the step, so it must not steer it.
                    excess = float(np.maximum(errors - 4 * attempt.noise(), 0).max()) / tolerance
            if not excess <= 1:
                interval = mesh.after_failure(interval, excess)
                if outcome := self._collapse(interval):
                    return outcome
                continue
            self._path.steps.append(Step(interval, attempt.values, (errors * attempt.scale)[:, 0]))
            if outcome := self._inspect(attempt, interval):
                return outcome
            for rows, memory in self._memories:
                memory.advance(interval, attempt.values[rows], attempt.rates[rows])
            self._last_rates = attempt.rates
            interval = mesh.after_success(interval, excess)
        return Outcome.OUT_OF_STEPS

    def _first_level(self) -> int:
        """A step about as long as the fastest time scale."""
        jacobian = self._field.rough.jacobian(np.zeros(1), self._start)[..., 0]
        rate = float(np.abs(np.linalg.eigvals(jacobian)).max()) if np.isfinite(jacobian).all() else 0
        if not 0 < rate < math.inf:
            return int(min(self._highest, 0))
        scales = [(1 - math.log2(rate) - math.log2(op.weight)) / op.order for _, op in self._problem.groups]
        return int(min(self._highest, math.floor(min(scales) - self._log_unit)))

    def _times(self, interval: Interval) -> Array | None:
        if self._problem.autonomous:
            return None
        number, points, unit = self._arithmetic.number, self._nodes.points, self._path.unit
        shares = points if interval.position else points ** number(1 / self._path.grading)
        return shares * number(interval.length * unit) + number(interval.at(0) * unit)

    def _guess(self, interval: Interval) -> Array:
        if self._guide and (known := self._guided.get(interval)):
            nodes = self._guide.nodes
            return nodes.arithmetic.dot(known.values, transfer(nodes, self._nodes))
        if not interval.position:
            return self._start.repeat(self._nodes.count, axis=1)
        steps = self._path.steps
        last, values = steps[-1].interval, floats(steps[-1].values)
        if (
            interval.position == last.position == 1
            and interval.span == last.span
            and steps[-2].interval[1:] == last[1:]
        ):
            # Far into the tail the steps are alike, and their differences shrink as t^−β does.
            change = values - floats(steps[-2].values)
            if self._order < 1 and np.abs(change[:, -1] / values[:, -1]).max() < 0.1:
                return values + (1 + last.span) ** -self._order * change
        predictor = self._nodes.predictors.get(interval.level - last.level)
        if last.position and interval.span == last.span == 1 and predictor is not None:
            return values.dot(predictor)
        return values[:, -1:].repeat(self._nodes.count, axis=1)

    def _hides_growth(self, attempt: Collocation, interval: Interval) -> bool:
        """Whether the step is so long that it would damp an unstable mode which is still too small to see."""
        if interval in self._guided:
            return False
        jacobian = attempt.jacobian[..., -1]
        known, margin = self._stable
        if 20 * np.abs(jacobian - known).max() < margin:
            return False
        growth, margin = spectrum(self._problem, jacobian, 1e-12)
        self._stable = jacobian, margin
        log_length = interval.level + self._log_unit + math.log2(interval.span)
        return growth > 0 and math.log2(growth) / self._order + log_length > math.log2(self._nodes.count)

    def _errors(self, attempt: Collocation, interval: Interval) -> Array:
        """Each state's local error, relative to its size on the step."""
        dot, origin = self._arithmetic.dot, self._nodes.origin
        errors = np.abs(floats(dot(attempt.values, self._nodes.tail))).sum(axis=1, keepdims=True) / attempt.scale
        if self._field.formulas.smooth:
            return errors
        # A kink before the first node leaves the values smooth, but the rates do not join the last step's.
        if interval.position:
            before = self._last_rates[:, -1:]
        else:
            before = self._field(self._arithmetic.array([0.0]), dot(attempt.values, origin))
        return errors + attempt.damped(np.nan_to_num(floats(dot(attempt.rates, origin) - before))) / 4

    def _inspect(self, attempt: Collocation, interval: Interval) -> Outcome | None:
        """Whether the step just taken ends the run."""
        path, scale = self._path, attempt.scale
        if self._nonnegative and (lowest := floats(attempt.values).min(axis=1, keepdims=True)).min() < 0:
            margin = 1000 * (self._tolerance + attempt.noise()) * scale + FLOOR
            if (lowest < -margin).any():
                # One state's fall can drag another below zero within the same long step.
                below = floats(attempt.values) < -margin
                path.culprit = int(below[:, below.any(axis=0).argmax()].argmax())
                return Outcome.LEFT_ORTHANT
        if self._waiting:
            self._unborn &= scale <= self._floor
            self._floor = np.where(self._unborn, self._floor, FLOOR)
            self._waiting = bool(self._unborn.any())
        sizes = scale[:, 0].tolist()
        if max(sizes) > _CEILING:
            path.culprit = int(scale.argmax())
            return Outcome.OVERFLOWED
        if min(sizes) <= FLOOR:
            lost = np.flatnonzero(scale <= FLOOR)
            block = attempt.jacobian[..., -1][np.ix_(lost, lost)]
            if np.linalg.eigvals(block).real.max() > 1e-12 * np.abs(block).max():
                path.culprit = int(lost[0])
                return Outcome.UNDERFLOWED
        if self._watch:
            return self._watch(path)
        return Outcome.REACHED if interval.end == (0, 1) else None

    def _collapse(self, interval: Interval) -> Outcome | None:
        """Whether the step has become too short to go on, and why."""
        steps, level = self._path.steps, interval.level
        if not interval.position:
            return Outcome.STALLED if (level + self._log_unit) * self._order < -900 else None
        depth = interval.position.bit_length()
        if depth > _BLOW_UP_DEPTH:
            # Near a pole, a state grows by a like amount each time that the step is halved. Near a kink it does not.
            marks = [next((s for s in steps[::-1] if s.interval.level >= level + gap), steps[0]) for gap in (20, 10, 0)]
            early, middle, late = (np.abs(floats(step.values[:, -1])) for step in marks)
            growing = (late > 1.01 * middle) & (late - middle > (middle - early) / 2) & (middle > early)
            growing &= ~self._unborn[:, 0]
            if growing.any():
                self._path.culprit = int(np.where(growing, late, 0).argmax())
                return Outcome.BLEW_UP
        return Outcome.STALLED if depth > self._arithmetic.bits + 8 else None
