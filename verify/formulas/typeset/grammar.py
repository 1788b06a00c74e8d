"""The grammar of typeset formulas, and the tree that it builds."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, v_args
from lark.lexer import Lexer

from symbolic._records import record
from verify.errors import FormulaError
from verify.formulas import tree
from verify.formulas.tree import And, Call, Comparison, Inverse, Name, Neg, Node, Number, Or, Power, Product, Sum
from verify.formulas.typeset.glyphs import is_latex, scan
from verify.formulas.typeset.names import Names, is_latin, two_readings
from verify.formulas.typeset.tokens import Tokenizer

_GRAMMAR = """
?start: either
?either: both (OR both)*
?both: chain (AND chain)*
?chain: sum (RELATION sum)*
sum: (PLUS | MINUS)? product ((PLUS | MINUS) product)*
product: factor ((TIMES | SLASH)? factor)*
?factor: atom
       | atom POWER exponent              -> power
       | EULER POWER exponent             -> exponential
       | (FUNCTION | DERIVATIVE) factor   -> applied
exponent: MINUS? atom
?atom: NUMBER                             -> number
     | NAME                               -> name
     | OPEN either (COMMA either)* CLOSE  -> bracket
     | BAR sum UNBAR                      -> absolute
     | group
     | FRACTION group group               -> fraction
     | SQRT group                         -> square_root
     | ROOT group group                   -> root
group: BEGIN either END
%declare OR AND RELATION PLUS MINUS TIMES SLASH POWER EULER FUNCTION DERIVATIVE NUMBER NAME
%declare OPEN CLOSE COMMA BAR UNBAR FRACTION SQRT ROOT BEGIN END
"""


def parse_typeset(
    text: str,
    names: Iterable[str],
    *,
    varying: Callable[[str], bool] = is_latin,
    starred: Collection[str] = (),
    single_letters: bool = False,
) -> Node:
    """Read a formula or a condition written in LaTeX or Unicode. Where two readings remain, raise `FormulaError`.

    ``names`` are the declared names, which split runs of letters. An undeclared name is returned as it is spelt.
    ``varying`` says which names may carry ``(t)``: by default, all but Greek letters. ``starred`` are the names
    whose star marks their value at an equilibrium, so that ``S^*`` is ``S``; any other ``S^*`` is ``S_star``.
    With ``single_letters`` every italic letter is a name of its own, as in a manuscript.
    """
    latex = is_latex(text) or single_letters
    known = Names(names, latex=latex, single_letters=single_letters)
    stars = starred if isinstance(starred, Mapping) else {name: name for name in starred}
    tokens = Tokenizer(known, latex, varying, stars).read(scan(text))
    if not tokens:
        raise FormulaError("the formula is empty", "write it in")
    stacked = 0
    for token in tokens:
        stacked = stacked + 1 if token.type in ("FUNCTION", "DERIVATIVE") else 0
        if stacked > 2:
            raise FormulaError("functions are stacked without brackets", "add brackets", token.column)
    try:
        return _parser().parse(tokens).single  # type: ignore[arg-type, attr-defined]
    except UnexpectedInput as error:
        raise _unexpected(getattr(error, "token", tokens[-1]), tokens) from None


def _unexpected(token: Token, tokens: list[Token]) -> FormulaError:
    if token.type == "POWER":
        return FormulaError("this power has no single base", "add brackets or braces", token.column)
    before = tokens[-1] if token.type == "$END" else next((a for a, b in pairwise(tokens) if b is token), token)
    mend = "write ^* for a star" if before == "*" else "check the signs and brackets around it"
    cause = "the formula ends too early" if token.type == "$END" else f"{str(token)!r} is not expected here"
    return FormulaError(cause, mend, token.column)


@record
class _Piece:
    """A part of a formula, with the shape it has on the page, which decides what may stand beside it."""

    nodes: tuple[Node, ...]
    column: int
    shape: str = ""
    """``bracket``; ``braces``, which are invisible; ``fraction``; or ``open``, with no visible right end."""
    power: _Piece | None = None
    """For a power, its base."""

    @property
    def single(self) -> Node:
        if len(self.nodes) > 1:
            raise FormulaError("a list stands where one formula should", "remove the comma", self.column)
        return self.nodes[0]

    @property
    def value(self) -> Node:
        if isinstance(self.single, Comparison | And | Or):
            raise FormulaError("a condition stands where a value should", "check the brackets", self.column)
        return self.single

    @property
    def condition(self) -> Node:
        if not isinstance(self.single, Comparison | And | Or):
            raise FormulaError("'and' and 'or' join comparisons only", "add the comparison", self.column)
        return self.single

    @property
    def operand(self) -> Node:
        """Its value, where braces around a sum would bind in the source and not on the page."""
        if self.shape == "braces" and isinstance(self.value, Sum | Neg):
            mend = "use brackets, or remove the braces"
            raise two_readings("a sum in braces", "bracketed", "unbracketed, as it prints", mend, self.column)
        return self.value


def _piece(node: Node, where: Token | _Piece, shape: str = "") -> _Piece:
    return _Piece((node,), where.column or 1, shape)


@v_args(inline=True)
class _Builder(Transformer[Token, _Piece]):
    def number(self, token: Token) -> _Piece:
        return _piece(Number(str(token)), token, "number")

    def name(self, token: Token) -> _Piece:
        return _piece(Name(str(token)), token)

    def bracket(self, opening: Token, *parts: Any) -> _Piece:
        shape = "whole" if parts[-1] == "whole" else "bracket"
        return _Piece(tuple(part.single for part in parts[::2]), opening.column or 1, shape)

    def group(self, opening: Token, inner: _Piece, _: Token) -> _Piece:
        shape = "braces" if inner.shape == "compound" else inner.shape
        return _Piece(inner.nodes, opening.column or 1, shape, inner.power)

    def absolute(self, opening: Token, inner: _Piece, _: Token) -> _Piece:
        return _piece(Call("abs", (inner.value,)), opening, "bracket")

    def fraction(self, token: Token, top: _Piece, bottom: _Piece) -> _Piece:
        above = top.value.factors if isinstance(top.value, Product) and top.shape == "braces" else (top.value,)
        return _piece(Product((*above, Inverse(bottom.value))), token, "fraction")

    def square_root(self, token: Token, inner: _Piece) -> _Piece:
        return _piece(Call("sqrt", (inner.value,)), token)

    def root(self, token: Token, degree: _Piece, inner: _Piece) -> _Piece:
        return _piece(Power(inner.value, Product((Number("1"), Inverse(degree.value)))), token)

    def exponent(self, *parts: Any) -> _Piece:
        return _piece(Neg(parts[1].value), parts[0], "open") if len(parts) == 2 else parts[0]

    def power(self, base: _Piece, token: Token, exponent: _Piece) -> _Piece:
        if base.shape in ("braces", "fraction"):
            raise two_readings("the power", "that of the whole", "that of the last part", "add brackets", base.column)
        shape = "open" if exponent.shape == "open" else ""
        # A list stays one, since in max(a, b)^2 the bracket turns out to be the function's.
        powers = tuple(Power(_Piece((node,), base.column).value, exponent.value) for node in base.nodes)
        return _Piece(powers, base.column, shape, base)

    def exponential(self, token: Token, _: Token, exponent: _Piece) -> _Piece:
        return _piece(Call("exp", (exponent.value,)), token, "open" if exponent.shape == "open" else "")

    def applied(self, token: Token, argument: _Piece) -> _Piece:
        base, raised = argument.power, argument.nodes[0]
        if base and base.shape in ("bracket", "whole") and isinstance(raised, Power):
            if token.type == "DERIVATIVE":
                raise two_readings("the power", "inside the derivative", "outside it", "add brackets", base.column)
            return _piece(Power(self.applied(token, base).value, raised.exponent), token)
        values = tuple(_Piece((node,), argument.column).value for node in argument.nodes)
        function = str(token)
        if token.type == "DERIVATIVE":
            function, values = ("diff", (argument.value, Name(function))) if function else ("D", values)
        wanted = {"max": max(len(values), 2), "min": max(len(values), 2), "diff": 2}.get(function, 1)
        if len(values) != wanted or (function == "diff" and not isinstance(values[1], Name)):
            mend = "write diff(formula, name)" if function == "diff" else f"give it {wanted}"
            raise FormulaError(f"{function} has the wrong arguments", mend, token.column)
        closed = argument.shape == "whole" or (argument.shape in ("bracket", "braces") and token.type == "FUNCTION")
        return _piece(Call(function, values), token, "" if closed else "open")

    def product(self, *parts: Any) -> _Piece:
        if len(parts) == 1:
            return parts[0]
        factors: list[Node] = []
        sign, before, divided = "", None, False
        for part in parts:
            if isinstance(part, Token):
                sign = part.type
                continue
            if before and not sign:
                _check_juxtaposed(before, part, divided)
            divided = sign == "SLASH"
            if divided:
                factors.append(Inverse(part.operand))
            elif part.shape in ("fraction", "braces") and isinstance(part.operand, Product):
                factors += part.value.factors
            else:
                factors.append(part.operand)
            sign, before = "", part
        return _piece(Product(tuple(factors)), parts[0], "compound")

    def sum(self, *parts: Any) -> _Piece:
        if len(parts) == 1:
            return parts[0]
        terms: list[Node] = []
        minus = False
        for part in parts:
            if isinstance(part, Token):
                minus = part.type == "MINUS"
            else:
                terms.append(Neg(part.operand) if minus else part.value)
        return _piece(Sum(tuple(terms)) if len(terms) > 1 else terms[0], parts[0], "compound")

    def chain(self, *parts: Any) -> _Piece:
        return _piece(Comparison(tuple(part.value for part in parts[::2]), tuple(map(str, parts[1::2]))), parts[0])

    def both(self, *parts: Any) -> _Piece:
        return _piece(And(tuple(part.condition for part in parts[::2])), parts[0])

    def either(self, *parts: Any) -> _Piece:
        return _piece(Or(tuple(part.condition for part in parts[::2])), parts[0])


def _check_juxtaposed(left: _Piece, right: _Piece, divided: bool) -> None:
    """Refuse two factors side by side, where people differ on what that means."""
    a, b = _sketch(left), _sketch(right)
    if divided:
        raise two_readings(f"…/{a} {b}", f"…/({a}*{b})", f"(…/{a})*{b}", "add brackets", right.column)
    if left.shape == "open":
        raise two_readings(b, "part of the argument or exponent before it", "a factor", "add brackets", right.column)
    if left.shape == "number" and (right.power or right).shape == "number":
        raise two_readings(f"{a} {b}", "one number", f"{a}*{b}", "remove the space, or write \\cdot", right.column)
    if left.shape == "number" and right.shape == "fraction":
        parts = [part for part in tree.walk(right.value) if not isinstance(part, Inverse)][1:]
        if len(parts) == 2 and all(isinstance(part, Number) for part in parts):
            raise two_readings(
                "a number before a fraction", "their sum", "their product", "write + or \\cdot", left.column
            )


def _sketch(piece: _Piece) -> str:
    node = piece.nodes[0]
    return node.name if isinstance(node, Name) else node.text if isinstance(node, Number) else "(…)"


class _Ready(Lexer):
    """Hands the parser tokens that are already made."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Ready, transformer=_Builder())
