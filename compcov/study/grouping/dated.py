"""Occasions that are given as dates, which may be each subject's own."""

from dataclasses import replace

import numpy as np

from compcov.data import dates
from compcov.data.dataset import Column, Dataset, text_column
from compcov.notes import Note
from compcov.stats.linalg import Array
from compcov.stats.moments import cross, members
from compcov.study.grouping.batch import Batch


def as_visits(batch: Batch, subject: str, occasion: str) -> Batch:
    """The batch with its occasions `numbered`, if they are dates."""
    table, column = batch.table, batch.table.column(occasion)
    if column.kind != "date":
        return batch
    factors = [codes + 1 for codes, _ in batch.factors.values()]
    subjects, _ = cross([table.column(subject).categories()[0], *factors])
    visits, note = numbered(table, column, subjects)
    return replace(batch, table=table.with_column(visits), notes=(*batch.notes, note))


def numbered(table: Dataset, column: Column, subjects: Array) -> tuple[Column, Note]:
    """Dates become visit 1, visit 2...: for all together, or within each subject if they differ."""
    ranks = [np.unique(days, return_inverse=True)[1] for days in dates.readings(table, column)]
    if not np.array_equal(ranks[0], ranks[-1]):
        raise dates.ambiguity(table, column)
    days, visits = ranks[0], np.zeros(len(table), dtype=int)
    for rows in members(subjects, int(subjects.max()) + 1):
        visits[rows] = np.unique(days[rows], return_inverse=True)[1]
    if days.max() == visits.max():
        visits, how = days, "in their order"
    else:
        how = "within each subject, so one with fewer visits is taken to lack the last"
    labels = [f"visit {number + 1}" for number in range(visits.max() + 1)]
    note = Note("roles", f"The dates of '{column.name}' are numbered {how}.", column=column.name)
    return replace(text_column(column.name, "text", labels, visits), places=column.places), note
