"""That many endemic equilibria exist."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from symbolic import Decision, Setting
from symbolic._records import record
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import POINT, Fault, Word, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase
from verify.judge.special_cases import direction_of_bifurcation, sides_of_threshold
from verify.paper import PrintedModel, Scenario
from verify.results import Finding

_COUNTS = {
    "none": "there is no endemic equilibrium",
    "some": "an endemic equilibrium exists",
    "one": "there is exactly one endemic equilibrium",
    "two": "there are exactly two endemic equilibria",
    "at most one": "there is at most one endemic equilibrium",
}


@record(kw_only=True)
class Existence(Kind):
    kind = "existence"
    title = "existence of equilibria"
    prints = (
        'how many endemic equilibria: `"none"`, `"some"`, `"one"`, '
        '`"two"` or `"at most one"`; with `at`, whether that point is one'
    )
    replay = "theorems"
    allows_delay = True
    is_theorem = True

    at: Any = key(POINT, default=None)
    printed: str = key(Word(tuple(_COUNTS)))

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if self.at and self.printed not in ("none", "some"):
            yield Fault(("printed",), "a given point only exists or does not", 'print "some" or "none"')

    @staticmethod
    def judge(case: Case) -> Finding:
        count = case.claim.printed
        if case.claim.coordinates:
            exists = count == "some"
            return settle(case, lambda own: own.has_given_point(exists), lambda own: own.has_given_point(not exists))[0]

        def never(setting: Setting) -> Decision:
            if count == "at most one":
                return setting.has_endemic("two")
            found = setting.has_endemic("some" if count == "none" else "none")
            if count in ("one", "two") and not found.proved:
                other = setting.has_endemic("two" if count == "one" else "at most one")
                return other if other.proved else found
            return found

        return settle(case, lambda setting: setting.has_endemic(count), never)[0]

    @staticmethod
    def hypotheses(case: Case) -> Iterator[Any]:
        yield from sides_of_threshold(case)
        yield from direction_of_bifurcation(case, backward=False)

    def subject(self, in_full: bool) -> Phrase:
        return ["existence of the ", self.equilibrium] if self.at else "number of endemic equilibria"

    def assertion(self, brief: bool) -> Phrase:
        if self.at:
            return ["the ", self.equilibrium, " exists" if self.printed == "some" else " does not exist"]
        return _COUNTS[self.printed]

    @property
    def picture(self) -> str | None:
        return None if self.at else "bifurcation"
