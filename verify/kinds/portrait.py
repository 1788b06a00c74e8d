"""The equilibrium is a node, a focus or a saddle."""

from __future__ import annotations

from typing import Any

from symbolic import Decision, Setting
from symbolic._records import record
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import PLACE, Single, Word, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase
from verify.results import Finding

_OTHERWISE = {
    "node": "the eigenvalues are not all real and of one sign",
    "focus": "every eigenvalue is real",
    "saddle": "the real parts of the eigenvalues do not have both signs",
}


@record(kw_only=True)
class Portrait(Kind):
    kind = "portrait"
    title = "type of equilibrium"
    prints = '`"node"`, `"focus"` or `"saddle"`; with `states`, for the system of those alone'
    replay = "hopf"
    worded = ("states",)
    needs_rest = True
    is_theorem = True

    at: Any = key(PLACE)
    states: tuple[str, ...] | None = key(Single.STATES, default=None)
    printed: str = key(Word(tuple(_OTHERWISE)))

    @staticmethod
    def judge(case: Case) -> Finding:
        shape = case.claim.printed

        def ask(setting: Setting) -> Decision:
            decision = setting.has_portrait(shape, at=case.at or "", states=case.states)
            return decision.because(_OTHERWISE[shape]) if decision.refuted else decision

        return settle(case, ask)[0]

    def subject(self, in_full: bool) -> Phrase:
        return ["type of the ", self.equilibrium]

    def assertion(self, brief: bool) -> Phrase:
        return ["the ", self.equilibrium, self.block, f" is a {self.printed}"]
