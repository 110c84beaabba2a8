"""The widths of a Word table's columns in millimetres, such that no word is broken."""

from collections.abc import Sequence
from math import ceil

from rich.cells import cell_len

from compcov.render import paging
from compcov.render.document import Table

PADDING = 1.3  # on each side of a cell

_CHARACTER = 2.3  # generous, for a table that does not fill the page
_WIDEST_WORD = 60.0  # a longer one has to break
# Bold letters of 8.5 points. They allow for the wider fonts that stand in where Arial is missing.
_LETTERS = {
    **dict.fromkeys("ijlI.,:;'", 1.2),
    **dict.fromkeys("frt()[]/-", 1.5),
    **dict.fromkeys("mwMW%", 3.2),
}
_CAPITAL, _OTHER_LETTER = 2.5, 2.15
_PLAIN = 0.9  # the width of plain type, to that of bold


def pieces(table: Table, cells: Sequence[Sequence[str]], room: float) -> list[dict[int, float]]:
    """For each piece of a table on a page that is `room` wide, its columns and their widths."""
    needed, least = paging.widths(table, cells), _least(table, cells)
    parts = paging.side_by_side(table, needed)
    if any(sum(least[j] for j in part) > room for part in parts):
        both = [
            ceil(max(n * room / paging.PAGE_CHARACTERS, least[j])) for j, n in enumerate(needed)
        ]
        parts = paging.side_by_side(table, both, int(room))
    return [_shared({j: needed[j] for j in part}, least, room) for part in parts]


def _least(table: Table, cells: Sequence[Sequence[str]]) -> list[float]:
    """The width that each column's longest word takes."""
    spanning = paging.subheadings(cells)
    widths = []
    for column, shown in zip(table.columns, cells, strict=True):
        body = " ".join(text for i, text in enumerate(shown) if i not in spanning)
        longest = max(_longest_word(column.name), _PLAIN * _longest_word(body))
        widths.append(min(longest, _WIDEST_WORD) + 2 * PADDING)
    return widths


def _longest_word(text: str) -> float:
    return max((sum(map(_letter, word)) for word in set(text.split())), default=0)


def _letter(letter: str) -> float:
    return _LETTERS.get(letter, _CAPITAL if letter.isupper() else _OTHER_LETTER * cell_len(letter))


def _shared(characters: dict[int, int], least: Sequence[float], room: float) -> dict[int, float]:
    """Widths in proportion to the characters. What a column lacks, the others give up."""
    unit = min(_CHARACTER, room / sum(characters.values()))
    spare = {j: max(unit * count - least[j], 0) for j, count in characters.items()}
    left = max(room - sum(least[j] for j in characters), 0)
    kept = min(1, left / (sum(spare.values()) or 1))
    return {j: least[j] + kept * spare[j] for j in characters}
