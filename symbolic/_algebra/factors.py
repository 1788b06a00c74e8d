"""Factors a polynomial that is linear in none of its variables."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import field
from functools import lru_cache, reduce
from typing import Any

from flint import fmpq_poly
from flint.utils.flint_exceptions import DomainError

from symbolic._records import record

SHORT = 30


@record
class _Key:
    size: int
    degrees: tuple[int, ...]
    polynomial: Any = field(hash=False)


def irreducible_factors(polynomial: Any) -> list[tuple[Any, int]]:
    """With their multiplicities. The lemmas of one theorem share their long polynomials, so those are remembered."""
    if len(polynomial) <= SHORT:
        return polynomial.factor()[1]
    return _of_long(_Key(len(polynomial), tuple(map(int, polynomial.degrees())), polynomial))


@lru_cache(maxsize=64)
def _of_long(key: _Key) -> list[tuple[Any, int]]:
    """If it is irreducible in x at some point, only what its coefficients in x share can split off.

    That is so for most, and FLINT is slow to find it out.
    """
    polynomial = rest = key.polynomial
    with suppress(DomainError):
        return [(part, 2 * times) for part, times in irreducible_factors(polynomial.sqrt())]
    degree, x = min((degree, x) for x, degree in enumerate(key.degrees) if degree)
    coefficients = []
    while not rest.is_zero():
        coefficients.append(rest.subs({x: 0}))
        rest = rest.derivative(x) / len(coefficients)
    point = [(17 * i * i + 5) % 101 + 2 for i in range(len(key.degrees))]
    image = fmpq_poly([coefficient(*point) for coefficient in coefficients])
    if [(part.degree(), times) for part, times in image.factor()[1]] != [(degree, 1)]:
        return polynomial.factor()[1]
    common = reduce(lambda left, right: left if left.is_one() else left.gcd(right), sorted(coefficients, key=len))
    return [*common.factor()[1], (polynomial / common, 1)]
