"""Exact solutions that the integrator is held against."""

import os

import mpmath
import pytest

# The matrices are small, and BLAS threads that wait for a busy core slow them down many times over.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _precise_comparisons():
    with mpmath.workdps(70):
        yield


@pytest.fixture(scope="session")
def mittag_leffler():
    """E_α(z) by its power series, with enough digits to survive the cancellation."""

    def evaluate(order, z):
        order, z = mpmath.mpf(order), mpmath.mpmathify(z)
        with mpmath.workdps(mpmath.mp.dps + int(abs(z) ** (1 / order) / 2) + 10):
            total, k, term = 0, 0, 1
            while abs(term) > mpmath.eps or k < 5:
                term = z**k * mpmath.rgamma(order * k + 1)
                total, k = total + term, k + 1
            return total

    return evaluate
