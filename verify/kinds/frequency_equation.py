"""The printed polynomial is the one that ω solves where iω is a characteristic root, under a delay."""

from __future__ import annotations

from typing import Any

from sympy import S, Symbol

from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.keys import FORMULA, PLACE, NewName, Single, key
from verify.judge.phrases import Phrase
from verify.judge.quasi_polynomials import DelayEquation, compare_polynomials
from verify.results import Finding


@record(kw_only=True)
class FrequencyEquation(DelayEquation):
    kind = "frequency_equation"
    prints = "under a delay, the polynomial in ω, or with `squared` in ω², that a root iω gives; or a `factor` of it"

    at: Any = key(PLACE)
    variable: str = key(NewName("the polynomial's variable", 'the name of the polynomial\'s variable, such as "w"'))
    squared: bool = key(Single.FLAG, default=False)
    factor: bool = key(Single.FLAG, default=False)
    printed: Node = key(FORMULA)

    @staticmethod
    def judge(case: Case) -> Finding:
        factors = [block.frequency_polynomial() for block in case.model.quasi_polynomials(at=case.known_zeros)]
        if not case.claim.squared:
            factors = [tuple(own for c in factor for own in (c, S.Zero))[:-1] for factor in factors]
        return compare_polynomials(
            case, lambda own: own.read(own.claim.printed), factors, Symbol(case.claim.variable), {}
        )

    def subject(self, in_full: bool) -> Phrase:
        return ["factor of the " * self.factor, "equation for the frequency", self.place]
