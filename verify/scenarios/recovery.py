"""Pools the numbers printed under scenarios that share a base, to recover missing values and to choose between two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod

import numpy as np
from sympy import S, Symbol

from verify import limits
from verify.building import constant
from verify.digits import decimal
from verify.formulas.tree import Node, Number
from verify.paper import Paper, Scenario
from verify.scenarios.fitting import drifts, fit, spans
from verify.scenarios.observations import Observation, observations_in
from verify.scenarios.readings import Drift, Inference, Reading, Readings

MOST_UNKNOWNS = 4
POWERS = (S.One, S(2), S.Half)
"""Those of ρ(FV⁻¹) that papers call R₀."""

Choice = Mapping[tuple[str, str], Node]
"""One value for each (scenario that wrote it, parameter) that has several."""


def _recover(observations: Sequence[Observation], root: str) -> tuple[dict[str, Inference], list[str]]:
    """The values recovered, and a claim's id for every number that then fits."""
    known: dict[str, Inference] = {}

    def predict(chosen: Sequence[Observation], names: Sequence[str], points: np.ndarray) -> np.ndarray:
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
            rounded: dict[Symbol, float | None] = {}
            for symbol, given in ((symbol, one.values[symbol]) for one in agreeing for symbol in one.rounding):
                rounded[symbol] = given if rounded.get(symbol, given) == given else None
            nudged = [partial(predict, [one.nudged(symbol) for one in chosen], names) for symbol in rounded]
            leeway = spans(model, numbers, values, fits), drifts(model, nudged, numbers, values, fits)
            for name, value, span, shifts in zip(names, values, *leeway, strict=True):
                own = tuple(Drift(s.name, rounded[s], shift) for s, shift in zip(rounded, shifts, strict=True) if shift)
                known[name] = Inference(root, name, Number(decimal(value, 17)), ids, (), span, pooled, sources, own)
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


def _by_best_convention(observations: Sequence[Observation], root: str) -> tuple[dict[str, Inference], list[str]]:
    """As `_recover`. Where two conventions fit equally and give different values, no printed R₀ has a say."""
    plain = [one for one in observations if not one.by_convention]
    powers = POWERS if len(plain) < len(observations) else POWERS[:1]
    outcomes = [_recover([one.raised(power) for one in observations], root) for power in powers]
    known, fitting = max(outcomes, key=lambda outcome: len(outcome[1]))
    tied = (other for other, own in outcomes if len(own) == len(fitting))
    values = {frozenset((name, one.value) for name, one in other.items()) for other in tied}
    return (known, fitting) if len(values) == 1 else _recover(plain, root)


def _in_range(observations: Sequence[Observation], name: str, value: Fraction) -> bool:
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
            observations = observations_in(paper, {s.name: Reading(_values(s, choice)) for s in pool})
            wanted = doubled or any(one.unknowns for one in observations)
            outcomes.append((choice, *(_by_best_convention(observations, root) if wanted else ({}, []))))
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
