import pytest

from verify.report.document import Math, inlines
from verify.report.prose import Prose


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("At beta = mu = 1, gamma = 0.5, it is 20, not 2/3.", "At «β = μ = 1», «γ = 0.5», it is 20, not 2/3."),
        ("It should read -mu - k, as in Eq. (2).", "It should read «−μ − k», as in Eq. (2)."),
        ("The sides of (R0 - 1)*k > 0 are -1e-5 and 0.", "The sides of «(R₀ − 1)·k > 0» are «−1e-5» and 0."),
        ("It is max(S, I)^2 (mu + k) apart.", "It is «max(S, I)²» «(μ + k)» apart."),
        ("It holds (for R0 < 1) here.", "It holds (for «R₀ < 1») here."),
        ("See fig5-R0, I-beam and models.main.equations.S.", "See fig5-R0, I-beam and models.main.equations.S."),
        ("In Eqs. (13)-(16) and Figures 3-6.", "In Eqs. (13)-(16) and Figures 3-6."),
        ("Here 1 − mu is a factor, and sigma is no name.", "Here «1 − μ» is a factor, and sigma is no name."),
        ("It is mu*", "It is «μ»*"),
    ],
)
def test_formulas_are_found_and_words_are_left(sample, message, expected):
    parts = inlines(Prose(sample.paper)(message))
    assert "".join(f"«{part.plain}»" if isinstance(part, Math) else part for part in parts) == expected
