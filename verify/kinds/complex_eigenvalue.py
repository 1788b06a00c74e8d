"""At a scenario's values, the Jacobian has a pair of eigenvalues with the printed real and imaginary parts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sympy import Expr, Symbol

from symbolic._records import record
from verify.digits import Digits, decimal
from verify.formulas import parse_formula
from verify.formulas.tree import Node
from verify.judge.case import Case
from verify.judge.decisions import confirmed, refuted, undecided, unverifiable
from verify.judge.keys import NUMBER, PLACE, Fault, Parts, key
from verify.judge.kind import Kind
from verify.judge.messages import shown
from verify.judge.phrases import Phrase
from verify.judge.rounding import reach
from verify.judge.spectra import NOT_SINGLED_OUT, at_equilibria, comparable
from verify.message import Message, formula
from verify.paper import PrintedModel, Scenario
from verify.results import Difference, Finding

_PARTS = ("real", "imaginary")
PAIR = Parts(dict.fromkeys(_PARTS, NUMBER), 'a table such as { real = "-0.0261", imaginary = "0.0392" }')

_Pair = tuple[Fraction, Fraction]


@record(kw_only=True)
class ComplexEigenvalue(Kind):
    kind = "complex_eigenvalue"
    prints = "a table with the `real` and `imaginary` parts of a pair"
    replay = "identities"
    needs_scenario = True

    at: Any = key(PLACE)
    printed: Mapping[str, Node] = key(PAIR)

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        imaginary = Digits.of(self.printed.get("imaginary"))
        if "real" not in self.printed or not imaginary or imaginary.value <= 0:
            yield Fault(("printed",), "a pair needs a real part and a positive imaginary part", f"write {PAIR.wanted}")

    @staticmethod
    def judge(case: Case[ComplexEigenvalue]) -> Finding:
        numbers = [number for part in _PARTS if (number := case.digits(case.claim.printed[part]))]
        if missing := case.lacking(case.rate_symbols):
            return unverifiable(case, missing)
        if not case.rate_symbols.isdisjoint(case.order_symbols.difference(case.values)):
            return undecided(case, "the eigenvalues depend on the order, which is not given")
        if len(numbers) < 2:
            return undecided(case, NOT_SINGLED_OUT)
        spectra = comparable(case, _spectra(case))
        return spectra if isinstance(spectra, Finding) else _compare(case, numbers, spectra)

    def subject(self, in_full: bool) -> Phrase:
        return ["pair of complex eigenvalues", self.place]

    def part_named(self, path: Sequence[str | int]) -> str | None:
        return f"{path[0]} part" if path else None


def _spectra(case: Case) -> list[tuple[Mapping[Symbol, Expr], Sequence[_Pair]]] | None:
    return at_equilibria(case, lambda model, point: model.complex_eigenvalues(at=point))


def _compare(
    case: Case, numbers: Sequence[Digits], spectra: Sequence[tuple[Mapping[Symbol, Expr], Sequence[_Pair]]]
) -> Finding:
    def nearest(own: Sequence[tuple[Mapping[Symbol, Expr], Sequence[_Pair]]]) -> tuple[Any, Sequence[Any]]:
        def distance(found: tuple[Any, _Pair]) -> tuple[int, Fraction]:
            parts = list(zip(numbers, found[1], strict=True))
            return sum(not n.admits(x) for n, x in parts), sum((abs(n.value - x) for n, x in parts), Fraction(0))

        pairs = [(point, pair) for point, spectrum in own for pair in spectrum]
        return min(pairs, key=distance) if pairs else (own[0][0] if own else {}, (None, None))

    def holds(own: Sequence[Any]) -> bool:
        return all(x is not None and number.admits(x) for number, x in zip(numbers, own, strict=True))

    def at_values_of(other: Case) -> Sequence[Any]:
        return nearest(_spectra(other) or ())[1]

    point, pair = nearest(spectra)
    if holds(pair):
        return confirmed(case, "the printed digits are those of an exact enclosure of the pair")
    if lenient := reach(case, numbers, at_values_of, lambda other: holds(at_values_of(other))):
        return lenient
    witness = {**case.values, **point}
    if pair[0] is None:
        return refuted(case, witness, "at the paper's values every eigenvalue is real", "differs")
    differences = tuple(
        Difference(
            f"the {part} part", (part,), case.claim.printed[part], parse_formula(n.like(x)), formula(n.text), shown(x)
        )
        for part, n, x in zip(_PARTS, numbers, pair, strict=True)
        if not n.admits(x)
    )
    real, imaginary = (formula(decimal(x, max(n.significant for n in numbers) + 2)) for x in pair)
    reason = Message("at the paper's values the nearest pair is ", real, " ± ", imaginary, "i")
    return replace(refuted(case, witness, reason, "differs"), differences=differences)
