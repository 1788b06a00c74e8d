"""The printed formula or number is the normalised index (∂of/∂p)(p/of)."""

from __future__ import annotations

from sympy import Symbol

from verify.audit import Finding
from verify.claims.case import Case
from verify.claims.entries import Entry, compare_entries, unless_states_vary


def entries(case: Case) -> list[Entry]:
    claim = case.claim
    assert claim.of is not None and claim.parameter is not None
    of, parameter = case.read(claim.of), Symbol(claim.parameter)
    return [Entry.of(case, claim.printed, case.model.diff(of, parameter, at=case.at) * parameter / of)]


def judge(case: Case) -> Finding:
    assert case.claim.of is not None
    return unless_states_vary(case, compare_entries(case, entries), case.read(case.claim.of))
