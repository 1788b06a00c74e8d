"""Reads the single values of a paper file, and collects every problem instead of stopping at the first."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any, NoReturn, TypeVar

from pydantic_core import ValidationError

from symbolic._records import record
from verify import limits
from verify.errors import FormulaError, InputError, Problem
from verify.formulas import parse_formula, parse_name, tree
from verify.formulas.parser import SPACES
from verify.formulas.tree import Neg, Node, Number, Power, Product
from verify.paper_file.measures import measure
from verify.paper_file.places import Path, Places, keyword
from verify.paper_file.suggestions import not_a_constant, out_of_scope, suggest
from verify.paper_file.tables import Table

T = TypeVar("T", bound=Table)


@record
class Written:
    """A formula with its place in the file. ``node`` is None where it could not be read, which has been reported."""

    node: Node | None
    text: str
    path: Path

    @property
    def names(self) -> tuple[str, ...]:
        return tree.names(self.node) if self.node else ()

    def column(self, name: str) -> int:
        found = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", self.text)
        return found.start() + 1 if found else 1


def nodes(formulas: Mapping[str, Written]) -> dict[str, Node]:
    return {name: written.node for name, written in formulas.items() if written.node}


class Reader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source = text, source
        self._faults: dict[tuple[Path, str], tuple[str, int | None]] = {}
        self._spoiled: set[Path] = set()

    def fault(self, path: Path, cause: str, mend: str, column: int | None = None) -> None:
        """Records a problem, once however many variants inherit it."""
        self._faults.setdefault((path, cause), (mend, column))
        if len(self._faults) >= limits.PROBLEMS:
            self._faults[(), f"reading stopped after {limits.PROBLEMS} problems"] = ("mend these first", None)
            self.stop()

    def finish(self) -> None:
        if self._faults:
            self.stop()

    def stop(self) -> NoReturn:
        places = Places(re.sub(f"[{SPACES}]", " ", self._text))
        problems = [
            Problem(self._source, _one_line(cause), _one_line(mend), *places.find(path, column))
            for (path, cause), (mend, column) in self._faults.items()
        ]
        raise InputError(sorted(problems, key=lambda problem: (problem.line or 0, problem.column or 0))) from None

    def limit(self, path: Path, count: int, limit: int, what: str) -> None:
        if count > limit:
            self.fault(path, f"there are more {what} than the limit of {limit:,}", "split the file, or make it smaller")
            self.stop()

    def keys(self, raw: Any, known: Collection[str], path: Path) -> dict[str, Any] | None:
        """A table by the one spelling of its keys. An unknown one is reported and left out."""
        if not isinstance(raw, dict):
            self.fault(path, "this must be a table", "give it a heading in brackets, with its keys below")
            return None
        given: dict[str, Any] = {}
        for spelled, value in raw.items():
            key = keyword(spelled).replace("normaliz", "normalis")
            if key in given:
                self.fault((*path, spelled), f"`{key}` is given twice", "keep one of the two")
            elif key in known:
                given[key] = value
            else:
                mend = out_of_scope(key) or suggest(key, known)
                self.fault((*path, spelled), f"`{spelled}` is not a key of this table", mend)
                # The key that was meant is then not reported a second time, as missing.
                self._spoiled.update((*path, meant) for meant in re.findall(r"^did you mean `(\w+)`", mend))
        return given

    def table(self, shape: type[T], raw: Any, path: Path) -> T | None:
        """The keys that are sound. Any other is reported and left out."""
        if (given := self.keys(raw, shape.keys, path)) is None:
            return None
        table = shape()
        for name, key in shape.keys.items():
            if name in given:
                try:
                    value = key.read(given[name])
                except ValidationError:
                    self.misshapen((*path, name), key.wanted)
                    continue
                if key.words:
                    value = self.word(value, key.words, (*path, name), f"a value of `{name}`")
                setattr(table, name, value)
        self.require(table, shape.required, path)
        return table

    def require(self, table: Table, keys: Iterable[str], path: Path) -> None:
        for key in keys:
            if getattr(table, key) is None and not self.spoiled((*path, key)):
                self.fault(path, f"`{key}` is missing", f"add {table.keys[key].wanted}")

    def misshapen(self, path: Path, wanted: str, qualifier: str = "") -> None:
        self.fault(path, f"`{path[-1]}` has the wrong form{qualifier}", f"it must be {wanted}")
        self._spoiled.add(path)

    @property
    def problems(self) -> int:
        return len(self._faults)

    def spoiled(self, path: Path) -> bool:
        """Whether a key was given, but reported and left out."""
        return path in self._spoiled

    def word(self, text: str, words: Collection[str], path: Path, what: str) -> str | None:
        """The keyword that the text spells, in any case."""
        found = next((word for word in words if keyword(word) == keyword(text)), None)
        if found is None:
            # A near miss among few words may be the opposite one, so they are all shown.
            listed = "use " + " or ".join(f"`{word}`" for word in words)
            mend = out_of_scope(text) or (suggest(text, words) if len(words) > 4 else listed)
            self.fault(path, f"`{text}` is not {what}", mend, 1)
            self._spoiled.add(path)
        return found

    def known(self, name: str, choices: Collection[str], path: Path, what: str, column: int | None = None) -> bool:
        if name not in choices:
            self.fault(path, f"`{name}` is not {what}", suggest(name, choices), column)
        return name in choices

    def name(self, text: str, path: Path) -> str | None:
        try:
            return parse_name(text)
        except FormulaError as error:
            self.fault(path, error.cause, error.mend)
            return None

    def names(self, texts: Iterable[str], path: Path) -> dict[str, Path]:
        """A list of names in their one spelling, each with its place."""
        return self._distinct((text, (*path, index)) for index, text in enumerate(texts))

    def entries(self, table: Mapping[str, Any] | None, path: Path) -> dict[str, tuple[Any, Path]]:
        """A table by the one spelling of its keys, with each entry's place."""
        places = self._distinct((key, (*path, key)) for key in table or {})
        return {name: ((table or {})[str(place[-1])], place) for name, place in places.items()}

    def _distinct(self, texts: Iterable[tuple[str, Path]]) -> dict[str, Path]:
        found: dict[str, Path] = {}
        for text, path in texts:
            if (name := self.name(text, path)) in found:
                self.fault(path, f"`{name}` is given twice", "keep one of the two")
            elif name:
                found[name] = path
        return found

    def formula(self, text: str, path: Path, parse: Callable[[str], Node] = parse_formula) -> Written:
        try:
            return Written(parse(text), text, path)
        except FormulaError as error:
            self.fault(path, error.cause, error.mend, error.column or 1)
            return Written(None, text, path)

    def constant(self, text: str, path: Path) -> tuple[Node, Fraction] | None:
        """A formula of numbers alone, with its value."""
        written = self.formula(text, path)
        if written.node is None:
            return None
        for name in written.names[:1]:
            mend = "write a number, or a formula of numbers such as `1/(70*365)`"
            self.fault(path, not_a_constant(name) or f"`{name}` is not a number", mend, written.column(name))
            return None
        try:
            measured = measure(written.node, {})
        except FormulaError as error:
            self.fault(path, error.cause, error.mend, 1)
            return None
        if measured.value is None:
            fault = "divides by zero" if measured.divides_by_zero else "is not a finite real number"
            self.fault(path, f"`{text}` {fault}", "check it against the paper", 1)
            return None
        return as_number(written.node), measured.value


def as_number(node: Node) -> Node:
    """`1.09*10^5` as the one number `1.09e5`, so that it is held to its three digits. Any other formula is kept."""
    match node:
        case Neg(operand):
            return Neg(as_number(operand))
        case Product((Number(digits), Power(Number("10"), Number(power) | Neg(Number(power)) as exponent))):
            if "e" not in digits.lower() and power.isdigit() and int(power) <= limits.DIGITS:
                return Number(f"{digits}e{'-' * isinstance(exponent, Neg)}{power}")
    return node


def _one_line(message: str) -> str:
    """Messages quote the file, which may hold anything."""
    shortened = re.sub(
        r"`([^`]{80})[^`]+`|`[^`]*`", lambda quote: f"`{quote[1]}...`" if quote[1] else quote[0], message
    )
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in shortened[:1000])
