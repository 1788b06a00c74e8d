"""Puts derived formulas into the form that a person would write."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from sympy import Add, Expr, Mul, S

from symbolic._algebra.expressions import in_order, rebuild
from symbolic._algebra.quotients import factored
from symbolic._algebra.signs import NEGATIVE, POSITIVE, ZERO, Shape
from symbolic._kernel.conditions import Sign
from symbolic._search.relaxations import plain_sums

MOST_SIZE = 600
MOST_TERMS_TO_GROUP = 30
SMALL = 30
WORK = 120_000


@lru_cache(maxsize=20_000)
def size(expr: Expr) -> int:
    """About how many names and numbers it takes to write."""
    return sum(map(size, expr.args)) if expr.args else int(expr != -1)


def upright(expr: Expr, shape: Shape) -> Expr:
    """Turns −(ε − 1) into 1 − ε."""
    factors = []
    for factor in Mul.make_args(expr):
        base, power = factor.as_base_exp()
        turned = (
            base.is_Add
            and power.is_Integer
            and (shape.signs(base) == NEGATIVE or all(t.could_extract_minus_sign() for t in base.args))
        )
        factors += [S.NegativeOne**power, (-base) ** power] if turned else [factor]
    return expr if len(factors) == len(Mul.make_args(expr)) else Mul(*factors)


def grouped(expr: Expr, depth: int = 4) -> Expr:
    """Takes out of a long sum the symbol that most of its terms share, and factors both parts."""
    if expr.is_Mul:
        return rebuild(expr, [grouped(factor, depth) for factor in expr.args])
    if not depth or not expr.is_Add or not 3 < len(expr.args) <= MOST_TERMS_TO_GROUP:
        return expr
    counts = Counter(s for term in expr.args for s in in_order(f for f in term.as_powers_dict() if f.is_Symbol))
    if not counts or (common := counts.most_common(1)[0])[1] < 2:
        return expr
    sharing = Add(*(term for term in expr.args if common[0] in term.as_powers_dict()))
    parts = (factored(part, work=WORK) for part in (sharing, expr - sharing))
    return expr if sharing == expr else Add(*(grouped(part, depth - 1) for part in parts))


def factorings(expr: Expr, shape: Shape) -> list[Expr]:
    """With its sums of rates kept whole, and if that leaves it short enough, with them opened too."""
    sums = set(plain_sums([Sign(expr, ZERO)], shape.ranges))
    coarse = factored(expr, whole=sums, work=WORK)
    return [coarse, factored(expr, work=WORK)] if sums and size(coarse) < MOST_SIZE // 4 else [coarse]


def tidy(expr: Expr, shape: Shape) -> Expr:
    """An equal expression that is no longer: small sums are simplified, and the whole is factored if that helps."""
    done: dict[Expr, Expr] = {}

    def inside(part: Expr) -> Expr:
        if part.args and part not in done:
            whole = rebuild(part, list(map(inside, part.args)))
            nested = whole.is_Add and size(whole) <= SMALL and any(f.is_Add for term in whole.args for f in term.args)
            done[part] = upright(min(whole, factored(whole, work=WORK), key=size) if nested else whole, shape)
        return done.get(part, part)

    if size(expr) > MOST_SIZE:
        return expr
    expr = inside(expr)
    return upright(min(expr, *factorings(expr, shape), key=size), shape)


def sign_bearer(expr: Expr, shape: Shape) -> Expr:
    """An expression with the same sign, less the factors whose sign is known."""
    product = upright(min(factorings(expr, shape), key=size), shape)
    known = {POSITIVE: S.One, NEGATIVE: S.NegativeOne}
    return tidy(Mul(*(known.get(shape.signs(factor), factor) for factor in Mul.make_args(product))), shape)
