"""Showing what was read, and what a step made of it."""

from collections.abc import Sequence

import numpy as np

from compcov.analyses.common.tables import matrix
from compcov.analyses.common.wording import data_line, notes_as_text
from compcov.data.dataset import Column, Dataset
from compcov.menu.session import Session
from compcov.names import count
from compcov.render.document import Block, Document, Table, TableColumn, Text
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.study.preparation.landmarks import likely_dimensions

_FIRST_ROWS = 3
_MOST_COLUMNS = 60
_MOST_VARIANCES = 8
_LONGEST_CELL = 12


def show_data(session: Session) -> str:
    study = session.study
    if study.matrices is not None:
        session.show(Document("", _of_matrices(study.name, study.matrices)))
        return "read"
    table = study.rows_for("This")
    size = f"{count(len(table), 'row')}, {count(len(table.columns), 'column')}"
    session.show(Document("", [Text(f"Read {study.name}: {size}."), *notes_as_text(table.notes)]))
    if session.screen.interactive:
        show_first_rows(session, ())
        return "read" if table.landmarks or likely_dimensions(table) else "study"
    session.show(Document("", [_columns(table)]))
    return "read"


def _of_matrices(name: str, groups: Groups) -> list[Block]:
    variances = np.diagonal(groups.covariances, axis1=1, axis2=2)[:, :_MOST_VARIANCES]
    held = f"matrices, {'without' if groups.means is None else 'with'} means"
    return [
        Text(f"Read {name}: {held if groups.summary_sizes is None else 'n, mean and SD'}."),
        Text(data_line(groups)),
        *notes_as_text(groups.warnings),
        matrix("Variances", groups.names, groups.variables[:_MOST_VARIANCES], variances, preview=4),
    ]


def _columns(table: Dataset) -> Table:
    first, shown = np.arange(min(_FIRST_ROWS, len(table))), table.columns[:_MOST_COLUMNS]
    columns = [
        TableColumn("", np.arange(1, len(shown) + 1), "whole"),
        TableColumn("column", [column.name for column in shown], "text"),
        TableColumn("holds", [column.kind for column in shown], "text"),
        TableColumn("first rows", [", ".join(_cells(column, first)) for column in shown], "text"),
    ]
    return Table("Columns" if len(shown) == len(table.columns) else "The first columns", columns)


def _cells(column: Column, rows: Array) -> list[str]:
    texts = column.texts(rows)
    if column.kind == "number" and column.numbers is not None:
        numbers = column.numbers[rows].tolist()
        texts = [
            f"{value:.6g}" if value % 1 > 0 else text
            for value, text in zip(numbers, texts, strict=True)
        ]
    return [text[:_LONGEST_CELL] or "missing" for text in texts]


def show_first_rows(session: Session, new: Sequence[str]) -> None:
    """Show the first rows, in as many columns as fit a line, starting with the `new` ones."""
    table = session.study.rows_for("This")
    first = np.arange(min(_FIRST_ROWS, len(table)))
    columns = {table.unit: TableColumn(table.unit, table.lines[first], "whole")}
    room, chosen = session.screen.width - len(str(table.lines[first].max())) - 6, {}
    for name in dict.fromkeys([*new, *table.names]):
        texts = _cells(table.column(name), first)
        room -= max(map(len, [name, *texts])) + 2
        if room < 0:
            break
        chosen[name] = TableColumn(name, texts, "text")
    shown = [*columns.values(), *(chosen[name] for name in table.names if name in chosen)]
    some = (
        ""
        if len(chosen) == len(table.names)
        else f", in {len(chosen)} of {len(table.names)} columns"
    )
    session.show(Document("", [Table(f"The first of {count(len(table), 'row')}{some}", shown)]))
