"""Equilibria in closed form, or as roots of polynomials with back-substitution."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import Any

import sympy
from sympy import Add, Expr, Symbol

from symbolic._algebra.expressions import Point, substitution, symbols_of, without_surds
from symbolic._algebra.quotients import factored
from symbolic._algebra.reals import RealRoot
from symbolic._algebra.signs import FROM_ZERO, NON_NEGATIVE
from symbolic._analysis.normal_forms import tidy
from symbolic._display import ShownEquilibrium
from symbolic._dynamics import DISEASE_FREE, ENDEMIC, Dynamics
from symbolic._kernel.conditions import FALSE, Sign
from symbolic._kernel.solutions import constraints
from symbolic._kernel.statement import Statement
from symbolic._names import Names
from symbolic._search.elimination import Branch, general_branches, solutions
from symbolic._search.procedure import prove


@dataclass(frozen=True, eq=False)
class Equilibrium(ShownEquilibrium, Mapping):
    """A mapping from states to coordinates. It is an equilibrium wherever they are real and non-negative."""

    coordinates: Mapping[Symbol, Expr]
    polynomials: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Unknowns that the coordinates use, each a root of its polynomial."""
    forces: Mapping[Symbol, Expr] = field(default_factory=dict)
    """What those unknowns that are forces of infection stand for."""
    free: tuple[Symbol, ...] = ()
    """Unknowns that may have any value, where the equilibria form a continuum."""
    _model: Any = field(default=None, repr=False)

    def __getitem__(self, state: Symbol | str) -> Expr:
        return self.coordinates[Names(self.coordinates)[state] if isinstance(state, str) else state]

    def __iter__(self) -> Iterator[Symbol]:
        return iter(self.coordinates)

    def __len__(self) -> int:
        return len(self.coordinates)


def _statement(dynamics: Dynamics, at: str) -> Statement:
    place = dynamics.place(at, merged=True)
    ranges = {**dynamics.ranges, **dict.fromkeys(place.forces, FROM_ZERO)}
    given = [*place.given, *(Sign(unknown, NON_NEGATIVE) for unknown in place.unknowns)]
    return constraints(Statement.of(FALSE, given, ranges, place.unknowns, place.forces))


def in_radicals(expr: Expr) -> Expr:
    """With the roots of rational quadratics written out."""

    def written(index: Expr, *coefficients: Expr) -> Expr:
        if len(coefficients) != 3 or not all(c.is_Rational for c in coefficients):
            return RealRoot(index, *coefficients)
        c, b, a = coefficients
        return -b / (2 * a) + (1 if index in (1, -1) else -1) * sympy.sqrt(b * b - 4 * a * c) / (2 * abs(a))

    return without_surds(expr).replace(RealRoot, written)


def _derive(dynamics: Dynamics, at: str) -> Iterator[Equilibrium]:
    statement, put = _statement(dynamics, at), dynamics.place(at).put
    if FALSE in statement.given:
        return
    if set(statement.ranges) <= set(statement.unknowns) and (points := solutions(statement)) is not None:
        yield from (Equilibrium({s: in_radicals(substitution(p)(put(s))) for s in dynamics.states}) for p in points)
        return
    forces = dynamics.forces(merged=True)[1] if at == ENDEMIC else {}
    for branch in general_branches(statement):
        for values, closing in (
            _with_radicals(dynamics, branch) if at == DISEASE_FREE else [(branch.solved, branch.closing)]
        ):
            yield _written(dynamics, put, values, closing, branch.free, forces)


def _written(
    dynamics: Dynamics,
    put: Callable[[Expr], Expr],
    values: Point,
    closing: tuple,
    free: Iterable[Symbol],
    forces: Point,
) -> Equilibrium:
    """Tidied, and with each force under a plain name that the model does not use."""
    taken = {symbol.name for symbol in dynamics.ranges}
    names = {force: Symbol(next(n for k in count() if (n := force.name + "_" * k) not in taken)) for force in forces}
    rename, left = substitution(names), [*dict(closing), *free]

    def write(expr: Expr) -> Expr:
        return tidy(rename(expr), dynamics.shape)

    return Equilibrium(
        {state: write(substitution(values)(put(state))) for state in dynamics.states},
        {rename(t): Add(*(write(c) * rename(t) ** k for k, c in enumerate(terms))) for t, terms in closing},
        {rename(force): meaning for force, meaning in forces.items() if force in left},
        tuple(map(rename, free)),
    )


def _with_radicals(dynamics: Dynamics, branch: Branch) -> list[tuple[dict[Symbol, Expr], tuple]]:
    """Solves the quadratics among a branch's polynomials, and drops the roots that are never admissible."""
    if not all(len(terms) == 3 for _, terms in branch.closing):
        return [(branch.solved, branch.closing)]
    points: list[dict[Symbol, Expr]] = [{}]
    for t, terms in branch.closing:
        extended = []
        for point in points:
            c, b, a = map(substitution(point), terms)
            c, b, a = (-c, -b, -a) if a.could_extract_minus_sign() else (c, b, a)
            extended += [
                point | {t: (-b + side * sympy.sqrt(factored(b) ** 2 - 4 * a * c)) / (2 * a)} for side in (1, -1)
            ]
        points = extended
    whole = [point | {s: substitution(point)(value) for s, value in branch.solved.items()} for point in points]

    def is_possible(point: dict[Symbol, Expr]) -> bool:
        given = [*dynamics.assumptions, *(Sign(value, NON_NEGATIVE) for value in point.values() if symbols_of(value))]
        return not prove(Statement.of(FALSE, given, dynamics.ranges), thorough=False).proved

    return [(point, ()) for point in whole if len(whole) == 1 or is_possible(point)]


@lru_cache(maxsize=16)
def disease_free_points(dynamics: Dynamics) -> tuple[Equilibrium, ...]:
    return tuple(_derive(dynamics, DISEASE_FREE))


@lru_cache(maxsize=16)
def endemic_points(dynamics: Dynamics) -> tuple[Equilibrium, ...]:
    return tuple(_derive(dynamics, ENDEMIC))
