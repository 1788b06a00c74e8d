"""A model, and its derivatives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import sympy
from sympy import Expr, Symbol

from verify.report.replay.standalone.formulas import Reader, symbol

DISEASE_FREE, ENDEMIC = "disease-free", "endemic"


@cache
def partial(expr: Expr, by: Symbol) -> Expr:
    found = expr.diff(by)
    # SymPy writes the derivative of I^p as p*I^p/I, which has no value at I = 0.
    return sympy.powsimp(found) if any(p.base == by and not p.exp.is_Number for p in expr.atoms(sympy.Pow)) else found


def jacobian(rates: Sequence[Expr], states: Sequence[Symbol]) -> list[list[Expr]]:
    return [[partial(rate, state) for state in states] for rate in rates]


class Model:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data, self.read = data, Reader(data.get("definitions", {}))
        self.rates, self.picked = self.table("equations"), self.table("disease_free")
        self.states, self.infected = list(self.rates), [symbol(name) for name in data["infected"]]
        self.derivative = data.get("derivative", "ordinary")
        self.orders = self.table("order") or dict.fromkeys(self.states, sympy.S.One)
        self.order_symbols = {name for order in self.orders.values() for name in order.free_symbols}
        self.normalisation = self.read(data.get("normalisation", "1"))
        self.new_infections = self.table("new_infections") or self.table("assumed_new_infections")

    def table(self, key: str) -> dict[Symbol, Expr]:
        return {symbol(name): self.read(text) for name, text in self.data.get(key, {}).items()}

    def jacobian(self, states: Sequence[Symbol]) -> list[list[Expr]]:
        return jacobian([self.rates[state] for state in states], states)

    @cached_property
    def totals(self) -> list[Expr]:
        """The sums of states that never change, such as a closed population."""
        terms = [sympy.expand(rate).as_coefficients_dict() for rate in self.rates.values()]
        shapes = dict.fromkeys(shape for own in terms for shape in own)
        table = sympy.Matrix([[own.get(shape, 0) for own in terms] for shape in shapes])
        return [weights.dot(self.states) for weights in table.nullspace()]
