"""The characteristic equation of a model with a delay, and the polynomial that its imaginary roots give."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

import numpy as np

from symbolic._records import record
from verify.formulas import tree
from verify.formulas.tree import Call, Name, Neg, Node, Power, Sum
from verify.importers.manuscript.algebra.context import Finding, Part, View, credible, located
from verify.importers.manuscript.algebra.definitions import has_decimals, head, size
from verify.importers.manuscript.algebra.equalities import UNEXPLAINED, has_call
from verify.importers.manuscript.algebra.linear_algebra import ZERO
from verify.importers.manuscript.algebra.resolver import Reading
from verify.importers.manuscript.algebra.samples import reachable
from verify.importers.manuscript.algebra.slips import slips
from verify.importers.manuscript.algebra.spectra import VARIABLE
from verify.importers.manuscript.algebra.values import DRAWS, Values, is_constant, mostly, same

_UNKNOWN = f"?{VARIABLE.name}"
_TOPIC = re.compile(r"characteristic|squar|imaginary|transcendental|eigenvalue", re.IGNORECASE)
_TRIED = np.array([0, 0.43, 0.91, 1.37, 2.2])[:, None]
"""Values of the variable."""
_MOST_UNIONS = 40


@record
class _Target:
    kind: str
    keys: Mapping[str, Any]
    place: str
    values: Values
    """Of the monic function, by tried value and draw."""
    degree: int


def _unions(rows: Values) -> Iterator[list[int]]:
    """Of the diagonal blocks, the whole first."""
    linked = np.nan_to_num(abs(rows)).max(axis=0) > 1e-12
    reach = reachable(linked)
    groups = list(dict.fromkeys(tuple(map(int, np.flatnonzero(row))) for row in reach & reach.T))
    unions = (sorted(sum(own, ())) for count in range(len(groups), 0, -1) for own in combinations(groups, count))
    return islice(unions, _MOST_UNIONS)


def _determinant(A: Values, B: Values, x: Values, lag: Values) -> Values:
    rows = x[..., None, None] * np.eye(A.shape[1]) - A - (lag + 0 * x)[..., None, None] * B
    return np.where(np.isfinite(rows).all(axis=(-1, -2)), np.linalg.det(np.nan_to_num(rows)), np.nan)


def _targets(view: View, place: str, has_lag: bool) -> Iterator[_Target]:
    model, x = view.names.model, _TRIED + np.zeros(DRAWS)
    present = view.sample.jacobian(place, model.delayed)
    past, delay = view.sample.jacobian(place) - present, view.sample.at(place)(Name(model.delay)).real
    for rows in _unions(abs(present) + abs(past)):
        A, B = (own[:, rows][:, :, rows] for own in (present, past))
        keys = {"factor": True} if len(rows) < len(model.states) else {}
        if not np.nan_to_num(abs(B)).max() > 1e-12:
            continue
        if has_lag:
            yield _Target("characteristic_equation", keys, place, _determinant(A, B, x, np.exp(-x * delay)), len(rows))
            continue
        for squared, w in (({}, x), ({"squared": True}, np.sqrt(x))):
            P, whole, twice = (_determinant(A, B, 1j * w, z + 0 * w) for z in (0, 1, 2))
            if same(twice, 2 * whole - P):
                gap = abs(P) ** 2 - abs(whole - P) ** 2
                yield _Target("frequency_equation", keys | squared, place, gap, len(rows) * (2 - len(squared)))


def _equation(part: Part) -> Node | None:
    """The side that is equated to 0, or the difference of the last two."""
    sides = [part.formula.sides[k].node for k in part.run]
    if len(sides) != len(part.formula.sides) or has_decimals(part.node) or size(part.node) < 3:
        return None
    others = [node for k, node in zip(part.run, sides, strict=True) if k != part.index]
    if all(node is None or node == ZERO or head(node) or has_call(node, "det", "abs") for node in others):
        return part.node
    return Sum((part.node, Neg(others[0]))) if len(others) == 1 and others[0] and not part.index else None


def _candidates(part: Part, view: View) -> Iterator[tuple[str, Reading, _Target]]:
    names, node = view.names, _equation(part)
    if not names.model.delay or node is None or has_call(node, "matrix", "tuple", "pm", "D", "Dfrac", "det"):
        return
    raised = [p.base for p in tree.walk(node) if isinstance(p, Power)]
    inside = [p for p in tree.walk(node) if isinstance(p, Call) and p.function in ("exp", "apply")]
    shown = dict.fromkeys(name for own in (*inside, *raised) if not isinstance(own, Sum) for name in tree.names(own))
    free = [name for name in shown if name not in names.own and not names.marked(name)]
    for variable in sorted(free, key=lambda name: any(size(d.body) > 2 for d in names.definitions.of(name)))[:2]:
        for reading in view.readings(part, tree.substitute(node, {variable: VARIABLE}))[:4]:
            if reading.unknown == {VARIABLE.name} and not has_call(reading.node, "matrix", "tuple"):
                bodies = [reading.node, *(names.bound[n] for n in names.reached(reading.node) if n in names.bound)]
                parts = (own for body in bodies for own in tree.walk(body) if isinstance(own, Call))
                has_lag = any(own.function == "exp" and _UNKNOWN in names.reached(own) for own in parts)
                for place in view.likely_places(part):
                    yield from ((variable, reading, target) for target in _targets(view, place, has_lag))


def _values(reading: Reading, view: View, place: str, x: Values) -> Values:
    return view.sample.at(place).given({_UNKNOWN: x + 0j}, axes=1)(reading.node) + np.zeros(DRAWS)


def _finding(part: Part, variable: str, reading: Reading, target: _Target) -> Finding:
    keys = {"variable": variable, **target.keys, "printed": reading.node}
    return Finding(target.kind, keys, replace(reading, unknown=frozenset()), part.source, target.place)


def check(part: Part, view: View) -> list[Finding]:
    for variable, reading, target in _candidates(part, view):
        ratios = (_values(reading, view, target.place, _TRIED) / target.values)[1:]
        if same(ratios[1:] / ratios[0], 1):
            return [_finding(part, variable, reading, target)]
    return []


def blame(part: Part, view: View) -> list[Finding]:
    names, sound, found = view.names, view.facts.sound, []
    for variable, reading, target in _candidates(part, view) if _TOPIC.search(part.words(1)) else ():
        large = _values(reading, view, target.place, np.array([[1e7], [2e7]]))
        lead = large[0] / 1e7**target.degree
        if not mostly(abs(large[1] / large[0] / 2**target.degree - 1) < 1e-3, np.isfinite(lead + target.values[0])):
            continue
        scale = next((sign for sign in (1, -1) if mostly(abs(lead - sign) < 1e-3, np.isfinite(lead))), 1)
        point = view.sample.at(target.place).given({_UNKNOWN: _TRIED[1] + np.zeros(DRAWS) + 0j})
        near = credible(slips(reading.node, scale * target.values[1], point, names), names, sound)
        # With its degree and its constant term right, it can hardly be another polynomial.
        ends = target.kind == "frequency_equation" and _is_right_at_zero(reading, view, target, scale)
        is_sure = bool(near) or ends
        if is_sure or target.kind == "characteristic_equation" or re.search(r"squar", part.words(1), re.IGNORECASE):
            finding = replace(_finding(part, variable, reading, target), holds=False, slips=near)
            finding.source, finding.doubt = located(part, names, near, sound), "" if is_sure else UNEXPLAINED
            found.append(finding)
    return sorted(found, key=lambda own: (not any(slip.is_sign for slip in own.slips), bool(own.doubt)))[:1]


def _is_right_at_zero(reading: Reading, view: View, target: _Target, scale: int) -> bool:
    true = target.values[0]
    return not is_constant(true) and same(_values(reading, view, target.place, _TRIED)[0], scale * true)
