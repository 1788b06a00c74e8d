"""The necessary conditions of Pontryagin's principle [LenhartWorkman2007]."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Expr, S, Symbol

from symbolic._algebra.expressions import derivative, substitution, symbols_of
from symbolic._algebra.quotients import factored, is_zero
from symbolic._errors import OutOfReachError
from symbolic._reasons import Reason


@dataclass(frozen=True)
class OptimalControl:
    """For the objective ∫L dt + φ at the final time, with the final state free: H = L + Σ λᵢfᵢ."""

    hamiltonian: Expr
    terminal: Expr
    costates: Mapping[Symbol, Symbol]
    """Each state's adjoint variable."""

    @property
    def adjoints(self) -> dict[Symbol, Expr]:
        """By state, the rate of its adjoint variable: λᵢ′ = −∂H/∂xᵢ."""
        return {state: -derivative(self.hamiltonian, state) for state in self.costates}

    @property
    def transversality(self) -> dict[Symbol, Expr]:
        """By state, its adjoint variable at the final time: ∂φ/∂xᵢ."""
        return {state: derivative(self.terminal, state) for state in self.costates}

    def stationarity(self, control: Symbol) -> Expr:
        """∂H/∂u, which is zero where the control is within its bounds."""
        return derivative(self.hamiltonian, control)

    def control(self, control: Symbol) -> Expr:
        """Where ∂H/∂u = 0, before it is clipped to its bounds. It may use the other controls."""
        slope = self.stationarity(control)
        curvature = derivative(slope, control)
        if is_zero(curvature):
            reason = Reason("the Hamiltonian is linear in ", control, ", so the control is bang-bang or singular")
            raise OutOfReachError(reason)
        if control in symbols_of(factored(curvature)):
            raise OutOfReachError(Reason("the Hamiltonian is not quadratic in ", control))
        put = substitution({control: S.Zero})
        return -put(slope) / put(curvature)
