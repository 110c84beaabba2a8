"""What printed forms share: the list of contents, a table's kinds of row, and its pieces."""

from collections.abc import Sequence

from rich.cells import cell_len

from compcov.render.document import Document, Heading, Table

PAGE_CHARACTERS = 100  # across a page, in a table's small type
INDENT = "  "  # a first cell that starts so makes its row a sub-row
_GAP = 2  # characters between columns
_SHORT_HEADER = 11  # characters; so many stay on one line
_COMFORTABLE, _WRAPPED = 85, 22  # characters across a page, and of a name in a wider table
_LONGEST_LINE = 40  # characters; a longer cell goes on to further lines


def contents(document: Document) -> dict[int, str]:
    """The headings, by their place among the blocks."""
    return {i: block.text for i, block in enumerate(document.blocks) if isinstance(block, Heading)}


def subheadings(cells: Sequence[Sequence[str]]) -> set[int]:
    """The rows that head those below them: only their first cell is filled."""
    return {
        i
        for i, (first, *others) in enumerate(list(zip(*cells, strict=True))[:-1])
        if first and not first.startswith(INDENT) and others and not any(others)
    }


def widths(table: Table, cells: Sequence[Sequence[str]]) -> list[int]:
    """The width of each column, in characters. A long header may break between its words."""
    spanning = subheadings(cells)
    needed = []
    for column, shown in zip(table.columns, cells, strict=True):
        body = [text for i, text in enumerate(shown) if i not in spanning]
        longest = max(map(cell_len, [column.name[:_SHORT_HEADER], *column.name.split(), *body]))
        needed.append(min(longest, _LONGEST_LINE) + _GAP)
    # Names may go on to a second line, which is better than a table in two pieces.
    names = [j for j, column in enumerate(table.columns) if column.kind == "text"]
    narrow = [
        min(width, _WRAPPED + _GAP) if j in names else width for j, width in enumerate(needed)
    ]
    return narrow if sum(needed) > _COMFORTABLE and sum(narrow) <= PAGE_CHARACTERS else needed


def leading(table: Table) -> int:
    """How many columns name a row: those of text before the first of numbers, and at least one."""
    return next((j for j, column in enumerate(table.columns) if column.kind != "text"), 1) or 1


def side_by_side(
    table: Table, needed: Sequence[int], room: int = PAGE_CHARACTERS
) -> list[list[int]]:
    """The columns of each piece of a table.

    Every piece starts with the leading columns, or as many as leave room for one more.
    """
    lead = leading(table)
    while lead > 1 and sum(needed[:lead]) + max(needed[lead:]) > room:
        lead -= 1
    pieces = [list(range(lead))]
    for j in range(lead, len(needed)):
        if len(pieces[-1]) > lead and sum(needed[i] for i in pieces[-1]) + needed[j] > room:
            pieces.append(list(range(lead)))
        pieces[-1].append(j)
    return pieces


def pieces(table: Table, cells: Sequence[Sequence[str]]) -> list[list[int]]:
    """The columns of each piece on a page of a report."""
    return side_by_side(table, widths(table, cells))
