"""Plain text cut into lines for a terminal."""

import re

from rich.cells import cell_len, chop_cells
from rich.text import Text as StyledLine

WIDEST = 110  # characters; longer lines are hard to read
CAUTION = "magenta"  # readable on light and dark backgrounds, as yellow is not
_WORD = re.compile(r"\(?p [<=≤] \S+|\S+")  # a p-value stays on one line
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def wrap(text: str, width: int) -> list[str]:
    """Break at spaces, and inside a word only if it is wider than a line."""
    lines = [""]
    for word in _WORD.findall(" ".join(printable(text).split())):
        if lines[-1] and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, max(width, 2))  # one character may be two cells wide
    return lines[1:] or [""]


def paragraph(text: str, width: int, style: str = "", prefix: str = "") -> list[StyledLine]:
    first, *rest = wrap(text, min(width, WIDEST) - len(prefix))
    indent = " " * len(prefix)
    return [StyledLine(prefix + first, style), *(StyledLine(indent + line, style) for line in rest)]
