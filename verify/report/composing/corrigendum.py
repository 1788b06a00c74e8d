"""The corrections, in the neutral form that journals print."""

from __future__ import annotations

import re
from collections.abc import Iterator

from verify.audit import Audit, Erratum, Finding
from verify.report.composing.claims import not_checked, placed
from verify.report.composing.conclusions import Standing, standing, survival, theorems
from verify.report.composing.errata import corrected, printed
from verify.report.composing.evidence import fairness
from verify.report.composing.overview import TRANSCRIPTION, UNREVIEWED
from verify.report.composing.references import References, citation
from verify.report.composing.report import provenance
from verify.report.composing.statements import clause, statement
from verify.report.document import (
    Block,
    Bullets,
    Code,
    Display,
    Document,
    Math,
    Notice,
    Paragraph,
    Section,
    Strong,
    Text,
    joined,
)
from verify.report.mathematics import assignments, typeset
from verify.report.summary import claim_of, headline, summarise

LONGEST_IN_A_LINE = 28


def _opening(refs: References, erratum: Erratum) -> Text:
    where = re.sub(r"^(Proof|Abstract|Introduction|Discussion)\b", lambda w: f"the {w[0].lower()}", refs.where(erratum))
    return [Strong(f"{erratum.id}."), f" In {where}, the " if where else " The "]


def _change(refs: References, erratum: Erratum) -> Iterator[Block]:
    opening, claim = _opening(refs, erratum), claim_of(refs.audit.paper, erratum)
    subject, before, after = refs.subject(erratum), printed(refs, erratum), corrected(refs, erratum)
    if isinstance(before, Math) and isinstance(after, Math) and len(before.plain + after.plain) > 2 * LONGEST_IN_A_LINE:
        yield from (Paragraph([opening, subject, ", printed as"]), Display([before]))
        yield from (Paragraph("should read"), Display([Math(f"{after.latex} .", after.plain)]))
    elif after:
        old = [", printed as ", before, ","] if before else "" if claim else ", which is not given,"
        yield Paragraph([opening, subject, old, " should read ", after, "."])
    elif claim:
        yield Paragraph([opening, "following statement does not hold as printed: ", clause(claim), "."])
    else:
        yield Paragraph([opening, subject, [", printed as ", before, ","] if before else "", " needs attention."])


def _correction(refs: References, erratum: Erratum) -> Iterator[Block]:
    yield from _change(refs, erratum)
    claim = claim_of(refs.audit.paper, erratum)
    notes: list[Text] = [refs.prose(erratum.message)]
    if erratum.alternatives:
        notes.append(["These corrections fit equally well: ", joined(map(typeset, erratum.alternatives), "; "), "."])
    if erratum.follows_from:
        notes.append(["This follows from ", joined(erratum.follows_from, last=" and "), "."])
    if claim and (refutation := refs.refutation(claim.id)):
        notes += [text for _, text in fairness(refs, refutation)]
    yield Paragraph(joined(notes, " "), "aside")


def _untraced(refs: References, finding: Finding) -> Paragraph:
    claim = refs.claims[finding.id]
    said: Text = ["This statement does not hold as printed: ", clause(claim), ". ", refs.prose(finding.message)]
    return Paragraph(placed(claim.where, said))


def _effect(refs: References) -> Iterator[Block]:
    if summary := survival(refs):
        yield Paragraph(summary)
    changed = [f for f in theorems(refs) if standing(f) not in (Standing.HOLDS, Standing.UNSETTLED)]
    if items := [(refs.claims[finding.id], standing(finding).value[2]) for finding in changed]:
        yield Bullets([placed(c.where, [statement(c, brief=True), f" This {words}."]) for c, words in items])


def _scenarios(refs: References) -> Iterator[Block]:
    """The names are the transcription's, so a reader of the paper needs their key."""
    scenarios, values = refs.audit.paper.scenarios, refs.audit.values
    items: list[Text] = []
    for name, scenario in scenarios.items():
        shared = values.get(scenario.base, {}) if scenario.base else {}
        own = {key: value for key, value in values.get(name, {}).items() if shared.get(key) != value}
        base: Text = ["as ", Code(scenario.base)] if scenario.base else ""
        label: Text = [Code(name), f" ({scenario.where})" if scenario.where else ""]
        items.append([joined([label, joined([base, assignments(own)], ", with ")], ": "), "."])
    if items and refs.errata:
        yield Bullets(items)


def corrigendum(audit: Audit) -> Document:
    refs, paper = References(audit), audit.paper
    blocks: list[Block] = [Paragraph(citation(paper))] if citation(paper) else []
    blocks += [Notice(UNREVIEWED, urgent=True)] * paper.unreviewed
    blocks.append(Notice([Strong("Draft."), " ", TRANSCRIPTION]))
    corrections = [block for erratum in refs.errata for block in _correction(refs, erratum)]
    untraced = [finding for finding in audit.refuted if not finding.errata]
    corrections += [_untraced(refs, finding) for finding in untraced]
    remarks = [Bullets([refs.prose(remark.message) for remark in audit.remarks])] if audit.remarks else []
    sections = [
        Section("Corrections", "", corrections or [Paragraph("The audit proposes no correction.")]),
        Section("Effect on the conclusions", "", list(_effect(refs))),
        Section("Remarks on the model as printed", "", remarks),
        Section("Scope", "", [Paragraph(headline(summarise(audit))), *not_checked(refs), *provenance(refs)]),
        Section("The paper's sets of parameter values", "", list(_scenarios(refs))),
    ]
    return Document("Corrigendum to", paper.title or paper.id, [*blocks, *(own for own in sections if own.blocks)])
