"""The JSON Schema of a paper file, for editors."""

from __future__ import annotations

from typing import Any

from verify.judge.keys import ByName, ByState, Either, ListOf, Matrix, Parts, Shape, Single, Word
from verify.judge.kind import Kind
from verify.paper_file.claims import SHARED
from verify.paper_file.loader import FORMAT
from verify.paper_file.tables import (
    TEXT,
    ClaimTable,
    FileTable,
    ModelTable,
    PaperTable,
    QueryTable,
    ScenarioTable,
    SourceTable,
    StatementTable,
    Table,
    TableKey,
    UncheckedTable,
)


def json_schema() -> dict[str, Any]:
    """Covers keys, types and keywords in their usual spelling. Names and formulas are checked only by loading."""
    model = _table(ModelTable) | {"if": {"required": ["variant_of"]}, "else": {"required": ["equations", "infected"]}}
    file = _table(FileTable)
    parts = {
        "format": {"enum": [FORMAT]},
        "paper": _table(PaperTable),
        "models": {"minProperties": 1, "additionalProperties": model},
        "scenarios": {"additionalProperties": _table(ScenarioTable)},
        "claims": {"items": _claim()},
        "unchecked": {"items": _table(UncheckedTable)},
        "sources": {"additionalProperties": _table(SourceTable)},
        "statements": {"items": _placed(StatementTable)},
        "queries": {"items": _placed(QueryTable)},
    }
    for key, part in parts.items():
        file["properties"][key] |= part
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "epierrata paper file", **file}


def _table(table: type[Table]) -> dict[str, Any]:
    properties = {name: _key(key) for name, key in table.keys.items()}
    schema = {"type": "object", "additionalProperties": False, "properties": properties}
    return schema | ({"required": list(table.required)} if table.required else {})


def _placed(table: type[Table]) -> dict[str, Any]:
    schema = _table(table)
    schema["properties"]["source"] |= _table(SourceTable)
    return schema


def _key(key: TableKey) -> dict[str, Any]:
    from pydantic.json_schema import GenerateJsonSchema  # here, since it is slow to import

    class Generator(GenerateJsonSchema):
        def function_before_schema(self, schema: Any) -> dict[str, Any]:
            return {"type": ["string", "number"]} if schema == TEXT else super().function_before_schema(schema)

    words = {"enum": list(key.words)} if key.words else {}
    return {"description": key.wanted, **words, **Generator().generate(key.form)}


def _claim() -> dict[str, Any]:
    from verify.kinds import KINDS  # here, since they bring in SymPy

    claim = _table(ClaimTable)
    claim["allOf"] = list(map(_kind, KINDS.values()))
    claim["required"].append("printed")
    claim["properties"]["kind"]["enum"] = list(KINDS)
    claim["properties"] |= {name: {} for kind in KINDS.values() for name in kind.own_keys()}
    claim["properties"] |= {name: {"description": key.wanted, **_shape(key.shape)} for name, key in SHARED.items()}
    return claim


def _kind(kind: type[Kind]) -> dict[str, Any]:
    keys = kind.own_keys()
    rules = {
        "propertyNames": {"enum": [*ClaimTable.keys, *SHARED, *keys]},
        "properties": {
            name: {"description": key.wanted, **_shape(key.shape, quoted=name == "printed")}
            for name, key in keys.items()
        },
        "required": ["scenario"] * kind.needs_scenario + [name for name, key in keys.items() if key.required],
    }
    return {"if": {"required": ["kind"], "properties": {"kind": {"const": kind.kind}}}, "then": rules}


def _shape(shape: Shape, *, quoted: bool = False) -> dict[str, Any]:
    """With ``quoted``, a decimal must be in quotes."""
    text = {"type": ["string", "integer" if quoted else "number"]}
    table = {"type": "object", "minProperties": 1}
    match shape:
        case Word(words):
            return {"enum": list(words)}
        case Either(shapes):
            return {"anyOf": [_shape(one, quoted=quoted) for one in shapes]}
        case ListOf(entry, _, may_be_empty):
            return {"type": "array", "minItems": int(not may_be_empty), "items": _shape(entry, quoted=quoted)}
        case Matrix():
            return {"type": "array", "minItems": 1, "items": {"type": "array", "minItems": 1, "items": text}}
        case ByState(entry) | ByName(_, entry):
            return table | {"additionalProperties": _shape(entry, quoted=quoted)}
        case Parts(parts):
            properties = {name: _shape(part, quoted=quoted) for name, part in parts.items()}
            return table | {"additionalProperties": False, "properties": properties}
        case Single.ABBREVIATIONS:
            return {"type": "object", "additionalProperties": text}
        case Single.STATES | Single.INFECTED | Single.SCENARIOS:
            return {"type": "array", "minItems": 1, "items": text}
        case Single.FLAG:
            return {"type": "boolean"}
        case Single.COUNT:
            return {"type": "integer", "minimum": 0}
        case Single.FORMULA | Single.NUMBER | Single.TIME | Single.FINITE_TIME:
            return text
    return {"type": "string"}
