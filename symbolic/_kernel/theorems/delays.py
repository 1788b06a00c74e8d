"""Local stability under one discrete delay: every root of P(λ) + Q(λ)·exp(−λτ) is to have a negative real part."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

from sympy import Add, Dummy, Expr, S

from symbolic._algebra.expressions import is_undefined
from symbolic._algebra.matrices import mapped
from symbolic._algebra.reals import Reals
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, POSITIVE, ZERO
from symbolic._analysis.delays import QuasiPolynomial, quasi_polynomials
from symbolic._analysis.hurwitz import hurwitz_quantities
from symbolic._dynamics import Dynamics
from symbolic._errors import OutOfReachError
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Condition, Sign, all_of, any_of
from symbolic._kernel.theorems.linearisation import NO_JACOBIAN, Stability
from symbolic._kernel.theorems.premises import Either
from symbolic._records import record


def delayed_blocks(dynamics: Dynamics, at: str) -> list[QuasiPolynomial]:
    assert dynamics.lag is not None
    rows = dynamics.jacobian_at(at), mapped(dynamics.place(at).put, dynamics.lag.rows)
    if any(is_undefined(entry) for own in rows for row in own for entry in row):
        raise OutOfReachError(NO_JACOBIAN)
    return quasi_polynomials(*rows)


@record
class NoneGrows(Condition):
    """No characteristic root has a positive real part, or with ``stable`` false, one has. None may be on the axis."""

    blocks: tuple[QuasiPolynomial, ...]
    delay: Expr
    stable: bool

    def negated(self) -> Condition:
        return replace(self, stable=not self.stable)

    def mapped(self, function: Callable[[Expr], Expr]) -> Condition:
        return NoneGrows(tuple(block.mapped(function) for block in self.blocks), function(self.delay), self.stable)

    def expressions(self) -> Iterator[Expr]:
        yield from (self.delay, *(c for block in self.blocks for part in block.parts for c in part))

    def holds(self, reals: Reals) -> bool:
        return (sum(block.growing_roots(reals, self.delay) for block in self.blocks) == 0) == self.stable


class DelayTheorem(Theorem):
    concludes = Stability

    @abstractmethod
    def needs(self, statement: Stability, blocks: list[QuasiPolynomial], delay: Expr) -> Hypotheses: ...

    def hypotheses(self, statement: Stability) -> Hypotheses:
        context, at, lag = statement.context, statement.at, statement.context.dynamics.lag
        require(lag and not statement.block and set(map(context.put, context.dynamics.orders.values())) == {1})
        assert lag
        yield from self.needs(statement, delayed_blocks(context.dynamics, at), lag.delay)
        yield context.statement(Sign(lag.delay, NON_NEGATIVE))
        entries = (entry for rows in (statement.jacobian, lag.rows) for row in rows for entry in row)
        yield from context.definedness(entries, at)


@record
class CountedCrossings(DelayTheorem):
    name = "counting the roots that have crossed the imaginary axis"

    def needs(self, statement: Stability, blocks: list[QuasiPolynomial], delay: Expr) -> Hypotheses:
        yield statement.context.statement(NoneGrows(tuple(blocks), delay, statement.stable), statement.at)


@record
class RealRootGrows(DelayTheorem):
    """A characteristic function that is negative at 0 has a positive root, since it grows without bound."""

    name = "a real root is positive at every delay"

    def needs(self, statement: Stability, blocks: list[QuasiPolynomial], delay: Expr) -> Hypotheses:
        require(not statement.stable)
        at_zero = (Sign(block.coefficients(S.One)[0], NEGATIVE) for block in blocks)
        yield statement.context.statement(any_of(at_zero), statement.at)


@record
class NoCrossing(DelayTheorem):
    """The roots lie to the left without delay, and no delay puts one on the imaginary axis [CookeDriessche1986]."""

    name = "no root crosses the imaginary axis"
    without_delay: bool = False
    """Whether the delay is zero, so that only the first half is needed."""

    def needs(self, statement: Stability, blocks: list[QuasiPolynomial], delay: Expr) -> Hypotheses:
        require(statement.stable)
        context, square = statement.context, Dummy("square", dummy_index=0)
        hurwitz = (Sign(q, POSITIVE) for block in blocks for q in hurwitz_quantities(block.coefficients(S.One)))
        yield context.statement(all_of(hurwitz), statement.at)
        if self.without_delay:
            yield context.statement(Sign(delay, ZERO))
            return
        for F in (block.frequency_polynomial() for block in blocks if len(block.parts) > 1):
            plainly = all_of(Sign(c, NON_NEGATIVE) for c in F)
            positive = Sign(Add(*(c * square**k for k, c in enumerate(F))), POSITIVE)
            yield Either(tuple(context.statements([plainly, positive], statement.at)))
