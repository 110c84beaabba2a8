"""Names along an axis, broken into lines so that they stand side by side in full."""

import re
from collections.abc import Sequence

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from compcov.render.lines import printable

SIZE = 8  # points

_GAP = 0.05  # inches between neighbours
_MOST_LINES = 5
_AFTER_A_LEVEL = re.compile(r"(?<=:)")
_CLOCK_OR_RATIO = re.compile(r"[\d:]+")


def are_crossed(names: Sequence[str]) -> bool:
    """Whether they name the cells of several factors, as Rainfed:Avalon does."""
    return all(":" in name for name in names) and not all(map(_CLOCK_OR_RATIO.fullmatch, names))


def side_by_side(names: Sequence[str], inches: float) -> list[str] | None:
    """The names in lines that fit an axis of this length, or None if some word is too wide.

    Each level of a crossed name starts a line.
    """
    room, crossed = inches / len(names) - _GAP, are_crossed(names)
    shown = []
    for name in map(printable, names):
        levels = _AFTER_A_LEVEL.split(name) if crossed else [name]
        lines = [line for level in levels for line in _wrapped(level, room)]
        if len(lines) > _MOST_LINES or any(_width(line) > room for line in lines):
            return None
        shown.append("\n".join(lines))
    return shown


def _wrapped(text: str, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and _width(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _width(text: str) -> float:
    font = FontProperties(size=SIZE)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72
