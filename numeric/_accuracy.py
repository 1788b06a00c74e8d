"""What a run's tolerance implies for its arithmetic and its nodes."""

from __future__ import annotations

import math
from dataclasses import dataclass

from numeric._arithmetic import FLOAT64, Arithmetic, Multiprecision

_FLOAT64_DIGITS = 13.6
_GUARD_BITS = 24


@dataclass(frozen=True)
class Accuracy:
    digits: float
    """The local tolerance is 10 to the minus this."""
    loose: bool = False
    """Whether this is the first run, which only measures the error of the next."""
    spare: int = 0
    """Digits of arithmetic beyond the tolerance."""

    @property
    def arithmetic(self) -> Arithmetic:
        if self.digits + self.spare <= _FLOAT64_DIGITS:
            return FLOAT64
        return Multiprecision(math.ceil((self.digits + self.spare) * math.log2(10)) + _GUARD_BITS)

    @property
    def jitter(self) -> bool:
        """Whether to disturb the rounded inputs. Guard bits make that harmless in any multiprecision run."""
        return self.loose or self.arithmetic != FLOAT64

    @property
    def nodes(self) -> int:
        """A power of t on [h, 2h] gains 0.77 digits a node, so this many let the step double each time."""
        return math.ceil(1.3 * self.digits + 1.5)
