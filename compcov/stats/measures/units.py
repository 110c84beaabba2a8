"""How a measurement is written: its unit, and the decimals that its values deserve."""

from math import floor, log10

import numpy as np

from compcov.messages import measures as messages
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.model.sample import Sample
from compcov.vocabulary.units import unit_in

_VALUES_SEEN = 200
_DIGITS = 3  # of the standard deviation, at most. It always gets one fewer


def unit_of(groups: Groups, name: str) -> str:
    """A measurement's unit: that of its cells, or a known one that ends its name, or empty."""
    if groups.scale.standards:
        return messages.STANDARD_DEVIATIONS
    if groups.scale.logarithms:
        return messages.LOG_UNITS
    return groups.units.get(name) or unit_in(name)


def decimals_of(sample: Sample) -> int:
    """The decimals for the first column: as it was written, and enough to show its spread."""
    variance = sample.squares[:, 0, 0].sum() / max(sample.sizes.sum(), 1)
    size = float(np.sqrt(variance) or np.nan_to_num(np.abs(sample.means[:, 0])).max() or 1)
    return decimals_for(None if sample.values is None else sample.values[:, 0], size)


def decimals_for(values: Array | None, size: float) -> int:
    """As many as the values were written with, and enough to show a spread of this size."""
    most = max(0, _DIGITS - 1 - floor(log10(size)))
    if values is None or not most:
        return most
    values = values[:_VALUES_SEEN]
    coarser = np.allclose(values, values.round(most - 1), rtol=0, atol=size * 1e-6)
    return most - 1 if coarser else most
