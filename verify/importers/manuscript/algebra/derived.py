"""The few closed forms that reading needs from `symbolic`. Each is derived only if it is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

from symbolic._records import record
from verify.errors import EpierrataError
from verify.formulas import from_sympy
from verify.formulas.tree import Node, reached
from verify.importers.draft_file import write_draft
from verify.importers.drafts import Draft
from verify.importers.manuscript.algebra.linear_algebra import Rows
from verify.importers.manuscript.memory import described, fingerprint, remembered
from verify.importers.manuscript.model import Model
from verify.paper_file import loads


@record
class Split:
    states: tuple[str, ...]
    F: Rows
    V: Rows


@described(caches=["_text", "_boundaries", "_invasions"])
class Derived:
    def __init__(self, model: Model) -> None:
        self._text = write_draft(Draft("model", "", models=[model.draft]))
        self._content = fingerprint(model.draft)
        """That of the text, without its line numbers."""
        self._boundaries: dict[frozenset[str], Mapping[str, Node] | None] = {}
        self._invasions: dict[frozenset[str] | None, list[tuple[tuple[str, ...], Node]]] = {}

    def get(self, derive: Any) -> Any:
        from symbolic import SymbolicError

        try:
            return derive(self._model)
        except (SymbolicError, EpierrataError, ValueError, TypeError):  # the last two: it has no formula of ours
            return None

    def kept(self, derive: Any) -> Any:
        """As `get`, for a function of plain data whose result is our own. It serves the next drafting too."""
        return remembered(partial(self.get, derive), self._content, derive)

    @cached_property
    def _model(self) -> Any:
        from verify.to_sympy import build_model

        return build_model(*loads(self._text).printed_models.values())

    @cached_property
    def disease_free(self) -> Mapping[str, Node] | None:
        return self.kept(lambda model: {state.name: from_sympy(x) for state, x in model.disease_free().items()})

    @cached_property
    def reproduction_number(self) -> Node | None:
        return self.kept(lambda model: from_sympy(model.reproduction_number()))

    @cached_property
    def split(self) -> Split | None:
        """The audit's own, with plain states for the disease-free ones."""

        def derive(model: Any) -> Split:
            found = model.next_generation(at=None)
            rows = ([list(map(from_sympy, row)) for row in matrix.tolist()] for matrix in (found.F, found.V))
            return Split(tuple(state.name for state in found.states), *rows)

        return self.kept(derive)

    @cached_property
    def strains(self) -> list[tuple[str, ...]]:
        return self.kept(lambda model: [tuple(map(str, own)) for own in model.strains()]) or []

    def boundary(self, zeros: frozenset[str]) -> Mapping[str, Node] | None:
        """The equilibrium with infection at which these states are 0, if there is just one and it has a formula."""

        def derive(model: Any) -> Mapping[str, Node] | None:
            point = model.boundary_equilibrium(zeros)
            return point and {state.name: from_sympy(point[state]) for state in model.states}

        if zeros not in self._boundaries:
            self._boundaries[zeros] = self.kept(derive)
        return self._boundaries[zeros]

    def invasion_numbers(self, zeros: frozenset[str] | None) -> list[tuple[tuple[str, ...], Node]]:
        """Of each group of states that is absent, in plain states. With None, those of the strains without disease."""

        def number(model: Any, states: tuple[str, ...]) -> Node:
            own = model.with_point(dict.fromkeys(model.infected if zeros is None else zeros, 0))
            return from_sympy(own.invasion_number(states, at="given"))

        if zeros not in self._invasions:
            strains = [own for own in self.strains if zeros is None or zeros.issuperset(own)]
            others = [(state,) for state in sorted(zeros or ()) if not any(state in own for own in strains)]
            found = ((own, self.kept(partial(number, states=own))) for own in (*strains, *others))
            self._invasions[zeros] = [(own, node) for own, node in found if node]
        return self._invasions[zeros]

    @cached_property
    def herd_immunity(self) -> list[Node]:
        """For all new infections, and for those of each state alone."""
        groups = [None, *([state] for state in (self.split.states if self.split else ()))]
        shares = (self.kept(lambda model, own=own: from_sympy(model.herd_immunity(states=own))) for own in groups)
        return list(dict.fromkeys(filter(None, shares)))

    def bound_in_time(self, of: Node, definitions: Mapping[str, Node]) -> tuple[Node, Node] | None:
        """The level and the rate."""
        used = {name: definitions[name] for name in reached([of], definitions) if name in definitions}

        def derive(model: Any) -> tuple[Node, Node] | None:
            from verify.to_sympy import Translator

            found = model.bound_in_time(Translator(used)(of))
            return found and (from_sympy(found.level), from_sympy(found.rate))

        return self.kept(derive)

    @cached_property
    def closed_population(self) -> tuple[str, Node] | None:
        """The susceptible state and the total, of a model that has a final size."""
        state = self.kept(lambda model: model.final_size().susceptible.name)
        return (state, self.disease_free[state]) if state and self.disease_free else None
