"""The printed entries are those of F, V or FV⁻¹. Printing −V for V is a convention."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from verify.audit import Finding, Verdict
from verify.building import all_of, compare
from verify.claims.case import Case
from verify.claims.entries import Entry, compare_entries, matrix_entries
from verify.claims.settling import undecided


def _matrix(case: Case, name: str) -> Any:
    found = case.model.next_generation(at=None)
    rows = [found.states.index(state) for state in case.states or found.states]
    return getattr(found, name).extract(rows, rows)


def entries(case: Case) -> list[Entry]:
    return matrix_entries(case, _matrix(case, case.claim.matrix or "K"))


def _negated(case: Case) -> list[Entry]:
    return matrix_entries(case, -_matrix(case, "V"))


def judge(case: Case) -> Finding:
    findings = [compare_entries(case, entries)]
    if case.claim.matrix == "V" and findings[0].verdict is not Verdict.CONFIRMED:
        findings.append(compare_entries(case, _negated))
        if findings[1].verdict is Verdict.CONFIRMED:
            return replace(findings[1], message="It is exactly −V, which is a convention.")
    if unsettled := [finding for finding in findings if finding.verdict is not Verdict.REFUTED]:
        return unsettled[0]
    finding = min(findings, key=lambda finding: len(finding.differences))
    if _is_other_split(case, finding):
        return undecided(case, "it fits another choice of new infections; give the paper's as `new_infections`")
    return finding


def _is_other_split(case: Case, finding: Finding) -> bool:
    """Whether, with the split only inferred, each entry that differs has a whole transition counted as new infection."""
    if case.paper.printed_models[case.claim.model].new_infections is not None or case.claim.matrix == "K":
        return False
    F, V = _matrix(case, "F"), _matrix(case, "V")
    moved = F - V if case.claim.matrix == "F" else 0 * V
    tests = [
        compare(case.read(d.printed), "=", moved[d.path])
        for d in finding.differences
        if d.printed and d.path[0] != d.path[1]
    ]
    return 0 < len(tests) == len(finding.differences) and case.setting().holds(all_of(tests), at=case.at).proved
