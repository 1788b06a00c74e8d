"""The ratios between compartments while an epidemic grows exponentially, such as I/D = r/μ.

Each compartment then has the rate r·x. Where its equation is linear, that ties it to the compartments that feed it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.formulas.tree import Call, Comparison, Name, Node, Product
from verify.importers.manuscript.algebra.context import Finding, Part, View
from verify.importers.manuscript.algebra.definitions import is_list
from verify.importers.manuscript.algebra.resolver import Reading
from verify.importers.manuscript.algebra.samples import FREE, UNINFECTED
from verify.importers.manuscript.algebra.slips import slips
from verify.importers.manuscript.algebra.values import DRAWS, Point, same

_EXPONENTIAL = re.compile(r"exponential(?:ly)? grow|grow\w* exponential|exponential (?:phase|rate)", re.I)


def _growing(view: View, rate: Name) -> tuple[Point, tuple[Node, ...]] | None:
    """A point at which every state with a linear equation grows at that rate, and those conditions."""
    sample, point = view.sample, view.sample.at(FREE)
    x, jacobian = sample.coordinates(FREE), sample.jacobian(FREE)
    linear = np.array(
        [same(own, row) for own, row in zip(sample.rates(x), np.einsum("kij,jk->ik", jacobian, x), strict=True)]
    )
    linear &= np.array(
        [
            same(row.T, other.T)
            for row, other in zip(jacobian.swapaxes(0, 1), sample.jacobian(UNINFECTED).swapaxes(0, 1), strict=True)
        ]
    )
    if linear.all() or not linear.any():
        return None
    shifted = point(rate).real[:, None, None] * np.eye(linear.sum()) - jacobian[:, linear][:, :, linear]
    fed = np.einsum("kij,jk->ki", jacobian[:, linear][:, :, ~linear], x[~linear])
    states = [state for state, own in zip(sample.states, linear, strict=True) if own]
    values = np.linalg.solve(shifted, fed[:, :, None])[:, :, 0].T + np.zeros(DRAWS, complex)
    conditions = tuple(Comparison((Call("D", (Name(s),)), Product((rate, Name(s)))), ("=",)) for s in states)
    return point.given(dict(zip(states, values, strict=True))), conditions


def _ratios(part: Part, view: View) -> Iterator[tuple[Reading, Point, Finding]]:
    left = part.formula.sides[part.run.start].tree
    if left is None or part.index == part.run.start or not _EXPONENTIAL.search(part.words(8)):
        return
    for reading in view.readings(part, left, part.node)[:2]:
        compared = len(view.names.plain_states(*reading.nodes)) > 1 and not any(map(is_list, reading.nodes))
        if compared and len(reading.unknown) == 1 and (found := _growing(view, Name(f"?{min(reading.unknown)}"))):
            keys = {"printed": Comparison(reading.nodes, ("=",))}
            yield reading, found[0], Finding("relation", keys, reading, part.source, when=found[1], has_constants=True)


def check(part: Part, view: View) -> list[Finding]:
    return [finding for reading, point, finding in _ratios(part, view) if same(*map(point, reading.nodes))][:1]


def blame(part: Part, view: View) -> list[Finding]:
    for reading, point, finding in _ratios(part, view):
        left, right = reading.nodes
        if signs := [slip for slip in slips(right, point(left), point, view.names) if slip.is_sign]:
            return [replace(finding, holds=False, slips=signs)]
    return []
