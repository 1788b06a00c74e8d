"""Has libsbml read the file, and refuses what no system of ordinary equations can express."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import libsbml

from verify import limits
from verify.errors import InputError, Problem

# Faults in annotations, notes, metaids and SBO terms do not touch the equations.
_HARMLESS = {*range(10307, 10310), *range(10401, 10405), *range(10801, 10806)}


def read_document(text: str, source: str) -> Any:
    """The caller must hold on to the document, which owns the memory of all its parts."""
    document = libsbml.readSBMLFromString(text)
    problems = list(islice(_errors(document, source), limits.PROBLEMS))
    if not problems and document.getModel() is None:
        problems = [Problem(source, "the file has no model", "export it again")]
    problems = problems or list(islice(_refusals(document.getModel(), source), limits.PROBLEMS))
    if problems:
        raise InputError(problems)
    return document


def _errors(document: Any, source: str) -> Iterator[Problem]:
    for error in map(document.getError, range(document.getNumErrors())):
        serious = error.isError() or error.isFatal()
        if serious and error.getErrorId() not in _HARMLESS and error.getPackage() in ("", "core"):
            detail = " ".join(error.getMessage().strip().rpartition("\n")[2].split())[:300].rstrip(".")
            cause = f"this is not valid SBML ({detail or error.getShortMessage()})"
            yield Problem(source, cause, "mend it, or export the model again", error.getLine() or None)


def _refusals(model: Any, source: str) -> Iterator[Problem]:
    def problem(element: Any, cause: str, mend: str) -> Problem:
        return Problem(source, cause, mend, element.getLine() or None)

    for event in model.getListOfEvents():
        named = f"the event `{event.getId()}`" if event.getId() else "an event"
        yield problem(event, f"the model has {named}, and events are out of scope", "import a stretch without it")
    for rule in model.getListOfRules():
        if rule.isAlgebraic():
            yield problem(rule, "algebraic rules are not supported", "solve it, and give it as an assignment rule")
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            yield problem(reaction, f"the fast reaction `{reaction.getId()}` is not supported", "give it a finite rate")
        elif not reaction.isSetKineticLaw() or not reaction.getKineticLaw().isSetMath():
            yield problem(reaction, f"the reaction `{reaction.getId()}` has no kinetic law", "give it one")
    declared = [*quantities(model), *model.getListOfReactions(), *model.getListOfFunctionDefinitions()]
    rules = [rule for rule in model.getListOfRules() if not rule.isAlgebraic()]
    assignments = [*model.getListOfInitialAssignments(), *(rule for rule in rules if rule.isAssignment())]
    for elements, fault in ((declared, "is declared"), (rules, "has a rule"), (assignments, "is assigned")):
        seen: Counter[str] = Counter()
        for element in elements:
            seen[element.getId()] += 1
            if seen[element.getId()] == 2:
                yield problem(element, f"`{element.getId()}` {fault} twice", "keep one of the two")


def quantities(model: Any) -> list[Any]:
    """Everything that has a value of its own, species first."""
    references = [reference for reaction in model.getListOfReactions() for reference, _ in participants(reaction)]
    named = [reference for reference in references if reference.isSetId()]
    return [*model.getListOfSpecies(), *model.getListOfParameters(), *model.getListOfCompartments(), *named]


def participants(reaction: Any) -> list[tuple[Any, int]]:
    """Each reference to a species, with the sign of its change."""
    reactants = [(reference, -1) for reference in reaction.getListOfReactants()]
    return reactants + [(reference, 1) for reference in reaction.getListOfProducts()]
