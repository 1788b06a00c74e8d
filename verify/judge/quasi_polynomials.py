"""Holds a printed function against the factors of the characteristic equation of a model with a delay."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symbolic import Coefficients, OutOfReachError, coefficients_in, factored
from symbolic._records import record
from verify.formulas.tree import Node, reached
from verify.judge.case import Case
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import Fault
from verify.judge.kind import Kind
from verify.judge.messages import as_tree, text_of
from verify.judge.phrases import Phrase, Printed
from verify.paper import PrintedModel, Scenario
from verify.results import Difference, Finding, Verdict


@record(kw_only=True)
class DelayEquation(Kind):
    """A kind that prints an equation in one `variable`, or a `factor` of it, for a model with a delay."""

    replay = "delays"
    worded = ("variable", "factor")
    allows_delay = True

    if TYPE_CHECKING:
        variable: str
        factor: bool

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.variable,)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if not model.delay:
            mend = "use the kind `characteristic_polynomial`"
            yield Fault(("kind",), f"the model `{model.name}` has no `delay`", mend)
        if self.variable not in reached([self.printed], self.let):
            yield Fault(("printed",), f"it does not use its variable `{self.variable}`", "check `variable`")

    def assertion(self, brief: bool) -> Phrase:
        return ["a " if self.factor else "the ", self.subject(True), " is ", Printed()]


def compare_polynomials(
    case: Case, read: Callable[[Case], Expr], factors: Sequence[Sequence[Expr]], x: Symbol, lags: Mapping[Symbol, Expr]
) -> Finding:
    """``factors`` are monic in x. Their coefficients are polynomials in ``lags``, which stand for exponentials."""
    whole = coefficients_in(Mul(*(Coefficients(factor)(x) for factor in factors)), x)

    def entries(own: Case) -> list[Entry]:
        printed = coefficients_in(read(own), x)
        lead = printed[-1].xreplace(dict.fromkeys(lags, S.One))
        own.read.domain[sympy.Ne(lead, 0, evaluate=False)] = None
        if len(printed) < 2:
            raise OutOfReachError(f"the printed formula has no power of {x}")
        if own.claim.factor and printed[-1] == lead:
            gaps = list(whole.remainder(printed))
        else:
            gaps = [c - lead * true for c, true in zip_longest(printed, whole, fillvalue=S.Zero)]
        for lag in lags:
            gaps = [c for gap in gaps for c in coefficients_in(gap, lag)]
        return [Entry("", (), None, S.Zero, gap) for gap in gaps]

    fault = "it leaves a remainder" if case.claim.factor else "a coefficient differs from the derived one"
    finding = compare_entries(case, entries, fault=fault)
    if finding.verdict is not Verdict.REFUTED:
        return finding
    degree = len(coefficients_in(read(case), x))
    alike = [own for own in factors if len(own) == degree] if case.claim.factor else [whole]
    tree = None if case.quick or len(alike) != 1 else _written(case, alike[0], x, lags)
    return replace(finding, derived=text_of(tree), differences=(Difference("", (), case.claim.printed, tree),))


def _written(case: Case, coefficients: Sequence[Expr], x: Symbol, lags: Mapping[Symbol, Expr]) -> Node | None:
    def brief(c: Expr) -> Expr:
        return case.model.brief(factored(case.model.at(c, case.at)))

    terms = [(c, x**k) for k, c in enumerate(coefficients)]
    for lag, meaning in lags.items():
        terms = [(own, power * meaning**k) for c, power in terms for k, own in enumerate(coefficients_in(c, lag))]
    return as_tree(Add(*(brief(c) * power for c, power in terms)))
