"""Holds printed digits against integrated values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from numeric import NumericError
from symbolic._records import record
from verify.digits import Digits, decimal
from verify.formulas import Node, parse_formula
from verify.judge.case import Case
from verify.judge.decisions import confirmed, refuted, undecided
from verify.judge.messages import approximate, assignments, contrast, equated, exact_text
from verify.judge.rounding import reach
from verify.judge.trajectories import DIGITS, Estimate, problem_of
from verify.message import Message, formula, joined
from verify.results import Difference, Finding
from verify.to_sympy import constant

FORMULA_DIGITS = 8
"""A printed formula of numbers, such as 1000/3, has no last digit. It is held to this many."""
MOST_DIGITS = 40
EXTRA_DIGITS = 6
"""For a second try, where the first is too near the edge of the printed digits."""
NEGLIGIBLE = Fraction(1, 10**6)


@record
class Printed:
    """One number that a claim prints about a solution."""

    label: str
    path: tuple[str, ...]
    node: Node
    digits: Digits
    name: str

    @staticmethod
    def of(case: Case, node: Node, name: str = "", label: str = "") -> Printed:
        tolerance = case.claim.tolerance
        digits = case.digits(node)
        if digits is None:
            value = approximate(constant(node))
            digits = Digits(decimal(value, FORMULA_DIGITS, trim=False) if value else "0", tolerance or Fraction(0))
        return Printed(label or name, (str(name),) if name else (), node, digits, name)


def digits_for(printed: Sequence[Printed]) -> int:
    """How many digits to integrate to."""
    return min(MOST_DIGITS, max(DIGITS, *(number.digits.significant + 5 for number in printed)))


def fits(digits: Digits, found: Estimate, size: Fraction = Fraction(1)) -> bool | None:
    """None where the error leaves it open. ``size`` is that of the solution, against which a value may be nothing."""
    low, high = found.bounds
    if digits.admits(low) and digits.admits(high):
        return True
    if not digits.unit:
        if low <= 0 <= high and found.error <= NEGLIGIBLE * size:
            return True
        if abs(found.value) <= digits.tolerance * size:
            return None  # a relative tolerance cannot widen 0, yet on a figure this value looks like it
    return None if found.error and low <= digits.bounds[1] and high >= digits.bounds[0] else False


def with_orders(case: Case) -> str:
    """A clause that names the orders, to follow another."""
    known = sorted(case.order_symbols & set(case.values), key=str)
    return Message(", with ", assignments({str(s): exact_text(case.values[s]) for s in known})) if known else ""


def compare_estimates(
    case: Case, printed: Sequence[Printed], estimate: Callable[[Case, int], Sequence[Estimate]], when: str
) -> Finding:
    """``estimate`` gives each printed number's value, to so many digits. ``when`` says where they are taken."""
    numbers, precision = [number.digits for number in printed], digits_for(printed)
    size = max((approximate(value) or 0 for value in problem_of(case, ()).initial.values()), default=0) or 1

    def verdicts(found: Sequence[Estimate]) -> list[bool | None]:
        return [fits(digits, one, Fraction(size)) for digits, one in zip(numbers, found, strict=True)]

    def attempt(other: Case) -> Sequence[Estimate] | None:
        try:
            return found if other is case else estimate(other, precision)
        except NumericError:
            return None

    try:
        found = estimate(case, precision)
        if None in verdicts(found) and False not in verdicts(found):
            precision += EXTRA_DIGITS
            found = estimate(case, precision)
    except NumericError as failure:
        return undecided(case, "the integration gave no value", with_orders(case), f". {failure}")
    fitting = verdicts(found)
    shown = [formula(decimal(x.value, _confirmed(x, n.significant + 3))) for n, x in zip(numbers, found, strict=True)]
    derived = joined(", ", (equated(p.name, text) for p, text in zip(printed, shown, strict=True)))
    error = formula(decimal(2 * max(one.error for one in found), 1))
    if all(fitting):
        message = Message(
            "the integrated solution has these digits ", when, ", with an estimated error of at most ", error
        )
        return replace(confirmed(case, message, "numeric"), derived=derived)
    if False not in fitting:
        reason = Message("the integrated solution has ", derived, " ", when)
        return replace(undecided(case, reason, ", which is too near the printed digits to tell"), derived=derived)
    lenient = reach(
        case,
        numbers,
        lambda other: [one.value for one in attempt(other) or ()],
        lambda other: bool(own := attempt(other)) and all(verdicts(own or ())),
    )
    if lenient:
        return replace(lenient, evidence=lenient.evidence and "numeric", derived=derived)
    differences = tuple(
        Difference(p.label, p.path, p.node, parse_formula(p.digits.like(one.value)), formula(p.digits.text), text)
        for p, one, text, fit in zip(printed, found, shown, fitting, strict=True)
        if fit is False
    )
    parts = joined("; ", map(contrast, differences))
    reason = Message(when, with_orders(case), ", ", parts, " (estimated error at most ", error, ")")
    finding = refuted(case, case.values, reason, "trajectory")
    return replace(finding, evidence="numeric", derived=derived, differences=differences)


def _confirmed(found: Estimate, most: int) -> int:
    """How many of a value's digits its error leaves standing."""
    return next((count for count in range(most, 1, -1) if found.error * 10**count <= abs(found.value)), 1)
