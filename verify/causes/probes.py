"""Tests a claim's identities and printed numbers in floating point. A probe only proposes: it proves nothing."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from symbolic._records import record
from verify.causes.points import ENDEMIC, Place
from verify.formulas.tree import Name, Node, Or
from verify.judge.kind import as_kind
from verify.paper import Claim, Paper
from verify.probes.facts import Facts
from verify.probes.floats import Array, stacked
from verify.probes.parts import FAILS, HOLDS, UNKNOWN, Part, equalities


@record
class Probe:
    claim: str
    place: Place
    parts: tuple[Part, ...]
    spectral: bool
    """Whether it needs eigenvalues or an inverse, which cost the most."""


def tested(claim: Claim, probe: Probe, facts: Facts) -> Array:
    """`HOLDS`, `FAILS` or `UNKNOWN`, by edit and part."""
    point = facts.point.beside(claim.starred).letting(claim.let)
    found = stacked(as_kind(claim).tested(probe.parts, facts, point))
    holds, fails = found == HOLDS, found == FAILS
    if probe.place.at == ENDEMIC:  # at random values one agreement is no accident, and a miss may be another root
        fails = fails & ~holds.any(axis=-2, keepdims=True)
    elif claim.when is not None:
        met = point(claim.when)[..., None]
        fails = fails & (met | ~holds.any(axis=-2, keepdims=True))
    return np.where(fails.any(axis=-2), FAILS, np.where(holds.any(axis=-2), HOLDS, UNKNOWN))


def _fixed(when: Node | None, definitions: Mapping[str, Node]) -> tuple[tuple[str, Node], ...] | None:
    """The names that a hypothesis sets; None if it has an equality of any other form."""
    links = [link.operands for link, _ in equalities(when)] if when and not isinstance(when, Or) else []
    found = tuple(
        (left.name, right) for left, right in links if isinstance(left, Name) and left.name not in definitions
    )
    return found if len(found) == len(links) else None


def has_identities(claim: Claim) -> bool:
    """Whether it prints something that an edit could be tested against."""
    return any(as_kind(claim).parts())


def probe_of(paper: Paper, claim: Claim) -> Probe | None:
    """None for a claim that has no identity or number to test, or that lacks a value."""
    model = paper.printed_models[claim.model]
    definitions = {**model.definitions, **claim.let}
    fixed = _fixed(claim.when, definitions)
    if fixed is None or claim.coordinates or not (parts := tuple(as_kind(claim).parts())):
        return None
    at = claim.taken_at
    if at and any(name in model.equations for name, _ in fixed):
        return None
    coordinates = ((part.path[-1], part.digits) for part in parts if claim.point)
    near = tuple((str(s), float(n.value)) for s, n in coordinates if at == ENDEMIC and n and s in model.equations)
    return Probe(claim.id, Place(claim.model, claim.scenario, at, fixed, near), parts, as_kind(claim).spectral)
