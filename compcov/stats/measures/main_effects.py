"""The differences between a factor's levels, averaged over the other factors."""

from collections.abc import Sequence

import numpy as np

from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate, Pair


def between_levels(
    cells: Sequence[Estimate[float]], levels: Sequence[str], control: str | None, alpha: float
) -> tuple[Pair, ...]:
    """From the independent cells' means, each with its own variance, and each cell's level.

    The cells count alike. The degrees of freedom are Satterthwaite's.
    """
    names = list(dict.fromkeys(levels))
    means, errors, df = np.array([(cell.value, cell.se, cell.df) for cell in cells]).T
    inside = np.array(levels) == np.array(names)[:, None]
    couples, between = contrasts.ordered_pairs(names, [control] if control in names else [])
    weights = between @ (inside / inside.sum(axis=1, keepdims=True))
    parts = (weights * errors) ** 2
    if not (parts.sum(axis=1) > 0).all():
        return ()
    variances = parts.sum(axis=1)
    estimates = contrasts.from_variance(
        weights @ means,
        variances,
        variances**2 / (parts**2 / df).sum(axis=1),
        alpha,
        among=len(names),
    )
    return tuple(
        Pair(**estimate.fields(), groups=couple)
        for estimate, couple in zip(contrasts.one_by_one(estimates), couples, strict=True)
    )
