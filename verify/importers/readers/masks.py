"""Finds the mathematics, the raw LaTeX and the code in Markdown, and masks them."""

from __future__ import annotations

import re
from enum import Enum, auto

from symbolic._records import record
from verify.importers.readers.tex.packages import DISPLAYS, FLOATS, TABULARS

MASK = "\ue002"


class Kind(Enum):
    HIDDEN = auto()
    INLINE = auto()
    DISPLAY = auto()
    LATEX = auto()
    ADDRESS = auto()
    CODE = auto()
    COMPUTED = auto()


@record
class Span:
    kind: Kind
    end: int
    inside: tuple[int, int] = (0, 0)


_INNER = r"aligned|cases|split|gathered|array|[pbv]?matrix"
_RAW = (
    "|".join(map(re.escape, (*DISPLAYS, *TABULARS, *FLOATS)))
    + "|subequations|theorem|lemma|proposition|proof|tikzpicture"
)
_SERVICE = r"https?://(?:latex\.codecogs\.com/[\w.]+\?|render\.githubusercontent\.com/render/math\?math=)"
_OPENING = re.compile(
    r"(?P<fence>^[ \t>]*(?P<ticks>`{3,}+|~{3,}+)[ \t]*\{?[.=]?(?P<language>[\w-]*)[^`\n]*$)"
    rf"|<img [^<>]{{0,200}}?src=\"{_SERVICE}(?P<source>[^\"\n]*)\"[^<>]{{0,2000}}>"
    rf"|!\[[^\]\n]{{0,2000}}\]\({_SERVICE}(?P<target>(?:[^()\s]|\([^()\s]*\))*+)\)"
    r"|(?P<comment><!--|<::(?!>)|<script\b|<style\b)"
    r"|(?P<wrapper>:\s?(?:figure|equation|formula)::>|<?::>|\\documentclass\[[^\]\n]*\]\{minimal\}[^$]{0,1500}?\\begin\{document\}|\\end\{document\})"
    r"|(?P<definition>\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|def|usepackage)(?![A-Za-z]))"
    rf"|\\begin\{{(?:(?P<raw>{_RAW})|(?P<inner>{_INNER}))\}}"
    r"|(?P<mark>\$\$|\$`|\$|\\\\?[\[(]|<math\b[^<>]*>)|(?P<code>`++)|\\.",
    re.MULTILINE,
)
_FRONT = re.compile(r"---[ \t]*\n(?=[\w-]+:|#)(?:.*\n){1,200}?(?:---|\.\.\.)[ \t]*(?=\n|\Z)")
_ABSTRACT = re.compile(r"(?m)^abstract:[ \t]*(?:[|>][-+]?)?(.*(?:\n(?:[ \t].*)?$)*)")
_INLINE = re.compile(r"(?:[^$\\\n]|\\.|\\\n|\n(?![ \t>]*\n)){1,5000}+(?=\$)")
_TEXT_WITHIN = re.compile(r"(?:\\(?:text|mbox)\{[^{}\n]*\}|[^$\\\n]|\\.){1,5000}+(?=\$)")
_CLOSING = {"<!--": "-->", "<::": "::>", "<script": "</script>", "<style": "</style>", "$`": "`$", "$$": "$$"}
_CLOSING |= {r"\[": r"\]", r"\(": r"\)", r"\\[": r"\\]", r"\\(": r"\\)"}
_DEFINITION = re.compile(r"\*?(?:\s*\\[A-Za-z]+)?(?:#[0-9])*")
_BRACES = re.compile(r"\\.|[{}]")
_COMPUTED = re.compile(r"`(?:r|\{(?:r|python|julia)\}|python) [^`]*`")
_SHOWN = ("", "text", "txt", "plain", "theorem", "lemma", "proposition", "corollary", "proof", "definition")
_WORDS = re.compile(r"(?<![\\\w{])[a-z]{3,} [a-z]{2,} [a-z]{2,}")


def mask(text: str) -> tuple[str, dict[int, Span]]:
    """The text with each span as a run of `MASK`, and the spans by their starts."""
    scanner = _Scanner(text)
    parts, at = [], 0
    for start, span in scanner.scan().items():
        parts += [text[at:start].replace(MASK, "\ufffd"), MASK * (span.end - start)]
        at = span.end
    return "".join(parts) + text[at:].replace(MASK, "\ufffd"), scanner.spans


class _Scanner:
    def __init__(self, text: str) -> None:
        self.spans: dict[int, Span] = {}
        self._text = text
        self._absent: set[str] = set()
        self._shown = False
        """Whether a fence is open whose content is read as text."""

    def scan(self) -> dict[int, Span]:
        at = 0
        if front := _FRONT.match(self._text):
            # Of the metadata, only the abstract is text. The rest may define macros.
            if abstract := _ABSTRACT.search(self._text, 0, front.end()):
                self.spans[0] = Span(Kind.HIDDEN, abstract.start(1), (0, abstract.start()))
                self._scan(*abstract.span(1))
                at = abstract.end() + 1
            self.spans[at] = Span(Kind.HIDDEN, front.end(), (at, front.end()))
        self._scan(front.end() if front else 0, len(self._text))
        return self.spans

    def _scan(self, at: int, end: int) -> None:
        while found := _OPENING.search(self._text, at, end):
            span = self._span(found)
            if span and span.end <= end:
                self.spans[found.start()] = span
            at = span.end if span else found.end()

    def _find(self, closing: str, at: int) -> int:
        end = -1 if closing in self._absent else self._text.find(closing, at)
        if end < 0:
            self._absent.add(closing)
        return end

    def _span(self, found: re.Match[str]) -> Span | None:
        start, at = found.span()
        if found["fence"]:
            return self._fence(found)
        if found.lastgroup in ("source", "target"):
            return Span(Kind.ADDRESS, at, found.span(found.lastgroup))
        if found["wrapper"]:
            return Span(Kind.HIDDEN, at)
        if found["definition"]:
            end = self._definition(at)
            return Span(Kind.HIDDEN, end, (start, end))
        if found["comment"]:
            end = self._find(_CLOSING[found[0]], at)
            described = self._text[at : max(end, at)] if found[0] == "<::" else ""
            if "<::" in described or "<a id=" in described or _is_equation(described):
                return Span(Kind.HIDDEN, at)  # a stray mark must not hide the text up to the next picture
            return Span(Kind.HIDDEN, end + len(_CLOSING[found[0]])) if end >= 0 else None
        if name := found["raw"] or found["inner"]:
            if (end := self._find(closing := rf"\end{{{name}}}", at)) < 0:
                return None
            return Span(Kind.LATEX if found["raw"] else Kind.DISPLAY, end + len(closing), (start, end + len(closing)))
        if found["code"]:
            end = self._text.find(found[0], at, at + 2000)
            if end < 0 or "\n\n" in self._text[at:end]:
                return None
            kind = Kind.COMPUTED if _COMPUTED.match(self._text, start) else Kind.CODE
            return Span(kind, end + len(found[0]), (at, end))
        return self._mathematics(found[0], at) if found["mark"] else None

    def _fence(self, found: re.Match[str]) -> Span:
        language, at = found["language"].lower(), found.end()
        if self._shown or (language in _SHOWN and not self._is_code(found)):
            self._shown = not self._shown
            return Span(Kind.HIDDEN, at)
        closing = re.compile(rf"(?m)^[ \t>]*{found['ticks']}+[ \t]*$|\Z").search(self._text, at)
        assert closing
        inside = at, closing.start()
        if language in ("latex", "tex") and re.search(
            r"\$|\\\[|\\begin\{(?!aligned|cases)", self._text[slice(*inside)]
        ):
            return Span(Kind.LATEX, closing.end(), inside)
        if language in ("math", "latex", "tex", "katex"):
            return Span(Kind.DISPLAY, closing.end(), inside)
        return Span(Kind.HIDDEN, closing.end())

    def _is_code(self, found: re.Match[str]) -> bool:
        """A fence with no language holds a program, or equations typed as text."""
        content = self._text[found.end() : found.end() + 5000].partition(found["ticks"])[0]
        return bool(re.search(r"(?m)<-|\w\.\w+\(|;$|^\s*(?:def|import|function|return|for|library|\$|#)[ (]", content))

    def _definition(self, at: int) -> int:
        text = self._text
        at = found.end() if (found := _DEFINITION.match(text, at)) else at
        while text[at : at + 1] in ("{", "["):
            depth, end = 0, text.find("]", at, at + 200) + 1
            for brace in _BRACES.finditer(text, at, at + 5000) if text[at] == "{" else ():
                depth, end = depth + (brace[0] == "{") - (brace[0] == "}"), brace.end()
                if not depth:
                    break
            if depth or end <= at:
                break
            at = end
        return at

    def _mathematics(self, mark: str, at: int) -> Span | None:
        text = self._text
        if mark == "$`" and _COMPUTED.match(text, at - 1):
            mark, at = "$", at - 1
        if mark == "$":
            found = _TEXT_WITHIN.match(text, at) or _INLINE.match(text, at)
            if not found or _is_money(found[0], text[found.end() + 1 : found.end() + 2]):
                return None
            return Span(Kind.INLINE, found.end() + 1, found.span())
        closing = _CLOSING.get(mark, "</math>")
        if (end := self._find(closing, at)) < 0:
            return None
        inside = text[at:end]
        if "\n\n" in inside and (_WORDS.search(re.sub(r"\\(?:text\w*|mbox)\{[^{}]*\}", "", inside)) or "\n#" in inside):
            return None
        # Converters escape the brackets of a citation, and of a remark.
        if mark[-1] == "[" and not re.search(r"[=<>\\^_+/]", inside):
            return None
        display = mark[-1] == "[" or "block" in mark or (mark == "$$" and not self._wrapped(at - 2, end + 2))
        return Span(Kind.DISPLAY if display else Kind.INLINE, end + len(closing), (at, end))

    def _wrapped(self, start: int, end: int) -> bool:
        """PubMed Central puts every formula between double dollars, as kramdown does, even within a sentence."""
        text = self._text
        before = text[max(start - 2000, 0) : start].rpartition("\n")[2].partition(r"\documentclass")[0]
        return bool(before.strip(" \t>-*")) and not re.search(r"=|\\begin|\\tag", text[start:end])


def _is_equation(described: str) -> bool:
    """Whether what a converter gives as the description of a picture is a formula that it took for one."""
    return "=" in described and not _WORDS.search(described) and ":" not in described.rpartition(":")[0]


def _is_money(inside: str, after: str) -> bool:
    spaced = inside[0].isspace() or inside[-1].isspace()
    if inside[0].isdigit() and (after.isdigit() or (spaced and not re.search(r"[=<>^_]|\\[A-Za-z]", inside))):
        return True
    return spaced and "\\" not in inside and bool(_WORDS.search(inside))


def computed(text: str, start: int, end: int) -> bool:
    return bool(_COMPUTED.search(text, start, end))
