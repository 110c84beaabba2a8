"""Columns of numbers that come from the design of a study, and measure nothing."""

from collections.abc import Sequence

import numpy as np

from compcov.data.dataset import Column, Dataset
from compcov.stats.linalg import Array

_FEWEST_ROWS = 8  # in fewer, a count could fall into either pattern by chance
_SHORTEST_RUN = 3  # rows in a plot or a group, on average
_FIRST_ROWS = 50  # enough to dismiss most measurements

_FEWEST_REPEATED = 3  # cells
_IN_SEQUENCE = 0.8  # of the rows


def counters_and_codes(table: Dataset, groupings: Sequence[Column]) -> dict[str, str]:
    """For each column of numbers that only counts rows or codes a grouping, which it does."""
    reasons = {}
    for column in table.columns if len(table) >= _FEWEST_ROWS else ():
        numbers = column.numbers
        if column.kind != "number" or numbers is None or (numbers[:_FIRST_ROWS] % 1 > 0).any():
            continue
        if counts_again(numbers):
            reasons[column.name] = "a counter"
        for grouping in groupings:
            if grouping is not column and _repeats(numbers, grouping):
                reasons[column.name] = f"codes for {grouping.name}"
    return reasons


def counts_again(numbers: Array) -> bool:
    """Whether the numbers count up and start again, as in 1, 2, 3, 1, 2, 3, 4, 1..."""
    if numbers[0] not in (0, 1):
        return False
    starts = numbers == numbers[0]
    goes_on = np.diff(numbers) == 1
    return bool((goes_on | starts[1:]).all() and 1 < starts.sum() <= len(numbers) / _SHORTEST_RUN)


def _repeats(numbers: Array, grouping: Column) -> bool:
    """One number for each label, and one label for each number."""
    codes, labels = grouping.categories()
    known = (codes >= 0) & ~np.isnan(numbers)
    if not 1 < len(labels) <= known.sum() / _SHORTEST_RUN:
        return False
    of_label = np.full(len(labels), np.nan)
    of_label[codes[known]] = numbers[known]
    constant = (of_label[codes[known]] == numbers[known]).all()
    return bool(constant and len(np.unique(numbers[known])) == len(labels))


def numbers_repeats(column: Column, cells: Array) -> bool:
    """Whether a column counts 1, 2, 3... within `cells`, though a row here and there is lost."""
    numbers, sizes = column.numbers, np.bincount(cells)
    if numbers is None or (sizes > 1).sum() < _FEWEST_REPEATED:
        return False
    if not np.isin(numbers, np.arange(1, sizes.max() + 1)).all():
        return False
    distinct = len(np.unique(cells * (sizes.max() + 1) + numbers)) == len(numbers)
    return distinct and bool((numbers <= sizes[cells]).mean() >= _IN_SEQUENCE)
