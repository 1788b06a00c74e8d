"""The ring's short cuts, against FLINT's own factoring and gcd."""

from functools import reduce
from operator import mul

from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic._algebra.polynomials import Ring

COUNT = 4


def terms(low, high, degree):
    powers = st.tuples(*[st.integers(0, degree)] * COUNT)
    return st.dictionaries(powers, st.integers(-3, 3).filter(bool), min_size=low, max_size=high)


PARTS = st.lists(terms(1, 3, 1) | terms(4, 9, 2), min_size=1, max_size=3)


def product(ring, parts):
    return reduce(mul, (sum(c * ring.monomial(powers) for powers, c in part.items()) for part in parts))


def monic(polynomial):
    return str(polynomial / polynomial.leading_coefficient())


@settings(max_examples=150)
@given(PARTS, st.booleans())
def test_the_factors_are_the_irreducible_ones(parts, repeated):
    ring = Ring(COUNT)
    polynomial = product(ring, parts + parts[:1] * repeated)
    sign, factors = ring.factor(polynomial)
    assert sign * polynomial.leading_coefficient() > 0
    expected = sorted((monic(factor), times) for factor, times in polynomial.factor()[1])
    assert sorted((str(factor.polynomial), times) for factor, times in factors) == expected


@given(PARTS, st.integers(0, COUNT - 1))
def test_the_coefficients_add_up_to_the_polynomial(parts, variable):
    ring = Ring(COUNT)
    polynomial = product(ring, parts)
    coefficients = ring.coefficients(polynomial, variable)
    assert all(own.degrees()[variable] <= 0 for own in coefficients)
    assert sum(own * ring.variables[variable] ** power for power, own in enumerate(coefficients)) == polynomial
