"""How many endemic equilibria there are.

The equilibria are reduced to the roots t > 0 of one polynomial. That none is lost, and that a root gives a
non-negative point, are both proved. The intermediate value theorem then gives a root, and two are ruled out directly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from sympy import Add, Dummy, Expr, Mul, S, Symbol

from symbolic._algebra.expressions import Point, derivative, substitute, substitution, symbols_of
from symbolic._algebra.polynomials import is_zero
from symbolic._algebra.signs import ABOVE_ZERO, NEGATIVE, NON_NEGATIVE, NON_POSITIVE, NON_ZERO, POSITIVE, ZERO
from symbolic._deciding.conditions import FALSE, TRUE, Condition, Sign, all_of, any_of, domain, is_equation
from symbolic._deciding.eliminating import Elimination, constraints
from symbolic._deciding.procedure import attempts, prove
from symbolic._deciding.statement import Decision, Outcome, Statement
from symbolic._deciding.witnesses import points_at
from symbolic._dynamics import ENDEMIC
from symbolic._errors import SymbolicError
from symbolic._theorems.scope import Scope, parameters_of, together, unknown

COUNTS = {"none": (0, 0), "some": (1, None), "one": (1, 1), "two": (2, 2)}
MOST_SAMPLES = 16
WORDS = ("no endemic equilibrium", "one endemic equilibrium")
CONTINUUM = "the equilibria form a continuum; fix the population's size with `disease_free`"


def endemic_points(scope: Scope) -> list[Point] | None:
    """Every endemic equilibrium that meets the scope's conditions, where its parameters all have values."""
    statement = scope.statement(FALSE, ENDEMIC, merged=True)
    points = points_at(statement, {})
    if points is None:
        return None
    others = replace(statement, given=tuple(part for part in statement.given if not is_equation(part)))
    verdicts = [prove(others.at(point)) for point in points]
    if any(verdict.outcome is Outcome.UNKNOWN for verdict in verdicts):
        return None
    return [point for point, verdict in zip(points, verdicts, strict=True) if verdict.refuted]


def _counted(scope: Scope, count: str, witness: Point) -> Decision:
    """The verdict at one set of parameters, from all of its equilibria."""
    fixed = scope.fixing(scope.parameters_in(witness))
    points = endemic_points(fixed) if fixed.lemma(FALSE).refuted else None
    if points is None:
        return unknown("the equilibria could not be listed")
    least, most = COUNTS[count]
    holds = least <= len(points) and (most is None or len(points) <= most)
    found = "there " + (f"is {WORDS[len(points)]}" if len(points) < 2 else f"are {len(points)} endemic equilibria")
    decision = Decision(Outcome.PROVED if holds else Outcome.REFUTED, found, failure="" if holds else "count")
    return fixed.completed(decision, None)


@dataclass(frozen=True)
class Reduction:
    """Each endemic equilibrium is ``point`` at a root t of the polynomial."""

    scope: Scope
    statement: Statement
    point: Point
    t: Symbol
    coefficients: tuple[Expr, ...]
    regular: tuple[Condition, ...]
    """No equilibrium is lost where these hold."""

    @staticmethod
    def of(scope: Scope) -> Reduction | None:
        statement = scope.statement(FALSE, ENDEMIC, merged=True)
        own = tuple(part for part in statement.given if not part.symbols().isdisjoint(statement.unknowns))
        for coarse in (True, False):
            elimination = Elimination(constraints(replace(statement, given=own)), coarse=coarse, regular=True)
            branches = list(elimination.branches())
            general = [branch for branch in branches if branch.is_general]
            regular = [Sign(expr, NON_ZERO) for expr in elimination.assumed()]
            if (
                len(general) != 1
                or general[0].free
                or len(general[0].closing) > 1
                or any(is_zero(r.expr) for r in regular)
            ):
                continue
            others = [any_of(Sign(expr, NON_ZERO) for expr in b.special) for b in branches if b is not general[0]]
            t, coefficients = (
                general[0].closing[0] if general[0].closing else (Dummy("t", dummy_index=0), (-S.One, S.One))
            )
            return Reduction(scope, statement, general[0].solved, t, coefficients, (*regular, *others))
        return None

    def value(self, at: Expr) -> Expr:
        return Add(*(c * at**k for k, c in enumerate(self.coefficients)))

    def _at_roots(self, given: Sequence[Condition], conclusion: Condition, thorough: bool) -> Decision:
        """A lemma about the parameters and t alone."""
        base = self.scope.statement(TRUE)
        ranges = {**self.scope.dynamics.ranges, self.t: ABOVE_ZERO}
        return prove(Statement.of(conclusion, [*base.given, *given], ranges), thorough=thorough)

    def _admissible(self, inside: Sequence[Condition], thorough: bool) -> Decision:
        """Whether each root with these properties gives an endemic equilibrium."""
        move = substitution(self.point)
        own = [part for part in self.statement.given if not part.symbols().isdisjoint(self.statement.unknowns)]
        needs = [*domain(self.point.values()), *(Sign(value, NON_NEGATIVE) for value in self.point.values())]
        needs += [part.mapped(move) for part in sorted(own, key=is_equation)]
        root = [*inside, Sign(self.value(self.t), ZERO)]

        def need(conclusion: Condition) -> Decision:
            anywhere = unknown("") if is_equation(conclusion) else self._at_roots(inside, conclusion, False)
            return anywhere if anywhere.proved else self._at_roots(root, conclusion, thorough)

        return together(map(need, needs))

    def _ends(self) -> list[Expr]:
        """Values of t at which a coordinate has a simple zero or pole."""
        found = []
        for factor in (f.as_base_exp()[0] for value in self.point.values() for f in Mul.make_args(value)):
            slope = derivative(factor, self.t)
            if slope != 0 and self.t not in symbols_of(slope):
                end = -substitute(factor, {self.t: S.Zero}) / slope
                if self.scope.dynamics.shape.signs(end) & POSITIVE:
                    found.append(end)
        return list(dict.fromkeys(found))[:3]

    def _sign_near(self, end: Expr | None, signs: int) -> Condition:
        """The polynomial's sign just above 0, at an end, or toward infinity."""
        if end is not None and end != 0:
            return Sign(self.value(end), signs)
        ordered = self.coefficients if end == 0 else self.coefficients[::-1]
        cases = (all_of([*(Sign(c, ZERO) for c in ordered[:k]), Sign(ordered[k], signs)]) for k in range(len(ordered)))
        return any_of(cases)

    def at_least_one(self, thorough: bool) -> Iterator[Decision]:
        """Attempts, of which one proof is enough."""
        ends = self._ends()
        for low, high in [(S.Zero, None), *((S.Zero, end) for end in ends), *((end, None) for end in ends)]:
            inside = [Sign(self.t - low, POSITIVE), *([Sign(high - self.t, POSITIVE)] if high is not None else [])]
            finite = [end for end in (low, high) if end not in (None, 0)]
            changes = any_of(
                all_of([self._sign_near(low, first), self._sign_near(high, second)])
                for first, second in ((POSITIVE, NEGATIVE), (NEGATIVE, POSITIVE))
            )
            needs = [*domain(finite), *(Sign(end, POSITIVE) for end in finite), changes]
            proof = together(self._at_roots([], need, thorough) for need in needs)
            yield together([proof, self._admissible(inside, thorough)]) if proof.proved else proof

    def both_roots(self, thorough: bool) -> Decision:
        if len(self.coefficients) != 3:
            return unknown("the closing polynomial is not a quadratic")
        c, b, a = self.coefficients
        needs = [Sign(a * c, POSITIVE), Sign(a * b, NEGATIVE), Sign(b * b - 4 * a * c, POSITIVE)]
        proof = together(self._at_roots([], need, thorough) for need in needs)
        return together([proof, self._admissible([], thorough)]) if proof.proved else proof

    def complete(self, thorough: bool) -> Decision:
        """Whether every endemic equilibrium arises from a root t > 0."""
        statement = self.statement
        ranges = {**self.scope.dynamics.ranges, **statement.ranges}
        present = Sign(Add(*(self.point.get(state, state) for state in self.scope.dynamics.infected)), POSITIVE)

        def need(conclusion: Condition, given: Sequence[Condition]) -> Decision:
            anywhere = prove(
                Statement.of(conclusion, [*self.scope.statement(TRUE).given, *given], ranges), thorough=False
            )
            lemma = Statement.of(conclusion, statement.given, ranges, statement.unknowns, statement.forces)
            return anywhere if anywhere.proved else prove(lemma, thorough=thorough)

        positive = [need(Sign(self.t, POSITIVE), [present])] if self.t in statement.unknowns else []
        return together(chain(positive, (need(condition, []) for condition in self.regular)))

    def at_most_one(self, thorough: bool) -> Iterator[Decision]:
        """Attempts: by Descartes' rule of signs, and by looking for a second admissible root."""
        nonzero = any_of(Sign(c, NON_ZERO) for c in self.coefficients)
        patterns = (
            all_of(
                [*(Sign(c, first) for c in self.coefficients[:k]), *(Sign(c, second) for c in self.coefficients[k:])]
            )
            for k in range(1, len(self.coefficients))
            for first, second in ((NON_NEGATIVE, NON_POSITIVE), (NON_POSITIVE, NON_NEGATIVE))
        )
        yield self._at_roots([], all_of([nonzero, any_of(patterns)]), thorough)
        other = self.t * (1 + Dummy("gap", dummy_index=0))
        admissible = [Sign(value, NON_NEGATIVE) for value in self.point.values()]
        second = [part.mapped(substitution({self.t: other})) for part in admissible]
        roots = [Sign(self.value(self.t), ZERO), Sign(self.value(other), ZERO)]
        yield self._at_roots([*admissible, *second, *roots], FALSE, thorough)


def existence(scope: Scope, count: str) -> Decision:
    general = scope.statement(FALSE)
    involves = frozenset(parameters_of(scope.statement(FALSE, ENDEMIC)))
    return replace(_existence(scope, count, general), involves=involves)


def _existence(scope: Scope, count: str, general: Statement) -> Decision:
    if count == "none":
        found = scope.decide(FALSE, ENDEMIC)
        if found.outcome is Outcome.VACUOUS:
            return scope.established(found, None, "the equilibrium equations are proved to have no endemic solution")
        return replace(found, reason="there is an endemic equilibrium", failure="count") if found.refuted else found
    if not (some := scope.established(Decision(Outcome.PROVED), None, "")).proved:
        return some
    if count != "some" and len(scope.dynamics.conserved) > len(scope.dynamics.levels):
        if scope.lemma(FALSE, ENDEMIC).refuted:
            return Decision(Outcome.AMBIGUOUS, CONTINUUM)
    for sample in islice(attempts(general, thorough=False), 1 if scope.is_numeric else 3):
        counted = _counted(scope, count, sample.witness) if sample.refuted else sample
        if counted.refuted or (counted.proved and scope.is_numeric):
            return counted
    with suppress(SymbolicError):
        reduction = None if scope.selects_states else Reduction.of(scope)
        for thorough in scope.efforts if reduction else ():
            assert reduction
            if decision := _by_reduction(reduction, count, thorough):
                return decision
    if count != "some" and scope.thorough:  # where one kind of equilibrium exists, another may too
        for sample in islice(attempts(scope.statement(FALSE, ENDEMIC), thorough=False), MOST_SAMPLES):
            if sample.refuted and (counted := _counted(scope, count, sample.witness)).refuted:
                return counted
    return unknown("the count was right at the values tried, but was not proved from one closing polynomial")


def _by_reduction(reduction: Reduction, count: str, thorough: bool) -> Decision | None:
    scope, proofs = reduction.scope, []
    parts = [iter([reduction.both_roots(thorough)]) if count == "two" else reduction.at_least_one(thorough)]
    for part in [*parts, *[reduction.at_most_one(thorough)] * (count == "one")]:
        for attempt in part:
            if attempt.proved:
                proofs.append(attempt)
                break
            if attempt.refuted and (counted := _counted(scope, count, attempt.witness)).refuted:
                return counted
    if len(proofs) < 1 + (count == "one"):
        return None
    proof = together(chain(proofs, [reduction.complete(thorough)] if count != "some" else []))
    reason = "proved from the signs of the polynomial that closes the equilibrium equations"
    return scope.established(proof, None, reason) if proof.proved else None
