"""Reads a number out of what surrounds it in a cell or a sentence: units, citations, ranges and remarks."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import partial

from symbolic._records import record
from verify.errors import FormulaError
from verify.formulas import parse_formula
from verify.formulas.tree import Inverse, Neg, Node, Number, Power, Product, Sum, walk
from verify.importers.manuscript.estimates import is_numeric
from verify.importers.manuscript.memory import remembered

_LONGEST = 200
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺˒", "0123456789-+,")
_TIME = re.compile(r"(?<![a-z\\])(day|week|month|year|yr|hour|daily|annual)", re.IGNORECASE)
_UNIT = re.compile(
    r"(?<=[\d})%])\s*(?:\(?\s*(?:/\s*)?(?<!\\)(?<![A-Za-z])(?:[A-Za-z]{3,}|yr|[mμkd][mlLg]\b|[dyh]\s*\^\{?-1).*"
    r"|/\s*[dyh]?)$"
)
_PER = re.compile(r"\bper\s+(\d{1,3}(?:[, ]?000)*|thousand|million)\b")
_REMARKS = re.compile(
    r"(?<=[^\s/*×(])(?:\s*\[.*|\s+\(.*|\((?=[\d.]+\s*[-,]\s*[\d.]+\)$).*|\s*(?:±|\\pm).*|\s*(?:\^\{?)?[*†‡]+\}?|[.,;]"
    r"|\^\{?[a-z]\}?)$"
)
_CITED = re.compile(r"(\.(?!10\^)\d+)\^\{\d[\d,-]*\}$")
_TIMES = r"(?:[×·⋅x*]|\\times|\\cdot)"
_SCIENTIFIC = re.compile(
    rf"(\d+(?:\.\d+)?)\s*{_TIMES}\s*10\s*\^\s*(?:\{{\s*([-+]?)\s*(\d{{1,3}})\s*\}}|([-+]?)(\d{{1,2}}))"
)
_LITERAL = re.compile(r"([-+]?)\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(%?)")
_FLATTENED = re.compile(rf"^(\d(?:\.\d+)?\s*{_TIMES}\s*10)-([1-9]\d?)$")
"""Nobody writes a difference so, as one may write the product `2×106`."""
_LOWERED = "its exponent may have been lowered"
_DOUBTFUL = (
    (r"(?<![0-9.])10\s*-\s*[0-9]$", _LOWERED),
    (rf"{_TIMES}\s*10(?:\s*-\s*)?[1-9][0-9]?$", _LOWERED),
    (r"[0-9}%]\s*(?:-+|to|~|\\sim)\s*[0-9]|^[\[(][^()]*,", "it is a range"),
    (r"^[0-9]+\s*\{?(?:[·⋅]|\\cdot)\}?\s*[0-9]++(?!\s*\^)", "its dot may be a decimal point"),
    (r"[0-9]\.10\s*\^", "its point may be a multiplication sign"),
)
"""What would be read as arithmetic, though it is hardly ever meant so: `2×106`, `1–3`, `0·05` and `2.10^{-6}`."""
_SCALE = re.compile(rf"{_TIMES}\s*10\^\{{?([-+]?\d{{1,2}})")


@record
class Literal:
    node: Node | None
    fault: str = ""
    """Why there is no node. Empty if the text is no number at all."""


def plain(text: str) -> str:
    """With ASCII signs and spaces, raised digits as exponents, and no fonts."""
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺][⁰¹²³⁴-⁹⁻⁺˒]*", lambda found: f"^{{{found[0].translate(_RAISED)}}}", text)
    text = re.sub(r"\\(?:text\w*|math(?:rm|it|bf)|mbox)\s*\{([^{}]*)\}", r" \1", text)
    text = (
        re.sub(r"\\[,;:! ]|\\q?quad|\\left|\\right|\\displaystyle|\s", " ", text)
        .replace("\\%", "%")
        .replace("{,}", ",")
    )
    return " ".join(re.sub("[−–—‐‑]", "-", text).split())


def time_unit(text: str) -> str:
    found = _TIME.search(text)
    return {"yr": "year", "annual": "year", "daily": "day"}.get(found[1].lower(), found[1].lower()) if found else ""


def read_literal(text: str) -> Literal:
    return remembered(partial(_literal, text), "literal", text)


def _literal(text: str) -> Literal:
    text = re.sub(r"^(?:≈|~|\\approx|\\sim|=)\s*", "", plain(text[:_LONGEST]))
    if not re.match(r"[-+(\[]?\s*(?:\.?\d|\\[dt]?frac)", text):
        return Literal(None)
    if re.search(r"[\d}] ?[ij]$|(?:[-+±]|\\pm) ?[ij]\b|[-+±m] ?[ij]\d", text):
        return Literal(None, "it is complex")
    per = _PER.search(text)
    bare = text
    for _ in range(3):
        bare = _CITED.sub(
            r"\1", _REMARKS.sub("", bare if re.search(r"\d\s*to\s*\d", bare) else _UNIT.sub("", bare))
        ).strip()
    bare = re.sub(r"(?<![\d.,])[1-9]\d{0,2}(?:[, ]\d{3})+(?![\d,])", lambda found: re.sub("[, ]", "", found[0]), bare)
    bare = re.sub(r"\.(?:\d{3} )+\d{1,3}(?![\d.])", lambda found: found[0].replace(" ", ""), bare)
    bare = re.sub(r"^([-+]?\d+),(\d+)(?![\d.,])", r"\1.\2", bare)
    bare = _FLATTENED.sub(r"\1^{-\2}", bare)
    for pattern, cause in _DOUBTFUL:
        if re.search(pattern, bare):
            return Literal(None, cause)
    node = _arithmetic(
        _SCIENTIFIC.sub(lambda found: f"{found[1]}e{found[2] or found[4] or ''}{found[3] or found[5]}", bare)
    )
    if node is None:
        return Literal(None, "it is not a plain number")
    if per:
        size = {"thousand": "1000", "million": "1000000"}.get(per[1], re.sub("[, ]", "", per[1]))
        node = Product((node, Inverse(Number(size))))
    return Literal(node)


def _arithmetic(text: str) -> Node | None:
    if found := _LITERAL.fullmatch(text):
        digits = re.sub(r"^\.", "0.", found[2].lower()).rstrip(".")
        number = scaled(Number(digits), -2) if found[3] else Number(digits)
        return Neg(number) if found[1] == "-" else number
    try:
        text = re.sub(r"(?<=\d)\s*x\s*(?=\d)", "×", text)
        node = parse_formula(f"${text}$" if "{" in text else text)
    except FormulaError:
        return None
    return node if is_numeric(node) else None


def scale_in(label: str) -> int:
    """The power of ten that a label such as ``β (×10⁻³)`` or ``p (%)`` gives to the numbers beside it."""
    found = _SCALE.search(plain(label))
    return int(found[1]) if found else -2 if re.search(r"\(\s*%\s*\)", plain(label)) else 0


def scaled(node: Node, exponent: int) -> Node:
    """Times that power of ten, with the digits that were printed."""
    if not exponent:
        return node
    if isinstance(node, Neg):
        return Neg(scaled(node.operand, exponent))
    if isinstance(node, Number):
        return Number(str(Decimal(node.text).scaleb(exponent)).lower().replace("e+", "e"))
    return Product((node, Power(Number("10"), Number(str(exponent)) if exponent > 0 else Neg(Number(str(-exponent))))))


def is_range(node: Node) -> bool:
    """As ``0.1 - 0.3`` is, which no one writes for a difference."""
    return isinstance(node, Sum) and not any(isinstance(part, Inverse) for part in walk(node))
