"""What a report says, in no particular format.

A `str` is always plain text. Only the writers make markup, so that is where a paper's own words are escaped.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from symbolic._records import record


@record
class Math:
    latex: str
    """Made from formula trees alone. A marked part is ``\\boxed``."""
    plain: str


@record
class Code:
    text: str


@record
class Strong:
    text: Text


@record
class Link:
    text: Text
    target: str
    """A URL that is already percent-encoded."""


@record
class Badge:
    """A verdict or a severity. The label says it all, and ``kind`` only adds a shape and a colour."""

    kind: str
    label: str


Inline = str | Math | Code | Strong | Link | Badge
Text = Inline | Sequence["Text"]


@record
class Paragraph:
    text: Text
    style: str = ""


@record
class Notice:
    text: Text
    urgent: bool = False


@record
class Bullets:
    items: Sequence[Text]


@record
class Facts:
    pairs: Sequence[tuple[str, Text]]
    style: str = ""


@record
class Table:
    head: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    style: str = ""


@record
class Display:
    lines: Sequence[Math]


@record
class Contrast:
    """What is printed, beside what it should be."""

    sides: Sequence[tuple[str, Text]]


@record
class Figure:
    title: str
    caption: Text
    svg: str


@record
class Clipping:
    """A piece of a printed page."""

    caption: str
    png: bytes
    width: int
    """In CSS pixels."""


@record
class Fold:
    """Detail that a reader may skip."""

    summary: Text
    blocks: Sequence[Block]
    shut: bool = True


@record
class Entry:
    """One of a long list, with a link of its own."""

    anchor: str
    heading: Text
    blocks: Sequence[Block]


@record
class Section:
    title: Text
    anchor: str
    blocks: Sequence[Block]
    style: str = ""


@record
class Filter:
    """Sections, of which a reader may pick one to see."""

    label: str
    sections: Sequence[Section]


@record
class Mark:
    """How a statement of a manuscript fared."""

    kind: str
    title: str
    target: str = ""


@record
class Aside:
    kind: str
    heading: Text
    text: Text


@record
class Piece:
    """Of a manuscript: words, or the author's own LaTeX."""

    text: str
    is_math: bool
    mark: Mark | None = None
    anchors: Sequence[str] = ()
    notes: Sequence[Aside] = ()


@record
class Equation:
    left: Sequence[Piece]
    right: Sequence[Piece]
    number: str = ""


@record
class Equations:
    rows: Sequence[Equation]


@record
class Passage:
    role: str
    label: str
    parts: Sequence[Piece | Equations]
    place: str = ""
    level: int = 0


@record
class Grid:
    rows: Sequence[Sequence[tuple[Passage, int]]]
    """Each cell with the columns that it spans."""


@record
class Manuscript:
    passages: Sequence[Passage | Grid]


@record
class Legend:
    entries: Sequence[tuple[str, str, int]]
    """The kind of each mark, its label and its count."""


@record
class Strip:
    ticks: Sequence[Mark]
    key: Legend


Marking = Manuscript | Legend | Strip | Clipping
"""Only HTML shows these."""
Container = Fold | Entry | Section | Filter
Block = Paragraph | Notice | Bullets | Facts | Table | Display | Contrast | Figure | Container | Marking


@record
class Document:
    kind: str
    """Such as ``Audit report``."""
    title: str
    blocks: Sequence[Block]


def inlines(text: Text) -> Iterator[Inline]:
    if isinstance(text, Inline):
        yield text
    else:
        for part in text:
            yield from inlines(part)


def merged(text: Text) -> list[Inline]:
    """With neighbouring words as one piece, since a writer escapes them by what stands beside them."""
    runs = ((are_words, list(run)) for are_words, run in groupby(inlines(text), lambda part: isinstance(part, str)))
    return [part for are_words, run in runs for part in (["".join(map(str, run))] if are_words else run)]


def length(text: Text) -> int:
    """Of its formulas, in plain characters."""
    return sum(len(part.plain) for part in inlines(text) if isinstance(part, Math))


def joined(parts: Iterable[Text], separator: str = ", ", last: str | None = None) -> list[Text]:
    """The parts that are not empty, with ``last`` before the last of them."""
    found: list[Text] = []
    for part in filter(None, parts):
        found += [separator, part]
    if last and len(found) > 2:
        found[-2] = last
    return found[1:]
