"""Making one row of several: what a pivot and the averaging of subjects share."""

from dataclasses import replace

import numpy as np

from compcov.data.dataset import Column, Dataset, Places
from compcov.stats.linalg import Array


def cell_codes(column: Column) -> Array:
    """(n,) equal for equal cells, and -1 for missing ones; quicker than `categories`."""
    if column.codes is not None or column.faults:
        return column.categories()[0]
    assert column.numbers is not None
    codes = np.unique(column.numbers, return_inverse=True)[1]
    return np.where(np.isnan(column.numbers), -1, codes)


def first_rows(targets: Array, size: int, among: Array) -> Array:
    """(size,) the first row, of those `among` them, that goes into each target; or -1."""
    first = np.full(size, -1)
    rows = np.flatnonzero(among)[::-1]
    first[targets[rows]] = rows
    return first


def disagreeing(codes: Array, targets: Array, size: int) -> Array:
    """(n,) whether a cell differs from the first one known among the rows of its target."""
    known = codes >= 0
    return np.asarray(known & (codes != codes[first_rows(targets, size, known)][targets]))


def merged(table: Dataset, targets: Array, size: int, without: set[str]) -> Dataset:
    """One row for each target, with the columns on which its rows agree. `targets` is (n,)."""
    leaders = first_rows(targets, size, np.ones(len(table), dtype=bool))
    columns = []
    for column in table.columns:
        if column.name in without:
            continue
        codes = cell_codes(column)
        if not disagreeing(codes, targets, size).any():
            known = first_rows(targets, size, codes >= 0)
            located = replace(column, places=column.places or Places(table.lines))
            columns.append(located.take(known))
    origin = table.origin if any(column.name == table.origin for column in columns) else None
    return replace(replace(table, columns=()).take(leaders), columns=tuple(columns), origin=origin)


def averaged(
    table: Dataset, column: Column, name: str, targets: Array, size: int, among: Array
) -> Column:
    """The mean of each target's known cells, `among` some rows. A fault stays one."""
    assert column.numbers is not None
    known = among & ~np.isnan(column.numbers)
    first = first_rows(targets, size, known)
    # Measured from the first cell, equal cells have exactly their own value as their mean.
    origins = np.append(column.numbers, np.nan)[first]
    gaps = np.bincount(targets[known], (column.numbers - origins[targets])[known], size)
    means = origins + gaps / np.maximum(np.bincount(targets[known], minlength=size), 1)
    faults = {}
    for row, text in column.faults.items():
        if among[row]:
            faults[int(targets[row])], first[targets[row]] = text, row
    means[list(faults)] = np.nan
    places = column.places or Places(table.lines)
    places = replace(places, lines=np.append(places.lines, 0)[first])
    return Column(name, "number", means, faults=faults, places=places, unit=column.unit)
