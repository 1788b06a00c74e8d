"""Whether an edit makes a model more like a compartmental one, or less."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from sympy import Add, Expr, expand_mul

from symbolic import Model, SymbolicError
from verify.building import build_model
from verify.causes.sites import Edit, drives, driving_names, edited
from verify.paper import Paper


@lru_cache(maxsize=32)
def _soundness(model: Model) -> tuple[int, int, int]:
    """Fewer faults first, then more flows that leave one state and arrive in another, then fewer that leak."""
    flows = model.flows()
    inner = [flow.rate for flow in flows if None not in (flow.source, flow.target)]
    outer = [flow.rate for flow in flows if None in (flow.source, flow.target)]
    return -len(model.faults()), len(inner), -len(_terms(inner) & _terms(outer))


def _terms(rates: Iterable[Expr]) -> set[Expr]:
    return {term.as_coeff_Mul()[1] for rate in rates for term in Add.make_args(expand_mul(rate))}


def improvement(paper: Paper, edit: Edit) -> int:
    """1 if it removes an undefined name or a fault, or makes a flow balance; −1 if it does the opposite; else 0."""
    if not drives(paper, edit.site):
        return 0
    other = edited(paper, [edit])
    changed = (
        name
        for name, model in paper.printed_models.items()
        if model.written_by.get(edit.site.path) == edit.site.owner  # type: ignore[arg-type]
        and (edit.site.path[0] == "equations" or edit.site.name in driving_names(model))
    )
    name = next(changed)
    models = paper.printed_models[name], other.printed_models[name]
    try:
        before, after = (
            (-len(driving_names(m).intersection(paper.undefined)), _soundness(build_model(m))) for m in models
        )
    except SymbolicError:
        return 0
    return (after > before) - (after < before)
