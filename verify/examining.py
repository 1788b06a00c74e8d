"""Judges a paper's claims, a step at a time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from verify.audit import Finding, Verdict
from verify.claims.judging import judge
from verify.paper import Claim, Paper
from verify.scenarios.readings import Readings
from verify.scenarios.recovery import as_printed, read_scenarios
from verify.steps import Runner, StepError


def scenario_readings(paper: Paper, run: Runner) -> Readings:
    try:
        return run("recovering values", read_scenarios, replace(paper, text="")) if paper.scenarios else {}
    except StepError:
        return as_printed(paper)


def examine(
    paper: Paper, claims: Iterable[Claim], readings: Readings, run: Runner, *, quick: bool = False
) -> tuple[Finding, ...]:
    # A worker is sent this once. Sending the paper with each claim would take time quadratic in its size.
    step = partial(judge, replace(paper, claims=(), unchecked=(), text=""), readings=readings, quick=quick)
    findings = []
    for claim in claims:
        try:
            findings.append(run(claim.id, step, claim))
        except StepError as error:
            cause = (
                "A bug in epierrata stopped this check; please report it"
                if error.internal
                else "Neither proved nor refuted"
            )
            findings.append(
                Finding(claim.id, Verdict.UNDECIDED, f"{cause}: {error.reason}.", internal_error=error.internal)
            )
    return tuple(findings)
