"""The printed digits are those of a formula's value, or of an equilibrium."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from symbolic._records import record
from verify.formulas.tree import Name, Node
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries, unless_states_vary
from verify.judge.entrywise import Entrywise
from verify.judge.keys import AT, FORMULA, NUMBERS, QUANTITY, Fault, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, Printed
from verify.kinds.equilibrium import Equilibrium, equilibrium_named
from verify.paper import PrintedModel, Scenario
from verify.probes.facts import Facts
from verify.probes.floats import Array, Point
from verify.probes.parts import Part
from verify.results import Finding


@record(kw_only=True)
class Value(Entrywise):
    kind = "value"
    title = "computed number"
    prints = "with `of`, a number; or with `at` and no `of`, a table of numbers by state"
    replay = "identities"
    allows_delay = True
    needs_scenario = self_contained = True

    at: str | None = key(AT, default=None)
    of: Node | None = key(FORMULA, QUANTITY, default=None)
    printed: Any = key(NUMBERS)

    @property
    def point(self) -> Mapping[str, Node] | None:
        return None if self.of else self.printed

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        yield from number_or_table(self)
        if isinstance(self.printed, Mapping) and not self.at:
            yield Fault((), "`at` is missing", 'say whether these states are "disease-free" or "endemic"')

    @staticmethod
    def entries(case: Case) -> list[Entry]:
        if case.claim.of is None:
            return Equilibrium.entries(case)
        return [Entry.of(case, case.claim.printed, case.read(case.claim.of))]

    @staticmethod
    def judge(case: Case) -> Finding:
        finding = compare_entries(case, Value.entries, at_one=case.claim.of is None)
        return unless_states_vary(case, finding, Value.entries(case)[0].derived)

    def true_values(self, part: Part, facts: Facts, point: Point) -> list[Array]:
        return [point(self.of or Name(str(part.path[-1])))]

    def subject(self, in_full: bool) -> Phrase:
        return ["value of ", self.of, self.place] if self.of else equilibrium_named(self.at, self.printed)

    def assertion(self, brief: bool) -> Phrase:
        return super().assertion(brief) if self.of else [f"the {self.at} equilibrium has ", Printed()]


def number_or_table(claim: Kind) -> Iterator[Fault]:
    """One number is that of `of`, and a table is that of an equilibrium or a solution."""
    if isinstance(claim.printed, Mapping) and claim.of:
        yield Fault(("of",), "`of` goes with one printed number, not a table", "remove it, or print one number")
    if not isinstance(claim.printed, Mapping) and not claim.of:
        yield Fault((), "`of` is missing", 'say what the number is the value of, as in `of = "R0"`')
