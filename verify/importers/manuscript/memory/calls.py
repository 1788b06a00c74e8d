"""Functions that are not run again while all that they read is as it was."""

from __future__ import annotations

import json
from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, wraps
from itertools import filterfalse
from time import process_time
from typing import Any, Generic, TypeVar

import numpy as np

from verify.codec import decoded, encoded
from verify.importers.manuscript.memory.fingerprints import digest
from verify.importers.manuscript.memory.reads import current, whole
from verify.importers.manuscript.memory.records import Memory

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

BOUND = "#"
"""Stands in a name that `Names.bind` has made."""
_SECONDS_A_BYTE = 1e-7
"""A result that is worked out more quickly is not worth writing and reading."""


def _memory() -> Memory | None:
    return current.get()  # type: ignore[return-value]


def _noting(memory: Memory, function: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[T, dict[int, None]]:
    """What it reads is read by its caller too."""
    outer, noted = memory.noted, dict[int, None]()
    memory.noted = noted
    try:
        return function(*arguments), noted
    finally:
        memory.noted = outer
        if outer is not None:
            outer |= noted


def _key(memory: Memory, function: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    return digest(" ".join([memory.fingerprint(own) for own in (function, *arguments) if type(own) is not Aside]))


def _stored(result: object) -> str | None:
    """None for what is not our frozen data, and for a bound name, whose body the next drafting may never have seen."""
    try:
        return None if BOUND in (text := json.dumps(encoded(result))) else text
    except (TypeError, RecursionError):
        return None


@lru_cache(maxsize=100)
def _loaded(text: str) -> Any:
    return json.loads(text)


def recalled(function: F) -> F:
    """For a function whose result is our own frozen data, or containers of it. It is kept for the next drafting."""

    @wraps(function)
    def recalling(*arguments: Any) -> Any:
        memory = _memory()
        if memory is None or not memory.is_on or memory.noted is not None:
            return function(*arguments)
        key = _key(memory, function, arguments)
        try:
            for trace in memory.traces.get(key, ()):
                try:
                    if memory.hold(trace[1]):
                        memory.used[id(trace)] = key, trace
                        return decoded(_loaded(trace[0]))
                except (TypeError, ValueError):
                    memory.used.pop(id(trace), None)
            result, noted = _noting(memory, function, arguments)
            memory.forget()
            if key == _key(memory, function, arguments) and memory.hold(noted) and (text := _stored(result)):
                memory.traces.setdefault(key, []).append(trace := (text, list(noted)))
                memory.used[id(trace)] = key, trace
            return result
        finally:
            memory.forget()

    return recalling  # type: ignore[return-value]


class Aside:
    """An argument in which a `recalled` function leaves more than its result. After a recall it holds None."""

    def __init__(self) -> None:
        self.value: Any = None


class Kept(Generic[T]):
    """Any result, with what was read for it. It serves within one drafting."""

    def __init__(self, owner: object, function: Callable[..., T], *arguments: Any) -> None:
        """``owner`` is `described`. Whatever else the function depends on is for the caller to compare."""
        if (memory := _memory()) is None:
            self.result, self._reads, self._open = function(*arguments), dict[int, None](), []
            return
        try:
            self.result, self._reads = _noting(memory, _reading_all, (owner, function, arguments))
        finally:
            if memory.noted is None:
                memory.forget()
        self._open = list(filterfalse(memory.final.__contains__, self._reads))

    def stands(self) -> bool:
        """If it does, the running call has read what it read."""
        if (memory := _memory()) is None:
            return False
        holds = memory.hold(self._open)
        if memory.noted is None:
            memory.forget()
        elif holds:
            memory.noted |= self._reads
        return holds


def _reading_all(owner: object, function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    whole(owner)
    return function(*arguments)


def memoised(method: F) -> F:
    """For a method of a `described` class, with frozen arguments and any result. It is kept for this drafting."""

    @wraps(method)
    def memoising(owner: object, *arguments: Any) -> Any:
        results = memory.results if (memory := _memory()) else {}
        if not ((kept := results.get(key := (id(owner), method, arguments))) and kept.stands()):
            kept = results[key] = Kept(owner, method, owner, *arguments)
        return kept.result

    return memoising  # type: ignore[return-value]


def remembered(compute: Callable[[], T], *inputs: object) -> T:
    """For a calculation that recurs in other surroundings. ``inputs`` are all that it depends on."""
    if (memory := _memory()) is None or not memory.is_on:
        return compute()
    if (key := memory.fingerprint.once(inputs)) in memory.values:
        with suppress(TypeError, ValueError):
            result = decoded(json.loads(text := memory.values.pop(key)))
            memory.values[key] = text
            return result
    began, result = process_time(), compute()
    seconds = process_time() - began
    if (stored := _stored(result)) and seconds > _SECONDS_A_BYTE * len(stored):
        memory.values[key] = stored
    return result


def remembered_array(compute: Callable[[], Any], shape: tuple[int, ...], *inputs: object) -> Any:
    """As `remembered`, for an array of floats."""
    text = remembered(lambda: b64encode(np.asarray(compute(), "<f8").tobytes()).decode(), shape, *inputs)
    return np.frombuffer(b64decode(text), "<f8").reshape(shape).copy()
