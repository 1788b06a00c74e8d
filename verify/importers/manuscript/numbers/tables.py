"""Reads tables of values, results and sensitivity indices. Each column of numbers is one passage."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from verify.formulas.tree import Name, Node, Power, Product, names
from verify.importers.document import Block, Table
from verify.importers.manuscript.numbers.cells import POINT, SPECTRUM, THRESHOLD, Cell, Grid, grid_of
from verify.importers.manuscript.numbers.literals import Literal, plain, scale_in, scaled, time_unit
from verify.importers.manuscript.numbers.mentions import (
    Given,
    Passage,
    Printed,
    Vocabulary,
    entries_of,
    gather,
    inverted,
    reciprocal,
)
from verify.importers.manuscript.text import Sentence, Text

_INDEX = re.compile(r"sensitivit|elasticit|\bind(?:ex|ices)\b|\bS\.?I\.?$|\\(?:Upsilon|partial)|Υ", re.IGNORECASE)
_OF_INDICES = re.compile(r"(?:sensitivity|elasticity) ind|elasticities", re.IGNORECASE)
_VALUE = re.compile(r"value|baseline|default|nominal|^(?:fitted|estimate)(?!.*(?:param|symbol))", re.IGNORECASE)
_STATISTIC = re.compile(r"PRCC|correlation|sobol|\bp.?value|variance|(?-i:FAST)", re.IGNORECASE)
_ASIDE = re.compile(
    r"\bref|source|citation|\bunits?$|dimension|descri|meaning|definition|interpret|\bm(?:in|ax)(?:imum)?\b|lower"
    r"|upper|bound|\bCr?I\b|interval|\bS\.?[DE]\b|deviation|error|prior|rank|^(?:no\.?|#|s/n)$|^(?:\w+ )?ranges?\b"
    r"|guess|\d ?%",
    re.IGNORECASE,
)
_FITTED = re.compile(r"fitted|estimated|calibrat|posterior|median", re.IGNORECASE)
_SHORT = 30
"""Characters of a cell that is no description, so that a unit in it is that of the value."""


def read_tables(text: Text, vocabulary: Vocabulary) -> Iterator[Passage]:
    sentences: dict[Block, list[Sentence]] = {}
    for sentence in text.sentences:
        sentences.setdefault(sentence.block, []).append(sentence)
    for table in text.document.tables:
        grid = grid_of(table, text, sentences)
        caption = sentences.get(table.caption, []) if table.caption else []
        if first := next((cell.sentence for row in grid for cell in row if cell.sentence), None):
            yield from _Reader(vocabulary, table, grid, caption, first).passages()


def _is_body(row: Sequence[Cell]) -> bool:
    first = next((at for at, cell in enumerate(row) if cell.symbol or cell.mentioned), len(row))
    return any(cell.is_number or cell.sign for cell in row[first + 1 :])


class _Reader:
    def __init__(
        self, vocabulary: Vocabulary, table: Table, grid: Grid, caption: Sequence[Sentence], first: Sentence
    ) -> None:
        self.vocabulary, self.caption = vocabulary, caption
        self.words = " ".join(sentence.words for sentence in caption)
        self.blank = Passage(first, words=self.words, table=(table.caption and table.caption.label) or "a table")
        start = next((at for at, row in enumerate(grid) if _is_body(row) or (at and self._derives(row))), len(grid))
        self.body = grid[start:]
        self.heads = [list(dict.fromkeys(row[at] for row in grid[:start])) for at in range(len(grid[0]))]
        self.headings = [" ".join(cell.text for cell in head).strip() for head in self.heads]
        self.roles = list(map(self._role, self.headings))
        self.columns: dict[tuple[str, int, int], Passage] = {}
        self.strays = False

    def _derives(self, row: Sequence[Cell]) -> bool:
        """Whether it gives a parameter as a product of others, such as Λ = μN(0)."""
        values = (self.vocabulary.in_parameters(cell.symbol) for cell in row[1:])
        given = any(isinstance(value, Product) and not inverted(value) for value in values)
        return given and self.vocabulary.target(row[0].symbol) is not None

    def _role(self, heading: str) -> str:
        """``index``, ``value``, or empty for a column that holds neither."""
        if re.search(r"\bsign\b", heading, re.IGNORECASE) and not _STATISTIC.search(self.words):
            return "index" * bool(_INDEX.search(" ".join([self.words, *self.headings])))
        if _STATISTIC.search(heading) or _ASIDE.search(plain(heading)):
            return ""
        if _STATISTIC.search(self.words) and not any(map(_STATISTIC.search, self.headings)):
            return "value" * bool(re.search("baseline|parameter value", heading, re.IGNORECASE))
        if any(map(_INDEX.search, self.headings)):
            return "index" if _INDEX.search(heading) else "value" * bool(_VALUE.search(heading))
        listed = re.search("baseline|parameter", heading, re.IGNORECASE)
        return "index" if _OF_INDICES.search(self.words) and not listed else "value"

    def passages(self) -> list[Passage]:
        if not self.body:  # each cell may still set a value by itself
            self._column(("", 0, 0), [cell for head in self.heads for cell in head])
        section = 0
        for row, below in zip(self.body, [*self.body[1:], ()], strict=False):
            titled = len({cell.text for cell in row if cell.text}) == 1 and not _is_body(row)
            section += titled and self._has_values(below)
            self._row(row, section)
        fitted = bool(
            _FITTED.search(" ".join([self.words, *self.headings, *(cell.text for row in self.body for cell in row)]))
        )
        found = [passage for passage in self.columns.values() if passage.given or passage.printed]
        for passage in found:
            passage.strays, passage.fitted = self.strays, fitted
            twice = [given for given in passage.given.values() if given.conflict]
            # One name twice is the authors' slip only in a table that was otherwise read cleanly.
            for given in twice if self.strays or len(twice) > 1 or not self.body else ():
                passage.given[given.name] = Given(given.name, (), given.part, fault="its table seems to give several")
        return found

    def _has_values(self, row: Sequence[Cell]) -> bool:
        targets = filter(None, (self.vocabulary.target(cell.symbol) for cell in row))
        return any(name in passage.given for name, _ in targets for passage in self.columns.values())

    def _row(self, row: Sequence[Cell], section: int) -> None:
        symbols = [at for at, cell in enumerate(row) if cell.symbol and (not at or row[at - 1] != cell)]
        # A formula such as μN in a column of values is the value.
        starts = symbols[:1] + [at for at in symbols[1:] if not _VALUE.search(self.headings[at])]
        starts = starts or [at for at, cell in enumerate(row) if cell.mentioned][:1]
        self.strays |= not starts and any(cell.is_number for cell in row[1:])
        for start, end in zip(starts, [*starts[1:], len(row)], strict=False):
            for at in range(start + 1, end):
                if self.roles[at] and (
                    row[at].is_number or row[at].symbol or (row[at].sign and self.roles[at] == "index")
                ):
                    # A table that is folded in two repeats its headings, and those columns are one.
                    key = (self.headings[at], self.headings[start + 1 : at].count(self.headings[at]), section)
                    self._entry(row, row[start], at, self._column(key, self.heads[at]))

    def _column(self, key: tuple[str, int, int], head: Sequence[Cell]) -> Passage:
        if key not in self.columns:
            self.columns[key] = replace(self.blank, given={}, printed=[], heading=key[0])
            self.columns[key].narrowed = any(
                formula.relations and formula not in cell.assignments
                for cell in head
                for formula in (cell.sentence.formulas if cell.sentence else ())
            )
            for formula in (formula for cell in head for formula in cell.assignments):
                if (target := self.vocabulary.target(formula.sides[0].node)) and (value := formula.sides[1].node):
                    gather([Given(target[0], (reciprocal(value) if target[1] else value,), formula)], self.columns[key])
        return self.columns[key]

    def _entry(self, row: Sequence[Cell], label: Cell, at: int, passage: Passage) -> None:
        cell, subject = row[at], label.symbol or label.mentioned
        if isinstance(subject, Power) and set(names(subject.exponent)) & self.vocabulary.orders:
            subject, passage.doubt = subject.base, "Its table gives rates that are raised to the order."
            cell = Cell(cell.sentence, cell.text, Literal(cell.raised)) if cell.raised else cell
        assert subject and cell.sentence
        node = cell.literal.node and scaled(cell.literal.node, scale_in(label.text) or scale_in(self.headings[at]))
        starting = "initial" in " ".join([self.words, self.headings[at], *(other.text for other in row)]).lower()
        targets = [self.vocabulary.target(one, starting=starting) for one in entries_of(subject)]
        if self.roles[at] == "index":
            # A lone dash may mean that there is no index.
            if (
                targets[0]
                and (value := node or cell.sign)
                and (cell.text not in "-−" or any(other[at].text == "+" for other in self.body))
            ):
                role, parameter = "index" if node else "sign", targets[0][0]
                passage.printed.append(
                    Printed(self._indexed(at), value, cell.sentence, cell.sentence, role=role, parameter=parameter)
                )
        elif all(targets):
            unit = time_unit(" ".join(other.text for other in row if len(other.text) < _SHORT))
            gather(self._given(list(filter(None, targets)), cell, node, unit), passage)
        elif node and subject in (THRESHOLD, POINT, SPECTRUM):
            passage.printed.append(Printed((), node, cell.sentence, cell.sentence, role=names(subject)[0]))
        elif inverted(subject):
            self.strays = True
        elif node:
            passage.printed.append(Printed((subject,), node, cell.sentence, cell.sentence))
            self.strays |= not any(name[0] == "R" for name in names(subject))

    def _indexed(self, at: int) -> tuple[Node, ...]:
        """What a column's heading, or else the caption, says that it has the indices of."""
        own = [node for cell in self.heads[at] if isinstance(node := cell.symbol or cell.mentioned, Name)]
        captioned = (formula.sides[0].node for sentence in self.caption for formula in sentence.formulas)
        return (*own, *(node for node in captioned if isinstance(node, Name)))

    def _given(self, targets: Sequence[tuple[str, bool]], cell: Cell, node: Node | None, unit: str) -> Iterator[Given]:
        assert cell.sentence
        values = entries_of(self.vocabulary.in_parameters(cell.symbol) or node)
        for index, (name, turned) in enumerate(targets):
            own = (
                values
                if 1 in (len(targets), len(values))
                else values[index : index + 1] * (len(values) == len(targets))
            )
            fault = "" if own else cell.literal.fault or "it is not a plain number"
            yield Given(name, tuple(reciprocal(one) if turned else one for one in own), cell.sentence, unit, fault)
