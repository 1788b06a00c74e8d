"""The printed function is least at the equilibrium, and does not rise along solutions in the region."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from symbolic._records import record
from verify.formulas.tree import Call, Comparison, Node, Number
from verify.judge.case import Case
from verify.judge.decisions import settle
from verify.judge.keys import FORMULA, Word, key
from verify.judge.phrases import Phrase, Printed
from verify.kinds.lyapunov_derivative import InLyapunovProof, LyapunovDerivative, judge_link, with_the_theorem
from verify.message import joined
from verify.results import Finding, Verdict


@record(kw_only=True)
class LyapunovFunction(InLyapunovProof):
    kind = "lyapunov_function"
    title = "Lyapunov function"
    prints = "the function"
    worded = ("region", "only")
    is_theorem = True

    only: str | None = key(Word(("positive", "decreasing")), default=None)
    printed: Node = key(FORMULA)

    @staticmethod
    def judge(case: Case[LyapunovFunction]) -> Finding:
        claim, function = case.claim, case.read(case.claim.printed)
        findings = []
        if claim.only != "decreasing":
            findings.append(
                settle(case, lambda own: own.is_least_at(function, at=claim.at, moving=case.read.moving))[0]
            )
        if claim.only != "positive" and not any(own.verdict is Verdict.REFUTED for own in findings):
            findings.append(_decreases(case))
        if failed := next((own for own in findings if own.verdict is Verdict.REFUTED), None):
            return with_the_theorem(case, failed)
        unproved = (own for own in findings if own.verdict is not Verdict.CONFIRMED)
        return next(unproved, replace(findings[0], message=joined(" ", (own.message for own in findings))))

    def subject(self, in_full: bool) -> Phrase:
        return f"Lyapunov function for the {self.at} equilibrium"

    def assertion(self, brief: bool) -> Phrase:
        parts = {"positive": f"is least at the {self.at} equilibrium", "decreasing": "does not rise along solutions"}
        said = parts[self.only] if self.only else " and ".join(parts.values())
        return ["the function ", Printed(), f" {said}", self.in_region(brief)]


def _decreases(case: Case) -> Finding:
    rate = "D" if case.model.derivative == "ordinary" else "Dfrac"
    falls = Comparison((Call(rate, (case.claim.printed,)), Number("0")), ("<=",))
    shared: dict[str, Any] = {own.name: getattr(case.claim, own.name) for own in fields(InLyapunovProof)}
    shared["printed"] = falls
    finding = judge_link(replace(case, claim=LyapunovDerivative(**shared)), falls)
    if finding.verdict is Verdict.REFUTED:
        return replace(finding, differences=()).after("Its derivative is positive somewhere.")
    if finding.verdict is Verdict.CONFIRMED:
        return finding.after("Its derivative is at most zero.")
    return finding
