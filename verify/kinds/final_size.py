"""The printed equation ties the end of an epidemic to its start."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from sympy import Symbol

from symbolic._records import record
from verify.formulas.tree import Comparison, Node
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import CONDITION, Fault, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, Printed
from verify.paper import PrintedModel, Scenario
from verify.results import Finding


@record(kw_only=True)
class FinalSize(Kind):
    kind = "final_size"
    title = "final-size relation"
    prints = "an equation in values such as `S_initial` and `S_final`"
    replay = "time_bounds"

    printed: Node = key(CONDITION)

    @classmethod
    def new_names(cls, states: Sequence[str]) -> Mapping[str, str]:
        return {f"{state}_{end}": f"a state's {end} value" for state in states for end in ("initial", "final")}

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if not isinstance(self.printed, Comparison) or self.printed.operators != ("=",):
            yield Fault(("printed",), "a final-size relation is one equation", "give each in a claim of its own")
        for name in ("printed", "when"):
            if state := self.state_in(getattr(self, name), model):
                yield Fault((name,), f"`{state}` is taken at no time", f"write `{state}_initial` or `{state}_final`")

    @staticmethod
    def judge(case: Case) -> Finding:
        left, right = map(case.read, case.claim.printed.operands)
        initial, final = ({s: Symbol(f"{s}_{end}") for s in case.model.states} for end in ("initial", "final"))
        return settle(case, lambda setting: setting.is_final_size(left - right, initial=initial, final=final))[0]

    def subject(self, in_full: bool) -> Phrase:
        return "final-size relation"

    def assertion(self, brief: bool) -> Phrase:
        return ["at the end of the epidemic ", Printed("the printed relation holds")]
