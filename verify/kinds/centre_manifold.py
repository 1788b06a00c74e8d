"""The printed condition holds at R₀ = 1, of the null vectors at every scale and of the coefficients a and b."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import field, replace

import sympy
from sympy import Add, Expr, S, Symbol

import symbolic
from symbolic import Setting, SymbolicError, factored
from symbolic._records import record
from verify.formulas import to_text
from verify.formulas.tree import Comparison, Name, Node, reached
from verify.judge.case import Case
from verify.judge.keys import CONDITION, ByState, Fault, NewName, Single, key
from verify.judge.kind import Kind
from verify.judge.messages import as_tree
from verify.judge.phrases import Phrase, Printed, Short
from verify.kinds.relation import Relation, links
from verify.message import Message
from verify.paper import Claim, PrintedModel, Scenario
from verify.results import Finding, Severity, Verdict
from verify.to_sympy import Translator

COMPONENTS = ByState(
    NewName("a component of a null vector", "a name"), 'a table of names by state, such as { S = "w1", I = "w2" }'
)
COEFFICIENT = NewName("a coefficient of the centre manifold", 'the paper\'s name for it, such as "a"')


@record(kw_only=True)
class CentreManifold(Kind):
    kind = "centre_manifold"
    title = "centre-manifold calculation"
    prints = "a condition that holds at R₀ = 1"
    replay = "centre_manifold"
    worded = ("parameter",)
    taken_at = "disease-free"
    severity = Severity.RESULT

    parameter: str = key(Single.PARAMETER)
    right: Mapping[str, str] | None = key(COMPONENTS, default=None)
    left: Mapping[str, str] | None = key(COMPONENTS, default=None)
    a: str | None = key(COEFFICIENT, default=None)
    b: str | None = key(COEFFICIENT, default=None)
    normalised: bool = key(Single.FLAG, default=False)
    halved: bool = key(Single.FLAG, default=False)
    printed: Node = key(CONDITION)
    granted: Mapping[str, Node] = field(default_factory=dict)
    """Formulas to take for some of its names, though they are wrong."""

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        if self.halved and not self.a:
            yield Fault(("halved",), "`halved` is about the coefficient a", 'name it, as in `a = "a"`')

    @property
    def is_theorem(self) -> bool:
        return any(link.operators != ("=",) for link in links(self.printed))

    @property
    def variables(self) -> tuple[str, ...]:
        return (*(self.right or {}).values(), *(self.left or {}).values(), *filter(None, (self.a, self.b)))

    @property
    def solved_for(self) -> str:
        return self.parameter

    @staticmethod
    def meanings(case: Case[CentreManifold]) -> Mapping[str, Expr]:
        claim, found = case.claim, _scaled(case)[0]
        names = _components(claim, found)
        if claim.granted:
            read = Translator(
                {**case.definitions, **claim.granted},
                case.model,
                case.at,
                meanings={n: x for n, x in names.items() if n not in claim.granted},
            )
            names |= {name: read(Name(name)) for name in claim.granted}
            found = found.with_vectors(
                *({Symbol(s): names[n] for s, n in (own or {}).items()} for own in (claim.right, claim.left))
            )
        used = _used(case)
        coefficients = {claim.a: lambda: found.a / (2 if claim.halved else 1), claim.b: lambda: found.b}
        return {name: value() for name, value in coefficients.items() if name and name in used} | names

    @staticmethod
    def narrowed(case: Case[CentreManifold], setting: Setting) -> Setting:
        claim, (found, scales) = case.claim, _scaled(case)
        if claim.when and not claim.is_theorem:  # the paper may fix a scale that turns a vector round
            setting = setting.over(dict.fromkeys(scales, S.Reals)).where(
                *(sympy.Ne(x, 0, evaluate=False) for x in scales)
            )
        return setting.where(*found.threshold)

    @staticmethod
    def free_names(case: Case[CentreManifold]) -> list[Symbol]:
        return _scaled(case)[1]

    @staticmethod
    def judge(case: Case[CentreManifold]) -> Finding:
        finding = Relation.judge(case)
        if finding.verdict is not Verdict.REFUTED or case.quick:
            return finding
        with suppress(SymbolicError):
            if right := _corrected(case):
                (difference,) = finding.differences
                difference = replace(difference, printed=case.claim.printed, derived=right)
                return replace(finding, derived=Message(right), differences=(difference,))
        return finding

    def granting(self, earlier: Claim) -> Claim | None:
        match earlier:
            case CentreManifold(printed=Comparison((Name(name), value), ("=",))) if name in self.variables:
                granted = {**self.granted, name: value}
                known = set(earlier.variables) <= set(self.variables)
                if known and name not in self.granted and name not in reached([value], {**earlier.let, **granted}):
                    return replace(self, granted=granted, let={**earlier.let, **self.let})
        return None

    def subject(self, in_full: bool) -> Phrase:
        return ["centre-manifold calculation", Short([" ", self.printed]) if in_full else ""]

    def assertion(self, brief: bool) -> Phrase:
        return ["with ", Name(self.parameter), " at its critical value, ", Printed("the relation printed there holds")]


def _used(case: Case[CentreManifold]) -> list[str]:
    claim = case.claim
    return reached(filter(None, (claim.printed, claim.when, *claim.granted.values())), case.definitions)


def _components(claim: CentreManifold, found: symbolic.CentreManifold) -> dict[str, Expr]:
    pairs = ((claim.right, found.right), (claim.left, found.left))
    return {name: vector[Symbol(state)] for names, vector in pairs for state, name in (names or {}).items()}


def _scaled(case: Case[CentreManifold]) -> tuple[symbolic.CentreManifold, list[Symbol]]:
    """The vectors, each through one of its infected components, and those components that are left free."""
    claim, found = case.claim, case.model.centre_manifold(case.claim.parameter)
    used, vectors, scales = _used(case), [], []
    for letter, names, vector in (("w", claim.right or {}, found.right), ("v", claim.left or {}, found.left)):
        named = {
            state: names.get(state.name, f"{letter}_{state}") for state in case.model.infected if vector[state] != 0
        }
        # The last to be named is the one that the paper expresses the others through.
        pivot = max(
            named,
            key=lambda s: (
                named[s] not in claim.granted,
                used.index(named[s]) if named[s] in used else -1,
                vector[s] == 1,
            ),
        )
        scales.append(Symbol(named[pivot]))
        vectors.append({state: scales[-1] * (x / vector[pivot]) for state, x in vector.items()})
    if claim.normalised:
        total = Add(*(x * found.left[state] for state, x in vectors[0].items()))
        vectors[1], scales = {state: x / total for state, x in found.left.items()}, scales[:1]
    return found.with_vectors(*vectors), scales


def _corrected(case: Case[CentreManifold]) -> Node | None:
    """``name = formula`` with the right formula."""
    claim, found = case.claim, _scaled(case)[0]
    match claim.printed:
        case Comparison((Name(name) as left, value), ("=",)) if not case.digits(value) and not claim.when:
            true = found.critical if name == claim.parameter else case.read(left) if name in claim.variables else None
            if true is not None and true != Symbol(name):
                options = (factored(true), found.at_critical(true))
                trees = [tree for option in options if (tree := as_tree(case.model.brief(option)))]
                shortest = min(trees, key=lambda tree: len(to_text(tree)), default=None)
                return shortest and Comparison((left, shortest), ("=",))
    return None
