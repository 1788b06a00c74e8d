"""The flow diagram, drawn from the equations, with any faulty flow marked."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from sympy import Add, Expr, Symbol

from symbolic import Fault, Flow, Model, SymbolicError, factored
from symbolic._records import record
from verify.judge.messages import equated, term
from verify.message import Message, formula, joined
from verify.pictures import canvas, layout, typography
from verify.pictures.picture import Picture, PictureError
from verify.pictures.subjects import Source, subject
from verify.remarks import worded
from verify.results import Audit

LONGEST_LABEL = 16
MOST_STATES = 40
_BENDS = (0, 0.09, -0.09, 0.18, -0.18, 0.28, -0.28)
_BEARINGS = tuple(np.exp(1j * np.pi / 4 * np.array([6, 2, 4, 0, 7, 5, 1, 3])))
"""Where an arrow from or to the outside may point, from the likeliest: down, up, left, right, and the diagonals."""


@record
class Arrow:
    source: Symbol | None
    target: Symbol | None
    label: Expr
    marked: bool = False


def flow_diagram(source: Source, *, model: str | None = None) -> Picture:
    """The model as printed. Of an `Audit`, the flows that its errata change are marked too."""
    own = subject(source.paper if isinstance(source, Audit) else source, model=model)
    if len(own.model.states) > MOST_STATES:
        raise PictureError(f"a flow diagram of more than {MOST_STATES} states cannot be read")
    mended = source.mended.models[own.name or ""] if isinstance(source, Audit) and source.mended else None
    undefined = [Symbol(name) for name in own.paper.undefined] if own.paper else []
    try:
        faults = own.model.faults()
        found = arrows(own.model, faults, undefined, mended)
    except SymbolicError as error:
        raise PictureError(f"the flows could not be derived: {error}") from None
    found, key = _keyed(found, {symbol.name for symbol in (*own.model.ranges, *own.model.abbreviations)})
    marked = {state for fault in faults if fault.kind == "negative" for state in fault.states}
    caption = [
        "Drawn from the equations as printed. A label is the rate per unit of the state that its arrow leaves, or the"
        " whole rate of an inflow. Infected states are shaded."
    ]
    if key:
        caption.append(
            Message("Here ", joined("; ", (equated(formula(k), term(rate)) for rate, k in key.items())), ".")
        )
    if marked or any(arrow.marked for arrow in found):
        caption.append("What is dashed and marked “!” deserves a look.")
        caption += [worded(own.model, fault) for fault in faults]
        used = (s for s in undefined if any(rate.has(s) for rate in own.model.equations.values()))
        caption += [Message(formula(s), " is never defined.") for s in used]
        if mended and dict(mended.equations) != dict(own.model.equations):
            caption.append("The errata change these equations.")
    drawing = partial(_draw, tuple(own.model.states), tuple(own.model.infected), marked, found)
    return own.picture("flows", "Flow diagram", joined(" ", caption), drawing)


def arrows(model: Model, faults: Sequence[Fault], undefined: Sequence[Symbol], mended: Model | None) -> list[Arrow]:
    # A flow that does not balance would fall apart into a loss and a gain, so it is taken out and drawn whole.
    rest, broken = model, []
    for fault in faults:
        if fault.kind == "unbalanced" and len(fault.states) == 2:
            (source, target), (leaving, entering) = fault.states, fault.terms
            rest = rest.with_equation(source, rest.equations[source] + leaving)
            rest = rest.with_equation(target, rest.equations[target] - entering)
            broken.append(Flow(source, target, leaving))
    right = {(flow.source, flow.target): flow.rate for flow in mended.flows()} if mended else None

    def is_faulty(flow: Flow) -> bool:
        ends = (flow.source, flow.target)
        return (
            flow in broken
            or flow.rate.has(*undefined)
            or (right is not None and factored(right.get(ends, 0) - flow.rate) != 0)
            or any(fault.kind == "growth" and ends == (None, *fault.states) for fault in faults)
            or any(
                fault.kind == "unbalanced" and flow.source == fault.states[0] and flow.target in fault.states[1:]
                for fault in faults
                if len(fault.states) > 2
            )
        )

    def label(flow: Flow) -> Expr:
        return model.brief(Add(*(term / (flow.source or 1) for term in Add.make_args(flow.rate))))

    return [Arrow(flow.source, flow.target, label(flow), is_faulty(flow)) for flow in (*rest.flows(), *broken)]


def _keyed(found: Sequence[Arrow], taken: Collection[str]) -> tuple[list[Arrow], dict[Expr, Symbol]]:
    """The arrows with a short name in place of each long label, and what the names stand for."""
    long = dict.fromkeys(arrow.label for arrow in found if typography.length(arrow.label) > LONGEST_LABEL)
    free = (Symbol(f"f{k}") for k in range(1, len(taken) + len(long) + 1) if not {f"f{k}", f"f_{k}"} & set(taken))
    key = dict(zip(long, free, strict=False))
    return [replace(arrow, label=key.get(arrow.label, arrow.label)) for arrow in found], key


def _size(arrow: Arrow) -> complex:
    return complex(0.08 * (typography.length(arrow.label) + 2 * arrow.marked) + 0.04, 0.15)


def _routes(found: Sequence[Arrow], centres: dict[Symbol, complex], box: complex) -> list[tuple[Arrow, Any, complex]]:
    """Each arrow with its points and its label's centre. Those between states have first pick, and short ones first."""
    sheet, lines, routes = layout.Sheet(), [], []
    for centre in centres.values():
        sheet.add(layout.patch(centre, box))
    clear = box + 0.08 + 0.08j
    inner = [(centres[a.source], centres[a.target], a) for a in found if a.source and a.target]
    for start, end, arrow in sorted(inner, key=lambda edge: round(abs(edge[1] - edge[0]), 6)):
        shared = sum({start, end} == {one, other} for one, other, _ in inner) > 1
        options = [(layout.arc(start, end, bend, clear), abs(bend)) for bend in _BENDS[shared:]]
        line = min(options, key=lambda option: sheet.crowding(option[0][3:-3]) + 12 * option[1])[0]
        sheet.add(line)
        lines.append((arrow, line))
    for arrow, line in lines:
        size = _size(arrow)
        spots = [
            (layout.beside(line[k], side * (line[k + 1] - line[k - 1]), size), abs(share - 0.5))
            for share in (0.5, 0.38, 0.62, 0.26, 0.74)
            for k in [int(share * len(line))]
            for side in sorted((1j, -1j), key=lambda side: -(side * (line[-1] - line[0])).imag)
        ]
        spot = min(spots, key=lambda option: sheet.crowding(layout.patch(option[0], size), 0.1) + 2 * option[1])[0]
        sheet.add(layout.patch(spot, size))
        routes.append((arrow, line, spot))
    for arrow in (arrow for arrow in found if not (arrow.source and arrow.target)):
        centre, size, stubs = centres[arrow.source or arrow.target], _size(arrow), []
        for rank, bearing in enumerate(_BEARINGS if arrow.source else (*_BEARINGS[2:0:-1], *_BEARINGS[::-1])):
            line = layout.outside(centre + bearing * np.arange(0, 3, 0.02), [centre], clear)[:16]
            spot = layout.beside(line[-1], bearing, size)
            points = np.concatenate([line[4:], layout.patch(spot, size)])
            stubs.append((sheet.crowding(points, 0.2) + 0.05 * rank, rank, line, spot, points))
        *_, line, spot, points = min(stubs)
        sheet.add(points)
        routes.append((arrow, line if arrow.source else line[::-1], spot))
    return routes


def _draw(
    states: Sequence[Symbol], infected: Sequence[Symbol], marked: Collection[Symbol], found: list[Arrow], figure: Any
) -> None:
    from matplotlib.patches import FancyBboxPatch, Polygon

    inner = [arrow for arrow in found if arrow.source and arrow.target]
    cells = layout.grid(len(states), [(states.index(arrow.source), states.index(arrow.target)) for arrow in inner])
    box = complex(max(0.5, 0.16 + 0.11 * max(typography.length(s) + 2 * (s in marked) for s in states)), 0.38)
    step = max(box.real + 0.85, *(_size(arrow).real + 0.3 + box.real * (arrow in inner) for arrow in found), 0)
    centres = dict(zip(states, (cells.real * step + 1.25j * cells.imag).tolist(), strict=True))
    routes = _routes(found, centres, box)
    parts = [layout.patch(centre, box) for centre in centres.values()]
    points = np.concatenate(parts + [p for a, line, spot in routes for p in (line, layout.patch(spot, _size(a)))])
    across, up = ((side.min() - 0.15, side.max() + 0.15) for side in (points.real, points.imag))
    figure.set_size_inches(across[1] - across[0], up[1] - up[0])
    axes = figure.add_axes((0, 0, 1, 1), xlim=across, ylim=up)
    axes.set_axis_off()

    def pen(faulty: bool) -> dict[str, Any]:
        return {"linewidth": 2, "linestyle": (0, (2.5, 1.2))} if faulty else {"linewidth": 1}

    def write(text: str, at: complex, faulty: bool, size: int) -> None:
        axes.text(at.real, at.imag, "! " * faulty + text, ha="center", va="center", fontsize=size)

    for state, centre in centres.items():
        corner, faulty = centre - box / 2, state in marked
        colours: dict[str, Any] = {
            "ec": canvas.ORANGE if faulty else canvas.INK,
            "fc": (canvas.BLUE, 0.25 * (state in infected)),
        }
        style: dict[str, Any] = colours | pen(faulty) | {"boxstyle": "round,pad=0,rounding_size=0.07"}
        axes.add_artist(FancyBboxPatch((corner.real, corner.imag), box.real, box.imag, **style))
        write(typography.name(state), centre, faulty, 13)
    for arrow, line, spot in routes:
        colour, tip = canvas.ORANGE if arrow.marked else canvas.INK, line[-1]
        back = (line[-4] - tip) / abs(line[-4] - tip) * (0.13 if arrow.marked else 0.1)
        shaft, head = line[np.abs(line - tip) > 0.05], tip + back * np.array([0, 1 + 0.36j, 1 - 0.36j])
        axes.plot(shaft.real, shaft.imag, color=colour, **pen(arrow.marked))
        axes.add_artist(Polygon(np.column_stack([head.real, head.imag]), color=colour, linewidth=0))
        write(typography.formula(arrow.label), spot, arrow.marked, 10)
