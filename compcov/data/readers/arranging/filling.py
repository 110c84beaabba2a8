"""A label that stands on the first row of its group only."""

from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Column, Dataset, stacked
from compcov.errors import CompcovError
from compcov.names import choose
from compcov.notes import Note, Remedy

_LEADING_COLUMNS = 2  # further right, a column with a few words holds remarks


def labelled_once(column: Column) -> bool:
    """Whether each label heads a run of blanks, from the first row on."""
    codes, labels = column.categories()
    known = codes >= 0
    if not len(known) or not known[0] or known[-1] or (known[1:] & known[:-1]).any():
        return False
    return bool(1 < known.sum() == len(labels))


def _unfilled_note(name: str) -> Note:
    return Note(
        "reading",
        f"In '{name}' each label stands once, with blank cells under it.",
        Remedy("If it holds for those rows too, fill it down", ways.reading("fill-down", name)),
        column=name,
    )


def check_filled(column: Column) -> None:
    """Refuse a grouping column that needs filling down: each group would have one row."""
    if labelled_once(column):
        raise CompcovError(_unfilled_note(column.name))


def unfilled(table: Dataset) -> list[str]:
    """The columns that seem to need filling."""
    leading = [column for column in table.columns[:_LEADING_COLUMNS] if column.kind == "text"]
    return [column.name for column in leading if labelled_once(column)]


def with_unfilled_notes(table: Dataset) -> Dataset:
    return replace(table, notes=(*table.notes, *map(_unfilled_note, unfilled(table))))


class Filler:
    """Fills some columns of one source, batch by batch."""

    def __init__(self, asked: str) -> None:
        self.asked = asked
        self.last_row: Dataset | None = None

    def filled(self, table: Dataset) -> Dataset:
        if not len(table):
            return table
        for j in choose(self.asked, table.names, "column"):
            alone = replace(table, columns=(table.columns[j],))
            if self.last_row is not None:
                above = replace(self.last_row, columns=(self.last_row.columns[j],))
                alone = stacked([above, alone])
            column = alone.columns[0]
            known = column.categories()[0] >= 0
            known[-len(table) :] |= np.isin(table.lines, list(table.columns[j].said_missing))
            nearest = np.maximum.accumulate(np.where(known, np.arange(len(known)), -1))
            fact = f"Each blank cell of '{column.name}' takes the value above it."
            note = Note("reading", fact, severity="account", column=column.name)
            table = table.with_column(column.take(nearest[-len(table) :]))
            table = replace(table, notes=(*table.notes, note))
        self.last_row = table.take(np.array([len(table) - 1]))
        return table
