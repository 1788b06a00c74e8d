"""Rewrites an expression in a paper's own abbreviations, where that makes it shorter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

from sympy import Add, Expr, S, Symbol

from symbolic._algebra.expressions import derivative, in_order, rebuild, substitute, symbols_of
from symbolic._algebra.polynomials import factored

MOST_SIZE = 600


@lru_cache(maxsize=20_000)
def size(expr: Expr) -> int:
    """About how many names and numbers it takes to write."""
    return sum(map(size, expr.args)) if expr.args else int(expr != -1)


def _named(expr: Expr, abbreviations: Mapping[Symbol, Expr]) -> Expr:
    """Replaces what stands there outright, as a whole or as some terms of a sum."""
    names = {meaning: symbol for symbol, meaning in reversed(abbreviations.items()) if size(meaning) > 1}
    sums = sorted((meaning for meaning in names if meaning.is_Add), key=size, reverse=True)
    done: dict[Expr, Expr] = {}

    def name(part: Expr) -> Expr:
        if part in names or not part.args:
            return names.get(part, part)
        if part not in done:
            args, found = list(part.args), []
            for meaning in sums if part.is_Add else ():
                for sign in (1, -1):
                    if all(sign * term in args for term in meaning.args):
                        args = [arg for arg in args if sign * arg not in meaning.args]
                        found.append(sign * names[meaning])
            done[part] = Add(*found, *map(name, args)) if found else rebuild(part, list(map(name, args)))
        return done[part]

    return name(expr)


def _inversions(symbol: Symbol, meaning: Expr) -> Iterator[dict[Symbol, Expr]]:
    """Ways to write a symbol in an abbreviation through the abbreviation: β = R₀·γ/S₀."""
    if meaning.is_Pow and meaning.exp == S.Half:
        symbol, meaning = symbol**2, meaning.base
    for inner in in_order(symbols_of(meaning)) if not meaning.is_Add else ():
        slope = derivative(meaning, inner)
        if inner not in symbols_of(slope):
            yield {inner: (symbol - substitute(meaning, {inner: S.Zero})) / slope}


def abbreviated(expr: Expr, abbreviations: Mapping[Symbol, Expr]) -> Expr:
    if size(expr) > MOST_SIZE:
        return _named(expr, abbreviations)
    options = [expr, factored(expr)]
    for symbol, meaning in abbreviations.items():
        if symbols_of(meaning) <= symbols_of(expr) and size(meaning) <= 2 * size(expr):
            options += [factored(substitute(expr, inversion)) for inversion in list(_inversions(symbol, meaning))[:3]]
    return min((_named(option, abbreviations) for option in options), key=size)
