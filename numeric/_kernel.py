"""The kernel of Iᵅ as a sum of exponentials, and the tables that advance its modes.

For 0 < α < 1, the trapezoidal rule in log λ gives

    t^(α−1)/Γ(α) ≈ Σₘ δ · sin(πα)/π · λₘ^(1−α) · exp(−λₘt),    λₘ ∝ exp(mδ),  δ = ln 2/p,

with a relative error near exp(−π²/δ). A mode holds ζ = λ∫exp(−λ(t − s))f(s)ds. Steps are powers of two, so the tables
depend only on X = λh, and are built an octave (p modes) at a time: octave k has 2^k ≤ X < 2^(k+1).

Modes with λt ≪ 1 are not stored. There ζ/λ is very nearly a polynomial in λ, which a few stored modes an octave apart
determine. That folds the infinite slow tail into their weights, and lets slower modes be made when t has grown.
"""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from numeric._arithmetic import Array, Packed, ball, floats, unpack
from numeric._nodes import Nodes

# Below this octave the nodes' own quadrature integrates exp(Xc) exactly; from it up, tables are doubled.
_DOUBLING = -3


class Octave(NamedTuple):
    rates: Array
    decay: Array
    """exp(−X), over a whole step."""
    fade: Array
    """exp(−Xc) at each node c, of shape (modes, nodes)."""
    uptake: Array
    """What f at each node adds to each mode over a step, of shape (nodes, modes)."""


class Window(NamedTuple):
    """The tables for every octave from some lowest one up to `Modes.top`."""

    decay: Array
    uptake: Packed
    recall: Packed
    """From the modes to the history at each node, for a step of length 1."""
    reach: Array
    """The size of each mode's part in that, in float64."""


class Modes:
    """The part that does not depend on the order. For steps that span several units, each X is that much larger."""

    def __init__(self, nodes: Nodes, span: int) -> None:
        self.nodes, self.arithmetic, self._span = nodes, nodes.arithmetic, span
        arithmetic = nodes.arithmetic
        self._negligible = arithmetic.table_bits * math.log(2) + 2
        self.per_octave = math.ceil(math.log(2) * self._negligible / math.pi**2)
        self.top = math.ceil(math.log2(self._negligible / nodes.rough[0]))
        """The first octave that has faded before the first node."""
        self.depth, self.anchors = _slow_tail(arithmetic.bits)
        """The slowest mode has λt ≤ 2^−depth, and so many modes determine the slower ones."""
        with arithmetic.active(64):
            # Runs with other nodes get other rates, so that comparing them shows the kernel's error too.
            shift = arb(nodes.count % 4) / 4
            self._ratios = [arb(2) ** ((j + shift) / self.per_octave) for j in range(self.per_octave)]
        self._halves = [arithmetic.pack(nodes.interpolation((nodes.points + side) / 2)) for side in (0, 1)]
        self._octaves: dict[int, Octave] = {}

    @cached_property
    def slower(self) -> Packed:
        """From the anchor modes to the octave below them."""
        with self.guarded():
            below = [ratio / self._ratios[0] / 2 for ratio in self._ratios]
            slower = self.extrapolate([[x**k for x in below] for k in range(self.anchors)])
            slower = slower * np.array(below) / np.array([arb(2) ** i for i in range(self.anchors)])[:, None]
        return self.arithmetic.pack(self.arithmetic.array(slower))

    def guarded(self) -> AbstractContextManager[None]:
        return self.arithmetic.active(self.anchors**2 + 32)

    def extrapolate(self, moments: list[list[arb]]) -> Array:
        """Weights on the points 1, 2, 4, … that give these values (a row each) for the powers 0, 1, 2, …."""
        powers = arb_mat([[arb(2) ** (i * k) for i in range(self.anchors)] for k in range(self.anchors)])
        return unpack(powers.solve(arb_mat(moments), algorithm="approx"))

    def octave(self, k: int) -> Octave:
        if k not in self._octaves:
            for missing in range(min(k, _DOUBLING), k + 1):
                if missing not in self._octaves:
                    self._octaves[missing] = self._build(missing)
        return self._octaves[k]

    def _build(self, k: int) -> Octave:
        arithmetic, nodes = self.arithmetic, self.nodes
        rates = arithmetic.array(self._ratios) * (self._span * 2.0**k)
        fade = self._faded(rates[:, None] * nodes.points)
        if k < _DOUBLING:
            uptake = nodes.weights[:, None] * rates * self._faded((1 - nodes.points)[:, None] * rates)
        else:
            # A step is two half steps, each exact for a polynomial.
            half = self.octave(k - 1)
            early, late = (arithmetic.dot(side, half.uptake) for side in self._halves)
            uptake = early * half.decay + late
        return Octave(rates, fade[:, -1], fade, uptake)

    def _faded(self, exponents: Array) -> Array:
        result = np.zeros_like(exponents)
        alive = exponents < self._negligible + 10
        result[alive] = np.exp(-exponents[alive])
        return result


class Kernel:
    """The tables for one order."""

    def __init__(self, nodes: Nodes, order: Fraction) -> None:
        modes = modes_for(nodes, 1)
        self._nodes, self._order, self._arithmetic = nodes, order, nodes.arithmetic
        with modes.guarded():
            alpha, spacing = ball(order), arb(2).log() / modes.per_octave
            self._factor = spacing * ball(min(order, 1 - order)).sin_pi() / arb.pi()
            sums = [[1 / (spacing * (ball(1 - order) + k)).expm1()] for k in range(modes.anchors)]
            tail = modes.extrapolate(sums)[:, 0]
            self._tail = self._arithmetic.array([1 + x * arb(2) ** (i * (alpha - 1)) for i, x in enumerate(tail)])
        self.window = lru_cache(maxsize=64 if nodes.count < 30 else 12)(self._window)

    def _window(self, lowest: int, span: int) -> Window:
        modes, arithmetic = modes_for(self._nodes, span), self._arithmetic
        octaves = [modes.octave(k) for k in range(lowest, modes.top)]
        rates, decay, fade = (np.concatenate([octave[part] for octave in octaves]) for part in range(3))
        weights = arithmetic.array([self._factor]) * rates ** -arithmetic.number(self._order)
        weights[: modes.anchors * modes.per_octave : modes.per_octave] *= self._tail
        uptake = np.concatenate([octave.uptake for octave in octaves], axis=1)
        recall = weights[:, None] * fade
        return Window(decay, arithmetic.pack(uptake), arithmetic.pack(recall), np.abs(floats(recall[:, 0])))


class Opening(NamedTuple):
    """Tables for the first step, on which f is a polynomial in t^γ."""

    uptake: Packed
    """From f at the nodes to the modes, from the octave −`depth` up."""
    late_half: Packed
    """From f at the nodes to f at the nodes of an ordinary step over the second half."""


@lru_cache(maxsize=32)
def opening(nodes: Nodes, grading: Fraction) -> Opening:
    """The first half of the step is the same kind of step, so each octave follows from the one below."""
    modes, arithmetic = modes_for(nodes, 1), nodes.arithmetic
    gamma = arithmetic.number(grading)
    early = arithmetic.pack(nodes.interpolation(nodes.points * arithmetic.number(Fraction(1, 2)) ** gamma))
    late = arithmetic.pack(nodes.interpolation(arithmetic.array(((nodes.points + 1) / 2) ** gamma)))
    # FLINT shortens a product whose factors have radii, and the monomial basis would magnify that.
    rates = [arb(x).mid() for x in modes.octave(-modes.depth).rates]
    with nodes.guarded():
        # X∫exp(−X(1 − s))sᵖds = Σⱼ (−1)ʲXʲ⁺¹/((p + 1)⋯(p + j + 1)), and X is small.
        length = (arithmetic.bits + 3 * nodes.count) // modes.depth + 1
        powers = np.array([k * ball(grading) for k in range(nodes.count)])
        series = np.cumprod(1 / (powers[:, None] + np.arange(1, length + 1).astype(object)), axis=1)
        moments = arb_mat(series.tolist()) * arb_mat([[-((-x) ** (j + 1)) for x in rates] for j in range(length)])
    blocks = [nodes.from_moments(moments.tolist())]
    for k in range(-modes.depth, modes.top - 1):
        half = modes.octave(k)
        block = arithmetic.dot(late, half.uptake)
        blocks.append(block if half.decay[0] == 0 else block + arithmetic.dot(early, blocks[-1]) * half.decay)
    return Opening(arithmetic.pack(np.concatenate(blocks, axis=1)), late)


@lru_cache(maxsize=32)
def kernel(nodes: Nodes, order: Fraction) -> Kernel:
    return Kernel(nodes, order)


@lru_cache(maxsize=16)
def modes_for(nodes: Nodes, span: int) -> Modes:
    return Modes(nodes, span)


def _slow_tail(bits: int) -> tuple[int, int]:
    """The least depth q, and the count n, that make the interpolation error ∏ 2^(i−q)/(i + 1), i < n, negligible."""
    depth = 1
    while True:
        error, count = 0.0, 0
        while (factor := count - depth - math.log2(count + 1)) < 0:
            error, count = error + factor, count + 1
        if error < -bits:
            return depth, count
        depth += 1
