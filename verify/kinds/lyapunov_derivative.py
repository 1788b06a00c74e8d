"""Each link of the printed chain holds, for every solution in the region, given the equilibrium's equations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from symbolic import Setting, SymbolicError
from symbolic._records import record
from verify.formulas.tree import Comparison, Node
from verify.judge.case import Case
from verify.judge.keys import AT, CONDITION, REGION, Fault, key
from verify.judge.kind import Kind
from verify.judge.messages import as_tree
from verify.judge.phrases import Phrase, Printed, Short, with_commas
from verify.kinds.relation import Relation, links
from verify.message import Message, joined
from verify.paper import PrintedModel, Scenario
from verify.results import Finding, Severity, Verdict

_WEAK = {"<": "<=", ">": ">="}
READ_AS_WEAK = "A strict inequality is read as a weak one, since both sides are equal at the equilibrium."


@record(kw_only=True)
class InLyapunovProof(Kind):
    """Here S is the solution, anywhere in the region with positive states, and S_star is the equilibrium."""

    replay = "lyapunov"
    beside_equilibrium = always_starred = True
    may_be_rounded = ("printed", "when", "region", "let")
    # A wrong step leaves the theorem open. Whether that is false is a claim of its own.
    severity = Severity.RESULT

    at: str = key(AT)
    region: tuple[Node, ...] = key(REGION, default=())

    @staticmethod
    def narrowed(case: Case, setting: Setting) -> Setting:
        return setting.where(*map(case.read, case.claim.region))

    def in_region(self, brief: bool) -> Phrase:
        region: Phrase = [" in the region ", with_commas(self.region)] if self.region else ""
        return Short(region, " in the stated region") if brief else region


@record(kw_only=True)
class LyapunovDerivative(InLyapunovProof):
    kind = "lyapunov_derivative"
    title = "step of a Lyapunov proof"
    prints = "a chain, such as `D(V) = … <= … <= 0`"
    worded = ("region",)

    printed: Comparison = key(CONDITION, 'a chain, such as "D(V) = (R0 - 1)*I <= 0"')

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if not isinstance(self.printed, Comparison):
            yield Fault(("printed",), "`printed` is more than one chain", "give each its own claim")

    @property
    def condition(self) -> Node:
        return self.printed

    @property
    def is_theorem(self) -> bool:
        return set(self.printed.operators) != {"="}

    @staticmethod
    def judge(case: Case[LyapunovDerivative]) -> Finding:
        steps, findings = list(links(case.claim.printed)), []
        for number, link in enumerate(steps, 1):
            finding = judge_link(case, link)
            place = f"Step {number} of {len(steps)}"
            if finding.verdict is Verdict.REFUTED:
                finding = finding.after(f"{place} is the first that fails." * (len(steps) > 1))
                differences = tuple(replace(own, printed=link) for own in finding.differences)
                return with_the_theorem(case, replace(finding, differences=differences))
            findings.append(finding.after(f"{place} is open." * (len(steps) > 1)))
        if unproved := next((own for own in findings if own.verdict is not Verdict.CONFIRMED), None):
            return unproved
        notes = [findings[0].message if len(steps) == 1 else f"Each of the {len(steps)} steps is proved."]
        notes += [READ_AS_WEAK] * any(sign in _WEAK for sign in case.claim.printed.operators)
        return replace(findings[0], message=joined(" ", notes))

    parts, tested = Relation.parts, Relation.tested  # type: ignore[assignment]

    def subject(self, in_full: bool) -> Phrase:
        return f"derivative of the Lyapunov function for the {self.at} equilibrium"

    def assertion(self, brief: bool) -> Phrase:
        start = f"with the {self.at} equilibrium starred, "
        return [start, Printed("the steps printed there hold"), self.in_region(brief)]


def judge_link(case: Case[LyapunovDerivative], link: Comparison) -> Finding:
    weak = Comparison(link.operands, tuple(_WEAK.get(sign, sign) for sign in link.operators))
    return Relation.judge(replace(case, claim=replace(case.claim, printed=weak)))


def with_the_theorem(case: Case, finding: Finding) -> Finding:
    """A refuted step, with what is known of the global stability that it was to prove."""
    if case.quick:
        return finding
    claim, model = case.claim, case.model
    notes = ["That alone does not make the theorem false."]
    with suppress(SymbolicError):
        conditions = [case.read(node) for node in (claim.when, *claim.region) if node]
        if all(part.free_symbols.isdisjoint(model.states) for part in conditions):
            plain = [part.xreplace(case.read.free) for part in conditions]
            when, region = plain[: bool(claim.when)], plain[bool(claim.when) :]
            setting = model.where(*when, values=case.values).quickly()
            if setting.is_globally_stable(claim.at, region=region, refute=False).proved:
                notes = [f"The theorem stands: the {claim.at} equilibrium is proved to be globally stable."]
            function = setting.where(*region).lyapunov_function(claim.at)
            if function is not None and (tree := as_tree(model.brief(function))):
                notes.append(Message("This function is proved to be least there and not to rise: ", tree, "."))
    return finding.noting(joined(" ", notes))
