"""The printed formula is above 1 exactly where some states grow from an equilibrium that lacks them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from symbolic._records import record
from verify.formulas.tree import Name, Node, Number
from verify.judge.case import Case
from verify.judge.decisions import settle, told, undecided
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import FORMULA, PLACE, Fault, Single, key
from verify.judge.kind import Kind
from verify.judge.messages import approximate, derived_tree, shown, text_of
from verify.judge.phrases import Phrase, Printed, with_commas
from verify.message import Message
from verify.paper import PrintedModel, Scenario
from verify.results import Difference, Finding, Verdict


@record(kw_only=True)
class InvasionNumber(Kind):
    kind = "invasion_number"
    prints = "the reproduction number of `states` alone: that of one strain, or its invasion number at a boundary point"
    replay = "thresholds"
    worded = ("states",)
    needs_rest = allows_delay = True

    at: Any = key(PLACE)
    states: tuple[str, ...] = key(Single.STATES)
    printed: Node = key(FORMULA)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        absent = (
            model.infected
            if self.at == "disease-free"
            else [s for s, x in self.coordinates.items() if x == Number("0")]
        )
        if present := [state for state in self.states if state not in absent]:
            mend = f'name a point without it, as in `at = {{ {present[0]} = "0" }}`'
            yield Fault(("states",), f"`{present[0]}` is not 0 at this equilibrium, so it cannot invade it", mend)

    @staticmethod
    def judge(case: Case) -> Finding:
        at, invaders, node = case.at or "", case.states or [], case.claim.printed
        true = case.model.invasion_number(invaders, at=at)
        if case.digits(node):
            finding = compare_entries(case, lambda own: [Entry.of(own, node, true)])
            if finding.verdict is Verdict.REFUTED:
                return undecided(case, "the number differs, but other terms may have been counted as new infections")
            return finding
        printed = case.read(node)
        finding, decision = settle(case, lambda setting: setting.is_invasion_number(printed, invaders, at=at))
        if finding.verdict is not Verdict.REFUTED:
            return finding
        values = [shown(approximate(side, decision.witness)) for side in (printed, true)]
        tree = None if case.quick else derived_tree(case.model, true, at, without=node)
        what = Message("it is ", values[0], " where the invaders' reproduction number is ", values[1])
        message = told(case, decision, finding, what)
        differences = (Difference("", (), node, tree, *values),)
        return replace(finding, message=message, derived=text_of(tree), differences=differences)

    def subject(self, in_full: bool) -> Phrase:
        name = "invasion number of " if self.coordinates else "reproduction number of "
        return [name, with_commas(map(Name, self.states)), self.place if self.coordinates else ""]

    def assertion(self, brief: bool) -> Phrase:
        return ["the ", self.subject(True), " is ", Printed()]
