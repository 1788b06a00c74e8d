"""Writes a draft as TOML. Text from the source is only ever a quoted string or part of a one-line comment."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from verify.formulas import to_text
from verify.importers.drafts import Draft, DraftClaim, DraftModel, DraftScenario, Entry, Value
from verify.paper_file.writer import ledger_lines

_WIDTH = 118
_EXCERPT = 200


def write_draft(draft: Draft) -> str:
    """The text of the paper file."""
    return "\n".join(_lines(draft)) + "\n"


def parts_by_line(draft: Draft) -> dict[int, DraftModel | DraftScenario | DraftClaim]:
    """The part that each line of the paper file belongs to."""
    owners = {}
    count = sum(1 for _ in _heading(draft))
    for part, lines in _parts(draft):
        for _ in range(sum(line.count("\n") + 1 for line in lines)):
            count += 1
            owners[count] = part
    return owners


def _heading(draft: Draft) -> Iterator[str]:
    yield from _comments([f"Drafted from {draft.source}. No one has proofread it: compare it with the source first."])
    yield from ("format = 1", "", "[paper]")
    yield from _pairs({"id": Entry(draft.id), "title": Entry(draft.title)})
    if draft.undefined:
        yield from _comments(f"{name}: {place}" for name, place in draft.undefined.items())
        yield from _pairs({"undefined": Entry(list(draft.undefined), "no definition of these was found")})


def _parts(draft: Draft) -> Iterator[tuple[DraftModel | DraftScenario | DraftClaim, Iterator[str]]]:
    yield from ((model, _model(model)) for model in draft.models)
    yield from ((scenario, _scenario(scenario)) for scenario in draft.scenarios)
    yield from ((claim, _claim(claim)) for claim in draft.claims)


def _lines(draft: Draft) -> Iterator[str]:
    yield from _heading(draft)
    for _, lines in _parts(draft):
        yield from lines
    if draft.unread:
        yield from ("", "# Seen in the source and not read. Add by hand whatever should be checked.")
    for unread in draft.unread:
        yield f"# {_one_line(unread.place)}: {_one_line(unread.reason)}"
        if text := _one_line(unread.text):
            yield f"#     {text[:_EXCERPT]}{' …' if len(text) > _EXCERPT else ''}"
    if draft.statements:
        yield from ("", "# What was made of each statement of the source. Add a claim for any unread one that matters.")
    yield from ledger_lines(draft.sources, draft.statements, draft.queries)


def _model(model: DraftModel) -> Iterator[str]:
    table = f"models.{_key(model.name)}"
    yield from ("", f"[{table}]", *_comments(model.comments))
    keys = {"where": Entry(model.where), **model.keys}
    keys["infected"] = Entry(model.infected, "inferred from the equations: check it")
    if model.parameters is not None:
        keys["parameters"] = Entry(model.parameters)
    yield from _pairs(keys)
    yield from _table(f"{table}.equations", model.equations)
    yield from _table(f"{table}.definitions", model.definitions)
    yield from _table(f"{table}.ranges", model.ranges)


def _scenario(scenario: DraftScenario) -> Iterator[str]:
    table = f"scenarios.{_key(scenario.name)}"
    yield from ("", f"[{table}]", *_comments(scenario.comments))
    yield from _pairs({"where": Entry(scenario.where), "model": Entry(scenario.model), **scenario.keys})
    yield from _table(f"{table}.values", scenario.values)
    yield from _table(f"{table}.initial", scenario.initial)


def _claim(claim: DraftClaim) -> Iterator[str]:
    yield from ("", "[[claims]]")
    heading = {"id": claim.id, "kind": claim.kind, "model": claim.model, "where": claim.where}
    yield from _pairs({key: Entry(value) for key, value in heading.items()} | claim.keys)


def _table(name: str, entries: Mapping[str, Entry]) -> Iterator[str]:
    if entries:
        yield from ("", f"[{name}]", *_pairs(entries))


def _pairs(entries: Mapping[str, Entry]) -> Iterator[str]:
    for key, entry in entries.items():
        if entry.value != "":
            yield f"{_key(key)} = {_value(entry.value)}" + (f"  # {_one_line(entry.comment)}" if entry.comment else "")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Value) -> str:
    if isinstance(value, int):
        return str(value).lower()
    if isinstance(value, str):
        return json.dumps(_one_line(value), ensure_ascii=False)  # only " and \ are left to escape, as in TOML
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if not isinstance(value, Sequence):
        return _value(to_text(value))
    if value and isinstance(value[0], list | tuple):
        return "[\n" + "".join(f"  {_value(row)},\n" for row in value) + "]"
    return "[" + ", ".join(map(_value, value)) + "]"


def _comments(comments: Iterable[str]) -> Iterator[str]:
    for comment in comments:
        yield from (f"# {line}" for line in textwrap.wrap(_one_line(comment), _WIDTH, break_on_hyphens=False))


def _one_line(text: str) -> str:
    """Without line breaks, control characters or direction marks, which could end a comment or disguise one."""
    return " ".join((text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)).split())
