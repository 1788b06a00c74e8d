"""The caller's arguments, checked and put in the form y = y₀ + a·f(t, y) + b·Iᵝf.

| derivative of order α | a | b | β |
|---|---|---|---|
| ordinary, Caputo | 0 | 1 | α |
| Caputo–Fabrizio | (1 − α)/M | α/M | 1 |
| Atangana–Baleanu | (1 − α)/M | α/M | α |
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import sympy

from numeric._arithmetic import FLOAT64, Arithmetic, Array
from numeric._errors import NumericError
from numeric._exact import Number, exact, fraction, without_floats
from numeric._field import Field, Values, bind
from numeric._formulas import Formulas, compile_formulas

Name: TypeAlias = Any
"""A SymPy symbol, or its name."""

DERIVATIVES = ("caputo", "ordinary", "caputo-fabrizio", "atangana-baleanu")
_SMALLEST_START, _LARGEST_START = Fraction(1, 10**140), 10**100
_LOWEST_ORDER = Fraction(1, 1000)


class Operator(NamedTuple):
    """The β, a and b of one state's equation."""

    order: Fraction
    instant: Fraction
    weight: Fraction


@dataclass(frozen=True)
class Problem:
    states: tuple[sympy.Symbol, ...]
    initial: dict[sympy.Symbol, Fraction]
    moving: tuple[sympy.Symbol, ...]
    """The states that are integrated, with equal operators side by side. The rest keep their initial values."""
    groups: tuple[tuple[slice, Operator], ...]
    formulas: Formulas
    values: Values
    """The parameters, and the states that do not move."""
    time: sympy.Symbol | None

    @cached_property
    def lowest_order(self) -> Fraction:
        return min(operator.order for _, operator in self.groups)

    @cached_property
    def instantaneous(self) -> bool:
        """Whether some a is not zero, so that the states can jump at t = 0."""
        return any(operator.instant for _, operator in self.groups)

    def column(self, part: Literal["instant", "weight"]) -> Array:
        """The a or the b of each moving state."""
        return np.array([[float(getattr(op, part))] for rows, op in self.groups for _ in range(rows.start, rows.stop)])

    @cached_property
    def autonomous(self) -> bool:
        return self.time not in self.formulas.symbols

    def field(self, arithmetic: Arithmetic = FLOAT64, jitter: bool = False) -> Field:
        return bind(self.formulas, self.values, arithmetic, jitter)

    @cached_property
    def grading(self) -> Fraction:
        """The γ for which the solution is, as nearly as can be, a power series in t^γ at the start."""
        orders = [operator.order for _, operator in self.groups] + ([] if self.autonomous else [Fraction(1)])
        common = Fraction(math.gcd(*(x.numerator for x in orders)), math.lcm(*(x.denominator for x in orders)))
        return common if 5 * common >= min(orders) else min(orders)


def pose(
    equations: Mapping[sympy.Symbol, Any],
    initial: Mapping[Name, Number],
    order: Number | Mapping[Name, Number],
    time: sympy.Symbol | None,
    derivative: str,
    normalisation: Number | Mapping[Name, Number],
    parameters: Mapping[Name, Number] | None,
) -> Problem:
    if not isinstance(equations, Mapping) or not equations:
        raise NumericError(f"equations must map each state's symbol to its right-hand side; got {equations!r}")
    states = tuple(equations)
    for symbol in states if time is None else (*states, time):
        if not isinstance(symbol, sympy.Symbol):
            raise NumericError(f"states and time must be SymPy symbols; got {symbol!r} ({type(symbol).__name__})")
    if time in states:
        raise NumericError(f"{time} is both a state and the time")
    if len({state.name for state in states}) < len(states):
        raise NumericError(f"two states share a name: {_listed(states)}")
    rates = {state: expression(rate, f"the right-hand side of {state.name}") for state, rate in equations.items()}
    start = _per_state(initial, states, "initial")
    ratios = {state: fraction(value, f"initial[{state.name}]") for state, value in start.items()}
    for state, ratio in ratios.items():
        if ratio and not _SMALLEST_START <= abs(ratio) <= _LARGEST_START:
            raise NumericError(f"initial[{state.name}] must be 0, or from 1e-140 to 1e100 in size; rescale the model")
    operators = _operators(states, order, derivative, normalisation)

    def posed(moving: tuple[sympy.Symbol, ...], values: Values) -> Problem:
        groups, first = [], 0
        for operator, members in groupby(moving, operators.__getitem__):
            groups.append((slice(first, first := first + len(list(members))), operator))
        formulas = compile_formulas(tuple(rates[state] for state in moving), moving, time)
        return Problem(states, ratios, moving, tuple(groups), formulas, values, time)

    ordered = tuple(sorted(states, key=operators.__getitem__))
    symbols = compile_formulas(tuple(rates[state] for state in ordered), ordered, time).symbols
    values = _parameters(parameters, symbols, (*states, time))
    problem = posed(ordered, values)
    still = _still_states(problem, rates, start)
    if not still:
        return problem
    return posed(tuple(x for x in ordered if x not in still), values + tuple(still.items()))


def expression(value: Any, name: str) -> sympy.Expr:
    if isinstance(value, sympy.Expr):
        return value
    try:
        return exact(value, name)
    except NumericError:
        raise NumericError(
            f"{name} must be a SymPy expression (text is never parsed); got {value!r} ({type(value).__name__})"
        ) from None


def by_symbol(given: Mapping[Name, Number], symbols: Iterable[sympy.Symbol], name: str) -> dict[sympy.Symbol, Number]:
    """Key a mapping by the states' own symbols, whether it uses those or their names."""
    if not isinstance(given, Mapping):
        raise NumericError(f"{name} must map states to numbers; got {given!r} ({type(given).__name__})")
    known = {symbol.name: symbol for symbol in symbols}
    keyed = {}
    for key, value in given.items():
        symbol = known.get(getattr(key, "name", key))
        if symbol is None:
            raise NumericError(f"{name} names {key!r}, which is not a state; the states are {', '.join(known)}")
        if symbol in keyed:
            raise NumericError(f"{name} gives {symbol} twice")
        keyed[symbol] = value
    return keyed


def _per_state(given: Mapping[Name, Number], states: tuple[sympy.Symbol, ...], name: str) -> dict[sympy.Symbol, Number]:
    keyed = by_symbol(given, states, name)
    if len(keyed) < len(states):
        raise NumericError(f"{name} has no value for {_listed(set(states) - set(keyed))}")
    return keyed


def _operators(
    states: tuple[sympy.Symbol, ...], order: Any, derivative: str, normalisation: Any
) -> dict[sympy.Symbol, Operator]:
    if derivative not in DERIVATIVES:
        raise NumericError(f"derivative must be one of {', '.join(map(repr, DERIVATIVES))}; got {derivative!r}")

    def operator(given_order: Number, given_scale: Number) -> Operator:
        alpha, scale = fraction(given_order, "order"), fraction(given_scale, "normalisation")
        if not 0 < alpha <= 1:
            raise NumericError(f"order must lie in (0, 1]; got {given_order!r}")
        if alpha < _LOWEST_ORDER:
            raise NumericError(f"an order below 0.001 is too small to integrate; got {given_order!r}")
        if derivative == "ordinary" and alpha != 1:
            raise NumericError(f"an ordinary derivative has order 1; got {given_order!r}")
        if derivative in ("ordinary", "caputo"):
            if scale != 1:
                raise NumericError(f"a {derivative} derivative takes no normalisation; got {given_scale!r}")
            return Operator(alpha, Fraction(0), scale)
        if not 1e-50 < scale < 1e50:
            raise NumericError(f"normalisation must be positive, from 1e-50 to 1e50; got {given_scale!r}")
        return Operator(Fraction(1) if derivative == "caputo-fabrizio" else alpha, (1 - alpha) / scale, alpha / scale)

    if not isinstance(order, Mapping) and not isinstance(normalisation, Mapping):
        return dict.fromkeys(states, operator(order, normalisation))
    orders, scales = (
        _per_state(given, states, name) if isinstance(given, Mapping) else dict.fromkeys(states, given)
        for given, name in ((order, "order"), (normalisation, "normalisation"))
    )
    return {state: operator(orders[state], scales[state]) for state in states}


def _parameters(
    given: Mapping[Name, Number] | None, used: frozenset[sympy.Symbol], variables: tuple[sympy.Symbol | None, ...]
) -> Values:
    if not isinstance(given, Mapping | None):
        raise NumericError(f"parameters must map symbols to numbers; got {given!r} ({type(given).__name__})")
    named = {str(getattr(key, "name", key)): (key, value) for key, value in (given or {}).items()}
    if len(named) < len(given or {}):
        raise NumericError("parameters gives one name twice")
    taken = {symbol.name for symbol in variables if symbol is not None}
    if clashes := taken & named.keys():
        raise NumericError(f"parameters names a state or the time: {_listed(clashes)}")
    needed = {symbol.name: symbol for symbol in used.difference(variables)}
    if twins := taken & needed.keys():
        raise NumericError(f"the equations use a second symbol named {_listed(twins)}, with other assumptions")
    if missing := needed.keys() - named.keys():
        raise NumericError(f"no value for {_listed(missing)}: give it in parameters=, or name the time with time=")
    # Unused parameters are kept, for formulas that are evaluated along the solution.
    spare = [sympy.Symbol(name) for name in named.keys() - needed.keys()]
    symbols = sorted([*used.difference(variables), *spare], key=lambda symbol: symbol.name)
    return tuple((symbol, exact(named[symbol.name][1], f"parameters[{symbol.name}]")) for symbol in symbols)


def _still_states(
    problem: Problem, rates: dict[sympy.Symbol, sympy.Expr], start: dict[sympy.Symbol, Number]
) -> dict[sympy.Symbol, sympy.Expr]:
    """The largest set of states whose rates vanish identically while they all keep their initial values.

    Integrating these would let rounding seed an epidemic from no infection, or push a solution off an unstable point.
    """
    field, times = problem.field(), np.zeros(1)
    point = FLOAT64.numbers(problem.initial[state] for state in problem.moving)[:, None]
    with np.errstate(all="ignore"):
        (values, jacobian), size = field.linearised(times, point), field.magnitude(times, point)
        changing = np.abs(values) > 1e-10 * (size + np.abs(jacobian[..., 0]).dot(np.abs(point)))
    if problem.autonomous and not np.isfinite(size).all():
        raise NumericError("the right-hand sides are not real and finite at the initial values")
    resting = (state for state, changes in zip(problem.moving, changing[:, 0].tolist(), strict=True) if not changes)
    still = {state: exact(start[state], f"initial[{state.name}]") for state in resting}
    while still:
        held = dict(problem.values) | still
        kept = {state: x for state, x in still.items() if _vanishes(without_floats(rates[state]).xreplace(held))}
        if len(kept) == len(still):
            break
        still = kept
    return still


def _vanishes(rate: sympy.Expr) -> bool:
    if rate.is_Atom:
        return rate == 0
    if rate.is_number:
        return rate.is_finite is True and rate.is_real is True and fraction(rate, "a rate") == 0
    # One exact point rules out nearly every rate, at a fraction of the cost of expanding it.
    symbols = sorted(rate.free_symbols, key=str)
    sample = rate.xreplace({x: sympy.Rational(2 * i + 3, 7 * i + 11) for i, x in enumerate(symbols)})
    return not (sample.is_Rational and sample != 0) and sympy.expand(rate.as_numer_denom()[0]) == 0


def _listed(items: Iterable[object]) -> str:
    return ", ".join(sorted(map(str, items)))
