"""Audits the algebra of epidemic-model papers: `load` a paper file, then `check` it."""

from __future__ import annotations

from importlib import import_module

TYPE_CHECKING = False  # without importing `typing`, which a command that restarts would do twice
if TYPE_CHECKING:
    from typing import Any

    from verify.errors import EpierrataError, InputError
    from verify.explore.derivation import derive
    from verify.explore.one_claim import check_claim
    from verify.importers.loader import load
    from verify.paper import Paper
    from verify.results import Audit, Erratum, Finding, Severity, Verdict
    from verify.runner.api import check, check_all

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
    "Audit": "results",
    "EpierrataError": "errors",
    "Erratum": "results",
    "Finding": "results",
    "InputError": "errors",
    "Paper": "paper",
    "Severity": "results",
    "Verdict": "results",
    "check": "runner.api",
    "check_all": "runner.api",
    "check_claim": "explore.one_claim",
    "derive": "explore.derivation",
    "load": "importers.loader",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'verify' has no attribute {name!r}")
    return getattr(import_module(f"verify.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
