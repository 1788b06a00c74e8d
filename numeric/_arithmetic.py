"""The two kinds of array that the one algorithm runs over.

Both are NumPy arrays: of float64, or of python-flint's `arb` numbers. A matrix that is used many times is first
`pack`ed, so that its products run in BLAS or in FLINT. Balls serve only as fast floats: every product drops the radii,
which would otherwise grow through the recurrences.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import flint
import mpmath
import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Packed: TypeAlias = Any
Scalar: TypeAlias = Any

# The lock lies beside the precision that it guards, so that `symbolic` can take the same one without importing this.
PRECISION_LOCK = vars(flint).setdefault("_precision_lock", threading.RLock())
if hasattr(os, "register_at_fork"):
    # A child would inherit the lock without the thread that holds it.
    os.register_at_fork(
        before=PRECISION_LOCK.acquire, after_in_parent=PRECISION_LOCK.release, after_in_child=PRECISION_LOCK.release
    )

_midpoints = np.frompyfunc(lambda x: arb(x).mid(), 1, 1)


def ball(value: Fraction) -> arb:
    """A ratio at FLINT's current precision."""
    return arb(value.numerator) / value.denominator


@dataclass(frozen=True)
class Arithmetic:
    """Float64 arithmetic, and the interface that `Multiprecision` shares."""

    bits: int = 53
    dtype = np.dtype(float)  # type: np.dtype[Any]

    @property
    def epsilon(self) -> float:
        return 2.0 ** (1 - self.bits)

    @property
    def table_bits(self) -> int:
        """The accuracy of the kernel's tables. They need not match the guard bits of a higher precision."""
        return max(53, self.bits - 16)

    @contextmanager
    def active(self, extra: int = 0) -> Iterator[None]:
        """Set FLINT's precision, which is global, for the length of a `with` block. Other threads wait meanwhile."""
        with PRECISION_LOCK:
            before, flint.ctx.prec = flint.ctx.prec, self.bits + extra
            try:
                yield
            finally:
                flint.ctx.prec = before

    def number(self, value: Fraction) -> Scalar:
        return value.numerator / value.denominator

    def numbers(self, values: Iterable[Fraction]) -> Array:
        return np.array([self.number(value) for value in values], self.dtype)

    def array(self, values: Any) -> Array:
        """Convert floats or balls to this arithmetic."""
        return np.asarray(values, float)

    def rounded(self, matrix: arb_mat) -> Array:
        """Convert a matrix that was computed with guard bits."""
        return np.fromiter(map(float, matrix.entries()), float).reshape(matrix.nrows(), matrix.ncols())

    def pack(self, matrix: Array) -> Packed:
        return np.ascontiguousarray(matrix, float)

    def dot(self, left: Array | Packed, right: Array | Packed) -> Array:
        return left.dot(right)

    def mpf(self, value: Scalar) -> mpmath.mpf:
        return mpmath.mp.make_mpf(mpmath.libmp.from_float(float(value)))


@dataclass(frozen=True)
class Multiprecision(Arithmetic):
    """Arithmetic on `arb` midpoints of any length."""

    dtype = np.dtype(object)

    def number(self, value: Fraction) -> Scalar:
        return ball(value).mid()

    def array(self, values: Any) -> Array:
        return _midpoints(np.asarray(values, object))

    def rounded(self, matrix: arb_mat) -> Array:
        with self.active():
            return unpack((matrix * 1).mid())

    def pack(self, matrix: Array) -> Packed:
        return arb_mat(*matrix.shape, matrix.ravel().tolist()).mid()

    def dot(self, left: Array | Packed, right: Array | Packed) -> Array:
        left, right = (self.pack(side) if isinstance(side, np.ndarray) else side for side in (left, right))
        return unpack((left * right).mid())

    def mpf(self, value: Scalar) -> mpmath.mpf:
        mantissa, exponent = arb(value).mid().man_exp()
        return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def unpack(matrix: arb_mat) -> Array:
    shape = matrix.nrows(), matrix.ncols()
    return np.fromiter(matrix.entries(), object, shape[0] * shape[1]).reshape(shape)


def floats(values: Array) -> Array:
    return np.asarray(values, float)


FLOAT64 = Arithmetic()
