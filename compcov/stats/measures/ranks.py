"""Medians, and Kruskal and Wallis's test."""

from math import nan

import numpy as np

from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array
from compcov.stats.model.sample import Sample


def quartiles(sample: Sample) -> Array:
    """(k, 3), as R's `quantile` gives them. NaN for an empty group."""
    assert sample.values is not None
    parts = [sample.values[sample.codes == g, 0] for g in range(len(sample.names))]
    return np.array(
        [np.quantile(part, [0.25, 0.5, 0.75]) if len(part) else [nan] * 3 for part in parts]
    )


def midranks(values: Array) -> Array:
    """Ranks from 1, of which tied values share their mean."""
    _, tie, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[tie])


def kruskal_wallis(sample: Sample) -> float:
    """Its p-value, allowing for ties. With two groups it is Mann and Whitney's."""
    sample = sample.among(sample.sizes > 0)
    assert sample.values is not None and sample.codes is not None
    ranks = midranks(sample.values[:, 0]) - (len(sample.values) + 1) / 2
    if not ranks.any() or len(sample.names) < 2:
        return nan
    between = (np.bincount(sample.codes, ranks) ** 2 / sample.sizes).sum()
    return chi2_tail(between / ranks.var(ddof=1), len(sample.names) - 1)
