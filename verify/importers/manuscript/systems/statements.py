"""What a manuscript says that its names stand for, and whether it says so in general or of a special case."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from symbolic._records import record
from verify.formulas.tree import RATES, Call, Comparison, Inverse, Name, Node, Number, Sum, names, walk
from verify.importers.document import Role
from verify.importers.manuscript.systems.indices import at_index
from verify.importers.manuscript.text import Formula, Side, Text

_SUPPOSING = re.compile(
    r"\b(?:suppos\w*|provided that|special|particular case|(?:the|a) case\b(?! of an? )|neglect\w*|ignor\w*"
    r"|classical|sub-?model|sub-?system|limit(?:ing)?\b|approximat\w*|bifurcation|reduces to|becomes|negligibl\w*"
    r"|eigenvalue|equilibri|steady|Lyapunov|for (?:example|instance)|simulat\w+|solving)|-only\b"
    r"|\b(?:without|absence of|there (?:is|are) no|with no)\b(?!\s+(?:the\s+|any\s+)?loss)",
    re.IGNORECASE,
)
_SETTING = re.compile(r"\b(?:if|iff|when|whenever|for|at|tak\w+|choos\w+|then|implies|gives)[\s,]*$", re.IGNORECASE)
_THRESHOLD = re.compile(r"R(?:0|_[a-zA-Z]+)(?:_(?!star)\w+)?")
_OTHER_OBJECTS = frozenset({"tuple", "matrix", "set", "setof", "det", "limit", "D", "Dfrac", "diff", "transpose"})


@record(eq=False)
class Statement:
    """``name = …``, or ``name(arguments) = …``."""

    name: str
    formula: Formula
    side: Side
    node: Node | None
    arguments: tuple[str, ...] = ()
    instance: bool = False
    """It is what a formula for any index, such as λᵢ = βᵢIᵢ, says of one."""


def readings(side: Side) -> tuple[Node, ...]:
    return (side.node,) if side.node else side.readings


class Statements:
    def __init__(self, text: Text) -> None:
        self.text = text
        self._about: defaultdict[str, list[Statement]] = defaultdict(list)
        self.unit_sums: list[frozenset[str]] = []
        """The names of each sum that is said to be 1."""
        for formula in text.formulas:
            for statement in self._read(formula):
                self._about[statement.name].append(statement)

    def about(self, name: str) -> list[Statement]:
        return self._about.get(name, [])

    def numbered(self) -> list[str]:
        """Each f for which f₁ has a formula."""
        return [name[:-1] for name in self._about if re.fullmatch("[A-Za-z]+1", name)]

    def sums(self) -> list[set[str]]:
        """The names in each sum that is called N, N_h or the like."""
        totals = (s.node for name, stated in self._about.items() if name[0] == "N" for s in stated)
        return [set(names(node)) for node in totals if node and is_sum_of_names(node)]

    def instances(self, name: str) -> list[Statement]:
        found = re.fullmatch(r"([A-Za-z]+)(\d+|_[A-Za-z])", name)
        stem, made = found[1] if found else "", []
        for index in "ijkXx" if stem else ():
            for statement in self.about(f"{stem}_{index}"):
                node = statement.node and at_index(statement.node, index, name[len(stem) :].lstrip("_"))
                if node is None or node != statement.node or self.differentiated.intersection(names(node)):
                    made.append(replace(statement, name=name, node=node, arguments=(), instance=True))
        return made

    def thresholds(self, parameters: Collection[str]) -> list[tuple[Formula, set[str]]]:
        """Each formula that may be the reproduction number of a model, with the names that it depends on."""
        found = [(formula, self.reach(used, formula, parameters)) for formula, used in self._thresholds]
        return [(formula, used) for formula, used in found if len(used.intersection(parameters)) > 1]

    @cached_property
    def _thresholds(self) -> list[tuple[Formula, set[str]]]:
        found = []
        for formula in self.text.formulas:
            left = names(formula.sides[0].node) if formula.sides[0].node else ()
            if len(left) == 1 and _THRESHOLD.fullmatch(left[0]):
                nodes = [node for side in formula.sides[1:] for node in readings(side)[:1]]
                if any(isinstance(part, Inverse) for node in nodes for part in walk(node)):
                    found.append((formula, {name for node in nodes for name in names(node)}))
        return found

    @cached_property
    def differentiated(self) -> set[str]:
        """The names whose derivative in time starts a formula."""
        lefts = (formula.sides[0].node for formula in self.text.formulas)
        return {name for left in lefts if isinstance(left, Call) and left.function in RATES for name in names(left)}

    def is_named_formula(self, name: str) -> bool:
        """Whether the name is given to a sum, as a total or a Lyapunov function is."""
        return any(
            isinstance(s.node, Sum) and name not in names(s.node) and self._is_of_states(s) for s in self.about(name)
        )

    def _is_of_states(self, statement: Statement) -> bool:
        terms = statement.node.terms if isinstance(statement.node, Sum) else ()
        return all(isinstance(term, Name) for term in terms) or "yapunov" in self.lead(statement.formula, 2)

    def reach(self, start: Iterable[str], near: Formula, stops: Collection[str] = ()) -> set[str]:
        """The names, with those in what is said of them close to a formula, but not through ``stops``."""
        found = set(start)
        waiting = list(found)
        for name in waiting:
            for statement in () if name in stops else self.about(name):
                if statement.node and abs(statement.formula.sentence - near.sentence) <= 4:
                    new = set(names(statement.node)) - found
                    found |= new
                    waiting += new
        return found

    def lead(self, formula: Formula, before: int = 0) -> str:
        """The words of its sentence that stand before it, after those of some earlier sentences."""
        sentences = self.text.sentences[max(formula.sentence - before, 0) : formula.sentence + 1]
        return " ".join(sentence.words for sentence in sentences).partition(f"⟦{formula.index}⟧")[0]

    def is_general(self, formula: Formula) -> bool:
        """Whether nothing in the words before it makes it a special case."""
        return not (self.is_step(formula) or _SUPPOSING.search(self.lead(formula)))

    def is_step(self, formula: Formula) -> bool:
        """Whether it is a condition, or a step of an argument, and so no definition."""
        role = self.text.sentences[formula.sentence].block.role
        special = formula.joined_by in ("if", "for", "implies", "iff") or role in (Role.CAPTION, Role.PROOF)
        return special or bool(_SETTING.search(self.lead(formula)))

    def _read(self, formula: Formula) -> Iterator[Statement]:
        count = next((i for i, sign in enumerate(formula.relations) if sign not in ("=", ":=")), len(formula.relations))
        sides = formula.sides[: count + 1]
        for side in formula.sides:
            for part in walk(side.node) if isinstance(side.node, Call) and side.node.function == "setof" else ():
                if isinstance(part, Comparison):
                    yield from self._totals(part.operands, part.operators, formula, side)
        yield from self._totals([side.node for side in formula.sides], formula.relations, formula, formula.sides[0])
        match sides[0].node:
            case Name(name):
                arguments: tuple[Node, ...] = ()
            case Call("apply", (Name(name), *given)) if all(isinstance(argument, Name) for argument in given):
                arguments = tuple(given)
            case _:
                return
        # In k = k(μ) = μ + γ or in S₀ = S* = Λ/μ, the formula comes after the other name.
        side = next((side for side in sides[1:] if not _is_name(side.node)), sides[-1])
        node = next(iter(readings(side)), None)
        other = node and any(isinstance(part, Call) and part.function in _OTHER_OBJECTS for part in walk(node))
        if len(sides) > 1 and not other and not (is_sum_of_names(node) and not arguments and side is sides[1]):
            yield Statement(name, formula, side, node, tuple(n for argument in arguments for n in names(argument)))

    def _totals(
        self, nodes: Iterable[Node | None], signs: Iterable[str], formula: Formula, side: Side
    ) -> Iterator[Statement]:
        nodes = list(nodes)
        for one, sign, other in zip(nodes, signs, nodes[1:], strict=False):
            for total, parts in ((one, other), (other, one)) if sign in ("=", ":=") else ():
                if parts and is_sum_of_names(parts):
                    if isinstance(total, Name):
                        yield Statement(
                            total.name, formula, next((s for s in formula.sides if s.node is parts), side), parts
                        )
                    elif total == Number("1"):
                        self.unit_sums.append(frozenset(names(parts)))


def is_sum_of_names(node: Node | None) -> bool:
    return isinstance(node, Sum) and all(isinstance(term, Name) for term in node.terms)


def _is_name(node: Node | None) -> bool:
    return isinstance(node, Name) or (isinstance(node, Call) and node.function == "apply")
