"""Numbers by state."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import mpmath
import sympy

from numeric._problem import Name


class StateValues(Mapping[Name, mpmath.mpf]):
    """A read-only mapping from the states' symbols, which also answers to their names."""

    def __init__(self, values: Mapping[sympy.Symbol, mpmath.mpf]) -> None:
        self._values = dict(values)
        self._named = {state.name: value for state, value in values.items()}

    def __getitem__(self, state: Name) -> mpmath.mpf:
        return self._named[getattr(state, "name", state)]

    def __iter__(self) -> Iterator[sympy.Symbol]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{name}: {mpmath.nstr(value, 15)}" for name, value in self._named.items()) + "}"


def confirmed_digits(value: mpmath.mpf, error: mpmath.mpf, most: int) -> int:
    """The largest d, up to `most`, for which error ≤ |value|·10⁻ᵈ."""
    if not error:
        return most
    ratio = abs(float(value)) / float(error)
    return min(most, math.floor(math.log10(min(ratio, 1e300)))) if ratio > 1 else 0
