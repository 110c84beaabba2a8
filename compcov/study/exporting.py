"""The prepared table, as the user would have had to make it by hand."""

from dataclasses import replace

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.names import unused
from compcov.notes import Note
from compcov.stats.groups import Groups
from compcov.study import accounts, guessing
from compcov.study.study import Study

_WITHOUT_SIZE = ("log-shape", "burnaby", "allometry")


def prepared_table(study: Study, *, long: bool = False) -> Dataset:
    """The table of `_by_individual`; or, if `long`, with a row for each occasion of each.

    It is always long where the occasions are those of the file's sheets or header.
    """
    table, axes = _by_individual(study), study.rows_for("The prepared table").axes
    if not study.roles.variables or not (long or axes.occasion or axes.occasions):
        return table
    batch = study.batch(study.rows_for("The prepared table"))
    if batch.occasions is None:
        return table
    occasions, t = batch.occasions, len(batch.occasions.names)
    shared = [column for column in table.columns if column.name not in batch.measurements]
    if not study.roles.subject and guessing.identifier(table, batch.measurements) is None:
        shared.insert(0, Column(unused("subject", table.names), "number", table.positions + 1.0))
    rows = np.repeat(np.arange(len(table)), t)
    visit = np.tile(np.arange(t), len(table))
    name = occasions.column or unused("occasion", table.names)
    values = np.array([table.column(name).numbers for name in batch.measurements])
    by_measure = values.reshape(-1, t, len(table)).swapaxes(1, 2).reshape(-1, len(rows))
    columns = (
        *(column.take(rows) for column in shared),
        Column(name, "text", codes=visit, labels=occasions.names),
        *(
            Column(measure, "number", x)
            for measure, x in zip(occasions.measures, by_measure, strict=True)
        ),
    )
    attended = np.flatnonzero(~np.isnan(by_measure).all(axis=0))
    return replace(table.take(rows), columns=columns).take(attended)


def _by_individual(study: Study) -> Dataset:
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
