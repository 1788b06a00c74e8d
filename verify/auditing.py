"""Audits one paper: its claims, their root causes, and its models."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from verify.audit import Audit
from verify.causes import explain
from verify.cross_checks import cross_checks
from verify.examining import examine, scenario_readings
from verify.formulas import to_text
from verify.paper import Paper
from verify.remarks import assumptions, model_remarks
from verify.steps import Runner, StepError, run_here


def audit(paper: Paper, run: Runner = run_here) -> Audit:
    readings = scenario_readings(paper, run)
    values = {name: {key: to_text(node) for key, node in own[0].values.items()} for name, own in readings.items()}
    result = Audit(paper, examine(paper, paper.claims, readings, run), values=values)
    with suppress(StepError):
        result = replace(result, assumptions=run("listing assumptions", assumptions, paper))
        result = replace(result, remarks=run("checking the models", model_remarks, paper))
    result = explain(result, readings, run)
    with suppress(StepError):
        result = replace(result, cross_checks=run("cross-checking by integration", cross_checks, result, readings))
    return result
