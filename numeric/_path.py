"""The steps of one run, as a piecewise polynomial."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from numeric._arithmetic import Array
from numeric._nodes import Nodes
from numeric._outcome import Outcome


class Step(NamedTuple):
    """The interval from position·2^level to (position + 1)·2^level, in the path's unit of time."""

    level: int
    position: int
    values: Array
    """Of shape (states, nodes)."""
    error: Array
    """An estimate of the error that this step alone adds to each state."""

    def at(self, share: Fraction | int) -> Fraction:
        moment = Fraction(self.position + share)
        return moment * (1 << self.level) if self.level >= 0 else moment / (1 << -self.level)


@dataclass
class Path:
    nodes: Nodes
    grading: Fraction
    """The first step is a polynomial in t to this power; the others are polynomials in t."""
    unit: Fraction
    steps: list[Step] = field(default_factory=list)
    outcome: Outcome | None = None
    culprit: int | None = None
    """The state that ended the run, if one did."""

    @property
    def end(self) -> Fraction:
        return self.steps[-1].at(1) * self.unit if self.steps else Fraction(0)

    def locate(self, time: Fraction) -> tuple[Step, Fraction]:
        """The step that holds a time, and how far along it the time lies."""
        moment, step = time / self.unit, self.steps[-1]
        if moment <= step.at(0):
            step = self.steps[bisect_left(self.steps, moment, key=lambda step: step.at(1))]
        return step, moment / Fraction(2) ** step.level - step.position

    def variable(self, step: Step, shares: list[Fraction]) -> Array:
        """The variable in which the step is a polynomial, at these shares of its length."""
        arithmetic = self.nodes.arithmetic
        points = arithmetic.numbers(shares)
        return points if step.position else arithmetic.array(points ** arithmetic.number(self.grading))

    def values(self, times: list[Fraction]) -> Array:
        """The states at these times, of shape (states, times)."""
        arithmetic = self.nodes.arithmetic
        with arithmetic.active():
            places = [self.locate(time) for time in times]
            if all(step is places[0][0] for step, _ in places):
                step = places[0][0]
                points = self.variable(step, [share for _, share in places])
                return arithmetic.dot(step.values, self.nodes.interpolation(points))
            return np.concatenate([self.values([time]) for time in times], axis=1)
