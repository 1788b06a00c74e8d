import pytest

from verify.formulas import parse_formula
from verify.importers.infection import infer_infected

# The states have meaningless names, so that only the equations can tell.
MODELS = {
    "latent, with waning immunity": ("a: L - b*a*c - m*a + w*z; e: b*a*c - k*e; c: k*e - g*c; z: g*c - w*z", "e c"),
    "relapse": ("a: L - b*a*c - m*a; c: b*a*c + r*z - g*c; z: g*c - r*z - m*z", "c z"),
    "reinfection": ("a: L - b*a*c; c: b*a*c + s*z*c - g*c; z: g*c - s*z*c", "c"),
    "vectors": ("a: L - b*a*y; c: b*a*y - g*c; x: A - q*x*c; y: q*x*c - m*y", "c y"),
    "fractions": ("x: a*(1 - x)*y - r*x; y: b*(1 - y)*x - m*y", "x y"),
    "logistic hosts in fractions": ("n: r*n - k*n^2; x: b*n*x*(1 - x - z) - g*x; z: g*x - w*z", "x"),
    "virions that are absorbed": ("x: s - d*x - k*x*v; y: k*x*v - a*y; v: c*y - u*v - k*x*v", "y v"),
    "an immune response": ("x: s - k*x*y; y: k*x*y - p*y*z; z: c*y*z - b*z", "y"),
    "two strains": ("a: L - b*a*x - c*a*y; x: b*a*x - g*x; y: c*a*y - h*y", "x y"),
    "no infection": ("a: L - m*a; c: m*a - g*c", ""),
}


@pytest.mark.parametrize(("system", "infected"), MODELS.values(), ids=MODELS)
def test_infected_states(system, infected):
    equations = {state.strip(): parse_formula(right) for state, right in (row.split(":") for row in system.split(";"))}
    assert infer_infected(equations) == tuple(infected.split())


def test_the_force_of_infection_may_be_an_abbreviation():
    equations = {"a": parse_formula("L - f*a"), "e": parse_formula("f*a - k*e"), "c": parse_formula("k*e - g*c")}
    definitions = {"f": parse_formula("b*c/n"), "n": parse_formula("a + e + c")}
    assert infer_infected(equations, definitions) == ("e", "c")
