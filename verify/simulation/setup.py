"""Turns a scenario, and what the user says besides, into one initial value problem for each order."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from sympy import Expr

from symbolic._records import record
from verify.errors import EpierrataError, FormulaError
from verify.findings import scenario_readings
from verify.formulas import Node, parse_formula, parse_name, to_text
from verify.formulas.occurrences import order_symbols
from verify.judge.messages import assignments
from verify.judge.problem import Problem
from verify.judge.scenarios.readings import Reading
from verify.message import listed
from verify.paper import Paper, PrintedModel, Scenario
from verify.paper_file.measures import measure
from verify.paper_file.ranges import contains, range_text
from verify.paper_file.suggestions import suggest
from verify.steps import run_here
from verify.to_sympy import constant


class SimulationError(EpierrataError):
    """A simulation that cannot be set up from what was given."""


@record
class Simulation:
    paper: Paper
    scenario: str | None
    model: str
    values: Mapping[str, Node]
    initial: Mapping[str, Node]
    """These two hold only what the user set."""
    orders: tuple[Expr, ...]
    """Those that are named, or else those sampled if there are several."""
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]
    """Whatever was used that neither the paper nor the user gave."""


def number(text: str, what: str) -> tuple[Node, Fraction]:
    """A number or a formula of numbers, with its value."""
    try:
        node = parse_formula(text)
        value = measure(node, {}).value
    except FormulaError as error:
        raise SimulationError(f"{what}: {error}") from None
    if value is None:
        raise SimulationError(f"{what}: `{text}` is not a real number; write one such as 0.05, 1e6 or 1/365")
    return node, value


def _chosen(name: str | None, known: Collection[str], what: str) -> str:
    if name is None and len(known) == 1:
        return next(iter(known))
    if name is None:
        raise SimulationError(f"the paper has several {what}s; choose one with --{what}: {', '.join(known)}")
    if name not in known:
        raise SimulationError(f"`{name}` is not a {what} of the paper; it has {listed(known) if known else 'none'}")
    return name


def set_up(
    paper: Paper,
    scenario: str | None = None,
    *,
    model: str | None = None,
    orders: Sequence[str] = (),
    settings: Sequence[str] = (),
) -> Simulation:
    """``settings`` are texts such as ``beta=0.3`` and ``I(0)=10``."""
    scenario = _chosen(scenario, paper.scenarios, "scenario") if scenario or paper.scenarios else None
    own = paper.scenarios[scenario] if scenario else Scenario("", None, {})
    name = _chosen(model or own.model, paper.printed_models, "model")
    if paper.printed_models[name].delay:
        raise SimulationError(f"the model `{name}` has a delay, and only models without one can be simulated")
    values, initial, warnings = _read_settings(paper, name, settings)
    readings = scenario_readings(paper, run_here)[scenario] if scenario else (Reading(),)
    whole = Problem.of(paper.models[name], {**readings[0].values, **values}, {**own.initial, **initial})
    used = {symbol.name for symbol in whole.model.ranges} - set(values)
    _require_one_reading(readings, used)
    named = tuple(map(constant, _orders(whole, own, orders, values)))
    if len(whole.values.keys() & order_symbols(whole.model)) == len(order_symbols(whole.model)) and named:
        whole = replace(whole, values={s: x for s, x in whole.values.items() if s not in order_symbols(whole.model)})
    problems = [whole.at_order(order) for order in named] or whole.at_sample_orders()
    if missing := list(dict.fromkeys(name for problem in problems for name in problem.missing)):
        mend = " ".join(f"--set {name.removesuffix('(0)')}=..." for name in missing)
        raise SimulationError(f"the paper does not give {listed(missing)}; add {mend}")
    notes = [
        f"Using {one.name} = {to_text(one.value)}, "
        + ("the given value that fits" if one.rejected else "recovered from")
        + " the paper's printed numbers."
        for one in readings[0].inferences
        if one.name in used
    ]
    if whole.open_orders and not named:
        notes.append("No order is named, so a few are sampled. Choose them with --order.")
        if len(problems) > 1:
            named = tuple(problem.values[whole.open_orders[0]] for problem in problems)
    return Simulation(paper, scenario, name, values, initial, named, tuple(problems), (*warnings, *notes))


def _require_one_reading(readings: Sequence[Reading], used: Collection[str]) -> None:
    for name in sorted(used):
        options = list(dict.fromkeys(to_text(own.values[name]) if name in own.values else "" for own in readings))
        if len(options) > 1:
            given = " or ".join(filter(None, options))
            raise SimulationError(f"in the paper, {name} may be {given}; choose with --set {name}=...")


def _orders(problem: Problem, scenario: Scenario, texts: Sequence[str], values: Collection[str]) -> tuple[Node, ...]:
    names = [symbol.name for symbol in order_symbols(problem.model)]
    if texts and not names:
        mend = "to vary it, give the model a fractional `derivative` and a name as its `order`"
        raise SimulationError(f"--order: this model's order is fixed; {mend}")
    if all(name in values for name in names):
        if texts:
            raise SimulationError(f"both --order and --set give {listed(names)}; keep one of the two")
        return ()
    orders = {value: node for node, value in (_order(text, "--order") for text in texts)}
    return tuple(orders.values()) or scenario.orders


def _order(text: str, what: str) -> tuple[Node, Fraction]:
    node, value = number(text, what)
    if not 0 < value <= 1:
        raise SimulationError(f"{what}: the order {text} is outside (0, 1]")
    return node, value


def _read_settings(paper: Paper, name: str, texts: Sequence[str]) -> tuple[dict[str, Node], dict[str, Node], list[str]]:
    """The parameters' values, the initial values, and a warning for each value outside the paper's range."""
    printed, model = paper.printed_models[name], paper.models[name]
    known, orders = list(map(str, model.ranges)), list(map(str, order_symbols(model)))
    values: dict[str, Node] = {}
    initial: dict[str, Node] = {}
    warnings = []
    for text in texts:
        left, equals, right = text.partition("=")
        what = f"--set {text}"
        if not equals:
            raise SimulationError(f"{what}: write it as NAME=VALUE, such as beta=0.3")
        key = _name(left, what, printed, known)
        node, value = (_order if key in orders else number)(right, what)
        if key in values or key in initial:
            raise SimulationError(f"{what}: `{key}` is set twice; keep one of the two")
        if key in printed.equations and value < 0:
            raise SimulationError(f"{what}: a state cannot start below zero")
        (initial if key in printed.equations else values)[key] = node
        if key not in orders and key in printed.ranges and not contains(printed.ranges[key], value):
            outside = assignments({key: to_text(node)})
            warnings.append(f"{outside} is outside the paper's range {range_text(printed.ranges[key])}.")
    return values, initial, warnings


def _name(text: str, what: str, printed: PrintedModel, known: Collection[str]) -> str:
    bare = text.strip().removesuffix("(0)")
    try:
        name = parse_name(bare)
    except FormulaError as error:
        raise SimulationError(f"{what}: {error}") from None
    if name in printed.definitions:
        meaning = to_text(printed.definitions[name])
        raise SimulationError(f"{what}: `{name}` is short for {meaning}; set the parameters in that")
    if name not in known:
        raise SimulationError(f"{what}: `{name}` is not a parameter or a state; {suggest(name, known)}")
    if bare != text.strip() and name not in printed.equations:
        raise SimulationError(f"{what}: `{name}` is not a state, so it has no initial value; leave out (0)")
    return name
