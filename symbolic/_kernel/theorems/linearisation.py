"""Local stability of an equilibrium, by linearisation (for Caputo systems, [Cong2016]).

A conserved total gives an eigenvalue of zero, and a solution that starts with another total never returns. So the
equilibrium of a closed population is judged among the starts that have its totals, by the other eigenvalues.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from sympy import Add, Expr, Interval, S, Symbol

from symbolic._algebra.expressions import is_undefined, symbols_of
from symbolic._algebra.matrices import Rows, block_indices, blocks, determinant, leading_minors, negated, principal
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_POSITIVE, POSITIVE, ZERO
from symbolic._analysis.next_generation import Split
from symbolic._dynamics import DISEASE_FREE
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import FALSE, Condition, Sign, Value, all_of, any_of
from symbolic._kernel.statement import meets, membership
from symbolic._kernel.theorems.context import Context
from symbolic._kernel.theorems.matrices import StableMatrix, hurwitz, metzler, plain, shifted
from symbolic._kernel.theorems.spectrum import Spectrum, chained
from symbolic._records import record

NO_JACOBIAN = "the model has no Jacobian at that point, so eigenvalues decide nothing"


def with_total(rows: Rows, weights: Sequence[Expr], member: int) -> Rows:
    """The similar matrix in whose coordinates a weighted total has taken the place of one of its members."""
    total = [
        Add(*(weight * entry for weight, entry in zip(weights, column, strict=True)))
        for column in zip(*rows, strict=True)
    ]
    return tuple(
        tuple(
            plain(entry * int(j != member) + (1 if j == member else -weights[j]) * row[member] / weights[member])
            for j, entry in enumerate(row)
        )
        for row in (*rows[:member], total, *rows[member + 1 :])
    )


@record
class Stability(Value):
    """Each such equilibrium is locally asymptotically stable, or is unstable, at every order in question."""

    context: Context
    at: str
    stable: bool
    block: tuple[Symbol, ...] = ()
    """Where states are named, the question is instead whether their block of the Jacobian is a Hurwitz matrix."""

    @cached_property
    def jacobian(self) -> Rows:
        dynamics = self.context.dynamics
        return principal(dynamics.jacobian_at(self.at), list(map(dynamics.states.index, self.block or dynamics.states)))

    def _order(self, state: Symbol) -> Expr:
        return S.One if self.block else self.context.put(self.context.dynamics.orders[state])

    @cached_property
    def totals(self) -> dict[Symbol, Expr]:
        """The conserved totals, each by a state that it fixes."""
        dynamics, found = self.context.dynamics, {}
        for total in dynamics.conserved if not self.block and self.is_defined else ():
            own = symbols_of(total).difference(*(symbols_of(other) for other in dynamics.conserved if other != total))
            members = [state for state in dynamics.uninfected if state in own]
            if members and len(set(map(self._order, symbols_of(total)))) == 1:
                found[members[0]] = total
        return found

    @cached_property
    def states(self) -> list[Symbol]:
        return [state for state in self.block or self.context.dynamics.states if state not in self.totals]

    @cached_property
    def rows(self) -> Rows:
        rows, states = self.jacobian, self.block or self.context.dynamics.states
        for member, total in self.totals.items():
            rows = with_total(rows, [total.coeff(state) for state in states], states.index(member))
        return principal(rows, list(map(states.index, self.states)))

    @cached_property
    def orders(self) -> list[Expr]:
        return list(map(self._order, self.states))

    @property
    def derivative(self) -> str:
        return "ordinary" if set(self.orders) == {S.One} else self.context.dynamics.derivative

    @property
    def is_caputo(self) -> bool:
        return self.derivative in ("ordinary", "caputo")

    @cached_property
    def is_defined(self) -> bool:
        return not any(is_undefined(entry) for row in self.jacobian for entry in row if entry is not S.Zero)

    @cached_property
    def split(self) -> Split | None:
        """The next-generation split, where the infected states are a diagonal block of the matrix."""
        dynamics = self.context.dynamics
        if self.at != DISEASE_FREE or not set(dynamics.infected) <= set(self.states):
            return None
        inside = [state in dynamics.infected for state in self.block or dynamics.states]
        rows = (row for row, own in zip(self.jacobian, inside, strict=True) if own)
        fed = any(entry != 0 and not own for row in rows for entry, own in zip(row, inside, strict=True))
        return None if fed else dynamics.split

    def criterion(self) -> tuple[list[Condition], Spectrum]:
        """The exact criterion, and the conditions under which it is: that unequal symbolic orders are equal."""
        dynamics, rows, order, equal = self.context.dynamics, self.rows, self.orders[0], []
        if len(set(self.orders)) > 1 and self.derivative == "caputo" and all(o.is_Rational for o in self.orders):
            rows, order = chained(rows, self.orders)
        else:
            equal = [Sign(other - order, ZERO) for other in dict.fromkeys(self.orders) if other != order]
        linear = all(symbols_of(entry).isdisjoint(dynamics.states) for row in dynamics.jacobian for entry in row)
        sharp = bool(self.block) or (linear and self.stable)
        return [*equal], Spectrum.of(rows, self.stable, self.derivative, order, dynamics.normalisation, sharp=sharp)

    def smoothness(self) -> Hypotheses:
        """That no such equilibrium lies at a corner or a pole, where any statement about the Jacobian is silent."""
        require(self.is_defined, NO_JACOBIAN)
        require(self.block or self.context.dynamics.lag is None, "under a delay the eigenvalues decide nothing")
        entries = [entry for row in self.jacobian for entry in row if entry is not S.Zero]
        return self.context.definedness([*entries, self.context.dynamics.normalisation], self.at)


@record
class Eigenvalues(Theorem):
    name = "the criterion of the derivative, on the eigenvalues themselves"
    concludes = Stability

    def hypotheses(self, statement: Stability) -> Hypotheses:
        equal, criterion = statement.criterion()
        require(not equal)
        yield statement.context.statement(criterion, statement.at)
        yield from statement.smoothness()


def split_domain(context: Context, split: Split) -> list[Condition]:
    """F and V may be undefined where their difference is not."""
    return context.domain(entry for rows in (split.F, split.V) for row in rows for entry in row if entry is not S.Zero)


def threshold_minors(split: Split) -> list[Expr]:
    """For a valid split, all are positive exactly when ρ(K) < 1, and a negative one shows that ρ(K) > 1."""
    return [minor for cycle in split.cycles for minor in leading_minors(shifted(cycle))]


@record
class StableBlocks(Theorem):
    """A matrix is stable if its diagonal blocks are. For a valid split the infected block F − V is cooperative, and is
    stable at any Caputo orders exactly when ρ(FV⁻¹) < 1 [DriesscheWatmough2002]."""

    name = "every block of the Jacobian is stable"
    concludes = Stability
    threshold: bool = False
    totals: tuple[tuple[Symbol, ...], ...] = ()
    """Totals that first take the place of their first members."""

    def matrices(self, statement: Stability) -> Iterator[tuple[list[Symbol], StableMatrix]]:
        rows, states = statement.rows, statement.states
        require(not self.totals or (len(set(statement.orders)) == 1 and not self.threshold))
        for members in self.totals:
            require(members and set(members) <= set(states))
            rows = with_total(rows, [S(int(state in members)) for state in states], states.index(members[0]))
        for part in sorted(block_indices(rows), key=len):
            if not self.threshold or states[part[0]] not in statement.context.dynamics.infected:
                orders = frozenset(statement.orders[i] for i in part)
                matrix = StableMatrix(
                    statement.context, statement.at, principal(rows, part), orders, statement.is_caputo
                )
                yield [states[i] for i in part], matrix

    def hypotheses(self, statement: Stability) -> Hypotheses:
        require(statement.stable)
        if self.threshold:
            split = statement.split
            require(split and (statement.is_caputo or len(set(statement.orders)) == 1))
            assert split
            needs = [split.validity(), *(Sign(minor, POSITIVE) for minor in threshold_minors(split))]
            yield from statement.context.statements([*needs, *split_domain(statement.context, split)], statement.at)
        yield from (matrix for _, matrix in self.matrices(statement))
        yield from statement.smoothness()


class Instability(Theorem):
    """A real positive eigenvalue is unstable at all Caputo orders. In the Hurwitz question, one of zero is enough."""

    concludes = Stability

    @abstractmethod
    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]: ...

    def hypotheses(self, statement: Stability) -> Hypotheses:
        require(not statement.stable and statement.is_caputo != isinstance(self, InsideDisc))
        needs = self.conditions(statement, NON_POSITIVE if statement.block else NEGATIVE)
        yield from statement.context.statements(needs, statement.at)
        yield from statement.smoothness()


@record
class AboveThreshold(Instability):
    name = "the next-generation threshold"

    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]:
        require(split := statement.split)
        assert split
        yield split.validity()
        yield any_of(Sign(minor, signs) for minor in threshold_minors(split))
        yield from split_domain(statement.context, split)


@record
class Saddle(Instability):
    name = "the sign of a block's determinant"

    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]:
        yield any_of(Sign(determinant(negated(block)), signs) for block in blocks(statement.rows))


@record
class CooperativeGrowth(Instability):
    name = "a cooperative block whose negative is no M-matrix"

    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]:
        yield any_of(
            all_of([metzler(block), any_of(Sign(minor, signs) for minor in leading_minors(negated(block)))])
            for block in blocks(statement.rows)
        )


@record
class FailedRouthHurwitz(Instability):
    name = "a Routh–Hurwitz condition fails"

    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]:
        require(statement.derivative == "ordinary")
        yield any_of(Sign(quantity, signs) for block in blocks(statement.rows) for quantity in hurwitz(block))


@record
class AtLowestOrder(Instability):
    """Matignon's sector widens as the order falls, so a bound on the order speaks for all that it allows."""

    name = "the eigenvalues at the lowest order"
    order: Expr

    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]:
        require(len(set(statement.orders)) == 1 and meets(membership(self.order, Interval(0, 1)), {}))
        yield Sign(statement.orders[0] - self.order, NON_NEGATIVE)
        yield Spectrum(statement.rows, False, self.order, sharp=bool(statement.block))


@record
class InsideDisc(Instability):
    """Under both non-singular kernels, a real eigenvalue between 0 and M/(1 − α) is unstable."""

    name = "a real eigenvalue between 0 and M/(1 − α)"

    def conditions(self, statement: Stability, signs: int) -> Iterator[Condition]:
        require(len(set(statement.orders)) == 1)
        memory, scale = 1 - statement.orders[0], statement.context.dynamics.normalisation
        products = (determinant(negated(b)) * determinant(shifted(b, memory, scale)) for b in blocks(statement.rows))
        yield any_of(Sign(product, NEGATIVE) for product in products)


@record
class HurwitzCondition:
    """Where the condition is defined, it holds exactly when the block is a Hurwitz matrix."""

    stability: Stability
    condition: Condition


@record
class BothWays(Theorem):
    name = "it is sufficient and necessary"
    concludes = HurwitzCondition

    def hypotheses(self, statement: HurwitzCondition) -> Hypotheses:
        own = statement.stability
        require(own.block)
        yield replace(own, context=own.context.assuming(statement.condition), stable=True)
        yield replace(own, context=own.context.assuming(statement.condition.negated()), stable=False)


@record
class NoEquilibrium(Theorem):
    name = "there is no such equilibrium"
    concludes = Stability

    def hypotheses(self, statement: Stability) -> Hypotheses:
        yield statement.context.statement(FALSE, statement.at)
