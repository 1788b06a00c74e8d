"""The words in which theorems are stated, and what part each plays."""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import partial

from symbolic._records import record
from verify.formulas.tree import Call, Name, Node, Number
from verify.importers.manuscript.memory import remembered
from verify.importers.manuscript.text import Formula, Sentence, Text

DISEASE_FREE, ENDEMIC = "disease-free", "endemic"
OTHER = "other"
"""An equilibrium or a bifurcation that no kind of claim can name."""


class Tag(Enum):
    # Subjects
    POINT = auto()
    IT = auto()
    MODEL = auto()
    REGION = auto()
    ROOTS = auto()
    # Verbs
    BE = auto()
    HAS = auto()
    # Predicates
    STABLE = auto()
    STABILITY = auto()
    EXISTS = auto()
    COUNT = auto()
    BIFURCATION = auto()
    INVARIANT = auto()
    PERSISTENT = auto()
    DECAYING = auto()
    # Conditions
    IF = auto()
    MET = auto()
    OTHERWISE = auto()
    ALWAYS = auto()
    THRESHOLD = auto()
    COMPARE = auto()
    REFERENCE = auto()
    # Formulas
    SYMBOL = auto()
    NUMBER = auto()
    RELATION = auto()
    SET = auto()
    ANGLE = auto()
    # Joints
    AND = auto()
    OR = auto()
    COMMA = auto()
    THEN = auto()
    IMPLIES = auto()
    STOP = auto()
    THAT = auto()
    IN = auto()
    ASIDE = auto()
    # What withholds or narrows an assertion
    NOT = auto()
    HEDGE = auto()
    GOAL = auto()
    REPORT = auto()
    RESTRICTION = auto()
    FILLER = auto()
    WORD = auto()


@record
class Token:
    tag: Tag
    value: str
    text: str
    formula: Formula | None = None
    sure: bool = True
    """False where the value is only the likeliest meaning of the words."""


_POINT = (
    r"(?:equilibri(?:ums?|a)(?: (?:points?|states?|solutions?))?|steady[ -]states?(?: solutions?)?"
    r"|(?:fixed|critical|stationary|rest) (?:points?|states?))"
)
_OR_STATE = rf"(?:{_POINT}|states?|points?|solutions?|one)"
_DISEASE = r"(?:diseases?|infections?|virus|pathogen|parasite|epidemic|illness)"
_BYSTANDER = (
    r"(?:predator|prey|immune|immunity|ctl|antibody|response|mosquito|vector|vaccine|vaccination|treatment|population"
    r"|host|strain|awareness|media|quarantine|drug|resistance|\d)"
)
_NUMBERED = r"\(\w{0,2}\.?\d+(?:\.\d+)*[a-z]?\)"
_SYSTEM = (
    r"(?:(?:the|this|our|its) )?(?:(?:proposed|above|considered|given|full|(?:fractional|(?:non-?)?integer|arbitrary)"
    r"(?:[ -]order)?|dynamical|epidemic|suggested|underlying|governing|studied"
    r"|nonlinear|non-linear|deterministic|mathematical|new|present|(?-i:[A-Z][A-Za-z]*[A-Z0-9][\w-]*)"
    r"|\w+(?= model)) ){0,3}"
    r"(?:model|system|(?<=ed )problem)(?: system| equations?)?(?: of equations)?"
)
_CITED = rf"(?:(?:eqs?\.|equations?) ?)?{_NUMBERED}(?: ?(?:[-–—]+|to) ?{_NUMBERED})?(?: \(resp\.? {_NUMBERED}\))?"
_MODEL = rf"{_SYSTEM}(?: (?:given )?(?:in |by )?{_CITED}| \d+(?:\.\d+)?)?"
_MANNER = r"(?:(?:asymp\w+|uniformly|exponentially|linearly|mittag-leffler)[ -])*"
_SCOPES = r"(?:both )?(?:locally and globally|globally and locally|locally as well as globally|globally)"
_RESULT = r"(?:theorem|lemma|proposition|corollary|remark|section|appendix)"
_SHOWN = r"(?:shown|proved|proven|established|found|seen|verified|checked|concluded|said|observed|demonstrated)"

_PHRASES: tuple[tuple[Tag, str, str], ...] = (
    # The first that matches wins, so a phrase stands before the words that it is made of. A value may end in "?".
    (Tag.FILLER, "", r"\[[^\]]{0,40}\]|\((?:see|cf)\b[^()]*\)|\([^()⟦]*\b(?:19|20)\d\d[a-z]?\b[^()⟦]*\)"),
    (Tag.FILLER, "", rf"{_RESULT}s? (?:[A-Z]?\.?\d[\d.]*|(?-i:[A-Z]))(?: of| in)?"),
    (Tag.FILLER, "", r"in (?:fact|particular|other words|summary)|\\(?:box|square|qed|blacksquare)"),
    (Tag.FILLER, "", r"(?:with|under|in) (?:the )?(?:sense of )?(?:caputo|fractional|abc?|cf)[\w–-]*(?: fractional)?"
     r"(?: derivatives?| operators?| sense)|of interest|and attracts all (?:\w+ )?(?:solutions|trajectories)"),
    (Tag.MET, "", r"(?:and )?(?:this|which|these)(?: conditions?)? (?:is satisfied|are satisfied|holds?"
     r"|is true)(?= (?:if|when))"),
    (Tag.ALWAYS, "", r"(?:if|when|whenever|provided|once|where|as long as) (?:it|they) exists?"),
    (Tag.FILLER, "", rf"(?:can|may) (?:\w+ )?(?:be (?:\w+ly )?{_SHOWN}|show|see|prove|verify|check|conclude|say"
     r"|state)"),
    (Tag.RESTRICTION, "", r"(?:one|any|either) of the following"),
    (Tag.FILLER, "", r"(?:the )?following(?: (?:results?|statements?|assertions?|cases?|conditions?|inequalit\w+))?"),
    (Tag.FILLER, "", r"(?:with|for) (?:(?:all|any|every|the|non-?negative|positive|given) )*initial (?:conditions?"
     r"|values?|data)"),
    (Tag.FILLER, "", r"for (?:all|any|every) (?:time|(?:fractional )?orders?)|(?:is|are) (?:satisfied|met|true)"
     r"|holds?(?: true)?"),
    (Tag.FILLER, "", rf"(?:of|for|in|to|with respect to|under(?: the flow of)?) (?:{_MODEL}|{_CITED})"),
    (Tag.FILLER, "", r"(?:(?:which|that) is )?(?:denoted|given|defined|described)(?: (?:above|below))?(?: (?:by|as"
     r"|in))?"),
    (Tag.ALWAYS, "", r"always|unconditionally|for (?:all|any|every) (?:positive "
     r"|admissible )?(?:values of (?:the )?parameters|parameters?(?: values)?)"),
    (Tag.PERSISTENT, "", rf"(?:the {_DISEASE} )?(?:is uniformly (?:strongly )?persistent|persists uniformly)"),
    (Tag.ASIDE, "", r"(?!(?:\w+ ){3,4}uniformly)"
     rf"(?:and |so |then )?the (?:{_DISEASE}|outbreak) (?:\w+ )?(?:dies|die|persists?|will|can|is"
     r"|spreads|goes|remains|invades|becomes)"),
    (Tag.POINT, OTHER, rf"(?:\w+[ -])?{_BYSTANDER}[ -]free[ -](?:endemic )?{_OR_STATE}"
     rf"|(?:trivial|boundary|axial|extinction|\w+-only) {_POINT}"),
    (Tag.POINT, DISEASE_FREE, rf"(?:{_DISEASE}[ –-]+free|free[ -]{_DISEASE}|uninfected|non-?endemic"
     rf"|healthy)[ -]{_OR_STATE}|(?-i:DFEP?|IFE|VFE)(?: (?:point|state))?"),
    (Tag.POINT, DISEASE_FREE + "?", rf"(?:[\w-]+[ –-]+)?free[ -]{_POINT}|[\w-]+-free (?:states?|points?)"),
    (Tag.POINT, ENDEMIC, r"(?:(?:positive|[\w-]+(?<=-)"
     rf"|(?-i:[A-Z]{{2}})[\w-]* )[ ]?)?endemic(?: \(?positive\)?)? {_OR_STATE}|positive {_POINT}|(?-i:EEP?)"),
    (Tag.POINT, ENDEMIC + "?", r"(?:interior|co-?existence|non-?trivial|infected|infection|chronic(?:[ -]infection)?"
     rf"|[\w-]+[ -](?:present|persistent|persistence)) {_POINT}"),
    (Tag.IT, "", rf"(?:this|that|the latter) {_OR_STATE}|it|the latter"),
    (Tag.IT, "which", r"which"),
    (Tag.POINT, "", rf"{_POINT}|point"),
    (Tag.THRESHOLD, "", r"(?:(?:basic|effective|control) )?reproducti(?:on|ve) (?:number|ratio|rate)"
     r"|threshold (?:parameter|quantity)"),
    (Tag.DECAYING, "", r"(?:strictly )?negative real[ -]parts?|real parts? (?:are |is )?negative"
     r"|in the (?:open )?left[ -]half(?: of the)?(?: complex)?[ -]plane"),
    (Tag.ROOTS, "eigenvalues", r"(?:(?:all|every|each|both)(?: of)? )?(?:(?:the|its|two|three|four|five"
     r"|six) )*(?:real parts? of (?:all )?(?:the )?)?eigen-?values?"),
    (Tag.ROOTS, "roots", r"(?:(?:all|every|each|both)(?: of)? )?(?:(?:the|its|two|three|four|five"
     r"|six) )*(?:real parts? of (?:all )?(?:the )?)?roots?"),
    (Tag.STABILITY, "global", r"global (?:asymptotic )?stability of"),
    (Tag.STABILITY, "local", r"local (?:asymptotic )?stability of"),
    (Tag.STABLE, "unstable", rf"(?:locally )?{_MANNER}(?:unstable|instable)(?: (?:saddle|node|focus"
     r"|spiral)(?: point)?)?|(?:not|no longer) stable|saddle(?: point)?(?![ -]node)"),
    (Tag.STABLE, "global", rf"{_MANNER}{_SCOPES}[ -](?:and )?{_MANNER}stable|{_MANNER}stable \(?globally\)?"
     rf"(?: asymptotically)?|global {_MANNER}stable|{_MANNER}stable in the global sense|(?-i:GAS)|g\.a\.s\.?"),
    (Tag.STABLE, OTHER, r"(?:neutrally|marginally|orbitally|structurally|numerically|semi|[\w-]*(?:ulam|hyers"
     r"|rassias)[\w–-]*)[ -]stable"),
    (Tag.STABLE, "local", rf"{_MANNER}(?:local(?:ly)?[ -](?:and )?)?{_MANNER}stable"
     r"(?: \(?locally\)?(?: asymptotically)?| in the local sense)?(?: (?:node|focus|spiral))?|(?-i:LAS)|l\.a\.s\.?"),
    (Tag.BIFURCATION, OTHER, r"(?:\w+ )?(?:hopf|saddle[ -]node|pitchfork|fold|flip"
     r"|bogdanov[–-]+takens)[ -]bifurcations?"),
    (Tag.BIFURCATION, "backward", r"(?:phenomenon of )?(?:backwards?|subcritical)(?: \(?(?:transcritical|subcritical"
     r"|backward)\)?)? bifurcations?"),
    (Tag.BIFURCATION, "forward", r"(?:transcritical )?(?:forwards?|supercritical)(?: \(?(?:transcritical"
     r"|supercritical|forward)\)?)? bifurcations?"),
    (Tag.BIFURCATION, "", r"(?:direction of (?:the )?)?(?:transcritical )?bifurcation"),
    (Tag.BIFURCATION, "is backward", r"backwards?|subcritical"),
    (Tag.INVARIANT, "", r"(?:(?:positively|positive|forward)[ -]|\(positively\) )?invariant(?: (?:set|region"
     r"|domain))?"),
    (Tag.BIFURCATION, "is forward", r"forwards?|supercritical"),
    (Tag.INVARIANT, "?", r"(?:bounded|confined|well[ -]posed|remains?|stays?|contained) (?:in|to|within)"
     r"|enters?(?: into)?(?= the)"
     r"|feasible (?:region|domain|set) (?:\w+ ){0,5}?is(?= (?:given|defined|⟦))"),
    (Tag.REGION, "", r"(?:(?:closed|compact|convex|bounded|biologically|epidemiologically|feasible|meaningful"
     r"|solution)[ -])*(?:region|set|domain|simplex)"),
    (Tag.COUNT, "at most one", r"at most one(?= \w)"),
    (Tag.COUNT, "some", r"at least (?:one|an?)(?= \w)"),
    (Tag.COUNT, OTHER, r"(?:up to|at most) (?:one|two|three)(?= \w)|(?:one|zero|none) or \w+|three|four|multiple"
     r"|several"),
    (Tag.COMPARE, "<=", r"(?:(?:less|smaller|lower) than or equals?(?: to)?|at most|(?:does not|doesn't) exceed"
     r"|not? (?:greater|more|larger) than)"),
    (Tag.COMPARE, ">=", r"(?:(?:greater|larger|bigger|more) than or equals?(?: to)?|at least)"),
    (Tag.COMPARE, "<", r"(?:strictly )?(?:(?:less|smaller|lower|lesser) than|below)"),
    (Tag.COMPARE, ">", r"(?:strictly )?(?:(?:greater|larger|bigger|more|higher) than|above|exceeds?)"),
    (Tag.COMPARE, "=", r"equals?(?: to)?"),
    (Tag.COMPARE, "< 0", r"(?:strictly )?negative"),
    (Tag.COMPARE, "> 0", r"(?:strictly )?positive(?! (?:and )?(?:endemic|unique))"),
    (Tag.IF, "iff", r"(?:if|when) and only (?:if|when)|iff|(?:exactly|precisely) (?:if|when)"),
    (Tag.IF, "only", r"only (?:if|when|for|whenever)"),
    (Tag.IF, "if", r"(?:if|when|whenever|provided|providing|as long as|so long as|given that|in case)(?: that)?"),
    (Tag.IF, "if", r"under (?:the )?(?:conditions?|assumptions?|hypothes[ie]s)(?: that)?"),
    (Tag.IF, "let", r"(?:let us |we )?(?:(?:now|also|further) )?(?:assum(?:e|ing)|suppos(?:e|ing)|let"
     r"|setting)(?: (?:now|also|further))?(?: that)?"),
    (Tag.IF, "because", r"since|because(?: of)?|due to|as(?= ⟦)"),
    (Tag.IF, "for", r"(?:for|in) the (?:special )?case(?: (?:of|when|where|that))?"
     r"|for(?: (?:all|any|every|each))?(?: values of)?|with|at"),
    (Tag.OTHERWISE, "", r"otherwise|else(?:where)?|if not"),
    (Tag.HAS, "", r"there (?:(?:always|also|then) )?(?:is|are|exists?|will be)|ha(?:s|ve)|admits?|possess(?:es)?"
     r"|exhibits?|undergo(?:es)?|experiences?|displays?"),
    (Tag.EXISTS, "none", r"(?:does not|do not|doesn't|cannot|can not|fails to|ceases to) (?:exist|occur)"
     r"|never (?:exists|occurs)"),
    (Tag.EXISTS, "one", r"exists uniquely|uniquely exists"),
    (Tag.EXISTS, "some", r"exists?|occurs?|appears(?! to)|emerges|arises|is (?:biologically )?(?:feasible|meaningful)"),
    (Tag.EXISTS, "alone", rf"is the (?:only|unique)(?: feasible)? {_POINT}"),
    (Tag.STABLE, "lost", r"loses (?:its )?stability"),
    (Tag.BE, "", rf"(?:is|are|was) {_SHOWN} to be|is|are|be|becomes?|remains?|lies?"),
    (Tag.COUNT, "one", r"(?:an? )?(?:unique|single)|(?:exactly|precisely|only|just|one and only) one(?: unique)?"),
    (Tag.COUNT, "two", r"(?:exactly |precisely )?two(?: distinct)?"),
    (Tag.COUNT, "none", r"no|none"),
    (Tag.COUNT, "one?", r"one(?! (?:can|may|finds?|gets?|obtains?|has|sees))"),
    (Tag.COUNT, "a", r"an?|any"),
    (Tag.NUMBER, "1", r"unity|1(?:\.0)?(?!\.\d|\))"),
    (Tag.NUMBER, "0", r"zero|0(?!\.\d)"),
    (Tag.STOP, "full", r"\.\s+\(?(?:\d|[a-f]|[iv]{1,3})[.)](?= ?(?-i:[A-Z⟦]))"),
    (Tag.STOP, "", r";|\(?(?:i{1,3}|iv|vi{0,2})\)|\([a-f]\)|^(?:i{1,3}|iv|v)\.|case \w{1,3}[:.]|whereas|while|but"
     r"|(?:al)?though"
     r"|however|conversely|on the other hand"),
    (Tag.RESTRICTION, "", r"(?:conditions? )?\((?-i:[HAC])_?\d\)"),
    (Tag.REFERENCE, "", rf"(?:(?:conditions?|inequality|inequalities) )?{_CITED}"),
    (Tag.MODEL, "", _MODEL),
    (Tag.IMPLIES, "", r"(?:(?:which|this) )?(?:implies|imply|ensures?|guarantees?)(?: that)?"),
    (Tag.THEN, "", r"then|so(?: that)?|hence|thus|therefore|consequently|moreover|furthermore|in addition"
     r"|in (?:this|that|which) case"),
    (Tag.GOAL, "", r"whether|(?:wish|want|aim|need|goal|going|remains|suffices|is|order)(?: is)? to (?:show|prove"
     r"|establish)|^to \w+|(?:study|investigate|examine|analy[sz]e|discuss|explore|determine)s?|^(?:show|prove)"),
    (Tag.HEDGE, "", r"may|might|can|could|would|should|possibl[ey]|possibility|conjectur\w+|seems?|appears?"
     r"|suggest\w*|likely|expect\w*|believe|typically|usually|often|generally|perhaps|unless|respectively|resp|called"
     r"|said|say"),
    (Tag.REPORT, "", r"et al|authors|they (?:\w+ed|found|show|prove)|previous(?:ly)?|earlier (?:work|stud\w+)"
     r"|literature|well[ -]known|classical"),
    (Tag.NOT, "", r"not|never|neither|nor|cannot|no longer|doesn't|isn't"),
    (Tag.RESTRICTION, "", r"absence|without|special|neglect\w*|negligible|ignor\w+|sufficiently|enough|near|close to"
     r"|slightly|certain|some|suitable|additional|assumptions?|hypothes[ie]s|sub-?(?:model|system)|reduced|limiting"
     r"|[\w/]+-only|only|delay\w*|stochastic|discrete|perfect"),
    (Tag.ASIDE, "", r"by|using|from|according to|based on|in view of|applying|via|thanks to|i\.e|that is|meaning"
     r"|where|whose|whatever|regardless|irrespective|of the (?:jacobian|matrix|characteristic|polynomial|equation)"
     r"|of (?:polynomial|equation)"),
    (Tag.THAT, "", r"that"),
    (Tag.AND, "", r"and|as well as"),
    (Tag.OR, "", r"or"),
    (Tag.COMMA, "", r"[,:]"),
    (Tag.IN, "", r"(?:in|on|within|inside)(?: the interior of)?"),
    (Tag.FILLER, "", r"the|its|also|both|either|indeed|clearly|obviously|certainly|finally|now|still|will|does|do|we"
     r"|around|attracting|attractive|absorbing|corresponding|associated|biologically|feasible|of|proof"),
)  # fmt: skip
_SCANNER = (
    "|".join(rf"(?P<p{index}>{pattern})(?!(?<=\w)[\w-])" for index, (_, _, pattern) in enumerate(_PHRASES))
    + r"|(?P<formula>⟦\d+⟧)|(?P<word>\w[\w'’-]*|[<>=≤≥])"
)
_ANGLE = re.compile(r"arg\b|\bRe\b|\\Re\b")
_ACRONYM = re.compile(r"(?:\\math..\{)?\(?(DFE|EEP?|GAS|LAS)\)?\}?(?:\s*,?\s*\S{1,20}|\s*\([\d.]+\))?")
_JOINTS = {"or": (Tag.OR, ""), "if": (Tag.IF, "if"), "for": (Tag.IF, "for"), "implies": (Tag.IMPLIES, "")}


def tokens(sentence: Sentence, text: Text) -> list[Token]:
    """Without the words that add nothing, and with a phrase and its abbreviation as one."""
    found: list[Token] = []
    words = _with_acronyms(sentence, text)
    for group, phrase in remembered(partial(_phrases, words), "phrases", words):
        if group == "formula":
            formula = text.formulas[int(phrase[1:-1])]
            if formula.joined_by in _JOINTS and found and found[-1].formula:
                found.append(Token(*_JOINTS[formula.joined_by], formula.joined_by))
            found.append(_formula(formula, text))
        elif group == "word":
            found.append(Token(Tag.WORD, "", phrase))
        else:
            tag, value, _ = _PHRASES[int(group[1:])]
            token = Token(tag, value.removesuffix("?"), phrase, sure=not value.endswith("?"))
            again = tag is Tag.STABLE and found and (found[-1].tag, found[-1].value) == (tag, value)
            if tag is not Tag.FILLER and not again:
                found.append(token)
    return found


def _phrases(words: str) -> list[tuple[str, str]]:
    """Each with the name of its group in the scanner."""
    return [(match.lastgroup or "", match[0]) for match in re.finditer(_SCANNER, words, re.IGNORECASE)]


def _with_acronyms(sentence: Sentence, text: Text) -> str:
    """In the italics of a PDF's theorem, DFE cannot be told from a product."""
    words = sentence.words.replace("“", "").replace("”", "")
    for formula in sentence.formulas:
        if not formula.relations and (acronym := _ACRONYM.fullmatch(text.latex(formula))):
            words = words.replace(f"⟦{formula.index}⟧", acronym[1])
    return words


def symbol_of(formula: Formula) -> str:
    """The name that a formula such as ``E_0``, ``E_0(S, 0)`` or ``E_0 = (S, 0)`` starts with."""
    match formula.sides[0].node:
        case Name(name) | Call("apply", (Name(name), *_)):
            return name
    return ""


def set_in(formula: Formula) -> Call | None:
    sets = (node for side in formula.sides if isinstance(node := side.node, Call) and node.function == "setof")
    return next(sets, None)


def is_call(node: Node | None, *functions: str) -> bool:
    return isinstance(node, Call) and node.function in functions


def _formula(formula: Formula, text: Text) -> Token:
    latex, nodes = text.latex(formula), [side.node for side in formula.sides]
    if set_in(formula) or (r"\{" in latex and r"\in" in latex and len(latex) > 30):
        return Token(Tag.SET, symbol_of(formula), latex, formula)
    if not formula.relations and isinstance(nodes[0], Number):
        return Token(Tag.NUMBER, nodes[0].text, latex, formula)
    ordered = not {"<", "<=", ">", ">="}.isdisjoint(formula.relations)
    if not formula.relations or (not ordered and any(is_call(part, "tuple") for part in (nodes[0], nodes[-1]))):
        return Token(Tag.SYMBOL, symbol_of(formula), latex, formula)
    if _ANGLE.search(latex) and formula.relations[0] in ("<", ">"):
        outward = formula.relations[0] == (">" if "arg" in latex else "<")
        return Token(Tag.ANGLE, "stable" if outward else "unstable", latex, formula)
    return Token(Tag.RELATION, symbol_of(formula), latex, formula)
