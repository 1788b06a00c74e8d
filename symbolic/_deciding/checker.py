"""The checker. No witness or proof counts until it has passed here, in exact or interval arithmetic."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from sympy import Expr

from symbolic._algebra.expressions import Point, subexpressions, symbols_of
from symbolic._algebra.reals import Reals
from symbolic._algebra.signs import without_upper_ends
from symbolic._deciding.conditions import Condition, all_of, expressions_in, is_equation, symbols_in
from symbolic._deciding.purifying import Purifier, plain_sums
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


class Grain(Enum):
    """How much of a statement a proof may forget. Forgetting only adds solutions, and makes the polynomials smaller."""

    OUTLINE = "each bracket is a symbol, unless it holds a root or is compared with a number"
    COARSE = "sums of rates are independent symbols, and no range has an upper end"
    DIRECT = "as coarse and flat together, with the conclusion in sight from the first step"
    FLAT = "no range has an upper end, and only the equilibrium and the equations are assumed"
    FINE = "nothing is forgotten"


def first_batch(statement: Statement) -> list[Condition]:
    """The hypotheses that are best solved before the rest is written out: the equilibrium, and the likes of ξ = 0."""
    unknowns = set(statement.unknowns)

    def is_first(part: Condition) -> bool:
        symbols = part.symbols()
        return symbols <= unknowns or (is_equation(part) and (len(symbols) == 1 or not symbols.isdisjoint(unknowns)))

    return list(filter(is_first, statement.given))


def loose_sums(statement: Statement) -> set[Expr]:
    """The sums of rates that the equilibrium equations do not tie to one another."""
    tied = symbols_in(filter(is_equation, first_batch(statement))).union(statement.unknowns)
    conditions = [*statement.given, statement.conclusion]
    whole = set(expressions_in(conditions))
    return {
        expr for expr in plain_sums(conditions, statement.ranges) if not symbols_of(expr) <= tied and expr not in whole
    }


def brackets(statement: Statement) -> set[Expr]:
    exprs = expressions_in([*statement.given, statement.conclusion])
    roots = [part for part in subexpressions(exprs) if part.is_Pow and not part.exp.is_Integer]
    kept = {*exprs, *(root.base for root in roots)}
    sums = (part for part in subexpressions(exprs) if part.is_Add and part not in kept and not part.has(*roots))
    return {part for part in sums if part.as_coeff_Add()[0] == 0} | loose_sums(statement)


def counterexample_system(statement: Statement, grain: Grain) -> tuple[System, Purifier]:
    """A system that every counterexample solves."""
    early, given = first_batch(statement), statement.given
    choose = {Grain.OUTLINE: brackets, Grain.COARSE: loose_sums, Grain.DIRECT: _whole_sums}.get(grain)
    purifier = Purifier(statement.ranges, choose(statement) if choose else ())
    if grain in (Grain.FLAT, Grain.DIRECT):
        given = tuple(filter(is_equation, given))
    late = [*(part for part in given if part not in early), statement.conclusion.negated()]
    purifier.with_facts([*early, *late])  # some facts grow until every expression has been seen
    batches = [
        purifier.with_facts(batch) for batch in ([early + late] if grain is Grain.DIRECT else [early, late]) if batch
    ]
    return System.of(purifier.ranges if grain is Grain.FINE else without_upper_ends(purifier.ranges), batches), purifier


def _whole_sums(statement: Statement) -> set[Expr]:
    """The sums of rates that never stand as only some terms of a longer sum."""
    conditions = [*statement.given, statement.conclusion]
    every = [frozenset(part.args) for part in subexpressions(expressions_in(conditions)) if part.is_Add]
    sums = (
        expr for expr in plain_sums(conditions, statement.ranges) if symbols_of(expr).isdisjoint(statement.unknowns)
    )
    return {expr for expr in sums if not any(set(side.args) < terms for side in (expr, -expr) for terms in every)}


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
        finally:
            vars(self.start).pop("lowered", None)
            self.start.ring.forget()


def _closes(system: System, step: Step | None) -> bool:
    if system.closed or step is None:
        return system.closed
    cases = step.rule.apply(system)
    return len(cases) == len(step.cases) and all(map(_closes, cases, step.cases))
