"""Immunising the printed share of the susceptibles brings the reproduction number to 1."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from sympy import Symbol

from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import FORMULA, Single, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase
from verify.message import formula
from verify.results import Finding, Verdict


@record(kw_only=True)
class HerdImmunity(Kind):
    kind = "herd_immunity"
    title = "herd-immunity threshold"
    prints = "the share of new infections, in all infected states or in `states`, that must be prevented"
    replay = "thresholds"
    allows_delay = True
    taken_at = "disease-free"
    uses_split = True

    states: tuple[str, ...] | None = key(Single.INFECTED, default=None)
    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)
    printed: Node = key(FORMULA)

    @staticmethod
    def judge(case: Case) -> Finding:
        def protecting(states: Sequence[Symbol] | None) -> Finding:
            true = case.model.herd_immunity(states=states)
            return compare_entries(case, lambda own: [Entry.of(own, own.claim.printed, true)])

        finding, split = protecting(case.states), case.model.next_generation(at=None)
        hosts = [state for state, rate in zip(split.states, split.new_infections, strict=True) if rate != 0]
        # With hosts and vectors, a paper means to immunise only one of them.
        for host in hosts if finding.verdict is Verdict.REFUTED and hosts[1:] and not case.states else ():
            if (own := protecting([host])).verdict is not Verdict.REFUTED:
                return own.noting("Only the new infections of ", formula(host), " are prevented.")
        return finding

    def subject(self, in_full: bool) -> Phrase:
        return "herd-immunity threshold"
