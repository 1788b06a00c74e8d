"""Which of several systems are models of their own."""

import pytest

from tests.verify.importers.manuscript.systems.drafting import SIR, drafted, spelt

AGAIN = "\n\n# Later\n\nWe turn to "


@pytest.mark.parametrize(
    ("later", "statuses"),
    [
        (SIR, ["model"] * 3),
        (SIR.replace(r"(\gamma + \mu) I", "kI") + r"where $k = \gamma + \mu$.", ["model"] * 3 + ["-"]),
        (SIR.replace(r"I - \mu R", r"I + \mu R"), ["model", "model", "-"]),
        (r"$$0 = S' = \Lambda - \beta SI - \mu S \\ 0 = I' = \beta SI - (\gamma + \mu) I$$", ["-", "-"]),
        (r"$$I' = \beta SI - (\gamma + \mu) I \\ R' = \gamma I - \mu R$$", ["model", "model"]),
        (r"$$p' = (\beta I + \mu) p - \beta I q \\ q' = -1 + \beta S(p - q) + (\gamma + \mu) q$$", ["-", "-"]),
        (r"$$S' = F_1(t, S) \\ I' = F_2(t, I) \\ R' = F_3(t, R)$$", ["definition"] * 3),
    ],
    ids=["the same", "abbreviated", "with a slip", "at rest", "a part", "costates", "only named"],
)
def test_what_is_no_new_model(later, statuses):
    found = drafted(SIR + AGAIN + later)
    assert len(found.models) == 1
    assert found.statuses[3:] == statuses


@pytest.mark.parametrize(
    ("between", "count"), [("", 2), (AGAIN + SIR.replace(r"\beta SI", r"\theta \beta SI"), 2)], ids=["one", "two"]
)
def test_unchanged_equations_are_taken_only_where_it_is_clear_from_which_model(between, count):
    part = r"$$I' = \beta SI - (\gamma + \tau + \mu) I \\ R' = (\gamma + \tau) I - \mu R$$"
    found = drafted(SIR + between + AGAIN + "treatment. The equation of $S$ is unchanged, and " + part)
    assert len(found.models) == count
    assert ("tau" in found.models[-1].parameters) == (not between)


@pytest.mark.parametrize(
    "words",
    [
        r"The equation of $S$ is unchanged, that of $R$ gains $\nu S$,",
        "The other equations are as before, except for vaccination,",
    ],
)
def test_no_equation_is_taken_that_may_be_changed_in_words(words):
    model = SIR.replace(r"R' =", r"V' = \gamma R - \mu V \\ R' =")
    part = r"$$I' = \beta SI - (\gamma + \tau + \mu) I \\ V' = (\gamma + \tau) R - \mu V$$"
    assert len(drafted(model + AGAIN + "treatment. " + words + " and " + part).models) == 1
    assert len(drafted(model + AGAIN + "treatment. The other equations are as before, and " + part).models) == 2


def test_a_renamed_copy_gives_aliases():
    copy = SIR.replace("S", "x_1").replace("I", "x_2").replace("R", "x_3").replace("x_3' =", "x_3' = f_3 =")
    aliases = spelt(drafted(SIR + AGAIN + copy).model.aliases)
    assert aliases == {"x1": "S", "x2": "I", "x3": "R", "f3": "gamma*I - mu*R"}


@pytest.mark.parametrize(
    "later",
    [
        r"$$S' = \Lambda - \beta SI - \mu S \\ I' = \beta SI - (\gamma + \mu) I$$",
        r"$$s' = \mu - \beta si - \mu s \\ i' = \beta si - (\gamma + \mu) i$$",
        r"$$\frac{ds}{d\tau} = \mu - \beta si - \mu s \\ \frac{di}{d\tau} = \beta si - (\gamma + \mu) i$$",
        SIR.replace(r"\mu) I", r"\mu + d) I"),
        SIR.replace("S'", r"D^\alpha S").replace("I'", r"D^\alpha I").replace("R'", r"D^\alpha R"),
    ],
    ids=["reduced", "in fractions", "in another time", "with one more rate", "fractional"],
)
def test_a_form_of_a_model_is_its_child(later):
    first, second = drafted(SIR + AGAIN + later).models
    assert (first.parent, second.parent) == (None, first)
    assert first.name != second.name


def test_a_predator_and_its_prey_are_background_unless_the_prey_falls_ill():
    found = drafted(r"A prey and its predator obey $$x' = ax - bxy \\ y' = cxy - my.$$" + AGAIN + SIR)
    assert found.statuses[:2] == ["background"] * 2
    assert found.model.states == ("S", "I", "R")
    ill = r"With a predator, $$S' = rS - \beta SI \\ I' = \beta SI - aIP - dI \\ P' = eaIP - mP.$$"
    assert drafted(ill).model.infected == ("I",)


def test_equations_at_rest_are_the_model_if_there_is_no_other():
    source = r"$$0 = \frac{dS}{dt} = A - \beta SI - \mu S \\ 0 = \frac{dI}{dt} = \beta SI - \mu I$$"
    assert drafted(source).model.states == ("S", "I")


def test_one_equation_can_be_a_model():
    assert drafted(r"The infected obey $$\dot i = \beta i(1 - i) - \gamma i.$$").model.infected == ("i",)


@pytest.mark.parametrize(
    "later",
    [
        r"$$x' = \Lambda - \beta (x + S^*)(y + I^*) - \mu x \\ y' = \beta (x + S^*)(y + I^*) - \gamma y$$",
        r"$$S' = 10 - 0.02SI - 0.1S \\ I' = 0.02SI - 0.5I \\ R' = 0.4I - 0.1R$$",
        r"$$u' = v + auv \\ v' = bu^2 + cuv - v$$",
        SIR.replace("S", "x_1").replace("I", "x_2").replace("R", "x_3").replace(r"\beta", r"\beta^*"),
    ],
    ids=["shifted", "with values", "a normal form", "renamed at the critical value"],
)
def test_a_system_that_only_serves_the_analysis_is_no_model(later):
    assert drafted(SIR + AGAIN + later).model.states == ("S", "I", "R")


def test_the_healthy_part_of_a_system_that_was_not_read_is_no_model():
    whole = r"$$S' = bS - f(S, 2I) \\ I' = f(S, 2I) - I \\ T' = cST - T$$"
    assert not drafted(whole + " Without the disease, " + r"$$S' = bS(1 - S) \\ T' = cST - T$$").models
