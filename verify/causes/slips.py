"""One slip may be printed in several claims: a renamed symbol, lost brackets, or a wrong formula used again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symbolic._records import record
from verify.causes.marks import changes, lost_brackets
from verify.causes.sites import Edit, Site, formula_at
from verify.formulas.tree import Comparison, Name, Node, Sum, children, replaced
from verify.message import Message
from verify.paper import Claim, Paper
from verify.probes.parts import printed_formulas


@record
class Slip:
    """What is printed, and what is meant. Lost brackets have only the second."""

    printed: Node | None
    meant: Node

    @property
    def is_renaming(self) -> bool:
        return isinstance(self.printed, Name) and isinstance(self.meant, Name)

    @property
    def words(self) -> str:
        if self.printed is None:
            return Message("the brackets around ", self.meant, " are missing")
        return Message(self.printed, " stands for ", self.meant)


def _slip(old: Node, new: Node) -> Slip:
    if inner := lost_brackets(old, new):
        return Slip(None, inner)
    found = list(changes(old, new))
    pairs = {Slip(c.old[0][1], c.new[0][1]) if len(c.old) == len(c.new) == 1 else None for c in found}
    if len(pairs) == 1 and (slip := pairs.pop()) and slip.is_renaming:
        return slip
    return Slip(*_smallest_holders(old, new))


def _smallest_holders(old: Node, new: Node) -> tuple[Node, Node]:
    """The innermost parts that hold the whole change, and are more than a sign or a symbol."""
    before, after = children(old), children(new)
    if type(old) is type(new) and len(before) == len(after):
        differing = [(a, b) for a, b in zip(before, after, strict=True) if a != b]
        if len(differing) == 1:
            a, b = differing[0]
            if (type(a) is type(b) or isinstance(old, Comparison)) and len(children(a)) > 1:
                return _smallest_holders(a, b)
    return old, new


def slips_in(paper: Paper, edits: Sequence[Edit]) -> frozenset[Slip]:
    return frozenset(_slip(formula_at(paper, edit.site), edit.formula) for edit in edits)


def undoing(claim: Claim, slips: frozenset[Slip]) -> Iterator[Edit]:
    """The edits that put each slip right wherever a claim has it."""
    meant = {slip.printed: slip.meant for slip in slips}
    for path, node in (*printed_formulas(claim.printed), *printed_formulas(claim.let, ("let",))):
        if (new := replaced(node, meant)) != node:
            yield Edit(Site("claims", claim.id, path), new)


def quotations(paper: Paper, edit: Edit) -> list[Edit]:
    """The same edit in each claim that quotes an equation whole. Such a copy is no witness for the equation."""
    site, formula = edit.site, formula_at(paper, edit.site)
    if site.path[0] != "equations" or not isinstance(formula, Sum):
        return []
    heirs = {name for name, own in paper.printed_models.items() if own.written_by.get(site.path) == site.owner}  # type: ignore[arg-type]
    slips = frozenset([Slip(formula, edit.formula)])
    return [own for claim in paper.claims if claim.model in heirs for own in undoing(claim, slips)]
