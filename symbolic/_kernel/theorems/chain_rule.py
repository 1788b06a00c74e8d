"""The Caputo derivative of a function V of the states, beside what the chain rule gives.

Below order 1 the two differ. But if V is convex on a convex set that the solution has never left, then
ᶜDᵅV ≤ ∇V·f [Gomoyunov2018]. The derivative remembers the whole past, so no condition on the present state is used.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from sympy import Abs, Add, Dummy, Expr, Max, Min, S, Symbol

from symbolic._algebra.expressions import derivative, substitute, symbols_of
from symbolic._algebra.signs import NON_NEGATIVE, NON_POSITIVE, ZERO
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, all_of, conjuncts
from symbolic._kernel.statement import Statement, membership
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.limit_sets import moving
from symbolic._records import record


@record
class ChainRuleBound:
    """Along every solution whose states are positive and in range, ∇V·f − ᶜDᵅV has these signs."""

    context: Context
    at: str | None
    function: Expr
    solution: tuple[tuple[Symbol, Symbol], ...]
    """Each state with its symbol along the solution. Under ``at``, a state's own symbol stands for the equilibrium."""
    signs: int

    @cached_property
    def used(self) -> dict[Symbol, Symbol]:
        return {state: x for state, x in self.solution if x in symbols_of(self.function)}

    @cached_property
    def orders(self) -> set[Expr]:
        return {self.context.put(self.context.dynamics.orders[state]) for state in self.used}

    @cached_property
    def hessian(self) -> dict[tuple[Symbol, Symbol], Expr]:
        slopes = {state: derivative(self.function, x) for state, x in self.used.items()}
        return {(a, b): derivative(slope, x) for a, slope in slopes.items() for b, x in self.used.items()}

    @property
    def obstacle(self) -> str:
        if self.context.dynamics.derivative != "caputo" or self.context.dynamics.lag is not None:
            return "the chain rule is known to give a bound only for a Caputo model without delay"
        if len(self.orders) > 1 or self.function.has(Abs, Max, Min):
            return "the function is of states of different orders, or has a corner"
        return ""

    def throughout(self, *conditions: Condition) -> Iterator[Statement]:
        """That the conditions hold at all positive states in range, whatever is assumed of the present one."""
        dynamics, present = self.context.dynamics, {x for _, x in self.solution}
        past = moving(dynamics)
        lasting = tuple(part for part in conjuncts(all_of(self.context.given)) if part.symbols().isdisjoint(present))
        ranges = (membership(past[state], dynamics.ranges[state]) for state in self.used)
        context = replace(self.context, given=lasting).assuming(*(part for own in ranges for part in own))
        earlier = {x: past[state] for state, x in self.used.items()}
        return context.statements((own.mapped(lambda expr: substitute(expr, earlier)) for own in conditions), self.at)


@record
class Convexity(Theorem):
    """The Hessian is zero outside some diagonal blocks, and each of those is semidefinite."""

    name = "the bound on the Caputo derivative of a convex function"
    concludes = ChainRuleBound
    blocks: tuple[tuple[Symbol, ...], ...]

    def hypotheses(self, statement: ChainRuleBound) -> Hypotheses:
        context, hessian, symbols = statement.context, statement.hessian, dict(statement.solution)
        require(not statement.obstacle, statement.obstacle)
        require(statement.signs in (NON_NEGATIVE, ZERO, NON_POSITIVE))
        require(tuple(symbols) == context.dynamics.states and len(set(symbols.values())) == len(symbols))
        require(not any(symbol.is_Dummy for symbol in symbols_of(statement.function)))
        require(context.values.keys().isdisjoint(symbols.values()))
        members = [state for block in self.blocks for state in block]
        require(all(self.blocks) and len(set(members)) == len(members) and set(members) <= statement.used.keys())
        inside = {(a, b) for block in self.blocks for a in block for b in block}
        needs = context.domain([statement.function, *hessian.values()])
        yield from statement.throughout(*(need for need in needs if not need.symbols().isdisjoint(symbols.values())))
        yield from statement.throughout(
            *(Sign(h, ZERO) for pair, h in hessian.items() if h != 0 and pair not in inside)
        )
        for block in self.blocks:
            # A new symbol is positive, so each step is a difference. The form is homogeneous, so the first may be 1.
            step = {s: Dummy(f"up({s})", dummy_index=0) - Dummy(f"down({s})", dummy_index=0) for s in block}
            step[block[0]] = S.One
            form = Add(*(step[a] * step[b] * hessian[a, b] for a in block for b in block))
            yield from statement.throughout(Sign(form, statement.signs))
