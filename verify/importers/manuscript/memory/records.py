"""What one drafting hands to the next. It is JSON, and a record that is damaged counts as empty."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import accumulate, chain, islice
from typing import Any

from verify.importers.manuscript.memory.reads import Reads, current

Trace = tuple[str, list[int]]
"""The result of a call as JSON, and its reads."""

_MOST_CHARACTERS = 5_000_000
"""Of the values that are kept. Each drafting reads and writes them all."""


class Memory(Reads):
    def __init__(self, earlier: Any = None) -> None:
        """With None, calls are neither recalled nor kept."""
        self.is_on = earlier is not None
        self.traces: dict[str, list[Trace]] = {}
        """By the fingerprint of a function with its arguments."""
        self.values: dict[str, str] = {}
        """The results of calls that read nothing else, with the latest last."""
        self.used: dict[int, tuple[str, Trace]] = {}
        self._earlier: list[tuple[str, Trace]] = []
        self.results: dict[object, Any] = {}
        """For this run alone."""
        try:
            super().__init__((a, b, c, d) for a, b, c, d in earlier["reads"])
            for key, result, reads in earlier["calls"]:
                self.traces.setdefault(key, []).append(trace := (result, reads))
                self._earlier.append((key, trace))
            if not set(chain.from_iterable(reads for _, (_, reads) in self._earlier)) <= set(range(len(self.rows))):
                raise LookupError
            self.values |= {key: text for key, text in dict(earlier["values"]).items() if isinstance(text, str)}
        except (TypeError, ValueError, LookupError):
            super().__init__()
            self.traces, self.values, self._earlier = {}, {}, []

    def record(self) -> dict[str, Any]:
        """The calls of this run, and then at most as many earlier ones, so that an edit is soon undone."""
        unused = (own for own in self._earlier if id(own[1]) not in self.used)
        calls = [*self.used.values(), *islice(unused, len(self.used))]
        kept = dict.fromkeys(chain.from_iterable(reads for _, (_, reads) in calls))
        number = dict(zip(kept, range(len(kept)), strict=True)).__getitem__
        sizes = accumulate(len(key) + len(text) for key, text in reversed(self.values.items()))
        dropped = sum(size > _MOST_CHARACTERS for size in sizes)
        return {
            "reads": [self.rows[read] for read in kept],
            "calls": [(key, result, [*map(number, reads)]) for key, (result, reads) in calls],
            "values": dict(islice(self.values.items(), dropped, None)),
        }


@contextmanager
def remembering(earlier: Mapping[str, Any] | None) -> Iterator[Memory]:
    """``earlier`` is the `Memory.record` of another drafting, or empty. With None, an outer memory serves."""
    outer = current.get()
    memory = outer if earlier is None and isinstance(outer, Memory) else Memory(earlier)
    token = current.set(memory)
    try:
        yield memory
    finally:
        current.reset(token)
