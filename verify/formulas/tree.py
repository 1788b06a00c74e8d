"""A formula as the paper wrote it: nothing is reordered, merged or cancelled.

``a - b*c`` is ``Sum((a, Neg(Product((b, c)))))``, ``-a*b`` is ``Neg(Product((a, b)))`` and ``a/b`` is
``Product((a, Inverse(b)))``. A bracketed sum inside a sum, or product inside a product, stays nested.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from operator import attrgetter
from typing import Any, get_args

FUNCTIONS = ("sqrt", "exp", "log", "abs", "max", "min", "Gamma", "D", "Dfrac", "diff")
RATES = ("D", "Dfrac")
"""The derivatives in time: by the ordinary chain rule, and the model's own."""
DERIVATIVES = (*RATES, "diff")


@dataclass(frozen=True)
class Number:
    """An unsigned decimal literal, with its printed digits: ``1.3010``, ``3.2618e-6``."""

    text: str

    @property
    def value(self) -> Fraction:
        return _fraction(self.text)


_fraction = lru_cache(maxsize=4_096)(Fraction)


@dataclass(frozen=True)
class Name:
    name: str


class _Branch:
    """A node with parts. It works out its hash and its names once, and a copy in another process does so again."""

    __slots__ = ("_hash", "_names")
    _hash: int
    _names: tuple[str, ...]

    def __init_subclass__(cls) -> None:
        cls.__hash__ = _Branch.__hash__  # type: ignore[method-assign]  # or `dataclass` would write its own

    def __hash__(self) -> int:
        try:
            return self._hash
        except AttributeError:
            object.__setattr__(self, "_hash", hash((type(self).__name__, *vars(self).values())))
            return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


@dataclass(frozen=True)
class Neg(_Branch):
    operand: Node


@dataclass(frozen=True)
class Inverse(_Branch):
    """A divisor. It stands only among the factors of a product, and never first."""

    operand: Node


@dataclass(frozen=True)
class Sum(_Branch):
    terms: tuple[Node, ...]


@dataclass(frozen=True)
class Product(_Branch):
    factors: tuple[Node, ...]


@dataclass(frozen=True)
class Power(_Branch):
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Call(_Branch):
    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Comparison(_Branch):
    """A chain such as ``0 <= N < 1``; the operators are ``<``, ``<=``, ``=``, ``>=`` and ``>``."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class And(_Branch):
    conditions: tuple[Node, ...]


@dataclass(frozen=True)
class Or(_Branch):
    conditions: tuple[Node, ...]


Node = Number | Name | Neg | Inverse | Sum | Product | Power | Call | Comparison | And | Or
NODE_TYPES = frozenset(get_args(Node))
"""To look a type up here is quicker than `isinstance` with the union."""


_CHILDREN: Mapping[type, Callable[[Any], tuple[Node, ...]]] = {
    Neg: lambda node: (node.operand,),
    Inverse: lambda node: (node.operand,),
    Sum: attrgetter("terms"),
    Product: attrgetter("factors"),
    Power: attrgetter("base", "exponent"),
    Call: attrgetter("arguments"),
    Comparison: attrgetter("operands"),
    And: attrgetter("conditions"),
    Or: attrgetter("conditions"),
}


def children(node: Node) -> tuple[Node, ...]:
    parts = _CHILDREN.get(type(node))
    return parts(node) if parts else ()


def with_children(node: Node, parts: Sequence[Node]) -> Node:
    """The same kind of node over other children."""
    match node:
        case Neg() | Inverse():
            return type(node)(parts[0])
        case Sum() | Product() | And() | Or():
            return type(node)(tuple(parts))
        case Power():
            return Power(parts[0], parts[1])
        case Call(function, _):
            return Call(function, tuple(parts))
        case Comparison(_, operators):
            return Comparison(tuple(parts), operators)
    return node


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in reading order."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if parts := _CHILDREN.get(type(node)):
            waiting += parts(node)[::-1]


def names(node: Node) -> tuple[str, ...]:
    """The names in a formula, each once, in reading order."""
    if not isinstance(node, _Branch):
        return (node.name,) if isinstance(node, Name) else ()
    if (found := getattr(node, "_names", None)) is None:
        found = tuple(dict.fromkeys([part.name for part in walk(node) if isinstance(part, Name)]))
        object.__setattr__(node, "_names", found)
    return found


def reached(formulas: Iterable[Node], definitions: Mapping[str, Node]) -> list[str]:
    """The names in the formulas and in the definitions that they use, in reading order."""
    found = list(dict.fromkeys(name for formula in formulas for name in names(formula)))
    seen = set(found)
    for name in found:
        new = [other for other in names(definitions[name]) if other not in seen] if name in definitions else []
        seen.update(new)
        found += new
    return found


def substitute(node: Node, replacements: Mapping[str, Node]) -> Node:
    if isinstance(node, Name):
        return replacements.get(node.name, node)
    return with_children(node, [substitute(child, replacements) for child in children(node)])


def replaced(node: Node, parts: Mapping[Any, Node]) -> Node:
    """With whole parts replaced, where `substitute` replaces only names."""
    return parts.get(node) or with_children(node, [replaced(child, parts) for child in children(node)])
