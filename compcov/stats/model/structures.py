"""Covariance structures for a mixed model: V = Σ θ_i G_i on the rows of each independent unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from compcov import limits
from compcov.stats.linalg import Array
from compcov.stats.moments import cross, members


@dataclass(frozen=True, eq=False)
class Layout:
    """N independent units, such as patients, whose r places have the same covariance matrix.

    Attributes:
        rows: (N, r) the row of the data in each place, or -1 for a gap.
        basis: (q, r, r) the matrices G.
        parameters: (q,) the place among all the θ of each one's coefficient.
    """

    rows: Array
    basis: Array
    parameters: Array


@dataclass(frozen=True, eq=False)
class Structure:
    """The covariance matrix of all the rows.

    Attributes:
        layouts: every row stands in one of them.
        identity: (Q,) the θ that make V the identity.
        variances: (Q,) whether each θ is a variance component, which may be zero but no less.
    """

    layouts: Sequence[Layout]
    identity: Array
    variances: Array


@cache
def unstructured(t: int) -> Array:
    """(t (t + 1) / 2, t, t): a G for each variance and each covariance."""
    first, second = np.triu_indices(t)
    basis = np.zeros((len(first), t, t))
    basis[range(len(first)), first, second] = basis[range(len(first)), second, first] = 1
    return basis


def one_covariance(t: int) -> Array:
    """A G for each place's variance, and one for a covariance that all the pairs share."""
    variances = np.eye(t)[:, :, None] * np.eye(t)
    return np.concatenate([variances, (1 - np.eye(t))[None]]) if t > 1 else variances


def within_subjects(basis: Array, k: int) -> Array:
    """For k groups of places in turn: one matrix within a group, and another between any two."""
    pairs = (np.eye(k), 1 - np.eye(k))
    return np.array([np.kron(groups, matrix) for groups in pairs for matrix in basis])


def table_of_rows(units: Array, places: Array, r: int) -> Array:
    """(N, r) the row that each unit has in each place, or -1. Units are in the order of codes."""
    numbers = np.unique(units, return_inverse=True)[1]
    rows = np.full((numbers.max() + 1, r), -1)
    rows[numbers, places] = np.arange(len(units))
    return rows


def over_places(tables: Sequence[Array], basis: Array) -> Structure:
    """One matrix of this form for each of some `table_of_rows`."""
    q, diagonal = len(basis), np.trace(basis, axis1=1, axis2=2) > 0
    layouts = [Layout(rows, basis, g * q + np.arange(q)) for g, rows in enumerate(tables)]
    identity = np.tile(diagonal.astype(float), len(tables))
    return Structure(layouts, identity, np.zeros(len(identity), dtype=bool))


def nested_intercepts(levels: Sequence[Array]) -> Structure:
    """A random intercept for each of some (n,) codes, the outermost first, and then the residual.

    Units of the same shape share a layout, so nothing is ever n by n.
    """
    order = np.lexsort(tuple(reversed(levels)))
    # Within a unit, a level is told by where its next member starts.
    starts = np.array([np.append(True, np.diff(codes[order]) != 0) for codes in levels]).T
    edges = np.append(np.flatnonzero(starts[:, 0]), len(order))
    sizes = np.diff(edges)
    limits.CLUSTER_ROWS.check(int(sizes.max()))
    layouts, q = [], len(levels) + 1
    for r in np.unique(sizes).tolist():
        places = edges[:-1][sizes == r, None] + np.arange(r)
        shapes, codes = np.unique(
            starts[places].reshape(len(places), -1), axis=0, return_inverse=True
        )
        for shape, inside in zip(shapes, members(codes.ravel(), len(shapes)), strict=True):
            numbers = np.vstack([shape.reshape(r, -1).cumsum(axis=0).T, np.arange(r)])
            basis = (numbers[:, :, None] == numbers[:, None, :]).astype(float)
            layouts.append(Layout(order[places[inside]], basis, np.arange(q)))
    return Structure(layouts, np.eye(q)[-1], np.arange(q) < q - 1)


def is_nested(inner: Array, outer: Array) -> bool:
    """Whether rows that share a code of `inner` always share one of `outer`."""
    return len(cross([inner, outer])[1]) == len(np.unique(inner))
