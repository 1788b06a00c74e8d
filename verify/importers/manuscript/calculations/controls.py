"""An optimality system: the Hamiltonian, the adjoint equations, their final values, and the controls."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import product, takewhile

import numpy as np

from symbolic._records import record
from verify.formulas import tree
from verify.formulas.tree import Call, Name, Neg, Node, Number, Product, Sum
from verify.importers.manuscript.algebra import Algebra
from verify.importers.manuscript.algebra.context import Part
from verify.importers.manuscript.algebra.definitions import equal_sides, head, is_numeric
from verify.importers.manuscript.algebra.equalities import has_call
from verify.importers.manuscript.algebra.linear_algebra import negated
from verify.importers.manuscript.algebra.samples import FREE, noise
from verify.importers.manuscript.algebra.values import Point, Values, same
from verify.importers.manuscript.calculations.passage import NOT_ANCHORED, ZERO, Passage, index_of, own, words_near
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.text import Formula
from verify.provenance import Status

_TOPIC = re.compile(r"hamilton|pontr[yj]ag|adjoint|co-?state", re.IGNORECASE)
_COST = re.compile(r"(?:lagrangian|integrand|running cost)[^⟦]*$", re.IGNORECASE)
_MARK = re.compile(r"_(?:star|bar|hat|tilde|sup(?:opt|0|o))$")
_REACH = 30
"""Sentences, on either side of the adjoint equations."""


@record
class _Printed:
    """One formula for one part of the system."""

    part: str
    key: str
    node: Node
    formula: Formula
    side: int


def _rate_of(node: Node | None) -> tuple[str, int] | None:
    """The name whose rate a side is, and the sign before it."""
    match node:
        case Neg(inner) if found := _rate_of(inner):
            return found[0], -found[1]
        case Call("D" | "Dfrac", (Name(name),)):
            return name, 1
        case Name(name) if name.endswith("_prime"):
            return name.removesuffix("_prime"), 1
    return None


def _adjoint_systems(algebra: Algebra) -> Iterator[dict[str, Formula]]:
    """Runs of differential equations for names of one family, which are no model's."""
    text, run = algebra.ledger.text, dict[str, Formula]()
    for formula in text.formulas:
        found = _rate_of(formula.sides[0].node) if formula.relations[:1] == ("=",) else None
        if not found or algebra.ledger.status(formula) is Status.MODEL or index_of(found[0])[1] in ("", "i", "j", "k"):
            continue
        last = next(reversed(run), None)
        if last and (
            found[0] in run or index_of(last)[0] != index_of(found[0])[0] or formula.sentence > run[last].sentence + 4
        ):
            yield from [run] * (len(run) > 1 and bool(_TOPIC.search(words_near(text, run[last], _REACH))))
            run = {}
        run[found[0]] = formula
    yield from [run] * (len(run) > 1 and bool(_TOPIC.search(words_near(text, run[max(run)], _REACH))))


class _System(Passage):
    def __init__(
        self, algebra: Algebra, model: Model, equations: dict[str, Formula], formulas: Sequence[Formula]
    ) -> None:
        super().__init__(algebra, algebra.views[model], set(equations))
        self.equations, self.formulas, self.first = equations, formulas, next(iter(equations.values()))
        self._along_the_optimum()
        self.weights: list[str] = []
        self.ends: dict[str, list[Node]] = {}
        self.costates = self._costates()
        self.objective, self.terminal, self.stated = self._objective()
        self.printed = list(self._printed()) if self.objective else []
        self.point = self.view.sample.at(FREE).given(self._values())
        self.sign, self.backward = max(product((1, -1), (False, True)), key=lambda pair: self.agreeing(*pair))

    def _along_the_optimum(self) -> None:
        """There a star marks the optimal solution, and no equilibrium. A control with another mark is a name."""
        known = {*self.view.names.own, *self.model.totals, *self.names}
        for name in {name for f in self.formulas for side in f.sides for name in tree.names(side.node or ZERO)} - known:
            plain = _MARK.sub("", name)
            if plain in known and (plain not in self.model.parameters or name.endswith("star")):
                self.aliases[name] = Name(plain)

    def _costates(self) -> dict[str, str]:
        """By their subscripts, or else in the order of the states."""
        states, stem = self.model.states, index_of(next(iter(self.equations)))[0]
        simply = {state.replace("_", "").lower(): state for state in states}
        marks = {name: index_of(name)[1].replace("_", "") for name in self.equations}
        if all(mark.lower() in simply for mark in marks.values()):
            exactly = {state.replace("_", ""): state for state in states}
            found = {exactly.get(mark) or simply[mark.lower()]: name for name, mark in marks.items()}
            found = {state: found.get(state, f"{stem}_{state}") for state in states}
        else:
            first = 0 if "0" in marks.values() else 1
            found = {state: f"{stem}{k}" for k, state in enumerate(states, first)}
        self.names |= set(found.values())
        self.aliases |= {f"{name}_star": Name(name) for name in found.values()}
        return found

    def _with_weights(self, node: Node, formula: Formula, seen: tuple[str, ...] = ()) -> Node | None:
        """Any name in it that means nothing in the model is a constant of the problem."""
        names, model = self.view.names, self.model
        for name in tree.names(node):
            if name in {*names.own, *self.aliases, *self.names, *model.totals, *model.aliases, *seen}:
                continue
            found = self.definition(name, formula)
            worked = found and found.side > 0 and found.formula in self.formulas and not has_call(found.body, "diff")
            if found and worked and names.own.intersection(tree.names(found.body)):
                self._with_weights(found.body, found.formula, (*seen, name))
            else:
                self.weights.append(name)
                self.names.add(name)
        return self.resolved(formula, node)

    def _objective(self) -> tuple[Node | None, Node | None, bool]:
        """What is integrated, the terminal cost, and whether they were stated apart from the Hamiltonian."""
        earlier = self.text.formulas[: self.first.index]
        for formula, parts in [(one, s.integral) for one in earlier for s in one.sides if s.integral][::-1]:
            integrand, *rest = parts
            if not has_call(integrand, "D", "Dfrac") and formula.sentence > self.first.sentence - 3 * _REACH:
                final = [_at_any_time(part, self.model.states) for part in rest]
                found = [self._with_weights(part, formula) for part in (integrand, *final)]
                if found[0] and set(self.view.names.reached(found[0])) & set(self.model.parameters):
                    self.take([formula], Status.DEFINITION)
                    return found[0], found[-1] if rest else None, all(found)
        for formula in self.formulas:
            body = formula.sides[-1].node
            named = (
                formula.relations == ("=",)
                and head(formula.sides[0].node)
                and _COST.search(Part(self.text, formula, 0).lead())
            )
            if named and body and self.names.isdisjoint(set(tree.names(body)) - set(self.weights)):
                return self._with_weights(body, formula), None, False
        for formula, side in self._hamiltonians():
            terms = formula.sides[side].node
            if isinstance(terms, Sum):
                costs = tuple(
                    term for term in terms.terms if self.names.isdisjoint(set(tree.names(term)) - set(self.weights))
                )
                return (
                    self._with_weights(Sum(costs) if costs[1:] else costs[0], formula) if costs else None,
                    None,
                    False,
                )
        return None, None, False

    def _hamiltonians(self) -> Iterator[tuple[Formula, int]]:
        costates = set(self.costates.values())
        for formula in self.formulas:
            named = head(formula.sides[0].node)
            if named and _MARK.sub("", named[0]) not in self.model.parameters and named[0] not in self.names:
                for index in equal_sides(formula, 0)[1:]:
                    node = formula.sides[index].node
                    if (
                        node
                        and len(costates.intersection(tree.names(node))) >= max(len(self.equations), 2)
                        and re.search("hamilton|lagrang", words_near(self.text, formula, 2), re.IGNORECASE)
                    ):
                        yield formula, index

    def _printed(self) -> Iterator[_Printed]:
        states = {name: state for state, name in self.costates.items()}
        for formula, side in self._hamiltonians():
            yield from self._read("hamiltonian", "", formula, side)
        for formula in self.formulas:
            sides = [(index, self.node_of(formula, index)) for index in equal_sides(formula, 0)]
            subjects = [(index, found) for index, node in sides if (found := self._subject(node, states))]
            if not subjects:
                continue
            part, key, sign = subjects[0][1]
            finals = [found[1] for _, found in subjects if found[0] == "final"]
            for index, node in sides:
                if (
                    node is None
                    or index in dict(subjects)
                    or has_call(node, "diff")
                    or (part == "gradient" and node == ZERO)
                ):
                    continue
                for each in (k for one in finals for k in ([one] if one else self.costates)) if finals else [key]:
                    yield from self._read(part, each, formula, index, sign)

    def node_of(self, formula: Formula, side: int) -> Node | None:
        """Of a control that is given by cases, the one within its bounds."""
        inner = [node for node in formula.sides[side].cases if self._varies(node, formula)]
        return inner[0] if len(inner) == 1 else formula.sides[side].node

    def _subject(self, node: Node | None, states: dict[str, str]) -> tuple[str, str, int] | None:
        """The part of the system that a side names, its state or control, and the sign that its formula takes."""
        if (rate := _rate_of(node)) and rate[0] in states:
            return "adjoint", states[rate[0]], rate[1]
        stem = index_of(next(iter(states)))[0]
        match node:
            case Call("apply", (Call("diff") as inner, *_)):
                return self._subject(inner, states)
            case Neg(inner) if (found := self._subject(inner, states)) and found[0] == "adjoint":
                return found[0], found[1], -found[2]
            case Call("diff", (function, Name(by))) if (
                head(function) and (by := _MARK.sub("", by)) in self.view.names.own
            ):
                if any(head(formula.sides[0].node)[0] == head(function)[0] for formula in self._named_hamiltonians()):  # type: ignore[index]
                    return ("adjoint", by, -1) if by in self.costates else ("gradient", by, 1)
            case Call("apply", (Name(name), time)) if (
                index_of(name)[0] == stem and time != ZERO and len(tree.names(time)) < 2
            ):
                return (
                    ("final", states.get(name, ""), 1)
                    if name in states or index_of(name)[1] in ("", "i", "j", "k")
                    else None
                )
            case Name(name) if _MARK.sub("", name) in self.controls:
                return "control", _MARK.sub("", name), 1
        return None

    def _named_hamiltonians(self) -> list[Formula]:
        named = (formula for formula in self.formulas if formula.relations and head(formula.sides[0].node))
        return [formula for formula in named if re.search("hamilton", words_near(self.text, formula, 1), re.IGNORECASE)]

    @property
    def controls(self) -> list[str]:
        assert self.objective
        used = {*self.view.names.reached(self.objective), *self.model.varying}
        return [name for name in self.model.parameters if name in used]

    def _read(self, part: str, key: str, formula: Formula, side: int, sign: int = 1) -> Iterator[_Printed]:
        printed = self.node_of(formula, side)
        assert printed
        if part == "control":
            printed = self._with_bounds(key, printed, formula)
        node = self.resolved(formula, _at_any_time(printed, self.model.states) if part == "final" else printed)
        if node and not any("@" in name for name in self.view.names.reached(node)):
            uses_costates = any(own(name).name in tree.names(node) for name in self.costates.values())
            if part != "control" or uses_costates:
                yield _Printed(part, key, node if sign > 0 else negated(node), formula, side)

    def _with_bounds(self, control: str, node: Node, formula: Formula) -> Node:
        """Notes the bounds to which a formula is clipped. It is then within them, unless it has them the wrong way."""
        ends: dict[str, Node] = {}
        inner = node
        while isinstance(inner, Call) and inner.function in ("min", "max") and len(inner.arguments) == 2:
            bound, rest = sorted(inner.arguments, key=lambda part: self._varies(part, formula))
            if self._varies(bound, formula) or (resolved := self._with_weights(bound, formula)) is None:
                return node
            ends[inner.function], inner = resolved, rest
        low, high = ends.get("max", ZERO), ends.get("min")
        if high == ZERO or (
            high and is_numeric(Sum((low, high))) and self.view.sample.at(FREE)(Sum((low, Neg(high)))).real > 0
        ):
            low, high = high, low
        if ends:
            self.ends.setdefault(control, [low, high or Sum((low, Number("1")))])
        return node

    def _varies(self, node: Node, formula: Formula) -> bool:
        expanded = tree.names(self.expanded(node, formula))
        return any(f"{name}$" in expanded for name in self.costates.values())

    def _values(self) -> dict[str, Values]:
        values = {own(name).name: np.exp(noise(name)) + 0j for name in self.weights}
        return values | {own(name).name: 2 * noise(name) + 0j for name in self.costates.values()}

    def true(self, printed: _Printed, sign: int, backward: bool, point: Point) -> Values:
        assert self.objective
        flow = (Product((own(name), self.model.equations[state])) for state, name in self.costates.items())
        hamiltonian, by = Sum((self.objective if sign > 0 else Neg(self.objective), *flow)), Name(printed.key)
        slope = Call("diff", (hamiltonian, by))
        match printed.part:
            case "hamiltonian":
                return point(hamiltonian)
            case "adjoint":
                return point(slope if backward else Neg(slope))
            case "final":
                return sign * point(Call("diff", (self.terminal, by))) if self.terminal else 0j
            case "gradient":
                return point(slope)
        root = point(by) - point(slope) / point(Call("diff", (slope, by)))
        low, high = (point(end).real for end in self.ends.get(printed.key, (ZERO, ZERO)))
        root = np.maximum(root.real, low) if has_call(printed.node, "max") else root
        return np.minimum(root.real, high) if has_call(printed.node, "min") else root

    def holds(self, printed: _Printed, sign: int, backward: bool, point: Point | None = None) -> bool:
        point = point or self.point
        true, found = self.true(printed, sign, backward, point), point(printed.node)
        return bool(np.nanmax(abs(true - found) / (1 + abs(true) + abs(found))) < 1e-6)

    def agreeing(self, sign: int, backward: bool) -> int:
        return sum(self.holds(one, sign, backward) for one in self.printed if one.part != "final")

    def _foreign_rates(self) -> list[str]:
        """The constants of the objective that multiply a costate, as only a part of the equations can."""
        costates = {own(name).name for name in self.costates.values()}
        parts = (one.node for one in self.printed if one.part in ("hamiltonian", "adjoint"))
        products = (set(tree.names(part)) for node in parts for part in tree.walk(node) if _is_flow(part, costates))
        beside = set().union(*products)
        return [name for name in self.weights if own(name).name in beside]

    def _may_be_a_weight(self, state: str) -> bool:
        """A, B and C are the usual weights, and may be states as well."""
        terms = self.objective.terms if isinstance(self.objective, Sum) else (self.objective,)
        products = (set(term.factors) for term in terms if isinstance(term, Product))
        return any({Name(state)} < factors <= set(map(Name, self.model.states)) for factors in products)

    def _doubt(self, printed: _Printed) -> str:
        worked = [one for one in self.printed if one.part != "final"]
        if 3 * self.agreeing(self.sign, self.backward) < len(worked):
            return NOT_ANCHORED
        if foreign := self._foreign_rates():
            return f"It has the rate `{foreign[0]}`, which the model lacks, so the controlled model was not read."
        if printed.part == "adjoint" and self._may_be_a_weight(printed.key):
            return f"The objective multiplies {printed.key} by another state. Is that {printed.key} a weight?"
        if self.backward and not self.model.fractional:
            return "Every adjoint equation has the sign of +∂H/∂x. Is time meant to run backward?"
        if not self.stated and printed.part in ("final", "control", "gradient"):
            return "The objective was not read, and was taken from the Hamiltonian."
        if printed.part == "gradient" and same(
            self.true(printed, self.sign, False, self.point), -self.point(printed.node)
        ):
            return "It is the derivative with its sign changed, which has the same zeros."
        for name, total in self.model.totals.items():
            fixed = name in self.model.parameters
            other = self.point.defining(name, total) if fixed else self.point.given({name: self.point(total)})
            if (fixed or len(self.view.sample.conserved)) and self.holds(printed, self.sign, self.backward, other):
                return f"It holds if {name} {'varies with the states' if fixed else 'is constant'}. Is that meant?"
        return ""

    def enter(self) -> None:
        self.take(self.equations.values())
        self.take(f for f in self.formulas if any(self.names.intersection(tree.names(s.node or ZERO)) for s in f.sides))
        backward = self.backward and self.model.fractional
        groups: dict[tuple[Formula, int], list[_Printed]] = {}
        within = {part.formula for one in self.printed for part in self.completions(one.formula, one.side)}
        for one in (one for one in self.printed if one.formula not in within):
            groups.setdefault((one.formula, one.side), []).append(one)
        for (formula, side), group in groups.items():
            wrong = [one for one in group if not self.holds(one, self.sign, backward)]
            part, bounds = group[0].part, {one.key: self.ends[one.key] for one in group if one.key in self.ends}
            keys = {
                "costates": {state: self.spelled(name) for state, name in self.costates.items()},
                "weights": list(map(self.spelled, self.weights)),
                "objective": self.objective,
                "terminal": self.terminal,
                "bounds": bounds if part == "control" else None,
                "sign": "plus" if self.sign > 0 else "minus",
                "backward": backward and part == "adjoint",
                "printed": {part: group[0].node if part == "hamiltonian" else {one.key: one.node for one in group}},
            }
            doubt, source = self._doubt(wrong[0]) if wrong else "", self.source(formula, side)
            given = {key: value for key, value in keys.items() if value}
            self.claim("optimal_control", given, formula, source, holds=not wrong, doubt=doubt)


def _is_flow(node: Node, costates: set[str]) -> bool:
    """Whether it is a product in which a factor is made of costates alone."""
    return isinstance(node, Product) and any(set() < set(tree.names(factor)) <= costates for factor in node.factors)


def _at_any_time(node: Node, states: Sequence[str]) -> Node:
    """I(T) as I."""
    match node:
        case Call("apply", (Name(name) as state, _)) if _MARK.sub("", name) in states:
            return state
    return tree.with_children(node, [_at_any_time(child, states) for child in tree.children(node)])


def _extent(algebra: Algebra, first: Formula, last: Formula) -> list[Formula]:
    """The formulas of one problem: from its model or its objective, up to the next problem's."""
    ledger = algebra.ledger

    def is_within(formula: Formula) -> bool:
        opens = ledger.status(formula) is Status.MODEL or any(side.integral for side in formula.sides)
        return not opens and first.sentence - _REACH <= formula.sentence <= last.sentence + _REACH

    formulas = ledger.text.formulas
    # The state equations are often printed again between the Hamiltonian and the adjoint equations.
    before = takewhile(lambda f: is_within(f) or ledger.status(f) is Status.MODEL, formulas[: first.index][::-1])
    found = [*list(before)[::-1], *formulas[first.index : last.index], *takewhile(is_within, formulas[last.index :])]
    return [formula for formula in found if is_within(formula) and ledger.status(formula) is not Status.CHECKED]


def read_controls(algebra: Algebra) -> None:
    text = algebra.ledger.text
    for equations in list(_adjoint_systems(algebra)):
        first, *_, last = equations.values()
        formulas = _extent(algebra, first, last)
        models = algebra.outline.ranked(text.sentences[first.sentence])[:3] if first in formulas else []
        large = (model for model in models if len(model.states) >= len(equations))
        options = [_System(algebra, model, equations, formulas) for model in large]
        best = max(options, key=lambda one: one.agreeing(one.sign, one.backward), default=None)
        if best and best.printed:
            best.enter()
