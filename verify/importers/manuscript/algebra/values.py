"""The values of formulas at many points at once, in floating point. They only sort statements; the audit proves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from verify.formulas.tree import DERIVATIVES, Call, Name, Node, Number
from verify.probes.arrays import FUNCTIONS, Arrays

Values = Any
"""A complex array whose last axis runs over the points. It is NaN at a point where the formula has no value."""

DRAWS = 64
_TURNS = np.array([1, 1j, -1, -1j])
_STEP = 2e-3
_MOST_PARTS = 500
EVALUATED = frozenset({*FUNCTIONS, *DERIVATIVES})


class _Variants(NamedTuple):
    """Stands for a definition. The values of its formulas lie along one axis, which is counted from the last."""

    formulas: Sequence[Node]
    axis: int


class Point(Arrays):
    """Values for the symbols, from which those of definitions and of derivatives follow.

    ``Dfrac`` is given its formal value, by the ordinary chain rule.
    """

    def __init__(
        self,
        symbols: Callable[[str], Values],
        definitions: Mapping[str, Node | _Variants],
        rates: Mapping[str, Node],
        axes: int = 1,
    ) -> None:
        self._symbols, self._definitions, self._rates, self._axes = symbols, definitions, rates, axes
        self._known: dict[str, Values] = {}
        self._zeros: dict[str, bool] = {}
        self._parts: dict[int, tuple[Node, Values]] = {}
        """The readings of a formula, and its variants with one slip, share most of their parts."""

    def __call__(self, node: Node) -> Values:
        if type(node) is Name:
            return self.name(node.name)
        if (found := self._parts.get(id(node))) is None:
            if len(self._parts) > _MOST_PARTS:
                self._parts.clear()
            found = self._parts[id(node)] = node, self.value(node, self.__call__)
        return found[1]

    def given(self, values: Mapping[str, Values], axes: int = 0) -> Point:
        """The point with other values for some names, which may have that many new leading axes."""
        definitions = self._definitions
        if not values.keys().isdisjoint(definitions):
            definitions = {name: node for name, node in definitions.items() if name not in values}
        symbols, values = self._symbols, {name: np.asarray(value) for name, value in values.items()}
        return Point(
            lambda name: values[name] if name in values else symbols(name), definitions, self._rates, self._axes + axes
        )

    def defining(self, name: str, node: Node) -> Point:
        return Point(self._symbols, {**self._definitions, name: node}, self._rates, self._axes)

    def with_each(self, name: str, formulas: Sequence[Node], nodes: Sequence[Node]) -> Iterator[tuple[Values, ...]]:
        """The values of the nodes under each formula for a name. All of them cost little more than one."""
        axes = self._axes + 1
        point = Point(self._symbols, {**self._definitions, name: _Variants(formulas, axes)}, self._rates, axes)
        shape = np.zeros((len(formulas), *[1] * (axes - 2), DRAWS))
        return zip(*(point(node) + shape for node in nodes), strict=True)

    def name(self, name: str) -> Values:
        if (found := self._known.get(name)) is None:
            if (defined := self._definitions.get(name)) is None:
                found = self._symbols(name)
            elif isinstance(defined, _Variants):
                _, *each = np.broadcast_arrays(np.zeros([1] * defined.axis), *map(self, defined.formulas))
                found = np.concatenate(each, axis=-defined.axis)
            else:
                found = self(defined)
            self._known[name] = found
        return found

    def vanishes(self, name: str) -> bool:
        """Whether it is 0 wherever it has a value."""
        if name not in self._zeros:
            self._zeros[name] = not np.nansum(abs(self.name(name)))
        return self._zeros[name]

    def number(self, number: Number) -> Values:
        return np.complex128(float(number.text))

    def derivative(self, call: Call) -> Values:
        match call:
            case Call("D" | "Dfrac", (of,)):
                rates = {state: self(rate) for state, rate in self._rates.items()}
                speed = sum(abs(rate) / (abs(self.name(state)) + 1e-2) for state, rate in rates.items())
                return self._slope(of, rates, _STEP / (1 + speed))
            case Call("diff", (of, Name(by))):
                return self._slope(of, {by: 1}, _STEP * (abs(self.name(by)) + 1e-2))
        return super().derivative(call)

    def _slope(self, of: Node, direction: Mapping[str, Values], step: Values) -> Values:
        """By Cauchy's formula on a small circle, which needs no rules of differentiation and loses few digits."""
        turns = _TURNS.reshape(-1, *[1] * self._axes)
        moved = {name: self.name(name) + step * turns * rate for name, rate in direction.items()}
        return (self.given(moved, axes=1)(of) / turns).mean(axis=0) / step


def close(a: Values, b: Values) -> Values:
    """At each point."""
    return abs(a - b) <= 2e-7 * (abs(a) + abs(b)) + 1e-9


def mostly(true: Values, known: Values) -> Values:
    """Whether something holds along the last axis, but for the few points that rounding may spoil."""
    count = known.sum(axis=-1)
    return (count >= 2) & ((true & known).sum(axis=-1) >= 0.93 * count)


def agree(a: Values, b: Values) -> Values:
    """Along the last axis."""
    if np.ndim(a) == np.ndim(b) == 0:
        return close(a, b)
    return mostly(close(a, b), np.isfinite(a - b))


def same(a: Values, b: Values) -> bool:
    """As ``agree(a, b).all()``. Most pairs differ nearly everywhere, which is quickly seen."""
    if getattr(near := close(a, b), "ndim", 0) == 0:
        return bool(near)
    return bool(np.count_nonzero(near)) and bool(mostly(near, np.isfinite(a - b)).all())


def median(values: Values) -> Values:
    """Along the last axis, without the NaNs. That of NumPy goes through masked arrays, which are slow to import."""
    ordered, count = np.sort(values), (~np.isnan(values)).sum(axis=-1, keepdims=True)
    return np.take_along_axis(ordered, np.concatenate([(count - 1) // 2, count // 2], axis=-1), -1).mean(axis=-1)


def is_known(values: Values) -> bool:
    return bool(np.isfinite(values).sum() >= min(2, np.size(values)))


def is_constant(values: Values) -> bool:
    known = np.asarray(values)[np.isfinite(values)]
    return not known.size or same(known, known[0]) or known.size == 1
