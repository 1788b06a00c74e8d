"""Sets each scenario's printed equilibrium, its exact one and the limit of its solution side by side.

The limit is integrated with no knowledge of the equilibria, so agreement checks the algebra by a second method.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numeric
from symbolic import Model, SymbolicError
from symbolic._records import record
from verify.digits import Digits, decimal
from verify.formulas import Node, to_text
from verify.formulas.occurrences import order_symbols
from verify.judge.messages import approximate, assignments
from verify.judge.problem import Problem, fraction
from verify.judge.scenarios.readings import Reading, Readings
from verify.message import Message, symbols
from verify.paper import Paper, Scenario
from verify.results import Audit, CrossCheck
from verify.to_sympy import constant

DIGITS = 8
MOST_READINGS = 2
MARGIN = 10
"""A limit matches an equilibrium that is within this many error estimates."""


@record
class _Point:
    at: str
    values: Mapping[str, Fraction]

    def distance(self, other: Mapping[str, Fraction]) -> Fraction:
        pairs = ((self.values[state], value) for state, value in other.items())
        return sum((abs(a - b) / (abs(a) + abs(b)) for a, b in pairs if a != b), Fraction(0))


@record
class _Ending:
    """How an integration ended: in words, with the limit if there is one, and the equilibrium that it agrees with."""

    outcome: str
    shown: Mapping[str, str]
    match: _Point | None = None


def cross_checks(audit: Audit, readings: Readings) -> tuple[CrossCheck, ...]:
    """One for each scenario and order, and another wherever the mended paper poses a different problem."""
    paper, found = audit.paper, []
    for name, scenario in paper.scenarios.items():
        for model in _models(paper, scenario):
            own = readings.get(name, (Reading(),))[:MOST_READINGS]
            printed = list(_scenario_checks(paper, scenario, model, [reading.values for reading in own]))
            found += printed
            if audit.mended is not None:
                values = [_mended_values(audit.mended.scenarios[name], reading) for reading in own]
                values = [one for i, one in enumerate(values) if one not in values[:i]]
                if _posed(audit.mended, name, model, values) != _posed(paper, name, model, [r.values for r in own]):
                    checks = _scenario_checks(audit.mended, audit.mended.scenarios[name], model, values)
                    found += [replace(check, mended=True) for check in checks if check.exact or check not in printed]
    return tuple(found)


def _models(paper: Paper, scenario: Scenario) -> list[str]:
    """None for a scenario that only holds what others share, unless it can be integrated as it stands."""
    models = [claim.model for claim in paper.claims if claim.scenario == scenario.name and claim.point]
    models = list(dict.fromkeys(models or filter(None, [scenario.model])))
    models = [model for model in models if not paper.printed_models[model].delay]
    if any(other.base == scenario.name for other in paper.scenarios.values()):
        values = {name: own[0] for name, own in scenario.values.items()}
        return [
            model
            for model in models
            if any(claim.scenario == scenario.name and claim.of_solutions for claim in paper.claims)
            or _printed(paper, scenario, model)
            or not Problem.of(paper.models[model], values, scenario.initial).missing
        ]
    return models


def _mended_values(scenario: Scenario, reading: Reading) -> Mapping[str, Node]:
    return {**reading.values, **{name: own[0] for name, own in scenario.values.items() if len(own) == 1}}


def _posed(paper: Paper, scenario: str, model: str, values: Sequence[Mapping[str, Node]]) -> object:
    problems = [Problem.of(paper.models[model], own, paper.scenarios[scenario].initial) for own in values]
    return [(dict(problem.model.equations), problem.values, problem.initial) for problem in problems]


def _printed(paper: Paper, scenario: Scenario, model: str) -> list[tuple[str | None, dict[str, Digits]]]:
    """The points that the paper gives in numbers, each with its kind; that of a limit is None."""
    claims = [c for c in paper.claims if (c.scenario, c.model) == (scenario.name, model) and c.point]
    points = [(c.at, {s: digits for s, node in c.printed.items() if (digits := Digits.of(node))}) for c in claims]
    return [(at, numbers) for at, numbers in points if numbers]


def _scenario_checks(
    paper: Paper, scenario: Scenario, model: str, readings: Sequence[Mapping[str, Node]]
) -> Iterator[CrossCheck]:
    printed = _printed(paper, scenario, model)
    for values in readings:
        doubled = {name: to_text(node) for name, node in values.items() if any(r.get(name) != node for r in readings)}
        whole = Problem.of(paper.models[model], values, scenario.initial)
        named = [whole.at_order(constant(order)) for order in scenario.orders if order_symbols(whole.model)] or [whole]
        problems = [one for own in named for one in ([own] if own.missing else own.at_sample_orders())]
        # Where nothing can be computed, one row stands for all the orders.
        blank = all(problem.missing_parameters for problem in problems)
        for problem in problems[:1] if blank else problems:
            points = _equilibria(problem)
            ending = _integrate(problem, points)
            numbers, exact = _pair(printed, points, ending)
            outcome = ending.outcome
            if ending.match and exact != ending.match:
                outcome = Message(outcome, ", which is not the point printed")
            yield CrossCheck(
                scenario.name,
                model,
                ", ".join(own.order_text for own in (problems if blank else [problem])),
                {state: digits.text for state, digits in numbers.items()},
                {state: decimal(value, DIGITS) for state, value in exact.values.items()} if exact else {},
                ending.shown,
                outcome,
                reading=Message("with ", assignments(doubled)) if doubled else "",
            )


def _equilibria(problem: Problem) -> list[_Point]:
    """Those that can be listed in numbers."""
    model, found = problem.model, []
    if problem.missing_parameters:
        return []
    for at in ("disease-free", "endemic"):
        with suppress(SymbolicError):
            for point in model.where(values=problem.values).equilibria(at) or ():
                values = {s.name: x for s in model.states if (x := approximate(point[s], problem.values)) is not None}
                found += [_Point(at, values)] if len(values) == len(model.states) else []
    return found


def _integrate(problem: Problem, points: Sequence[_Point]) -> _Ending:
    if problem.missing:
        return _Ending(Message("not integrated, since the paper does not give ", symbols(problem.missing)), {})
    limit = dict.fromkeys(map(str, problem.model.states), (Fraction(0), Fraction(0)))
    digits = DIGITS
    if problem.equations:
        try:
            found = problem.limit(DIGITS)
        except numeric.NumericError as error:
            return _Ending(f"not integrated: {error}", {})
        if not found.settled:
            return _Ending(found.event.removeprefix("The solution "), {})
        limit |= {s.name: (fraction(found.values[s]), fraction(found.errors[s])) for s in problem.equations}
        digits = found.digits

    def agrees(point: _Point) -> bool:
        slack = Fraction(1, 10**digits)
        return all(abs(x - point.values[s]) <= MARGIN * error + abs(x) * slack for s, (x, error) in limit.items())

    values = {state: value for state, (value, _) in limit.items()}
    match = min(filter(agrees, points), key=lambda point: point.distance(values), default=None)
    shown = {state: decimal(value, digits) for state, value in values.items()}
    return _Ending(_settled(problem.model, values, match, points), shown, match)


def _settled(model: Model, values: Mapping[str, Fraction], match: _Point | None, points: Sequence[_Point]) -> str:
    if match:
        several = sum(point.at == match.at for point in points) > 1
        return f"settled at {f'one of the {match.at} equilibria' if several else f'the {match.at} equilibrium'}"
    kind = "an endemic" if any(values[state.name] for state in model.infected) else "a disease-free"
    return f"settled at {kind} point that is not among the exact equilibria listed, as happens on a continuum of them"


def _pair(
    printed: Sequence[tuple[str | None, Mapping[str, Digits]]], points: Sequence[_Point], ending: _Ending
) -> tuple[Mapping[str, Digits], _Point | None]:
    """A printed point, and the exact one that it stands for: where there is a choice, the solution's limit."""
    pairs, match = [], ending.match
    for at, numbers in printed:
        values = {state: digits.value for state, digits in numbers.items()}
        nearest = min((p for p in points if at in (None, p.at)), key=lambda p: p.distance(values), default=None)
        pairs.append((numbers, match if ending.shown and at is None else nearest))
    if not pairs:
        return {}, match
    return max(pairs, key=lambda pair: (pair[1] == match, len(pair[0])))
