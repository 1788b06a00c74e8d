"""What a printed number claims: that its digits are the true value's, rounded or cut."""

from __future__ import annotations

from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction
from functools import cached_property

from symbolic._records import record
from verify.formulas.tree import Neg, Node, Number


@record
class Digits:
    text: str
    tolerance: Fraction = Fraction(0)
    strict: bool = False
    """Whether a number of one digit is held to what is enough to confirm it. Its plain bounds decide a refutation."""

    @staticmethod
    def of(node: Node | None, tolerance: Fraction | None = None) -> Digits | None:
        """None unless the formula is a bare number."""
        sign, bare = ("-", node.operand) if isinstance(node, Neg) else ("", node)
        return Digits(sign + bare.text, tolerance or Fraction(0)) if isinstance(bare, Number) else None

    @cached_property
    def value(self) -> Fraction:
        return Fraction(self.text)

    @cached_property
    def unit(self) -> Fraction:
        """One in the last digit. A plain ``0`` has none: it is exact."""
        exponent = int(Decimal(self.text).as_tuple().exponent)
        return Fraction(0) if not self.value and exponent >= 0 else Fraction(10) ** exponent

    @property
    def significant(self) -> int:
        return len(Decimal(self.text).as_tuple().digits)

    @property
    def may_be_rounded(self) -> bool:
        """Whether, as a parameter's value, it may stand for a longer one. A whole number of hundreds does not."""
        return self.significant >= 3 and ("." in self.text or self.value % 100 != 0)

    @property
    def is_coarse(self) -> bool:
        """Whether it has one digit, so that cutting could have halved it."""
        return self.significant == 1 and bool(self.value)

    @property
    def is_one(self) -> bool:
        """A plain 1 is a threshold or an exact index far more often than it is a rounded ½ or a cut 1½."""
        return abs(self.value) == self.unit == 1

    @cached_property
    def bounds(self) -> tuple[Fraction, Fraction]:
        size, below, above = abs(self.value), self.unit / 2, self.unit / 2 if self.is_one else self.unit
        if self.strict and self.is_coarse:
            below, above = (size / 10,) * 2 if self.is_one else (below, max(below, size / 10))
        near = min(size - below, size * (1 - self.tolerance)) if size else -self.unit
        far = max(size + above, size * (1 + self.tolerance))
        return (near, far) if self.value >= 0 else (-far, -near)

    @property
    def spread(self) -> float:
        """The width of its bounds, relative to a value that is not zero."""
        return float((self.bounds[1] - self.bounds[0]) / abs(self.value))

    @cached_property
    def open_ends(self) -> tuple[bool, bool]:
        """A value that is the next number up, exactly, cuts to that number."""
        left_out = (Fraction(1, 2), Fraction(3, 2)) if self.is_one else (abs(self.value) + self.unit,)
        low, high = (bool(self.unit) and abs(end) in left_out for end in self.bounds)
        return low, high

    def admits(self, value: Fraction | float) -> bool:
        (low, high), (low_open, high_open) = self.bounds, self.open_ends
        return low < value < high or (value == low and not low_open) or (value == high and not high_open)

    def like(self, value: Fraction) -> str:
        """A value written as this number is: to the same place, or as many digits where that would lose them."""
        exponent = int(Decimal(self.text).as_tuple().exponent)
        with localcontext(prec=max(60, self.significant + 10), rounding=ROUND_HALF_UP):
            exact = Decimal(value.numerator) / value.denominator
            if not value:
                return "0"
            if not self.value or self.is_one or abs(exact.adjusted() - Decimal(self.text).adjusted()) > 0:
                return decimal(value, max(self.significant, 2) if self.value else 4, trim=False)
            shown = exact.quantize(Decimal(1).scaleb(exponent))
            return f"{shown:e}".replace("e+", "e") if "e" in self.text.lower() else f"{shown:f}"

    def is_one_unit_from(self, value: Fraction) -> bool:
        return not self.admits(value) and abs(value - self.value) < self.unit * Fraction(3, 2)


def decimal(value: Fraction | float, digits: int = 6, *, trim: bool = True) -> str:
    """A value to some significant digits, as a paper file would write it."""
    value = Fraction(value)
    with localcontext(prec=digits, rounding=ROUND_HALF_UP):
        number = Decimal(value.numerator) / Decimal(value.denominator)
        number = number.normalize() if trim else number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1))
    plain = -5 < number.adjusted() < (max(digits, 7) if trim else digits)
    return f"{number:f}" if plain else f"{number:e}".replace("e+", "e")
