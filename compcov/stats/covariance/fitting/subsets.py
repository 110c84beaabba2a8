"""Choosing q of the common axes, and exact maximum likelihood from such a choice.

`joint` is False for DSP, where each chosen axis is a block, and True for ESP_F, where the chosen
axes form one block. The axes not chosen always form one block.
"""

from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from compcov import progress
from compcov.messages import covariance_fitting as messages
from compcov.methods import covariance as methods
from compcov.stats.covariance.fitting import solver
from compcov.stats.covariance.fitting.axes import fit_blocks
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, to_correlation, transpose, whiten, whitener

# Every subset is tried only while that is quick. One of them costs k p³.
_MOST_SUBSETS = 300
_MOST_COST = 3e6

_VALUES_PER_BATCH = 2_000_000  # 16 MB of matrices
_LEAST_VARIANCE = 1e-300  # keeps a logarithm finite

# On the scale of chi-square.
_ACCURACY = 1e-7
_SAME_MAXIMUM = 1e-4  # two subsets that end this close have reached one maximum
_TIE_DECIMALS = 8  # beyond these, only rounding tells two starts apart


class Maximum(NamedTuple):
    """The likelihood maximised from the `chosen` axes. `nearest` are those it ended closest to."""

    statistic: float  # NaN if it did not converge
    axes: Array
    chosen: tuple[int, ...]
    nearest: tuple[int, ...]


def blocks_of(chosen: Array, p: int, joint: bool) -> Array:
    """Turn the (m, q) positions of the chosen axes into (m, p) block labels."""
    blocks = np.full((len(chosen), p), -1)
    np.put_along_axis(blocks, chosen, 0 if joint else chosen, axis=1)
    return blocks


def exhaustive(groups: Groups, q: int) -> bool:
    """Whether it is quick to try every subset of q axes."""
    subsets = comb(groups.p, q)
    return subsets <= _MOST_SUBSETS and subsets * groups.k * groups.p**3 <= _MOST_COST


def search_name(thorough: bool) -> str:
    return methods.ALL_SUBSETS if thorough else methods.GREEDY


def _every_subset(p: int, q: int) -> Array:
    return np.array(list(combinations(range(p), q)))


def maximise(groups: Groups, axes: Array, starts: Array, blocks: Array) -> list[Maximum]:
    """Maximise the likelihood from (m, p, p) starts with (m, p) blocks.

    `axes` are the common axes of DST, by which each maximum's components are numbered.
    """
    maxima = []
    size = _VALUES_PER_BATCH // (groups.k * groups.p**2)
    tolerance = max(_ACCURACY / groups.df.sum(), solver.FINEST_TOLERANCE)
    for batch in progress.batches(messages.MAXIMISING, len(blocks), size):
        solution = solver.minimise(
            groups.covariances, groups.df, starts[batch], blocks[batch], tolerance=tolerance
        )
        fit = fit_blocks(
            groups.covariances, groups.df, solution.axes, blocks[batch], solution.converged
        )
        statistics = fit.statistics[:, 0]
        for statistic, moved, labels in zip(statistics, solution.axes, blocks[batch], strict=True):
            chosen = np.flatnonzero(labels >= 0)
            overlap = ((axes.T @ moved[:, chosen]) ** 2).sum(axis=1)
            nearest = np.sort(np.argsort(-overlap)[: len(chosen)])
            maxima.append(
                Maximum(float(statistic), moved, tuple(chosen.tolist()), tuple(nearest.tolist()))
            )
    return maxima


def best_maximum(groups: Groups, axes: Array, q: int, joint: bool) -> Maximum:
    """The highest likelihood from every subset or, where they are many, from a greedy one."""
    p = groups.p
    if exhaustive(groups, q):
        subsets = _every_subset(p, q)
    else:
        rotated = solver.rotate(groups.covariances, axes)
        subsets = np.vstack([_greedy(rotated[None], groups.df, q, joint), np.arange(q)])
    blocks = blocks_of(subsets, p, joint)
    starts = np.broadcast_to(axes, (len(blocks), p, p))
    maxima = maximise(groups, axes, starts, blocks)
    statistics = np.nan_to_num([maximum.statistic for maximum in maxima], nan=np.inf)
    # Several subsets may slide to one maximum: credit the one that started closest.
    is_best = statistics <= statistics.min() + _SAME_MAXIMUM
    flury = fit_blocks(groups.covariances, groups.df, starts, blocks).statistics[:, 0]
    closest = np.argmin(np.where(is_best, flury.round(_TIE_DECIMALS), np.inf))
    return maxima[int(closest)]


def best_subsets(groups: Groups, rotated: Array, q: int, joint: bool) -> Array:
    """(m, q): for each set of (m, k, p, p) rotated matrices, the best by Flury's statistic."""
    if not exhaustive(groups, q):
        return _greedy(rotated, groups.df, q, joint)
    subsets = _every_subset(groups.p, q)
    parts = _parts(rotated, joint)
    costs = []
    for subset in subsets:
        factors = np.linalg.cholesky(parts[..., subset[:, None], subset])
        costs.append(np.log(diagonal(factors)).sum(axis=(0, 3)) @ groups.df)
    return np.asarray(subsets[np.argmin(costs, axis=0)])


def _parts(rotated: Array, joint: bool) -> Array:
    """Matrices whose principal minors on a subset multiply to give Flury's statistic.

    With R the correlations between the axes, DSP's is the sum of n_g log det (R⁻¹)[subset], and
    ESP_F's adds log det R[subset].
    """
    correlations = to_correlation(rotated)
    root = whitener(correlations)
    inverse = root @ transpose(root)
    return np.array([inverse, correlations] if joint else [inverse])


def _greedy(rotated: Array, df: Array, q: int, joint: bool) -> Array:
    """(m, q): add the best axis q times, then swap axes for as long as that helps."""
    parts = _parts(rotated, joint)

    def best_addition(held: Array) -> Array:
        left = diagonal(parts)
        if held.size:
            columns = np.take_along_axis(parts, held[None, :, None, None, :], axis=4)
            inner = np.take_along_axis(columns, held[None, :, None, :, None], axis=3)
            left = left - (whiten(inner, columns) ** 2).sum(axis=-1)
        costs = np.einsum("g,tmgj->mj", df, np.log(np.maximum(left, _LEAST_VARIANCE)))
        np.put_along_axis(costs, held, np.inf, axis=1)
        return np.asarray(costs.argmin(axis=1))

    chosen = np.empty((len(rotated), 0), dtype=np.int64)
    for _ in range(q):
        chosen = np.column_stack([chosen, best_addition(chosen)])
    for _ in range(rotated.shape[-1]):
        before = chosen.copy()
        for place in range(q):
            chosen[:, place] = best_addition(np.delete(chosen, place, axis=1))
        if (chosen == before).all():
            break
    return np.sort(chosen, axis=1)
