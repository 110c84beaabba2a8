"""Do the same subjects have the same covariance matrix on two occasions?"""

from dataclasses import dataclass

import numpy as np

from compcov.methods import measures as methods
from compcov.stats import montecarlo, resampling
from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array, diagonal, log_determinant, whitener_at_rank
from compcov.stats.model.group_means import GroupMeans
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.recommended import PValues

_MOST_FITTED = 30  # measures: each step of the fit solves for p (p + 1) / 2 unknowns
_MOST_RESAMPLED = 200
_MOST_STEPS = 500
_SETTLED = 1e-10  # the fall in X² / n at which the fit has converged
_SMALLEST_STEP = 1e-6
_SAME_TWICE = 1 - 1e-9  # a correlation between the occasions that leaves nothing to compare


@dataclass(frozen=True, kw_only=True, eq=False)
class PairedMatrices(PValues):
    """The first occasion against the last, within the groups.

    `resampled` comes from swapping each subject's two occasions.

    Attributes
    ----------
    statistic : float or None
        The likelihood ratio chi-square, which needs many normal subjects. It and `p_value` are
        None if they are too few, beyond 30 measures, or if the fit did not converge.
    df : int
        Its degrees of freedom.
    variance_ratios : ndarray
        (measures,) the variance on the last occasion, over that on the first.
    """

    statistic: float | None
    df: int
    variance_ratios: Array


def paired_matrices(
    fit: GroupMeans, resamples: int | None, rng: Seed, alpha: float
) -> PairedMatrices | None:
    """`fit` has each measure on the first occasion and on the last. None if there is no test."""
    m = len(fit.error) // 2
    basis = whitener_at_rank(fit.error[::2, ::2] + fit.error[1::2, 1::2]) * np.sqrt(2 * fit.df)
    p = basis.shape[1]
    if not 0 < p < fit.df or p > _MOST_RESAMPLED:
        return None
    both = np.hstack([np.kron(basis, occasion[:, None]) for occasion in np.eye(2)])
    matrix = both.T @ fit.error @ both / fit.df
    statistic = None
    if p <= _MOST_FITTED and whitener_at_rank(matrix).shape[1] == 2 * p:
        statistic = _likelihood_ratio(matrix, fit.df)
    resampled, sample = None, fit.sample
    if sample.values is not None and sample.codes is not None:
        centred = sample.values - sample.means[sample.codes]
        rows = (centred[:, : 2 * m] - centred[:, 2 * m :] @ fit.slopes) @ both
        if resamples is None:
            resamples = resampling.if_quick(
                resampling.seconds(products=1.5 * len(rows) * p * (p + 20))
            )
        if resamples:
            resampled = _swapped(rows, matrix, resamples, rng, alpha)
    if statistic is None and resampled is None:
        return None
    df, variances = p * (p + 1) // 2, diagonal(fit.error)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = variances[1::2] / variances[::2]
    return PairedMatrices(
        statistic=statistic,
        df=df,
        p_value=None if statistic is None else chi2_tail(statistic, df),
        resampled=resampled,
        variance_ratios=ratios,
    )


def _discrepancy(fitted: Array, matrix: Array) -> float:
    """X² / n. Infinite where `fitted` is no covariance matrix."""
    try:
        logs = log_determinant(fitted) - log_determinant(matrix)
    except np.linalg.LinAlgError:
        return np.inf
    return float(logs + np.trace(np.linalg.solve(fitted, matrix)) - len(matrix))


def _likelihood_ratio(matrix: Array, df: int) -> float | None:
    """Fisher scoring, from the mean of the matrix and of its image with the occasions swapped."""
    p = len(matrix) // 2
    fitted = (matrix + np.roll(matrix, p, axis=(0, 1))) / 2
    misfit = _discrepancy(fitted, matrix)
    for _ in range(_MOST_STEPS):
        direction, step = _scored(fitted, matrix) - fitted, 1.0
        while (better := _discrepancy(fitted + step * direction, matrix)) > misfit:
            if (step := step / 2) < _SMALLEST_STEP:
                return df * misfit
        if misfit - better < _SETTLED:
            return df * max(better, 0)
        fitted, misfit = fitted + step * direction, better
    return None


def _scored(fitted: Array, matrix: Array) -> Array:
    """The matrix with equal diagonal blocks that is nearest to `matrix`, as `fitted` measures it.

    It is S - Σ diag(L, -L) Σ, for the symmetric multipliers L that make those blocks equal.
    """
    p = len(matrix) // 2
    within, across = fitted[:p, :p], fitted[:p, p:]
    i, j = np.triu_indices(p)

    def acting(block: Array) -> Array:  # L -> block L block', on the upper triangles
        return np.asarray(block[i][:, i] * block[j][:, j] + block[i][:, j] * block[j][:, i])

    system = 2 * acting(within) - acting(across) - acting(across.T)
    half = np.zeros((p, p))
    half[i, j] = np.linalg.solve(system, (matrix[:p, :p] - matrix[p:, p:])[i, j])
    nearest = matrix - fitted @ np.kron(np.diag([1, -1]), half + half.T) @ fitted
    # Rounding leaves the two triangles and the two blocks a little apart, and each step would
    # multiply those gaps.
    nearest = (nearest + nearest.T) / 2
    nearest[:p, :p] = nearest[p:, p:] = (nearest[:p, :p] + nearest[p:, p:]) / 2
    return np.asarray(nearest)


def _swapped(rows: Array, matrix: Array, resamples: int, rng: Seed, alpha: float) -> Resampled:
    """By the score statistic, which needs no fit: a swap only changes a subject's sign in it."""
    n, p = len(rows), len(matrix) // 2
    correlations, axes = np.linalg.eigh((matrix[:p, p:] + matrix[p:, :p]) / 2)
    products = np.outer(correlations, correlations)
    weights = np.where(products < _SAME_TWICE, 1 / np.maximum(1 - products, 1 - _SAME_TWICE), 0)
    sums, changes = (rows[:, :p] + rows[:, p:]) @ axes, (rows[:, p:] - rows[:, :p]) @ axes
    seed = montecarlo.seed_from(matrix) if rng is None else montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)

    def statistics(signs: Array) -> Array:
        signed = signs[:, :, None] * changes
        half = sums.T @ signed
        return np.asarray(((half + half.swapaxes(1, 2)) ** 2 * weights).sum(axis=(1, 2)) / n)

    return montecarlo.p_values(
        statistics(np.ones((1, n))),
        lambda size: statistics(montecarlo.signs(size, n, generator)),
        resamples=resamples,
        level=alpha,
        values_each=p * (n + 3 * p),
        seed=seed,
        method=methods.SWAPPING_OCCASIONS,
    )[0]
