"""Finds a formula of the paper file in the manuscript that it was drafted from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

from symbolic._records import record
from verify.formulas.tree import Call, Name, Node, Number, Power, Product, children, with_children
from verify.importers.manuscript.text import Side

Path = tuple[int, ...]
Span = tuple[int, int]


@record(eq=False)
class Part:
    """A node as it stands in the document's text."""

    node: Node
    span: Span | None
    parts: tuple[Part, ...] = ()

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, Part]]:
        yield path, self
        for index, part in enumerate(self.parts):
            yield from part.walk((*path, index))

    def replaced(self, nodes: dict[Part, Node]) -> Node:
        if self in nodes:
            return nodes[self]
        return with_children(self.node, [part.replaced(nodes) for part in self.parts])


def part_of(side: Side, text: str) -> Part:
    """With ``β(S)`` taken as a product, as a draft has it."""

    def read(node: Node, path: Path) -> Part:
        parts = [read(child, (*path, index)) for index, child in enumerate(children(node))]
        span = side.extents.get(path)
        if isinstance(node, Power) and span and parts[0].span == span:
            # A name and its exponent may be entwined, as in x^2_1.
            base, power = text[span[0] : span[1]].rpartition("^")[::2]
            parts[0] = Part(parts[0].node, (span[0], span[0] + len(base)) if base and "_" not in power else None)
        if isinstance(node, Product):
            runs = (part.parts if _is_product(own) else (part,) for own, part in zip(node.factors, parts, strict=True))
            parts = list(chain.from_iterable(runs))
        nodes = [part.node for part in parts]
        return Part(Product(tuple(nodes)) if _is_product(node) else with_children(node, nodes), span, tuple(parts))

    assert side.node
    return read(side.node, ())


def _is_product(node: Node) -> bool:
    return isinstance(node, Call) and node.function == "apply" and len(node.arguments) == 2


@record
class Match:
    side: Part
    path: Path
    part: Part
    names: Sequence[tuple[str, str]]
    """Each name of the paper file's formula, with the manuscript's. S may be S* there."""

    @cached_property
    def is_whole(self) -> bool:
        """Whether it is a side, or an entry of a point or a matrix."""
        above = self.side
        for index in self.path[:-1]:
            above = above.parts[index]
        return not self.path or isinstance(above.node, Call)


def _paired(node: Node, other: Node) -> list[tuple[str, str]] | None:
    """The names of two formulas of one shape, side by side."""
    if isinstance(node, Name) and isinstance(other, Name):
        return [(node.name, other.name)]
    if isinstance(node, Number) and isinstance(other, Number):
        return [] if node.value == other.value else None
    own, others = children(node), children(other)
    if type(node) is not type(other) or len(own) != len(others):
        return None
    if not isinstance(node, Call) and with_children(node, others) != other:
        return None
    names = []
    for one, two in zip(own, others, strict=True):
        if (found := _paired(one, two)) is None:
            return None
        names += found
    return names


def _akin(names: Iterable[tuple[str, str]]) -> int:
    return sum(one.startswith(other) or other.startswith(one) for one, other in names)


def find(node: Node, sides: Iterable[Part], indices: Path = ()) -> Match | None:
    """The one best match. ``indices`` place the formula in its matrix or list, where equal entries are common."""
    found = [
        Match(side, path, part, names)
        for side in sides
        for path, part in side.walk()
        if (names := _paired(node, part.node)) is not None
        and 2 * _akin(names) > len(names) - (not names)
        and len(set(names)) == len(dict(names))
    ]

    def merit(match: Match) -> tuple[int, ...]:
        placed = bool(indices) and match.path[-len(indices) :] == indices
        return _akin(match.names), match.is_whole, placed, sum(one == other for one, other in match.names)

    found.sort(key=merit, reverse=True)
    return found[0] if found and not (found[1:] and merit(found[0]) == merit(found[1])) else None
