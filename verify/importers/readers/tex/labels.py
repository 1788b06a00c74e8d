"""Equation numbers, labels, and the references that wait for them."""

from __future__ import annotations

from symbolic._records import record
from verify.importers.readers.builder import Piece
from verify.importers.readers.tex.expander import Expander
from verify.importers.readers.tex.tokens import Token


@record
class Target:
    kind: str = ""
    number: str = "??"

    def named(self) -> str:
        return f"equation ({self.number})" if self.kind == "equation" else f"{self.kind} {self.number}".strip()


class Labels:
    def __init__(self, tex: Expander) -> None:
        self.targets: dict[str, Target] = {}
        self.current = Target()
        """What a label here would refer to."""
        self.parent: str | None = None
        """The number that the equations of a ``subequations`` share."""
        self._parts = 0
        self._tex = tex
        self._waiting: list[tuple[Piece, str, list[str]]] = []

    def share(self, token: Token) -> None:
        self.parent, self._parts = self._tex.count("equation", token), 0
        self.current = Target("equation", self.parent)

    def equation(self, token: Token) -> str:
        if self.parent is None:
            return self._tex.count("equation", token)
        self._parts += 1
        return self.parent + chr(ord("a") + (self._parts - 1) % 26)

    def reference(self, token: Token) -> Piece:
        """The reference that a command begins."""
        tex = self._tex
        tex.accept("*")
        keys = [tex.name(), tex.name()] if token.text == r"\crefrange" else [tex.name()]
        return self.later(
            tex.whole(token), token.text, keys[0].split(",") if token.text[1:] in ("cref", "Cref") else keys
        )

    def later(self, place: Piece, command: str, keys: list[str]) -> Piece:
        """A piece whose text `resolve` fills in, since a label may come after its use."""
        piece = place.saying("??")
        self._waiting.append((piece, command, keys))
        return piece

    def resolve(self) -> None:
        for piece, command, keys in self._waiting:
            targets = [self.targets.get(key.strip(), Target()) for key in keys]
            if command in (r"\cref", r"\Cref", r"\autoref", r"\crefrange"):
                piece.text = (" to " if command == r"\crefrange" else " and ").join(map(Target.named, targets))
            elif command != r"\pageref":
                bracketed = command == r"\eqref" or (command == r"\labelcref" and targets[0].kind == "equation")
                piece.text = f"({targets[0].number})" if bracketed else targets[0].number
        self._waiting.clear()
