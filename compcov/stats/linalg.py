"""Matrix helpers. Unless said otherwise they broadcast over leading axes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_ROUNDING = 1e-9  # entries this close, relative to their size, count as equal
# Eigenvalues of a correlation matrix. Below the first, a variable is a combination of the others.
# The second is a share of the largest, and is what rounding leaves of a zero.
_NULL_EIGENVALUE = 1e-10
_ROUNDED_EIGENVALUE = 1e-14


def transpose(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)


def diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def weighted_mean(matrices: Array, weights: Array) -> Array:
    """The mean over the groups of (..., k, p, p) matrices; weights are (k,) or (..., k)."""
    shares = weights / weights.sum(axis=-1, keepdims=True)
    return np.asarray(np.einsum("...g,...gij->...ij", shares, matrices))


def log_determinant(matrices: Array) -> Array:
    return np.asarray(2 * np.log(diagonal(np.linalg.cholesky(matrices))).sum(axis=-1))


def rescale(matrices: Array, scales: Array) -> Array:
    """Divide entry (i, j) by scales i and j, one at a time so that tiny units cannot underflow."""
    return np.asarray(matrices / scales[..., :, None] / scales[..., None, :])


def to_correlation(matrices: Array) -> Array:
    """Correlations; NaN for a variable that does not vary."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return rescale(matrices, np.sqrt(diagonal(matrices)))


def whiten(matrix: Array, rows: Array) -> Array:
    """(..., n, p) rows in coordinates where `matrix` becomes the identity."""
    scales = np.sqrt(diagonal(matrix))
    factor = np.linalg.cholesky(rescale(matrix, scales))
    return transpose(np.linalg.solve(factor, transpose(rows / scales[..., None, :])))


def whitener(matrix: Array) -> Array:
    """W such that W' matrix W is the identity; `rows @ W` equals `whiten(matrix, rows)`."""
    return whiten(matrix, np.eye(matrix.shape[-1]))


def inverse_root(matrices: Array) -> Array:
    """W such that W W' is a generalised inverse that does not depend on the columns' units.

    W' matrix W is the identity, but for a column of zeros for each exact sum and each constant.
    """
    if not matrices.shape[-1]:
        return matrices
    values, vectors, scales = _eigen_of_correlations(matrices)
    counts = values > _NULL_EIGENVALUE
    weights = counts / np.sqrt(np.where(counts, values, 1))
    return np.asarray(vectors * weights[..., None, :] / scales[..., :, None])


def whitener_at_rank(matrix: Array) -> Array:
    """(p, rank) weights that whiten one matrix, leaving out its exact sums and constants."""
    root = inverse_root(matrix)
    return np.asarray(root[:, root.any(axis=0)])


def square_root(matrix: Array) -> Array:
    """R such that R'R is the matrix, which may be singular."""
    values, vectors, scales = _eigen_of_correlations(matrix)
    values = np.where(values > _ROUNDED_EIGENVALUE * values.max(), values, 0)
    return np.asarray(np.sqrt(values)[:, None] * vectors.T * scales * (diagonal(matrix) > 0))


def _eigen_of_correlations(matrices: Array) -> tuple[Array, Array, Array]:
    """Eigenvalues, eigenvectors as columns, and the scales, which are 1 for a constant."""
    scales = np.sqrt(np.maximum(diagonal(matrices), 0))
    scales = np.where(scales > 0, scales, 1)
    return *np.linalg.eigh(rescale(matrices, scales)), scales


def mahalanobis(matrix: Array, rows: Array) -> Array:
    """Squared distances of (..., n, p) rows from the origin."""
    white = rows @ whitener(matrix)
    return np.asarray(np.einsum("...i,...i->...", white, white))


def orientation(vectors: Array) -> Array:
    """For each row, the sign that makes its largest entry positive; shape (..., 1)."""
    # The first of equal entries decides, even where rounding has told them apart.
    size = np.abs(vectors)
    is_largest = size >= size.max(axis=-1, keepdims=True) * (1 - _ROUNDING)
    lead = is_largest.argmax(axis=-1)[..., None]
    return np.where(np.take_along_axis(vectors, lead, axis=-1) < 0, -1.0, 1.0)


def eigen(matrices: Array) -> tuple[Array, Array]:
    """Decreasing eigenvalues of covariance matrices, and their oriented eigenvectors as rows."""
    # With the largest variances first, LAPACK keeps small eigenvalues accurate in mixed units.
    typical = np.abs(diagonal(matrices)).reshape(-1, matrices.shape[-1]).mean(axis=0)
    order = np.argsort(-typical, kind="stable")
    values, columns = np.linalg.eigh(matrices[..., order[:, None], order])
    decreasing = transpose(columns)[..., ::-1, :]
    vectors = decreasing[..., np.argsort(order)]
    return np.maximum(values[..., ::-1], 0), vectors * orientation(vectors)


def relative_eigen(matrix: Array, reference: Array) -> tuple[Array, Array]:
    """Solve `matrix v = root reference v`: decreasing roots, and rows v with v' reference v = 1."""
    basis = whitener(reference)
    roots, columns = np.linalg.eigh(transpose(basis) @ matrix @ basis)
    vectors = transpose(basis @ columns)[..., ::-1, :]
    standardized = vectors * np.sqrt(diagonal(reference))[..., None, :]
    return np.maximum(roots[..., ::-1], 0), vectors * orientation(standardized)


def covariance(rows: Array) -> Array:
    """Unbiased covariance matrices of (..., n, p) rows."""
    n = rows.shape[-2]
    centred = rows - np.full((1, n), 1 / n) @ rows
    return np.asarray(transpose(centred) @ centred / (n - 1))


def random_rotations(count: int, p: int, rng: np.random.Generator) -> Array:
    """(count, p, p) orthogonal matrices, uniformly distributed."""
    q, r = np.linalg.qr(rng.standard_normal((count, p, p)))
    return np.asarray(q * np.sign(diagonal(r))[:, None, :])
