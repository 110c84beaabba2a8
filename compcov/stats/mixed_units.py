"""Variables on very different scales, which mislead any method that depends on units."""

import numpy as np

from compcov.messages import mixed_units as messages
from compcov.notes import Note
from compcov.stats.groups import Groups, residuals
from compcov.stats.linalg import Array, diagonal

_FAR_APART = 20  # a ratio of standard deviations: the smaller variable then has 1/400 of the weight
_DOMINANT = 0.5  # of the total variance, on the largest tenth of the variables


def _pooled_sds(groups: Groups) -> Array:
    """Each measurement's standard deviation within the groups, from the matrices or the rows."""
    measured = np.isin(groups.variables, groups.measurements)
    if not groups.no_matrices:
        return np.asarray(np.sqrt(np.diag(groups.pooled))[measured])
    if groups.summary_sizes is not None:
        weights = np.maximum(groups.summary_sizes - 1, 0)
        squares = np.nansum(diagonal(groups.covariances) * weights, axis=0)
        return np.asarray(np.sqrt(squares / np.maximum(weights.sum(axis=0), 1)))
    centred = residuals(groups)[:, measured]
    df = np.maximum(np.isfinite(centred).sum(axis=0) - groups.k, 1)
    return np.asarray(np.sqrt(np.nansum(centred**2, axis=0) / df))


def cautions(groups: Groups, consequence: str = messages.TEST_SEES_LITTLE_ELSE) -> list[Note]:
    """A caution if a few variables dominate the total variance, which ends with `consequence`.

    Principal components get none, since they differ in variance by design.
    """
    sds = _pooled_sds(groups)
    varying = np.flatnonzero(sds > 0)
    if groups.scale.reduction or len(varying) < 2:
        return []
    order = varying[np.argsort(sds[varying])]
    tenth = len(order) // 10
    small, large = order[tenth], order[-1]
    variances = sds[order] ** 2
    if sds[large] < _FAR_APART * sds[small]:
        return []
    if variances[-1 - tenth :].sum() < _DOMINANT * variances.sum():
        return []
    names = groups.measurements
    ratio = sds[large] / sds[small]
    return [messages.different_units(names[large], names[small], ratio, consequence)]
