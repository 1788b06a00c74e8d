"""Compares the shape of a glyph with the characters of the fonts that Matplotlib brings.

A shape is described by the directions of its edges in each cell of a grid, which depend little on weight and serifs,
and by its proportions and its height above the baseline.
"""

from __future__ import annotations

import string
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from symbolic._records import record
from verify.importers.readers.pdf.layouts import GREEK_LETTERS, SCRIPT

EM, CELL, ORIGIN = 64, 128, (32, 80)
"""In pixels: the size at which a glyph is drawn, the side of its square, and its place from the top left corner."""

_SIDE, _GRID, _DIRECTIONS = 32, 6, 8
_LETTERS = string.ascii_letters + string.digits + GREEK_LETTERS
_SIGNS = "+−=<>≤≥⩽⩾≠≈≃∼≡±∓×·∗∞∂∇∈∉⊂⊆∪∩∀∃∅→←⇒⇔≪≫∝′()[]{}⟨⟩|‖/\\,.;:!?%&#@$©®†‡§□■•°∑∏∫√ℓ⊤˙¨¯ˆ˜"
_TEX_GREEK = dict(zip("¡¢£¤¥¦§©ª®¯°±²³´µ¶·¸¹º»¼½¾¿ÀÁÂÃ!\"#%'", "ΓΔΘΛΞΠΣΦΨαβγδϵζηθικλμνξπρστυϕχψωεϑϱφ", strict=True))


def _same(characters: str) -> dict[str, str]:
    return {character: character for character in characters}


def _from(first: int, characters: Iterable[str]) -> dict[str, str]:
    return {chr(code): character for code, character in enumerate(characters, first)}


_LATIN = string.ascii_uppercase + string.ascii_lowercase
_UPRIGHT = _LETTERS.replace("ϵ", "")  # which upright is all but ∈
_MODELS = {
    "STIXGeneral": _same(_UPRIGHT + _SIGNS + "ℝℕℂℤℜ≔") | _from(0x1D5A0, _LATIN) | _from(0x1D7E2, string.digits),
    "STIXGeneralItalic": _same(_LETTERS + "()[]/,∂" + "".join(SCRIPT.values())) | _from(0x1D608, _LATIN),
    "STIXNonUniIta": _from(0xE22D, SCRIPT.values()),
    "STIXGeneralBol": _same(_UPRIGHT + "+−=<>≤≥()×"),
    "STIXGeneralBolIta": _same(_LETTERS),
    "DejaVuSerif": _same(_UPRIGHT + "+−=<>≤≥()[]{},.;:/∞∂×") | {"*": "∗", "-": "−"},
    "DejaVuSerif-Italic": _same(_LETTERS),
    "DejaVuSans": _same(_UPRIGHT + _SIGNS),
    "DejaVuSans-Oblique": _same(_LETTERS),
    "cmr10": _same(string.ascii_letters + string.digits + "+=()[]/,.;:!%") | {"*": "∗"},
    "cmmi10": _same(string.ascii_letters + "<>") | _TEX_GREEK | {"@": "∂"},
    "cmsy10": SCRIPT | dict(zip("¡£¤·¸¼012!fg", "−×∗≤≥≈′∞∈→{}", strict=True)),
}
"""For each font, the character that each of its own codes draws."""


@record
class Specimen:
    """A glyph drawn alone, light on dark and cut to its ink."""

    image: Image.Image
    bottom: float
    top: float
    """In ems above the baseline."""

    @staticmethod
    def cut(cell: Image.Image) -> Specimen | None:
        """Nothing for a glyph that is blank, or too large for its cell."""
        ink = cell.getbbox()
        if not ink or min(ink) == 0 or max(ink) == CELL:
            return None
        return Specimen(cell.crop(ink), (ORIGIN[1] - ink[3]) / EM, (ORIGIN[1] - ink[1]) / EM)


@record
class Likeness:
    distances: dict[str, float]
    """From each character, where 0 is the very same shape."""
    italic: bool


def likenesses(specimens: Sequence[Specimen]) -> list[Likeness]:
    labels, edges, measures = _models()
    characters, starts = np.unique([character for character, _ in labels], return_index=True)
    own_edges, own_measures = _described(specimens)
    apart = 1 - own_edges @ edges.T
    for own, known in zip(own_measures.T, measures.T, strict=True):
        apart += np.square(own[:, None] - known)
    return [
        Likeness(dict(zip(characters.tolist(), row, strict=True)), labels[nearest][1])
        for row, nearest in zip(np.minimum.reduceat(apart, starts, axis=1).tolist(), apart.argmin(axis=1), strict=True)
    ]


@cache
def _models() -> tuple[list[tuple[str, bool]], NDArray[np.float32], NDArray[np.float32]]:
    drawn = sorted(_drawn(), key=lambda pair: pair[0])
    return [label for label, _ in drawn], *_described([specimen for _, specimen in drawn])


def _drawn() -> Iterator[tuple[tuple[str, bool], Specimen]]:
    from matplotlib import get_data_path

    for name, characters in _MODELS.items():
        file = Path(get_data_path(), "fonts", "ttf", f"{name}.ttf")
        font = ImageFont.truetype(file, EM, layout_engine=ImageFont.Layout.BASIC)
        italic = any(mark in name for mark in ("Ita", "Oblique", "cmmi"))
        for code, character in characters.items():
            cell = Image.new("L", (CELL, CELL))
            ImageDraw.Draw(cell).text(ORIGIN, code, 255, font, anchor="ls")
            if specimen := Specimen.cut(cell):
                yield (character, italic), specimen


def _described(specimens: Sequence[Specimen]) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    pictures = np.zeros((len(specimens), _SIDE, _SIDE), np.float32)
    measures = np.zeros((len(specimens), 3), np.float32)
    for picture, measure, specimen in zip(pictures, measures, specimens, strict=True):
        width, height = specimen.image.size
        # A narrow glyph is widened only in part, or a bracket and a stroke would both fill the square.
        across, down = (max(round((_SIDE - 6) * (side / max(width, height)) ** 0.5), 1) for side in (width, height))
        left, top = (_SIDE - across) // 2, (_SIDE - down) // 2
        small = specimen.image.resize((across, down), Image.Resampling.BILINEAR)
        picture[top : top + down, left : left + across] = np.asarray(small)
        measure[:] = 0.25 * np.log((width + 4) / (height + 4)), 1.1 * specimen.bottom, 0.6 * specimen.top
    places = np.arange(_SIDE, dtype=np.float32)
    blur = np.exp(-0.5 * np.square(places[:, None] - places))
    dy, dx = np.gradient(blur @ pictures @ blur, axis=(1, 2))
    strength, turn = np.hypot(dx, dy), np.arctan2(dy, dx) * np.float32(_DIRECTIONS / 2 / np.pi)
    centres = np.linspace(4, _SIDE - 5, _GRID, dtype=np.float32)
    pool = np.exp(-0.5 * np.square((centres[:, None] - places) / 2.4))
    shares = (np.maximum(1 - abs((turn - way + 1) % _DIRECTIONS - 1), 0) for way in range(_DIRECTIONS))
    edges = (
        np.stack([pool @ (strength * share) @ pool.T for share in shares], axis=1).reshape(len(specimens), -1) ** 0.7
    )
    return edges / np.maximum(np.linalg.norm(edges, axis=1, keepdims=True), 1e-9), measures
