"""A bound on work, and a memory of results that does not move it.

The lemmas of a theorem, the claims about a model and the model once mended eliminate the same unknowns from the same
equations, so most of their arithmetic has been done before. A remembered result is charged as if it were worked out
again. What is within reach then depends on the question alone, and never on what was asked earlier.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from symbolic._errors import OutOfReachError

T = TypeVar("T")

MOST_BYTES = 120_000_000
BYTES_PER_RESULT, BYTES_PER_TERM = 600, 50
_NO_FEES: frozenset[Hashable] = frozenset()


class Memory:
    """What the budgets that were opened since it was last full have worked out."""

    current: Memory

    def __init__(self) -> None:
        self.results: dict[Hashable, tuple[Any, int, frozenset[Hashable], tuple[Any, ...]]] = {}
        """Each with its work, its fees, and whatever its key holds the id of."""
        self.fees: dict[Hashable, int] = {}
        """The work of the results for which a budget pays only once."""
        self.kept: dict[Hashable, Any] = {}
        """What is made once, so that identity is equality."""
        self.bytes = 0
        """A rough count."""


Memory.current = Memory()


class Budget:
    """Work is counted in operations on terms, so that results repeat."""

    def __init__(self, work: int) -> None:
        if Memory.current.bytes > MOST_BYTES:
            Memory.current = Memory()
        self.work_left = work
        self._memory = Memory.current
        self._results = self._memory.results
        self._paid: set[Hashable] = set()
        self._in_fees = 0
        self._met: list[frozenset[Hashable]] | None = None
        """The fees of the result that is being worked out."""

    def spend(self, work: int) -> None:
        if work > self.work_left:
            raise OutOfReachError("the polynomials grew past the size bound")
        self.work_left -= work

    def note(self, terms: int) -> None:
        """That so many more terms are remembered."""
        self._memory.bytes += BYTES_PER_TERM * terms

    def recall(self, key: Hashable, function: Callable[..., T], *args: Any, once: bool = False) -> T:
        """``function(*args)``, which the key must determine. With ``once``, a budget is charged for it only once.

        The arguments are kept with the result, so that the key may hold their ids. The budget, if it comes first,
        is not: that cycle would keep a full memory alive.
        """
        known = self._results.get(key)
        if known is not None:
            value, work, fees, _ = known
            unpaid = fees and fees - self._paid
            owed = sum(map(self._memory.fees.__getitem__, unpaid)) if unpaid else 0
            # Otherwise it is begun again, to run out at the very step at which it would have.
            if work + owed <= self.work_left:
                self.work_left -= work + owed
                if unpaid:
                    self._paid |= unpaid
                    self._in_fees += owed
                if fees and self._met is not None:
                    self._met.append(fees)
                return value
        outer, before = self._met, self.work_left + self._in_fees
        met = self._met = []
        try:
            value = function(*args)
        finally:
            self._met = outer
        memory, work = self._memory, before - self.work_left - self._in_fees
        if once:
            memory.fees[key] = work
            self._paid.add(key)
            self._in_fees += work
            work = 0
            met.append(frozenset((key,)))
        fees = met[0] if len(met) == 1 else _NO_FEES.union(*met) if met else _NO_FEES
        if once or memory.bytes < MOST_BYTES:
            self._results[key] = value, work, fees, args[1:] if args and args[0] is self else args
            memory.bytes += BYTES_PER_RESULT
        if fees and outer is not None:
            outer.append(fees)
        return value
