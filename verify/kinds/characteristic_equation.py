"""The printed function is det(λI − A − B·exp(−λτ)) of a model with a delay, or a factor of it."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import Dummy, Expr, S, Symbol

from symbolic import OutOfReachError, coefficients_in
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.keys import FORMULA, PLACE, NewName, Single, key
from verify.judge.phrases import Phrase
from verify.judge.quasi_polynomials import DelayEquation, compare_polynomials
from verify.results import Finding


@record(kw_only=True)
class CharacteristicEquation(DelayEquation):
    kind = "characteristic_equation"
    prints = "under a delay, the side that is equated to 0, or a `factor` of it"

    at: Any = key(PLACE)
    variable: str = key(NewName("the equation's variable", 'the name of the equation\'s variable, such as "x"'))
    factor: bool = key(Single.FLAG, default=False)
    printed: Node = key(FORMULA)

    @staticmethod
    def judge(case: Case) -> Finding:
        x, lag = Symbol(case.claim.variable), Dummy("lag")
        factors = [block.coefficients(lag) for block in case.model.quasi_polynomials(at=case.known_zeros)]
        exponential = sympy.exp(-x * case.model.delay)
        return compare_polynomials(case, lambda own: _with_lag(own, x, lag), factors, x, {lag: exponential})

    def subject(self, in_full: bool) -> Phrase:
        return ["factor of the " * self.factor, "characteristic equation", self.place]


def _with_lag(case: Case, x: Symbol, lag: Symbol) -> Expr:
    """The printed function as a polynomial in λ and exp(−λτ)."""
    printed, powers = case.read(case.claim.printed), {}
    for part in (own for own in printed.atoms(sympy.exp) if own.has(x)):
        rest, *slope = coefficients_in(part.args[0], x)
        power = sympy.cancel(-slope[0] / case.model.delay) if len(slope) == 1 else S.Half
        if not power.is_Integer:
            raise OutOfReachError(f"its exponentials are not powers of exp(-{x}*{case.model.delay})")
        powers[part] = (sympy.exp(rest), power)
    least = min([0, *(power for _, power in powers.values())])
    written = printed.xreplace({part: scale * lag**power for part, (scale, power) in powers.items()})
    return sympy.expand(written * lag**-least) if least else written
