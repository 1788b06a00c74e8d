from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

from numeric import NumericError, solve

t, x, y, k = sympy.symbols("t x y k")
Q = sympy.Rational
GOOD = {"initial": {y: 1}, "order": "0.8", "until": 1}


@pytest.mark.parametrize(
    "tenth", ["0.1", " 1/10", "1e-1", 0.1, np.float64(0.1), Fraction(1, 10), Decimal("0.1"), Q(1, 10), sympy.Float(0.1)]
)
def test_a_decimal_keeps_all_its_digits(tenth):
    solution = solve({y: -k * y}, initial={"y": tenth}, until=tenth, parameters={"k": tenth}, digits=25)
    assert abs(solution.final["y"] - mpmath.exp(-mpmath.mpf("0.01")) / 10) < 1e-26


def test_floats_in_the_equations_are_decimals_too():
    solution = solve({y: -0.1 * y}, initial={y: 1}, until=1, digits=25)
    assert abs(solution.final[y] - mpmath.exp(-mpmath.mpf("0.1"))) < 1e-25


def test_exact_constants(mittag_leffler):
    rate = Q(1, 20) ** Q(4, 5)
    solution = solve({y: -rate * y}, initial={y: sympy.pi}, order=1 / sympy.sqrt(2), until=sympy.E**4, digits=20)
    order = 1 / mpmath.sqrt(2)
    expected = mpmath.pi * mittag_leffler(order, -(mpmath.mpf("0.05") ** mpmath.mpf("0.8")) * mpmath.exp(4 * order))
    assert abs(solution.final[y] - expected) < 1e-20


@pytest.mark.parametrize("name", ["lambda", "I", "y0", "c0", "exp", "a b", "<b>&"])
def test_any_name_is_only_a_name(name):
    state = sympy.Symbol(name, positive=True)
    solution = solve({state: -sympy.exp(state)}, initial={name: 1}, until=1)
    assert abs(solution.final[state] + mpmath.log(1 + mpmath.exp(-1))) < 1e-10
    assert list(solution.final) == [state]


def test_the_table_escapes_names_and_shows_confirmed_digits():
    state = sympy.Symbol("<b>&")
    table = solve({state: -state}, initial={state: 1}, until=1, digits=6)._repr_html_()
    assert "<td>&lt;b&gt;&amp;</td><td>1.0</td><td>0.367879</td>" in table and "<b>" not in table


@pytest.mark.parametrize("digits", [10, 20])
def test_no_history_is_left_from_the_last_run(digits):
    def first():
        return dict(solve({y: -(y**2)}, initial={y: 1}, order="0.7", until=50, digits=digits).final)

    before = first()
    solve({y: 1 - sympy.Abs(y)}, initial={y: -1}, order="0.7", until=900, digits=digits)
    assert first() == before


def test_global_precision_is_neither_used_nor_changed():
    before = flint.ctx.prec
    with mpmath.workdps(5):
        solution = solve({y: -y}, initial={y: 1}, until=1, digits=30)
        value = solution.final[y]
        assert (mpmath.mp.dps, flint.ctx.prec) == (5, before)
    assert abs(value - mpmath.exp(-1)) < 1e-30


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": "1.2"}, r"order must lie in \(0, 1\]; got '1.2'"),
        ({"order": 0}, r"order must lie in \(0, 1\]"),
        ({"order": "1e-9"}, "too small"),
        ({"order": {}}, "order has no value for y"),
        ({"order": True}, r"order must be a finite real number.*\(bool\)"),
        ({"derivative": "ordinary"}, "has order 1"),
        ({"derivative": "riemann"}, "must be one of"),
        ({"normalisation": 2}, "takes no normalisation"),
        ({"derivative": "atangana-baleanu", "normalisation": 0}, "must be positive"),
        ({"until": 0}, "until must be positive"),
        ({"until": "1e999"}, "until must be positive"),
        ({"until": "1/0"}, "until must be a finite"),
        ({"until": float("inf")}, "until must be a finite"),
        ({"until": sympy.oo}, "until must be a finite"),
        ({"digits": 101}, "from 1 to 100"),
        ({"digits": 2.5}, "integer"),
        ({"max_steps": 0}, "max_steps"),
        ({"initial": {}}, "no value for y"),
        ({"initial": [1]}, "must map states"),
        ({"initial": {y: 1, x: 1}}, "not a state"),
        ({"initial": {y: 1, "y": 2}}, "twice"),
        ({"initial": {y: "2*3"}}, r"initial\[y\] must be a finite real number"),
        ({"initial": {y: sympy.I}}, "finite real"),
        ({"initial": {y: "1e-200"}}, "rescale"),
        ({"parameters": {y: 1}}, "names a state"),
        ({"time": y}, "both a state and the time"),
        ({"time": "t"}, "SymPy symbols"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(NumericError, match=message):
        solve({y: -y}, **GOOD | change)


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ({}, "must map each state"),
        ({"y": -y}, "SymPy symbols"),
        ({y: "-y"}, "never parsed"),
        ({y: -k * t * y}, "no value for k, t"),
        ({y: sympy.Function("f")(y)}, r"cannot evaluate f\(y\)"),
        ({y: sympy.I * y}, "not a finite real number"),
        ({y: sympy.sqrt(y - 2)}, "not real and finite at the initial values"),
        ({y: -sympy.Symbol("y", positive=True)}, "second symbol named y"),
    ],
)
def test_bad_equations_are_explained(equations, message):
    with pytest.raises(NumericError, match=message):
        solve(equations, **GOOD)


def test_a_time_outside_the_solution_is_refused():
    with pytest.raises(NumericError, match="from 0 to 1"):
        solve({y: -y}, **GOOD).at("1.01")
