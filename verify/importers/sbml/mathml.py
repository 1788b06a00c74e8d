"""Turns libsbml's syntax trees into formulas, with function definitions written out."""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import field, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import libsbml

from symbolic._records import record
from verify import limits
from verify.errors import FormulaError
from verify.formulas.tree import Call, Inverse, Node, Number, Power
from verify.importers.sbml.arithmetic import ONE, add, multiply, negative, number
from verify.paper_file.measures import measure

_CALLS = {
    libsbml.AST_FUNCTION_EXP: "exp",
    libsbml.AST_FUNCTION_LN: "log",
    libsbml.AST_FUNCTION_ABS: "abs",
}
_EXTREMES = {libsbml.AST_FUNCTION_MAX: "max", libsbml.AST_FUNCTION_MIN: "min"}
_RELATIONS = {
    libsbml.AST_RELATIONAL_EQ: operator.eq,
    libsbml.AST_RELATIONAL_NEQ: operator.ne,
    libsbml.AST_RELATIONAL_LT: operator.lt,
    libsbml.AST_RELATIONAL_LEQ: operator.le,
    libsbml.AST_RELATIONAL_GT: operator.gt,
    libsbml.AST_RELATIONAL_GEQ: operator.ge,
}
_LOGIC: dict[int, Callable[[list[bool]], bool]] = {
    libsbml.AST_LOGICAL_AND: all,
    libsbml.AST_LOGICAL_OR: any,
    libsbml.AST_LOGICAL_XOR: lambda truths: sum(truths) % 2 == 1,
    libsbml.AST_LOGICAL_NOT: lambda truths: not any(truths),
    libsbml.AST_CONSTANT_TRUE: lambda _: True,
    libsbml.AST_CONSTANT_FALSE: lambda _: False,
}
_REFUSED = {
    libsbml.AST_NAME_TIME: ("the formula uses time", "parameters that change with time are out of scope"),
    libsbml.AST_FUNCTION_DELAY: ("the formula has a delay", "delays are out of scope"),
}


@record
class Context:
    """What the names in a piece of MathML mean."""

    resolve: Callable[[str], Node]
    decide: Callable[[Node], Fraction]
    """The value of a formula that a `piecewise` tests."""
    initially: bool = False
    """Whether time is 0, as in an initial assignment."""
    arguments: Mapping[str, tuple[Node, int]] = field(default_factory=dict)
    """Inside a function: each argument, with its size."""
    calls: tuple[str, ...] = ()


class Translator:
    def __init__(self, model: Any) -> None:
        self._functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self._depth = self._work = 0

    @contextmanager
    def deeper(self) -> Iterator[None]:
        """One level of any recursion that may lead back into a formula."""
        if self._depth >= limits.NESTING:
            raise FormulaError(f"the formula is nested beyond the limit of {limits.NESTING} levels", "write it flatter")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > limits.SBML_SIZE:
            cause = f"written out, the model is beyond the limit of {limits.SBML_SIZE:,} symbols"
            raise FormulaError(cause, "look for functions or rules that repeat one another")

    def formula(self, ast: Any, context: Context) -> Node:
        if ast is None:
            raise FormulaError("a formula is missing", "give it, or remove the element")
        self.spend(1)
        with self.deeper():
            return self._leaf(ast, context) or self._operation(ast, context)

    def _leaf(self, ast: Any, context: Context) -> Node | None:
        match ast.getType():
            case libsbml.AST_NAME if ast.getName() in context.arguments:
                node, size = context.arguments[ast.getName()]
                self.spend(size)
                return node
            case libsbml.AST_NAME if context.calls:
                cause = f"the function `{context.calls[-1]}` uses `{ast.getName()}`, which is not one of its arguments"
                raise FormulaError(cause, "add it to them")
            case libsbml.AST_NAME:
                return context.resolve(ast.getName())
            case libsbml.AST_NAME_TIME if context.initially:
                return Number("0")
            case libsbml.AST_INTEGER:
                return number(ast.getInteger())
            case libsbml.AST_REAL | libsbml.AST_NAME_AVOGADRO:
                return number(ast.getReal())
            case libsbml.AST_REAL_E:
                if abs(ast.getExponent()) > limits.DIGITS // 2 or not math.isfinite(ast.getMantissa()):
                    raise FormulaError("a number is beyond the range of SBML", "give a finite one")
                return number(decimal.Decimal(repr(ast.getMantissa())).scaleb(ast.getExponent()))
            case libsbml.AST_RATIONAL:
                return multiply([number(ast.getNumerator()), Inverse(number(ast.getDenominator()))])
            case libsbml.AST_CONSTANT_E:
                return Call("exp", (ONE,))
            case libsbml.AST_CONSTANT_PI:
                return number(math.pi)
        return None

    def _operation(self, ast: Any, context: Context) -> Node:
        kind = ast.getType()
        if kind in _REFUSED:
            raise FormulaError(*_REFUSED[kind])
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            return self.formula(self._branch(ast, context), context)
        if kind == libsbml.AST_FUNCTION:
            return self.formula(*self._call(ast, context))
        if kind in _RELATIONS or kind in _LOGIC:
            return number(int(self._holds(ast, context)))
        parts = [self.formula(part, context) for part in _operands(ast)]
        match kind, parts:
            case libsbml.AST_PLUS, _:
                return add(parts)
            case libsbml.AST_TIMES, _:
                return multiply(parts)
            case libsbml.AST_MINUS, [operand]:
                return negative(operand)
            case libsbml.AST_MINUS, [left, right]:
                return add([left, negative(right)])
            case libsbml.AST_DIVIDE, [left, right]:
                return multiply([left, Inverse(right)])
            case libsbml.AST_POWER | libsbml.AST_FUNCTION_POWER, [base, exponent]:
                return Call("exp", (exponent,)) if base == Call("exp", (ONE,)) else Power(base, exponent)
            case (libsbml.AST_FUNCTION_ROOT, [Number("2"), operand] | [operand]):
                return Call("sqrt", (operand,))
            case libsbml.AST_FUNCTION_ROOT, [degree, operand]:
                return Power(operand, multiply([Inverse(degree)]))
            case libsbml.AST_FUNCTION_LOG, [*base, operand] if len(base) < 2:
                return multiply([Call("log", (operand,)), Inverse(Call("log", (*base,) or (Number("10"),)))])
            case _, [operand] if kind in _CALLS:
                return Call(_CALLS[kind], (operand,))
            case _, [first, *others] if kind in _EXTREMES:
                return Call(_EXTREMES[kind], tuple(parts)) if others else first
        name = ast.getName() or ast.getOperatorName()
        mend = "formulas may use arithmetic, powers, roots, exp, logarithms, abs, max and min"
        raise FormulaError(f"the operation `{name}` on {len(parts)} operand(s) is not supported", mend)

    def _call(self, ast: Any, context: Context) -> tuple[Any, Context]:
        """A function's body, and the context of its arguments."""
        name = ast.getName()
        function = self._functions.get(name)
        if function is None or function.getBody() is None:
            raise FormulaError(f"the function `{name}` is not defined", "unspecified functions are out of scope")
        if name in context.calls:
            raise FormulaError(f"there is a cycle of functions through `{name}`", "write one of them out in full")
        if function.getNumArguments() != ast.getNumChildren():
            cause = f"`{name}` takes {function.getNumArguments()} arguments, and is given {ast.getNumChildren()}"
            raise FormulaError(cause, "mend the call")
        arguments = {}
        for index, part in enumerate(_operands(ast)):
            node = self.formula(part, context)
            arguments[function.getArgument(index).getName()] = (node, measure(node, {}).size)
        return function.getBody(), replace(context, arguments=arguments, calls=(*context.calls, name))

    def _branch(self, ast: Any, context: Context) -> Any:
        parts = _operands(ast)
        for value, condition in zip(parts[::2], parts[1::2], strict=False):
            if self._holds(condition, context):
                return value
        if len(parts) % 2 == 0:
            raise FormulaError("no case of this `piecewise` holds", "give it an `otherwise`")
        return parts[-1]

    def _holds(self, ast: Any, context: Context) -> bool:
        kind = ast.getType()
        self.spend(1)
        with self.deeper():
            if kind in _LOGIC:
                return _LOGIC[kind]([self._holds(part, context) for part in _operands(ast)])
            if kind not in _RELATIONS:
                return context.decide(self.formula(ast, context)) != 0
            values = [context.decide(self.formula(part, context)) for part in _operands(ast)]
            return all(_RELATIONS[kind](left, right) for left, right in pairwise(values))


def _operands(ast: Any) -> list[Any]:
    """Of a sum or product, all its terms or factors, which libsbml nests in pairs to the left."""
    kind, later = ast.getType(), []
    while (
        kind in (libsbml.AST_PLUS, libsbml.AST_TIMES)
        and ast.getNumChildren() == 2
        and ast.getChild(0).getType() == kind
    ):
        later.append(ast.getChild(1))
        ast = ast.getChild(0)
    return [*map(ast.getChild, range(ast.getNumChildren())), *reversed(later)]
