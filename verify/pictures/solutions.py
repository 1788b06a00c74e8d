"""Trajectories at each order, against the equilibria that the paper prints."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from sympy import Expr, Symbol

import numeric
from symbolic._records import record
from verify.digits import Digits
from verify.judge.problem import Problem
from verify.message import Message, joined, listed
from verify.pictures import canvas, typography
from verify.pictures.picture import Picture, PictureError
from verify.pictures.regions import spectra
from verify.pictures.spectra import PLACES, spectra_at
from verify.pictures.subjects import Source, Subject, Values, chosen, exact_number, subject

POINTS = 90
MOST_STATES = 8
MOST_STEPS = 400
"""For a span of our own choosing, so that a report does not wait on a solution that oscillates for ever."""
_PRINTED: dict[str, Any] = {"color": canvas.INK, "linestyle": (0, (1, 2)), "linewidth": 1.1}


@record
class Curves:
    states: Sequence[Symbol]
    runs: Mapping[str, tuple[Any, Any]]
    """By order: the times, and the states' values with a row for each time."""
    printed: Mapping[Symbol, Sequence[Digits]]
    logarithmic: bool


def trajectories(
    source: Source,
    scenario: str | None = None,
    *,
    values: Values | None = None,
    initial: Values | None = None,
    orders: Sequence[Any] = (),
    until: Any = None,
    states: Sequence[Symbol | str] = (),
    model: str | None = None,
) -> Picture:
    """Each state against time. Without ``until``, time is logarithmic, and runs on until the solutions settle."""
    own = subject(source, scenario, model=model, values=values, initial=initial, orders=orders)
    own.require_no_delay()
    own.require([*own.model.equations.values(), own.model.normalisation])
    if lacking := [str(state) for state in own.model.states if state not in own.initial]:
        raise PictureError(f"there is no initial value for {listed(lacking)}; pass initial={{...}}")
    printed, settings = _printed(own), own.at_each_order()
    ranked = sorted(own.model.states, key=lambda state: (state not in printed, state not in own.model.infected))
    shown = [chosen("state", state, own.model.states) for state in states]
    shown = shown or [state for state in own.model.states if state in ranked[:MOST_STATES]]
    if until is None:
        times = np.geomspace(*natural_span(own, list(settings.values())), POINTS)
    else:
        times = np.linspace(0, float(exact_number(until, "until")), 3 * POINTS)
    runs, notes = {}, []
    for label, point in settings.items():
        solution = _solve(own, point, times[-1], MOST_STEPS if until is None else 20_000)
        reached = times[times <= float(solution.reached)]
        if not solution.complete:
            curve = "The curve" if label == "solution" else f"The curve for {label}"
            notes.append(f"{curve} stops at t = {typography.number(float(solution.reached), 3)}.")
        if len(reached) > 1:
            snapshots = map(solution.at, reached.tolist())
            runs[label] = reached, np.array([[float(snapshot[state]) for state in shown] for snapshot in snapshots])
    if not runs:
        raise PictureError(f"the model could not be integrated. {solution.message}")
    caption: list[str] = [
        Message("The solution from ", typography.assignments({s: own.initial[s] for s in own.model.states}), ".")
    ]
    if printed:
        caption.append("A dotted line is an equilibrium value that the paper prints.")
    if len(settings) > 1 and not own.orders:
        caption.append("No order is named, so these are samples.")
    drawing = partial(_draw, Curves(shown, runs, printed, until is None))
    return own.picture("trajectories", "Trajectories", joined(" ", caption + notes), drawing)


def _printed(own: Subject) -> dict[Symbol, list[Digits]]:
    found: dict[Symbol, dict[Any, Digits]] = {}
    for claim in own.claims:
        for state, node in (claim.point or {}).items():
            if digits := Digits.of(node):
                found.setdefault(Symbol(state), {}).setdefault(digits.value, digits)
    return {state: list(numbers.values()) for state, numbers in found.items()}


def natural_span(own: Subject, settings: Sequence[Mapping[Symbol, Expr]]) -> tuple[float, float]:
    """Powers of ten, from before the fastest rate at the start acts to after the slowest at an equilibrium has.

    At order α a disturbance with rate r decays only as 1/(r·t^α).
    """
    model, values = own.model, settings[0]
    floats = {symbol: float(value) for symbol, value in {**values, **own.initial}.items()}
    start = np.abs(spectra(model.estimates(list(model.jacobian()), floats)[0, :, 0]))
    rates = np.concatenate([start, *(np.abs(spectrum) for _, spectrum in spectra_at(model, values, PLACES))])
    rates = rates[np.isfinite(rates)]
    rates = rates[rates > 1e-9 * rates.max(initial=0)]
    fastest, slowest = (rates.max(), rates.min()) if len(rates) else (1.0, 1.0)
    order = min(float(order.xreplace(point)) for point in settings for order in model.orders.values())
    first = math.floor(math.log10(0.2 / fastest))
    last = math.ceil(math.log10((20 if order == 1 else 100) / slowest) / order)
    return 10.0**first, 10.0 ** min(max(last, first + 2), first + 12)


def _solve(own: Subject, values: Mapping[Symbol, Expr], until: float, steps: int) -> numeric.Solution:
    try:
        return Problem(own.model, values, own.initial, tuple(own.model.states)).solve(float(until), 1, max_steps=steps)
    except numeric.NumericError as error:
        raise PictureError(f"the model could not be integrated: {error}") from None


def _draw(curves: Curves, figure: Any) -> None:
    count = len(curves.states)
    styles = {label: canvas.series(k) for k, label in enumerate(curves.runs)}
    for column, axes in enumerate(canvas.panels(figure, count, 1.15 if count > 2 else 2.0, gap=0.55)):
        state = curves.states[column]
        for label, (times, values) in curves.runs.items():
            axes.plot(np.log10(times) if curves.logarithmic else times, values[:, column], **styles[label])
        numbers = curves.printed.get(state, ())
        for digits in numbers:
            axes.plot([0, 1], [float(digits.value)] * 2, transform=axes.get_yaxis_transform(), **_PRINTED)
        axes.set_title(typography.name(state), fontsize=12)
        if numbers:
            axes.set_title("printed " + ", ".join(digits.text for digits in numbers), loc="right", fontsize=9)
        axes.margins(x=0, y=0.08)
        canvas.plain_ticks(axes.yaxis, 3)
        if curves.logarithmic:
            low, high = axes.get_xlim()
            powers = range(round(low), math.floor(high + 1e-9) + 1, math.ceil((high - low) / 5))
            axes.set_xticks(powers, map(typography.power_of_ten, powers))
        else:
            canvas.plain_ticks(axes.xaxis)
        if column >= count - 2:
            axes.set_xlabel("time (logarithmic)" if curves.logarithmic else "time")
    if curves.printed or list(styles) != ["solution"]:
        canvas.legend(figure, styles | ({"printed": _PRINTED} if curves.printed else {}))
