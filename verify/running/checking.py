"""Audits a paper."""

from verify.audit import Audit
from verify.auditing import audit
from verify.paper import Paper


def check(paper: Paper) -> Audit:
    return audit(paper)
