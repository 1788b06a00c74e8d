"""Values, formulas and peaks along a solution."""

import mpmath
import pytest
import sympy
from mpmath import mpf

from numeric import NumericError, solve

S, I, t, x, y, k = sympy.symbols("S I t x y k")


def covers(estimate, expected, digits):
    return abs(estimate.value - expected) <= estimate.error and estimate.digits >= digits


@pytest.fixture(scope="module")
def chain():
    """x = e^(−2t) and y = 2(e^(−t) − e^(−2t))."""
    return solve({x: -k * x, y: k * x - y}, initial={x: 1, y: 0}, until=10, parameters={k: 2, "c": 5}, time=t)


@pytest.mark.parametrize("time", ["1e-30", "1e-6", "0.3", "2.5", "7.77", "10"])
def test_values_between_the_steps(time):
    snapshot = solve({y: -y}, initial={y: 1}, order="0.5", until=10, digits=20).at(time)
    assert abs(snapshot[y] - mpmath.exp(mpf(time)) * mpmath.erfc(mpmath.sqrt(mpf(time)))) <= snapshot.errors[y]
    assert snapshot.digits == 20


def test_a_formula_of_states_parameters_and_time(chain):
    formula = sympy.Symbol("c", positive=True) * sympy.log(x) / t + sympy.Max(x, y) * k
    assert covers(chain.evaluate(formula, 2), -10 + 4 * (mpmath.exp(-2) - mpmath.exp(-4)), 9)
    assert covers(chain.evaluate(x + y / 2), mpmath.exp(-10), 8)


def test_cancellation_in_a_formula_costs_digits(chain):
    difference = chain.evaluate(x - sympy.exp(-2 * t), 1)
    assert covers(difference, 0, 0) and difference.digits == 0


def test_a_formula_must_be_defined(chain):
    with pytest.raises(NumericError, match="no value for S"):
        chain.evaluate(S * x)
    with pytest.raises(NumericError, match="not real and finite"):
        chain.evaluate(x / y, 0)
    with pytest.raises(NumericError, match="not real and finite"):
        chain.peak(sympy.sqrt(x - y))
    with pytest.raises(NumericError, match="never parsed"):
        chain.peak("x + y")


def test_the_peak_of_a_state(chain):
    peak = chain.peak(y)
    assert covers(peak.time, mpmath.log(2), 8) and covers(peak.height, 0.5, 10) and peak.interior


def test_the_peak_of_a_formula_with_time(chain):
    peak = chain.peak(t * x)
    assert covers(peak.time, 0.5, 8) and covers(peak.height, mpmath.exp(-1) / 2, 9)


def test_a_peak_at_a_kink(chain):
    peak = chain.peak(sympy.Min(x, y))
    assert covers(peak.time, mpmath.log(1.5), 8) and covers(peak.height, mpf(4) / 9, 8)


def test_a_greatest_value_at_either_end_is_not_interior(chain):
    start, end = chain.peak(x), chain.peak(-x)
    assert (start.time.value, start.height.value, start.interior) == (0, 1, False)
    assert (end.time.value, end.interior) == (10, False)


def test_the_height_of_an_epidemic():
    peak = solve({S: -S * I / 2000, I: S * I / 2000 - I / 10}, initial={S: 990, I: 10}, until=200, digits=20).peak(I)
    assert covers(peak.height, 800 - 200 * mpmath.log(mpf(990) / 200), 20)
    time = mpmath.quad(lambda s: 2000 / (s * (1000 - s + 200 * mpmath.log(s / 990))), [200, 900, 990])
    assert covers(peak.time, time, 12)


def test_a_fractional_peak():
    def exact(time):
        return mpmath.exp(time) * mpmath.erfc(mpmath.sqrt(time)) - mpmath.exp(4 * time) * mpmath.erfc(2 * time**0.5)

    time = mpmath.findroot(lambda time: mpmath.diff(exact, time), 0.3)
    peak = solve({x: -2 * x, y: x - y}, initial={x: 1, y: 0}, order="0.5", until=50).peak(y)
    assert covers(peak.time, time, 7) and covers(peak.height, exact(time), 10)


@pytest.mark.parametrize("until", [20, 300])
def test_equal_peaks_leave_the_time_unconfirmed(until):
    peak = solve({x: y, y: -x}, initial={x: 0, y: 1}, until=until).peak(x)
    assert covers(peak.height, 1, 0) and covers(peak.time, mpmath.pi / 2, 0) and peak.time.error > 6


def test_a_slightly_higher_later_wave_wins():
    growth = sympy.Rational(1, 10**6)
    peak = solve({x: growth * x + y, y: growth * y - x}, initial={x: 0, y: 1}, until=24).peak(x)
    assert covers(peak.time, 6.5 * mpmath.pi + mpmath.atan(mpf(10) ** -6), 8)


def test_a_plateau_has_a_height_but_no_time():
    peak = solve({y: 1 - y}, initial={y: 0}, until=500).peak(y)
    assert covers(peak.height, 1, 9) and covers(peak.time, 500, 0)
    assert (peak.time.digits, peak.interior) == (0, False)


def test_a_peak_where_nothing_moves():
    solution = solve({y: 0}, initial={y: 2}, until=3, time=t)
    assert covers(solution.peak(y * sympy.sin(t)).time, mpmath.pi / 2, 10)
    assert (solution.peak(y).height.value, solution.peak(y).time.digits) == (2, 0)
