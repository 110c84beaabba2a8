"""Sizes, means and sums of squares by group, accumulated batch by batch."""

import numpy as np

from compcov import limits
from compcov.messages import validity as messages
from compcov.stats.linalg import Array


def first_appearance(values: Array) -> tuple[Array, Array]:
    """Codes 0, 1, ... in order of first appearance, and the row where each first appears."""
    n = len(values)
    if n and values.dtype.kind in "iu" and values.min() >= 0 and values.max() <= 4 * n:
        first = np.full(values.max() + 1, n)
        np.minimum.at(first, values, np.arange(n))
        keys = values
    else:
        _, first, keys = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first, kind="stable")
    return np.argsort(order)[keys], first[order][: np.count_nonzero(first < n)]


def cross(columns: list[Array]) -> tuple[Array, Array]:
    """Codes for the combinations of several columns of codes, and the first row of each."""
    codes, first = first_appearance(columns[0])
    for column in columns[1:]:
        codes, first = first_appearance(codes * (int(column.max(initial=0)) + 1) + column)
    return codes, first


def members(codes: Array, k: int) -> list[Array]:
    """The row numbers of each of k groups."""
    order = np.argsort(codes.astype(np.uint16 if k < 2**16 else np.int64), kind="stable")
    return np.split(order, np.cumsum(np.bincount(codes, minlength=k))[:-1])


class Moments:
    """Running moments of each group, merged by the pairwise update of Chan, Golub and LeVeque."""

    def __init__(self, p: int) -> None:
        limits.VARIABLES.check(p)
        self._p = p
        self._sizes: list[int] = []
        # Each group is measured from its first row: a far origin then costs no digits, and a
        # constant variable has a variance of exactly zero.
        self._origins: list[Array] = []
        self._means: list[Array] = []
        self._squares: list[Array] = []

    def add(self, values: Array, codes: Array) -> None:
        """Take in (n, p) rows. New codes continue the old ones without gaps.

        More columns than before are variables that were 0 in all the earlier rows.
        """
        if values.shape[1] > self._p:
            self._widen(values.shape[1])
        k = max(len(self._sizes), int(codes.max(initial=-1)) + 1)
        limits.GROUPS.check(k)
        limits.MATRIX_ENTRIES.check(k * self._p**2)
        with np.errstate(over="ignore", invalid="ignore"):
            for group, rows in enumerate(members(codes, k)):
                for start in range(0, len(rows), 2048):
                    self._merge(group, values.take(rows[start : start + 2048], axis=0))

    def _widen(self, p: int) -> None:
        limits.VARIABLES.check(p)
        margin, self._p = (0, p - self._p), p
        self._origins = [np.pad(origin, margin) for origin in self._origins]
        self._means = [np.pad(mean, margin) for mean in self._means]
        self._squares = [np.pad(squares, margin) for squares in self._squares]

    def _merge(self, group: int, block: Array) -> None:
        if group == len(self._sizes):
            self._sizes.append(0)
            self._origins.append(block[0].copy())
            self._means.append(np.zeros(self._p))
            self._squares.append(np.zeros((self._p, self._p)))
        old, new = self._sizes[group], len(block)
        block -= self._origins[group]
        mean = np.full(new, 1 / new) @ block
        block -= mean
        shift = mean - self._means[group]
        self._squares[group] += block.T @ block + np.outer(shift, shift) * (old * new / (old + new))
        self._means[group] += shift * (new / (old + new))
        self._sizes[group] += new

    def summary(self) -> tuple[Array, Array, Array]:
        """Sizes (k,), means (k, p) and unbiased covariance matrices (k, p, p)."""
        sizes, squares = np.array(self._sizes), np.array(self._squares)
        if not np.isfinite(squares).all():
            raise messages.too_large_to_square()
        means = np.array(self._origins) + np.array(self._means)
        return sizes, means, squares / np.maximum(sizes - 1, 1)[:, None, None]
