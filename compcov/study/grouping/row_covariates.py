"""Covariates that vary within a subject, such as the tooth, the side or the period."""

from collections.abc import Sequence

import numpy as np

from compcov import limits, ways
from compcov.data.dataset import Column, Dataset
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.study import guessing
from compcov.study.preparation import merging

_BY_DESIGN = 0.2  # of the subjects with several rows: a covariate that varies in fewer has a slip


def as_numbers(
    table: Dataset, covariates: Sequence[str], subjects: Array, names: Array
) -> tuple[Dataset, dict[str, tuple[str, ...]], list[Note]]:
    """The table with such labels as columns of 0 and 1, so that they can be averaged.

    Also the columns that hold each covariate that varies, and notes. `subjects` is each row's place
    among `names`.
    """
    held, notes = {}, []
    for name in covariates:
        column = table.column(name)
        codes = merging.cell_codes(column)
        varying = np.unique(subjects[merging.disagreeing(codes, subjects, len(names))])
        if not len(varying):
            continue
        if len(varying) < _BY_DESIGN * (np.bincount(subjects) > 1).sum():
            raise _slip(table, name, np.flatnonzero(subjects == varying[0]), names[varying[0]])
        columns = _indicators(column) if guessing.holds_labels(column) else [column]
        for indicator in columns:
            table = table.with_column(indicator)
        held[name] = tuple(indicator.name for indicator in columns)
        fact = (
            f"'{name}' varies within subjects. A mixed model takes each row's own; other analyses "
            "take each subject's mean."
        )
        notes.append(Note("roles", fact, severity="account", column=name))
    return table, held, notes


def _indicators(column: Column) -> list[Column]:
    codes, labels = column.categories()
    limits.COVARIATE_LABELS.check(len(labels), f"Column '{column.name}'")
    return [
        Column(f"{column.name} = {label}", "number", np.where(codes < 0, np.nan, codes == code))
        for code, label in enumerate(labels)
        if code
    ]


def _slip(table: Dataset, covariate: str, rows: Array, subject: str) -> CompcovError:
    values = dict.fromkeys(filter(None, table.column(covariate).texts(rows)))
    return CompcovError(
        f"{table.whereabouts(rows, covariate)}: subject {subject} has {listing(values, 4)} in "
        f"'{covariate}', but that covariate has one value for nearly every subject. Correct it, or "
        "use a column that holds its first value.",
        Remedy("Or leave it out of the covariates", ways.step("covariates")),
    )
