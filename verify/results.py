"""The result of auditing a paper. Every report only renders this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from verify.formulas.tree import Node
from verify.message import Message, Piece, joined
from verify.paper import Paper
from verify.provenance import Query, Source


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
    UNVERIFIABLE = "unverifiable"


class Severity(StrEnum):
    """From the gravest down."""

    CONCLUSION = "conclusion"
    RESULT = "result"
    TYPO = "typo"
    OMISSION = "omission"
    ROUNDING = "rounding"


@dataclass(frozen=True)
class Difference:
    """A part of a claim that fails at the witness."""

    label: str
    """Which part, such as ``entry (3, 3)`` or ``S``; empty where the claim has only one."""
    path: tuple[str | int, ...]
    """Keys and indices into the claim's ``printed``."""
    printed: Node | None
    derived: Node | None
    """What the model gives there, in the model's abbreviations; for a number, to as many digits as were printed."""
    printed_value: str = ""
    derived_value: str = ""
    """The two at the witness. For a comparison, its left and right sides."""
    completed: Node | None = field(default=None, kw_only=True)
    """An equality with the one short term that its right side lacks."""


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim."""

    id: str
    verdict: Verdict
    message: str
    """Like the other texts here it is a `Message`, so a report need not look for the formulas in it."""
    evidence: str | None = None
    """``"proof"`` or ``"numeric"``, for a claim that is confirmed or refuted."""
    derived: str | None = None
    witness: Mapping[str, str] | None = None
    """Exact values, as formulas of numbers, for the parameters, the orders and any free states."""
    equilibrium: Mapping[str, str] = field(default_factory=dict)
    """The equilibrium at the witness, to 30 digits where it is not rational."""
    failure: str = ""
    """How a refuted claim fails, in one word: see ``docs/verdicts.md``."""
    differences: tuple[Difference, ...] = ()
    missing: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()
    swaps: tuple[tuple[str, str], ...] = ()
    """For a claim with an undefined name: each (name, replacement) that makes it true."""
    at_paper_values: Mapping[str, str] = field(default_factory=dict)
    """For a theorem that is false in general: how it fares in each scenario."""
    holds_if: Node | None = None
    """An extra hypothesis under which a false theorem is proved."""
    mended: Verdict | None = None
    mended_finding: Finding | None = None
    """The finding on the mended paper, where mending changes what this claim is about."""
    errata: tuple[str, ...] = ()
    internal_error: bool = False
    """Whether it is undecided through a bug of ours."""
    queried: bool = False
    """Whether it fails as it was read, and is undecided because that reading is in doubt."""

    def noting(self, *sentences: Piece) -> Finding:
        """With more said after its message."""
        return replace(self, message=joined(" ", [self.message, Message(*sentences)]))

    def after(self, *sentences: Piece) -> Finding:
        """With more said before its message."""
        return replace(self, message=joined(" ", [Message(*sentences), self.message]))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        from verify.explore.views import finding_text

        printer.text(finding_text(self))

    def _repr_html_(self) -> str:
        from verify.explore.views import finding_html

        return finding_html(self)


@dataclass(frozen=True)
class Erratum:
    """One root cause."""

    id: str
    target: str
    severity: Severity
    message: str
    printed: str | None = None
    corrected: str | None = None
    explains: tuple[str, ...] = ()
    follows_from: tuple[str, ...] = ()
    where: str = ""
    printed_tree: Node | None = None
    corrected_tree: Node | None = None
    printed_marks: tuple[tuple[int, ...], ...] = ()
    corrected_marks: tuple[tuple[int, ...], ...] = ()
    """The parts of each tree that differ, as paths of child indices."""
    alternatives: tuple[str, ...] = ()
    """Corrections that fit equally well, where none is picked."""
    changes: tuple[tuple[tuple[str | int, ...], str], ...] = ()
    """What mending it writes into the paper file: each text, after the keys to it. A claim's key is its id."""
    source: Source | None = None
    """Where it stands in the manuscript."""
    change: str = ""
    """The sentence of ``message`` that says what to change."""
    comments: tuple[str, ...] = ()
    """The sentences of ``message`` that a corrigendum can add. None names a claim by an id that the paper lacks."""


def gravest_first(erratum: Erratum) -> tuple[bool, int]:
    """The key by which errata are numbered and listed. Omissions that were not recovered come last."""
    unrecovered = erratum.severity is Severity.OMISSION and erratum.corrected is None
    return unrecovered, list(Severity).index(erratum.severity)


@dataclass(frozen=True)
class Remark:
    """Something about a model itself that a reader should look at. It is no refutation."""

    model: str
    kind: str
    """``"negative"``, ``"unbalanced"``, ``"growth"`` or ``"undefined"``."""
    states: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class CrossCheck:
    """One scenario at one order: the printed equilibrium, the exact one and the integrated limit, by state."""

    scenario: str
    model: str
    order: str
    printed: Mapping[str, str]
    exact: Mapping[str, str]
    integrated: Mapping[str, str]
    ending: str
    """What became of the solution."""
    mended: bool = False
    """Whether this is of the mended model."""
    reading: str = ""
    """Which values were taken, where the paper gives two."""

    @property
    def outcome(self) -> str:
        return f"{self.reading}: {self.ending}" if self.reading else self.ending


@dataclass(frozen=True)
class Unfinished:
    """A step of the audit that gave no result, so that whatever it would have found is missing."""

    step: str
    reason: str
    internal_error: bool = False
    """Whether the cause is a bug of ours rather than a limit."""
    out_of_memory: bool = False
    """Whether that limit was on memory, so that more time would not help."""


@dataclass(frozen=True)
class Audit:
    paper: Paper
    findings: tuple[Finding, ...]
    """In the order of ``paper.claims``."""
    errata: tuple[Erratum, ...] = ()
    remarks: tuple[Remark, ...] = ()
    assumptions: tuple[str, ...] = ()
    """What was assumed that the paper file does not say."""
    cross_checks: tuple[CrossCheck, ...] = ()
    mended: Paper | None = None
    """The paper with every erratum under ``models`` or ``scenarios`` applied; None if there is none."""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Each scenario's parameter values as they were used, with any that were recovered or chosen."""
    unfinished: tuple[Unfinished, ...] = ()
    """Steps that ran out of time or failed, other than the claims' own, whose findings say so."""
    queries: tuple[Query, ...] = ()
    """Those of the paper's queries that are raised."""

    def __getitem__(self, claim: str) -> Finding:
        return {finding.id: finding for finding in self.findings}[claim]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        from click import unstyle

        from verify.report.as_json import paper_json
        from verify.report.terminal import terminal_view

        printer.text(unstyle(terminal_view(paper_json(self))).rstrip())

    def _repr_html_(self) -> str:
        from verify.report.formats.html import fragment
        from verify.report.sections.notebook import glance

        return fragment(glance(self))

    @property
    def refuted(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.verdict is Verdict.REFUTED)
