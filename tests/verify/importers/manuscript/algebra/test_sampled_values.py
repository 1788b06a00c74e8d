"""The floating-point values by which formulas are sorted."""

import numpy as np
import pytest

from verify.formulas import parse_formula
from verify.importers.manuscript.algebra.values import DRAWS, Point, median


def test_each_formula_for_a_name_gives_its_own_values_also_under_a_derivative():
    x, k = np.linspace(1, 2, DRAWS) + 0j, np.linspace(3, 5, DRAWS) + 0j
    definitions = {"a": parse_formula("x"), "b": parse_formula("k*a")}
    point = Point({"x": x, "k": k}.__getitem__, definitions, {"x": parse_formula("-k*x")})
    formulas = [parse_formula(text) for text in ("x^2", "k - x", "3")]
    nodes = [parse_formula(text) for text in ("a", "b + 1", "diff(b, x)", "D(a)")]
    expected = [
        (x**2, k * x**2 + 1, 2 * k * x, -2 * k * x**2),
        (k - x, k * (k - x) + 1, -k, k * x),
        (3 + 0 * x, 3 * k + 1, 0 * x, 0 * x),
    ]
    np.testing.assert_allclose(list(point.with_each("a", formulas, nodes)), expected, atol=1e-7)


@pytest.mark.parametrize(("values", "expected"), [([3, 1, 2], 2), ([4, np.nan, 1], 2.5), ([np.nan, np.nan], np.nan)])
def test_a_median_passes_over_the_points_without_a_value(values, expected):
    np.testing.assert_equal(median(np.array([values, values], float)), [expected, expected])
