"""The content of a block of Markdown: words without their markup, formulas, and HTML's tables."""

from __future__ import annotations

import html
import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from urllib.parse import unquote

from verify.importers.document import Role
from verify.importers.readers.builder import Formula, Grid, Italic, Piece
from verify.importers.readers.characters import raised
from verify.importers.readers.masks import MASK, Kind, Span, computed
from verify.importers.readers.stretches import Stretch
from verify.importers.readers.tex.labels import Target
from verify.importers.readers.tex.quantities import COMPUTED
from verify.importers.readers.tex.tokens import Lexer, Token, split
from verify.importers.readers.tex.typesetter import Typesetter
from verify.provenance import Source

_TAGS = (
    "a|b|i|u|p|em|strong|span|div|br|hr|img|font|center|small|big|code|pre|ul|ol|li|h[1-6]|table|thead|tbody|tfoot|tr|td"
    "|th|caption|col|colgroup|figure|figcaption|details|summary|mark|ins|var|blockquote|section|sub|sup|iframe|video"
)
_TARGET = r"\((?:[^()\n]|\([^()\n]*\)){0,2000}+\)"
_MARKUP = re.compile(
    rf"(?=[{MASK}~<{{^!\[\]\\@:&*_])"  # how each of them starts, which is much quicker to look for
    rf"(?:(?P<masked>{MASK})"
    r"|(?P<struck>~~[^~]{1,2000}~~|<del>.{0,2000}?</del>|<s>.{0,2000}?</s>|\{--.{0,2000}?--\})"
    rf"|<(?P<script>su[bp])>(?P<lifted>(?:[^<{MASK}]|</?(?:i|em|b)>){{0,80}})</(?P=script)>"
    r"|(?<=[^\s~])~(?P<lowered>[\w,+-]{1,12})~|(?<=[^\s^\[])\^(?P<upper>[-−]?\w{1,6}|\\?\*)\^"
    rf"|<(?P<closing>/?)(?P<tag>(?i:{_TAGS}))(?P<attributes>\s+[\w-]+\s*=[^<>]{{0,2000}}|\s*/?)>"
    rf"|(?P<image>!\[)(?=[^\]]{{0,2000}}\]\()|(?P<link>\[)(?=[^\[\]]{{0,500}}\]\((?:\w+:|#|\.*/|[\w/-]+\.[a-z]{{2,4}}\b))|\]{_TARGET}"
    r"|\\(?P<command>eqref|ref)\{(?P<key>[^{}]*)\}|\\@ref\((?P<bookdown>[^()]*)\)|(?<!\w)@(?P<quarto>eq[-:][\w-]+)"
    r"|(?<!\S)\\(?:text(?:it|bf|rm)?|emph)\{(?P<words>[^{}\\]*)\}"
    r"|(?P<citation>\[-?@[^\]]{1,300}\]|\\cite[pt]?\{[^{}]*\})"
    r"|(?P<attribute>\{[#.][A-Za-z][^{}\n]{0,200}\}|\{-\}|^:{3,}.*|\[\^[^\]\s]{1,30}\]:?|<https?:[^<>\s]*>)"
    r"|(?P<entity>&#?\w{1,10};)|\\(?P<escaped>[!-/:-@\[\]^_`|~])|(?P<space>\\q?quad\b)|(?P<emphasis>\*+|_+)|\\$)",
    re.MULTILINE,
)
_ESCAPED = re.compile(r"\\text\w*\{[^{}]*\}|\\\\|\\([_*])|(&(?:lt|gt|amp);)")
_SPACED_OUT = re.compile(
    r"(?<![_^] )(?<![_^0-9])[0-9](?: (?:\. )?[0-9])+"
    r"|\\(?:operatorname\*?|mathrm|text) ?\{ ?[A-Za-z](?: [A-Za-z]){2,} ?\}"
)
_BROKEN = re.compile(r"[^\W\d_]{2,30}-$")
_LABEL = re.compile(r"\s*\{#(eq[-:][\w-]+)[^{}]*\}")
_BOOKDOWN = re.compile(r"\(\\#(eq:[\w-]+)\)")


class Inline:
    def __init__(self, typesetter: Typesetter, text: str, masked: str, spans: dict[int, Span], source: Source) -> None:
        self._typesetter, self._builder = typesetter, typesetter.builder
        self._text, self._masked, self._spans, self._source = text, masked, spans, source
        self._lines = [0, *(found.end() for found in re.finditer("\n", text))]
        self._places: dict[int, Source] = {}
        self._grid: Grid | None = None
        # What TeX reads has no marks of quotation, and bookdown's labels are LaTeX's, of the same length.
        self._latex = _BOOKDOWN.sub(lambda found: rf"\bdID{{{found[1][3:]}}}", text)
        self._quoted = re.sub(r"(?m)^[ \t]*>[ \t>]*", lambda found: " " * len(found[0]), self._latex)
        self._emphasis: set[int] = set()
        self._link = False

    @property
    def in_table(self) -> bool:
        return self._grid is not None

    def _place(self, at: int) -> Source:
        line = bisect_right(self._lines, at)
        if line not in self._places:
            self._places[line] = replace(self._source, lines=(line, line))
        return self._places[line]

    def _piece(self, start: int, end: int, text: str | None = None) -> Piece:
        return Piece(self._text[start:end] if text is None else text, self._place(start), start, end)

    def read(self, ranges: list[tuple[int, int]]) -> None:
        """Add these lines to the block that is open."""
        self._emphasis = _emphasis(self._masked, ranges[0][0], ranges[-1][1]) if ranges else set()
        for index, (at, end) in enumerate(ranges):
            last = index + 1 == len(ranges)
            ending = None if last else self._line_end(at, end, ranges[index + 1][0])
            end = ending.start if ending else end
            while at < end and (found := _MARKUP.search(self._masked, at, end)):
                piece = self._piece(at, found.start())
                italic = {at - 1, piece.end} <= self._emphasis or self._masked.endswith(("<i>", "<em>"), 0, at)
                self._builder.add(Italic(piece.text, piece.source, at, piece.end) if italic else piece)
                at = self._markup(found)
            if at < end:
                self._builder.add(self._piece(at, end))
            if ending:
                self._builder.add(ending)

    def _line_end(self, start: int, end: int, following: int) -> Piece:
        """A word broken over two lines is joined. It keeps its hyphen unless it stands elsewhere without one."""
        broken = _BROKEN.search(self._masked, max(start, end - 31), end)
        rest = re.match("[a-z]{2,}", self._masked[following : following + 30])
        if broken and rest:
            return self._piece(end - 1, end, "" if (broken[0][:-1] + rest[0]).lower() in self._words else "-")
        return self._piece(end, end + 1, "\n")

    @cached_property
    def _words(self) -> set[str]:
        return set(re.findall(r"\w+", self._masked.lower()))

    @cached_property
    def _is_spaced_out(self) -> bool:
        """Whether a converter has put a space between all the tokens of a formula, even the digits of a number."""
        return len(re.findall(r" [_^] ?\{ ?\S+ ?\}|[0-9] \. [0-9] [0-9]", self._text)) > 2

    def _markup(self, found: re.Match[str]) -> int:
        """Add what a mark stands for, and return where the text goes on."""
        start, end = found.span()
        text = ""
        if found["masked"]:
            return self._span(start, self._spans[start]) if start in self._spans else end
        if found["tag"]:
            self._tag(found["tag"].lower(), found["attributes"], opens=not found["closing"], at=start)
        elif key := found["key"] or found["bookdown"] or found["quarto"]:
            command = r"\cref" if found["quarto"] else r"\eqref" if key[:3] == "eq:" and not found["key"] else r"\ref"
            command = "\\" + found["command"] if found["command"] else command
            self._builder.add(self._typesetter.labels.later(self._piece(start, end), command, [key]))
        elif script := found["lifted"] or found["lowered"] or found["upper"]:
            script = html.unescape(re.sub(r"<[^<>]*>|\\|(?<=\w)[*_]|[*_](?=\w)", "", script))
            text = f"_{{{script}}}" if found["lowered"] or found["script"] == "sub" else raised(script)
        elif found["image"] or found["link"]:
            self._link = True
        elif found[0][0] == "]":
            # A bracket before a parenthesis is a product, unless a link was opened.
            if not self._link:
                self._builder.add(self._piece(start, start + 1))
                return start + 1
            self._link = False
        elif found["space"]:
            text = " "
        elif found["words"]:
            self._builder.add(self._piece(*found.span("words")))
        elif found["emphasis"]:
            text = "".join(self._masked[at] for at in range(start, end) if at not in self._emphasis)
        else:
            text = "[ref]" if found["citation"] else html.unescape(found["entity"] or "") or found["escaped"] or ""
        if text:
            self._builder.add(self._piece(start, end, text))
        return end

    def _span(self, start: int, span: Span) -> int:
        builder, typesetter = self._builder, self._typesetter
        low, high = span.inside
        if span.kind == Kind.COMPUTED:
            builder.add(Formula([self._piece(start, span.end, r"\text{[computed]}")], fault=COMPUTED))
        elif span.kind == Kind.ADDRESS:
            self._address(self._piece(start, span.end), self._text[low:high])
        elif span.kind == Kind.CODE:
            builder.add(self._piece(low, high))
        elif high > low:
            quoted = self._text[self._lines[bisect_right(self._lines, start) - 1] : low].lstrip().startswith(">")
            lexer = Lexer(self._quoted if quoted else self._latex, self._place(low), low, high)
            lexer.percentages = True
            passage = builder.current or builder.begin()
            before = len(passage.items)
            with typesetter.tex.only():
                typesetter.tex.open(lexer)
                if span.kind in (Kind.INLINE, Kind.DISPLAY):
                    typesetter.formula("", display=span.kind == Kind.DISPLAY, automatic=False)
                elif span.kind == Kind.LATEX:
                    typesetter.run()
                else:
                    while typesetter.tex.next():
                        pass
            self._amend(span, [item for item in passage.items[before:] if isinstance(item, Formula)])
        return span.end

    def _address(self, place: Piece, query: str) -> None:
        """A picture from a service that typesets the LaTeX in its address."""
        tex = self._typesetter.tex
        code = re.sub(
            r"\\(?:inline|dpi\{\d+\}|bg[_{]\w+\}?|fn_\w+)",
            "",
            unquote(query.replace("&space;", " ").replace("&plus;", "+")),
        )
        with tex.only(Token("", place.source, place.start, place.end).made(split(html.unescape(code)))):
            self._typesetter.formula("", display=False, automatic=False)

    def _amend(self, span: Span, formulas: list[Formula]) -> None:
        labels = self._typesetter.labels
        for formula in formulas:
            # Authors escape what Markdown or HTML would otherwise take out of their mathematics.
            _rewrite(formula, _ESCAPED, lambda found: found[1] or html.unescape(found[2] or found[0]))
            if self._is_spaced_out:
                _rewrite(formula, _SPACED_OUT, lambda found: found[0].replace(" ", ""))
        for formula in formulas if computed(self._text, *span.inside) else ():
            formula.fault = COMPUTED
        if formulas and (label := _LABEL.match(self._text, span.end)):
            number = labels.equation(self._typesetter.tex.last)
            formulas[0].number(number)
            labels.targets[label[1]] = Target("equation", number)

    def _tag(self, tag: str, attributes: str, *, opens: bool, at: int) -> None:
        builder, grid = self._builder, self._grid
        if tag == "table":
            self._grid = builder.table() if opens else None
            builder.end()
        elif grid and tag in ("td", "th") and opens:
            spans = (re.search(rf"{name}span\s*=\s*[\"']?([0-9]{{1,4}})", attributes) for name in ("col", "row"))
            builder.cell(grid, *(int(found[1]) if found else 1 for found in spans))
        elif grid and tag == "tr":
            grid.end_row()
        elif tag in ("caption", "figcaption") and opens:
            builder.begin(Role.CAPTION, group=grid.group if grid else builder.group())
        elif tag in ("sub", "sup"):
            builder.add(Piece("}" if not opens else "_{" if tag == "sub" else "^{", self._place(at)))
        elif not grid and re.fullmatch("h[1-6]", tag) and opens:
            builder.begin(Role.HEADING, level=int(tag[1]))
        elif not grid and re.fullmatch("h[1-6]|p|li|figcaption", tag):
            builder.end()
        elif tag in ("br", "p", "li", "div"):
            builder.add(Piece(" " if grid else "\n", self._place(at)))


def _rewrite(formula: Formula, pattern: re.Pattern[str], spelling: Callable[[re.Match[str]], str]) -> None:
    if not pattern.search(formula.text):
        return
    stretch, formula.pieces, at = Stretch(formula.pieces), [], 0
    for found in pattern.finditer(stretch.text):
        if (text := spelling(found)) != found[0]:
            old = stretch.pieces(*found.span())
            new = Piece(text, old[0].source, old[0].start, old[-1].end)
            formula.pieces += [*stretch.pieces(at, found.start()), new]
            at = found.end()
    formula.pieces += stretch.pieces(at)


def _emphasis(text: str, start: int, end: int) -> set[int]:
    """Where the stars and underscores stand that are markup. One within a word is a product, a star or a subscript."""
    marks: set[int] = set()
    waiting: dict[str, list[int]] = {"*": [], "_": []}
    for found in re.compile(r"\\.|\*+|_+").finditer(text, start, end):
        if found[0][0] == "\\":
            continue
        low, high = found.span()
        before, after = text[low - 1] if low > start else " ", text[high] if high < end else " "
        stack, run = waiting[found[0][0]], list(range(low, high))
        if (
            not before.isspace()
            and before not in "^{"
            and not (found[0][0] == "_" and (after.isalnum() or after == "{"))
        ):
            while stack and run:
                marks |= {stack.pop(), run.pop()}
        if (
            not after.isspace()
            and not before.isalnum()
            and before not in f"^}})]{MASK}"
            and (after != "{" or before != "}")
        ):
            stack += run
    return marks
