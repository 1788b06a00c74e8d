"""The steps of a printed Lyapunov proof that have logarithms, or too many terms for elimination.

The states stand for the equilibrium, and the solution has positive symbols of its own.
"""

from __future__ import annotations

from dataclasses import replace

from sympy import Add, Dummy, Expr, Mul, S, Symbol, log

from symbolic._algebra.expressions import derivative, subexpressions, substitution
from symbolic._algebra.signs import NON_NEGATIVE, NON_POSITIVE, NON_ZERO, POSITIVE, ZERO
from symbolic._analysis.terms import monomials
from symbolic._kernel.certificates import Hypotheses, Theorem, require
from symbolic._kernel.conditions import Sign, all_of, any_of, conjuncts
from symbolic._kernel.theorems.context import Context
from symbolic._records import record

Solution = tuple[tuple[Symbol, Symbol], ...]
"""Some states, each with the symbol of its value on the solution."""


def _are_free(context: Context, solution: Solution) -> bool:
    """Whether each symbol has every positive value, whatever the equilibrium is."""
    own, dynamics = dict(solution), context.dynamics
    apart = set(own.values()).isdisjoint({*dynamics.ranges, *context.values})
    return apart and len(set(own.values())) == len(solution) and own.keys() <= set(dynamics.states)


@record
class Vanishes:
    """At each such equilibrium, the expression is zero wherever it is defined."""

    context: Context
    at: str
    expr: Expr


@record
class FreeLogarithms(Theorem):
    """With the logarithm of each positive factor as a symbol. An identity for all their positive values is one for all
    real values, if it is rational in them."""

    name = "the rules of logarithms and exact elimination"
    concludes = Vanishes
    products: tuple[Expr, ...]
    """The arguments whose logarithms are taken apart."""

    def hypotheses(self, statement: Vanishes) -> Hypotheses:
        context, sums = statement.context, {}
        names: dict[Expr, Symbol] = {}
        for part in (part for part in subexpressions([statement.expr]) if isinstance(part, log)):
            powers = [(part.args[0], S.One)]
            if part.args[0] in self.products:
                powers = [factor.as_base_exp() for factor in Mul.make_args(part.args[0])]
                yield from context.statements((Sign(base, POSITIVE) for base, _ in powers), statement.at)
            for base, _ in powers:
                names.setdefault(base, Dummy("log", dummy_index=len(names)))
            sums[part] = Add(*(power * names[base] for base, power in powers))
        plain = statement.expr.xreplace(sums)
        require(sums and plain.is_rational_function(*names.values()))
        yield context.statement(Sign(plain, ZERO), statement.at)


@record
class NotPositive:
    """At each such equilibrium, the expression is at most zero wherever it is defined."""

    context: Context
    at: str
    expr: Expr


@record
class Monomials(Theorem):
    """Σ aₘm(y) + Σ cᵢ log yᵢ, over monomials m in y = x/x*, is Σ aₘ(m − 1 − log m) if it has a double zero at y = 1,
    and m − 1 ≥ log m. A term with a state that may be zero at the equilibrium need only have the right sign."""

    name = "the inequality of arithmetic and geometric means"
    concludes = NotPositive
    solution: Solution
    positive: frozenset[Symbol]
    """The states that are positive at the equilibrium."""

    def hypotheses(self, statement: NotPositive) -> Hypotheses:
        require(_are_free(statement.context, self.solution))
        scaled = {x: state * x for state, x in self.solution if state in self.positive}
        variables = [x for _, x in self.solution]
        terms = monomials(substitution(scaled)(statement.expr), variables)
        inner = {m: m.args[0] if isinstance(m, log) else m for m in terms}
        powers: dict[Expr, dict] = {m: own.as_powers_dict() if own != 1 else {} for m, own in inner.items()}
        require(all(x in variables and S(k).is_Rational for own in powers.values() for x, k in own.items()))
        around = {m: a for m, a in terms.items() if set(powers[m]) <= set(scaled)}
        require(all(m in around for m in terms if isinstance(m, log)))
        needs = [Sign(state, POSITIVE) for state, x in self.solution if x in scaled]
        needs += [Sign(a, NON_POSITIVE) for m, a in terms.items() if m != 1 and not isinstance(m, log)]
        needs += [Sign(Add(*(a for m, a in around.items() if not isinstance(m, log))), NON_POSITIVE)]
        needs += [Sign(Add(*(a * powers[m].get(x, 0) for m, a in around.items())), ZERO) for x in scaled]
        return statement.context.statements(needs, statement.at)


@record
class Bracket(Theorem):
    """The expression is a multiple of n − Σ wᵢtᵢ + Σ kⱼ log uⱼ with n ≤ Σ wᵢ. Each tᵢ ≥ 1 + log tᵢ, so that is at most
    zero if Π uⱼ^kⱼ ≤ Π tᵢ^wᵢ."""

    name = "the inequality of arithmetic and geometric means"
    concludes = NotPositive
    bracket: Expr
    sign: int

    def hypotheses(self, statement: NotPositive) -> Hypotheses:
        require(self.bracket in Mul.make_args(statement.expr) and self.sign in (1, -1))
        count, rest = (self.sign * self.bracket).as_coeff_Add()
        terms = [term.as_coeff_Mul() for term in Add.make_args(rest)]
        gains = [term.args[0] ** weight for weight, term in terms if isinstance(term, log)]
        losses = [(-weight, term) for weight, term in terms if weight < 0 and not term.has(log)]
        require(losses and len(gains) + len(losses) == len(terms) and count <= sum(weight for weight, _ in losses))
        needs = [
            all_of(Sign(term, POSITIVE) for _, term in losses),
            Sign(Mul(*gains) - Mul(*(term**weight for weight, term in losses)), NON_POSITIVE),
            Sign(self.sign * statement.expr / self.bracket, NON_NEGATIVE),
        ]
        return statement.context.statements(needs, statement.at)


@record
class Directly(Theorem):
    name = "exact elimination"
    concludes = NotPositive

    def hypotheses(self, statement: NotPositive) -> Hypotheses:
        yield statement.context.statement(Sign(statement.expr, NON_POSITIVE), statement.at)


@record
class Termwise(Theorem):
    name = "no term is positive"
    concludes = NotPositive

    def hypotheses(self, statement: NotPositive) -> Hypotheses:
        return (replace(statement, expr=term) for term in Add.make_args(statement.expr))


@record
class Least:
    """The function is greater than at the equilibrium wherever one of these states differs from there."""

    context: Context
    at: str
    function: Expr
    solution: Solution


@record
class Rays(Theorem):
    """A segment between two points of a region may leave it, so nothing is assumed of the solution."""

    name = "it rises along every ray from the equilibrium"
    concludes = Least
    separately: bool
    """Whether each state on its own adds to the rise."""

    def hypotheses(self, statement: Least) -> Hypotheses:
        context, at, function = statement.context, statement.at, statement.function
        require(_are_free(context, statement.solution))
        moving = {x for _, x in statement.solution}
        given = (part for part in conjuncts(all_of(context.given)) if part.symbols().isdisjoint(moving))
        everywhere = replace(context, given=tuple(given))
        slopes = {x - state: derivative(function, x) * (x - state) for state, x in statement.solution}
        yield from everywhere.definedness([function], at)
        for gaps in ([gap] for gap in slopes) if self.separately else [list(slopes)]:
            away = everywhere.assuming(any_of(Sign(gap, NON_ZERO) for gap in gaps))
            rise = Add(*map(slopes.get, gaps))
            yield from away.statements([Sign(rise, POSITIVE), *away.domain([rise])], at)
