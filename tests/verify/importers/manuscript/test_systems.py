import pytest

from verify.errors import InputError

EQUATIONS = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I"}


def system(left=r"\dot X", first=r"-\beta SI", second=r"\beta SI - \gamma I", more=""):
    rows = rf"{left.replace('X', 'S')} &= {first} \\ {left.replace('X', 'I')} &= {second} {more}"
    return f"\\begin{{align}}\n{rows}\n\\end{{align}}\n"


@pytest.mark.parametrize(
    "left",
    [
        r"\frac{dX}{dt}",
        r"\dfrac{\mathrm{d}X(t)}{\mathrm{d}t}",
        r"\frac{{\rm d}X}{{\rm d}t}",
        r"\frac{d}{dt}X(t)",
        r"\frac{dX\left( t\right) }{dt}",
        r"\frac{dX}{d\tau}",
        r"\frac{\partial X}{\partial t}",
        r"\dv{X}{t}",
        "dX/dt",
        r"\dot{X}(t)",
        r"{\dot X}",
        "X\u0307",
        r"\overset{\cdot}{X}",
        "X'",
        r"X^{\prime}(t)",
    ],
)
def test_ordinary_derivatives(drafted, left):
    model = drafted(system(left))["models"]["main"]
    assert model["equations"] == EQUATIONS
    assert "derivative" not in model


@pytest.mark.parametrize(
    ("left", "prose", "derivative", "order"),
    [
        (r"{}^C D_t^\alpha X(t)", "", "caputo", "alpha"),
        (r"_{0}^{C}D_{t}^{\alpha }X\left( t\right)", "", "caputo", "alpha"),
        (r"\prescript{C}{0}{D}_t^{q} X", "", "caputo", "q"),
        (r"{^{ABC}_0D^{\alpha}_t}X(t)", "", "atangana-baleanu", "alpha"),
        (r"{}^{\mathrm{CF}}\mathcal{D}_t^{\alpha}[X(t)]", "", "caputo-fabrizio", "alpha"),
        (r"\mathcal{D}^{(\sigma)}X", "in the sense of Caputo--Fabrizio.", "caputo-fabrizio", "sigma"),
        (r"\frac{d^\alpha X}{dt^\alpha}", "in the sense of Caputo.", "caputo", "alpha"),
        (r"D_*^{0.9}X", "", "caputo", "0.9"),
        (r"{}^CD^{\alpha_X}X", "", "caputo", {"S": "alpha_S", "I": "alpha_I"}),
    ],
)
def test_fractional_derivatives(drafted, left, prose, derivative, order):
    model = drafted(system(left) + prose)["models"]["main"]
    assert (model["equations"], model["derivative"], model["order"]) == (EQUATIONS, derivative, order)


@pytest.mark.parametrize(
    "source",
    [
        r"\begin{IEEEeqnarray}{rCl} S' &=& -\beta SI \IEEEyesnumber\\ I' &=& \beta SI-\gamma I\end{IEEEeqnarray}",
        r"\[\left.\begin{aligned} \dot S &= -\beta SI \\ \dot I &= \beta SI-\gamma I\end{aligned}\right\}\]",
        r"\[\left\{ {\begin{array}{*{20}{l}} {S' = - \beta SI,}\\ {I' = \beta SI - \gamma I.} \end{array}} \right.\]",
        r"$$\dot S=-\beta SI,\qquad \dot I=\beta SI-\gamma I,\quad S(0), I(0) \ge 0, t>0$$",
        r"We study $S'=-\beta SI$ and \(I'=\beta SI-\gamma I\).",
        r"$$S' = -\beta SI \quad (1)$$ $$I' = \beta SI -$$ $$(2) \quad \gamma I$$",
        system(first=r"-\beta SI, & S(0) &= 99", second=r"\beta SI - \gamma I && \text{(the ill)}"),
        system(second=r"\beta S \times \\ & \times I \nonumber \\ & - \gamma I"),
        system(second=r"f_2 = \beta SI - \gamma I = I(\beta S - \gamma)"),
        system(first="-beta*S*I", second="beta*S*I - gamma*I"),
    ],
)
def test_layouts(drafted, source):
    assert drafted(source)["models"]["main"]["equations"] == EQUATIONS


def test_a_raised_label_is_no_power_and_a_state_may_have_two_letters(drafted):
    source = r"$$\dot{SV} = -\beta^{h} SV I^a, \quad \dot I^{a} = \beta^h SV I^a - \gamma I^a$$"
    assert drafted(source)["models"]["main"]["equations"]["SV"] == "-beta_suph*SV*I_supa"


def test_two_epsilons_stay_apart(drafted):
    model = drafted(system(first=r"\varepsilon - \beta SI", second=r"\beta SI - \epsilon I"))["models"]["main"]
    assert model["parameters"] == ["varepsilon", "beta", "epsilon"]


def test_a_special_case_defines_nothing(drafted):
    model = drafted(system() + r"The epidemic is slow if $\gamma = \beta S$.")["models"]["main"]
    assert model["parameters"] == ["beta", "gamma"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (system(more=r"\\ \frac{R}{dt} &= \gamma I"), "not a differential equation"),
        (system(more=r"\\ R &= \gamma I - \mu R"), "not a differential equation"),
        (system(more=r"\\ &\vdots"), "vdots"),
        (system(more=r"\\ \dot I &= \gamma I"), "two equations for I"),
        (system(first=r"-\beta(t) SI"), "change with time"),
        (system(first=r"-\beta SI e^{-t}"), "change with time"),
        (system() + r"where $\beta = b(1 + \cos t)$.", "definition of beta"),
        (system() + r"where $\beta = 2\gamma$ and $\gamma = \beta + a$.", "through itself"),
        (system(first=r"-\beta S I(t - \tau)"), "delay"),
        (system(first=r"d \Delta S - \beta SI"), "space"),
        (system(first="-f(S, I)"), "function f"),
        (system(first=r"-\beta SI/\mu N"), "can be read as"),
        (system(first=r"-rate SI"), "one name or a product"),
        (system(r"{}^{RL}D^\alpha X"), "RL"),
        (system(r"\frac{d^2X}{dt^2}"), "order 2"),
        (system(r"T^{1-\alpha} D^\alpha X"), "not a differential equation"),
        ("Only words, and $x = 1$.", "no system"),
    ],
)
def test_a_system_is_read_whole_or_not_at_all(drafted, source, cause):
    with pytest.raises(InputError, match=cause):
        drafted(source)


def test_html_and_tabbed_tables(drafted):
    html = "<table><tr><th>Name</th><th>Value</th></tr>\n<tr><td>&beta;</td><td>2×10<sup>-3</sup></td></tr></table>"
    tabs = "Parameter\tValue\tParameter\tValue\nβ\t0.5\tγ\t1/7 per day"
    indices = "| Parameter | Sensitivity index |\n|--|--|\n| β | 1 |"
    scenarios = drafted("\n\n".join([system(), html, tabs, indices]), "paper.md")["scenarios"].values()
    assert [scenario["values"] for scenario in scenarios] == [{"beta": "2e-3"}, {"beta": "0.5", "gamma": "1/7"}]
