"""Where the parts of a paper stand in its manuscript, and what was made of each statement there."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum


@dataclass(frozen=True)
class Source:
    """A place in a manuscript. Counts start at 1, and a range includes both its ends."""

    file: str = ""
    """Relative to the main file's folder, or to the top of its archive."""
    lines: tuple[int, int] | None = None
    cell: int | None = None
    """In a notebook, where ``lines`` count within the cell."""
    paragraph: int | None = None
    page: int | None = None
    box: tuple[float, float, float, float] | None = None
    """Left, bottom, right and top, in the page's own points."""

    def __str__(self) -> str:
        """As a compiler gives a place, such as ``model.tex:41``."""
        counts = {"page": self.page, "paragraph": self.paragraph, "cell": self.cell}
        units = [f"{unit} {count}" for unit, count in counts.items() if count]
        return ":".join(filter(None, [self.file, *units, str(self.lines[0]) if self.lines else ""]))

    def counted(self, *, with_file: bool = True) -> tuple[str, int | None]:
        """Such as ``("model.tex, line", 41)``."""
        line = self.lines[0] if self.lines else None
        counts = {"page": self.page, "paragraph": self.paragraph, "cell": self.cell, "line": line}
        if not any(counts.values()):
            return self.file, None
        *outer, (unit, count) = (item for item in counts.items() if item[1])
        return ", ".join(filter(None, [self.file * with_file, *(f"{own} {n}" for own, n in outer), unit])), count

    def in_words(self, *, with_file: bool = True) -> str:
        """Such as ``model.tex, line 41``."""
        unit, count = self.counted(with_file=with_file)
        return f"{unit} {count}" if count else unit

    def overlaps(self, other: Source) -> bool:
        if replace(self, lines=None, box=None) != replace(other, lines=None, box=None):
            return False
        if self.lines and other.lines:
            return self.lines[0] <= other.lines[1] and other.lines[0] <= self.lines[1]
        return not (self.box and other.box) or (self.box[1] <= other.box[3] and other.box[1] <= self.box[3])


def joined(sources: Iterable[Source]) -> Source:
    """The smallest place that holds the first, and all the others that are in its file, cell and page."""
    first, *rest = sources
    near = [first, *(s for s in rest if (s.file, s.cell, s.page) == (first.file, first.cell, first.page))]
    if lines := [line for source in near for line in source.lines or ()]:
        first = replace(first, lines=(min(lines), max(lines)))
    if boxes := [source.box for source in near if source.box]:
        left, bottom, right, top = zip(*boxes, strict=True)
        first = replace(first, box=(min(left), min(bottom), max(right), max(top)))
    return first


def place_of(sources: Mapping[str, Source], parts: Iterable[Sequence[str | int]]) -> Source | None:
    """The tightest place known to hold the parts of a paper, each given by the keys to it."""
    found = []
    for keys in parts:
        paths = (".".join(map(str, keys[:length])) for length in range(len(keys), 1, -1))
        found += [sources[path] for path in paths if path in sources][:1]
    return joined(found) if found else None


class Status(StrEnum):
    MODEL = "model"
    DEFINITION = "definition"
    CHECKED = "checked"
    BACKGROUND = "background"
    UNREAD = "unread"


QUERIED = "it raises a query"
"""The `reason` of a statement that gave no claim, but a query."""


@dataclass(frozen=True)
class Statement:
    """One line of the ledger: a displayed formula, an inline relation, or a sentence that asserts something."""

    source: Source
    status: Status
    claims: tuple[str, ...] = ()
    reason: str = ""
    """Why it is unread."""
    text: str = ""
    """The formula as LaTeX, or the sentence's words; a long one is cut."""
    extent: tuple[int, int] | None = None
    """Where it starts and ends in `Document.text`, so that a report can mark it."""
    answer: str = ""
    """What a comment in the source says of it: ``ignore``, or such as ``assume mu = 0``."""


@dataclass(frozen=True)
class Query:
    """A doubt about our reading or the authors' intent. It is no erratum."""

    source: Source
    message: str
    claim: str = ""
    """With a claim's id, it is raised only if that claim fails, and the claim is then not counted as refuted."""
