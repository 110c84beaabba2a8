"""Putting measurements on another scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.messages import groups as messages
from compcov.stats import validity
from compcov.stats.groups import Groups, Scale, grand_mean, variables_by_measure
from compcov.stats.linalg import Array, rescale
from compcov.stats.shape import digitising, procrustes


def standardized(groups: Groups) -> Groups:
    """Each measurement less its mean, over its standard deviation, among all the individuals.

    A measure has one mean and one deviation for all its occasions, so that its changes survive.
    Without means, the deviation is the pooled one.
    """
    measured = np.flatnonzero(np.isin(groups.variables, groups.measurements))
    means, variances = _overall(groups)
    validity.variances(variances[measured], groups.measurements, None)
    centres, divisors = np.zeros(groups.p), np.ones(groups.p)
    for columns in measured.reshape(-1, len(groups.occasions.names) if groups.occasions else 1):
        centres[columns] = means[columns].mean()
        divisors[columns] = np.sqrt(variances[columns].mean())
    standards = {groups.variables[j]: (float(centres[j]), float(divisors[j])) for j in measured}
    return _rescaled(groups, standards)


def unstandardized(groups: Groups) -> Groups:
    """Back in the user's units, unless they are principal components by now."""
    if not groups.scale.standards or groups.scale.reduction:
        return groups
    undoing = {
        name: (-centre / divisor, 1 / divisor)
        for name, (centre, divisor) in groups.scale.standards.items()
    }
    return replace(_rescaled(groups, undoing), scale=replace(groups.scale, standards={}))


def _rescaled(groups: Groups, standards: dict[str, tuple[float, float]]) -> Groups:
    centres, divisors = np.array([standards.get(name, (0, 1)) for name in groups.variables]).T
    rows, matrices, source = groups.rows, groups.covariances, groups.source
    if source:
        by_measure = [
            standards.get(names[0], (0, 1)) for names in variables_by_measure(groups).values()
        ]
        origins, units = np.array(by_measure).T
        source = replace(source, values=(source.values - origins) / units)
    return replace(
        groups,
        covariances=matrices if groups.no_matrices else rescale(matrices, divisors),
        means=None if groups.means is None else (groups.means - centres) / divisors,
        rows=None if rows is None else replace(rows, values=(rows.values - centres) / divisors),
        scale=replace(groups.scale, standards=standards),
        source=source,
    )


def _overall(groups: Groups) -> tuple[Array, Array]:
    """Each variable's mean and variance, among all the individuals."""
    if groups.no_matrices:
        assert groups.rows is not None
        values = np.ma.masked_invalid(groups.rows.values)
        return values.mean(axis=0).filled(0), values.var(axis=0, ddof=1).filled(0)
    spread = groups.pooled if groups.total is None else groups.total
    return np.zeros(groups.p) if groups.means is None else grand_mean(groups), np.diag(spread)


def on_scale(values: Array, variables: Sequence[str], scale: Scale) -> Array:
    """(n, p) values in the user's units, as the groups have theirs."""
    if scale.shapes:
        if np.isnan(values).any():
            row = int(np.isnan(values).any(axis=1).argmax())
            raise messages.new_specimen_lacks_landmark(row + 1)
        specimens = procrustes.preshapes(values.reshape(-1, *scale.shapes.mean.shape))
        if scale.shapes.reflect:
            specimens = digitising.facing(specimens, scale.shapes.mean)
        values = procrustes.in_tangent_space(specimens, scale.shapes.mean).reshape(values.shape)
    if scale.logarithms:
        if (values <= 0).any():
            row, j = np.argwhere(values <= 0)[0]
            raise messages.new_value_without_logarithm(row + 1, values[row, j], variables[j])
        values = np.log(values)
    if scale.without_size is not None:
        values = values @ scale.without_size
    centres, divisors = np.array([scale.standards.get(name, (0, 1)) for name in variables]).T
    return np.asarray((values - centres) / divisors)
