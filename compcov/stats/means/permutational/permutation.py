"""The permutation test of equal means."""

import numpy as np

from compcov.methods import means as methods
from compcov.stats import montecarlo, needs
from compcov.stats.linalg import Array, transpose, whitener
from compcov.stats.model import least_squares
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.moments import members
from compcov.stats.montecarlo import Resampled, Seed


def permutation_test(fit: LinearModel, resamples: int, rng: Seed, alpha: float) -> Resampled:
    """Shuffle the individuals among the groups, and compare Pillai's trace.

    With covariates, what they leave unexplained is shuffled (Freedman and Lane 1983).
    """
    groups, rows = fit.groups, needs.rows(fit.groups)
    n = len(rows.values)
    seed = montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)
    group_by_group = np.concatenate(members(rows.codes, groups.k))
    centred = (rows.values - fit.centre)[group_by_group]
    reduced = least_squares.from_rows(centred[:, fit.covariates], centred[:, fit.responses])
    explaining, residuals = reduced.basis, reduced.residuals
    # Without covariates, H + E is the same for every shuffle, and here the identity.
    white = residuals @ whitener(residuals.T @ residuals)
    starts = np.cumsum(groups.sizes) - groups.sizes
    overlap = np.add.reduceat(explaining, starts)
    # The groups' indicators, less what the covariates explain of them, have these products.
    inverse = np.linalg.inv(np.diag(groups.sizes) - overlap @ overlap.T) if fit.covariates else None

    def trace(orders: Array) -> Array:
        shuffled = white[orders]
        sums = np.add.reduceat(shuffled, starts, axis=1)
        if inverse is None:
            return np.asarray((sums**2).sum(axis=-1) @ (1 / groups.sizes))
        explained = explaining.T @ shuffled
        sums -= overlap @ explained
        total = np.eye(len(white.T)) - transpose(explained) @ explained
        return np.asarray(
            np.trace(np.linalg.solve(total, transpose(sums) @ inverse @ sums), 0, 1, 2)
        )

    return montecarlo.p_values(
        n * trace(np.arange(n)[None]),
        lambda size: n * trace(montecarlo.permutations(size, n, generator)),
        resamples=resamples,
        level=alpha,
        values_each=white.size,
        seed=seed,
        method=methods.PERMUTATION,
    )[0]
