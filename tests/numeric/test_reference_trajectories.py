"""The reference values come from closed forms, or from two other solvers; each entry's `how` says which."""

import json
from pathlib import Path

import mpmath
import pytest
import sympy

from numeric import Outcome, solve

REFERENCES = json.loads(Path(__file__).with_name("trajectories.json").read_text(encoding="utf-8"))
S, E, I, T, t, u, v, x, y = sympy.symbols("S E I T t u v x y")
Q, gamma = sympy.Rational, sympy.gamma
INFECTION = Q("0.97") * Q("0.75") * S * I / 10**6
EQUATIONS = {
    "seit": {
        S: 50000 - Q("0.08") * S - INFECTION,
        E: INFECTION - Q("0.45") * E,
        I: Q("0.4") * E - Q("0.253") * I,
        T: Q("0.2") * I + Q("0.03") * S - Q("0.05") * T,
    },
    "relaxation": {y: -y},
    "stiff": {u: -10000 * u + 9999 * v, v: -v},
    "diethelm": {
        y: 40320 / gamma(Q(17, 2)) * t ** Q(15, 2)
        - 3 * gamma(Q(21, 4)) / gamma(Q(19, 4)) * t ** Q(15, 4)
        + Q(9, 4) * gamma(Q(3, 2))
        + (Q(3, 2) * t ** Q(1, 4) - t**4) ** 3
        - y ** Q(3, 2)
    },
    "spiral": {x: x / 10 - y, y: x + y / 10},
    "multi": {x: y - x, y: x / 2 - 2 * y},
}


def solved(reference, digits):
    return solve(
        EQUATIONS[reference["name"].split("_")[0]],
        initial=reference["initial"],
        order=reference["order"],
        until=reference["t"],
        digits=digits,
        time=t,
    )


@pytest.mark.parametrize("reference", REFERENCES, ids=lambda reference: reference["name"])
@pytest.mark.parametrize("digits", [3, 10, 12, 30])
def test_every_digit_asked_for_is_right(reference, digits):
    solution = solved(reference, digits)
    assert (solution.outcome, solution.digits) == (Outcome.REACHED, digits)
    for name, text in reference["values"].items():
        expected = mpmath.mpf(text)
        error = abs(solution.final[name] - expected)
        assert error <= abs(expected) / 10**digits
        assert error <= solution.errors[name] + abs(expected) / 10**39


def test_an_earlier_time_needs_no_second_solve():
    named = {reference["name"]: reference for reference in REFERENCES}
    solution = solved(named["seit_s0.8_t1e12"], 10)
    for earlier in (named["seit_s0.8_t10"], named["seit_s0.8_t200"]):
        snapshot = solution.at(earlier["t"])
        assert snapshot.digits >= 9
        for name, text in earlier["values"].items():
            assert abs(snapshot[name] - mpmath.mpf(text)) <= snapshot.errors[name]


def test_steps_grow_with_the_logarithm_of_time():
    far = next(reference for reference in REFERENCES if reference["t"] == "1e12")
    assert solved(far, 10).steps < 45
