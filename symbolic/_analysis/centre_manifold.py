"""The null vectors at R₀ = 1, and the coefficients a and b of the flow on the centre manifold [CastilloChavezSong2004].

With J the Jacobian at the disease-free point, Jw = 0, vJ = 0 and φ the bifurcation parameter,
a = Σ vₖwᵢwⱼ ∂²fₖ/∂xᵢ∂xⱼ and b = Σ vₖwᵢ ∂²fₖ/∂xᵢ∂φ. The bifurcation is backward where a and b are positive.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import sympy
from sympy import Add, Dummy, Expr, S, Symbol

from symbolic._algebra.expressions import derivative, is_undefined, substitution, symbols_of
from symbolic._algebra.matrices import (
    Rows,
    block_indices,
    blocks,
    determinant,
    leading_minors,
    mapped,
    negated,
    null_vector,
    principal,
)
from symbolic._algebra.quotients import factored, is_zero
from symbolic._analysis.normal_forms import sign_bearer, size, tidy
from symbolic._dynamics import Dynamics
from symbolic._errors import ModelError, OutOfReachError
from symbolic._reasons import Reason

Vector = Mapping[Symbol, Expr]


@dataclass(frozen=True)
class CentreManifold:
    """The formulas hold where `threshold` does. Each vector has 1 for one of the infected states."""

    parameter: Symbol
    threshold: tuple[Any, ...]
    """SymPy conditions that together say that the infection's leading eigenvalue is zero, and simple."""
    critical: Expr | None
    """The parameter's value there, if the threshold is linear in it."""
    right: Vector
    left: Vector
    _dynamics: Dynamics = field(repr=False, compare=False)
    _point: Vector = field(repr=False, compare=False)

    @property
    def a(self) -> Expr:
        steps = {state: Dummy() for state in self.right}
        return self._weighted({s: _along(_along(rate, steps), steps) for s, rate in self._rates.items()}, steps)

    @property
    def b(self) -> Expr:
        """Where the disease-free point moves with the parameter, the derivative follows it."""
        steps = {state: Dummy() for state in self.right}
        put = substitution(self._point, self._dynamics.shape)
        slopes = {s: derivative(put(_along(rate, steps)), self.parameter) for s, rate in self._rates.items()}
        return self._weighted(slopes, steps)

    def with_vectors(self, right: Vector, left: Vector) -> CentreManifold:
        """With other components, as under a paper's own scaling. `a` and `b` follow them."""
        return replace(self, right={**self.right, **right}, left={**self.left, **left})

    def at_critical(self, expr: Expr) -> Expr:
        """Tidied, and with the parameter at its critical value where that is known."""
        found = expr if self.critical is None else substitution({self.parameter: self.critical})(expr)
        return tidy(found, self._dynamics.shape)

    @property
    def _rates(self) -> dict[Symbol, Expr]:
        return {state: rate for state, rate in self._dynamics.equations.items() if self.left[state] != 0}

    def _weighted(self, terms: Vector, steps: Mapping[Symbol, Symbol]) -> Expr:
        put = substitution(self._point, self._dynamics.shape)
        direct = substitution({step: self.right[state] for state, step in steps.items()})
        found = Add(*(self.left[state] * direct(put(term)) for state, term in terms.items()))
        if is_undefined(found):
            raise OutOfReachError("the equations have no second derivative at the disease-free point")
        return found


def _along(expr: Expr, steps: Mapping[Symbol, Symbol]) -> Expr:
    return Add(*(derivative(expr, state) * step for state, step in steps.items() if state in symbols_of(expr)))


def _without(rows: Rows, index: int) -> Rows:
    return principal(rows, [i for i in range(len(rows)) if i != index])


def _critical_block(rows: Rows, parameter: Symbol, dynamics: Dynamics) -> Sequence[int]:
    """Of the infected states' irreducible blocks, the one whose determinant the parameter can bring to zero."""
    gaps = {
        tuple(block): sign_bearer(determinant(principal(rows, block)), dynamics.shape) for block in block_indices(rows)
    }
    found = [block for block, gap in gaps.items() if parameter in symbols_of(gap)]
    if not found:
        raise ModelError(Reason("the threshold does not depend on ", parameter))
    if len(found) > 1:
        raise OutOfReachError(Reason(parameter, " brings more than one strain to its threshold"))
    return found[0]


@lru_cache(maxsize=8)
def centre_manifold(dynamics: Dynamics, centre: tuple[tuple[Symbol, Expr], ...], parameter: Symbol) -> CentreManifold:
    states, shape, point = dynamics.states, dynamics.shape, dict(centre)
    jacobian = mapped(substitution(point, shape), dynamics.jacobian)
    infected = [states.index(state) for state in dynamics.infected]
    losses = negated(principal(jacobian, infected))
    block = _critical_block(losses, parameter, dynamics)
    if is_zero(determinant(principal(jacobian, [i for i in range(len(states)) if i not in infected]))):
        raise OutOfReachError("zero is not a simple eigenvalue, since the population is closed")
    pivot = min(reversed(block), key=lambda k: size(determinant(_without(losses, k))))
    gap = sign_bearer(determinant(principal(losses, block)), shape)
    minors = (sign_bearer(minor, shape) for part in blocks(_without(losses, pivot)) for minor in leading_minors(part))
    threshold = (sympy.Eq(gap, 0, evaluate=False), *(sympy.Gt(m, 0, evaluate=False) for m in minors if m != 1))
    slope = factored(derivative(gap, parameter))
    linear = parameter not in symbols_of(slope)
    critical = tidy(-substitution({parameter: S.Zero})(gap) / slope, shape) if linear else None
    right, left = (
        {state: tidy(x, shape) for state, x in zip(states, null_vector(rows, infected[pivot]), strict=True)}
        for rows in (jacobian, tuple(zip(*jacobian, strict=True)))
    )
    return CentreManifold(parameter, threshold, critical, right, left, dynamics, point)
