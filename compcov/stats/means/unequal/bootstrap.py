"""The null distribution of Wald's statistics of means, by resampling each group on its own.

Random signs (the wild bootstrap) suit tiny groups, but make every group symmetric, and so reject
too often where one is skewed. Redrawing rows keeps the skew, but repeats rows, and so rejects too
seldom where several groups are small. Skew does its harm in the group whose mean is the least
precise. So that group's rows are redrawn, and the others get signs.
"""

from collections.abc import Sequence

import numpy as np

from compcov.methods import means as methods
from compcov.stats import covariates, montecarlo
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, diagonal, rescale, transpose
from compcov.stats.model import welch
from compcov.stats.montecarlo import Resampled, Seed

# This share of a group's matrix is added to each drawn one, which repeated rows can make singular.
_RIDGE = 1e-7


def bootstrap(
    groups: Groups,
    hypotheses: Sequence[Array | None],
    observed: Array,
    resamples: int,
    rng: Seed,
    alpha: float,
) -> list[tuple[Resampled, Resampled]]:
    """The p-values of WTS and of MATS, whose (hypotheses, 2) values were `observed`.

    `groups` are already less their covariates. The hypotheses are those of `welch.statistics`.
    Where only matrices are known, normal samples are simulated.
    """
    seed = montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)
    scales = np.sqrt(np.diag(groups.pooled))
    matrices = rescale(groups.covariances, scales)
    redrawn = least_precise(groups)
    rows = [centred / scales for centred in centred_by_group(groups)] if groups.rows else []
    bases = covariates.bases(groups) if rows else []

    def draw(size: int) -> Array:
        if rows:
            by_group = [
                _redrawn(rows[g], groups.df[g], size, generator)
                if g == redrawn
                else _signed(rows[g], bases[g], size, generator)
                for g in range(groups.k)
            ]
            means, drawn = (np.stack(parts, axis=1) for parts in zip(*by_group, strict=True))
        else:
            means, drawn = _normal(groups, matrices, size, generator)
        spreads = (drawn + _RIDGE * matrices) / groups.sizes[:, None, None]
        return np.hstack([_both_statistics(means, spreads, weights) for weights in hypotheses])

    largest = max(groups.k if weights is None else len(weights) ** 2 for weights in hypotheses)
    tests = montecarlo.p_values(
        observed.ravel(),
        draw,
        resamples=resamples,
        level=alpha,
        values_each=groups.p * (sum(map(len, rows)) + groups.p * max(groups.k, largest)),
        seed=seed,
        method=methods.BOOTSTRAP_WITHIN_GROUPS if rows else methods.NORMAL_SIMULATION,
    )
    return list(zip(tests[::2], tests[1::2], strict=True))


def least_precise(groups: Groups) -> int:
    """The group with the largest share in the sum of the means' covariance matrices."""
    spreads = groups.covariances / groups.sizes[:, None, None]
    spreads = rescale(spreads, np.sqrt(np.diag(groups.pooled)))
    return int(np.trace(np.linalg.solve(spreads.sum(axis=0), spreads), 0, 1, 2).argmax())


def _both_statistics(means: Array, spreads: Array, weights: Array | None) -> Array:
    """(size, 2): WTS, and MATS, which is the sum of each variable's own statistic."""
    variances = transpose(diagonal(spreads))[..., None, None]
    each_alone = welch.statistics(transpose(means)[..., None], variances, weights)
    return np.column_stack([welch.statistics(means, spreads, weights), each_alone.sum(axis=1)])


def _signed(rows: Array, basis: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """(size, p) means and (size, p, p) matrices. `basis` spans the mean and the covariates."""
    n, spent = basis.shape
    signed = montecarlo.signs(size, n, rng)[..., None] * rows
    explained = basis.T @ signed
    squares = rows.T @ rows - transpose(explained) @ explained
    return signed.mean(axis=1), squares / (n - spent)


def _redrawn(rows: Array, df: int, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """(size, p) means and (size, p, p) matrices, each of df + 1 rows drawn with replacement."""
    drawn = rows[rng.integers(len(rows), size=(size, df + 1))]
    means = drawn.mean(axis=1)
    centred = drawn - means[:, None]
    return means * np.sqrt((df + 1) / len(rows)), transpose(centred) @ centred / df


def _normal(
    groups: Groups, matrices: Array, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    factors = np.linalg.cholesky(matrices / groups.sizes[:, None, None])
    means = factors @ rng.standard_normal((size, groups.k, groups.p, 1))
    return means[..., 0], montecarlo.wishart(matrices, groups.df, size, rng)
