"""Enumerates the single edits of a formula.

Edits come in families: one part of the formula is replaced by a template, whose hole takes each of a list of fillers.
That lets thousands be evaluated together, and a tree is built only for the few that fit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from symbolic._records import record
from verify.formulas.tree import (
    DERIVATIVES,
    And,
    Call,
    Comparison,
    Inverse,
    Name,
    Neg,
    Node,
    Number,
    Or,
    Power,
    Product,
    Sum,
    children,
    substitute,
    walk,
    with_children,
)

HOLE = Name("?")
ONE = Number("1")
REWRITING = 9.0
"""The cost of putting the derived formula in place of the printed one."""
MOST_BRACKETED = 4
"""Terms within a lost pair of brackets that closed in the middle of a product."""
Path = tuple[int, ...]


@record
class Family:
    path: Path
    template: Node
    cost: float
    fillers: Sequence[Node] = (HOLE,)


@record
class Vocabulary:
    """What may be put into a formula: the paper's own names, brackets and products."""

    names: Sequence[Node] = ()
    atoms: Sequence[Node] = ()
    """What counts as one symbol: the names, small numbers, and powers such as ``mu^alpha``."""
    groups: Sequence[Node] = ()
    products: Sequence[Node] = ()
    rates: Sequence[Node] = ()
    states: Sequence[Node] = ()
    """A missing term may be any of ``rates`` times one of these."""
    orders: Sequence[Node] = ()
    """The orders of the derivatives. Any of ``rates`` that is a name may have lost one as its exponent."""


def part_at(node: Node, path: Path) -> Node:
    return part_at(children(node)[path[0]], path[1:]) if path else node


def with_part(node: Node, path: Path, part: Node) -> Node:
    if not path:
        return part
    return with_children(
        node, [with_part(c, path[1:], part) if i == path[0] else c for i, c in enumerate(children(node))]
    )


def negated(node: Node) -> Node:
    return node.operand if isinstance(node, Neg) else Neg(node)


def _sum(terms: Sequence[Node]) -> Node:
    return terms[0] if len(terms) == 1 else Sum(tuple(terms))


def _product(factors: Sequence[Node]) -> Node:
    flat = [part for factor in factors for part in _factors(factor)]
    flat = [ONE, *flat] if not flat or isinstance(flat[0], Inverse) else flat
    return flat[0] if len(flat) == 1 else Product(tuple(flat))


def _factors(node: Node) -> tuple[Node, ...]:
    return node.factors if isinstance(node, Product) else (node,)


def _times(node: Node, factor: Node, states: Sequence[Node]) -> Node:
    """A rate is written before the states and the divisors."""
    factors = [] if node == ONE else list(_factors(node))
    place = next((i for i, own in enumerate(factors) if isinstance(own, Inverse) or own in states), len(factors))
    return _product([*(own for own in factors[:place] if own != ONE), factor, *factors[place:]])


def _over(node: Node, divisor: Node) -> Node:
    *first, last = _factors(node)
    if isinstance(last, Inverse):
        return _product([*first, Inverse(_product([last.operand, divisor]))])
    return _product([node, Inverse(divisor)])


def _opens_with_reciprocal(node: Node) -> bool:
    """As 1/N·βSI does. A rate or a share may be missing from it, but no one writes that 1 for any other sum."""
    return isinstance(node, Product) and node.factors[0] == ONE and isinstance(node.factors[1], Inverse)


def _size(node: Node) -> int:
    """One for a symbol, and two for anything longer."""
    if isinstance(node, Neg | Inverse):
        return _size(node.operand)
    return 1 if not any(map(children, children(node))) and not isinstance(node, Sum | Product) else 2


def misprints(number: Number) -> list[Node]:
    """The numbers that differ by one digit, by two digits exchanged, or by the place of the point."""
    text = number.text
    places = [i for i, letter in enumerate(text) if letter.isdigit()]
    found = [text[:i] + digit + text[i + 1 :] for i in places for digit in "0123456789"]
    found += [text[:i] + text[i + 1] + text[i] + text[i + 2 :] for i in places if i + 1 in places]
    if abs(Decimal(text).adjusted()) < 30:
        found += [f"{Decimal(text).scaleb(shift):f}" for shift in (-3, -2, -1, 1, 2, 3)]
    plain = (own for own in dict.fromkeys(found) if not (own[0] == "0" and own[1:2].isdigit()))
    return [
        Number(own) for own in plain if abs(Decimal(own).adjusted()) < 300 and Decimal(own) not in (0, Decimal(text))
    ]


def _of_sum(node: Sum) -> Iterator[tuple[Node, float]]:
    terms = node.terms
    for i, term in enumerate(terms):
        yield Sum((*terms[:i], negated(term), *terms[i + 1 :])), 1.0
        yield _sum([*terms[:i], *terms[i + 1 :]]), (1 if term in terms[:i] else _size(term)) + 0.4
        if i + 1 == len(terms):
            break
        minus, factors = _signed(term)
        joined = _product([*factors, *_signed(terms[i + 1])[1]])
        yield _sum([*terms[:i], Neg(joined) if minus else joined, *terms[i + 2 :]]), 1.6
        for j in range(i + 1, len(terms)):
            yield from ((_sum([*terms[:i], new, *terms[j + 1 :]]), 1.7) for new in _bracketings(terms[i : j + 1]))


def _signed(term: Node) -> tuple[bool, tuple[Node, ...]]:
    return (True, _factors(term.operand)) if isinstance(term, Neg) else (False, _factors(term))


def _bracketings(terms: Sequence[Node]) -> Iterator[Node]:
    """The terms as one, with a lost pair of brackets that opened in the first of them and closed in the last."""
    (minus, first), (last_minus, last) = _signed(terms[0]), _signed(terms[-1])
    above = next((k for k, factor in enumerate(last) if isinstance(factor, Inverse)), len(last))
    for start in dict.fromkeys((len(first) - 1, 0)):
        for end in dict.fromkeys((len(last), 1, above) if len(terms) <= MOST_BRACKETED else [len(last)]):
            head, tail = first[start:], _product(last[:end])
            below = isinstance(head[0], Inverse)
            opening = head[0].operand if isinstance(head[0], Inverse) else _product(head)
            inner = Sum((opening, *terms[1:-1], Neg(tail) if last_minus else tail))
            if start or minus or end < len(last):
                whole = _product([*first[:start], Inverse(inner) if below else inner, *last[end:]])
                yield Neg(whole) if minus else whole


def _of_product(node: Product) -> Iterator[tuple[Node, float]]:
    factors = node.factors
    for i, factor in enumerate(factors):
        before, after = factors[:i], factors[i + 1 :]
        yield _product([*before, *after]), _size(factor) + 0.3
        yield _product([*before, factor.operand if isinstance(factor, Inverse) else Inverse(factor), *after]), 1.5
        if isinstance(factor, Sum) and before and not after:
            yield Sum((_product([*before, factor.terms[0]]), *factor.terms[1:])), 1.7
        if isinstance(factor, Inverse) and len(after) > 1 and not any(isinstance(own, Inverse) for own in after):
            yield _product([*before, Inverse(_product([factor.operand, *after]))]), 1.7
        if isinstance(factor, Inverse) or not after or isinstance(after[0], Inverse):
            continue
        for sign in (lambda term: term, Neg):
            yield _product([*before, Sum((factor, sign(after[0]))), *after[1:]]), 1.6
            yield Sum((_product([*before, factor]), sign(_product(after)))), 1.6


def _rewritings(node: Node) -> Iterator[tuple[Node, float]]:
    match node:
        case Sum((Number("1"), Neg(share))):
            yield share, 1.5
            yield from _of_sum(node)
        case Sum():
            yield from _of_sum(node)
        case Product():
            yield from _of_product(node)
        case Power(base, _):
            yield base, 1.05
        case Call("sqrt" | "abs", (argument,)):
            yield argument, 1.3
        case Call("max" | "min" as function, arguments):
            yield Call("min" if function == "max" else "max", arguments), 1.3


def _insertions(node: Node, role: str, vocabulary: Vocabulary, path: Path) -> Iterator[Family]:
    """``role`` is ``"whole"`` for a formula or an argument, ``"term"`` in a sum, and ``"factor"`` in a product."""
    if role != "factor" and not isinstance(node, Neg):
        for fillers, cost in ((vocabulary.atoms, 1.3), (vocabulary.groups, 2.3)):
            above = fillers
            if fillers is vocabulary.groups and _opens_with_reciprocal(node):
                above = [group for group in fillers if children(group)[0] == ONE]
            yield Family(path, _times(node, HOLE, vocabulary.states), cost, above)
            yield Family(path, _over(node, HOLE), cost + 0.01, fillers)
    if role == "term" and not isinstance(node, Sum):
        return
    terms = node.terms if isinstance(node, Sum) else () if node == Number("0") else (node,)
    added: list[tuple[Node, float, Sequence[Node]]] = [
        (HOLE, 1.4 if len(terms) != 1 or role == "whole" else 1.55, vocabulary.atoms)
    ]
    if role == "whole" or isinstance(node, Sum):
        added += [(HOLE, 2.4, vocabulary.products), (HOLE, 2.45, vocabulary.groups)]
    if not path:
        added += [(Product((HOLE, state)), 2.5, vocabulary.rates) for state in vocabulary.states]
    for term, cost, fillers in added:
        yield from (Family(path, _sum([*terms, signed]), cost, fillers) for signed in (term, Neg(term)))


def _families(node: Node, role: str, vocabulary: Vocabulary, path: Path) -> Iterator[Family]:
    if not isinstance(node, Comparison | And | Or | Inverse):
        if role == "whole":
            flipped = Sum(tuple(map(negated, node.terms))) if isinstance(node, Sum) else negated(node)
            yield Family(path, flipped, 1.02)
            yield from () if path else (Family(path, Number("0"), _size(node) + 0.01),)
            yield Family(path, Call("sqrt", (node,)), 2.6)
            counts = Counter(part.name for part in walk(node) if isinstance(part, Name))
            renamed = (substitute(node, {name: HOLE}) for name, count in counts.items() if count > 1)
            yield from (Family(path, template, 2.0, vocabulary.names) for template in renamed)
        if isinstance(node, Name | Number):
            yield Family(path, HOLE, 1.1, vocabulary.names)
        if isinstance(node, Number):
            yield Family(path, HOLE, 1.2, misprints(node))
        if isinstance(node, Name):
            yield Family(path, HOLE, 1.45, vocabulary.atoms[len(vocabulary.names) :])
            if node in vocabulary.rates and node not in vocabulary.orders:
                yield Family(path, Power(node, HOLE), 1.06, vocabulary.orders)
                yield Family(path, Sum((ONE, Neg(node))), 1.5)
            yield Family(path, Power(node, Number("2")), 1.29)
        yield from (Family(path, template, cost) for template, cost in _rewritings(node))
        yield from _insertions(node, role, vocabulary, path)
    if isinstance(node, Call) and node.function in DERIVATIVES:
        return
    inner = (
        "term" if isinstance(node, Sum | Neg) else "factor" if isinstance(node, Product | Inverse | Power) else "whole"
    )
    for index, child in enumerate(children(node)):
        found = _families(child, inner, vocabulary, (*path, index))
        if not index and _opens_with_reciprocal(node):
            found = (family for family in found if not isinstance(family.template, Sum))
        # The left side of an equality is what is being worked out, so the same change is better made on the right.
        left = isinstance(node, Comparison) and not index
        yield from (replace(family, cost=family.cost + 0.25) for family in found) if left else found


def families(formula: Node, vocabulary: Vocabulary) -> list[Family]:
    """In the order of their paths, so that the edits within any part of the formula stand together."""
    return [family for family in _families(formula, "whole", vocabulary, ()) if family.fillers]


def _tidied(node: Node) -> Node:
    node = with_children(node, [_tidied(child) for child in children(node)])
    if isinstance(node, Neg) and isinstance(node.operand, Neg):
        return node.operand.operand
    return node


def cancellations(formula: Node) -> int:
    """How often a term or a factor stands beside its opposite, or a side beside itself. No one would print that."""
    sides = (pair for node in walk(formula) if isinstance(node, Comparison) for pair in pairwise(node.operands))
    parts = (children(node) for node in walk(formula) if isinstance(node, Sum | Product))
    opposites = sum(isinstance(part, Neg | Inverse) and part.operand in own for own in parts for part in own)
    return opposites + sum(left == right for left, right in sides)


def applied(formula: Node, family: Family, filler: Node) -> Node:
    def put(node: Node, path: Path) -> Node:
        if not path:
            return filled(family.template)
        parts = list(children(node))
        old, new = parts[path[0]], put(parts[path[0]], path[1:])
        spread = type(new) is type(node) is not type(old) and isinstance(node, Sum | Product)
        parts[path[0] : path[0] + 1] = children(new) if spread else [new]
        return with_children(node, parts)

    def filled(template: Node) -> Node:
        if isinstance(template, Product) and HOLE in template.factors:
            return _product([filler if factor == HOLE else filled(factor) for factor in template.factors])
        if isinstance(template, Name):
            return substitute(template, {HOLE.name: filler})
        return with_children(template, [filled(child) for child in children(template)])

    return _tidied(put(formula, family.path))
