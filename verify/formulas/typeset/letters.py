"""One letter with everything that hangs on it: its font, accents, subscript, stars and primes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from symbolic._records import record
from verify.errors import FormulaError
from verify.formulas.typeset import symbols
from verify.formulas.typeset.glyphs import Glyph

_MARKS = {"*": ("star",), "star": ("star",), "**": ("star", "star"), "'": ("prime",), "dagger": ("dagger",)}


@record
class Letter:
    base: str
    column: int
    glued: bool = False
    font: str = ""
    subscript: str = ""
    bare_subscript: bool = False
    """The subscript has no braces, so outside TeX it may run on into the next letter."""
    marks: tuple[str, ...] = ()
    exponent: tuple[Glyph, ...] = ()
    """A power written before the subscript or beside a star, as in ``S^{*2}``."""

    @property
    def spelling(self) -> str:
        return "_".join(filter(None, (self.base, self.subscript, *self.marks)))

    @property
    def is_open(self) -> bool:
        """Whether a letter glued to it could belong to the same name."""
        return not (self.marks or self.exponent or self.font) and (self.bare_subscript or not self.subscript)


def read_letter(glyphs: Sequence[Glyph], at: int) -> tuple[Letter, int] | None:
    """The letter that starts at ``at`` and the place after it, or None if none starts there."""
    found = _core(glyphs, at)
    return _scripts(*found, glyphs) if found else None


def label(glyphs: Sequence[Glyph]) -> str | None:
    """A subscript's ASCII spelling, or None if it is a formula such as ``n+1``."""
    parts: list[str] = []
    for glyph in glyphs:
        if glyph.kind == "group":
            inner = label(glyph.inside)
            if inner is None:
                return None
            parts.append(inner)
        elif glyph.kind in ("letter", "digit"):
            apart = parts and not glyph.glued and (len(glyph.text) > 1 or parts[-1] in symbols.GREEK)
            parts.append("_" * bool(apart) + glyph.text)
        elif glyph.is_sign("_", ","):
            parts.append("_")
        elif glyph.is_sign("*", "star"):
            parts.append("_star")
        elif glyph.is_sign("infty"):
            parts.append("inf")
        elif glyph.kind == "command" and glyph.text in ("max", "min"):
            parts.append(glyph.text)
        elif not (glyph.is_sign("^") or (glyph.kind == "command" and glyph.text in symbols.FONTS)):
            return None
    return "_".join(filter(None, "".join(parts).split("_"))) or None


def _core(glyphs: Sequence[Glyph], at: int) -> tuple[Letter, int] | None:
    if at >= len(glyphs):
        return None
    glyph = glyphs[at]
    if glyph.kind == "letter":
        return Letter(glyph.text, glyph.column, glyph.glued, glyph.font), at + 1
    if glyph.kind == "group":
        inner = _whole(glyph.inside)
        return (replace(inner, glued=False), at + 1) if inner and not inner.exponent else None
    if glyph.kind != "command" or at + 1 == len(glyphs):
        return None
    argument = glyphs[at + 1]
    inside = argument.inside if argument.kind == "group" else (argument,)
    if glyph.text in symbols.ACCENTS:
        end = at + 2
        if argument.kind == "command" and argument.text in symbols.FONTS:
            inside, end = tuple(glyphs[at + 1 : at + 3]), at + 3
        inner = _whole(inside) or _word(inside)
        if inner is None:
            raise FormulaError(f"\\{glyph.text} stands over more than one name", "put it over one", glyph.column)
        return replace(inner, glued=False, marks=(symbols.ACCENTS[glyph.text], *inner.marks)), end
    if glyph.text in symbols.FONTS:
        font, end = symbols.FONTS[glyph.text], at + 2
        if glyph.text in symbols.FONT_SWITCHES and _word(glyphs[at + 1 :]):
            inside, end = tuple(glyphs[at + 1 :]), len(glyphs)
        inner = _whole(inside) or (_word(inside) if font == symbols.UPRIGHT else None)
        if inner:
            return replace(inner, column=glyph.column, glued=False, font=font), end
    return None


def _whole(glyphs: Sequence[Glyph]) -> Letter | None:
    found = read_letter(glyphs, 0)
    return replace(found[0], bare_subscript=False) if found and found[1] == len(glyphs) else None


def _word(glyphs: Sequence[Glyph]) -> Letter | None:
    """Several letters set as one name, as in ``\\mathrm{CFR}``."""
    if not glyphs or glyphs[0].kind != "letter":
        return None
    if any(
        not (g.is_sign("_") or (g.kind in ("letter", "digit") and g.glued and len(g.text) == 1)) for g in glyphs[1:]
    ):
        return None
    return Letter("".join(glyph.text for glyph in glyphs), glyphs[0].column)


def _scripts(letter: Letter, at: int, glyphs: Sequence[Glyph]) -> tuple[Letter, int]:
    while at < len(glyphs):
        glyph = glyphs[at]
        if glyph.kind == "accent":
            letter, at = replace(letter, marks=(glyph.text, *letter.marks)), at + 1
        elif glyph.is_sign("'") or (glyph.is_sign("star") and glyph.glued):
            letter, at = replace(letter, marks=letter.marks + _MARKS[glyph.text]), at + 1
        elif glyph.is_sign("_"):
            inside, end = _argument(glyphs, at)
            subscript = label(inside)
            if subscript is None:
                raise FormulaError("the subscript is not a plain label", "use letters and digits only", glyph.column)
            joined = "_".join(filter(None, (letter.subscript, subscript)))
            bare = end == at + 2 and glyphs[at + 1].kind != "group"
            letter, at = replace(letter, subscript=joined, bare_subscript=bare), end
        elif glyph.is_sign("^") and not letter.exponent:
            inside, end = _argument(glyphs, at)
            count = next((i for i, g in enumerate(inside) if not g.is_sign(*_MARKS)), len(inside))
            if not count and not (end < len(glyphs) and glyphs[end].is_sign("_") and not letter.subscript):
                break
            marks = tuple(mark for g in inside[:count] for mark in _MARKS[g.text])
            letter, at = replace(letter, marks=letter.marks + marks, exponent=inside[count:]), end
        else:
            break
    return letter, at


def _argument(glyphs: Sequence[Glyph], at: int) -> tuple[tuple[Glyph, ...], int]:
    """What the ``^`` or ``_`` at ``at`` applies to under TeX's rule, and the place after it."""
    if at + 1 == len(glyphs):
        raise FormulaError(f"nothing follows '{glyphs[at].text}'", "complete it or remove it", glyphs[at].column)
    first = glyphs[at + 1]
    if first.kind == "command" and first.text in symbols.FONTS:
        return tuple(glyphs[at + 1 : at + 3]), min(at + 3, len(glyphs))
    return (first.inside if first.kind == "group" else (first,)), at + 2
