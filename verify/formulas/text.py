"""Writes a tree as plain infix."""

from __future__ import annotations

from verify.formulas.brackets import Binding, binding
from verify.formulas.tree import And, Call, Comparison, Inverse, Name, Neg, Node, Number, Or, Power, Product, Sum


def to_text(node: Node) -> str:
    """Text that parses back to the same tree. Beyond the brackets that this needs, only an inner sign gets any."""
    match node:
        case Number(text) | Name(text):
            return text
        case Neg(operand):
            return "-" + _inner(operand, Binding.PRODUCT)
        case Inverse(operand):
            return "1/" + _inner(operand, Binding.POWER)
        case Sum(terms):
            return _inner(terms[0], Binding.SIGNED) + "".join(map(_later_term, terms[1:]))
        case Product(factors):
            text = "".join(map(_later_factor, factors))
            return text[1:] if text[0] == "*" else "1" + text
        case Power(base, exponent):
            return f"{_inner(base, Binding.ATOM)}^{_inner(exponent, Binding.ATOM)}"
        case Call(function, arguments):
            return f"{function}({', '.join(map(to_text, arguments))})"
        case Comparison(operands, operators):
            rest = zip(operators, operands[1:], strict=True)
            return to_text(operands[0]) + "".join(f" {operator} {to_text(operand)}" for operator, operand in rest)
        case And(conditions):
            return " and ".join(_inner(condition, Binding.COMPARISON) for condition in conditions)
        case Or(conditions):
            return " or ".join(_inner(condition, Binding.AND) for condition in conditions)


def _inner(node: Node, least: Binding) -> str:
    return to_text(node) if binding(node) >= least else f"({to_text(node)})"


def _later_term(term: Node) -> str:
    if isinstance(term, Neg):
        return " - " + _inner(term.operand, Binding.PRODUCT)
    return " + " + _inner(term, Binding.PRODUCT)


def _later_factor(factor: Node) -> str:
    if isinstance(factor, Inverse):
        return "/" + _inner(factor.operand, Binding.POWER)
    return "*" + _inner(factor, Binding.POWER)
