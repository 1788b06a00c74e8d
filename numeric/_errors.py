"""The error that bad input raises."""


class NumericError(ValueError):
    """An argument that cannot be used. How an integration ends is an `Outcome`, not an error."""
