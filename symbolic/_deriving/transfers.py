"""Matches what leaves one equation with what enters another."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from sympy import Add, Expr, Symbol
from sympy.utilities.iterables import connected_components

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.signs import Shape
from symbolic._deriving.terms import has_factor, ledger, monomials
from symbolic._deriving.tidying import tidy


@dataclass(frozen=True)
class Flow:
    """An arrow of the flow diagram. A birth has no source, and a death no target."""

    source: Symbol | None
    target: Symbol | None
    rate: Expr


def _pieces(equations: Mapping[Symbol, Expr]) -> Iterator[tuple[Symbol | None, Symbol | None, Expr, Expr]]:
    """(source, target, coefficient, monomial) for each term once multiplied out."""
    for (rate, monomial), row in ledger(equations).items():
        left = dict(row)
        # A state is the source of a term that it is a factor of, whichever sign the term has once multiplied out.
        own = [state for state in row if has_factor(monomial, state)]
        source = next((s for s in (*own, *row) if row[s].could_extract_minus_sign()), None)
        if own and source not in own and len(row) > 1:
            source = own[0]
        for target, number in row.items():
            if source not in (None, target) and (number * row[source]).is_negative:
                moved = number if abs(number) <= abs(left[source]) or len(row) > 2 else -left[source]
                left[source], left[target] = left[source] + moved, left[target] - moved
                yield source, target, moved * rate, monomial
        for state, number in left.items():
            if number != 0:
                leaving = number.could_extract_minus_sign() and (state in own or not symbols_of(monomial) or not own)
                yield (state, None, -number * rate, monomial) if leaving else (None, state, number * rate, monomial)


def flows(equations: Mapping[Symbol, Expr], shape: Shape) -> tuple[Flow, ...]:
    """Each equation is the sum of the flows into its state, less those out of it."""
    pieces = list(_pieces(equations))
    carried = [(source, target, monomial) for source, target, _, monomial in pieces if None not in (source, target)]
    arrows: dict[tuple[Symbol | None, Symbol | None], list[Expr]] = {}
    for source, target, coefficient, monomial in pieces:
        # The −q·γ of (1 − q)·γ moves between two targets of one source: it belongs to their arrows.
        origin = next(
            (s for s, t, m in carried if m == monomial and has_factor(m, s) and s not in (source, target)), None
        )
        if None not in (source, target) and origin and not has_factor(monomial, source):
            arrows.setdefault((origin, source), []).append(-coefficient * monomial)
            source = origin
        arrows.setdefault((source, target), []).append(coefficient * monomial)
    found = (Flow(source, target, _gathered(terms, equations, shape)) for (source, target), terms in arrows.items())
    return tuple(flow for flow in found if flow.rate != 0)


def _gathered(terms: list[Expr], states: Collection[Symbol], shape: Shape) -> Expr:
    by_monomial = monomials(Add(*terms), states)
    return tidy(Add(*(tidy(coefficient, shape) * monomial for monomial, coefficient in by_monomial.items())), shape)


def populations(equations: Mapping[Symbol, Expr]) -> list[list[Symbol]]:
    """The groups of states between which individuals move."""
    edges = [(source, target) for source, target, _, _ in _pieces(equations) if None not in (source, target)]
    return connected_components((list(equations), edges))
