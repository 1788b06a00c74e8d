"""Results as text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

import mpmath

from numeric._exact import to_mpf
from numeric._outcome import Outcome
from numeric._path import Path
from numeric._problem import Problem
from numeric._states import confirmed_digits

JUMP_NOTE = (
    "The solution jumps at t = 0: with this derivative it is continuous there only if every right-hand side "
    "vanishes at the initial values."
)


def ending(problem: Problem, path: Path, outcome: Outcome) -> str:
    """Why a run stopped, and what to do."""
    subject = "The solution" if path.culprit is None else problem.moving[path.culprit].name
    when = "at" if outcome in (Outcome.BLEW_UP, Outcome.STALLED, Outcome.OUT_OF_STEPS) else "by"
    return f"{subject} {outcome.value} {when} t ≈ {mpmath.nstr(to_mpf(path.end), 6)}. {outcome.advice}".strip()


def shown(value: mpmath.mpf, error: mpmath.mpf, most: int) -> str:
    """A value with only its confirmed digits."""
    digits = confirmed_digits(value, error, most)
    return mpmath.nstr(value, digits) if digits else f"0 ± {mpmath.nstr(abs(value) + error, 2)}"


def html_table(caption: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><caption>{escape(caption)}</caption><thead>{line('th', head)}</thead><tbody>{body}</tbody></table>"
