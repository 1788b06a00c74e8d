"""Integrates the part of a model that a claim depends on, and holds printed digits against the result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from sympy import Expr, Rational, S, Symbol

import numeric
from verify.audit import Difference, Finding
from verify.building import constant
from verify.claims.case import Case
from verify.claims.entries import Entry
from verify.claims.leniency import reach
from verify.claims.settling import confirmed, refuted, undecided
from verify.claims.wording import assignments, exact_text
from verify.digits import Digits, decimal
from verify.formulas import parse_formula

Estimates = Mapping[Expr, tuple[Fraction, Fraction]] | str
"""Values with their error estimates, or why there are none."""

SAMPLE_ORDERS = (S.One, Rational(9, 10), S.Half)
DIGITS = 10
CAUTION = 10
"""A value is taken to lie within this many error estimates."""


def fraction(number: Any) -> Fraction:
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


@dataclass(frozen=True)
class Run:
    """The states that the wanted ones depend on, less those that start at zero and stay there."""

    case: Case
    wanted: Sequence[Symbol]
    initial: Mapping[Symbol, Expr]
    zero: frozenset[Symbol]
    equations: Mapping[Symbol, Expr]

    @staticmethod
    def of(case: Case, wanted: Sequence[Symbol]) -> Run:
        model = case.model
        given = case.scenario.initial if case.scenario else {}
        initial = {state: constant(given[state.name]) for state in model.states if state.name in given}
        zero = model.where(values=case.values).staying_zero(state for state, value in initial.items() if value == 0)
        rates = {state: rate.xreplace(dict.fromkeys(zero, S.Zero)) for state, rate in model.equations.items()}
        needed = set(wanted) - zero
        for _ in rates:
            needed = needed.union(*(rates[state].free_symbols for state in needed)).intersection(rates)
        return Run(case, wanted, initial, zero, {state: rate for state, rate in rates.items() if state in needed})

    @property
    def _symbols(self) -> set[Symbol]:
        model = self.case.model
        exprs = [*self.equations.values(), *(model.orders[state] for state in self.equations), model.normalisation]
        return set().union(*(expr.free_symbols for expr in exprs))

    @property
    def missing(self) -> tuple[str, ...]:
        return (
            *self.case.lacking(self._symbols),
            *(f"{state}(0)" for state in self.equations if state not in self.initial),
        )

    @property
    def open_orders(self) -> tuple[str, ...]:
        return tuple(sorted(map(str, (self._symbols & self.case.order_symbols) - set(self.case.values))))

    def orders(self) -> list[dict[Symbol, Expr]]:
        """Values to try for the orders that the scenario leaves open."""
        symbols, ranges = list(map(Symbol, self.open_orders)), self.case.model.ranges
        found = [dict.fromkeys(symbols, order) for order in SAMPLE_ORDERS if all(order in ranges[s] for s in symbols)]
        return (found or [{s: (ranges[s].inf + ranges[s].sup) / 2 for s in symbols}]) if symbols else [{}]

    def problem(self, orders: Mapping[Symbol, Expr] | None = None) -> dict[str, Any]:
        """The arguments that `numeric.solve` and `numeric.limit` share."""
        model, values = self.case.model, {**self.case.values, **(orders or {})}
        used = set().union(*(rate.free_symbols for rate in self.equations.values()))
        numbers = (
            [Digits.of(node) for node in self.case.claim.printed.values()]
            if isinstance(self.case.claim.printed, Mapping)
            else []
        )
        return {
            "equations": self.equations,
            "initial": {state: self.initial[state] for state in self.equations},
            "order": {state: model.orders[state].xreplace(values) for state in self.equations},
            "derivative": model.derivative,
            "normalisation": model.normalisation.xreplace(values),
            "parameters": {symbol: value for symbol, value in values.items() if symbol in used},
            "digits": min(40, max([DIGITS, *(number.significant + 4 for number in numbers if number)])),
        }

    def _estimates(self, values: Mapping[Any, Any], errors: Mapping[Any, Any]) -> Estimates:
        still = dict.fromkeys(self.zero, (Fraction(0), Fraction(0)))
        return still | {state: (fraction(values[state]), fraction(errors[state])) for state in self.equations}

    def at(self, time: Expr) -> Estimates:
        try:
            solution = numeric.solve(**self.problem(), until=time or 1)
            found = solution.at(time) if solution.complete or not time else None
        except numeric.NumericError as error:
            return str(error)
        return self._estimates(found.values, found.errors) if found else solution.message

    def limit(self, orders: Mapping[Symbol, Expr]) -> Estimates:
        try:
            found = numeric.limit(**self.problem(orders))
        except numeric.NumericError as error:
            return str(error)
        return self._estimates(found.values, found.errors) if found.settled else found.message


def _fits(digits: Digits, value: Fraction, error: Fraction) -> bool | None:
    """None where the error leaves it open. A plain 0 is met by a value that cannot be told from zero."""
    low, high = value - CAUTION * error, value + CAUTION * error
    if (digits.admits(low) and digits.admits(high)) or value == digits.value == 0:
        return True
    return None if error and low <= digits.bounds[1] and high >= digits.bounds[0] else False


def compare_estimates(
    case: Case,
    entries: Sequence[Entry],
    estimate: Callable[[Case], Estimates],
    when: str,
    orders: Mapping[Symbol, Expr] | None = None,
) -> Finding:
    """Holds each entry's digits against the estimate of its ``derived``."""
    numbers = [entry.digits or Digits(decimal(Fraction(float(entry.printed)), 8, trim=False)) for entry in entries]

    def verdicts(found: Estimates) -> list[bool | None]:
        return (
            [None]
            if isinstance(found, str)
            else [_fits(n, *found[e.derived]) for e, n in zip(entries, numbers, strict=True)]
        )

    def measure(other: Case) -> list[Fraction] | None:
        own = estimate(other)
        return None if isinstance(own, str) else [own[entry.derived][0] for entry in entries]

    found = estimate(case)
    if isinstance(found, str):
        return undecided(case, f"the integration gave no value. {found}".rstrip("."))
    fits = verdicts(found)
    shown = {e.label: decimal(found[e.derived][0], n.significant + 3) for e, n in zip(entries, numbers, strict=True)}
    derived = ", ".join(f"{label} = {value}" if label else value for label, value in shown.items())
    error = decimal(max(found[entry.derived][1] for entry in entries), 1)
    if all(fits):
        message = f"the integrated solution has these digits {when}, with an estimated error of at most {error}"
        return replace(confirmed(case, message, "numeric"), derived=derived)
    if False not in fits:
        return undecided(case, "the integrated value is too near the edge of the printed digits to tell")
    if lenient := reach(case, numbers, measure, lambda other: all(verdicts(estimate(other)))):
        return replace(lenient, evidence=lenient.evidence and "numeric")
    differences = tuple(
        Difference(e.label, e.path, e.node, parse_formula(n.like(found[e.derived][0])), n.text, shown[e.label])
        for e, n, fit in zip(entries, numbers, fits, strict=True)
        if fit is False
    )
    values = {**case.values, **(orders or {})}
    named = {str(symbol): exact_text(values[symbol]) for symbol in sorted(case.order_symbols & set(values), key=str)}
    parts = "; ".join(f"{d.label or 'it'} is {d.derived_value}, not {d.printed_value}" for d in differences)
    reason = f"{when}{f', with {assignments(named)}' if named else ''}, {parts} (estimated error at most {error})"
    return replace(
        refuted(case, values, reason, "trajectory"), evidence="numeric", derived=derived, differences=differences
    )
