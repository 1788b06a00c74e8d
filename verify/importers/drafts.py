"""A draft of a paper file: what an importer understood, where each part came from, and what it did not read."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from symbolic._records import record
from verify.formulas.tree import Node
from verify.provenance import Query, Source, Statement

Value: TypeAlias = Node | str | bool | int | Sequence["Value"] | Mapping[str, "Value"]


@record
class Entry:
    """A value, and the comment that goes beside it. A node is written as an infix formula."""

    value: Value
    comment: str = ""


@dataclass
class DraftModel:
    name: str
    equations: dict[str, Entry]
    infected: tuple[str, ...]
    """Always marked in the file as inferred."""
    parameters: tuple[str, ...] | None = None
    definitions: dict[str, Entry] = field(default_factory=dict)
    ranges: dict[str, Entry] = field(default_factory=dict)
    """Intervals as text, such as ``"[0, 1)"``."""
    where: str = ""
    keys: dict[str, Entry] = field(default_factory=dict)
    """Any other keys of the model's table: ``derivative``, ``order``, ``disease_free``."""
    comments: list[str] = field(default_factory=list)


@dataclass
class DraftScenario:
    name: str
    model: str
    values: dict[str, Entry] = field(default_factory=dict)
    initial: dict[str, Entry] = field(default_factory=dict)
    where: str = ""
    comments: list[str] = field(default_factory=list)
    keys: dict[str, Entry] = field(default_factory=dict)
    """Any other keys of the scenario's table: ``base``, ``orders``."""


@dataclass
class DraftClaim:
    id: str
    kind: str
    model: str
    where: str
    keys: dict[str, Entry]
    """``printed``, and whatever else the kind needs."""


@record
class Unread:
    """Something that was seen and is not in the draft."""

    place: str
    """Such as ``line 12``."""
    reason: str
    text: str = ""


@dataclass
class Draft:
    id: str
    source: str
    """The source's file name."""
    title: str = ""
    models: list[DraftModel] = field(default_factory=list)
    scenarios: list[DraftScenario] = field(default_factory=list)
    claims: list[DraftClaim] = field(default_factory=list)
    undefined: dict[str, str] = field(default_factory=dict)
    """Each name that the source uses and never defines, with where it is used."""
    unread: list[Unread] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)
    """As `Paper.sources`."""
    statements: list[Statement] = field(default_factory=list)
    queries: list[Query] = field(default_factory=list)


def identifier(text: str, fallback: str = "paper") -> str:
    """An id made from a file's name or an equation's number."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall(r"[a-z0-9]+", plain))[:60].strip("-") or fallback
