"""A certificate names a theorem, and holds a certificate for each of its hypotheses."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import field, replace
from typing import Any, ClassVar

from symbolic._errors import SymbolicError
from symbolic._records import record

Hypotheses = Iterable[Hashable]


class InvalidStepError(SymbolicError):
    """A step of a proof does not follow."""


def require(condition: object, otherwise: str = "") -> None:
    if not condition:
        raise InvalidStepError(otherwise)


class Sealed(ABC):  # noqa: B024
    """For the classes whose methods are believed. The search supplies their data, and never their code."""

    def __init_subclass__(cls) -> None:
        if not cls.__module__.startswith(f"{__package__}."):
            raise TypeError(f"{cls.__name__} would be trusted, so it belongs in {__package__}")


class Theorem(Sealed):
    """A theorem or a method of proof, with what the search found for it as the fields of a frozen dataclass."""

    name: ClassVar[str]
    concludes: ClassVar[type]
    """The class of the statements that it proves."""

    @abstractmethod
    def hypotheses(self, statement: Any) -> Hypotheses:
        """Statements that together imply this one. What can be seen without a proof is checked here, by `require`."""


@record
class Certificate(Sealed):
    statement: Any
    theorem: Theorem
    certificates: tuple[Certificate, ...] = ()
    _accepted: bool = field(default=False, init=False, repr=False, compare=False)
    """Only `certify` sets it, and a changed copy does not have it."""

    def check(self) -> bool:
        """Whether it proves its statement. Every step is taken again."""
        unchecked = map(replace, self.certificates)
        try:
            return certify(self.statement, self.theorem, lambda _: next(unchecked, None)) == self
        except SymbolicError:
            return False


def certify(statement: Hashable, theorem: Theorem, prove: Callable[[Any], Certificate | None]) -> Certificate:
    """The one way in which a proof is accepted. It asks ``prove`` for a certificate of each hypothesis."""
    require(isinstance(theorem, Theorem) and isinstance(statement, theorem.concludes))
    found = []
    for hypothesis in theorem.hypotheses(statement):
        own = prove(hypothesis)
        if not (isinstance(own, Certificate) and own.statement == hypothesis and (own._accepted or own.check())):
            raise InvalidStepError("a hypothesis has no certificate")
        found.append(own)
    certificate = Certificate(statement, theorem, tuple(found))
    object.__setattr__(certificate, "_accepted", True)
    return certificate
