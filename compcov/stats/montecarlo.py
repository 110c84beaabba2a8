"""What all resampling shares: seeds, batches and the p-value."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compcov import limits, progress
from compcov.errors import CompcovError
from compcov.stats.linalg import Array

Seed = int | np.random.Generator | None

FIXED_SEED = 1989  # for searches and samples that must give the same result on every run

_SEED_LIMIT = 1_000_000  # a drawn seed is short enough to type again
_VALUES_PER_BATCH = 500_000  # 4 MB. Seeded results depend on it, since it orders the draws
_TIE = 1e-9  # a draw this close to the observed statistic differs only by rounding


@dataclass(frozen=True)
class Resampled:
    """A resampled p-value, with its Monte Carlo standard error and the seed that repeats it."""

    p_value: float
    standard_error: float
    resamples: int
    seed: int
    method: str


def seed_of(rng: Seed) -> int:
    """A whole number that can be reported, drawn from `rng` unless it is one already."""
    if isinstance(rng, int | np.integer):
        if rng < 0:
            raise CompcovError(f"The seed is {rng}, but must be a whole number from 0.")
        return int(rng)
    return int(np.random.default_rng(rng).integers(1, _SEED_LIMIT))


def check_resamples(resamples: int) -> None:
    if resamples < 0 or resamples != int(resamples):
        raise CompcovError(f"{resamples} resamples cannot be drawn. Ask for 999, say, or for 0.")
    limits.RESAMPLES.check(resamples)


def batch_sizes(resamples: int, values_each: int) -> Iterator[int]:
    """Batches that keep memory small, with progress. They depend on nothing but the arguments."""
    check_resamples(resamples)
    for part in progress.batches("Resampling", resamples, _VALUES_PER_BATCH // values_each):
        yield part.stop - part.start


def tally(observed: float, draws: Array, seed: int, method: str) -> Resampled:
    """(1 + draws at least as large) / (1 + draws). A failed draw, NaN, counts as large."""
    total = len(draws)
    smaller = np.count_nonzero(draws < observed - _TIE * max(1.0, abs(observed)))
    p_value = float((1 + total - smaller) / (1 + total))
    error = float(np.sqrt(p_value * (1 - p_value) / total))
    return Resampled(p_value, error, total, seed, method)


def permutations(size: int, n: int, rng: np.random.Generator) -> Array:
    """(size, n) random orders of n rows."""
    return rng.permuted(np.broadcast_to(np.arange(n), (size, n)), axis=1)


def wishart(matrices: Array, df: Array, size: int, rng: np.random.Generator) -> Array:
    """(size, k, p, p) covariance matrices of normal samples, by Bartlett's decomposition."""
    k, p, _ = matrices.shape
    triangle = np.tril(rng.standard_normal((size, k, p, p)), -1)
    steps = np.arange(p)
    triangle[..., steps, steps] = np.sqrt(rng.chisquare(df[:, None] - steps, (size, k, p)))
    factors = np.linalg.cholesky(matrices) @ triangle
    return np.asarray(factors @ np.swapaxes(factors, -1, -2) / df[:, None, None])
