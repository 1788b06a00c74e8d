"""Rewrites an expression in a paper's own abbreviations, where that makes it shorter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice

from sympy import Add, Expr, Mul, S, Symbol

from symbolic._algebra.expressions import derivative, in_order, rebuild, substitute, symbols_of
from symbolic._algebra.polynomials import factored
from symbolic._algebra.signs import NEGATIVE, ZERO, Shape
from symbolic._deciding.conditions import Sign
from symbolic._deciding.purifying import plain_sums

MOST_SIZE = 600
MOST_FORMS = 7
MOST_TERMS_TO_GROUP = 30
WORK = 120_000


@lru_cache(maxsize=20_000)
def size(expr: Expr) -> int:
    """About how many names and numbers it takes to write."""
    return sum(map(size, expr.args)) if expr.args else int(expr != -1)


def _named(expr: Expr, abbreviations: Mapping[Symbol, Expr]) -> Expr:
    """Replaces what stands there outright, as a whole or as some terms of a sum."""
    names = {meaning: symbol for symbol, meaning in reversed(abbreviations.items()) if size(meaning) > 1}
    longest_first = sorted((meaning for meaning in names if meaning.is_Add), key=size, reverse=True)
    sums = [(frozenset((sign * meaning).args), sign * names[meaning]) for meaning in longest_first for sign in (1, -1)]
    done: dict[Expr, Expr] = {}

    def name(part: Expr) -> Expr:
        if part in names or not part.args:
            return names.get(part, part)
        if part not in done:
            args, found = list(part.args), []
            for terms, named in sums if part.is_Add else ():
                if terms.issubset(args):
                    args = [arg for arg in args if arg not in terms]
                    found.append(named)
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


def _upright(expr: Expr, shape: Shape) -> Expr:
    """Turns −(ε − 1) into 1 − ε."""
    factors = []
    for base, power in (factor.as_base_exp() for factor in Mul.make_args(expr)):
        turned = base.is_Add and power.is_Integer and shape.signs(base) == NEGATIVE
        factors += [S.NegativeOne**power, (-base) ** power] if turned else [base**power]
    return Mul(*factors)


def _grouped(expr: Expr) -> Expr:
    """Takes out of a long sum the symbol that most of its terms share, and factors both parts."""
    if expr.is_Mul:
        return Mul(*map(_grouped, expr.args))
    if not expr.is_Add or not 3 < len(expr.args) <= MOST_TERMS_TO_GROUP:
        return expr
    counts = Counter(s for term in expr.args for s in in_order(f for f in term.as_powers_dict() if f.is_Symbol))
    if not counts or (common := counts.most_common(1)[0])[1] < 2:
        return expr
    sharing = Add(*(term for term in expr.args if common[0] in term.as_powers_dict()))
    parts = (factored(part, work=WORK) for part in (sharing, expr - sharing))
    return expr if sharing == expr else Add(*map(_grouped, parts))


def abbreviated(expr: Expr, abbreviations: Mapping[Symbol, Expr], shape: Shape) -> Expr:
    if size(expr) > MOST_SIZE:
        return _named(expr, abbreviations)
    forms = [expr]
    for symbol, meaning in abbreviations.items():
        if symbols_of(meaning) <= symbols_of(expr) and size(meaning) <= min(2 * size(expr), MOST_SIZE // 6):
            forms += [substitute(expr, inversion) for inversion in islice(_inversions(symbol, meaning), 2)]
    options = [expr]
    for form in forms[:MOST_FORMS]:
        sums = set(plain_sums([Sign(form, ZERO)], shape.ranges))
        options += [factored(form, whole=whole, work=WORK) for whole in (sums, ())]
    options = sorted(dict.fromkeys(options), key=size)
    options += map(_grouped, options[:2])
    return min((_named(_upright(option, shape), abbreviations) for option in options), key=size)
