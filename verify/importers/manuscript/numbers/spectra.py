"""Eigenvalues, Jacobians and characteristic polynomials that are printed in numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from verify.digits import Digits
from verify.formulas.tree import Name, Neg, Node, Number, Product, Sum, names
from verify.importers.drafts import Value
from verify.importers.manuscript.estimates import estimate, is_numeric
from verify.importers.manuscript.glossary import Glossary
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.numbers.checks import (
    Check,
    all_states,
    linearised,
)
from verify.importers.manuscript.numbers.mentions import Printed, entries_of, nearby
from verify.importers.manuscript.text import Text
from verify.importers.manuscript.theorems.lexicon import DISEASE_FREE, ENDEMIC, OTHER, Tag, tokens

_DISCRETE = re.compile(r"discret|Euler|\bmap\b|scheme|multiplier|monodromy|generation matrix", re.IGNORECASE)


class Spectra:
    def __init__(self, text: Text, glossary: Glossary) -> None:
        self.text, self.glossary = text, glossary

    def _kinds(self, printed: Printed, model: Model) -> Iterator[tuple[str, str]]:
        """The equilibria that it may be about, each with a doubt unless its own sentence names that one alone."""
        named: list[str] = []
        for sentence in nearby(self.text, printed.sentence):
            for token in tokens(sentence, self.text):
                symbols = names(node) if token.formula and (node := token.formula.sides[0].node) else ()
                named += filter(
                    None,
                    [
                        token.value * (token.tag is Tag.POINT),
                        *(self.glossary.equilibrium(name, sentence, model) for name in symbols),
                    ],
                )
            if named:
                sure = len(set(named)) == 1 and sentence.block == printed.sentence.block
                break
        if any(_DISCRETE.search(sentence.words) for sentence in nearby(self.text, printed.sentence)):
            yield from ((at, "It may be about a map, or about another matrix.") for at in (DISEASE_FREE, ENDEMIC))
            return
        if named and sure and named[0] != OTHER and sentence is printed.sentence:
            yield named[0], ""
            return
        is_infected = any(value for state, value in self._point(printed, model).items() if state in model.infected)
        for at in dict.fromkeys([*named, *[ENDEMIC] * is_infected, DISEASE_FREE, ENDEMIC]):
            if at != OTHER:
                yield at, "" if named and sure and at == named[0] else f"It was taken to be about the {at} equilibrium."

    def _point(self, printed: Printed, model: Model) -> dict[str, float]:
        """The last list with a number for each state, in its sentence or the one before."""
        index = printed.sentence.index
        nodes = (f.sides[-1].node for s in self.text.sentences[max(index - 1, 0) : index + 1] for f in s.formulas)
        lists = [
            own for node in nodes if len(own := entries_of(node)) == len(model.states) and all(map(is_numeric, own))
        ]
        points = [[estimate(number, {}).real for number in own] for own in lists]
        return next((dict(zip(model.states, own, strict=True)) for own in points[::-1] if min(own) >= 0), {})

    def is_eigenvalue(self, printed: Printed, model: Model) -> bool:
        first = entries_of(printed.subjects[0])[0] if printed.subjects else None
        lettered = isinstance(first, Name) and bool(
            re.fullmatch(r"(?:lambda|[a-z]|xi|zeta|chi|eta|psi|omega|X)_?\d[\d_]*", first.name)
        )
        return (
            lettered
            and printed.value != Number("0")
            and "eigenvector" not in printed.sentence.words.lower().rpartition("eigenvalue")[2]
            and any("eigenvalue" in sentence.words.lower() for sentence in nearby(self.text, printed.sentence)[:2])
        )

    def eigenvalues(self, printed: Printed, model: Model) -> Iterator[Check]:
        numbers = entries_of(printed.value)
        if not all(Digits.of(number) for number in numbers):
            return

        def nearest(matrix: np.ndarray) -> list[float]:
            spectrum = np.linalg.eigvals(matrix)
            found = (spectrum[np.abs(spectrum - estimate(number, {})).argmin()] for number in numbers)
            return [value.real if abs(value.imag) < 1e-7 * abs(value) + 1e-12 else math.nan for value in found]

        yield from self._checks("eigenvalues", {"printed": list(numbers)}, numbers, nearest, printed, model)

    def complex_pair(self, printed: Printed, model: Model) -> Iterator[Check]:
        numbers = entries_of(printed.value)
        wanted = complex(*(estimate(number, {}).real for number in numbers))

        def nearest(matrix: np.ndarray) -> list[float]:
            found = min(np.linalg.eigvals(matrix) + 0j, key=lambda value: abs(value - wanted))
            return [found.real, found.imag]

        if all(map(Digits.of, numbers)):
            parts: dict[str, Value] = dict(zip(("real", "imaginary"), numbers, strict=True))
            yield from self._checks("complex_eigenvalue", {"printed": parts}, numbers, nearest, printed, model)

    def jacobian(self, printed: Printed, model: Model) -> Iterator[Check]:
        numbers, size = entries_of(printed.value), len(model.states)
        lettered = any(name.startswith("J") for subject in printed.subjects for name in names(subject))
        if (
            len(numbers) == size**2
            and all(map(is_numeric, numbers))
            and (lettered or "jacobian" in printed.sentence.words.lower())
        ):
            rows = [list(numbers[row * size : (row + 1) * size]) for row in range(size)]
            yield from self._checks("jacobian", {"printed": rows}, numbers, lambda own: list(own.flat), printed, model)

    def polynomial(self, printed: Printed, model: Model) -> Iterator[Check]:
        """Each coefficient of one that is written out, with 1 as the first."""
        (variable,), size = names(printed.value), len(model.states)
        terms = printed.value.terms if isinstance(printed.value, Sum) else ()
        if (
            len(terms) != size + 1
            or not any(
                "characteristic" in sentence.words.lower() for sentence in nearby(self.text, printed.sentence)[:2]
            )
            or variable in (*model.states, *model.parameters)
        ):
            return
        doubled = [estimate(term, {variable: 2}) for term in terms]
        ranked = [estimate(term, {variable: 1}) * 2 ** (size - rank) for rank, term in enumerate(terms)]
        numbers = tuple(_coefficient(term) for term in terms[1:])
        if doubled == ranked and ranked[0] == 2**size and all(map(is_numeric, numbers)):
            keys: dict[str, Value] = {"variable": variable, "printed": printed.value}
            yield from self._checks(
                "characteristic_polynomial", keys, numbers, lambda own: list(np.poly(own).real[1:]), printed, model
            )

    def _checks(
        self,
        kind: str,
        keys: dict[str, Value],
        numbers: tuple[Node, ...],
        read: Callable[[np.ndarray], list[float]],
        printed: Printed,
        model: Model,
    ) -> Iterator[Check]:
        """One for each equilibrium that may be meant. ``read`` takes the numbers from the Jacobian there."""
        near = self._point(printed, model)
        for at, doubt in self._kinds(printed, model):
            yield Check(kind, {"at": at, **keys}, numbers, all_states(model), linearised(at, read, near), doubt)


def _coefficient(term: Node) -> Node:
    if isinstance(term, Neg):
        return Neg(_coefficient(term.operand))
    return term.factors[0] if isinstance(term, Product) else term
