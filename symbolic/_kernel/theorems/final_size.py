"""The final size of an epidemic in a closed population, from a first integral with log S in it.

Write the infected states as I′ = 𝓕 − VI, where V is a constant M-matrix that is not singular. If 𝓕 ≥ 0, and the
susceptibles lose at least what 𝓕 adds up to, then S falls to a limit and ∫𝓕 dt is finite. A stable linear system with
such an input tends to zero, so the infection dies out. A first integral then ties the limit of S to the initial values.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Add, Expr, S, Symbol, exp, log

from symbolic._algebra.expressions import derivative, substitute, symbols_of
from symbolic._algebra.signs import NON_NEGATIVE, NON_POSITIVE, POSITIVE, ZERO
from symbolic._dynamics import Dynamics
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, all_of
from symbolic._kernel.theorems.context import Context
from symbolic._records import record


@dataclass(frozen=True)
class FinalSize:
    """Σ weights[x]·x − log(susceptible) never changes. The other weighted states are infected, and end at 0."""

    susceptible: Symbol
    weights: Mapping[Symbol, Expr]

    def exposure(self, initial: Mapping[Symbol, Expr], final: Expr) -> Expr:
        """What log(S₀/S∞) equals."""
        return Add(*(w * initial[x] for x, w in self.weights.items())) - self.weights[self.susceptible] * final


def drift(dynamics: Dynamics, integral: FinalSize) -> Expr:
    """The derivative of what should be a first integral."""
    rates, s = dynamics.equations, integral.susceptible
    return Add(*(w * rates[state] for state, w in integral.weights.items())) - rates[s] / s


def dies_out(dynamics: Dynamics, susceptible: Symbol) -> Condition:
    rates, infected, V = dynamics.equations, dynamics.infected, dynamics.split.V
    require(
        all(symbols_of(entry).isdisjoint(dynamics.states) for row in V for entry in row),
        "the rates at which the infected are removed are not constant",
    )
    new = [
        rates[x] + Add(*(v * y for v, y in zip(row, infected, strict=True))) for x, row in zip(infected, V, strict=True)
    ]
    gains = (Sign(gain, NON_NEGATIVE) for gain in new)
    return all_of([*gains, Sign(Add(rates[susceptible], *new), NON_POSITIVE), dynamics.split.validity()])


@record
class AtTheEnd:
    """The gap is zero for every epidemic: a solution that starts with susceptibles, and loses some of them."""

    context: Context
    gap: Expr
    susceptible: Symbol
    ends: tuple[tuple[Symbol, Symbol, Symbol], ...]
    """Each state, with the symbols for its initial value and for its limit."""

    @property
    def initial(self) -> dict[Symbol, Symbol]:
        return {state: first for state, first, _ in self.ends}

    @property
    def final(self) -> dict[Symbol, Symbol]:
        return {state: last for state, _, last in self.ends}

    @property
    def epidemic(self) -> list[Condition]:
        first, last = self.initial[self.susceptible], self.final[self.susceptible]
        return [Sign(first, POSITIVE), Sign(last, POSITIVE), Sign(first - last, POSITIVE)]

    @property
    def without_infection(self) -> Expr:
        """The gap, with the other final values put in where they follow from that of the susceptibles."""
        dynamics, final = self.context.dynamics, self.final
        ends = dict.fromkeys(dynamics.infected, S.Zero) | {self.susceptible: final[self.susceptible]}
        for total in dynamics.conserved:
            if len(rest := symbols_of(total) - set(ends)) == 1:
                (state,) = rest
                lacking = substitute(total, self.initial) - substitute(total, ends | {state: S.Zero})
                ends[state] = lacking / derivative(total, state)
        return substitute(self.gap, {final[state]: value for state, value in ends.items()})


@record
class FirstIntegral(Theorem):
    name = "a first integral, once the infection has died out"
    concludes = AtTheEnd
    weights: tuple[tuple[Symbol, Expr], ...]
    known: tuple[tuple[Expr, int], ...] = ()
    """Logarithms and exponentials in the gap, each of which is a side of the integral for this power of S∞/S₀."""

    def exposure(self, statement: AtTheEnd) -> Expr:
        integral = FinalSize(statement.susceptible, dict(self.weights))
        return integral.exposure(statement.initial, statement.final[statement.susceptible])

    def side(self, statement: AtTheEnd, part: Expr, power: int) -> tuple[Condition, Expr]:
        """What makes a logarithm or an exponential known, and its value then."""
        require(isinstance(part, exp | log) and power in (1, -1))
        share = statement.final[statement.susceptible] / statement.initial[statement.susceptible]
        pair = (share**power, -power * self.exposure(statement))
        argument, value = pair if isinstance(part, log) else pair[::-1]
        return Sign(part.args[0] - argument, ZERO), value

    def rest(self, statement: AtTheEnd) -> Condition:
        """That the gap is zero, with all that the integral says put in."""
        first, last = statement.initial[statement.susceptible], statement.final[statement.susceptible]
        values = {part: self.side(statement, part, power)[1] for part, power in self.known}
        gap = statement.without_infection.xreplace(values)
        return Sign(gap.xreplace({log(last): log(first) - self.exposure(statement)}), ZERO)

    def hypotheses(self, statement: AtTheEnd) -> Hypotheses:
        context, dynamics, s = statement.context, statement.context.dynamics, statement.susceptible
        weights, names = dict(self.weights), [name for own in statement.ends for name in own]
        context.refuse_delay()
        require(dynamics.derivative == "ordinary" and s in dynamics.uninfected)
        require(not context.selects_states, "a condition on the states must be on their initial or final values")
        require(statement.initial.keys() == set(dynamics.states) and len(set(names)) == len(names))
        require(s in weights and weights.keys() <= {s, *dynamics.infected})
        require(all(symbols_of(weight).isdisjoint(names) for weight in weights.values()))
        yield from context.definedness(weights.values())
        yield from context.statements([dies_out(dynamics, s), Sign(drift(dynamics, FinalSize(s, weights)), ZERO)])
        sides = (self.side(statement, part, power)[0] for part, power in self.known)
        yield from context.assuming(*statement.epidemic).statements([*sides, self.rest(statement)])
