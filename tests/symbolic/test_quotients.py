"""Arithmetic on factored quotients, against SymPy's field of rational functions."""

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from symbolic._algebra.polynomials import Ratio
from symbolic._algebra.quotients import Atoms, factored, is_zero, lowest_terms, substituted
from symbolic._errors import UndefinedError

SYMBOLS = a, b, c = sympy.symbols("a b c")
FIELD = sympy.field(SYMBOLS, sympy.QQ)[0]
LONG = sympy.expand((a + b + c + 1) ** 4 - a * b)
EXPRS = st.recursive(
    st.sampled_from([a, b, c, a + b, a - b, a**2 - b**2, 2 * a + 2 * b, a * c + 1, sympy.Rational(-3, 2), LONG]),
    lambda parts: (
        st.builds(sympy.Add, parts, parts, parts)
        | st.builds(sympy.Mul, parts, parts)
        | st.builds(sympy.Pow, parts, st.sampled_from([-2, -1, 2]))
    ),
    max_leaves=6,
)


def in_field(expr):
    assume(not expr.has(sympy.zoo, sympy.nan))
    try:
        return FIELD.from_expr(expr)
    except (ZeroDivisionError, ValueError):
        return assume(False)


@settings(max_examples=60, deadline=None)
@given(EXPRS)
def test_a_quotient_has_the_value_of_its_expression_and_is_in_lowest_terms(expr):
    expected = in_field(expr)
    atoms = Atoms([a, b, c], work=10**9)
    found = atoms.product(atoms.read(expr))
    assert not FIELD.from_expr(found) - expected
    assert FIELD.from_expr(sympy.denom(found)).numer.monic() == expected.denom.monic()


@settings(max_examples=40, deadline=None)
@given(EXPRS)
def test_a_ratio_is_put_for_a_variable(expr):
    in_field(expr)
    expected = in_field(expr.xreplace({a: (b - 2 * a) / (c + 3)}))
    atoms = Atoms([a, b, c], work=10**9)
    ring, (x, y, z) = atoms.ring, atoms.ring.variables
    found = substituted(ring, lowest_terms(ring, atoms.read(expr)), 0, Ratio(y - 2 * x, z + 3))
    assert not FIELD.from_expr(atoms.product(found)) - expected


def test_a_long_sum_cancels_with_a_denominator():
    whole = sympy.expand(LONG * (a + b) ** 2)
    assert factored(whole / (a + b) ** 3 + 1 / (a + b), work=10**7) == (LONG + 1) / (a + b)
    assert is_zero(c * whole / (a + b) ** 2 - c * LONG)
    assert not is_zero(c * whole / (a + b) - c * LONG)


def test_a_hidden_zero_is_no_denominator():
    with pytest.raises(UndefinedError):
        Atoms([a, b]).read(a / ((a + b) * (a - b) - a**2 + b**2))
