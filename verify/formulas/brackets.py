"""How tightly each kind of node binds, which decides where the writers put brackets."""

from __future__ import annotations

from enum import IntEnum

from verify.formulas.tree import And, Comparison, Inverse, Neg, Node, Or, Power, Product, Sum


class Binding(IntEnum):
    OR = 0
    AND = 1
    COMPARISON = 2
    SUM = 3
    SIGNED = 4
    PRODUCT = 5
    POWER = 6
    ATOM = 7


_BINDINGS = {
    Or: Binding.OR,
    And: Binding.AND,
    Comparison: Binding.COMPARISON,
    Sum: Binding.SUM,
    Neg: Binding.SIGNED,
    Product: Binding.PRODUCT,
    Inverse: Binding.PRODUCT,
    Power: Binding.POWER,
}


def binding(node: Node) -> Binding:
    return _BINDINGS.get(type(node), Binding.ATOM)
