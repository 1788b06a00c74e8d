"""The errors that `symbolic` raises on purpose."""


class SymbolicError(Exception):
    """The root of them all."""


class ModelError(SymbolicError, ValueError):
    """A model, or a question about one, that makes no sense as given."""


class AmbiguousError(ModelError):
    """There are several equilibria where one is needed."""


class UndefinedError(SymbolicError):
    """A formula has no real value at a point."""


class OutOfReachError(SymbolicError):
    """The work would pass a size bound, or no method here applies."""
