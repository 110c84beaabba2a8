"""Confidence bounds: the largest difference of means that the data leave possible."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compcov.stats.linalg import Array
from compcov.stats.means.unequal.crossed import Sides
from compcov.stats.model.contrasts import Estimate


@dataclass(frozen=True)
class ConfidenceBound:
    """Of some simultaneous confidence intervals, the bound that is most SDs from zero.

    Attributes
    ----------
    variable : str
        The one that it belongs to.
    levels : tuple of (str, str)
        The two that are compared, for each factor of the effect. With several factors, it is a
        difference of differences.
    difference : float
        First less second, in the variable's units.
    standard_deviations : float
        Its size, in pooled standard deviations within the groups.
    """

    variable: str
    levels: Sides
    difference: float
    standard_deviations: float


def farthest_bound(
    sides: Sequence[Sides],
    variables: Sequence[str],
    estimates: Sequence[Estimate[Array]],
    scales: Array,
) -> ConfidenceBound:
    """From each difference's (p,) estimates, and the variables' (p,) standard deviations."""
    lower, upper = np.array([(one.lower, one.upper) for one in estimates]).swapaxes(0, 1)
    bounds = np.asarray(np.where(np.abs(upper) >= np.abs(lower), upper, lower))
    sizes = np.abs(bounds) / scales
    i, j = divmod(int(sizes.argmax()), len(variables))
    return ConfidenceBound(variables[j], sides[i], float(bounds[i, j]), float(sizes[i, j]))
