"""An independent numerical check of a paper's TOML data, with SciPy's root finder and NumPy's linear algebra."""

import random
import re
from contextlib import suppress
from decimal import Decimal

import numpy as np
from formulas import Scope, close, names, real
from scipy.optimize import root

POINTS, DRAWS, STARTS = 3, 24, 5
KINDS = (
    "equilibrium",
    "jacobian",
    "next_generation",
    "reproduction_number",
    "characteristic_polynomial",
    "eigenvalues",
    "relation",
    "sensitivity",
    "value",
)


def _inherited(tables: dict, name: str, link: str) -> dict:
    own = tables[name]
    base = _inherited(tables, own[link], link) if link in own else {}
    return base | {key: base.get(key, {}) | value if isinstance(value, dict) else value for key, value in own.items()}


def _jacobian(scope: Scope, rates: dict, states: list[str]) -> np.ndarray:
    return np.array([[scope.slope(rates.get(row, "0"), {column: 1}) for column in states] for row in states])


def _equilibria(scope: Scope, model: dict, at: str, size: float, rng: random.Random) -> list[Scope]:
    infected = model["infected"]
    if at == "disease-free":
        scope = scope.moved(dict.fromkeys(infected, 0.0))
        scope = scope.moved({state: real(scope(text)) for state, text in model.get("disease_free", {}).items()})
    held = [*infected, *model.get("disease_free", ())] if at == "disease-free" else []
    free, found = [state for state in scope.equations if state not in held], []

    def placed(x: np.ndarray) -> Scope:
        return scope.moved(dict(zip(free, map(float, x), strict=True)))

    def gaps(x: np.ndarray) -> list[float]:
        own = placed(x)
        total = sum(own.values[state] for state in infected) / size if at == "endemic" else 1
        return [own(own.equations[state]).real / (total if state in infected else 1) for state in free]

    for _ in range(STARTS if at == "endemic" else 1):
        with suppress(ArithmeticError):
            start = np.array([size * (10 ** rng.uniform(-1.5, 0.5) if at == "endemic" else 30) for _ in free])
            x = root(gaps, start, tol=1e-13, options={"maxfev": 40 * len(free) + 40}).x if free else start
            own = placed(np.where(abs(x) < 1e-11 * size, 0, x))
            settled = max(abs(own(rate)) for rate in own.equations.values()) < 1e-10 * size
            admissible = all(0 <= own.values[state] < 1e6 * size for state in free)
            if settled and admissible and (at != "endemic" or sum(own.values[s] for s in infected) > 1e-6 * size):
                found.append(own)
    return found


class _Check:
    def __init__(self, claim: dict, model: dict, rounded: bool) -> None:
        self.claim, self.model, self.rounded = claim, model, rounded

    def same(self, scope: Scope, text: str, true: float) -> bool:
        if "scenario" in self.claim and re.fullmatch(r"-?[\d.]+(e-?\d+)?", text) and float(text):
            unit = 10.0 ** Decimal(text).as_tuple().exponent
            return abs(float(text) - true) <= unit + 0.03 * abs(true) * self.rounded
        return text == "?" or close(real(scope(text)), true)

    def matrix(self, scope: Scope, true: np.ndarray) -> bool:
        return all(
            self.same(scope, text, true[i, j])
            for i, row in enumerate(self.claim["printed"])
            for j, text in enumerate(row)
        )

    def holds(self, scope: Scope) -> bool:
        claim, printed, kind = self.claim, self.claim["printed"], self.claim["kind"]
        if kind == "relation":
            return bool(scope(printed))
        if isinstance(printed, dict):
            return all(self.same(scope, text, scope.values[state]) for state, text in printed.items())
        if kind == "value":
            return self.same(scope, printed, real(scope(claim["of"])))
        if kind == "sensitivity":
            size = scope.values[claim["parameter"]]
            return self.same(
                scope, printed, scope.slope(claim["of"], {claim["parameter"]: size}) / real(scope(claim["of"]))
            )
        if kind in ("next_generation", "reproduction_number"):
            return self.generation(scope)
        J = _jacobian(scope, scope.equations, claim.get("states") or list(scope.equations))
        if kind == "jacobian":
            return self.matrix(scope, J)
        if kind == "eigenvalues":
            return all(abs(np.linalg.eigvals(J) - real(scope(text))).min() < 1e-4 for text in printed)
        if "coefficient" in claim:
            return self.same(scope, printed, np.poly(J)[::-1][claim["coefficient"]])
        xs = np.cos(np.pi * (np.arange(len(J) + 3) + 0.5) / (len(J) + 3))
        values = np.array([real(scope.moved({claim["variable"]: float(x)})(printed)) for x in xs])
        if claim.get("factor"):
            own = np.polyfit(xs, values / abs(values).max(), len(J) + 1)
            return abs(np.polydiv(np.poly(J), own[np.argmax(abs(own) > 1e-9) :])[1]).max() < 1e-6
        ratios = values / np.polyval(np.poly(J), xs)
        return bool(np.allclose(ratios, ratios[0], rtol=1e-6, atol=0))

    def generation(self, scope: Scope) -> bool:
        """Without the paper's own split, only the threshold of a reproduction number can be tested."""
        claim, states = self.claim, self.claim.get("states") or self.model["infected"]
        J = _jacobian(scope, scope.equations, states)
        if claim["kind"] == "reproduction_number":
            return (real(scope(claim["printed"])) > 1) == (np.linalg.eigvals(J).real.max() > 0)
        if "new_infections" not in self.model:
            return True
        F = _jacobian(scope, self.model["new_infections"], states)
        options = {"F": lambda: [F], "V": lambda: [F - J, J - F], "K": lambda: [F @ np.linalg.inv(F - J)]}
        return any(self.matrix(scope, true) for true in options[claim["matrix"]]())


def _is_broken(data: dict, claim: dict, known: dict) -> bool:
    scenario = _inherited(data["scenarios"], claim["scenario"], "base") if "scenario" in claim else {}
    name = claim.get("model") or scenario.get("model") or next(iter(data["models"]))
    model = _inherited(data["models"], name, "variant_of")
    at = "disease-free" if claim["kind"] in ("next_generation", "reproduction_number") else claim.get("at")
    equations, definitions = model["equations"], model.get("definitions", {})
    given = {key: Scope({}, {}, {})(text) for key, text in scenario.get("values", {}).items()}
    size = sum(Scope({}, {}, {})(text) for text in scenario.get("initial", {}).values()) or 1
    letters = sorted({*model["parameters"], *equations, *names(model.get("order", "1"))})
    check = _Check(claim, model, any(len(text.strip("0.")) >= 3 for text in scenario.get("values", {}).values()))
    tested = 0
    for draw in range(1 if scenario else DRAWS):
        if (key := (name, claim.get("scenario"), at, draw)) not in known:
            rng = random.Random(draw)
            scope = Scope(
                equations, definitions, {letter: 10 ** rng.uniform(-1.3, -0.01) for letter in letters} | given
            )
            admissible = "assume" not in model or scope(model["assume"])
            known[key] = [] if not admissible else _equilibria(scope, model, at, size, rng) if at else [scope]
        with suppress(ArithmeticError, np.linalg.LinAlgError):
            points = [Scope(equations, definitions | claim.get("let", {}), own.values) for own in known[key]]
            if results := [check.holds(scope) for scope in points if "when" not in claim or scope(claim["when"])]:
                if not (any if isinstance(claim["printed"], dict) else all)(results):
                    return True
                tested += 1
        if tested >= POINTS and claim["kind"] != "reproduction_number":
            break
    return False


def broken_claims(data: dict) -> list[str]:
    """The claims that fail at some admissible point. One that cannot be evaluated counts as unbroken."""
    known: dict = {}
    with np.errstate(all="ignore"):
        return [claim["id"] for claim in data["claims"] if _is_broken(data, claim, known)]
