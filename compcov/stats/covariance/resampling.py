"""Resampled p-values for the covariance models.

Every scheme whitens the centred rows by their group's fitted matrix, draws from them, colours
the draws again and refits. docs/calibration.md has the measured levels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compcov.notes import Note
from compcov.stats import covariates, montecarlo
from compcov.stats.covariance.solver import same_block
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, rescale, transpose, whitener
from compcov.stats.montecarlo import Resampled

_RECENTRING_STEPS = 3
_SINGULAR = 1e-9  # an eigenvalue that is zero but for rounding, in a matrix of about unit scale
_LEAST_DIVISOR = 1e-12  # keeps a studentised statistic finite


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

    @property
    def statistic(self) -> float:
        """The first statistic of the first set."""
        return float(self.statistics[0, 0])

    def matrices(self) -> Array:
        """(k, p, p) fitted matrices of the first set, on the variables."""
        if self.axes is None:
            return np.asarray(self.fitted[0])
        return np.asarray(self.axes[0] @ self.fitted[0] @ self.axes[0].T)


def resample(
    groups: Groups,
    null: Fit,
    refit: Callable[[Array], Fit],
    resamples: int,
    seed: int,
    level: float = 0.05,
) -> list[Resampled]:
    """A p-value for each statistic of `null`, the fit to the data.

    `refit` fits the same model to (m, k, p, p) matrices.
    """
    rng = np.random.default_rng(seed)
    k, p = groups.k, groups.p
    axes = np.eye(p) if null.axes is None else null.axes[0]
    colours = transpose(axes @ np.linalg.cholesky(null.fitted[0]))
    values_each = 4 * k * p * p
    if groups.rows is None:
        method = "normal draws"
        white = None
        observed = null.statistics
    else:
        method = "permutation" if null.axes is None else "random signs"
        centred = centred_by_group(groups)
        bases = covariates.bases(groups)
        white = _whitened(centred, null, axes)
        observed = _studentised(null, [rows[None] for rows in centred], np.eye(p)[None, None])
        values_each += white.size

    def draw(size: int) -> Array:
        if white is None:
            parts = None
            plain = montecarlo.wishart(np.broadcast_to(np.eye(p), (k, p, p)), groups.df, size, rng)
        else:
            parts = _draw(white, bases, null, size, rng)
            plain = np.stack([transpose(part) @ part for part in parts], axis=1)
            plain /= groups.df[:, None, None]
        # A draw with too few distinct rows is singular: it is set aside, and counts against us.
        failed = singular(plain)
        plain[failed] = np.eye(p)
        matrices = transpose(colours) @ plain @ colours
        colouring = colours[None]
        if groups.standardized:
            scales = np.sqrt(diagonal(matrices) / diagonal(null.matrices()))
            matrices = rescale(matrices, scales)
            colouring = colours / scales[:, :, None, :]
        fit = refit(matrices)
        statistics = fit.statistics if parts is None else _studentised(fit, parts, colouring)
        statistics[failed] = np.nan
        return statistics

    return montecarlo.p_values(
        observed[0],
        draw,
        resamples=resamples,
        level=level,
        values_each=values_each,
        seed=seed,
        method=method,
    )


def caveat(groups: Groups) -> list[Note]:
    if groups.rows is not None:
        return []
    fact = "From matrices alone the resamples are normal draws: they still assume normality."
    return [Note("assumption", fact)]


def _whitened(centred: list[Array], null: Fit, axes: Array) -> Array:
    """(N, p): all the rows, each whitened by its group's fitted matrix."""
    bases = axes @ whitener(null.fitted[0])
    scores = [rows @ basis for rows, basis in zip(centred, bases, strict=True)]
    if null.axes is None:
        scores = [_recentred(group_scores) for group_scores in scores]
    return np.vstack(scores)


def _recentred(white: Array) -> Array:
    """About a centre that far rows pull less.

    One far row shifts all the residuals of a small group from the mean. Pooled, they would look
    lighter-tailed than the errors are, and the test would reject too often.
    """
    for _ in range(_RECENTRING_STEPS):
        weights = 1 / (1 + (white**2).mean(axis=1))
        white = white - weights @ white / weights.sum()
    return white


def singular(matrices: Array) -> Array:
    """Which of m sets of (k, p, p) matrices, of about unit scale, hold a singular one."""
    margin = _SINGULAR * np.eye(matrices.shape[-1])
    try:
        np.linalg.cholesky(matrices - margin)
    except np.linalg.LinAlgError:
        smallest = np.linalg.eigvalsh(matrices - margin)[..., 0]
        return np.asarray((smallest <= 0).any(axis=1))
    return np.zeros(len(matrices), dtype=bool)


def _draw(
    white: Array, bases: list[Array], null: Fit, size: int, rng: np.random.Generator
) -> list[Array]:
    """For each group, (size, N_g, p) residuals from its mean and covariates, as its own are."""
    n, p = white.shape
    blocks = null.blocks
    if blocks is None:
        rows = white.take(montecarlo.permutations(size, n, rng), axis=0)
    else:
        # Flipping a block's sign in a row leaves a law with uncorrelated blocks nearly as it was.
        flips = rng.integers(2, size=(size, n, p), dtype=np.bool_)
        if len(set(blocks[0])) < p:
            first_of_block = same_block(blocks[0]).argmax(axis=0)
            flips = flips[:, :, first_of_block]
        rows = white * (1 - 2 * flips.view(np.int8))
        bootstrapped = np.flatnonzero(rng.random(size) < null.bootstrap_share)
        rows[bootstrapped] = white.take(rng.integers(n, size=(len(bootstrapped), n)), axis=0)
    parts = np.split(rows, np.cumsum([len(basis) for basis in bases])[:-1], axis=1)
    return [part - basis @ (basis.T @ part) for part, basis in zip(parts, bases, strict=True)]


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
    n = sum(part.shape[1] for part in parts)
    ratio = (fourth * counted).sum(axis=(1, 2)) / counted.sum(axis=(1, 2)) / n
    return np.asarray(fit.statistics / np.maximum(ratio, _LEAST_DIVISOR)[:, None])
