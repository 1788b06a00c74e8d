"""Reproduction numbers, their sensitivity indices, and the value of a parameter at which they are 1.

A formula is a threshold if it is 1 wherever infection neither grows nor declines. That holds under every convention.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from verify.formulas import tree
from verify.formulas.tree import Call, Comparison, Name, Node
from verify.importers.manuscript.algebra.context import Finding, Part, View, credible, located
from verify.importers.manuscript.algebra.definitions import Definition, has_decimals, head, is_list, is_numeric, size
from verify.importers.manuscript.algebra.equalities import has_call
from verify.importers.manuscript.algebra.linear_algebra import ONE, ZERO
from verify.importers.manuscript.algebra.resolver import Position, Reading
from verify.importers.manuscript.algebra.samples import DISEASE_FREE, ENDEMIC, FREE
from verify.importers.manuscript.algebra.slips import Slip, slips, with_one_sign_changed
from verify.importers.manuscript.algebra.values import close, is_constant, mostly, same
from verify.importers.manuscript.memory import recalled
from verify.importers.manuscript.text import Text

_TERM = r"reproduct\w+(?: \w+)? (?:number|ratio|rate)"
_NAMED_AFTER = re.compile(rf"{_TERM}(?!s)(?:(?![.;]|\b(?:where|if|when|and|than|at)\b)[^⟦]){{0,120}}⟦(\d+)⟧", re.I)
_NAMED_BEFORE = re.compile(
    rf"⟦(\d+)⟧[,)]? (?:(?:(?!and |or |then |so )\w+ ){{1,5}}?(?:the|its) (?:\w+ )?{_TERM}|the (?:\w+ )?{_TERM}[,.)])",
    re.I,
)
_OF_A_PART = re.compile(
    r"\b(?:effective|invasion|instantaneous|time[- ]\w+|strain|type|partial|patch|classical|standard|simple|local)\b",
    re.I,
)


def threshold_names(text: Text, states: Collection[str]) -> frozenset[str]:
    """The names that the text calls a reproduction number. A state, a matrix or a point only stands near the words."""
    found = set()
    for sentence in text.sentences:
        for match in (*_NAMED_AFTER.finditer(sentence.words), *_NAMED_BEFORE.finditer(sentence.words)):
            sides = [side.tree for side in text.formulas[int(match[1])].sides]
            if (named := head(sides[0])) and named[0] not in states and not is_list(sides[-1] or ONE):
                found.add(named[0])
    return frozenset(["R0"] if not found and _needs_no_introduction(text, Name("R0")) else found)


def _needs_no_introduction(text: Text, number: Name) -> bool:
    """Whether the paper compares it with 1, and nowhere has it as the initial value of R."""
    compared = (f.sides for f in text.formulas if f.relations[:1] in (("<",), (">",)))
    about = (s.words for s in text.sentences if any(number in (f.sides[0].tree, f.sides[-1].tree) for f in s.formulas))
    start = [Call("apply", (Name("R"), ZERO)), number]
    return (
        any((first.tree, second.tree) == (number, ONE) for first, second, *_ in compared)
        and not any("initial" in words.lower() for words in about)
        and not any([side.tree for side in f.sides[:2]] == start for f in text.formulas)
    )


def _readings(part: Part, view: View) -> Iterator[Reading]:
    """Those in parameters, totals and disease-free coordinates. With a plain state it is an effective number."""
    if is_numeric(part.node) or has_decimals(part.node) or head(part.node):
        return
    if set(tree.names(part.node)) & set(view.names.model.states) and part.side.timed:
        return
    for reading in view.readings(part):
        places = {name.partition("@")[2] for name in view.names.reached(reading.node)}
        plain = not has_call(reading.node, "matrix", "tuple", "pm", "D", "Dfrac")
        if plain and not view.unknown(reading) and places <= {"", DISEASE_FREE, *view.names.places}:
            yield reading


def _is_offered(part: Part, view: View) -> bool:
    if part.subject:
        return part.name not in view.names.model.states
    alone = len(part.formula.sides) == 1 or part.formula.sides[part.run.start].tree is None
    return (alone or has_call(part.formula.sides[0].tree or ONE, "matrix", "apply")) and bool(
        re.search(_TERM, part.words())
    )


def is_threshold(node: Node, view: View) -> bool:
    values, growth = view.sample.at(DISEASE_FREE)(node), view.sample.growth
    # Authors take a net rate of loss, such as that of bacteria which also breed, to be positive.
    meant = np.isfinite(values + growth) & (values.real > 0)
    if not mostly((values.real > 1) == (growth > 0), meant) or is_constant(values):
        return False
    critical = view.sample.critical
    return critical is not None and same(critical.at(DISEASE_FREE)(node), 1)


def check(part: Part, view: View) -> list[Finding]:
    for reading in _readings(part, view) if _is_offered(part, view) else ():
        if is_threshold(reading.node, view):
            definition = Definition(part.name, (), part.formula, part.index, part.node)
            finding = Finding("reproduction_number", {"printed": reading.node}, reading, part.source, DISEASE_FREE)
            if np.any(view.sample.at(DISEASE_FREE)(reading.node).real < 0):
                finding.when = (Comparison((reading.node, ZERO), (">",)),)
            if not view.facts.is_complete or not view.hypothesis:
                finding.learn = partial(_learn, definition, view)
            return [finding]
        if found := _critical_value(part, view, reading) or _index(part, view, reading):
            return [found]
    return []


def _learn(definition: Definition, view: View) -> None:
    view.facts.thresholds.append(definition)
    view.names.unmark(definition.name)


@recalled
def absent_rates(part: Part, view: View, controls: Collection[str]) -> list[Mapping[str, Node]]:
    """Each one or two of those parameters, at 0, on which the threshold depends and this formula does not."""
    for reading in list(_readings(part, view))[:1] if view.sample.critical else ():
        shown = set(view.names.reached(reading.node))
        if shown.issuperset(name for name in controls if name in view.names.model.parameters):
            return []
        absent = [name for name in view.names.model.parameters if name in view.sample.influences - shown]
        if 2 * len(shown & view.sample.influences) >= len(absent):
            absent = [name for name in absent if name in controls]
            return [dict.fromkeys(own, ZERO) for count in (1, 2) for own in combinations(absent, count)]
    return []


def blame_sign(part: Part, view: View) -> list[Finding]:
    """Only a formula that one changed sign makes a threshold."""
    for reading in list(_readings(part, view))[:1]:
        if any(is_threshold(changed, view) for changed in with_one_sign_changed(reading.node)):
            keys = {"printed": reading.node}
            return [Finding("reproduction_number", keys, reading, part.source, DISEASE_FREE, False, "", [Slip(True)])]
    return []


def in_parameters(node: Node, view: View) -> Node:
    """With closed forms for the disease-free coordinates and totals in it, if there are such."""
    names = view.names
    moving = [name for name in names.reached(node) if "@" in name or name in names.model.states]
    places = {name.partition("@")[2] for name in moving} - set(names.places)
    if not moving or ENDEMIC in places or (places and not view.derived.disease_free):
        return node

    def closed(name: str) -> Node:
        state, _, place = name.partition("@")
        if state in names.model.states and state in (point := names.places.get(place) or view.derived.disease_free):
            return names.bind(names.spellings.get(name, f"{state}_0"), point[state])
        if name not in names.bound or set(moving).isdisjoint(names.reached(Name(name))):
            return Name(name)
        return names.bind(names.spellings.get(name, f"{name}_0"), within(names.bound[name]), names.origins.get(name))

    def within(own: Node) -> Node:
        return tree.substitute(own, {name: closed(name) for name in tree.names(own)})

    return within(node)


def reproduction_number(view: View, index: int, name: str | None = None) -> Node | None:
    """The one that the paper printed last, under that name if one is given, and that holds."""
    named = (definition for definition in view.facts.thresholds if name in (None, definition.name))
    for definition in sorted(named, key=lambda d: (d.formula.index > index, abs(d.formula.index - index))):
        at = Position(definition.formula.index, definition.formula.sentence)
        for reading in view.names.readings([definition.body], at):
            if not reading.unknown and is_threshold(reading.node, view):
                return in_parameters(view.names.bind(definition.name or "R0", reading.node, definition), view)
    return None


def _own_parameter(part: Part, view: View) -> list[str]:
    """The parameters that the name of this side is made from, as β* is, or the index Υ_β."""
    parameters = [p for p in view.names.model.parameters if p != part.name]
    squeezed = part.name.replace("_", "")
    return sorted((p for p in parameters if p.replace("_", "") in squeezed), key=len, reverse=True) if part.name else []


def _critical_value(part: Part, view: View, reading: Reading) -> Finding | None:
    for parameter in (p for p in _own_parameter(part, view) if p not in view.names.reached(reading.node)):
        critical = view.facts.thresholds and view.sample.critical
        point = critical and critical.at(DISEASE_FREE)
        if point and same(point(reading.node), point(Name(parameter))):
            return _at_threshold(part, view, reading, parameter)
    return None


def _at_threshold(part: Part, view: View, reading: Reading, parameter: str) -> Finding | None:
    number = reproduction_number(view, part.formula.index)
    if number is None:
        return None
    when = (Comparison((number, ONE), ("=",)),)
    printed = Comparison((Name(parameter), reading.node), ("=",))
    place = DISEASE_FREE if view.names.plain_states(number, reading.node) else FREE
    return Finding("relation", {"printed": printed}, reading, part.source, place, when=when)


def _indices(part: Part, view: View) -> Iterator[tuple[str, Node, object]]:
    if re.search(r"sensitiv|elasticit|\bind(?:ex|ices)\b", part.words(3), re.I):
        number = reproduction_number(view, part.formula.index)
        point = view.sample.at(DISEASE_FREE)
        for parameter in _own_parameter(part, view) if number and not view.names.plain_states(number) else ():
            assert number is not None
            yield (
                parameter,
                number,
                point(Call("diff", (number, Name(parameter)))) * point(Name(parameter)) / point(number),
            )


def _index(part: Part, view: View, reading: Reading) -> Finding | None:
    for parameter, number, index in () if has_call(reading.node, "diff") else _indices(part, view):
        if same(view.sample.at(DISEASE_FREE)(reading.node), index):
            keys = {"of": number, "parameter": parameter, "printed": reading.node}
            return Finding("sensitivity", keys, reading, part.source)
    return None


def blame(part: Part, view: View) -> list[Finding]:
    readings = list(_readings(part, view))[:3] if part.subject and _is_offered(part, view) else []
    earlier = any((part.formula, k) in view.facts.sound for k in range(part.run.start, part.index))
    if not readings or earlier or has_call(readings[0].node, "diff"):
        return []
    return _blame_number(part, view, readings) or _blame_others(part, view, readings[0])


def _blame_others(part: Part, view: View, reading: Reading) -> list[Finding]:
    names, sound, point = view.names, view.facts.sound, view.sample.at(DISEASE_FREE)
    raised = part.name.partition("_sup")[2]
    numbers = names.thresholds | {definition.name for definition in view.facts.thresholds if definition.name}
    of_another = bool(raised) and not any(raised.startswith(name[0]) for name in numbers)
    for parameter, number, index in (
        () if of_another or re.search("absolute|magnitude", part.words(1)) else _indices(part, view)
    ):
        found = credible(slips(reading.node, index, point, names), names, sound)
        if found and not any(has_call(side.tree or ONE, "diff") for side in part.formula.sides):
            keys = {"of": number, "parameter": parameter, "printed": reading.node}
            return [Finding("sensitivity", keys, reading, part.source, holds=False, slips=found)]
    for parameter in (p for p in _own_parameter(part, view) if p not in names.reached(reading.node)):
        if part.name.startswith(parameter) and view.facts.thresholds and (critical := view.sample.critical):
            there = critical.at(DISEASE_FREE)
            found = credible(slips(reading.node, there(Name(parameter)), there, names), names, sound)
            if found and found[0].is_sign and (finding := _at_threshold(part, view, reading, parameter)):
                finding.holds, finding.slips = False, found
                return [finding]
    return []


def _blame_number(part: Part, view: View, readings: list[Reading]) -> list[Finding]:
    names, facts = view.names, view.facts
    later = any(d.formula is part.formula for d in facts.thresholds)
    if part.name in names.own or (part.formula, part.index) in facts.sound:
        return []
    if not (part.name in names.thresholds or later):
        is_free = all(own.name == part.name for own in facts.thresholds[:1])
        doubt = "" if facts.thresholds or part.name.startswith("R0") else "Is it meant as the reproduction number?"
        return [replace(own, doubt=doubt) for own in blame_sign(part, view) if is_free and size(part.node) > 4]
    critical = view.sample.critical
    if critical is None or size(part.node) < 2 or set(tree.names(part.node)) & set(names.model.states):
        return []
    point = critical.at(DISEASE_FREE)
    if isinstance(whole := readings[0].node, Call) and whole.function == "max":
        return _blame_largest(part, view, readings[0], whole.arguments)
    if any(close(point(r.node), 1).sum() > 1 and not same(point(r.node), 1) for r in readings):
        return []  # the number of one strain or one route among several
    near = [(r, found) for r in readings if (found := credible(slips(r.node, 1, point, names), names, facts.sound))]
    reading, found = max(near, key=lambda pair: pair[1][0].is_sign) if near else (readings[0], [])
    sign = bool(found) and found[0].is_sign
    if not (sign or later):
        rivals = names.thresholds - {part.name}
        within = any(part.name in tree.names(d.body) for rival in rivals for d in names.definitions.of(rival))
        # A second formula may be for another number, unless only its font tells the names apart.
        again = any(names.is_alike(own.name, part.name) for own in facts.thresholds) and bool(found)
        if (
            (facts.thresholds and not again)
            or within
            or _OF_A_PART.search(part.lead())
            or (part.is_supposed and not found)
        ):
            return []
    influences = view.sample.influences
    lacking = influences - set(names.reached(reading.node)) - _through_coordinates(reading, view)
    if not (sign or later) and 2 * len(lacking) > len(influences):
        return []
    sure = sign or later or (len(lacking) <= bool(found) and not facts.thresholds)
    source = located(part, names, found, facts.sound)
    keys = {"printed": reading.node}
    simpler = f"It lacks {', '.join(sorted(lacking))}, so it may be meant for a simpler case."
    doubt = (
        "" if sure else simpler if lacking else "It differs from the number that was given before. Is another meant?"
    )
    return [Finding("reproduction_number", keys, reading, source, DISEASE_FREE, False, doubt, found)]


def _blame_largest(part: Part, view: View, reading: Reading, numbers: Sequence[Node]) -> list[Finding]:
    """Of R₀ = max(R₁, R₂), the number that is 1 at none of the thresholds, while the other is at some."""
    assert view.sample.critical is not None
    point, names = view.sample.critical.at(DISEASE_FREE), view.names
    wrong = [number for number in numbers if np.sum(close(point(number), 1)) < 2]
    others = np.any(np.broadcast_arrays(*(close(point(number), 1) for number in numbers)), axis=0)
    if len(wrong) != 1 or (np.isfinite(point(wrong[0])) & ~others).sum() < 2:
        return []
    found = credible(slips(wrong[0], np.where(others, np.nan, 1), point, names), names, view.facts.sound)
    own = [Slip(False, name) for name in names.origins if Name(name) == wrong[0]]
    source = located(part, names, found or own, view.facts.sound)
    finding = Finding("reproduction_number", {"printed": reading.node}, reading, source, DISEASE_FREE, False, "", found)
    return [replace(finding, is_partly_right=True)]


def _through_coordinates(reading: Reading, view: View) -> set[str]:
    """A disease-free coordinate may bring in any parameter of the uninfected equations."""
    names, model = view.names, view.names.model
    if not any("@" in name or name in model.states for name in names.reached(reading.node)):
        return set()
    return set(names.reached(*(rate for state, rate in model.equations.items() if state not in model.infected)))
