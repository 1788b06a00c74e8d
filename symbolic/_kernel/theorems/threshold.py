"""Whether a formula is the reproduction number, up to the conventions that authors differ on.

Authors count different terms as new infections [DriesscheWatmough2002], and where infection passes through k kinds of
host in turn, some count the whole round as one generation. That gives ρ(FV⁻¹) to the power k.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import comb, gcd

import sympy
from sympy import Add, Expr, Rational, S, Symbol

from symbolic._algebra.matrices import Rows, blocks, characteristic_coefficients, mapped, principal
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, POSITIVE, ZERO
from symbolic._analysis.next_generation import Split, inflows
from symbolic._analysis.terms import flow_terms
from symbolic._dynamics import DISEASE_FREE, Dynamics
from symbolic._errors import OutOfReachError
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, all_of, any_of, domain
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.linearisation import Stability, split_domain
from symbolic._kernel.theorems.matrices import plain
from symbolic._records import record


@record
class Convention:
    """ρ(FV⁻¹) to a power, with some terms moved into or out of the new infections."""

    power: Rational
    added: tuple[tuple[Symbol, Expr], ...] = ()
    removed: tuple[tuple[Symbol, Expr], ...] = ()

    def split(self, dynamics: Dynamics) -> Split:
        if not self.added and not self.removed:
            return dynamics.split
        kept = [pair for pair in counted(dynamics) if pair not in self.removed] + list(self.added)
        new = {state: Add(*(term for own, term in kept if own == state)) for state in dynamics.infected}
        return Split.of(dynamics.equations, new, dynamics.infected, dynamics.free_of_infection)


def counted(dynamics: Dynamics) -> list[tuple[Symbol, Expr]]:
    new = dynamics.new_infections.items()
    return [(state, term) for state, rate in new for term in flow_terms(rate, dynamics.states, dynamics.shape)]


def _period(block: Rows) -> int:
    """The greatest common divisor of the lengths of an irreducible block's cycles."""
    edges = [(i, j) for i, row in enumerate(block) for j, entry in enumerate(row) if entry != 0]
    depth = {0: 0}
    for _ in block:
        depth = {j: depth[i] + 1 for i, j in edges if i in depth} | depth
    return gcd(*(depth[i] + 1 - depth[j] for i, j in edges))


def has_power(context: Context, split: Split, power: Expr) -> bool:
    """Whether a round of infection takes a multiple of this many generations."""
    if power == 1:
        return True
    parts = (part for cycle in split.cycles for part in blocks(mapped(plain, mapped(context.put, cycle))))
    return power.is_Integer and power > 1 and any(part != ((0,),) and _period(part) % power == 0 for part in parts)


def validity(split: Split) -> Condition:
    """That the split is valid. A state that infects no one and feeds no other, as in isolation, need never empty."""
    kept = list(range(len(split.V)))
    for _ in split.V:
        kept = [j for j in kept if any(split.F[i][j] != 0 or (i != j and split.V[i][j] != 0) for i in kept)] or kept
    sinks = (Sign(row[j], NON_NEGATIVE) for j, row in enumerate(split.V) if j not in kept)
    closed = all(entry == 0 for i, row in enumerate(split.F) if i not in kept for entry in row)
    if not closed:
        return split.validity()
    return all_of([Split(principal(split.F, kept), principal(split.V, kept)).validity(), *sinks])


def _is_perron_root(split: Split, value: Expr) -> list[Condition]:
    """For K ≥ 0, ρ is the one root at which no derivative of any block's characteristic polynomial is negative."""
    polynomials = [characteristic_coefficients(cycle) for cycle in split.cycles] or [(S.Zero, S.One)]

    def taylor(coefficients: tuple[Expr, ...], order: int) -> Expr:
        return Add(*(comb(k, order) * c * value ** (k - order) for k, c in enumerate(coefficients) if k >= order))

    root = any_of(Sign(taylor(polynomial, 0), ZERO) for polynomial in polynomials)
    first = int(len(polynomials) == 1)
    return [root, *(Sign(taylor(p, order), NON_NEGATIVE) for p in polynomials for order in range(first, len(p) - 1))]


def _is_radius(cycles: list[Rows], value: Expr) -> list[Condition]:
    """For blocks of any sign, of size 1, or of size 2 with real eigenvalues."""
    radii, real = [], []
    for cycle in cycles:
        if len(cycle) > 2:
            raise OutOfReachError("the split is not valid, and its next-generation matrix is too large")
        trace = Add(*(row[i] for i, row in enumerate(cycle)))
        if len(cycle) == 2:
            spread = (cycle[0][0] - cycle[1][1]) ** 2 + 4 * cycle[0][1] * cycle[1][0]
            real.append(Sign(spread, NON_NEGATIVE))
        size = sympy.Abs(trace, evaluate=False)
        radii.append(size if len(cycle) == 1 else (size + sympy.sqrt(spread)) / 2)
    return [*real, any_of(Sign(value - r, ZERO) for r in radii), *(Sign(value - r, NON_NEGATIVE) for r in radii)]


@record
class ReproductionNumber:
    context: Context
    formula: Expr


@record
class NextGeneration(Theorem):
    """For a valid split, ρ(FV⁻¹) is the Perron root of K, and is the threshold."""

    name = "the next-generation method"
    concludes = ReproductionNumber
    convention: Convention

    def hypotheses(self, statement: ReproductionNumber) -> Hypotheses:
        context, formula, power = statement.context, statement.formula, self.convention.power
        dynamics, added = context.dynamics, set(self.convention.added)
        require(not added or added <= set(inflows(dynamics.equations, dynamics.infected, dynamics.shape)))
        split = self.convention.split(dynamics)
        require(has_power(context, split, power))
        needs = [validity(split), Sign(formula, NON_NEGATIVE), *_is_perron_root(split, formula ** (1 / power))]
        yield from context.statements([*needs, *split_domain(context, split)], DISEASE_FREE)


def sides(context: Context, formula: Expr) -> Iterator[Stability]:
    """What every convention keeps: below 1 the infected block is stable, and above 1 it is not."""
    for signs in (NEGATIVE, POSITIVE):
        side = context.assuming(Sign(formula - 1, signs))
        yield Stability(side, DISEASE_FREE, signs == NEGATIVE, context.dynamics.infected)


@record
class OwnSplit(Theorem):
    """For the model's own split, where that is not valid, the threshold is a hypothesis."""

    name = "the spectral radius and the threshold, each on its own"
    concludes = ReproductionNumber
    power: Rational

    def hypotheses(self, statement: ReproductionNumber) -> Hypotheses:
        context, formula, split = statement.context, statement.formula, statement.context.dynamics.split
        require(has_power(context, split, self.power))
        yield context.statement(Sign(formula, NON_NEGATIVE), DISEASE_FREE)
        yield from sides(context, formula)
        regular = domain(entry for cycle in split.cycles for row in cycle for entry in row)
        yield from context.statements([*regular, *_is_radius(split.cycles, formula ** (1 / self.power))], DISEASE_FREE)
