"""What a picture is of: a model, with the values of a scenario, of a witness or of the caller."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field, replace
from typing import Any

import sympy
from sympy import Expr, Symbol

from symbolic import Model
from symbolic._records import record
from verify.errors import FormulaError
from verify.findings import scenario_readings
from verify.formulas import parse_formula
from verify.formulas.occurrences import order_symbols, symbols_in
from verify.formulas.tree import names
from verify.judge.problem import MOST_SAMPLES, SAMPLE_ORDERS
from verify.message import Message, joined, listed
from verify.paper import Claim, Paper
from verify.pictures import typography
from verify.pictures.canvas import Drawing, rendered
from verify.pictures.inline_svg import inline
from verify.pictures.picture import Picture, PictureError
from verify.results import Audit, Finding, Verdict
from verify.steps import run_here
from verify.to_sympy import constant

Source = Model | Paper | Audit
Values = Mapping[Any, Any]
"""Numbers, or formulas of numbers as text, by symbol or by name."""


@record
class Subject:
    model: Model
    paper: Paper | None = None
    name: str | None = None
    scenario: str | None = None
    claim: str | None = None
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    initial: Mapping[Symbol, Expr] = field(default_factory=dict)
    orders: tuple[Expr, ...] = ()
    notes: tuple[str, ...] = ()
    """Sentences for the caption, on where the model and the values come from."""
    altered: bool = False
    """Whether the caller changed the scenario, so that the paper's printed numbers no longer apply."""

    @property
    def order_symbols(self) -> list[Symbol]:
        return order_symbols(self.model)

    @property
    def claims(self) -> list[Claim]:
        """What the paper prints for this scenario."""
        if self.paper is None or self.scenario is None or self.altered:
            return []
        return [claim for claim in self.paper.claims if (claim.scenario, claim.model) == (self.scenario, self.name)]

    def at_each_order(self) -> dict[str, dict[Symbol, Expr]]:
        """All values, by the order's label. Where no order is named, a few in its range are tried."""
        symbols = [symbol for symbol in self.order_symbols if symbol not in self.values]
        symbols = symbols or (self.order_symbols if self.orders else [])
        if not symbols:
            orders = dict.fromkeys(order.xreplace(self.values) for order in self.model.orders.values())
            label = "order " + ", ".join(typography.number(order) for order in orders)
            return {"solution" if self.model.derivative == "ordinary" else label: dict(self.values)}
        ranges = [self.model.ranges[symbol] for symbol in symbols]
        tried = [order for order in SAMPLE_ORDERS if all(order in own for own in ranges)][:MOST_SAMPLES]
        chosen = self.orders or tried or [(max(own.inf for own in ranges) + min(own.sup for own in ranges)) / 2]
        return {f"order {typography.number(o)}": {**self.values, **dict.fromkeys(symbols, o)} for o in chosen}

    def require(self, exprs: Iterable[Expr]) -> None:
        lacking = symbols_in(exprs) - {*self.values, *self.model.states, *self.order_symbols}
        if lacking:
            wanted = listed(sorted(map(str, lacking)))
            raise PictureError(f"there is no value for {wanted}; name a scenario that has one, or pass values={{...}}")

    def require_no_delay(self) -> None:
        if self.model.delay is not None:
            raise PictureError("the model has a delay, and solutions and stability are drawn only without one")

    def picture(self, kind: str, title: str, caption: str, drawing: Drawing) -> Picture:
        if self.claim:
            title += f" at the witness against {self.claim}"
        elif self.scenario:
            title += f" in scenario {self.scenario}"
        elif self.paper and len(self.paper.printed_models) > 1:
            title += f" of model {self.name}"
        caption = joined(" ", (caption, *self.notes))
        document = rendered(drawing, "svg")
        identity = repr((self.paper and self.paper.id, self.name, title, caption, self.values, self.initial))
        return Picture(
            kind, title, caption, inline(document, title, identity), drawing, self.name, self.scenario, self.claim
        )


def exact_number(value: Any, what: str) -> Expr:
    try:
        if not isinstance(value, Expr):
            node = parse_formula(str(value))
            value = value if names(node) else constant(node)
        if isinstance(value, Expr) and value.is_number and value.is_real:
            return sympy.nsimplify(value, rational=True) if value.is_Float else value
    except FormulaError:
        pass
    raise PictureError(f"{what} must be a real number; got {value!r}")


def chosen(what: str, wanted: Any, among: Iterable[Any]) -> Any:
    """The member with that name."""
    known = {str(member): member for member in among}
    if str(wanted) not in known:
        raise PictureError(f"there is no {what} {str(wanted)!r}; choose from: {', '.join(known) or 'none'}")
    return known[str(wanted)]


def subject(
    source: Source,
    scenario: str | None = None,
    *,
    model: str | None = None,
    claim: str | None = None,
    values: Values | None = None,
    initial: Values | None = None,
    orders: Sequence[Any] = (),
) -> Subject:
    if not isinstance(source, Source):
        raise PictureError(f"a picture is of a Model, a Paper or an Audit; got a {type(source).__name__}")
    if claim is not None:
        if not isinstance(source, Audit) or scenario or model:
            raise PictureError("a claim's witness comes from an Audit, and takes no scenario or model")
        found = _at_witness(source, chosen("claim", claim, (own.id for own in source.findings)))
    elif isinstance(source, Model):
        if scenario or model:
            raise PictureError("a Model has no scenarios or other models; pass its Paper, or values={...}")
        found = Subject(source)
    else:
        found = _in_scenario(source, scenario, model)
    for name, table in (("values", values), ("initial", initial)):
        if table is not None and not isinstance(table, Mapping):
            raise PictureError(f"{name} must map names to numbers, such as {{S: 990}}; got {table!r}")
    states = found.model.states
    parameters = [symbol for symbol in found.model.ranges if symbol not in states]
    given = {chosen("parameter", key, parameters): exact_number(v, str(key)) for key, v in (values or {}).items()}
    start = {chosen("state", key, states): exact_number(v, f"{key}(0)") for key, v in (initial or {}).items()}
    if isinstance(orders, str) or not isinstance(orders, Iterable):
        orders = [orders]
    if orders and not found.order_symbols:
        raise PictureError("the model's order is fixed, so it takes no orders")
    named = tuple(exact_number(order, "an order") for order in orders)
    if not all(0 < order <= 1 for order in (*named, *(given[s] for s in found.order_symbols if s in given))):
        raise PictureError("an order must lie in (0, 1]")
    for symbol, value in given.items():
        if value not in found.model.ranges[symbol].closure:
            raise PictureError(f"{symbol} = {typography.number(value)} is outside its range")
    return replace(
        found,
        values={**found.values, **given},
        initial={**found.initial, **start},
        orders=named or (found.orders if given.keys().isdisjoint(found.order_symbols) else ()),
        notes=(*found.notes, *([Message("Given here: ", typography.assignments(given), ".")] if given else [])),
        altered=bool(given or start),
    )


def _standing(printed: Paper, used: Paper, name: str) -> tuple[str, ...]:
    same = dict(printed.models[name].equations) == dict(used.models[name].equations)
    return () if same else ("It is of the mended model, with the errata applied.",)


def _in_scenario(source: Paper | Audit, scenario: str | None, model: str | None) -> Subject:
    printed = source if isinstance(source, Paper) else source.paper
    paper = (isinstance(source, Audit) and source.mended) or printed
    own = None if scenario is None else paper.scenarios[chosen("scenario", scenario, paper.scenarios)]
    name = chosen("model", model or (own and own.model) or next(iter(paper.printed_models)), paper.printed_models)
    found = Subject(paper.models[name], paper, name, scenario, notes=_standing(printed, paper, name))
    if own is None:
        return found
    if isinstance(source, Audit):
        nodes = {key: parse_formula(text) for key, text in source.values.get(own.name, {}).items()}
    else:
        nodes = dict(scenario_readings(paper, run_here)[own.name][0].values)
    nodes |= {key: options[0] for key, options in own.values.items() if len(options) == 1 or key not in nodes}
    values = {Symbol(key): constant(node) for key, node in nodes.items() if Symbol(key) in found.model.ranges}
    stated = printed.scenarios[own.name].values
    inferred = {s: value for s, value in values.items() if list(map(constant, stated.get(s.name, ()))) != [value]}
    note = Message("It takes ", typography.assignments(inferred), ", inferred from the paper's other numbers.")
    return replace(
        found,
        values=values,
        initial={Symbol(key): constant(node) for key, node in own.initial.items()},
        orders=tuple(map(constant, own.orders)),
        notes=(*found.notes, *([note] if inferred else [])),
    )


def refutation(audit: Audit, claim: str) -> tuple[Paper, Finding] | None:
    """The finding whose witness to draw: on the mended paper if the claim fails there too, else on the printed one."""
    finding = audit[claim]
    options = ((audit.mended, finding.mended_finding), (audit.paper, finding))
    return next(((p, f) for p, f in options if p and f and f.verdict is Verdict.REFUTED and f.witness), None)


def _at_witness(audit: Audit, claim: str) -> Subject:
    if (found := refutation(audit, claim)) is None:
        raise PictureError(f"{claim} is not refuted, so it has no witness")
    paper, finding = found
    name = next(own.model for own in audit.paper.claims if own.id == claim)
    model = paper.models[name]
    witness = {Symbol(key): text for key, text in (finding.witness or {}).items()}
    values = {s: exact_number(witness[s], s.name) for s in model.ranges if s in witness and s not in model.states}
    notes = _standing(audit.paper, paper, name)
    if not notes and audit.mended and _standing(audit.paper, audit.mended, name):
        notes = ("It is of the model as printed.",)
    return Subject(model, paper, name, None, claim, values, notes=notes)
