"""The permutation test of equal means."""

import numpy as np

from compcov.stats import montecarlo, needs
from compcov.stats.groups import Groups, grand_mean
from compcov.stats.linalg import Array, whitener
from compcov.stats.moments import members
from compcov.stats.montecarlo import Resampled, Seed


def permutation_test(groups: Groups, resamples: int, rng: Seed) -> Resampled:
    """Shuffle the individuals among the groups, and compare Pillai's trace."""
    rows = needs.rows(groups)
    n = len(rows.values)
    seed = montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)
    assert groups.total is not None
    # H + E is the same for every shuffle. Whitened by it, the trace is that of H alone.
    white = (rows.values - grand_mean(groups)) @ whitener(groups.total * (n - 1))
    starts = np.cumsum(groups.sizes) - groups.sizes

    def trace(orders: Array) -> Array:
        sums = np.add.reduceat(white[orders], starts, axis=1)
        return np.asarray((sums**2).sum(axis=-1) @ (1 / groups.sizes))

    group_by_group = np.concatenate(members(rows.codes, groups.k))
    observed = trace(group_by_group[None])[0]
    draws = [
        trace(montecarlo.permutations(size, n, generator))
        for size in montecarlo.batch_sizes(resamples, white.size)
    ]
    return montecarlo.tally(observed * n, np.concatenate(draws) * n, seed, "permutation")
