"""Writes a paper back as TOML in plain infix, so that a person can proofread what was understood."""

from __future__ import annotations

import dataclasses
import decimal
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from verify.formulas import to_text
from verify.judge.kind import as_kind
from verify.paper import Claim, Paper, PrintedModel, Range, Scenario
from verify.paper_file.ledger import keys_of
from verify.paper_file.loader import FORMAT
from verify.paper_file.ranges import range_text
from verify.paper_file.tables import ClaimTable, PaperTable
from verify.provenance import Query, Source, Statement


def show(paper: Paper) -> str:
    """A paper file that loads to the same paper. Inferred parameters, and each claim's model, are written out."""
    return "\n".join(_lines(paper)) + "\n"


def _lines(paper: Paper) -> Iterator[str]:
    if paper.unreviewed:
        yield "# Drafted by an importer. No one has proofread it."
    yield f"format = {FORMAT}"
    yield from _table("[paper]", {key: value for key in PaperTable.keys if (value := getattr(paper, key))})
    for model in paper.printed_models.values():
        yield from _model(model, paper)
    for scenario in paper.scenarios.values():
        yield from _scenario(scenario, paper)
    for claim in paper.claims:
        yield from _table("[[claims]]", _claim(claim))
    for unchecked in paper.unchecked:
        yield from _table("[[unchecked]]", dataclasses.asdict(unchecked))
    claims = {"", *(claim.id for claim in paper.claims)}
    yield from ledger_lines(paper.sources, paper.statements, (q for q in paper.queries if q.claim in claims))


def ledger_lines(
    sources: Mapping[str, Source], statements: Iterable[Statement], queries: Iterable[Query]
) -> Iterator[str]:
    for query in queries:
        yield from _table("[[queries]]", keys_of(query))
    for statement in statements:
        yield from _table("[[statements]]", keys_of(statement))
    if sources:
        yield from _table("[sources]", {keys: keys_of(source) for keys, source in sources.items()})


def _changed(child: object, parent: object, *keys: str) -> dict[str, Any]:
    pairs = ((key, getattr(child, key)) for key in keys)
    return {key: value for key, value in pairs if value is not None and value != getattr(parent, key)}


def _own(owner: PrintedModel | Scenario, table: str) -> dict[str, Any]:
    entries = getattr(owner, table) or {}
    return {name: entry for name, entry in entries.items() if owner.written_by.get((table, name)) == owner.name}


def _model(model: PrintedModel, paper: Paper) -> Iterator[str]:
    parent = PrintedModel("", {}, (), ()) if model.variant_of is None else paper.printed_models[model.variant_of]
    keys: dict[str, Any] = {} if model.variant_of is None else {"variant_of": model.variant_of}
    keys |= _changed(model, parent, "where", "note", "derivative")
    if by_state := _own(model, "order"):
        keys["order"] = by_state
    elif model.order and not any(table == "order" for table, _ in model.written_by):
        keys["order"] = next(iter(model.order.values()))
    keys |= _changed(model, parent, "normalisation", "delay", "delayed", "infected")
    if model.variant_of is None or model.parameters != parent.parameters:
        keys["parameters"] = [name for name in model.parameters if name not in paper.undefined]
    keys |= _changed(model, parent, "assume")
    heading = f"models.{_key(model.name)}"
    yield from _table(f"[{heading}]", keys)
    for table in ("equations", "definitions", "ranges", "new_infections", "disease_free"):
        if (own := _own(model, table)) or (getattr(model, table) is not None and getattr(parent, table) is None):
            yield from _table(f"[{heading}.{table}]", own)


def _scenario(scenario: Scenario, paper: Paper) -> Iterator[str]:
    base = Scenario("", None, {}) if scenario.base is None else paper.scenarios[scenario.base]
    keys: dict[str, Any] = {} if scenario.base is None else {"base": scenario.base}
    keys |= _changed(scenario, base, "where", "note", "model", "orders")
    heading = f"scenarios.{_key(scenario.name)}"
    yield from _table(f"[{heading}]", keys)
    if values := _own(scenario, "values"):
        yield from _table(f"[{heading}.values]", {name: v[0] if len(v) == 1 else v for name, v in values.items()})
    if initial := _own(scenario, "initial"):
        yield from _table(f"[{heading}.initial]", initial)


def _claim(claim: Claim) -> dict[str, Any]:
    keys = {key: value for key in (*ClaimTable.keys, "let", "when") if (value := getattr(claim, key))}
    if claim.compared_scenarios:
        del keys["scenario"]
    return keys | {key: "infinity" if value is None else value for key, value in as_kind(claim).given().items()}


def _percentage(share: Fraction) -> str:
    return f"{decimal.Context(prec=50).divide(100 * share.numerator, share.denominator):f}%"


def _table(heading: str, entries: Mapping[str, Any]) -> Iterator[str]:
    yield from ("", heading)
    yield from (f"{_key(key)} = {_value(value)}" for key, value in entries.items())


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)


def _string(text: str) -> str:
    """A line break is `\\u000A`, since the reader takes `\\n` before a `u` for LaTeX in the wrong quotes."""
    if "\\" in text and "'" not in text and text.isprintable():
        return f"'{text}'"
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(letter if letter.isprintable() else _escape(ord(letter)) for letter in escaped) + '"'


def _escape(code: int) -> str:
    # A file's name in an old encoding reaches Python with halves of characters, which TOML does not allow.
    code = 0xFFFD if 0xD800 <= code <= 0xDFFF else code
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _value(value: Any) -> str:
    match value:
        case None:
            return '"?"'
        case bool() | int() | float():
            return str(value).lower()
        case str():
            return _string(value)
        case Fraction():
            return _string(_percentage(value))
        case Range():
            return _string(range_text(value))
        case Mapping():
            return "{ " + ", ".join(f"{_key(key)} = {_value(entry)}" for key, entry in value.items()) + " }"
        case [[*_], *_]:
            return "[\n" + "".join(f"  {_value(row)},\n" for row in value) + "]"
        case [*entries]:
            return "[" + ", ".join(map(_value, entries)) + "]"
    return _string(to_text(value))
