"""The printed polynomial is det(xI − J) up to a factor, divides it, or is one of its coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Mul, S, Symbol

from symbolic import Coefficients, ModelError, SymbolicError, coefficients_in
from symbolic._records import record
from verify.formulas.tree import Name, Neg, Node, Number, Power, Product, Sum, reached
from verify.judge.case import Case
from verify.judge.decisions import undecided
from verify.judge.entries import Entry, compare_entries
from verify.judge.entrywise import Entrywise
from verify.judge.keys import FORMULA, PLACE, Fault, NewName, Single, Word, key
from verify.judge.kind import nodes_in
from verify.judge.messages import as_tree, text_of
from verify.judge.phrases import Phrase, Printed
from verify.message import Message, formula
from verify.paper import PrintedModel, Scenario
from verify.probes.facts import Facts, monic
from verify.probes.floats import Array, Point
from verify.probes.parts import RELATIVE, Part, agrees, status
from verify.results import Difference, Finding, Verdict

NOT_ITS_CRITERION = (
    "This determinant is the Caputo–Fabrizio criterion, and does not decide stability under the model's derivative."
)


@record(kw_only=True)
class CharacteristicPolynomial(Entrywise):
    kind = "characteristic_polynomial"
    prints = "the polynomial, a `factor` of it, or with `coefficient = k` its coefficient of xᵏ"
    replay = "identities"
    worded = ("variable", "factor", "coefficient", "states")
    leads_to = ("eigenvalues",)
    spectral = True

    at: Any = key(PLACE)
    variable: str = key(NewName("the polynomial's variable", 'the name of the polynomial\'s variable, such as "x"'))
    states: tuple[str, ...] | None = key(Single.STATES, default=None)
    factor: bool = key(Single.FLAG, default=False)
    coefficient: int | None = key(Single.COUNT, "the power whose coefficient is printed, such as 2", default=None)
    criterion: str | None = key(Word(("caputo-fabrizio",)), default=None)
    printed: Node = key(FORMULA)

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.variable,) if self.coefficient is None else ()

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        degree, power, x = len(self.states or model.equations), self.coefficient, self.variable
        if power is not None and self.factor:
            yield Fault(("factor",), "`factor` and `coefficient` exclude each other", "print the whole factor")
        if power is not None and power > degree:
            cause = f"a polynomial of degree {degree} has no coefficient {power}"
            yield Fault(("coefficient",), cause, "give the power of the variable that it multiplies")
        for name, node in (("when", self.when), ("printed", self.printed)):
            uses, whole = x in reached(nodes_in(node), self.let), name == "printed" and power is None
            if uses and not whole:
                cause = f"only a whole polynomial may use its variable `{x}`"
                yield Fault((name,), cause, "remove it from this formula", x)
            elif whole and not uses:
                mend = "check `variable`, or add `coefficient` if this is one coefficient"
                yield Fault((name,), f"the polynomial does not use its variable `{x}`", mend)
        if self.criterion and not model.order:
            cause = f"this `criterion` uses the order, and `{model.name}` has none"
            yield Fault(("criterion",), cause, "name a fractional model")

    @staticmethod
    def judge(case: Case[CharacteristicPolynomial]) -> Finding:
        fabrizio, model = case.claim.criterion == "caputo-fabrizio", case.model
        finding = _judge(case, fabrizio)
        if fabrizio and model.normalisation != 1 and finding.verdict is not Verdict.CONFIRMED:
            normalised = _judge(case, fabrizio, model.normalisation)
            finding = finding if normalised.verdict is Verdict.REFUTED else normalised
        foreign = model.derivative not in ("caputo-fabrizio", "ordinary")
        suspect = (
            foreign and not fabrizio and finding.verdict is Verdict.REFUTED and len(set(model.orders.values())) == 1
        )
        if suspect and _judge(replace(case, quick=True), fabrizio=True).verdict is Verdict.CONFIRMED:
            return replace(finding, failure="criterion").noting(NOT_ITS_CRITERION)
        if foreign and fabrizio and finding.verdict is Verdict.CONFIRMED:
            return finding.noting(NOT_ITS_CRITERION)
        return finding

    def tested(self, parts: Sequence[Part], facts: Facts, point: Point) -> list[Array]:
        roots, lead = facts.eigenvalues(self.states), np.ones((1, 1))
        if self.criterion == "caputo-fabrizio":
            order = (point(own) if (own := next(iter(facts.model.order.values()), None)) else lead)[..., None]
            roots, lead = order * roots / (1 - (1 - order) * roots), (1 - (1 - order) * roots).prod(axis=-1).real
        true = monic(roots)
        size = true.shape[-1]
        if self.coefficient is not None:
            wanted = lead * true[..., self.coefficient] if self.coefficient < size else 0 * lead
            return [agrees(parts[0], point(self.printed), wanted)]
        if not self.factor:
            xs = np.array([0.37, 1.21, 2.9])
            values = self._at(facts, xs[:, None, None])
            ratios = values / np.moveaxis(true @ xs ** np.arange(size)[:, None], -1, 0)
            return [status((abs(ratios - ratios[0]) < RELATIVE * abs(ratios[0])).all(axis=0), ratios.sum(axis=0))]
        circle = np.exp(2j * np.pi * np.arange(size + 1) / (size + 1))[:, None, None]
        values = self._at(facts, circle) + 0 * circle
        printed = np.moveaxis(np.fft.fft(values, axis=0).real, 0, -1)
        degree = size - np.argmax(abs(printed[..., ::-1]) > 1e-11 * abs(printed).max(axis=-1, keepdims=True), axis=-1)
        powers = roots[..., None] ** np.arange(size + 1)
        terms = printed[..., None, :] * np.where(np.arange(size + 1) <= degree[..., None, None], powers, 0)
        shared = (abs(terms.sum(axis=-1)) < 1e-8 * abs(terms).sum(axis=-1)).sum(axis=-1)
        return [status((shared >= degree) & (degree > 0), terms.real.sum(axis=(-1, -2)))]

    def _at(self, facts: Facts, values: Array) -> Array:
        """The printed polynomial. With the variable as one more abbreviation, the model's are not worked out again."""
        return facts.point.beside(self.starred).letting({**self.let, self.variable: values})(self.printed)

    def subject(self, in_full: bool) -> Phrase:
        power, variable = self.coefficient, Name(self.variable)
        part: Phrase = "factor of the " if self.factor else "constant term of the " if power == 0 else ""
        if power:
            part = ["coefficient of ", Power(variable, Number(str(power))) if power > 1 else variable, " in the "]
        return [part, ["characteristic polynomial", self.place]]

    def assertion(self, brief: bool) -> Phrase:
        return ["a " if self.factor else "the ", self.subject(True), self.block, " is ", Printed()]


def _derived(case: Case[CharacteristicPolynomial], fabrizio: bool, scale: Expr) -> Coefficients:
    plain = case.model.characteristic_coefficients(at=case.known_zeros, states=case.states)
    if not fabrizio:
        return plain
    orders = {case.model.orders[state] for state in case.states or case.model.states}
    if len(orders) > 1:
        raise ModelError("the Caputo–Fabrizio determinant needs one common order")
    return plain.caputo_fabrizio(orders.pop(), scale)


def _printed(case: Case[CharacteristicPolynomial], x: str) -> list[Expr]:
    """The claim is about the values at which the polynomial keeps its degree."""
    printed = list(coefficients_in(case.read(case.claim.printed), Symbol(x)))
    case.read.domain[sympy.Ne(printed[-1], 0, evaluate=False)] = None
    return printed


def _remainders(case: Case[CharacteristicPolynomial], x: str, derived: Coefficients) -> list[Entry]:
    rest = derived.remainder(_printed(case, x))
    return [Entry(_label("the remainder's", x, k), (), None, S.Zero, r) for k, r in enumerate(rest)]


def _proportions(case: Case[CharacteristicPolynomial], x: str, derived: Sequence[Expr]) -> list[Entry]:
    printed = _printed(case, x)
    pivot, size = min(len(printed), len(derived)) - 1, max(len(printed), len(derived))
    scale = printed[pivot] / derived[-1] if len(printed) == len(derived) else printed[-1]
    printed, derived = ([*own, *[S.Zero] * (size - len(own))] for own in (printed, derived))
    digits = {k: case.digits(node) for k, node in _literal_coefficients(case.claim.printed, x).items() if k != pivot}
    return [
        Entry(_label("the", x, k), (), None, printed[k], scale * derived[k], digits.get(k))
        for k in reversed(range(size))
    ]


def _label(whose: str, x: str, k: int) -> str:
    return Message(f"{whose} coefficient of ", formula(x if k == 1 else f"{x}^{k}"))


def _judge(case: Case[CharacteristicPolynomial], fabrizio: bool, scale: Expr = S.One) -> Finding:
    claim, derived = case.claim, _derived(case, fabrizio, scale)
    if claim.coefficient is not None:
        wanted = derived[claim.coefficient] if claim.coefficient < len(derived) else S.Zero
        return compare_entries(case, lambda own: [Entry.of(own, claim.printed, wanted)])
    x = claim.variable
    if len(coefficients_in(case.read(claim.printed), Symbol(x))) < 2:
        return undecided(case, f"the printed formula does not depend on {x}")
    found = compare_entries(case, lambda own: (_remainders if claim.factor else _proportions)(own, x, derived))
    if found.verdict is Verdict.REFUTED and not case.quick:
        tree = _written(case, Symbol(x)) if not fabrizio else None
        return replace(
            found,
            derived=text_of(tree),
            differences=(Difference("", (), claim.printed, None if claim.factor else tree),),
        )
    return found


def _literal_coefficients(polynomial: Node, variable: str) -> dict[int, Node]:
    """Where a polynomial is written out term by term, the coefficients that are bare numbers."""
    found: dict[int, list[Node | None]] = {}
    for term in polynomial.terms if isinstance(polynomial, Sum) else ():
        body = term.operand if isinstance(term, Neg) else term
        factors = body.factors if isinstance(body, Product) else (body,)
        number, rest = (factors[0], factors[1:]) if isinstance(factors[0], Number) else (None, factors)
        match rest:
            case ():
                power = 0
            case (Name(name),) if name == variable:
                power = 1
            case (Power(Name(name), Number() as exponent),) if name == variable:
                power = int(exponent.value)
            case _:
                return {}
        found.setdefault(power, []).append(Neg(number) if number and isinstance(term, Neg) else number)
    return {power: numbers[0] for power, numbers in found.items() if len(numbers) == 1 and numbers[0]}


def _written(case: Case, variable: Symbol) -> Node | None:
    """The derived characteristic polynomial, factored and abbreviated."""
    model = case.model
    try:
        whole = model.characteristic_polynomial(at=case.at, variable=variable, states=case.states)
    except SymbolicError:
        return None

    def brief(factor: Expr) -> Expr:
        if factor.is_Add and variable in factor.free_symbols:
            return Coefficients(map(model.brief, coefficients_in(factor, variable)))(variable)
        return brief(factor.base) ** factor.exp if factor.is_Pow else model.brief(factor)

    return as_tree(Mul(*map(brief, Mul.make_args(whole))))
