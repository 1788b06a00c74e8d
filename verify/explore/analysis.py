"""What `derive` finds. The text, LaTeX and JSON forms only render this."""

from __future__ import annotations

from typing import Any

from symbolic._records import record
from verify.formulas import Node

Rows = tuple[tuple[Node, ...], ...]


@record
class Formula:
    name: str
    """Empty for a condition, which stands alone."""
    value: Node | Rows
    rate: Node | bool = False
    """Whether this is the derivative of ``name``; a fractional one gives its order."""


Line = Formula | str
"""A `str` is a sentence, in plain text."""


@record
class Part:
    id: str
    title: str
    lines: tuple[Line, ...] = ()
    reason: str | None = None
    """Why the part, or the rest of it, was not derived."""
    internal_error: bool = False


@record
class Analysis:
    paper: str
    models: dict[str, tuple[Part, ...]]
    unreviewed: bool = False

    def __str__(self) -> str:
        from verify.explore.views import as_text

        return as_text(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from verify.explore.views import as_html

        return as_html(self)
