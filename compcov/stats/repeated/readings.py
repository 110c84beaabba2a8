"""The single readings behind a table of subjects by raters, where a rater may repeat."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from compcov.stats.groups import Groups
from compcov.stats.linalg import Array


@dataclass(frozen=True, eq=False)
class Repeats:
    """How the raters' own repeats of one measure vary.

    Attributes:
        squares, df: (raters,) sums of squares about each subject's mean, and degrees of freedom.
        shares: (raters,) the mean of 1 - 1/m over the subjects, for m readings: the share of a
            reading's variance that averaging takes away.
    """

    squares: Array
    df: Array
    shares: Array

    @property
    def error(self) -> float:
        """The standard deviation of one rater's readings of one subject. NaN if none repeats."""
        return sqrt(self.squares.sum() / self.df.sum()) if self.df.any() else nan

    @property
    def averaged_out(self) -> Array:
        """(raters,) the variance that a single reading has beyond the mean of the repeats."""
        return np.asarray(self.shares * self.squares / np.maximum(self.df, 1))


def repeats_of(groups: Groups, measure: str) -> Repeats:
    """Among the subjects whom every rater has read."""
    assert groups.occasions is not None
    k, table = len(groups.occasions.names), groups.source
    if table is None or measure not in table.measures:
        return Repeats(np.zeros(k), np.zeros(k), np.zeros(k))
    j = table.measures.index(measure)
    means = table.courses[:, j]
    complete = np.asarray(~np.isnan(means).any(axis=1))
    kept = complete[table.individual] & ~np.isnan(table.values[:, j])
    subject, rater = table.individual[kept], table.occasion[kept]
    counts = np.bincount(subject * k + rater, minlength=means.size).reshape(-1, k)[complete]
    squares = np.bincount(rater, (table.values[kept, j] - means[subject, rater]) ** 2, k)
    return Repeats(squares, (counts - 1).sum(axis=0), (1 - 1 / counts).mean(axis=0))


def first_readings(groups: Groups, measure: str) -> tuple[Array, bool]:
    """(subjects, raters) each rater's first reading of the subjects whom all have read.

    With it, whether there were later ones.
    """
    table = groups.observations
    assert table is not None
    k, values = len(table.occasions), table.values[:, table.measures.index(measure)]
    known = np.flatnonzero(~np.isnan(values))
    cells, first = np.unique((table.individual * k + table.occasion)[known], return_index=True)
    readings = np.full((len(table.individuals.codes), k), nan)
    readings.flat[cells] = values[known[first]]
    return readings[~np.isnan(readings).any(axis=1)], len(cells) < len(known)
