"""The keys of a claim's table, and the shapes of what they hold.

A kind only declares these. `verify.paper_file` reads, writes and describes a claim from its declaration.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import MISSING, field
from enum import Enum
from typing import Any

from symbolic._records import record


class Single(Enum):
    """The shapes that are not made of others. Each value completes "it must be ..."."""

    FORMULA = "a formula in quotes"
    CONDITION = 'a condition, such as "a1 > 0 and a2 > 0"'
    NUMBER = 'a number in quotes, such as "1.3010"'
    TIME = 'a number or "infinity"'
    """Infinity is read as None."""
    FINITE_TIME = "a number"
    PERCENTAGE = 'a percentage, such as "5%"'
    FLAG = "true or false, without quotes"
    COUNT = "a whole number, such as 2"
    PARAMETER = "the name of a parameter"
    STATE = "the name of a state"
    STATES = 'a list of states, such as ["E", "I"]'
    INFECTED = 'a list of infected states, such as ["E", "I"]'
    SCENARIOS = 'a list of scenarios such as ["low", "high"]'
    """The first becomes the claim's `scenario`."""
    ABBREVIATIONS = 'a table of abbreviations, such as { a1 = "k1 + k2" }'

    @property
    def wanted(self) -> str:
        return self.value


FORMULA, CONDITION, NUMBER, TIME = Single.FORMULA, Single.CONDITION, Single.NUMBER, Single.TIME


@record
class Word:
    words: tuple[str, ...]

    @property
    def wanted(self) -> str:
        return " or ".join(f'"{word}"' for word in self.words)


@record
class NewName:
    """A name of the claim's own, which its formulas may then use."""

    role: str
    wanted: str
    in_formula: bool = False
    """Whether the key holds a formula, whose every name is new."""


@record
class ListOf:
    entry: Shape
    wanted: str
    may_be_empty: bool = False
    may_have_gaps: bool = False
    """Whether an entry may be "?", which is read as None."""


@record
class ByState:
    entry: Shape
    wanted: str


@record
class ByName:
    """A table whose keys are names of some other sort, such as parameters."""

    name: Shape
    entry: Shape
    wanted: str


@record
class Parts:
    """A table with any of some fixed keys."""

    parts: Mapping[str, Shape]
    wanted: str


@record
class Matrix:
    """Square, over the claim's `states` if it has them. An illegible entry, "?", is read as None."""

    infected: bool = False
    """Whether it is otherwise over the infected states, rather than all."""
    wanted: str = 'a list of rows, such as [["a", "0"], ["b", "c"]]'


@record
class Either:
    """The first of some shapes whose TOML type the value has."""

    shapes: tuple[Shape, ...]

    @property
    def wanted(self) -> str:
        return " or ".join(shape.wanted for shape in self.shapes)


Shape = Single | Word | NewName | ListOf | ByState | ByName | Parts | Matrix | Either

AT = Word(("disease-free", "endemic"))
FORMULAS = ListOf(FORMULA, 'a list of formulas, such as ["-mu"]')
CONDITIONS = ListOf(CONDITION, 'a list of conditions, such as ["N <= Lambda/mu"]')
REGION = ListOf(CONDITION, CONDITIONS.wanted, may_be_empty=True)
POINT = ByState(FORMULA, 'a table of formulas by state, such as { S = "Lambda/mu" }')
PLACE = Either((AT, POINT))
NUMBERS = Either((NUMBER, ByState(NUMBER, 'a table of numbers by state, such as { S = "490.2" }')))
QUANTITY = 'the formula of the quantity, such as "R0"'


@record
class Key:
    shape: Shape
    wanted: str
    """It completes "it must be ...", in errors and in editors."""
    required: bool


def key(shape: Shape, wanted: str = "", *, default: Any = MISSING) -> Any:
    """A field of a kind that a paper file gives. Without a default, it must give it."""
    return field(default=default, metadata={"key": Key(shape, wanted or shape.wanted, default is MISSING)})


@record
class Fault:
    """Keys of one claim that are each sound, and do not go together."""

    path: tuple[str | int, ...]
    """Within the claim's table."""
    cause: str
    mend: str
    name: str | None = None
    """The name to point at, in the formula there."""
