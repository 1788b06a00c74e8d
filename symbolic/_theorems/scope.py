"""The values that a question is about, and how a condition on them becomes a statement."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from sympy import Expr, Integer, Matrix, Symbol, prime

from symbolic._algebra.expressions import Point, derivative, in_order, substitution, symbols_of
from symbolic._algebra.signs import FROM_ZERO, POSITIVE, REALS
from symbolic._deciding.checker import meets
from symbolic._deciding.conditions import (
    FALSE,
    Condition,
    Sign,
    conjuncts,
    domain,
    expressions_in,
    is_equation,
    symbols_in,
)
from symbolic._deciding.procedure import UNTESTED, VACUOUS, decide, prove
from symbolic._deciding.statement import Decision, Outcome, Statement, membership
from symbolic._deciding.witnesses import inner_value
from symbolic._dynamics import DISEASE_FREE, ENDEMIC, Dynamics

AMBIGUOUS = "it holds at some disease-free points and not at others; say which is meant with `disease_free`"
CONTINUUM = Decision(
    Outcome.AMBIGUOUS, "the equilibria form a continuum; fix the population's size with `disease_free`"
)


@dataclass(frozen=True, eq=False)
class Scope:
    dynamics: Dynamics
    given: tuple[Condition, ...] = ()
    values: Point = field(default_factory=dict)
    thorough: bool = True
    """Whether the dear searches may follow the cheap ones."""

    @property
    def efforts(self) -> tuple[bool, ...]:
        return (False, True) if self.thorough else (False,)

    def assuming(self, *conditions: Condition) -> Scope:
        return replace(self, given=(*self.given, *conditions))

    def fixing(self, values: Point) -> Scope:
        """A value may lie outside its range, as μ = 0 does. Nothing derived from that range may then be used."""
        ranges = self.dynamics.ranges
        outside = frozenset(
            s
            for s, v in values.items()
            if s in ranges and s not in self.dynamics.states and not meets(membership(v, ranges[s]), {})
        )
        return replace(
            self,
            dynamics=_unbounded(self.dynamics, outside) if outside else self.dynamics,
            values={**self.values, **values},
        )

    @cached_property
    def put(self) -> Callable[[Expr], Expr]:
        return substitution(self.values)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether every parameter in the equations has a value."""
        used = frozenset().union(*map(symbols_of, [*self.dynamics.equations.values(), *self.dynamics.picked.values()]))
        return used <= {*self.values, *self.dynamics.states}

    @cached_property
    def selects_states(self) -> bool:
        return not symbols_in(self.given).isdisjoint(self.dynamics.states)

    @cached_property
    def open_totals(self) -> list[Expr]:
        """The conserved totals whose size neither `disease_free` nor the given linear equations fix."""
        dynamics = self.dynamics
        if not dynamics.has_open_total:
            return []
        parts = (part for given in self.given for part in conjuncts(given) if is_equation(part))
        equations = [*dynamics.levels, *expressions_in(parts)]
        generic = substitution(
            {s: Integer(prime(n)) for n, s in enumerate(dynamics.ranges, 1) if s not in dynamics.states}
        )

        def slopes(expr: Expr) -> list[Expr]:
            return [generic(derivative(expr, state)) for state in dynamics.states]

        rows = [row for row in map(slopes, equations) if all(slope.is_Rational for slope in row)]
        return [total for total in dynamics.conserved if Matrix([*rows, slopes(total)]).rank() > Matrix(rows).rank()]

    @cached_property
    def _general(self) -> list[Condition]:
        """What the model asks of its parameters."""
        dynamics = self.dynamics
        defined = (part for part in domain(dynamics.equations.values()) if part.symbols().isdisjoint(dynamics.states))
        shares = (
            Sign(share, POSITIVE) for share in dynamics.implied_shares if not symbols_of(share) <= set(self.values)
        )
        return [*dynamics.assumptions, *shares, *defined]

    def statement(self, conclusion: Condition, at: str | None = None, *, merged: bool = False) -> Statement:
        place = self.dynamics.place(at, merged=merged or self.is_numeric)
        # Definedness is read before values go in, which could cancel a zero denominator away.
        parts = [*self.given, *domain(expressions_in([*self.given, conclusion]))]
        given = [*(part.mapped(place.put) for part in (*self._general, *parts)), *place.given]
        ranges = {**self.dynamics.ranges, **dict.fromkeys(place.forces, FROM_ZERO)}
        conclusion = conclusion.mapped(place.put).mapped(self.put)
        return Statement.of(conclusion, (part.mapped(self.put) for part in given), ranges, place.unknowns, place.forces)

    def lemma(self, conclusion: Condition, at: str | None = None, *, thorough: bool = False) -> Decision:
        """Proved also where it holds vacuously."""
        return prove(self.statement(conclusion, at), thorough=thorough and self.thorough)

    def lemmas(self, conclusions: Iterable[Condition], at: str | None = None, *, thorough: bool = False) -> Decision:
        """The first that is not proved, or all of their proofs."""
        return together(self.lemma(conclusion, at, thorough=thorough) for conclusion in conclusions)

    def decide(self, conclusion: Condition, at: str | None = None, *, thorough: bool = True) -> Decision:
        statement = self.statement(conclusion, at)
        decision = decide(statement, thorough=thorough and self.thorough)
        decision = replace(decision, involves=frozenset(parameters_of(statement)))
        if decision.refuted and not decision.reason:
            decision = decision.because("it fails")
        if decision.refuted and at == DISEASE_FREE and statement.unknowns:
            everywhere = self.fails_at_all(statement, decision.witness)
            if not everywhere.proved:
                return Decision(Outcome.AMBIGUOUS if everywhere.refuted else Outcome.UNKNOWN, AMBIGUOUS)
        if decision.refuted and self.depends_on_size(statement, decision.witness, at):
            return CONTINUUM
        return self.completed(decision, at)

    def depends_on_size(self, statement: Statement, witness: Point, at: str | None) -> bool:
        """Whether a failure may be only that of a closed population of the wrong size, such as S + I + R ≠ N.

        At the right size there may be no endemic point for the witness's parameters, unless sizes are all alike.
        """
        if at != ENDEMIC or not self.open_totals:
            return False
        if self.dynamics.is_scale_free:
            return not self.fails_at_all(statement, witness).proved
        return statement.conclusion == FALSE or not prove(statement.concluding(statement.conclusion.negated())).proved

    def fails_at_all(self, statement: Statement, witness: Point) -> Decision:
        """Whether the conclusion fails at every equilibrium that the witness's parameters have."""
        fixed = {
            symbol: witness.get(symbol, inner_value(statement.ranges[symbol])) for symbol in parameters_of(statement)
        }
        return prove(statement.concluding(statement.conclusion.negated()).at(fixed))

    def completed(self, decision: Decision, at: str | None) -> Decision:
        """With a value in its witness for every parameter and order, and for the states at an equilibrium."""
        if not decision.refuted and not decision.proved:
            return decision
        dynamics = self.dynamics
        spare = {s: inner_value(r) for s, r in dynamics.ranges.items() if s not in dynamics.states}
        witness = {**spare, **self.values, **{s: v for s, v in decision.witness.items() if not s.is_Dummy}}
        if at == DISEASE_FREE:
            coordinates = {s: substitution(witness)(dynamics.free_of_infection(s)) for s in dynamics.states}
            witness |= {state: value for state, value in coordinates.items() if not symbols_of(value)}
        return replace(decision, witness=witness)

    def established(self, proof: Decision, at: str | None, reason: str) -> Decision:
        """A theorem whose lemmas are proved is itself proved once it is seen to have something to hold of."""
        some = self.lemma(FALSE, at, thorough=True)
        if some.proved:
            return replace(VACUOUS, certificates=some.certificates)
        if not some.refuted:
            return UNTESTED
        return self.completed(Decision(Outcome.PROVED, reason, some.witness, proof.certificates), at)

    def parameters_in(self, witness: Point) -> dict[Symbol, Expr]:
        """All parameters of a witness, but no order that the equations do not use."""
        dynamics = self.dynamics
        used = frozenset().union(*map(symbols_of, dynamics.equations.values()), symbols_in(self.given))
        whole = self.completed(Decision(Outcome.REFUTED, witness=witness), None).witness
        return {
            s: v
            for s, v in whole.items()
            if s not in dynamics.states and (s in used or s not in dynamics.order_symbols)
        }


@lru_cache(maxsize=16)
def _unbounded(dynamics: Dynamics, symbols: frozenset[Symbol]) -> Dynamics:
    ranges = {**dynamics.stated_ranges, **dict.fromkeys(in_order(symbols), REALS)}
    return replace(dynamics, stated_ranges=ranges, stated_infections=dynamics.new_infections)


def parameters_of(statement: Statement) -> Sequence[Symbol]:
    return [symbol for symbol in statement.ranges if symbol not in statement.unknowns]


def together(decisions: Iterable[Decision]) -> Decision:
    certificates: list = []
    for decision in decisions:
        if not decision.proved:
            return decision
        certificates += decision.certificates
    return Decision(Outcome.PROVED, certificates=tuple(certificates))


def unknown(reason: str) -> Decision:
    return Decision(Outcome.UNKNOWN, reason)
