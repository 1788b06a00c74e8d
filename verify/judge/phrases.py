"""How a kind words its claims, in no particular format. A formula in a phrase is typeset, and a `str` is plain."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from symbolic._records import record
from verify.formulas.tree import Node


@record
class Typeset:
    """Mathematics that is no formula."""

    latex: str
    plain: str


@record
class ScenarioName:
    name: str


@record
class Short:
    """A phrase, unless its formulas are too long for a heading."""

    phrase: Phrase
    otherwise: str = ""


@record
class Printed:
    """What the claim prints, with any wrong part marked."""

    in_brief: str = "as printed"
    """What stands for it where it is too long."""


Phrase = str | Node | Typeset | ScenarioName | Short | Printed | Sequence["Phrase"]


def with_commas(parts: Iterable[Phrase]) -> list[Phrase]:
    return [piece for part in parts for piece in (", ", part)][1:]
