"""Slips in a model's own equations that its flows give away, though no later formula depends on them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from symbolic._records import record
from verify.formulas import tree
from verify.formulas.tree import Call, Comparison, Name, Neg, Node, Product, Sum
from verify.importers.manuscript.algebra.context import View
from verify.importers.manuscript.algebra.definitions import size
from verify.importers.manuscript.algebra.linear_algebra import ZERO, added, negated
from verify.importers.manuscript.algebra.samples import FREE
from verify.importers.manuscript.algebra.slips import with_one_name_changed, with_one_sign_changed
from verify.importers.manuscript.algebra.special_cases import irregularities
from verify.importers.manuscript.algebra.values import same
from verify.importers.manuscript.memory import recalled
from verify.importers.manuscript.model import Model
from verify.importers.manuscript.systems.flows import Monomial, Polynomial, expanded_rates, flows
from verify.importers.manuscript.text import Text


@record
class Imbalance:
    state: str
    """Whose equation has the slip."""
    mended: Node
    note: str
    relation: Node | None = None

    @property
    def printed(self) -> Node:
        """What the model with the flows that were meant satisfies, and this one does not."""
        return self.relation or _equal(_rate(Name(self.state)), self.mended)


@recalled
def imbalance(view: View, text: Text) -> Imbalance | None:
    if len(view.names.model.states) < 3 or same(view.sample.at(FREE)(added(view.names.model.equations.values())), 0):
        return None
    return (
        _leak(view)
        or _wrong_total(view)
        or _stray_source(view, text)
        or _overdraft(view, text)
        or _wrong_sign(view)
        or _wrong_source(view)
    )


def restored_flow(view: View) -> Imbalance | None:
    """Where later formulas agree with a mended equation, and that also makes a flow balance."""
    model, mended = view.names.model, view.sample.equations
    if flows(mended, model.definitions).keys() > flows(model.equations, model.definitions).keys():
        state = next(state for state, rate in mended.items() if rate != model.equations[state])
        return Imbalance(state, mended[state], "With this right side a flow balances, and later formulas hold.")
    return None


def _rate(node: Node) -> Node:
    return Call("D", (node,))


def _equal(left: Node, right: Node) -> Node:
    return Comparison((left, right), ("=",))


def _turns_negative(state: str, rate: Node, view: View) -> bool:
    return bool((np.real(view.sample.at(FREE).given({state: 0j})(rate)) < -1e-9).any())


def _is_apart(state: str, view: View) -> bool:
    """Whether the other classes keep their flows without it, as they do without their total."""
    model = view.names.model
    rates = expanded_rates(model.equations, model.definitions)
    fed = {
        other
        for other, rate in rates.items()
        if other != state and other not in model.infected and max(rate.values(), default=0) > 0
    }
    return bool(fed) or state not in view.sample.counters


def _leak(view: View) -> Imbalance | None:
    """The total of a closed population that one slip keeps from being constant.

    A death or a counter also does that, so the equations as printed must be irregular as well: a state can turn
    negative or multiply, or a name that looks like a compartment has no equation.
    """
    equations, point = view.names.model.equations, view.sample.at(FREE)
    total, before = point(added(equations.values())), irregularities(equations, point)
    if any(same(total, 2 * point(rate)) and _is_apart(state, view) for state, rate in equations.items()):
        return None  # that equation is the sum of the others
    for state, rate in equations.items():
        for changed, is_stray in _changes(rate, view):
            if same(total - point(rate), -point(changed)) and (
                is_stray or irregularities(equations | {state: changed}, point) < before
            ):
                constant = _equal(_rate(Sum(tuple(map(Name, equations)))), ZERO)
                note = "Whatever leaves one compartment is taken to enter another, as all the other flows do."
                return Imbalance(state, changed, note, constant)
    return None


def _wrong_total(view: View) -> Imbalance | None:
    """An equation for the whole population, which one slip parts from the sum of the other equations."""
    equations, point = view.names.model.equations, view.sample.at(FREE)
    for state, rate in equations.items():
        others = {other: own for other, own in equations.items() if other != state}
        total = point(added(others.values()))
        if size(rate) < 4 or same(total, point(rate)) or same(total, 0) or not _turns_negative(state, rate, view):
            continue
        for changed in (own for own in with_one_name_changed(rate, tuple(equations)) if same(point(own), total)):
            printed = _equal(_rate(Name(state)), _rate(Sum(tuple(map(Name, others)))))
            return Imbalance(
                state, changed, f"{state} is taken for the total, as all else in its equation shows.", printed
            )
    return None


def _strays(rate: Node, view: View) -> list[str]:
    """Parameters that have the letter of a compartment, and stand in no other equation."""
    model = view.names.model
    letters = {state.split("_")[0].rstrip("0123456789") for state in model.states}
    everywhere = Counter(name for own in model.equations.values() for name in tree.names(own))
    alike = (name for name in tree.names(rate) if name.split("_")[0].rstrip("0123456789") in letters)
    return [name for name in alike if name in model.parameters and everywhere[name] == 1]


def _has_constant_flow(model: Model, text: Text) -> bool:
    """Whether the words beside the equations may explain a term that has no state."""
    own = model.formulas[0].sentence
    return any(re.search(r"\bconstant\b", sentence.words) for sentence in text.sentences[max(own - 1, 0) : own + 2])


def _stray_source(view: View, text: Text) -> Imbalance | None:
    """A gain from a compartment that the paper has nowhere else, at the rate at which a real one is left."""
    model = view.names.model
    rates = expanded_rates(model.equations, model.definitions)
    for state, rate in model.equations.items():
        for stray in _strays(rate, view):
            mentions = sum(stray in tree.names(side.tree) for f in text.formulas for side in f.sides if side.tree)
            gains = [term for term, factor in rates[state].items() if stray in term and factor > 0]
            if (
                mentions > 1
                or _has_constant_flow(model, text)
                or not gains
                or not set(gains[0]).isdisjoint(model.states)
            ):
                continue
            sources = [
                source
                for source in model.states
                for term, factor in rates[source].items()
                if factor < 0 and source in term and len(term) > 1 and set(term) <= {*gains[0], source}
            ]
            if len(sources) == 1 and sources[0] != state:
                mended = tree.substitute(rate, {stray: Name(sources[0])})
                note = (
                    f"{stray} is no compartment and appears nowhere else. The rate beside it is that of {sources[0]}."
                )
                return Imbalance(state, mended, note)
    return None


def _overdraft(view: View, text: Text) -> Imbalance | None:
    """A class that loses individuals when it has none, through one term that lacks it as a factor.

    A flow that another class gains as it stands, such as a number of vaccinations, is the authors' choice. And an
    equation for the whole population has the deaths of every class.
    """
    model = view.names.model
    rates = expanded_rates(model.equations, model.definitions)
    for state, rate in model.equations.items():
        foreign = [term for term, factor in rates[state].items() if factor < 0 and state not in term]
        if len(foreign) != 1 or any(own.get(foreign[0], 0) > 0 for own in rates.values()):
            continue
        if set(foreign[0]).isdisjoint(rates) and _has_constant_flow(model, text):
            continue
        meant = _meant_for(state, foreign[0], rates, model) if _turns_negative(state, rate, view) else None
        for changed in (
            (*with_one_name_changed(rate, model.states), *_with_a_factor(rate, Name(state))) if meant else ()
        ):
            own = expanded_rates({state: changed}, model.definitions)[state]
            if own.keys() == {*rates[state], meant} - {foreign[0]}:
                note = f"As printed, {state} loses members even when it has none: one term lacks the factor {state}."
                return Imbalance(state, changed, note)
    return None


def _with_a_factor(node: Node, factor: Node) -> Iterator[Node]:
    """Each way to multiply one term by it."""
    parts = tree.children(node)
    for index, part in enumerate(parts):
        whole = [negated(Product((negated(part), factor))) if isinstance(part, Neg) else Product((part, factor))]
        for own in (*whole[: isinstance(node, Sum)], *_with_a_factor(part, factor)):
            yield tree.with_children(node, (*parts[:index], own, *parts[index + 1 :]))


def _meant_for(state: str, term: Monomial, rates: Mapping[str, Polynomial], model: Model) -> Monomial | None:
    """What the term should be, if the rest of the model shows it.

    With the state as a factor it is what another class gains, or a rate that two others have, or one more route of
    infection beside two that are printed in full.
    """
    present, own, infected = [name for name in term if name in rates], rates[state], model.infected

    def of(new: str) -> list[Monomial]:
        swapped = (tuple(sorted(new if name == old else name for name in term)) for old in present)
        return [tuple(sorted((*term, new))), *swapped]

    missing = [mended for mended in of(state) if mended not in own]
    gained = [mended for mended in missing if any(rate.get(mended, 0) > 0 for rate in rates.values())]
    if gained or not any(state in pair for pair in flows(model.equations, model.definitions)):
        return next(iter(gained), None)
    shared = [other for other in rates if len(present) < 2 and rates[other].get(of(other)[-1], 0) < 0]
    if len(shared) > 1 and of(state)[-1] in missing:
        return of(state)[-1]
    routes = [t for t in own if state in t and len(t) > len(term) and not set(t).isdisjoint(infected)]
    is_route = state not in infected and len(present) == 1 and present[0] in infected and len(routes) > 1
    return of(state)[0] if is_route else None


def _wrong_sign(view: View) -> Imbalance | None:
    """One changed sign that makes two loose terms a flow, or gives a class the death rate that the others have."""
    model, point = view.names.model, view.sample.at(FREE)
    rates, before = expanded_rates(model.equations, model.definitions), irregularities(model.equations, point)
    for state, rate in model.equations.items() if before else ():
        for changed in with_one_sign_changed(rate):
            own = expanded_rates({state: changed}, model.definitions)[state]
            turned = [term for term, factor in rates[state].items() if own.get(term) == -factor]
            note = next(filter(None, (_why_turned(state, term, rates, view) for term in turned)), None)
            if (
                note
                and own.keys() == rates[state].keys()
                and irregularities(model.equations | {state: changed}, point) < before
            ):
                return Imbalance(state, changed, note)
    return None


def _wrong_source(view: View) -> Imbalance | None:
    """A class gains σI where another loses σE, and the rate σ stands nowhere else."""
    model = view.names.model
    rates = expanded_rates(model.equations, model.definitions)
    for name in model.parameters:
        terms = [(state, term, factor) for state, own in rates.items() for term, factor in own.items() if name in term]
        if len(terms) == 2 and terms[0][2] == -terms[1][2] and all(len(term) == 2 for _, term, _ in terms):
            (source, loss, _), (state, gain, _) = sorted(terms, key=lambda own: own[2])
            wrong = next(other for other in gain if other != name)
            if source in loss and wrong in rates and source not in (wrong, state):
                mended = Sum((model.equations[state], Product((Name(name), Sum((Name(source), Neg(Name(wrong))))))))
                note = f"No class gains the {name}·{source} that {source} loses, and none loses this {name}·{wrong}."
                return Imbalance(state, mended, note)
    return None


def _why_turned(state: str, term: Monomial, rates: Mapping[str, Polynomial], view: View) -> str | None:
    factor, counters = rates[state][term], view.sample.counters
    others = {other: own[term] for other, own in rates.items() if other != state and term in own}
    if factor > 0 and state in term and state not in counters:
        infecting = state in view.names.model.infected and len(set(term) & set(rates)) > 1
        gainers = [other for other, own in others.items() if own == factor and other not in counters]
        if gainers and min(others.values()) > 0 and not infecting:
            return f"{state} and {gainers[0]} both gain one term that no class loses. It is taken for a flow."
        alike = (rates[other].get(tuple(sorted(other if name == state else name for name in term))) for other in rates)
        if len(term) == 2 and len(set(term) & set(rates)) == 1 and sum(own == -factor for own in alike) > 1:
            return f"{state} grows at the rate at which the other classes lose members. It is taken to lose them too."
    losers = [other for other, own in others.items() if own == factor and other in term]
    # An equation for the whole population also has the deaths of a class. It has births, or no loss of its own.
    is_fed = any(own > 0 and set(gain) & set(rates) <= {state} for gain, own in rates[state].items())
    has_loss = any(state in loss for loss in rates[state])
    if factor < 0 and state not in term and losers and max(others.values()) < 0 and has_loss and not is_fed:
        return f"{state} and {losers[0]} both lose one term that no class gains. It is taken for a flow."
    return None


def _changes(rate: Node, view: View) -> list[tuple[Node, bool]]:
    """The equation with one slip undone, and whether the slip is a compartment that does not exist."""
    states = view.names.model.states
    changes = [(tree.substitute(rate, {stray: Name(state)}), True) for stray in _strays(rate, view) for state in states]
    changes += [(changed, False) for changed in with_one_sign_changed(rate)]
    changes += [(changed, False) for changed in _with_brackets_moved(rate)]
    terms = rate.terms if isinstance(rate, Sum) else ()
    return changes + [
        (added(terms[:k] + terms[k + 1 :]), False)
        for k, term in enumerate(terms)
        if isinstance(term, Neg) and view.names.plain_states(term)
    ]


def _with_brackets_moved(node: Node) -> Iterator[Node]:
    """−(a − b − c) for −(a + b + c), as when brackets are put around −a − b − c."""
    parts = tree.children(node)
    if isinstance(node, Sum):
        yield Sum((parts[0], *map(negated, parts[1:])))
    for index, part in enumerate(parts):
        yield from (
            tree.with_children(node, (*parts[:index], own, *parts[index + 1 :])) for own in _with_brackets_moved(part)
        )
