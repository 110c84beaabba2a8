"""Sen and Puri's (1968) rank test of equal dispersion matrices."""

import numpy as np

from compcov import progress
from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.stats import montecarlo
from compcov.stats.distributions import ChiSquareTest, chi2_test
from compcov.stats.linalg import Array, transpose
from compcov.stats.montecarlo import Resampled

_ROWS_PER_BATCH = 2048  # keeps the table of products small
_SAME_VALUE = 1e-9  # in pooled standard deviations: values closer than this count as equal
_NULL_EIGENVALUE = 1e-10  # relative to the largest: zero but for rounding


class RankTest:
    """Compares the groups' mean products of rank scores. `parts` are their centred rows.

    The `published` covariance of those products ignores that each group was centred on its own
    mean. That is harmless for symmetric distributions only, so `adjusted` allows for it.
    """

    def __init__(self, parts: list[Array]) -> None:
        # A group's residuals have less spread than its errors, by (N - 1) / N.
        self.rows = np.vstack([part * np.sqrt(len(part) / (len(part) - 1)) for part in parts])
        self.sizes = np.array([len(part) for part in parts])
        self.starts = np.cumsum(self.sizes) - self.sizes
        scores = np.column_stack([_ranks(column) for column in self.rows.T])
        published, adjusted = _covariances(self.rows, scores)
        self.metric = _inverse_root(adjusted)
        self.published = self._test(scores, _inverse_root(published))
        self.adjusted = self._test(scores, self.metric)

    def _statistics(self, scores: Array, metric: Array) -> Array:
        """The (m,) rank statistics of m sets of (N, p) scores."""
        first, second = np.triu_indices(scores.shape[-1])
        parts = np.split(scores, self.starts[1:], axis=1)
        sums = np.stack([(transpose(part) @ part)[:, first, second] for part in parts], axis=1)
        sums -= sums.sum(axis=1, keepdims=True) * (self.sizes / self.sizes.sum())[:, None]
        return np.asarray(((sums @ metric) ** 2).sum(axis=2) @ (1 / self.sizes))

    def _test(self, scores: Array, metric: Array) -> ChiSquareTest:
        df = (len(self.sizes) - 1) * metric.shape[1]
        return chi2_test(self._statistics(scores[None], metric)[0], df)

    def resample(self, resamples: int, seed: int, level: float) -> Resampled:
        """Rows are permuted among the groups, then centred and ranked again as the data were."""
        rng = np.random.default_rng(seed)
        n = len(self.rows)
        stretch = np.repeat(np.sqrt(self.sizes / (self.sizes - 1)), self.sizes)[:, None]

        def draw(size: int) -> Array:
            rows = self.rows[montecarlo.permutations(size, n, rng)]
            means = np.add.reduceat(rows, self.starts, axis=1) / self.sizes[:, None]
            rows = (rows - np.repeat(means, self.sizes, axis=1)) * stretch
            ranks = rows.argsort(axis=1).argsort(axis=1) + 1
            return self._statistics(ranks / (n + 1) - 0.5, self.metric)

        return montecarlo.p_values(
            [self.adjusted.statistic],
            draw,
            resamples=resamples,
            level=level,
            values_each=4 * self.rows.size,
            seed=seed,
            method=methods.PERMUTATION,
        )[0]


def _ranks(column: Array) -> Array:
    """Centred mid-ranks. Values that differ only by the rounding of their centring are ties."""
    order = np.argsort(column)
    is_new_value = np.diff(column[order]) > _SAME_VALUE
    tie = np.concatenate([[0], np.cumsum(is_new_value)])
    counts = np.bincount(tie)
    mid_ranks = np.cumsum(counts) - (counts - 1) / 2
    ranks = np.empty(len(column))
    ranks[order] = mid_ranks[tie]
    return ranks / (len(column) + 1) - 0.5


def _density(column: Array) -> Array:
    """The density at each value, from the number of values in a window around it."""
    n = len(column)
    width = column.std() * n**-0.4
    order = np.argsort(column)
    rising = column[order]
    near = np.empty(n)
    near[order] = rising.searchsorted(rising + width) - rising.searchsorted(rising - width)
    return np.asarray(near / (2 * width * n))


def _slopes(rows: Array, scores: Array, first: Array, second: Array) -> Array:
    """(p, products): how each mean product of scores moves when one variable is shifted."""
    n, p = rows.shape
    densities = np.array([_density(column) for column in rows.T])
    moves = densities @ scores / n
    slopes = np.zeros((p, len(first)))
    slopes[first, range(len(first))] += moves[first, second]
    slopes[second, range(len(first))] += moves[second, first]
    return slopes


def _covariances(rows: Array, scores: Array) -> tuple[Array, Array]:
    """The covariance of a row's products of scores: as published, and allowing for centring."""
    n, p = scores.shape
    first, second = np.triu_indices(p)
    mean = (scores.T @ scores / n)[first, second]
    slopes = _slopes(rows, scores, first, second)
    published = np.zeros((len(first), len(first)))
    adjusted = np.zeros_like(published)
    for batch in progress.batches(messages.COMPARING_RANKS, n, _ROWS_PER_BATCH):
        products = scores[batch, first] * scores[batch, second] - mean
        published += products.T @ products
        corrected = products - rows[batch] @ slopes
        adjusted += corrected.T @ corrected
    return published / (n - 1), adjusted / (n - 1)


def _inverse_root(covariance: Array) -> Array:
    """A root of the generalised inverse, with one column for each nonzero eigenvalue."""
    values, vectors = np.linalg.eigh(covariance)
    real = values > _NULL_EIGENVALUE * values[-1]
    return np.asarray(vectors[:, real] / np.sqrt(values[real]))
