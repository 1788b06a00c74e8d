"""How a system stands to an earlier model: as the same printed again, a part of it, or a form of it."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from verify.formulas.tree import Name, Node, names, reached, substitute
from verify.importers.manuscript.systems.equations import Equation, System
from verify.importers.manuscript.systems.flows import is_linear
from verify.importers.manuscript.systems.rates import Rates
from verify.importers.manuscript.systems.sample_points import same
from verify.importers.manuscript.systems.statements import Statement, Statements, readings
from verify.importers.manuscript.text import Text

_DECORATION = re.compile(r"_(?:tilde|bar|hat|star)\b")
_EXCEPT = re.compile(r"\b(?:except|but|apart from|save|gains?|loses?)\b")
_UNCHANGED = re.compile(
    r"\bequations?\b[^.;:]{0,60}?\b(?:(?<!not )un(?:changed|altered|affected)|(?:remain|stay|are)s? the same|as before)"
)


def overlap(names: Collection[str], others: Collection[str]) -> bool:
    """Whether most of the smaller set is in the other."""
    return len(set(names) & set(others)) * 2 > min(len(names), len(others))


def are_kin(system: System, other: System) -> bool:
    """Whether they have much the same states and parameters, so that what is said of one holds for both."""
    mine, theirs = system.names - set(system.states), other.names - set(other.states)
    return overlap(system.states, other.states) and len(mine & theirs) * 3 >= 2 * min(len(mine), len(theirs))


def completed(system: System, earlier: Sequence[System], text: Text) -> list[Equation]:
    """Its equations, and the rest of an earlier system's if it needs them and they are said to be unchanged.

    It must bring new rates, and all the systems that could be meant must have the same to lend. A sentence that
    names equations must name just those, or it may change one in words.
    """
    near = text.sentences[max(system.first.sentence - 1, 0) : system.last.sentence + 2]
    own, is_fractional = {equation.state: equation for equation in system.equations}, _is_fractional(system)
    larger = [other for other in earlier if own.keys() < set(other.states) and _is_fractional(other) == is_fractional]
    lent = {tuple((e.state, *readings(e.rights[0])) for e in o.equations if e.state not in own) for o in larger}
    said = [sentence for sentence in near if _UNCHANGED.search(sentence.words)]
    if len(lent) != 1 or not said or any(_EXCEPT.search(sentence.words) for sentence in said):
        return system.equations
    missing = larger[-1].states - own.keys()
    symbols = {f.sides[0].node for sentence in said for f in sentence.formulas if not f.relations}
    named = {state for state in larger[-1].states if Name(state) in symbols}
    if (named and named != missing) or system.names.isdisjoint(missing) or system.names <= larger[-1].names:
        return system.equations
    return [own.get(equation.state) or replace(equation, borrowed=True) for equation in larger[-1].equations]


def _is_fractional(system: System) -> bool:
    return bool(system.equations[0].left.operators)


def is_form_of(rates: Rates, model: Rates) -> bool:
    """Whether it has no states but the model's, once rescaled ones such as s or S̃ are taken for S."""
    mine, theirs = ({_DECORATION.sub("", state).lower() for state in r.equations} for r in (rates, model))
    return {state for state in mine if state[0] != "n"} <= theirs and overlap(rates.parameters, model.parameters)


def renaming(rates: Rates, model: Rates, statements: Statements) -> dict[str, Node]:
    """The model's state for each of the system's, if they are numbered copies such as x₁, x₂, …."""
    stems = {state.rstrip("0123456789") for state in rates.equations}
    if len(stems) > 1 or is_linear(rates.equations, rates.definitions):
        return {}
    pairs = dict(zip(rates.equations, model.equations, strict=True))
    for name in (*model.equations, *rates.equations):
        for other in (s.node.name for s in statements.about(name) if isinstance(s.node, Name)):
            copy, state = (name, other) if name in pairs else (other, name)
            if copy in pairs and state in model.equations:
                pairs[copy] = state
    # The copy is often printed at the critical value β* of a parameter.
    starred = {f"{name}_star": name for name in model.parameters if f"{name}_star" in rates.parameters}
    return {copy: Name(name) for copy, name in (pairs | starred).items()}


def is_declared_copy(renaming: Mapping[str, Node], statements: Statements) -> bool:
    """Whether the paper says that a copy's states are the model's, as in S = x₁."""
    pairs = [(copy, name) for copy, node in renaming.items() for name in names(node)]
    return sum(any(s.node == Name(b) for a, b in (pair, pair[::-1]) for s in statements.about(a)) for pair in pairs) > 1


def leans_on(rates: Rates, model: Rates, agreed: Collection[str]) -> bool:
    """Whether it takes states of the model for given, as costates or the infected equations alone do."""
    borrowed = model.equations.keys() & set(rates.parameters)
    # A system in the deviations from an equilibrium, or with the model's values put in, is the model itself.
    marked = {name.removesuffix("_star").removesuffix("_star").removesuffix("_bar") for name in rates.parameters}
    if len(marked & model.equations.keys() - borrowed) > 1 or (model.parameters and not rates.parameters):
        return True
    if not borrowed:
        return False
    part = rates.equations.keys() < model.equations.keys() and overlap(rates.parameters, [*model.parameters, *borrowed])
    return part or len(agreed) * 2 >= len(rates.equations) or is_linear(rates.equations, rates.definitions)


def agreeing(rates: Rates, model: Rates, renaming: Mapping[str, Node]) -> list[str]:
    """The states whose equations are those of the model."""
    # A total that one of them holds constant, and an abbreviation that only one spells out, are the same in both.
    own = {name: substitute(node, renaming) for name, node in rates.definitions.items()}
    found = []
    for state, rate in rates.equations.items():
        target = renaming.get(state, Name(state))
        if isinstance(target, Name) and target.name in model.equations:
            rate, other = substitute(rate, renaming), model.equations[target.name]
            mine, theirs = model.definitions | own, own | model.definitions
            found += [state] * (same(rate, other, mine, theirs) or same(rate, other, theirs, theirs))
    return found


def right_sides(model: Rates, statements: Statements, before: int) -> dict[str, Statement]:
    """By state, the numbered functions f₁, f₂, … that print the model again before the formula with that index."""
    for stem in statements.numbered():
        named = {state: f"{stem}{number}" for number, state in enumerate(model.equations, 1)}
        later = {
            state: [s for s in statements.about(name) if s.node and model.system.last.index < s.formula.index < before]
            for state, name in named.items()
        }
        if all(len(own) == 1 for own in later.values()) and model.definitions.keys().isdisjoint(named.values()):
            found = {state: own[0] for state, own in later.items()}
            if 2 * sum(is_right_side(one, state, model) for state, one in found.items()) > len(found):
                return found
    return {}


def is_right_side(statement: Statement, state: str, model: Rates) -> bool:
    return statement.node is not None and same(statement.node, model.equations[state], model.definitions)


def is_slip(rates: Rates, model: Rates, agreed: Collection[str], renaming: Mapping[str, Node]) -> bool:
    """Whether it is the model printed again, with one equation wrong: a model of its own would differ in its names."""
    if len(agreed) != len(rates.equations) - 1 or not agreed or len(rates.equations) != len(model.equations):
        return False
    if not renaming and rates.equations.keys() != model.equations.keys():
        return False
    definitions = rates.definitions | model.definitions
    mine, theirs = (set(reached(r.equations.values(), definitions)) - definitions.keys() for r in (rates, model))
    return bool(renaming) or mine == theirs
