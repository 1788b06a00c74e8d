import mpmath
import pytest
import sympy
from mpmath import mpf

from numeric import NumericError, Outcome, limit

S, I, R, x, y, beta = sympy.symbols("S I R x y beta")
Q = sympy.Rational
# R₀ = 10β. Above 1, the endemic point is S = 1/β, I = 1 − 1/(10β).
SIS = {S: 1 - beta * S * I - S / 10, I: beta * S * I - I}
DISEASE_FREE, ENDEMIC = {S: 10, I: 0}, {S: Q(10, 3), I: Q(2, 3)}
CLOSED = {S: -S * I / 2000 + R / 30, I: S * I / 2000 - I / 10, R: I / 10 - R / 30}


def assert_limit(result, digits=8, **expected):
    assert (result.outcome, result.settled, result.digits) == (Outcome.SETTLED, True, digits)
    for name, value in expected.items():
        assert abs(result.values[name] - value) <= result.errors[name] <= (abs(value) or 1000) / mpf(10) ** digits


def sis(rate, **options):
    return limit(SIS, **{"initial": {S: 5, I: 1}, "parameters": {beta: rate}} | options)


@pytest.mark.parametrize("order", ["0.06", "0.2", "0.5", "0.8", "0.99", "1", {S: "0.9", I: "0.6"}], ids=str)
def test_each_side_of_the_threshold(order):
    above = sis("0.3", order=order, equilibria=[DISEASE_FREE, ENDEMIC])
    assert_limit(above, S=mpf(10) / 3, I=mpf(2) / 3)
    below = sis("0.05", order=order, equilibria=[DISEASE_FREE, ENDEMIC])
    assert_limit(below, S=10, I=0)
    assert (above.match, below.match, below.values[I]) == (1, 0, 0)


@pytest.mark.parametrize("order", ["0.5", "1"])
def test_the_slow_approach_at_the_threshold(order):
    assert_limit(sis("0.1", order=order), S=10, I=0)


@pytest.mark.parametrize("derivative", ["caputo-fabrizio", "atangana-baleanu"])
def test_nonsingular_kernels(derivative):
    result = sis("0.3", order="0.7", derivative=derivative)
    assert_limit(result, S=mpf(10) / 3, I=mpf(2) / 3)
    assert "jumps" in result.notes[0]


@pytest.mark.parametrize(("order", "digits"), [("1", 8), ("0.7", 8), ("0.7", 12), ("1", 20)])
def test_a_closed_population_keeps_its_total(order, digits):
    result = limit(CLOSED, initial={S: 990, I: 10, R: 0}, order=order, digits=digits)
    assert_limit(result, digits, S=200, I=200, R=600)


def test_the_final_size_of_an_epidemic():
    equations = {S: -S * I / 2000, I: S * I / 2000 - I / 10, R: I / 10}
    survivors = -200 * mpmath.lambertw(-mpf(990) / 200 * mpmath.exp(-5)).real
    assert_limit(limit(equations, initial={S: 990, I: 10, R: 0}), S=survivors, I=0, R=1000 - survivors)


def test_a_pause_between_waves_is_not_a_limit():
    equations = {S: (1 - S) / 1000 - S * I / 2, I: S * I / 2 - I / 5 - I / 1000}
    assert_limit(limit(equations, initial={S: "0.99", I: "0.01"}), S=mpf("0.402"), I=mpf("0.598") / 201)


def test_a_tiny_seed_beside_an_unstable_point_still_takes_off():
    assert_limit(sis("0.3", initial={S: 10, I: "1e-40"}), S=mpf(10) / 3, I=mpf(2) / 3)


def test_a_slow_drift_is_followed_to_its_end():
    assert_limit(limit({x: 1 - x, y: (2 - y) / 10**11}, initial={x: 0, y: 1}), x=1, y=2)


def test_without_infection_the_limit_is_disease_free_above_the_threshold():
    result = sis("0.3", initial={S: 5, I: 0}, order="0.8", equilibria=[ENDEMIC, DISEASE_FREE])
    assert (result.match, result.values[I], result.errors[I]) == (1, 0, 0)


def test_a_start_at_an_equilibrium():
    result = sis("0.3", initial=ENDEMIC, equilibria=[{"S": "3.333333333333"}])
    assert (result.outcome, result.reached, result.match) == (Outcome.SETTLED, 0, 0)


def test_the_basin_decides_between_two_stable_points():
    ends = [limit({y: y * (1 - y) * (y - Q(1, 3))}, initial={y: start}, order="0.9") for start in ("0.33", "0.34")]
    assert_limit(ends[0], y=0)
    assert_limit(ends[1], y=1)


def test_rounding_does_not_pick_a_winner_from_a_symmetric_start():
    result = limit({x: x * (1 - x - 2 * y), y: y * (1 - y - 2 * x)}, initial={x: "0.1", y: "0.1"})
    assert result.outcome is Outcome.SENSITIVE or abs(result.values[x] - mpf(1) / 3) < 1e-8


def test_a_spiral_is_stable_only_below_order_one():
    spiral, start = {x: x / 10 - y, y: x + y / 10}, {x: 1, y: 0}
    assert_limit(limit(spiral, initial=start, order="0.8", nonnegative=False), x=0, y=0)
    assert limit(spiral, initial=start, nonnegative=False).outcome is Outcome.OVERFLOWED


@pytest.mark.parametrize(
    ("equations", "outcome", "words"),
    [
        ({x: x - x * y, y: x * y - y}, Outcome.DID_NOT_SETTLE, "did not settle by t"),
        ({x: -x, y: -1 - y}, Outcome.LEFT_ORTHANT, "y left the non-negative orthant at t ≈ 0.693147"),
        ({x: x**2, y: -y}, Outcome.BLEW_UP, "x blew up at t ≈ 0.5."),
        ({x: x, y: -y}, Outcome.OVERFLOWED, "x grew beyond"),
        ({x: Q(1, 10**20), y: -y}, Outcome.DID_NOT_SETTLE, "did not settle"),
    ],
)
def test_no_limit_is_an_outcome_with_advice(equations, outcome, words):
    result = limit(equations, initial={x: 2, y: 1}, max_steps=300, equilibria=[{x: 1, y: 1}])
    assert (result.outcome, result.settled, result.match, dict(result.values)) == (outcome, False, None, {})
    assert words in result.message and outcome.advice in result.message
    with pytest.raises(NumericError, match="no limit"):
        result.evaluate(x)


def test_a_match_must_be_close_and_unique():
    assert sis("0.3", equilibria=[{S: "3.3333"}, DISEASE_FREE, {}]).match is None
    assert sis("0.3", equilibria=[{S: Q(10, 3)}, {I: Q(2, 3)}]).match is None
    assert sis("0.3", equilibria=[DISEASE_FREE, ENDEMIC, ENDEMIC]).match == 1


def test_a_formula_at_the_limit():
    incidence = sis("0.3", order="0.8").evaluate(beta * S * I)
    assert abs(incidence.value - mpf(2) / 3) <= incidence.error < 1e-7


def test_results_repeat():
    assert sis("0.3", order="0.7") == sis("0.3", order="0.7")


def test_the_table_shows_only_confirmed_digits():
    assert "<td>S</td><td>3.3333333</td>" in sis("0.3")._repr_html_()


@pytest.mark.parametrize("equilibria", [ENDEMIC, 3, [{R: 1}], [{S: beta}]])
def test_bad_equilibria_are_refused(equilibria):
    with pytest.raises(NumericError, match="equilibria"):
        sis("0.3", equilibria=equilibria)
