"""Finds the differential equations of a manuscript, and groups them into systems."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from symbolic._records import record
from verify.formulas.tree import Call, Inverse, Name, Neg, Node, Number, Product, Sum, children, names, walk
from verify.importers.document import Role
from verify.importers.manuscript.systems.indices import at_index, index_of, with_index
from verify.importers.manuscript.systems.statements import Statements, readings
from verify.importers.manuscript.text import Formula, Side, Text

_TIMES = ("t", "tau", "T", "t_bar", "t_tilde", "t_hat", "t_star", "t_prime")
_DERIVED = re.compile(
    r"\b(?:add(?:ing)?|summ?(?:ing)?|total|Lyapunov|differentiat\w+|derivative|satisf\w+|lineari\w+|compound|adjoint|co-?states?)\b",
    re.I,
)
_DIFFERENTIAL = re.compile(r"\\dot|d\s*\}?\s*t\s*\}|/\s*dt|D\s*\}?[_^]")
_MOST_RUNS = 500
"""Groups of equations that are looked at. Each is compared with the others, and a long thesis has about 100."""
_FAR = 30_000
"""Characters between two parts of one system, of which the first needs the second."""
_NEAR = 1_200
"""The same where it does not: a page's foot and head, and a caption."""


@record(eq=False)
class Equation:
    formula: Formula
    state: str
    left: Side
    rights: tuple[Side, ...]
    """The forms in which its rate is given."""
    time: str = "t"
    scale: Node | None = None
    """The factor before the derivative."""
    steady: bool = False
    """It is also set to 0."""
    label: str = ""
    """The f₁ of x′ = f₁ = …."""
    indexed: bool = False
    """It is one of a family that is printed once."""
    borrowed: bool = False
    """It is an earlier system's, and is said to be unchanged."""

    @cached_property
    def names(self) -> set[str]:
        return {name for side in self.rights for node in readings(side)[:1] for name in names(node)}


@dataclass(eq=False)
class System:
    equations: list[Equation]
    strays: dict[str, Formula] = field(default_factory=dict)
    """Rows beside its equations that look like one more and are not among them, by their state if it is known."""

    @property
    def states(self) -> list[str]:
        return [equation.state for equation in self.equations]

    @property
    def printed(self) -> list[Equation]:
        return [equation for equation in self.equations if not equation.borrowed]

    @property
    def first(self) -> Formula:
        return next(equation.formula for equation in self.equations if not equation.borrowed)

    @property
    def last(self) -> Formula:
        return next(equation.formula for equation in reversed(self.equations) if not equation.borrowed)

    @property
    def names(self) -> set[str]:
        return set().union(*(equation.names for equation in self.equations))

    @property
    def steady(self) -> bool:
        return all(equation.steady for equation in self.equations)


def find_systems(text: Text, statements: Statements) -> list[System]:
    systems: list[System] = []
    for run in islice(_runs(text), _MOST_RUNS):
        if systems and _belongs(systems[-1], run, text, statements):
            systems[-1].equations += run.equations
            # The part that was missing may be what ties it to the part before.
            while len(systems) > 1 and _needs(systems[-2], systems[-1], statements):
                systems[-2].equations += systems.pop().equations
        else:
            systems.append(run)
    for system in systems:
        system.strays = dict(_strays(system, text))
    return systems


def _derivative(node: Node | None) -> tuple[str, str, Node | None] | None:
    """The state, the time, and any factor before the derivative."""
    match node:
        case Call("D" | "Dfrac", (Name(state) | Call("apply", (Name(state), Name("tau"))),)):
            return state, "t", None
        case Call("D" | "Dfrac", (Call("apply", (Name(state), Name(), Name())),)) if "t" in names(node):
            return state, "t", None
        case Call("apply", (Call("D") as inner, Name(), Name())):
            return _derivative(inner)
        case Call("diff", (Name(state) | Call("apply", (Name(state), Name())), Name(time))) if time in _TIMES:
            return state, time, None
        case Product((*factors, Call() as last)) if (found := _derivative(last)) and not _has_derivative(
            Product(tuple(factors))
        ):
            return found[0], found[1], factors[0] if len(factors) == 1 else Product(tuple(factors))
    return None


def _has_derivative(node: Node) -> bool:
    return any(isinstance(part, Call) and part.function in ("D", "Dfrac") for part in walk(node))


def diffuses(term: Node, state: str) -> bool:
    """Whether it is a constant times the Laplacian of the state. Its Δ was parsed as a name."""
    match term:
        case Product((Name(), Name("Delta"), Name(own) | Call("apply", (Name(own), *_)))):
            return own == state
        case Product((Name(), Call("diff", (Name(own) | Call("apply", (Name(own), *_)), Name("x"), Name("x"))))):
            return own == state
    return False


def _with_diffusion_moved(sides: Sequence[Side]) -> Sequence[Side]:
    """S′ − dΔS = f as S′ = dΔS + f."""
    match [side.node for side in sides]:
        case [Sum((rate, Neg(term))), right] if right and (found := _derivative(rate)) and diffuses(term, found[0]):
            terms = right.terms if isinstance(right, Sum) else (right,)
            return replace(sides[0], node=rate), replace(sides[1], node=Sum((term, *terms)), extents={})
    return sides


def _equation(formula: Formula) -> Equation | None:
    count = next((i for i, sign in enumerate(formula.relations) if sign not in ("=", ":=")), len(formula.relations))
    sides = _with_diffusion_moved(formula.sides[: count + 1])
    place = next((i for i, side in enumerate(sides[:2]) if _derivative(side.node)), None)
    if place is None or (place and not isinstance(sides[0].node, Name | Number)):
        return None
    state, time, scale = _derivative(sides[place].node) or ("", "", None)
    if scale and state in names(scale):
        return None
    steady = any(side.node == Number("0") for side in sides)
    rights = [side for side in sides[place + 1 :] if side.node != Number("0")]
    rights = [side for side in rights if not (side.node and _has_derivative(side.node))]
    label = ""
    match [side.node for side in rights]:
        case [Name(name) | Call("apply", (Name(name), *_)), _, *_]:
            label, rights = name, rights[1:]
        case [_, *_, Name(name) | Call("apply", (Name(name), *_))]:
            label, rights = name, rights[:-1]
    if place and isinstance(sides[0].node, Name):
        label = sides[0].node.name
    if not rights or (count < len(formula.relations) and not steady):
        return None
    return Equation(formula, state, sides[place], tuple(rights), time, scale, steady, label)


def _rows(formula: Formula) -> list[Equation]:
    """The equations of a system that is written as the derivative of a column of states."""
    left, right = formula.sides[0], formula.sides[-1]
    whole = isinstance(left.node, Call) and left.node.function in ("D", "Dfrac")
    column = left.node.arguments[0] if whole and isinstance(left.node, Call) else left.node
    if isinstance(column, Call) and column.function == "transpose":
        column, whole = column.arguments[0], True
    states, rates = _column(column), _column(right.node)
    found = [_derivative(Call("D", (state,)) if whole else state) for state in states]
    if formula.relations[:1] != ("=",) or len(states) != len(rates) or not all(found):
        return []
    sides = [replace(right, node=rate, extents={}) for rate in rates]
    return [Equation(formula, row[0], left, (side,), row[1]) for row, side in zip(found, sides, strict=True) if row]


def _column(node: Node | None) -> list[Node]:
    rows = [children(row) for row in node.arguments] if isinstance(node, Call) and node.function == "matrix" else []
    return [row[0] for row in rows] if all(len(row) == 1 for row in rows) else []


def _runs(text: Text) -> Iterator[System]:
    """The equations that are printed together."""
    run: list[Equation] = []
    for formula in text.formulas:
        if rows := _rows(formula):
            yield from [System(run)] * bool(run) + [System(rows)]
            run = []
        equation = _equation(formula)
        if not equation:
            continue
        members = _members(equation, text)
        if run and not (_together(run[-1].formula, formula, text) and _alike(run, members)):
            yield System(run)
            run = []
        run += members
    if run:
        yield System(run)


def _members(equation: Equation, text: Text) -> list[Equation]:
    """One for each value of the index, if it stands for a family such as Sᵢ′ = … for i = 1, 2."""
    index, values = index_of(equation.state, equation.formula, text)

    def member(side: Side, value: str) -> Side:
        return replace(
            side,
            node=side.node and at_index(side.node, index, value),
            readings=tuple(at_index(node, index, value) for node in side.readings),
            timed=frozenset(with_index(name, index, value) for name in side.timed),
            extents={},
        )

    return [
        replace(
            equation,
            state=with_index(equation.state, index, value),
            rights=tuple(member(side, value) for side in equation.rights),
            label="",
            indexed=True,
        )
        for value in values
    ] or [equation]


def _together(one: Formula, other: Formula, text: Text) -> bool:
    between = text.formulas[one.index + 1 : other.index + 1]
    if all(formula.joined_by for formula in between):
        return not any(formula.joined_by in ("implies", "iff") for formula in between)
    gaps = zip(text.formulas[one.index : other.index], between, strict=True)
    prose = " ".join(text.document.text[a.end : b.start] for a, b in gaps if not b.joined_by)
    return not re.search(r"[^\W\d_]{2}", re.sub(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\band\b", "", prose))


def _alike(one: Sequence[Equation], other: Sequence[Equation]) -> bool:
    return not {equation.state for equation in one} & {equation.state for equation in other}


def _needs(system: System, run: System, statements: Statements) -> bool:
    """Whether the system uses a state whose equation comes only in the run."""
    if not _alike(system.equations, run.equations) or run.first.start - system.last.end > _FAR:
        return False
    if system.equations[-1].time != run.equations[0].time or bool(system.equations[-1].left.operators) != bool(
        run.equations[0].left.operators
    ):
        return False
    wanted = statements.reach(system.names, system.last, system.states).intersection(run.states)
    if len(run.equations) == 1 and (statements.is_named_formula(run.states[0]) or _is_sum(system, run)):
        return False
    # A model with a parameter S or r is not part of the next, which has such a state: the tie must run both ways.
    return bool(wanted) and (
        bool(statements.reach(run.names, run.last, run.states).intersection(system.states)) or len(run.equations) == 1
    )


def _is_sum(system: System, run: System) -> bool:
    """Whether a lone equation is that of the whole population, as its letter says, and follows from the others."""
    return run.states[0][0] == "N" and len(system.equations) > 1 and not any(state[0] == "N" for state in system.states)


def _belongs(system: System, run: System, text: Text, statements: Statements) -> bool:
    if _needs(system, run, statements):
        return True
    if not _alike(system.equations, run.equations) or run.first.start - system.last.end > _NEAR:
        return False
    if not statements.reach(run.names, run.last, run.states).intersection(system.states) or run.steady != system.steady:
        return False
    if any(statements.is_named_formula(state) or state[0] == "N" for state in run.states):
        return False
    prose = text.document.text[system.last.end : run.first.start]
    # Some give each equation a heading of its own.
    headed = _is_headed(system.equations[-2:][0].formula, system.last, text)
    if (_is_headed(system.last, run.first, text) and not headed) or _DERIVED.search(prose):
        return False
    return all(_is_fed(equation, system, run) for equation in run.equations) and (
        system.equations[-1].time == run.equations[0].time
    )


def _is_headed(before: Formula, formula: Formula, text: Text) -> bool:
    return any(one.block.role is Role.HEADING for one in text.sentences[before.sentence : formula.sentence + 1])


def _is_fed(equation: Equation, system: System, run: System) -> bool:
    """Whether it has the look of a compartment's, and not of a costate's or a rescaled copy's."""
    stem = equation.state.split("_")[0].rstrip("0123456789")
    divided = any(
        isinstance(part, Inverse) and part.operand == Name(equation.state)
        for side in equation.rights
        for node in readings(side)
        for part in walk(node)
    )
    copied = any(
        equation.state.lower().startswith(f"{state.lower()}_") or equation.state.swapcase() == state
        for state in system.states
    )
    return len(stem) == 1 and len(equation.rights) == 1 and not divided and not (copied and len(run.equations) > 1)


def _strays(system: System, text: Text) -> Iterator[tuple[str, Formula]]:
    own = {equation.formula for equation in system.equations}
    first, last = system.first.index, system.last.index
    while first and text.formulas[first].joined_by == "row":
        first -= 1
    while last + 1 < len(text.formulas) and text.formulas[last + 1].joined_by == "row":
        last += 1
    rows = {i for formula in own for i in (formula.index - bool(formula.joined_by), formula.index + 1)}
    for formula in text.formulas[first : last + 1]:
        left = formula.sides[0]
        if formula in own or not formula.display:
            continue
        if (found := _derivative(left.node)) and found[0] not in system.states:
            if formula.relations[:1] == ("=",) and formula.sides[1].node != Number("0"):
                yield found[0], formula
        elif found and formula.index in rows and found[0] != system.states[0] and len(formula.sides) == 2:
            if formula.relations == ("=",) and len(system.equations) > 1 and formula.sides[1].node != Number("0"):
                yield found[0], formula
        elif formula.index in rows and formula.joined_by in ("", "row"):
            garbled = formula.relations[:1] == ("=",) or (not formula.relations and "=" in text.latex(formula))
            garbled = garbled and not (left.node and any(isinstance(part, Call) for part in walk(left.node)))
            if left.node == Call("dots", ()) or (garbled and _DIFFERENTIAL.search(text.latex(left))):
                yield "", formula
