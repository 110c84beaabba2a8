"""The columns that describe the individuals without being measurements, such as sex and age."""

from dataclasses import replace

import numpy as np

from compcov.data.dataset import Dataset
from compcov.stats.linalg import Array
from compcov.study import guessing, headers
from compcov.study.grouping import column_warnings
from compcov.study.grouping.batch import Batch
from compcov.study.preparation.landmarks import SIZES, coordinates
from compcov.study.roles import Roles

_MOST_COLUMNS = 20
_MOST_LABELS = 12
# With more columns of numbers left out, they are measurements that were not chosen.
_MOST_NUMBERS = 2


def chosen(batch: Batch, roles: Roles) -> list[str]:
    if batch.shapes and batch.table.landmarks:
        others = replace(
            batch,
            shapes=None,
            measurements=(*batch.measurements, *coordinate_columns(batch.table), *SIZES),
        )
        return [*dict.fromkeys([*chosen(others, roles), SIZES[0]])]
    table, taken = batch.table, {*batch.measurements, *roles.structure, *roles.covariates}
    taken |= {*roles.scaled, *roles.set_aside}
    taken |= {column for columns in batch.row_covariates.values() for column in columns}
    taken |= set(roles.partition.columns if roles.partition else ())
    free = [
        column
        for column in table.columns
        if column.name not in taken
        and not guessing.holds_subjects(column)
        and not (guessing.holds_notes(column) or guessing.holds_form_status(column))
        and not column_warnings.about_units(replace(table, columns=(column,)))
    ]
    numeric = [column for column in free if column.kind == "number"]
    usual = [c.name for c in free if headers.names_age(c.name) or headers.names_sex(c.name)]
    numbers = []
    if len(numeric) <= _MOST_COLUMNS:
        counters = guessing.counters(replace(table, columns=tuple(numeric)))
        numbers = [column.name for column in numeric if column.name not in (*counters, *usual)]
    labels = [
        column.name
        for column in free
        if column.kind == "text" and 0 < (guessing.levels(column) or 0) <= _MOST_LABELS
    ]
    named = (*roles.computed[:2], *roles.random, *roles.covariates)
    names = [
        *(name for name in named if name in table.names),
        *usual,
        *labels,
        *(numbers if len(numbers) <= _MOST_NUMBERS else []),
    ]
    return list(dict.fromkeys(names))[:_MOST_COLUMNS]


def coordinate_columns(table: Dataset) -> list[str]:
    return [name for columns in coordinates(table).values() for name in columns.values()]


def values(table: Dataset, name: str, rows: Array) -> Array:
    """Numbers, or labels. A sex or a block is labels, however it is coded."""
    column = table.column(name)
    is_coded = headers.names_sex(name) or guessing.holds_labels(column)
    if column.kind == "number" and column.numbers is not None and not is_coded:
        return np.asarray(column.numbers[rows])
    if column.kind == "empty":
        return np.full(len(rows), np.nan)
    codes, labels = column.categories()
    return np.asarray(np.array([*labels, ""], dtype=object)[codes[rows]])
