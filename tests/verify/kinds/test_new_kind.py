"""A kind that only this file knows of goes from TOML to report and replay."""

import subprocess
import sys
import tomllib

import jsonschema
import pytest
from sympy import Symbol

from symbolic._records import record
from verify.audit import audit
from verify.errors import InputError
from verify.formulas.tree import Name, Node
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import FORMULA, Fault, Single, key
from verify.judge.kind import Kind
from verify.kinds import KINDS
from verify.kinds.__main__ import table
from verify.paper_file import json_schema, loads, show
from verify.report import render
from verify.report.replay import replay_script
from verify.results import Severity


@record(kw_only=True)
class Outflow(Kind):
    kind = "outflow"
    prints = "the rate at which one member leaves the state"
    replay = "tests.verify.kinds.toy_replay"
    worded = ("state",)

    state: str = key(Single.STATE)
    printed: Node = key(FORMULA)

    def faults(self, model, scenarios):
        if self.state not in model.infected:
            yield Fault(("state",), f"`{self.state}` is not infected", "name an infected state")

    @staticmethod
    def entries(case):
        state = Symbol(case.claim.state)
        return [Entry.of(case, case.claim.printed, -case.model.equations[state].diff(state))]

    @staticmethod
    def judge(case):
        return compare_entries(case, Outflow.entries)

    @property
    def severity(self):
        return Severity.CONCLUSION

    def subject(self, in_full):
        return ["outflow from ", Name(self.state)]


PAPER = """
format = 1
[paper]
id = "toy"
[models.main]
infected = ["E", "I"]
equations = { S = "b - beta*S*I - mu*S", E = "beta*S*I - (sigma + mu)*E", I = "sigma*E - (g + mu)*I" }
[[claims]]
id = "right"
kind = "outflow"
state = "E"
printed = "sigma + mu"
[[claims]]
id = "wrong"
kind = "outflow"
state = "I"
printed = "g"
"""


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(KINDS, "outflow", Outflow)


def test_it_is_read_written_and_described():
    paper = loads(PAPER)
    assert loads(show(paper)).claims == paper.claims
    assert "| `outflow` | `state` | the rate at which one member leaves the state |" in table()
    validator = jsonschema.Draft7Validator(json_schema())
    assert validator.is_valid(tomllib.loads(PAPER))
    assert not validator.is_valid(tomllib.loads(PAPER.replace('state = "I"', "")))


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ('state = "S"', "<text>:16:1: `S` is not infected"),
        ('state = "X"', "`X` is not a state"),
        ("", "`state` is missing; add the name of a state"),
        ('state = "I"\nscope = "local"', "takes no `scope`; remove it; it belongs to `stability`"),
    ],
)
def test_its_slips_are_reported(line, problem):
    with pytest.raises(InputError) as error:
        loads(PAPER.replace('state = "I"', line))
    assert problem in str(error.value)


def test_it_is_judged_reported_and_replayed(tmp_path):
    result = audit(loads(PAPER))
    assert [finding.verdict for finding in result.findings] == ["confirmed", "refuted"]
    (erratum,) = result.errata
    assert (erratum.severity, erratum.corrected) == (Severity.CONCLUSION, "g + mu")
    assert "The outflow from I is" in render(result)["toy.md"]
    script = tmp_path / "replay.py"
    script.write_text(replay_script(result), encoding="utf-8")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert run.returncode == 0 and "reproduced      wrong (as printed): the outflow is" in run.stdout


def test_every_key_of_format_1_can_be_read_from_any_claim():
    claim = loads(PAPER).claims[0]
    assert (claim.at, claim.scope, claim.region, claim.factor, claim.time) == (None, "local", (), False, None)
    assert not hasattr(claim, "sate")
