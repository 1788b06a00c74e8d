"""A model's data, checked once, and the pieces of algebra that every question about it shares."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy
from sympy import Add, Expr, Interval, Mul, Rational, S, Symbol

from symbolic._algebra.expressions import derivative, in_order, subexpressions, substitution, symbols_of, without_floats
from symbolic._algebra.matrices import Rows, mapped
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import ABOVE_ZERO, FROM_ZERO, NEGATIVE, NON_NEGATIVE, POSITIVE, ZERO, Ranges, Shape
from symbolic._analysis.delays import Lag
from symbolic._analysis.forces import with_forces
from symbolic._analysis.infected_states import missing_infected
from symbolic._analysis.next_generation import Split, infer_new_infections, jacobian_rows
from symbolic._analysis.shares import implied_ranges
from symbolic._analysis.terms import conserved_sums
from symbolic._errors import ModelError
from symbolic._kernel.conditions import Condition, Sign, domain, symbols_in
from symbolic._records import record

DISEASE_FREE, ENDEMIC = "disease-free", "endemic"
GIVEN = "given"
"""The point whose coordinates a caller has given."""
DERIVATIVES = ("ordinary", "caputo", "caputo-fabrizio", "atangana-baleanu")
ORDERS = Interval.Lopen(0, 1)


def exact(value: Any, name: str) -> Expr:
    """A SymPy expression, with each float read as the decimal that it prints as. Text must be a plain number."""
    try:
        expr = value if isinstance(value, sympy.Basic) else Rational(Fraction(str(value)))
    except (ValueError, ZeroDivisionError):
        expr = None
    if not isinstance(expr, Expr):
        raise ModelError(f"{name} must be a SymPy expression or a number; got {value!r} of type {type(value).__name__}")
    return without_floats(expr)


@record
class Place:
    """A kind of equilibrium, as conditions on the states."""

    put: Callable[[Expr], Expr]
    """Puts in the coordinates that are known outright."""
    given: tuple[Condition, ...] = ()
    unknowns: tuple[Symbol, ...] = ()
    forces: tuple[Symbol, ...] = ()


@record(eq=False)
class Dynamics:
    equations: Mapping[Symbol, Expr]
    stated_infected: tuple[Symbol, ...]
    stated_ranges: Ranges
    orders: Mapping[Symbol, Expr]
    derivative: str
    normalisation: Expr
    assumptions: tuple[Condition, ...]
    stated_infections: Mapping[Symbol, Expr] | None
    picked: Mapping[Symbol, Expr]
    """Coordinates that pick the disease-free point."""
    declared: tuple[Symbol, ...]
    point: Mapping[Symbol, Expr] = field(default_factory=dict)
    """The coordinates of the given point, in parameters and in the states that it leaves out."""
    resting: bool = True
    """Whether the states that it leaves out are such as to make it an equilibrium, or else free."""
    lag: Lag | None = None
    """With a delay, `equations` are those of a state that has long been constant."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Dynamics, tuple(getattr(self, own.name) for own in fields(self))  # without what has been derived

    @cached_property
    def states(self) -> tuple[Symbol, ...]:
        return tuple(self.equations)

    @cached_property
    def infected(self) -> tuple[Symbol, ...]:
        """Those stated, and after them any that feed these."""
        occupied = [state for state, value in self.picked.items() if value != 0]
        return (*self.stated_infected, *missing_infected(self.equations, self.stated_infected, occupied, self.shape))

    @cached_property
    def uninfected(self) -> tuple[Symbol, ...]:
        return tuple(state for state in self.states if state not in self.infected)

    @cached_property
    def order_symbols(self) -> frozenset[Symbol]:
        return frozenset().union(*map(symbols_of, self.orders.values()))

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        exprs = [*self.equations.values(), *self.picked.values(), self.normalisation]
        used = frozenset().union(*map(symbols_of, exprs)) - self.order_symbols - set(self.states)
        return tuple(dict.fromkeys([*self.declared, *in_order(used)]))

    @cached_property
    def implied_ranges(self) -> Ranges:
        found = implied_ranges(self.equations, self.stated_infected)
        return {
            s: found[s] for s in self.parameters if s in found and s not in (*self.stated_ranges, *self.order_symbols)
        }

    @cached_property
    def implied_shares(self) -> list[Expr]:
        """Factors such as 1 − p − q and 1 − e·c, which are taken to be positive unless an assumption speaks of them."""
        free = set(self.parameters) - symbols_in(self.assumptions)
        factors = (f for part in subexpressions(self.equations.values()) if part.is_Mul for f in part.args if f.is_Add)
        found = []
        for factor in factors:
            one, taken = factor.as_coeff_Add()
            terms = [Mul.make_args(-term) for term in Add.make_args(taken)]
            if one == 1 and sum(map(len, terms)) > 1 and all(set(term) <= free for term in terms):
                found.append(factor)
        return list(dict.fromkeys(found))

    @cached_property
    def ranges(self) -> Ranges:
        return {
            **dict.fromkeys(self.parameters, ABOVE_ZERO),
            **dict.fromkeys(in_order(self.order_symbols), ORDERS),
            **dict.fromkeys(self.states, FROM_ZERO),
            **self.implied_ranges,
            **self.stated_ranges,
        }

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.ranges)

    @cached_property
    def jacobian(self) -> Rows:
        return jacobian_rows(list(self.equations.values()), self.states)

    @cached_property
    def free_of_infection(self) -> Callable[[Expr], Expr]:
        """Puts in the coordinates of the disease-free point that are picked, or that one equation alone fixes."""
        return substitution(self._known_coordinates, self.shape)

    @cached_property
    def _known_coordinates(self) -> dict[Symbol, Expr]:
        known = {**self.picked, **dict.fromkeys(self.infected, S.Zero)}
        for _ in self.picked:  # a coordinate may use others
            known = dict(zip(known, map(substitution(known), known.values()), strict=True))
        for _ in self.uninfected:
            put = substitution(known, self.shape)
            forced = {
                s: x
                for s in self.uninfected
                if s not in known and (x := self._forced(s, put(self.equations[s]))) is not None
            }
            if not forced:
                break
            known = dict(zip(known, map(substitution(forced), known.values()), strict=True)) | forced
        return known

    def _forced(self, state: Symbol, rate: Expr) -> Expr | None:
        slope = derivative(rate, state)
        alone = symbols_of(rate).intersection(self.states) == {state} and state not in symbols_of(slope)
        return (
            substitution({state: S.Zero})(rate) / -slope
            if alone and self.shape.signs(-slope) in (POSITIVE, NEGATIVE)
            else None
        )

    def jacobian_at(self, at: str | None) -> Rows:
        if at == GIVEN:
            return mapped(self._given.put, self.jacobian)
        return self._jacobian_free_of_infection if at == DISEASE_FREE else self.jacobian

    @cached_property
    def _jacobian_free_of_infection(self) -> Rows:
        return mapped(self.free_of_infection, self.jacobian)

    @cached_property
    def new_infections(self) -> Mapping[Symbol, Expr]:
        if self.stated_infections is None:
            return infer_new_infections(self.equations, self.infected, self.shape)
        return {state: self.stated_infections.get(state, S.Zero) for state in self.infected}

    @cached_property
    def split(self) -> Split:
        return Split.of(self.equations, self.new_infections, self.infected, self.free_of_infection)

    @cached_property
    def conserved(self) -> list[Expr]:
        return conserved_sums(self.equations)

    @cached_property
    def levels(self) -> list[Expr]:
        """What is zero where each conserved total has the value that the picked disease-free point gives it."""
        gaps = [(total, self.free_of_infection(total)) for total in self.conserved] if self.picked else []
        return [total - level for total, level in gaps if symbols_of(level).isdisjoint(self.states)]

    @property
    def has_open_total(self) -> bool:
        """Whether each size of some population has equilibria of its own."""
        return len(self.conserved) > len(self.levels)

    @cached_property
    def is_scale_free(self) -> bool:
        """Whether a multiple of a solution is a solution."""
        return self._scales_with(self.states)

    @cached_property
    def sizes(self) -> list[Symbol]:
        """The parameters that stand for the population's size, as N does in βSI/N: solutions scale with them."""
        used = frozenset().union(*map(symbols_of, self.equations.values())) - set(self.states)
        return [symbol for symbol in self.ranges if symbol in used and self._scales_with([*self.states, symbol])]

    def _scales_with(self, symbols: Sequence[Symbol]) -> bool:
        """By Euler's test for degree 1."""
        return all(
            is_zero(Add(*(s * derivative(rate, s) for s in symbols if s in symbols_of(rate))) - rate)
            for rate in self.equations.values()
        )

    @cached_property
    def square_system(self) -> dict[Symbol, Expr]:
        """The equilibrium equations, with a conserved total in place of an equation that it makes redundant."""
        rates = dict(self.equations)
        for level in self.levels:
            spare = (s for s in self.uninfected if s in symbols_of(level) and rates[s] is self.equations[s])
            if (state := next(spare, None)) is not None:
                rates[state] = -level
        return rates

    def along(self, expr: Expr) -> Expr:
        return Add(
            *(derivative(expr, state) * rate for state, rate in self.equations.items() if state in symbols_of(expr))
        )

    def check_place(self, at: str | None, *, needed: bool = False) -> None:
        if self.point and isinstance(at, str) and at == GIVEN:
            return
        if (at is not None or needed) and not (isinstance(at, str) and at in (DISEASE_FREE, ENDEMIC)):
            raise ModelError(f"at must be {DISEASE_FREE!r} or {ENDEMIC!r}; got {at!r} of type {type(at).__name__}")

    def place(self, at: str | None, *, merged: bool = False) -> Place:
        self.check_place(at)
        if at is None:
            return Place(lambda expr: expr)
        if at == GIVEN:
            return self._given
        return self._disease_free if at == DISEASE_FREE else self._merged_endemic if merged else self._endemic

    @cached_property
    def _disease_free(self) -> Place:
        put = self.free_of_infection
        # A tally, such as of tests, may grow without infection. Nothing depends on it, so a picked value will do.
        felt = set().union(*map(symbols_of, self.equations.values()), self.infected)
        resting = [rate for state, rate in self.equations.items() if state in felt or state not in self.picked]
        given = [Sign(rate, ZERO) for rate in resting] + domain(self.equations.values())
        given += [Sign(state, NON_NEGATIVE) for state in self._known_coordinates]
        unknowns = tuple(state for state in self.uninfected if state not in self._known_coordinates)
        return Place(put, tuple(part.mapped(put) for part in given), unknowns)

    @cached_property
    def _given(self) -> Place:
        """A coordinate that is not given as 0 is positive, so that the point is apart from those with more zeros."""
        put, others = substitution(self.point, self.shape), tuple(s for s in self.states if s not in self.point)
        given: list[Condition] = [Sign(state, POSITIVE) for state in self.states if self.point.get(state) != 0]
        given += domain([*self.equations.values(), *self.point.values()])
        if solved := others if self.resting else ():
            given += [Sign(rate, ZERO) for rate in self.square_system.values()]
        return Place(put, tuple(part.mapped(put) for part in given), solved)

    @cached_property
    def _endemic(self) -> Place:
        return self._with_forces(merged=False)

    @cached_property
    def _merged_endemic(self) -> Place:
        return self._with_forces(merged=True)

    def forces(self, *, merged: bool) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
        return with_forces(self.square_system, self.infected, self.shape, merged=merged)

    def _with_forces(self, *, merged: bool) -> Place:
        rates, forces = self.forces(merged=merged)
        given = [Sign(rate, ZERO) for rate in (*rates.values(), *(force - value for force, value in forces.items()))]
        present = Sign(Add(*self.infected), POSITIVE)
        return Place(
            lambda expr: expr,
            (*given, present, *domain(self.equations.values())),
            (*self.states, *forces),
            tuple(forces),
        )
