"""Each printed value is an eigenvalue of the Jacobian, as often as it is listed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Mul, S, Symbol

from symbolic import Coefficients, Equilibrium, Model, SymbolicError, coefficients_in
from symbolic._records import record
from verify.digits import Digits, decimal
from verify.formulas import parse_formula
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decimals import ROUNDED_DECIMALS, nudged, within_decimals
from verify.judge.decisions import confirmed, refuted, settle, told, undecided, unverifiable
from verify.judge.entries import Entry, agreement, has_digits
from verify.judge.entrywise import Entrywise
from verify.judge.keys import FORMULAS, PLACE, key
from verify.judge.messages import approximate, derived_tree, shown
from verify.judge.phrases import Phrase, Printed
from verify.judge.rounding import reach
from verify.judge.spectra import at_equilibria, comparable
from verify.message import Message, formula, joined, listed
from verify.probes.facts import Facts, monic
from verify.probes.floats import Array, Point, stacked
from verify.probes.parts import HOLDS, Part, agrees_with_any, printed_at, status
from verify.results import Difference, Finding, Verdict
from verify.to_sympy import all_of, any_of, compare, negation


@record(kw_only=True)
class Eigenvalues(Entrywise):
    kind = "eigenvalues"
    prints = "a list of some or all of them"
    replay = "identities"
    spectral = True

    at: Any = key(PLACE)
    printed: tuple[Node, ...] = key(FORMULAS)

    @staticmethod
    def judge(case: Case) -> Finding:
        nodes = case.claim.printed
        numbers = list(map(case.digits, nodes))
        if any(number and number.unit for number in numbers):
            return _judge_numbers(case, numbers)
        values = list(map(case.read, nodes))
        condition = _divides(case, values)
        finding, decision = settle(
            case, lambda s: s.holds(condition, at=case.at), lambda s: s.holds(negation(condition), at=case.at)
        )
        if finding.verdict is Verdict.CONFIRMED:
            return replace(
                finding, message="The product of their linear factors divides the characteristic polynomial."
            )
        if finding.verdict is not Verdict.REFUTED:
            return finding
        if nudged(case, 1) and within_decimals(
            case, lambda own: _remainders(own, list(map(own.read, own.claim.printed))), decision.witness
        ):
            return undecided(case, ROUNDED_DECIMALS)
        kept: list[Expr] = []
        differences = []
        for index, (node, value) in enumerate(zip(nodes, values, strict=True)):
            if case.setting().quickly().holds(_divides(case, [*kept, value]), at=case.at).refuted:
                differences.append(
                    Difference(Message(node), (index,), node, None, shown(approximate(value, decision.witness)))
                )
            else:
                kept.append(value)
        wrong = listed([d.label for d in differences] or ["one of them"])
        often = " as often as listed" * (len(set(values)) < len(values))
        message = told(case, decision, finding, Message("the eigenvalues do not include ", wrong, often))
        return replace(
            finding, message=message, derived=None if case.quick else _derived(case), differences=tuple(differences)
        )

    def tested(self, parts: Sequence[Part], facts: Facts, point: Point) -> list[Array]:
        """Each value is divided out of the characteristic polynomial, so that a repeat must be a multiple root."""
        roots = facts.eigenvalues()
        if any(part.digits and part.digits.unit for part in parts):
            real = [np.where(abs(z.imag) < 1e-9, z.real, np.inf) for z in np.moveaxis(roots, -1, 0)]
            return [agrees_with_any(part, point(printed_at(self.printed, part.path)), real) for part in parts]
        left, sizes, found = monic(roots), monic(-abs(roots) - 1e-4), []
        for part in parts:
            value = point(printed_at(self.printed, part.path))
            quotient, size = [np.zeros_like(value)], 0.0
            for k in range(left.shape[-1])[::-1]:
                quotient.append(quotient[-1] * value + left[..., k])
                size = size * abs(value) + sizes[..., k]
            found.append(status(abs(quotient[-1]) <= 1e-11 * size, quotient[-1]))
            left = np.where((found[-1] == HOLDS)[..., None], stacked(quotient[-2::-1]), left)
        return found

    def subject(self, in_full: bool) -> Phrase:
        return [f"eigenvalue{'s' * (len(self.printed) > 1)}", self.place]

    def assertion(self, brief: bool) -> Phrase:
        return ["the eigenvalues", self.place, " include ", Printed()]


def _blocks(case: Case) -> list[Coefficients]:
    """The characteristic polynomials of the Jacobian's diagonal blocks. Multiplied out, they grow exponentially."""
    model, at = case.model, case.known_zeros
    blocks = model.jacobian(at=at).strongly_connected_components()
    return [model.characteristic_coefficients(at=at, states=[model.states[i] for i in block]) for block in blocks]


def _remainders(case: Case, values: Sequence[Expr], blocks: Sequence[Coefficients] | None = None) -> list[Entry]:
    x = sympy.Dummy("x")
    whole = Mul(*(block(x) for block in (_blocks(case) if blocks is None else blocks)))
    rest = coefficients_in(whole, x).remainder(coefficients_in(Mul(*(x - value for value in values)), x))
    return [Entry("", (), None, S.Zero, coefficient) for coefficient in rest]


def _divides(case: Case, values: Sequence[Expr]) -> Any:
    """A condition that holds exactly where the claim does, or else a consequence of the claim that is known to fail."""
    setting, blocks = case.setting().quickly(), _blocks(case)

    def is_root(block: Coefficients, value: Expr) -> Any:
        return compare(block(value), "=", S.Zero)

    def divided_out(value: Expr) -> bool:
        """Where one block always has the value as a root, that factor is taken off both sides."""
        plain = [i for i, block in enumerate(blocks) if block(value) == 0]
        for i in plain[:1] or range(len(blocks)):
            likely = not approximate(blocks[i](value), sample)
            if plain or (likely and setting.holds(is_root(blocks[i], value), at=case.at).proved):
                blocks[i] = blocks[i].without_root(value)
                return True
        return False

    sample = setting.holds(all_of([]), at=case.at).witness
    left = [value for value in values if not divided_out(value)]
    each = all_of(any_of(is_root(block, value) for block in blocks) for value in left)
    if len(left) < 2 or setting.holds(each, at=case.at).refuted:
        return each
    return agreement(_remainders(case, left, blocks))


def _derived(case: Case) -> str | None:
    try:
        trees = [derived_tree(case.model, value, None) for value in case.model.eigenvalues(at=case.at, partial=True)]
    except SymbolicError:
        return None
    return joined(", ", filter(None, trees)) or None


def _spectra(case: Case) -> list[tuple[Mapping[Symbol, Expr], list[Fraction]]] | None:
    """The real eigenvalues at each equilibrium, to 40 digits."""

    def real(model: Model, point: Equilibrium) -> list[Fraction]:
        values = (approximate(value, digits=40) for value in model.eigenvalues(at=point, partial=True))
        return sorted(value for value in values if value is not None)

    return at_equilibria(case, real)


def _unmatched(numbers: Sequence[Digits], spectrum: Sequence[Fraction]) -> list[int]:
    """Intervals taken by their upper ends, each with the least value left in it, match as many as can be matched."""
    left, missed = list(spectrum), []
    for index in sorted(range(len(numbers)), key=lambda i: numbers[i].bounds[1]):
        match = next(filter(numbers[index].admits, left), None)
        missed.append(index) if match is None else left.remove(match)
    return sorted(missed)


def _judge_numbers(case: Case, found: Sequence[Digits | None]) -> Finding:
    nodes = case.claim.printed
    if case.lacking(case.rate_symbols) or not all(found):
        return _judge_with_gaps(case, found)
    numbers = [number for number in found if number]
    if isinstance(spectra := comparable(case, _spectra(case)), Finding):
        return spectra
    # Of several endemic points, the paper has picked one.
    point, spectrum = min(spectra, key=lambda pair: len(_unmatched(numbers, pair[1])))
    rank = spectra.index((point, spectrum))
    places = max(number.significant for number in numbers) + 2
    derived = joined(", ", (formula(decimal(value, places)) for value in spectrum)) or None
    if not (missed := _unmatched(numbers, spectrum)):
        return replace(confirmed(case, "the printed digits are those of exact eigenvalues"), derived=derived)

    if not case.rate_symbols.isdisjoint(case.order_symbols.difference(case.values)):
        return _judge_with_gaps(case, found)  # the eigenvalues that depend on the order are not in this spectrum

    def nearest(values: Sequence[Fraction]) -> list[Fraction | None]:
        return [min(values, key=lambda value, n=number: abs(value - n.value), default=None) for number in numbers]  # type: ignore[misc]

    def holds(other: Case) -> bool:
        return any(not _unmatched(numbers, values) for _, values in _spectra(other) or ())

    if lenient := reach(
        case, numbers, lambda other: nearest((_spectra(other) or [({}, [])])[: rank + 1][-1][1]), holds
    ):
        return lenient
    spare = [v for v in spectrum if not any(n.admits(v) for i, n in enumerate(numbers) if i not in missed)]
    closest = nearest(spare)
    differences = tuple(
        Difference(
            formula(numbers[i].text),
            (i,),
            nodes[i],
            parse_formula(numbers[i].like(v)) if (v := closest[i]) is not None else None,
            formula(numbers[i].text),
            shown(v),
        )
        for i in missed
    )
    absent = listed(difference.label for difference in differences)
    reason = Message("at the paper's values the real eigenvalues are ", derived or "none", ", without ", absent)
    return replace(refuted(case, {**case.values, **point}, reason, "differs"), derived=derived, differences=differences)


def _judge_with_gaps(case: Case, numbers: Sequence[Digits | None]) -> Finding:
    """Only the eigenvalues that are entries of the Jacobian can be matched without all of the values."""
    spare = [value for value in case.model.eigenvalues(at=case.known_zeros, partial=True) if not value.has(S.Half)]
    for node, number in zip(case.claim.printed, numbers, strict=True):
        tests = ((v, has_digits(v, number) if number else compare(v, "=", case.read(node))) for v in spare)
        match = next((value for value, test in tests if case.setting().quickly().holds(test, at=case.at).proved), None)
        if match is None:
            missing = case.lacking(case.rate_symbols)
            cause = "depend on the order, which is not given" if all(numbers) else "are part numbers and part formulas"
            return unverifiable(case, missing) if missing else undecided(case, f"the eigenvalues {cause}")
        spare.remove(match)
    return confirmed(case, "each matches an eigenvalue that is known in closed form")
