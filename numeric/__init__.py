"""Integration of fractional and ordinary systems at any precision, with confirmed digits."""

from numeric._errors import NumericError
from numeric._estimate import Estimate
from numeric._limit import Limit, limit
from numeric._outcome import Outcome
from numeric._peak import Peak
from numeric._solution import Snapshot, Solution
from numeric._solve import solve

__all__ = ["Estimate", "Limit", "NumericError", "Outcome", "Peak", "Snapshot", "Solution", "limit", "solve"]
