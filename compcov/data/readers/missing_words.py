"""Cells that say NA, where that is not the same as saying nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Column
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array

_WORD = "NA"  # North America, Namibia, noradrenaline
_FEWEST_ROWS = 3  # fewer are no group


def marked(column: Column, written: Sequence[Cell], lines: Array) -> Column:
    """The column, with the lines of its cells that are missing without being blank."""
    missing = np.flatnonzero(column.categories()[0] < 0).tolist()
    said = frozenset(int(lines[row]) for row in missing if cells.label(written[row]))
    return replace(column, said_missing=said)


def possible_label_notes(column: Column, written: Sequence[Cell]) -> list[Note]:
    """NA may be a label if the others are as short, or if its rows stand together as a group's."""
    if column.kind != "text" or column.codes is None:
        return []
    rows = [row for row in np.flatnonzero(column.codes < 0).tolist() if written[row] == _WORD]
    if len(rows) < _FEWEST_ROWS:
        return []
    alike = any(len(label) == len(_WORD) and label.isupper() for label in column.labels)
    if not alike and rows[-1] - rows[0] >= len(rows):
        return []
    remedy = Remedy("If it is a label, say so", ways.reading("not-missing", _WORD))
    fact = f"In '{column.name}', {_WORD} is read as missing."
    return [Note("reading", fact, remedy, column=column.name)]
