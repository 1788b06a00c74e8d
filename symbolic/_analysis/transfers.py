"""Matches what leaves one equation with what enters another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sympy import Add, Expr, S, Symbol
from sympy.utilities.iterables import connected_components

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import Shape
from symbolic._analysis.normal_forms import tidy
from symbolic._analysis.terms import columns, has_factor, is_inflow


@dataclass(frozen=True)
class Flow:
    """An arrow of the flow diagram. A birth has no source, and a death no target."""

    source: Symbol | None
    target: Symbol | None
    rate: Expr


def _pieces(equations: Mapping[Symbol, Expr], shape: Shape) -> Iterator[tuple[Symbol | None, Symbol | None, Expr]]:
    """(source, target, rate). A linear term moves individuals only if it shares a rate with its source's loss."""
    for monomial, column in columns(equations).items():
        own = [state for state in column if has_factor(monomial, state)]
        losing = [state for state in (*own, *column) if not is_inflow(column[state], shape)]
        source = own[0] if len(own) == 1 and len(column) > 1 else next(iter(losing), None)
        left = dict(column)
        for target in (state for state in column if source not in (None, state)):
            rates = symbols_of(column[target]), symbols_of(column[source])
            related = not rates[0].isdisjoint(rates[1]) or (not any(rates) and 0 < column[target] <= -left[source])
            if related or len(symbols_of(monomial).intersection(equations)) > 1:
                left[source], left[target] = left[source] + column[target], S.Zero
                yield source, target, tidy(column[target], shape) * monomial
        for state, rest in left.items():
            for term in Add.make_args(tidy(rest, shape)) if not is_zero(rest) else ():
                yield (None, state, term * monomial) if is_inflow(term, shape) else (state, None, -term * monomial)


def flows(equations: Mapping[Symbol, Expr], shape: Shape) -> tuple[Flow, ...]:
    """Each equation is the sum of the flows into its state, less those out of it."""
    arrows: dict[tuple[Symbol | None, Symbol | None], list[Expr]] = {}
    for source, target, rate in _pieces(equations, shape):
        arrows.setdefault((source, target), []).append(rate)
    return tuple(Flow(source, target, tidy(Add(*rates), shape)) for (source, target), rates in arrows.items())


def populations(equations: Mapping[Symbol, Expr], shape: Shape) -> list[list[Symbol]]:
    """The groups of states between which individuals move."""
    edges = [(source, target) for source, target, _ in _pieces(equations, shape) if None not in (source, target)]
    return connected_components((list(equations), edges))
