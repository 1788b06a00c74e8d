"""The printed rows are those of the Routh table of the characteristic polynomial, or of the paper's own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from sympy import S

from symbolic import Coefficients
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import FORMULAS, PLACE, Fault, ListOf, Single, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase
from verify.paper import PrintedModel, Scenario
from verify.results import Finding, Verdict


@record(kw_only=True)
class RouthTable(Kind):
    kind = "routh_table"
    title = "Routh table"
    prints = "rows from the top, for the characteristic polynomial or for `coefficients`, highest power first"
    replay = "hopf"
    worded = ("states",)

    at: Any = key(PLACE, default=None)
    states: tuple[str, ...] | None = key(Single.STATES, default=None)
    coefficients: tuple[Node, ...] | None = key(FORMULAS, default=None)
    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)
    printed: Any = key(ListOf(FORMULAS, 'a list of rows, such as [["1", "a2"], ["a1", "a3"], ["a2 - a3/a1"]]'))

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        size = len(self.coefficients) if self.coefficients else len(self.states or model.equations) + 1
        if not (self.at or self.coefficients):
            yield Fault((), "`at` is missing", "name the equilibrium, or list the polynomial's `coefficients`")
        elif len(self.printed) > size:
            yield Fault(("printed",), f"the table of this polynomial has only {size} rows", "check `states`")

    @staticmethod
    def judge(case: Case) -> Finding:
        finding = compare_entries(case, lambda own: _entries(own, divided=True))
        if finding.verdict is Verdict.REFUTED:
            undivided = compare_entries(case, lambda own: _entries(own, divided=False))
            return undivided if undivided.verdict is not Verdict.REFUTED else finding
        return finding

    def subject(self, in_full: bool) -> Phrase:
        return ["Routh table", self.place]


def _entries(case: Case, *, divided: bool) -> list[Entry]:
    if given := case.claim.coefficients:
        polynomial = Coefficients(list(map(case.read, given))[::-1])
    else:
        polynomial = case.model.characteristic_coefficients(at=case.known_zeros, states=case.states)
    rows = [dict(enumerate(row)) for row in polynomial.routh_table(divided=divided)]
    return [
        Entry.of(case, node, rows[i].get(j, S.Zero), f"entry ({i + 1}, {j + 1})", (i, j))
        for i, row in enumerate(case.claim.printed)
        for j, node in enumerate(row)
    ]
