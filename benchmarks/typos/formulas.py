"""Formulas as Python syntax trees. The benchmark reads and evaluates them without any of epierrata's code."""

import ast
import cmath
import operator
import re
from functools import cache

_TOKEN = re.compile(r"(\d+\.?\d*(?:[eE][-+]?\d+)?)|([^\W\d]\w*)(\(?)")
_FUNCTIONS = {
    "sqrt": cmath.sqrt,
    "exp": cmath.exp,
    "log": cmath.log,
    "abs": lambda z: -z if z.real < 0 else z,
    "max": lambda *zs: max(zs, key=lambda z: z.real),
    "min": lambda *zs: min(zs, key=lambda z: z.real),
}
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: pow,
}
_ORDERINGS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}


def parse(text: str) -> ast.expr:
    """A name gets a prefix, since ``lambda`` is a keyword, and a number becomes a string, which keeps its digits."""

    def token(match: re.Match) -> str:
        number, name, bracket = match.groups()
        if number:
            return repr(number)
        return name + bracket if bracket or name in ("and", "or") else f"n_{name}"

    source = re.sub(r"(?<![<>])=", "==", _TOKEN.sub(token, " ".join(text.split()))).replace("^", "**")
    return ast.parse(source, mode="eval").body


def write(node: ast.expr) -> str:
    text = re.sub(r"\bn_", "", ast.unparse(node)).replace("'", "").replace("==", "=")
    return text.replace(" ** ", "^").replace(" * ", "*").replace(" / ", "/")


def names(text: str) -> list[str]:
    return [node.id[2:] for node in ast.walk(parse(text)) if isinstance(node, ast.Name) and node.id.startswith("n_")]


_parsed = cache(parse)


class Scope:
    """Complex arithmetic gives exact first derivatives, by a tiny imaginary step."""

    def __init__(self, equations: dict, definitions: dict, values: dict) -> None:
        self.equations, self.definitions, self.values = equations, definitions, values

    def moved(self, values: dict) -> "Scope":
        return Scope(self.equations, self.definitions, self.values | values)

    def slope(self, formula: str | ast.expr, direction: dict) -> float:
        return (
            self.moved({name: self.values[name] + 1e-25j * rate for name, rate in direction.items()})(formula).imag
            * 1e25
        )

    def __call__(self, node: str | ast.expr) -> complex:
        match _parsed(node) if isinstance(node, str) else node:
            case ast.Constant(digits):
                return float(digits)
            case ast.Name(name):
                return self(self.definitions[name[2:]]) if name[2:] in self.definitions else self.values[name[2:]]
            case ast.UnaryOp(sign, operand):
                return -self(operand) if isinstance(sign, ast.USub) else self(operand)
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](self(left), self(right))
            case ast.Call(ast.Name("D"), [inner]):
                return self.slope(inner, {state: self(rate).real for state, rate in self.equations.items()})
            case ast.Call(ast.Name("diff"), [inner, ast.Name(name)]):
                return self.slope(inner, {name[2:]: 1})
            case ast.Call(ast.Name(function), arguments):
                return _FUNCTIONS[function](*map(self, arguments))
            case ast.BoolOp(op, parts):
                return (all if isinstance(op, ast.And) else any)(map(self, parts))
            case ast.Compare(first, ops, rest):
                sides = [real(self(side)) for side in (first, *rest)]
                return all(map(_compared, ops, sides, sides[1:]))
        raise ValueError(f"cannot evaluate {node}")


def real(value: complex) -> float:
    if abs(value.imag) > 1e-9 * abs(value):
        raise ArithmeticError("the value is not real")
    return value.real


def close(a: float, b: float) -> bool:
    return abs(a - b) <= 1e-6 * (abs(a) + abs(b)) + 1e-10


def _compared(op: ast.cmpop, a: float, b: float) -> bool:
    return close(a, b) or (not isinstance(op, ast.Eq) and _ORDERINGS[type(op)](a, b))
