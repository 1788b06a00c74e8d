from fractions import Fraction

import mpmath
import sympy
from hypothesis import given
from hypothesis import strategies as st

from numeric import limit, solve

S, I, R, x, y, a, b, c = sympy.symbols("S I R x y a b c")
orders = st.sampled_from(["0.3", "0.5", "0.65", "0.8", "0.95", "1"])


def hundredths(low, high):
    return st.integers(low, high).map(lambda n: Fraction(n, 100))


def real(ratio):
    return mpmath.mpf(ratio.numerator) / ratio.denominator


@given(
    orders,
    st.sampled_from(["caputo", "caputo-fabrizio", "atangana-baleanu"]),
    st.tuples(hundredths(1, 100), hundredths(1, 100), hundredths(0, 100)),
    hundredths(1, 99),
    st.integers(1, 5000),
)
def test_a_conserved_total_stays_conserved(order, derivative, rates, infected, until):
    solution = solve(
        {S: c * R - a * S * I, I: a * S * I - b * I, R: b * I - c * R},
        initial={S: 1 - infected, I: infected, R: 0},
        order=order,
        derivative=derivative,
        until=until,
        parameters=dict(zip((a, b, c), rates, strict=True)),
    )
    assert abs(sum(solution.final.values()) - 1) <= sum(solution.errors.values()) < 1e-9


@given(orders, hundredths(-150, 50), hundredths(0, 150), hundredths(1, 1500), hundredths(1, 100), st.integers(1, 15))
def test_reported_digits_are_right(mittag_leffler, order, growth, turn, until, share, digits):
    solution = solve(
        {x: a * x - b * y, y: b * x + a * y},
        initial={x: 1, y: 0},
        order=order,
        until=until,
        digits=digits,
        parameters={a: growth, b: turn},
    )
    for time in (until, until * share):
        exact = mittag_leffler(order, mpmath.mpc(real(growth), real(turn)) * real(time) ** mpmath.mpf(order))
        snapshot = solution.at(time)
        for state, value in ((x, exact.real), (y, exact.imag)):
            error = abs(snapshot[state] - value)
            assert error <= snapshot.errors[state]
            assert not snapshot.digits or error <= abs(value) / 10**snapshot.digits


@given(orders, hundredths(1, 300), hundredths(5, 100), hundredths(1, 50), hundredths(1, 99))
def test_the_limit_is_the_equilibrium_that_the_threshold_picks(order, contact, recovery, death, infected):
    ratio = contact / (recovery + death)
    points = [{S: 1, I: 0}, {S: 1 / ratio, I: death * (ratio - 1) / contact}]
    result = limit(
        {S: c - a * S * I - c * S, I: a * S * I - (b + c) * I},
        initial={S: 1 - infected, I: infected},
        order=order,
        parameters={a: contact, b: recovery, c: death},
        equilibria=points,
    )
    assert result.match == int(ratio > 1)
    for state, value in points[result.match].items():
        assert abs(result.values[state] - real(Fraction(value))) <= result.errors[state]
