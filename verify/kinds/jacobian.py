"""The printed entries are those of the Jacobian, or of a principal block of it."""

from __future__ import annotations

from typing import Any

from symbolic._records import record
from verify.judge.case import Case
from verify.judge.entries import Entry, matrix_entries
from verify.judge.entrywise import Entrywise
from verify.judge.keys import PLACE, Matrix, Single, key
from verify.judge.phrases import Phrase
from verify.probes.facts import Facts, as_printed
from verify.probes.floats import Array, Point
from verify.probes.parts import Part


@record(kw_only=True)
class Jacobian(Entrywise):
    kind = "jacobian"
    title = "Jacobian"
    prints = "rows; with `states`, those of a principal block"
    replay = "identities"
    worded = ("states",)
    leads_to = ("jacobian", "characteristic_polynomial", "eigenvalues")
    of_every_state = True

    at: Any = key(PLACE, default=None)
    states: tuple[str, ...] | None = key(Single.STATES, default=None)
    printed: Any = key(Matrix())

    @staticmethod
    def entries(case: Case) -> list[Entry]:
        return matrix_entries(case, case.model.jacobian(states=case.states))

    def true_values(self, part: Part, facts: Facts, point: Point) -> list[Array]:
        states = list(facts.model.equations)
        i, j = (states.index((self.states or states)[int(k)]) for k in part.path[1:])
        return [facts.slope(i, j)]

    def believed(self, facts: Facts, at: str | None) -> Facts | None:
        if self.at not in (None, at):
            return None
        facts.jacobian = as_printed(self, facts, facts.jacobian, tuple(facts.model.equations))
        return facts

    def subject(self, in_full: bool) -> Phrase:
        return ["Jacobian", self.place]
