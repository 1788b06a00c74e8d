"""Equilibria at given parameter values.

Rational equations are solved completely: a Groebner basis gives a matrix with one eigenvector for each solution
(Stickelberger's theorem). Where that cannot be done, Newton's method searches from many starts, and the output says
so. Either way, each point is put back into the equations.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy
from mpmath import mp
from sympy import Expr, Symbol
from sympy.polys.groebnertools import groebner
from sympy.polys.orderings import MonomialOrder, grevlex

from verify.report.replay.standalone.formulas import InadmissibleError, ReplayError
from verify.report.replay.standalone.models import DISEASE_FREE, ENDEMIC, Model, jacobian
from verify.report.replay.standalone.points import Point, Values, rational, sign

MOST_COMPARISONS, MOST_SOLUTIONS, STARTS, STEPS = 10_000_000, 60, 30, 60


class UnlistedError(ReplayError):
    """The equations are not rational, have infinitely many solutions, or are too large."""


class Metered(MonomialOrder):
    """The usual order of monomials, with a bound on its uses. That bounds the work alike on every machine."""

    alias, is_global, uses = "metered", True, 0

    def __call__(self, monomial: tuple[int, ...]) -> Any:
        Metered.uses += 1
        if Metered.uses > MOST_COMPARISONS:
            raise UnlistedError
        return grevlex(monomial)


def polynomials(equations: Sequence[Expr], states: Sequence[Symbol], values: Values) -> list[Any]:
    """The equations with numbers for the parameters, and a new unknown for the inverse of each denominator."""
    inverses: dict[Expr, Symbol] = {}
    point = Point(values)

    def convert(expr: Expr) -> Expr:
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(convert, expr.args))
        if expr.is_Rational or expr in states:
            return expr
        if expr.is_Pow and (power := convert(expr.exp)).is_Integer:
            base = convert(expr.base)
            if power >= 0 or base.is_Rational:
                return base**power
            return inverses.setdefault(base, sympy.Dummy()) ** -power
        if expr.has(*states):
            raise UnlistedError
        number = rational(point.value(expr), 60)
        short = number.limit_denominator(10**20)
        return short if abs(short - number) * 10**55 <= abs(number) else number

    converted = [convert(equation) for equation in equations]
    converted += [base * inverse - 1 for base, inverse in inverses.items()]
    ring = sympy.ring([*inverses.values(), *states], sympy.QQ, Metered())[0]
    return [ring(equation) for equation in converted]


def all_roots(equations: Sequence[Expr], states: Sequence[Symbol], values: Values) -> Iterator[dict[Symbol, Any]]:
    """Every real solution."""
    Metered.uses = 0
    system = polynomials(equations, states, values)
    ring = system[0].ring
    basis = groebner([p for p in system if p], ring)
    standard = [ring.one] if ring.one.rem(basis) else []
    for monomial in standard:
        standard += [m for m in (monomial * x for x in ring.gens) if m not in standard and m.rem(basis) == m]
        if len(standard) > MOST_SOLUTIONS:
            raise UnlistedError
    if not standard:
        return

    def coordinates(polynomial: Any) -> list[Any]:
        rest = polynomial.rem(basis)
        return [mp.mpf(int(c.numerator)) / int(c.denominator) for c in (rest.coeff(m) for m in standard)]

    mixture = sum(sympy.prime(k + 20) ** 2 * x for k, x in enumerate(ring.gens))
    with mp.workdps(3 * mp.dps):
        vectors = mp.eig(mp.matrix([coordinates(mixture * m) for m in standard]))[1]
        rows = mp.matrix([coordinates(ring(state)) for state in states]) * vectors
        if not all(vectors[0, k] for k in range(len(standard))):
            raise UnlistedError
        roots = [rows[:, k] / vectors[0, k] for k in range(len(standard))]
    for root in roots:
        if all(abs(mp.im(x)) <= 1e-25 * mp.norm(root) + 1e-60 for x in root):
            yield {state: mp.chop(mp.re(x), 1e-60) for state, x in zip(states, root, strict=True)}


def least_squares(matrix: Any, target: Any) -> Any:
    """The shortest of the best solutions, so that redundant equations and free directions do no harm."""
    with mp.workdps(3 * mp.dps):
        normal = matrix.T * matrix
        return mp.lu_solve(normal + mp.eye(normal.rows) * (mp.norm(normal, 1) or 1) / 10**120, matrix.T * target)


class Equilibria:
    """The non-negative equilibria of one kind, at one set of parameter values."""

    def __init__(self, model: Model, at: str, parameters: Values, slack: float) -> None:
        self.model, self.at, self.slack = model, at, slack
        self.parameters = {name: value for name, value in parameters.items() if name not in model.states}
        self.zero = dict.fromkeys(model.infected if at == DISEASE_FREE else (), sympy.S.Zero)
        self.unknowns = [state for state in model.states if state not in self.zero]
        self.searched = False

    @cached_property
    def equations(self) -> list[Expr]:
        """Where the paper picks a disease-free point, that also fixes the size of a closed population."""
        model, extra = self.model, []
        if self.at == DISEASE_FREE:
            extra = [state - value for state, value in model.picked.items()]
        elif model.picked and model.totals:
            free = Equilibria(model, DISEASE_FREE, self.parameters, self.slack).all
            extra = [total - rational(free[0].value(total)) for total in model.totals] if len(free) == 1 else []
        return [equation.xreplace(self.zero) for equation in (*model.rates.values(), *extra)]

    def newton(self, start: Values) -> dict[Symbol, Any]:
        values = {
            **dict.fromkeys(self.unknowns, mp.one),
            **start,
            **self.parameters,
            **dict.fromkeys(self.zero, mp.zero),
        }
        slopes = jacobian(self.equations, self.unknowns)
        for _ in range(STEPS if self.unknowns else 0):
            point = Point(values)
            residuals = [point(equation) for equation in self.equations]
            if not any(map(sign, residuals)):
                break
            matrix = mp.matrix([[point.value(entry) for entry in row] for row in slopes])
            step = least_squares(matrix, mp.matrix([point.value(equation) for equation in self.equations]))
            size = max(abs(values[state]) for state in self.unknowns)
            for state, change in zip(self.unknowns, step, strict=True):
                moved = values[state] - change
                values[state] = mp.zero if abs(moved) < size * 1e-50 else moved if moved > 0 else values[state] / 1000
            if mp.norm(step) <= size * 1e-70:
                break
        return values

    def follow(self, values: Values) -> Values:
        moved = Equilibria(self.model, self.at, values, self.slack)
        return moved.newton(values)

    def near(self, start: Values) -> Point | None:
        """The equilibrium that Newton's method reaches, if it is one and is of this kind."""
        with suppress(InadmissibleError, ZeroDivisionError):
            point = Point(self.newton(start), self.slack, self.follow)
            size = max(abs(point.values[state]) for state in self.model.states)
            infected = any(point.values[state] > size * self.slack for state in self.model.infected)
            at_rest = not any(sign(point(rate)) for rate in (*self.model.rates.values(), *self.equations))
            if at_rest and infected == (self.at == ENDEMIC) and all(point.values[s] >= 0 for s in self.unknowns):
                return point
        return None

    @cached_property
    def all(self) -> list[Point]:
        present = [sympy.Dummy()] if self.at == ENDEMIC else []
        equations = self.equations + [inverse * sum(self.model.infected) - 1 for inverse in present]
        try:
            if not self.unknowns:
                return list(filter(None, [self.near({})]))
            roots = all_roots(equations, self.unknowns + present, self.parameters)
            starts = [{state: root[state] for state in self.unknowns} for root in roots]
            starts = [start for start in starts if min(start.values()) >= 0]
        except UnlistedError:
            self.searched, draw = True, random.Random(0)
            sizes = (mp.mpf(10) ** (k % 10 - 2) for k in range(STARTS))
            starts = [{state: size * draw.random() ** 3 for state in self.unknowns} for size in sizes]
        found: list[Point] = []
        for point in filter(None, map(self.near, starts)):
            if not any(all(mp.almosteq(point.values[s], p.values[s], 1e-15, 0) for s in self.unknowns) for p in found):
                found.append(point)
        return found
