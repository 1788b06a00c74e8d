"""The derivations that speed.py times, ours and the peers'. Each is called in a new process, so no cache is warm."""

import math
import time
from collections.abc import Callable

import sympy

import verify
from symbolic import Model

Timing = tuple[float, sympy.Expr]
"""CPU seconds, and R₀."""


def same_threshold(ours: sympy.Expr, theirs: sympy.Expr, transmission: tuple[str, ...]) -> bool:
    """Whether theirs is 1 at a point where ours is. Elsewhere two valid choices of new infections may differ.

    Ours must be proportional to the transmission rates, taken together.
    """

    def value(r0: sympy.Expr, scale: float) -> float:
        point = {name: sympy.Float(1 + sum(map(ord, name.name)) % 17) / 19 for name in r0.free_symbols}
        return float(r0.xreplace({s: v * scale if s.name.startswith(transmission) else v for s, v in point.items()}))

    return math.isclose(value(theirs, 1 / value(ours, 1)), 1, rel_tol=1e-9)


def _timed(derive: Callable[[], sympy.Expr]) -> Timing:
    # SymPy imports some of its modules at first use, which is no part of either side's work.
    x = sympy.Dummy()
    sympy.simplify(1 / x + 1 / (x + 1))
    start = time.process_time()
    r0 = derive()
    return time.process_time() - start, r0


def typhoid():
    """What both sides are given: the equations with abbreviations written out, and the infected states."""
    model = verify.load("typhoid").models["standard"]
    return dict(model.equations), list(model.infected)


def our_r0(equations, infected) -> Timing:
    return _timed(lambda: Model(equations, infected=infected).reproduction_number())


def peer_r0(equations, infected) -> Timing:
    from pyr0compute import R0Model

    # Its own time limit would move the work to a child process, out of this clock's sight.
    return _timed(lambda: R0Model(equations, infected=infected, dfe_timeout=None).R0)


def staged(states: int):
    """S → I₁ → … → Iₙ → R, where each stage has its own infectivity and its own rate of progress."""
    S, R, births, mu = sympy.symbols("S R Lambda mu")
    stages, betas, gammas = (sympy.symbols(f"{name}1:{states - 1}") for name in ("I", "beta", "gamma"))
    inflow = S * sympy.Add(*(beta * stage for beta, stage in zip(betas, stages, strict=True)))
    equations = {S: births - inflow - mu * S}
    for stage, gamma in zip(stages, gammas, strict=True):
        equations[stage], inflow = inflow - (gamma + mu) * stage, gamma * stage
    return equations | {R: inflow - mu * R}, list(stages)


def our_threshold(states: int) -> Timing:
    """R₀, and the proof that the disease-free point is stable wherever it is below 1."""
    equations, infected = staged(states)

    def derive():
        model = Model(equations, infected=infected)
        r0 = model.reproduction_number()
        decision = model.where(sympy.Lt(r0, 1, evaluate=False)).is_stable("disease-free")
        assert decision.proved, decision.reason
        return r0

    return _timed(derive)


def plain_threshold(states: int) -> Timing:
    """R₀ as an eigenvalue of FV⁻¹, and the eigenvalues at the disease-free point, in plain SymPy."""
    equations, infected = staged(states)
    S, births, mu = sympy.symbols("S Lambda mu")

    def derive():
        free = dict.fromkeys(equations, 0) | {S: births / mu}
        rates = sympy.Matrix([equations[state] for state in infected])
        V = -rates.subs(S, 0).jacobian(infected)
        F = rates.jacobian(infected).subs(free) + V
        r0 = sum((F * V.inv()).eigenvals())
        sympy.Matrix(list(equations.values())).jacobian(list(equations)).subs(free).eigenvals(
            error_when_incomplete=False
        )
        return r0

    return _timed(derive)
