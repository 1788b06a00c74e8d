"""Wherever two endemic equilibria meet, as at the turn of a backward bifurcation, `of` has the printed value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from symbolic import Setting
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import FORMULA, QUANTITY, Fault, Single, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase
from verify.paper import PrintedModel, Scenario
from verify.results import Finding


@record(kw_only=True)
class SaddleNode(Kind):
    kind = "saddle_node"
    title = "saddle-node threshold"
    prints = "the value of `of` where two endemic equilibria meet"
    replay = "centre_manifold"
    allows_delay = True
    worded = ("parameter",)
    taken_at = "endemic"
    picture = "bifurcation"

    of: Node = key(FORMULA, QUANTITY)
    parameter: str | None = key(Single.PARAMETER, default=None)
    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)
    printed: Node = key(FORMULA)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if self.scenario and not self.parameter:
            yield Fault((), "`parameter` is missing", "name the one that varies while the others keep their values")

    @property
    def solved_for(self) -> str | None:
        return self.parameter

    @staticmethod
    def narrowed(case: Case, setting: Setting) -> Setting:
        return setting.where(case.model.saddle_node())

    @staticmethod
    def judge(case: Case) -> Finding:
        return compare_entries(case, lambda own: [Entry.of(own, own.claim.printed, own.read(own.claim.of))])

    def subject(self, in_full: bool) -> Phrase:
        return ["value of ", self.of, " at the saddle-node"]
