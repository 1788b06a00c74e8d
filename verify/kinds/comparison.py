"""A quantity rises, or falls, from each order or scenario to the next."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

from sympy import Expr, Symbol, true

from numeric import NumericError
from symbolic import AmbiguousError, Outcome, SymbolicError, enclose
from symbolic._records import record
from verify import message
from verify.digits import Digits, decimal
from verify.formulas import parse_formula, to_text
from verify.formulas.occurrences import symbols_in
from verify.formulas.tree import RATES, Call, Name, Node, reached, walk
from verify.judge.case import Case
from verify.judge.decisions import confirmed, refuted, settle, undecided, unverifiable
from verify.judge.estimates import with_orders
from verify.judge.keys import AT, FORMULA, QUANTITY, TIME, Either, Fault, Single, Word, key
from verify.judge.kind import Kind
from verify.judge.phrases import Phrase, ScenarioName, with_commas
from verify.judge.scenarios.readings import Reading
from verify.judge.trajectories import CAUTION, Estimate, at_time, lacks, problem_of, summit, under_when
from verify.kinds.peak import UNTIL, empty_window
from verify.message import Message, joined, listed, symbols
from verify.paper import PrintedModel, Scenario
from verify.results import Difference, Finding, Severity, Verdict
from verify.to_sympy import all_of, compare, constant, negation

SHOWN_DIGITS = 6
EXACT_DIGITS = 40


@record(kw_only=True)
class Comparison(Kind):
    kind = "comparison"
    prints = '`"increasing"` or `"decreasing"`'
    replay = "solutions"
    worded = ("across", "peak", "time")
    of_solutions = True
    severity = Severity.CONCLUSION

    of: Node = key(FORMULA, QUANTITY)
    across: str | tuple[str, ...] = key(Either((Word(("orders",)), Single.SCENARIOS)))
    at: str | None = key(AT, default=None)
    time: Node | None = key(Single.FINITE_TIME, default=None)
    peak: str | None = key(Word(("time", "height")), default=None)
    until: Node | None = key(TIME, UNTIL, default=None)
    printed: str = key(Word(("increasing", "decreasing")))

    @property
    def compared_scenarios(self) -> tuple[str, ...]:
        return self.across if isinstance(self.across, tuple) else ()

    @property
    def compares_orders(self) -> bool:
        return self.across == "orders"

    def faults(self, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
        yield from _faults_of_runs(self, model, scenarios)
        yield from empty_window(self.until)
        moments = [name for name in ("at", "time", "peak") if getattr(self, name)]
        for name in moments[1:]:
            yield Fault((name,), f"`{moments[0]}` and `{name}` exclude each other", "keep one of the two")
        if self.until and not self.peak:
            yield Fault(("until",), "`until` bounds the search for a peak", "add `peak`, or remove `until`")
        definitions = {**model.definitions, **self.let}
        used = reached([self.of], definitions)
        formulas = [self.of, *(definitions[name] for name in used if name in definitions)]
        rates = any(isinstance(part, Call) and part.function in RATES for node in formulas for part in walk(node))
        if not moments and (rates or any(name in model.equations for name in used)):
            mend = 'add `time`, `at`, or `peak = "time"` or `"height"`'
            yield Fault((), "`of` uses states, and the claim does not say when they are taken", mend)

    @staticmethod
    def judge(case: Case[Comparison]) -> Finding:
        findings = [_judge_members(members) for members in _line_ups(case)]
        if len({finding.verdict for finding in findings}) > 1:
            doubtful = [finding for finding in findings if finding.verdict is Verdict.UNDECIDED]
            names = tuple(dict.fromkeys(name for own in case.claim.compared_scenarios for name in _doubled(case, own)))
            reason = Message("it depends on which value of ", symbols(names), " is meant")
            return next(iter(doubtful), unverifiable(case, names, reason))
        return findings[0]

    def subject(self, in_full: bool) -> Phrase:
        return ["trend in ", self._quantity]

    def assertion(self, brief: bool) -> Phrase:
        runs = with_commas(map(ScenarioName, self.compared_scenarios))
        return [self._quantity, f" is {self.printed}", [" across ", runs] if runs else " in the order"]

    @property
    def _quantity(self) -> Phrase:
        peak = f"the peak {self.peak} of " if self.peak else ""
        return [peak, self.of, self.place, [" at time ", self.time] if self.time else ""]


def _faults_of_runs(claim: Comparison, model: PrintedModel, scenarios: Mapping[str, Scenario]) -> Iterator[Fault]:
    orders = [set(map(constant, scenarios[name].orders)) for name in claim.compared_scenarios]
    if any(len(own) > 1 for own in orders) and any(own != orders[0] for own in orders):
        cause = "these scenarios have different lists of `orders`"
        yield Fault(("across",), cause, "give them the same list, or one order each")
    if not claim.compares_orders:
        return
    if claim.scenario is None:
        yield Fault((), "`scenario` is missing", "add the name of a scenario")
    elif not any(isinstance(order, Name) for order in model.order.values()):
        cause = f"`{model.name}` has no order to vary"
        yield Fault(("across",), cause, "name a fractional model whose order is a name")
    elif len(set(map(constant, scenarios[claim.scenario].orders))) < 2:
        yield Fault(("across",), f"`{claim.scenario}` has fewer than two `orders`", "list the orders that are compared")


@record
class _Member:
    """One of the runs compared."""

    label: str
    case: Case


class _NothingToCompareError(Exception):
    def __init__(self, finding: Finding) -> None:
        self.finding = finding


def _doubled(case: Case[Comparison], scenario: str) -> list[str]:
    return [name for name, values in case.paper.scenarios[scenario].values.items() if len(values) > 1]


def _line_ups(case: Case[Comparison]) -> Iterator[list[_Member]]:
    """The runs to compare. There are several sets where the paper gives two values for one parameter."""
    assert case.scenario is not None
    if not case.claim.compared_scenarios:
        orders = {constant(node): node for node in case.scenario.orders}
        yield [_Member(f"at order {to_text(orders[x])}", replace(case, order=orders[x])) for x in sorted(orders)]
        return
    scenarios = [case.paper.scenarios[name] for name in case.claim.compared_scenarios]
    for readings in product([case.reading], *(case.readings[scenario.name] for scenario in scenarios[1:])):
        picked = {
            (scenario.written_by["values", name], name, reading.values[name])
            for scenario, reading in zip(scenarios, readings, strict=True)
            for name in scenario.values
        }
        if len(picked) == len({key[:2] for key in picked}):
            yield [_in_scenario(case, own.name, reading) for own, reading in zip(scenarios, readings, strict=True)]


def _in_scenario(case: Case[Comparison], name: str, reading: Reading) -> _Member:
    """The scenarios have one list of orders, or at most one order each."""
    orders = case.paper.scenarios[name].orders
    order = case.order if len(orders) > 1 else next(iter(orders), None)
    own = replace(case, claim=replace(case.claim, scenario=name), reading=reading, order=order)
    return _Member(f"in {name}", own)


def _judge_members(members: Sequence[_Member]) -> Finding:
    first = members[0].case
    try:
        if first.claim.time is None and first.claim.peak is None:
            return _at_rest(members)
        for member in members:
            _require_values(member.case)
        return _compare(members, "numeric")
    except _NothingToCompareError as error:
        return error.finding
    except AmbiguousError as error:
        return unverifiable(first, ("disease_free",), str(error))


def _formula(case: Case[Comparison]) -> Expr:
    return case.read(case.claim.of)


def _require_values(case: Case[Comparison]) -> None:
    """Unless the solution can be integrated, and its `when` is met."""
    finding = under_when(case, lambda own: lacks(own, problem_of(own, [_formula(own)])) or confirmed(own, "met"))
    if finding.verdict is not Verdict.CONFIRMED:
        raise _NothingToCompareError(finding)


def _at_rest(members: Sequence[_Member]) -> Finding:
    """At an equilibrium, or of a formula with no states."""
    cases = [member.case for member in members]
    first, model = cases[0], cases[0].model
    formula = model.at(_formula(first), first.at) if first.at == "disease-free" else _formula(first)
    needed = symbols_in([formula, *(model.equations.values() if first.at == "endemic" else ())]) - set(model.states)
    absent = [needed - set(case.values) for case in cases]
    if not any(absent):
        return _compare(members, "proof")
    names = tuple(symbol.name for symbol in model.ranges if any(symbol in own for own in absent))
    if first.at == "endemic" or any(own != absent[0] for own in absent):
        return unverifiable(first, names)
    # What every scenario leaves out is the same in all, so the comparison may hold whatever it is.
    sides = [formula.xreplace(case.values) for case in cases]
    sign = "<" if first.claim.printed == "increasing" else ">"
    chain = all_of(compare(before, sign, after) for before, after in pairwise(sides))
    if first.claim.when is not None:
        return unverifiable(first, names)
    plain = replace(first, claim=replace(first.claim, at=None))
    finding, _ = settle(plain, lambda setting: setting.holds(chain), lambda setting: setting.holds(negation(chain)))
    same = Message(symbols(names), f" {'is' if len(names) == 1 else 'are'} the same in each")
    if finding.verdict is Verdict.CONFIRMED:
        return replace(finding, message=Message("It holds for every admissible ", symbols(names), "."), assumes=(same,))
    return replace(finding, failure="comparison", assumes=(same,)) if finding.verdict is Verdict.REFUTED else finding


def _measure(case: Case[Comparison]) -> list[Estimate]:
    """The quantity compared. It has a value at each equilibrium, where there are several."""
    claim, formula = case.claim, _formula(case)
    if claim.time is not None:
        return at_time(problem_of(case, [formula]), constant(claim.time))
    if claim.peak is not None:
        top = summit(problem_of(case, [formula]), claim.until)
        if top.time is None:
            reason: str = Message(
                f"in {claim.scenario}", with_orders(case), ", there is no peak: it is never clearly above its limit"
            )
            raise _NothingToCompareError(unverifiable(case, ("until",), reason))
        return [top.time if claim.peak == "time" else top.height]
    candidates: Sequence[Mapping[Symbol, Expr]] | None = [{}]
    if case.at == "disease-free" and claim.when is None:
        formula = case.model.at(formula, case.at)
    elif case.at:
        candidates = case.setting().equilibria(case.at)
    if candidates is None:
        raise NumericError(f"The {case.at} equilibria of {claim.scenario} could not be listed")
    points = [point for point in candidates if claim.when is None or _meets(case, point)]
    if not points:
        lacking = f"no {case.at} equilibrium" if case.at else "no values"
        reason = f"the claim never applies: {claim.scenario} has {lacking} at which its conditions hold"
        raise _NothingToCompareError(unverifiable(case, (), reason))
    return [_enclosed(formula, {**case.values, **point}) for point in points]


def _meets(case: Case[Comparison], point: Mapping[Symbol, Expr]) -> bool:
    met = case.setting().where(values=point).holds(true)
    if met.outcome is Outcome.UNKNOWN:
        raise NumericError(f"It is not known whether {case.claim.scenario} meets the claim's conditions")
    return met.proved


def _enclosed(formula: Expr, values: dict[Symbol, Expr]) -> Estimate:
    try:
        low, high = enclose(formula, values, digits=EXACT_DIGITS)
    except SymbolicError as error:
        raise NumericError(str(error)) from None
    return Estimate((low + high) / 2, (high - low) / 2 / CAUTION)


def _holds(case: Case[Comparison], before: Estimate, after: Estimate) -> bool | None:
    low, high = (before, after) if case.claim.printed == "increasing" else (after, before)
    return True if low.is_below(high) else False if high.bounds[1] <= low.bounds[0] else None


def _quantity(case: Case[Comparison]) -> str:
    claim = case.claim
    if claim.peak:
        return Message(f"the {claim.peak} of the peak of ", claim.of)
    place = Message(" at t = ", claim.time) if claim.time else f" at the {claim.at} equilibrium" if claim.at else ""
    return Message("the value of ", claim.of, place)


def _compare(members: Sequence[_Member], evidence: str) -> Finding:
    first = members[0].case
    try:
        found = [_measure(member.case) for member in members]
    except NumericError as error:
        return undecided(first, f"one of the values could not be found. {error}".rstrip("."))
    digits = _telling_digits([one for own in found for one in own])
    texts = [joined(" or ", (message.formula(decimal(one.value, digits)) for one in own)) for own in found]
    parts = [Message(text, " ", member.label) for text, member in zip(texts, members, strict=True)]
    orders = with_orders(first) if first.claim.compared_scenarios and len({m.case.order for m in members}) == 1 else ""
    summary, derived = Message(_quantity(first), orders, "," * bool(orders), " is ", listed(parts)), joined(", ", parts)
    steps = [
        (i, before, after, _holds(first, before, after))
        for i in range(len(members) - 1)
        for before, after in product(found[i], found[i + 1])
    ]
    if all(holds for *_, holds in steps):
        return replace(confirmed(first, summary, evidence), derived=derived)
    for i, before, after, holds in steps:
        if holds is False and not _rounding_may_explain(members[i].case, members[i + 1].case, before, after):
            verb = "rise" if first.claim.printed == "increasing" else "fall"
            reason = Message(summary, f", so it does not {verb} from ", parts[i], " to ", parts[i + 1])
            difference = Difference("", (), None, None, texts[i], texts[i + 1])
            finding = refuted(members[i + 1].case, members[i + 1].case.values, reason, "comparison")
            return replace(finding, evidence=evidence, derived=derived, differences=(difference,))
    doubt = "; two of these are too close to rank, given the errors and any rounding of the parameters"
    return replace(undecided(first, summary, doubt), derived=derived)


def _telling_digits(found: Sequence[Estimate]) -> int:
    """Enough to tell apart the values that differ, and no more than their errors allow."""
    apart = [(a, b) for a, b in product(found, found) if a.is_below(b)]
    counts = range(SHOWN_DIGITS, EXACT_DIGITS)
    return next((n for n in counts if all(decimal(a.value, n) != decimal(b.value, n) for a, b in apart)), EXACT_DIGITS)


def _rounding_may_explain(first: Case, second: Case, before: Estimate, after: Estimate) -> bool:
    """Whether, to first order, parameters that round to the paper's could turn the two values around."""
    given = dict.fromkeys(item for case in (first, second) for item in case.reading.values.items())
    parameters, play = set(map(str, first.model.parameters)), Fraction(0)
    for name, node in given:
        digits = Digits.of(node)
        if digits and digits.may_be_rounded and name in parameters:
            moved = {name: parse_formula(decimal(digits.value + digits.unit / 2, 30))}
            cases = [own.with_values(moved) if own.reading.values.get(name) == node else own for own in (first, second)]
            try:
                one, other = (_nearest(_measure(own), near) for own, near in zip(cases, (before, after), strict=True))
            except (NumericError, _NothingToCompareError):
                return True
            play += abs((other - one) - (after.value - before.value))
    return play > abs(after.value - before.value)


def _nearest(found: Sequence[Estimate], near: Estimate) -> Fraction:
    return min((one.value for one in found), key=lambda value: abs(value - near.value))
