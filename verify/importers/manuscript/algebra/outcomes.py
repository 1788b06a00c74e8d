"""Holds one side of a formula against one model, and says what its agreement is worth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from verify.errors import FormulaError
from verify.formulas import tree
from verify.formulas.tree import Node
from verify.importers.manuscript.algebra import (
    delays,
    equalities,
    growth,
    hopf,
    inequalities,
    invasions,
    matrices,
    points,
    roots,
    spectra,
    thresholds,
)
from verify.importers.manuscript.algebra.context import WITH_DISEASE, WITHOUT_DISEASE, Finding, Part, View
from verify.importers.manuscript.algebra.definitions import Definition
from verify.importers.manuscript.algebra.samples import DISEASE_FREE, ENDEMIC, FREE
from verify.importers.manuscript.algebra.values import same
from verify.importers.manuscript.memory import Aside, recalled
from verify.importers.manuscript.model import Model

Test = Callable[[Part, View], list[Finding]]
CHECKS: Sequence[Test] = (
    points.check,
    matrices.check,
    thresholds.check,
    invasions.check,
    hopf.check,
    delays.check,
    spectra.check_polynomial,
    spectra.check_eigenvalues,
    equalities.check,
    inequalities.check,
    points.check_gathered,
    roots.check,
    growth.check,
)


@dataclass
class Outcome:
    view: View
    findings: list[Finding]

    @property
    def holds(self) -> bool:
        return all(finding.holds for finding in self.findings)

    @property
    def is_sure(self) -> bool:
        return not any(finding.doubt for finding in self.findings)

    @property
    def failure(self) -> Finding:
        return next(finding for finding in self.findings if not finding.holds)

    @property
    def is_sign(self) -> bool:
        """Whether changed signs alone explain the failure. Nobody means a formula to differ in that way."""
        return bool(self.failure.slips) and all(slip.is_sign for slip in self.failure.slips)

    @property
    def model(self) -> Model:
        return self.view.names.model

    def doubt(self, message: str) -> None:
        for finding in self.findings:
            finding.doubt = message if not finding.holds else finding.doubt


def is_inequality(finding: Finding) -> bool:
    return getattr(finding.keys.get("printed"), "operators", ("=",)) != ("=",)


def _open_names(nodes: Sequence[Node], view: View) -> list[str]:
    """Those in the formulas, and in the definitions that nothing has borne out yet."""
    names, found = view.names, list(dict.fromkeys(name for node in nodes for name in tree.names(node)))
    for name in found:
        origin = names.origins.get(name)
        if name in names.bound and not (origin and (origin.formula, origin.side) in view.facts.sound):
            found += [inner for inner in tree.names(names.bound[name]) if inner not in found]
    return found


def _is_vacuous(finding: Finding, view: View) -> bool:
    """Whether a hypothesis makes a part of the formula 0, so that it would hold whatever stood beside that part."""
    own, point, infected = finding.shown, view.sample.at(finding.place), view.names.model.infected
    shown = [name for name in _open_names(own, view) if name.partition("@")[0] not in (*infected, *view.names.places)]
    idle = (name for name in shown if name[0] != "?" and name not in view.names.model.states)
    values = [point(tree.Name(name)) for name in idle] + [point(n) for n in own if finding.kind == "eigenvalues"]
    return any(same(value, 0) for value in values)


def _is_elsewhere(finding: Finding, part: Part, view: View) -> bool:
    """Whether it holds at one equilibrium, though its sentence speaks only of the other.

    Or whether it is taken at the disease-free one, though it shows an infected state.
    """
    if finding.place == DISEASE_FREE and finding.kind in ("eigenvalues", "characteristic_polynomial"):
        marked = filter(None, (view.names.marked(own.name) for own in finding.reading.used))
        shown = [name.partition("@")[0] for name in view.names.reached(*finding.shown)]
        return not set(view.names.model.infected).isdisjoint([*shown, *(s for s, mark in marked if mark[-1:] != "0")])
    words = part.words()
    named = {place for place, cue in ((DISEASE_FREE, WITHOUT_DISEASE), (ENDEMIC, WITH_DISEASE)) if cue.search(words)}
    placed = finding.kind in ("equilibrium", "eigenvalues", "characteristic_polynomial", "jacobian")
    if not (finding.holds and placed and len(named) == 1 and part.named_place(0)):
        return False
    return {finding.place, *named} == {DISEASE_FREE, ENDEMIC} and not part.name.endswith("0")


def is_pure_algebra(finding: Finding, part: Part, view: View) -> bool:
    """Whether it only works out the paper's own formulas, none of which is known to be right.

    It then holds just as well where the authors carried a slip on, and so says nothing for those formulas.
    """
    names, nodes, sound = view.names, finding.reading.nodes, view.facts.sound
    printed = finding.keys.get("printed")
    if finding.kind != "relation" or finding.place != FREE or finding.when or not isinstance(printed, Node):
        return False
    reached = names.reached(printed)
    formulas = [printed, *(names.bound[name] for name in reached if name in names.bound)]
    if any(equalities.has_call(node, "D", "Dfrac") for node in formulas) or any("@" in name for name in reached):
        return False
    left = [names.origins[name] for name in names.reached(nodes[0]) if name in names.origins]
    left += [definition for definition in finding.reading.used if definition.is_object]
    return not all((d.formula, d.side) in sound for d in left) if left else (part.formula, part.index - 1) not in sound


def needed_definitions(finding: Finding, view: View) -> tuple[Definition, ...]:
    """The definitions on which a claim depends. An identity may hold whatever some of them are."""
    printed, point, names = finding.keys.get("printed"), view.sample.at(finding.place), view.names
    if not isinstance(printed, tree.Comparison) or finding.kind != "relation" or is_inequality(finding):
        return finding.reading.used

    def is_idle(name: str) -> bool:
        return same(*map(point.defining(name, tree.Product((names.bound[name], tree.Number("1.3")))), printed.operands))

    idle = {names.origins[name] for name in names.reached(printed) if name in names.origins and is_idle(name)}
    return tuple(definition for definition in finding.reading.used if definition not in idle)


def first_found(tests: Sequence[Test], part: Part, view: View) -> list[Finding]:
    """What the first test finds without a doubt, or else the first doubtful finding."""
    return found_by(deciding(tuple(tests), part, view, findings := Aside()), tests, part, view, findings)


def finds(tests: Sequence[Test], part: Part, view: View) -> bool:
    """Whether `first_found` would."""
    return deciding(tuple(tests), part, view, Aside()) is not None


@recalled
def deciding(tests: Sequence[Test], part: Part, view: View, findings: Aside) -> int | None:
    """The index of the test whose findings count. Showing that no other's do is most of the work of reading a paper."""
    first = None
    for index, test in enumerate(tests):
        own = _found(test, part, view)
        is_sure = own and not any(finding.doubt for finding in own)
        if is_sure or (own and first is None):
            first, findings.value = index, own
        if is_sure:
            break
    return first


def found_by(index: int | None, tests: Sequence[Test], part: Part, view: View, findings: Aside) -> list[Finding]:
    """If `deciding` was recalled, its one test is run again."""
    return [] if index is None else findings.value or _found(tests[index], part, view)


def _found(test: Test, part: Part, view: View) -> list[Finding]:
    try:
        findings = test(part, view)
        if not any(_is_elsewhere(f, part, view) or (view.hypothesis and _is_vacuous(f, view)) for f in findings):
            return findings
    except FormulaError:
        pass
    except Exception as error:  # one odd formula must not cost the whole paper
        view.facts.stopped[part.formula] = error
    return []
