"""Chooses the test that shows a matrix to be stable, and the weights that it needs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress

from sympy import Expr, Interval, S

from symbolic._algebra.matrices import Rows
from symbolic._algebra.quotients import factored
from symbolic._errors import OutOfReachError
from symbolic._kernel.certificates import Theorem
from symbolic._kernel.conditions import Sign
from symbolic._kernel.statement import meets, membership
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.matrices import (
    AtHighestOrder,
    BelowOrderOne,
    Cooperative,
    DiagonallyStable,
    RouthHurwitz,
    StableMatrix,
    Sublinear,
)
from symbolic._search.decision import Decision
from symbolic._search.procedure import by_theorem, prove
from symbolic._theorems.scope import unknown


def balancing_weights(rows: Rows) -> list[Expr | None]:
    """Weights, the first of them 1, with cᵢJᵢⱼ + cⱼJⱼᵢ = 0 along a tree. None for a state that the tree misses."""
    weights, span = {0: S.One}, range(len(rows))
    for _ in span:
        pairs = [(i, j) for i in weights for j in span if j not in weights and 0 not in (rows[i][j], rows[j][i])]
        weights |= {j: factored(-weights[i] * rows[i][j] / rows[j][i]) for i, j in pairs}
    return [weights.get(i) for i in span]


def extreme_orders(context: Context, order: Expr, end: Expr) -> list[Expr]:
    """The numbers that may bound the order."""
    ends = [order] if order.is_number else [end]
    if order.is_Symbol:
        stated = (part for part in context.given if isinstance(part, Sign) and part.symbols() == {order})
        ends += [*context.dynamics.ranges[order].args[:2], *(abs(part.expr.as_coeff_Add()[0]) for part in stated)]
    return [end for end in dict.fromkeys(ends) if meets(membership(end, Interval(0, 1)), {})]


def first_proof(
    theorems: Iterable[Theorem], statement: Hashable, *, thorough: bool, failures: list[Decision]
) -> Decision:
    """The proof by the first theorem that applies. Points at which a hypothesis fails are added to ``failures``."""
    for theorem in theorems:
        with suppress(OutOfReachError):
            decision = by_theorem(theorem, statement, lambda own: prove(own, thorough=thorough))
            if decision.proved:
                return decision
            if decision.refuted:
                failures.append(decision)
    return unknown("no sufficient condition was proved")


def _tests(matrix: StableMatrix, vector: Sequence[Expr]) -> Iterator[Theorem]:
    if matrix.context.is_numeric and len(matrix.orders) == 1:
        ends = extreme_orders(matrix.context, next(iter(matrix.orders)), S.One) if matrix.caputo else [S.One]
        yield from (*map(AtHighestOrder, ends), BelowOrderOne())
    if len(matrix.rows) > 2 and vector:
        yield Sublinear(tuple(vector))
    yield Cooperative()
    if len(matrix.rows) > 2 and None not in (weights := balancing_weights(matrix.rows)):
        yield DiagonallyStable(tuple(weights))
    if len(matrix.rows) > 1:
        yield RouthHurwitz()


def stable_matrix(
    matrix: StableMatrix, *, thorough: bool, failures: list[Decision], vector: Sequence[Expr] = ()
) -> Decision:
    """``vector`` is the equilibrium, in the matrix's own states."""
    return first_proof(_tests(matrix, vector), matrix, thorough=thorough, failures=failures)
