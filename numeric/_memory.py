"""What a group of states with one operator remembers of its past.

On a step the group's equation is Y = history + F·W, where Y and F hold y and f at the nodes.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb

from numeric._arithmetic import Array, Packed, Scalar, ball, floats
from numeric._kernel import kernel, modes_for, opening
from numeric._mesh import Interval
from numeric._nodes import Nodes
from numeric._problem import Operator


class Integral(NamedTuple):
    packed: Packed
    rough: Array


@lru_cache(maxsize=64)
def _integral(nodes: Nodes, order: Fraction, grading: Fraction) -> Integral:
    matrix = nodes.integral(order, grading)
    return Integral(nodes.arithmetic.pack(matrix), np.ascontiguousarray(floats(matrix)))


class Memory:
    """At order 1 the past is one number for each state. Carrying it keeps relative accuracy in a deep trough."""

    def __init__(self, nodes: Nodes, operator: Operator, grading: Fraction, unit: Fraction, initial: Array) -> None:
        self._nodes, self._arithmetic, self._grading = nodes, nodes.arithmetic, grading
        self._order = operator.order
        self.instant = self._arithmetic.number(operator.instant) if operator.instant else None
        self._integrals = _integral(nodes, operator.order, grading), _integral(nodes, operator.order, Fraction(1))
        self._base = initial[:, None]
        with self._arithmetic.active(32):
            gain = ball(operator.weight) * ball(unit) ** ball(operator.order)
        self._gain, self._one = self._arithmetic.array([gain, arb(1)])
        self._gains: dict[tuple[int, int], Scalar] = {}

    def integral(self, interval: Interval) -> Integral:
        return self._integrals[interval.position > 0]

    def gain(self, interval: Interval) -> Scalar:
        """b·hᵝ. The exponent is split exactly, since h itself can leave float64's range at a small order."""
        order, number, two = self._order, self._arithmetic.number, 2 * self._one
        whole, rest = divmod(interval.level * order.numerator, order.denominator)
        if (key := (rest, interval.span)) not in self._gains:
            stretch = (interval.span * self._one) ** number(order)
            self._gains[key] = self._gain * stretch * two ** number(Fraction(rest, order.denominator))
        return self._gains[key] * two**whole

    def history(self, interval: Interval, gain: Scalar) -> Array:
        return self._base

    def history_size(self, interval: Interval, gain: Scalar) -> Array:
        """The sum of the sizes of the terms in `history`, which may have cancelled."""
        return np.abs(floats(self._base))

    def advance(self, interval: Interval, values: Array, rates: Array) -> None:
        self._base = values[:, -1:] if self.instant is None else values[:, -1:] - self.instant * rates[:, -1:]


class FadingMemory(Memory):
    """Below order 1 the past is a window of modes, which slides towards slower ones as time grows."""

    def __init__(self, nodes: Nodes, operator: Operator, grading: Fraction, unit: Fraction, initial: Array) -> None:
        super().__init__(nodes, operator, grading, unit, initial)
        self._kernel, self._tables = kernel(nodes, operator.order), modes_for(nodes, 1)
        self._modes = initial[:, None][:, :0]
        self._slowest = 0
        """The slowest mode has λ·unit = 2^slowest."""
        self._last = Interval(0, 0), initial

    def history(self, interval: Interval, gain: Scalar) -> Array:
        if not interval.position:
            return self._base
        self._fit(interval)
        self._window = self._kernel.window(self._slowest + interval.level, interval.span)
        return self._base + gain * self._arithmetic.dot(self._modes[:, : len(self._window.decay)], self._window.recall)

    def history_size(self, interval: Interval, gain: Scalar) -> Array:
        size = super().history_size(interval, gain)
        if not interval.position:
            return size
        reach = self._window.reach
        return size + float(gain) * np.abs(floats(self._modes[:, : len(reach)])).dot(reach)[:, None]

    def advance(self, interval: Interval, values: Array, rates: Array) -> None:
        """Take in the step whose `history` was the last one asked for."""
        dot = self._arithmetic.dot
        if interval.position:
            window = self._window
            self._modes = self._modes[:, : len(window.decay)] * window.decay + dot(rates, window.uptake)
            self._last = interval, rates
        else:
            first = opening(self._nodes, self._grading)
            self._modes, self._slowest = dot(rates, first.uptake), -self._tables.depth - interval.level
            self._last = Interval(interval.level - 1, 1), dot(rates, first.late_half)

    def _fit(self, interval: Interval) -> None:
        """Add the modes that a step needs. Faster ones than are stored remember only the last step."""
        tables, dot = self._tables, self._arithmetic.dot
        octave = interval.level + (interval.position + interval.span - 1).bit_length()
        while self._slowest + octave > -tables.depth:
            anchors = self._modes[:, : tables.anchors * tables.per_octave : tables.per_octave]
            self._modes = np.concatenate((dot(anchors, tables.slower), self._modes), axis=1)
            self._slowest -= 1
        stored, needed = self._modes.shape[1] // tables.per_octave, tables.top - self._slowest - interval.level
        if needed > stored:
            last, rates = self._last
            stretched = modes_for(self._nodes, last.span)
            uptakes = [stretched.octave(self._slowest + last.level + k).uptake for k in range(stored, needed)]
            self._modes = np.concatenate((self._modes, dot(rates, np.concatenate(uptakes, axis=1))), axis=1)
