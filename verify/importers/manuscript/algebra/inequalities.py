"""Inequalities that end or continue a calculation, under the conditions that the text has laid down."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.formulas import tree
from verify.formulas.tree import Comparison, Name, Node
from verify.importers.document import Role
from verify.importers.manuscript.algebra.context import Finding, Part, View
from verify.importers.manuscript.algebra.definitions import has_decimals, head, is_list, is_numeric, size
from verify.importers.manuscript.algebra.equalities import has_call
from verify.importers.manuscript.algebra.linear_algebra import ONE, ZERO
from verify.importers.manuscript.algebra.resolver import Reading
from verify.importers.manuscript.algebra.samples import DISEASE_FREE, ENDEMIC, FREE
from verify.importers.manuscript.algebra.values import DRAWS, Point, Values, close, same
from verify.importers.manuscript.memory import question
from verify.importers.manuscript.text import Formula, Text
from verify.provenance import joined

ORDERS = ("<", "<=", ">", ">=")
_FEWEST = 10


def _truth(condition: Comparison, point: Point) -> Values:
    """By point: 1 where it holds, 0 where it fails, NaN where it has no value."""
    (a, b), (sign,) = (point(side) + np.zeros(DRAWS) for side in condition.operands), condition.operators
    strictly = (a.real < b.real) if sign[0] == "<" else (a.real > b.real)
    real = np.isfinite(a - b) & (abs((a - b).imag) < 1e-9 * (1 + abs(a - b)))
    return np.where(real, np.where(close(a, b), sign[-1] == "=", strictly), np.nan)


def _repeats(claim: Comparison, hypothesis: Comparison, point: Point) -> bool:
    return same(*(abs(point(one.operands[0]) - point(one.operands[1])) for one in (claim, hypothesis)))


def is_condition(formula: Formula) -> bool:
    """Whether it only bounds a name or a short formula, as hypotheses and ranges do."""
    nodes = [side.tree for side in formula.sides if side.tree is not None]
    plain = not any(has_call(node, "D", "Dfrac", "diff") for node in nodes)
    return plain and "=" not in formula.relations and sum(size(node) > 3 for node in nodes) == 0


def _links(formula: Formula) -> Iterator[Comparison]:
    nodes = [side.tree for side in formula.sides]
    chains = [part for node in nodes if node for part in tree.walk(node) if isinstance(part, Comparison)]
    for operands, signs in ((nodes, formula.relations), *((c.operands, c.operators) for c in chains)):
        for a, sign, b in zip(operands, signs, operands[1:], strict=False):
            if a is not None and b is not None and sign in ORDERS:
                yield Comparison((a, b), (sign,))


def _resolved(part: Part, view: View, link: Comparison) -> Comparison | None:
    for reading in view.readings(part, *link.operands)[:1]:
        if not reading.unknown and not any(is_list(node) or has_call(node, "D", "Dfrac") for node in reading.nodes):
            return Comparison(reading.nodes, link.operators)
    return None


@question(final=True)
def _comparisons_with_one(text: Text, index: int) -> tuple[Comparison, ...]:
    """Conditions such as R₀ < 1: in a formula's sentence, in the one before, or in the theorem that is being proved."""
    sentences, formula = text.sentences, text.formulas[index]
    own = formula.sentence
    theorem = next((s.block for s in sentences[:own][::-1][:40] if s.block.role is Role.THEOREM), None)
    stated = [s for s in sentences[max(own - 40, 0) : own] if theorem and s.block.group == theorem.group != 0]
    near = [*sentences[max(own - 1, 0) : own + 1][::-1], *sentences[own + 1 : own + 2], *stated]
    if any(ONE in link.operands for f in sentences[own].formulas if f is not formula for link in _links(f)):
        near = [sentences[own]]
    links = (link for s in near for f in s.formulas if f is not formula for link in _links(f))
    return tuple(dict.fromkeys(link for link in links if ONE in link.operands and any(map(head, link.operands))))


def _thresholds(part: Part, view: View) -> list[Comparison]:
    found = (_resolved(part, view, link) for link in _comparisons_with_one(part.text, part.formula.index))
    return [link for link in found if link and any(name in view.names.bound for name in tree.names(link))][:3]


@question(final=True)
def _upper_bounds(text: Text) -> tuple[tuple[Formula, Node, Node], ...]:
    """Each short one, from the last formula back, with its smaller and its larger side."""
    found = []
    for formula in text.formulas[::-1]:
        for link in _links(formula):
            small, large = link.operands[:: 1 if link.operators[0][0] == "<" else -1]
            if tree.names(small) and size(large) > 0 and large != tree.Number("0") and size(link) < 20:
                found.append((formula, small, large))
    return tuple(found)


def _regions(part: Part, view: View, since: int = 0) -> list[Comparison]:
    """Upper bounds on a state or a total that the paper has stated since that sentence."""
    names = view.names
    found: dict[Comparison, None] = {}
    states = {*names.model.states, *names.model.totals}
    for formula, small, large in _upper_bounds(part.text):
        bounds = states.issuperset(tree.names(small)) and states.isdisjoint(tree.names(large))
        if bounds and formula.index < part.formula.index and formula.sentence >= since:
            own = _resolved(Part(part.text, formula, 0), view, Comparison((small, large), ("<=",)))
            if own and not has_decimals(own) and not any("@endemic" in name for name in names.reached(own)):
                found[own] = None
    return list(found)[:3]


def _hypotheses(part: Part, view: View, reading: Reading) -> Iterator[tuple[Comparison, ...]]:
    regions = _regions(part, view) if view.names.plain_states(*reading.nodes) else []
    thresholds = _thresholds(part, view)
    if part.formula.joined_by in ("implies", "iff"):
        premises = _links(part.text.formulas[part.formula.index - 1])
        thresholds = [*filter(None, (_resolved(part, view, link) for link in premises)), *thresholds]
    yield ()
    beside = _regions(part, view, part.formula.sentence - 1) if regions[1:] else []
    yield from ((*own, *beside) for own in ((), *zip(thresholds, strict=True)) if beside[1:])
    yield from ((one,) for one in (*thresholds, *regions))
    yield from ((threshold, region) for threshold in thresholds for region in regions)
    yield from ((*own, *regions) for own in ((), *zip(thresholds, strict=True)) if regions[1:])


def _trials(part: Part, view: View) -> Iterator[tuple[Finding, Values]]:
    """Each way to mean the inequality, with its truth at the points that it is then about."""
    formula, index = part.formula, part.index
    if index == 0 or formula.relations[index - 1] not in ORDERS or (left := formula.sides[index - 1].tree) is None:
        return
    if has_decimals(left) or has_decimals(part.node) or (is_numeric(left) and index == 1 and len(formula.sides) > 2):
        return
    for reading in view.readings(part, left, part.node)[:4]:
        if reading.unknown or any(is_list(node) for node in reading.nodes):
            continue
        printed = Comparison(reading.nodes, (formula.relations[index - 1],))
        for place in view.places(reading, part):
            if place == FREE or (place in (DISEASE_FREE, ENDEMIC) and place == part.named_place()):
                truth = _truth(printed, view.sample.at(place))
                for when in _hypotheses(part, view, reading):
                    met = np.prod([np.ones(DRAWS), *(_truth(one, view.sample.at(place)) for one in when)], axis=0)
                    own = truth[(met == 1) & np.isfinite(truth)]
                    if len(own) >= _FEWEST and not any(_repeats(printed, one, view.sample.at(place)) for one in when):
                        yield Finding("relation", {"printed": printed}, reading, part.source, place, when=when), own


def _is_asserted(part: Part, view: View) -> bool:
    """A bare bound is a hypothesis, unless it is the sign of something that the paper has worked out."""
    if (head(part.formula.sides[0].tree) or ("", ()))[1] == (tree.Number("0"),) and size(part.node) < 2:
        return False  # the range of an initial value
    if not is_condition(part.formula):
        return not (part.is_supposed and len(part.formula.sides) == 2)
    worked_out = any(
        isinstance(side.tree, Name) and view.names.definitions.of(side.tree.name) for side in part.formula.sides
    )
    signed = len(part.formula.sides) == 2 and tree.Number("0") in (side.tree for side in part.formula.sides)
    own = any(
        isinstance(side.tree, Name) and (side.tree.name in view.names.own or view.names.marked(side.tree.name))
        for side in part.formula.sides
    )
    # A state in other units, such as i = I/N.
    sides = view.readings(part, *(side.tree for side in part.formula.sides if side.tree))[:1]
    own = own or any(view.names.plain_states(*reading.nodes) for reading in sides)
    return worked_out and signed and not own and not part.is_supposed and not re.search(r"\bif\b", part.lead())


def check(part: Part, view: View) -> list[Finding]:
    if part.index == 0 or part.formula.relations[part.index - 1] not in ORDERS or not _is_asserted(part, view):
        return []
    for finding, truth in _trials(part, view):
        if truth.all() and not view.names.own.isdisjoint(view.names.reached(*finding.reading.nodes)):
            point = view.sample.wide.at(finding.place)
            met = np.prod(
                [np.ones(DRAWS), *(_truth(one, point) for one in finding.when if isinstance(one, Comparison))], axis=0
            )
            if not (_truth(finding.keys["printed"], point)[met == 1] == 0).any():
                return [_in_the_interior(finding, view)]
    return []


def _in_the_interior(finding: Finding, view: View) -> Finding:
    """βSI > 0 is said of positive states. That it fails where one of them is 0 is nothing to ask about."""
    printed, point = finding.keys["printed"], view.sample.at(FREE)
    shown = (
        sorted(view.names.plain_states(printed)) if finding.place == FREE and "=" not in printed.operators[0] else []
    )
    empty = point.given(dict.fromkeys(shown, 0j))
    if not shown or not any(
        (_truth(printed, own) != 1).all() for own in (empty, *(point.given({s: 0j}) for s in shown))
    ):
        return finding
    return replace(finding, when=(*finding.when, *(Comparison((Name(state), ZERO), (">",)) for state in shown)))


def blame(part: Part, view: View) -> list[Finding]:
    """Only a step of a calculation that runs the wrong way at every point, however it is read."""
    formula, index = part.formula, part.index
    if index < 2 or formula.relations[index - 1] not in ORDERS or is_condition(formula) or part.is_supposed:
        return []
    left = formula.sides[index - 1].tree
    worked = any(has_call(side.tree or ONE, "D", "Dfrac", "diff") for side in formula.sides[:index])
    trials = list(_trials(part, view)) if worked and left is not None and size(left) >= 3 else []
    if not trials or any(truth.any() for _, truth in trials):
        return []
    finding = trials[0][0]
    if (formula, index - 1) not in view.facts.sound and is_numeric(part.node):
        return []
    doubt = "Is it meant to be refuted, as in a proof by contradiction?" * bool(
        re.search("contradict|suppose", part.words(2), re.I)
    )
    earlier = (
        []
        if (formula, index - 1) in view.facts.sound or formula.relations[index - 2] in ORDERS
        else [part.text.source(formula.sides[index - 1])]
    )
    return [replace(finding, holds=False, doubt=doubt, source=joined([part.source, *earlier]))]
