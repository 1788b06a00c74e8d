"""Evaluates formulas in floating point, for many edits and several sample points at once.

In every array the last axis is the sample and the one before it the edit. Either may have length 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial, reduce
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np

from verify.formulas.tree import DERIVATIVES, And, Call, Comparison, Name, Node, Number, Or, children, names, walk
from verify.paper import PrintedModel
from verify.probes.arrays import Arrays
from verify.probes.edits import HOLE, Family, applied

Array = Any
STEP, TINY_STEP = 1e-3, 1e-30
FEW_EDITS = 300
_STENCIL = {-2: 1, -1: -8, 1: 8, 2: -1}
_gamma = np.vectorize(lambda x: math.gamma(x.real) if 1e-300 < x.real < 170 else math.nan, otypes=[float])
_ORDERINGS: Mapping[str, Any] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.isclose,
}


class Varied:
    """Stands in a paper for one formula under each of many edits."""

    def __init__(self, formula: Node, families: Sequence[Family]) -> None:
        self.formula, self.families = formula, families
        self.starts = [0, *accumulate(len(family.fillers) for family in families)]

    def __len__(self) -> int:
        return self.starts[-1]

    def edit(self, row: int) -> Node:
        index = int(np.searchsorted(self.starts, row, side="right")) - 1
        return applied(self.formula, self.families[index], self.families[index].fillers[row - self.starts[index]])

    @cached_property
    def costs(self) -> Array:
        return np.repeat([family.cost for family in self.families], np.diff(self.starts))

    @cached_property
    def fillers(self) -> tuple[list[Node], Array]:
        """The distinct fillers, and which one each edit takes."""
        found: dict[int, tuple[int, Node]] = {}
        lists: dict[int, list[int]] = {}
        for family in self.families:
            if id(family.fillers) not in lists:
                lists[id(family.fillers)] = [found.setdefault(id(f), (len(found), f))[0] for f in family.fillers]
        rows = np.concatenate([lists[id(family.fillers)] for family in self.families])
        return [filler for _, filler in found.values()], rows

    @cached_property
    def takers(self) -> list[Array]:
        """For each filler, the edits that take it."""
        fillers, taken = self.fillers
        ends = np.cumsum(np.bincount(taken, minlength=len(fillers)))
        return np.split(np.argsort(taken, kind="stable"), ends[:-1])

    @cached_property
    def names(self) -> frozenset[str]:
        """Those in the fillers."""
        return frozenset().union(*map(names, self.fillers[0]))

    def within(self, path: tuple[int, ...], part: Node) -> Varied:
        """The edits of the part at a path."""
        inside = (family for family in self.families if family.path[: len(path)] == path)
        return Varied(part, [replace(family, path=family.path[len(path) :]) for family in inside])

    def only(self, keep: Array) -> Varied:
        chosen, kept = np.flatnonzero(keep), []
        ends, rows = np.searchsorted(chosen, self.starts).tolist(), chosen.tolist()
        for family, start, (low, high) in zip(self.families, self.starts, pairwise(ends), strict=False):
            if high - low == len(family.fillers) > 0:
                kept.append(family)
            elif high > low:
                kept.append(replace(family, fillers=[family.fillers[row - start] for row in rows[low:high]]))
        return Varied(self.formula, kept)


@lru_cache(maxsize=4096)
def _number(text: str) -> Array:
    value = np.full((1, 1), float(text))
    value.flags.writeable = False
    return value


def at_edits(value: Array, rows: Any) -> Array:
    return value if value.shape[-2] == 1 else value[..., rows, :]


def shared(value: Array) -> Array:
    """Where no edit changes a value, they all share one."""
    if value.shape[-2] == 1:
        return value
    first = value[..., :1, :]
    return first if ((value == first) | (np.isnan(value) & np.isnan(first))).all() else value


def _is_derivative(node: Node) -> bool:
    return type(node) is Call and node.function in DERIVATIVES


@lru_cache(maxsize=1_024)
def _common(forms: frozenset[tuple[tuple[int, ...], Any]]) -> tuple[tuple[int, ...], Any]:
    """The shape and the type that can hold arrays of all these shapes and types."""
    shapes, types = zip(*forms, strict=True)
    return np.broadcast_shapes(*shapes), np.result_type(*types)


def stacked(values: Sequence[Array], axis: int = -1) -> Array:
    shape, kind = _common(frozenset([(value.shape, value.dtype) for value in values]))
    found = np.empty((len(values), *shape), kind)
    for index, value in enumerate(values):
        found[index] = value
    axes = list(range(1, found.ndim))
    axes.insert(axis % found.ndim, 0)
    return found.transpose(axes)  # as `moveaxis`, which takes longer than the copying


def as_matrix(gradients: Sequence[Array]) -> Array:
    """With the rows and columns as the last two axes."""
    return np.moveaxis(stacked(gradients), 0, -1)


def _joined(values: Sequence[Array], counts: Sequence[int]) -> Array:
    """One after another along the axis of edits, each spread over its count."""
    if len(values) == 1 and values[0].shape[-2] == counts[0]:
        return values[0]
    forms = {(value.shape, value.dtype) for value in values}
    if len(forms) == 1 and len(values) * values[0].shape[-2] == sum(counts):
        return np.concatenate(values, axis=-2)
    (*outer, samples), kind = _common(frozenset([(shape[:-2] + shape[-1:], kind) for shape, kind in forms]))
    found, start = np.empty((*outer, sum(counts), samples), kind), 0
    for value, count in zip(values, counts, strict=True):
        found[..., start : start + count, :] = value
        start += count
    return found


class Point(Arrays):
    """Values for a model's names. ``follow`` moves the states to the equilibrium after a parameter has changed."""

    def __init__(
        self,
        equations: Mapping[str, Any],
        definitions: Mapping[str, Any],
        values: Mapping[str, Array],
        follow: Callable[[Point], Point] | None = None,
    ) -> None:
        self.equations, self.definitions, self.values, self.follow = equations, definitions, values, follow
        self._known: dict[int, tuple[Any, Array]] = {}
        self._constants: dict[int, tuple[Any, Array]] = {}
        """The values that depend on no state. Points that differ only in their states share them."""
        self._state_reads = 0
        self._near: dict[str, list[Point]] = {}
        self._outer: Point | None = None
        """The point without a claim's own abbreviations. It works out the model's once, for all claims."""

    def moved(self, values: Mapping[str, Array]) -> Point:
        point = Point(self.equations, self.definitions, {**self.values, **values}, self.follow)
        if values.keys() <= self.equations.keys():
            point.share_constants(self)
        return point

    def share_constants(self, other: Point) -> None:
        """With a point that has the same definitions and parameters."""
        self._constants = other._constants

    def only(self, keep: Array, model: PrintedModel | None = None) -> Point:
        """Under some of its edits. A ``model`` that has only those saves picking them out again."""
        values = {name: shared(at_edits(value, keep)) for name, value in self.values.items()}
        if model:
            point = Point(model.equations, model.definitions, values, self.follow)
            parameters = self.values.keys() - self.equations.keys()
            if model.definitions is self.definitions and all(values[name] is self.values[name] for name in parameters):
                point.share_constants(self)
            return point
        equations, definitions = (
            {name: node.only(keep) if type(node) is Varied else node for name, node in table.items()}
            for table in (self.equations, self.definitions)
        )
        return Point(equations, definitions, values)

    def beside(self, starred: Sequence[str]) -> Point:
        """The point with its states moved off the equilibrium, whose coordinates take the starred names."""
        if not starred:
            return self
        away = {s: self.values[s] * (1.3 + i / 7) + 0.37 + i / 11 for i, s in enumerate(self.equations)}
        return self.moved(
            away
            | {f"{state}_star": self.values[state] for state in self.equations if f"{state}_star" not in self.values}
        )

    def letting(self, definitions: Mapping[str, Any]) -> Point:
        if not definitions:
            return self
        point = Point(self.equations, {**self.definitions, **definitions}, self.values, self.follow)
        if definitions.keys().isdisjoint([*self.definitions, *self.values]):
            point._outer = self
        return point

    def name(self, name: str) -> Array:
        if (outer := self._outer) and name in outer.definitions:
            reads, value = outer._state_reads, outer.name(name)
            self._state_reads += outer._state_reads - reads
            return value
        if name in self.definitions:
            return self(self.definitions[name])
        self._state_reads += name in self.equations
        return self.values[name] if name in self.values else _number("nan")

    def __call__(self, node: Any) -> Array:
        kind = type(node)  # this is the search's innermost loop, so the leaves skip the caches
        if kind is Name:
            return self.name(node.name)
        if kind is Number:
            return _number(node.text)
        if kind is np.ndarray:
            return node
        if (found := self._constants.get(key := id(node))) is not None:
            return found[1]
        if (found := self._known.get(key)) is not None:
            self._state_reads += 1
            return found[1]
        reads = self._state_reads
        if kind is Varied:
            value = self._varied(node.formula, node, self._holes(node), range(len(node.families)), 0)
        else:
            value = self.value(node, self.__call__)
        (self._constants if reads == self._state_reads else self._known)[key] = node, value
        return value

    def function(self, function: str, arguments: Sequence[Array]) -> Array:
        return _gamma(*arguments) if function == "Gamma" else super().function(function, arguments)

    def comparison(self, sides: Sequence[Array], operators: Sequence[str]) -> Array:
        return self.all_of([_ORDERINGS[o](a, b) for o, (a, b) in zip(operators, pairwise(sides), strict=True)])

    def all_of(self, conditions: Sequence[Array]) -> Array:
        return reduce(np.logical_and, conditions)

    def any_of(self, conditions: Sequence[Array]) -> Array:
        return reduce(np.logical_or, conditions)

    def derivative(self, call: Call) -> Array:
        match call:
            case Call("diff", (inner, Name(name))):
                size = np.maximum(abs(self.name(name)), 1e-12)
                return self._slope(inner, self._around(name, size)) / size
        used = self._reached(call.arguments[0])
        rates = {state: (self._outer or self)(rate) for state, rate in self.equations.items() if state in used}
        return self._slope(call.arguments[0], self._along(rates))

    def _reached(self, node: Node) -> Collection[str]:
        """At least those states on which a formula depends. Through a definition or a derivative it may be any."""
        own = names(node)
        is_plain = self.definitions.keys().isdisjoint(own) and not any(map(_is_derivative, walk(node)))
        return own if is_plain else self.equations

    def _combined(self, node: Node, parts: Sequence[Array]) -> Array:
        """The node's operation on other values than its parts have here."""
        if isinstance(node, Call):
            return self.function(node.function, parts)
        taken = iter(parts)
        return self.value(node, lambda _: next(taken))

    def _along(self, direction: Mapping[str, Array]) -> list[Point]:
        moves = (
            {name: self.name(name) + steps * STEP * rate for name, rate in direction.items()} for steps in _STENCIL
        )
        return list(map(self.moved, moves))

    def _around(self, name: str, size: Array) -> list[Point]:
        """The points on either side in one name. Claims share them, and with them the values of the equations."""
        if self._outer and name in self._outer.values:
            own = {key: node for key, node in self.definitions.items() if key not in self._outer.definitions}
            return [near.letting(own) for near in self._outer._around(name, size)]
        if name not in self._near:
            following = self.follow if name not in self.equations else None
            self._near[name] = [following(near) if following else near for near in self._along({name: size})]
        return self._near[name]

    def _slope(self, node: Node, points: Sequence[Point]) -> Array:
        """A central difference of fourth order."""
        self._state_reads += 1
        return sum(weight * near(node) for weight, near in zip(_STENCIL.values(), points, strict=True)) / (12 * STEP)

    def gradients(self, rates: Sequence[Any], states: Sequence[str]) -> list[Array]:
        """By a complex step, with the states as the first axis."""
        steps = 1j * TINY_STEP * np.eye(len(states))[:, :, None, None]
        near = self.moved({state: self.values[state] + step for state, step in zip(states, steps, strict=True)})
        return [near(rate).imag / np.full((len(states), 1, 1), TINY_STEP) for rate in rates]

    def jacobian(self, rates: Sequence[Any], states: Sequence[str]) -> Array:
        return as_matrix(self.gradients(rates, states))

    def _holes(self, varied: Varied) -> Array:
        """Each edit's filler. One whose value differs from edit to edit is worked out for its own edits only."""
        fillers, taken = varied.fillers
        moved = {name for name in varied.names if len(taken) > FEW_EDITS and self.name(name).shape[-2] > 1}
        own = {i for i, filler in enumerate(fillers) if moved and not moved.isdisjoint(names(filler))}
        values = [_number("0") if i in own else self(filler) for i, filler in enumerate(fillers)]
        filled = {i: value[..., varied.takers[i], :] for i, value in enumerate(values) if value.shape[-2] > 1}
        filled |= {i: _AtRows(self, varied.takers[i])(fillers[i]) for i in own}
        for index, value in filled.items():
            values[index] = value[..., :1, :]
        holes = _joined(values, [1] * len(values))[..., taken, :]
        for index, value in filled.items():
            holes[..., varied.takers[index], :] = value
        return holes

    def _varied(self, node: Node, varied: Varied, holes: Array, indices: Sequence[int], depth: int) -> Array:
        """A part's value under each edit within it. Each edit is carried up past its own ancestors only."""
        parts = () if _is_derivative(node) else children(node)
        plain = {id(part): self(part) for part in (node, *parts)}  # most templates are made of these
        values, counts, starts = [], [], varied.starts
        for step, group in groupby(indices, lambda index: varied.families[index].path[depth : depth + 1]):
            for span in [list(group)] if step else ([index] for index in group):
                rows = slice(starts[span[0]], starts[span[-1] + 1])
                if step:
                    inner = self._varied(parts[step[0]], varied, holes, span, depth + 1)
                    own = [inner if (i,) == step else at_edits(plain[id(part)], rows) for i, part in enumerate(parts)]
                    values.append(self._combined(node, own))
                else:
                    values.append(self._filled(plain, holes, rows, varied.families[span[0]].template))
                counts.append(rows.stop - rows.start)
        return _joined(values, counts)

    def _filled(self, plain: dict[int, Array], holes: Array, rows: slice, template: Node) -> Array:
        if template is HOLE:
            return holes[..., rows, :]
        if (value := plain.get(key := id(template))) is None:
            is_leaf = type(template) in (Name, Number) or _is_derivative(template)
            if not (is_leaf or key in self._constants or key in self._known):
                return self.value(template, partial(self._filled, plain, holes, rows))
            value = plain[key] = self(template)
        return value if value.shape[-2] == 1 else value[..., rows, :]


class _AtRows(Arrays):
    """A point under only some of its edits."""

    def __init__(self, point: Point, rows: Array) -> None:
        self._point, self._rows = point, rows

    def name(self, name: str) -> Array:
        return at_edits(self._point.name(name), self._rows)

    def number(self, number: Number) -> Array:
        return _number(number.text)

    def function(self, function: str, arguments: Sequence[Array]) -> Array:
        return self._point.function(function, arguments)

    def derivative(self, call: Call) -> Array:
        return at_edits(self._point(call), self._rows)


def fingerprint(point: Point, node: Node) -> tuple[object, ...] | None:
    """Equal for two formulas that are the same function, or two equalities between the same functions."""
    if isinstance(node, Comparison):
        return tuple(_rounded(point, point(a), point(b)) or (a, b) for a, b in pairwise(node.operands))
    if isinstance(node, And | Or):
        return tuple(fingerprint(point, child) for child in node.conditions)
    return _rounded(point, point(node), _number("0"))


def _rounded(point: Point, left: Array, right: Array) -> tuple[str, ...] | None:
    """The difference, without the noise by which A² differs from A·A."""
    gaps = left - right + np.zeros((1, max(value.shape[-1] for value in point.values.values())))
    gaps = np.where(abs(gaps) < 1e-13 + 1e-9 * abs(right), 0, gaps)
    return tuple(f"{gap:.6e}" for gap in gaps[0]) if np.isfinite(gaps).any() else None


def solved_for(matrix: Array, right: Array) -> Array:
    """matrix⁻¹·right. A nudge off singularity lets a state with a continuum of equilibria stay where it is."""
    size = matrix.shape[-1]
    matrix = np.where(np.isfinite(matrix), matrix, 0)
    nudge = (1e-13 * abs(matrix).max(axis=-1, keepdims=True) + 1e-100) * np.diag(1 + np.sqrt(np.arange(size)) / 7)
    try:
        return np.linalg.solve(matrix - nudge, right)
    except np.linalg.LinAlgError:  # one singular matrix fails the whole batch
        singular = (np.linalg.slogdet(matrix - nudge)[0] == 0)[..., None, None]
        return np.where(singular, np.nan, np.linalg.solve(np.where(singular, np.eye(size), matrix - nudge), right))
