"""Findings on the lines of a source, as SARIF and as GitHub's workflow commands. Both are drawn from the JSON."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from symbolic._records import record
from verify.errors import Problem
from verify.provenance import Source
from verify.report.as_json import Json, place
from verify.report.one_line import one_line
from verify.report.summary import MEANINGS, release
from verify.report.terminal import tally

_RULES = {
    **{severity.value: ("error", f"An erratum: {meaning}.") for severity, meaning in MEANINGS.items()},
    "query": ("warning", "A doubt about what is meant. It is no erratum."),
    "coverage": ("note", "How much of the paper was checked."),
    "bad-input": ("error", "The file could not be checked."),
}
"""The level and the description of each."""
_RULES["omission"] = ("warning", _RULES["omission"][1])


@record
class Annotation:
    rule: str
    file: str
    lines: tuple[int, int] | None
    message: str


def of_paper(paper: Json) -> Iterator[Annotation]:
    """``paper`` has the ``source`` that it was read from."""
    for erratum in paper["errata"]:
        read = f" It should read {erratum['corrected']}." if erratum["corrected"] else ""
        message = f"{erratum['id']}: {erratum['message']}{read}"
        yield _placed(paper, erratum["severity"], erratum["source"], message, erratum["where"] or erratum["target"])
    for query in paper["queries"]:
        yield _placed(paper, "query", query["source"], query["message"])
    yield Annotation("coverage", paper["source"], None, tally(paper))


def _placed(paper: Json, rule: str, given: Json | None, message: str, where: str = "") -> Annotation:
    source = place(paper, given) if given else Source()
    if source.lines and not source.cell and os.path.isfile(source.file):
        return Annotation(rule, source.file, source.lines, message)
    # Neither format can point into an archive, a notebook's cell or a page.
    where = str(replace(source, file=given.get("file", ""))) if given else where
    return Annotation(rule, paper["source"], None, f"{where}: {message}" if where else message)


def of_problem(problem: Problem) -> Annotation:
    lines = (problem.line, problem.line) if problem.line else None
    return Annotation("bad-input", problem.file, lines, "; ".join(filter(None, (problem.cause, problem.mend))))


def _relative(file: str) -> Path:
    """A pull request knows its files from the top of the repository, where a workflow runs."""
    path = Path(os.path.abspath(file))
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def workflow_command(own: Annotation) -> str:
    first, last = own.lines or (None, None)
    keys = {"file": _relative(own.file).as_posix(), "line": first, "endLine": last, "title": f"epierrata: {own.rule}"}
    settings = ",".join(
        f"{key}={_escaped(str(value)).replace(':', '%3A').replace(',', '%2C')}" for key, value in keys.items() if value
    )
    return f"::{_RULES[own.rule][0].replace('note', 'notice')} {settings}::{_escaped(own.message)}"


def _escaped(text: str) -> str:
    return one_line(text).replace("%", "%25")


def sarif(found: Iterable[Annotation]) -> Json:
    rules = [
        {"id": rule, "shortDescription": {"text": text}, "defaultConfiguration": {"level": level}}
        for rule, (level, text) in _RULES.items()
    ]
    driver = {"name": "epierrata", "version": release() or "0", "rules": rules}
    return {
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{"tool": {"driver": driver}, "results": list(map(_result, found))}],
    }


def _result(own: Annotation) -> Json:
    path, (first, last) = _relative(own.file), own.lines or (1, 1)
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    # In SARIF, square brackets make links.
    text = one_line(own.message).replace("[", "\\[").replace("]", "\\]")
    location = {"artifactLocation": {"uri": uri}, "region": {"startLine": first, "endLine": last}}
    return {
        "ruleId": own.rule,
        "level": _RULES[own.rule][0],
        "message": {"text": text},
        "locations": [{"physicalLocation": location}],
    }
