"""Resampled p-values for the covariance models.

Every scheme whitens the centred rows by their group's fitted matrix, draws from them, colours
the draws again and refits. docs/calibration.md has the measured levels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compcov.stats import montecarlo
from compcov.stats.covariance.solver import same_block
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, rescale, transpose, whitener
from compcov.stats.montecarlo import Resampled


class Fit(NamedTuple):
    """A model fitted to m sets of matrices.

    statistics: (m, j), NaN where the fit failed.
    fitted: (m, k, p, p), in the coordinates of `axes` if there are any.
    axes, blocks: (m, p, p) and (m, p), for the models that cut the axes into blocks.
    bootstrap_share: of their resamples. Random signs alone reject too often on small skewed
        samples, and the bootstrap alone too rarely.
    """

    statistics: Array
    fitted: Array
    axes: Array | None = None
    blocks: Array | None = None
    bootstrap_share: float = 0.1

    def matrices(self) -> Array:
        """(k, p, p) fitted matrices of the first set, on the variables."""
        if self.axes is None:
            return np.asarray(self.fitted[0])
        return np.asarray(self.axes[0] @ self.fitted[0] @ self.axes[0].T)


def resample(
    groups: Groups, null: Fit, refit: Callable[[Array], Fit], resamples: int, seed: int
) -> list[Resampled]:
    """A p-value for each statistic of `null`, the fit to the data.

    `refit` fits the same model to (m, k, p, p) matrices.
    """
    rng, k, p = np.random.default_rng(seed), groups.k, groups.p
    axes = np.eye(p) if null.axes is None else null.axes[0]
    colours = transpose(axes @ np.linalg.cholesky(null.fitted[0]))
    observed, white = null.statistics, None
    if groups.rows is not None:
        centred = centred_by_group(groups)
        bases = axes @ whitener(null.fitted[0])
        scores = [rows @ basis for rows, basis in zip(centred, bases, strict=True)]
        white = np.vstack(scores if null.axes is not None else [_recentred(x) for x in scores])
        observed = _studentised(null, [rows[None] for rows in centred], np.eye(p)[None, None])
    draws = []
    for size in montecarlo.batch_sizes(resamples, 4 * k * p * p + _size(white)):
        parts = None if white is None else _draw(white, groups.sizes, null, size, rng)
        if parts is None:
            plain = montecarlo.wishart(np.broadcast_to(np.eye(p), (k, p, p)), groups.df, size, rng)
        else:
            plain = np.stack([transpose(part) @ part for part in parts], axis=1)
            plain /= groups.df[:, None, None]
        # A draw with too few distinct rows is singular: it is set aside, and counts against us.
        failed = singular(plain)
        plain[failed] = np.eye(p)
        matrices, colouring = transpose(colours) @ plain @ colours, colours[None]
        if groups.standardized:
            scales = np.sqrt(diagonal(matrices) / diagonal(null.matrices()))
            matrices, colouring = rescale(matrices, scales), colours / scales[:, :, None, :]
        fit = refit(matrices)
        draws.append(fit.statistics if parts is None else _studentised(fit, parts, colouring))
        draws[-1][failed] = np.nan
    method = (
        "normal draws" if white is None else "permutation" if null.axes is None else "random signs"
    )
    columns = zip(observed[0], np.vstack(draws).T, strict=True)
    return [montecarlo.tally(value, column, seed, method) for value, column in columns]


def caveat(groups: Groups) -> list[str]:
    if groups.rows is not None:
        return []
    return ["From matrices alone the resamples are normal draws: they still assume normality."]


def _recentred(white: Array) -> Array:
    """About a centre that far rows pull less.

    One far row shifts all the residuals of a small group from the mean. Pooled, they would look
    lighter-tailed than the errors are, and the test would reject too often.
    """
    for _ in range(3):
        weights = 1 / (1 + (white**2).mean(axis=1))
        white = white - weights @ white / weights.sum()
    return white


def _size(white: Array | None) -> int:
    return 0 if white is None else white.size


def singular(matrices: Array) -> Array:
    """Which of m sets of (k, p, p) matrices, of about unit scale, hold a singular one."""
    margin = 1e-9 * np.eye(matrices.shape[-1])
    try:
        np.linalg.cholesky(matrices - margin)
    except np.linalg.LinAlgError:
        return np.asarray((np.linalg.eigvalsh(matrices - margin)[..., 0] <= 0).any(axis=1))
    return np.zeros(len(matrices), dtype=bool)


def _draw(
    white: Array, sizes: Array, null: Fit, size: int, rng: np.random.Generator
) -> list[Array]:
    """For each group, (size, N_g, p) centred rows."""
    (n, p), blocks = white.shape, null.blocks
    if blocks is None:
        rows = white.take(montecarlo.permutations(size, n, rng), axis=0)
    else:
        # Flipping a block's sign in a row leaves a law with uncorrelated blocks nearly as it was.
        flips = rng.integers(2, size=(size, n, p), dtype=np.bool_)
        if len(set(blocks[0])) < p:
            flips = flips[:, :, same_block(blocks[0]).argmax(axis=0)]
        rows = white * (1 - 2 * flips.view(np.int8))
        drawn = np.flatnonzero(rng.random(size) < null.bootstrap_share)
        rows[drawn] = white.take(rng.integers(n, size=(len(drawn), n)), axis=0)
    parts = np.split(rows, np.cumsum(sizes)[:-1], axis=1)
    return [part - np.full((1, part.shape[1]), 1 / part.shape[1]) @ part for part in parts]


def _studentised(fit: Fit, parts: list[Array], colouring: Array) -> Array:
    """The statistics over the mean of z_i² z_j², for rows z whitened by the fit.

    Heavy tails inflate both alike. With blocks, only pairs of axes across blocks count.
    `parts[g] @ colouring[:, g]` are the rows of group g.
    """
    bases = colouring if fit.axes is None else colouring @ fit.axes[:, None]
    bases = bases @ whitener(fit.fitted)
    fourth = np.zeros(fit.fitted[:, 0].shape)
    for g, part in enumerate(parts):
        squares = part @ bases[:, g]
        squares *= squares
        fourth += transpose(squares) @ squares
    counted = np.ones(fourth.shape) if fit.blocks is None else ~same_block(fit.blocks)
    rows = sum(part.shape[1] for part in parts)
    ratio = (fourth * counted).sum(axis=(1, 2)) / counted.sum(axis=(1, 2)) / rows
    return np.asarray(fit.statistics / np.maximum(ratio, 1e-12)[:, None])
