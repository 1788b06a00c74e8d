"""The printed entries are those of F, V or FV⁻¹. Printing −V for V is a convention."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symbolic._records import record
from verify.formulas.tree import Name
from verify.judge.case import Case
from verify.judge.decisions import undecided
from verify.judge.entries import Entry, compare_entries, matrix_entries
from verify.judge.entrywise import Entrywise
from verify.judge.keys import Matrix, Single, Word, key
from verify.judge.phrases import Phrase, Typeset
from verify.judge.rounding import leeway
from verify.probes.facts import Facts, as_printed
from verify.probes.floats import Array, Point, stacked
from verify.probes.parts import Part, agrees_with_any, printed_at
from verify.results import Finding, Verdict


@record(kw_only=True)
class NextGeneration(Entrywise):
    kind = "next_generation"
    title = "next-generation matrix"
    prints = "rows, over the infected states; K is FV⁻¹"
    replay = "identities"
    allows_delay = True
    worded = ("matrix", "states")
    leads_to = ("next_generation", "reproduction_number")
    spectral = True
    taken_at = "disease-free"
    uses_split = True

    matrix: str = key(Word(("F", "V", "K")))
    states: tuple[str, ...] | None = key(Single.INFECTED, default=None)
    printed: Any = key(Matrix(infected=True))

    @staticmethod
    def entries(case: Case[NextGeneration]) -> list[Entry]:
        return matrix_entries(case, _matrix(case, case.claim.matrix or "K"))

    @staticmethod
    def judge(case: Case[NextGeneration]) -> Finding:
        findings = [compare_entries(case, NextGeneration.entries)]
        if case.claim.matrix == "V" and findings[0].verdict is not Verdict.CONFIRMED:
            findings.append(compare_entries(case, _negated))
            if findings[1].verdict is Verdict.CONFIRMED:
                return replace(findings[1], message="It is exactly −V, which is a convention.")
        if unsettled := [finding for finding in findings if finding.verdict is not Verdict.REFUTED]:
            return unsettled[0]
        finding = min(findings, key=lambda finding: len(finding.differences))
        if case.paper.printed_models[case.claim.model].new_infections is None and (split := _other_split(case)):
            return undecided(
                case, "it fits another split, ", split, "; if the paper does so, give its `new_infections`"
            )
        return finding

    def true_values(self, part: Part, facts: Facts, point: Point) -> list[Array]:
        infected = facts.model.infected
        i, j = (infected.index((self.states or infected)[int(k)]) for k in part.path[1:])
        matrices = facts.generations if self.matrix == "K" else [own[self.matrix == "V"] for own in facts.splits]
        return [matrix[..., i, j] for matrix in matrices]

    def tested(self, parts: Sequence[Part], facts: Facts, point: Point) -> list[Array]:
        if self.matrix != "V":
            return super().tested(parts, facts, point)
        pairs = [(p, point(printed_at(self.printed, p.path)), self.true_values(p, facts, point)) for p in parts]
        found, other = ([agrees_with_any(p, sign * printed, true) for p, printed, true in pairs] for sign in (1, -1))
        negative = stacked(other).sum(axis=-1) > stacked(found).sum(axis=-1)
        return [np.where(negative, b, a) for a, b in zip(found, other, strict=True)]

    def believed(self, facts: Facts, at: str | None) -> Facts | None:
        if at != self.taken_at:
            return None
        (F, V), infected = facts.splits[0], facts.model.infected
        if self.matrix == "K":
            facts.generations = [as_printed(self, facts, facts.generations[0], infected)]
        elif self.matrix == "F":
            facts.splits = [(as_printed(self, facts, F, infected), V)]
        else:
            facts.splits = [(F, as_printed(self, facts, V, infected))]
        return facts

    def subject(self, in_full: bool) -> Phrase:
        return ["matrix ", Typeset("F V^{-1}", "FV⁻¹") if self.matrix == "K" else Name(self.matrix)]


def _matrix(case: Case[NextGeneration], name: str) -> Any:
    found = case.model.next_generation(at=None)
    rows = [found.states.index(state) for state in case.states or found.states]
    return getattr(found, name).extract(rows, rows)


def _negated(case: Case[NextGeneration]) -> list[Entry]:
    return matrix_entries(case, -_matrix(case, "V"))


def _other_split(case: Case[NextGeneration]) -> str | None:
    """A number that depends on a missing value, or that was rounded to zero, may fit any."""
    rows = [case.model.infected.index(state) for state in case.states or case.model.infected]
    lacking, printed, tolerance = case.lacking(case.rate_symbols), {}, 0.0
    for entry in NextGeneration.entries(case):
        if (digits := entry.digits) and digits.unit:
            if lacking or not digits.value:
                continue
            tolerance = max(tolerance, digits.spread)
        printed[rows[int(entry.path[0])], rows[int(entry.path[1])]] = entry.printed
    tolerance += leeway(case) if tolerance else 0
    name, setting = case.claim.matrix or "K", case.setting()
    signed = ({place: sign * value for place, value in printed.items()} for sign in ((1, -1) if name == "V" else (1,)))
    return next(filter(None, (setting.other_split(name, own, tolerance=tolerance) for own in signed if own)), None)
