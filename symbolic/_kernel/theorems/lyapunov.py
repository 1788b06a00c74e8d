"""Lyapunov functions, with the invariance principle [LaSalle1976].

V is a sum of terms, each of them zero where its coordinate is at the centre and positive elsewhere. If V′ ≤ 0 on a
limit set, the solution through V's greatest value has had that value, and V′ = 0, for its whole past. Further steps
show that a limit set with V′ = 0 is at the centre. So the greatest value is zero.

LaSalle's principle as it stands is false at a Caputo order: V need not fall, and V′ need not tend to zero. The argument
above needs only that V is convex (see `limit_sets`), which is therefore a hypothesis there. The further steps
differentiate nothing but coordinates that have been constant for the whole past.
"""

from __future__ import annotations

from dataclasses import replace

from sympy import Add, Expr, Mul, S, Symbol

from symbolic._algebra.expressions import derivative, substitute
from symbolic._algebra.signs import NON_NEGATIVE, POSITIVE, ZERO
from symbolic._kernel.certificates import Hypotheses, require
from symbolic._kernel.conditions import Condition, Sign
from symbolic._kernel.theorems.limit_sets import LimitSet, Step, following
from symbolic._records import record


def _rises(known: LimitSet, function: Expr, coordinate: Symbol, *, strictly: bool) -> Hypotheses:
    """On the coordinate's whole range, which has the centre in it."""
    anywhere = replace(known, facts=())
    yield known.holds(Sign(known.centre[coordinate], POSITIVE if coordinate in known.positive else NON_NEGATIVE))
    yield from anywhere.defined(function)
    yield anywhere.holds(Sign(derivative(function, coordinate), POSITIVE if strictly else NON_NEGATIVE))


def _change(known: LimitSet, function: Expr, coordinate: Symbol) -> Expr:
    return function - substitute(function, {coordinate: known.centre[coordinate]})


@record
class Linear:
    """c·z, for a coordinate that is zero at the centre."""

    coordinate: Symbol
    weight: Expr

    def gradient(self, known: LimitSet) -> dict[Symbol, Expr]:
        return {self.coordinate: self.weight}

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        yield known.holds(Sign(known.centre[self.coordinate], ZERO))


@record
class Quadratic:
    """c(z − z*)²/2w, where w is 1 or a positive coordinate. It is convex in z and w together."""

    coordinate: Symbol
    weight: Expr
    over: Expr = S.One

    def gradient(self, known: LimitSet) -> dict[Symbol, Expr]:
        slope = (self.coordinate - known.centre[self.coordinate]) / self.over
        through = {} if self.over == 1 else {self.over: -self.weight * slope**2 / 2}
        return {self.coordinate: self.weight * slope, **through}

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        require(self.over == 1 or self.over in (known.positive & known.rates.keys()) - {self.coordinate})
        return iter(())


@record
class Integral:
    """c∫(p(s) − p(z*))/g(s) ds from z* to z, where p rises and g > 0. With p = g = s it is Volterra's z − z* log z,
    and with p = g it is Korobeinikov's term for nonlinear incidence [Korobeinikov2007]."""

    coordinate: Symbol
    weight: Expr
    level: Expr
    scale: Expr

    def gradient(self, known: LimitSet) -> dict[Symbol, Expr]:
        return {self.coordinate: self.weight * _change(known, self.level, self.coordinate) / self.scale}

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        z, anywhere = self.coordinate, replace(known, facts=())
        require(known.free_in(self.level, self.scale) <= {z})
        yield from _rises(known, self.level, z, strictly=True)
        yield from anywhere.defined(self.scale)
        yield anywhere.holds(Sign(self.scale, POSITIVE))
        if not known.ordinary:
            yield from _rises(known, _change(known, self.level, z) / self.scale, z, strictly=False)

    def is_barrier(self, known: LimitSet) -> Hypotheses:
        """That it grows without bound toward z = 0, as it does if p and g are smooth there and g is zero."""
        closed = replace(known, facts=(), positive=known.positive - {self.coordinate})
        yield from closed.defined(self.level, self.scale)
        yield closed.holds(Sign(substitute(self.scale, {self.coordinate: S.Zero}), ZERO))


@record
class Mean:
    """w(m − 1), where m is a product of powers of positive ratios.

    The means of one function have Σ w log m = 0, so together they are Σ w(m − 1 − log m) ≥ 0. This is the inequality of
    the arithmetic and geometric means.
    """

    weight: Expr
    powers: tuple[int, ...]
    strict: bool


@record
class Product:
    """w(p(z) − p(z*))(q(z) − q(z*)), where p and q both rise with the coordinate z."""

    weight: Expr
    coordinate: Symbol
    left: Expr
    right: Expr
    strict: bool


@record
class Rest:
    """w·r, where the prover shows that r is not negative."""

    weight: Expr
    value: Expr
    strict: bool = True


@record
class Lyapunov(Step):
    """−V′ is the sum of the means, the products and the rest, and none of those is negative. One whose weight is
    ``strict``ly positive is therefore zero where V′ is.

    The ``barriers`` are coordinates that are positive at the start, and that V keeps away from zero, since it never
    exceeds its first value. (At a Caputo order, its derivative is at most V′ ≤ 0 [VargasDeLeon2015].)
    """

    terms: tuple[Linear | Quadratic | Integral, ...]
    multiples: tuple[tuple[Symbol, Expr], ...] = ()
    """How many times its value at the equilibrium is taken from each rate."""
    ratios: tuple[Expr, ...] = ()
    means: tuple[Mean, ...] = ()
    products: tuple[Product, ...] = ()
    rest: tuple[Rest, ...] = ()
    barriers: tuple[Symbol, ...] = ()
    then: tuple[Step, ...] = ()
    """The steps for a limit set on which V′ = 0."""

    @property
    def coordinates(self) -> list[Symbol]:
        return [term.coordinate for term in self.terms]

    def confined(self, known: LimitSet) -> LimitSet:
        return replace(known, positive=known.positive.union(self.barriers))

    def derivative(self, known: LimitSet) -> Expr:
        multiples = dict(self.multiples)
        slopes = (pair for term in self.terms for pair in term.gradient(known).items())
        return Add(*(slope * known.rate(z, multiples.get(z, S.One)) for z, slope in slopes))

    def _monomial(self, mean: Mean) -> Expr:
        return Mul(*(ratio**power for ratio, power in zip(self.ratios, mean.powers, strict=True)))

    def falls(self, known: LimitSet) -> Hypotheses:
        require(len(set(self.coordinates) & known.rates.keys()) == len(self.terms))
        require(all(len(mean.powers) == len(self.ratios) for mean in self.means))
        require(all(isinstance(power, int) for mean in self.means for power in mean.powers))
        integrals = {term.coordinate: term for term in self.terms if isinstance(term, Integral)}
        for z in self.barriers:
            require(known.starts is not None and z in integrals)
            yield known.holds(Sign(z, POSITIVE), *known.starts or ())
            yield from integrals[z].is_barrier(known)
        known = self.confined(known)
        for term in self.terms:
            yield from known.constant(term.weight)
            yield known.holds(Sign(term.weight, POSITIVE))
            yield from term.hypotheses(known)
        weighted: list[Mean | Product | Rest] = [*self.means, *self.products, *self.rest]
        weights = [part.weight for part in weighted]
        yield from known.defined(
            *weights, *self.ratios, *(part.value for part in self.rest), *dict(self.multiples).values()
        )
        yield from (known.holds(Sign(part.weight, POSITIVE if part.strict else NON_NEGATIVE)) for part in weighted)
        yield from (known.holds(Sign(part.value, NON_NEGATIVE)) for part in self.rest)
        anywhere = replace(known, facts=())
        for i, ratio in enumerate(self.ratios):
            yield known.holds(Sign(ratio, POSITIVE))
            yield anywhere.holds(Sign(Add(*(mean.weight * mean.powers[i] for mean in self.means)), ZERO))
        parts = [part.weight * part.value for part in self.rest]
        parts += [mean.weight * (self._monomial(mean) - 1) for mean in self.means]
        for product in self.products:
            z = product.coordinate
            require(z in known.rates)
            for function in (product.left, product.right):
                yield from _rises(known, function, z, strictly=product.strict)
            parts.append(product.weight * _change(known, product.left, z) * _change(known, product.right, z))
        yield anywhere.holds(Sign(Add(self.derivative(known), *parts), ZERO))

    def stationary(self, known: LimitSet) -> LimitSet:
        """A limit set on which V′ = 0."""
        facts: list[Condition] = [Sign(part.value, ZERO) for part in self.rest if part.strict]
        facts += [Sign(self._monomial(mean) - 1, ZERO) for mean in self.means if mean.strict]
        facts += [Sign(p.coordinate - known.centre[p.coordinate], ZERO) for p in self.products if p.strict]
        return replace(self.confined(known).knowing(*facts), starts=None, connected=False)

    def hypotheses(self, known: LimitSet) -> Hypotheses:
        yield from self.falls(known)
        last = yield from following(self.then, self.stationary(known))
        require(last.centre.keys() == known.centre.keys() and last.rates.keys().isdisjoint(self.coordinates))
        require(not any(getattr(step, "conserved", False) for step in self.then))

    def after(self, known: LimitSet) -> LimitSet:
        return self.confined(known).pinning(self.coordinates)
