"""Puts the steps together into proofs of global stability and of persistence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import cast

import numpy as np
from sympy import Expr, S

from symbolic._algebra.expressions import Point, substitution, symbols_of
from symbolic._algebra.floats import Floats, as_float
from symbolic._algebra.matrices import block_indices, determinant, mapped, principal, solve
from symbolic._algebra.quotients import factored, is_zero
from symbolic._algebra.signs import NON_ZERO, ZERO
from symbolic._analysis.equilibria import disease_free_points
from symbolic._analysis.next_generation import jacobian_rows
from symbolic._dynamics import DISEASE_FREE
from symbolic._errors import OutOfReachError
from symbolic._kernel.certificates import InvalidStepError
from symbolic._kernel.conditions import FALSE, Sign
from symbolic._kernel.theorems.attraction import (
    Attracts,
    Bounds,
    Cases,
    Invasion,
    OnlyLimitSet,
    Persists,
    UniformPersistence,
)
from symbolic._kernel.theorems.limit_sets import Below, Dulac, LimitSet, Pin, Step, Total, is_linear, moving
from symbolic._kernel.theorems.lyapunov import Linear, Lyapunov, Quadratic
from symbolic._kernel.theorems.matrices import plain
from symbolic._records import record
from symbolic._search.decision import Decision
from symbolic._theorems import limit_sets
from symbolic._theorems.bounds import find_bounds
from symbolic._theorems.hypotheses import Argument, Attempt
from symbolic._theorems.limit_sets import core_of, fix_totals, follow_cascade, infected_of, settle_totals, totals_of
from symbolic._theorems.lyapunov import diagonal_function, linear_functions, linearised, take_lyapunov
from symbolic._theorems.scope import Scope, unknown
from symbolic._theorems.volterra import volterra_function

MOST_STATES = 40
MOST_CLOSED_RANGES = 3


@record
class Polyhedron:
    """The linear functions of a solution that are to stay non-negative, and those that are to stay zero."""

    faces: tuple[Expr, ...] = ()
    levels: tuple[Expr, ...] = ()


def _bounds(attempt: Attempt, known: LimitSet, polyhedron: Polyhedron) -> Bounds:
    if len(known.rates) > MOST_STATES:
        raise OutOfReachError(f"the global theorems are tried on at most {MOST_STATES} states")
    bounds = find_bounds(attempt, known, polyhedron.faces, polyhedron.levels)
    if not all(attempt.prove(hypothesis).proved for hypothesis in bounds.hypotheses(known)):
        raise InvalidStepError(
            "the solutions were not proved to stay non-negative, and where the equations are defined"
        )
    return bounds


def _closed_form(scope: Scope) -> Point | None:
    with suppress(OutOfReachError):
        points = disease_free_points(scope.dynamics)
        if len(points) == 1 and not points[0].polynomials and not points[0].free:
            return dict(points[0])
    return None


def _corner(known: LimitSet) -> Point:
    """Each population all in its first state, where infection is likely to be fastest."""
    point = dict(known.centre)
    for total in totals_of(known):
        first = limit_sets.member_of(known, total, susceptible=True)
        point |= dict.fromkeys(known.free_in(total), S.Zero) | {first: known.at_centre(total)}
    return point


def _dies_out(argument: Argument, corner: Point) -> bool:
    """The infected states, one irreducible block after another."""
    infected = infected_of(argument.known)
    for indices in block_indices(linearised(argument.known, infected, argument.known.centre)):
        block = [infected[i] for i in indices]
        if len(block) == 1 and argument.take(Pin(block[0])):
            continue
        points = [
            argument.known.centre,
            *[corner] * any(corner.get(z, v) != v for z, v in argument.known.centre.items()),
        ]
        functions = (function for point in points for function in linear_functions(argument.known, block, point))
        if not any(take_lyapunov(argument, function) for function in functions):
            return False
    return True


def _disease_free_arguments(start: Argument, bounds: Bounds, floats: Floats) -> Iterator[Argument]:
    argument = start.branch()
    fix_totals(argument, bounds.levels, susceptible=False)
    confined = argument.branch()
    settle_totals(argument, susceptible=False)
    limit_sets.bound_above(argument)
    if _dies_out(argument, _corner(start.known)):
        yield argument
    if take_lyapunov(confined, volterra_function(confined.known, core_of(confined.known), floats)):
        yield confined


def _by_functions(argument: Argument, floats: Floats, *, susceptible: bool) -> Iterator[Argument]:
    own = argument.branch()
    if take_lyapunov(own, volterra_function(own.known, core_of(own.known), floats)):
        yield own
    own = argument.branch()
    for total in totals_of(own.known) if susceptible else ():
        own.take(Total(total, limit_sets.member_of(own.known, total, susceptible=True)))
    if take_lyapunov(own, diagonal_function(own.known, core_of(own.known))):
        yield own


def _frames(start: Argument, bounds: Bounds, *, in_the_limit: bool) -> Iterator[tuple[Argument, bool]]:
    """With totals in place of the states that matter least, and then in place of the susceptible ones."""
    for susceptible in (False, True):
        argument = start.branch()
        fix_totals(argument, bounds.levels, susceptible=susceptible)
        if in_the_limit:
            settle_totals(argument, susceptible=susceptible)
        yield argument, susceptible


def _in_the_limit(start: Argument, bounds: Bounds, floats: Floats) -> Iterator[Argument]:
    """For a limit set that persistence keeps off the boundary."""
    frames = list(_frames(start, bounds, in_the_limit=True))
    for argument, susceptible in frames:
        if len(argument.known.rates) < len(start.known.rates) - len(bounds.levels):
            yield from _by_functions(argument, floats, susceptible=susceptible)
    for argument, _ in frames[::-1]:
        core, infected = core_of(argument.known), infected_of(argument.known)
        planar = len(core) == 2 and any(map(argument.take, limit_sets.dulac_steps(core, infected)))
        if planar or len(core) == 1 or (set(core) <= set(infected) and limit_sets.compare(argument, core)):
            yield argument


def _resting_point(scope: Scope, known: LimitSet, levels: Sequence[Expr]) -> Point | None:
    """Where solutions without infection come to rest."""
    if not levels:
        point = _closed_form(scope)
        return point and {moving(scope.dynamics)[state]: value for state, value in point.items()}
    point = dict.fromkeys(infected_of(known), S.Zero)
    healthy = [z for z in known.rates if z not in point]
    equations = {z: known.rates[z] for z in healthy}
    for level in levels:  # each makes the equation of one of its states redundant
        equations |= dict.fromkeys([z for z in healthy if z in known.free_in(level)][:1], level)
    linear = list(map(substitution(point), equations.values()))
    rows, origin = mapped(plain, jacobian_rows(linear, healthy)), substitution(dict.fromkeys(healthy, S.Zero))
    if not all(is_linear(equation, healthy) for equation in linear) or is_zero(determinant(rows)):
        return None
    return point | dict(zip(healthy, map(factored, solve(rows, [-origin(own) for own in linear])), strict=True))


def _invasion(attempt: Attempt, scope: Scope, known: LimitSet, bounds: Bounds) -> Invasion | None:
    point, infected = _resting_point(scope, known, bounds.levels), infected_of(known)
    if point is None or not known.ordinary:
        return None
    rows = linearised(known, infected, point)
    indices = block_indices(rows)[0]
    ring = limit_sets.ring_through([infected[i] for i in indices], principal(rows, indices))
    without = Argument(attempt, Invasion(ring, point).boundary(known))
    fix_totals(without, bounds.levels, susceptible=True)
    if not follow_cascade(without):
        return None
    invasion = Invasion(ring, point, without.steps)
    return invasion if attempt.shows(invasion.hypotheses(known)) else None


def _theorems(
    attempt: Attempt, statement: Attracts, point: Point, floats: Floats, region: Polyhedron
) -> Iterator[OnlyLimitSet]:
    bounds = _bounds(attempt, statement.solutions(point), region)
    start = Argument(attempt, OnlyLimitSet(point, bounds).first(statement))
    if statement.at == DISEASE_FREE:
        arguments = _disease_free_arguments(start, bounds, floats)
    else:
        frames = _frames(start, bounds, in_the_limit=False)
        arguments = (own for one, side in frames for own in _by_functions(one, floats, susceptible=side))
    yield from (OnlyLimitSet(point, bounds, None, own.steps) for own in arguments if follow_cascade(own))
    scope = cast(Scope, statement.context)
    if statement.at != DISEASE_FREE and (invasion := _invasion(attempt, scope, start.known, bounds)):
        start = Argument(attempt, OnlyLimitSet(point, bounds, invasion).first(statement))
        limit_sets.make_positive(start, invasion.ring)
        arguments = _in_the_limit(start, bounds, floats)
        yield from (OnlyLimitSet(point, bounds, invasion, own.steps) for own in arguments if follow_cascade(own))


def _method(steps: Sequence[Step], invasion: Invasion | None) -> str:
    ways = ["uniform persistence"] * bool(invasion)
    ways += ["reduction by totals"] * any(isinstance(step, Total) for step in steps)
    for step in steps:
        if isinstance(step, Lyapunov):
            kinds = {type(term) for term in step.terms}
            form = (
                "a linear" if kinds == {Linear} else "a quadratic and Volterra" if Quadratic in kinds else "a Volterra"
            )
            ways.append(f"{form} Lyapunov function with its largest invariant set")
        elif isinstance(step, Dulac):
            ways.append("the theorems of Dulac and of Poincaré and Bendixson")
        elif isinstance(step, Below):
            ways.append("comparison")
    *others, last = dict.fromkeys(ways or ["comparison"])
    return f"{', '.join(others)} and {last}" if others else last


@lru_cache(maxsize=32)
def prove_attracts(statement: Attracts, region: Polyhedron) -> Decision:
    """If it is proved, the reason names the method."""
    scope, proof = cast(Scope, statement.context), _prove_attracts(statement, region)
    used = frozenset().union(*map(symbols_of, scope.dynamics.equations.values())) - scope.values.keys()
    closed = (rate for rate in scope.dynamics.parameters if rate in used and scope.dynamics.shape.signs(rate) & ZERO)
    rates = (
        [r for r in closed if all(scope.lemma(Sign(r, own), statement.at).refuted for own in (ZERO, NON_ZERO))]
        if not proof.proved
        else []
    )
    if not 0 < len(rates) <= MOST_CLOSED_RANGES:
        return proof
    methods = []

    def of_case(case: Attracts) -> Decision:
        methods.append(prove_attracts(case, region))
        return methods[-1]

    split = scope.by(Cases(rates[0]), statement, properties=of_case)
    return split.because(methods[0].reason) if split.proved else proof


def _prove_attracts(statement: Attracts, region: Polyhedron) -> Decision:
    scope, at, attempt = cast(Scope, statement.context), statement.at, Attempt()
    if not (sample := scope.lemma(FALSE, at)).refuted:
        return unknown("no such equilibrium was found to start from")
    values, states = scope.completed(sample, at).witness, scope.dynamics.states
    floats = Floats({s: np.array([as_float(values.get(s, S.One))]) for s in scope.dynamics.ranges}, 1)
    point = (at == DISEASE_FREE and _closed_form(scope)) or {s: s if floats(s)[0] else S.Zero for s in states}
    try:
        if not attempt.shows(OnlyLimitSet(point, Bounds()).is_the_equilibrium(statement)):
            return unknown("there may be equilibria of this kind at which different states are absent")
        for theorem in _theorems(attempt, statement, point, floats, region):
            if (proof := attempt.by(theorem, statement)).proved:
                return proof.because(_method(theorem.steps, theorem.invasion))
    except (InvalidStepError, OutOfReachError) as error:
        return unknown(str(error))
    if at == DISEASE_FREE:
        return unknown("no linear or Volterra Lyapunov function was found")
    planar = ", and neither Dulac's test nor comparison applies" if statement.solutions(point).ordinary else ""
    return unknown(f"no Lyapunov function of Volterra, quadratic and integral terms was found{planar}")


@lru_cache(maxsize=32)
def prove_persists(statement: Persists, region: Polyhedron) -> Decision:
    scope, attempt, known = cast(Scope, statement.context), Attempt(), statement.solutions()
    try:
        bounds = _bounds(attempt, known, region)
        invasion = _invasion(attempt, scope, bounds.after(known), bounds)
        if invasion is None:
            return unknown(
                "the disease-free point was not proved to repel, and to attract all starting points without infection"
            )
        argument = Argument(attempt, invasion.after(bounds.after(known)))
        limit_sets.make_positive(argument, invasion.ring)
        return attempt.by(UniformPersistence(bounds, invasion, argument.steps), statement)
    except (InvalidStepError, OutOfReachError) as error:
        return unknown(str(error))
