"""The claim that a printed number would make, beside an estimate of the true value."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from symbolic._records import record
from verify.digits import Digits
from verify.formulas.tree import Call, Name, Node, Number
from verify.importers.drafts import Value
from verify.importers.manuscript.estimates import System, estimate
from verify.importers.manuscript.model import Model


@record
class Check:
    kind: str
    keys: dict[str, Value]
    numbers: tuple[Node, ...]
    needs: tuple[Node, ...]
    """Formulas whose names must have values."""
    estimate: Callable[[System], Sequence[float] | None]
    """None where there is no such equilibrium."""
    doubt: str = ""
    general: bool = False
    """It holds at any values, so it needs no scenario."""
    ambiguous: bool = False
    """Its symbols may mean something else, as S₀ may be an initial value, so it is made only if it fits."""

    def rivals(self, other: Check) -> bool:
        """Whether the two give different numbers for one quantity."""
        own, its = (
            {**one.keys, "printed": list(labels) if isinstance(labels := one.keys["printed"], dict) else ""}
            for one in (self, other)
        )
        return (
            self.kind == other.kind and "eigenvalue" not in self.kind and own == its and self.numbers != other.numbers
        )

    def miss(self, system: System) -> float:
        """0 if every number has the estimate's digits, and otherwise the largest relative gap."""
        with np.errstate(all="ignore"):
            found = self.estimate(system)
        return math.inf if found is None else max(map(_gap, self.numbers, found))


def _gap(number: Node, value: float) -> float:
    digits, printed = Digits.of(number), estimate(number, {}).real
    if not (math.isfinite(value) and math.isfinite(printed)):
        return math.inf
    if abs(value - printed) <= 1e-9 * abs(printed) + 1e-13 or (digits and digits.admits(value)):
        return 0
    return abs(value - printed) / max(abs(value), abs(printed), 1e-300)


def without_padding(node: Node) -> Node:
    """``40000`` as ``4e4``: a round number may claim no more digits than that."""
    if isinstance(node, Number) and node.text.isdigit() and node.text.endswith("0") and node.value:
        return Number(f"{Decimal(node.text).normalize():e}".replace("e+", "e"))
    return Call(node.function, tuple(map(without_padding, node.arguments))) if isinstance(node, Call) else node


def all_states(model: Model) -> tuple[Node, ...]:
    return tuple(map(Name, model.states))


def _equilibrium(system: System, at: str, near: dict[str, float]) -> np.ndarray | None:
    """The one that is found from the printed coordinates, or else any of that kind."""
    found = system.equilibrium(at, near) if near else None
    return system.equilibrium(at) if found is None else found


def coordinates(model: Model, at: str, point: dict[str, Node], doubt: str = "") -> Check:
    def nearest(system: System) -> list[float] | None:
        found = _equilibrium(system, at, {state: estimate(number, {}).real for state, number in point.items()})
        return None if found is None else [found[model.states.index(state)] for state in point]

    return Check("value", {"at": at, "printed": point}, tuple(point.values()), all_states(model), nearest, doubt)


def value_of(of: Node, at: str | None) -> Callable[[System], list[float] | None]:
    def value(system: System) -> list[float] | None:
        point = system.equilibrium(at) if at else np.zeros(0)
        return None if point is None else [system.value(of, list(point)).real]

    return value


def index_of(of: Node, parameter: str, part: Callable[[float], float] = float) -> Callable[[System], list[float]]:
    return lambda system: [part(system.index(of, parameter))]


def by_any_convention(of: Node, number: Node) -> Callable[[System], list[float]]:
    return lambda system: [
        min((abs(system.value(of)) ** power for power in (1, 2, 0.5)), key=lambda value: _gap(number, value))
    ]


def linearised(
    at: str, read: Callable[[np.ndarray], list[float]], near: dict[str, float]
) -> Callable[[System], list[float] | None]:
    """``near`` is a point that is printed beside it, and tells one of several equilibria."""

    def values(system: System) -> list[float] | None:
        point = _equilibrium(system, at, near)
        return read(matrix) if point is not None and np.isfinite(matrix := system.jacobian(point)).all() else None

    return values
