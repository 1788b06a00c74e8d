"""What a group of states with one operator remembers of its past.

A step has the length h = unit·2^level and starts at index·h. On it the group's equation is Y = history + F·W,
where Y and F hold y and f at the nodes.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb

from numeric._arithmetic import Array, Packed, Scalar, ball, floats
from numeric._kernel import kernel, opening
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
        self._gain = self._arithmetic.array([gain])[0]
        self._gains: dict[int, Scalar] = {}
        self._two = self._arithmetic.array([arb(2)])[0]

    def integral(self, index: int) -> Integral:
        return self._integrals[index > 0]

    def gain(self, level: int) -> Scalar:
        """b·hᵝ. The exponent is split exactly, since h itself can leave float64's range at a small order."""
        whole, rest = divmod(level * self._order.numerator, self._order.denominator)
        if rest not in self._gains:
            part = self._arithmetic.number(Fraction(rest, self._order.denominator))
            self._gains[rest] = self._gain * self._two**part
        return self._gains[rest] * self._two**whole

    def history(self, level: int, gain: Scalar) -> Array:
        return self._base

    def advance(self, level: int, index: int, values: Array, rates: Array) -> None:
        self._base = values[:, -1:] if self.instant is None else values[:, -1:] - self.instant * rates[:, -1:]


class FadingMemory(Memory):
    """Below order 1 the past is a window of modes, which slides towards slower ones as time grows."""

    def __init__(self, nodes: Nodes, operator: Operator, grading: Fraction, unit: Fraction, initial: Array) -> None:
        super().__init__(nodes, operator, grading, unit, initial)
        self._kernel = kernel(nodes, operator.order)
        self._modes: Array | None = None
        self._slowest = 0
        """The slowest mode has λ·unit = 2^slowest."""
        self._last = 0, initial

    def history(self, level: int, gain: Scalar) -> Array:
        if self._modes is None:
            return self._base
        window = self._kernel.window(self._slowest + level)
        return self._base + gain * self._arithmetic.dot(self._fitted(level), window.recall)

    def advance(self, level: int, index: int, values: Array, rates: Array) -> None:
        arithmetic, tables = self._arithmetic, self._kernel.modes
        if index == 0:
            first = opening(self._nodes, self._grading)
            modes = arithmetic.dot(rates, first.uptake)
            self._slowest = -tables.depth - level
            self._last = level - 1, arithmetic.dot(rates, first.late_half)
        else:
            window = self._kernel.window(self._slowest + level)
            modes = self._fitted(level) * window.decay + arithmetic.dot(rates, window.uptake)
            self._last = level, rates
        # The next step ends no later than the next power of two.
        if self._slowest + level + (index + 1).bit_length() > -tables.depth:
            anchors = modes[:, : tables.anchors * tables.per_octave : tables.per_octave]
            modes = np.concatenate((arithmetic.dot(anchors, tables.slower), modes), axis=1)
            self._slowest -= 1
        self._modes = modes

    def _fitted(self, level: int) -> Array:
        """The modes that a step of this level needs. Faster ones than are stored remember only the last step."""
        tables, modes = self._kernel.modes, self._modes
        assert modes is not None
        needed = tables.top - self._slowest - level
        stored = modes.shape[1] // tables.per_octave
        if needed > stored:
            last_level, rates = self._last
            octaves = [tables.octave(self._slowest + last_level + k).uptake for k in range(stored, needed)]
            faster = self._arithmetic.dot(rates, np.concatenate(octaves, axis=1))
            self._modes = modes = np.concatenate((modes, faster), axis=1)
        return modes[:, : needed * tables.per_octave]
