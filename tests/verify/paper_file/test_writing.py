"""What the reader writes for people and editors: `show`, the starter file, the schema, and the manual's page."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest

from verify import limits
from verify.errors import InputError
from verify.kinds import KINDS
from verify.kinds.__main__ import table as kinds_table
from verify.paper_file import json_schema, load, loads, show, starter
from verify.paper_file.tables import ClaimTable, ModelTable, PaperTable, ScenarioTable

DOCS = Path(__file__).parents[3] / "docs"
VALIDATOR = jsonschema.Draft7Validator(json_schema())


def test_a_shown_case_loads_to_the_same_paper(case, meaning):
    paper = load(case)
    assert meaning(loads(show(paper))) == meaning(paper)


def test_show_is_plain_infix_and_keeps_awkward_text(sir, meaning):
    text = sir('"beta*S*I - k*I"', r"'$\beta SI - kI$'").replace("[paper]", "[paper]\nnote = '''a \\beta \"\nu\t'''")
    paper = loads(text + '[models."v 2"]\nvariant_of = "main"\nderivative = "caputo"\norder = { S = "a", I = "1/2" }')
    assert 'I = "beta*S*I - k*I"' in show(paper)
    assert meaning(loads(show(paper))) == meaning(paper)


def test_the_starter_loads_under_its_id():
    assert loads(starter("smith-2024")).id == "smith-2024"
    VALIDATOR.validate(tomllib.loads(starter("smith-2024")))
    with pytest.raises(InputError):
        starter('a"b')


def test_the_published_schema_is_fresh():
    jsonschema.Draft7Validator.check_schema(json_schema())
    published = json.loads((DOCS / "paper.schema.json").read_text(encoding="utf-8"))
    assert published == json_schema(), "write `json.dumps(json_schema(), indent=2)` to docs/paper.schema.json"


def test_the_schema_accepts_every_case(case):
    VALIDATOR.validate(tomllib.loads(case.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("infected", "infectd"),
        ('"stable"', '"stabel"'),
        ('"3.33"', "3.33"),
        ('of = "R0"', "factor = true"),
        ('at = "disease-free"', ""),
    ],
)
def test_the_schema_catches_slips(old, new):
    assert not VALIDATOR.is_valid(tomllib.loads(starter("p").replace(old, new)))


def test_the_manual_has_the_table_that_python_m_verify_kinds_prints():
    assert kinds_table() in (DOCS / "format.md").read_text(encoding="utf-8")


def test_the_manual_covers_the_format_and_its_examples_load():
    page = (DOCS / "format.md").read_text(encoding="utf-8")
    keys = [key for table in (PaperTable, ModelTable, ScenarioTable, ClaimTable) for key in table.keys]
    assert [word for word in (*KINDS, *keys) if not re.search(rf"`{word}\b", page)] == []
    stated = (limits.FILE_BYTES, limits.CLAIMS, limits.STATES, limits.FORMULA_CHARACTERS, limits.EXPANDED_SIZE)
    assert [limit for limit in stated if f"{limit:,}" not in page] == []
    assert loads("\n".join(re.findall(r"(?<!fragment -->\n)```toml\n(.*?)```", page, re.DOTALL))).claims
