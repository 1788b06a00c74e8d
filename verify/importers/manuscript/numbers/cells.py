"""A table as a grid of symbols and numbers, with the symbols down the side."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from symbolic._records import record
from verify.errors import FormulaError
from verify.formulas import parse_name
from verify.formulas.tree import Call, Name, Neg, Node, Number, Power
from verify.formulas.typeset.symbols import GREEK
from verify.importers.document import Block, Table
from verify.importers.manuscript.estimates import is_numeric
from verify.importers.manuscript.numbers.literals import Literal, read_literal
from verify.importers.manuscript.numbers.mentions import entries_of
from verify.importers.manuscript.text import Formula, Sentence, Text

THRESHOLD, POINT, SPECTRUM = Name("threshold"), Name("point"), Name("eigenvalues")
"""The symbols of cells that name the reproduction number, an equilibrium or eigenvalues in words."""
_POINT = re.compile(r"(?:[\w-]+ )?(?:equilibrium(?: point)?|steady state)$", re.IGNORECASE)
_SIGN = re.compile(r"([-+−]) ?(?:ve)?|(pos|neg)[ia]tive", re.IGNORECASE)
_NOTHING = Literal(None)
_THRESHOLD = re.compile(r"(?:the )?(?:basic )?reproducti\w+ (?:number|ratio)\W*$", re.IGNORECASE)


@record
class Cell:
    sentence: Sentence | None = None
    text: str = ""
    literal: Literal = _NOTHING
    symbol: Node | None = None
    """What it names, if that is all that it does."""
    mentioned: Node | None = None
    """What it names beside other words."""
    assignments: tuple[Formula, ...] = ()
    """Such as ``β = 0.3``."""

    @property
    def sign(self) -> Node | None:
        """1 or −1, if it has only a sign, such as ``+ve``."""
        found = _SIGN.fullmatch(self.text)
        return found and (Number("1") if found[0][0] in "+pP" else Neg(Number("1")))

    @property
    def is_number(self) -> bool:
        return bool(self.raised) or (bool(self.literal.node or self.literal.fault) and not self.symbol)

    @property
    def raised(self) -> Node | None:
        """The 0.2 of ``0.2^α``."""
        return self.symbol.base if isinstance(self.symbol, Power) and isinstance(self.symbol.base, Number) else None


Grid = Sequence[Sequence[Cell]]


def grid_of(table: Table, text: Text, sentences: Mapping[Block, Sequence[Sentence]]) -> Grid:
    width = max(map(len, table.rows), default=0)
    rows = [
        [_cell(text, block, sentences.get(block, ())) for block in row] + [Cell()] * (width - len(row))
        for row in table.rows
    ]
    columns = [list(column) for column in zip(*rows, strict=True)]
    cases = any(cell.assignments for row in rows[1:] for cell in row[:2])
    return columns if _pairs(columns) > _pairs(rows) or (cases and _pairs(columns)) else rows


def _pairs(lines: Grid) -> int:
    """How many have a symbol, and a number after it."""
    firsts = (next((at for at, cell in enumerate(line) if cell.symbol), len(line)) for line in lines)
    return sum(any(cell.is_number for cell in line[first:]) for line, first in zip(lines, firsts, strict=True))


def _cell(text: Text, block: Block, sentences: Sequence[Sentence]) -> Cell:
    if not sentences:
        return Cell()
    raw, sentence = text.document.text[block.start : block.end].strip(), sentences[0]
    literal = read_literal(raw)
    if assignments := tuple(f for f in sentence.formulas if f.relations == ("=",) and is_numeric(f.sides[1].node)):
        return Cell(sentence, raw, literal, assignments=assignments)
    nodes = [(formula, node) for formula in sentence.formulas if (node := formula.sides[0].node)]
    symbolic = [(formula, node) for formula, node in nodes if not all(map(is_numeric, entries_of(node)))]
    if not literal.node and not symbolic and len(pieces := re.split(r",\s+", raw.strip("()"))) > 1:
        listed = [read_literal(piece).node for piece in pieces]
        if all(listed) and not (len(listed) == 2 and raw[0] in "(["):
            return Cell(sentence, raw, Literal(Call("tuple", tuple(filter(None, listed)))))
    if literal.node or not symbolic:
        return Cell(sentence, raw, literal, None if literal.node else _plain_symbol(raw))
    formula, node = symbolic[0]
    alone = re.fullmatch(rf"⟦{formula.index}⟧\W*(?:[(\[].*)?", sentence.words)
    if re.fullmatch(r"⟦\d+⟧(?:, ?⟦\d+⟧)+", sentence.words) and len(symbolic) == len(sentence.formulas):
        return Cell(sentence, raw, literal, Call("tuple", tuple(own for _, own in symbolic)))
    return Cell(sentence, raw, literal, node if alone else None, node if len(symbolic) == 1 else None)


def _plain_symbol(text: str) -> Node | None:
    """One that was not set as a formula."""
    if _THRESHOLD.match(text) or _POINT.match(text):
        return POINT if _POINT.match(text) else THRESHOLD
    if text.lower() == SPECTRUM.name:
        return SPECTRUM
    found = re.fullmatch(r"(\S{1,24}?)(\(0\))?(?:\s+\(.*)?", text)
    if not found or (re.fullmatch("[A-Za-z]{3,}", found[1]) and found[1] not in GREEK):
        return None
    try:
        name = Name(parse_name(found[1]))
    except FormulaError:
        return None
    return Call("apply", (name, Number("0"))) if found[2] else name
