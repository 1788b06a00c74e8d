"""Reads a formula in whichever notation it is written, and checks that the tree is well formed."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial
from itertools import accumulate

from verify import limits
from verify.errors import FormulaError
from verify.formulas import tree
from verify.formulas.infix import parse_infix
from verify.formulas.mistakes import check_lone_number, comma_in_number
from verify.formulas.tree import And, Call, Comparison, Name, Node, Number, Or

SPACES = "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"
_INVISIBLE = "\u200b\u2060\ufeff"
_BLANKS = str.maketrans(dict.fromkeys(SPACES, " ") | dict.fromkeys(_INVISIBLE, ""))
_SIGNS = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("≤⩽", "<=") | dict.fromkeys("≥⩾", ">="))
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SCIENTIFIC = re.compile(r"([+-]?\s*[0-9]+(?:\.[0-9]*)?)\s*[×·⋅x]\s*10(?:\^([+-]?[0-9]+)|([⁻⁺]?[⁰¹²³⁴-⁹]+))")
# Text from a PDF has `2×10−6` for 2×10⁻⁶, and medical journals print 0.05 as `0·05`.
_FLATTENED = re.compile(r"([+-]?\s*[0-9]+(?:\.[0-9]*)?)\s*[×·⋅]\s*10(-[0-9]{1,3})")
_RAISED_POINT = re.compile(r"[+-]?\s*(?:0[·⋅][0-9]+|[0-9]+[·⋅]0[0-9]*)")
_RAISED_IN_MANTISSA = re.compile(r"(?<=[0-9])[·⋅](?=[0-9]+\s*[×x]\s*10)")
_COMMA_IN_NUMBER = re.compile(r"(?<![\w.])[0-9]+(,)[0-9]")
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_CONDITIONS = (Comparison, And, Or)


def parse_formula(
    text: str, names: Iterable[str] = (), *, varying: Collection[str] | None = None, starred: Collection[str] = ()
) -> Node:
    """The tree of a formula.

    The other arguments serve typeset formulas: ``names`` are the declared names, by which a run of letters is split,
    ``varying`` those that may carry ``(t)``, and ``starred`` those for which ``S^*`` is ``S``,
    or a mapping from them to the names that it is.
    """
    node = _parse(text, names, varying, starred)
    if isinstance(node, _CONDITIONS):
        raise FormulaError("this is a condition, where a formula is needed", "give one side of it only")
    return node


def parse_condition(
    text: str, names: Iterable[str] = (), *, varying: Collection[str] | None = None, starred: Collection[str] = ()
) -> Node:
    """The tree of comparisons joined by ``and`` and ``or``."""
    node = _parse(text, names, varying, starred)
    if not isinstance(node, _CONDITIONS):
        raise FormulaError(
            "this is a formula, where a condition is needed", "compare it with something, as in `R0 < 1`"
        )
    return node


def parse_name(text: str) -> str:
    r"""The one spelling of a name: `beta` for `β`, `\beta` and `beta`."""
    name = text.translate(_BLANKS).strip()
    if not _PLAIN_NAME.fullmatch(name) and 0 < len(name) <= limits.ID_CHARACTERS:
        from verify.formulas.typeset import canonical_name

        name = canonical_name(name)
    if not _PLAIN_NAME.fullmatch(name) or name.lower() in ("and", "or"):
        raise FormulaError(f"`{text[:40]}` is not a name", "use a letter, then letters, digits and `_`")
    return name


def plain_signs(text: str) -> str:
    """The text with typographic spaces, minus signs and inequality signs as ASCII."""
    return text.translate(_BLANKS).translate(_SIGNS)


def _parse(text: str, names: Iterable[str], varying: Collection[str] | None, starred: Collection[str]) -> Node:
    _check_text(text)
    text = text.translate(_BLANKS)
    if not text.strip():
        raise FormulaError("the formula is empty", "write one, or `0`")
    declared = names if isinstance(names, Collection) else tuple(names)

    def typeset() -> Node:
        from verify.formulas.typeset import parse_typeset  # most files have no use for it

        read = partial(parse_typeset, text, declared, starred=starred)
        return read() if varying is None else read(varying=varying.__contains__)

    node = _read(text, declared, typeset)
    _check_tree(node)
    if "," in text:
        _check_commas(text, node)
    return node


def _read(text: str, names: Collection[str], typeset: Callable[[], Node]) -> Node:
    plain = plain_signs(text)
    if _RAISED_POINT.fullmatch(plain.strip()):
        return parse_infix(re.sub("[·⋅]", ".", plain), names)
    lone = _RAISED_IN_MANTISSA.sub(".", plain.strip())
    if number := _SCIENTIFIC.fullmatch(lone) or _FLATTENED.fullmatch(lone):
        return parse_infix(f"{number[1]}e{(number[2] or number[3]).translate(_RAISED)}", names)
    check_lone_number(plain)
    if not plain.isascii() or "$" in plain or "\\" in plain:
        return typeset()
    if text.isascii() or "*" in text.replace("^*", ""):
        return parse_infix(plain, names)
    # Only a sign is typographic, so this is either infix through a word processor, or `bSI − dI` from a PDF.
    try:
        node = parse_infix(plain, names)
    except FormulaError as error:
        try:
            return typeset()
        except FormulaError:
            raise error from None
    _check_tree(node)
    if not names or all(name in names for name in tree.names(node)):
        return node
    return typeset()


def _check_text(text: str) -> None:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise FormulaError(
            f"the formula has {len(text):,} characters, and the limit is {limits.FORMULA_CHARACTERS:,}",
            "move parts of it into definitions",
        )
    depths = accumulate(1 if bracket in "([{" else -1 for bracket in re.findall(r"[][(){}]", text))
    if max(depths, default=0) > limits.NESTING:
        raise _too_deep()
    if "max" not in text and "min" not in text and (comma := _COMMA_IN_NUMBER.search(text)):
        raise comma_in_number(text, comma.start(1))


def _check_commas(text: str, root: Node) -> None:
    """`max(0,5)` can only have two arguments, but `max(x, 0,5)` has two or three."""
    many = any(isinstance(node, Call) and len(node.arguments) > 2 for node in tree.walk(root))
    if many and (comma := _COMMA_IN_NUMBER.search(text)):
        error = comma_in_number(text, comma.start(1))
        mend = f"{error.mend}, or put a space after a comma between arguments"
        raise FormulaError(error.cause.replace(" has ", " may have "), mend, error.column)


def _too_deep() -> FormulaError:
    return FormulaError(f"the formula is nested beyond the limit of {limits.NESTING} levels", "write it flatter")


def _check_tree(root: Node) -> None:
    """Without recursion, since the depth is not yet known to be safe."""
    pending = [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > limits.NESTING:
            raise _too_deep()
        if isinstance(node, Number):
            _check_number(node.text)
        elif isinstance(node, Call):
            _check_call(node)
        joins = isinstance(node, And | Or)
        for child in tree.children(node):
            if joins and not isinstance(child, _CONDITIONS):
                raise FormulaError("`and` and `or` join comparisons", "write each in full, as in `a > 0 and b > 0`")
            if not joins and isinstance(child, _CONDITIONS):
                raise FormulaError("a condition stands inside a formula", "check the brackets")
            pending.append((child, depth + 1))


def _check_number(text: str) -> None:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > limits.DIGITS or len(exponent) > 10 or abs(int(exponent or 0)) > limits.DIGITS:
        raise FormulaError(
            f"the number `{text[:30]}` is beyond the limit of {limits.DIGITS:,} digits", "check it against the paper"
        )


def _check_call(call: Call) -> None:
    count = len(call.arguments)
    if call.function in ("max", "min"):
        if count < 2:
            raise FormulaError(f"`{call.function}` needs two or more arguments", "separate them with commas")
    elif call.function == "diff":
        if count != 2 or not isinstance(call.arguments[1], Name):
            raise FormulaError("`diff` takes a formula and then one name", "write it as in `diff(R0, beta)`")
    elif count != 1:
        raise FormulaError(f"`{call.function}` takes one argument, not {count}", "check the commas and brackets")
