"""A location and scatter that outliers cannot pull: the minimum covariance determinant."""

import numpy as np

from compcov.stats.distributions import chi2_above, chi2_tail, f_above
from compcov.stats.linalg import Array, covariance, log_determinant, mahalanobis

COVERAGE = 0.75
_KEPT = 0.999  # share of normal rows that the reweighting keeps
_SEARCHED_ROWS = 1500


def _concentrate(rows: Array, subsets: Array, h: int, steps: int) -> tuple[Array, Array]:
    """Rousseeuw and Van Driessen's steps: keep the h rows nearest to each subset's own fit."""
    ridge = 1e-10 * np.eye(rows.shape[1])
    for _ in range(steps):
        held = rows[subsets]
        distances = mahalanobis(covariance(held) + ridge, rows - held.mean(axis=1, keepdims=True))
        previous, subsets = subsets, np.sort(np.argpartition(distances, h - 1)[:, :h])
        if np.array_equal(previous, subsets):
            break
    return subsets, log_determinant(covariance(rows[subsets]) + ridge)


def tightest_subset(white: Array) -> Array:
    """The positions of the 75% of whitened (n, p) rows with the least determinant found."""
    (n, p), rng = white.shape, np.random.default_rng(1989)
    sample = rng.permutation(n)[: max(_SEARCHED_ROWS, 10 * p)]
    count = int(np.clip(3e6 / (len(sample) * p * p), 10, 200))
    starts = np.argsort(rng.random((count, len(sample))))[:, : p + 1]
    subsets, logs = _concentrate(white[sample], starts, _size(len(sample), p), 2)
    best = sample[subsets[np.argsort(logs)[: 10 if n == len(sample) else 1]]]
    subsets, logs = _concentrate(white, best, _size(n, p), 50 if n == len(sample) else 3)
    return np.asarray(subsets[logs.argmin()])


def _size(n: int, p: int) -> int:
    half = (n + p + 1) // 2
    return int(2 * half - n + 2 * (n - half) * COVERAGE)


def _distances(white: Array, kept: Array, share: float) -> Array | None:
    p, matrix = white.shape[1], covariance(white[kept])
    if np.linalg.eigvalsh(matrix)[0] < 1e-9:
        return None
    consistency = share / (1 - chi2_tail(float(chi2_above(1 - share, p)), p + 2))
    return mahalanobis(matrix * consistency, white - white[kept].mean(axis=0))


def robust_distances(white: Array) -> tuple[Array, int] | None:
    """Squared distances after reweighting, and the number of rows that the estimate rests on.

    None if most rows lie in a hyperplane, as when a variable is mostly one value.
    """
    n, p = white.shape
    kept = tightest_subset(white)
    distances = _distances(white, kept, len(kept) / n)
    # The tightest subset is too tight in small samples. Rows are let back in for as long as
    # they lie within the prediction region of those already kept.
    for _ in range(20):
        if distances is None:
            return None
        wider = np.union1d(
            kept, np.flatnonzero(distances <= prediction_bound(len(kept), p, 1 - _KEPT))
        )
        settled = len(wider) - len(kept) <= n // 1000
        kept = wider
        distances = _distances(white, kept, _KEPT)
        if settled:
            break
    return None if distances is None else (distances, len(kept))


def prediction_bound(n: int, p: int, tail: float) -> float:
    """The squared distance that a new normal row exceeds, from the fit to n others."""
    return p * (n * n - 1) / (n * (n - p)) * f_above(tail, p, n - p)
