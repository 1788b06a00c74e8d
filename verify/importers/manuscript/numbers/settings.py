"""A set of values for one model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice, product

from symbolic._records import record
from verify.digits import Digits
from verify.formulas.tree import Inverse, Node, Number, Product, names, substitute
from verify.importers.manuscript.estimates import System, estimate, is_numeric
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.numbers.mentions import Given, Passage, is_initial, orders_of

MOST_RUNS = 12
_HOURS = {"hour": 1, "day": 24, "week": 168, "month": 720, "year": 8760}


@record(eq=False)
class Setting:
    """A full set of values, and the changes made to it."""

    model: Model
    root: Passage
    changes: tuple[Given, ...] = ()
    doubt: str = ""
    completed_later: bool = False
    """The next setting is this one with what it lacks taken from elsewhere."""
    guessed: tuple[str, ...] = ()
    """The parameters whose values were taken from elsewhere, and may not be the ones meant."""

    @property
    def units(self) -> list[str]:
        """Of time, the commonest first."""
        return [unit for unit, _ in Counter(one.unit for one in self.given.values() if one.unit).most_common()]

    def as_reciprocals(self) -> Iterator[tuple[str, System]]:
        """With each short decimal, and then all of them, as the rate that it may be cut from: 0.14 as 1/7."""
        values = self.systems[0].values
        every: dict[str, float] = {}
        for name, nodes in self.values.items():
            digits = Digits.of(nodes[0])
            if digits and digits.significant in (2, 3) and 0 < digits.value < 1 and name in values:
                nearest = round(1 / digits.value)
                periods = [
                    n
                    for n in sorted(range(max(nearest - 5, 2), nearest + 6), key=lambda n: abs(n - nearest))
                    if digits.admits(1 / n)
                ]
                for period in periods:
                    every.setdefault(name, 1 / period)
                    yield (
                        f"`{name}` = {digits.text} stands for 1/{period}",
                        System(self.model, {**values, name: 1 / period}),
                    )
        if len(every) > 1:
            yield "rates such as 0.14 stand for fractions such as 1/7", System(self.model, {**values, **every})

    def with_one_at_zero(self) -> Iterator[tuple[str, System]]:
        values = self.systems[0].values
        rates = (name for name in self.model.parameters if values.get(name))
        return ((name, System(self.model, {**values, name: 0.0})) for name in rates)

    def converted(self) -> Iterator[Setting]:
        """If its rates are in several units of time: with all of them in each one of those."""
        for unit in self.units if len(self.units) > 1 else ():
            rates = (one for one in self.given.values() if one.unit not in ("", unit))
            changes = (
                replace(one, nodes=tuple(_rate(node, one.unit, unit) for node in one.nodes), unit=unit) for one in rates
            )
            yield replace(self, changes=(*self.changes, *changes), doubt="Its units of time were converted.")

    @cached_property
    def given(self) -> dict[str, Given]:
        given = {**self.root.given, **{one.name: one for one in self.changes}}
        own = {*self.model.parameters, *orders_of(self.model), *(f"{state}(0)" for state in self.model.states)}
        return {name: one for name, one in given.items() if name in own}

    @cached_property
    def values(self) -> dict[str, tuple[Node, ...]]:
        """In numbers alone. A list of runs gives no value, except of an order."""
        orders = orders_of(self.model)
        found = {
            name: one.nodes
            for name, one in self.given.items()
            if len(one.nodes) == 1 or (one.nodes and not is_initial(name) and (one.conflict or name in orders))
        }
        for _ in range(2):
            known = {name: nodes[0] for name, nodes in found.items() if len(nodes) == 1 and not names(nodes[0])}
            found = {name: tuple(substitute(node, known) for node in nodes) for name, nodes in found.items()}
        return {name: nodes for name, nodes in found.items() if all(self._admits(name, node) for node in nodes)}

    def _admits(self, name: str, node: Node) -> bool:
        value = estimate(node, {})
        return (
            is_numeric(node)
            and not value.imag
            and (0 < value.real <= 1 if name in orders_of(self.model) else 0 <= value.real < 1e100)
        )

    @cached_property
    def systems(self) -> list[System]:
        """One for each choice among conflicting values."""
        own = {
            name: [estimate(node, {}).real for node in nodes]
            for name, nodes in self.values.items()
            if not is_initial(name)
        }
        return [
            System(self.model, dict(zip(own, picks, strict=True)))
            for picks in islice(product(*own.values()), MOST_RUNS)
        ]


def _rate(node: Node, given: str, wanted: str) -> Node:
    factor = Fraction(_HOURS[wanted], _HOURS[given])
    return Product((node, Number(str(factor.numerator)), Inverse(Number(str(factor.denominator)))))
