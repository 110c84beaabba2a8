"""Plain text cut into lines for a terminal."""

import re

from rich.cells import cell_len, chop_cells
from rich.text import Text as StyledLine

WIDEST = 110  # characters; longer lines are hard to read
CAUTION = "magenta"  # readable on light and dark backgrounds, as yellow is not
_WORD = re.compile(r"\(?p [<=≤] \S+|\S+")  # a p-value stays on one line
_SHELL_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'|[^ "'])+""")
_CONTINUED = "  "  # starts a row, so that words stay apart if a copy drops the padding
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


def padded_command(command: str, width: int) -> str:
    """One line still, with spaces added so that a terminal wraps it between flags.

    Shells have no common sign for a continued line, but all pass over spaces between words.
    """
    words = _SHELL_WORD.findall(command)
    if " ".join(words) != command:  # such as a quote that is not closed
        return command
    flags: list[str] = []
    for word in words:
        if flags and not word.startswith("--"):
            flags[-1] += f" {word}"
        else:
            flags.append(word)
    line = "".join(flags[:1])
    for flag in flags[1:]:
        left = -cell_len(line) % width
        fits_a_row = cell_len(_CONTINUED + flag) <= width
        line += " " * left + _CONTINUED if left <= cell_len(flag) and fits_a_row else " "
        line += flag
    return line


def paragraph(text: str, width: int, style: str = "", prefix: str = "") -> list[StyledLine]:
    first, *rest = wrap(text, min(width, WIDEST) - len(prefix))
    indent = " " * len(prefix)
    return [StyledLine(prefix + first, style), *(StyledLine(indent + line, style) for line in rest)]
