"""The columns of numbers that go into Groups: measurements, and covariates."""

from collections.abc import Sequence

import numpy as np

from compcov import limits
from compcov.data.dataset import Dataset
from compcov.stats.linalg import Array


def in_order(
    chosen: Sequence[str], measurements: Sequence[str], covariates: Sequence[str]
) -> list[str]:
    """A covariate that was among the chosen variables keeps its place; others come last."""
    used = {*measurements, *covariates}
    if [name for name in chosen if name in measurements] != list(measurements):  # rearranged
        return [*measurements, *covariates]
    return [name for name in dict.fromkeys([*chosen, *covariates]) if name in used]


class Indicators:
    """Covariates that are labels, as one column of 0 and 1 for each label but the first.

    A label may first appear in any batch, and its column then comes after all the others.
    """

    def __init__(self, covariates: Sequence[str]) -> None:
        self.covariates = covariates
        self.references: dict[str, str] = {}
        self.columns: list[tuple[str, str]] = []

    @property
    def names(self) -> list[str]:
        return [f"{covariate} = {label}" for covariate, label in self.columns]

    def names_by_covariate(self) -> dict[str, tuple[str, ...]]:
        pairs = list(zip(self.columns, self.names, strict=True))
        return {
            covariate: tuple(name for (holder, _), name in pairs if holder == covariate)
            for covariate in self.covariates
        }

    def labels(self, covariate: str) -> list[str]:
        later = [label for holder, label in self.columns if holder == covariate]
        return [self.references[covariate], *later]

    def values(self, table: Dataset, rows: Array) -> list[Array]:
        """The columns so far, on some rows that have every label."""
        columns_by_key = {}
        for covariate in self.covariates:
            codes, labels = table.column(covariate).take(rows).categories()
            limits.COVARIATE_LABELS.check(len(labels), f"Column '{covariate}'")
            reference = self.references.setdefault(covariate, labels[0])
            for code, label in enumerate(labels):
                if label != reference:
                    columns_by_key[covariate, label] = codes == code
        self.columns += [key for key in columns_by_key if key not in self.columns]
        absent = np.zeros(len(rows))
        return [columns_by_key.get(key, absent) for key in self.columns]
