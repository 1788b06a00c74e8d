"""Values and printed numbers.

At the values below R0 = βΛ/(μk) = 4, with k = γ + δ + μ = 0.25. The endemic point is S = k/β = 250,
I = μ(R0 − 1)/β = 60 and R = γI/μ = 600, and the index of γ is −γ/k = −0.8.
"""

# ruff: noqa: E501

import pytest

from tests.verify.importers.manuscript.checking import check_file
from tests.verify.importers.manuscript.prose import SIR, doubted, read, reasons, spelt
from verify.audit import audit
from verify.formulas import to_text
from verify.importers.manuscript.numbers.literals import read_literal
from verify.importers.soundness import loaded
from verify.results import Verdict

VALUES = r"We take $\Lambda = 20$, $\beta = 0.001$, $\gamma = 0.2$, $\delta = 0.03$ and $\mu = 0.02$. "
BASE = "Lambda=20, beta=0.001, gamma=0.2, delta=0.03, mu=0.02"


def table(caption, *rows):
    first, *rest = ("| " + row + " |" for row in rows)
    return "\n".join([f"\n\n{caption}\n", first, "|---" * first.count(" |") + "|", *rest, "\n"])


TABLE = table("Table 1. Values.", "Parameter | Value", r"$\Lambda$ | 20", r"$\beta$ | 0.001", r"$\gamma$ | 0.2", r"$\delta$ | 0.03", r"$\mu$ | 0.02")  # fmt: skip


def values(scenario):
    return spelt({name: entry.value for name, entry in scenario.values.items()})


def claims(draft):
    """Each with what its scenario changes, and "?" if it is doubted."""
    changes = {own.name: (values(own) or "start") if "base" in own.keys else own.name for own in draft.scenarios}
    for claim in draft.claims:
        keys = {key: spelt(entry.value) for key, entry in claim.keys.items()}
        what = keys.get("parameter") or keys.get("of") or keys.get("at") or claim.kind
        yield f"{what}: {keys['printed']} | {changes.get(keys.get('scenario'), 'always')}" + " ?" * (
            claim.id in doubted(draft)
        )


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [
        ("2 × 10−6", "2e-6", ""),
        ("0.251 521", "0.251521", ""),
        ("2 × 106", None, "its exponent may have been lowered"),
        ("10−6", None, "its exponent may have been lowered"),
        ("10–14", None, "it is a range"),
        ("0.1 to 0.3", None, "it is a range"),
        ("[0.1, 0.3]", None, "it is a range"),
        ("2·5", None, "its dot may be a decimal point"),
        ("2.10^{-6}", None, "its point may be a multiplication sign"),
        ("2·10⁻⁶", "2e-6", ""),
        (r"2.50 \times 10^{6}", "2.50e6", ""),
        ("2e−6", "2e-6", ""),
        ("10⁻³", "10^(-3)", ""),
        ("1/(70·365)", "1/(70*365)", ""),
        (r"\frac{1}{70 \times 365} day^{-1}", "1/(70*365)", ""),
        ("0,065", "0.065", ""),
        ("10,000", "10000", ""),
        ("12.50%", "0.1250", ""),
        ("7.5 per 1000 per year", "7.5/1000", ""),
        ("20 (1.5)", "20", ""),
        ("0.3 (0.1–0.5)", "0.3", ""),
        ("0.3 ± 0.1", "0.3", ""),
        ("0.52¹²", "0.52", ""),
        ("0.02[7]", "0.02", ""),
        ("0.2/day", "0.2", ""),
        ("0.2 d⁻¹", "0.2", ""),
        ("−0.48*", "-0.48", ""),
        ("assumed", None, ""),
    ],
)
def test_a_number_is_read_out_of_its_surroundings(cell, value, cause):
    literal = read_literal(cell)
    assert (literal.node and to_text(literal.node), literal.fault) == (value, cause)


SETS = [
    (VALUES, [BASE]),
    (TABLE, [BASE]),
    (table("Table 1.", r"$\Lambda$ | $\beta$ | $\gamma$ | $\delta$ | $\mu$", "20 | 0.001 | 0.2 | 0.03 | 0.02"), [BASE]),
    (table("Table 1.", "Symbol | Value | Symbol | Value", r"$\Lambda$ | 20 | $\beta$ | 0.001", r"$\gamma$ | 0.2 "
     r"| $\delta$ | 0.03", r"$\mu$ | 0.02 | |"), [BASE]),
    (table("Table 1.", "Parameter | Range | Baseline | Source", r"Births ($\Lambda$) | 10–30 | 20 | 3", r"Contacts, $\beta$ | 0–1 | 0.001 | 4", r"Recovery ($\gamma$) | 0–1 | 0.2 | 5"), ["Lambda=20, beta=0.001, gamma=0.2"]),
    (table("Table 1.", "Parameter | Low | High", "Λ | 20 | 30", "β | 0.001 | 0.002", "gamma | 0.2 | 0.2"), ["Lambda=20, beta=0.001, gamma=0.2", "Lambda=30, beta=0.002, gamma=0.2"]),
    (table("Table 1.", "Parameter | Value", r"$\beta$ (×10⁻³) | 1.0", r"$1/\gamma$ | 5 days", r"$\mu$ | 0.02", r"$\Lambda$ | $1000\mu$"), ["beta=0.0010, gamma=1/5, mu=0.02, Lambda=1000*0.02"]),
    (r"Let $\beta = 0.8/\mathrm{day}$, $1/\gamma = 5$ days, $\delta = 30$% and $\mu = 0.5\beta$.", ["beta=0.8, gamma=1/5, delta=0.30, mu=0.5*0.8"]),
    (r"Let $(\Lambda, \beta, \gamma) = (20, 0.001, 0.2)$. Also $\delta = \mu = 0.02$.", ["Lambda=20, beta=0.001, "
     "gamma=0.2, delta=0.02, mu=0.02"]),
    (r"Let $\Lambda = 20$, $\mu = 0.1$, $\beta = 0.001$, $\gamma = 0.2$, $\delta = 0.03$, $\mu = 0.02$.", ["Lambda=20, mu=[0.1, 0.02], beta=0.001, gamma=0.2, delta=0.03"]),
    (table("Table 1.", "Parameter | Value", r"$\bm{\beta}$ | 0.1", r"$\gamma^{-1}$ | 5 days", r"$\mu$ | 0.02"), ["beta=0.1, gamma=1/5, mu=0.02"]),
    (r"Let $\Lambda = \mu N(0)$, $\beta = 0.1$ and $\mu = 0.02$. There are $N(0) = 500$.", ["Lambda=0.02*500, beta=0.1, mu=0.02"]),
    (r"If $\delta = 0$, $\gamma = 0$ and $\mu = 1$, the model is simple.", []),
]  # fmt: skip


@pytest.mark.parametrize(("source", "expected"), SETS)
def test_a_set_of_values_becomes_a_scenario(tmp_path, source, expected):
    draft = read(tmp_path, source)
    assert list(map(values, draft.scenarios)) == expected
    assert len(loaded(draft).scenarios) == len(expected)


POINT = "endemic: S=250, I=60, R=600"
NUMBERS = [
    (VALUES + "Then $R_0 = 4.00 > 1$.", ["R0: 4.00 | base"]),
    (VALUES + "Then $\\Lambda/\\mu = 1200$.", ["Lambda/mu: 1.2e3 | base"]),
    (VALUES + "Then $R_0 = 4.20$.", ["R0: 4.20 | base"]),
    (TABLE + "With the values of Table 1, the basic reproduction number is 4.2.", ["R0: 4.2 | base"]),
    (VALUES + "The endemic equilibrium is $E^* = (250, 60, 600)$.", [f"{POINT} | base"]),
    (VALUES + "The endemic equilibrium is $E^*(250, 60, 600)$.", [f"{POINT} | base"]),
    (VALUES + "We get $(I^*, S^*) \\approx (60, 250)$ and $E_0 = (1000, 0, 0)$.", ["endemic: I=60, S=250 | base", "disease-free: S=1000, I=0, R=0 | base"]),
    (VALUES + "The endemic equilibrium has $I^* = 61.0$.", ["endemic: I=61.0 | base"]),
    (VALUES + "With $\\beta$ replaced by $0.002$, $R_0 = 8.0$.", ["R0: 8.0 | beta=0.002"]),
    (VALUES + "\n\nWe find $R_0 = 8.0$ if $\\beta = 0.002$, and $R_0 = 12.5$ if $\\beta = 0.003$.", ["R0: 8.0 | beta=0.002", "R0: 12.5 | beta=0.003 ?"]),
    (VALUES + "\n\nFor $\\beta = 0.002, 0.003$ we get $R_0 = 8.0, 12.0$ respectively.", ["R0: 8.0 | beta=0.002", "R0: 12.0 | beta=0.003"]),
    (VALUES + "\n\nFor $\\beta = 0.002$ and $\\beta = 0.003$ we get $R_0 = 8.0$ and $R_0 = 12.0$.", ["R0: 8.0 | beta=0.002", "R0: 12.0 | beta=0.003"]),
    (VALUES + "\n\nFor $\\beta = 0.002$ or 0.003 we get $R_0 = 8.0$ and $12.0$.", ["R0: 8.0 | beta=0.002", "R0: 12.0 | beta=0.003"]),
    (TABLE + "Figure 2. A run with $\\beta = 0.002$, where $R_0 = 8.5$.", ["R0: 8.5 | beta=0.002"]),
    (TABLE + table("Table 2. Results.", r"$\beta$ | $R_0$ | $I^*$", "0.002 | 8.0 | 70.0", "0.004 | 16.0 | 76.0"), ["R0: 8.0 | beta=0.002", "endemic: I=70.0 | beta=0.002", "R0: 16.0 | beta=0.004", "endemic: I=76.0 | beta=0.004"]),
    (TABLE + table("Table 2. Results.", "Case | $R_0$", r"$\beta = 0.002$ | 8.0", r"$\beta = 0.004$ | 16.0"), ["R0: 8.0 | beta=0.002", "R0: 16.0 | beta=0.004"]),
    (TABLE + table("Table 2. Sensitivity indices of $R_0$.", "Parameter | Index", r"$\beta$ | +1", r"$\gamma$ "
     r"| −0.800", r"$\delta$ | −0.210"), ["beta: 1 | always", "gamma: -0.800 | base", "delta: -0.210 | base"]),
    (TABLE + table("Table 2. PRCC values.", "Parameter | PRCC", r"$\beta$ | 0.9", r"$\gamma$ | −0.5", r"$\delta$ | 0.1"), []),
    (VALUES + "The sensitivity indices are $\\Upsilon^{R_0}_\\gamma = -0.80$ and "
     "$\\frac{\\partial R_0}{\\partial \\delta} \\frac{\\delta}{R_0} = -0.12$.", ["gamma: -0.80 | base", "delta: -0.12 | base"]),
    (VALUES + "At $E_0$ the eigenvalues are $\\lambda_1 = -0.02$ and $\\lambda_2 = 0.57$.", ["disease-free: [-0.02] "
     "| base", "disease-free: [0.57] | base"]),
    (VALUES + "The eigenvalues at the disease-free equilibrium are $-0.02$, $-0.02$ and $0.75$.", ["disease-free: "
     "[-0.02, -0.02, 0.75] | base"]),
    (VALUES + "Then $J(E^*) = \\begin{pmatrix} -0.08 & -0.25 & 0 \\\\ 0.06 & 0 & 0 \\\\ 0 & 0.2 & -0.02 "
     "\\end{pmatrix}$.", ["endemic: [[-0.08, -0.25, 0], [0.06, 0, 0], [0, 0.2, -0.02]] | base"]),
    (VALUES + "At $E^*$ the characteristic equation is $x^3 + 0.1 x^2 + 0.0166 x + 0.0003 = 0$.", ["endemic: x^3 + "
     "0.1*x^2 + 0.0166*x + 0.0003 | base"]),
    (VALUES + "From $S(0) = 990$, $I(0) = 10$ and $R(0) = 0$, $I$ converges to $60.0$.", ["I: 60.0 | start ?"]),
    (r"Let $\Lambda = 20$ per day, $\beta = 0.001$, $\gamma = 0.2$ per day, $\delta = 0.03$ and $\mu = 7.3$ per year. Then $R_0 = 4.00$.", ["R0: 4.00 | mu=7.3*1/365"]),
    (TABLE + "When $\\beta$ rises from 0.002 to 0.003, $R_0$ rises from 8.0 to 12.0.", ["R0: 8.0 | beta=0.002", "R0: 12.0 | beta=0.003"]),
    (TABLE + "Figure 2. Here $\\beta = 0.002$, so that $R_0 = 8.123$.", ["R0: 8.123 | beta=0.002"]),
    (VALUES + "From the initial values $(900, 100, 0)$ we reach the equilibrium $(250, 60, 600)$.", [f"{POINT} | base"]),
    (TABLE + table("Table 2. Runs.", r"$\beta$ | Equilibrium", "0.001 | (250, 60, 600)", "0.002 | (125, 70, "
     "700)"), [f"{POINT} | base", "endemic: S=125, I=70, R=700 | beta=0.002"]),
    (TABLE + table("Table 2. Sensitivity indices.", "Parameter | Sign", r"$\beta$ | +ve", r"$\gamma$ | -ve"), ["relation: diff(R0, beta) > 0 | base", "relation: diff(R0, gamma) < 0 | base"]),
    (VALUES + "At $E^*$ the eigenvalues are $\\lambda_1 = -0.02$ and $\\lambda_{2,3} = -0.04 \\pm 0.1158i$.", ["endemic: [-0.02] | base", "endemic: real=-0.04, imaginary=0.1158 | base"]),
    (table("Table 1.", "Parameter | Fitted | Index", r"$\Lambda$ | 20 | 1", r"$\beta$ | 0.001 | 1", r"$\gamma$ | 0.2 | -0.8", r"$\delta$ | 0.03 |", r"$\mu$ | 0.02 |"), ["Lambda: 1 | always", "beta: 1 | always", "gamma: -0.8 | base"]),
    (VALUES + "At $E^*$ one eigenvalue is $-0.02$. The coefficients are $a_1 = 0.1$ and $a_2 = 0.0166$.", []),
    (TABLE + table("Table 2. At the disease-free equilibrium.", r"$\beta$ | Eigenvalues", "0.001 | -0.02, 0.75, -0.02", "0.002 | -0.02, 1.75, -0.02"),
     ["disease-free: [-0.02, 0.75, -0.02] | base ?", "disease-free: [-0.02, 1.75, -0.02] | beta=0.002 ?"]),
    (TABLE + "Raising $\\beta$ by 10% raises $R_0$ by 10%.", []),
    (TABLE + "Vaccination lowers $R_0$ by about 15.3%.", []),
    # Where the values meant are in doubt.
    (TABLE + "Later in the outbreak $R_0 = 2.5$.", ["R0: 2.5 | base ?"]),
    (VALUES.replace("0.2$", "0.14$") + "Then $R_0 = 5.185$.", ["R0: 5.185 | base ?"]),  # 1/(1/7 + 0.05)
    (VALUES + "Then $a = 0.99$.", ["a: 0.99 | base ?"]),
    (TABLE + table("Table 2. Runs.", r"$\beta$ | $I^*$", "0.002 | 75 ± 9", "0.001 | 60"), ["endemic: I=75 | "
     "beta=0.002 ?", "endemic: I=60 | base"]),
    (TABLE + table("Table 2. Runs.", "Case | $R_0$", r"$\beta = 0.002$, $\delta = \gamma$ | 4.76", r"$\beta = 0.004$ "
     r"| 16.0"), ["R0: 4.76 | beta=0.002 ?", "R0: 16.0 | beta=0.004"]),
    (VALUES + "Then, with every patient surviving, $R_0 = 4.545$.", ["R0: 4.545 | base ?"]),  # δ = 0
    (VALUES + "Doubling the contacts gives $R_0 = 8.0$.", ["R0: 8.0 | base ?"]),
    (VALUES + "Then $R_0 = 4.0$. In the second run $R_0 = 0.7$.", ["R0: 4.0 | base", "R0: 0.7 | base ?"]),
    (TABLE + table("Table 2. Sensitivity indices.", "Parameter | Index", r"$\gamma$ | −16.0", r"$\delta$ "
     r"| −16.0"), ["gamma: -16.0 | base ?", "delta: -16.0 | base ?"]),
    # Numbers that the paper did not work out.
    (TABLE + "We choose $R_0 = 2.5$.", []),
    (VALUES + "We start from $S_0 = 990$.", []),
    (TABLE + "For influenza $R_0 = 1.3$ [4].", []),
    (VALUES + "The step is $h = 0.01$, and the threshold is $R_0 = 1$.", []),
]  # fmt: skip


@pytest.mark.parametrize(("source", "expected"), NUMBERS)
def test_a_printed_number_is_claimed_under_its_values(tmp_path, source, expected):
    draft = read(tmp_path, source)
    assert list(claims(draft)) == expected
    assert not reasons(draft)
    assert len(loaded(draft).claims) == len(expected)


def test_the_set_that_fits_is_chosen(tmp_path):
    draft = read(tmp_path, VALUES + "\n\n" + VALUES.replace("0.001", "0.002") + "\n\nIn the first case $R_0 = 4.0$.")
    assert list(claims(draft)) == ["R0: 4.0 | base"]


def test_the_engine_confirms_the_right_number_and_refutes_the_wrong_one(tmp_path):
    draft = read(tmp_path, VALUES + "Then $R_0 = 4.00$ and $E^* = (250, 66, 600)$.")
    findings = audit(loaded(draft), cross_check=False).findings
    assert [finding.verdict for finding in findings] == ["confirmed", "refuted"]
    assert draft.sources["scenarios.base.values.beta"].lines[0] == SIR.count("\n") + 1


def test_a_value_that_was_not_read_is_never_called_missing(tmp_path):
    draft = read(tmp_path, TABLE.replace("| 0.001 |", "| 0.001–0.002 |") + "With these values $R_0 = 4.0$.")
    assert not draft.claims
    assert reasons(draft) == ["the value of `beta` is left out: it is a range", "no value was found for `beta`"]


def test_a_rate_that_is_given_as_a_period_is_never_called_missing(tmp_path):
    values = VALUES.replace(r"$\gamma = 0.2$", "an infectious period of 5 days")
    draft = read(tmp_path, values + "Then $R_0 = 4.0$.")
    assert (draft.claims, reasons(draft)) == ([], ["no value was found for `gamma`"])


def test_absurd_numbers_never_crash(tmp_path):
    odd = ["0/0", "1e999", "10^{999}", "-3", r"\sqrt{-1}", "(1, 2)"]
    forms = [
        "Then $R_0 = {}$.",
        "The characteristic equation is $x^3 + 0.1 x^2 + {} x + 0.3 = 0$.",
        "Now $\\mu = {}$, and $I^* = 0.5$.",
    ]
    draft = read(tmp_path, "\n\n".join(VALUES + form.replace("{}", number) for form in forms for number in odd))
    assert loaded(draft).scenarios


def test_values_past_the_limit_are_listed(tmp_path):
    draft = read(tmp_path, "".join(TABLE.replace("| 20 |", f"| {20 + n} |") for n in range(101)))
    assert len(draft.scenarios) == 100
    assert reasons(draft) == ["it is past the limit of 100 sets of values"] * 5


def test_a_long_table_is_read_to_its_end(tmp_path):
    rows = [f"remark {n} | none" for n in range(2_100)]
    draft = read(
        tmp_path, table("Table 1.", "Parameter | Value", r"$\Lambda$ | 20", r"$\beta$ | 0.1", *rows, r"$\mu$ | 0.3")
    )
    assert list(map(values, draft.scenarios)) == ["Lambda=20, beta=0.1, mu=0.3"]


def test_a_value_from_afar_is_a_doubt_though_another_number_agrees(tmp_path):
    afar = r"A special case is $\delta = 0$, where $b = 2$." + "\n\n# Numbers\n\n"
    values = r"We take $\Lambda = 20$, $\beta = 0.001$, $\gamma = 0.2$ and $\mu = 0.02$. "
    draft = read(tmp_path, afar + values + "Then $R_0 = 3.87$ and $E_0 = (1000, 0, 0)$.")
    assert [claim for claim in claims(draft) if claim.startswith("R0")] == ["R0: 3.87 | delta=0 ?"]


def test_eigenvalues_are_tried_at_the_disease_free_point_that_has_hosts(tmp_path):
    """At (K, 0) they are −r and βK − μ. The second example keeps the first one's r."""
    path = tmp_path / "paper.md"
    path.write_text(
        r"$$S' = rS\left(1 - \frac{S + I}{K}\right) - \beta SI, \quad I' = \beta SI - \mu I$$"
        "\n\n"
        r"Let $r = 2.5$, $K = 40$, $\beta = 0.05$ and $\mu = 0.4$. Now take $r = 3.5$. Then $R_0 = 5.0$. "
        r"Next take $\beta = 0.005$, and the rest as at first. "
        "Then the disease-free equilibrium has the eigenvalues $-2.5, -0.2$.\n",
        encoding="utf-8",
    )
    result = check_file(path).audit
    assert [result[c.id].verdict for c in result.paper.claims if c.kind == "eigenvalues"] == [Verdict.CONFIRMED]
