"""SymPy expressions compiled to a matrix of constants times a vector of terms.

Each expression is split into Σ constant × term. Only the nonlinear terms and their derivatives are lambdified, so a
mass-action model costs a few array products and one matrix product. Constants stay exact until a precision is chosen.
Every symbol and constant is replaced by one of our own first, so no text of the caller's reaches `lambdify`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy
from flint import arb
from sympy.printing.lambdarepr import LambdaPrinter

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
_NAMESPACE = {function.__name__: getattr(np, function.__name__) for function in _SMOOTH} | {
    "_Larger": lambda a, b: _ball_max(a, b) if (a - b).dtype == object else np.maximum(a, b),
    "_Step": lambda x: np.heaviside(x, 0.5),
    "_Power": np.power,
    # A ball around zero has no power in python-flint, but it has products.
    "_Whole": lambda x, n: reduce(np.multiply, [x] * n) if x.dtype == object else x**n,
}


class _Printer(LambdaPrinter):
    """Prints each function by its bare name, for `_NAMESPACE` to supply."""

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, sympy.Function):
            return f"{type(expr).__name__}({', '.join(map(self._print, expr.args))})"
        if isinstance(expr, sympy.Pow) and expr.exp.is_Integer and expr.exp > 1:
            return f"_Whole({self._print(expr.base)}, {expr.exp})"
        return super()._print(expr, **options)


@dataclass(frozen=True, eq=False)
class Formulas:
    """Compiled expressions. The terms are the states, then the nonlinear terms, then 1."""

    shape: tuple[int, int]
    """How many expressions, and how many terms."""
    coefficients: dict[tuple[int, int], sympy.Expr]
    constants: tuple[sympy.Expr, ...]
    """The constants inside the nonlinear terms."""
    terms: Callable[..., list[Any]]
    """The nonlinear terms, from the time, the states and `constants`."""
    slopes: Callable[..., list[Any]]
    """Their derivatives, from the same arguments."""
    slope_places: tuple[tuple[int, int], ...]
    """The term and the variable of each derivative. The time follows the states."""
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
            factor = sympy.Mul(factor, *(part for part in node.args if part not in moving))
            yield from split(moving[0], factor) if len(moving) == 1 else [(factor, sympy.Mul(*moving))]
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
        *_lambdified(nonlinear, len(states), len(constants)),
        symbols=frozenset().union(*(expression.free_symbols for expression in expressions)),
        smooth=not any(term.has(_Larger) for term in nonlinear),
    )


@lru_cache(maxsize=128)
def _lambdified(
    terms: tuple[sympy.Expr, ...], states: int, constants: int
) -> tuple[Callable[..., list[Any]], Callable[..., list[Any]], tuple[tuple[int, int], ...]]:
    """Cached on the shape of the terms, which models that differ only in their constants share."""
    variables = [*(_placeholder("y", i) for i in range(states)), _placeholder("t", 0)]
    arguments = [variables[-1], variables[:-1], [_placeholder("c", i) for i in range(constants)]]
    slopes: dict[tuple[int, int], sympy.Expr] = {}
    for row, term in enumerate(terms, states):
        present = term.free_symbols
        slopes |= {(row, column): _slope(term, x) for column, x in enumerate(variables) if x in present}

    def function(entries: list[sympy.Expr]) -> Callable[..., list[Any]]:
        printer = _Printer({"order": "none"})
        return sympy.lambdify(arguments, entries, [_NAMESPACE], printer, use_imps=False, docstring_limit=0)

    return function(list(terms)), function(list(slopes.values())), tuple(slopes)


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
