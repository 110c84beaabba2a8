"""Individuals in columns."""

from itertools import zip_longest

import numpy as np

from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.data.readers.layout import is_comment, passed_over
from compcov.data.readers.text.splitting import Row
from compcov.notes import Note


def transposed(rows: list[Row], unit: str) -> tuple[list[Row], list[Note]]:
    """A row for each column, numbered as the column was. Titles and notes are left out."""
    kept = [row for row in rows if cells.filled(row.cells) > 1 and not is_comment(row)]
    skipped = sorted({row.line for row in rows} - {row.line for row in kept})
    table = [row.cells for row in kept]
    if len(table) > 1 and all(len(row) == len(table[0]) + 1 for row in table[1:]):
        table[0] = ["", *table[0]]  # R writes no name over the rows' names
    columns = enumerate(zip_longest(*table, fillvalue=""), 1)
    turned = [Row(number, list(column)) for number, column in columns if cells.filled(column)]
    return turned, passed_over("titles or notes", unit, skipped)


def as_rows(table: Dataset) -> list[Row]:
    """A table whose columns have types, as the cells of a sheet under a header."""
    everyone = np.arange(len(table))
    body = zip(*(column.texts(everyone) for column in table.columns), strict=True)
    return [Row(line, list(row)) for line, row in enumerate([table.names, *body])]
