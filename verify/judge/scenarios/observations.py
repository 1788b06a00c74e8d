"""The numbers that a paper prints under its scenarios, as functions of the values that it leaves out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Expr, Symbol

from symbolic import Model, SymbolicError
from symbolic._records import record
from verify.digits import Digits
from verify.formulas.occurrences import rate_symbols, symbols_in
from verify.judge.case import Case, cases_of
from verify.judge.entries import Entry
from verify.judge.kind import Kind, as_kind
from verify.judge.scenarios.readings import Reading
from verify.paper import Paper


@record
class Observation:
    """The numbers that one claim prints."""

    claim: str
    scenarios: frozenset[str]
    """Its own, and any other that prints the same quantity alike."""
    model: Model
    at: str | None
    exprs: tuple[Expr, ...]
    numbers: tuple[Digits, ...]
    values: Mapping[Symbol, float]
    unknowns: frozenset[str]
    rounding: Mapping[Symbol, float]
    """Half a unit in the last digit of each value that may be rounded."""
    by_convention: bool
    """Whether the number is an R₀ that might as well be a power of ρ(FV⁻¹)."""

    def raised(self, power: Expr) -> Observation:
        return replace(self, exprs=tuple(expr**power for expr in self.exprs)) if self.by_convention else self

    def nudged(self, symbol: Symbol) -> Observation:
        moved = {symbol: self.values[symbol] + self.rounding[symbol]} if symbol in self.rounding else {}
        return replace(self, values={**self.values, **moved})

    def columns(self, given: Mapping[str, np.ndarray]) -> dict[Symbol, float | np.ndarray]:
        return {**self.values, **{Symbol(name): column for name, column in given.items() if name in self.unknowns}}

    def closest(self, found: np.ndarray) -> np.ndarray:
        """At each point, the numbers at the equilibrium that comes closest to those printed."""
        if len(found) == 1:
            return found[0].T
        targets = np.array([float(number.value) for number in self.numbers])[:, None]
        misses = np.nan_to_num(abs(found / targets - 1).sum(axis=1), nan=np.inf)
        return found[misses.argmin(axis=0), :, np.arange(found.shape[-1])]


def predicted(observations: Sequence[Observation], given: Mapping[str, np.ndarray], count: int) -> np.ndarray:
    """A row for each of ``count`` points, and a column for each number. Scenarios share the work on a formula."""
    alike: dict[object, list[Observation]] = {}
    for one in observations:
        alike.setdefault((id(one.model), one.at, one.exprs), []).append(one)
    found = {}
    for group in alike.values():
        for one, own in zip(group, np.split(_estimates(group, given, count), len(group), axis=-1), strict=True):
            found[id(one)] = one.closest(own)
    return np.hstack([found[id(one)] for one in observations])


def _estimates(group: Sequence[Observation], given: Mapping[str, np.ndarray], count: int) -> np.ndarray:
    """By equilibrium, formula and point. The points of each observation follow those of the one before."""
    first, columns = group[0], [one.columns(given) for one in group]
    symbols = (first.model.ranges.keys() - first.model.equations.keys()).union(*columns)
    table = np.ones((len(symbols), len(group), count))
    rows = dict(zip(symbols, table, strict=True))
    for index, own in enumerate(columns):
        for symbol, column in own.items():
            rows[symbol][index] = column
    with suppress(SymbolicError):
        found = first.model.estimates(first.exprs, {symbol: row.ravel() for symbol, row in rows.items()}, at=first.at)
        if len(found):
            return found
    return np.full((1, len(first.exprs), len(group) * count), np.nan)


def _observe(case: Case, entries: Sequence[Entry]) -> Observation | None:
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
    return Observation(
        case.claim.id,
        frozenset(filter(None, [case.claim.scenario])),
        model,
        at,
        exprs,
        tuple(n for _, n in numbers),
        values,
        frozenset(map(str, lacking)),
        {symbol: float(digits.unit / 2) for symbol, digits in given.items() if digits and digits.may_be_rounded},
        case.claim.by_convention and len(model.infected) > 1,
    )


def _each_once(found: Sequence[Observation]) -> Iterator[Observation]:
    """One quantity is one piece of evidence, however often it is printed. Its longest digits stand for it."""
    places = [(row, column) for row, one in enumerate(found) for column in range(len(one.numbers))]
    seen: dict[object, list[tuple[int, Digits]]] = {}
    kept: dict[int, list[int]] = {}
    scenarios = [one.scenarios for one in found]
    for row, column in sorted(places, key=lambda place: found[place[0]].numbers[place[1]].unit):
        one = found[row]
        low, high = one.numbers[column].bounds
        others = seen.setdefault((one.exprs[column], one.at and one.model, frozenset(one.values.items())), [])
        if alike := [first for first, other in others if low <= other.value <= high]:
            scenarios[alike[0]] |= one.scenarios
        else:
            others.append((row, one.numbers[column]))
            kept.setdefault(row, []).append(column)
    for row, columns in sorted(kept.items()):
        one, own = found[row], sorted(columns)
        exprs, numbers = tuple(one.exprs[i] for i in own), tuple(one.numbers[i] for i in own)
        yield replace(one, scenarios=scenarios[row], exprs=exprs, numbers=numbers)


def observations_in(paper: Paper, readings: Mapping[str, Reading]) -> list[Observation]:
    found = []
    for claim in paper.claims:
        if claim.scenario and claim.scenario in readings and as_kind(claim).entries is not Kind.entries:
            with suppress(SymbolicError):
                case = cases_of(paper, claim, readings[claim.scenario])[0]  # a number counts once, whatever its orders
                found.append(_observe(case, case.claim.entries(case)))
    return list(_each_once([one for one in found if one]))
