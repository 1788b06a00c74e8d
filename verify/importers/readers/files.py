"""The files that a manuscript may draw on, and their text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import field
from pathlib import Path
from typing import Protocol

from symbolic._records import record
from verify.paper_file import decode, read_bytes

_DECLARED = re.compile(
    rb"(?m)^[^%\n]{0,200}?\\(?:usepackage\s*\[([\w, -]+)\]\s*\{inputenc\}|inputencoding\{([\w-]+)\})"
)
_CODECS = {"ansinew": "cp1252", "applemac": "mac_roman", "macce": "mac_latin2", "latin1": "cp1252", "cp437de": "cp437"}


class OutsideError(Exception):
    """A name that leads out of the manuscript's folder or archive."""


class Store(Protocol):
    def find(self, name: str) -> tuple[str, bytes] | None:
        """The file's own name and content, if there is one. It may raise `OutsideError`."""


class Folder:
    def __init__(self, path: Path, sought: list[str] | None = None) -> None:
        """Each name that is asked for is added to ``sought``."""
        self._path, self._sought = path.resolve(), [] if sought is None else sought

    def find(self, name: str) -> tuple[str, bytes] | None:
        self._sought.append(name)
        try:
            path = (self._path / name).resolve()
            if not path.is_relative_to(self._path):
                raise OutsideError
            if not path.is_file():
                return None
        except (OSError, ValueError, RuntimeError):
            return None
        return path.relative_to(self._path).as_posix(), read_bytes(path)


@record
class Files:
    store: Store | None = None
    overrides: Mapping[str, str] = field(default_factory=dict)
    """Text to read in place of some files."""

    def find(self, name: str) -> tuple[str, bytes] | None:
        found = self.store.find(name) if self.store else None
        return (found[0], self.content(*found)) if found else None

    def content(self, name: str, data: bytes) -> bytes:
        return self.overrides[name].encode() if name in self.overrides else data

    def within(self, store: Store) -> Files:
        return Files(store, self.overrides)


def declared_encoding(data: bytes) -> str:
    """The codec for what a LaTeX file tells inputenc, if it tells it anything."""
    if found := _DECLARED.search(data):
        name = (found[1] or found[2]).decode().split(",")[-1].strip()
        if re.fullmatch(r"(?:latin|cp|koi8-|iso|ansinew|applemac|macc)[\w-]*", name):
            with suppress(LookupError):
                return codecs.lookup(_CODECS.get(name, name)).name
    return ""


def text_of(data: bytes, name: str, encoding: str = "") -> str:
    """A declared encoding counts only where the file is not UTF-8: editors convert files and leave the line."""
    if encoding and b"\0" not in data:
        try:
            data.decode()
        except UnicodeDecodeError:
            with suppress(UnicodeDecodeError):
                data = data.decode(encoding).encode()
    return decode(data, name)
