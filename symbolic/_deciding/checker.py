"""The checker. No witness or proof counts until it has passed here, in exact or interval arithmetic."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from symbolic._algebra.expressions import Point
from symbolic._algebra.reals import Reals
from symbolic._deciding.conditions import Condition, all_of, is_equation
from symbolic._deciding.purifying import Purifier
from symbolic._deciding.rules import Rule
from symbolic._deciding.statement import Statement, membership
from symbolic._deciding.system import System
from symbolic._errors import SymbolicError

WORK_TO_CHECK = 10**9


def meets(conditions: Iterable[Condition], point: Point) -> bool:
    """Whether the conditions are defined and certainly hold at the point."""
    try:
        return all_of(conditions).holds(Reals(point))
    except SymbolicError:
        return False


def is_witness(statement: Statement, point: Point) -> bool:
    """Whether the point is in range, meets the hypotheses and fails the conclusion."""
    in_range = [part for symbol, interval in statement.bounds for part in membership(symbol, interval)]
    return meets([*in_range, *statement.given, statement.conclusion.negated()], point)


def counterexample_system(statement: Statement, *, coarse: bool) -> tuple[System, Purifier]:
    """A system that every counterexample solves, with the equations of the unknowns in a batch of their own."""
    purifier = Purifier(statement.ranges, coarse=coarse)
    unknowns = set(statement.unknowns)
    early = [p for p in statement.given if p.symbols() & unknowns and (is_equation(p) or p.symbols() <= unknowns)]
    late = [*(part for part in statement.given if part not in early), statement.conclusion.negated()]
    purifier.with_facts([*early, *late])  # some facts grow until every expression has been seen
    batches = [purifier.with_facts(batch) for batch in (early, late) if batch]
    return System.of(purifier.ranges, batches), purifier


@dataclass(frozen=True)
class Step:
    """A rule, and a proof for each case that it leaves open."""

    rule: Rule
    cases: tuple[Step | None, ...]


@dataclass(frozen=True)
class Certificate:
    """A proof that a statement has no counterexample."""

    statement: Statement
    start: System
    """The statement's `counterexample_system`."""
    proof: Step | None

    def check(self) -> bool:
        """Replay every step from the start."""
        self.start.ring.work_left = WORK_TO_CHECK
        try:
            return _closes(self.start, self.proof)
        except SymbolicError:
            return False


def _closes(system: System, step: Step | None) -> bool:
    if system.closed or step is None:
        return system.closed
    cases = step.rule.apply(system)
    return len(cases) == len(step.cases) and all(map(_closes, cases, step.cases))
