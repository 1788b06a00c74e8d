"""The printed Hamiltonian, adjoint equations, final values and controls are those of Pontryagin's principle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from sympy import Expr, Max, Min, S, Symbol

import symbolic
from symbolic import OutOfReachError, Setting, factored
from symbolic._records import record
from verify.formulas.tree import Call, Name, Neg, Node, Product, Sum, walk
from verify.judge.case import Case
from verify.judge.decisions import settle, undecided
from verify.judge.entries import Entry, agreement, compare_entries, explained
from verify.judge.keys import FORMULA, ByName, ByState, Fault, ListOf, NewName, Parts, Single, Word, key
from verify.judge.kind import Kind, nodes_in
from verify.judge.phrases import Phrase, Printed, with_commas
from verify.message import Message, formula, joined
from verify.paper import Claim, PrintedModel, Scenario
from verify.probes.facts import Facts
from verify.probes.floats import Array, Point
from verify.probes.parts import Part, agrees_with_any, printed_at, printed_formulas
from verify.results import Finding, Verdict
from verify.to_sympy import any_of, compare

_BY_STATE = ByState(FORMULA, 'a table of formulas by state, such as { S = "mu*lambda1" }')
_BY_CONTROL = ByName(Single.PARAMETER, FORMULA, 'a table of formulas by control, such as { u = "lambda2*I/B" }')
PARTS = Parts(
    {"hamiltonian": FORMULA, "adjoint": _BY_STATE, "final": _BY_STATE, "gradient": _BY_CONTROL, "control": _BY_CONTROL},
    'a table with any of hamiltonian, adjoint, final, gradient and control, such as { final = { S = "0" } }',
)
COSTATES = ByState(NewName("an adjoint variable", "a name"), 'a table of names by state, such as { S = "lambda1" }')
WEIGHTS = ListOf(NewName("a constant of the objective", "a name"), 'a list of names, such as ["A", "B"]', True)
BOUNDS = ByName(
    Single.PARAMETER,
    ListOf(FORMULA, 'the least value and the greatest, such as ["0", "1"]'),
    'a table of the least and greatest value of each control, such as { u = ["0", "1"] }',
)
_PROBED = ("hamiltonian", "adjoint", "gradient")
_NAMES = {
    "hamiltonian": "Hamiltonian",
    "adjoint": "adjoint equation",
    "final": "transversality condition",
    "gradient": "optimality condition",
    "control": "optimal control",
}


@record(kw_only=True)
class OptimalControl(Kind):
    kind = "optimal_control"
    title = "optimality system"
    prints = "a table with any of `hamiltonian`, `adjoint`, `final`, `gradient` and `control`"
    replay = "optimal_control"
    derives = "Optimal control"
    worded = ("costates", "weights")
    of_every_state = True

    costates: Mapping[str, str] = key(COSTATES)
    objective: Node = key(FORMULA, 'what is integrated, such as "A*I + B*u^2/2"')
    weights: tuple[str, ...] = key(WEIGHTS, default=())
    terminal: Node | None = key(FORMULA, "the cost of the final state", default=None)
    bounds: Mapping[str, tuple[Node, ...]] | None = key(BOUNDS, default=None)
    sign: str | None = key(Word(("plus", "minus")), default=None)
    backward: bool = key(Single.FLAG, default=False)
    printed: Mapping[str, Any] = key(PARTS)
    granted: Node | None = None
    """A formula to take for the Hamiltonian, though it is wrong."""

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if unnamed := [state for state in model.equations if state not in self.costates]:
            mend = "name one for each state, even if the paper prints no equation for it"
            yield Fault(("costates",), f"`{unnamed[0]}` has no adjoint variable", mend)
        for control, ends in (self.bounds or {}).items():
            if len(ends) != 2:
                yield Fault(("bounds", control), "a control has two bounds", 'write them as in ["0", "1"]')
        for control, node in self.printed.get("control", {}).items():
            if _clips(node) and control not in (self.bounds or {}):
                mend = f'add `bounds = {{ {control} = ["0", "1"] }}`, with the paper\'s own'
                yield Fault(("printed", "control", control), f"`{control}` is clipped, and has no bounds", mend)

    @property
    def variables(self) -> tuple[str, ...]:
        return (*self.costates.values(), *self.weights)

    @staticmethod
    def narrowed(case: Case[OptimalControl], setting: Setting) -> Setting:
        ordered = [compare(case.read(low), "<", case.read(high)) for low, high in (case.claim.bounds or {}).values()]
        return setting.over(dict.fromkeys(map(Symbol, case.claim.costates.values()), S.Reals)).where(*ordered)

    @staticmethod
    def free_names(case: Case[OptimalControl]) -> list[Symbol]:
        return list(map(Symbol, case.claim.variables))

    @staticmethod
    def judge(case: Case[OptimalControl]) -> Finding:
        findings = []
        for sign in {"plus": (1,), "minus": (-1,), None: (1, -1)}[case.claim.sign]:
            findings.append(_judge_under(case, sign))
            if findings[-1].verdict is Verdict.CONFIRMED:
                note = "The objective enters the Hamiltonian with a minus sign, which is a convention."
                return findings[-1].noting(note * (sign < 0))
        nearest = min(findings, key=lambda own: (own.verdict is Verdict.REFUTED, len(own.differences)))
        return (
            _under_both(case, findings.index(nearest))
            if len(findings) > 1 and nearest.verdict is Verdict.REFUTED
            else nearest
        )

    def parts(self) -> Iterator[Part]:
        formulas = printed_formulas({part: self.printed[part] for part in _PROBED if part in self.printed})
        return (Part(self.id, path, node) for path, node in formulas if not self.granted)

    def tested(self, parts: Sequence[Part], facts: Facts, point: Point) -> list[Array]:
        point = point.moved(
            {name: np.full((1, 1), (2.3 + k) ** 0.7 % 1 + 0.4) for k, name in enumerate(self.variables)}
        )
        flow = [Product((Name(name), facts.model.equations[state])) for state, name in self.costates.items()]
        costs: dict[str, Node] = {"plus": self.objective, "minus": Neg(self.objective)}
        options = [Sum((cost, *flow)) for sign, cost in costs.items() if self.sign in (sign, None)]

        def true(part: Part, hamiltonian: Node) -> Array:
            if part.path[1] == "hamiltonian":
                return point(hamiltonian)
            slope = point(Call("diff", (hamiltonian, Name(str(part.path[2])))))
            return -slope if part.path[1] == "adjoint" and not self.backward else slope

        printed = (point(printed_at(self.printed, part.path)) for part in parts)
        return [agrees_with_any(p, x, [true(p, h) for h in options]) for p, x in zip(parts, printed, strict=True)]

    def part_named(self, path: Sequence[str | int]) -> str | None:
        return joined(" for ", [_NAMES[str(path[0])], *map(formula, path[1:])])

    def granting(self, earlier: Claim) -> Claim | None:
        same = isinstance(earlier, OptimalControl) and set(earlier.variables) <= set(self.variables)
        if not same or "hamiltonian" in self.printed or "hamiltonian" not in earlier.printed:
            return None
        return replace(self, granted=earlier.printed["hamiltonian"], let={**earlier.let, **self.let})

    @staticmethod
    def derived(case: Case[OptimalControl]) -> Iterator[str | tuple[str, Expr]]:
        claim, system = case.claim, _system(case, -1 if case.claim.sign == "minus" else 1)
        yield from ("The Hamiltonian is", ("H", system.hamiltonian), "The rates of the adjoint variables are")
        yield from ((f"{system.costates[state]}_dot", rate) for state, rate in system.adjoints.items())
        yield "At the final time,"
        yield from ((str(system.costates[state]), value) for state, value in system.transversality.items())
        named = (claim.bounds or {}, claim.printed.get("control", {}), claim.printed.get("gradient", {}))
        for control in dict.fromkeys(name for table in named for name in table):
            yield f"Within its bounds, the optimal {control} is"
            yield control, system.control(Symbol(control))

    def subject(self, in_full: bool) -> Phrase:
        if len(self.printed) > 1:
            return "optimality system"
        ((part, value),) = self.printed.items()
        if not isinstance(value, Mapping):
            return _NAMES[part]
        return [_NAMES[part], "s" * (len(value) > 1), " for ", with_commas(map(Name, value))]

    def assertion(self, brief: bool) -> Phrase:
        formulas = list(nodes_in(self.printed))
        if len(formulas) > 1 or brief:
            return ["the ", self.subject(True), ": ", Printed()]
        return ["the ", self.subject(True), " is ", formulas[0]]


def _system(case: Case[OptimalControl], sign: int) -> symbolic.OptimalControl:
    claim = case.claim
    found = case.model.optimal_control(
        sign * case.read(claim.objective),
        terminal=sign * case.read(claim.terminal) if claim.terminal else 0,
        costates={state: Symbol(name) for state, name in claim.costates.items()},
    )
    return replace(found, hamiltonian=case.read(claim.granted)) if claim.granted else found


def _clips(node: Node) -> set[str]:
    return {part.function for part in walk(node) if isinstance(part, Call)} & {"min", "max"}


def _unclipped(node: Node, bounds: Sequence[Node]) -> Node:
    """Less the outer clips that are to the right bounds."""
    match node:
        case Call("min" | "max" as side, (_, _) as arguments) if (bound := bounds[side == "min"]) in arguments:
            return _unclipped(arguments[arguments[0] == bound], bounds)
    return node


def _control(case: Case[OptimalControl], system: symbolic.OptimalControl, name: str, inside: bool) -> Entry:
    """With ``inside``, the formulas within the clips are compared, which is how they are proved to agree."""
    claim, node = case.claim, case.claim.printed["control"][name]
    root, bounds = factored(system.control(Symbol(name))), (claim.bounds or {}).get(name)
    others = {*(claim.bounds or {}), *claim.printed["control"]} & set(map(str, root.free_symbols))
    if others and others.isdisjoint(map(str, case.read(node).free_symbols)):
        raise OutOfReachError(f"the condition for {name} involves another control, and they may be solved together")
    if bounds and inside:
        node = _unclipped(node, bounds)
    if bounds and _clips(node):
        low, high = map(case.read, bounds)
        sides = _clips(claim.printed["control"][name])
        root = Max(low, root, evaluate=False) if "max" in sides else root
        root = Min(high, root, evaluate=False) if "min" in sides else root
    return Entry(formula(name), ("control", name), node, case.read(node), root)


def _entries(case: Case[OptimalControl], sign: int, inside: bool) -> list[Entry]:
    claim, system = case.claim, _system(case, sign)
    printed, direction = claim.printed, -1 if claim.backward else 1
    rates = {str(state): direction * rate for state, rate in system.adjoints.items()}
    final = {str(state): value for state, value in system.transversality.items()}
    gradients = {name: system.stationarity(Symbol(name)) for name in printed.get("gradient", ())}
    rows: list[Any] = (
        [("H", ("hamiltonian",), printed["hamiltonian"], system.hamiltonian)] if "hamiltonian" in printed else []
    )
    for part, true, label in (
        ("adjoint", rates, "the rate of "),
        ("final", final, "the final "),
        ("gradient", gradients, "∂H/∂"),
    ):
        rows += [
            (Message(label, formula(claim.costates.get(key, key))), (part, key), node, true[key])
            for key, node in printed.get(part, {}).items()
        ]
    found = [Entry(label, path, node, case.read(node), true) for label, path, node, true in rows]
    return found + [_control(case, system, name, inside) for name in printed.get("control", ())]


def _judge_under(case: Case[OptimalControl], sign: int) -> Finding:
    inner = compare_entries(case, partial(_entries, sign=sign, inside=True))
    if inner.verdict is not Verdict.REFUTED or not any(map(_clips, case.claim.printed.get("control", {}).values())):
        return inner
    return compare_entries(case, partial(_entries, sign=sign, inside=False))


def _under_both(case: Case[OptimalControl], nearer: int) -> Finding:
    """A refutation whose one witness fails under each convention."""
    entries = [_entries(case, sign, inside=False) for sign in (1, -1)]
    either = any_of(map(agreement, entries))
    finding, decision = settle(case, lambda setting: setting.holds(either), free_states=True)
    if finding.verdict is Verdict.REFUTED:
        return explained(case, entries[nearer], finding, decision)
    return undecided(case, "it holds under neither sign convention, but no point was found at which both fail")
