"""The printed entries are those of the Jacobian, or of a principal block of it."""

from __future__ import annotations

from verify.audit import Finding
from verify.claims.case import Case
from verify.claims.entries import Entry, compare_entries, matrix_entries


def entries(case: Case) -> list[Entry]:
    return matrix_entries(case, case.model.jacobian(states=case.states))


def judge(case: Case) -> Finding:
    return compare_entries(case, entries)
