"""A macro: the arguments that it takes, and what it stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from symbolic._records import record
from verify.importers.readers.tex.tokens import Stream, Token, split

NO_VALUE, TRUE, FALSE = r"\NoValue", r"\BooleanTrue", r"\BooleanFalse"


@record
class Parameter:
    kind: str
    """As in xparse: ``m``, ``d`` between two marks, ``t`` for a mark alone, ``u`` up to the marks, ``g``, ``e``."""
    marks: tuple[str, ...] = ()
    default: tuple[str, ...] = (NO_VALUE,)

    def read(self, stream: Stream, call: Token) -> list[Token] | None:
        """None if the text does not fit."""
        value = None
        if self.kind == "m":
            return stream.argument()
        if self.kind == "u":
            return stream.until(self.marks)
        if self.kind == "t":
            return call.made([TRUE if stream.accept(self.marks[0]) else FALSE])
        if self.kind == "d":
            value = stream.option(*self.marks)
        elif stream.accept(self.marks[0]):
            value = stream.group() if self.kind == "g" else stream.argument()
        return call.made(self.default) if value is None else value


@record
class Macro:
    body: tuple[str | int, ...]
    """Tokens, and the indices of arguments."""
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()
    """What must follow its name."""
    fault: str = ""


def body(texts: Iterable[str]) -> tuple[str | int, ...]:
    parts: list[str | int] = []
    rest = iter(texts)
    for text in rest:
        following = next(rest, "#") if text == "#" else ""
        parts.append(int(following) - 1 if following and following in "123456789" else following or text)
    return tuple(parts)


def written(signature: str, code: str) -> Macro:
    """A macro of our own, with its arguments as xparse spells them."""
    return Macro(body(split(code)), parameters(split(signature)) or ())


def delimited(pattern: Sequence[str]) -> tuple[tuple[str, ...], tuple[Parameter, ...]]:
    """The prefix and the parameters of a ``\\def``."""
    marks: list[list[str]] = [[]]
    for part in body(pattern):
        if isinstance(part, int):
            marks.append([])
        elif part != "#":
            marks[-1].append(part)
    return tuple(marks[0]), tuple(Parameter("u" if mark else "m", tuple(mark)) for mark in marks[1:])


def parameters(signature: Iterable[str]) -> tuple[Parameter, ...] | None:
    """What an xparse signature asks for, or None if it is of a kind that we do not follow."""
    found: list[Parameter] = []
    rest = (text for text in signature if text not in (" ", "+", "!"))
    for kind in rest:
        if kind in ("m", "v"):
            found.append(Parameter("m"))
        elif kind in ("s", "t"):
            found.append(Parameter("t", ("*" if kind == "s" else next(rest, ""),)))
        elif kind == "e":
            found += [Parameter("e", (mark,)) for mark in _braced(rest)]
        elif kind == "u" and (marks := _braced(rest)):
            found.append(Parameter("u", marks))
        elif re.fullmatch("[odrgODRG]", kind):
            marks = {"o": ("[", "]"), "g": ("{",)}.get(kind.lower()) or (next(rest, ""), next(rest, ""))
            default = _braced(rest) if kind.isupper() else (NO_VALUE,)
            found.append(Parameter("g" if kind in "gG" else "d", marks, default))
        else:
            return None
    return tuple(found)


def _braced(rest: Iterator[str]) -> tuple[str, ...]:
    texts, depth = [], 0
    for text in rest:
        texts.append(text)
        depth += (text == "{") - (text == "}")
        if not depth:
            break
    return tuple(texts[1:-1] if len(texts) > 1 else texts)
