"""Integration of fractional and ordinary systems at any precision, with confirmed digits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numeric._errors import NumericError
    from numeric._estimate import Estimate
    from numeric._limit import Limit, limit
    from numeric._outcome import Outcome
    from numeric._peak import Peak
    from numeric._solution import Snapshot, Solution
    from numeric._solve import solve

__all__ = ["Estimate", "Limit", "NumericError", "Outcome", "Peak", "Snapshot", "Solution", "limit", "solve"]

# Each name is imported at its first use, since many papers have nothing to integrate.
_HOMES = {
    "Estimate": "_estimate",
    "Limit": "_limit",
    "NumericError": "_errors",
    "Outcome": "_outcome",
    "Peak": "_peak",
    "Snapshot": "_solution",
    "Solution": "_solution",
    "limit": "_limit",
    "solve": "_solve",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'numeric' has no attribute {name!r}")
    return getattr(import_module(f"numeric.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
