"""Mends a manuscript in memory, and keeps each change only if the mended text reads as it should."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from symbolic._records import record
from verify.errors import FormulaError, InputError
from verify.formulas import parse_condition, parse_formula
from verify.formulas.tree import And, Comparison, Name, Node, Or, children, names, substitute, with_children
from verify.importers.document import Document
from verify.importers.manuscript.parser import read_text
from verify.importers.readers import read_document
from verify.paper import Paper
from verify.provenance import Source, place_of
from verify.report.patches.fingerprints import fingerprint
from verify.report.patches.matches import Match, Part, find, part_of
from verify.report.patches.source import SourceMap, Splice, UnplacedError, spliced
from verify.report.patches.splices import proposals
from verify.results import Erratum

Keys = Sequence[str | int]
_NO_CORRECTION = "it has no single correction"
_NOT_FOUND = "its formula could not be singled out in the source"
_NOT_WRITTEN = "no change to the source was found that reads as the correction; a macro may be in the way"


@record(eq=False)
class _Change:
    match: Match
    new: Node
    """In the manuscript's names."""


def patch(paper: Paper, errata: Sequence[Erratum]) -> dict[str, Any]:
    """The old and the new text of the ``files`` that change, the errata ``mended``, and why any is ``left``."""
    document = paper.manuscript
    if not (document and document.files):
        why = "only a manuscript in LaTeX or Markdown has a source to change"
        return {"files": {}, "mended": [], "left": {erratum.id: why for erratum in errata}}
    mending, left = _Mending(paper, document), {}
    own: dict[str, list[_Change]] = {}
    further: dict[str, list[_Change | None]] = {}
    for erratum in errata:
        for keys, text in erratum.changes:
            found = mending.located(keys, text)
            if not f"{'.'.join(map(str, keys))}.".startswith(f"{erratum.target}."):
                further.setdefault(erratum.id, []).extend([None] if found is None else found)
            elif found:
                own.setdefault(erratum.id, []).extend(found)
            else:
                left[erratum.id] = _NOT_FOUND
        if erratum.id not in own:
            left.setdefault(erratum.id, _NOT_FOUND if erratum.changes and erratum.printed else _NO_CORRECTION)
    mending.make([changes for id, changes in own.items() if id not in left])
    left |= {id: _NOT_WRITTEN for id, changes in own.items() if id not in left and changes[0] not in mending.made}
    mending.make([[change] for id, changes in further.items() if id not in left for change in changes if change])
    mended = [erratum.id for erratum in errata if erratum.id not in left]
    for id in mended:
        if missed := sum(change not in mending.made for change in further.get(id, ())):
            left[id] = f"of the later formulas that it changes, {missed} could not be mended"
    files = spliced(document, (splice for splices in mending.made.values() for splice in splices))
    changed = {name: [old, files[name]] for name, old in document.files.items() if files[name] != old}
    return {"files": changed, "mended": mended, "left": {e.id: left[e.id] for e in errata if e.id in left}}


def _sides(document: Document) -> list[tuple[Source, Part]]:
    return [
        (document.source(side.start, side.end), part_of(side, document.text))
        for formula in read_text(document).formulas
        for side in formula.sides
        if side.node
    ]


class _Mending:
    def __init__(self, paper: Paper, document: Document) -> None:
        self._paper, self._document, self._sides = paper, document, _sides(document)
        self._source = SourceMap(document, (side for _, side in self._sides))
        self.made: dict[_Change, list[Splice]] = {}

    def located(self, keys: Keys, text: str) -> list[_Change] | None:
        """Where in the manuscript one of `Erratum.changes` falls."""
        old, definitions = _printed(self._paper, keys)
        if not isinstance(old, Node):
            return None
        places = [place_of(self._paper.sources, [keys])]
        wider = [own.source for own in self._paper.statements if keys[0] == "claims" and keys[1] in own.claims]
        indices = tuple(key for key in keys[3:] if isinstance(key, int))
        with suppress(FormulaError):
            new = (parse_condition if isinstance(old, Comparison | And | Or) else parse_formula)(text)
            for near in (places, wider):
                sides = [side for at, side in self._sides if any(own and own.overlaps(at) for own in near)]
                with suppress(UnplacedError):
                    return list(self._matched(old, new, sides, indices, definitions))
            # An abbreviation may be defined anywhere.
            if children(old) and (match := find(old, (side for _, side in self._sides))) and match.is_whole:
                with suppress(UnplacedError):
                    return [_Change(match, self._renamed(new, match, definitions))]
        return None

    def _matched(
        self, old: Node, new: Node, sides: Sequence[Part], indices: tuple[int, ...], definitions: Mapping[str, Node]
    ) -> Iterator[_Change]:
        if old == new:
            return
        if (match := find(old, sides, indices)) and (match.is_whole or children(old)):
            yield _Change(match, self._renamed(new, match, definitions))
        elif children(old) and len(children(old)) == len(children(new)) and with_children(old, children(new)) == new:
            # A draft may join what the manuscript prints apart, as it does the sides of a relation.
            for one, other in zip(children(old), children(new), strict=True):
                yield from self._matched(one, other, sides, (), definitions)
        else:
            raise UnplacedError

    def _renamed(self, node: Node, match: Match, definitions: Mapping[str, Node]) -> Node:
        """Where the manuscript has S* for the draft's S, it is taken to have I* for I."""
        known = dict(match.names)
        marks = [other.removeprefix(one) for one, other in match.names if other.startswith(f"{one}_")]
        states = {state for model in self._paper.printed_models.values() for state in model.equations}
        nodes: dict[str, Node] = {}
        for name in names(node):
            choices = [known[name]] if name in known else [*(name + mark for mark in marks if name in states), name]
            if found := next((own for own in map(Name, choices) if self._source.knows(own)), None):
                nodes[name] = found
            elif name in definitions:
                nodes[name] = self._renamed(definitions[name], match, definitions)
            else:
                raise UnplacedError
        return substitute(node, nodes)

    def make(self, groups: Sequence[Sequence[_Change]]) -> None:
        """Each group is made whole or not at all. Reading again is slow, so many are tried at once."""
        options = {c: list(proposals(self._source, c.match.part, c.new)) for group in groups for c in group}
        groups = [group for group in groups if all(options[change] for change in group)]
        tried = []
        for rank in range(3 if len(groups) == 1 else 1 if groups else 0):
            trial = {c: options[c][min(rank, len(options[c]) - 1)] for group in groups for c in group}
            if trial not in tried and self._reads_right(self.made | trial):
                self.made |= trial
                return
            tried.append(trial)
        if len(groups) > 1:
            self.make(groups[: len(groups) // 2])
            self.make(groups[len(groups) // 2 :])

    def _reads_right(self, changes: Mapping[_Change, Sequence[Splice]]) -> bool:
        """Whether the formulas that change equal their corrections, and all the others are as they were."""
        try:
            files = spliced(self._document, (splice for splices in changes.values() for splice in splices))
            sides = _sides(read_document(self._paper.source, overrides=files))
        except (UnplacedError, InputError):
            return False
        nodes = {change.match.part: change.new for change in changes}
        touched = {change.match.side for change in changes}
        return len(sides) == len(self._sides) and all(
            fingerprint(old.replaced(nodes)) == fingerprint(new.node) if old in touched else old.node == new.node
            for (_, old), (_, new) in zip(self._sides, sides, strict=True)
        )


def _printed(paper: Paper, keys: Keys) -> tuple[object, Mapping[str, Node]]:
    """What the paper has under the keys, and the definitions that are in force there."""
    section, name, field, *rest = keys
    owners: dict[Any, Any] = {
        "claims": {claim.id: claim for claim in paper.claims},
        "models": paper.printed_models,
        "scenarios": paper.scenarios,
    }
    owner = owners[section][name]
    model = paper.printed_models.get(owner.model) if section == "claims" else owner
    definitions = {**getattr(model, "definitions", {}), **getattr(owner, "let", {})}
    value: Any = getattr(owner, str(field), None)
    try:
        for key in rest:
            value = value[key]
    except (LookupError, TypeError):
        return None, definitions
    return value[0] if section == "scenarios" and isinstance(value, tuple) and len(value) == 1 else value, definitions
