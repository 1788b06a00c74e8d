"""What a manuscript says in numbers: values that it gives, and results that it prints."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from symbolic._records import record
from verify.formulas.tree import Call, Inverse, Name, Neg, Node, Number, Power, Product, names, replaced
from verify.importers.manuscript.estimates import is_numeric
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.text import Formula, Sentence, Text

_NEARBY = 8


@record(eq=False)
class Given:
    """The value of a parameter, of an order, or of a state at the start."""

    name: str
    """``S(0)`` for an initial value."""
    nodes: tuple[Node, ...]
    """Several for a list of runs, and none if it could not be read."""
    part: Formula | Sentence
    unit: str = ""
    fault: str = ""
    conflict: bool = False
    """Its several values are given for one run."""


@record(eq=False)
class Printed:
    """A number, or a tuple or matrix of them, that is said to be the value of something."""

    subjects: tuple[Node, ...]
    """All that it is equated with. Empty where only the words say."""
    value: Node
    part: Formula | Sentence
    sentence: Sentence
    approximate: bool = False
    chosen: bool = False
    """The words suggest that it was picked, and not worked out."""
    role: str = ""
    """What the words say: threshold, point, index, sign (of an index), eigenvalues, polynomial, limit or peak."""
    parameter: str = ""
    """Of a sensitivity index."""


@dataclass(eq=False)
class Passage:
    """A column of a table, or a sentence or part of one: values and results that belong together."""

    sentence: Sentence
    given: dict[str, Given] = field(default_factory=dict)
    printed: list[Printed] = field(default_factory=list)
    words: str = ""
    """The sentence, or the table's caption."""
    table: str = ""
    """Such as ``Table 2``."""
    heading: str = ""
    """Of a column."""
    strays: bool = False
    """It gives a value to something that no model has, which may be a parameter misread."""
    fitted: bool = False
    narrowed: bool = False
    """Its heading has a relation, such as α = β, that was not read."""
    doubt: str = ""

    @property
    def values(self) -> dict[str, Given]:
        return {name: given for name, given in self.given.items() if not is_initial(name)}


def nearby(text: Text, sentence: Sentence) -> list[Sentence]:
    """It, and going back, the sentences of its section whose topic is still in the air."""
    before = text.sentences[max(sentence.index - _NEARBY, 0) : sentence.index + 1]
    return [one for one in reversed(before) if one.section == sentence.section or one.index in sentence.section]


def is_initial(name: str) -> bool:
    return name.endswith("(0)")


def orders_of(model: Model) -> set[str]:
    entry = model.draft.keys.get("order")
    orders = entry.value.values() if entry and isinstance(entry.value, dict) else [entry.value] if entry else []
    spelt = (order.name if isinstance(order, Name) else order for order in orders)
    return {name for name in spelt if isinstance(name, str) and name.isidentifier()}


class Vocabulary:
    """The names that can be given a value."""

    def __init__(self, models: Sequence[Model], text: Text) -> None:
        self.orders = {name for model in models for name in orders_of(model)}
        self.parameters = {name for model in models for name in model.parameters} | self.orders
        self.states = {state for model in models for state in model.states}
        self._spellings = {_flat(name): name for name in sorted(self.parameters)}
        sizes: dict[Node, set[Node]] = {}
        for formula in text.formulas:
            size, value = formula.sides[0].node, formula.sides[-1].node
            if size and value and formula.relations == ("=",) and is_numeric(value) and self._is_size(size):
                sizes.setdefault(size, set()).add(value)
        self._sizes = {size: values.pop() for size, values in sizes.items() if len(values) == 1}

    def _is_size(self, node: Node) -> bool:
        plain = isinstance(node, Name) or (isinstance(node, Call) and node.arguments[1:] == (Number("0"),))
        return (
            plain
            and len(own := names(node)) == 1
            and own[0][0] == "N"
            and not (isinstance(node, Name) and own[0] in self.parameters)
        )

    def in_parameters(self, node: Node | None) -> Node | None:
        """A value such as μN(0), with the size put in. None unless only parameters are then left in it."""
        sized = node and replaced(node, self._sizes)
        return sized if node and sized and names(node) and self.parameters.issuperset(names(sized)) else None

    def parameter(self, name: str) -> str:
        """Empty if it is none."""
        return (
            name if name in self.parameters else self._spellings.get(_flat(name), "") if name not in self.states else ""
        )

    def target(self, node: Node | None, *, starting: bool = False) -> tuple[str, bool] | None:
        """What a value for this formula sets, and whether it is the reciprocal. With ``starting``, S0 is S(0)."""
        match node:
            case Name(name) if self.parameter(name):
                return self.parameter(name), False
            case _ if self.parameter(name := inverted(node)):
                return self.parameter(name), True
            case Call("apply", (Name(name), Number("0") | Name("t0"))) if name in self.states:
                return f"{name}(0)", False
            case Name(name) if starting and (
                state := name.removesuffix("0").removesuffix("_sup").rstrip("_")
            ) in self.states - {name}:
                return f"{state}(0)", False
        return None


def _flat(name: str) -> str:
    return ("\\" if name.startswith(("pi", "mu", "nu", "xi")) else "") + re.sub("_bold$|_", "", name).removeprefix(
        "var"
    )


def inverted(node: Node | None) -> str:
    """The γ of 1/γ or γ⁻¹."""
    match node:
        case Product((Number("1"), Inverse(Name(name)))) | Power(Name(name), Neg(Number("1"))):
            return name
    return ""


def reciprocal(node: Node) -> Node:
    return Product((Number("1"), Inverse(node)))


def entries_of(node: Node | None) -> tuple[Node, ...]:
    """Those of a tuple, a list or a column; or else the node alone."""
    if isinstance(node, Call) and node.function in ("tuple", "set", "transpose", "matrix"):
        return tuple(entry for argument in node.arguments for entry in entries_of(argument))
    return (node,) if node else ()


def gather(given: Iterable[Given], passage: Passage) -> None:
    """Enters values in a passage. Two for one name are a conflict."""
    for new in given:
        old = passage.given.setdefault(new.name, new)
        if not old.nodes:
            passage.given[new.name] = new
        elif extra := tuple(node for node in new.nodes if node not in old.nodes):
            passage.given[new.name] = Given(new.name, old.nodes + extra, new.part, old.unit, conflict=True)
