"""What the decision procedure is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property, lru_cache
from typing import Any

from sympy import Expr, Interval, Symbol

from symbolic._algebra.expressions import Point, in_order, substitution
from symbolic._algebra.signs import ABOVE_ZERO, NON_NEGATIVE, NON_POSITIVE, NON_ZERO, Ranges, Shape
from symbolic._deciding.conditions import Condition, Sign, all_of, by_shape, conjuncts, domain
from symbolic._display import ShownDecision


@lru_cache(maxsize=1_024)
def membership(value: Expr, interval: Interval) -> tuple[Condition, ...]:
    low, high, low_open, high_open = interval.args
    ends = [(low, NON_NEGATIVE, low_open), (high, NON_POSITIVE, high_open)]
    return tuple(
        Sign(value - end, signs & NON_ZERO if is_open else signs) for end, signs, is_open in ends if end.is_finite
    )


@dataclass(frozen=True)
class Statement:
    """For all values in range at which the ``given`` conditions hold, the ``conclusion`` does."""

    conclusion: Condition
    given: tuple[Condition, ...]
    """These include the conditions under which every expression here is real and defined."""
    bounds: tuple[tuple[Symbol, Interval], ...]
    unknowns: tuple[Symbol, ...] = ()
    """Non-negative symbols that the given equations determine, such as the states at an equilibrium."""
    forces: tuple[Symbol, ...] = ()
    """Those unknowns that stand for forces of infection, and are best eliminated last."""

    @staticmethod
    def of(
        conclusion: Condition,
        given: Iterable[Condition],
        ranges: Ranges,
        unknowns: Iterable[Symbol] = (),
        forces: Iterable[Symbol] = (),
    ) -> Statement:
        """A symbol without a range is positive."""
        given = list(given)
        parts = [*given, conclusion]
        symbols = frozenset().union(*(part.symbols() for part in parts))
        bounds = {symbol: ranges.get(symbol, ABOVE_ZERO) for symbol in in_order(symbols)}
        shape = Shape(bounds)
        defined = domain(expr for part in parts for expr in part.expressions())
        kept = conjuncts(by_shape(all_of([*given, *defined]), shape))
        return Statement(
            by_shape(conclusion, shape),
            kept,
            tuple(bounds.items()),
            tuple(symbol for symbol in unknowns if symbol in symbols),
            tuple(symbol for symbol in forces if symbol in symbols),
        )

    @cached_property
    def ranges(self) -> Ranges:
        return dict(self.bounds)

    def concluding(self, conclusion: Condition) -> Statement:
        return replace(self, conclusion=conclusion)

    def at(self, values: Point) -> Statement:
        """The statement with some symbols fixed."""
        apply = substitution(values)
        given = (part.mapped(apply) for part in self.given)
        return Statement.of(self.conclusion.mapped(apply), given, self.ranges, self.unknowns, self.forces)


class Outcome(Enum):
    PROVED = "proved"
    REFUTED = "refuted"
    VACUOUS = "vacuous"
    """No admissible values meet the hypotheses."""
    AMBIGUOUS = "ambiguous"
    """The answer depends on which disease-free point is meant."""
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Decision(ShownDecision):
    """An answer, with its evidence."""

    outcome: Outcome
    reason: str = ""
    """How it was proved, why it fails, or what was tried."""
    witness: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Exact values at which a refuted statement fails. For a proved one, values that meet its hypotheses."""
    certificates: tuple[Any, ...] = field(default=(), repr=False, compare=False)
    """What a proof rests on; ``certificate.check()`` replays one."""
    involves: frozenset[Symbol] = frozenset()
    """The parameters that the question was about. The witness's other values are arbitrary."""
    failure: str = ""
    """The way in which it fails, as one word; ``"untested"`` if no admissible values were found to try."""

    @property
    def proved(self) -> bool:
        return self.outcome is Outcome.PROVED

    @property
    def refuted(self) -> bool:
        return self.outcome is Outcome.REFUTED

    def because(self, reason: str) -> Decision:
        return replace(self, reason=reason)
