"""The changes that an erratum makes to a paper's claims, one formula at a time."""

from __future__ import annotations

from collections.abc import Iterator

from symbolic._records import record
from verify.causes.marks import marks
from verify.formulas.tree import Node
from verify.judge.keys import Either, Parts
from verify.judge.kind import as_kind
from verify.paper import Claim, Paper
from verify.report.document import Math, Text
from verify.report.mathematics import contrasted, parsed, symbol
from verify.report.sections.statements import subject
from verify.results import Erratum

Keys = tuple[str | int, ...]


@record
class Change:
    claim: Claim
    part: Text
    """Such as "entry (2, 1)", to follow "the"; empty where the whole of what is printed changes."""
    before: Math
    after: Math

    @property
    def subject(self) -> Text:
        return [[self.part, " of the "] if self.part else "", subject(self.claim, in_full=False)]


def _has_fixed_parts(claim: Claim) -> bool:
    shape = as_kind(claim).own_keys()["printed"].shape
    return any(isinstance(one, Parts) for one in (shape.shapes if isinstance(shape, Either) else [shape]))


def _part(claim: Claim, keys: Keys) -> Text:
    match keys:
        case ("printed", *inner) if len(claim.printed if inner else ()) > 1 and (
            named := as_kind(claim).part_named(inner)
        ):
            return named
        case ("printed", int(row), int(column)):
            return f"({row + 1}, {column + 1}) entry"
        case ("printed", int(index)):
            return f"item numbered {index + 1}" if len(claim.printed) > 1 else ""
        case ("printed", str(key)) if len(claim.printed) > 1:
            return f"{key} entry" if _has_fixed_parts(claim) else ["entry for ", symbol(key)]
        case ("let", str(name)):
            return ["definition of ", symbol(name)]
        case ("when",):
            return "hypothesis"
    return ""


def changes(paper: Paper, erratum: Erratum) -> Iterator[Change]:
    for (section, owner, *keys), text in erratum.changes:
        if section != "claims":
            continue
        claim = next(claim for claim in paper.claims if claim.id == owner)
        old, new = getattr(claim, str(keys[0])), parsed(text)
        for key in keys[1:]:
            old = old[key]
        if isinstance(old, Node) and new:
            old_marks, new_marks = marks(old, new)
            yield Change(
                claim, _part(claim, tuple(keys)), contrasted(old, old_marks, new), contrasted(new, new_marks, old)
            )


def further(paper: Paper, erratum: Erratum) -> list[Change]:
    """Those that the erratum's own printed and corrected formulas do not show."""
    found = changes(paper, erratum)
    return [own for own in found if not (erratum.corrected and erratum.target == f"claims.{own.claim.id}")]
