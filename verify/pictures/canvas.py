"""The pictures' common style, and their way out of Matplotlib."""

from __future__ import annotations

import io
import math
from collections.abc import Callable
from typing import Any

import numpy as np

Drawing = Callable[[Any], None]
"""Draws on a Matplotlib figure, and sets its size. It must pickle."""

WIDTH = 6.0
INK = "#010101"
"""Stands for the colour of the surrounding text."""
BLUE, ORANGE, GREEN, PURPLE, GREY = "#2f7fd6", "#d4621a", "#199470", "#a465c9", "#858585"
"""Each has a contrast of at least 3 to 1 with both white and near-black."""
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE)
_DASHES = ("solid", (0, (4, 1.6)), (0, (5, 1.4, 1, 1.4)), (0, (2, 1)), (0, (6, 1.2, 1, 1.2, 1, 1.2)))

_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "svg.fonttype": "none",
    "svg.hashsalt": "epierrata",
    "pdf.fonttype": 42,
    "axes.facecolor": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handlelength": 2.4,
    "legend.columnspacing": 1.3,
    "lines.linewidth": 1.7,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), GREY),
}
_UNDATED = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}, "png": {}}


def rendered(drawing: Drawing, kind: str) -> bytes:
    """The file's bytes. The user's own Matplotlib settings neither count nor change."""
    import matplotlib
    from matplotlib.figure import Figure

    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | _STYLE):
        figure, file = Figure(), io.BytesIO()
        drawing(figure)
        figure.savefig(file, format=kind, dpi=200, transparent=kind == "svg", metadata=_UNDATED[kind])
    return file.getvalue()


def series(index: int) -> dict[str, Any]:
    """A line's style. Lines differ in their dashes as well as their colour."""
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def panels(figure: Any, count: int, height: float, *, left: float = 0.75, gap: float = 0.42) -> list[Any]:
    """Axes in up to two columns, below room for a legend. Lengths are in inches; a layout engine would be slow."""
    columns = min(count, 2)
    rows, top, bottom = math.ceil(count / columns), 0.62, 0.52
    width, whole = (WIDTH - 0.15) / columns - left, top + bottom + rows * height + (rows - 1) * gap
    figure.set_size_inches(WIDTH, whole)
    corners = (
        (left + (k % columns) * (width + left), whole - top - height - (k // columns) * (height + gap))
        for k in range(count)
    )
    return [figure.add_axes((x / WIDTH, y / whole, width / WIDTH, height / whole)) for x, y in corners]


def legend(figure: Any, entries: dict[str, dict[str, Any]]) -> None:
    """A row of labels, each with its line's style, across the top."""
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], **style) for style in entries.values()]
    figure.legend(handles, list(entries), loc="upper center", ncols=min(len(entries), 5), borderaxespad=0.1)


def plain_ticks(axis: Any, count: int = 4) -> None:
    """Few ticks, each written in full, with no common offset or factor to overlook."""
    from matplotlib.ticker import MaxNLocator

    low, high = axis.get_view_interval()
    steps = MaxNLocator(count, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3).tick_values(low, high)
    ticks = [tick if abs(tick) > 1e-9 * (high - low) else 0 for tick in steps if low <= tick <= high]
    plain = 1e-3 <= max(map(abs, ticks)) < 1e5
    labels = [(f"{tick:.9g}" if plain else _scientific(tick)).replace("-", "−") for tick in ticks]
    room = axis.axes.get_position().width * axis.figure.get_figwidth() * (steps[1] - steps[0]) / (high - low)
    if axis.axis_name == "x" and 0.085 * max(map(len, labels)) > room:
        labels = [label if k % 2 == np.abs(ticks).argmin() % 2 else "" for k, label in enumerate(labels)]
    axis.set_ticks(ticks, labels)


def _scientific(value: float) -> str:
    digits, exponent = f"{value:.8e}".split("e")
    return f"{float(digits):.9g}e{int(exponent)}" if value else "0"
