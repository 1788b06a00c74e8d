"""How models and results show themselves: typeset in Jupyter, and as aligned text in IPython."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from html import escape
from typing import Any

import sympy
from sympy import Expr, Symbol

Row = tuple[Any, str, Any]
"""A left side, a sign and a right side; or words, with an empty sign. A side may be a (text, LaTeX) pair."""

MOST_SHOWN = 4_000
"""Characters in one formula. A browser takes minutes to typeset a much longer one, and no one reads it."""
_TOO_LONG = ("(too long to show)", r"\text{(too long to show)}")
_MARKS = {"caputo": "", "caputo-fabrizio": "CF", "atangana-baleanu": "ABC"}


def _text(side: Any) -> str:
    if isinstance(side, sympy.MatrixBase):
        cells = [list(map(_text, row)) for row in side.tolist()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(f"[{', '.join(map(str.rjust, row, widths))}]" for row in cells)
    text = side[0] if isinstance(side, tuple) else str(side)
    return text if len(text) <= MOST_SHOWN else _TOO_LONG[0]


def _latex(side: Any) -> str:
    if isinstance(side, tuple):
        return side[1]
    return sympy.latex(side) if len(str(side)) <= MOST_SHOWN else _TOO_LONG[1]


def _words(text: str) -> tuple[str, str]:
    return text, rf"\text{{{text}}}"


class _Pretty:
    __slots__ = ()

    def __init_subclass__(cls) -> None:
        # IPython prefers a class's own __repr__ to an inherited _repr_pretty_.
        cls._repr_pretty_ = cls._repr_pretty_  # type: ignore[attr-defined]


class Shown(_Pretty):
    """Displays its `_rows`."""

    __slots__ = ()

    def _rows(self) -> Iterable[Row]:
        raise NotImplementedError

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        rows = [(_text(left), sign, _text(right)) for left, sign, right in self._rows()]
        width = max((len(left) for left, sign, _ in rows if sign), default=0)
        lines = (
            f"{left:>{width}} {sign} " + right.replace("\n", "\n" + " " * (width + 3)) if sign else f"{left} {right}"
            for left, sign, right in rows
        )
        printer.text("\n".join(line.strip() if line.endswith(" ") else line for line in lines))

    def _repr_latex_(self) -> str:
        lines = (
            f"{_latex(left)} &{sign} {_latex(right)}" if sign else rf"&{_latex(left)}\ {_latex(right)}"
            for left, sign, right in self._rows()
        )
        return r"$\displaystyle \begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}$"


def _briefly(result: Any) -> Callable[[Expr], Expr]:
    """Puts expressions in the abbreviations of the model that a result came from."""
    return result._model.brief if result._model else lambda expr: expr


def _sentence(text: str, symbols: Iterable[Symbol] = ()) -> Row:
    symbols = list(symbols)
    return _words(text), "", (", ".join(map(str, symbols)), ", ".join(map(sympy.latex, symbols)))


class ShownModel(Shown):
    def _rows(self: Any) -> Iterator[Row]:
        for state, rate in self.equations.items():
            order, name = self.orders[state], sympy.latex(state)
            if self.derivative == "ordinary":
                left = (f"d{state}/dt", rf"\frac{{d {name}}}{{d t}}")
            else:
                mark = _MARKS[self.derivative]
                before = rf"{{}}^{{\mathrm{{{mark}}}}}" if mark else ""
                power = order if order.is_Symbol else f"({order})"
                left = (f"{mark} D^{power} {state}".strip(), rf"{before}D^{{{sympy.latex(order)}}} {name}")
            yield left, "=", self._as_written(rate)
        yield _sentence("infected:", self.infected)

    def _as_written(self: Any, rate: Expr) -> Expr:
        """Term by term, since a reader looks for the flows."""
        return sympy.Add(*map(self.brief, sympy.Add.make_args(rate)))


class ShownEquilibrium(Shown):
    def _rows(self: Any) -> Iterator[Row]:
        brief, unknowns = _briefly(self), (*self.polynomials, *self.free)
        yield from ((state, "=", brief(value)) for state, value in self.items() if state not in unknowns)
        yield from ((force, "=", brief(meaning)) for force, meaning in self.forces.items())
        for unknown, polynomial in self.polynomials.items():
            terms = (term.as_independent(unknown, as_Add=False) for term in sympy.Add.make_args(polynomial))
            yield _sentence("for each root", [unknown])
            yield sympy.S.Zero, "=", sympy.Add(*(brief(coefficient) * power for coefficient, power in terms))
        if self.free:
            yield _sentence("for any", self.free)


class Equilibria(Shown, tuple):
    """A tuple of equilibria."""

    __slots__ = ()

    def _rows(self) -> Iterator[Row]:
        if not self:
            yield _sentence("no equilibrium")
        for index, point in enumerate(self, 1):
            if len(self) > 1:
                yield _sentence(f"equilibrium {index} of {len(self)}:")
            yield from point._rows()


def in_terms_of(model: Any, points: Iterable[Any]) -> Equilibria:
    return Equilibria(replace(point, _model=model) for point in points)


class ShownNextGeneration(Shown):
    def _rows(self: Any) -> Iterator[Row]:
        yield _sentence("in the order", self.states)
        for name, matrix in ((("F", "F"), self.F), (("V", "V"), self.V), (("K", "K = F V^{-1}"), self.K)):
            yield name, "=", matrix.applyfunc(_briefly(self))


class ShownDecision(_Pretty):
    def _summary(self: Any) -> tuple[str, list[tuple[str, str]]]:
        """A refutation's witness is worth showing; a proof's only shows that its hypotheses can be met."""
        values = [(str(symbol), _text(value)) for symbol, value in self.witness.items()] if self.refuted else []
        return f": {self.reason}" if self.reason else "", values

    def _repr_pretty_(self: Any, printer: Any, cycle: bool) -> None:
        reason, values = self._summary()
        witness = "\nwitness: " + ", ".join(map(" = ".join, values)) if values else ""
        printer.text(f"{self.outcome.value}{reason}{witness}")

    def _repr_html_(self: Any) -> str:
        reason, values = self._summary()
        table = ""
        if values:
            names, numbers = (
                "".join(f"<{tag}>{escape(pair[k])}</{tag}>" for pair in values) for k, tag in enumerate(("th", "td"))
            )
            table = f"<table><caption>Witness</caption><tr>{names}</tr><tr>{numbers}</tr></table>"
        text = f"<p><b>{self.outcome.value}</b>{escape(reason)}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{text}{table}</div>'
