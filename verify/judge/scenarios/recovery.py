"""Pools the numbers printed under scenarios that share a base, to recover missing values and to choose between two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod

import numpy as np
from sympy import Expr, S, Symbol

from verify import limits
from verify.digits import decimal
from verify.formulas.tree import Node, Number
from verify.judge.scenarios.fit import fit, leeway
from verify.judge.scenarios.observations import Observation, observations_in, predicted
from verify.judge.scenarios.readings import Drift, Inference, Reading, Readings
from verify.paper import Paper, Scenario
from verify.to_sympy import constant

MOST_UNKNOWNS = 4
FEW_NUMBERS = 8
POWERS: tuple[Expr, ...] = (S.One, S(2), S.Half)
"""Those of ρ(FV⁻¹) that papers call R₀."""

Choice = Mapping[tuple[str, str], Node]
"""One value for each (scenario that wrote it, parameter) that has several."""


def _rounded(observations: Sequence[Observation], known: Mapping[str, Inference]) -> dict[str, float | None]:
    """The rounded values on which some numbers rest, themselves or through recovered ones. None where they differ."""
    found: dict[str, float | None] = {}
    for one in observations:
        own = ((symbol.name, one.values[symbol]) for symbol in one.rounding)
        through = ((d.name, d.given) for name in sorted(one.unknowns & known.keys()) for d in known[name].drifts)
        for name, given in (*own, *through):
            found[name] = given if found.get(name, given) == given else None
    return found


def _recover(observations: Sequence[Observation], root: str) -> tuple[dict[str, Inference], list[str]]:
    """The values recovered, and a claim's id for every number that then fits."""
    known: dict[str, Inference] = {}

    def predict(
        chosen: Sequence[Observation], names: Sequence[str], points: np.ndarray, nudged: str = ""
    ) -> np.ndarray:
        """``nudged`` names a rounded value that has been moved, and which the values known so far follow."""
        given = dict(zip(names, points.T, strict=True))
        for name, one in known.items():
            shift = sum(drift.shift for drift in one.drifts if drift.name == nudged)
            given[name] = np.full(len(points), float(constant(one.value)) + float(shift))
        return predicted(chosen, given, len(points))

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
        values, fits, plain = found
        agreeing = [one for one, agrees in zip(owners, fits, strict=True) if agrees]
        # Where half of the scenarios agree with nothing, each may have had a value of its own.
        sources, scenarios = (frozenset().union(*(one.scenarios for one in own)) for own in (agreeing, chosen))
        if 2 * len(sources) > len(scenarios) and all(map(partial(_in_range, chosen), names, values)):
            ids, held = (tuple(dict.fromkeys(one.claim for one in own)) for own in (agreeing, chosen if plain else ()))
            rounded = _rounded(agreeing, known)
            if rounded and 2 * len(agreeing) <= len(numbers):
                continue  # the rounding scatters the numbers, and a few agree by chance on a value that is off
            nudged = [
                partial(predict, [one.nudged(Symbol(own)) for one in chosen], names, nudged=own) for own in rounded
            ]
            room = list(leeway(model, nudged, numbers, found))
            for name, value, (span, shifts) in zip(names, values, room, strict=True):
                own = tuple(Drift(*pair, shift) for pair, shift in zip(rounded.items(), shifts, strict=True) if shift)
                known[name] = Inference(root, name, Number(decimal(value, 17)), ids, (), span, held, sources, own)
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
    others = [one for one in observations if one.by_convention]

    def under(powers: Sequence[Expr], own: Sequence[Observation]) -> list[tuple[dict[str, Inference], list[str]]]:
        return [_recover([one.raised(power) for one in own], root) for power in powers]

    powers = POWERS if others else POWERS[:1]
    if len(others) > FEW_NUMBERS:  # a power that fits nothing is the dearest to try, so a sample weeds them out
        counts = [len(fitting) for _, fitting in under(powers, others[:: len(others) // FEW_NUMBERS + 1])]
        powers = tuple(power for power, count in zip(powers, counts, strict=True) if 2 * count >= max(counts))
    outcomes = under(powers, observations)
    known, fitting = max(outcomes, key=lambda outcome: len(outcome[1]))
    tied = (other for other, own in outcomes if len(own) == len(fitting))
    values = {frozenset((name, one.value) for name, one in other.items()) for other in tied}
    return (known, fitting) if len(values) == 1 else _recover(plain, root)


def _in_range(observations: Sequence[Observation], name: str, value: Fraction) -> bool:
    return all(value in own for own in {one.model.ranges[Symbol(name)] for one in observations if name in one.unknowns})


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
