"""The conditions of theorems: how they are read from words, joined, and turned around."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from symbolic._records import record
from verify.formulas.tree import And, Call, Comparison, Name, Node, Number, Or
from verify.importers.manuscript.text import Formula
from verify.importers.manuscript.theorems.lexicon import Tag, Token, is_call

THRESHOLD = Name("reproduction number")
"""Stands for the number where a sentence names it in words alone."""

_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, ">=": {0, 1}, ">": {1}}
_OPPOSITE = {"<": ">", "<=": ">", ">": "<", ">=": "<"}
_EQUAL = ("=", ":=", "approx")


@record
class Atom:
    """One chain of comparisons. Sides that are said to be equal on the way, as in ``R0 = a/b < 1``, share a place."""

    places: tuple[tuple[Node, ...], ...]
    operators: tuple[str, ...]
    formula: Formula | None = None
    restates: bool = False
    """It says the one before it in other terms, and so may be left out."""

    def contradicts(self, other: Atom) -> bool:
        return any(
            not _SIGNS[one] & _SIGNS[two]
            for left, one, right in self._links()
            for low, two, high in other._links()
            if (left, right) == (low, high)
        )

    def singly(self) -> list[Atom]:
        """``a, b > 0`` as two."""
        match self.places:
            case ((Call("tuple", listed),), *rest) if "=" not in self.operators:
                return [replace(self, places=((node,), *rest)) for node in listed]
        return [self]

    def _links(self) -> Iterable[tuple[Node, str, Node]]:
        for left, operator, right in zip(self.places, self.operators, self.places[1:], strict=False):
            yield left[0], operator, right[0]
            yield right[0], operator.translate(str.maketrans("<>", "><")), left[0]


@dataclass
class Condition:
    marker: str
    """``if``, ``iff``, ``only`` (only if), ``let``, ``for`` or ``because``."""
    cases: list[list[Atom]] = field(default_factory=list)
    """It holds if all the atoms of one case do."""
    whole: bool = True
    """False if some of it was not understood."""

    @property
    def atoms(self) -> list[Atom]:
        return [atom for case in self.cases for atom in case]

    def beside(self, others: Sequence[Condition]) -> Condition:
        """What is left of it once later conditions have replaced the parts that they contradict."""
        later = [atom for other in others for atom in other.atoms]
        cases = [[atom for atom in case if not any(map(atom.contradicts, later))] for case in self.cases]
        return Condition("let" if self.marker == "let" else "if", cases if all(cases) else [], self.whole)


def atom_of(formula: Formula) -> Atom | None:
    nodes = [side.node for side in formula.sides]
    if (
        formula.relations == ("in",)
        and nodes[0]
        and isinstance(nodes[1], Call)
        and is_call(nodes[1], "interval", "tuple")
    ):
        return _within(nodes[0], nodes[1].arguments, formula)
    if not formula.relations or any(relation not in (*_SIGNS, *_EQUAL) for relation in formula.relations):
        return None
    ordered = any(relation not in _EQUAL for relation in formula.relations)
    places: list[list[Node | None]] = [[nodes[0]]]
    operators = []
    for relation, node in zip(formula.relations, nodes[1:], strict=True):
        if ordered and relation in _EQUAL:
            places[-1].append(node)
        else:
            places.append([node])
            operators.append(relation if ordered else "=")
    known = tuple(tuple(node for node in place if node) for place in places)
    return Atom(known, tuple(operators), formula, formula.joined_by == "iff") if all(known) else None


def _within(node: Node, ends: Sequence[Node], formula: Formula) -> Atom | None:
    if len(ends) != 2:
        return None
    low, high = (end.arguments[0] if isinstance(end, Call) and end.function == "closed" else end for end in ends)
    operators = tuple("<=" if is_call(end, "closed") else "<" for end in ends)
    if is_call(high, "infinity"):
        return Atom(((low,), (node,)), operators[:1], formula)
    return Atom(((low,), (node,), (high,)), operators, formula)


def read_condition(
    tokens: Sequence[Token], at: int, marker: str, numbered: dict[str, Formula]
) -> tuple[Condition, int]:
    """The atoms from ``at`` on, and where they end. ``numbered`` has the displays that a number may cite."""
    condition, joint = Condition(marker), Tag.OR
    at += _tag(tokens, at) is Tag.COMMA and _tag(tokens, at + 1) is Tag.RELATION and marker != "for"
    while True:
        atoms, end = _read_atoms(tokens, at, numbered)
        if end == at:
            break
        condition.whole &= bool(atoms)
        if atoms and (joint is Tag.OR or not condition.cases):
            condition.cases.append([])
        if atoms:
            condition.cases[-1] += atoms
        at = after = end
        joint = Tag.AND
        while _tag(tokens, after) in (Tag.COMMA, Tag.AND, Tag.OR, Tag.ASIDE):
            if tokens[after].tag is Tag.ASIDE and tokens[after].text.lower() not in ("i.e", "that is"):
                break
            joint, after = Tag.OR if tokens[after].tag is Tag.OR else joint, after + 1
        after += joint is Tag.OR and _tag(tokens, after) is Tag.IF
        following = _read_atoms(tokens, after, numbered)[1]
        if following == after or _tag(tokens, following) is Tag.IMPLIES:
            # As in "if R0 > 1 and the following hold:", the rest of it stands elsewhere.
            condition.whole &= not (_tag(tokens, at) in (Tag.AND, Tag.OR) and _tag(tokens, after) in (None, Tag.STOP))
            break
        at = after
    return condition, at


def _tag(tokens: Sequence[Token], at: int) -> Tag | None:
    return tokens[at].tag if at < len(tokens) else None


def _read_atoms(tokens: Sequence[Token], at: int, numbered: dict[str, Formula]) -> tuple[list[Atom], int]:
    """A formula, a cited formula, or a comparison in words. With no atoms, it was passed over unread."""
    start, tag = at, _tag(tokens, at)
    if tag is Tag.REFERENCE:
        cited = numbered.get(tokens[at].text.rpartition("(")[2].rstrip(")"))
        atom = cited and atom_of(cited)
        return ([atom], at + 1) if atom and "=" not in atom.operators else ([], at)
    if tag is Tag.IT and any(token.tag is Tag.THRESHOLD for token in tokens[:at]):
        tag = Tag.THRESHOLD
    if tag is Tag.THRESHOLD:
        at += 1 + (_tag(tokens, at + 1) is Tag.COMMA and _tag(tokens, at + 2) in (Tag.SYMBOL, Tag.RELATION))
    if _tag(tokens, at) is Tag.RELATION and _tag(tokens, at + 1 + (_tag(tokens, at + 1) is Tag.BE)) is not Tag.COMPARE:
        atom = atom_of(tokens[at].formula)  # type: ignore[arg-type]
        return [atom] if atom else [], at + 1
    subjects: list[Node] = []
    while _tag(tokens, at) in (Tag.SYMBOL, Tag.RELATION) and (node := tokens[at].formula.sides[0].node):  # type: ignore[union-attr]
        subjects.append(node)
        at += 1
        while _tag(tokens, at) in (Tag.COMMA, Tag.AND):
            at += 1
    subjects = subjects or [THRESHOLD] * (tag is Tag.THRESHOLD)
    at += _tag(tokens, at) is Tag.BE
    if not subjects or _tag(tokens, at) is not Tag.COMPARE:
        return [], start
    operator, _, bound = tokens[at].value.partition(" ")
    limit, at = (Number(bound), at + 1) if bound else (_bound(tokens[at + 1 : at + 2]), at + 2)
    return ([Atom(((node,), (limit,)), (operator,)) for node in subjects], at) if limit else ([], start)


def _bound(tokens: Sequence[Token]) -> Node | None:
    match tokens:
        case [Token(Tag.NUMBER, value)]:
            return Number(value)
        case [Token(Tag.COUNT, "one")]:
            return Number("1")
        case [Token(Tag.SYMBOL, formula=Formula(sides=(side,)))]:
            return side.node
    return None


def all_of(conditions: Iterable[Node]) -> Node | None:
    parts = tuple(dict.fromkeys(conditions))
    return And(parts) if len(parts) > 1 else next(iter(parts), None)


def any_of(conditions: Iterable[Node]) -> Node:
    parts = tuple(dict.fromkeys(conditions))
    return Or(parts) if len(parts) > 1 else parts[0]


def opposite(comparisons: Iterable[Comparison]) -> Node:
    """That they do not all hold. The boundary is left out, since "otherwise" is seldom meant to include it."""
    return any_of(
        Comparison(comparison.operands[at : at + 2], (operator,))
        for comparison in comparisons
        for at, own in enumerate(comparison.operators)
        for operator in _OPPOSITE.get(own, "<>")
    )
