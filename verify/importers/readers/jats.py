"""Reads an article in JATS, as PubMed Central and publishers give it."""

from __future__ import annotations

import re
from dataclasses import replace

from symbolic._records import record
from verify.importers.document import Document, Role
from verify.importers.readers import mathml, notation
from verify.importers.readers.builder import Builder, Formula, Italic, Piece, refuse
from verify.importers.readers.conventions import recognise
from verify.importers.readers.elements import Element, parse
from verify.importers.readers.embedded_tex import EmbeddedTex
from verify.importers.readers.files import Files
from verify.importers.readers.run_in_headings import role_of
from verify.importers.readers.scripts import Script, join_scripts
from verify.importers.readers.split_formulas import join_split
from verify.provenance import Source

_SKIPPED = ("ref-list", "ack", "object-id", "alt-text", "long-desc", "permissions", "strike", "code", "label", "media")
_TYPED = ("", "italic", "bold", "sub", "sup")
_SECTIONS = ("sec", "app", "boxed-text")


def read_jats(name: str, data: bytes, files: Files) -> Document:
    root = parse(data, name)
    articles = [root] if root.tag == "article" else list(root.within("article"))
    if len(articles) != 1:
        cause = f"it holds {len(articles)} articles" if articles else f"this XML is `<{root.tag[:40]}>`, not JATS"
        refuse(Source(name), cause, "give one article")
    reader = _Reader(name)
    try:
        reader.article(articles[0])
    except RecursionError:
        refuse(Source(name), "the article is nested too deeply", "export it again")
    join_scripts(reader.builder)
    join_split(reader.builder)
    recognise(reader.builder, marked_up=True, typed=True)
    return reader.builder.finish()


@record
class _Setting:
    role: Role = Role.PARAGRAPH
    level: int = 0
    label: str = ""
    group: int = 0
    italic: bool = False
    raised: bool | None = None
    """Whether the text is a superscript or a subscript, if it is either."""
    running: bool = False
    """Whether paragraphs run together, as in a cell or a caption."""


def _label(element: Element) -> str:
    label = element.child("label")
    return " ".join(label.text.split()).strip(".:") if label else ""


class _Reader:
    def __init__(self, name: str) -> None:
        self.builder = Builder(name)
        self._tex = EmbeddedTex(name)

    def _place(self, element: Element) -> Source:
        return Source(self.builder.name, (element.line, element.line))

    def article(self, article: Element) -> None:
        if meta := article.child("front", "article-meta"):
            title = meta.child("title-group", "article-title")
            self.builder.title = title.text if title else ""
            for abstract in meta.within("abstract"):
                self._element(abstract, _Setting(Role.ABSTRACT))
        if not article.child("body"):
            self.builder.gaps.append((self._place(article), "the article has no body, as its publisher withholds it"))
        for part in article.elements:
            if part.tag in ("body", "back", "floats-group"):
                self._children(part, _Setting())
        self._tex.finish()

    def _children(self, parent: Element, setting: _Setting) -> None:
        for element in parent.children:
            self._element(element, setting)

    def _add(self, item: Piece | Formula, setting: _Setting) -> None:
        if self.builder.current or item.text.strip():
            if not self.builder.current:
                self.builder.begin(setting.role, label=setting.label, group=setting.group)
            self.builder.add(item)

    def _element(self, element: Element, setting: _Setting) -> None:
        tag, builder, place = element.tag, self.builder, self._place(element)
        if not tag:
            text = element.data.replace("\n", " ")
            plain = (Italic if setting.italic else Piece)(text, place)
            self._add(plain if setting.raised is None else Script(text, place, raised=setting.raised), setting)
        elif tag in ("disp-formula", "inline-formula", "math", "tex-math", "inline-graphic"):
            self._formula(element, setting)
        elif tag == "xref" and element.get("ref-type") == "bibr":
            before = builder.current.text[-40:] if builder.current else ""
            self._add(Piece("ref" if re.search(r"\[[ref,–\- ]*$", before) else "[ref]", place), setting)
        elif tag == "break" or (setting.running and tag in ("p", "title", "term")):
            self._add(Piece(" ", place), setting)
            self._children(element, setting)
        elif tag in ("p", "title", "def-item"):
            builder.end()
            self._children(element, replace(setting, running=tag == "def-item"))
            builder.end()
        elif tag in _SECTIONS and setting.role != Role.ABSTRACT:
            self._section(element, replace(setting, level=setting.level + 1))
        elif tag == "statement":
            self._statement(element, setting)
        elif tag in ("fig", "table-wrap", "fn", "supplementary-material"):
            with builder.aside():
                self._float(element)
        elif tag == "table" and not setting.running:
            self._table(element, setting)
        elif tag not in _SKIPPED:
            self._children(element, _within(element, setting))

    def _section(self, section: Element, setting: _Setting) -> None:
        title = section.child("title")
        if title:
            self.builder.begin(Role.HEADING, level=setting.level, label=_label(section))
            self._children(title, replace(setting, running=True))
        self.builder.end()
        for element in section.elements:
            if element is not title:
                self._element(element, setting)

    def _statement(self, statement: Element, setting: _Setting) -> None:
        title = statement.child("title")
        label = _label(statement) or (title.text.strip(" .:") if title else "")
        role = role_of(label.partition(" ")[0]) or role_of(statement.get("content-type"))
        inner = replace(setting, role=role, label=label, group=self.builder.group()) if role else setting
        self.builder.end()
        for element in statement.elements:
            if element is not title or _label(statement) or not role:
                self._element(element, inner)

    def _float(self, element: Element) -> None:
        group, label = self.builder.group(), re.sub(r"^Fig\b\.?", "Figure", _label(element))
        if caption := element.child("caption"):
            self.builder.begin(Role.CAPTION, label=label, group=group)
            self._children(caption, _Setting(Role.CAPTION, label=label, group=group, running=True))
            self.builder.end()
        if element.tag == "table-wrap" and not any(element.within("table")):
            self.builder.gaps.append((self._place(element), f"{label or 'a table'} is a picture"))
        for child in element.elements:
            if child is not caption:
                self._element(child, _Setting(group=group if element.tag != "fn" else 0))

    def _table(self, table: Element, setting: _Setting) -> None:
        grid = self.builder.table(setting.group if setting.role == Role.PARAGRAPH else 0)
        for row in table.within("tr"):
            for cell in row.within("td", "th"):
                spans = (cell.get(name).strip() for name in ("colspan", "rowspan"))
                self.builder.cell(grid, *(int(span) if re.fullmatch("[0-9]{1,4}", span) else 1 for span in spans))
                self._children(cell, _Setting(running=True))
            grid.end_row()
        self.builder.end()

    def _formula(self, element: Element, setting: _Setting) -> None:
        display = element.tag == "disp-formula" or element.get("display") == "block"
        forms = {form.tag: form for form in (*element.within("math", "tex-math"), element)}
        typed = element.tag.endswith("formula") and any(
            child.text.strip(" \n\t\r,.;") for child in element.children if child.tag in _TYPED
        )
        if forms.keys() - {element.tag} and (typed or len(list(element.within("math"))) > 1):
            formulas = [self._mixed(element, display=display)]
        elif "tex-math" in forms and forms["tex-math"].text.strip():
            formulas = self._tex.formulas(forms["tex-math"].text, forms["tex-math"].line, display=display)
        elif "math" in forms:
            formulas = [mathml.equation(forms["math"], self._place(forms["math"]), display=display)]
        elif element.tag == "inline-graphic" or any(element.within("graphic", "inline-graphic")):
            formulas = [Formula([Piece(r"\text{[picture]}", self._place(element))], display, "it is a picture")]
        else:
            # A formula typed as text has a line to itself, by which it is known later.
            self._add(Piece("\n" * display, self._place(element)), setting)
            self._children(element, setting)
            number = f" ({_label(element).strip('()')})" if _label(element) else ""
            self._add(Piece(number + "\n" * display, self._place(element)), setting)
            return
        if formulas and (label := _label(element).strip("()")):
            formulas[0].number(label)
        for formula in formulas:
            self._add(formula, setting)

    def _mixed(self, element: Element, *, display: bool) -> Formula:
        """A formula in several parts, of which some may be typed as text."""
        whole, place = Formula([], display), self._place(element)
        for child in element.children:
            if child.tag in _TYPED:
                mark = {"sub": "_", "sup": "^"}.get(child.tag)
                text = notation.upright(child.text.replace("\n", " "))
                whole.pieces.append(Piece(f"{mark}{{{text}}}" if mark else text, self._place(child)))
            elif child.tag == "break":
                whole.pieces.append(Piece(notation.ROW, place))
            elif math := child if child.tag == "math" else next(child.within("math"), None):
                part = mathml.equation(math, self._place(math), display=display)
                whole.pieces, whole.fault = whole.pieces + part.pieces, whole.fault or part.fault
            elif child.tag not in ("label", "graphic", "object-id"):
                whole.fault = f"it has a part, {child.tag[:20]}, that is not read"
        return whole


def _within(element: Element, setting: _Setting) -> _Setting:
    if element.tag in ("sub", "sup") and not any(element.within("xref")):
        return replace(setting, raised=element.tag == "sup")
    if element.tag == "list" and setting.role == Role.PARAGRAPH and not setting.running:
        return replace(setting, role=Role.ITEM)
    return replace(setting, italic=True) if element.tag == "italic" else setting
