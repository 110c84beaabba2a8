"""What printed forms share: the list of contents, and tables cut to the width of a page."""

from collections.abc import Sequence

from compcov.render.document import Document, Heading, Table

_PAGE_CHARACTERS = 100  # across a page, in a table's small type
_GAP = 2  # characters between columns
_SHORT_HEADER = 11  # characters; so many stay on one line
_LONGEST_LINE = 40  # characters; a longer cell goes on to further lines


def contents(document: Document) -> dict[int, str]:
    """The headings, by their place among the blocks."""
    return {i: block.text for i, block in enumerate(document.blocks) if isinstance(block, Heading)}


def widths(table: Table, cells: Sequence[Sequence[str]]) -> list[int]:
    """The width of each column, in characters. A long header may break between its words."""
    longest = (
        max(map(len, [column.name[:_SHORT_HEADER], *column.name.split(), *shown]))
        for column, shown in zip(table.columns, cells, strict=True)
    )
    return [min(length, _LONGEST_LINE) + _GAP for length in longest]


def side_by_side(needed: Sequence[int], room: int = _PAGE_CHARACTERS) -> list[list[int]]:
    """The columns of each piece of a table. Every piece starts with the first column."""
    pieces = [[0]]
    for j in range(1, len(needed)):
        if len(pieces[-1]) > 1 and sum(needed[i] for i in pieces[-1]) + needed[j] > room:
            pieces.append([0])
        pieces[-1].append(j)
    return pieces
