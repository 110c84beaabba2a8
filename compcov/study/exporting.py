"""The prepared table, as the user would have had to make it by hand."""

from dataclasses import replace

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.notes import Note
from compcov.stats.groups import Groups
from compcov.study import accounts
from compcov.study.study import Study

_WITHOUT_SIZE = ("log-shape", "burnaby", "allometry")


def prepared_table(study: Study) -> Dataset:
    """Every column, on the rows that are kept, with or without gaps.

    Once variables are chosen, they are transformed, and each subject has one row.
    """
    table = study.rows_for("The prepared table")
    if not study.roles.variables:
        return table
    batch = study.batch(table)
    table, kept = batch.table, batch.wanted.copy()
    if study.only is not None:
        groups = study.groups
        inside = np.zeros(len(table), dtype=bool)
        for g in range(groups.k):
            levels = [
                codes == labels.index(groups.factors[name][g])
                for name, (codes, labels) in batch.factors.items()
            ]
            inside |= np.logical_and.reduce(levels)
        kept &= inside
    if study.transformation == "standardize":
        for name, (centre, divisor) in study.groups.scale.standards.items():
            numbers = (table.values(name, kept) - centre) / divisor
            table = table.with_column(replace(table.column(name), numbers=numbers))
    if study.components is not None or batch.shapes or study.transformation in _WITHOUT_SIZE:
        groups = study.groups
        reduction = groups.scale.reduction
        if study.transformation in _WITHOUT_SIZE and reduction and reduction.source:
            table = _with_scores(table, reduction.source, " shape")
        table = _with_scores(table, groups, " score")
    return table.take(np.flatnonzero(kept))


def _with_scores(table: Dataset, groups: Groups, ending: str) -> Dataset:
    """An incomplete row has none. A name that is taken gets the `ending`."""
    assert groups.rows is not None
    order = np.argsort(table.positions)
    places = order[np.searchsorted(table.positions, groups.rows.positions, sorter=order)]
    columns = []
    for j, name in enumerate(groups.measurements):
        scores = np.full(len(table), np.nan)
        scores[places] = groups.rows.values[:, j]
        while name in table.names:
            name += ending
        columns.append(Column(name, "number", scores))
    return replace(table, columns=(*table.columns, *columns))


def notes_on(study: Study) -> list[Note]:
    """The notes on what was done to make the prepared table."""
    table = study.rows_for("The prepared table")
    notes = study.table_notes
    if study.roles.variables:
        notes += [*study.batch(table).notes, *accounts.of_transformation(study.transformation)]
    return notes
