"""The rows that lack some measurement, kept for the analyses that use every value."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np

from compcov.data.dataset import Dataset
from compcov.stats.rows import Rows
from compcov.study.grouping.variables import Indicators

Key = tuple[str, ...]  # a group's level of each factor


class Incomplete:
    """Each has a group, its covariates and at least one measurement."""

    def __init__(self) -> None:
        self.exist = False  # even if there was no room to keep them
        self.parts: list[tuple[Rows, Dataset]] = []
        self.codes: dict[Key, int] = {}

    def add(self, rows: Rows, keys: Sequence[Key], table: Dataset) -> None:
        """`rows` have only the columns of numbers so far. `table` holds those same rows."""
        codes = np.array([self.codes.setdefault(key, len(self.codes)) for key in keys])
        self.parts.append((replace(rows, codes=codes), table))

    def rows(
        self, indicators: Indicators, codes: Mapping[Key, int]
    ) -> tuple[list[Rows], Indicators]:
        """With the groups' `codes`, and columns for the labels: some may be theirs alone."""
        indicators = deepcopy(indicators)
        recoded = np.array([codes[key] for key in self.codes])
        finished = []
        for rows, table in self.parts:
            labels = indicators.values(table, np.arange(len(table)))
            values = np.column_stack([rows.values, *labels])
            finished.append(replace(rows, values=values, codes=recoded[rows.codes]))
        return finished, indicators
