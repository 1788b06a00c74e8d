"""Reads the `[scenarios.NAME]` tables."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from symbolic._records import record
from verify import limits
from verify.formulas import to_text
from verify.formulas.tree import Node
from verify.paper import Scenario
from verify.paper_file.dependencies import in_order
from verify.paper_file.measures import Measure, measure
from verify.paper_file.models import ReadModel, formulas_of
from verify.paper_file.places import Path
from verify.paper_file.ranges import ORDERS, contains, range_text
from verify.paper_file.reader import Reader
from verify.paper_file.scopes import DEFINITION, ORDER, PARAMETER, STATE, UNDEFINED, measure_definition, measure_written
from verify.paper_file.tables import ScenarioTable


@record
class Constant:
    node: Node
    value: Fraction
    path: Path


@dataclass
class ReadScenario:
    name: str
    model: str | None = None
    values: dict[str, list[Constant]] = field(default_factory=dict)
    initial: dict[str, Constant] = field(default_factory=dict)
    orders: list[Constant] = field(default_factory=list)
    base: str | None = None
    where: str = ""
    note: str = ""
    fitted: dict[str, list[dict[str, Measure]]] = field(default_factory=dict)
    """By model: the measures of its parameters and definitions under these values."""

    def printed(self) -> Scenario:
        places = {("values", name): constants[0].path for name, constants in self.values.items()}
        places |= {("initial", name): constant.path for name, constant in self.initial.items()}
        return Scenario(
            name=self.name,
            model=self.model,
            values={name: tuple(constant.node for constant in constants) for name, constants in self.values.items()},
            initial={name: constant.node for name, constant in self.initial.items()},
            orders=tuple(constant.node for constant in self.orders),
            base=self.base,
            where=self.where,
            note=self.note,
            written_by={entry: str(path[1]) for entry, path in places.items()},
        )


def read_scenarios(
    reader: Reader, raw: Mapping[str, Any], models: Mapping[str, ReadModel], model_names: Collection[str]
) -> dict[str, ReadScenario]:
    """``model_names`` also has the models that were too faulty to read."""
    read = {name: reader.table(ScenarioTable, value, ("scenarios", name)) for name, value in raw.items()}
    tables = {name: table for name, table in read.items() if table}
    needs = {name: [] if table.base is None else [table.base] for name, table in tables.items()}
    complete = bool(models) and len(models) == len(model_names) and all(m.scope.complete for m in models.values())
    roles: dict[str, set[str]] = {}
    for model in models.values():
        for name, role in model.scope.roles.items():
            roles.setdefault(name, set()).add(role)
    nothing = ReadScenario("", next(iter(model_names)) if len(model_names) == 1 else None)
    scenarios: dict[str, ReadScenario] = {}
    for name in in_order(reader, needs, lambda name: ("scenarios", name, "base"), "bases"):
        table, path = tables[name], ("scenarios", name)
        if table.base is not None:
            reader.known(table.base, raw, (*path, "base"), "a scenario", 1)
        if table.model is not None:
            reader.known(table.model, model_names, (*path, "model"), "a model", 1)
        base = nothing if table.base is None else scenarios.get(table.base)
        scenario = _read_scenario(reader, name, table, base or nothing, roles if complete else None)
        if complete and all(model.derivative == "ordinary" for model in models.values()):
            for order in scenario.orders:
                if order.value != 1:
                    mend = "give the model a `derivative` and an `order`, or remove `orders`"
                    reader.fault(order.path[:-1], "there are fractional `orders`, but no fractional model", mend)
        if scenario.model is not None and scenario.model in models:
            fit(reader, scenario, models[scenario.model])
        if base and not reader.spoiled((*path, "model")) and not reader.spoiled((*path, "base")):
            scenarios[name] = scenario
    return {name: scenarios[name] for name in raw if name in scenarios}


def _read_scenario(
    reader: Reader, name: str, table: ScenarioTable, base: ReadScenario, roles: Mapping[str, set[str]] | None
) -> ReadScenario:
    path = ("scenarios", name)
    scenario = ReadScenario(
        name=name,
        model=base.model if table.model is None else table.model,
        values=dict(base.values),
        initial=dict(base.initial),
        orders=base.orders if table.orders is None else _constants(reader, table.orders, (*path, "orders")),
        base=table.base,
        where=base.where if table.where is None else table.where,
        note=base.note if table.note is None else table.note,
    )
    for key, (texts, place) in reader.entries(table.values, (*path, "values")).items():
        _check_role(reader, key, place, roles, {PARAMETER, ORDER, UNDEFINED}, PARAMETER)
        if texts == []:
            reader.fault(place, f"`{key}` has an empty list of values", "leave out what the paper does not give")
        if constants := _constants(reader, texts, place):
            scenario.values[key] = constants
    for key, (text, place) in reader.entries(table.initial, (*path, "initial")).items():
        _check_role(reader, key, place, roles, {STATE}, STATE)
        for constant in _constants(reader, text, place):
            scenario.initial[key] = constant
            if constant.value < 0:
                reader.fault(place, f"`{key}` starts below zero", "check it against the paper", 1)
    for order in scenario.orders:
        _check_order(reader, order)
    combinations = math.prod(map(len, scenario.values.values()))
    reader.limit((*path, "values"), combinations, limits.ALTERNATIVES, "combinations of alternative values")
    reader.limit((*path, "orders"), len(scenario.orders), limits.ALTERNATIVES, "orders")
    return scenario


def _constants(reader: Reader, texts: str | list[str], path: Path) -> list[Constant]:
    placed = [(texts, path)] if isinstance(texts, str) else [(text, (*path, at)) for at, text in enumerate(texts)]
    reader.limit(path, len(placed), limits.ALTERNATIVES, "values in this list")
    return [Constant(*constant, place) for text, place in placed if (constant := reader.constant(text, place))]


def _check_role(
    reader: Reader, name: str, path: Path, roles: Mapping[str, set[str]] | None, allowed: set[str], wanted: str
) -> None:
    """A name may belong to any model of the paper, since scenarios share bases across models."""
    if roles is None or roles.get(name, set()) & allowed:
        return
    if name not in roles:
        reader.known(name, [other for other, its in roles.items() if its & allowed], path, wanted)
        return
    role = min(roles[name])
    mends = {STATE: "move it to `initial`", DEFINITION: "state the paper's number for it in a `value` claim"}
    reader.fault(path, f"`{name}` is {role}, not {wanted}", mends.get(role, "move it to `values`"))


def _check_order(reader: Reader, order: Constant) -> None:
    if not contains(ORDERS, order.value):
        cause = f"the order `{to_text(order.node)}` is outside (0, 1]"
        reader.fault(order.path, cause, "only orders above 0 and up to 1 are supported", 1)


def fit(reader: Reader, scenario: ReadScenario, model: ReadModel) -> list[dict[str, Measure]]:
    """Checks a scenario against a model that it is used with, and measures the model's names under it."""
    if model.name not in scenario.fitted:
        roles = model.scope.roles
        values = {
            name: given for name, given in scenario.values.items() if roles.get(name) not in (None, STATE, DEFINITION)
        }
        _check_values(reader, scenario, values, model)
        values = dict.fromkeys(model.order_names if scenario.orders else (), scenario.orders) | values
        # Powers are at their largest where the values are at their extremes.
        picks = (min, max) if any(len(given) > 1 for given in values.values()) else (max,)
        scenario.fitted[model.name] = []
        for pick in picks:
            known = {name: measure(pick(given, key=lambda c: abs(c.value)).node, {}) for name, given in values.items()}
            for name, written in model.scope.definitions.items():
                known[name] = measure_definition(reader, written, known, scenario.name)
            for written in formulas_of(model):
                measure_written(reader, written, known, scenario.name)
            scenario.fitted[model.name].append(known)
    return scenario.fitted[model.name]


def _check_values(
    reader: Reader, scenario: ReadScenario, values: Mapping[str, list[Constant]], model: ReadModel
) -> None:
    orders = model.order_names
    for name, constants in values.items():
        interval, _ = model.ranges.get(name, (None, ()))
        for constant in constants:
            if name in orders:
                _check_order(reader, constant)
            elif interval and not contains(interval, constant.value):
                cause = f"`{name}` = {to_text(constant.node)} is outside its range {range_text(interval)}"
                reader.fault(constant.path, cause, f"check the value, or widen `ranges` in `{model.name}`", 1)
    if scenario.orders and orders and all(name in values for name in orders):
        cause = f"the order `{orders[0]}` is set by both `values` and `orders`"
        reader.fault(values[orders[0]][0].path, cause, "keep one of the two")
