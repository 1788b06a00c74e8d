"""Several searches for one proof, in turns. Most proofs are short in one grain and hopeless in the others."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from symbolic._deciding.checker import Certificate, Grain
from symbolic._deciding.prover import Prover
from symbolic._deciding.statement import Statement

HANDICAP = 40_000
"""The work that each search may do before the next one sets out."""


class Entrant:
    """One search. Its prover is not built until its first turn."""

    def __init__(self, statement: Statement, grain: Grain, work: int, departures: range) -> None:
        self._statement, self._grain, self._work, self._departures = statement, grain, work, departures
        self.spent: float = 0
        """Infinite once it has ended."""

    @cached_property
    def prover(self) -> Prover:
        return Prover(self._statement, self._grain)

    @cached_property
    def _steps(self) -> Iterator[Certificate | None]:
        return self.prover.steps(self._work, self._departures)

    def step(self) -> Certificate | None:
        for found in self._steps:
            self.spent = self._work - self.prover.start.ring.work_left
            return found
        self.spent = math.inf
        return None


def race(entrants: Sequence[Entrant], *, until: float = math.inf) -> Iterator[Certificate]:
    """The turn goes to the search that has worked least. A later call takes up where this one stops."""
    while waiting := [(own.spent + HANDICAP * rank, rank) for rank, own in enumerate(entrants) if own.spent < until]:
        if proof := entrants[min(waiting)[1]].step():
            yield proof
