"""What a manuscript's names mean at each place in it, once its algebra has been read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field
from typing import Protocol

from symbolic._records import record
from verify.formulas.tree import Node
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.text import Sentence

AFTER_AN_UNREAD_SYSTEM = "it follows a system that could not be read, and may be about that"


@record
class Resolved:
    """A formula or condition that a claim on a model can hold. The model's draft defines every name that it needs."""

    node: Node
    at: str | None = None
    """``"disease-free"`` or ``"endemic"``, if it had coordinates of that equilibrium, which are now plain states."""
    unknown: frozenset[str] = field(default_factory=frozenset)
    """Names to which the manuscript gives no meaning. No claim can hold the node unless this is empty."""
    doubt: str = ""
    """Why a claim that fails with it is only a query."""
    unproved: str = ""
    """The same for a number, which may be right where its formula is not."""


class Glossary(Protocol):
    def every_model(self) -> Sequence[Model]: ...

    def models(self, sentence: Sentence) -> list[Model]:
        """The models that the sentence may be about, the likeliest first. More than one means real doubt."""

    def resolve(self, node: Node, sentence: Sentence, model: Model) -> Resolved:
        """The node with each name as it is defined there."""

    def equilibrium(self, name: str, sentence: Sentence, model: Model) -> str | None:
        """``"disease-free"`` or ``"endemic"``, if the name (``E0``, ``E_star``) stands for such a point."""

    def boundary(self, name: str, sentence: Sentence, model: Model) -> Mapping[str, Node] | None:
        """The coordinates of the equilibrium that the name stands for, if it is neither of those two."""

    def is_reproduction_number(self, name: str, sentence: Sentence, model: Model) -> bool:
        """If so, `resolve` knows the name: by the printed formula, or else by the derived one."""
