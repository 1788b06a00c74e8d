"""An audit that recalls earlier steps equals a cold one."""

import json
import random
from fractions import Fraction

import pytest

from benchmarks.generated import edits, manuscripts
from verify import load
from verify.audit import audit
from verify.codec import decoded, encoded
from verify.importers.loader import gather
from verify.paper_file import loads
from verify.runner.cache import Cache
from verify.runner.inputs import drafted
from verify.runner.step_cache import Recalling
from verify.steps import run_here

PAPER = """
format = 1
paper = { id = "sir" }
[models.main]
where = "line 3"
infected = ["I"]
equations = { S = "L - b*S*I - m*S", I = "b*S*I - (g + m)*I" }
definitions = { R0 = "b*L/(m*k)", k = "g + m", spare = "b*L" }
[scenarios.table]
values = { b = "0.001", g = "0.23", m = "0.02", L = "20" }
[scenarios.other]
values = { b = "0.002", g = "0.48", m = "0.02", L = "20" }
[[claims]]
id = "second"
kind = "value"
scenario = "other"
of = "k"
printed = "0.50"
[[claims]]
id = "r0"
where = "line 5"
kind = "reproduction_number"
printed = "R0"
[[claims]]
id = "eigenvalue"
kind = "eigenvalues"
at = "disease-free"
printed = ["-m"]
[[claims]]
id = "number"
kind = "value"
scenario = "table"
of = "R0"
printed = "4.00"
[[claims]]
id = "always"
kind = "stability"
at = "disease-free"
printed = "stable"
"""
EVERY = {"r0", "eigenvalue", "number", "second", "always"}
EDITS = {
    "a claim": ('["-m"]', '["m"]', {"eigenvalue"}),
    "places": ("line ", "line 1", set()),
    "an id": ('"r0"', '"first"', set()),
    "a value": ('"0.001"', '"0.0001"', {"number", "always"}),
    "a missing value": ('"0.23", m = "0.02", L = "20"', '"0.23", m = "0.02"', {"number", "always"}),
    "a model's name": ("models.main", "models.eq2", {"number", "second", "always"}),
    "a definition": ('"g + m"', '"g + 2*m"', {"r0", "number", "second", "always"}),
    # These two are worded in the model's abbreviations.
    "an unused definition": ('"b*L"', '"b*L/m"', {"r0", "always"}),
    "an equation": ("- m*S", "- g*S", EVERY),
    "a range": ("[scenarios.table", 'assume = "R0 < 1"\n[scenarios.table', EVERY),
}


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    cache = Cache(tmp_path_factory.mktemp("cache"), "version")
    audit(loads(PAPER), Recalling(run_here, cache), cross_check=False)
    return cache


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_run_equals_a_cold_one_and_judges_only_what_the_edit_reaches(cache, edit):
    old, new, reached = EDITS[edit]
    paper, steps = loads(PAPER.replace(old, new)), set()

    def run(label, function, *args, **options):
        steps.add(label)
        return run_here(label, function, *args, **options)

    assert audit(paper, Recalling(run, cache), cross_check=False) == audit(paper, cross_check=False)
    assert steps & {claim.id for claim in paper.claims} == reached


def test_seeded_edits_to_a_manuscript_leave_no_stale_finding(tmp_path, monkeypatch):
    monkeypatch.setattr("verify.importers.manuscript.memory.calls._SECONDS_A_BYTE", -1)
    cache, file = Cache(tmp_path / "cache", "version"), tmp_path / "paper.tex"
    text, found = manuscripts.manuscript(manuscripts.MODELS[:1], prose=1, examples=1), 0
    versions = (manuscripts.edited(text, kind, random.Random(1)) for kind in manuscripts.EDITS)
    for version in (text, *versions, text):
        file.write_text(version, encoding="utf-8")
        warm = audit(drafted(gather(file), None, cache), Recalling(run_here, cache), cross_check=False)
        assert warm == audit(load(file), cross_check=False)
        found += len(warm.errata)
    assert found and not warm.errata


def test_a_manuscript_is_drafted_alike_after_any_kind_of_edit_and_from_a_damaged_cache(tmp_path):
    cache, file, chance = Cache(tmp_path / "cache", "version"), tmp_path / "paper.tex", random.Random(0)
    text, drafts = manuscripts.manuscript(manuscripts.MODELS[:1], prose=1, examples=1), set()
    for kind in (*edits.KINDS, "sign"):
        file.write_text(text, encoding="utf-8")
        drafts.add(warm := drafted(gather(file), None, cache).text)
        assert warm == load(file).text
        text = edits.edited(text, kind, chance)
    assert len(drafts) > len(edits.KINDS) // 2
    for entry in (tmp_path / "cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9])
    assert drafted(gather(file), None, cache).text == warm


def test_data_comes_back_as_it_was():
    value = {("a", 1): [loads(PAPER).claims, Fraction(-1, 3), frozenset("ab"), None, 0.5, True]}
    assert decoded(json.loads(json.dumps(encoded(value)))) == value


@pytest.mark.parametrize("data", [["os:system", "x"], ["verify.runner.cache:Cache"], ["verify.paper:Range"], [], {}])
def test_an_entry_that_is_not_our_data_is_refused(data):
    with pytest.raises(ValueError):
        decoded(data)
