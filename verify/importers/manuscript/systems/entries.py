"""Writes a model into the draft, with the place of each of its parts, and marks its statements in the ledger."""

from __future__ import annotations

from verify.formulas.tree import Call
from verify.importers.drafts import Entry
from verify.importers.manuscript.ledger import Ledger
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.systems.rates import Rates
from verify.provenance import Status


def enter(model: Model, rates: Rates, ledger: Ledger) -> None:
    draft, keys, system = model.draft, f"models.{model.name}", rates.system
    numbers = [equation.formula.number for equation in system.printed]
    draft.where = ledger.where(system.first)
    if numbers[0] and numbers[-1] and numbers[0] != numbers[-1]:
        draft.where = f"Eqs. ({numbers[0]})–({numbers[-1]}), {draft.where.partition(', ')[2]}".removesuffix(", ")
    draft.comments += [f"CHECK: {model.doubt}"] * bool(model.doubt)
    ledger.draft.models.append(draft)
    ledger.draft.sources[keys] = ledger.text.document.source(system.first.start, system.last.end)
    for (state, rate), equation in zip(model.equations.items(), system.equations, strict=True):
        draft.equations[state] = Entry(rate, ledger.where(equation.formula))
        ledger.draft.sources[f"{keys}.equations.{state}"] = equation.formula.source
    for name, node in model.definitions.items():
        statement = rates.stated.get(name)
        draft.definitions[name] = Entry(node, ledger.where(statement.formula) if statement else "")
        if statement:
            ledger.draft.sources[f"{keys}.definitions.{name}"] = statement.formula.source
    for statement in rates.stated.values():
        # A region that names a total in passing is a claim of its own.
        if not any(isinstance(side.node, Call) and side.node.function == "setof" for side in statement.formula.sides):
            ledger.mark(statement.formula, Status.DEFINITION)
    for formula in model.formulas:
        ledger.mark(formula, Status.MODEL)
