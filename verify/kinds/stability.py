"""The equilibrium is stable, or unstable, by the criterion of the model's derivative and at every order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from sympy import S

from symbolic import Decision, Setting, SymbolicError
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import settle, undecided
from verify.judge.keys import PLACE, REGION, Fault, Word, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, Short, with_commas
from verify.judge.special_cases import sides_of_threshold
from verify.paper import PrintedModel, Scenario
from verify.results import Finding
from verify.to_sympy import all_of, compare


@record(kw_only=True)
class Stability(Kind):
    kind = "stability"
    prints = '`"stable"` or `"unstable"`; a global claim may hold only in `region`, a list of conditions'
    replay = "theorems"
    needs_rest = True
    worded = ("scope", "region")
    may_be_rounded = ("when", "region", "let")
    is_theorem = True

    at: Any = key(PLACE)
    scope: str = key(Word(("local", "global")), default="local")
    region: tuple[Node, ...] = key(REGION, default=())
    printed: str = key(Word(("stable", "unstable")))

    @property
    def allows_delay(self) -> bool:
        return self.scope == "local"

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if self.coordinates and self.scope == "global":
            yield Fault(("scope",), "a point given by coordinates has only local claims", "remove `scope`")
        if self.region and self.scope != "global":
            yield Fault(("region",), "only a global claim has a `region`", 'add `scope = "global"`')

    @staticmethod
    def judge(case: Case[Stability]) -> Finding:
        claim, at = case.claim, case.at or ""
        region = list(map(case.read, claim.region))

        def stable(setting: Setting) -> Decision:
            return setting.is_globally_stable(at, region=region) if claim.scope == "global" else setting.is_stable(at)

        def unstable(setting: Setting) -> Decision:
            return setting.is_unstable(at)

        if claim.printed == "stable":
            return settle(case, stable, unstable)[0]
        finding, decision = settle(case, unstable, lambda setting: setting.is_stable(at))
        if claim.scope == "global" and decision.refuted:
            return undecided(case, "it is locally stable at some values, which does not say whether it is globally so")
        return finding

    @staticmethod
    def hypotheses(case: Case[Stability]) -> Iterator[Any]:
        claim, model = case.claim, case.model
        yield from sides_of_threshold(case)
        with suppress(SymbolicError):
            if claim.printed == "stable" and claim.scope == "local" and len(model.states) <= 3:
                hurwitz = model.routh_hurwitz(at=case.at)
                parts = hurwitz.args if hurwitz.func.__name__ == "And" else [hurwitz]
                if all(part.is_Relational for part in parts):
                    yield all_of(compare(model.brief(part.lhs), ">", S.Zero) for part in parts)

    def subject(self, in_full: bool) -> Phrase:
        return [f"{self.scope} stability of the ", self.equilibrium]

    def assertion(self, brief: bool) -> Phrase:
        scope = f"{self.scope}ly asymptotically " if self.printed == "stable" else ""
        region: Phrase = [" in the region ", with_commas(self.region)] if self.region else ""
        region = Short(region, " in the stated region") if brief else region
        return ["the ", self.equilibrium, f" is {scope}{self.printed}", region]

    @property
    def picture(self) -> str | None:
        return "eigenvalues" if self.scope == "local" and not self.coordinates else None
