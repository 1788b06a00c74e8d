"""No solution that starts in the region with non-negative states leaves it."""

from __future__ import annotations

from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import CONDITIONS, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, Printed
from verify.results import Finding


@record(kw_only=True)
class InvariantRegion(Kind):
    kind = "invariant_region"
    prints = "a list of conditions"
    replay = "theorems"
    is_theorem = True

    printed: tuple[Node, ...] = key(CONDITIONS)

    @staticmethod
    def judge(case: Case) -> Finding:
        region = list(map(case.read, case.claim.printed))
        return settle(case, lambda setting: setting.is_invariant(region), free_states=True)[0]

    def assertion(self, brief: bool) -> Phrase:
        return ["the region ", Printed(), " is positively invariant"]
