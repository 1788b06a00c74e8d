"""A claim is made only where it is sure what the claim is about."""

import pytest

SIR = r"""\begin{equation}\begin{cases}
\dot S = \Lambda - \beta SI - \mu S \\ \dot I = \beta SI - (\gamma + \mu) I \\ \dot R = \gamma I - \mu R
\end{cases}\end{equation}
\section{Analysis}
"""
NUMBER = r"\frac{\beta\Lambda}{\mu(\gamma+\mu)}"
FREE = "The disease-free equilibrium is "


def matrix(*rows):
    return r"\begin{pmatrix}" + r"\\".join(rows) + r"\end{pmatrix}"


JACOBIAN = matrix(r"-a_1 & -\beta S & 0", r"\beta I & \beta S - \gamma - \mu & 0", r"0 & \gamma & -\mu")
REORDERED = matrix(r"\beta S - \gamma - \mu & \beta I & 0", r"-\beta S & -\beta I - \mu & 0", r"\gamma & 0 & -\mu")
SHIFTED = matrix(r"x + \mu & \beta S & 0", r"0 & x - \beta S & 0", r"0 & -\gamma & x + \mu")
DOUBTS = {
    "an initial value": r"At the start $R_0 = \Lambda/\mu - \beta$.",
    "a square": rf"The reproduction number satisfies $R_0^2 = {NUMBER}$.",
    "a name defined in words": r"The reproduction number is $R_0 = \frac{\beta S_0}{\gamma + \mu}$.",
    "another paper's": rf"The reproduction number of \cite{{x}} is $R_0 = \beta/\gamma$. Ours is $R_0 = {NUMBER}$.",
    "two numbers": rf"The reproduction number is $R_0 = \beta/\gamma$. The control one is $R_c = {NUMBER}$.",
    "words": r"The reproduction number is $R_0 = \text{rate} \times \text{duration}$.",
    "an effective number": r"The effective reproduction number is $R_e = \beta S/\gamma$.",
    "an approximation": r"As $\mu \ll \gamma$, the reproduction number is $R_0 = \frac{\beta\Lambda}{\mu\gamma}$.",
    "a special case": r"Without recovery the reproduction number is $R_0 = \beta\Lambda/\mu^2$.",
    "a scaling": r"Take $\Lambda = 1$. The reproduction number is $R_0 = \frac{\beta}{\mu(\gamma+\mu)}$.",
    "a formula that runs on": r"The reproduction number is $R_0 = \beta\Lambda$ / (the rest).",
    "another order": FREE + r"$(0, 0, \Lambda/\mu)$.",
    "a short point": FREE + r"$(\Lambda/\mu, 0)$.",
    "a numerical point": FREE + "$(12.5, 0, 0)$.",
    "a compound matrix": rf"The compound is $J^{{[2]}} = {JACOBIAN}$, where $a_1 = \mu$.",
    "an unnamed point": rf"Hence $J(P) = {JACOBIAN}$, where $a_1 = \mu$.",
    "reordered rows": f"The Jacobian is $J = {REORDERED}$.",
    "a characteristic matrix": f"At the disease-free equilibrium $J = {SHIFTED}$.",
}


@pytest.mark.parametrize("passage", DOUBTS.values(), ids=DOUBTS)
def test_a_doubtful_claim_is_a_comment(drafted, passage):
    draft = drafted(SIR + passage)
    assert not draft["claims"]
    assert "# line 5: " in draft["text"]


def test_a_wrong_formula_is_still_claimed_as_printed(drafted):
    draft = drafted(SIR + r"The reproduction number is $R_0 = \beta/\mu$. " + FREE + r"$(\Lambda/\gamma, 0, 0)$.")
    assert draft["models"]["main"]["definitions"]["R0"] == "beta/mu"
    assert draft["claims"]["dfe"]["printed"]["S"] == "Lambda/gamma"
    assert draft["claims"]["r0"]["printed"] == "R0"


def test_a_coordinate_is_not_the_reproduction_number(drafted):
    claims = drafted(SIR + FREE + r"$(S_0, I_0, R_0)$, where $S_0 = \Lambda/\mu$, $I_0 = 0$, $R_0 = \gamma/\mu$.")[
        "claims"
    ]
    assert {name: claim["printed"] for name, claim in claims.items()} == {
        "dfe": {"S": "Lambda/mu", "I": "0", "R": "gamma/mu"}
    }


def test_a_point_follows_the_papers_order_of_states(drafted):
    claims = drafted(SIR + r"We write $x = (I, R, S)$. " + FREE + r"$(0, 0, \Lambda/\mu)$.")["claims"]
    assert claims["dfe"]["printed"] == {"S": "Lambda/mu", "I": "0", "R": "0"}


def test_each_matrix_keeps_its_own_abbreviations(drafted):
    starred = JACOBIAN.replace(" S", " S^*").replace(" I", " I^*")
    source = rf"The Jacobian is $J = {JACOBIAN}$, where $a_1 = \beta I + \mu$. "
    source += rf"At the endemic equilibrium it is $J^* = {starred}$, where $a_1 = \Lambda/S^*$."
    claims = drafted(SIR + source)["claims"]
    assert claims["jacobian"]["let"] == {"a1": "beta*I + mu"}
    assert claims["jacobian-endemic"]["let"] == {"a1": "Lambda/S"}
    assert claims["jacobian-endemic"]["printed"] == claims["jacobian"]["printed"]


def test_a_total_that_is_only_defined_in_words(drafted):
    draft = drafted(SIR.replace("SI", "SI/N") + r"The reproduction number is $R_0 = \beta/(\gamma + \mu)$.")
    assert not draft["claims"]
    assert "it lacks N" in draft["text"]


def test_two_models_that_a_formula_fits_alike(drafted):
    both = SIR + SIR.replace(r"\beta SI", r"\frac{\beta SI}{1 + S}")
    assert not drafted(both + f"The reproduction number is $R_0 = {NUMBER}$.")["claims"]
    assert (
        drafted(both + f"The reproduction number of model (1) is $R_0 = {NUMBER}$.")["claims"]["r0"]["model"] == "eq1"
    )


def test_a_split_that_counts_shedding_as_new_infection(drafted):
    source = r"$$S' = \Lambda - \beta SB - \mu S, \quad I' = \beta SB - \gamma I, \quad B' = pI - dB$$"
    source += " The next-generation matrices are $F = {}$ and $V = {}$."
    usual = source.format(matrix(r"0 & \beta\Lambda/\mu", "0 & 0"), matrix(r"\gamma & 0", "-p & d"))
    other = source.format(matrix(r"0 & \beta\Lambda/\mu", "p & 0"), matrix(r"\gamma & 0", "0 & d"))
    assert list(drafted(usual)["claims"]) == ["matrix-f", "matrix-v"]
    assert not drafted(other)["claims"]


def test_a_look_alike_letter_is_skipped_and_pointed_at(drafted):
    source = SIR + f"The Jacobian is $J = {JACOBIAN.replace('a_1', 'u')}$."
    draft = drafted(source)
    assert draft["claims"]["jacobian"]["printed"][0] == ["?", "-beta*S", "0"]
    assert "it has u, which may be a garbled mu" in draft["text"]
