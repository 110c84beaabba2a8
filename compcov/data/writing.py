"""Rows and matrices as CSV that reads back to the same numbers."""

from collections.abc import Iterator

import numpy as np

from compcov import progress
from compcov.data.dataset import Dataset
from compcov.files import csv_lines
from compcov.names import matches
from compcov.stats.groups import Groups


def rows_csv(data: Dataset) -> Iterator[bytes]:
    yield csv_lines([data.names])
    for part in progress.batches("Writing", len(data), 10_000):
        at = np.arange(part.start, part.stop)
        columns = [
            column.texts(at)
            if column.kind != "number" or column.numbers is None or column.faults
            else ["" if x != x else x for x in column.numbers[at].tolist()]
            for column in data.columns
        ]
        yield csv_lines(zip(*columns, strict=True))


def matrices_csv(groups: Groups) -> Iterator[bytes]:
    """Format 1 of the matrix layout, described in docs/files.md."""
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
