"""Choosing q of the common axes, and exact maximum likelihood from such a choice.

`joint` is False for DSP, where each chosen axis is a block, and True for ESP_F, where the chosen
axes form one block. The axes not chosen always form one block.
"""

from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from compcov import progress
from compcov.stats.covariance import solver
from compcov.stats.covariance.axes import fit_blocks
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, to_correlation, transpose, whiten, whitener

_MOST_SUBSETS = 300


class Maximum(NamedTuple):
    """The likelihood maximised from the `chosen` axes. `nearest` are those it ended closest to."""

    statistic: float  # NaN if it did not converge
    axes: Array
    chosen: tuple[int, ...]
    nearest: tuple[int, ...]


def blocks_of(chosen: Array, p: int, joint: bool) -> Array:
    """(m, q) positions as (m, p) block labels."""
    blocks = np.full((len(chosen), p), -1)
    np.put_along_axis(blocks, chosen, 0 if joint else chosen, axis=1)
    return blocks


def exhaustive(groups: Groups, q: int) -> bool:
    subsets = comb(groups.p, q)
    return subsets <= _MOST_SUBSETS and subsets * groups.k * groups.p**3 <= 3e6


def maximise(groups: Groups, axes: Array, starts: Array, blocks: Array) -> list[Maximum]:
    """From (m, p, p) starts with (m, p) blocks; `axes` are the common axes that name the result."""
    found = []
    size = 2_000_000 // (groups.k * groups.p**2)
    for part in progress.batches("Maximising the likelihood", len(blocks), size):
        solution = solver.minimise(
            groups.covariances,
            groups.df,
            starts[part],
            blocks[part],
            tolerance=max(1e-7 / groups.df.sum(), 1e-13),
        )
        fit = fit_blocks(
            groups.covariances, groups.df, solution.axes, blocks[part], solution.converged
        )
        for value, moved, labels in zip(fit.statistics, solution.axes, blocks[part], strict=True):
            chosen = np.flatnonzero(labels >= 0)
            overlap = ((axes.T @ moved[:, chosen]) ** 2).sum(axis=1)
            nearest = np.sort(np.argsort(-overlap)[: len(chosen)])
            found.append(
                Maximum(float(value[0]), moved, tuple(chosen.tolist()), tuple(nearest.tolist()))
            )
    return found


def best_maximum(groups: Groups, axes: Array, q: int, joint: bool) -> Maximum:
    """The highest likelihood from every subset or, where they are many, from a greedy one."""
    p, rotated = groups.p, solver.rotate(groups.covariances, axes)
    if exhaustive(groups, q):
        subsets = np.array(list(combinations(range(p), q)))
    else:
        subsets = np.vstack([_greedy(rotated[None], groups.df, q, joint), np.arange(q)])
    blocks = blocks_of(subsets, p, joint)
    starts = np.broadcast_to(axes, (len(blocks), p, p))
    maxima = maximise(groups, axes, starts, blocks)
    values = np.nan_to_num([m.statistic for m in maxima], nan=np.inf)
    # Several subsets may slide to one maximum: credit the one that started closest.
    flury = fit_blocks(groups.covariances, groups.df, starts, blocks).statistics[:, 0]
    return maxima[int(np.argmin(np.where(values <= values.min() + 1e-4, flury.round(8), np.inf)))]


def best_subsets(groups: Groups, rotated: Array, q: int, joint: bool) -> Array:
    """(m, q): for each set of (m, k, p, p) rotated matrices, the best by Flury's statistic."""
    if not exhaustive(groups, q):
        return _greedy(rotated, groups.df, q, joint)
    subsets = np.array(list(combinations(range(groups.p), q)))
    parts = _parts(rotated, joint)
    values = [
        np.log(diagonal(np.linalg.cholesky(parts[..., at[:, None], at]))).sum(axis=(0, 3))
        @ groups.df
        for at in subsets
    ]
    return np.asarray(subsets[np.argmin(values, axis=0)])


def _parts(rotated: Array, joint: bool) -> Array:
    """Matrices whose principal minors on a subset multiply to give Flury's statistic.

    With R the correlations between the axes, DSP's is the sum of n_g log det (R⁻¹)[subset], and
    ESP_F's adds log det R[subset].
    """
    correlations = to_correlation(rotated)
    root = whitener(correlations)
    return np.array([root @ transpose(root), correlations][: 1 + joint])


def _greedy(rotated: Array, df: Array, q: int, joint: bool) -> Array:
    parts = _parts(rotated, joint)

    def best_addition(held: Array) -> Array:
        left = diagonal(parts)
        if held.size:
            columns = np.take_along_axis(parts, held[None, :, None, None, :], axis=4)
            inner = np.take_along_axis(columns, held[None, :, None, :, None], axis=3)
            left = left - (whiten(inner, columns) ** 2).sum(axis=-1)
        costs = np.einsum("g,tmgj->mj", df, np.log(np.maximum(left, 1e-300)))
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
