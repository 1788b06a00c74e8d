"""The errors that bad input raises."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


class EpierrataError(Exception):
    """The root of the errors that `verify` raises on purpose."""


class FormulaError(EpierrataError):
    """A formula that cannot be read. ``column`` counts from 1 within the formula's text."""

    def __init__(self, cause: str, mend: str = "", column: int | None = None) -> None:
        super().__init__(cause, mend, column)
        self.cause, self.mend, self.column = cause, mend, column

    def __str__(self) -> str:
        return "; ".join(filter(None, (self.cause, self.mend)))


@dataclass(frozen=True)
class Problem:
    """One fault in an input: where it is, what is wrong, and what to do."""

    file: str
    cause: str
    mend: str = ""
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: " + "; ".join(filter(None, (self.cause, self.mend)))


class InputError(EpierrataError):
    """An input that cannot be used, with every problem found in it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
