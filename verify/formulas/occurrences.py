"""Which symbols stand in some SymPy expressions, or in a model's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sympy import Expr, Symbol

    from symbolic import Model


def symbols_in(exprs: Iterable[Expr]) -> set[Symbol]:
    return set().union(*(expr.free_symbols for expr in exprs))


def rate_symbols(model: Model) -> set[Symbol]:
    """The states and parameters that stand in some equation."""
    return symbols_in(model.equations.values())


def order_symbols(model: Model) -> list[Symbol]:
    """The names of the model's orders, sorted."""
    return sorted(symbols_in(model.orders.values()), key=str)
