"""A manuscript in no particular format: what every reader returns, and all that is known of it afterwards.

A document is one text, with ranges that say what its parts are. Outside formulas the text is plain words, free of
markup, with a blank line between blocks. A formula is standard LaTeX with no delimiters around it: the author's macros
are expanded, and comments, colours, labels and deleted text are gone.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum
from functools import cached_property

from symbolic._records import record
from verify.provenance import Source, joined


@record
class Origin:
    """Where the text from ``start`` up to the next origin came from. It lies within one line of the source."""

    start: int
    source: Source
    extent: tuple[int, int] | None = None
    """The characters of the file that gave it: the same text if the lengths agree, else the call of a macro."""


@record
class Math:
    """A formula. A display keeps its rows (``\\\\``), its ``&`` and any inner environment, but not its outer one."""

    start: int
    end: int
    display: bool
    numbers: tuple[tuple[int, str], ...] = ()
    """Each equation number, after the offset in the text at which its row starts."""
    fault: str = ""
    """Why it cannot be read, as for a picture or an unknown glyph. Its text is then only something to show."""


class Role(StrEnum):
    HEADING = "heading"
    PARAGRAPH = "paragraph"
    ITEM = "item"
    ABSTRACT = "abstract"
    THEOREM = "theorem"
    """Also a lemma, proposition or corollary."""
    DEFINITION = "definition"
    REMARK = "remark"
    PROOF = "proof"
    CAPTION = "caption"
    CELL = "cell"


@record
class Block:
    """A paragraph with its displays, a heading or a cell. Blocks do not overlap, and stand in reading order."""

    start: int
    end: int
    role: Role = Role.PARAGRAPH
    level: int = 0
    """Of a heading: the lower, the larger its section."""
    label: str = ""
    """Such as ``Theorem 2.1``, ``Figure 3`` or ``3.2``. The blocks of one theorem or proof share it and ``group``."""
    group: int = 0
    """Not 0 for the blocks of one theorem, proof, figure or table."""


@record
class Table:
    rows: tuple[tuple[Block, ...], ...]
    """A cell that spans columns or rows is repeated in each."""
    caption: Block | None = None


@record
class Document:
    """A cross-reference stands in the text as a reader would see it: ``(3)``, ``Table 2``."""

    name: str
    """The main file's name."""
    text: str
    origins: tuple[Origin, ...]
    blocks: tuple[Block, ...]
    formulas: tuple[Math, ...]
    tables: tuple[Table, ...] = ()
    title: str = ""
    gaps: tuple[tuple[Source, str], ...] = ()
    """What is missing from the text, and why: an included file that is absent, a page that is a picture."""
    files: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The decoded text of each source file, by the name in `Source.file`. Empty for a PDF or a Word file."""
    exact: bool = True
    """False where formulas were rebuilt from how they look, so that a misreading is likelier."""
    pdf: bytes = field(default=b"", repr=False)
    """The file itself if it is a PDF, for reports to show what it prints."""

    @cached_property
    def _starts(self) -> list[int]:
        return [origin.start for origin in self.origins]

    def source(self, start: int, end: int) -> Source:
        """The tightest place that holds a range of the text."""
        piece = self.text[start:end]
        if stripped := piece.strip():
            start += len(piece) - len(piece.lstrip())
            end = start + len(stripped)
        first = max(bisect_right(self._starts, start) - 1, 0)
        found = self.origins[first : max(bisect_left(self._starts, end), first + 1)]
        return joined(origin.source for origin in found) if found else Source(self.name)
