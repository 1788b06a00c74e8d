"""Notes what a call reads: each question that it puts to an object, with the fingerprint of the answer.

A fingerprint of a whole manuscript would change with every edit. So what is large or changes often is left out of it,
and can be reached only by questions.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from itertools import filterfalse
from typing import Any, TypeVar

from verify.importers.manuscript.memory.fingerprints import LEFT_OUT, NAMED, PLAIN, Fingerprints

F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound=type)
Row = tuple[str, str, str, str]
"""A read: the object's name, the question, its arguments as JSON, and the fingerprint of the answer."""

NEVER = -1
"""A read that does not hold again, as after a question that raised an error."""
_QUESTIONS: dict[str, tuple[Callable[..., Any], bool]] = {}
"""By name, each with whether its answers are final. A stored read can run nothing else."""
current: ContextVar[Reads | None] = ContextVar("reads", default=None)


class Reads:
    """The reads of one drafting, numbered after those of the one before."""

    def __init__(self, earlier: Iterable[Row] = ()) -> None:
        self.rows = list(earlier)
        self._numbers = dict(zip(self.rows, range(len(self.rows)), strict=True))
        self.noted: dict[int, None] | None = None
        """Those of the innermost call that is running, in order."""
        self.fingerprint = Fingerprints(self.name_of)
        self.final: set[int] = set()
        self._holding: set[int] = set()
        """The final ones, and those that hold during the outermost call."""
        self._for_now: list[int] = []
        self.answers: dict[object, tuple[Any, int]] = {}
        self._askings: dict[int, tuple[Any, ...]] = {}
        self._names: dict[int, str] = {}
        self._owners: dict[str, object] = {}
        self._labels: Counter[str] = Counter()

    def name_of(self, owner: object, label: str = "") -> str:
        """No two objects share one. A label only helps an object to get the same name in the next run."""
        if id(owner) not in self._names:
            self._labels[label := label or type(owner).__name__] += 1
            name = self._names[id(owner)] = self.fingerprint((label, self._labels[label]))
            self._owners[name] = owner
        return self._names[id(owner)]

    def ask(self, owner: object, name: str, arguments: tuple[Any, ...]) -> tuple[Any, int]:
        """The answer, and the number of the read."""
        (method, is_final), noted, self.noted = _QUESTIONS[name], self.noted, None
        try:
            answer = method(owner, *arguments)
        except BaseException:
            if noted is not None:
                noted[NEVER] = None
            raise
        finally:
            self.noted = noted
        known = self.answers.get(key := (id(owner), name, arguments))
        if not (known and known[0] is answer and known[1] in self._holding):
            known = self.answers[key] = answer, self._number(owner, name, arguments, answer, known and known[1])
            self._hold(known[1], is_final)
        return known

    def _number(self, owner: object, name: str, arguments: tuple[Any, ...], answer: Any, last: int | None) -> int:
        asked = self.rows[last][:3] if last is not None else (self.name_of(owner), name, self._written(arguments))
        if (row := (*asked, self.fingerprint(answer))) not in self._numbers:
            self._numbers[row] = len(self.rows)
            self.rows.append(row)
        self._askings[self._numbers[row]] = owner, *arguments
        return self._numbers[row]

    def _hold(self, read: int, is_final: bool) -> None:
        self._holding.add(read)
        if is_final:
            self.final.add(read)
        else:
            self._for_now.append(read)

    def _written(self, arguments: tuple[Any, ...]) -> str:
        return json.dumps(arguments, default=lambda value: {"": self.fingerprint(value)})

    def _argument(self, data: Any) -> Any:
        if type(data) in PLAIN:
            return data
        return self.fingerprint.values[data[""]] if isinstance(data, dict) else tuple(map(self._argument, data))

    def hold(self, reads: Iterable[int]) -> bool:
        """Asks them again, in order and only up to the first that fails: so far the call itself would do the same."""
        noted, self.noted = self.noted, None
        try:
            for read in filterfalse(self._holding.__contains__, reads):
                if read < 0:
                    return False
                owner, name, arguments, answer = self.rows[read]
                method, is_final = _QUESTIONS[name]
                if read not in self._askings:
                    self._askings[read] = self._owners[owner], *self._argument(json.loads(arguments))
                if self.fingerprint(method(*self._askings[read])) != answer:
                    return False
                self._hold(read, is_final)
        except (LookupError, TypeError, ValueError, AttributeError):  # it asked for something that is gone
            return False
        finally:
            self.noted = noted
        return True

    def forget(self) -> None:
        """Whatever is not final may change from here on."""
        self._holding.difference_update(self._for_now)
        self._for_now.clear()


def _register(name: str, method: Callable[..., Any], *, final: bool) -> Callable[..., Any]:
    assert _QUESTIONS.get(name, (method,))[0].__module__ == method.__module__, f"two questions are named {name}"
    _QUESTIONS[name] = method, final

    @wraps(method)
    def asking(owner: object, *arguments: Any) -> Any:
        if (reads := current.get()) is None or (noted := reads.noted) is None:
            return method(owner, *arguments)
        if not (final and (known := reads.answers.get((id(owner), name, arguments)))):
            known = reads.ask(owner, name, arguments)
        noted[known[1]] = None
        return known[0]

    return asking


def question(*, final: bool = False) -> Callable[[F], F]:
    """A method whose answer is noted in place of what it reads. A ``final`` one never changes within a run.

    Its class is `described`, and its arguments are plain or frozen data. It may have an effect, if doing that twice
    is the same as doing it once: recalling a call asks its questions again. A function of such an object will do too.
    """
    return lambda method: _register(method.__qualname__, method, final=final)  # type: ignore[return-value]


def described(
    *, watched: Collection[str] = (), caches: Collection[str] = (), places: Collection[str] = ()
) -> Callable[[C], C]:
    """Leaves attributes out of a class's fingerprint.

    To read a ``watched`` one is a question. ``caches`` hold only what follows from the rest, or what only questions
    read. A `cached_property` counts as one, so it must ask no question. ``places`` say where in its file something
    stands, which must not decide the result of a call.
    """

    def describe(kind: C) -> C:
        LEFT_OUT[kind] = frozenset({*watched, *caches, *places})
        for name in watched:
            setattr(kind, name, _watch(kind, name))
        if any(name.startswith(f"{base.__qualname__}.") for name in _QUESTIONS for base in kind.__mro__):
            NAMED.add(kind)
        return kind

    return describe


def _watch(kind: type, name: str) -> property:
    def put(owner: object, value: object) -> None:
        changed()
        vars(owner)[name] = value

    return property(_register(f"{kind.__qualname__}.{name}", lambda owner: vars(owner)[name], final=False), put)


def changed() -> None:
    """The running call has an effect that recalling it would not have."""
    if (reads := current.get()) and reads.noted is not None:
        reads.noted[NEVER] = None
        reads.forget()


@contextmanager
def unwatched() -> Iterator[None]:
    """For reads that cannot decide a result, as of where in its file a formula stands."""
    reads = current.get() or Reads()
    noted, reads.noted = reads.noted, None
    try:
        yield
    finally:
        reads.noted = noted


def fingerprint(value: object) -> str:
    return (current.get() or Reads()).fingerprint(value)


def label(name: object, *owners: object) -> None:
    """Names objects by what they are for. Otherwise they are numbered in order of use, which an edit may change."""
    if reads := current.get():
        for index, owner in enumerate(owners):
            reads.name_of(owner, reads.fingerprint((name, index)))


whole = _register("whole", fingerprint, final=False)
"""Reads all of an object that is in its fingerprint."""
