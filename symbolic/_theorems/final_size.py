"""Looks for the first integral that gives the final size of an epidemic, or for an epidemic that breaks a formula."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy
from sympy import Dummy, Expr, Rational, S, Symbol

from symbolic._algebra.expressions import subexpressions, substitution, symbols_of
from symbolic._algebra.newton import isolated_roots
from symbolic._algebra.quotients import factored, is_zero
from symbolic._algebra.reals import Reals
from symbolic._dynamics import Dynamics
from symbolic._errors import OutOfReachError
from symbolic._kernel.theorems.final_size import AtTheEnd, FinalSize, FirstIntegral, dies_out, drift
from symbolic._reasons import Reason
from symbolic._search.decision import Decision, Outcome
from symbolic._theorems.scope import Scope, unknown


def final_size(dynamics: Dynamics) -> FinalSize:
    """For one susceptible class that only loses members, to a force of infection that is linear in the infected."""
    infected, rates = dynamics.infected, dynamics.equations
    used = frozenset().union(*(symbols_of(rates[state]) for state in infected)).intersection(dynamics.uninfected)
    if len(used) != 1 or dynamics.derivative != "ordinary" or dynamics.lag is not None:
        raise OutOfReachError("a final size needs an ordinary model with one susceptible class and a constant total")
    (s,) = used
    weights = {state: Dummy() for state in (s, *infected)}
    change = drift(dynamics, FinalSize(s, weights)).expand()
    solved = []
    if change.is_polynomial(*weights) and symbols_of(change).intersection(dynamics.states) <= set(weights):
        solved = list(sympy.linsolve(sympy.Poly(change, *weights).coeffs(), list(weights.values())))
    if len(solved) != 1 or not solved[0].free_symbols.isdisjoint(weights.values()) or solved[0][0] == 0:
        raise OutOfReachError("the model has no first integral of the kind that gives a final size")
    return FinalSize(s, dict(zip(weights, map(factored, solved[0]), strict=True)))


def is_final_size(
    scope: Scope, gap: Expr, initial: Mapping[Symbol, Symbol], final: Mapping[Symbol, Symbol]
) -> Decision:
    """Whether a formula in the initial and the final values is 0."""
    found = final_size(scope.dynamics)
    first, last = initial[found.susceptible], final[found.susceptible]
    claim = AtTheEnd(scope, gap, found.susceptible, tuple((s, initial[s], final[s]) for s in scope.dynamics.states))
    gap, theorem = claim.without_infection, FirstIntegral(tuple(found.weights.items()))
    fades = not scope.selects_states and scope.lemma(dies_out(scope.dynamics, found.susceptible)).proved
    if not fades or not symbols_of(gap).isdisjoint({*final.values()} - {last}):
        return unknown("the final values of the other states are not known")
    inside = scope.assuming(*claim.epidemic)
    parts = (p for p in subexpressions([gap]) if isinstance(p, sympy.exp | sympy.log) and last in symbols_of(p))
    known = {part: k for part in parts for k in (1, -1) if inside.lemma(theorem.side(claim, part, k)[0]).proved}
    theorem = replace(theorem, known=tuple(known.items()))
    decision = inside.decide(theorem.rest(claim))
    if decision.proved:
        reason = Reason(
            "it follows from a first integral, once the infection has died out and only ", last, " is unknown"
        )
        return scope.concluded(theorem, claim, decision.because(reason))
    if not decision.refuted:
        return decision
    # The witness's last value is arbitrary. The true one is the least root, since S ends below the epidemic's peak.
    values = dict.fromkeys(initial.values(), S.One) | {s: x for s, x in decision.witness.items() if s != last}
    closing = substitution(values)(last - first * sympy.exp(-theorem.exposure(claim)))
    seeded = not is_zero(substitution(values)(found.exposure(initial, first)))
    roots = isolated_roots(closing, last, S.Zero, values[first] * (1 if seeded else Rational(999, 1000)))
    if roots and Reals(witness := values | {last: roots[0]}).sign(gap):
        return Decision(
            Outcome.REFUTED, "the two sides differ", witness, involves=decision.involves | {*initial.values()}
        )
    return unknown("it does not follow from the first integral, and no epidemic was found at which it fails")
