"""Finds the parts in which two formulas differ, and puts the difference into words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from symbolic._records import record
from verify.formulas import to_text
from verify.formulas.tree import Comparison, Inverse, Neg, Node, Product, Sum, children, walk, with_children
from verify.message import Message, joined

Path = tuple[int, ...]
LONGEST_QUOTE = 90


@record
class Change:
    """Neighbouring parts of the printed formula, and those that take their place. One of the two may be empty."""

    old: tuple[tuple[Path, Node], ...]
    new: tuple[tuple[Path, Node], ...]
    within: Node | None = None
    """The sum or product to which they belong."""
    around: Node | None = None
    """The printed part that holds them."""


def _alike(old: Node, new: Node) -> bool:
    """Whether the two are the same but for their children."""
    if isinstance(old, Comparison) and len(children(old)) != len(children(new)):
        return False
    return type(old) is type(new) and bool(children(old)) and with_children(old, children(new)) == new


def _listed(node: Node, path: Path, kind: type) -> list[tuple[Path, Node]]:
    return [((*path, i), child) for i, child in enumerate(children(node))] if type(node) is kind else [(path, node)]


def changes(
    old: Node, new: Node, old_path: Path = (), new_path: Path = (), within: Node | None = None
) -> Iterator[Change]:
    if old == new:
        return
    grown = next((a for a, b in ((old, new), (new, old)) if isinstance(a, Sum | Product) and b in children(a)), None)
    signed = isinstance(old, Neg) and isinstance(new, Neg) and not children(old.operand)
    if signed or (grown is None and not _alike(old, new)):
        yield Change(((old_path, old),), ((new_path, new),), within, within)
        return
    if grown is None:
        before, after = _listed(old, old_path, type(old)), _listed(new, new_path, type(new))
    else:
        before = _listed(old, old_path, type(old)) if grown is old else [(old_path, old)]
        after = _listed(new, new_path, type(new)) if grown is new else [(new_path, new)]
    parent = grown or old
    matcher = SequenceMatcher(None, [node for _, node in before], [node for _, node in after], autojunk=False)
    for tag, i, j, k, l in matcher.get_opcodes():
        if tag != "equal" and j - i == l - k:
            for (p, a), (q, b) in zip(before[i:j], after[k:l], strict=True):
                yield from changes(a, b, p, q, parent)
        elif tag != "equal":
            yield Change(tuple(before[i:j]), tuple(after[k:l]), parent, old)


def marks(old: Node, new: Node) -> tuple[tuple[Path, ...], tuple[Path, ...]]:
    found = list(changes(old, new))
    return tuple(p for change in found for p, _ in change.old), tuple(p for change in found for p, _ in change.new)


def _quoted(parts: tuple[tuple[Path, Node], ...], within: Node | None) -> str:
    nodes = tuple(node for _, node in parts)
    if len(nodes) > 1 and isinstance(within, Sum | Product):
        return Message(type(within)(nodes))
    return joined(", ", nodes)


def _worded(change: Change) -> str:
    old, new = _quoted(change.old, change.within), _quoted(change.new, change.within)
    around = Message(change.around or "")
    if not old or not new:
        part = (change.old or change.new)[0][1]
        fault = "should not be there" if old else "is missing"
        if around and len(around) <= LONGEST_QUOTE:
            fault = Message("should not be in " if old else "is missing from ", around)
        if isinstance(change.within, Sum):
            return Message("the term ", old or new, " ", fault)
        if isinstance(part, Inverse):
            return Message("the divisor ", part.operand, " ", fault)
        return Message("the factor ", old or new, " ", fault)
    (_, a), (_, b) = change.old[0], change.new[0]
    if len(change.old) == len(change.new) == 1:
        if b == Neg(a) or a == Neg(b):
            signs = ("−", "+") if b == Neg(a) else ("+", "−")
            return Message("the sign before ", a if b == Neg(a) else b, f" should be {signs[0]}, not {signs[1]}")
        if (
            isinstance(a, Comparison)
            and isinstance(b, Comparison)
            and a.operands == b.operands
            and len(old) > LONGEST_QUOTE
        ):
            return "the inequality should point the other way"
    if not children(a) and len(old) < len(around) <= LONGEST_QUOTE and len(change.old) == 1:
        return Message("the ", old, " in ", around, " should be ", new)
    return Message(old, " should be ", new)


def lost_brackets(old: Node, new: Node) -> Node | None:
    """What stands in the one pair of brackets by which the new formula differs from the old."""
    before, after = to_text(old), to_text(new)
    for part in walk(new) if len(after) == len(before) + 2 else ():
        inner = to_text(part)
        places = (found.start() for found in re.finditer(re.escape(f"({inner})"), after))
        if any(after[:at] + inner + after[at + len(inner) + 2 :] == before for at in places):
            return part
    return None


def described(old: Node, new: Node) -> str:
    """A clause such as ``the sign before mu*Q should be −, not +``."""
    if (inner := lost_brackets(old, new)) and len(to_text(inner)) <= LONGEST_QUOTE:
        return Message("the brackets around ", inner, " are missing")
    found = list(changes(old, new))
    if len(found) == 1 and len(words := _worded(found[0])) <= 3 * LONGEST_QUOTE:
        return words
    if len(to_text(old)) <= LONGEST_QUOTE:
        return Message(old, " should be ", new)
    return joined(" and ", map(_worded, found)) if len(found) == 2 else Message("it should be ", new)
