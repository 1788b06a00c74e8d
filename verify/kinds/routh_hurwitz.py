"""The printed condition is equivalent to, or implies, all eigenvalues having negative real parts."""

from __future__ import annotations

from typing import Any

from symbolic import Decision, Setting
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import CONDITION, PLACE, Single, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, Printed
from verify.results import Finding


@record(kw_only=True)
class RouthHurwitz(Kind):
    kind = "routh_hurwitz"
    title = "Routh–Hurwitz conditions"
    prints = "a condition equivalent to stability, or with `sufficient` one that implies it"
    replay = "theorems"
    needs_rest = True
    worded = ("sufficient", "states")
    is_theorem = True

    at: Any = key(PLACE)
    states: tuple[str, ...] | None = key(Single.STATES, default=None)
    sufficient: bool = key(Single.FLAG, default=False)
    printed: Node = key(CONDITION)

    @staticmethod
    def judge(case: Case[RouthHurwitz]) -> Finding:
        claim, condition = case.claim, case.read(case.claim.printed)

        def ask(setting: Setting) -> Decision:
            return setting.is_hurwitz_condition(
                condition, at=case.at or "", states=case.states, sufficient=claim.sufficient
            )

        return settle(case, ask)[0]

    def subject(self, in_full: bool) -> Phrase:
        return ["Routh–Hurwitz conditions", self.place]

    def assertion(self, brief: bool) -> Phrase:
        link = " if " if self.sufficient else " if and only if "
        conditions = Printed("the printed conditions hold")
        return [["all eigenvalues", self.place], self.block, " have negative real part", link, conditions]
