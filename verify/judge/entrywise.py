"""The kinds that print formulas or numbers, each of which must equal something derived."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from symbolic._records import record
from verify.judge.case import Case
from verify.judge.entries import compare_entries
from verify.judge.keys import Single, key
from verify.judge.kind import Kind
from verify.probes.facts import Facts
from verify.probes.floats import Array, Point
from verify.probes.parts import Part, each_agrees, printed_at, printed_parts
from verify.results import Finding


@record(kw_only=True)
class Entrywise(Kind):
    """Such a kind gives `entries` for the judge, and `true_values` for the search for typos."""

    tolerance: Fraction | None = key(Single.PERCENTAGE, default=None)

    @staticmethod
    def judge(case: Case) -> Finding:
        return compare_entries(case, case.claim.entries)

    def parts(self) -> Iterator[Part]:
        return printed_parts(self)

    def tested(self, parts: Sequence[Part], facts: Facts, point: Point) -> list[Array]:
        return each_agrees(
            [(part, point(printed_at(self.printed, part.path)), self.true_values(part, facts, point)) for part in parts]
        )
