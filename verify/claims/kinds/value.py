"""The printed digits are those of a formula's value, or of an equilibrium."""

from __future__ import annotations

from verify.audit import Finding, Verdict
from verify.claims.case import Case
from verify.claims.entries import Entry, compare_entries
from verify.claims.kinds import equilibrium
from verify.claims.settling import unverifiable


def entries(case: Case) -> list[Entry]:
    if case.claim.of is None:
        return equilibrium.entries(case)
    return [Entry.of(case, case.claim.printed, case.read(case.claim.of))]


def judge(case: Case) -> Finding:
    finding = compare_entries(case, entries, at_one=case.claim.of is None)
    varies = not case.at and not entries(case)[0].derived.free_symbols.isdisjoint(case.model.states)
    if finding.verdict is Verdict.REFUTED and varies:
        return unverifiable(case, ("at",), "it depends on the states; give `at`, or a `trajectory` with its `time`")
    return finding
