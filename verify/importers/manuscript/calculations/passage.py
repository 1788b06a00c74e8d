"""A stretch of a manuscript in which some names have a meaning of their own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from verify.errors import FormulaError
from verify.formulas import tree
from verify.formulas.tree import Call, Comparison, Name, Node, Number, Product, Sum
from verify.importers.manuscript.algebra import Algebra
from verify.importers.manuscript.algebra.context import Finding, Part, View
from verify.importers.manuscript.algebra.definitions import Definition
from verify.importers.manuscript.algebra.equalities import has_call
from verify.importers.manuscript.algebra.resolver import Position, Reading
from verify.importers.manuscript.algebra.samples import FREE
from verify.importers.manuscript.algebra.slips import one_term_differs, slips
from verify.importers.manuscript.algebra.special_cases import speaks_of_simplifying
from verify.importers.manuscript.algebra.values import Point, Values
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.text import Formula, Text
from verify.judge.kind import nodes_in
from verify.provenance import Source, Status, joined

ZERO = Number("0")
ORDERS = ("<", "<=", ">", ">=")
NOT_ANCHORED = "Little else of this calculation agrees with the model as it was read, so it may be misread."
_DEEPEST = 6


def own(name: str) -> Name:
    """One of the passage's names, as it stands in a resolved formula."""
    return Name(f"?{name}$")


def words_near(text: Text, formula: Formula, back: int, ahead: int = 0) -> str:
    return " ".join(one.words for one in text.sentences[max(formula.sentence - back, 0) : formula.sentence + ahead + 1])


def index_of(name: str) -> tuple[str, str]:
    """``w1`` and ``w_S`` as a stem and a subscript."""
    found = re.fullmatch(r"([^\W\d_]+)_?(.*)", name)
    return (found[1], found[2]) if found else (name, "")


@dataclass
class Passage:
    algebra: Algebra
    view: View
    names: set[str] = field(default_factory=set)
    """Its own, which have no meaning in the model."""
    aliases: dict[str, Node] = field(default_factory=dict)
    """What some others stand for here. A node may use the passage's own names."""
    _agreeing: int = 0
    _written_out: list[Definition] = field(default_factory=list)

    @property
    def text(self) -> Text:
        return self.algebra.ledger.text

    @property
    def model(self) -> Model:
        return self.view.names.model

    def definition(self, name: str, formula: Formula) -> Definition | None:
        return next(iter(self.view.names.definitions.near(name, formula.index, formula.sentence)), None)

    def expanded(self, node: Node, formula: Formula, depth: int = 0) -> Node:
        """With aliases put in, functions applied, and abbreviations written out where they use either."""

        def inner(part: Node) -> Node:
            return self.expanded(part, formula, depth)

        match node:
            case Name(name) if name in self.names:
                return Name(f"{name}$")
            case Name(name) if name in self.aliases:
                return tree.substitute(self.aliases[name], {n: Name(f"{n}$") for n in self.names})
            case Name(name) if name not in self.view.names.own and depth < _DEEPEST:
                found = self.definition(name, formula)
                if found and not self.view.names.marked(name) and name not in self.view.names.thresholds:
                    body = self.expanded(found.body, found.formula, depth + 1)
                    if body != found.body and name not in tree.names(body):
                        self._written_out.append(found)
                        return body
            case Call("apply", (Name(name), argument)) if applied := self._applied(name, inner(argument), formula):
                return applied
            case Call("apply", (Name(name) as function, *arguments)) if name in self.names or name in self.aliases:
                return inner(Product((function, arguments[0])) if len(arguments) == 1 else function)
            case Product(factors):
                done: list[Node] = []
                for factor in factors:
                    before = done[-1].name if done and isinstance(done[-1], Name) else ""
                    applied = self._applied(before, inner(factor), formula)
                    done[len(done) - bool(applied) :] = [applied or inner(factor)]
                return Product(tuple(done)) if done[1:] else done[0]
        return tree.with_children(node, list(map(inner, tree.children(node))))

    def _applied(self, name: str, argument: Node, formula: Formula) -> Node | None:
        """For a function of one variable alone, such as g(x) = x − 1 − ln x."""
        for found in () if name in self.view.names.own else self.view.names.definitions.of(name):
            if len(found.arguments) == 1 and found.arguments == tuple(map(Name, tree.names(found.body))):
                return tree.substitute(found.body, {tree.names(found.body)[0]: argument})
        return None

    def readings(self, formula: Formula, *nodes: Node) -> list[Reading]:
        """Those in which every name has a meaning."""
        try:
            expanded = [self.expanded(node, formula) for node in nodes]
            found = self.view.names.readings(expanded, Position(formula.index, formula.sentence))
        except FormulaError:
            return []
        scalar = (one for one in found if not any(has_call(n, "matrix", "tuple", "pm", "unread") for n in one.nodes))
        return [one for one in scalar if all(name.endswith("$") for name in one.unknown)]

    def resolved(self, formula: Formula, node: Node | None) -> Node | None:
        return next((one.node for one in self.readings(formula, node)), None) if node else None

    def take(self, formulas: Iterable[Formula], status: Status | None = None, reason: str = "") -> None:
        """So that the rest of the algebra makes nothing of them."""
        search, taken = self.algebra.search, set(formulas)
        search.outcomes = {part: outcome for part, outcome in search.outcomes.items() if part.formula not in taken}
        search.carried = {part for part in search.carried if part.formula not in taken}
        for formula in sorted(taken, key=lambda one: one.index) if status else ():
            self.algebra.ledger.mark(formula, status or Status.UNREAD, reason)

    def spelled(self, name: str) -> str:
        """One of its names in the paper file, where the model may have the same."""
        return self.algebra.reserve(self.model, name)

    def claim(
        self,
        kind: str,
        keys: Mapping[str, Any],
        formula: Formula,
        source: Source,
        *,
        holds: bool = True,
        doubt: str = "",
        place: str = FREE,
        when: Sequence[Node] = (),
        is_sign: bool = False,
    ) -> None:
        """``is_sign`` says that one wrong sign explains the failure, which no condition beside it would."""
        spellings = {own(name).name: Name(self.spelled(name)) for name in sorted(self.names)}

        def written(value: Any) -> Any:
            if isinstance(value, Node):
                return tree.substitute(value, spellings)
            if isinstance(value, Mapping):
                return {key: written(part) for key, part in value.items()}
            return list(map(written, value)) if isinstance(value, list | tuple) else value

        if not (holds or doubt or is_sign) and formula.qualified:
            doubt = "It may go on beyond what was read, or hold under a condition beside it."
        if not (holds or doubt or is_sign) and speaks_of_simplifying(Part(self.text, formula, 0)):
            doubt = "It may be meant for a special case that is given in words."
        self._agreeing += holds
        misread = not self.text.document.exact and self.algebra.search.may_be_misread(self.model, self._agreeing)
        if misread and not (holds or doubt):
            doubt = "The formulas of this document may have been misread."
        used = (self.view.names.origins.get(name) for name in self.view.names.reached(*nodes_in([keys, when])))
        reading = Reading((), {}, frozenset(), tuple(filter(None, used)), True, True)
        finding = Finding(kind, written(keys), reading, source, place, holds, "" if holds else doubt)
        self.take([formula])
        beside = {one.formula: None for side in range(len(formula.sides)) for one in self.completions(formula, side)}
        self.algebra.claim(replace(finding, when=tuple(written(when))), self.view, list({formula: None} | beside))

    def source(self, formula: Formula, side: int) -> Source:
        """With the formulas nearby that only complete it, where a slip may as well lie."""
        parts = [(formula, side), *((one.formula, one.side) for one in self.completions(formula, side))]
        return joined(self.text.source(own.sides[index]) for own, index in parts)

    def completions(self, formula: Formula, side: int) -> list[Definition]:
        """The abbreviations in a side that use the passage's own names, and stand beside it."""
        self._written_out = []
        self.expanded(Sum((formula.sides[side].node or ZERO, *formula.sides[side].cases)), formula)
        near = (one for one in self._written_out if abs(one.formula.sentence - formula.sentence) <= 1)
        return [one for one in near if self.names.intersection(tree.names(one.body))]

    def bounds(self, formulas: Iterable[Formula]) -> Iterator[tuple[Formula, Comparison | None]]:
        """Each inequality that they state or that a set of theirs has, as a weak one; None if it has no reading."""
        for formula in formulas:
            nodes = [side.node for side in formula.sides]
            inner = [part for node in nodes if node for part in tree.walk(node) if isinstance(part, Comparison)]
            for operands, signs in ((nodes, formula.relations), *((one.operands, one.operators) for one in inner)):
                for a, sign, b in zip(operands, signs, operands[1:], strict=False):
                    if a and b and sign in ORDERS and not has_call(Sum((a, b)), "D", "Dfrac", "diff", "tuple"):
                        found = self.readings(formula, a, b)
                        yield formula, Comparison(found[0].nodes, (sign,)) if found else None

    def region(self, before: Formula, ahead: int = 0) -> list[Comparison]:
        """The upper bounds on states and totals that the paper has stated, with those of some further sentences."""
        names, found = self.view.names, {}
        formulas = (one for one in self.text.formulas if one.sentence <= before.sentence + ahead and one is not before)
        for formula, bound in self.bounds(formulas):
            if bound and not any(has_call(side.node or ZERO, "D", "Dfrac") for side in formula.sides):
                small, large = bound.operands[:: 1 if bound.operators[0][0] == "<" else -1]
                reached = names.reached(bound)
                plain = not any("@endemic" in name or name[0] == "?" for name in reached) and len(reached) < 30
                if plain and names.plain_states(small) and not names.plain_states(large) and large != ZERO:
                    point = self.view.sample.at(FREE)
                    found[np.round(point(small) - point(large), 8).tobytes()] = Comparison((small, large), ("<=",))
        return list(found.values())[-6:]

    def is_one_slip(self, node: Node, target: Values, point: Point) -> bool:
        """Whether one sign, name or term of a formula is all that keeps it from a value."""
        return bool(slips(node, target, point, self.view.names)) or one_term_differs(node, target, point)


def truth(condition: Comparison, point: Point) -> Values:
    """By point, and with equality allowed: 1 where it holds, 0 where it fails, NaN where it has no value."""
    a, b = (np.real(point(side)) for side in condition.operands)
    gap = (b - a) if condition.operators[0][0] == "<" else (a - b)
    return np.where(np.isfinite(gap), gap >= -1e-7 * (1e-2 + abs(a) + abs(b)), np.nan)
