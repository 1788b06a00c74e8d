"""Equilibria that lack some of the infected states, and the numbers by which those can invade them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sympy import Dummy, Expr, Symbol

from symbolic._algebra.expressions import substitution, symbols_of
from symbolic._algebra.matrices import block_indices, determinant, principal
from symbolic._algebra.quotients import is_zero
from symbolic._analysis.next_generation import Split, infer_new_infections
from symbolic._analysis.terms import coefficients_in
from symbolic._dynamics import DISEASE_FREE, Dynamics
from symbolic._errors import ModelError, OutOfReachError


def in_parameters(coordinates: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """With the coordinates that use others written out. One that only names its own state is left out."""
    point = {state: value for state, value in coordinates.items() if value != state}
    for _ in range(len(point) + 1):
        if point and all(symbols_of(value).isdisjoint(point) for value in point.values()):
            return point
        known = {state: value for state, value in point.items() if symbols_of(value).isdisjoint(point)}
        point = dict(zip(point, map(substitution(known), point.values()), strict=True))
    raise ModelError("the point needs coordinates, and none of them may be given through itself")


def invasion_split(dynamics: Dynamics, invaders: Sequence[Symbol], at: str) -> Split:
    """The invaders' own block of the Jacobian as F − V, with every other state counted as uninfected."""
    put, index = dynamics.place(at).put, dynamics.states.index
    rows = dynamics.jacobian_at(at)
    others = [index(state) for state in dynamics.states if state not in invaders]
    if any(put(state) != 0 or not all(is_zero(rows[index(state)][k]) for k in others) for state in invaders):
        raise ModelError(f"{', '.join(map(str, invaders))} must be 0 at that point, and must not be fed by the rest")
    gains = infer_new_infections(dynamics.equations, invaders, dynamics.shape)
    return Split.of(dynamics.equations, gains, invaders, put)


def strains(dynamics: Dynamics) -> list[tuple[Symbol, ...]]:
    """The groups of infected states that keep up an infection by themselves."""
    infected = dynamics.infected
    rows = principal(dynamics.jacobian_at(DISEASE_FREE), [dynamics.states.index(state) for state in infected])
    groups = sorted(sorted(block) for block in block_indices(rows))
    return [
        tuple(infected[i] for i in own) for own in groups if any(dynamics.split.F[i][j] != 0 for i in own for j in own)
    ]


def herd_immunity(dynamics: Dynamics, protected: Sequence[Symbol]) -> Expr:
    """The share by which the new infections of some states must fall, for the reproduction number to be 1."""
    split, left = dynamics.split, Dummy("left")
    rows = [state in protected for state in dynamics.infected]
    if all(own or not any(row) for own, row in zip(rows, split.F, strict=True)):
        return 1 - 1 / split.spectral_radius()
    gains = [[left * f if own else f for f in row] for own, row in zip(rows, split.F, strict=True)]
    gap = determinant(
        tuple(tuple(v - f for v, f in zip(*pair, strict=True)) for pair in zip(split.V, gains, strict=True))
    )
    constant, *slopes = coefficients_in(gap, left)
    if len(split.cycles) > 1 or not slopes or not all(map(is_zero, slopes[1:])):
        raise OutOfReachError("the herd-immunity threshold of those states has no closed form")
    return 1 + constant / slopes[0]
