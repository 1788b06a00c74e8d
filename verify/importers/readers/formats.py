"""Which reader a file needs."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from symbolic._records import record
from verify import limits

if TYPE_CHECKING:
    from verify.importers.document import Document
    from verify.importers.readers.files import Files

LARGE_BYTES = 100_000_000
"""For a format that holds its pictures."""


@record
class Format:
    module: str
    """Has ``read_<module>(name, data, files)``, and is imported only when a file needs it."""
    endings: tuple[str, ...]
    limit: int = limits.FILE_BYTES


LATEX = Format("latex", (".rnw", ".snw", ".rtex", ".tex", ".ltx", ".latex"))
MARKDOWN = Format("markdown", (".qmd", ".rmd", ".md", ".markdown", ".mmd", ".txt"))
ARCHIVE = Format("archive", (".zip", ".tar", ".tgz", ".gz"), LARGE_BYTES)
FORMATS = (
    LATEX,
    MARKDOWN,
    Format("notebook", (".ipynb",), LARGE_BYTES),
    ARCHIVE,
    Format("word", (".docx",), LARGE_BYTES),
    Format("pdf", (".pdf",), LARGE_BYTES),
    Format("jats", (".xml", ".nxml", ".jats"), limits.SBML_BYTES),
)
ENDINGS = tuple(ending for format in FORMATS for ending in format.endings)


def read_document(
    path: str | os.PathLike[str], overrides: Mapping[str, str] | None = None, sought: list[str] | None = None
) -> Document:
    """A manuscript in any format that is read. Bad input raises `InputError`.

    ``overrides`` has text to read in place of some of `Document.files`. The names of the other files that it asks
    for, present or not, are added to ``sought``.
    """
    from verify.importers.readers.files import Files, Folder
    from verify.paper_file import read_bytes

    path = Path(path)
    data = read_bytes(path, (format_of(path.name) or ARCHIVE).limit)
    return read_bytes_as(path.name, data, Files(Folder(path.parent, sought), overrides or {}))


def read_bytes_as(name: str, data: bytes, files: Files) -> Document:
    from verify.importers.readers.builder import refuse
    from verify.provenance import Source

    # arXiv's downloads have no ending.
    format = format_of(name) or (ARCHIVE if data.startswith((b"\x1f\x8b", b"PK\x03\x04")) else MARKDOWN)
    if len(data) > format.limit:
        refuse(Source(name), f"the file is larger than the limit of {format.limit:,} bytes", "split it")
    if format is MARKDOWN and is_latex_document(data) and b"\n```" not in data:
        format = LATEX
    elif format is LATEX and b"\n```" in data and b"\\documentclass" not in data:
        format = MARKDOWN
    reader = getattr(import_module(f"{__package__}.{format.module}"), f"read_{format.module}")
    document: Document = reader(name, files.content(name, data), files)
    return document


def format_of(name: str) -> Format | None:
    ending = PurePath(name).suffix.lower()
    return next((format for format in FORMATS if ending in format.endings), None)


def text_format(name: str) -> Format | None:
    found = format_of(name)
    return found if found in (LATEX, MARKDOWN) else None


def is_latex_document(data: bytes) -> bool:
    """As against a part, a figure, or the minimal document in which PubMed Central wraps a formula."""
    opening = rb"(?m)^[^%\n\\]{0,9}(?:\\\w+[^%\n]{0,200}?)?\\document(?:class|style)"
    return bool(re.search(opening + rb"(?![^{]{0,300}\{(?:minimal|standalone|subfiles)\})", data.replace(b"\0", b"")))


def is_article(path: str | os.PathLike[str]) -> bool:
    """Whether an XML file is JATS, which has the same ending as SBML."""
    try:
        with open(path, "rb") as file:
            head = file.read(100_000).replace(b"\0", b"")
    except (OSError, ValueError):
        return False
    root = re.search(rb"<(?:\w+:)?([A-Za-z][\w-]*)", re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", head))
    return bool(root and root[1] in (b"article", b"pmc-articleset", b"OAI-PMH"))
