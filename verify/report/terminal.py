"""An audit as text for a terminal, errata first. It is drawn from the JSON, which is what a batch keeps."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any

from click import style

Json = dict[str, Any]

UNREVIEWED = "The transcription is unreviewed: proofread it with `epierrata show` before relying on any finding."
_COLOURS = {"refuted": "red", "undecided": "yellow", "unverifiable": "yellow", "confirmed": "green"}


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number} {one if number == 1 else many or one + 's'}"


def tally(paper: Json) -> str:
    """One line that sums a paper up. It never calls a paper correct."""
    verdicts = Counter(claim["verdict"] for claim in paper["claims"])
    checked = verdicts["confirmed"] + verdicts["refuted"]
    unchecked = len(paper["claims"]) - checked + len(paper["unchecked"])
    found = _count(len(paper["errata"]), "erratum", "errata") if paper["errata"] or verdicts["refuted"] else "no error"
    parts = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in _COLOURS if verdicts[verdict])
    line = f"{found} in the {_count(checked, 'claim')} checked; {unchecked} not checked"
    return f"{line} ({parts})" if parts else line


def terminal_view(paper: Json, width: int = 100) -> str:
    """Styled with ANSI codes, which `click.echo` drops where the output is not a terminal."""
    return "\n".join(_View(paper, max(width, 40)).lines()) + "\n"


def _plain(text: str) -> str:
    """On one line, and without the control characters by which a paper's text could drive a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in re.sub(r"\s+", " ", text))


class _View:
    def __init__(self, paper: Json, width: int) -> None:
        self._paper, self._width = paper, width

    def lines(self) -> Iterator[str]:
        paper = self._paper
        yield style(self._wrap(": ".join(filter(None, (paper["id"], paper["title"]))), 0), bold=True)
        if paper["unreviewed"]:
            yield style(self._wrap(UNREVIEWED, 0), fg="yellow")
        sections = {
            "Errata": [line for erratum in paper["errata"] for line in self._erratum(erratum)][1:],
            "Remarks on the models": [self._item(f"{r['model']}: {r['message']}") for r in paper["remarks"]],
            "Claims": [line for verdict in _COLOURS for line in self._claims(verdict)],
            "Assumed": [self._item(assumption) for assumption in paper["assumptions"]],
            "Not checked": [self._item(f"{own['where']}: {own['what']}") for own in paper["unchecked"]],
            "Unfinished steps": [self._item(f"{own['step']}: {own['reason']}") for own in paper["unfinished"]],
        }
        for heading, lines in sections.items():
            if lines:
                yield from ("", style(heading, bold=True, underline=True), *lines)
        yield from ("", style(self._wrap(f"{paper['id']}: {tally(paper)}", 0), bold=True))

    def _wrap(self, text: str, indent: int, lead: str = "") -> str:
        first = " " * indent + lead
        return textwrap.fill(
            _plain(text),
            self._width,
            initial_indent=first,
            subsequent_indent=" " * len(first),
            break_long_words=False,
            break_on_hyphens=False,
        )

    def _item(self, text: str) -> str:
        return self._wrap(text, 2, "- ")

    def _erratum(self, erratum: Json) -> Iterator[str]:
        place = f"{erratum['where']} ({erratum['target']})" if erratum["where"] else erratum["target"]
        yield ""
        yield f"  {style(erratum['id'], bold=True)} {style(erratum['severity'], fg='red')}  {_plain(place)}"
        yield self._wrap(erratum["message"], 5)
        rows = [("printed", erratum["printed"]), ("corrected", erratum["corrected"])]
        rows += [("or" if n else "perhaps", text) for n, text in enumerate(erratum["alternatives"])]
        rows += [("explains", ", ".join(erratum["explains"])), ("caused by", ", ".join(erratum["follows_from"]))]
        yield from (self._wrap(text, 5, f"{label:<11}") for label, text in rows if text)

    def _claims(self, verdict: str) -> Iterator[str]:
        claims = [claim for claim in self._paper["claims"] if claim["verdict"] == verdict]
        plain = [c for c in claims if verdict == c["mended"] == "confirmed" and not c["assumes"]]
        label = style(f"{verdict:<13}", fg=_COLOURS[verdict])
        if plain:
            yield f"  {label}{self._wrap(', '.join(claim['id'] for claim in plain), 15).lstrip()}"
        listed = {claim["id"] for claim in plain}
        for claim in (claim for claim in claims if claim["id"] not in listed):
            notes = [claim["where"], ", ".join(claim["errata"])]
            notes += [f"{claim['mended']} once mended"] * (claim["mended"] != verdict)
            heading = f"{claim['id']} ({'; '.join(filter(None, notes))})" if any(notes) else claim["id"]
            yield f"  {label}{self._wrap(heading, 15).lstrip()}"
            if verdict != "confirmed" and not claim["errata"]:
                yield self._wrap(claim["message"], 17)
            if claim["witness"] and not claim["scenario"]:
                yield self._wrap(", ".join(f"{name}={value}" for name, value in claim["witness"].items()), 17, "at ")
            if claim["assumes"]:
                yield self._wrap("; ".join(claim["assumes"]), 17, "assumes ")
