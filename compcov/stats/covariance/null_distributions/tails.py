"""What heavy tails do to the tests and intervals that assume normality."""

from math import sqrt

import numpy as np

from compcov.messages import covariance as messages
from compcov.notes import Note
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import whitener

_CLEAR = 2  # standard errors, by which the kurtosis must exceed that of normal data
_HARMFUL_SHIFT = 0.25  # standard deviations of chi-square: a 5% test then rejects about 8%
_SAFETY = 3  # the worst levels of the calibration study, over the nominal one
_ENOUGH_ROWS = 5000  # of a group, to judge its tails


def cautions(groups: Groups, df: int) -> list[Note]:
    """A caution if Mardia's kurtosis shows that a chi-square test on `df` will mislead."""
    if groups.rows is None or groups.standardized:
        return []
    p = groups.p
    weights = 1 - groups.df / groups.df.sum()  # each group's part in the statistic
    excess = np.empty(groups.k)
    for g, rows in enumerate(centred_by_group(groups)):
        n = len(rows)
        white = rows[:: 1 + n // _ENOUGH_ROWS] @ whitener(groups.covariances[g])
        kurtosis = np.mean((white**2).sum(axis=1) ** 2) * (n / groups.df[g]) ** 2
        excess[g] = kurtosis / (p * (p + 2)) * (n + 1) / (n - 1) - 1
    errors = np.sqrt(8 / (p * (p + 2) * np.minimum(groups.sizes, _ENOUGH_ROWS / 2)))
    inflation = weights @ excess
    if inflation <= _CLEAR * np.linalg.norm(weights * errors):
        return []
    if inflation / weights.sum() * df <= _HARMFUL_SHIFT * sqrt(2 * df):
        return []
    return [messages.HEAVY_TAILS]


def is_close_call(p_value: float | None, alpha: float) -> bool:
    """Whether a p-value is significant, but by less than a liberal test may err."""
    return p_value is not None and alpha / _SAFETY < p_value <= alpha


def close_call(
    p_value: float | None,
    alpha: float,
    test: str = messages.TEST_OF_MATRICES,
    where: str = messages.TAILS_DIFFER,
) -> list[Note]:
    """A caution on a narrowly significant p-value, from a `test` that is liberal `where` it says.

    The defaults suit a test that permutes rows among groups, and so takes their tails as alike.
    """
    return [messages.close_call(test, where)] if is_close_call(p_value, alpha) else []
