"""Picks the disease-free point of a model whose hosts can also die out, as logistic ones can."""

from __future__ import annotations

from functools import partial
from typing import Any

from verify.formulas import from_sympy
from verify.formulas.tree import Node, Sum, names
from verify.importers.drafts import Entry
from verify.importers.infection import trace_infection
from verify.importers.manuscript.algebra.derived import Derived
from verify.importers.manuscript.model import Model


def pick_populated_point(model: Model) -> None:
    """A paper that speaks of the disease-free equilibrium does not mean the one without any hosts."""
    rates = {state: rate.terms if isinstance(rate, Sum) else (rate,) for state, rate in model.equations.items()}
    healthy = [state for state in model.states if state not in model.infected]
    breeding = any(all({state, *model.definitions} & set(names(term)) for term in rates[state]) for state in healthy)
    if not breeding or "disease_free" in model.draft.keys:
        return
    hosts = trace_infection(model.equations, model.definitions).susceptible or frozenset(healthy)
    if point := Derived(model).kept(partial(_populated, hosts)):
        model.draft.keys["disease_free"] = Entry(point, "the model also has a point at which its hosts have died out")


def _populated(hosts: frozenset[str], model: Any) -> dict[str, Node] | None:
    points = model.disease_free_points()
    if len(points) < 2 or any(point.free or point.polynomials for point in points):
        return None
    *others, full = sorted(points, key=lambda point: len(_present(point)))
    # A state such as an immune response may be absent or not. Those who can be infected must be there.
    if not all((_present(full) - _present(other)) & hosts and _present(other) < _present(full) for other in others):
        return None
    return {state.name: from_sympy(x) for state, x in full.items() if state not in model.infected}


def _present(point: Any) -> set[str]:
    return {state.name for state, x in point.items() if x != 0}
