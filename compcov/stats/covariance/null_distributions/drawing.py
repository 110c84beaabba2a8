"""Drawing whitened rows under a covariance model. docs/methods.md gives the reasons.

Shuffling (permutations, or random signs) is exact where the groups have one distribution, and
rejects too often where they do not. The bootstrap of each group's own rows holds for any
distributions in large groups, and rejects too rarely in small ones. So a share of the resamples,
which grows with the smallest group, is of the second kind.
"""

import numpy as np

from compcov.methods import covariance as methods
from compcov.stats import covariates, montecarlo
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.fitting.solver import same_block
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, transpose, whitener

_RECENTRING_STEPS = 3
# In the smallest group, for each entry of a matrix: with as many, every resample is a bootstrap.
_ROWS_PER_ENTRY = 15
# With fewer degrees of freedom than 2p + 8, a bootstrap sample is too often singular.
_BOOTSTRAP_ROWS_PER_VARIABLE, _BOOTSTRAP_SPARE_ROWS = 2, 8


class Drawing:
    """Draws rows under the `null` model. `centred` are the residuals, `method` the scheme."""

    def __init__(self, groups: Groups, null: Fit) -> None:
        p, fewest = groups.p, int(groups.df.min())
        self.null, self.bases = null, covariates.bases(groups)
        self.centred = centred_by_group(groups)
        self.by_model = _whitened_by_model(self.centred, null)
        self.by_group = _whitened_by_group(self.centred, groups, null)
        starts = np.cumsum(groups.sizes) - groups.sizes
        self.ends = starts + groups.sizes
        self.group_start = np.repeat(starts, groups.sizes)
        self.group_size = np.repeat(groups.sizes, groups.sizes)
        self.within = fewest >= _BOOTSTRAP_ROWS_PER_VARIABLE * p + _BOOTSTRAP_SPARE_ROWS
        self.share = null.least_bootstrap
        if self.within:
            entries = p * (p + 1) / 2
            self.share = max(self.share, min(1, fewest / (_ROWS_PER_ENTRY * entries)))
        self.method = methods.PERMUTATION if null.axes is None else methods.RANDOM_SIGNS
        if self.share:
            self.method = (
                methods.BOOTSTRAP if self.share == 1 else methods.with_bootstrap(self.method)
            )

    def parts(self, size: int, rng: np.random.Generator) -> list[Array]:
        """For each group, (size, N_g, p) residuals from its mean and covariates, as its own are."""
        bootstrapped = rng.random(size) < self.share
        count = int(bootstrapped.sum())
        rows = np.empty((size, *self.by_model.shape))
        rows[bootstrapped] = self._bootstrap(count, rng)
        rows[~bootstrapped] = self._shuffled(size - count, rng)
        parts = np.split(rows, self.ends[:-1], axis=1)
        return [
            part - basis @ (basis.T @ part) for part, basis in zip(parts, self.bases, strict=True)
        ]

    def _bootstrap(self, size: int, rng: np.random.Generator) -> Array:
        n = len(self.by_model)
        if not self.within:
            return self.by_model.take(rng.integers(n, size=(size, n)), axis=0)
        picked = self.group_start + (rng.random((size, n)) * self.group_size).astype(np.int64)
        return np.asarray(self.by_group.take(picked, axis=0))

    def _shuffled(self, size: int, rng: np.random.Generator) -> Array:
        n, p = self.by_model.shape
        blocks = self.null.blocks
        if blocks is None:
            return self.by_model.take(montecarlo.permutations(size, n, rng), axis=0)
        # Flipping a block's sign in a row hardly changes a distribution with uncorrelated blocks.
        flips = rng.integers(2, size=(size, n, p), dtype=np.bool_)
        if len(set(blocks[0])) < p:
            flips = flips[:, :, same_block(blocks[0]).argmax(axis=0)]
        return np.asarray(self.by_model * (1 - 2 * flips.view(np.int8)))


def _whitened_by_model(centred: list[Array], null: Fit) -> Array:
    """(N, p): all the rows, each whitened by its group's fitted matrix."""
    bases = whitener(null.fitted[0])
    if null.axes is not None:
        return np.vstack(
            [rows @ null.axes[0] @ basis for rows, basis in zip(centred, bases, strict=True)]
        )
    return np.vstack([_recentred(rows @ basis) for rows, basis in zip(centred, bases, strict=True)])


def _whitened_by_group(centred: list[Array], groups: Groups, null: Fit) -> Array:
    """(N, p): all the rows, whitened so that each group has exactly the identity matrix."""
    bases = whitener(null.fitted[0])
    if null.axes is not None:
        bases = null.axes[0] @ bases
    values, vectors = np.linalg.eigh(transpose(bases) @ groups.covariances @ bases)
    bases = bases @ (vectors / np.sqrt(values)[:, None]) @ transpose(vectors)
    # A bootstrap sample's matrix has the mean (N - 1) / N times that of its rows.
    bases *= np.sqrt(groups.sizes / groups.df)[:, None, None]
    return np.vstack([rows @ basis for rows, basis in zip(centred, bases, strict=True)])


def _recentred(white: Array) -> Array:
    """Whitened rows, moved to a centre that far rows pull less than they do the mean.

    One far row shifts all the residuals of a small group from the mean. Pooled, they would look
    lighter-tailed than the errors are, and the test would reject too often.
    """
    for _ in range(_RECENTRING_STEPS):
        weights = 1 / (1 + (white**2).mean(axis=1))
        white = white - weights @ white / weights.sum()
    return white
