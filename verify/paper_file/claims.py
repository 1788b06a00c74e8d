"""Reads the `[[claims]]` tables, each as its kind declares it."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from symbolic._records import record
from verify import limits
from verify.judge.keys import ByName, ByState, Fault, Key, ListOf, NewName, Shape, Single
from verify.judge.kind import Kind
from verify.paper import Claim, PrintedModel, Scenario
from verify.paper_file.models import ReadModel
from verify.paper_file.places import Path
from verify.paper_file.reader import Reader
from verify.paper_file.scenarios import ReadScenario, fit
from verify.paper_file.scopes import measure_definition, measure_written
from verify.paper_file.shapes import ReadClaim, fitting
from verify.paper_file.stars import declare_stars, settle_stars
from verify.paper_file.tables import ClaimTable, as_text

SHARED = {
    "let": Key(Single.ABBREVIATIONS, Single.ABBREVIATIONS.wanted, required=False),
    "when": Key(Single.CONDITION, 'one condition, such as "R0 > 1 and p < 1"', required=False),
}
"""The keys that every kind takes, besides those of `ClaimTable`."""


@record
class Setting:
    """What claims refer to. The lists of names also have those that were too faulty to read."""

    models: Mapping[str, ReadModel]
    model_names: Collection[str]
    scenarios: Mapping[str, ReadScenario]
    scenario_names: Collection[str]

    @cached_property
    def printed(self) -> tuple[Mapping[str, PrintedModel], Mapping[str, Scenario]]:
        """Only where they are all sound."""
        models = {name: model.printed() for name, model in self.models.items()}
        return models, {name: scenario.printed() for name, scenario in self.scenarios.items()}


def read_claims(reader: Reader, raw: Sequence[Any], setting: Setting) -> tuple[Claim, ...]:
    from verify.kinds import KINDS  # here, since they bring in SymPy

    takers: dict[str, list[str]] = {key: [] for key in (*ClaimTable.keys, *SHARED)}
    for name, kind in KINDS.items():
        for key in kind.own_keys():
            takers.setdefault(key, []).append(name)
    claims, ids, sound_setting = [], set[str](), not reader.problems
    for index, value in enumerate(raw):
        path, before = ("claims", index), reader.problems
        if (given := reader.keys(value, takers, path)) is None:
            continue
        table = reader.table(ClaimTable, {key: given.pop(key) for key in ClaimTable.keys if key in given}, path)
        assert table
        _check_id(reader, table, path, ids)
        known = table.kind is not None and reader.word(table.kind, KINDS, (*path, "kind"), "a kind of claim")
        if not known:
            _find_model(reader, table, path, setting)
            continue
        kind = KINDS[known]
        read = _read_claim(reader, kind, table, _own_keys(reader, kind, given, takers, path), path, setting)
        if read and sound_setting and reader.problems == before:
            claims.append(claim := kind(**read.fields))
            models, scenarios = setting.printed
            for fault in (*claim.point_faults(models[claim.model]), *claim.faults(models[claim.model], scenarios)):
                _report(read, fault)
    return tuple(claims)


def _check_id(reader: Reader, table: ClaimTable, path: Path, ids: set[str]) -> None:
    if table.id is None:
        return
    table.id = table.id.strip()
    if not table.id or not table.id.isprintable() or len(table.id) > limits.ID_CHARACTERS:
        mend = f"use one line of 1 to {limits.ID_CHARACTERS} characters"
        reader.fault((*path, "id"), f"`{table.id}` cannot be a claim's id", mend, 1)
    elif table.id in ids:
        reader.fault((*path, "id"), f"an earlier claim also has the id `{table.id}`", "give each its own", 1)
    ids.add(table.id)


def _own_keys(
    reader: Reader, kind: type[Kind], given: Mapping[str, Any], takers: Mapping[str, list[str]], path: Path
) -> dict[str, Any]:
    """Those that the kind takes, and that have the right TOML type."""
    keys, found = SHARED | kind.own_keys(), {}
    for key, raw in given.items():
        if key not in keys:
            mend = f"remove it; it belongs to {', '.join(f'`{other}`' for other in takers[key])}"
            reader.fault((*path, key), f"a claim of kind `{kind.kind}` takes no `{key}`", mend)
        elif fitting(keys[key].shape, raw):
            found[key] = raw
        else:
            reader.misshapen((*path, key), keys[key].wanted, " for this kind" * (key == "printed"))
    for key in (key for key in keys if keys[key].required and key not in given and not reader.spoiled((*path, key))):
        reader.fault(path, f"`{key}` is missing", f"add {keys[key].wanted}")
    return found


def _read_claim(
    reader: Reader, kind: type[Kind], table: ClaimTable, given: Mapping[str, Any], path: Path, setting: Setting
) -> ReadClaim | None:
    keys = SHARED | kind.own_keys()
    named = _scenarios_named(
        reader, table, {k: v for k, v in given.items() if _lists_scenarios(keys[k], v)}, path, setting
    )
    if kind.needs_scenario:
        reader.require(table, ["scenario"], path)
    elif "tolerance" in given and table.scenario is None and not reader.spoiled((*path, "scenario")):
        cause = "`tolerance` applies to printed numbers, which need a `scenario`"
        reader.fault((*path, "tolerance"), cause, "name the scenario, or remove the tolerance")
    if (model := _find_model(reader, table, path, setting)) is None:
        return None
    if table.model is None and len({setting.scenarios[name].model for name in named} - {None}) > 1:
        listing = next(key for key, raw in given.items() if _lists_scenarios(keys[key], raw))
        reader.fault(
            (*path, listing), "these scenarios are of different models", "compare them in one, and name it in `model`"
        )

    claim = ReadClaim(reader, path, model, model.scope.inner())
    common = {key: value for key, value in vars(table).items() if key != "kind" and value is not None}
    claim.fields = common | {"model": model.name}
    declaring = [key for key in keys if _declares(keys[key].shape)]
    claim.scope.complete &= not any(reader.spoiled((*path, key)) for key in ("let", *declaring))
    claim.scope.complete &= all(key in given for key in declaring if keys[key].required)
    new_names = kind.new_names(list(model.states)).items()
    claim.scope.roles.update(
        {name: role for name, role in new_names if name not in (*claim.scope.roles, *given.get("let", ()))}
    )
    claim.scope.starred = tuple(model.states) if "at" in given else ()
    stars = declare_stars(claim, given.get("let", ())) if "at" in given and kind.beside_equilibrium else {}
    for key in dict.fromkeys((*declaring, *keys)):  # names are declared before they are used
        if key in given:
            claim.fields[key] = claim.read(keys[key].shape, given[key], (*path, key))
    if kind.always_starred:
        claim.fields["starred"] = tuple(model.states)
    else:
        settle_stars(claim, stars)
    for name in named:
        _measure_under(claim, setting.scenarios[name])
    return claim


def _declares(shape: Shape) -> bool:
    return _declares(shape.entry) if isinstance(shape, ListOf | ByState | ByName) else isinstance(shape, NewName)


def _lists_scenarios(key: Key, raw: Any) -> bool:
    return fitting(key.shape, raw) is Single.SCENARIOS


def _scenarios_named(
    reader: Reader, table: ClaimTable, lists: Mapping[str, Any], path: Path, setting: Setting
) -> list[str]:
    """The sound ones that a claim is under. Of a list, the first becomes the table's `scenario`."""
    named = [table.scenario]
    for key, raw in lists.items():
        if table.scenario is not None:
            reader.fault((*path, "scenario"), f"`{key}` already names the scenarios", "remove `scenario`")
        places = ((as_text(name), (*path, key, index)) for index, name in enumerate(raw[: limits.ALTERNATIVES]))
        named = [name for name, at in places if reader.known(name, setting.scenario_names, at, "a scenario", 1)]
        table.scenario = next(iter(named), None)
    return [name for name in named if name is not None and name in setting.scenarios]


def _find_model(reader: Reader, table: ClaimTable, path: Path, setting: Setting) -> ReadModel | None:
    if table.scenario is not None:
        reader.known(table.scenario, setting.scenario_names, (*path, "scenario"), "a scenario", 1)
    if table.model is not None:
        reader.known(table.model, setting.model_names, (*path, "model"), "a model", 1)
        return setting.models.get(table.model)
    if len(setting.model_names) <= 1:
        return next(iter(setting.models.values()), None)
    if table.scenario is not None:
        if (scenario := setting.scenarios.get(table.scenario)) is None:
            return None
        if scenario.model is not None:
            return setting.models.get(scenario.model)
    if not reader.spoiled((*path, "model")) and not reader.spoiled((*path, "scenario")):
        listed = ", ".join(f"`{name}`" for name in list(setting.model_names)[:12])
        reader.fault(path, "the claim does not say which model it is about", f"add `model`, one of {listed}")
    return None


def _measure_under(claim: ReadClaim, scenario: ReadScenario) -> None:
    for measures in fit(claim.reader, scenario, claim.model):
        known = ChainMap({}, measures)
        for name, written in claim.scope.definitions.maps[0].items():
            known[name] = measure_definition(claim.reader, written, known, scenario.name)
        for written in claim.formulas:
            measure_written(claim.reader, written, known, scenario.name)


def _report(claim: ReadClaim, fault: Fault) -> None:
    path = (*claim.path, *fault.path)
    written = next((written for written in claim.formulas if written.path == path), None)
    column = None if written is None else written.column(fault.name) if fault.name else 1
    claim.reader.fault(path, fault.cause, fault.mend, column)
