"""Occasions that are given as dates, which may be each subject's own."""

import re
from dataclasses import replace

import numpy as np

from compcov.data import cells
from compcov.data.dataset import Column, text_column
from compcov.errors import CompcovError
from compcov.notes import Note
from compcov.stats.linalg import Array
from compcov.stats.moments import cross, members
from compcov.study.grouping.batch import Batch

_MONTHS = 12


def as_visits(batch: Batch, subject: str, occasion: str) -> Batch:
    """Dates become visit 1, visit 2...: for all together, or within each subject if they differ."""
    table, column = batch.table, batch.table.column(occasion)
    if column.kind != "date":
        return batch
    days = _ranks(column)[column.categories()[0]]
    factors = [codes + 1 for codes, _ in batch.factors.values()]
    subjects, first = cross([table.column(subject).categories()[0], *factors])
    visits = np.zeros(len(table), dtype=int)
    for rows in members(subjects, len(first)):
        visits[rows] = np.unique(days[rows], return_inverse=True)[1]
    if days.max() == visits.max():
        visits, how = days, "in their order"
    else:
        how = "within each subject, so one with fewer visits is taken to lack the last"
    labels = [f"visit {number + 1}" for number in range(visits.max() + 1)]
    numbered = replace(text_column(occasion, "text", labels, visits), places=column.places)
    note = Note("roles", f"The dates of '{occasion}' are numbered {how}.", column=occasion)
    return replace(batch, table=table.with_column(numbered), notes=(*batch.notes, note))


def _ranks(column: Column) -> Array:
    """For each label, the place of its day among the others."""
    if odd := [label for label in column.labels if not cells.is_date(label)]:
        raise CompcovError(f"'{odd[0][:40]}' in '{column.name}' is no date. Correct it.")
    parts = np.array([re.findall(r"[0-9]+", label)[:3] for label in column.labels], dtype=int)
    year_first = np.array([bool(re.match(r"[0-9]{4}", label)) for label in column.labels])
    orders = []
    for year_month_day in ([2, 1, 0], [2, 0, 1]):  # the day first, or the month
        dates = np.where(year_first[:, None], parts, parts[:, year_month_day])
        if dates[:, 1].max() <= _MONTHS:
            orders.append(np.unique(dates @ [10_000, 100, 1], return_inverse=True)[1])
    if not orders or not np.array_equal(orders[0], orders[-1]):
        raise CompcovError(
            f"In '{column.name}', days cannot be told from months, and the order of the visits "
            "depends on it. Write the dates as 2024-03-01, or number the visits."
        )
    return np.asarray(orders[0])
