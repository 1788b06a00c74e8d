from fractions import Fraction

import mpmath
import pytest
import sympy
from sympy import Eq, Rational, sqrt

from symbolic import Model, RealRoot, UndefinedError, enclose

x = sympy.Symbol("x")
CONSTANTS = Model({x: -x}, infected=[x]).where()


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sqrt(2) + sqrt(3), sqrt(5 + 2 * sqrt(6))),
        (RealRoot(-1, -1, -1, 1), (1 + sqrt(5)) / 2),
        (RealRoot(0, -1, -1, 0, 1) ** 3, RealRoot(0, -1, -1, 0, 1) + 1),
        (RealRoot(1, -sqrt(2), 0, 1) ** 4, 2),
    ],
)
def test_equal_algebraic_numbers_are_told_from_nearly_equal_ones(left, right):
    assert CONSTANTS.holds(Eq(left, right, evaluate=False)).proved
    assert CONSTANTS.holds(Eq(left, right + Rational(1, 10**400), evaluate=False)).refuted


def test_an_enclosure_holds_the_value():
    low, high = enclose(sympy.exp(x) * x ** Rational(4, 5), {x: "0.05"}, digits=40)
    with mpmath.workdps(200):
        value = mpmath.exp(mpmath.mpf(1) / 20) * (mpmath.mpf(1) / 20) ** (mpmath.mpf(4) / 5)
        assert low <= Fraction(mpmath.nstr(value, 190)) <= high
    assert high - low < 1e-40


@pytest.mark.parametrize("formula", [1 / (x - 1), sqrt(x - 2), sympy.log(x - 1), RealRoot(0, x, 0, 1)])
def test_what_is_not_real_has_no_value(formula):
    with pytest.raises(UndefinedError):
        enclose(formula, {x: 1})
