"""Tables as CSV and xlsx, whole and at full precision."""

import io
import re
from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any

import numpy as np

from compcov import progress
from compcov.errors import CompcovError
from compcov.files import csv_lines
from compcov.render.document import Table

_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_LONGEST_TITLE = 31  # Excel's limit for a sheet's name
_NARROWEST_COLUMN = 14  # characters, so that a number shows its digits
_BATCH_ROWS = 10_000  # written at a time, so that a long table is not copied whole


def _batches(table: Table) -> Iterator[list[list[object]]]:
    for part in progress.batches("Writing", len(table), _BATCH_ROWS):
        columns = [column.values[part] for column in table.columns]
        plain = [cells.tolist() if isinstance(cells, np.ndarray) else cells for cells in columns]
        yield [[_value(cell) for cell in row] for row in zip(*plain, strict=True)]


def _value(cell: object) -> object:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float) and not isfinite(cell):
        return None
    return cell


def as_csv(table: Table) -> Iterator[bytes]:
    header = csv_lines([[column.name for column in table.columns]])
    yield b"\xef\xbb\xbf" + header  # the mark makes Excel read UTF-8
    yield from map(csv_lines, _batches(table))


def as_xlsx(tables: Sequence[Table]) -> bytes:
    """One sheet for each table. Text is stored as text, never as a formula or a link."""
    from xlsxwriter import Workbook

    if max(map(len, tables)) > _SHEET_ROWS:
        raise CompcovError(f"A sheet holds {_SHEET_ROWS:,} rows at most. Export it as CSV.")
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for number, table in enumerate(tables, 1):
            title = re.sub(r"[^\w ,.()-]", " ", f"{number} {table.title}")
            sheet = book.add_worksheet(title[:_LONGEST_TITLE].strip())
            _fill_sheet(sheet, table, bold)
    return stream.getvalue()


def _fill_sheet(sheet: Any, table: Table, header_format: Any) -> None:
    for j, column in enumerate(table.columns):
        sheet.write_string(0, j, column.name, header_format)
        sheet.set_column(j, j, max(_NARROWEST_COLUMN, len(column.name) + 2))
    rows = (row for batch in _batches(table) for row in batch)
    for i, row in enumerate(rows, 1):
        for j, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(i, j, cell)
            elif cell is not None:
                sheet.write_number(i, j, cell)
