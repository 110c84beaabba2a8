"""Little's (1988) test that values are missing completely at random, within groups."""

from dataclasses import dataclass

import numpy as np

from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array
from compcov.stats.missing import em, patterns
from compcov.stats.missing.models import Models


@dataclass(frozen=True)
class Little:
    """Little's test that, within each group, every pattern of gaps has the same mean.

    Attributes
    ----------
    statistic : float
        Little's chi-square, summed over the groups.
    df : int
        Its degrees of freedom.
    p_value : float
        By chi-square.
    pooled : tuple of str
        The groups that have no matrix of their own, and use the common one.
    """

    statistic: float
    df: int
    p_value: float
    pooled: tuple[str, ...]


def little(models: Models, own: list[em.Fits | None]) -> Little | None:
    """Little's test, summed over the groups; None if no group has two patterns of gaps.

    `own` are the groups' own EM fits. A group that has none is given the common matrix.
    """
    statistic, df, borrowing = 0.0, 0, []
    for g, (rows, layout, fits) in enumerate(
        zip(models.group_rows, models.group_layouts, own, strict=True)
    ):
        firsts, which = patterns.distinct(layout.missing)
        seen = ~layout.missing[firsts]
        if not (free := int(seen.sum() - seen.any(axis=0).sum())):
            continue
        design = layout.design
        if fits is None:
            fits, design = models.pooled, models.own_means.design[rows]
            borrowing.append(models.groups.names[g])
        residuals = models.values[rows] - design @ fits.coefficients
        statistic += _distances(layout, residuals, fits.matrices, which)
        df += free
    return Little(statistic, df, chi2_tail(statistic, df), tuple(borrowing)) if df else None


def _distances(layout: em.Layout, residuals: Array, matrix: Array, which: Array) -> float:
    """One group's statistic: the sum over patterns of n times the squared distance of their mean.

    A row filled with conditional means has the Mahalanobis distance of its observed part.
    """
    precision = np.linalg.inv(matrix)
    filled = em.expect(layout, residuals, precision).residuals[0]
    counts = np.bincount(which)
    sums = np.zeros((len(counts), filled.shape[1]))
    np.add.at(sums, which, filled)
    return float((sums @ precision[0] * sums).sum(axis=1) @ (1 / counts))
