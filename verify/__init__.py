"""Audits the algebra of epidemic-model papers: `load` a paper file, then `check` it."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verify.audit import Audit, Erratum, Finding, Severity, Verdict
    from verify.errors import EpierrataError, InputError
    from verify.exploring.asking import check_claim
    from verify.exploring.deriving import derive
    from verify.paper import Paper
    from verify.reading import load
    from verify.running.checking import check, check_all

__all__ = [
    "Audit",
    "EpierrataError",
    "Erratum",
    "Finding",
    "InputError",
    "Paper",
    "Severity",
    "Verdict",
    "check",
    "check_all",
    "check_claim",
    "derive",
    "load",
]

# Each name is imported at its first use, so that the command line starts at once.
_HOMES = {
    "Audit": "audit",
    "EpierrataError": "errors",
    "Erratum": "audit",
    "Finding": "audit",
    "InputError": "errors",
    "Paper": "paper",
    "Severity": "audit",
    "Verdict": "audit",
    "check": "running.checking",
    "check_all": "running.checking",
    "check_claim": "exploring.asking",
    "derive": "exploring.deriving",
    "load": "reading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'verify' has no attribute {name!r}")
    return getattr(import_module(f"verify.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
