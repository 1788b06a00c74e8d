"""Solves the equations of an endemic equilibrium into branches, each closed by one polynomial."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sympy import Dummy, Expr, Mul, S

from symbolic._algebra.expressions import derivative, substitute, symbols_of
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import POSITIVE
from symbolic._dynamics import ENDEMIC
from symbolic._kernel.conditions import FALSE
from symbolic._kernel.solutions import constraints
from symbolic._kernel.theorems import counts
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.counts import Branch, RootCount, Roots
from symbolic._search.elimination import Elimination

MOST_ENDS = 3


def branches_of(context: Context) -> list[Branch]:
    """Those for parameters in general position. There are none unless each closes with at most one polynomial."""
    statement = context.statement(FALSE, ENDEMIC, merged=True)
    own = tuple(part for part in statement.given if not part.symbols().isdisjoint(statement.unknowns))
    for coarse in (True, False):
        elimination = Elimination(constraints(replace(statement, given=own)), coarse=coarse, regular=True)
        general = [branch for branch in elimination.branches() if branch.is_general]
        closed = general and not any(branch.free or len(branch.closing) > 1 for branch in general)
        if closed and not any(map(is_zero, elimination.assumed())):
            closed_form = (Dummy("t", dummy_index=0), (-S.One, S.One))
            return [Branch(context, tuple(b.solved.items()), *(b.closing or [closed_form])[0]) for b in general]
    return []


def _ends(branch: Branch) -> list[Expr]:
    """Values of t at which a coordinate has a simple zero or pole."""
    found = []
    for factor in (f.as_base_exp()[0] for value in branch.point.values() for f in Mul.make_args(value)):
        slope = derivative(factor, branch.t)
        if slope != 0 and branch.t not in symbols_of(slope):
            end = -substitute(factor, {branch.t: S.Zero}) / slope
            if branch.context.dynamics.shape.signs(end) & POSITIVE:
                found.append(end)
    return list(dict.fromkeys(found))[:MOST_ENDS]


def root_counts(claim: Roots) -> Iterator[RootCount]:
    """The theorems that might prove it."""
    if (claim.number, claim.at_least) == counts.SignChange.proves:
        ends = _ends(claim.branch)
        yield from (counts.SignChange(S.Zero, end) for end in (None, *ends))
        yield from (counts.SignChange(end, None) for end in ends)
    others = (counts.NoRoot(), counts.TwoRoots(), counts.Degree(), counts.Descartes(), counts.NoSecondRoot())
    yield from (theorem for theorem in others if theorem.proves == (claim.number, claim.at_least))
