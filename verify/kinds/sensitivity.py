"""The printed formula or number is the normalised index (∂of/∂p)(p/of)."""

from __future__ import annotations

from dataclasses import replace

from sympy import Symbol

from symbolic._records import record
from verify.formulas.tree import Call, Name, Node, Product
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries, unless_states_vary
from verify.judge.entrywise import Entrywise
from verify.judge.keys import AT, FORMULA, QUANTITY, Single, key
from verify.judge.phrases import Phrase
from verify.probes.facts import Facts
from verify.probes.floats import Array, Point
from verify.probes.parts import Part
from verify.results import Finding, Verdict


@record(kw_only=True)
class Sensitivity(Entrywise):
    kind = "sensitivity"
    title = "sensitivity index"
    prints = "the normalised index"
    replay = "identities"
    allows_delay = True
    worded = ("parameter",)
    self_contained = True
    picture = "sensitivities"

    of: Node = key(FORMULA, QUANTITY)
    parameter: str = key(Single.PARAMETER)
    at: str | None = key(AT, default=None)
    printed: Node = key(FORMULA)

    @staticmethod
    def entries(case: Case) -> list[Entry]:
        claim = case.claim
        of, parameter = case.read(claim.of), Symbol(claim.parameter)
        return [Entry.of(case, claim.printed, case.model.diff(of, parameter, at=case.at) * parameter / of)]

    @staticmethod
    def judge(case: Case) -> Finding:
        finding = compare_entries(case, Sensitivity.entries)
        lenient = unless_states_vary(case, finding, case.read(case.claim.of))
        return lenient if lenient is finding or not _fails_at_equilibria(case) else finding

    def true_values(self, part: Part, facts: Facts, point: Point) -> list[Array]:
        parameter = Name(self.parameter)
        return [point(Product((Call("diff", (self.of, parameter)), parameter))) / point(self.of)]

    def subject(self, in_full: bool) -> Phrase:
        return ["sensitivity index of ", self.of, " to ", Name(self.parameter), self.place]


def _fails_at_equilibria(case: Case) -> bool:
    """Whether no choice of `at` would save the index of a quantity that has the parameter in it."""
    there = (replace(case, claim=replace(case.claim, at=at), quick=True) for at in ("disease-free", "endemic"))
    return Sensitivity.entries(case)[0].derived != 0 and all(
        compare_entries(own, Sensitivity.entries).verdict is Verdict.REFUTED for own in there
    )
