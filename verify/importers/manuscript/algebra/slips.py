"""The single slips of the pen that would explain why a formula misses the value that it should have."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from symbolic._records import record
from verify.formulas import tree
from verify.formulas.tree import Call, Inverse, Name, Neg, Node, Power, Product, Sum
from verify.importers.manuscript.algebra.definitions import size
from verify.importers.manuscript.algebra.linear_algebra import negated
from verify.importers.manuscript.algebra.names import Names
from verify.importers.manuscript.algebra.values import DRAWS, Point, Values, same
from verify.importers.manuscript.memory import remembered

_MOST_SIGNS = 150


@record
class Slip:
    is_sign: bool
    within: str = ""
    """The bound name in whose definition it lies; empty if it is in the formula itself."""


def slips(node: Node, target: Values, point: Point, names: Names) -> list[Slip]:
    """``target`` must not depend on the definitions that the formula uses."""
    usable = np.flatnonzero(np.isfinite(point(node) - target + np.zeros(1)))
    if len(usable) < 2:
        return []
    symbols = [name for name in names.reached(node) if name[0] != "?"]
    places = {name.partition("@")[2] for name in symbols if "@" in name}
    pool = [*symbols, *names.own, *(f"{state}@{place}" for state in names.model.states for place in places)]

    shown = list(dict.fromkeys([*pool, *names.reached(node)]))
    owners = ["", *shown]

    def search() -> list[tuple[bool, int]]:
        found = list(_Search(point, names, usable[0], dict.fromkeys(pool)).within(node, target, "", None))
        signs = signs_in_definitions([node], partial(same, target), point, names)
        found += (Slip(True, name) for name in signs)
        return [(slip.is_sign, owners.index(slip.within)) for slip in dict.fromkeys(found)]

    meanings = [(name, names.bound[name], name in names.origins) if name in names.bound else name for name in shown]
    values = [np.asarray(own) for own in (target, point(node), *(point(Name(name)) for name in shown))]
    shapes, numbers = repr([own.shape for own in values]), np.concatenate([own.ravel() for own in values])
    model = names.model.equations, names.model.definitions
    found = remembered(search, "slips", node, meanings, model, shapes, numbers)
    return [Slip(is_sign, owners[index]) for is_sign, index in found]


def signs_in_definitions(
    nodes: Sequence[Node], holds: Callable[..., bool], point: Point, names: Names
) -> Iterator[str]:
    """The definitions, however often they are used, in which one changed sign gives the nodes values that will do."""
    budget = _MOST_SIGNS
    for name in (name for name in names.reached(*nodes) if name in names.origins):
        changed = list(islice(with_one_sign_changed(names.bound[name]), budget))
        for values in point.with_each(name, changed, nodes) if changed else ():
            budget -= 1
            if holds(*values):
                yield name
                break


def with_one_sign_changed(node: Node, top: bool = True) -> Iterator[Node]:
    parts = tree.children(node)
    if top and isinstance(node, Neg):
        yield node.operand
    for index, part in enumerate(parts):
        inner = [negated(part)] if isinstance(node, Sum) else []
        for changed in (*inner, *with_one_sign_changed(part, not isinstance(node, Sum))):
            yield tree.with_children(node, (*parts[:index], changed, *parts[index + 1 :]))


def with_one_name_changed(node: Node, names: Sequence[str]) -> Iterator[Node]:
    """With one of those names, in one place, for another of them."""
    if isinstance(node, Name) and node.name in names:
        yield from (Name(other) for other in names if other != node.name)
    parts = tree.children(node)
    for index, part in enumerate(parts):
        for own in with_one_name_changed(part, names):
            yield tree.with_children(node, (*parts[:index], own, *parts[index + 1 :]))


def one_term_differs(node: Node, target: Values, point: Point) -> bool:
    """Whether one term has other factors than it should, or one sum lacks a term, and all the rest is right."""
    names, most = tree.names(node), size(node) // 2

    def within(part: Node, needed: Values) -> bool:
        value = point(part)
        gap = needed - value if isinstance(part, Sum) else needed / value
        if _is_monomial(gap, names, point) or (size(part) <= most and _is_monomial(needed, names, point)):
            return True
        inner = _needs(part, value, needed, point) if isinstance(part, Sum | Product | Neg) else ()
        return any(
            within(child, own) for child, own in inner if not isinstance(part, Product) or isinstance(child, Sum)
        )

    return within(node, target)


def _is_monomial(values: Values, names: Sequence[str], point: Point) -> bool:
    """Whether they are a constant times powers of those names."""
    columns = np.broadcast_arrays(values, *(point(Name(name)) for name in names))
    logs = np.log(abs(np.stack([np.atleast_1d(column) for column in columns], axis=1)))
    logs = logs[:, [True, *(np.isfinite(column).any() for column in logs.T[1:])]]
    known = np.isfinite(logs).all(axis=1)
    if known.sum() < logs.shape[1] + 3 or len(set(np.sign(np.real(columns[0]))[known])) > 1:
        return False
    table = np.column_stack([logs[known, 1:], np.ones(known.sum())])
    powers = np.linalg.lstsq(table, logs[known, 0], rcond=1e-9)[0]
    return bool(abs(table @ powers - logs[known, 0]).max() < 1e-5)


class _Search:
    """Works out what value each part would need, and looks among the values at hand for it."""

    def __init__(self, point: Point, names: Names, draw: int, pool: Sequence[str] | dict[str, None]) -> None:
        self._point, self._names, self._draw = point, names, draw
        self._pool = {key: point(Name(name)) for name in pool if (key := self._key(point(Name(name)))) is not None}
        formulas = (*names.model.equations.values(), *names.model.definitions.values())
        brackets = (part for formula in formulas for part in tree.walk(formula) if isinstance(part, Sum))
        rates = (
            point(part) for part in dict.fromkeys(brackets) if set(tree.names(part)) <= set(names.model.parameters)
        )
        self._table = np.array(np.broadcast_arrays(np.zeros(DRAWS), *self._pool.values()))[1:]
        self._brackets = {self._key(value): value for value in rates}
        """Sums of rates in the equations, such as γ + μ, which are dropped as easily as a name."""

    def _key(self, values: Values) -> float | None:
        value = complex(values[self._draw] if getattr(values, "ndim", 0) else values)
        return round(cmath.log(value).real, 5) if cmath.isfinite(value) and abs(value) > 1e-12 else None

    def _is_name(self, values: Values, *, signed: bool = False) -> bool:
        known = self._pool.get(self._key(values))  # type: ignore[arg-type]
        return known is not None and (same(known, values) or (signed and same(known, -values)))

    def _is_factor(self, values: Values) -> bool:
        bracket = self._brackets.get(self._key(values))
        return self._is_name(values) or (bracket is not None and same(bracket, values))

    def within(self, node: Node, target: Values, owner: str, parent: Node | None) -> Iterator[Slip]:
        value = self._point(node)
        if not np.isfinite(target).any():
            return
        if self._key(value) is not None and not isinstance(parent, Product | Neg) and same(target, -value):
            yield Slip(True, owner)
            return
        if self._is_other_slip(node, value, target, parent):
            yield Slip(False, owner)
        if isinstance(node, Name) and node.name in self._names.origins:
            yield from self.within(self._names.bound[node.name], target, node.name, None)
        for child, needed in _needs(node, value, target, self._point):
            yield from self.within(child, needed, owner, node)

    def _is_other_slip(self, node: Node, value: Values, target: Values, parent: Node | None) -> bool:
        """A wrong name or power, a term or factor too many or too few, or a product for a sum."""
        if isinstance(parent, Sum | Product) and same(target, float(isinstance(parent, Product))):
            return True
        if (not tree.children(node) or (isinstance(node, Sum) and parent)) and (
            self._is_name(target) or same(target, value**2)
        ):
            return True
        if isinstance(node, Name) and node.name in self._names.bound and self._is_factor(target):
            return True
        if isinstance(node, Power) and same(target, self._point(node.base)):
            return True
        if not isinstance(parent, Product | Neg):
            ratio = target / value
            if any(map(self._is_factor, (ratio, 1 / ratio))) or any(same(ratio, k) for k in (2, 0.5)):
                return True
        if not isinstance(parent, Sum | Neg) and (isinstance(node, Sum) or parent is None or not tree.children(node)):
            gap = target - value
            if self._is_name(gap, signed=True):
                return True
            if isinstance(node, Sum) and any(self._is_name(own, signed=True) for own in gap / self._table):
                return True
        if isinstance(node, Product):
            heads = np.cumprod(np.broadcast_arrays(*map(self._point, node.factors)), axis=0)[:-1]
            return any(same(target, head + value / head) for head in heads)
        return False


def _needs(node: Node, value: Values, target: Values, point: Point) -> Iterator[tuple[Node, Values]]:
    """Each child, with the value that it would need for the node to meet its target."""
    match node:
        case Sum(terms):
            yield from ((term, target - value + point(term)) for term in terms)
        case Product(factors):
            yield from ((factor, target / value * point(factor)) for factor in factors)
        case Neg(operand):
            yield operand, -target
        case Inverse(operand):
            yield operand, 1 / target
        case Call("sqrt", (operand,)):
            yield operand, target**2
        case Power(base, exponent):
            yield base, point(base) * (target / value) ** (1 / point(exponent))
