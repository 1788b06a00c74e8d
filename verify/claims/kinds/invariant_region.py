"""No solution that starts in the region with non-negative states leaves it."""

from __future__ import annotations

from verify.audit import Finding
from verify.claims.case import Case
from verify.claims.settling import settle


def judge(case: Case) -> Finding:
    region = list(map(case.read, case.claim.printed))
    return settle(case, lambda setting: setting.is_invariant(region), free_states=True)[0]
