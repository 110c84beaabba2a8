"""Setting units and marks aside, so that a table of 82.5° is found as one of numbers is."""

from collections.abc import Sequence

from compcov.data import annotated, cells
from compcov.data.cells import Cell
from compcov.data.readers.text.splitting import Row

_SAMPLE_ROWS = 60  # enough to tell a column of 82.5°, and cheap in a wide table


class _Bare(str):
    """The digits of a cell that holds more."""

    written: Cell


def _bare(cell: Cell) -> Cell:
    annotation = annotated.parse(cell)
    if not annotation:
        return cell
    digits = _Bare(annotation.digits)
    digits.written = cell
    return digits


def as_written(cell: Cell) -> Cell:
    return cell.written if isinstance(cell, _Bare) else cell


def any_in(column: Sequence[Cell]) -> bool:
    return _Bare in set(map(type, column))


def rows(table: list[Row]) -> list[Row]:
    """The rows, with bare digits in the columns whose numbers mostly have a unit or a mark."""
    sample = table[:: max(1, len(table) // _SAMPLE_ROWS)]
    width = sorted(len(row.cells) for row in sample)[len(sample) // 2] if sample else 0
    chosen = {j for j in range(width) if _mostly_annotated([row.cell(j) for row in sample])}
    if not chosen:
        return table
    return [
        Row(row.line, [_bare(cell) if j in chosen else cell for j, cell in enumerate(row.cells)])
        for row in table
    ]


def _mostly_annotated(column: Sequence[Cell]) -> bool:
    others = [cell for cell in column if not cells.is_number(cell) and not cells.is_missing(cell)]
    if 2 * len(others) <= sum(map(cells.is_number, column[: 2 * len(others) + 1])):
        return False
    # The first of them may be the column's name.
    return len(others) > 2 and annotated.are_measurements(others[1:])
