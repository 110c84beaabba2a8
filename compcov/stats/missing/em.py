"""The normal linear model on rows with gaps, fitted by EM to many samples at once."""

from typing import NamedTuple

import numpy as np

from compcov.stats.linalg import Array, diagonal, transpose
from compcov.stats.model import least_squares

MOST_STEPS = 2000
EXACT = 1e-10  # gain in log-likelihood for each row, under which a fit has converged
ROUGH = 1e-5  # enough for a resample, which is only ranked against the data
_MOST_ROUGH_STEPS = 300
SINGULAR = 1e-8  # share of a variable's variance that the others leave, under which a fit fails
_RIDGE = 1e-13  # keeps a failing matrix invertible. The values have variances near 1
PRIOR_ROWS = 1  # the weight of a prior matrix: the least that bounds the likelihood


class _SameGapCount(NamedTuple):
    """The `rows` that lack j values, their (u, j) `patterns`, and `which` pattern each row has."""

    rows: Array
    patterns: Array
    which: Array


class Layout:
    """The (N, p) `missing` cells and (N, q) `design` matrix that samples fitted together share."""

    def __init__(self, missing: Array, design: Array) -> None:
        self.missing = missing
        self.design = design
        solution = least_squares.from_rows(design, design[:, :0])
        self.solver = solution.root @ solution.basis.T  # (q, N): from values to their coefficients
        self.rank = int(solution.rank)
        self.by_gap_count = []
        lacking = missing.sum(axis=1)
        for j in np.unique(lacking[lacking > 0]):
            rows = np.flatnonzero(lacking == j)
            columns = np.nonzero(missing[rows])[1].reshape(-1, j)
            patterns, which = np.unique(columns, axis=0, return_inverse=True)
            self.by_gap_count.append(_SameGapCount(rows, patterns, which.ravel()))


class Fits(NamedTuple):
    """The maximum likelihood fits of m samples.

    `log_likelihood` is (m,), less its constant, and NaN where the fit failed. `coefficients` are
    (m, q, p), and the (m, p, p) covariance `matrices` have the divisor N.
    """

    log_likelihood: Array
    coefficients: Array
    matrices: Array


class Expected(NamedTuple):
    """What the E step gives for m samples.

    `residuals` are (m, N, p), with conditional means in their gaps. `gap_covariances` are the
    (m, p, p) sums of the rows' conditional covariance matrices, and `log_determinants` the (m,)
    sums of the log determinants of their inverses.
    """

    residuals: Array
    gap_covariances: Array
    log_determinants: Array


def expect(layout: Layout, residuals: Array, precisions: Array) -> Expected:
    """The E step. With K the precision, a gap has the matrix K_mm⁻¹ and mean -K_mm⁻¹ K_mo r_o."""
    m, _, p = residuals.shape
    filled = np.where(layout.missing, 0.0, residuals)
    pulls = filled @ precisions
    gap_covariances, log_determinants = np.zeros(m * p * p), np.zeros(m)
    for rows, patterns, which in layout.by_gap_count:
        cells = patterns[:, :, None] * p + patterns[:, None, :]
        blocks = precisions.reshape(m, -1)[:, cells]
        if patterns.shape[1] == 1:  # the usual case, which needs no solver
            conditional, logs = 1 / blocks, np.log(np.abs(blocks[..., 0, 0]))
        else:
            conditional, logs = np.linalg.inv(blocks), np.linalg.slogdet(blocks)[1]
        gaps = slice(None), rows[:, None], patterns[which]
        filled[gaps] = -np.einsum("mrij,mrj->mri", conditional[:, which], pulls[gaps])
        counts = np.bincount(which)
        places = np.arange(m)[:, None] * p * p + cells.ravel()
        weighted = conditional * counts[:, None, None]
        gap_covariances += np.bincount(places.ravel(), weighted.ravel(), len(gap_covariances))
        log_determinants += logs @ counts
    return Expected(filled, gap_covariances.reshape(m, p, p), log_determinants)


def unexplained(matrices: Array) -> Array:
    """(..., p) shares of the variables' variances that the others leave; 0 for a constant."""
    return _unexplained(matrices, np.linalg.inv(matrices))


def _unexplained(matrices: Array, precisions: Array) -> Array:
    variances = diagonal(matrices)
    return np.where(variances > 100 * _RIDGE, 1 / (diagonal(precisions) * variances), 0.0)


def fit(
    layout: Layout, values: Array, tolerance: float = EXACT, prior: Array | None = None
) -> Fits:
    """Fit m samples of (N, p) `values` by EM, ignoring whatever stands in their gaps.

    A (m, p, p) `prior` counts as `PRIOR_ROWS` more rows with that matrix. The log-likelihood then
    includes theirs, less what it is at the prior itself.
    """
    m, n, p = values.shape
    weight = 0 if prior is None else PRIOR_ROWS
    extra = np.zeros((m, p, p)) if prior is None else weight * prior
    at_prior = np.zeros(m) if prior is None else weight * (np.linalg.slogdet(prior)[1] + p)
    observed, ridge = ~layout.missing, _RIDGE * np.eye(p)
    known = np.where(observed, values, 0.0)
    centres = known.sum(axis=1, keepdims=True) / np.maximum(observed.sum(axis=0), 1)
    filled, gap_covariances = np.where(observed, values, centres), np.zeros((m, p, p))
    # Gaps start with a variance of their own, so that the first matrix is regular if any is.
    gap_covariances[:, range(p), range(p)] = filled.var(axis=1) * layout.missing.sum(axis=0)
    fits = Fits(np.full(m, np.nan), np.empty((m, len(layout.solver), p)), np.empty((m, p, p)))
    active, previous = np.arange(m), np.full(m, -np.inf)
    for _ in range(MOST_STEPS if tolerance < ROUGH else _MOST_ROUGH_STEPS):
        coefficients = layout.solver @ filled
        means = layout.design @ coefficients
        residuals = filled - means
        sscp = transpose(residuals) @ residuals + gap_covariances + extra
        matrices = sscp / (n + weight) + ridge
        precisions = np.linalg.inv(matrices)
        residuals, gap_covariances, log_determinants = expect(layout, residuals, precisions)
        squares = ((transpose(residuals) @ residuals + extra) * precisions).sum(axis=(1, 2))
        log_determinants += (n + weight) * np.linalg.slogdet(matrices)[1]
        current = (at_prior[active] - log_determinants - squares) / 2
        regular = _unexplained(matrices, precisions).min(axis=1) > SINGULAR
        converged = regular & (current - previous < tolerance * n)
        fits.coefficients[active], fits.matrices[active] = coefficients, matrices
        fits.log_likelihood[active[converged]] = current[converged]
        unfinished = regular & ~converged
        if not unfinished.any():
            break
        active, previous, extra = active[unfinished], current[unfinished], extra[unfinished]
        filled, gap_covariances = (means + residuals)[unfinished], gap_covariances[unfinished]
    return fits
