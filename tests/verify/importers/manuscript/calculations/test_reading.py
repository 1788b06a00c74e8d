"""Three short manuscripts, worked out: as they stand all of each holds, and each planted slip is found."""

from pathlib import Path

import pytest

from tests.verify.importers.manuscript.checking import FIRST, SIR, check
from verify.findings import examine
from verify.importers.loader import load
from verify.steps import run_here

HERE = Path(__file__).parent
KINDS = ("lyapunov_function", "lyapunov_derivative", "infected_subsystem", "centre_manifold", "optimal_control")


@pytest.fixture
def read(tmp_path):
    """Each claim of these kinds, as its verdict (or "query") and the text of the lines that it is placed at."""

    def run(name, old="", new=""):
        text = (HERE / f"{name}.md").read_text(encoding="utf-8")
        assert old in text
        text = text.replace(old, new, 1)
        (tmp_path / "paper.md").write_text(text, encoding="utf-8")
        paper, lines = load(tmp_path / "paper.md"), text.splitlines()
        found = []
        for finding in examine(paper, [claim for claim in paper.claims if claim.kind in KINDS], {}, run_here):
            first, last = paper.sources[f"claims.{finding.id}"].lines
            found.append(("query" if finding.queried else finding.verdict.value, "\n".join(lines[first - 1 : last])))
        return found

    return run


@pytest.mark.parametrize(
    ("name", "formulas"),
    [
        ("control", [r"\mathcal{H} = ", "-p_S' &=", "-p_V' &=", "p_C(t_f)", r"v^* = \max", "w^*(t) ="]),
        ("manifold", [r"\beta_c :=", r"\mathbf{u}", r"\mathbf{z}", "2 r b", "= 2 k_1", r"\mathcal{B}", "b_0"]),
        ("lyapunov", ["W_0(t) =", "(R_0 - 1) v", r"\hat{G}_1", "Clearly", "W_1 =", r"&= -\frac{d", "Hence"]),
    ],
)
def test_a_sound_manuscript_is_confirmed_throughout(read, name, formulas):
    found = read(name)
    assert {verdict for verdict, _ in found} == {"confirmed"}
    assert [formula for formula in formulas if not any(formula in lines for _, lines in found)] == []


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("control", "= -c_1 + (p_A", "= c_1 + (p_A"),
        ("control", r"\lambda^* \left(1 - \frac{S^*}{N^*}\right)", r"\lambda^* \cdot 1"),
        ("control", "p_C(t_f) = -c_0", "p_C(t_f) = 0"),
        ("control", r"\frac{\tau (p_V - p_C) C^*}{W_2}", r"\frac{(p_V - p_C) C^*}{W_2}"),
        ("manifold", r"\frac{k_1 k_2}{\sigma S_0}", r"\frac{k_1 k_2}{S_0}"),
        ("manifold", r"\left( -\frac{k_1 k_2}{\mu}", r"\left( \frac{k_1 k_2}{\mu}"),
        ("manifold", "= 2 r b,", "= -2 r b,"),
        ("manifold", r"\sigma r b - \frac", r"\sigma r b + \frac"),
        ("lyapunov", r"\frac{a c}{p} (R_0 - 1) v", r"\frac{a}{p} (R_0 - 1) v"),
        ("lyapunov", "k v (x_0 - x)", "k v (x - x_0)"),
        (
            "lyapunov",
            r"\frac{\bar{x}}{x} - \frac{x v \bar{y}}{\bar{x} \bar{v} y}",
            r"\frac{\bar{x}}{x} - \frac{x v}{\bar{x} \bar{v}}",
        ),
    ],
)
def test_a_slip_is_the_one_refutation(read, name, old, new):
    ((verdict, lines),) = [(verdict, lines) for verdict, lines in read(name, old, new) if verdict != "confirmed"]
    assert verdict == "refuted" and new in lines


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("manifold", "= 2 k_1 \\left(", "= k_1 \\left("),
        ("lyapunov", r"D^\alpha W_0 \le", r"D^\alpha W_0 ="),
    ],
)
def test_what_may_be_a_convention_is_a_query(read, name, old, new):
    assert [verdict for verdict, _ in read(name, old, new) if verdict != "confirmed"] == ["query"]


WHOLE = r"""the state system is

$$
\begin{aligned}
S' &= b - \lambda S - (\mu + v(t)) S, \\
A' &= \lambda S - (\mu + \kappa) A, \\
"""
PARTLY = WHOLE[: WHOLE.index("A' &=")]


def test_a_controlled_model_takes_its_unchanged_equations_from_the_first(read):
    found = read("control", WHOLE, PARTLY.replace("the state system is", "the equation of $A$ is unchanged, and"))
    assert {verdict for verdict, _ in found} == {"confirmed"}
    assert len(found) == len(read("control"))


def test_a_controlled_model_that_was_not_read_refutes_nothing(tmp_path):
    lines = [
        r"A treatment $u(t)$ speeds up recovery. The Hamiltonian is",
        r"$$H = c I + B u^2 + p_1 (\Lambda - \beta SI - \mu S) + p_2 (\beta SI - (\gamma + \mu + u) I)"
        r" + p_3 ((\gamma + u) I - \mu R).$$",
        r"By Pontryagin's principle the adjoint equations are",
        r"$$p_1' = (p_1 - p_2) \beta I + \mu p_1,$$",
        r"$$p_2' = -c + (p_1 - p_2) \beta S + (\gamma + \mu + u) p_2 - (\gamma + u) p_3,$$",
        r"$$p_3' = \mu p_3.$$",
    ]
    checked = check(tmp_path, SIR + "\n".join(lines))
    assert (checked.errata, checked.queries) == ([], [[FIRST + 1], [FIRST + 4]])


def test_a_weight_with_the_name_of_a_state_refutes_no_adjoint_equation(tmp_path):
    lines = [
        r"We minimise $J = \int_0^T (R I + \frac{1}{2} B u^2) dt$. By Pontryagin's principle the adjoint equations are",
        r"$$p_1' = (p_1 - p_2) \beta I + \mu p_1,$$",
        r"$$p_2' = -R + (p_1 - p_2) \beta S + (u + \mu) p_2 - u p_3,$$",
        r"$$p_3' = \mu p_3.$$",
    ]
    checked = check(tmp_path, SIR.replace(r"\gamma", "u") + "\n".join(lines))
    assert (checked.errata, checked.queries) == ([], [[FIRST + 3]])


def test_a_coefficient_for_a_case_that_is_named_in_words_is_queried(read):
    old, new = "So $\\mathcal{A} > 0$", "LEAD $\\mathcal{A} = -\\frac{2 k_1^2 k_2^2}{A}$. So $\\mathcal{A} > 0$"
    plain, limited = (read("manifold", old, new.replace("LEAD", lead)) for lead in ("Thus", "Without relapse"))
    assert "refuted" in {verdict for verdict, _ in plain}
    assert "refuted" not in {verdict for verdict, _ in limited}
