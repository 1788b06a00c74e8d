"""Boundary equilibria, the numbers of single strains, invasion numbers and herd-immunity thresholds."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from verify.importers.manuscript.algebra.context import EQUILIBRIUM, Finding, Part, View, credible, located
from verify.importers.manuscript.algebra.definitions import has_decimals, head, is_numeric, size
from verify.importers.manuscript.algebra.equalities import has_call
from verify.importers.manuscript.algebra.linear_algebra import ZERO
from verify.importers.manuscript.algebra.points import entries_of
from verify.importers.manuscript.algebra.resolver import Reading
from verify.importers.manuscript.algebra.samples import DISEASE_FREE
from verify.importers.manuscript.algebra.slips import slips
from verify.importers.manuscript.algebra.values import DRAWS, Values, is_constant, same

_NUMBER = re.compile(r"\binva[sd]|reproduct\w+ (?:\w+ )?(?:number|ratio)|next.generation|threshold", re.IGNORECASE)
_HERD = re.compile(r"herd|critical (?:\w+ )?(?:vaccin|cover|immun|fraction|proportion)", re.IGNORECASE)
_MOST_POINTS = 6


def note_boundaries(parts: Sequence[Part], view: View) -> None:
    """Derives the equilibrium of each strain, and those with the zeros of each printed point, which may have a slip."""
    model, names = view.names.model, view.names
    if not view.has_boundary_points:
        return
    strains = view.derived.strains
    printed: list[tuple[Part | None, frozenset[str]]] = []
    for part in (own for own in parts if len(entries_of(own.node)) == len(model.states) and own.name):
        zeros = frozenset(s for s, entry in zip(model.states, entries_of(part.node), strict=True) if entry == ZERO)
        if zeros and not zeros.issuperset(model.infected) and EQUILIBRIUM.search(part.words(1)):
            printed.append((part, zeros))
    alone = [frozenset(s for other in strains if other != own for s in other) for own in strains if strains[1:]]
    for shown, zeros in [*printed, *((None, zeros) for zeros in alone)]:
        if len(names.places) < _MOST_POINTS and (point := view.derived.boundary(zeros)):
            if shown and any(point[state] == ZERO for state in point.keys() - zeros):
                continue  # its entries may be in another order
            place = next((p for p, own in names.places.items() if own == point), f"point{len(names.places) + 1}")
            names.places[place] = point
            if shown:
                names.points[shown.name].append((shown.formula.index, place))


def _readings(part: Part, view: View) -> list[Reading]:
    node, names = part.node, view.names
    if not part.subject or part.name in names.own or is_numeric(node) or has_decimals(node) or head(node):
        return []
    found = [r for r in view.readings(part)[:6] if not r.unknown and not names.plain_states(r.node)]
    return [r for r in found if not has_call(r.node, "matrix", "tuple", "pm", "D", "Dfrac", "diff")]


def _numbers(view: View) -> Iterator[tuple[str, tuple[str, ...], Values]]:
    """Each place, with a group of states that is absent there and its reproduction number."""
    for place in (*[DISEASE_FREE] * (len(view.derived.strains) > 1), *view.names.places):
        table = view.names.places.get(place)
        zeros = frozenset(state for state, node in table.items() if node == ZERO) if table else None
        if zeros and zeros.issuperset(view.names.model.infected):
            continue  # a disease-free point, whose number is the reproduction number
        for states, number in view.derived.invasion_numbers(zeros):
            yield place, states, view.sample.at(place)(number) + np.zeros(DRAWS)


def _finding(part: Part, reading: Reading, place: str, states: tuple[str, ...]) -> Finding:
    return Finding("invasion_number", {"states": states, "printed": reading.node}, reading, part.source, place)


def _is_on_the_same_side(values: Values, true: Values, view: View, place: str) -> bool:
    exists = np.isfinite(values + true) & (view.sample.coordinates(place) >= 0).all(axis=0)
    above = true.real[exists] > 1
    return min(above.sum(), (~above).sum()) >= 6 and bool(((values.real[exists] > 1) == above).all())


def check(part: Part, view: View) -> list[Finding]:
    for reading in _readings(part, view) if view.has_boundary_points else ():
        for place, states, true in _numbers(view):
            values = view.sample.at(place)(reading.node)
            if not is_constant(true) and (same(values, true) or same(values, true**2)):
                return [_finding(part, reading, place, states)]
    for reading in _readings(part, view) if _HERD.search(part.words(1)) else ():
        if any(same(view.sample.at(DISEASE_FREE)(reading.node), true) for true in _shares(view)):
            return [Finding("herd_immunity", {"printed": reading.node}, reading, part.source, DISEASE_FREE)]
    return []


def _shares(view: View) -> list[Values]:
    return [view.sample.at(DISEASE_FREE)(share) for share in view.derived.herd_immunity]


def blame(part: Part, view: View) -> list[Finding]:
    names, sound, found = view.names, view.facts.sound, []
    cued = bool(_NUMBER.search(part.words(2))) and part.name.lower().startswith(("r", "inv"))
    readings = [] if any((part.formula, k) in sound for k in part.run) else _readings(part, view)[:2]
    for reading in readings if view.has_boundary_points and cued and size(part.node) > 1 else ():
        for place, states, true in _numbers(view):
            point, finding = view.sample.at(place), _finding(part, reading, place, states)
            near = credible(slips(reading.node, true, point, names), names, sound)
            if near:
                source = located(part, names, near, sound)
                found.append(replace(finding, holds=False, slips=near, source=source))
            elif _is_on_the_same_side(point(reading.node) + 0 * true, true, view, place):
                # Other terms may count as new infections. Only the proof can tell.
                return [replace(finding, holds=False, doubt="Is it meant as the invaders' reproduction number?")]
    for reading in readings if _HERD.search(part.words(1)) else ():
        for true in _shares(view):
            near = credible(slips(reading.node, true, view.sample.at(DISEASE_FREE), names), names, sound)
            if near and near[0].is_sign and not near[0].within:
                keys = {"printed": reading.node}
                found.append(Finding("herd_immunity", keys, reading, part.source, DISEASE_FREE, False, "", near))
    best = sorted(found, key=lambda finding: not finding.slips[0].is_sign)[:1]
    invading = re.search(r"\binva[sd]", part.lead(1), re.IGNORECASE)
    return [own for own in best if own.slips[0].is_sign or bool(invading) == (own.place != DISEASE_FREE)]
