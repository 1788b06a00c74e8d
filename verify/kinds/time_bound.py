"""Along every solution, a quantity stays below the printed function of time, above it, or equal to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from sympy import Symbol

from symbolic import Decision, Setting
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import FORMULA, ByName, Fault, NewName, Word, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, Printed
from verify.paper import PrintedModel, Scenario
from verify.results import Finding

_WORDS = {"<=": " is at most ", "=": " is ", ">=": " is at least "}
_DECAY = NewName("a decaying function", 'a name for the function, such as "E"')


@record(kw_only=True)
class TimeBound(Kind):
    kind = "time_bound"
    title = "bound in time"
    prints = "what `of` is at most at every time, in its `initial` value and the functions that `decays` names"
    replay = "time_bounds"
    worded = ("side",)
    is_theorem = True

    of: Node = key(FORMULA, 'the formula of the quantity, such as "S + I + R"')
    initial: str = key(NewName("the quantity's initial value", 'a name for its initial value, such as "N0"'))
    decays: Mapping[str, Node] = key(ByName(_DECAY, FORMULA, 'a table of rates by name, such as { E = "mu" }'))
    side: str = key(Word(tuple(_WORDS)), default="<=")
    printed: Node = key(FORMULA)

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.initial, *self.decays)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        for name in ("printed", "when", "decays"):
            if state := self.state_in(getattr(self, name), model):
                yield Fault((name,), f"`{name}` depends on the state `{state}`", f"use `{self.initial}` for the start")

    @staticmethod
    def free_names(case: Case) -> Iterable[Symbol]:
        return map(Symbol, case.claim.variables)

    @staticmethod
    def judge(case: Case) -> Finding:
        claim = case.claim
        of, bound = case.read(claim.of), case.read(claim.printed)
        decays = {Symbol(name): case.read(rate) for name, rate in claim.decays.items()}

        def ask(setting: Setting) -> Decision:
            return setting.is_bound_in_time(of, claim.side, bound, initial=Symbol(claim.initial), decays=decays)

        return settle(case, ask, free_states=True)[0]

    def subject(self, in_full: bool) -> Phrase:
        return ["solution for " if self.side == "=" else "bound in time on ", self.of]

    def assertion(self, brief: bool) -> Phrase:
        return ["at every time ", self.of, _WORDS[self.side], Printed()]
