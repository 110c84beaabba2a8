"""Do the groups have the same covariance matrix over the occasions, gaps and all?"""

from math import nan
from typing import NamedTuple

import numpy as np

from compcov.methods import mixed as methods
from compcov.stats import montecarlo, resampling
from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array, transpose
from compcov.stats.mixed.result import EqualMatrices
from compcov.stats.model.reml import Maximum
from compcov.stats.montecarlo import Resampled

_RIDGE = 1e-9  # of the information: a group may say nothing of some covariance


class Drawing(NamedTuple):
    """`resamples` is None for as many as are quick, for each of so many `outcomes`."""

    resamples: int | None
    seed: int
    alpha: float
    outcomes: int


def equal_matrices(
    pooled: Maximum, separate: Maximum | None, groups: Array, drawing: Drawing
) -> EqualMatrices:
    """`groups` are those of the units of the `pooled` fit, in its order."""
    k = int(groups.max()) + 1
    statistic, df = nan, (k - 1) * int(pooled.free.sum())
    if separate:
        statistic = max(pooled.point.deviance - separate.point.deviance, 0)
        df = int(separate.free.sum() - pooled.free.sum())
    return EqualMatrices(
        statistic=statistic,
        df=df,
        p_value=chi2_tail(statistic, df) if separate and df else None,
        resampled=_permuted(pooled, groups, k, drawing),
    )


def _permuted(pooled: Maximum, groups: Array, k: int, drawing: Drawing) -> Resampled | None:
    """Each subject's scores for θ, and its gaps, are dealt at random among the groups."""
    (units,), (precision,), (both,) = (
        pooled.point.units,
        pooled.point.precisions,
        pooled.point.rotated,
    )
    n, q, patterns = len(groups), len(units.basis), len(precision)
    resamples = drawing.resamples
    if resamples is None:
        each = resampling.seconds(
            values=k * (n + q * q), products=k * q * (n + q * q + q * patterns)
        )
        resamples = resampling.if_quick(drawing.outcomes * each)
    if not resamples:
        return None
    scores = (both @ transpose(both) - precision[units.pattern]).reshape(n, -1) @ units.flat_basis.T
    turned = units.basis @ precision[:, None]
    information = turned.reshape(patterns, q, -1) @ transpose(
        transpose(turned).reshape(patterns, q, -1)
    )
    information += _RIDGE * information.max() * np.eye(q)

    # A group's residuals share its fitted means, so the sum of its scores varies more than that
    # of as many strangers: each adds 1 - h, and not (1 - h)², for a subject's mean leverage h.
    hat = (both[..., :-1] * (units.columns[..., :-1] @ pooled.point.root)).sum(axis=(1, 2))
    unfitted = np.maximum(1 - hat / (units.rows >= 0).sum(axis=1), _RIDGE)
    dealt = scores / np.sqrt(unfitted)[:, None]

    def statistics(labels: Array, scores: Array) -> Array:
        inside = (labels[:, None] == np.arange(k)[:, None]).astype(float)
        counts = np.add.reduceat(inside, units.starts, axis=-1)
        sums = (inside @ scores)[..., None]
        summed = np.tensordot(counts, information, 1)
        return np.asarray((sums * np.linalg.solve(summed, sums)).sum(axis=(1, 2, 3)) / 2)

    rng = np.random.default_rng(drawing.seed)
    return montecarlo.p_values(
        statistics(groups[None], scores),
        lambda size: statistics(groups[montecarlo.permutations(size, n, rng)], dealt),
        resamples=resamples,
        level=drawing.alpha,
        values_each=k * (n + q * q),
        seed=drawing.seed,
        method=methods.PERMUTATION,
    )[0]
