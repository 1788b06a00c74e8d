"""The parameter values with which a scenario's claims are judged."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from fractions import Fraction

from symbolic._records import record
from verify.formulas.tree import Node


@record
class Drift:
    """How a recovered value depends on a given one that may be rounded."""

    name: str
    given: float | None
    """The given value; None if the scenarios differ in it."""
    shift: Fraction
    """About how far the recovered value moves if the given one goes up by half a unit in its last digit."""


@record
class Inference:
    """A value that the paper's own numbers fix."""

    scenario: str
    """The scenario in which it belongs."""
    name: str
    value: Node
    agreeing: tuple[str, ...]
    """The claims whose numbers it reproduces."""
    rejected: tuple[Node, ...] = ()
    """The other values that the paper gives; none if it gives no value at all."""
    span: tuple[Fraction, Fraction] | None = None
    """For a recovered value, about how far it could move with those numbers still fitting."""
    binds: tuple[str, ...] = ()
    """The claims that are held to this very value, since it is plainly round. Others may use any in its span."""
    sources: frozenset[str] = frozenset()
    """The scenarios whose numbers it was recovered from."""
    drifts: tuple[Drift, ...] = ()


@record
class Reading:
    """One value for each parameter that has one."""

    values: Mapping[str, Node] = field(default_factory=dict)
    inferences: tuple[Inference, ...] = ()


Readings = Mapping[str, tuple[Reading, ...]]
"""By scenario. There are several where the paper gives two values and its numbers favour neither."""
