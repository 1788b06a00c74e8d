"""The decision procedure, held against plain evaluation with SymPy's rationals."""

import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, Interval, Max, Min, Rational, exp, log, oo, sqrt

from symbolic import Model, Outcome

x, y, z, p, q, r, alpha, state = sympy.symbols("x y z p q r alpha state")
RANGES = {p: Interval(0, 1), q: Interval.Ropen(0, 1), z: Interval(0, oo), r: Interval(-oo, oo)}
MODEL = Model({state: -state}, infected=[state], parameters=[x, y, z, p, q, r], ranges=RANGES, order=alpha)
VALUES = {
    x: ["1/50", "1/3", "1/2", "1", "2", "3", "40"],
    y: ["1/70", "1/4", "1/2", "1", "2", "4", "90"],
    z: ["0", "1/9", "1", "2", "25"],
    p: ["0", "1/10", "1/2", "9/10", "1"],
    r: ["-30", "-2", "-1", "0", "1/2", "1", "9"],
}


def decide(claim, *given):
    return MODEL.where(*given).holds(claim)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (x + 1 / x >= 2, ()),
        (x + y / x + 1 / y >= 3, ()),
        (x**2 - x * y + y**2 > 0, ()),
        (x**4 - 4 * x + 4 > 0, ()),
        (sqrt(x * y) <= (x + y) / 2, ()),
        (p * (1 - p) <= Rational(1, 4), ()),
        (p * x + (1 - p) * y > 0, ()),
        (Max(x, y) >= Min(x, y), ()),
        (Abs(r - x) <= Abs(r) + x, ()),
        (x - 1 - log(x) >= 0, ()),
        (exp(r) >= 1 + r, ()),
        (q**alpha < 1, ()),
        (Eq(sympy.gamma(alpha + 2), alpha * (alpha + 1) * sympy.gamma(alpha)), ()),
        (Eq((x + 1) ** Rational(7, 4), x * (x + 1) ** Rational(3, 4) + (x + 1) ** Rational(3, 4)), ()),
        (Eq((x * y) ** alpha, x**alpha * y**alpha), ()),
        (Eq(sqrt(x**2 + 2 * x * y + y**2), x + y), ()),
        (x**2 > y**2, (x > y,)),
        (x + y >= 2, (Eq(x * y, 1),)),
        (x < 2, (Eq(x**3 + x, 3),)),
        (x > y, (sqrt(x / y) > 1,)),
        (sqrt(p * x) <= sqrt(x), ()),
        (y > x, (1 / sqrt(x) - 1 / sqrt(y) > 0,)),
        (r >= 0, (sqrt(r) < 1,)),
        (sqrt(x) > r, (r < -x, x > 1)),
    ],
)
def test_true_statements_are_proved(claim, given):
    decision = decide(claim, *given)
    assert decision.proved, decision.reason
    assert all(certificate.check() for certificate in decision.certificates)


@pytest.mark.parametrize(
    ("claim", "only"),
    [
        (x + 1 / x > 2, {x: 1}),
        (p * (1 - p) < Rational(1, 4), {p: Rational(1, 2)}),
        (p < 1, {p: 1}),
        (q * x > 0, {q: 0}),
        (z + p > 0, {z: 0, p: 0}),
        ((x**2 - 2) ** 2 > 0, {x: sqrt(2)}),
    ],
)
def test_a_failure_at_a_single_point_or_face_is_found(claim, only):
    decision = decide(claim)
    assert decision.refuted
    assert all(abs(sympy.N(decision.witness[symbol] - value, 40)) < 1e-35 for symbol, value in only.items())


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (x < r**2, (sqrt(x) > r,)),
        (x > r**2, (sqrt(x) > r,)),
        (r * sqrt(x) > 1, (r**2 * x > 1,)),
        (sqrt(x) < 1 - y, (x < (1 - y) ** 2,)),
        (sqrt(p) < 1, ()),
    ],
)
def test_a_side_that_may_be_negative_is_not_squared(claim, given):
    witness = decide(claim, *given).witness
    assert not claim.subs(witness) and all(part.subs(witness) for part in given)


def test_a_thin_region_is_found():
    decision = decide(sympy.Or(x * y < 1000, x * y > 1000 + Rational(1, 10**12)))
    assert 0 <= decision.witness[x] * decision.witness[y] - 1000 <= Rational(1, 10**12)


def test_nothing_to_hold_of_is_not_proof():
    assert decide(x > 0, x > y, y > x).outcome is Outcome.VACUOUS
    assert decide(sqrt(-x) >= 0).outcome is Outcome.VACUOUS


def test_no_counterexample_is_not_proof():
    decision = decide(exp(x) > 1 + x + x**2 / 2)
    assert decision.outcome is Outcome.UNKNOWN
    assert "sampled" in decision.reason


def _extend(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda pair: pair[0] + pair[1]),
        pairs.map(lambda pair: pair[0] - pair[1]),
        pairs.map(lambda pair: pair[0] * pair[1]),
        st.tuples(parts, st.sampled_from([x, y, x + z, 1 + p])).map(lambda pair: pair[0] / pair[1]),
        parts.map(lambda part: part**2),
        parts.map(lambda part: Abs(part, evaluate=False)),
        parts.map(lambda part: sqrt(1 + part**2)),
    )


formulas = st.recursive(st.sampled_from([*VALUES, *map(sympy.Integer, (1, 2))]), _extend, max_leaves=4)
relations = st.builds(
    lambda left, right, kind: kind(left, right, evaluate=False),
    formulas,
    formulas,
    st.sampled_from([sympy.Lt, sympy.Le, sympy.Ge, sympy.Eq]),
)


def holds(relation, point):
    gap = (relation.lhs - relation.rhs).xreplace(point).doit()
    gap = gap if gap.is_Rational else sympy.N(gap, 60, chop=1e-50)
    return bool(relation.func(gap, 0))


@settings(max_examples=80)
@given(relations, st.lists(relations, max_size=2))
def test_answers_agree_with_evaluation(claim, given):
    setting = MODEL.where(*given).quickly()
    decision, opposite = setting.holds(claim), setting.holds(sympy.Not(claim, evaluate=False))
    assert not (decision.proved and opposite.proved)
    if decision.refuted:
        point = decision.witness
        assert all(sympy.N(point[symbol], 50) in MODEL.ranges[symbol] for symbol in VALUES)
        assert all(holds(part, point) for part in given)
        assert not holds(claim, point)
    elif decision.outcome is not Outcome.UNKNOWN:
        draw = random.Random(0).choice
        for point in ({symbol: Rational(draw(own)) for symbol, own in VALUES.items()} for _ in range(40)):
            assert not all(holds(part, point) for part in given) or (decision.proved and holds(claim, point))
