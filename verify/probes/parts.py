"""The parts of a claim, and whether each agrees with its true value in floating point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from symbolic._records import record
from verify.digits import Digits
from verify.formulas.tree import And, Comparison, Node
from verify.paper import Claim
from verify.probes.floats import Array

Key = str | int
HOLDS, UNKNOWN, FAILS = 1, 0, -1
RELATIVE, ABSOLUTE = 1e-7, 1e-12


@record
class Part:
    """One entry of a claim, or one equality in it."""

    claim: str
    path: tuple[Key, ...]
    node: Node
    digits: Digits | None = None
    sides: tuple[tuple[int, ...], ...] = ()
    """For an equality, the paths of its two sides within the printed condition."""


def status(fits: Array, value: Array) -> Array:
    return np.subtract(fits, ~fits, dtype=np.int8) * np.isfinite(value)


def agrees(part: Part, printed: Array, true: Array) -> Array:
    if part.digits and part.digits.unit:
        low, high = map(float, part.digits.bounds)
        return status((low <= true) & (true <= high), true)
    return _is_close(printed, true)


def _is_close(printed: Array, true: Array) -> Array:
    gap = abs(printed - true)
    return status(gap <= RELATIVE * (abs(printed) + abs(true)) + ABSOLUTE * (printed * true == 0), gap)


def agrees_with_any(part: Part, printed: Array, options: Sequence[Array]) -> Array:
    return reduce(np.maximum, (agrees(part, printed, true) for true in options))


def each_agrees(entries: Sequence[tuple[Part, Array, Sequence[Array]]]) -> list[Array]:
    """`agrees_with_any` for each. The many entries of a matrix that no edit changes are compared all at once."""
    alike: dict[object, list[int]] = {}
    for index, (part, printed, options) in enumerate(entries):
        is_plain = len(options) == 1 and not part.digits and printed.shape[-2] == options[0].shape[-2] == 1
        alike.setdefault((printed.shape, options[0].shape) if is_plain else index, []).append(index)
    found: dict[int, Array] = {}
    for indices in alike.values():
        own = [entries[index] for index in indices]
        if len(own) == 1:
            found[indices[0]] = agrees_with_any(*own[0])
        else:
            printed, true = np.array([one[1] for one in own]), np.array([one[2][0] for one in own])
            found.update(zip(indices, _is_close(printed, true), strict=True))
    return [found[index] for index in range(len(entries))]


def printed_at(printed: Any, path: Sequence[Key]) -> Any:
    for key in path[1:]:
        printed = printed[key]
    return printed


def printed_formulas(printed: Any, path: tuple[Key, ...] = ("printed",)) -> Iterator[tuple[tuple[Key, ...], Node]]:
    """Each formula in a claim's ``printed``, with its path."""
    if isinstance(printed, Node):
        yield path, printed
    elif isinstance(printed, Mapping | tuple):
        for key, part in printed.items() if isinstance(printed, Mapping) else enumerate(printed):
            yield from printed_formulas(part, (*path, key))


def digits_of(claim: Claim, node: Node) -> Digits | None:
    return Digits.of(node, claim.tolerance) if claim.scenario else None


def printed_parts(claim: Claim) -> Iterator[Part]:
    return (Part(claim.id, path, node, digits_of(claim, node)) for path, node in printed_formulas(claim.printed))


def equalities(node: Node, path: tuple[int, ...] = ()) -> Iterator[tuple[Comparison, tuple[tuple[int, ...], ...]]]:
    """The equalities that a condition asserts, each with the paths of its sides."""
    if isinstance(node, Comparison):
        for i, operator in enumerate(node.operators):
            if operator == "=":
                yield Comparison(node.operands[i : i + 2], ("=",)), ((*path, i), (*path, i + 1))
    elif isinstance(node, And):
        for i, child in enumerate(node.conditions):
            yield from equalities(child, (*path, i))
