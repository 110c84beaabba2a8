"""Variables on very different scales, which mislead any method that depends on units."""

import numpy as np

from compcov import ways
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups, residuals
from compcov.stats.linalg import Array

_FAR_APART = 20  # a ratio of standard deviations: the smaller variable then has 1/400 of the weight
_DOMINANT = 0.5  # of the total variance, on the largest tenth of the variables


def deviations(groups: Groups) -> Array:
    """Of each measurement within the groups, with or without matrices."""
    measured = np.isin(groups.variables, groups.measurements)
    if not groups.no_matrices:
        return np.asarray(np.sqrt(np.diag(groups.pooled))[measured])
    centred = residuals(groups)[:, measured]
    df = np.maximum(np.isfinite(centred).sum(axis=0) - groups.k, 1)
    return np.asarray(np.sqrt(np.nansum(centred**2, axis=0) / df))


def cautions(groups: Groups, consequence: str = "This test then sees little else") -> list[Note]:
    """Principal components are exempt: they differ in size by design."""
    spreads = deviations(groups)
    varying = np.flatnonzero(spreads > 0)
    if groups.scale.reduction or len(varying) < 2:
        return []
    order = varying[np.argsort(spreads[varying])]
    tenth = len(order) // 10
    small, large = order[tenth], order[-1]
    variances = spreads[order] ** 2
    if spreads[large] < _FAR_APART * spreads[small]:
        return []
    if variances[-1 - tenth :].sum() < _DOMINANT * variances.sum():
        return []
    names = groups.measurements
    fact = (
        f"The variables are in very different units: {names[large]} spreads "
        f"{spreads[large] / spreads[small]:,.0f} times as widely as {names[small]}. {consequence}."
    )
    remedy = Remedy("Put them on one scale", ways.step("transform", "standardize"))
    return [Note("units", fact, remedy, column=names[large])]
