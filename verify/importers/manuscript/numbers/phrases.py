"""Numbers that words tie to a symbol: "β is replaced by 0.75", "the reproduction number is about 2.3"."""

from __future__ import annotations

import re
from collections.abc import Iterator

from verify.digits import Digits
from verify.formulas.tree import Call, Name, Node
from verify.importers.manuscript.estimates import is_numeric
from verify.importers.manuscript.numbers.literals import read_literal, time_unit
from verify.importers.manuscript.numbers.mentions import Given, Printed, Vocabulary, reciprocal
from verify.importers.manuscript.text import Sentence, Text

ABOUT = r"(?:approximately|about|around|roughly|nearly|near|close to|≈)"
TAIL = re.compile(r" ?(?:\\?%|per (?:\d[\d, ]*\d|thousand|million)|(?:[-–]+|to) ?(?:\d|⟦))")
"""What changes the meaning of the number before it."""

_NUMBER = r"⟦\d+⟧|[-−+]?\d+(?:[.,]\d+)*+(?: ?× ?10[⁻⁰¹²³⁴-⁹]+|e-?\d+)?+%?(?!\w)"
_SYMBOL = r"(?P<symbol>⟦\d+⟧)"
_THRESHOLD = r"(?<!effective )reproducti\w+ (?:number|ratio)(?! ?[,(]? ?⟦)"
_LINK = (
    r"is|was|are|equals?|becomes|of|to|by|as|be|at|with|then|now|value|set|taken|fixed|chosen|replaced|changed|rises"
    rf"|falls|drops|(?:found|obtain|calculat|comput|evaluat|estimat|increas|decreas|reduc|rais|lower)\w*|{ABOUT}"
)
_SAID = re.compile(
    rf"(?:{_THRESHOLD}|{_SYMBOL}\)?,?)(?P<link>(?: (?:{_LINK})){{0,6}})(?: from (?P<first>{_NUMBER}) to|(?<=[a-z≈]))"
    rf" (?P<number>{_NUMBER})",
    re.IGNORECASE,
)
_LIMIT = re.compile(
    rf"{_SYMBOL} (?:converges|tends|approaches|settles)(?: asymptotically)?(?: to| at)?(?: {ABOUT})?"
    rf" (?P<number>{_NUMBER})"
)
_PEAK = re.compile(
    rf"{_SYMBOL} (?:peaks at|(?:reaches|attains|has) (?:a|its) (?:peak|maximum)(?: value)? of)(?: {ABOUT})?"
    rf" (?P<number>{_NUMBER})(?:(?: [a-z]+)? (?:at|on|after|around)(?: {ABOUT})?(?: day| time| week)?"
    rf" (?P<time>{_NUMBER}))?"
)
_OBJECT = re.compile(r"\b(?:(?<!value )(?<!values )of|to|in|on|by) (?:the )?(?:basic )?$", re.IGNORECASE)
"""In "the change in β is 0.1", the number is not β's."""
_INDICES = re.compile(r"(?:sensitivity|elasticity) ind|elasticit", re.IGNORECASE)
_PICKED = re.compile(
    r"\b(?:choos\w+|chosen|set(?:ting)?|tak(?:e|ing)|fix\w*|let|assum\w+|suppos\w+|use|using|consider\w*)"
    r"(?: (?:⟦\d+⟧(?:,| and|, and) )*(?<!, )|\W*)$",
    re.IGNORECASE,
)
_SUPPOSED = re.compile(r"\b(?:if|when|for|with|such that|so that)\W*$", re.IGNORECASE)


def is_chosen(before: str, number: Node) -> bool:
    """After "when" or "for", a round number is a choice, and a long one was worked out."""
    digits = Digits.of(number)
    return bool(_PICKED.search(before) or (_SUPPOSED.search(before) and (not digits or digits.significant < 3)))


def read_phrases(text: Text, sentence: Sentence, vocabulary: Vocabulary) -> Iterator[tuple[int, Given | Printed]]:
    """Each after its place in the sentence's words."""
    for pattern, role in ((_SAID, ""), (_LIMIT, "limit"), (_PEAK, "peak")):
        for match in pattern.finditer(sentence.words):
            symbol = text.formulas[int(match["symbol"][1:-1])] if match["symbol"] else None
            subject = symbol.sides[0].node if symbol and not symbol.relations else None
            numbers = [
                _number(text, match, group) for group in ("first", "number", "time") if match.groupdict().get(group)
            ]
            if all(numbers) and (subject or not symbol):
                if role:
                    value = _together(list(filter(None, numbers)))
                    yield (
                        match.start(),
                        Printed(tuple(filter(None, [subject])), value, sentence, sentence, True, role=role),
                    )
                elif mention := _said(match, subject, list(filter(None, numbers)), sentence, vocabulary):
                    yield match.start(), mention


def _number(text: Text, match: re.Match[str], group: str) -> Node | None:
    tail = TAIL.match(match.string, match.end(group)) if group != "first" else None
    if not match[group].startswith("⟦"):
        return read_literal(match[group] + (tail[0].replace("⟦", "0") if tail else "")).node
    formula = text.formulas[int(match[group][1:-1])]
    timed = group == "time" and formula.sides[0].node == Name("t")
    node = formula.sides[-1].node
    return node if is_numeric(node) and (timed or not formula.relations) and not tail else None


def _together(numbers: list[Node]) -> Node:
    return Call("tuple", tuple(numbers)) if len(numbers) > 1 else numbers[0]


def _said(
    match: re.Match[str], subject: Node | None, numbers: list[Node], sentence: Sentence, vocabulary: Vocabulary
) -> Given | Printed | None:
    """Two numbers, "from a to b", are for two runs."""
    before, link, target = sentence.words[: match.start()], match["link"], vocabulary.target(subject)
    if target and _INDICES.search(sentence.words):
        return Printed((), numbers[0], sentence, sentence, role="index", parameter=target[0]) if link == " is" else None
    if _OBJECT.search(before) or re.search(rf"(?<!replaced )\b(?:by(?: {ABOUT})?|with)$", link):
        return None
    if target:
        nodes = tuple(reciprocal(number) if target[1] else number for number in numbers)
        unit = time_unit(sentence.words[match.end() :][:12])
        return None if link.endswith(" of") else Given(target[0], nodes, sentence, unit)
    chosen = is_chosen(before, numbers[-1]) or bool(re.search(r"set|taken|fixed|chosen|estimat|\b(?:of|at)$", link))
    subjects, role = ((subject,), "") if subject else ((), "threshold")
    return Printed(subjects, _together(numbers), sentence, sentence, bool(re.search(ABOUT, link)), chosen, role)
