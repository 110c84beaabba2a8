"""Putting measurements on another scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov.errors import CompcovError
from compcov.stats import validity
from compcov.stats.groups import Groups, Scale, grand_mean
from compcov.stats.linalg import Array, rescale


def standardized(groups: Groups) -> Groups:
    """Each measurement less its mean, over its standard deviation, among all the individuals.

    A measure has one mean and one deviation for all its occasions, so that its changes survive.
    Without means, the deviation is the pooled one.
    """
    measured = np.flatnonzero(np.isin(groups.variables, groups.measurements))
    spread = groups.pooled if groups.total is None else groups.total
    validity.varying(spread[np.ix_(measured, measured)], groups.measurements, None)
    means = np.zeros(groups.p) if groups.means is None else grand_mean(groups)
    centres, divisors = np.zeros(groups.p), np.ones(groups.p)
    for columns in measured.reshape(-1, len(groups.occasions.names) if groups.occasions else 1):
        centres[columns] = means[columns].mean()
        divisors[columns] = np.sqrt(np.diag(spread)[columns].mean())
    rows = groups.rows
    standards = {groups.variables[j]: (float(centres[j]), float(divisors[j])) for j in measured}
    return replace(
        groups,
        covariances=rescale(groups.covariances, divisors),
        means=None if groups.means is None else (groups.means - centres) / divisors,
        rows=None if rows is None else replace(rows, values=(rows.values - centres) / divisors),
        scale=replace(groups.scale, standards=standards),
    )


def on_scale(values: Array, variables: Sequence[str], scale: Scale) -> Array:
    """(n, p) values in the user's units, as the groups have theirs."""
    if scale.logarithms:
        if (values <= 0).any():
            row, j = np.argwhere(values <= 0)[0]
            raise CompcovError(
                f"New individual {row + 1} has {values[row, j]:g} in '{variables[j]}', which has "
                "no logarithm. Correct it, or leave that individual out."
            )
        values = np.log(values)
    centres, divisors = np.array([scale.standards.get(name, (0, 1)) for name in variables]).T
    return np.asarray((values - centres) / divisors)
