"""Looks for the totals that keep solutions bounded, and the populations in denominators away from zero."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sympy import Add, Dummy, Expr, S, Symbol

from symbolic._algebra.expressions import derivative, subexpressions, substitute
from symbolic._algebra.quotients import factored
from symbolic._algebra.signs import FROM_ZERO, NEGATIVE, NON_POSITIVE, POSITIVE, Shape, within
from symbolic._analysis.terms import monomials
from symbolic._kernel.conditions import Sign, domain
from symbolic._kernel.theorems.attraction import Bounds, Ceiling
from symbolic._kernel.theorems.limit_sets import LimitSet, is_linear
from symbolic._theorems.hypotheses import Attempt


def shape_of(known: LimitSet) -> Shape:
    return Shape({**known.context.dynamics.ranges, **dict.fromkeys(known.rates, FROM_ZERO)})


def terms_of(known: LimitSet, expr: Expr) -> dict[Expr, Expr]:
    """As `monomials`, but a factor such as 1 − exp(−I), which is no polynomial in its one coordinate, stays whole."""
    factors = (factor for part in subexpressions([expr]) if part.is_Mul for factor in part.args if factor.is_Add)
    curved = (f for f in factors if len(free := known.free_in(f)) == 1 and not f.is_rational_function(*free))
    atoms = {factor: Dummy("factor", dummy_index=i) for i, factor in enumerate(dict.fromkeys(curved))}
    back = {atom: factor for factor, atom in atoms.items()}
    return {m.xreplace(back): c for m, c in monomials(expr.xreplace(atoms), [*known.rates, *back]).items()}


def remainders(known: LimitSet) -> list[Expr]:
    """Factors such as N − I − R, which stand for a state that the model has left out."""
    shape = shape_of(known)
    products = (part for part in subexpressions(known.rates.values()) if part.is_Mul)
    sums = (factor for product in products for factor in product.args if factor.is_Add and known.free_in(factor))
    found = []
    for factor in (factor for factor in sums if is_linear(factor, known.rates)):
        signs = {term: shape.signs(coefficient) for term, coefficient in terms_of(known, factor).items()}
        if signs.pop(S.One, None) == POSITIVE and set(signs.values()) == {NEGATIVE}:
            found.append(factor)
    return list(dict.fromkeys(found))


def _floors(known: LimitSet) -> Iterator[tuple[Expr, Expr]]:
    shape = shape_of(known)
    needs = (need for need in domain(known.rates.values()) if isinstance(need, Sign) and known.free_in(need.expr))
    for total in (need.expr for need in needs if not within(shape.signs(need.expr), need.signs)):
        terms = terms_of(known, known.along(total))
        inflow = terms.pop(S.One, S.Zero)
        if inflow == 0:
            level = [fact for fact in known.facts if known.free_in(*fact.expressions()) == known.free_in(total)]
            height = next((-terms_of(known, part).get(S.One, S.Zero) for f in level for part in f.expressions()), S.One)
            yield total, height / 2
        else:
            losses = Add(*(_positive_part(-coefficient, shape) for coefficient in terms.values()))
            yield total, inflow / (2 * losses)


def _positive_part(coefficient: Expr, shape: Shape) -> Expr:
    """At least the coefficient, and not negative where the signs of its terms are known."""
    terms = Add.make_args(coefficient)
    return Add(*(term for term in terms if not within(shape.signs(term), NON_POSITIVE)))


def _by_balance(known: LimitSet, state: Symbol, bounded: frozenset[Symbol]) -> Ceiling | None:
    """Adds to a state those whose losses cancel its gains, until each member loses more than it gives."""
    shape, weights = shape_of(known), {state: S.One}
    rows = {z: terms_of(known, rate) for z, rate in known.rates.items()}
    for _ in known.rates:
        total = Add(*(weight * z for z, weight in weights.items()))
        every = dict.fromkeys(m for z in weights for m in rows[z])
        terms = {m: factored(Add(*(weight * rows[z].get(m, 0) for z, weight in weights.items()))) for m in every}
        gains = [m for m, c in terms.items() if shape.signs(c) & POSITIVE and not known.free_in(m) <= bounded]
        open_gains = [m for m in gains if m not in weights]
        if not open_gains:
            break
        gain = open_gains[0]
        losers = [z for z in rows if z not in weights and z in known.free_in(gain) and gain in rows[z]]
        if gain.is_Symbol:
            weights[gain] = weights[next(z for z in weights if gain in rows[z])]
        elif losers := [z for z in losers if not shape.signs(rows[z][gain]) & POSITIVE]:
            weights[losers[0]] = factored(-terms[gain] / rows[losers[0]][gain])
        else:
            return None
    new = [z for z in weights if z not in bounded]
    gain = Add(*(_positive_part(c, shape) * m for m, c in terms.items() if known.free_in(m) <= bounded))
    if new == [state] and state in gains and state**2 in terms:  # logistic growth
        return Ceiling(total, state, 1 - (gain + _positive_part(terms[state], shape)) / terms[state**2])
    return Ceiling(total, Add(*(-terms.get(z, S.Zero) * z for z in new)), gain)


def _by_limits(known: LimitSet, limits: Sequence[Expr], bounded: frozenset[Symbol]) -> Iterator[Ceiling]:
    """From functions c − Σ wx, of which it is known or likely that they end non-negative."""
    for limit in limits:
        total = substitute(limit, dict.fromkeys(known.rates, S.Zero)) - limit
        size = Add(*(derivative(total, z) * z for z in known.rates if z not in bounded))
        if size != 0:
            yield Ceiling(total, size, total + limit)


def find_bounds(attempt: Attempt, known: LimitSet, faces: Sequence[Expr], levels: Sequence[Expr]) -> Bounds:
    """The ceilings are proved. The rest is only proposed."""
    polyhedron = Bounds(tuple(faces), tuple(levels))
    floors = tuple(_floors(polyhedron.after(known)))
    inside = Bounds(polyhedron.faces, polyhedron.levels, floors).after(known)
    ceilings: list[Ceiling] = []
    bounded: frozenset[Symbol] = frozenset()

    def candidates() -> Iterator[Ceiling | None]:
        yield from _by_limits(known, [*levels, *(-level for level in levels), *faces], bounded)
        yield from (_by_balance(known, z, bounded) for z in known.rates if z not in bounded)
        yield from _by_limits(known, remainders(known), bounded)

    while bounded != known.rates.keys():
        found = next((c for c in candidates() if c and attempt.shows(c.hypotheses(inside, bounded))), None)
        if found is None:
            break
        ceilings.append(found)
        bounded |= known.free_in(found.total)
    return Bounds(polyhedron.faces, polyhedron.levels, floors, tuple(ceilings))
