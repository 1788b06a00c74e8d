"""Finds the model that a paper was worked from, where the printed one has a slip."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from verify.formulas import tree
from verify.formulas.tree import Node
from verify.importers.manuscript.algebra.balance import imbalance
from verify.importers.manuscript.algebra.context import Part, View
from verify.importers.manuscript.algebra.definitions import size
from verify.importers.manuscript.algebra.inequalities import ORDERS
from verify.importers.manuscript.algebra.outcomes import CHECKS, finds
from verify.importers.manuscript.algebra.search import Search
from verify.importers.manuscript.algebra.slips import with_one_name_changed
from verify.importers.manuscript.algebra.special_cases import (
    mended_equations,
)
from verify.importers.manuscript.memory import recalled
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.systems.flows import flows


def better_models(search: Search) -> dict[Model, Mapping[str, Node]]:
    """For each model, the one mended slip with which more of the paper agrees than with the printed equations."""
    found: dict[Model, Mapping[str, Node]] = {}
    for model, view in search.views.items():
        own = [part for part in search.parts if model in search.candidates[part][:2]]
        held = [part for part in own if part in search.outcomes and search.outcomes[part].holds]
        failed = [p for p in own if p in search.carried or (p in search.outcomes and not search.outcomes[p].holds)]
        failed += [part for part in own if part not in search.outcomes and size(part.node) > 2][:60]
        best = 0  # the form of the equations is one witness already
        slip = imbalance(view, search.text) if failed else None
        mends = [{slip.state: slip.mended}] if slip else []
        others = (own for own in _likelier_equations(view) if own not in mends)
        for equations in [*mends, *others][:4] if failed else ():
            other = search.view_of(model, equations)
            other.names.marks.update(view.names.marks)
            gain = sum(finds(CHECKS, part, other) for part in dict.fromkeys(failed) if not _is_bound(part))
            if gain > best:
                gain -= sum(not finds(CHECKS, part, other) for part in held if search.outcomes[part].view is view)
            if gain > best:
                best, found[model] = gain, equations
    return found


def _is_bound(part: Part) -> bool:
    """Many models meet one, so it speaks for none of them."""
    return bool(part.index) and part.formula.relations[part.index - 1] in ORDERS


@recalled
def _likelier_equations(view: View) -> list[Mapping[str, Node]]:
    return [*mended_equations(view), *_with_a_subscript_changed(view.names.model)]


def _stem(name: str) -> str:
    return re.split(r"[_0-9]", name)[0]


def _with_a_subscript_changed(model: Model) -> Iterator[Mapping[str, Node]]:
    """Each equation in which γ₂ for γ₁ makes a gain the flow that another class loses."""
    before = flows(model.equations, model.definitions).keys()
    for state, rate in model.equations.items():
        for stem in dict.fromkeys(map(_stem, tree.names(rate))):
            for changed in with_one_name_changed(rate, [name for name in model.parameters if _stem(name) == stem]):
                if flows(model.equations | {state: changed}, model.definitions).keys() > before:
                    yield {state: changed}
