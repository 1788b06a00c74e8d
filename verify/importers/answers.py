"""Comments by which an author answers a query for good: ``% epierrata: ignore`` and ``% epierrata: assume mu = 0``."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from symbolic._records import record
from verify.errors import FormulaError, InputError
from verify.formulas import from_sympy, parse_condition, to_text
from verify.formulas.tree import And, Comparison, Name, Node, Number, names, reached, substitute
from verify.importers.document import Document
from verify.importers.draft_file import write_draft
from verify.importers.drafts import Draft, DraftClaim, DraftModel, Entry
from verify.paper_file import loads
from verify.provenance import Query, Source, Statement, Status

_COMMENT = re.compile(
    r"(?:(?<![\\%])(?:\\\\)*+%++|<!--)[ \t]*+epierrata:[ \t]*+(?P<words>.*?)(?:-->.*)?$", re.IGNORECASE
)
_OPENS_DISPLAY = re.compile(r"\s*(\\begin\{.*|\$\$|\\\[)?\s*")
_RELATION = re.compile(r"[=<>≤≥]|\\[lg]eq?")
_REACH = 5
"""Lines between a comment and the statement below it."""


@record
class _Comment:
    file: str
    line: int
    words: str
    looks_ahead: bool


def answer(draft: Draft, document: Document) -> None:
    """A comment that cannot be followed raises a query, so that none is passed over in silence."""
    for comment in _comments(document):
        verb, _, rest = comment.words.partition(" ")
        indices = _addressed(draft, document, comment)
        if not indices:
            fault = "it stands beside no statement that is checked or unread"
        elif (verb := verb.lower().rstrip(",:.")) == "ignore":
            fault = _ignore(draft, indices, comment.words)
        elif verb == "assume":
            fault = _assume(draft, indices, rest)
        else:
            fault = "write `ignore`, or `assume` and a condition"
        if fault:
            source = Source(comment.file, (comment.line, comment.line))
            draft.queries.append(
                Query(source, f"The comment “epierrata: {comment.words[:80]}” has no effect: {fault}.")
            )


def _comments(document: Document) -> Iterator[_Comment]:
    for file, text in document.files.items():
        for number, line in enumerate(text.split("\n") if "epierrata:" in text.lower() else (), 1):
            # A line that is commented out takes its comment with it.
            if (found := _COMMENT.search(line)) and not line[: found.start()].lstrip().startswith("%"):
                ahead = bool(_OPENS_DISPLAY.fullmatch(line[: found.start()]))
                yield _Comment(file, number, " ".join(found["words"].split()), ahead)


def _addressed(draft: Draft, document: Document, comment: _Comment) -> list[int]:
    """The statements on the comment's line, or else those of the display or the line below it."""
    lines = {
        index: own.source.lines
        for index, own in enumerate(draft.statements)
        if own.source.file == comment.file and own.source.lines
    }
    found = [index for index, (first, last) in lines.items() if first <= comment.line <= last]
    starts = [first for first, _ in lines.values() if 0 < first - comment.line <= _REACH]
    if comment.looks_ahead and starts and not any(lines[index][0] == comment.line for index in found):
        start = end = min(starts)
        for math in document.formulas:
            place = document.source(math.start, math.end) if math.display else Source()
            if place.file == comment.file and place.lines and comment.line <= place.lines[0] <= start:
                end = max(end, place.lines[1])
        found += [index for index, (first, _) in lines.items() if start <= first <= end]
    return [index for index in dict.fromkeys(found) if _is_open(draft, draft.statements[index])]


def _is_open(draft: Draft, statement: Statement) -> bool:
    """An equation of a model, or a definition, may give a claim or raise a query too."""
    asked = any(not query.claim and query.source.overlaps(statement.source) for query in draft.queries)
    return statement.status in (Status.CHECKED, Status.UNREAD) or bool(statement.claims) or asked


def _settle_queries(draft: Draft, indices: list[int], words: str) -> None:
    places = [draft.statements[index].source for index in indices]
    draft.queries = [own for own in draft.queries if own.claim or not any(map(own.source.overlaps, places))]
    for index in indices:
        own = draft.statements[index]
        draft.statements[index] = replace(own, answer="; ".join(filter(None, (own.answer, words))))


def _ignore(draft: Draft, indices: list[int], words: str) -> str:
    gone = {claim for index in indices for claim in draft.statements[index].claims}
    draft.claims = [claim for claim in draft.claims if claim.id not in gone]
    draft.queries = [query for query in draft.queries if query.claim not in gone]
    silenced = []
    for index, own in enumerate(draft.statements):
        kept = tuple(claim for claim in own.claims if claim not in gone)
        if index in indices or (own.status is Status.CHECKED and not kept):
            silenced.append(index)
            if own.status is not Status.MODEL:
                own = replace(own, status=Status.UNREAD, reason="a comment in the source silences it")
        draft.statements[index] = replace(own, claims=kept)
    _settle_queries(draft, silenced, words)
    return ""


def _assume(draft: Draft, indices: list[int], text: str) -> str:
    """The claims are still judged, so a false one still raises its query or its erratum."""
    ids = {claim for index in indices for claim in draft.statements[index].claims}
    if not (claims := [claim for claim in draft.claims if claim.id in ids]):
        return "the statement gives no claim to check; write `ignore` to silence it"
    try:
        conditions = [_conditions(text, _names(draft, claim)) for claim in claims]
    except FormulaError as error:
        return str(error)
    for claim, parts in zip(claims, conditions, strict=True):
        for part in parts:
            _restrict(draft, claim, part)
    _settle_queries(draft, indices, f"assume {text}")
    return ""


def _conditions(text: str, known: set[str]) -> list[Node]:
    """As an author types them: in LaTeX or not, between commas, and perhaps with a note at the end."""
    first, *others = re.split(r"(?<!\\)[,;](?!\d)(?![^()]*\))", text.replace("$", " "))
    spellings = {name.replace("_", ""): name for name in sorted(known)}
    found: list[Node] = []
    for piece in (first, *filter(_RELATION.search, others)):
        condition = parse_condition(piece.strip().rstrip("."), known)
        meant = {name: name if name in known else spellings.get(name.replace("_", ""), "") for name in names(condition)}
        if unknown := [name for name, own in meant.items() if not own]:
            raise FormulaError(f"the model has no `{unknown[0]}`", "`epierrata show` lists its names")
        condition = substitute(condition, {name: Name(own) for name, own in meant.items()})
        found += condition.conditions if isinstance(condition, And) else (condition,)
    return found


def _lineage(draft: Draft, name: object) -> Iterator[DraftModel]:
    models = {model.name: model for model in draft.models}
    while isinstance(name, str) and (model := models.pop(name, None)):
        yield model
        name = model.keys["variant_of"].value if "variant_of" in model.keys else None


def _formulas(draft: Draft, claim: DraftClaim, table: str) -> dict[str, Node]:
    entries = (item for model in reversed([*_lineage(draft, claim.model)]) for item in getattr(model, table).items())
    return {name: entry.value for name, entry in entries if isinstance(entry.value, Node)}


def _parameters(draft: Draft, claim: DraftClaim) -> list[str]:
    equations, definitions = _formulas(draft, claim, "equations"), _formulas(draft, claim, "definitions")
    declared = next((model.parameters for model in _lineage(draft, claim.model) if model.parameters), None)
    used = declared or reached(equations.values(), definitions)
    return [name for name in used if name not in equations and name not in definitions]


def _names(draft: Draft, claim: DraftClaim) -> set[str]:
    let = claim.keys["let"].value if "let" in claim.keys else None
    orders = (model.keys["order"].value for model in _lineage(draft, claim.model) if "order" in model.keys)
    return {
        *_parameters(draft, claim),
        *_formulas(draft, claim, "equations"),
        *_formulas(draft, claim, "definitions"),
        *(let if isinstance(let, dict) else ()),
        *(to_text(own) if isinstance(own, Node) else str(own) for own in orders),
    }


def _limit_of_disease_free(draft: Draft, model: DraftModel, name: str, digits: str) -> dict[str, Node]:
    """Without births every population is at rest, and an author who neglects them still means the same one."""
    from sympy import Rational, Symbol

    from symbolic import SymbolicError

    with suppress(InputError, FormulaError, SymbolicError):
        alone = Draft(draft.id, draft.source, models=list(_lineage(draft, model.name)), undefined=draft.undefined)
        point = loads(write_draft(alone)).models[model.name].disease_free()
        limit = {state.name: own.subs(Symbol(name), Rational(digits)) for state, own in point.items()}
        return {state: from_sympy(own) for state, own in limit.items() if state not in model.infected}
    return {}


def _restrict(draft: Draft, claim: DraftClaim, condition: Node) -> None:
    match condition:
        # A rate is positive unless its range says otherwise, so as a hypothesis mu = 0 would hold nowhere.
        case Comparison((Name(name), Number(digits)), ("=",)) if (
            name in _parameters(draft, claim) and "scenario" not in claim.keys
        ):
            model = next(_lineage(draft, claim.model))
            claim.model = f"{model.name}-with-{name}-{digits}"
            if all(own.name != claim.model for own in draft.models):
                ranges, keys = {name: Entry(f"[{digits}, {digits}]")}, {"variant_of": Entry(model.name)}
                if point := _limit_of_disease_free(draft, model, name, digits):
                    keys["disease_free"] = Entry(point)
                draft.models.append(DraftModel(claim.model, {}, model.infected, ranges=ranges, keys=keys))
        case _:
            given = claim.keys["when"].value if "when" in claim.keys else None
            given = parse_condition(given) if isinstance(given, str) else given
            claim.keys["when"] = Entry(And((given, condition)) if isinstance(given, Node) else condition)
