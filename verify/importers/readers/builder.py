"""Assembles a `Document` from what a reader meets, in the order in which it meets it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import NoReturn

from verify.errors import InputError, Problem
from verify.importers.document import Block, Document, Math, Origin, Role, Table
from verify.provenance import Source

MAX_FORMULAS = 20_000
MAX_CELLS = 200_000
MAX_SPAN = 100

_SPACES = dict.fromkeys("\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000\f\v\t\n\r", " ")
_UNSEEN = dict.fromkeys("\ufeff\u200b\u200c\u200d\u2060\u2061\u2062\u2063\u00ad", "")
_GAPS = re.compile(r"(?<![^ ]) | (?![^ ])")
"""The spaces that do not stand alone between two words."""
_PLAIN = str.maketrans(_SPACES | _UNSEEN | {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})


def refuse(source: Source, cause: str, mend: str) -> NoReturn:
    file = source.file + (f", cell {source.cell}" if source.cell else "")
    raise InputError([Problem(file, cause, mend, source.lines[0] if source.lines else None)])


@dataclass(slots=True, eq=False)
class Piece:
    """Some text from one line of the source, and the characters of the file that gave it, if it has any."""

    text: str
    source: Source
    start: int = -1
    end: int = -1

    def saying(self, text: str) -> Piece:
        """Other text from the same place."""
        return Piece(text, self.source, self.start, self.end)

    def part(self, start: int, end: int) -> Piece:
        if self.start < 0 or self.end - self.start != len(self.text):
            return self.saying(self.text[start:end])
        return Piece(self.text[start:end], self.source, self.start + start, self.start + min(end, len(self.text)))


@dataclass(slots=True, eq=False)
class Number(Piece):
    """Stands, with no text, at the start of the row of a display that has this number."""

    number: str = ""


class Italic(Piece):
    """Text in italics, in which a letter alone is a symbol."""

    __slots__ = ()


@dataclass(eq=False)
class Formula:
    pieces: list[Piece]
    display: bool = False
    fault: str = ""

    @property
    def text(self) -> str:
        return "".join(piece.text for piece in self.pieces)

    def number(self, number: str, at: int = 0) -> None:
        """Give a number to the row that starts with the piece at this index."""
        if self.pieces:
            self.pieces.insert(at, Number("", self.pieces[min(at, len(self.pieces) - 1)].source, number=number))


@dataclass(eq=False)
class Passage:
    """A block in the making."""

    role: Role = Role.PARAGRAPH
    level: int = 0
    label: str = ""
    group: int = 0
    items: list[Piece | Formula] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(item.text for item in self.items)


@dataclass(eq=False)
class Grid:
    """A table in the making. Its caption is the first one of its group."""

    group: int
    rows: list[dict[int, Passage]] = field(default_factory=list)
    row: int = 0
    column: int = 0

    def place(self, cell: Passage, columns: int = 1, rows: int = 1) -> None:
        """Put a cell at the first free place of the row."""
        rows, columns = min(max(rows, 1), MAX_SPAN), min(max(columns, 1), MAX_SPAN)
        self.rows += [{} for _ in range(self.row + rows - len(self.rows))]
        while self.column in self.rows[self.row]:
            self.column += 1
        for row in self.rows[self.row : self.row + rows]:
            row.update(dict.fromkeys(range(self.column, self.column + columns), cell))
        self.column += columns

    def end_row(self) -> None:
        self.row, self.column = self.row + bool(self.column), 0


class Builder:
    """Call `begin` for each block and `add` for what is in it. Spaces are tidied, and empty blocks left out."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.title = ""
        self.exact = True
        self.passages: list[Passage] = []
        self.grids: list[Grid] = []
        self.gaps: list[tuple[Source, str]] = []
        self.current: Passage | None = None
        self._groups = count(1)
        self._cells = 0

    def group(self) -> int:
        """A new number for the blocks of one theorem, proof, figure or table."""
        return next(self._groups)

    def begin(self, role: Role = Role.PARAGRAPH, *, level: int = 0, label: str = "", group: int = 0) -> Passage:
        self.current = Passage(role, level, label, group)
        self.passages.append(self.current)
        return self.current

    def end(self) -> None:
        self.current = None

    def add(self, *items: Piece | Formula) -> None:
        (self.current or self.begin()).items.extend(items)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For a footnote or a float, whose blocks come after the paragraph that they interrupt."""
        interrupted, self.current = self.current, None
        yield
        self.current = interrupted

    def table(self, group: int = 0) -> Grid:
        self.grids.append(Grid(group or self.group()))
        return self.grids[-1]

    def cell(self, grid: Grid, columns: int = 1, rows: int = 1) -> Passage:
        """Begin the next cell of the grid's row."""
        self._cells += min(max(columns, 1), MAX_SPAN) * min(max(rows, 1), MAX_SPAN)
        if self._cells > MAX_CELLS:
            refuse(Source(self.name), f"its tables pass the limit of {MAX_CELLS:,} cells", "leave out the data")
        cell = self.begin(Role.CELL, group=grid.group)
        grid.place(cell, columns, rows)
        return cell

    def finish(self, files: Mapping[str, str] | None = None) -> Document:
        writer = _Writer(files or {})
        blocks = {passage: writer.block(passage) for passage in self.passages}
        if len(writer.formulas) > MAX_FORMULAS:
            cause = f"there are more formulas than the limit of {MAX_FORMULAS:,}"
            refuse(Source(self.name), cause, "check the part that has the model")
        shown = tuple(block for block in blocks.values() if block.end > block.start)
        captions = {block.group: block for block in reversed(shown) if block.role == Role.CAPTION}
        tables = []
        for grid in self.grids:
            rows = (tuple(blocks[row[at]] for at in sorted(row)) for row in grid.rows[: grid.row + 1])
            if filled := tuple(row for row in rows if any(cell.end > cell.start for cell in row)):
                tables.append(Table(filled, captions.get(grid.group)))
        title = " ".join(self.title.translate(_PLAIN).split())
        text, origins, formulas = "".join(writer.parts), tuple(writer.origins()), tuple(writer.formulas)
        gaps = tuple(dict.fromkeys(self.gaps))
        return Document(self.name, text, origins, shown, formulas, tuple(tables), title, gaps, files or {}, self.exact)


@dataclass(slots=True)
class _Run:
    at: int
    length: int
    source: Source
    start: int
    end: int
    verbatim: bool


class _Writer:
    def __init__(self, files: Mapping[str, str]) -> None:
        self.parts: list[str] = []
        self.formulas: list[Math] = []
        self._files = files
        self._runs: list[_Run] = []
        self._size = 0
        self._start: int | None = None
        self._space: Piece | None = None
        """A space is written only once something follows it."""

    def block(self, passage: Passage) -> Block:
        self._start = self._space = None
        for item in passage.items:
            if isinstance(item, Formula):
                self._formula(item)
            else:
                self._piece(item)
        start = self._size if self._start is None else self._start
        return Block(start, self._size, passage.role, passage.level, passage.label, passage.group)

    def _formula(self, formula: Formula) -> None:
        first = next((piece for piece in formula.pieces if piece.text.translate(_PLAIN).strip()), None)
        if first is None:
            return
        if formula.display or (self.formulas and self.formulas[-1].end == self._size):
            self._space = self._space or Piece(" ", self._runs[-1].source if self._runs else first.source)
        start, waiting, numbers = None, [], []
        for piece in formula.pieces:
            if isinstance(piece, Number):
                waiting.append(piece.number)
            elif (start is not None or piece is first) and (at := self._piece(piece)) is not None:
                start = at if start is None else start
                numbers += [(at, number) for number in waiting[-1:]]
                waiting = []
        assert start is not None
        self._space = None
        self.formulas.append(Math(start, self._size, formula.display, tuple(numbers), formula.fault))
        if formula.display:
            self._space = self._space or Piece(" ", self._runs[-1].source)

    def _piece(self, piece: Piece) -> int | None:
        """Write a piece, and return where its first visible character stands."""
        text = piece.text.translate(_PLAIN)
        if len(text) != len(piece.text):
            piece = piece.saying(text)
        first, at = None, 0
        # Words that stand so in the file would only be joined again.
        for word in _GAPS.split(text) if self._is_verbatim(text, piece) else text.split(" "):
            if at and not self._space:
                self._space = piece.part(at - 1, at)
            if word:
                if self._start is None:
                    self._separate()
                elif self._space:
                    self._write(" ", self._space)
                self._space = None
                first = self._size if first is None else first
                self._write(word, piece if len(word) == len(text) else piece.part(at, at + len(word)))
            at += len(word) + 1
        return first

    def _separate(self) -> None:
        if self._size:
            self._write("\n\n", Piece("", self._runs[-1].source))
        self._start = self._size

    def _is_verbatim(self, text: str, piece: Piece) -> bool:
        file, start = self._files.get(piece.source.file), piece.start
        if not file or start < 0 or piece.end - start != len(text):
            return False
        return file.startswith(text, start) or (text == " " and file[start].isspace())

    def _write(self, text: str, piece: Piece) -> None:
        start, end = (piece.start, piece.end) if piece.start >= 0 and self._files.get(piece.source.file) else (-1, -1)
        verbatim = self._is_verbatim(text, piece)
        last = self._runs[-1] if self._runs else None
        if last and last.verbatim == verbatim and last.source == piece.source:
            joins = last.end == start if verbatim else (last.start, last.end) == (start, end)
        else:
            joins = False
        if last and joins:
            last.length, last.end = last.length + len(text), end
        else:
            self._runs.append(_Run(self._size, len(text), piece.source, start, end, verbatim))
        self.parts.append(text)
        self._size += len(text)

    def origins(self) -> Iterator[Origin]:
        for run in self._runs:
            extent = (run.start, run.end) if run.start >= 0 else None
            yield Origin(run.at, run.source, extent)
            # An expansion as long as its call would pass for the file's own text, so it is given in two parts.
            if not run.verbatim and run.length == run.end - run.start > 1:
                yield Origin(run.at + run.length - 1, run.source, extent)
