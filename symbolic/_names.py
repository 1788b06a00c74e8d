"""A tuple of symbols whose members can also be reached by name."""

from __future__ import annotations

from typing import Any

from sympy import Symbol


class Names(tuple):
    """``model.states.S``, ``model.parameters["lambda"]`` and ``S, I, R = model.states`` all work."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        for symbol in self:
            if symbol.name == key:
                return symbol
        raise KeyError(f"{key!r} is not among {', '.join(map(str, self))}")

    def __getattr__(self, name: str) -> Symbol:
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __dir__(self) -> list[str]:
        return [symbol.name for symbol in self]

    def _ipython_key_completions_(self) -> list[str]:
        return dir(self)
