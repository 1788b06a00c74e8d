"""From characters to glyphs: LaTeX and Unicode spellings of one symbol become the same glyph, and braces nest."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace

from symbolic._records import record
from verify import limits
from verify.errors import FormulaError
from verify.formulas.typeset import symbols

_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_DELIMITED = re.compile(r"\s*(?:\$\$(.*)\$\$|\$(.*)\$|\\\((.*)\\\)|\\\[(.*)\\\])\s*", re.DOTALL)
_UNICODE_FONTS = {"SCRIPT": "script", "FRAKTUR": "fraktur", "BLACK-LETTER": "fraktur", "DOUBLE-STRUCK": "double-struck"}


@record
class Glyph:
    """``kind`` is letter, digit, sign, command, accent (a combining mark) or group."""

    kind: str
    text: str
    column: int
    glued: bool = False
    """Whether it follows the glyph before with no space."""
    inside: tuple[Glyph, ...] = ()
    font: str = ""

    def is_sign(self, *texts: str) -> bool:
        return self.kind == "sign" and self.text in texts


def is_latex(text: str) -> bool:
    """Whether TeX's rules apply: braces are invisible, and a script takes one character."""
    return any(mark in text for mark in ("\\", "$", "^{", "_{"))


def too_deep(column: int) -> FormulaError:
    return FormulaError(f"the formula nests more than {limits.NESTING} deep", "name its parts as abbreviations", column)


def scan(text: str) -> tuple[Glyph, ...]:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise FormulaError(
            f"the formula is longer than {limits.FORMULA_CHARACTERS} characters", "name its parts as abbreviations"
        )
    delimited = _DELIMITED.fullmatch(text)
    at, end = delimited.span(delimited.lastindex or 0) if delimited else (0, len(text))
    levels: list[list[Glyph]] = [[]]
    opened: list[Glyph] = []
    glued = False
    while at < end:
        character, column = text[at], at + 1
        at += 1
        if character == "\\" and (command := _COMMAND.match(text, at - 1, end)):
            at = command.end()
            if command[1] in symbols.SPACES:
                glued = False
                continue
            levels[-1].append(_command(command[1], column))
        elif character.isspace() or character == "~":
            glued = False
            continue
        elif unicodedata.category(character) == "Cf":
            continue
        elif character == "{":
            if len(opened) >= limits.NESTING:
                raise too_deep(column)
            opened.append(Glyph("group", "{", column, glued))
            levels.append([])
        elif character == "}":
            if not opened:
                raise FormulaError("'}' closes nothing", "remove it, or add the '{'", column)
            inside = tuple(levels.pop())
            levels[-1].append(replace(opened.pop(), inside=inside))
        elif script := script_mark(character):
            start = at - 1
            while at < end and script_mark(text[at]) == script:
                at += 1
            small = [character_glyphs(unicodedata.normalize("NFKC", c), column, True) for c in text[start:at]]
            inside = tuple(glyph for glyphs in small for glyph in glyphs)
            levels[-1] += [Glyph("sign", script, column, glued), Glyph("group", "{", column, True, inside)]
        elif character + text[at : at + 1] in ("<=", ">=", "**", "=="):
            pair = character + text[at]
            levels[-1].append(Glyph("sign", "=" if pair == "==" else pair, column, glued))
            at += 1
        else:
            levels[-1] += character_glyphs(character, column, glued)
        glued = True
    if opened:
        raise FormulaError("'{' is never closed", "add the '}'", opened[-1].column)
    return tuple(levels[0])


def _command(name: str, column: int) -> Glyph:
    if name in symbols.LETTER_COMMANDS:
        return Glyph("letter", symbols.LETTER_COMMANDS[name], column)
    if name == "Re":  # Journals without a script font print the reproduction number with it.
        return Glyph("letter", "R", column, font="fraktur")
    if name in symbols.SIGNS:
        return Glyph("sign", symbols.SIGNS[name], column)
    return Glyph("command", name, column)


def script_mark(character: str) -> str:
    """``^`` for a raised character, ``_`` for a lowered one."""
    form = unicodedata.decomposition(character)
    return "^" if form.startswith("<super>") else "_" if form.startswith("<sub>") else ""


def character_glyphs(character: str, column: int, glued: bool) -> list[Glyph]:
    if character in symbols.LETTER_CHARACTERS:
        return [Glyph("letter", symbols.LETTER_CHARACTERS[character], column, glued)]
    if character in symbols.CHARACTERS:
        return [Glyph("sign", symbols.CHARACTERS[character], column, glued)]
    if character in symbols.COMBINING:
        return [Glyph("accent", symbols.COMBINING[character], column, glued)]
    if len(character) == 1 and character.isascii():
        kind = "letter" if character.isalpha() else "digit" if character.isdigit() else "sign"
        return [Glyph(kind, character, column, glued)]
    form = unicodedata.decomposition(character) if len(character) == 1 else ""
    if not form or form.startswith(("<fraction>", "<circle>", "<square>")):
        raise FormulaError(f"{character!r} has no meaning in a formula", "retype it", column)
    font = next((font for word, font in _UNICODE_FONTS.items() if word in unicodedata.name(character, "")), "")
    parts = [chr(int(code, 16)) for code in form.split() if not code.startswith("<")]
    glyphs = [glyph for index, part in enumerate(parts) for glyph in character_glyphs(part, column, glued or index > 0)]
    return [replace(glyph, font=font) for glyph in glyphs]
