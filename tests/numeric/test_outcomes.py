"""Runs that do not end well say so, and never present a wrong number as confirmed."""

import mpmath
import pytest
import sympy

from numeric import NumericError, Outcome, solve

S, E, I, V, t, x, y, beta = sympy.symbols("S E I V t x y beta")
Q = sympy.Rational


@pytest.mark.parametrize(("rate", "start"), [(y**2, 1), (sympy.exp(y), 0)])
def test_a_blow_up_is_timed(rate, start):
    solution = solve({y: rate}, initial={y: start}, until=5)
    assert solution.outcome is Outcome.BLEW_UP
    assert abs(solution.reached - 1) < 1e-8
    assert solution.message.startswith("y blew up at t ≈ 1.0.")
    assert (solution.complete, solution.digits) == (False, 0)


def test_an_unfinished_solution_has_earlier_values_but_no_final_ones():
    solution = solve({y: y**2}, initial={y: 1}, until=5)
    assert abs(solution.at("0.75")[y] - 4) < 1e-9
    assert solution.at(solution.reached)[y] > 1e8
    for ask in (lambda: solution.final, lambda: solution.at(2), lambda: solution.peak(y), lambda: solution.evaluate(y)):
        with pytest.raises(NumericError, match="blew up"):
            ask()
    assert "blew up" in repr(solution) and "blew up" in solution._repr_html_()


def test_a_fractional_blow_up():
    assert solve({y: y**2}, initial={y: 1}, order="0.4", until=5).outcome is Outcome.BLEW_UP


def test_exponential_growth_is_not_called_a_blow_up():
    solution = solve({y: y}, initial={y: 1}, until=1000)
    assert solution.outcome is Outcome.OVERFLOWED
    assert 230 < solution.reached < 250


def test_a_singular_right_hand_side_stalls_where_it_is_met():
    solution = solve({y: -1 / y}, initial={y: 1}, until=1)
    assert solution.outcome is Outcome.STALLED
    assert abs(solution.reached - 0.5) < 1e-8


def test_a_jump_with_no_real_value_stalls_at_the_start():
    solution = solve({y: y**2}, initial={y: 1}, order="0.5", until=1, derivative="caputo-fabrizio")
    assert (solution.outcome, solution.reached, solution.jump) == (Outcome.STALLED, 0, None)
    assert "could not be continued" in solution._repr_html_()


def test_negative_values_stop_a_run_only_on_request():
    arguments = {"initial": {y: 1}, "until": 3}
    assert solve({y: -1 - y}, **arguments).outcome is Outcome.REACHED
    stopped = solve({y: -1 - y}, **arguments, nonnegative=True)
    assert stopped.outcome is Outcome.LEFT_ORTHANT
    assert "t ≈ 0.693147." in stopped.message


def test_work_is_bounded_by_steps():
    solution = solve({x: y, y: -x}, initial={x: 1, y: 0}, until=10**9, max_steps=50)
    assert solution.outcome is Outcome.OUT_OF_STEPS
    assert solution.steps <= 50 and "max_steps" in solution.message


@pytest.mark.parametrize("order", ["0.6", "1"])
def test_no_infection_stays_no_infection(order):
    equations = {S: 1 - beta * S * I - S / 10, E: beta * S * I - E, I: E - I / 5, V: 0}
    initial = {S: "3.3", E: 0, I: 0, V: "1/7"}
    solution = solve(equations, initial=initial, order=order, until="1e15", parameters={beta: 7})
    assert [solution.final[E], solution.final[I], solution.errors[I], solution.errors[V]] == [0, 0, 0, 0]
    assert abs(solution.final[V] * 7 - 1) < 1e-60
    assert abs(solution.final[S] - 10) < 1e-6


def test_a_start_at_an_unstable_equilibrium_stays_there():
    solution = solve({y: y**2 - 2}, initial={y: sympy.sqrt(2)}, until=1000, digits=50)
    assert (solution.outcome, solution.steps) == (Outcome.REACHED, 0)
    assert abs(solution.final[y] - mpmath.sqrt(2)) < 1e-60


@pytest.mark.parametrize("centre", [Q(1, 3), Q(1, 2)])
def test_growth_from_below_rounding_is_not_confirmed_away(centre):
    solution = solve({y: y * (1 - y) * (y - centre)}, initial={y: centre + Q(1, 10**60)}, until=2000)
    assert abs(solution.final[y] - 1) <= solution.errors[y]


def test_rounding_that_breaks_a_symmetry_is_not_confirmed():
    equations = {x: x * (1 - x - 2 * y), y: y * (1 - y - 2 * x)}
    solution = solve(equations, initial={x: "0.1", y: "0.1"}, until=1000, digits=6)
    assert abs(solution.final[x] - mpmath.mpf(1) / 3) <= solution.errors[x]
    total = solution.evaluate(x + y)
    assert abs(total.value - mpmath.mpf(2) / 3) <= total.error
    assert solution.at(10).digits == 6


def test_inputs_that_float64_cannot_tell_apart():
    solution = solve({x: -x, y: -y, S: x - y}, initial={x: "1.00000000000001", y: 1, S: 0}, until=1, digits=6)
    assert solution.digits == 6
    assert abs(solution.final[S] / ((1 - mpmath.exp(-1)) / 10**14) - 1) < 1e-6


def test_a_value_too_small_to_follow_has_an_error_and_no_digits():
    solution = solve({y: -y}, initial={y: 1}, until=1000)
    assert (solution.outcome, solution.digits, solution.complete) == (Outcome.IMPRECISE, 0, True)
    assert abs(solution.final[y] - mpmath.exp(-1000)) <= solution.errors[y] < 1e-149


def test_a_wave_after_too_deep_a_trough_is_not_missed_silently():
    assert solve({I: (t - 40) * I}, initial={I: 1}, until=80, time=t).outcome is Outcome.UNDERFLOWED


def test_every_unhappy_outcome_has_advice():
    assert {outcome for outcome in Outcome if not outcome.advice} == {Outcome.REACHED, Outcome.SETTLED}
