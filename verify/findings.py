"""Judges a paper's claims, a step at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from symbolic._records import record
from verify.formulas.tree import Name
from verify.judge.case import names_used
from verify.judge.kind import nodes_in
from verify.judge.scenarios.readings import Reading, Readings
from verify.judge.scenarios.recovery import as_printed, read_scenarios
from verify.judge.verdict import judge
from verify.paper import Claim, Paper, PrintedModel
from verify.queries import doubts, queried
from verify.results import Finding, Verdict
from verify.steps import Meanwhile, Runner, StepError, run_each
from verify.to_sympy import Abbreviations, with_only


class _Unrecovered(dict[str, tuple[Reading, ...]]):
    """The values as printed, where the attempt to recover the others did not finish."""

    reason = ""


@record
class Judged:
    finding: Finding
    abbreviated: bool
    """Whether it may depend on definitions that neither its claim nor its model uses, as its wording may."""


@record
class Judging:
    """All that a verdict may depend on besides its claim."""

    paper: Paper
    readings: Readings
    quick: bool

    def __call__(self, claim: Claim) -> Judged:
        shown, reads = self.shown(claim.model, self.scenarios_of(claim)), Abbreviations.reads
        finding = judge(shown.paper, claim, shown.readings, quick=self.quick)
        # Any definition may be what an undefined name stands for.
        used = names_used(claim, {**self.paper.printed_models[claim.model].definitions, **claim.let})
        return Judged(finding, Abbreviations.reads != reads or not set(used).isdisjoint(self.paper.undefined))

    def scenarios_of(self, claim: Claim) -> frozenset[str]:
        """Those that it names, with their bases. A theorem is also tried at all the values given for its equations."""
        scenarios, models = self.paper.scenarios, self.paper.printed_models
        found = list(filter(None, (claim.scenario, *claim.compared_scenarios)))
        if claim.is_theorem and not found:
            alike = {name for name, model in models.items() if model.equations == models[claim.model].equations}
            own = {name for name, scenario in scenarios.items() if (scenario.model or claim.model) in alike}
            found = [name for name, scenario in scenarios.items() if name in own or scenario.base in own]
        for name in found:
            found += filter(None, [scenarios[name].base])
        return frozenset(found)

    def shown(self, model: str, scenarios: frozenset[str]) -> Judging:
        """The judge sees no more of the paper than this, so that an edit elsewhere cannot change its finding."""
        own, models = self.paper.scenarios, self.paper.printed_models
        names = sorted(scenarios, key=self._order.__getitem__)
        others = {other: with_only(models[other]) for name in names if (other := own[name].model) and other != model}
        paper = Paper("", {model: models[model], **others}, {n: own[n] for n in names}, undefined=self.paper.undefined)
        return Judging(paper, {name: self.readings[name] for name in names if name in self.readings}, self.quick)

    @cached_property
    def _order(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.paper.scenarios)}


def used_by(claims: Sequence[Claim], paper: Paper, model: str) -> PrintedModel:
    """The model without the definitions that the claims have no use for. A name may also stand in a key, as text."""
    fields = tuple(value for claim in claims for value in vars(claim).values())
    words = [value for value in fields if isinstance(value, str)]
    scenarios = dict.fromkeys(name for claim in claims for name in (claim.scenario, *claim.compared_scenarios) if name)
    words += (name for scenario in scenarios for name in paper.scenarios[scenario].values)
    return with_only(paper.printed_models[model], [*nodes_in(fields), *map(Name, words)])


def essentials(paper: Paper, claims: Sequence[Claim] = ()) -> Paper:
    """The models and values, with these claims. Nothing says where they stand, so other edits leave it as it is."""
    return Paper(
        "",
        {name: replace(model, where="", note="") for name, model in paper.printed_models.items()},
        {name: replace(scenario, where="", note="") for name, scenario in paper.scenarios.items()},
        tuple(replace(claim, where="", quote="", note="") for claim in claims),
        undefined=paper.undefined,
    )


def scenario_readings(paper: Paper, run: Runner) -> Readings:
    numerical = essentials(paper, [claim for claim in paper.claims if claim.scenario])
    models = {
        name: used_by([claim for claim in numerical.claims if claim.model == name], numerical, name)
        for name in paper.printed_models
    }
    numerical = replace(numerical, printed_models=models)
    try:
        return run("recovering values", read_scenarios, numerical) if paper.scenarios else {}
    except StepError as error:
        readings = _Unrecovered(as_printed(paper))
        readings.reason = error.reason
        return readings


def examine(
    paper: Paper,
    claims: Sequence[Claim],
    readings: Readings,
    run: Runner,
    *,
    quick: bool = False,
    meanwhile: Meanwhile = None,
) -> tuple[Finding, ...]:
    # A worker is sent this once. Sending the paper with each claim would take time quadratic in its size.
    step = Judging(essentials(paper), readings, quick)
    findings, in_doubt = [], doubts(paper.queries)
    keys = [content(claim) for claim in claims]
    distinct: dict[str, Claim] = {}
    for key, claim in zip(keys, claims, strict=True):
        distinct.setdefault(key, claim)
    steps = [(claim.id, claim) for claim in distinct.values()]
    results = dict(zip(distinct, run_each(run, step, steps, meanwhile), strict=True))
    for key, claim in zip(keys, claims, strict=True):
        result = results[key]
        finding = _stopped(claim, result) if isinstance(result, StepError) else result.finding
        # That the paper leaves a value open cannot be said until its numbers have been searched for it.
        lacking = claim.scenario and finding.verdict is Verdict.UNVERIFIABLE and finding.missing
        if lacking and isinstance(readings, _Unrecovered):
            finding = _stopped(
                claim,
                StepError(
                    f"recovering {', '.join(finding.missing)} did not finish ({readings.reason})", internal=False
                ),
            )
        findings.append(queried(replace(finding, id=claim.id), in_doubt.get(claim.id)))
    return tuple(findings)


def content(claim: Claim) -> str:
    """What a claim asserts, apart from where it stands. A manuscript repeats itself, and one verdict serves."""
    return repr(replace(claim, id="", where="", quote="", note=""))


def _stopped(claim: Claim, error: StepError) -> Finding:
    reason, internal = error.reason, error.internal
    cause = "A bug in epierrata stopped this check; please report it" if internal else "Neither proved nor refuted"
    return Finding(claim.id, Verdict.UNDECIDED, f"{cause}: {reason}.", internal_error=internal)
