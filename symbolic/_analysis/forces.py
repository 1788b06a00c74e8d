"""Names each force of infection, so that the equations of an equilibrium become linear in the states."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from sympy import Add, Dummy, Expr, Symbol, count_ops, denom

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.quotients import factored, is_zero
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, Shape, within
from symbolic._analysis.terms import columns, has_factor, is_inflow

Action = dict[tuple[Symbol, Symbol], Expr]
"""What one unit of a force does: ``{(equation, state acted on): coefficient}``."""


def with_forces(
    equations: Mapping[Symbol, Expr], infected: Collection[Symbol], shape: Shape, *, merged: bool
) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
    """The same equations in terms of forces, and each force's definition.

    Forces that only appear summed are one force if ``merged``, which gives one closing polynomial. Otherwise only
    those over one denominator are, which lets each be solved for its own transmission rate.
    """
    rest: dict[Symbol, list[Expr]] = {state: [] for state in equations}
    actions: dict[Expr, Action] = {}
    for monomial, column in columns(equations).items():
        present = symbols_of(monomial).intersection(equations)
        if len(present) < 2 or present.isdisjoint(infected):
            for state, coefficient in column.items():
                rest[state].append(coefficient * monomial)
            continue
        own = [state for state in column if has_factor(monomial, state)]
        losing = [state for state in own if not is_inflow(column[state], shape)]
        sources = sorted(losing or [state for state in own if state not in infected], key=infected.__contains__)
        if not sources or not within(shape.signs(monomial / sources[0]), NON_NEGATIVE):
            return dict(equations), {}
        action = actions.setdefault(monomial / sources[0], {})
        action.update({(state, sources[0]): coefficient for state, coefficient in column.items()})

    groups: list[tuple[Action, list[Expr]]] = []
    for force, action in actions.items():
        force, action = _scaled(force, action, shape)
        for other, parts in groups:
            alike = merged or _state_denominator(force, equations) == _state_denominator(parts[0], equations)
            if alike and action.keys() == other.keys() and all(is_zero(action[key] - other[key]) for key in action):
                parts.append(force)
                break
        else:
            groups.append((action, [force]))

    definitions = {}
    for number, (action, parts) in enumerate(groups, 1):
        symbol = Dummy(f"force{number}" if len(groups) > 1 else "force", dummy_index=number)
        definitions[symbol] = Add(*parts)
        for (state, source), coefficient in action.items():
            rest[state].append(coefficient * source * symbol)
    return {state: Add(*terms) for state, terms in rest.items()}, definitions


def _scaled(force: Expr, action: Action, shape: Shape) -> tuple[Expr, Action]:
    """Moves the transmission rate into the force."""
    losses = [-coefficient for coefficient in action.values() if shape.signs(coefficient) == NEGATIVE]
    if not losses:
        return force, action
    rate = min(losses, key=count_ops)
    return rate * force, {key: factored(coefficient / rate) for key, coefficient in action.items()}


def _state_denominator(force: Expr, states: Collection[Symbol]) -> Expr:
    return denom(force).as_independent(*states, as_Add=False)[1]
