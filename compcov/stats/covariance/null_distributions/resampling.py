"""Resampled p-values for the covariance models.

Every scheme whitens the centred rows by their group's fitted matrix, draws from them, colours
the draws again and refits. docs/calibration.md has the measured levels.
"""

from collections.abc import Callable

import numpy as np

from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.notes import Note
from compcov.stats import montecarlo
from compcov.stats.covariance.fitting.fit import Aspect, Fit
from compcov.stats.covariance.fitting.solver import same_block
from compcov.stats.covariance.null_distributions.drawing import Drawing
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, rescale, transpose, whitener
from compcov.stats.montecarlo import Resampled

_SINGULAR = 1e-9  # an eigenvalue that is zero but for rounding, in a matrix of about unit scale
_LEAST_DIVISOR = 1e-12  # keeps a studentised statistic finite


def resample(
    groups: Groups,
    null: Fit,
    refit: Callable[[Array], Fit],
    resamples: int,
    seed: int,
    level: float,
) -> list[Resampled]:
    """A p-value for each statistic of `null`, the fit to the data.

    `refit` fits the same model to (m, k, p, p) matrices.
    """
    rng = np.random.default_rng(seed)
    k, p = groups.k, groups.p
    axes = np.eye(p) if null.axes is None else null.axes[0]
    colours = transpose(axes @ np.linalg.cholesky(null.fitted[0]))
    weights = 1 - groups.df / groups.df.sum()
    drawing = None if groups.rows is None else Drawing(groups, null)
    observed, values_each = null.statistics, 4 * k * p * p
    if drawing:
        parts = [rows[None] for rows in drawing.centred]
        observed = _studentised(null, parts, np.eye(p)[None, None], weights)
        values_each += drawing.by_model.size

    def draw(size: int) -> Array:
        parts = drawing.parts(size, rng) if drawing else None
        if parts is None:
            plain = montecarlo.wishart(np.broadcast_to(np.eye(p), (k, p, p)), groups.df, size, rng)
        else:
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
        statistics = (
            fit.statistics if parts is None else _studentised(fit, parts, colouring, weights)
        )
        statistics[failed] = np.nan
        return statistics

    return montecarlo.p_values(
        observed[0],
        draw,
        resamples=resamples,
        level=level,
        values_each=values_each,
        seed=seed,
        method=drawing.method if drawing else methods.NORMAL_DRAWS,
    )


def caveat(groups: Groups) -> list[Note]:
    """The caution that resamples of matrices without rows still assume normality."""
    return [messages.NORMAL_DRAWS] if groups.rows is None else []


def singular(matrices: Array) -> Array:
    """Which of m sets of (k, p, p) matrices, of about unit scale, hold a singular one."""
    margin = _SINGULAR * np.eye(matrices.shape[-1])
    try:
        np.linalg.cholesky(matrices - margin)
    except np.linalg.LinAlgError:
        smallest = np.linalg.eigvalsh(matrices - margin)[..., 0]
        return np.asarray((smallest <= 0).any(axis=1))
    return np.zeros(len(matrices), dtype=bool)


def _studentised(fit: Fit, parts: list[Array], colouring: Array, weights: Array) -> Array:
    """The statistics over the groups' own kurtoses, since heavy tails inflate both alike.

    `parts[g] @ colouring[:, g]` are the rows of group g. A group has the weight 1 - n_g / n,
    which is its part in the statistic: the smallest counts most.
    """
    bases = colouring if fit.axes is None else colouring @ fit.axes[:, None]
    bases = bases @ whitener(fit.fitted)
    divisors = np.zeros(fit.statistics.shape)
    for g, part in enumerate(parts):
        squares = part @ bases[:, g]
        squares *= squares
        if fit.blocks is None:
            divisors += weights[g] * kurtosis(
                squares @ np.ones(part.shape[-1]), part.shape[-1], fit.aspects
            )
        else:
            divisors += weights[g] * _cross_kurtosis(squares, fit.blocks)
    return np.asarray(fit.statistics / np.maximum(divisors, _LEAST_DIVISOR))


def kurtosis(lengths: Array, p: int, aspects: tuple[Aspect, ...]) -> Array:
    """(m, j) from (m, N) squared lengths: what a row adds to the variance of each aspect.

    Mardia's kurtosis is taken in the shape of the fitted matrix and at the group's own size. On
    the group's own matrix, it could not exceed a bound that is low when rows are few. The
    logarithm in the likelihood ratio makes far rows count for less than their fourth powers, so
    the kurtosis is averaged with a version that is damped in the same way.
    """
    n = lengths.shape[1]
    lengths = lengths * p / np.maximum(lengths.mean(axis=1, keepdims=True), _LEAST_DIVISOR)
    spread = lengths.var(axis=1)
    fill = p / n
    excess = (lengths - p) / n
    damped = 2 * n * n * (fill + (1 - fill) * np.log1p(-fill))
    damped += 2 * n * (excess - np.log1p(excess)).sum(axis=1)
    mardia = (p * p + spread + damped) / 2
    by_aspect = {Aspect.WHOLE: mardia - p, Aspect.SHAPE: mardia, Aspect.SIZE: spread}
    return np.column_stack([by_aspect[aspect] for aspect in aspects])


def _cross_kurtosis(squares: Array, blocks: Array) -> Array:
    """(m, 1): the mean of z_i² z_j² over the pairs of axes that lie in different blocks."""
    fourth = transpose(squares) @ squares / squares.shape[1]
    across = ~same_block(blocks)
    return np.asarray((fourth * across).sum(axis=(1, 2)) / across.sum(axis=(1, 2)))[:, None]
