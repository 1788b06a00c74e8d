"""Bounds on a total at every time, by comparison with N′ = k(c − N).

That equation has the solution c + (N₀ − c)E(t), where E is exp(−kt), or at a Caputo order α the Mittag-Leffler
function E_α(−kt^α). In both cases E starts at 1, stays positive, and has the derivative −kE.
"""

from __future__ import annotations

from dataclasses import replace

from sympy import Expr, Symbol

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.signs import NON_NEGATIVE, NON_POSITIVE, ZERO
from symbolic._dynamics import Dynamics
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Sign, all_of, conjuncts, domain
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.invariance import Invariant
from symbolic._kernel.theorems.limit_sets import is_linear
from symbolic._records import record


def obstacle(dynamics: Dynamics, of: Expr) -> str:
    if dynamics.lag is not None or dynamics.derivative not in ("ordinary", "caputo"):
        return "bounds in time are known only for ordinary and Caputo models without delay"
    orders = {order for state, order in dynamics.orders.items() if state in symbols_of(of)}
    if dynamics.derivative == "caputo" and not (is_linear(of, dynamics.states) and len(orders) == 1):
        return "at a Caputo order, only a weighted sum of states of one order can be bounded"
    return ""


@record
class BoundInTime:
    """While the states are admissible, bound − quantity has these signs. The context's conditions hold at the start."""

    context: Context
    quantity: Expr
    signs: int
    bound: Expr
    initial: Symbol
    """The quantity at the start."""
    decay: Symbol
    """E(t), at this ``rate``."""
    rate: Expr


@record
class Comparison(Theorem):
    name = "comparison from a linear bound on the derivative"
    concludes = BoundInTime
    level: Expr
    with_starts: bool = False
    """Whether it leans on the conditions on the states, which must then stay true."""

    def hypotheses(self, statement: BoundInTime) -> Hypotheses:
        context, dynamics, k, decay = statement.context, statement.context.dynamics, statement.rate, statement.decay
        require(not obstacle(dynamics, statement.quantity) and statement.signs in (NON_NEGATIVE, ZERO, NON_POSITIVE))
        require((symbols_of(k) | symbols_of(self.level)).isdisjoint({*dynamics.states, decay}))
        parts = conjuncts(all_of(context.given))
        starts = tuple(part for part in parts if not part.symbols().isdisjoint(dynamics.states))
        always = replace(context, given=tuple(part for part in parts if part not in starts))
        known = context if self.with_starts else always
        slack = k * (self.level - statement.quantity) - dynamics.along(statement.quantity)
        yield known.statement(Sign(slack, statement.signs))
        gap = statement.bound - (self.level + (statement.initial - self.level) * decay)
        yield known.assuming(Sign(k * (1 - decay), NON_NEGATIVE)).statement(Sign(gap, statement.signs))
        yield from known.assuming(*domain([statement.bound])).definedness([self.level])
        if self.with_starts:
            yield Invariant(always, starts)
