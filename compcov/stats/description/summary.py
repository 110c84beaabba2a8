"""Each group's summary and matrices."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, to_correlation
from compcov.stats.moments import members
from compcov.stats.result import Result


@dataclass(frozen=True, eq=False)
class GroupSummary:
    """Means need MEAN rows or individuals; minima, medians and maxima need individuals."""

    name: str
    n: int
    means: Array | None
    standard_deviations: Array
    minima: Array | None
    medians: Array | None
    maxima: Array | None
    covariance: Array
    correlation: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary(Result):
    groups: tuple[GroupSummary, ...]
    pooled: Array | None
    total: Array | None


def describe(groups: Groups, *, alpha: float = 0.05) -> Summary:
    """Sizes, means, spreads and matrices, by group, pooled and in total."""
    rows, summaries = groups.rows, []
    places = None if rows is None else members(rows.codes, groups.k)
    for g, name in enumerate(groups.names):
        low = middle = high = None
        if rows is not None and places is not None:
            low, middle, high = np.quantile(rows.values[places[g]], [0, 0.5, 1], axis=0)
        matrix = groups.covariances[g] * (1 if groups.df[g] else np.nan)
        summaries.append(
            GroupSummary(
                name=name,
                n=int(groups.sizes[g]),
                means=None if groups.means is None else groups.means[g],
                standard_deviations=np.sqrt(np.diag(matrix)),
                minima=low,
                medians=middle,
                maxima=high,
                covariance=matrix,
                correlation=to_correlation(matrix),
            )
        )
    spread = bool(groups.df.any())
    return Summary(
        data=groups,
        alpha=alpha,
        groups=tuple(summaries),
        pooled=groups.pooled if spread else None,
        total=groups.total if spread else None,
    )
