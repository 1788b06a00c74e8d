"""What a model's own form, and its sisters in the paper, say for or against an edit of an equation.

In a compartmental model, a loss is in proportion to the state that loses, and a gain is another state's loss. Births
and shedding are exceptions, so a model is never expected to be free of oddities: only fewer or more of them count.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from verify.causes.sites import Edit, Site, drives, driving_names, edited, formula_at, reached
from verify.formulas import to_text
from verify.formulas.tree import Inverse, Name, Neg, Node, Number, Product, Sum, children, names
from verify.paper import Paper, PrintedModel
from verify.probes.edits import Path, negated, with_part

MOST_TERMS = 500


class Term(NamedTuple):
    number: Fraction
    factors: tuple[str, ...]
    """As text, in order, so that equal terms compare equal."""
    states: frozenset[str] = frozenset()
    """Those to which it is in proportion."""


class _TooLongError(Exception):
    pass


def _terms(node: Node, model: PrintedModel, *, open_shares: bool = False) -> list[Term]:
    """A formula multiplied out. A remainder such as N − I stays whole, and so does 1 − p unless ``open_shares``."""
    used = frozenset(
        (name, model.definitions[name]) for name in reached([node], model.definitions) if name in model.definitions
    )
    return _multiplied_out(node, used, frozenset(model.equations), open_shares)


@lru_cache(maxsize=512)
def _multiplied_out(
    node: Node, used: frozenset[tuple[str, Node]], states: frozenset[str], open_shares: bool
) -> list[Term]:
    """Remembered, since an edit leaves all equations but one as they were."""
    definitions = dict(used)

    def states_in(part: Node) -> frozenset[str]:
        return states.intersection(reached([part], definitions))

    def is_remainder(whole: Node, *taken: Node) -> bool:
        if isinstance(whole, Neg) or not all(isinstance(part, Neg) for part in taken):
            return False
        return all(map(states_in, taken)) or (isinstance(whole, Number) and not open_shares)

    def of(part: Node, *, is_factor: bool) -> list[Term]:
        match part:
            case Number():
                return [Term(part.value, ())]
            case Name(name) if name in definitions:
                return of(definitions[name], is_factor=is_factor)
            case Neg(operand):
                return [term._replace(number=-term.number) for term in of(operand, is_factor=is_factor)]
            case Sum(terms) if not (is_factor and is_remainder(*terms)):
                return [term for own in terms for term in of(own, is_factor=False)]
            case Product(factors):
                found = [Term(Fraction(1), ())]
                for others in (of(factor, is_factor=True) for factor in factors):
                    if len(found) * len(others) > MOST_TERMS:
                        raise _TooLongError
                    found = [_product(a, b) for a in found for b in others]
                return found
        proportional = not isinstance(part, Inverse | Sum)
        return [Term(Fraction(1), (to_text(part),), states_in(part) if proportional else frozenset())]

    return [term for term in of(node, is_factor=False) if term.number]


def _product(a: Term, b: Term) -> Term:
    return Term(a.number * b.number, tuple(sorted(a.factors + b.factors)), a.states | b.states)


def _oddities(model: PrintedModel) -> tuple[int, int]:
    """Their count, and the number of terms."""
    count, length = 0, 0
    totals: dict[Term, list[Fraction]] = {}
    for state, rate in model.equations.items():
        terms, opened = _terms(rate, model), _terms(rate, model, open_shares=True)
        length += len({term.factors for term in opened})
        count += 2 * sum(term.number < 0 and state not in term.states for term in terms)  # it can turn negative
        count += all(term.number < 0 for term in terms)  # nothing ever enters
        for term in opened:
            totals.setdefault(term._replace(number=Fraction(1)), []).append(term.number)
    for term, numbers in totals.items():
        if sum(numbers) > 0:  # a death term that adds, or a flow that arrives and never leaves
            count += min(2, sum(number > 0 for number in numbers))
        elif sum(numbers) < 0:  # a loss that is no plain death, or a flow that leaves twice
            count += sum(factor in model.equations for factor in term.factors) != 1 or max(numbers) > 0
    return count, length


def _spared(model: PrintedModel) -> int:
    """How many populations have one class that nobody dies in, while two or more others share a death rate.

    A class with births does not count, since they may be net of its deaths.
    """
    terms = {state: _terms(rate, model) for state, rate in model.equations.items()}
    losses = {state: {term.factors for term in own if term.number < 0} for state, own in terms.items()}
    deaths, groups, born = dict(losses), {state: {state} for state in terms}, set()
    for state, own in terms.items():
        gains = {term.factors for term in own if term.number > 0}
        deaths = {other: lost - gains for other, lost in deaths.items()}
        born |= {state} if gains.difference(*losses.values()) else set()
        joined = groups[state].union(*(groups[other] for other in terms if gains & losses[other]))
        groups.update(dict.fromkeys(joined, joined))
    count = 0
    for group in {frozenset(state for state in group if losses[state]) for group in groups.values()}:
        rates = [{frozenset(death) - {state} for death in deaths[state]} for state in group if deaths[state]]
        spared = [state for state in group if not deaths[state]]
        count += len(spared) == 1 and spared[0] not in born and len(rates) > 1 and bool(set.intersection(*rates))
    return count


def _heirs(paper: Paper, site: Site) -> Iterator[str]:
    for name, model in paper.printed_models.items():
        inherits = model.written_by.get(site.path) == site.owner  # type: ignore[arg-type]
        if inherits and (site.path[0] == "equations" or site.name in driving_names(model)):
            yield name


def _plain(model: PrintedModel, state: str) -> Counter[tuple[bool, frozenset[str]]]:
    """An equation's terms, without the powers of the order that a fractional sister may put on its rates."""
    orders = [f"^{to_text(order)}" for order in dict.fromkeys(model.order.values())]

    def bare(factor: str) -> str:
        return next((factor.removesuffix(power) for power in orders if factor.endswith(power)), factor)

    return Counter((t.number > 0, frozenset(map(bare, t.factors))) for t in _terms(model.equations[state], model))


def _sisters(paper: Paper, site: Site, old: PrintedModel, new: PrintedModel) -> int:
    """1 if another model that is written out has the new terms and not the old, and −1 if the other way round."""
    votes, heirs = set(), set(_heirs(paper, site))
    for state in old.equations:
        before, after = _plain(old, state), _plain(new, state)
        for name, sister in paper.printed_models.items() if before != after else ():
            if name not in heirs and state in sister.equations:
                theirs = _plain(sister, state)
                # A sister may well have more terms or fewer, so an edit that only adds or drops must match it wholly.
                if after == theirs or (before - after and after - before and after - before <= theirs - before):
                    votes.add(1)
                elif before - after and before - after <= theirs:
                    votes.add(-1)
    return sum(votes)


class Testimony(NamedTuple):
    """Each of the two is 1 for an edit, −1 against it, or 0."""

    form: int = 0
    sister: int = 0
    same_length: bool = False
    """Whether the equations have as many terms as before."""
    gain: int = 0
    """How many oddities go, which chooses among edits of the same weight."""

    @property
    def weight(self) -> int:
        """A slip may have been copied into a sister, so she can only speak for an edit, and not against the form."""
        return self.form + (self.sister > 0 and self.form >= 0)

    @property
    def rank(self) -> tuple[int, int]:
        return self.weight, self.gain


def testimony(paper: Paper, edit: Edit) -> Testimony:
    if not drives(paper, edit.site):
        return Testimony()
    name = next(_heirs(paper, edit.site))
    old, new = paper.printed_models[name], edited(paper, [edit]).printed_models[name]
    try:
        (before, length), (after, new_length) = _oddities(old), _oddities(new)
        before += new_length > length and _spared(old) > _spared(new)
        sister = _sisters(paper, edit.site, old, new)
    except _TooLongError:
        before = after = length = new_length = sister = 0
    # Any odd term could be struck out, so a shorter model proves nothing.
    gain = before - after if new_length >= length else min(before - after, 0)
    was, still = (len(driving_names(model).intersection(paper.undefined)) for model in (old, new))
    change = was - still or gain
    return Testimony((change > 0) - (change < 0), sister, length == new_length > 0, gain)


def is_orderly(paper: Paper, site: Site) -> bool:
    """Whether the site drives a model that has no oddity but one of births, and no sister to differ from."""
    if len(paper.printed_models) > 1 or paper.undefined or not drives(paper, site):
        return False
    with suppress(_TooLongError):
        return _oddities(paper.printed_models[site.owner])[0] <= 1
    return False


def _sign_changes(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    for index, child in enumerate(children(node)):
        if isinstance(node, Sum):
            yield (*path, index), negated(child)
        yield from _sign_changes(child, (*path, index))


def _are_complements(one: Node, other: Node) -> bool:
    return any(rest == Sum((Number("1"), Neg(share))) for share, rest in ((one, other), (other, one)))


def _borrowings(node: Node, theirs: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Each name in whose place a formula of the same shape has another, and each share where it has the rest."""
    if (isinstance(node, Name) and isinstance(theirs, Name) and node != theirs) or _are_complements(node, theirs):
        yield path, theirs
    elif type(node) is type(theirs):
        for index, pair in enumerate(zip(children(node), children(theirs), strict=False)):
            yield from _borrowings(*pair, (*path, index))


def suspects(paper: Paper, site: Site) -> Iterator[Edit]:
    """The changes of a sign or a name that the model's form or a sister speaks for, with no claim to prompt them."""
    if is_orderly(paper, site):
        return
    formula, model = formula_at(paper, site), paper.printed_models[site.owner]
    known = {*model.parameters, *model.equations}
    tables: Iterator[Mapping[str, Node]] = (getattr(m, str(site.path[0])) for m in paper.printed_models.values())
    borrowed = (change for table in tables if site.name in table for change in _borrowings(formula, table[site.name]))
    for path, part in dict.fromkeys((*_sign_changes(formula), *(c for c in borrowed if known.issuperset(names(c[1]))))):
        if testimony(paper, edit := Edit(site, with_part(formula, path, part))).weight > 0:
            yield edit
