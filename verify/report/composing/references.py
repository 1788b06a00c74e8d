"""An audit with its cross-references: its claims and findings by id, and what each erratum is called."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote

from verify.audit import Audit, Erratum, Finding, Severity, Verdict
from verify.paper import Claim, Paper
from verify.report.composing.statements import capitalised, subject
from verify.report.document import Badge, Code, Link, Text, joined
from verify.report.mathematics import symbol
from verify.report.prose import Prose
from verify.report.summary import claim_of, target_of

_SUBJECTS = {"equations": "equation for ", "definitions": "definition of ", "values": "value of "}


def badge(word: Verdict | Severity) -> Badge:
    return Badge(word.value, word.value)


def citation(paper: Paper) -> Text:
    doi = Link(f"doi:{paper.doi}", "https://doi.org/" + quote(paper.doi, errors="replace")) if paper.doi else ""
    venue = " ".join(
        filter(None, [paper.venue, f"({paper.year})" if paper.year and str(paper.year) not in paper.venue else ""])
    )
    return joined([", ".join(paper.authors), venue, doi], " · ")


@dataclass(frozen=True)
class References:
    audit: Audit

    @cached_property
    def prose(self) -> Prose:
        return Prose(self.audit.paper)

    @cached_property
    def claims(self) -> dict[str, Claim]:
        return {claim.id: claim for claim in self.audit.paper.claims}

    @cached_property
    def findings(self) -> dict[str, Finding]:
        return {finding.id: finding for finding in self.audit.findings}

    @cached_property
    def errata(self) -> list[Erratum]:
        """From the gravest down."""
        return sorted(self.audit.errata, key=lambda erratum: list(Severity).index(erratum.severity))

    def where(self, erratum: Erratum) -> str:
        paper = self.audit.paper
        owners = paper.printed_models if erratum.target.startswith("models.") else paper.scenarios
        owner = claim_of(paper, erratum) or owners.get(target_of(erratum)[0])
        return erratum.where or (owner.where if owner else "")

    def subject(self, erratum: Erratum) -> Text:
        """What an erratum changes, to follow "the"."""
        if claim := claim_of(self.audit.paper, erratum):
            return subject(claim)
        _, table, key = target_of(erratum)
        return [_SUBJECTS[table], symbol(key)] if table in _SUBJECTS else ["entry ", Code(erratum.target)]

    def title(self, erratum: Erratum) -> Text:
        return capitalised(["the ", self.subject(erratum)])

    def refutation(self, claim: str) -> Finding | None:
        """The finding that refutes a claim: in the mended paper if it fails there too, or else as printed."""
        finding = self.findings[claim]
        both = (finding.mended_finding, finding)
        return next((own for own in both if own and own.verdict is Verdict.REFUTED), None)
