import mpmath
import pytest
import sympy
from mpmath import mpf

from numeric import Outcome, solve

S, I, R, t, x, y, z = sympy.symbols("S I R t x y z")
Q = sympy.Rational


def assert_right(solution, digits, **expected):
    assert (solution.outcome, solution.digits) == (Outcome.REACHED, digits)
    for name, value in expected.items():
        assert abs(solution.final[name] - value) <= solution.errors[name] <= abs(value) / 10**digits


@pytest.mark.parametrize("order", ["0.01", "0.06", "0.125", "0.3", "0.5", "0.75", "0.9", "0.999999", "1"])
@pytest.mark.parametrize("digits", [10, 16])
def test_mittag_leffler_decay(order, digits, mittag_leffler):
    solution = solve({y: -y * Q(9, 10)}, initial={y: 3}, order=order, until=20, digits=digits)
    assert_right(solution, digits, y=3 * mittag_leffler(order, -mpf("0.9") * 20 ** mpf(order)))


def test_a_hundred_digits():
    solution = solve({y: -y}, initial={y: 1}, order="1/2", until=30, digits=100)
    assert solution.steps > 1
    with mpmath.workdps(130):
        assert_right(solution, 100, y=mpmath.exp(30) * mpmath.erfc(mpmath.sqrt(30)))


def test_fast_decay_does_not_overflow():
    solution = solve({y: -28 * y}, initial={y: 1}, order="0.5", until=1, digits=17)
    assert_right(solution, 17, y=mpmath.exp(784) * mpmath.erfc(28))
    assert mpmath.nstr(solution.final[y], 17) == "0.020136801964214277"


def test_a_small_order_takes_few_steps(mittag_leffler):
    solution = solve({y: -(1 - Q(1, 10**12)) * y}, initial={y: 1}, order="0.125", until=1)
    assert_right(solution, 10, y=mittag_leffler("0.125", mpf("1e-12") - 1))
    assert solution.steps < 30


@pytest.mark.parametrize("digits", [4, 8, 12, 16, 30])
def test_more_digits_never_give_a_worse_answer(digits):
    forcing = t ** Q(1, 10) / sympy.gamma(Q(11, 10))
    solution = solve({y: forcing}, initial={y: 0}, order="0.9", until="0.6", time=t, digits=digits)
    assert_right(solution, digits, y=mpf("0.6"))


def test_a_manufactured_nonlinear_system_with_two_orders():
    a, b = Q(2, 5), Q(9, 10)
    first, second = 1 + t**2, 2 - t
    equations = {
        x: 2 * t ** (2 - a) / sympy.gamma(3 - a) + x * y - first * second,
        y: -(t ** (1 - b)) / sympy.gamma(2 - b) + sympy.exp(-y) - sympy.exp(-second) + sympy.log(x / first),
    }
    solution = solve(equations, initial={x: 1, y: 2}, order={x: a, "y": b}, until="1.5", time=t)
    assert_right(solution, 10, x=mpf("3.25"), y=mpf("0.5"))


def test_one_state_may_be_ordinary_beside_a_fractional_one():
    solution = solve({x: -x, y: x}, initial={x: 1, y: 0}, order={x: "0.5", y: 1}, until=4)
    decayed = mpmath.exp(4) * mpmath.erfc(2)
    assert_right(solution, 10, x=decayed, y=decayed - 1 + 4 / mpmath.sqrt(mpmath.pi))


@pytest.mark.parametrize("derivative", ["ordinary", "caputo", "caputo-fabrizio", "atangana-baleanu"])
def test_order_one_agrees_with_mpmath(derivative):
    with mpmath.workdps(26):
        expected = mpmath.odefun(lambda _, u: [-u[0] * u[1], u[0] * u[1] - u[1] / 4], 0, [1, mpf(1) / 16])(3)
    equations = {S: -S * I, I: S * I - I / 4}
    solution = solve(equations, initial={S: 1, I: "1/16"}, until=3, digits=20, derivative=derivative)
    assert max(abs(solution.final[S] - expected[0]), abs(solution.final[I] - expected[1])) < 1e-21
    assert solution.jump is None and not solution.notes


@pytest.mark.parametrize("derivative", ["caputo-fabrizio", "atangana-baleanu"])
@pytest.mark.parametrize("digits", [10, 20])
def test_nonsingular_kernels_match_their_laplace_transforms(derivative, digits, mittag_leffler):
    # For Dy = −ky, y = M/(M + k(1 − α)) · E_β(−αk·t^β/(M + k(1 − α))), with β = 1 for Caputo–Fabrizio.
    alpha, scale = mpf("0.7"), mpf("1.2")
    beta = 1 if derivative == "caputo-fabrizio" else alpha
    total = scale + 2 * (1 - alpha)
    solution = solve(
        {y: -2 * y}, initial={y: 1}, order="0.7", until=9, derivative=derivative, normalisation="1.2", digits=digits
    )
    assert_right(solution, digits, y=scale / total * mittag_leffler(beta, -2 * alpha * mpf(9) ** beta / total))
    assert solution.at(0)[y] == 1
    assert abs(solution.jump[y] - scale / total) <= solution.jump.errors[y] < 1e-9
    assert "jumps at t = 0" in solution.notes[0]


def test_there_is_no_jump_where_the_rates_start_at_zero():
    solution = solve({y: t}, initial={y: 1}, order="0.5", until=2, time=t, derivative="caputo-fabrizio")
    assert_right(solution, 10, y=3)
    assert solution.jump is None


def test_the_jump_stays_on_the_branch_of_the_initial_value():
    # y = 1/100 + 2y(1 − y) has a small negative root too, which Newton's method alone would find.
    solution = solve({y: 4 * y * (1 - y)}, initial={y: "0.01"}, order="0.5", until=1, derivative="caputo-fabrizio")
    assert abs(solution.jump[y] - (1 + mpmath.sqrt(mpf("1.08"))) / 4) < 1e-10


def test_robertsons_stiff_reactions():
    # The problem's published reference values at t = 10¹¹.
    equations = {x: -x / 25 + 10**4 * y * z, y: x / 25 - 10**4 * y * z - 3 * 10**7 * y**2, z: 3 * 10**7 * y**2}
    solution = solve(equations, initial={x: 1, y: 0, z: 0}, until="1e11")
    assert solution.digits == 10
    assert abs(solution.final[x] / mpf("2.083340149701255e-8") - 1) < 1e-9
    assert abs(solution.final[y] / mpf("8.333360770334713e-14") - 1) < 1e-9


@pytest.mark.parametrize("order", ["0.3", "0.7", "1"])
@pytest.mark.parametrize("corner", ["1/3", "0.5", "0.50001", "0.0001"])
def test_a_kink_in_time(order, corner):
    solution = solve({y: sympy.Max(0, t - Q(corner))}, initial={y: 0}, order=order, until=1, time=t)
    assert_right(solution, 10, y=(1 - mpf(corner)) ** (1 + mpf(order)) / mpmath.gamma(2 + mpf(order)))


@pytest.mark.parametrize("digits", [10, 18])
def test_kinks_in_a_state(digits):
    # x falls at the rate 1 until it is 1, at t = 2. y is −1 + 2e^(−t) until it is 0, at t = ln 2.
    equations = {x: -sympy.Min(1, x, 5), y: -1 - sympy.Abs(y)}
    solution = solve(equations, initial={x: 3, y: 1}, until=3, digits=digits)
    assert_right(solution, digits, x=mpmath.exp(-1), y=1 - mpmath.exp(3) / 2)


def test_a_deep_trough_keeps_its_relative_accuracy():
    solution = solve({I: (t - 20) * I, R: I - R}, initial={I: 1, R: 10**6}, until=40, time=t, digits=8)
    assert_right(solution, 8, I=1)
    bottom = solution.at(20)
    assert abs(bottom[I] - mpmath.exp(-200)) <= bottom.errors[I] < mpmath.exp(-200) * 1e-6


def test_a_long_chain_from_zero():
    chain = sympy.symbols("c:24")
    equations = {state: (chain[k - 1] if k else 0) - state for k, state in enumerate(chain)}
    solution = solve(equations, initial={state: int(state == chain[0]) for state in chain}, until=16, digits=6)
    assert_right(solution, 6, **{f"c{k}": mpmath.exp(-16) * mpf(16) ** k / mpmath.factorial(k) for k in range(24)})
