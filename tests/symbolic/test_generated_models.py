"""Derivations on generated compartmental models, held against NumPy and plain SymPy."""

import random

import numpy as np
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from symbolic import Model, enclose

S, R, V = sympy.symbols("S R V")


@st.composite
def models(draw):
    """Stages of infection, with a choice of incidence, waning and vaccination. Also its 𝓕, and some values."""
    stages = sympy.symbols(f"I1:{draw(st.integers(1, 3)) + 1}")
    births, mu, omega, xi, theta, k = sympy.symbols("Lambda mu omega xi theta k")
    waning, vaccinated = omega * draw(st.integers(0, 1)), draw(st.integers(0, 1))
    total = S + sum(stages) + R + V * vaccinated
    contacts = sum(
        sympy.Symbol(f"beta{i}") * stage
        for i, stage in enumerate(stages)
        if i == len(stages) - 1 or draw(st.booleans())
    )
    force = contacts / draw(st.sampled_from([1, total, 1 + k * stages[-1]]))
    new = force * (S + theta * V * vaccinated)
    equations, inflow = {S: births - force * S - (mu + xi * vaccinated) * S + waning * R}, new
    for i, stage in enumerate(stages):
        gamma = sympy.Symbol(f"gamma{i}")
        equations[stage], inflow = inflow - (gamma + mu) * stage, gamma * stage
    equations[R] = inflow - (mu + waning) * R
    if vaccinated:
        equations[V] = xi * S - theta * force * V - mu * V
    model, numbers = Model(equations, infected=stages), random.Random(draw(st.integers(0, 10**6)))
    values = {p: Rational(numbers.randint(1, 40), 50 if p == mu else 7) for p in model.parameters}
    return model, new, values


def numbers(exprs, values):
    return np.array([float(enclose(expr, values)[0]) for expr in exprs])


@given(models())
def test_equilibria_zero_the_equations(case):
    model, _, values = case
    fixed = model.subs(values)
    for point in (fixed.disease_free(), *fixed.endemic()):
        at = dict(zip(point, numbers(point.values(), {}), strict=True))
        assert min(at.values()) >= 0
        assert all(abs(rate.xreplace(at)) < 1e-9 * (1 + max(at.values())) for rate in fixed.equations.values())
    assert fixed.endemic() or fixed.reproduction_number() <= 1


@settings(max_examples=12)
@given(models())
def test_the_general_solution_gives_the_points_found_at_given_values(case):
    model, _, values = case
    found = model.estimates(list(model.states), {p: float(v) for p, v in values.items()}, at="endemic")[..., 0]
    exact = [numbers(point.values(), {}) for point in model.subs(values).endemic()]
    np.testing.assert_allclose(
        sorted(row.tolist() for row in found if np.isfinite(row).all()), sorted(map(list, exact)), 1e-6
    )


@given(models())
def test_the_reproduction_number_is_numpys_spectral_radius(case):
    model, new, values = case
    infected = list(model.infected)
    at = {state: value.xreplace(values) for state, value in model.disease_free().items()} | values
    F = sympy.Matrix([new, *[0] * (len(infected) - 1)]).jacobian(infected)
    J = sympy.Matrix([model.equations[state] for state in infected]).jacobian(infected)
    F, J = (np.array(matrix.xreplace(at), dtype=float) for matrix in (F, J))
    expected = max(abs(np.linalg.eigvals(F @ np.linalg.inv(F - J))))
    np.testing.assert_allclose(numbers([model.reproduction_number()], values), expected, 1e-9)


@settings(max_examples=10)
@given(models())
def test_a_rewritten_formula_is_confirmed_and_a_perturbed_one_refuted(case):
    model = case[0]
    r0, mu = model.reproduction_number(), model.parameters.mu
    assert model.where().is_reproduction_number(sympy.together(sympy.expand_mul(r0))).proved
    assert model.where().is_reproduction_number(r0 * (1 + mu)).refuted


@settings(max_examples=8)
@given(models(), st.randoms(use_true_random=False))
def test_renaming_and_reordering_states_changes_no_verdict(case, shuffler):
    model = case[0]
    states = shuffler.sample(list(model.states), len(model.states))
    names = dict(zip(states, sympy.symbols(f"a:{len(states)}"), strict=True))
    other = Model(
        {names[s]: model.equations[s].xreplace(names) for s in states}, infected=[names[s] for s in model.infected]
    )
    r0 = model.reproduction_number()
    for own in (model, other):
        assert own.where().is_reproduction_number(r0).proved
        assert own.where(r0 < 1).is_stable("disease-free").proved
        assert own.where(r0 > 1).is_stable("disease-free").refuted
        assert own.where(r0 > 1).has_endemic("none").refuted


@settings(max_examples=30)
@given(st.integers(1, 6), st.integers(0, 10**6))
def test_the_hurwitz_conditions_agree_with_numerical_roots(size, seed):
    matrix = np.random.default_rng(seed).integers(-9, 10, (size, size)) - np.eye(size, dtype=int) * (seed % 22)
    states = sympy.symbols(f"x:{size}")
    model = Model(dict(zip(states, sympy.Matrix(matrix) * sympy.Matrix(states), strict=True)), infected=states)
    growth = max(np.linalg.eigvals(matrix).real)
    assert bool(model.routh_hurwitz()) == (growth < -1e-9)
    np.testing.assert_allclose(numbers(model.characteristic_coefficients(), {})[::-1], np.poly(matrix), 1e-7, 1e-4)
