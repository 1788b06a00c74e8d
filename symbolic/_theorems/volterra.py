"""Looks for a Lyapunov function made of Volterra's terms, and of Korobeinikov's where the incidence is not linear.

In the ratios of the states to the equilibrium, V′ = Σ aₘ(m − 1) over products m of their powers, and it is at most zero
if every aₘ is. The weights cancel the products that can grow without bound. That balances the flows round each cycle of
the flow graph, and so gives the weights of Guo, Li and Shuai [GuoLiShuai2008].
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice

import numpy as np
from sympy import Add, Dummy, Expr, S, Symbol

from symbolic._algebra.expressions import derivative, substitute, substitution, symbols_of
from symbolic._algebra.floats import Floats
from symbolic._algebra.matrices import solve
from symbolic._algebra.quotients import factored, is_zero
from symbolic._algebra.signs import NEGATIVE
from symbolic._analysis.terms import monomials
from symbolic._kernel.theorems.limit_sets import LimitSet
from symbolic._kernel.theorems.lyapunov import Integral, Linear, Lyapunov, Mean, Product, Quadratic, Rest
from symbolic._theorems.bounds import shape_of, terms_of
from symbolic._theorems.limit_sets import infected_of

MOST_STATES = 16
MOST_CHOICES = 200
NOISE = 1e-7


def _powers(monomial: Expr, variables: Sequence[Symbol]) -> tuple[int, ...] | None:
    powers = {} if monomial == 1 else monomial.as_powers_dict()
    whole = set(powers) <= set(variables) and all(S(power).is_Integer for power in powers.values())
    return tuple(int(powers.get(variable, 0)) for variable in variables) if whole else None


class _NotOfThisFormError(Exception):
    pass


class _Table:
    """For each product of ratios, what each coordinate's term adds to its coefficient in V′ at a weight of 1."""

    def __init__(self, known: LimitSet, core: Sequence[Symbol]) -> None:
        self.known, self.core, self.infected = known, core, infected_of(known)
        self.zero = [z for z in core if known.centre[z] == 0]
        self.terms = {z: terms_of(known, known.rates[z]) for z in core}
        self.names = {z: Dummy(z.name, dummy_index=i) for i, z in enumerate(core)}
        self.levels: dict[Symbol, Expr] = {z: z for z in core}
        """What each term integrates the reciprocal of: the state itself, or the incidence as it varies with it."""
        self.sectors: dict[Symbol, tuple[Symbol, Expr]] = {}
        """How an incidence varies with its infected state. It is to lie between 1 and that state's own ratio."""
        self.products: list[tuple[Symbol, Product]] = []
        self.excess: list[tuple[Symbol, Expr]] = []
        self.responses = list(filter(self._is_response, core))
        every = dict.fromkeys(m for z in core for m in self.terms[z])
        self._curved = {m: self._incidence(m) for m in every if min(_powers(m, core) or (-1,)) < 0}
        rows = [self._row(z) for z in core]
        self.rows = {m: [row.get(m, S.Zero) for row in rows] for row in rows for m in row if m != 1}
        self.sector_rows = {u: self.rows.pop(u) for u in self.sectors if u in self.rows}
        for u, row in self.sector_rows.items():  # adds (u − 1)(y/u − 1), which a product then takes away
            y = self.names[self.sectors[u][0]]
            for m, sign in ((y, 1), (y / u, -1)):
                self.rows[m] = [a + sign * b for a, b in zip(self.rows.get(m, [0] * len(core)), row, strict=True)]

    @property
    def variables(self) -> list[Symbol]:
        return [*self.names.values(), *self.sectors]

    def ratio(self, z: Symbol) -> Expr:
        return z if z in self.zero else self.levels[z] / self.known.at_centre(self.levels[z])

    def _incidence(self, monomial: Expr) -> Expr:
        """A term that is no polynomial, in ratios."""
        known, free = self.known, self.known.free_in(monomial)
        drivers, sources = free.intersection(self.infected), free.difference(self.infected)
        if len(drivers) != 1 or len(sources) != 1:
            raise _NotOfThisFormError
        (driver,), (source,) = drivers, sources
        if driver in self.zero:
            tangent = driver * substitute(derivative(monomial, driver), {driver: S.Zero})
            self.excess += [
                (z, own[monomial] * (tangent - monomial)) for z, own in self.terms.items() if monomial in own
            ]
            return self._scaled(tangent)
        level = substitute(monomial, {driver: known.centre[driver]})
        varying = factored(level).as_independent(source, as_Add=False)[1]
        if self.levels[source] not in (source, varying):
            raise _NotOfThisFormError
        self.levels[source], sector = varying, factored(monomial / level)
        name = self.names[driver]
        if not is_zero(sector - driver / known.centre[driver]):
            name = next((u for u, own in self.sectors.items() if own[1] == sector), None)
            name = name or Dummy("u", dummy_index=len(self.core) + len(self.sectors))
            self.sectors[name] = driver, sector
        return known.at_centre(monomial) * self.names[source] * name

    def _scaled(self, expr: Expr) -> Expr:
        centre = self.known.centre
        return substitute(expr, {z: y if z in self.zero else centre[z] * y for z, y in self.names.items()})

    def _term(self, z: Symbol, monomial: Expr, coefficient: Expr) -> Expr:
        """A loss that grows faster than the state's level is replaced by one that does not, and leaves a product."""
        if monomial in self._curved:
            return coefficient * self._curved[monomial]
        centre, level, other = self.known.centre[z], self.levels[z], monomial / z
        shape = shape_of(self.known)
        if z not in self.zero and z in symbols_of(monomial) and shape.signs(coefficient) == NEGATIVE:
            if symbols_of(monomial) == {z} and level != z:
                self.products.append((z, Product(-coefficient, z, monomial, -1 / self.ratio(z), True)))
                return coefficient * self.known.at_centre(monomial)
            if symbols_of(other) == {z}:  # crowding, as in logistic growth
                self.products.append((z, Product(-coefficient, z, z, other, True)))
                return self._scaled(coefficient * z) * self.known.at_centre(other)
            gained = (shape.signs(own[monomial]) != NEGATIVE for own in self.terms.values() if monomial in own)
            if other != 1 and other in self.terms[z] and not any(gained):
                self.products.append((z, Product(-coefficient * other / z, z, z, z, True)))  # as in y(1 − x)
                return self._scaled(coefficient * other) * centre
        if any(self.levels[own] != own for own in self.known.free_in(monomial)):
            raise _NotOfThisFormError
        return coefficient * self._scaled(monomial)

    def _is_response(self, z: Symbol) -> bool:
        """Whether it follows infection linearly and acts back on it, as immune cells do. Its term is then quadratic."""
        acts = any(z in symbols_of(m) and not m.is_Symbol for own in self.terms.values() for m in own)
        linear = all(m.is_Symbol for m in self.terms[z]) and z in self.terms[z]
        return acts and linear and z not in self.infected and z not in self.zero

    def _row(self, z: Symbol) -> dict[Expr, Expr]:
        if z in self.responses:
            self.products.append((z, Product(-self.terms[z][z], z, z, z, True)))
            driven = Add(*(c * (m - self.known.centre[m]) for m, c in self.terms[z].items() if m != z))
            return monomials(self._scaled((z - self.known.centre[z]) * driven), self.variables)
        rate, y = Add(*(self._term(z, *pair) for pair in self.terms[z].items())), self.names[z]
        if z not in self.zero:
            rate = (1 - 1 / y) * (rate - (self.known.rates[z] - self.known.rate(z, y)))
        return monomials(rate, self.variables)


def _choices(rows: dict[Expr, np.ndarray], size: int) -> Iterator[Sequence[Expr]]:
    """Sets of products to cancel: the first independent ones, and then any."""
    first: list[Expr] = []
    for m in rows:
        if len(first) < size and np.linalg.matrix_rank(np.array([rows[own] for own in (*first, m)]), 1e-9) > len(first):
            first.append(m)
    return islice(chain([first] * (len(first) == size), combinations(rows, size)), MOST_CHOICES)


def _weights(table: _Table, floats: Floats) -> tuple[list[Expr], set[Expr]] | None:
    """Weights, the first of them 1, that at one sample leave no positive coefficient; and the negative ones."""
    growing = {*(table.names[z] for z in (*table.infected, *table.zero) if z in table.names), *table.sectors}
    powers = {m: _powers(m, table.variables) for m in table.rows}
    with np.errstate(all="ignore"):
        numbers = {m: np.array([floats(S(entry))[0] for entry in row]) for m, row in table.rows.items()}
        every = np.array(list(numbers.values()))
        if None in powers.values() or not np.isfinite(every).all():
            return None
        large = [m for m in numbers if min(powers[m] or (0,)) >= 0 and numbers[m].any()]
        large.sort(key=lambda m: (symbols_of(m).isdisjoint(growing), m == table.names[table.core[0]]))
        units = {m: numbers[m] / abs(numbers[m]).max() for m in large}
        for chosen in _choices(units, len(table.core) - 1):
            rows = np.array([units[m] for m in chosen]).reshape(len(chosen), len(table.core))
            if chosen and np.linalg.cond(rows[:, 1:]) > 1e12:
                continue
            weights = np.array([1, *np.linalg.solve(rows[:, 1:], -rows[:, 0])])
            values, noise = every @ weights, NOISE * (abs(every) @ weights)
            if weights.min() > 0 and (values <= noise).all():
                exact = solve(tuple(tuple(table.rows[m][1:]) for m in chosen), [-table.rows[m][0] for m in chosen])
                return [S.One, *map(factored, exact)], {
                    m for m, own in zip(numbers, values < -noise, strict=True) if own
                }
    return None


def volterra_function(known: LimitSet, core: Sequence[Symbol], floats: Floats) -> Lyapunov | None:
    """``floats`` has one sample of the parameters and the equilibrium."""
    try:
        table = _Table(known, core) if 0 < len(core) <= MOST_STATES else None
    except _NotOfThisFormError:
        return None
    if table is None or not table.rows or (found := _weights(table, floats)) is None:
        return None
    weights, negative = dict(zip(core, found[0], strict=True)), found[1]

    def coefficient(row: Sequence[Expr]) -> Expr:
        return factored(Add(*(entry * weight for entry, weight in zip(row, weights.values(), strict=True))))

    ratios = {table.names[z]: table.ratio(z) for z in core} | {u: own[1] for u, own in table.sectors.items()}
    absent = {table.names[z] for z in table.zero}
    left = {m: value for m, row in table.rows.items() if (value := -coefficient(row)) != 0}
    present = [y for y in ratios if y not in absent and any(y in symbols_of(m) for m in left)]
    products = [Product(weights[z] * p.weight, z, p.left, p.right, True) for z, p in table.products]
    for u, row in table.sector_rows.items():
        driver, sector = table.sectors[u]
        products.append(Product(coefficient(row), driver, sector, factored(table.ratio(driver) / sector), False))
    terms: dict[Symbol, Linear | Quadratic | Integral] = {
        z: Linear(z, c) if z in table.zero else Integral(z, c, table.levels[z], table.levels[z])
        for z, c in weights.items()
    }
    terms |= {z: Quadratic(z, weights[z]) for z in table.responses}
    rest = [Rest(value, substitution(ratios)(m), m in negative) for m, value in left.items() if symbols_of(m) & absent]
    excess = factored(Add(*(terms[z].gradient(known)[z] * part for z, part in table.excess)))
    return Lyapunov(
        tuple(terms.values()),
        tuple((z, table.ratio(z)) for z in core if isinstance(terms[z], Integral)),
        tuple(ratios[y] for y in present),
        tuple(Mean(w, _powers(m, present) or (), m in negative) for m, w in left.items() if not symbols_of(m) & absent),
        tuple(products),
        (*rest, *[Rest(S.One, excess)] * (excess != 0)),
        tuple(z for z in core if isinstance(terms[z], Integral) and z not in known.positive),
    )
