"""The next-generation method [DriesscheWatmough2002]."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import sympy
from sympy import Add, Expr, S, Symbol

from symbolic._algebra.expressions import derivative, symbols_of
from symbolic._algebra.matrices import (
    Rows,
    blocks,
    characteristic_coefficients,
    leading_minors,
    mapped,
    principal,
    solve,
)
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.reals import RealRoot
from symbolic._algebra.signs import NON_NEGATIVE, NON_POSITIVE, POSITIVE, Shape
from symbolic._analysis.terms import flow_terms, has_factor, is_inflow, monomials
from symbolic._kernel.conditions import Condition, Sign, all_of
from symbolic._records import record


def jacobian_rows(rates: Sequence[Expr], states: Sequence[Symbol]) -> Rows:
    return tuple(
        tuple(derivative(rate, state) if state in present else S.Zero for state in states)
        for rate, present in zip(rates, map(symbols_of, rates), strict=True)
    )


def inflows(equations: Mapping[Symbol, Expr], infected: Sequence[Symbol], shape: Shape) -> list[tuple[Symbol, Expr]]:
    """The terms by which infected states feed an infected state: all but its own losses, whatever their signs."""
    return [
        (state, term)
        for state in infected
        for term in flow_terms(equations[state], equations, shape)
        if not symbols_of(term).isdisjoint(infected) and (is_inflow(term, shape) or not has_factor(term, state))
    ]


def infer_new_infections(
    equations: Mapping[Symbol, Expr], infected: Sequence[Symbol], shape: Shape
) -> dict[Symbol, Expr]:
    """The inflows that no other infected state loses. Linear ones are production, unless there are no others."""
    terms = {state: monomials(equations[state], equations) for state in infected}
    linear, others = [], []
    for state, term in inflows(equations, infected, shape):
        rate, part = term.as_independent(*symbols_of(term).intersection(equations), as_Add=False)
        sources = [source for source in symbols_of(part).intersection(infected) if source != state]
        losses = [terms[source][part] for source in sources if part in terms[source] and has_factor(part, source)]
        if part.is_Symbol:
            if not any(symbols_of(rate) & symbols_of(loss) for loss in losses):
                linear.append((state, term))
        elif all(is_inflow(loss, shape) for loss in losses):
            others.append((state, term))
    return {state: Add(*(term for own, term in others or linear if own == state)) for state in infected}


@record
class Split:
    """The infected block of the Jacobian as F − V."""

    F: Rows
    V: Rows

    @staticmethod
    def of(
        equations: Mapping[Symbol, Expr],
        new: Mapping[Symbol, Expr],
        infected: Sequence[Symbol],
        at: Callable[[Expr], Expr],
    ) -> Split:
        gains = [new.get(state, S.Zero) for state in infected]
        transfers = [gain - equations[state] for state, gain in zip(infected, gains, strict=True)]
        F, V = (mapped(at, jacobian_rows(rates, infected)) for rates in (gains, transfers))
        return Split(
            F,
            tuple(
                tuple(_cancelled(v) if f != 0 else v for f, v in zip(*rows, strict=True))
                for rows in zip(F, V, strict=True)
            ),
        )

    @cached_property
    def K(self) -> Rows:
        """FV⁻¹, computed for F's non-zero rows alone."""
        transposed = tuple(zip(*self.V, strict=True))
        return tuple(tuple(solve(transposed, row)) if any(f is not S.Zero for f in row) else row for row in self.F)

    @cached_property
    def cycles(self) -> list[Rows]:
        """The irreducible blocks of K that are not zero. They have all of its non-zero eigenvalues."""
        active = [i for i, row in enumerate(self.F) if any(f is not S.Zero for f in row)]
        return [_smaller(block) for block in blocks(principal(self.K, active)) if block != ((S.Zero,),)]

    def validity(self) -> Condition:
        """F ≥ 0, and V is a non-singular M-matrix: no positive entry off its diagonal, and positive leading minors."""
        gains = [Sign(f, NON_NEGATIVE) for row in self.F for f in row if f is not S.Zero]
        minors = [Sign(minor, POSITIVE) for block in blocks(self.V) for minor in leading_minors(block)]
        return all_of([*gains, *(Sign(v, NON_POSITIVE) for v in off_diagonal(self.V)), *minors])

    def spectral_radius(self) -> Expr:
        """ρ(K) for a valid split: the largest of the blocks' Perron roots."""
        roots = list(dict.fromkeys(map(perron_root, self.cycles))) or [S.Zero]
        return sympy.Max(*roots, evaluate=False) if len(roots) > 1 else roots[0]


def off_diagonal(rows: Rows) -> list[Expr]:
    return [entry for i, row in enumerate(rows) for j, entry in enumerate(row) if i != j and entry is not S.Zero]


def _cancelled(entry: Expr) -> Expr:
    """Drops the terms of V that only undo F, which SymPy keeps when the two are bracketed differently."""
    if not entry.is_Add:
        return entry
    if is_zero(entry):
        return S.Zero
    plain = [term for term in entry.args if term.as_coeff_Mul()[1].is_Symbol or term.is_Number]
    return Add(*plain) if len(plain) < len(entry.args) and is_zero(entry - Add(*plain)) else entry


def _smaller(block: Rows) -> Rows:
    """A block of rank one has its trace as its only non-zero eigenvalue."""
    size = range(len(block))
    full = len(block) > 1 and all(entry is not S.Zero for row in block for entry in row)
    if full and all(is_zero(block[0][0] * block[i][j] - block[i][0] * block[0][j]) for i in size[1:] for j in size[1:]):
        return ((Add(*(block[i][i] for i in size)),),)
    return block


def perron_root(block: Rows) -> Expr:
    if len(block) == 1:
        return block[0][0]
    if len(block) == 2:
        (a, b), (c, d) = block
        return sympy.sqrt(b * c) if a == 0 and d == 0 else (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    *lower, _ = characteristic_coefficients(block)
    lower = [S.Zero if is_zero(coefficient) else coefficient for coefficient in lower]
    while len(lower) > 1 and lower[0] == 0:
        lower.pop(0)
    if all(coefficient == 0 for coefficient in lower[1:]):
        return sympy.root(-lower[0], len(lower))
    if len(lower) == 2:
        return (-lower[1] + sympy.sqrt(lower[1] ** 2 - 4 * lower[0])) / 2
    return RealRoot(-1, *lower, 1)
