"""Sufficient conditions for a matrix to be stable, as signs of polynomials in its entries.

A Hurwitz matrix, whose eigenvalues all have negative real parts, is stable under every derivative here at one common
order, since each stable region contains the left half-plane.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

from sympy import Add, Expr, Interval, S

from symbolic._algebra.matrices import Rows, block_indices, blocks, characteristic_coefficients, leading_minors, negated
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_POSITIVE, POSITIVE
from symbolic._analysis.hurwitz import hurwitz_quantities
from symbolic._analysis.next_generation import off_diagonal
from symbolic._kernel.certificates import Theorem, require
from symbolic._kernel.conditions import Condition, Sign, all_of
from symbolic._kernel.statement import Statement, meets, membership
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.spectrum import Marginal, Spectrum
from symbolic._records import record

MOST_HURWITZ_SIZE = 6


def metzler(rows: Rows) -> Condition:
    return all_of(Sign(entry, NON_NEGATIVE) for entry in off_diagonal(rows))


def shifted(rows: Rows, scale: Expr = S.One, shift: Expr = S.One) -> Rows:
    """shift·I − scale·rows."""
    return tuple(
        tuple(shift * int(i == j) - scale * entry for j, entry in enumerate(row)) for i, row in enumerate(rows)
    )


def hurwitz(block: Rows) -> list[Expr]:
    require(len(block) <= MOST_HURWITZ_SIZE, f"the Hurwitz conditions of {len(block)} states are past the size bound")
    return hurwitz_quantities(characteristic_coefficients(block))


@record
class StableMatrix:
    """Wherever its entries are defined, the linear system with this matrix is asymptotically stable."""

    context: Context
    at: str | None
    rows: Rows
    orders: frozenset[Expr] = frozenset([S.One])
    """Those of its states. Several orders are Caputo's."""
    caputo: bool = True


class MatrixTest(Theorem):
    concludes = StableMatrix

    @abstractmethod
    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]: ...

    def hypotheses(self, statement: StableMatrix) -> Iterator[Statement]:
        require(len(statement.orders) == 1 or (statement.caputo and isinstance(self, Cooperative)))
        return statement.context.statements(self.conditions(statement), statement.at)


@record
class Cooperative(MatrixTest):
    """A matrix with no negative entry off its diagonal is Hurwitz exactly when the leading minors of its negative are
    positive. It is then stable at unequal Caputo orders too [ShenLam2016]."""

    name = "the minors of an M-matrix"

    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]:
        yield metzler(matrix.rows)
        yield from (Sign(minor, POSITIVE) for minor in leading_minors(negated(matrix.rows)))


@record
class RouthHurwitz(MatrixTest):
    name = "the Routh–Hurwitz conditions"

    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]:
        return (Sign(quantity, POSITIVE) for quantity in hurwitz(matrix.rows))


@record
class DiagonallyStable(MatrixTest):
    """Σ cᵢxᵢ² falls along the system if CJ + JᵀC is negative definite (Lyapunov)."""

    name = "diagonal stability"
    weights: tuple[Expr, ...]

    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]:
        rows, c, span = matrix.rows, self.weights, range(len(matrix.rows))
        require(len(c) == len(rows))
        yield from matrix.context.domain(c)
        yield from (Sign(weight, POSITIVE) for weight in c)
        form = tuple(tuple(plain(-c[i] * rows[i][j] - c[j] * rows[j][i]) for j in span) for i in span)
        yield from (Sign(minor, POSITIVE) for block in blocks(form) for minor in leading_minors(block))


@record
class Sublinear(MatrixTest):
    """Krasnoselskii's argument. An irreducible, cooperative matrix is Hurwitz if for some x > 0
    the entries of Jx are at most zero, and not all zero. For a sublinear model the equilibrium is such an x.
    """

    name = "Krasnoselskii's sublinearity"
    vector: tuple[Expr, ...]

    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]:
        rows, x = matrix.rows, self.vector
        require(len(x) == len(rows) and len(block_indices(rows)) == 1)
        yield from matrix.context.domain(x)
        yield from (Sign(entry, POSITIVE) for entry in (*x, *off_diagonal(rows)))
        sums = [Add(*(entry * own for entry, own in zip(row, x, strict=True))) for row in rows]
        yield from (Sign(total, NON_POSITIVE) for total in sums)
        yield Sign(Add(*sums), NEGATIVE)


@record
class AtHighestOrder(MatrixTest):
    """Matignon's sector narrows as the order rises, so a bound on the order speaks for all that it allows."""

    name = "the eigenvalues at the highest order"
    order: Expr

    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]:
        require(meets(membership(self.order, Interval(0, 1)), {}) and (matrix.caputo or self.order == 1))
        yield from (Sign(order - self.order, NON_POSITIVE) for order in matrix.orders)
        yield Spectrum(matrix.rows, True, self.order)


@record
class BelowOrderOne(MatrixTest):
    name = "no eigenvalue is zero or has a positive real part"

    def conditions(self, matrix: StableMatrix) -> Iterator[Condition]:
        require(matrix.caputo)
        yield from (Sign(order - 1, NEGATIVE) for order in matrix.orders)
        yield Marginal(matrix.rows, True)


def plain(entry: Expr) -> Expr:
    return S.Zero if is_zero(entry) else entry
