"""Looks for the order in which to eliminate states, so that the interval Newton method can list the equilibria."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import sympy
from sympy import Expr, Integer, Symbol

from symbolic._algebra.expressions import Point, derivative, subexpressions, symbols_of
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.reals import Reals
from symbolic._algebra.signs import NON_ZERO
from symbolic._dynamics import ENDEMIC
from symbolic._errors import OutOfReachError, SymbolicError
from symbolic._kernel.certificates import Theorem
from symbolic._kernel.conditions import TRUE, Condition, Sign, symbols_in
from symbolic._kernel.statement import Statement
from symbolic._kernel.theorems.counts import Count
from symbolic._kernel.theorems.enclosures import AtEachRoot, AtOne, AtOneRoot, CountedRoots, IntervalNewton, Reduction
from symbolic._kernel.theorems.linearisation import Eigenvalues, Stability
from symbolic._search.decision import Decision, Outcome
from symbolic._search.procedure import VACUOUS, by_theorem, prove
from symbolic._theorems.scope import Scope, unknown
from symbolic._theorems.spectrum import describe

LARGEST = Integer(10) ** 15
BY_NEWTON = "every endemic equilibrium is enclosed by the interval Newton method"


def _is_transcendental(rates: Sequence[Expr]) -> bool:
    return any(isinstance(part, sympy.exp | sympy.log) and symbols_of(part) for part in subexpressions(rates))


def _reduced(scope: Scope, kept: Symbol) -> Reduction:
    dynamics, reduction = scope.dynamics, Reduction(scope, kept, LARGEST)
    if not scope.lemma(reduction.bounded, ENDEMIC).proved:
        raise OutOfReachError("the state was not proved to be bounded")
    for i, j in combinations(range(len(dynamics.states)), 2):  # what one state loses to infection, another gains
        rates = reduction.solved[0]
        if _is_transcendental([rates[i]]) and not _is_transcendental([(rates[i] + rates[j]).expand()]):
            reduction = replace(reduction, sums=(*reduction.sums, (i, j)))
    for _ in dynamics.states[1:]:
        rates = reduction.solved[0]
        slopes = (
            (k, state, derivative(rate, state))
            for k, rate in enumerate(rates)
            for state in dynamics.states
            if state != kept and state in symbols_of(rate)
        )
        linear = [(k, state, slope) for k, state, slope in slopes if state not in symbols_of(slope)]
        linear.sort(key=lambda one: (_is_transcendental([rates[one[0]]]), len(symbols_of(one[2]))))
        # A slope that is 0 without infection would hide the disease-free root in a denominator.
        linear.sort(key=lambda one: is_zero(dynamics.free_of_infection(one[2])))
        pivot = next((one for one in linear if scope.lemma(Sign(one[2], NON_ZERO), ENDEMIC).proved), None)
        if pivot is None:
            raise OutOfReachError("the equilibrium equations were not reduced to one")
        reduction = replace(reduction, pivots=(*reduction.pivots, pivot[:2]))
    return reduction


@lru_cache(maxsize=16)
def _listing(scope: Scope) -> Reduction | None:
    for kept in sorted(scope.dynamics.infected, key=lambda s: not _within_functions(scope, s)):
        with suppress(SymbolicError):
            reduction = _reduced(scope, kept)
            if all(prove(own, thorough=False).proved for own in reduction.hypotheses()):
                reduction.meeting(scope)  # it raises unless the roots can be separated
                return reduction
    return None


def _within_functions(scope: Scope, state: Symbol) -> bool:
    parts = subexpressions(scope.dynamics.equations.values())
    return any(isinstance(part, sympy.exp | sympy.log) and state in symbols_of(part) for part in parts)


def _reduction(scope: Scope, at: str | None) -> Reduction | None:
    """None if this method is not for the model, or does not find every equilibrium."""
    if at != ENDEMIC or not scope.is_numeric or scope.dynamics.has_open_total:
        return None
    if not _is_transcendental([scope.put(rate) for rate in scope.dynamics.equations.values()]):
        return None
    if not symbols_in(scope.given) <= {*scope.values, *scope.dynamics.states}:
        return None
    return _listing(Scope(scope.dynamics, values=scope.values))


def endemic_points(scope: Scope, at: str | None = ENDEMIC) -> list[Point] | None:
    """Those that meet the scope's conditions."""
    reduction = _reduction(scope, at)
    return None if reduction is None else reduction.meeting(scope, *scope.given)


def certified(scope: Scope, at: str | None, decision: Decision, theorem: Theorem, claim: Hashable) -> Decision:
    """The decision with the theorem's certificate. A hypothesis about the equilibria is tested at each, if need be."""
    reduction = _reduction(scope, at)

    def of_hypothesis(statement: Statement) -> Decision:
        if reduction is not None and statement.unknowns and statement.conclusion != TRUE:
            return by_theorem(AtEachRoot(reduction), statement, prove)
        return prove(statement, thorough=scope.thorough)

    proof = by_theorem(theorem, claim, prove if isinstance(theorem, IntervalNewton) else of_hypothesis)
    return replace(decision, certificates=proof.certificates) if proof.proved else unknown(proof.reason)


def _tested(scope: Scope, claim: Condition, at: str | None, *, every: bool = True) -> Decision | None:
    if not claim.symbols() <= {*scope.values, *scope.dynamics.states} or (points := endemic_points(scope, at)) is None:
        return None
    if not points:
        return VACUOUS
    met = [claim.holds(Reals({**scope.values, **point})) for point in points]
    holds = all(met) if every else any(met)
    decision = Decision(Outcome.PROVED, BY_NEWTON) if holds else Decision(Outcome.REFUTED, "it fails")
    return scope.completed(replace(decision, witness=points[met.index(holds)]), at)


def decide(scope: Scope, claim: Condition, at: str | None, *, every: bool = True) -> Decision | None:
    """Whether it holds at every endemic equilibrium, or else at one."""
    decision, reduction = _tested(scope, claim, at, every=every), _reduction(scope, at)
    if decision is None or reduction is None or not decision.proved:
        return decision
    if every:
        return certified(scope, at, decision, AtEachRoot(reduction), scope.statement(claim, at))
    return certified(scope, at, decision, AtOneRoot(reduction), AtOne(scope, claim))


def count(scope: Scope, least: int, most: int | None) -> Decision | None:
    if (reduction := _reduction(scope, ENDEMIC)) is None:
        return None
    number = len(reduction.meeting(scope, *scope.given))
    found = f"the interval Newton method encloses every endemic equilibrium, and their number is {number}"
    if number < least or (most is not None and number > most):
        return scope.completed(Decision(Outcome.REFUTED, found, failure="count"), None)
    proved = scope.completed(Decision(Outcome.PROVED, found), None)
    return certified(scope, ENDEMIC, proved, CountedRoots(reduction), Count(scope, least, most))


def stability(scope: Scope, at: str, stable: bool) -> Decision | None:
    if _reduction(scope, at) is None:
        return None
    claim = Stability(scope, at, stable=stable)
    equal, criterion = claim.criterion()
    decision = None if equal else _tested(scope, criterion, at)
    if decision is not None and decision.proved:
        return certified(scope, at, decision, Eigenvalues(), claim)
    if decision is None or not decision.refuted:
        return decision
    return replace(decision, reason=describe(criterion, decision.witness), failure="unstable" if stable else "stable")
