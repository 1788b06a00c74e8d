"""An audit with its cross-references: its claims and findings by id, and what each erratum is called."""

from __future__ import annotations

from functools import cached_property
from itertools import groupby
from urllib.parse import quote

from symbolic._records import record
from verify.message import CLAIM, FORMULA, TRANSCRIBED, Message
from verify.paper import Claim, Paper
from verify.report.document import Badge, Code, Inline, Link, Text, joined, merged
from verify.report.mathematics import in_a_sentence, symbol
from verify.report.prose import with_formulas
from verify.report.sections.changes import changes
from verify.report.sections.links import claim_link
from verify.report.sections.statements import capitalised, subject
from verify.report.summary import claim_of, target_of
from verify.results import Audit, Erratum, Finding, Severity, Verdict, gravest_first

_SUBJECTS = {"equations": "equation for ", "definitions": "definition of ", "values": "value of "}


def badge(word: Verdict | Severity) -> Badge:
    return Badge(word.value, word.value)


def citation(paper: Paper) -> Text:
    doi = Link(f"doi:{paper.doi}", "https://doi.org/" + quote(paper.doi, errors="replace")) if paper.doi else ""
    venue = " ".join(
        filter(None, [paper.venue, f"({paper.year})" if paper.year and str(paper.year) not in paper.venue else ""])
    )
    stopped = (f"{part.rstrip('.')}." for part in (", ".join(paper.authors), venue) if part)
    return joined([*stopped, doi], " ")


@record
class References:
    audit: Audit

    @cached_property
    def names(self) -> set[str]:
        """All that the paper declares."""
        paper = self.audit.paper
        names = set(paper.undefined)
        for model in paper.printed_models.values():
            names.update(model.equations, model.parameters, model.definitions)
            names.update(getattr(order, "name", "") for order in model.order.values())
        return names.union(*((*claim.let, *claim.variables) for claim in paper.claims))

    def prose(self, message: str, *, linked: bool = False) -> Text:
        """With its formulas typeset, and perhaps with links to its claims."""
        found: list[Inline] = []
        for role, text in Message(message).parts:
            if role == TRANSCRIBED:
                found += with_formulas(text, self.names)
            else:
                found.append(
                    in_a_sentence(text) if role == FORMULA else claim_link(text) if role == CLAIM and linked else text
                )
        return merged(found)

    @cached_property
    def claims(self) -> dict[str, Claim]:
        return {claim.id: claim for claim in self.audit.paper.claims}

    @cached_property
    def findings(self) -> dict[str, Finding]:
        return {finding.id: finding for finding in self.audit.findings}

    @cached_property
    def has_several_files(self) -> bool:
        return len({statement.source.file for statement in self.audit.paper.statements}) > 1

    @cached_property
    def errata(self) -> list[Erratum]:
        """From the gravest down."""
        return sorted(self.audit.errata, key=gravest_first)

    def where(self, erratum: Erratum) -> str:
        paper = self.audit.paper
        owners = paper.printed_models if erratum.target.startswith("models.") else paper.scenarios
        if claim := claim_of(paper, erratum):
            return self.place(claim)
        owner = owners.get(target_of(erratum)[0])
        return erratum.where or (owner.where if owner else "")

    @cached_property
    def _models_at(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for claim in self.audit.paper.claims:
            found.setdefault(claim.where, set()).add(claim.model)
        return found

    def place(self, claim: Claim) -> str:
        """Where a claim is printed, with its model if that place speaks of several."""
        models = self.audit.paper.printed_models
        if not claim.where or len(others := self._models_at[claim.where]) == 1:
            return claim.where
        own = models[claim.model].where
        distinct = own and [models[name].where for name in others].count(own) == 1
        return f"{claim.where}, for the model {f'of {own}' if distinct else claim.model}"

    @cached_property
    def groups(self) -> list[list[Erratum]]:
        """The errata, with the values that one place leaves out, and that were not recovered, taken together."""

        def key(erratum: Erratum) -> object:
            lacking = erratum.severity is Severity.OMISSION and target_of(erratum)[1] == "values"
            return (self.where(erratum),) if lacking and not (erratum.corrected or erratum.alternatives) else erratum.id

        return [list(group) for _, group in groupby(self.errata, key)]

    def lacking(self, group: list[Erratum]) -> Text:
        """To follow "the"."""
        names = joined((symbol(target_of(erratum)[2]) for erratum in group), last=" and ")
        return ["values of ", names, " are not given."]

    def subject(self, erratum: Erratum) -> Text:
        """What an erratum changes, to follow "the"."""
        if claim := claim_of(self.audit.paper, erratum):
            own = [change for change in changes(self.audit.paper, erratum) if change.claim is claim]
            return own[0].subject if len(own) == 1 else subject(claim, in_full=not own)
        _, table, key = target_of(erratum)
        return [_SUBJECTS[table], symbol(key)] if table in _SUBJECTS else ["entry ", Code(erratum.target)]

    def title(self, erratum: Erratum) -> Text:
        return capitalised(["the ", self.subject(erratum)])

    def refutation(self, claim: str) -> Finding | None:
        """The finding that refutes a claim: in the mended paper if it fails there too, or else as printed."""
        finding = self.findings[claim]
        both = (finding.mended_finding, finding)
        return next((own for own in both if own and own.verdict is Verdict.REFUTED), None)
