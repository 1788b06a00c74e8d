"""A finished picture, which shows itself in a notebook and saves itself to a file."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from verify.errors import EpierrataError
from verify.pictures.canvas import Drawing, rendered


class PictureError(EpierrataError):
    """A picture that cannot be drawn from what was given."""


@dataclass(frozen=True)
class Picture:
    kind: str
    """``"flows"``, ``"trajectories"``, ``"eigenvalues"``, ``"bifurcation"`` or ``"sensitivities"``."""
    title: str
    caption: str
    """Plain text, as the title is: escape both for HTML."""
    svg: str = field(repr=False)
    """One ``<svg>`` element to inline. It has no background, and its ink is the colour of the text around it."""
    drawing: Drawing = field(repr=False, compare=False)
    model: str | None = None
    scenario: str | None = None
    claim: str | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an SVG, PNG or PDF file, as the name's ending says."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in ("svg", "png", "pdf"):
            raise PictureError(f"{os.fspath(path)}: a picture's name must end in .svg, .png or .pdf")
        Path(path).write_bytes(self.svg.encode() if kind == "svg" else rendered(self.drawing, kind))

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        caption = f"<b>{escape(self.title)}.</b> {escape(self.caption)}"
        return f'<figure class="tex2jax_ignore mathjax_ignore">{self.svg}<figcaption>{caption}</figcaption></figure>'
