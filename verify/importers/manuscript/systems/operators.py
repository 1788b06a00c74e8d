"""Works out which derivative a system uses, and of what order."""

from __future__ import annotations

import re
from dataclasses import field

from symbolic._records import record
from verify.formulas.tree import Call, Name, Node, Number
from verify.importers.manuscript.parser import read_operator
from verify.importers.manuscript.systems.equations import System
from verify.importers.manuscript.systems.rates import RefusedError
from verify.importers.manuscript.text import Text

_OURS = ("caputo", "caputo-fabrizio", "atangana-baleanu")
_LABELS = {"C": "caputo", "LC": "caputo"} | dict.fromkeys(("CF", "CFC"), "caputo-fabrizio")
_LABELS |= dict.fromkeys(("AB", "ABC"), "atangana-baleanu") | dict.fromkeys(("RL", "R", "L"), "Riemann–Liouville")
_LABELS |= dict.fromkeys(("FF", "FFP", "FFE", "FFM"), "fractal-fractional")
_LABELS |= {"CONFORMABLE": "conformable", "FRACTAL": "fractal", "RHO": "Katugampola", "CK": "Katugampola"}
_LABELS |= dict.fromkeys(("PSI", "PHI", "VARPHI"), "ψ-Caputo")
_KERNELS = {
    "Grünwald–Letnikov": r"\\lim(?!its).*\\sum",
    "conformable": r"\\lim(?!its)",
    "Hadamard": r"\\l(?:n|og)",
    "Katugampola": r"t\s*\^\s*\{?\\rho",
    "atangana-baleanu": r"E\s*\}?\s*_",
    "caputo-fabrizio": r"\\exp|\be\s*\^",
}
"""What gives each derivative away in the formula that defines it."""
_DASH = r"[-–—\s]*(?:and )?"
_NAMES = {
    "fractal-fractional": rf"fractal{_DASH}fractional",
    "Katugampola": rf"(?:Caputo{_DASH})?Katugampola|generali[sz]ed (?:Liouville{_DASH})?Caputo",
    "ψ-Caputo": r"(?:ψ|psi|φ|⟧)-Caputo",
    "Hadamard": rf"(?:Caputo{_DASH})?Hadamard",
    "Hilfer": "Hilfer",
    "conformable": "conformable|Khalil",
    "caputo-fabrizio": rf"Caputo{_DASH}Fabrizio",
    "atangana-baleanu": rf"Atangana{_DASH}Baleanu(?:{_DASH}Caputo)?",
    "caputo": "Caputo",
    "Riemann–Liouville": rf"Riemann{_DASH}Liouville",
}
_NAMED = re.compile("|".join(f"({pattern})" for pattern in _NAMES.values()), re.IGNORECASE)


@record
class Operator:
    kind: str = "ordinary"
    orders: dict[str, Node] = field(default_factory=dict)
    foreign: str = ""
    comment: str = field(default="", compare=False)

    @property
    def names(self) -> set[str]:
        return {order.name for order in self.orders.values() if isinstance(order, Name)}


def operator_of(system: System, text: Text) -> Operator:
    if not any(equation.left.operators for equation in system.equations):
        return Operator()
    orders: dict[str, Node] = {}
    labels, doubled, moving = set(), False, False
    for equation in system.equations:
        order, label = read_operator(equation.left.operators[0]) if equation.left.operators else (Number("1"), "")
        if isinstance(order, Call) and order.function == "tuple":
            order, doubled = order.arguments[0], True
        if not (isinstance(order, Name) or (isinstance(order, Number) and 0 < order.value <= 1)):
            raise RefusedError("the order of its derivative is neither a name nor a number in (0, 1]")
        orders[equation.state] = order
        moving = moving or bool(
            re.search(r"\(\s*t\s*(?:\\right)?\)\s*\}", "".join(equation.left.operators[:1]))
            and "frac" not in equation.left.operators[0]
        )
        labels |= {label} - {""}
    kinds = {_LABELS.get(label, label) for label in labels}
    named, comment = _defined(system, text) or _named_in_prose(system, text)
    if len(kinds) > 1:
        kind = "mixed"
    elif moving:
        kind = "variable-order"
    elif doubled and set(_OURS).issuperset(kinds):
        kind = named if named not in _OURS else "two-order"
    elif kinds and not (kinds == {"caputo"} and named in ("Katugampola", "ψ-Caputo", "Hadamard")):
        kind, comment = kinds.pop(), ""
    else:
        kind = named
    if kind in _OURS:
        return Operator(kind, orders, comment=comment)
    return Operator("caputo", orders, kind, f"in place of the paper's own ({kind}), which has the same equilibria")


def _defined(system: System, text: Text) -> tuple[str, str] | None:
    """The kind that the formulas for the system's own symbol show, if they all show one."""
    symbols = (_bare(operator) for equation in system.equations for operator in equation.left.operators)
    symbol, kinds = next(symbols), set()
    for formula in text.formulas[: system.first.index]:
        left = formula.sides[0]
        if formula.relations[:1] in (("=",), (":=",)) and [_bare(operator) for operator in left.operators] == [symbol]:
            right = text.latex(formula.sides[1])
            if re.search(r"\\(?:int|lim)", right):
                kinds.add(next((kind for kind, sign in _KERNELS.items() if re.search(sign, right)), ""))
    return (kinds.pop(), "as its definition shows") if len(kinds) == 1 and "" not in kinds else None


def _bare(latex: str) -> str:
    return re.sub(r"[\s{}]", "", latex)


def _named_in_prose(system: System, text: Text) -> tuple[str, str]:
    first, last = system.first.sentence, system.last.sentence
    whole = " ".join(sentence.words for sentence in text.sentences)
    passages = [text.sentences[first : last + 1], text.sentences[max(first - 2, 0) : last + 3]]
    near = [" ".join(sentence.words for sentence in passage) for passage in passages]
    opening = " ".join(s.words for s in text.sentences if s.block.role == "abstract")
    for words in (*near, text.document.title, opening, whole):
        named = [list(_NAMES)[(found.lastindex or 1) - 1] for found in _NAMED.finditer(words)]
        # The others are defined through the Riemann–Liouville integral and after Caputo, so both are often named too.
        kinds = set(named) - ({"Riemann–Liouville"} if len(set(named)) > 1 else set())
        if len(kinds) == 1:
            return kinds.pop(), "as the text says; the symbol does not"
        if kinds and words is whole:
            counts = {kind: named.count(kind) * (1 if kind == "caputo" else 2) for kind in _NAMES if kind in kinds}
            return max(counts, key=lambda kind: counts[kind]), "the one that the text names most"
        if len(special := kinds - {"caputo"}) == 1:
            return special.pop(), "as the text says; the symbol does not"
    return "caputo", "assumed: neither the symbol nor the text settles it"
