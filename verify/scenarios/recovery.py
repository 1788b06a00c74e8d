"""Pools the numbers printed under scenarios that share a base, to recover missing values and to choose between two."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod

import numpy as np
from sympy import Expr, Symbol

from symbolic import Model, SymbolicError
from verify import limits
from verify.building import constant
from verify.claims.case import Case, cases_of
from verify.claims.entries import Entry
from verify.claims.kinds import ENTRIES
from verify.digits import Digits, decimal
from verify.formulas.occurrences import rate_symbols, symbols_in
from verify.formulas.tree import Node, Number
from verify.paper import Paper, Scenario
from verify.scenarios.fitting import drifts, fit, spans
from verify.scenarios.readings import Inference, Reading, Readings

MOST_UNKNOWNS = 4

Choice = Mapping[tuple[str, str], Node]
"""One value for each (scenario that wrote it, parameter) that has several."""


@dataclass(frozen=True)
class _Observation:
    """The numbers that one claim prints."""

    claim: str
    scenario: str | None
    model: Model
    at: str | None
    exprs: tuple[Expr, ...]
    numbers: tuple[Digits, ...]
    values: Mapping[Symbol, float]
    unknowns: frozenset[str]
    rounding: Mapping[Symbol, float]
    """Half a unit in the last digit of each value that may be rounded."""

    def nudged(self, symbol: Symbol) -> _Observation:
        moved = {symbol: self.values[symbol] + self.rounding[symbol]} if symbol in self.rounding else {}
        return replace(self, values={**self.values, **moved})

    def predict(self, given: Mapping[str, np.ndarray], count: int) -> np.ndarray:
        """At each point, the numbers at the equilibrium that comes closest to those printed."""
        columns = {symbol: np.ones(count) for symbol in self.model.ranges if symbol not in self.model.states}
        columns |= {symbol: np.full(count, value) for symbol, value in self.values.items()}
        columns |= {Symbol(name): column for name, column in given.items() if name in self.unknowns}
        try:
            found = self.model.estimates(self.exprs, columns, at=self.at)
        except SymbolicError:
            found = ()
        if not len(found):
            return np.full((count, len(self.exprs)), np.nan)
        targets = np.array([float(number.value) for number in self.numbers])[:, None]
        misses = np.nan_to_num(abs(found / targets - 1).sum(axis=1), nan=np.inf)
        return found[misses.argmin(axis=0), :, np.arange(count)]


def _observe(case: Case, entries: Sequence[Entry]) -> _Observation | None:
    numbers = [(entry.derived, entry.digits) for entry in entries if entry.digits and entry.digits.value]
    if not numbers or case.undefined:
        return None
    model, at = case.model, case.at
    exprs = tuple(model.at(expr, at) if at == "disease-free" else expr for expr, _ in numbers)
    used = symbols_in(exprs)
    at = None if used.isdisjoint(model.states) else at
    if at:
        used = (used | rate_symbols(model)) - set(model.states)
    lacking = used - set(case.values)
    if not lacking <= set(model.parameters):
        return None
    values = {symbol: float(value) for symbol, value in case.values.items() if symbol in used}
    given = {symbol: Digits.of(case.reading.values.get(symbol.name)) for symbol in values}
    return _Observation(
        case.claim.id,
        case.claim.scenario,
        model,
        at,
        exprs,
        tuple(n for _, n in numbers),
        values,
        frozenset(map(str, lacking)),
        {symbol: float(digits.unit / 2) for symbol, digits in given.items() if digits and digits.may_be_rounded},
    )


def _observations(paper: Paper, readings: Mapping[str, Reading]) -> Iterator[_Observation]:
    seen = set()
    for claim in paper.claims:
        if claim.scenario and claim.scenario in readings and claim.kind in ENTRIES:
            with suppress(SymbolicError):
                case = cases_of(paper, claim, readings[claim.scenario])[0]  # a number counts once, whatever its orders
                found = _observe(case, ENTRIES[claim.kind](case))
                key = found and (found.exprs, found.numbers, frozenset(found.values.items()))
                if found and key not in seen:
                    seen.add(key)
                    yield found


def _recover(observations: Sequence[_Observation], root: str) -> tuple[dict[str, Inference], list[str]]:
    """The values recovered, and a claim's id for every number that then fits."""
    known: dict[str, Inference] = {}

    def predict(chosen: Sequence[_Observation], names: Sequence[str], points: np.ndarray) -> np.ndarray:
        given = {name: np.full(len(points), float(constant(one.value))) for name, one in known.items()}
        return np.hstack([one.predict(given | dict(zip(names, points.T, strict=True)), len(points)) for one in chosen])

    for group in sorted({one.unknowns for one in observations}, key=lambda names: (len(names), sorted(names))):
        names = sorted(group - set(known))
        chosen = [
            one for one in observations if one.unknowns <= {*known, *names} and not one.unknowns.isdisjoint(names)
        ]
        owners, numbers = [one for one in chosen for _ in one.numbers], [n for one in chosen for n in one.numbers]
        model = partial(predict, chosen, names)
        found = fit(model, numbers, len(names)) if 0 < len(names) <= min(MOST_UNKNOWNS, len(numbers) - 1) else None
        if found is None:
            continue
        values, fits = found
        agreeing = [one for one, agrees in zip(owners, fits, strict=True) if agrees]
        # Where half of the scenarios agree with nothing, each may have had a value of its own.
        majority = 2 * len({one.scenario for one in agreeing}) > len({one.scenario for one in chosen})
        if majority and all(map(partial(_in_range, chosen), names, values)):
            ids, pooled = (tuple(dict.fromkeys(one.claim for one in own)) for own in (agreeing, chosen))
            sources = frozenset(one.scenario for one in agreeing if one.scenario)
            rounded = dict.fromkeys(symbol for one in agreeing for symbol in one.rounding)
            nudged = [partial(predict, [one.nudged(symbol) for one in chosen], names) for symbol in rounded]
            leeway = spans(model, numbers, values, fits), drifts(model, nudged, numbers, values, fits)
            for name, value, span, drift in zip(names, values, *leeway, strict=True):
                known[name] = Inference(root, name, Number(decimal(value, 17)), ids, (), span, pooled, sources, drift)
    fitting = []
    for one in observations:
        if one.unknowns <= set(known):
            values = predict([one], [], np.ones((1, 0)))[0]
            fitting += [
                one.claim
                for n, value in zip(one.numbers, values, strict=True)
                if np.isfinite(value) and n.admits(value)
            ]
    return known, fitting


def _in_range(observations: Sequence[_Observation], name: str, value: Fraction) -> bool:
    return all(value in one.model.ranges[Symbol(name)] for one in observations if name in one.unknowns)


def _root(paper: Paper, scenario: Scenario) -> str:
    return scenario.name if scenario.base is None else _root(paper, paper.scenarios[scenario.base])


def _values(scenario: Scenario, choice: Choice) -> dict[str, Node]:
    return {
        name: choice.get((scenario.written_by["values", name], name), own[0]) for name, own in scenario.values.items()
    }


def _read_pool(paper: Paper, root: str, pool: Sequence[Scenario]) -> Readings:
    doubled = {
        (s.written_by["values", name], name): own for s in pool for name, own in s.values.items() if len(own) > 1
    }
    if prod(map(len, doubled.values())) > limits.ALTERNATIVES:
        return {scenario.name: _every_reading(scenario) for scenario in pool}
    choices = [dict(zip(doubled, picks, strict=True)) for picks in product(*doubled.values())]
    outcomes = []
    for choice in choices:
        with np.errstate(all="ignore"):
            observations = list(_observations(paper, {s.name: Reading(_values(s, choice)) for s in pool}))
            wanted = doubled or any(one.unknowns for one in observations)
            outcomes.append((choice, *(_recover(observations, root) if wanted else ({}, []))))
    most = max(len(fitting) for _, _, fitting in outcomes)
    best = [outcome for outcome in outcomes if len(outcome[2]) == most]
    found: dict[str, list[Reading]] = {scenario.name: [] for scenario in pool}
    for choice, known, fitting in best:
        chosen = [
            Inference(
                *key,
                value,
                tuple(dict.fromkeys(fitting)),
                tuple(v for v in doubled[key] if constant(v) != constant(value)),
            )
            for key, value in choice.items()
            if all(other[key] == value for other, _, _ in best) and len(set(doubled[key])) > 1
        ]
        for scenario in pool:
            own = [one for one in known.values() if one.name not in scenario.values]
            picked = [one for one in chosen if scenario.written_by.get(("values", one.name)) == one.scenario]
            reading = Reading(_values(scenario, choice) | {one.name: one.value for one in own}, (*own, *picked))
            if reading not in found[scenario.name]:
                found[scenario.name].append(reading)
    return {name: tuple(readings) for name, readings in found.items()}


def _every_reading(scenario: Scenario) -> tuple[Reading, ...]:
    return tuple(
        Reading(dict(zip(scenario.values, picks, strict=True))) for picks in product(*scenario.values.values())
    )


def as_printed(paper: Paper) -> Readings:
    """With nothing recovered and nothing chosen."""
    return {name: _every_reading(scenario) for name, scenario in paper.scenarios.items()}


def read_scenarios(paper: Paper) -> Readings:
    pools: dict[str, list[Scenario]] = {}
    for scenario in paper.scenarios.values():
        pools.setdefault(_root(paper, scenario), []).append(scenario)
    return {name: found for root, pool in pools.items() for name, found in _read_pool(paper, root, pool).items()}
