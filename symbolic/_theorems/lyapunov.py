"""Looks for linear Lyapunov functions, and for those made of quadratic and integral terms in totals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from sympy import Add, Expr, Mul, S, Symbol

from symbolic._algebra.expressions import Point, derivative, is_undefined, substitute, substitution
from symbolic._algebra.matrices import Rows, mapped, null_vector
from symbolic._algebra.quotients import factored, is_zero
from symbolic._algebra.signs import POSITIVE
from symbolic._analysis.next_generation import jacobian_rows
from symbolic._kernel.conditions import Sign
from symbolic._kernel.theorems.limit_sets import LimitSet
from symbolic._kernel.theorems.lyapunov import Integral, Linear, Lyapunov, Product, Quadratic, Rest
from symbolic._kernel.theorems.matrices import plain
from symbolic._theorems.bounds import terms_of
from symbolic._theorems.hypotheses import Argument
from symbolic._theorems.limit_sets import infected_of, pin_each
from symbolic._theorems.matrices import balancing_weights

MOST_PIVOTS = 2


def take_lyapunov(argument: Argument, function: Lyapunov | None) -> bool:
    """Whether the function falls, and the only limit set on which it does not is at the centre."""
    if function is None:
        return False
    attempt, inside = argument.attempt, function.confined(argument.known)

    def marked(parts: tuple[Any, ...]) -> tuple[Any, ...]:
        strict = (part.strict and attempt.prove(inside.holds(Sign(part.weight, POSITIVE))).proved for part in parts)
        return tuple(replace(part, strict=own) for part, own in zip(parts, strict, strict=True))

    function = replace(
        function, means=marked(function.means), products=marked(function.products), rest=marked(function.rest)
    )
    if not attempt.shows(function.falls(argument.known)):
        return False
    still = Argument(attempt, function.stationary(argument.known))
    return pin_each(still, function.coordinates) and argument.take(replace(function, then=still.steps))


def linearised(known: LimitSet, block: Sequence[Symbol], point: Point) -> Rows:
    return mapped(plain, mapped(substitution(point), jacobian_rows([known.rates[z] for z in block], block)))


def linear_functions(known: LimitSet, block: Sequence[Symbol], point: Point) -> Iterator[Lyapunov]:
    """Shuai and van den Driessche's function [ShuaiDriessche2013], for the linearisation at a point.

    Its weights cancel every column but one. That has the sign of R₀ − 1, and needs no square root as Perron's would.
    """
    rows = linearised(known, block, point)
    if any(is_undefined(entry) for row in rows for entry in row):
        return
    short = [_shortfall(known, known.rates[z], row, block) for z, row in zip(block, rows, strict=True)]
    fed = [sum(not m.is_Symbol for m in terms_of(known, known.rates[z])) for z in block]
    for pivot in sorted(range(len(block)), key=lambda i: -fed[i])[:MOST_PIVOTS]:
        weights = null_vector(tuple(zip(*rows, strict=True)), pivot)
        terms, x = tuple(map(Linear, block, weights)), block[pivot]
        slack = Rest(-Add(*(weight * row[pivot] for weight, row in zip(weights, rows, strict=True))), x)
        apart = (Rest(weight, part) for weight, own in zip(weights, short, strict=True) for part in own.values())
        yield Lyapunov(terms, rest=(slack, *apart))
        if sum(map(bool, short)) > 1:  # what one state gains beyond its linearisation, another may lose
            sums = (Add(*(weight * own.get(z, 0) for weight, own in zip(weights, short, strict=True))) for z in block)
            yield Lyapunov(terms, rest=(slack, *(Rest(S.One, total) for total in sums if total != 0)))


def _shortfall(known: LimitSet, rate: Expr, row: Sequence[Expr], block: Sequence[Symbol]) -> dict[Symbol, Expr]:
    """By how much a rate is less than its linearisation, in parts that each have one of the states as a factor."""
    parts: dict[Symbol, Expr] = {}
    for m, coefficient in terms_of(known, Add(*map(Mul, row, block)) - rate).items():
        owner = next(z for own in (m.as_powers_dict(), known.free_in(m), block) for z in block if z in own)
        parts[owner] = parts.get(owner, S.Zero) + coefficient * m
    return parts


def diagonal_function(known: LimitSet, core: Sequence[Symbol]) -> Lyapunov | None:
    """One term for each coordinate, with weights that cancel the cross terms. What is left must be a sum of squares.

    It suits a model in which a total has replaced the susceptibles, so that waning immunity feeds nothing back.
    """
    infected = infected_of(known)
    divisors = known.free_in(*(m.as_numer_denom()[1] for z in core for m in terms_of(known, known.rates[z])))
    over = next((z for z in core if z in divisors and z not in infected), S.One)
    terms: dict[Symbol, Quadratic | Integral] = {}
    multiples = {}
    for z in core:
        if is_zero(substitute(known.rates[z], {z: S.Zero})):
            slopes = (factored(derivative(known.rates[z], other)) for other in core if other != z)
            scale = next((own.as_independent(z, as_Add=False)[1] for own in slopes if own != 0), z)
            scale = scale if known.free_in(scale) == {z} else z
            felt = (
                m.as_independent(z, as_Add=False)[1]
                for own in core
                if own != z
                for m in terms_of(known, known.rates[own])
            )
            level = scale if scale in felt else z  # the others feel the incidence, or the state itself
            terms[z], multiples[z] = Integral(z, S.One, level, scale), scale / known.at_centre(scale)
        else:
            terms[z] = Integral(z, S.One, z, z) if z == over else Quadratic(z, S.One, over)
    if any(known.centre[z] == 0 for z in core) or multiples.keys().isdisjoint(infected):
        return None

    def curvature(z: Symbol, other: Symbol) -> Expr:
        slope, rate = terms[z].gradient(known)[z], known.rate(z, multiples.get(z, S.One))
        return plain(factored(known.at_centre(derivative(slope, z) * derivative(rate, other))))

    order = sorted(core, key=lambda z: (z not in multiples, z not in infected))
    rows = tuple(tuple(curvature(z, other) for other in order) for z in order)
    weights, rest = balancing_weights(rows), []
    gaps = [z - known.centre[z] for z in order]
    for i in (
        i for i, weight in enumerate(weights) if weight is None
    ):  # it drives the others, and they do not drive it
        if rows[0][i] == 0 or rows[0][0] == 0 or rows[i][i] == 0:
            return None
        weights[i] = rows[0][i] ** 2 / (rows[0][0] * rows[i][i])
        rest.append(Rest(-rows[0][0] / 2, (gaps[0] + gaps[i] * rows[0][i] / rows[0][0]) ** 2, strict=False))
    function = Lyapunov(
        tuple(replace(terms[z], weight=weight) for z, weight in zip(order, weights, strict=True)),
        tuple(multiples.items()),
        rest=tuple(rest),
        barriers=tuple(z for z, term in terms.items() if isinstance(term, Integral) and z not in known.positive),
    )
    left, products = -function.derivative(known) - Add(*(part.weight * part.value for part in rest)), []
    for z in sorted(core, key=lambda z: (isinstance(terms[z], Integral), z == over)):
        gap, without = z - known.centre[z], substitute(left, {z: known.centre[z]})
        weight, left = factored((left - without) / gap**2), without
        if not is_undefined(substitute(weight, {z: known.centre[z]})):
            products.append(Product(weight, z, z, z, weight != 0))
        elif known.free_in(weight) == {z}:
            products.append(Product(S.One, z, z, factored(weight * gap), True))
        else:
            return None
    return replace(function, products=tuple(products))
