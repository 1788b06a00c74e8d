import json
import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version

import pytest

from symbolic._records import record
from verify.formulas import parse_formula
from verify.judge.keys import TIME, key
from verify.judge.kind import Kind
from verify.message import Message, claim_id, listed
from verify.report import render, summarise
from verify.report.formats.html import page
from verify.report.formats.latex import article
from verify.report.formats.markdown import markdown
from verify.report.sections.corrigendum import corrigendum
from verify.report.sections.report import report
from verify.results import Audit, Erratum, Finding, Severity, Unfinished, Verdict
from verify.steps import StepError

FORMATS = {
    "markdown": lambda audit: markdown(report(audit)),
    "html": lambda audit: page(report(audit)),
    "latex": lambda audit: " ".join(article(corrigendum(audit)).replace(r"\allowbreak{}", "").split()),
}
every_format = pytest.mark.parametrize("write", FORMATS.values(), ids=FORMATS)


def section(text, anchor):
    return text.split(f'<a id="{anchor}"></a>')[1].split("<a id=")[0]


def test_the_opening_says_what_is_wrong_how_much_it_matters_and_what_was_not_checked(sample):
    opening = markdown(report(sample)).split("\n## ")[0]
    assert "**3 errata in the 5 claims checked; 2 not checked.**" in opening
    assert "**1 conclusion is false as stated**; 1 misprint" in opening
    assert "1 holds after the corrections, 1 was not settled and 1 is false as stated" in opening
    assert "1 claim is undecided; 1 statement was not examined" in opening
    assert "8.334 should read 8.333" in opening
    assert opening.index("[E3]") < opening.index("[E2]") < opening.index("[E1]")


def test_an_erratum_marks_the_term_to_change(sample):
    erratum = section(markdown(report(sample)), "erratum-e2")
    assert r"\frac{d R}{d t} = \gamma I \boxed{{} + \mu R}" in erratum
    assert r"\frac{d R}{d t} = \gamma I \boxed{{} - \mu R}" in erratum
    assert "**Claims that then hold:** [`free`]" in erratum


def test_a_finding_comes_with_its_witness_and_just_the_abbreviations_that_it_needs(sample):
    erratum = section(markdown(report(sample)), "erratum-e2")
    assert "Λ = 1, β = 1/3, γ = 1, μ = 1" in erratum
    assert "R₀ = β·Λ/(μ·k); k = γ + μ\n" in erratum


@every_format
def test_a_false_theorem_is_treated_fairly(sample, write):
    text = write(sample)
    assert ": true." in text
    assert "It is proved to hold if also " in text


@every_format
def test_a_report_says_what_it_rests_on(sample, write):
    text = write(replace(sample, unfinished=(Unfinished("checking the models", "out of time"),)))
    provenance = f"epierrata {version('epierrata')}", sample.paper.digest, "with the published PDF"
    for expected in (*provenance, "Every state is at least 0.", "The fit to data.", "The equation of ", "out of time"):
        assert expected in text
    assert "Unreviewed" not in text
    assert "Unreviewed transcription" in write(replace(sample, paper=replace(sample.paper, unreviewed=True)))


@every_format
def test_a_paper_is_never_called_correct(sample, write):
    findings = tuple(Finding(claim.id, Verdict.CONFIRMED, "Proved.", "proof") for claim in sample.paper.claims)
    text = write(Audit(sample.paper, findings))
    assert "No error in the 6 claims checked; 1 not checked." in text
    assert " correct " not in text.replace(".", " ")


@every_format
def test_checking_nothing_is_not_finding_no_error(sample, write):
    findings = tuple(Finding(claim.id, Verdict.UNDECIDED, "Out of time.") for claim in sample.paper.claims)
    assert "No claim could be checked; 7 not checked." in write(Audit(sample.paper, findings))
    assert "no claim to check" in write(Audit(replace(sample.paper, claims=(), unchecked=()), ()))


@every_format
def test_a_refutation_is_reported_even_where_its_cause_was_not_traced(sample, write):
    findings = tuple(replace(finding, errata=()) for finding in sample.findings)
    text = write(replace(sample, findings=findings, errata=()))
    assert "3 refutations in the 5 claims checked" in text
    assert "It is 25/3." in text


def test_a_claim_that_a_misprint_hides_is_not_said_to_hold(sample):
    hidden = Finding("free", Verdict.REFUTED, "It fails once mended.", "proof", witness={"mu": "7"})
    free = Finding("free", Verdict.CONFIRMED, "Proved.", "proof", mended=Verdict.REFUTED, mended_finding=hidden)
    text = markdown(report(replace(sample, findings=tuple(free if f.id == "free" else f for f in sample.findings))))
    assert "| *false once corrected* | [Theorem 1]" in text
    assert "μ = 7" in section(text, "claim-free")


def test_cross_checks_stand_side_by_side(sample):
    text = markdown(report(sample))
    assert "| State | Printed | Exact | Integrated |" in text
    assert "| S | 60.0 | 60 | 60.000001 |\n| I | – | 73.333333 | 73.333332 |" in text


def test_a_new_kind_of_claim_needs_no_wording_of_its_own(sample):
    first, *rest = sample.paper.claims

    @record(kw_only=True)
    class FinalSize(Kind):
        kind = "final_size"
        time: object = key(TIME)

    printed = {"R": parse_formula("1 - exp(-R0)")}
    novel = FinalSize(id=first.id, model=first.model, printed=printed, time=parse_formula("30"))
    entry = section(markdown(report(replace(sample, paper=replace(sample.paper, claims=(novel, *rest))))), "claim-r0")
    assert "The final size has R = 1 − exp(−R₀)." in entry
    assert "time: 30" in entry


def test_every_file_is_written_and_is_the_same_each_time(sample):
    files = render(sample)
    assert list(files) == ["sample.md", "sample.json", "sample.html", "sample.tex", "sample_replay.py"]
    assert "<svg" in files["sample.html"]
    assert [erratum["id"] for erratum in json.loads(files["sample.json"])["papers"][0]["errata"]] == ["E1", "E2", "E3"]
    assert render(sample) == files
    assert json.loads(json.dumps(summarise(sample))) == summarise(sample)


def test_a_picture_or_a_script_that_fails_costs_only_itself(sample):
    def failing(label, function, /, *args, **options):
        raise StepError("out of time", internal=False)

    files = render(sample, failing)
    assert list(files) == ["sample.md", "sample.json", "sample.html", "sample.tex"]
    assert "**writing the replay script**: out of time" in files["sample.md"]
    assert "sample_replay.py" not in files["sample.md"]


def test_the_package_is_light_to_import():
    code = "import sys, verify.report; print(sorted({'sympy', 'latex2mathml', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_each_of_several_changes_is_shown_with_its_place(sample):
    changes = (
        (("claims", "jacobian", "printed", 2, 2), "-mu"),
        (("claims", "jacobian", "printed", 0, 1), "-gamma*S"),
        (("claims", "r0-value", "printed"), "9.1"),
    )
    erratum = Erratum("E1", "claims.jacobian", Severity.RESULT, "Two.", explains=("jacobian",), changes=changes)
    audit = replace(sample, errata=(erratum,))
    assert "| The (3, 3) entry | μ | −μ |" in FORMATS["markdown"](audit)
    latex = FORMATS["latex"](audit)
    assert r"The (1, 2) entry, printed as $-\boxed{\beta} S$, should read $-\boxed{\gamma} S$." in latex
    assert "Accordingly, in Section 4, the value of $R_{0}$, printed as $8.334$, should read $9.1$." in latex


def test_values_that_one_table_lacks_are_listed_together(sample):
    errata = tuple(
        Erratum(f"E{n}", f"scenarios.base.values.{name}", Severity.OMISSION, "Lacking.")
        for n, name in enumerate(["beta", "gamma", "mu"], 1)
    )
    latex = FORMATS["latex"](replace(sample, errata=errata))
    assert r"E3.} In Table 1, the values of $\beta$, $\gamma$ and $\mu$ are not given." in latex


def test_a_value_that_is_given_twice_is_not_called_missing(sample):
    erratum = Erratum("E1", "scenarios.base.values.mu", Severity.OMISSION, "Two.", alternatives=("0.1", "0.2"))
    for write in (FORMATS["markdown"], FORMATS["latex"]):
        assert "is given in more than one way" in write(replace(sample, errata=(erratum,)))


def test_claims_named_in_a_message_are_linked_and_a_corrigendum_does_without_them(sample):
    message = Message("It is global. It is carried into ", listed(map(claim_id, ["r0-value", "free"])), ".")
    erratum = replace(sample.errata[0], message=message, comments=("It is global.",))
    audit = replace(sample, errata=(erratum,))
    assert "It is global. It is carried into [`r0-value`](#claim-r0-value) and [`free`]" in FORMATS["markdown"](audit)
    assert "It is global." in FORMATS["latex"](audit)
    assert "carried into" not in FORMATS["latex"](audit)


@every_format
def test_a_transcribers_doubts_stand_beside_the_findings(sample, write):
    claims = tuple(replace(c, note="A digit was smudged.") if c.id == "r0-value" else c for c in sample.paper.claims)
    text = write(replace(sample, paper=replace(sample.paper, note="Read from a scan.", claims=claims)))
    assert text.index("Read from a scan.") < text.index("A digit was smudged.") < text.index("The fit to data.")


def test_a_real_corrigendum_explains_its_errata_without_the_ids_of_claims(audited):
    audit = audited("seit")
    corrections = FORMATS["latex"](audit).partition("Effect on the conclusions")[0]
    assert r"The paper never defines $\delta$." in corrections
    assert "Rounding twice, through 1.5975, gives 1.598." in corrections
    assert [claim.id for claim in audit.paper.claims if "-" in claim.id and claim.id in corrections] == []
