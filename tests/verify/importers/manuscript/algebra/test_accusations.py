"""What becomes of a formula that agrees with no model: a query, an erratum in it, or an erratum somewhere else."""

import pytest

from tests.verify.importers.manuscript.checking import FIRST, SEIR, SIR, check, matrix

NUMBER = "The basic reproduction number is "
SPECIAL_CASES = {
    "no recovery": NUMBER + r"$R_0 = \frac{\beta\Lambda}{\mu^2}$.",
    "a population of 1": NUMBER + r"$R_0 = \frac{\beta}{\gamma + \mu}$.",
    "a point in proportions": "The disease-free equilibrium is $E_0 = (1, 0, 0)$.",
}


@pytest.mark.parametrize("passage", SPECIAL_CASES.values(), ids=SPECIAL_CASES)
def test_a_special_case_that_is_not_stated_is_queried(tmp_path, passage):
    checked = check(tmp_path, SIR + passage)
    assert (checked.errata, checked.queries) == ([], [[FIRST]])
    assert not checked.confirmed(FIRST)


def test_a_special_case_that_is_stated_is_confirmed(tmp_path):
    checked = check(tmp_path, SIR + r"Let $\Lambda = \mu$. " + SPECIAL_CASES["a population of 1"])
    assert (checked.confirmed(FIRST), checked.queries) == ({"reproduction_number"}, [])


def test_a_slip_in_an_abbreviation_is_one_erratum_where_it_is_defined(tmp_path):
    V = matrix("k_1 & 0", r"-\sigma & k_2")
    lines = [
        r"Let $k_1 = \sigma + \mu$ and",
        r"$k_2 = \gamma - \mu$.",
        r"The disease-free equilibrium is $E_0 = (\Lambda/\mu, 0, 0, 0)$.",
        f"The matrix of transitions is $V = {V}$.",
        NUMBER + r"$R_0 = \frac{\beta\Lambda\sigma}{\mu k_1 k_2}$.",
    ]
    assert check(tmp_path, SEIR + "\n".join(lines)).errata == [[FIRST + 1]]


def test_one_abbreviation_for_another_is_an_erratum(tmp_path):
    lines = [
        r"Let $k_1 = \sigma + \mu$ and $k_2 = \gamma + \mu$.",
        NUMBER + r"$R_0 = \frac{\beta\Lambda\sigma}{\mu k_1 k_2}$.",
        r"Its sensitivity indices are $Z_\sigma = \frac{\mu}{k_1}$",
        r"and $Z_\gamma = -\frac{\gamma}{k_1}$.",
    ]
    assert check(tmp_path, SEIR + "\n".join(lines)).errata == [[FIRST + 3]]


@pytest.mark.parametrize("rate", ["k_1", r"(\sigma + \mu)"])
def test_two_rates_that_are_said_to_be_equal_may_stand_for_each_other(tmp_path, rate):
    lines = [
        r"Let $k_1 = \sigma + \mu$.",
        rf"For $\sigma = \gamma$, the endemic equilibrium has $E^* = \frac{{{rate} I^*}}{{\sigma}}$.",
    ]
    checked = check(tmp_path, SEIR + "\n".join(lines))
    assert checked.errata == [] and checked.confirmed(FIRST + 1)


def test_a_name_that_is_defined_again_in_words_is_queried(tmp_path):
    lines = [
        r"Let $k_1 = \sigma + \mu$.",
        r"In what follows $k_1$ denotes the rate of leaving the infectious class.",
        r"At the endemic equilibrium $E^* = \frac{k_1 I^*}{\sigma}$.",
    ]
    checked = check(tmp_path, SEIR + "\n".join(lines))
    assert (checked.errata, checked.queries) == ([], [[FIRST + 2]])


VALUES = r"We take $\Lambda = 20$, $\beta = 0.001$, $\gamma = 0.2$ and $\mu = 0.02$. "


def test_a_formula_in_passing_is_not_accused(tmp_path):
    formula = r" $R_0 = \frac{\beta\Lambda}{\mu\gamma(\gamma + \mu)}$."
    assert check(tmp_path, SIR + "The reproduction number is" + formula).errata == [[FIRST]]
    assert check(tmp_path, SIR + "The model of Smith has the reproduction number" + formula).errata == []
    assert check(tmp_path, SIR + "A reader may expect the reproduction number to be" + formula).errata == []


@pytest.mark.parametrize(("lead", "is_meant"), [("To leading order", False), ("Deaths are rare, and we write", True)])
def test_a_number_is_not_refuted_by_a_second_formula_for_its_name(tmp_path, lead, is_meant):
    lines = [rf"Let $p_c = \frac{{\gamma + \mu}}{{\mu}}$. {lead} $p_c = \gamma/\mu$.", VALUES + "Then $p_c = 11.0$."]
    checked = check(tmp_path, SIR + "\n".join(lines))
    assert checked.errata == []
    assert [FIRST + 1] in checked.queries if is_meant else checked.confirmed(FIRST + 1)


def test_a_caption_may_change_a_value_in_its_first_sentence(tmp_path):
    def caption(first):
        figure = rf"\begin{{figure}}\caption{{{first} With these values $R_0 = 8.33$.}}\end{{figure}}"
        return check(tmp_path, SIR + NUMBER + r"$R_0 = \frac{\beta\Lambda}{\mu(\gamma + \mu)}$. " + VALUES + figure)

    assert (caption("The outbreak.").errata, caption("Recovery is halved.").errata) == ([[FIRST]], [])


def test_a_death_that_one_class_lacks_is_restored_where_a_matrix_has_it(tmp_path):
    V = matrix(r"\sigma + \mu & 0", r"-\sigma & \gamma + \mu")
    model = SEIR.replace(r"(\sigma + \mu) E", r"\sigma E")
    assert check(tmp_path, model + f"The matrix of transitions is $V = {V}$.").errata == [[2]]
    assert check(tmp_path, model + "It is a simple model.").errata == []


def test_a_reproduction_number_that_is_read_as_zero_refutes_no_theorem(tmp_path):
    lines = [
        NUMBER + r"$R_0 = \sqrt{R B}$, where $R = m\Lambda/\mu$ and $B = \beta/(\gamma + \mu)$.",
        r"If $R_0 < 1$, the disease-free equilibrium is locally asymptotically stable.",
    ]
    assert check(tmp_path, SIR + "\n".join(lines)).errata == []


def test_nothing_is_accused_once_a_rate_is_absorbed_into_another(tmp_path):
    number = NUMBER + r"$R_0 = \frac{\beta\Lambda}{\mu\gamma}$."
    assert check(tmp_path, SIR + number).errata == [[FIRST]]
    assert check(tmp_path, SIR + r"In the second equation we absorb $\mu$ into $\gamma$. " + number).errata == []


def test_formulas_without_the_powers_of_the_rates_are_checked_at_order_one(tmp_path):
    lines = [
        r"\begin{align} {}^C D^\alpha S &= \Lambda^\alpha - \beta^\alpha SI - \mu^\alpha S, \\",
        r"{}^C D^\alpha I &= \beta^\alpha SI - (\gamma^\alpha + \mu^\alpha) I. \end{align}",
        r"The disease-free equilibrium is $E_0 = (\Lambda/\mu, 0)$.",
        NUMBER + r"$R_0 = \frac{\beta\Lambda}{\mu(\gamma + \mu)}$.",
    ]
    checked = check(tmp_path, "\n".join(lines))
    assert (checked.confirmed(3), checked.confirmed(4)) == ({"equilibrium"}, {"reproduction_number"})


def test_a_number_for_an_order_is_not_refuted_by_a_formula_without_it(tmp_path):
    lines = [
        r"Its fractional form is \begin{align} D^\alpha S &= \Lambda^\alpha - \beta^\alpha SI - \mu^\alpha S, \\",
        r"D^\alpha I &= \beta^\alpha SI - (\gamma^\alpha + \mu^\alpha) I, \\",
        r"D^\alpha R &= \gamma^\alpha I - \mu^\alpha R. \end{align}",
        NUMBER + r"$R_0 = \frac{\beta\Lambda}{\mu(\gamma + \mu)}$. " + VALUES,
        r"For $\alpha = 0.8$ we find $R_0 = 3.128$.",  # 1/(0.2^0.8 + 0.02^0.8)
    ]
    assert check(tmp_path, SIR + "\n".join(lines)).errata == []


def test_a_polynomial_in_the_endemic_level_is_not_held_against_the_disease_free_point(tmp_path):
    lines = [
        r"There $I^* = \frac{\Lambda}{\mu} - \frac{\gamma + \mu}{\beta}$.",
        r"The characteristic equation is $(z + \mu)^2 (z + \beta I^*) = 0$.",
    ]
    assert [FIRST + 1] not in check(tmp_path, SIR + "\n".join(lines)).errata


def test_a_variable_keeps_its_name_beside_a_later_definition(tmp_path):
    lines = [
        r"The characteristic equation is $(z + \mu)^2 (z + \gamma + \mu - \beta\Lambda/\mu) = 0$.",
        r"Now let $z = \gamma + \mu$. At the endemic equilibrium $S^* = z/\beta$.",
    ]
    checked = check(tmp_path, SIR + "\n".join(lines))
    assert (checked.confirmed(FIRST), checked.confirmed(FIRST + 1)) == ({"characteristic_polynomial"}, {"equilibrium"})


@pytest.mark.parametrize("lead", [r"Others studied $\sigma = \gamma$.", r"We do not assume $\gamma = \sigma$."])
def test_an_equality_that_is_not_assumed_confirms_nothing(tmp_path, lead):
    checked = check(tmp_path, SEIR + lead + r" At the endemic equilibrium $E^* = \frac{(\sigma + \mu) I^*}{\sigma}$.")
    assert not checked.confirmed(FIRST)


def test_a_definition_that_the_authors_adopt_is_not_one_in_passing(tmp_path):
    lines = [
        r"Let $k = \mu$. As in many studies, we now write $k = \gamma + \mu$.",
        r"At the endemic equilibrium $S^* = k/\beta$.",
    ]
    checked = check(tmp_path, SIR + "\n".join(lines))
    assert checked.errata == [] and checked.confirmed(FIRST + 1)


def test_a_mean_degree_is_a_parameter(tmp_path):
    degree = r"\beta \langle k \rangle"
    number = NUMBER + rf"$R_0 = \frac{{{degree} \Lambda}}{{\mu(\gamma + \mu)}}$."
    assert check(tmp_path, SIR.replace(r"\beta", degree) + number).confirmed(FIRST) == {"reproduction_number"}


def test_a_slip_in_the_model_is_not_laid_on_the_formulas_that_are_right(tmp_path):
    J = matrix(r"-\beta I - \mu & -\beta S & 0", r"\beta I & \beta S - \gamma - \mu & 0", r"0 & \gamma & -\mu")
    lines = [
        f"The Jacobian is $J = {J}$.",
        r"With $N = S + I + R$ we have $N' = \Lambda - \mu N$.",
        r"At the endemic equilibrium $R^* = \frac{\gamma I^*}{\mu}$.",
    ]
    model = SIR.replace(r"\dot R = \gamma I", r"\dot R = -\gamma I")
    assert check(tmp_path, model + "\n".join(lines)).errata == [[2]]


def test_a_flow_that_a_closed_population_loses_is_an_erratum(tmp_path):
    model = "\\begin{align}\nS' &= -\\beta SI \\\\\nI' &= \\beta SI - \\gamma I \\\\\nR' &= %s\\gamma I\n\\end{align}"
    assert check(tmp_path, model % "").errata == []
    assert check(tmp_path, model % "-").errata == [[4]]


def test_an_equation_to_be_solved_is_no_false_identity(tmp_path):
    passage = r"If $\beta\Lambda = \mu(\gamma + \mu)$, the two equilibria meet. We solve $\beta S - \gamma - \mu = 0$."
    assert check(tmp_path, SIR + passage).errata == []
