"""The test of Castillo-Chavez, Feng and Huang: the infected equations are Z′ = AZ − Ĝ, and Ĝ ≥ 0 in the region."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sympy import Expr, Matrix, S

from symbolic import Decision, Setting
from symbolic._records import record
from verify.formulas.tree import Node
from verify.judge import keys
from verify.judge.case import Case
from verify.judge.decisions import confirmed, settle, told, undecided
from verify.judge.entries import Entry, compare_entries
from verify.judge.keys import FORMULAS, REGION, Fault, Parts, Single, Word, key
from verify.judge.kind import Kind
from verify.judge.messages import approximate, derived_tree, shown, text_of
from verify.judge.phrases import Phrase, Printed, Typeset, with_commas
from verify.message import Message, joined
from verify.paper import Claim, PrintedModel, Scenario
from verify.results import Finding, Severity, Verdict
from verify.to_sympy import all_of, compare

PARTS = Parts(
    {
        "A": keys.Matrix(infected=True),
        "G": replace(FORMULAS, may_have_gaps=True),
        "condition": Word(("holds", "fails")),
    },
    'a table with any of A, G and condition, such as { G = ["beta*I*(S_star - S)"], condition = "holds" }',
)
G_HAT = Typeset(r"\hat{G}", "Ĝ")


@record(kw_only=True)
class InfectedSubsystem(Kind):
    kind = "infected_subsystem"
    title = "Castillo-Chavez–Feng–Huang test"
    prints = 'a table with any of `A`, rows; `G`, a list; and `condition`, `"holds"` or `"fails"`'
    replay = "lyapunov"
    worded = ("states", "region")
    of_every_state = True
    # The test is only sufficient, so the equilibrium may be globally stable all the same.
    severity = Severity.RESULT

    states: tuple[str, ...] | None = key(Single.INFECTED, default=None)
    region: tuple[Node, ...] = key(REGION, default=())
    printed: Mapping[str, Any] = key(PARTS)
    granted: Any = None
    """A matrix to take for A, though it is wrong."""

    @classmethod
    def new_names(cls, states: Sequence[str]) -> Mapping[str, str]:
        return {f"{state}_star": "a coordinate of the disease-free equilibrium" for state in states}

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        rows = self.states or model.infected
        if len(self.printed.get("G", rows)) != len(rows):
            cause = f"`G` needs {len(rows)} entries, for {', '.join(rows)}, and has {len(self.printed['G'])}"
            yield Fault(("printed", "G"), cause, "name its rows in `states`")

    @property
    def is_theorem(self) -> bool:
        return "condition" in self.printed

    @staticmethod
    def meanings(case: Case) -> Mapping[str, Expr]:
        point = case.model.disease_free()
        return {name: value for state, value in point.items() if (name := f"{state}_star") not in case.definitions}

    @staticmethod
    def narrowed(case: Case, setting: Setting) -> Setting:
        return setting.where(*map(case.read, case.claim.region))

    @staticmethod
    def entries(case: Case[InfectedSubsystem]) -> list[Entry]:
        printed, true, found = case.claim.printed, case.model.infected_subsystem(states=case.states), []
        for i, row in enumerate(printed.get("A", ())):
            for j, node in ((j, node) for j, node in enumerate(row) if node):
                entry = Entry.of(case, node, true.A[i, j], f"entry ({i + 1}, {j + 1}) of A", ("A", i, j))
                found.append(replace(entry, printed=case.model.at(entry.printed, "disease-free")))
        rest = true.G
        if case.claim.granted:
            rows = Matrix([[case.model.at(case.read(x), "disease-free") for x in row] for row in case.claim.granted])
            rest = rest + (rows - true.A) * Matrix(true.states)
        nodes = enumerate(printed.get("G", ()))
        return found + [Entry.of(case, node, rest[i], f"entry {i + 1} of Ĝ", ("G", i)) for i, node in nodes if node]

    @staticmethod
    def judge(case: Case[InfectedSubsystem]) -> Finding:
        printed, findings = case.claim.printed, []
        if "A" in printed or "G" in printed:
            findings.append(compare_entries(case, InfectedSubsystem.entries))
        if "condition" in printed:
            findings.append(_judge_sign(case))
        failed = sorted(findings, key=lambda own: own.verdict is not Verdict.REFUTED)
        return next((own for own in failed if own.verdict is not Verdict.CONFIRMED), findings[-1])

    def granting(self, earlier: Claim) -> Claim | None:
        if not isinstance(earlier, InfectedSubsystem) or earlier.states != self.states or "A" in self.printed:
            return None
        rows = earlier.printed.get("A")
        return replace(self, granted=rows) if rows and all(map(all, rows)) else None

    def part_named(self, path: Sequence[str | int]) -> str | None:
        place = ", ".join(str(int(index) + 1) for index in path[1:])
        return f"({place}) entry of A" if path[0] == "A" else f"entry numbered {place} of Ĝ"

    def subject(self, in_full: bool) -> Phrase:
        names: list[Phrase] = [name for part, name in (("A", "matrix A"), ("G", G_HAT)) if part in self.printed]
        what: Phrase = names[0] if len(names) == 1 else "terms" if names else ["sign of ", G_HAT]
        return [what, " in the test of Castillo-Chavez, Feng and Huang"]

    def assertion(self, brief: bool) -> Phrase:
        region: Phrase = [" in the region ", with_commas(self.region)] if self.region and not brief else ""
        if set(self.printed) == {"condition"}:
            sign = " is nowhere negative" if self.printed["condition"] == "holds" else " is negative somewhere"
            return ["in the test of Castillo-Chavez, Feng and Huang, ", G_HAT, sign, region]
        return [
            "the test of Castillo-Chavez, Feng and Huang",
            self.block,
            " has ",
            Printed("the printed terms"),
            region,
        ]


def _judge_sign(case: Case[InfectedSubsystem]) -> Finding:
    rest = list(case.model.infected_subsystem(states=case.states).G)

    def ask(setting: Setting) -> Decision:
        return setting.holds(all_of(compare(entry, ">=", S.Zero) for entry in rest))

    finding, decision = settle(case, ask, free_states=True)
    derived = joined(", ", filter(None, (text_of(derived_tree(case.model, entry, None)) for entry in rest)))
    holds = case.claim.printed["condition"] == "holds"
    if finding.verdict is Verdict.REFUTED:
        witness = dict.fromkeys(case.model.states, S.One) | dict(decision.witness)
        values = [approximate(entry, witness) or Fraction(0) for entry in rest]
        what = Message(f"entry {values.index(min(values)) + 1} of Ĝ is ", shown(min(values)))
        message = told(case, decision, finding, what)
        if not holds:
            return replace(confirmed(case, message), derived=derived)
        note = "The test is only sufficient, so this alone does not make the equilibrium unstable."
        return replace(finding, message=message, derived=derived).noting(note)
    if finding.verdict is Verdict.CONFIRMED and not holds:  # no single point could be the witness
        return undecided(case, "Ĝ is proved to be nowhere negative in the region as given; check the region")
    return replace(finding, derived=derived)
