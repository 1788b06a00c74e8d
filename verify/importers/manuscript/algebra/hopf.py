"""Formulas for a Hopf point: the critical value of a parameter or of the reproduction number, and the frequency."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from verify.formulas.tree import Comparison, Inverse, Name, Node, Product
from verify.importers.manuscript.algebra.context import Finding, Part, View, credible, located
from verify.importers.manuscript.algebra.definitions import has_decimals, size
from verify.importers.manuscript.algebra.equalities import UNEXPLAINED, has_call
from verify.importers.manuscript.algebra.resolver import Reading
from verify.importers.manuscript.algebra.samples import ENDEMIC, FREE, Sample, eigenvalues
from verify.importers.manuscript.algebra.slips import Slip, slips, with_one_sign_changed
from verify.importers.manuscript.algebra.thresholds import reproduction_number
from verify.importers.manuscript.algebra.values import Values, mostly, same
from verify.importers.manuscript.memory import question
from verify.importers.manuscript.text import Text

_TOPIC = re.compile(r"\bHopf\b|imaginary", re.IGNORECASE)
_CRITICAL = re.compile(r"_?(?:H|h|c|supH|supc|star|crit|cr|Hopf|0|bar|hat)$")
_FREQUENCY = re.compile(r"omega|w(?![a-z])")
_MOST_SIGNS = 24


@question(final=True)
def _is_near_topic(text: Text, own: int) -> bool:
    sentences = text.sentences
    near = [*sentences[max(own - 4, 0) : own + 5], *(sentences[index] for index in sentences[own].section)]
    return any(_TOPIC.search(sentence.words) for sentence in near)


def _readings(part: Part, view: View) -> list[Reading]:
    model, node = view.names.model, part.node
    if not part.subject or model.fractional or model.delay or has_decimals(node) or size(node) < 2:
        return []
    is_named = _CRITICAL.search(part.name) or _FREQUENCY.match(part.name)
    if not (is_named and _is_near_topic(part.text, part.formula.sentence)):
        return []
    found = [reading for reading in view.readings(part)[:2] if not reading.unknown]
    return [r for r in found if not has_call(r.node, "matrix", "tuple", "pm", "D", "Dfrac", "diff")]


def _frequency(sample: Sample, place: str) -> Values | None:
    """That of a pair of imaginary eigenvalues, if there is one wherever the equilibrium exists."""
    roots = eigenvalues(sample.jacobian(place))
    imaginary = (abs(roots.real) < 1e-7 * abs(roots)) & (roots.imag > 1e-6)
    opposite = (abs(roots[:, :, None] + roots[:, None, :]) < 1e-7 * abs(roots)[:, None]).any(axis=(1, 2))
    if imaginary.any(axis=1).sum() < 3 or not mostly(opposite, np.isfinite(roots).all(axis=1)):
        return None
    return np.where(imaginary.any(axis=1), (roots.imag * imaginary).max(axis=1), np.nan) + 0j


def _settings(part: Part, view: View, node: Node) -> Iterator[tuple[Node, Sample]]:
    """What the formula may be the critical value of, with samples at which it has that value."""
    names, stem = view.names, _CRITICAL.sub("", part.name)
    used = set(names.reached(node))
    if any("@" in name or name in names.model.states for name in used):
        return
    if stem in names.model.parameters:
        yield from [(Name(stem), view.sample.changed({stem: node}))] if stem not in used else []
    elif stem[:1] == "R" and (number := reproduction_number(view, part.formula.index)):
        point = view.sample.at(FREE)
        for p in (p for p in names.model.parameters if p in names.reached(number) and p not in used):
            if same(point.given({p: 2 * point(Name(p))})(number), 2 * point(number)):
                yield number, view.sample.changed({p: Product((Name(p), node, Inverse(number)))})
                return


def _critical(part: Part, view: View, reading: Reading, node: Node) -> Finding | None:
    for of, sample in _settings(part, view, node):
        for place in (ENDEMIC, *view.names.places):
            if (omega := _frequency(sample, place)) is not None:
                point = (Comparison((of, node), ("=",)), sample, place, omega)
                keys = {"of": of, "printed": reading.node}
                return Finding(
                    "hopf",
                    keys,
                    reading,
                    part.source,
                    place,
                    learn=partial(view.facts.crossings.append, point),
                )
    return None


def _at_crossing(part: Part, reading: Reading, place: str, premise: Node) -> Finding:
    return Finding(
        "hopf", {"quantity": "frequency", "printed": reading.node}, reading, part.source, place, when=(premise,)
    )


def check(part: Part, view: View) -> list[Finding]:
    for reading in _readings(part, view):
        for premise, sample, place, omega in view.facts.crossings if _FREQUENCY.match(part.name) else ():
            if same(sample.at(place)(reading.node), omega):
                return [_at_crossing(part, reading, place, premise)]
        if found := _critical(part, view, reading, reading.node):
            return [found]
    return []


def blame(part: Part, view: View) -> list[Finding]:
    names, sound = view.names, view.facts.sound
    for reading in _readings(part, view)[:1] if not any((part.formula, k) in sound for k in part.run) else ():
        for premise, sample, place, omega in view.facts.crossings if _FREQUENCY.match(part.name) else ():
            near = credible(slips(reading.node, omega, sample.at(place), names), names, sound)
            finding = replace(_at_crossing(part, reading, place, premise), holds=False, slips=near)
            return [replace(finding, source=located(part, names, near, sound), doubt="" if near else UNEXPLAINED)]
        for changed in islice(with_one_sign_changed(reading.node), _MOST_SIGNS):
            if found := _critical(part, view, reading, changed):
                return [replace(found, holds=False, slips=[Slip(True)], learn=None)]
        if part.name.endswith(("H", "Hopf")) and (setting := next(_settings(part, view, reading.node), None)):
            keys, doubt = {"of": setting[0], "printed": reading.node}, "Is it meant as the value at a Hopf point?"
            return [Finding("hopf", keys, reading, part.source, ENDEMIC, False, doubt)]
    return []
