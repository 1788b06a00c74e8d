"""The printed digits are those of a formula's value, or of an equilibrium."""

from __future__ import annotations

from verify.audit import Finding
from verify.claims.case import Case
from verify.claims.entries import Entry, compare_entries, unless_states_vary
from verify.claims.kinds import equilibrium


def entries(case: Case) -> list[Entry]:
    if case.claim.of is None:
        return equilibrium.entries(case)
    return [Entry.of(case, case.claim.printed, case.read(case.claim.of))]


def judge(case: Case) -> Finding:
    finding = compare_entries(case, entries, at_one=case.claim.of is None)
    return unless_states_vary(case, finding, entries(case)[0].derived)
