"""Least squares for any number of responses, from rows or from their sums of squares and products.

A design may have columns that repeat others. They add nothing to its rank, and the coefficients are
then one solution among many: fitted values and estimable contrasts are the same in all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compcov.stats.linalg import Array, diagonal, inverse_root, transpose

# A column that adds less than this share of its length to the earlier ones repeats them.
_ALIASED = 1e-8
# A response that is explained to the last digits has no residual at all. The first share is of its
# largest value, and the second of its sum of squares, which keeps only half the digits.
_NO_RESIDUAL = 1e-13
_NO_RESIDUAL_SQUARES = 1e-12


@dataclass(frozen=True, eq=False)
class Solution:
    """Of Y = X B + E, for m columns of X and p responses. Leading axes are separate problems.

    Attributes:
        root: (m, m) W such that W W' is a generalised inverse of X'X.
        effects: (m, p) W'X'Y, the responses' coordinates in an orthonormal basis of X.
    """

    root: Array
    effects: Array

    @cached_property
    def coefficients(self) -> Array:
        """(m, p) B."""
        return np.asarray(self.root @ self.effects)

    @cached_property
    def inverse(self) -> Array:
        """(m, m) the generalised inverse of X'X: the covariance of B, over the error variance."""
        return np.asarray(self.root @ transpose(self.root))

    @property
    def rank(self) -> Array:
        """How many columns of X count."""
        return np.asarray(np.count_nonzero(self.root.any(axis=-2), axis=-1))


@dataclass(frozen=True, eq=False)
class RowSolution(Solution):
    """The solution from n rows.

    Attributes:
        basis: (n, m) X W, whose columns are orthonormal or zero.
        coordinates: (m, m) the columns of X in that basis.
        residuals: (n, p) E.
        aliased: the first column of X that repeats earlier ones, if any does.
    """

    basis: Array
    coordinates: Array
    residuals: Array
    aliased: int | None

    @cached_property
    def residual_sscp(self) -> Array:
        """(p, p) E'E."""
        return np.asarray(self.residuals.T @ self.residuals)

    def directions(self, columns: Array, after: Array) -> Array:
        """(m, columns) orthonormal vectors in the basis, spanning what `columns` add to `after`.

        The sums of squares and products of that hypothesis are those of `directions.T @ effects`.
        X must have full rank.
        """
        # The coordinates are triangular, so leading columns that all come before need no work.
        start = int(np.setdiff1d(np.arange(len(self.root)), after)[0])
        later = after[after >= start]
        rotation = np.linalg.qr(self.coordinates[start:, np.concatenate([later, columns])]).Q
        return np.pad(rotation[:, len(later) :], [(start, 0), (0, 0)])


def from_rows(design: Array, responses: Array) -> RowSolution:
    """By the QR decomposition of the (n, m) `design`, for (n, p) `responses`."""
    n, m = design.shape
    largest = np.abs(design).max(axis=0, initial=0)
    scales = np.where(largest > 0, largest, 1)
    scaled = design / scales
    basis, triangle = np.linalg.qr(np.pad(scaled, [(0, max(0, m - n)), (0, 0)]))
    lengths = np.linalg.norm(scaled, axis=0)
    repeats = np.abs(np.diag(triangle)) <= _ALIASED * lengths
    if repeats.any():
        left, singular, right = np.linalg.svd(triangle)
        counts = singular > _ALIASED * lengths.max()
        basis, coordinates = basis @ left * counts, singular[:, None] * right
        root = right.T * (counts / np.where(counts, singular, 1))
    else:
        coordinates, root = triangle, np.linalg.inv(triangle)
    basis = basis[:n]
    effects = basis.T @ responses
    residuals = responses - basis @ effects
    sizes = np.abs(responses).max(axis=0, initial=0)
    residuals *= np.abs(residuals).max(axis=0, initial=0) > _NO_RESIDUAL * sizes
    return RowSolution(
        root=root / scales[:, None],
        effects=effects,
        basis=basis,
        coordinates=coordinates * scales,
        residuals=residuals,
        aliased=int(repeats.argmax()) if repeats.any() else None,
    )


def from_squares(squares: Array, responses: int) -> tuple[Solution, Array]:
    """The solution and the (p, p) residual sums of squares and products.

    `squares` are the sums of squares and products of p `responses` and then of the design.
    """
    p = responses
    root = inverse_root(squares[..., p:, p:])
    effects = transpose(root) @ squares[..., p:, :p]
    residual = squares[..., :p, :p] - transpose(effects) @ effects
    remains = diagonal(residual) > _NO_RESIDUAL_SQUARES * diagonal(squares)[..., :p]
    return Solution(root, effects), residual * remains[..., :, None] * remains[..., None, :]


def independent_columns(held: Array, block: Array) -> Array:
    """Those columns of `block` that repeat neither the `held` columns nor one another."""
    basis, kept = from_rows(held, block[:, :0]).basis, []
    for j, column in enumerate(block.T):
        rest = column - basis @ (basis.T @ column)
        length = np.linalg.norm(rest)
        if length > _ALIASED * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / length])
            kept.append(j)
    return block[:, kept]


def weights(designs: Array) -> Array:
    """(..., m, n) those that give each coefficient from the responses, for (..., n, m) designs."""
    return np.asarray(np.linalg.pinv(designs, rcond=1e-10))
