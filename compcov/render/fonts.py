"""The fonts for a figure: matplotlib's own, then the system's for characters that it lacks."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from compcov.render.lines import printable
from compcov.render.plots import Figure

_PLACEHOLDERS = "lastresort"  # a font that has a box for every character


def families(figure: Figure) -> list[str]:
    """The font families to draw with, in the order in which they are tried."""
    return [*matplotlib.rcParams["font.family"], *_search(_beyond_default(figure))[0]]


def missing(figures: Iterable[Figure]) -> list[str]:
    """The characters of the figures that no font of the system has."""
    return sorted({one for figure in figures for one in _search(_beyond_default(figure))[1]})


def _beyond_default(figure: Figure) -> frozenset[str]:
    text = printable("".join(figure.texts()))
    characters = frozenset(one for one in text if not one.isascii() and not one.isspace())
    if not characters:
        return characters
    return characters - _held(font_manager.findfont(font_manager.FontProperties()), characters)


def _held(path: str, characters: frozenset[str]) -> frozenset[str]:
    """Those of the characters that a font file has."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # removed since it was listed, or damaged
        return frozenset()
    return frozenset(one for one in characters if font.get_char_index(ord(one)))


@cache
def _installed() -> dict[str, str]:
    """A file for each family. Matplotlib's list lacks fonts installed since its first run."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
            manager.addfont(path)
    plain_last = sorted(
        manager.ttflist, key=lambda font: (font.style == "normal", font.weight == 400)
    )
    return {
        font.name: font.fname
        for font in plain_last
        if _PLACEHOLDERS not in font.name.lower().replace(" ", "")
    }


@cache
def _search(characters: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """A few families that have the characters between them, and the characters that none has."""
    if not characters:
        return (), characters
    held = {name: _held(path, characters) for name, path in sorted(_installed().items())}
    chosen = []
    for name in sorted(held, key=lambda name: -len(held[name])):
        if held[name] & characters:
            chosen.append(name)
            characters -= held[name]
    return tuple(chosen), characters
