"""What all resampling shares: seeds, batches and the p-value."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, nan, sqrt

import numpy as np

from compcov import limits, progress
from compcov.bounds import Bound
from compcov.messages import resampling as messages
from compcov.messages.resampling import RESAMPLING
from compcov.stats.linalg import Array

Seed = int | np.random.Generator | None

FIXED_SEED = 1989  # for searches and samples that must give the same result on every run

_SEED_LIMIT = 1_000_000  # a drawn seed is short enough to type again
_VALUES_PER_BATCH = 500_000  # 4 MB. Seeded results depend on it, since it orders the draws
_TIE = 1e-9  # a draw this close to the observed statistic differs only by rounding
_DRAWS_WITHIN_LEVEL = 10  # an undecided test goes on until the level is worth this many draws
_MOST_UNASKED = 200_000  # resamples, however small the level
# A test stops once twice the level's worth of draws, and this many at least, exceed its statistic.
_PLAIN_ANSWER = 50


@dataclass(frozen=True)
class Resampled:
    """A resampled p-value, with its Monte Carlo standard error and the seed that repeats it.

    Attributes
    ----------
    p_value, standard_error : float
        With `at_floor`, the p-value is an upper bound.
    resamples, asked : int
        The number that it rests on, and the number asked for. They are fewer where the answer was
        plain, and more where the level needed them.
    seed : int
        What repeats it, as `rng`.
    method : str
        How the resamples were drawn.
    at_floor : bool
        No resample reached the observed statistic.
    observed : float
        The statistic that was resampled, which may be a studentised one.
    statistics : ndarray of shape (resamples,)
        Its value in each resample; NaN where a fit failed. JSON leaves them out.
    """

    p_value: float
    standard_error: float
    resamples: int
    seed: int
    method: str
    asked: int = 0
    at_floor: bool = False
    observed: float = nan
    statistics: Array = field(
        default_factory=lambda: np.empty(0), repr=False, compare=False, metadata={"json": False}
    )


def seed_of(rng: Seed) -> int:
    """The seed to report and to draw with: `rng` if it is a whole number, or else drawn from it."""
    if isinstance(rng, int | np.integer):
        if rng < 0:
            raise messages.negative_seed(int(rng))
        return int(rng)
    return int(np.random.default_rng(rng).integers(1, _SEED_LIMIT))


def seed_from(*arrays: Array) -> int:
    """A seed that the same data always give, whatever the rounding of their sums."""
    digits = " ".join(f"{value:.6g}" for array in arrays for value in array.flat[:200])
    return 1 + zlib.crc32(digits.encode()) % (_SEED_LIMIT - 1)


def check_resamples(resamples: int) -> None:
    if resamples < 0 or resamples != int(resamples):
        raise messages.impossible_count(resamples)
    limits.RESAMPLES.check(resamples)


def batch_sizes(resamples: int, values_each: int) -> Iterator[int]:
    """The sizes of the batches in which to draw `resamples`, reporting progress as they are used.

    They keep memory small, and depend only on the arguments, so that a seed gives the same draws.
    """
    check_resamples(resamples)
    for part in progress.batches(RESAMPLING, resamples, _VALUES_PER_BATCH // values_each):
        yield part.stop - part.start


def p_values(
    observed: Sequence[float] | Array,
    draw: Callable[[int], Array],
    *,
    resamples: int,
    level: float,
    values_each: int,
    seed: int,
    method: str,
) -> list[Resampled]:
    """A p-value for each of j statistics, by Besag and Clifford's (1991) sequential rule.

    `draw(size)` gives (size, j) statistics from the null distribution. A failed draw, NaN, counts
    as large. `level` is the smallest with which a p-value will be compared: that of the user, over
    the number of tests if they are adjusted. `values_each` is the memory that one draw takes.
    """
    check_resamples(resamples)
    observed = np.asarray(observed, dtype=float)
    threshold = observed - _TIE * np.maximum(1, np.abs(observed))
    stop_after = max(_PLAIN_ANSWER, ceil(2 * level * (resamples + 1)))
    needed = min(ceil(_DRAWS_WITHIN_LEVEL / level) - 1, _MOST_UNASKED)
    size = min(_VALUES_PER_BATCH // values_each, 2 * stop_after + resamples // 20)
    drawn = [np.zeros((0, len(observed)))]
    counts = np.zeros(len(observed), dtype=np.int64)
    for total, enough in ((resamples, stop_after), (needed - resamples, _DRAWS_WITHIN_LEVEL)):
        for part in progress.batches(RESAMPLING, max(total, 0), size):
            if counts.min() >= enough:
                break
            drawn.append(draw(part.stop - part.start).reshape(-1, len(observed)))
            counts += (~(drawn[-1] < threshold)).sum(axis=0)
    tests = []
    for j, statistics in enumerate(np.concatenate(drawn).T):
        tally = _tallied(~(statistics < threshold[j]), resamples, stop_after, seed, method)
        kept = statistics[: tally.resamples].copy()
        tests.append(replace(tally, observed=float(observed[j]), statistics=kept))
    return tests


def _tallied(as_extreme: Array, asked: int, stop_after: int, seed: int, method: str) -> Resampled:
    """The sequential p-value of one statistic, from which of the draws reached its observed value.

    It stops at the draw that is the `stop_after`-th to do so, and ignores later ones.
    """
    reached = np.flatnonzero(as_extreme) + 1
    if len(reached) >= stop_after and reached[stop_after - 1] <= asked:
        total = int(reached[stop_after - 1])
        p_value = stop_after / total
    elif len(reached) >= _DRAWS_WITHIN_LEVEL and reached[_DRAWS_WITHIN_LEVEL - 1] > asked:
        total = int(reached[_DRAWS_WITHIN_LEVEL - 1])
        p_value = _DRAWS_WITHIN_LEVEL / total
    else:
        total = asked if len(reached) >= _DRAWS_WITHIN_LEVEL else len(as_extreme)
        p_value = (1 + int(as_extreme[:total].sum())) / (1 + total)
    error = sqrt(p_value * (1 - p_value) / total)
    at_floor = not len(reached)
    shown = Bound(p_value) if at_floor else p_value
    return Resampled(shown, error, total, seed, method, asked, at_floor)


def signs(size: int, n: int, rng: np.random.Generator) -> Array:
    """(size, n) values of -1 or 1."""
    return 1.0 - 2 * rng.integers(2, size=(size, n), dtype=np.int8)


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
