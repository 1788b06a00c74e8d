"""Traces refuted claims to their root causes."""

from __future__ import annotations

from dataclasses import replace

from verify.audit import Audit, Erratum, Severity
from verify.scenarios.readings import Readings
from verify.steps import Runner


def explain(audit: Audit, readings: Readings, run: Runner) -> Audit:
    """The audit with an erratum for each refuted claim."""
    errata = {
        f.id: Erratum(f"E{n}", f"claims.{f.id}", Severity.RESULT, f.message, corrected=f.derived, explains=(f.id,))
        for n, f in enumerate(audit.refuted, 1)
    }
    findings = (
        replace(f, mended=f.verdict, errata=(errata[f.id].id,) if f.id in errata else ()) for f in audit.findings
    )
    return replace(audit, findings=tuple(findings), errata=tuple(errata.values()))
