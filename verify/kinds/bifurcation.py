"""That is the direction of the bifurcation wherever R₀ = 1."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sympy import S

from symbolic import SymbolicError
from symbolic._records import record
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import Word, key
from verify.judge.kind import Kind
from verify.judge.messages import as_tree
from verify.judge.phrases import Phrase
from verify.judge.special_cases import direction_of_bifurcation
from verify.message import Message
from verify.results import Finding, Verdict
from verify.to_sympy import compare


@record(kw_only=True)
class Bifurcation(Kind):
    kind = "bifurcation"
    prints = '`"forward"` or `"backward"`'
    replay = "theorems"
    is_theorem = True
    picture = "bifurcation"

    printed: str = key(Word(("forward", "backward")))

    @staticmethod
    def judge(case: Case) -> Finding:
        direction = case.claim.printed
        other = "forward" if direction == "backward" else "backward"
        finding, _ = settle(
            case, lambda setting: setting.bifurcates(direction), lambda setting: setting.bifurcates(other)
        )
        if finding.verdict is not Verdict.REFUTED or case.quick:
            return finding
        try:
            condition = case.model.backward_bifurcation()
        except SymbolicError:
            return finding
        tree = as_tree(compare(case.model.brief(condition.lhs), ">", S.Zero)) if condition.is_Relational else None
        return replace(finding, derived=Message("backward where ", tree) if tree else None)

    @staticmethod
    def hypotheses(case: Case) -> Iterator[Any]:
        return direction_of_bifurcation(case, backward=case.claim.printed == "backward")

    def subject(self, in_full: bool) -> Phrase:
        return "direction of the bifurcation"

    def assertion(self, brief: bool) -> Phrase:
        return f"the bifurcation where the reproduction number is 1 is {self.printed}"
