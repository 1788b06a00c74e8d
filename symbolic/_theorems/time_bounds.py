"""Looks for the level toward which a total is drawn, or for a solution that breaks a bound on it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from sympy import Add, Expr, S, Symbol

from symbolic._algebra.expressions import derivative, substitution, symbols_of
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import NON_NEGATIVE, NON_POSITIVE, POSITIVE, ZERO
from symbolic._dynamics import DISEASE_FREE, ENDEMIC
from symbolic._kernel.conditions import Sign, all_of, any_of
from symbolic._kernel.theorems.time_bounds import BoundInTime, Comparison, obstacle
from symbolic._search.decision import Decision
from symbolic._theorems.invariance import prove_invariant
from symbolic._theorems.scope import Scope, unknown

SIDES = {"<=": NON_NEGATIVE, "=": ZERO, ">=": NON_POSITIVE}
"""The signs of bound − quantity."""


@dataclass(frozen=True)
class TimeBound:
    """The quantity is at most level + (its initial value − level)·E(t), where E decays at this rate."""

    level: Expr
    rate: Expr


def upper_bound(scope: Scope, of: Expr) -> TimeBound | None:
    """With a constant inflow, and a rate of loss that all of its states share."""
    dynamics = scope.dynamics
    rate, empty = dynamics.along(of).expand(), substitution(dict.fromkeys(dynamics.states, S.Zero), dynamics.shape)
    inflow = rate.as_independent(*dynamics.states, as_Add=True)[0]
    for state in () if obstacle(dynamics, of) else (s for s in dynamics.states if s in symbols_of(of)):
        loss = -rate.coeff(state).as_independent(*dynamics.states, as_Add=True)[0] / empty(derivative(of, state))
        for k in (own for own in (loss, *Add.make_args(loss)) if own != 0):
            if scope.lemma(all_of([Sign(k, POSITIVE), Sign(inflow - k * of - rate, NON_NEGATIVE)])).proved:
                return TimeBound(inflow / k, k)
    return None


def is_bound(
    scope: Scope, of: Expr, side: str, bound: Expr, initial: Symbol, decays: Mapping[Symbol, Expr]
) -> Decision:
    if reason := obstacle(scope.dynamics, of):
        return unknown(reason)
    signs, rate = SIDES[side], scope.dynamics.along(of)
    start, at_outset = scope.assuming(Sign(initial - of, ZERO)), substitution(dict.fromkeys(decays, S.One))
    gap = at_outset(bound) - of
    slope = at_outset(Add(*(-k * derivative(bound, e) for e, k in decays.items()))) - rate
    early = start.decide(all_of([Sign(gap, signs), any_of([Sign(gap, ZERO).negated(), Sign(slope, signs)])]))
    if early.refuted:
        return replace(early, reason="it fails just after the solution starts there", failure="start")
    (first, k), *_ = decays.items()
    if not all(is_zero(k - other) for other in decays.values()):
        return unknown("it holds at first, and its terms decay at different rates")
    bound = substitution(dict.fromkeys(decays, first))(bound)
    reached = Sign(k * (1 - first), NON_NEGATIVE)
    claim = BoundInTime(scope, of, signs, bound, initial, first, k)
    for level in _levels(scope, of, bound, initial, first, rate, k):
        for with_starts in (False, True) if scope.selects_states else (False,):
            proof = scope.by(Comparison(level, with_starts), claim, thorough=True, properties=prove_invariant)
            if proof.proved:
                return scope.established(proof, None, f"it follows by {Comparison.name}")
    for at in (DISEASE_FREE, ENDEMIC):
        late = start.assuming(reached, Sign(k, POSITIVE)).decide(Sign(bound - of, signs), at)
        if late.refuted:
            return replace(late, reason=f"it fails for the solution that rests at the {at} equilibrium", failure="rest")
    return unknown("it holds at first and at the equilibria, and the linear bound on the derivative was not proved")


def _levels(scope: Scope, of: Expr, bound: Expr, initial: Symbol, decay: Symbol, rate: Expr, k: Expr) -> Iterator[Expr]:
    """Where the printed bound ends, and where the constant inflow would lead."""
    states = scope.dynamics.states
    yield substitution({decay: S.Zero, initial: S.Zero})(bound)
    if k != 0:
        yield (rate + k * of).expand().as_independent(*states, as_Add=True)[0] / k
