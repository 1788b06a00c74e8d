"""Claims about solutions. Those that need an integrator use the package `numeric`, from `pip install epierrata`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy
from mpmath import iv
from sympy import Expr, Symbol

from verify.report.replay.standalone.formulas import Reader, ReplayError, bare_number, parse, symbol
from verify.report.replay.standalone.identities import coordinate_misses, listing
from verify.report.replay.standalone.models import DISEASE_FREE, ENDEMIC
from verify.report.replay.standalone.points import Point, has_digits, rational, show, sign
from verify.report.replay.standalone.trials import Trial, checks

CAUTION = 5
"""An integrated value is taken to lie within this many of its error estimates."""


class Start:
    """The initial-value problem of a trial's scenario."""

    def __init__(self, trial: Trial) -> None:
        self.trial, model = trial, trial.model
        self.numbers = {s: rational(v, 40) for s, v in trial.point.values.items() if s not in model.states}
        self.initial = {symbol(name): Reader({})(text) for name, text in trial.scenario.get("initial", {}).items()}
        self.rates = {state: rate.xreplace(self.numbers) for state, rate in model.rates.items()}
        # The states that start at zero and whose rates vanish with them. Solutions must be unique, so roots are out.
        powers = (power for rate in self.rates.values() for power in rate.atoms(sympy.Pow))
        unique = all(power.exp.is_Integer or not power.base.has(*model.states) for power in powers)
        self.resting = {state: value for state, value in self.initial.items() if value == 0 and unique}
        while moving := [s for s in self.resting if sympy.cancel(self.rates[s].xreplace(self.resting)) != 0]:
            del self.resting[moving[0]]

    def problem(self, wanted: Iterable[Expr]) -> dict[str, Any]:
        """The arguments for `numeric`, with only the states that some formulas depend on."""
        model = self.trial.model
        rates = {state: rate.xreplace(self.resting) for state, rate in self.rates.items()}
        needed: list[Symbol] = [state for state in model.states if any(expr.has(state) for expr in wanted)]
        for state in needed:
            needed += [other for other in model.states if rates[state].has(other) and other not in needed]
        if lacking := [state for state in needed if state not in self.initial]:
            raise ReplayError(f"the scenario gives no initial value of {lacking[0]}")
        longest = max(len(text) for text in ("", *numbers_in(self.trial.printed)))
        return {
            "equations": {state: rates[state] for state in needed},
            "initial": {state: self.initial[state] for state in needed},
            "order": {state: model.orders[state].xreplace(self.numbers) for state in needed},
            "derivative": model.derivative,
            "normalisation": model.normalisation.xreplace(self.numbers),
            "digits": min(40, max(10, longest + 2)),
        }

    def run(self, wanted: Iterable[Expr], until: str | None) -> Any:
        """The solution up to a time, or its limit."""
        try:
            import numeric
        except ImportError:
            raise ReplayError("this one needs an integrator: pip install epierrata") from None
        if until is None:
            found: Any = numeric.limit(**self.problem(wanted))
        else:
            found = numeric.solve(**self.problem(wanted), until=Reader({})(until) or 1)
        if not (found.settled if until is None else found.complete):
            raise ReplayError(found.message)
        return found

    def formula(self, text: str) -> Expr:
        return self.trial.read(text).xreplace(self.numbers)


def numbers_in(printed: Any) -> list[str]:
    return list(printed.values()) if isinstance(printed, dict) else [printed]


def estimate_misses(trial: Trial, label: str, printed: str, estimate: Any) -> str | None:
    """How a printed number misses every value within the error of an integrated one."""
    low, high = (iv.mpf(estimate.value + side * CAUTION * estimate.error) for side in (-1, 1))
    exact, tolerance = Point({})(Reader({})(printed)), trial.claim.get("tolerance", "0")
    if sign(exact - low) >= 0 >= sign(exact - high):
        return None
    if bare_number(parse(printed)) and any(has_digits(end, printed, tolerance) for end in (low, high)):
        return None
    return f"{label} is {show(estimate.value)} (error {show(estimate.error, 1)}), not {printed}"


def no_such_limit(trial: Trial) -> str | None:
    """A solution can only settle at an equilibrium."""
    model = trial.model
    if model.picked or not model.rates.keys() <= {*map(symbol, trial.printed)}:
        return None
    kinds = [trial.equilibria(at) for at in (DISEASE_FREE, ENDEMIC)]
    misses = [coordinate_misses(trial, point) for kind in kinds for point in kind.all]
    if all(misses) and not any(kind.searched for kind in kinds):
        return "a limit is an equilibrium, and none fits: " + " | ".join(map(str, misses))
    return None


@checks("trajectory")
def check_trajectory(trial: Trial) -> str | None:
    start, time = Start(trial), trial.claim.get("time")
    printed = {trial.claim["of"]: trial.printed} if "of" in trial.claim else trial.printed
    wanted = {label: start.formula(label) for label in printed}
    still = {label: value for label, expr in wanted.items() if (value := expr.xreplace(start.resting)).is_number}
    point = Point({})
    if fixed := listing(trial.differs(label, printed[label], point(value), point) for label, value in still.items()):
        return f"a state that starts at zero with a zero rate stays there, so {fixed}"
    if len(still) == len(wanted):
        return None
    used = {name for rate in start.rates.values() for name in rate.free_symbols}
    if time is None and "of" not in trial.claim and used <= start.rates.keys() and (none := no_such_limit(trial)):
        return none
    found = start.run(wanted.values(), time)
    moment = () if time is None else (Reader({})(time),)
    return listing(
        estimate_misses(trial, label, printed[label], found.evaluate(expr, *moment)) for label, expr in wanted.items()
    )
