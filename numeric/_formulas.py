"""SymPy expressions compiled to a matrix of constants times a vector of terms.

Each expression is split into Σ constant × term. Only the nonlinear terms and their derivatives become functions, so a
mass-action model costs a few array products and one matrix product. Constants stay exact until a precision is chosen.
The functions are closures, so no source is generated and no text of the caller's can be run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from flint import arb

from numeric._errors import NumericError
from numeric._exact import without_floats


# SymPy's own Abs, Max and Pow differentiate into complex parts, or into 0/0 at zero.
class _Larger(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        first = _Step(self.args[0] - self.args[1])
        return first if argindex == 1 else 1 - first


class _Step(sympy.Function):
    pass


class _Power(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        base, exponent = self.args
        return exponent * _Power(base, exponent - 1) if argindex == 1 else self * sympy.log(base)


_ball_max = np.frompyfunc(lambda a, b: arb(a).max(arb(b)), 2, 1)
_SMOOTH = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh)
_FUNCTIONS: dict[type, Callable[..., Any]] = {function: getattr(np, function.__name__) for function in _SMOOTH} | {
    _Larger: lambda a, b: _ball_max(a, b) if (a - b).dtype == object else np.maximum(a, b),
    _Step: lambda x: np.heaviside(x, 0.5),
    _Power: np.power,
}

Function = Callable[[tuple[Any, Any, Any]], Any]
"""Of the time, the states and the constants, each as a sequence."""


def _function(node: sympy.Expr) -> Function:
    if node.is_Symbol:
        kind, index = "tyc".index(node.name[0]), int(node.name[1:])
        return lambda values: values[kind][index]
    if node.is_Rational:
        number = node.p if node.is_Integer else node.p / node.q
        return lambda values: number
    if node.is_Pow:
        base, power = _function(node.base), abs(node.exp.p)
        whole = base if power == 1 else lambda values: _whole(base(values), power)
        return whole if node.exp.p > 0 else lambda values: 1 / whole(values)
    first, *others = parts = list(map(_function, node.args))
    if not (node.is_Add or node.is_Mul):
        outer = _FUNCTIONS[type(node)]
        return lambda values: outer(*[part(values) for part in parts])
    operation = add if node.is_Add else mul

    def combined(values: tuple[Any, Any, Any]) -> Any:
        result = first(values)
        for other in others:
            result = operation(result, other(values))
        return result

    return combined


def _whole(base: Any, power: int) -> Any:
    """A ball around zero has no power in python-flint, but it has products."""
    return reduce(np.multiply, [base] * power) if base.dtype == object else base**power


class Code:
    """Models that differ only in their constants share it."""

    def __init__(self, terms: tuple[sympy.Expr, ...], states: int) -> None:
        variables = [*(_placeholder("y", i) for i in range(states)), _placeholder("t", 0)]
        self.terms = list(map(_function, terms))
        """The nonlinear terms."""
        self.with_slopes: list[tuple[tuple[int, int], Function]] = []
        """Those and their derivatives, by term and by 0 or the variable's number. The time follows the states."""
        for row, (term, function) in enumerate(zip(terms, self.terms, strict=True), states):
            present = term.free_symbols
            slopes = (((row, i), _function(_slope(term, x))) for i, x in enumerate(variables, 1) if x in present)
            self.with_slopes += [((row, 0), function), *slopes]
        self.mass_action = all(part.is_Symbol for term in terms for part in sympy.Mul.make_args(term))
        self.whole_line = self.mass_action or not any(term.has(_Power, sympy.log) for term in terms)
        """Whether the terms have no root or logarithm."""


_code = lru_cache(maxsize=128)(Code)


@dataclass(frozen=True, eq=False)
class Formulas:
    """Compiled expressions. The terms are the states, then the nonlinear terms, then 1."""

    shape: tuple[int, int]
    """How many expressions, and how many terms."""
    coefficients: dict[tuple[int, int], sympy.Expr]
    constants: tuple[sympy.Expr, ...]
    """The constants inside the nonlinear terms."""
    code: Code
    symbols: frozenset[sympy.Symbol]
    smooth: bool


@lru_cache(maxsize=128)
def compile_formulas(
    expressions: tuple[sympy.Expr, ...], states: tuple[sympy.Symbol, ...], time: sympy.Symbol | None
) -> Formulas:
    """Compile expressions in the states and the time. Any other symbol is a constant, to be given later."""
    variables = {state: _placeholder("y", i) for i, state in enumerate(states)}
    if time is not None:
        variables[time] = _placeholder("t", 0)
    constants: dict[sympy.Expr, sympy.Symbol] = {}

    @cache
    def varies(node: sympy.Expr) -> bool:
        return node in variables or any(map(varies, node.args))

    def rebuild(node: sympy.Expr) -> sympy.Expr:
        if node in variables:
            return variables[node]
        if not varies(node):
            return constants.setdefault(node, _placeholder("c", len(constants)))
        if node.is_Add or node.is_Mul:
            # Constants are gathered, so that they are combined exactly and rounded once.
            fixed = [part for part in node.args if not varies(part)]
            parts = [part for part in node.args if varies(part)] + ([node.func(*fixed)] if fixed else [])
            return node.func(*map(rebuild, parts))
        if node.is_Pow:
            if node.exp.is_Integer and abs(node.exp) < 1000:
                return rebuild(node.base) ** node.exp
            return _Power(rebuild(node.base), rebuild(node.exp))
        if node.func in _SMOOTH:
            return node.func(rebuild(node.args[0]), evaluate=False)
        if node.func is sympy.Abs:
            return _Larger(inner := rebuild(node.args[0]), -inner)
        if node.func in (sympy.Max, sympy.Min):
            sign = 1 if node.func is sympy.Max else -1
            # A varying argument goes first, so that every comparison is between arrays.
            return sign * reduce(_Larger, [sign * rebuild(part) for part in sorted(node.args, key=varies)[::-1]])
        names = ", ".join(function.__name__ for function in _SMOOTH)
        raise NumericError(f"cannot evaluate {node}: use arithmetic, powers, Abs, Max, Min, {names}")

    def split(node: sympy.Expr, factor: sympy.Expr) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
        if not varies(node):
            yield factor * node, sympy.S.One
        elif node.is_Add:
            for part in node.args:
                yield from split(part, factor)
        elif node.is_Mul:
            moving = [part for part in node.args if varies(part)]
            fixed = [part for part in (factor, *node.args) if part is not sympy.S.One and not varies(part)]
            factor = reduce(mul, fixed) if fixed else factor
            # The factors that are left are already in SymPy's order.
            yield from split(moving[0], factor) if len(moving) == 1 else [(factor, sympy.Mul(*moving, evaluate=False))]
        else:
            yield factor, node

    columns = {state: i for i, state in enumerate(states)}
    coefficients: dict[tuple[int, int], sympy.Expr] = {}
    for row, expression in enumerate(expressions):
        for factor, term in split(without_floats(expression), sympy.S.One):
            place = row, -1 if term is sympy.S.One else columns.setdefault(term, len(columns))
            coefficients[place] = coefficients[place] + factor if place in coefficients else factor
    nonlinear = tuple(rebuild(term) for term in list(columns)[len(states) :])
    return Formulas(
        (len(expressions), len(columns) + 1),
        coefficients,
        tuple(constants),
        _code(nonlinear, len(states)),
        symbols=frozenset().union(*(expression.free_symbols for expression in expressions)),
        smooth=not any(term.has(_Larger) for term in nonlinear),
    )


def _slope(node: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """The derivative. Skipping the parts without x makes it many times faster than `diff` on long sums."""
    if node == x:
        return sympy.S.One
    places = [i for i, part in enumerate(node.args) if x in part.free_symbols]
    if node.is_Add:
        return sympy.Add(*(_slope(node.args[i], x) for i in places))
    if node.is_Mul:
        return sympy.Add(*(sympy.Mul(*node.args[:i], _slope(node.args[i], x), *node.args[i + 1 :]) for i in places))
    if node.is_Pow:
        return node.exp * node.base ** (node.exp - 1) * _slope(node.base, x)
    return sympy.Add(*(node.fdiff(i + 1) * _slope(node.args[i], x) for i in places))


@lru_cache(maxsize=4096)
def _placeholder(kind: str, index: int) -> sympy.Symbol:
    return sympy.Symbol(f"{kind}{index}")
