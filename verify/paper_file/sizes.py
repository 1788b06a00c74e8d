"""Refuses a file that is too much to read, before any formula in it is parsed.

Nothing has been checked yet, so whatever has the wrong form is passed over here, and reported later.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from symbolic._records import record
from verify import limits
from verify.paper_file.places import Path, keyword
from verify.paper_file.reader import Reader
from verify.paper_file.tables import FileTable

_PROSE = ("id", "where", "quote", "note")
_SYMBOL = re.compile(r"[A-Za-z0-9_.]+|\S")


@record
class _Sized:
    symbols: int
    links: Mapping[str, list[str]]
    """By key, the names that it gives of other tables."""


def check_size(reader: Reader, file: FileTable) -> None:
    reader.limit(("models",), len(file.models or ()), limits.MODELS, "models")
    reader.limit(("scenarios",), len(file.scenarios or ()), limits.SCENARIOS, "scenarios")
    reader.limit(("claims",), len(file.claims or ()), limits.CLAIMS, "claims")
    reader.limit(("unchecked",), len(file.unchecked or ()), limits.CLAIMS, "unchecked statements")
    models = _tables(reader, "models", file.models or {}, "variant_of")
    scenarios = _tables(reader, "scenarios", file.scenarios or {}, "base")
    claims = [_sized(reader, raw, ("claims", index)) for index, raw in enumerate(file.claims or ())]

    only = list(models) if len(models) == 1 else []
    pairs = {(name, model) for name, own in scenarios.items() for model in own.links.get("model", only)}
    total = sum(own.symbols for own in (*models.values(), *scenarios.values()))
    for claim in claims:
        under = [name for key in ("scenario", "across") for name in claim.links.get(key, ()) if name in scenarios]
        total += claim.symbols * (1 + len(under))
        pairs.update((name, model) for name in under for model in claim.links.get("model", ())[:1])
    total += sum(models[model].symbols for _, model in pairs if model in models)
    reader.limit((), total, limits.WORK, "symbols, counted for each variant and scenario,")


def _tables(reader: Reader, section: str, raw: Mapping[str, Any], parent: str) -> dict[str, _Sized]:
    """Each with all that it inherits."""
    own = {name: _sized(reader, table, (section, name)) for name, table in raw.items()}
    whole: dict[str, _Sized] = {}
    for name in own:
        line: dict[str, None] = {}
        while name in own and name not in whole and name not in line:
            line[name] = None
            name = next(iter(own[name].links.get(parent, ())), name)
        above = whole.get(name, _Sized(0, {}))
        for heir in reversed(line):
            above = whole[heir] = _Sized(above.symbols + own[heir].symbols, {**above.links, **own[heir].links})
    return whole


def _sized(reader: Reader, raw: Any, path: Path) -> _Sized:
    symbols, links = 0, {}
    for spelled, value in raw.items() if isinstance(raw, dict) else ():
        if (key := keyword(spelled)) in ("variant_of", "base", "model", "scenario", "across"):
            links[key] = [name for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)]
        elif key not in _PROSE:
            symbols += _symbols(reader, value, (*path, spelled))
    return _Sized(symbols, links)


def _symbols(reader: Reader, value: Any, path: Path) -> int:
    """Names, numbers and signs. In a typeset formula a run of letters may be many names, so length counts too."""
    if not isinstance(value, dict | list):
        return max(len(_SYMBOL.findall(value)), len(value) // 2 + 1) if isinstance(value, str) else 1
    reader.limit(path, len(value), limits.ENTRIES, "entries here")
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return sum(_symbols(reader, part, (*path, key)) for key, part in parts)
