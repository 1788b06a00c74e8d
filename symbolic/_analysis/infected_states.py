"""Which states have to count as infected.

The next-generation method asks that nothing flows into the infected states while all of them are empty: condition A4
of [DriesscheWatmough2002]. A class that relapses, a latent class or a vector that was left out breaks it.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from sympy import Expr, S, Symbol

from symbolic._algebra.expressions import is_undefined, substitution, symbols_of
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import Shape
from symbolic._analysis.terms import columns, has_factor, is_inflow, monomials


def inflows_without_infection(
    equations: Mapping[Symbol, Expr], infected: Collection[Symbol], shape: Shape
) -> dict[Symbol, Expr]:
    """The rates of infected states that do not vanish with the infection. Under A4 there are none."""
    put = substitution(dict.fromkeys(infected, S.Zero), shape)
    rates = {state: put(equations[state]) for state in infected}
    return {state: rate for state, rate in rates.items() if not is_undefined(rate) and not is_zero(rate)}


def missing_infected(
    equations: Mapping[Symbol, Expr], infected: Collection[Symbol], occupied: Collection[Symbol], shape: Shape
) -> tuple[Symbol, ...]:
    """As few more states as make A4 hold; none if it holds already, or if none would do.

    ``occupied`` are those that are known not to be empty at the disease-free point.
    """
    if not inflows_without_infection(equations, infected, shape):
        return ()
    put = substitution(dict.fromkeys(infected, S.Zero), shape)
    terms = {state: list(monomials(put(rate), equations)) for state, rate in equations.items()}

    def stays_empty(state: Symbol, empty: Collection[Symbol]) -> bool:
        return all(any(has_factor(term, other) for other in empty) for term in terms[state])

    def closed(added: list[Symbol]) -> list[Symbol] | None:
        while (kept := [state for state in added if stays_empty(state, added)]) != added:
            added = kept
        return added if all(stays_empty(state, added) for state in infected) else None

    susceptible = _susceptible(equations, shape).difference(infected)
    added = closed([state for state in equations if state not in infected and state not in occupied]) or []
    # Contact is a product, which vanishes without either party. It is the infectious one that was left out.
    for state in sorted(added, key=lambda state: state not in susceptible):
        added = closed([other for other in added if other != state]) or added
    return () if susceptible and susceptible <= set(added) else tuple(added)


def _susceptible(equations: Mapping[Symbol, Expr], shape: Shape) -> set[Symbol]:
    """The states that lose through a term with another state in it."""
    return {
        state
        for monomial, column in columns(equations).items()
        for state, coefficient in column.items()
        if has_factor(monomial, state)
        and len(symbols_of(monomial).intersection(equations)) > 1
        and not is_inflow(coefficient, shape)
    }
