"""Rows and matrices as files that read back to the same numbers."""

import io
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from itertools import chain
from math import isnan
from pathlib import Path

import numpy as np

from compcov import progress
from compcov.data import cells
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.files import csv_lines, write_whole
from compcov.names import matches
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

ROW_ENDINGS = ("csv", "xlsx")
_SHEET_ROWS = 1_048_575


def _batches(table: Dataset) -> Iterator[list[tuple[str | float, ...]]]:
    for part in progress.batches("Writing", len(table), 10_000):
        rows = np.arange(part.start, part.stop)
        yield list(zip(*(_cells(column, rows) for column in table.columns), strict=True))


def _cells(column: Column, rows: Array) -> Sequence[str | float]:
    if any(text.isdigit() for text in column.spellings.values()):  # an identifier such as 0101
        column = column.as_written()
    if column.kind != "number" or column.numbers is None:
        return column.texts(rows)
    if column.codes is not None and all(map(cells.is_number, column.labels)):
        return column.texts(rows)  # 1.1 and 1.10 stay apart
    pairs = zip(rows.tolist(), column.numbers[rows].tolist(), strict=True)
    return [column.faults.get(row, "") if isnan(value) else _short(value) for row, value in pairs]


def _short(value: float) -> float:
    """A whole number loses its .0, since it may be a code or a subject's number."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def rows_csv(table: Dataset) -> Iterator[bytes]:
    yield csv_lines([table.names])
    yield from map(csv_lines, _batches(table))


def _rows_xlsx(table: Dataset) -> bytes:
    """Text is stored as text, never as a formula or a link."""
    from xlsxwriter import Workbook

    if len(table) > _SHEET_ROWS:
        raise CompcovError(f"A sheet holds {_SHEET_ROWS:,} rows at most. Save it as CSV.")
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("data")
        for i, row in enumerate(chain([table.names], *_batches(table))):
            for j, cell in enumerate(row):
                if not isinstance(cell, str):
                    sheet.write_number(i, j, cell)
                elif cell:
                    sheet.write_string(i, j, cell)
    return stream.getvalue()


def save_rows(table: Dataset, path: Path, *, replace: bool = False) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ROW_ENDINGS:
        raise CompcovError(f"The ending of {path} says what to write: it must be .csv or .xlsx.")
    # The mark at its start makes Excel read a CSV file as UTF-8.
    content = _rows_xlsx(table) if kind == "xlsx" else chain([BOM_UTF8], rows_csv(table))
    write_whole(path, content, replace=replace)


def matrices_csv(groups: Groups) -> Iterator[bytes]:
    """Format 1 of the matrix layout, described in docs/files.md."""
    groups.check_matrices()
    if groups.allowed_for:
        raise CompcovError(
            "A matrix file cannot hold the reduced degrees of freedom of residual matrices. Save "
            "the groups as they were read, with their covariates."
        )
    taken = {name.casefold() for name in (*groups.variables, *groups.factors)}
    reserved = ["type", "name"] if not taken & {"type", "name"} else ["_TYPE_", "_NAME_"]
    factors = groups.factors or {"group": groups.names}
    titles = [f"{name} name" if matches(name, groups.variables) else name for name in factors]
    yield csv_lines([[*titles, *reserved, *groups.variables]])
    for g in range(groups.k):
        levels = [column[g] for column in factors.values()]
        rows = [[*levels, "N", "", *[int(groups.sizes[g])] * groups.p]]
        if groups.means is not None and not groups.standardized:
            rows.append([*levels, "MEAN", "", *groups.means[g].tolist()])
        kind = "CORR" if groups.standardized else "COV"
        for name, row in zip(groups.variables, groups.covariances[g].tolist(), strict=True):
            rows.append([*levels, kind, name, *row])
        yield csv_lines(rows)
