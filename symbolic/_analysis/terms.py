"""A right-hand side as a sum: of monomials in the states, or of flows as an author would read them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache

from sympy import Add, Expr, Matrix, Mul, S, Symbol, expand

from symbolic._algebra.expressions import symbols_of
from symbolic._algebra.nodes import ONE, ZERO, Node, node_of, product, total
from symbolic._algebra.quotients import is_zero
from symbolic._algebra.signs import NEGATIVE, NON_NEGATIVE, NON_POSITIVE, POSITIVE, Shape, within
from symbolic._analysis.coefficients import Coefficients
from symbolic._errors import ModelError, OutOfReachError

MOST_TERMS = 5_000


def monomials(expr: Expr, states: Collection[Symbol]) -> dict[Expr, Expr]:
    """``{part in the states: coefficient}``. Denominators and functions are left whole."""
    return {m.expr: c.expr for m, c in _monomials(node_of(expr), symbols_of(expr).intersection(states)).items()}


@lru_cache(maxsize=4_096)
def _monomials(node: Node, states: frozenset[Symbol]) -> Mapping[Node, Node]:
    def of(part: Node) -> Mapping[Node, Node]:
        return _monomials(part, states & part.symbols)

    expr = node.expr
    if not states:
        return {} if expr == 0 else {ONE: node}
    if expr.is_Add:
        return _gathered([pair for term in node.parts for pair in of(term).items()])
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 1 and not expr.base.is_Symbol):
        whole = {ONE: ONE}
        for factor in map(of, node.parts if expr.is_Mul else node.parts[:1] * int(expr.exp)):
            if len(whole) * len(factor) > MOST_TERMS:
                raise OutOfReachError("a formula has too many terms once multiplied out")
            whole = _gathered([(product(m, n), product(c, d)) for m, c in whole.items() for n, d in factor.items()])
        return whole
    return {node: ONE}


def _gathered(pairs: list[tuple[Node, Node]]) -> dict[Node, Node]:
    gathered: dict[Node, list[Node]] = {}
    for monomial, coefficient in pairs:
        gathered.setdefault(monomial, []).append(coefficient)
    sums = {monomial: total(*parts) for monomial, parts in gathered.items()}
    return {m: c for m, c in sums.items() if c is not ZERO and (len(gathered[m]) == 1 or not is_zero(c.expr))}


def coefficients_in(polynomial: Expr, variable: Symbol) -> Coefficients:
    """A polynomial's coefficients from x⁰ up, with none of them multiplied out."""
    return Coefficients(_coefficients(polynomial, variable))


@lru_cache(maxsize=256)
def _coefficients(polynomial: Expr, variable: Symbol) -> tuple[Expr, ...]:
    terms = {
        S.Zero if m == 1 else m.as_powers_dict()[variable]: (m, c) for m, c in monomials(polynomial, [variable]).items()
    }
    if not all(S(power).is_Integer and power >= 0 and m == variable**power for power, (m, _) in terms.items()):
        raise ModelError(f"the formula is not a polynomial in {variable}")
    return tuple(terms.get(k, (0, S.Zero))[1] for k in range(max(terms, default=0) + 1))


def columns(equations: Mapping[Symbol, Expr]) -> dict[Expr, dict[Symbol, Expr]]:
    """For each monomial, its coefficient in each equation that has it."""
    found: dict[Expr, dict[Symbol, Expr]] = {}
    for state, rate in equations.items():
        for monomial, coefficient in monomials(rate, equations).items():
            found.setdefault(monomial, {})[state] = coefficient
    return found


def has_factor(product: Expr, state: Symbol) -> bool:
    power = product.as_powers_dict().get(state, S.Zero)
    return bool(power.is_Rational and power > 0)


def flow_terms(expr: Expr, states: Collection[Symbol], shape: Shape) -> list[Expr]:
    """The terms of a rate, with brackets opened except around a share (1 − q) or a remainder (N − I)."""
    if expr.is_Add:
        return [part for term in expr.args for part in flow_terms(term, states, shape)]
    factors = Mul.make_args(expr)
    for i, factor in enumerate(factors):
        outside = Mul(*factors[:i], *factors[i + 1 :]) if factor.is_Add else S.One
        if factor.is_Add and not _is_remainder(factor, outside, states, shape):
            terms = [part for term in factor.args for part in flow_terms(outside * term, states, shape)]
            if len(terms) > MOST_TERMS:
                raise OutOfReachError("an equation has too many terms once multiplied out")
            return terms
    return [] if expr == 0 else [expr]


def _is_remainder(bracket: Expr, outside: Expr, states: Collection[Symbol], shape: Shape) -> bool:
    taken = [term for term in bracket.args if not symbols_of(term).isdisjoint(states)]
    if not taken:
        return bracket.as_coeff_Add()[0] != 0
    whole = shape.signs(bracket - Add(*taken))
    subtracted = all(within(shape.signs(term), NON_POSITIVE) for term in taken)
    return subtracted and whole == POSITIVE and not outside.could_extract_minus_sign()


def is_inflow(term: Expr, shape: Shape) -> bool:
    """By its sign, or failing that by how it is written."""
    signs = shape.signs(term)
    if within(signs, NON_NEGATIVE) or within(signs, NON_POSITIVE):
        return not signs & NEGATIVE
    return not term.could_extract_minus_sign()


def ledger(equations: Mapping[Symbol, Expr]) -> dict[tuple[Expr, Expr], dict[Symbol, Expr]]:
    """Every term multiplied out in full: ``{(rate, part in the states): {state: number}}``."""
    found: dict[tuple[Expr, Expr], dict[Symbol, Expr]] = {}
    for monomial, column in columns(equations).items():
        for state, coefficient in column.items():
            for rate, number in _expanded(coefficient).as_coefficients_dict().items():
                found.setdefault((rate, monomial), {})[state] = number
    return found


def _expanded(coefficient: Expr) -> Expr:
    terms = monomials(coefficient, symbols_of(coefficient))
    return Add(*(expand(number) * rate for rate, number in terms.items()))


def conserved_sums(equations: Mapping[Symbol, Expr]) -> list[Expr]:
    """A basis of the combinations of states, with rational weights, whose rate is identically zero."""
    rows = [row for row in ledger(equations).values() if all(number.is_Rational for number in row.values())]
    open_states = set(equations)
    while alone := [kept for row in rows if len(kept := open_states.intersection(row)) == 1]:
        open_states.difference_update(*alone)  # a term that only one state has rules that state out
    states = [state for state in equations if state in open_states]
    if not states:
        return []
    table = Matrix([[0] * len(states), *([row.get(state, 0) for state in states] for row in rows)])
    weights = [dict(zip(states, vector, strict=True)) for vector in table.to_DM().nullspace().to_Matrix().tolist()]
    exact = [w for w in weights if is_zero(Add(*(weight * equations[state] for state, weight in w.items())))]
    return [Add(*(weight * state for state, weight in w.items())) for w in exact]
