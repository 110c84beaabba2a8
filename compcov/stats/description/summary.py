"""Each group's summary and matrices."""

from dataclasses import dataclass

import numpy as np

from compcov.stats import covariates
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
    cautions = covariates.ignored(groups, "This summary")
    groups = covariates.measured(groups)
    rows = groups.rows
    positions = [] if rows is None else members(rows.codes, groups.k)
    summaries = []
    for g, name in enumerate(groups.names):
        minima = medians = maxima = None
        if rows is not None:
            minima, medians, maxima = np.quantile(rows.values[positions[g]], [0, 0.5, 1], axis=0)
        if groups.df[g] > 0:
            matrix = groups.covariances[g].copy()
        else:  # one row has no spread
            matrix = np.full((groups.p, groups.p), np.nan)
        summaries.append(
            GroupSummary(
                name=name,
                n=int(groups.sizes[g]),
                means=None if groups.means is None else groups.means[g],
                standard_deviations=np.sqrt(np.diag(matrix)),
                minima=minima,
                medians=medians,
                maxima=maxima,
                covariance=matrix,
                correlation=to_correlation(matrix),
            )
        )
    has_spread = bool(groups.df.any())
    return Summary(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        groups=tuple(summaries),
        pooled=groups.pooled if has_spread else None,
        total=groups.total if has_spread else None,
    )
