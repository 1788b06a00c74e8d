"""What happens at R₀ = 1 [DriesscheWatmough2002] [CastilloChavezSong2004].

Let the split be valid, let 1 be a simple eigenvalue of K, and let the uninfected block of the Jacobian be regular. With
v and w the Jacobian's null vectors, non-negative on the infected states, put a = Σ vₖ wᵢ wⱼ ∂²fₖ/∂xᵢ∂xⱼ. The endemic
branch leaves toward R₀ > 1 if a < 0, and toward R₀ < 1 if a > 0. Only equilibria enter, so the order plays no part.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from sympy import Add, Dummy, Expr, S

from symbolic._algebra.expressions import derivative, is_undefined, substitute, substitution, symbols_of
from symbolic._algebra.matrices import (
    block_indices,
    blocks,
    determinant,
    leading_minors,
    mapped,
    null_vector,
    principal,
    solve,
)
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_ZERO, POSITIVE, ZERO
from symbolic._analysis.next_generation import jacobian_rows
from symbolic._dynamics import DISEASE_FREE, Dynamics
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, all_of, any_of, domain
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.limit_sets import LimitSet, is_smooth, moving
from symbolic._kernel.theorems.linearisation import Stability, StableBlocks
from symbolic._kernel.theorems.matrices import shifted
from symbolic._records import record


@record
class Crossing:
    """One block of K reaching spectral radius 1."""

    gap: Expr
    """det(I − K) for the block, which is zero at the crossing and positive before it."""
    others: tuple[Condition, ...]
    """That nothing else has crossed."""
    regular: tuple[Condition, ...]
    """The theorem's other hypotheses."""
    a: Expr

    @property
    def critical(self) -> tuple[Condition, ...]:
        return Sign(self.gap, ZERO), *self.others


@lru_cache(maxsize=8)
def crossings(dynamics: Dynamics) -> tuple[Crossing, ...]:
    return tuple(_crossings(dynamics))


def _crossings(dynamics: Dynamics) -> Iterator[Crossing]:
    split, put = dynamics.split, dynamics.free_of_infection
    active = [i for i, row in enumerate(split.F) if any(entry is not S.Zero for entry in row)]
    K = principal(split.K, active)
    gap = shifted(K)
    rates = [dynamics.square_system[state] for state in dynamics.uninfected]
    inner = mapped(put, jacobian_rows(rates, dynamics.uninfected))
    coupling = mapped(put, jacobian_rows(rates, dynamics.infected))
    unfed = [
        Sign(put(derivative(dynamics.equations[i], u)), ZERO) for i in dynamics.infected for u in dynamics.uninfected
    ]
    for block in block_indices(K):
        if principal(K, block) == ((S.Zero,),):
            continue
        pivot = block[-1]
        births = dict(zip(active, null_vector(gap, pivot), strict=True))
        w_infected = solve(split.V, [births.get(i, S.Zero) for i in range(len(split.V))])
        w_others = solve(inner, [-Add(*(c * w for c, w in zip(row, w_infected, strict=True))) for row in coupling])
        left = null_vector(tuple(zip(*gap, strict=True)), pivot)
        v = [
            Add(*(weight * split.K[i][j] for weight, i in zip(left, active, strict=True))) for j in range(len(split.K))
        ]
        w = dict(zip((*dynamics.infected, *dynamics.uninfected), (*w_infected, *w_others), strict=True))
        a = Add(
            *(
                weight * _curvature(dynamics, dynamics.equations[s], w)
                for weight, s in zip(v, dynamics.infected, strict=True)
            )
        )
        others = principal(gap, [i for i in range(len(K)) if i != pivot])
        before = [Sign(minor, POSITIVE) for part in blocks(others) for minor in leading_minors(part)]
        inward = [any_of([Sign(state, POSITIVE), Sign(w[state], NON_NEGATIVE)]) for state in dynamics.uninfected]
        regular = [split.validity(), all_of(unfed), Sign(determinant(inner), NON_ZERO), *domain([a]), *inward]
        yield Crossing(determinant(principal(gap, block)), tuple(before), tuple(regular), a)


def _curvature(dynamics: Dynamics, rate: Expr, direction: dict) -> Expr:
    """The second derivative along a direction, at the disease-free point."""
    steps = {state: Dummy(dummy_index=i, name="w") for i, state in enumerate(direction) if state in symbols_of(rate)}
    for _ in range(2):
        rate = Add(*(derivative(rate, state) * step for state, step in steps.items()))
    return substitute(dynamics.free_of_infection(rate), {step: direction[state] for state, step in steps.items()})


def _only_crossing(context: Context) -> Crossing:
    found = crossings(context.dynamics)
    require(len(found) == 1, "with several strains, the direction where two of them cross together is not known")
    require(not is_undefined(found[0].a))
    return found[0]


@record
class Bifurcates:
    """Wherever R₀ = 1, the endemic branch leaves toward R₀ > 1, or toward R₀ < 1."""

    context: Context
    forward: bool


@record
class CentreManifold(Theorem):
    name = "the sign of the centre-manifold coefficient"
    concludes = Bifurcates

    def hypotheses(self, statement: Bifurcates) -> Hypotheses:
        crossing = _only_crossing(statement.context)
        at_threshold = statement.context.assuming(*crossing.critical)
        direction = Sign(crossing.a, NEGATIVE if statement.forward else POSITIVE)
        return at_threshold.statements([*crossing.regular, direction], DISEASE_FREE)


@record
class UpToThreshold(Theorem):
    """The disease-free point is stable among non-negative starts at R₀ = 1 too, if the bifurcation is forward there
    and the uninfected states are stable. On the centre manifold u′ = au²/2 + O(u³), and u = v·x is never negative.

    There is no such reduction at a Caputo order.
    """

    name = "the threshold theorem, and the centre manifold at R₀ = 1"
    concludes = Stability
    margins: tuple[Expr, ...] = ()
    """Functions of the states that are positive at the point. Near it, no state is to turn negative."""

    def hypotheses(self, statement: Stability) -> Hypotheses:
        context, dynamics = statement.context, statement.context.dynamics
        require(statement.stable and not statement.block and statement.derivative == "ordinary" and statement.split)
        require(is_smooth(dynamics.equations.values(), dynamics.states))
        crossing = _only_crossing(context)
        yield from context.definedness([crossing.gap], DISEASE_FREE)
        yield from context.statements([Sign(crossing.gap, NON_NEGATIVE), *crossing.others], DISEASE_FREE)
        yield Bifurcates(context, forward=True)
        yield from (matrix for _, matrix in StableBlocks(threshold=True).matrices(statement))
        yield replace(statement, context=context.assuming(Sign(crossing.gap, POSITIVE)))
        known, move = LimitSet.of(context, None, {}), substitution(moving(dynamics))
        require(is_smooth(self.margins, dynamics.states))
        yield from context.definedness(self.margins, DISEASE_FREE)
        yield from context.statements((Sign(margin, POSITIVE) for margin in self.margins), DISEASE_FREE)
        near = [Sign(move(margin), POSITIVE) for margin in self.margins]
        yield from (known.holds(Sign(rate, NON_NEGATIVE), Sign(z, ZERO), *near) for z, rate in known.rates.items())
        yield from statement.smoothness()
