"""The bifurcation diagram: equilibria against R₀, as one parameter varies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from sympy import Add, Expr, Symbol

from symbolic import Model, SymbolicError
from symbolic._records import record
from verify.formulas.occurrences import symbols_in
from verify.message import Message, formula
from verify.pictures import canvas, typography
from verify.pictures.indices import indices
from verify.pictures.picture import Picture, PictureError
from verify.pictures.regions import Region, spectra
from verify.pictures.subjects import Source, Values, chosen, subject

POINTS = 500
_LINES: dict[bool, dict[str, Any]] = {True: canvas.series(0), False: canvas.series(1)}
_HERE: dict[str, Any] = {"color": canvas.INK, "linestyle": (0, (1, 2)), "linewidth": 1.1, "marker": "D"}


@record
class Sweep:
    """The model with every value put in but one parameter's."""

    model: Model
    parameter: Symbol
    threshold: Expr
    region: Region

    def numbers(self, column: Any) -> Any:
        return self.model.estimates([self.threshold], {self.parameter: column})[0, 0]

    def equilibria(self, column: Any, at: str) -> tuple[Any, Any]:
        """The infected totals, rising and then NaN, and whether each is stable; by equilibrium and point."""
        exprs = [Add(*self.model.infected), *self.model.jacobian()]
        found = self.model.estimates(exprs, {self.parameter: column}, at=at)
        sides = self.region.sides(spectra(np.moveaxis(found[:, 1:], 1, 2)))
        ranks = np.argsort(found[:, 0], axis=0)
        return np.take_along_axis(found[:, 0], ranks, 0), np.take_along_axis((sides >= 0).all(axis=2), ranks, 0)


@record
class Diagram:
    pieces: list[tuple[bool, Any, Any]]
    """Stretches of a branch: whether it is stable, its R₀ and its infected total."""
    here: float
    levels: list[float]
    """The infected totals of the endemic equilibria at the given values."""
    label: str
    parameter: Symbol
    total: str


def bifurcation(
    source: Source,
    scenario: str | None = None,
    *,
    parameter: Symbol | str | None = None,
    values: Values | None = None,
    model: str | None = None,
    claim: str | None = None,
) -> Picture:
    """The diagram through a scenario, some values or a refuted claim's witness. ``parameter`` is the one to vary."""
    own = subject(source, scenario, model=model, claim=claim, values=values)
    own.require_no_delay()
    own.require([*own.model.equations.values(), own.model.normalisation])
    order, point = next(iter(own.at_each_order().items()))
    try:
        varied = (
            _driver(own.model, point) if parameter is None else chosen("parameter", parameter, own.model.parameters)
        )
        if varied not in point:
            raise PictureError(f"the equations do not use {varied}")
        fixed = own.model.subs({symbol: value for symbol, value in point.items() if symbol != varied})
        sweep = Sweep(fixed, varied, fixed.reproduction_number(), Region.of(own.model, point))
        value, bounds = float(point[varied]), own.model.ranges[varied]
        column = _window(sweep, value, float(bounds.inf), float(bounds.sup))
        here = float(sweep.numbers([value])[0])
        pieces = [piece for at in ("disease-free", "endemic") for piece in _pieces(sweep, column, at)]
        top = max((totals.max() for _, _, totals in pieces), default=0)
        # At R₀ = 1, rounding can make an endemic point of the disease-free one.
        levels = [total for total in sweep.equilibria([value], "endemic")[0][:, 0].tolist() if total > 1e-7 * top]
    except SymbolicError as error:
        raise PictureError(f"the branches could not be derived: {error}") from None
    if not top:
        raise PictureError(f"no endemic equilibrium was found as {varied} varies")
    label = "witness" if claim else "given values"
    count = {0: "is no endemic equilibrium", 1: "is one endemic equilibrium"}.get(len(levels))
    caption = Message(
        "The equilibria as ",
        formula(varied),
        " varies, against R₀ = ρ(FV⁻¹). A dashed branch has an unstable eigenvalue"
        f"{'' if own.model.derivative == 'ordinary' else f' at {order}'}, and a solid one has none. At the {label}, ",
        typography.equation(varied, value),
        f", R₀ = {typography.number(here, 6)} and there {count or f'are {len(levels)} endemic equilibria'}.",
    )
    infected = own.model.infected
    fits = typography.length(Add(*infected)) <= 28
    total = " + ".join(map(typography.name, infected)) if fits else "sum of the infected states"
    drawing = partial(_draw, Diagram(pieces, here, levels, label, varied, total))
    return own.picture("bifurcation", "Bifurcation diagram", caption, drawing)


def _driver(model: Model, values: Mapping[Symbol, Expr]) -> Symbol:
    """The parameter that best moves R₀: if possible an unbounded one, which acts only through new infections."""
    found = indices(model, model.reproduction_number(), None, values)
    healthy = dict.fromkeys(model.infected, 0)
    parts = [*model.next_generation().V, *(rate.xreplace(healthy) for rate in model.equations.values())]
    others = symbols_in(parts)
    moving = [parameter for parameter, index in found.items() if abs(index) > 1e-6]
    if not moving:
        raise PictureError("R₀ depends on no parameter at these values")
    return min(moving, key=lambda p: (p in others, bool(model.ranges[p].sup.is_finite), -round(found[p], 6)))


def _window(sweep: Sweep, value: float, low: float, high: float) -> Any:
    """Values of the parameter that show the threshold, the given value and any fold, however near to R₀ = 1."""
    wide = (value or 1.0) * np.geomspace(1e-9, 1e9, 721)
    wide = np.unique(np.concatenate([wide, np.linspace(low, high, 201) if np.isfinite(high - low) else [], [value]]))
    wide = wide[(low < wide) & (wide < high)]
    gaps = sweep.numbers(wide) - 1
    crossings = np.flatnonzero(gaps[:-1] * gaps[1:] <= 0)
    if not len(crossings):
        raise PictureError(f"R₀ does not pass through 1 as {sweep.parameter} varies; pass another parameter")
    index = crossings[np.argmin(np.abs(wide[crossings] - value))]
    ends = wide[index : index + 2]
    for _ in range(6):
        fine = np.linspace(ends[0], ends[1], 65)
        gaps = sweep.numbers(fine) - 1
        ends = fine[np.argmax(gaps[:-1] * gaps[1:] <= 0) :][:2]
    critical, steps = ends[0], np.geomspace(1e-7, 1, 141)
    near = np.concatenate([wide, critical * (1 - steps), critical * (1 + steps)])
    near = np.unique(near[(low < near) & (near < high)])
    numbers, here = sweep.numbers(near), sweep.numbers([value])[0]
    below = numbers[np.isfinite(sweep.equilibria(near, "endemic")[0]).any(axis=0) & (numbers < 1 - 1e-7)]
    reach = 1.7 * max(1 - below.min(), abs(1 - here)) if len(below) else 1.0
    inside = near[(numbers >= 1 - reach) & (numbers <= max(1 + min(reach, 1), 1.2 * here - 0.2))]
    column = np.linspace(min(inside.min(), value), max(inside.max(), value), POINTS)
    return np.unique(np.concatenate([column, critical * (1 + np.array([-1e-8, 1e-8]))]))


def _pieces(sweep: Sweep, column: Any, at: str) -> Iterator[tuple[bool, Any, Any]]:
    numbers, (totals, stable) = sweep.numbers(column), sweep.equilibria(column, at)
    counts = np.isfinite(totals).sum(axis=0)
    for rank in range(len(totals)):
        keys = list(zip(counts, stable[rank], strict=True))
        for (count, steady), run in groupby(range(len(column)), key=keys.__getitem__):
            own = list(run)
            if rank < count:
                joined = own[-1] + 1 < len(column) and counts[own[-1] + 1] == count
                own += [own[-1] + 1] if joined else []
                yield bool(steady), numbers[own], totals[rank, own]
    for index in np.flatnonzero(np.abs(np.diff(counts)) == 2):  # a fold, where the two nearest branches meet
        index += counts[index + 1] > counts[index]
        rank = int(np.nanargmin(np.diff(totals[:, index])))
        yield bool(stable[rank : rank + 2, index].any()), numbers[[index, index]], totals[rank : rank + 2, index]


def _draw(diagram: Diagram, figure: Any) -> None:
    (axes,) = canvas.panels(figure, 1, 2.6, left=0.95)
    axes.axvline(1, color=canvas.GREY, linewidth=0.5)
    for stable, numbers, totals in diagram.pieces:
        axes.plot(numbers, totals, **_LINES[stable] | {"linewidth": 2})
    axes.axvline(diagram.here, **_HERE | {"marker": None})
    axes.plot([diagram.here] * (len(diagram.levels) + 1), [0, *diagram.levels], **_HERE | {"linestyle": "none"})
    axes.margins(x=0.02, y=0.06)
    axes.set(xlabel=f"$R_0$, as {typography.name(diagram.parameter)} varies", ylabel=diagram.total)
    canvas.plain_ticks(axes.xaxis, 6)
    canvas.plain_ticks(axes.yaxis, 5)
    canvas.legend(figure, {"stable": _LINES[True], "unstable": _LINES[False], diagram.label: _HERE})
