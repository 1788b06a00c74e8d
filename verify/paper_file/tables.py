"""The keys of each table of a paper file, and the TOML type of each. The JSON Schema is made from these."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic_core import CoreSchema, SchemaValidator, core_schema

from verify.provenance import Status


def as_text(value: Any) -> Any:
    """An integer as its digits. One too long for that stays as it is, and is refused for its type."""
    return str(value) if type(value) is int and value.bit_length() < 10_000 else value


def as_integer(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 10 else value


def _list(entry: CoreSchema, length: int | None = None) -> CoreSchema:
    return core_schema.list_schema(entry, min_length=length, max_length=length, strict=True)


def _dict(entry: CoreSchema) -> CoreSchema:
    return core_schema.dict_schema(STRING, entry, strict=True)


def _either(*forms: CoreSchema) -> CoreSchema:
    return core_schema.union_schema(list(forms))


# These are pydantic's validators. Its models would derive them from annotations, at a tenth of a command's start-up.
ANY = core_schema.any_schema()
STRING = core_schema.str_schema(strict=True)
TEXT = core_schema.no_info_before_validator_function(as_text, STRING)
INTEGER = core_schema.no_info_before_validator_function(as_integer, core_schema.int_schema(ge=0, lt=10**6, strict=True))
ENDS = _list(core_schema.int_schema(ge=0, lt=10**9, strict=True), 2)
BOX = _list(core_schema.float_schema(allow_inf_nan=False), 4)

DERIVATIVES = ("ordinary", "caputo", "caputo-fabrizio", "atangana-baleanu")


class TableKey:
    def __init__(self, form: CoreSchema, wanted: str, words: tuple[str, ...]) -> None:
        self.form, self.wanted, self.words = form, wanted, words
        self.read = SchemaValidator(form).validate_python


def _key(form: CoreSchema, wanted: str, words: tuple[str, ...] = ()) -> Any:
    """An optional key. ``wanted`` completes "this key must be ...", in errors and in editors."""
    return TableKey(form, wanted, words)


class Table:
    """Every key may be absent here, so that one fault does not hide the others. ``required`` lists those needed."""

    required: ClassVar[tuple[str, ...]] = ()
    keys: ClassVar[Mapping[str, TableKey]]

    def __init_subclass__(cls) -> None:
        cls.keys = {name: key for name, key in vars(cls).items() if isinstance(key, TableKey)}

    def __init__(self) -> None:
        vars(self).update(dict.fromkeys(self.keys))


class FileTable(Table):
    required = ("format", "paper", "models")
    format: int | None = _key(INTEGER, "the version of the format, as in `format = 1`")
    paper: dict[str, Any] | None = _key(_dict(ANY), "a `[paper]` table with the paper's `id`")
    models: dict[str, Any] | None = _key(_dict(ANY), "a `[models.NAME]` table for each model")
    scenarios: dict[str, Any] | None = _key(_dict(ANY), "a `[scenarios.NAME]` table for each set of values")
    claims: list[Any] | None = _key(_list(ANY), "a `[[claims]]` table, in double brackets, for each claim")
    unchecked: list[Any] | None = _key(
        _list(ANY), "an `[[unchecked]]` table, in double brackets, for each statement left out"
    )
    sources: dict[str, Any] | None = _key(_dict(ANY), "a `[sources]` table of the place in the manuscript of each part")
    statements: list[Any] | None = _key(_list(ANY), "a `[[statements]]` table for each statement of the manuscript")
    queries: list[Any] | None = _key(_list(ANY), "a `[[queries]]` table for each doubt about the manuscript")


class PaperTable(Table):
    required = ("id",)
    id: str | None = _key(TEXT, 'a short name for the paper\'s reports, such as "smith-2024"')
    title: str | None = _key(TEXT, "the paper's title, as a string")
    authors: list[str] | str | None = _key(_either(_list(STRING), STRING), "a list of the authors' names")
    venue: str | None = _key(TEXT, "the journal or archive, as a string")
    year: int | None = _key(INTEGER, "a year, such as 2024")
    doi: str | None = _key(TEXT, "the paper's DOI, as a string")
    note: str | None = _key(TEXT, "a remark on the transcription, as a string")
    undefined: list[str] | None = _key(
        _list(STRING), 'a list of names that the paper uses and never defines, such as ["delta"]'
    )


class ModelTable(Table):
    where: str | None = _key(TEXT, 'the place in the paper, such as "Eq. (1)"')
    note: str | None = _key(TEXT, "a remark on the transcription, as a string")
    variant_of: str | None = _key(TEXT, "the name of the model that this one changes")
    derivative: str | None = _key(STRING, "the kind of derivative, as a string", DERIVATIVES)
    order: str | dict[str, str] | None = _key(
        _either(TEXT, _dict(TEXT)), "a name, a number, or a table of one for each state"
    )
    normalisation: str | None = _key(TEXT, "a formula for M(alpha)")
    delay: str | None = _key(STRING, 'the name of the parameter that is the delay, such as "tau"')
    delayed: list[str] | None = _key(
        _list(STRING), 'a list of the definitions that are taken at t - delay, such as ["I_tau"]'
    )
    infected: list[str] | None = _key(_list(STRING), 'a list of the infected states, such as ["E", "I"]')
    parameters: list[str] | None = _key(_list(STRING), 'a list of names, such as ["beta", "gamma"]')
    ranges: dict[str, str] | None = _key(_dict(STRING), 'a table of intervals in quotes, such as { p = "[0, 1)" }')
    assume: str | None = _key(STRING, 'one condition, such as "p + q <= 1 and mu < 1"')
    equations: dict[str, str] | None = _key(
        _dict(TEXT), 'a table of each state\'s right-hand side, such as I = "beta*S*I - k*I"'
    )
    definitions: dict[str, str] | None = _key(_dict(TEXT), 'a table of abbreviations, such as k = "gamma + mu"')
    new_infections: dict[str, str] | None = _key(
        _dict(TEXT), 'a table of formulas by state, such as { I = "beta*S*I" }'
    )
    disease_free: dict[str, str] | None = _key(_dict(TEXT), 'a table of formulas by state, such as { S = "N" }')


class ScenarioTable(Table):
    where: str | None = _key(TEXT, 'the place in the paper, such as "Table 1"')
    note: str | None = _key(TEXT, "a remark on the transcription, as a string")
    base: str | None = _key(TEXT, "the name of the scenario that this one changes")
    model: str | None = _key(TEXT, "the name of a model")
    values: dict[str, str | list[str]] | None = _key(
        _dict(_either(TEXT, _list(TEXT))), 'a table of numbers by parameter, such as { mu = "0.02" }'
    )
    initial: dict[str, str] | None = _key(_dict(TEXT), 'a table of numbers by state, such as { S = "490" }')
    orders: list[str] | None = _key(_list(TEXT), 'a list of numbers, such as ["0.8", "1"]')


class ClaimTable(Table):
    """The keys that say which claim it is. The others are its kind's."""

    required = ("id", "kind")
    id: str | None = _key(TEXT, 'a name that no other claim has, such as "r0"')
    kind: str | None = _key(STRING, 'the kind of claim, such as "reproduction_number"')
    where: str | None = _key(TEXT, 'the place in the paper, such as "Eq. (4)"')
    quote: str | None = _key(TEXT, "the paper's own words, as a string")
    note: str | None = _key(TEXT, "a remark on the transcription, as a string")
    model: str | None = _key(TEXT, "the name of a model")
    scenario: str | None = _key(TEXT, "the name of a scenario")


class UncheckedTable(Table):
    required = ("where", "what")
    where: str | None = _key(TEXT, 'the place in the paper, such as "Theorem 2"')
    what: str | None = _key(TEXT, "what the paper asserts there, as a string")


class SourceTable(Table):
    file: str | None = _key(STRING, 'the name of a file of the manuscript, such as "model.tex"')
    lines: list[int] | None = _key(ENDS, "the first line and the last, such as [41, 43]")
    cell: int | None = _key(INTEGER, "the number of a notebook's cell")
    paragraph: int | None = _key(INTEGER, "the number of a paragraph")
    page: int | None = _key(INTEGER, "the number of a page")
    box: list[float] | None = _key(BOX, "the left, bottom, right and top on the page, in points")


class StatementTable(Table):
    required = ("status",)
    source: dict[str, Any] | None = _key(_dict(ANY), 'a place, such as { file = "model.tex", lines = [41, 43] }')
    status: str | None = _key(STRING, "what was made of the statement, as a string", tuple(map(str, Status)))
    claims: list[str] | None = _key(_list(TEXT), "a list of the ids of its claims")
    reason: str | None = _key(TEXT, "why it was not read, as a string")
    text: str | None = _key(TEXT, "the statement's own words, as a string")
    extent: list[int] | None = _key(ENDS, "where it starts and ends in the manuscript's text, such as [120, 164]")
    answer: str | None = _key(TEXT, 'what a comment in the manuscript says of it, such as "ignore"')


class QueryTable(Table):
    required = ("message",)
    source: dict[str, Any] | None = _key(_dict(ANY), 'a place, such as { file = "model.tex", lines = [41, 43] }')
    message: str | None = _key(TEXT, "the doubt, as a string")
    claim: str | None = _key(TEXT, "the id of the claim whose failure raises it")
