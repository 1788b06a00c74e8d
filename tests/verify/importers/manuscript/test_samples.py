"""Whole manuscripts in differing styles. What is expected was read off the sources."""

from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent / "samples"


def test_an_article_with_macros_and_subequations(drafted):
    draft = drafted(SAMPLES / "seir.tex")
    model, claims = draft["models"]["main"], draft["claims"]
    assert draft["paper"]["title"] == "Measles with waning immunity"
    assert model["where"] == "Eq. (2.1), line 19"
    assert model["infected"] == ["E", "I"]
    assert model["ranges"] == {"p": "[0, 1)"}
    assert model["equations"] == {
        "S": "(1 - p)*Lambda - lambda*S - mu*S + omega*R",
        "E": "lambda*S - k1*E",
        "I": "epsilon*E - gamma*I - (mu + d)*I",
        "R": "p*Lambda + gamma*I - (mu + omega)*R",
    }
    assert {name: model["definitions"][name] for name in ("lambda", "N", "k1", "k2", "R0")} == {
        "lambda": "beta*I/N",
        "N": "S + E + I + R",
        "k1": "epsilon + mu",
        "k2": "gamma + mu + d",
        "R0": "beta*epsilon*((1 - p)*mu + omega)/(k1*k2*(mu + omega))",
    }
    assert list(claims) == ["dfe", "matrix-f", "matrix-v", "r0"]
    assert claims["r0"]["where"] == "Eq. (3.2), line 55"
    assert claims["dfe"]["printed"]["R"] == "p*Lambda/(mu + omega)"
    assert claims["matrix-v"]["printed"] == [["k1", "0"], ["-epsilon", "k2"]]
    scenario = draft["scenarios"]["base"]
    assert scenario["values"] == {"Lambda": "120", "mu": "1/(70*365)", "beta": "0.90", "epsilon": "1.25e-1"}
    assert scenario["initial"] == {"S": "9990", "E": "0", "I": "10", "R": "0"}
    for comment in (
        "# Eq. (2.1b), line 21",
        "# inferred",
        "# line 13: a reproduction",
        "# line 39: a value",
        "# line 57",
    ):
        assert comment in draft["text"]


def test_hosts_and_vectors_across_files(drafted):
    draft = drafted(SAMPLES / "dengue" / "main.tex")
    model = draft["models"]["main"]
    assert model["where"] == "Eqs. (1)–(5), sections/model.tex, line 4"
    assert list(model["equations"]) == ["S_h", "I_h", "R_h", "S_v", "I_v"]
    assert model["equations"]["I_h"] == "lambda_h*S_h - (gamma_h + mu_h)*I_h"
    assert model["definitions"]["lambda_v"] == "b*beta_v*I_h/N_h"
    assert model["definitions"]["R0"] == "sqrt(R0_suph*R0_supv)"
    assert "N_h" in model["parameters"]
    assert draft["claims"]["dfe"]["printed"] == {"S_h": "N_h", "I_h": "0", "R_h": "0", "S_v": "A/mu_v", "I_v": "0"}
    assert "sections/not-written" in draft["text"]


def test_slides_with_a_fractional_model(drafted):
    draft = drafted(SAMPLES / "slides.tex")
    model, endemic = draft["models"]["main"], draft["claims"]["endemic"]
    assert (model["derivative"], model["order"]) == ("caputo-fabrizio", "q")
    assert model["equations"]["I"] == "beta^q*S*I/(1 + a*I) - (d^q + delta^q + r^q)*I"
    assert model["equations"]["Q"] == "delta^q*I - (d^q + e^q)*Q"
    assert model["ranges"] == {"q": "(0, 1]", "a": "[0, inf)"}
    assert endemic["when"] == "R0 > 1"
    assert endemic["printed"] == {"I": "d^q*(R0 - 1)/(beta^q + a*d^q)", "Q": "delta^q*I/(d^q + e^q)"}


def test_markdown_that_builds_its_system_in_steps_and_has_a_typo(drafted):
    draft = drafted(SAMPLES / "notes.md")
    model = draft["models"]["main"]
    assert model["equations"] == {"S": "Lambda - f*S - mu*S", "I": "f*S - (gamma + mu)*I", "B": "xi*I - delta*B"}
    assert model["definitions"] == {"f": "a*B/(K + B)", "R0": "a*Lambda*xi/(mu*K*delta*(gamma + nu))"}
    assert draft["paper"]["undefined"] == ["nu"]
    assert draft["scenarios"]["base"]["values"] == {"Lambda": "10", "mu": "1e-4", "a": "0.50", "K": "10^6"}
    assert "10,000" in draft["text"]
    assert draft["claims"]["jacobian-dfe"]["printed"][2] == ["0", "xi", "-delta"]


def test_text_pasted_from_a_pdf(drafted):
    draft = drafted(SAMPLES / "pasted.txt")
    model = draft["models"]["main"]
    assert list(draft["claims"]) == ["dfe", "r0"]
    assert model["equations"] == {"S": "-beta*S*I/N", "I": "beta*S*I/N - gamma*I", "R": "gamma*I"}
    assert model["disease_free"] == {"S": "N", "I": "0", "R": "0"}
    assert model["definitions"] == {"R0": "beta/gamma"}


def test_each_claim_goes_to_its_own_model_or_to_none(drafted):
    draft = drafted(SAMPLES / "two-models.tex")
    assert list(draft["models"]) == ["eq1", "eq2"]
    assert [(claim["model"], claim["where"]) for claim in draft["claims"].values()] == [("eq1", "line 21")]
    assert "Eq. (3), line 27: a system of equations is left out: x(t …) has a delay" in draft["text"]


@pytest.mark.parametrize("name", ["seir.tex", "notes.md", "pasted.txt"])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_however_it_was_saved(drafted, tmp_path, name, encoding, newline):
    text = (SAMPLES / name).read_text(encoding="utf-8").replace(" = ", "\u00a0= ")
    (tmp_path / name).write_text(text, encoding=encoding, newline=newline)
    assert drafted(tmp_path / name)["text"] == drafted(SAMPLES / name)["text"]


def test_a_vector_host_model_whose_biting_rates_have_the_totals_as_factors(drafted):
    draft = drafted(SAMPLES / "vector-host.tex")
    model = draft["models"]["main"]
    assert (model["derivative"], model["order"]) == ("caputo", "alpha")
    assert model["infected"] == ["E_h", "I_h", "I_v"]
    assert model["definitions"]["N_h"] == "S_h + E_h + I_h + R_h"
    assert model["definitions"]["N_v"] == "S_v + I_v"
    assert set(draft["scenarios"]["base"]["values"]) == set(model["parameters"])
    assert list(draft["claims"]) == ["dfe", "r0"]
