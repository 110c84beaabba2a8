"""What a test of means that found nothing could have missed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compcov.stats.linalg import Array
from compcov.stats.means.unequal.crossed import Sides


@dataclass(frozen=True)
class Unexcluded:
    """The limit of the simultaneous intervals that is farthest from zero, in standard deviations.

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


def unexcluded(
    sides: Sequence[Sides], variables: Sequence[str], lower: Array, upper: Array, scales: Array
) -> Unexcluded:
    """From (differences, p) limits, and the variables' (p,) standard deviations."""
    limits = np.where(np.abs(upper) >= np.abs(lower), upper, lower)
    sizes = np.abs(limits) / scales
    i, j = divmod(int(sizes.argmax()), len(variables))
    return Unexcluded(variables[j], sides[i], float(limits[i, j]), float(sizes[i, j]))
