"""Ways to cut the individuals into groups."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from compcov import limits
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.stats.linalg import Array
from compcov.study.steps import PartitionKind

Factor = tuple[Array, list[str]]  # codes, -1 where missing, and their labels


@dataclass(frozen=True)
class Partition:
    """How rows form groups: crossed labels of `columns`, "cuts" or "quantiles", or "runs".

    `numbers` are the cut points, the number of quantile classes, or the lengths of the runs.
    With no columns, everyone is in one group.
    """

    kind: PartitionKind = "columns"
    columns: tuple[str, ...] = ()
    numbers: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.kind in ("cuts", "quantiles") and len(self.columns) != 1:
            raise CompcovError("Classes are made from one column. Name it.")

    @property
    def taken(self) -> tuple[str, ...]:
        """The columns that cannot also be variables."""
        return self.columns if self.kind == "columns" else ()

    def factors(self, table: Dataset) -> dict[str, Factor]:
        if self.kind == "runs":
            return {"group": self._runs(len(table))}
        if self.kind != "columns":
            return {f"{self.columns[0]} class": self._classes(table)}
        codes_and_labels = {}
        for name in self.columns:
            codes, labels = table.column(name).categories()
            codes_and_labels[name] = codes, list(labels)
        return codes_and_labels or {"group": (np.zeros(len(table), dtype=np.int64), ["all"])}

    def _runs(self, n: int) -> Factor:
        lengths = [int(length) for length in self.numbers]
        if not lengths or min(lengths) < 1 or lengths != list(self.numbers) or sum(lengths) > n:
            raise CompcovError(f"Give whole numbers of rows from 1 that add up to {n} at most.")
        if sum(lengths) < n:
            lengths.append(n - sum(lengths))
        ends = np.cumsum([0, *lengths])
        labels = [f"rows {a + 1}-{b}" for a, b in pairwise(ends)]
        return np.repeat(np.arange(len(lengths)), lengths), labels

    def _classes(self, table: Dataset) -> Factor:
        name = self.columns[0]
        values = table.values(name)
        known = values[~np.isnan(values)]
        if not len(known) or not self.numbers:
            raise CompcovError(f"'{name}' cannot be cut: it has no values, or no cut was given.")
        cuts = np.unique(self.numbers)
        if self.kind == "quantiles":
            if self.numbers[0] < 2 or self.numbers[0] % 1:
                raise CompcovError("The number of classes must be a whole number from 2.")
            limits.GROUPS.check(int(self.numbers[0]))
            cuts = np.unique(np.quantile(known, np.arange(1, self.numbers[0]) / self.numbers[0]))
            cuts = cuts[cuts < known.max()]
        if not len(cuts) or cuts[0] < known.min() or cuts[-1] >= known.max():
            raise CompcovError(
                f"'{name}' runs from {known.min():g} to {known.max():g}, so a class would be "
                "empty. Cut inside that range."
            )
        shown = [f"{cut:.10g}" for cut in cuts]
        middle = [f"{a}<{name}<={b}" for a, b in pairwise(shown)]
        labels = [f"{name}<={shown[0]}", *middle, f"{name}>{shown[-1]}"]
        return np.where(np.isnan(values), -1, np.searchsorted(cuts, values)), labels
