"""Cuts the LaTeX of an author's formula into rows and pieces, each of which can be typeset and marked alone."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import pairwise

from symbolic._records import record

Span = tuple[int, int]

_TOKEN = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}|\\\\\*?(?:\[[^][]{0,12}\])?|\\[A-Za-z]+|\\.|.", re.DOTALL)
_LAYOUT = re.compile(
    r"(?:\\left\s*(?P<brace>\\\{|\\lbrace|\.)\s*)?\\begin\s*\{(?:(?:array|alignedat)\}\s*(?:\[\w\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|(?:aligned|split|gathered|[dr]?cases|matrix)\*?\})"
)
_CLOSING_BRACE = re.compile(r"\s*\\right\s*(?:\.|\\\}|\\rbrace)")
_BREAKS = frozenset(["=", "+", "-", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\quad", r"\qquad"])
_LONGEST_PIECE = 50


@record
class Row:
    span: Span
    left: list[Span]
    """What stands before the first ``&``, where there is one."""
    right: list[Span]


def _tokens(latex: str, start: int, end: int) -> Iterator[tuple[re.Match[str], int]]:
    """Each with the depth of groups before it."""
    depth = 0
    for token in _TOKEN.finditer(latex, start, end):
        yield token, depth
        word = token[0]
        depth += word in ("{", r"\left") or word.startswith(r"\begin")
        depth = max(depth - (word in ("}", r"\right") or word.startswith(r"\end")), 0)


def without_layout(latex: str, starts: Collection[int]) -> str:
    """With spaces for each environment that only arranges rows. ``starts`` are those of the statements."""
    for found in _LAYOUT.finditer(latex):
        inner = latex.index(r"\begin", found.start())
        ends = (own for own, depth in _tokens(latex, inner, len(latex)) if depth == 1 and own[0].startswith(r"\end"))
        if (last := next(ends, None)) is None:
            continue
        brace = _CLOSING_BRACE.match(latex, last.end()) if found["brace"] else None
        end = brace.end() if brace else last.end()
        alone = not (latex[: found.start()] + latex[end:]).strip(" \n.,;{}&")
        bracketed = bool(found["brace"]) != bool(brace) or re.search(r"\\left\s*\S\s*$", latex[: found.start()])
        if not bracketed and (alone or any(found.end() <= start < last.start() for start in starts)):
            for first, after in (found.span(), (last.start(), end)):
                latex = latex[:first] + " " * (after - first) + latex[after:]
    # Braces around the whole would hide its rows.
    while (whole := re.fullmatch(r"(\s*)\{(.*)\}([\s.,;]*)", latex, re.DOTALL)) and all(
        depth for _, depth in list(_tokens(latex, whole.end(1), whole.start(3)))[1:]
    ):
        latex = f"{whole[1]} {whole[2]} {whole[3]}"
    return latex


def rows(latex: str, cuts: Collection[int]) -> Iterator[Row]:
    """``cuts`` are where statements start and end."""
    breaks = [own for own, depth in _tokens(latex, 0, len(latex)) if not depth and own[0].startswith("\\\\")]
    edges = [0, *(edge for own in breaks for edge in own.span()), len(latex)]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        tabs = [own.start() for own, depth in _tokens(latex, start, end) if not depth and own[0] == "&"]
        cells = [pieces(latex, first + 1, last, cuts) for first, last in pairwise([start - 1, *tabs, end])]
        if any(cells):
            left, *others = cells if tabs else [[], *cells]
            yield Row((start, end), left, [piece for cell in others for piece in cell])


def pieces(latex: str, start: int, end: int, cuts: Collection[int]) -> list[Span]:
    """Cut at the statements' ends, and in a long formula also before operators, where a line may then break."""
    edges, before = [start], ""
    for token, depth in _tokens(latex, start, end):
        long = token[0] in _BREAKS and token.start() - edges[-1] > _LONGEST_PIECE and before not in _BREAKS
        if not depth and before not in ("^", "_", r"\right") and (long or token.start() in cuts):
            edges.append(token.start())
        before = token[0].strip() or before
    if len(edges) > 1 and not latex[edges[-1] : end].strip(" .,;"):
        edges.pop()  # a stop must not get a line to itself
    return [(first, last) for first, last in pairwise([*edges, end]) if latex[first:last].strip()]
