"""Looks over the XML before libsbml does, which expands entities and recurses without bound."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from verify import limits
from verify.reading.decoding import decode, read_bytes, refuse

_PACKAGES = {
    "comp": "flatten the submodels first",
    "spatial": "models in space are out of scope",
    "distrib": "noise is out of scope",
}


def screen(path: Path) -> str:
    """The file as text that is safe to hand to libsbml, on the same lines."""
    text = decode(read_bytes(path, limits.SBML_BYTES), str(path))
    # The text is decoded now, whatever encoding its declaration names.
    text = re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)
    text = '<?xml version="1.0" encoding="UTF-8"?>' + text.replace("\u00a0", " ")
    try:
        _Screen(str(path)).parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML ({expat.ErrorString(error.code)})"
        refuse(str(path), cause, "the file may be cut short; export it again", error.lineno)
    return text


class _Screen:
    def __init__(self, source: str) -> None:
        self._source = source
        self._open: list[str] = []
        self._children: list[int] = []
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end

    def _refuse(self, cause: str, mend: str) -> NoReturn:
        refuse(self._source, cause, mend, self.parser.CurrentLineNumber)

    def _doctype(self, *_: object) -> None:
        self._refuse("the file has a DOCTYPE, and XML entities are refused", "remove it; SBML needs none")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        if not self._open:
            self._root(name, attributes)
        elif self._open[-1] in ("apply", "piecewise", "lambda"):
            self._children[-1] += 1
            if self._children[-1] > limits.XML_OPERANDS:
                self._refuse(f"an operation has more operands than the limit of {limits.XML_OPERANDS:,}", "split it")
        self._open.append(name)
        self._children.append(0)
        # libsbml turns a long sum into as many levels as it has terms.
        if len(self._open) > limits.XML_NESTING or sum(self._children) > 2 * limits.XML_OPERANDS:
            self._refuse(f"the XML is nested beyond the limit of {limits.XML_NESTING} levels", "write it flatter")

    def _end(self, _: str) -> None:
        self._open.pop()
        self._children.pop()

    def _root(self, name: str, attributes: dict[str, str]) -> None:
        if name != "sbml":
            self._refuse(
                f"this XML is `<{name[:40]}>`, not SBML", "give an SBML model, or a paper as LaTeX or Markdown"
            )
        for attribute, value in attributes.items():
            package = re.fullmatch(r".*/level3/version\d+/(\w+)/version\d+ required", attribute)
            if package and value.strip() in ("true", "1"):
                mend = _PACKAGES.get(package[1], "export the model as core SBML")
                self._refuse(f"the model needs the SBML package `{package[1]}`, which is not supported", mend)
