"""Wherever such equilibria exist, one of them has the printed coordinates."""

from __future__ import annotations

from collections.abc import Mapping

from sympy import Symbol

from symbolic._records import record
from verify.formulas.tree import Name, Node
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries
from verify.judge.entrywise import Entrywise
from verify.judge.keys import AT, POINT, key
from verify.judge.phrases import Phrase, Printed
from verify.message import formula
from verify.probes.facts import Facts
from verify.probes.floats import Array, Point
from verify.probes.parts import Part
from verify.results import Finding

SWEEPS = 4
"""A printed coordinate may use the others."""


@record(kw_only=True)
class Equilibrium(Entrywise):
    kind = "equilibrium"
    prints = "a table of formulas, for some or all states"
    replay = "identities"
    allows_delay = True
    leads_to = ("jacobian", "next_generation", "reproduction_number")

    at: str = key(AT)
    printed: Mapping[str, Node] = key(POINT)

    @property
    def point(self) -> Mapping[str, Node]:
        return self.printed

    @staticmethod
    def entries(case: Case) -> list[Entry]:
        return [
            Entry.of(case, node, Symbol(state), formula(state), (state,)) for state, node in case.claim.printed.items()
        ]

    @staticmethod
    def judge(case: Case) -> Finding:
        return compare_entries(case, Equilibrium.entries, at_one=True)

    def true_values(self, part: Part, facts: Facts, point: Point) -> list[Array]:
        return [point(Name(str(part.path[-1])))]

    def believed(self, facts: Facts, at: str | None) -> Facts | None:
        if self.at != at:
            return None
        for _ in range(SWEEPS):
            point = facts.point.letting(self.let)
            facts.point = facts.point.moved({state: point(node) for state, node in self.printed.items()})
        return facts

    def subject(self, in_full: bool) -> Phrase:
        return equilibrium_named(self.at, self.printed)

    def assertion(self, brief: bool) -> Phrase:
        return [f"the {self.at} equilibrium has ", Printed()]


def equilibrium_named(at: str | None, printed: Mapping[str, Node]) -> Phrase:
    return [[Name(*printed), "-coordinate of the "] if len(printed) == 1 else "", f"{at} equilibrium"]
