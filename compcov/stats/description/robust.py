"""A location and scatter that outliers cannot pull: the minimum covariance determinant."""

import numpy as np

from compcov.stats.distributions import chi2_above, chi2_tail, f_above
from compcov.stats.linalg import Array, covariance, log_determinant, mahalanobis
from compcov.stats.montecarlo import FIXED_SEED

_SUBSET_SHARE = 0.75  # share of the rows in the tightest subset: the rest may be outliers
_KEPT = 0.999  # share of normal rows that the reweighting keeps

# The search runs on a sample of the rows, so that its time does not grow with their number.
_SEARCHED_ROWS = 1500
_SEARCHED_ROWS_PER_VARIABLE = 10
_SEARCH_BUDGET = 3e6  # one start costs n p²
_FEWEST_STARTS = 10
_MOST_STARTS = 200
_TRIAL_STEPS = 2  # from every start, to pick the finalists
_FINALISTS = 10
_FINAL_STEPS = 50
_FINAL_STEPS_IF_LARGE = 3  # for one finalist only, since each step then reads every row

_REWEIGHTINGS = 20
_SETTLED_ONE_IN = 1000  # reweighting stops when it lets back no more than one row in so many

# The rows are whitened, so these have no units.
_RIDGE = 1e-10  # lets a subset that lies in a hyperplane be inverted
_SINGULAR = 1e-9  # an eigenvalue that is zero but for rounding


def _concentrate(rows: Array, subsets: Array, h: int, steps: int) -> tuple[Array, Array]:
    """Rousseeuw and Van Driessen's steps: keep the h rows nearest to each subset's own fit."""
    ridge = _RIDGE * np.eye(rows.shape[1])
    for _ in range(steps):
        held = rows[subsets]
        distances = mahalanobis(covariance(held) + ridge, rows - held.mean(axis=1, keepdims=True))
        previous = subsets
        subsets = np.sort(np.argpartition(distances, h - 1)[:, :h])
        if np.array_equal(previous, subsets):
            break
    return subsets, log_determinant(covariance(rows[subsets]) + ridge)


def tightest_subset(white: Array) -> Array:
    """The positions of the 75% of (n, p) whitened rows whose matrix has the least determinant.

    The search is Rousseeuw and Van Driessen's FAST-MCD, which may miss the exact minimum.
    """
    n, p = white.shape
    rng = np.random.default_rng(FIXED_SEED)
    sample = rng.permutation(n)[: max(_SEARCHED_ROWS, _SEARCHED_ROWS_PER_VARIABLE * p)]
    count = int(np.clip(_SEARCH_BUDGET / (len(sample) * p * p), _FEWEST_STARTS, _MOST_STARTS))
    starts = np.argsort(rng.random((count, len(sample))))[:, : p + 1]
    subsets, logs = _concentrate(white[sample], starts, _size(len(sample), p), _TRIAL_STEPS)
    if len(sample) == n:
        finalists = np.argsort(logs)[:_FINALISTS]
        steps = _FINAL_STEPS
    else:
        finalists = np.argsort(logs)[:1]
        steps = _FINAL_STEPS_IF_LARGE
    subsets, logs = _concentrate(white, sample[subsets[finalists]], _size(n, p), steps)
    return np.asarray(subsets[logs.argmin()])


def _size(n: int, p: int) -> int:
    """The number h of rows in the subset, for n rows of p variables."""
    half = (n + p + 1) // 2
    return int(2 * half - n + 2 * (n - half) * _SUBSET_SHARE)


def _distances(white: Array, kept: Array, share: float) -> Array | None:
    """Squared distances from the `kept` rows, or None if their matrix is singular.

    The matrix is made consistent for normal data, of which those rows are the central `share`.
    """
    p = white.shape[1]
    matrix = covariance(white[kept])
    if np.linalg.eigvalsh(matrix)[0] < _SINGULAR:
        return None
    consistency = share / (1 - chi2_tail(float(chi2_above(1 - share, p)), p + 2))
    return mahalanobis(matrix * consistency, white - white[kept].mean(axis=0))


def robust_distances(white: Array) -> tuple[Array, int] | None:
    """Squared distances from the reweighted MCD estimate, and the number of rows it rests on.

    None if most rows lie in a hyperplane, as when a variable is mostly one value.
    """
    n, p = white.shape
    kept = tightest_subset(white)
    distances = _distances(white, kept, len(kept) / n)
    # The tightest subset is too tight in small samples. Rows are let back in for as long as
    # they lie within the prediction region of those already kept.
    for _ in range(_REWEIGHTINGS):
        if distances is None:
            return None
        bound = prediction_bound(len(kept), p, 1 - _KEPT)
        wider = np.union1d(kept, np.flatnonzero(distances <= bound))
        settled = len(wider) - len(kept) <= n // _SETTLED_ONE_IN
        kept = wider
        distances = _distances(white, kept, _KEPT)
        if settled:
            break
    return None if distances is None else (distances, len(kept))


def prediction_bound(n: int, p: int, tail: float) -> float:
    """The squared distance from n normal rows that a new one exceeds with probability `tail`."""
    return p * (n * n - 1) / (n * (n - p)) * f_above(tail, p, n - p)
