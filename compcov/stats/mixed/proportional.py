"""Proportional matrices over the occasions: for a group that is too small for one of its own."""

from dataclasses import replace

import numpy as np

from compcov.stats.linalg import Array
from compcov.stats.model import reml, structures
from compcov.stats.model.reml import Maximum, NoMaximumError
from compcov.stats.model.structures import Layout

_MOST_ROUNDS = 30
_SETTLED = 1e-3  # the relative change in a factor


def proportional_maximum(pooled: Maximum, tables: list[Array]) -> Maximum:
    """Each group's V is its own factor times one unstructured matrix.

    The matrix and the factors are fitted in turn. That V is not linear in its parameters, so the
    result is the point of its tangent model, whose last θ are the changes in the factors. Only
    the expected information is the same in both.
    """
    if min(map(len, tables)) < 2:  # one subject is fitted exactly, and says nothing of a factor
        raise NoMaximumError
    basis, k = structures.unstructured(len(tables[0].T)), len(tables)
    q, shared = len(basis), structures.over_places([np.vstack(tables)], basis)
    best, factors = pooled, np.ones(k)
    for _ in range(_MOST_ROUNDS):
        matrix = np.tensordot(best.point.theta, basis, 1)
        tangent = [
            Layout(rows, factor * np.concatenate([basis, matrix[None]]), np.append(range(q), q + g))
            for g, (rows, factor) in enumerate(zip(tables, factors, strict=True))
        ]
        point = reml.point_at(best, tangent, np.append(best.point.theta, np.zeros(k)))
        derivatives = point.derivatives
        changes = -derivatives.gradient[q:] / np.diagonal(derivatives.expected)[q:]
        if np.abs(changes).max() < _SETTLED:
            # All the factors together only rescale the matrix, so the first is held.
            free = np.append(best.free, np.arange(k) > 0)
            informed = np.append(best.informed, np.ones(k, dtype=bool))
            return replace(best, point=point, free=free, informed=informed, tangent=True)
        factors = factors * np.maximum(1 + changes, 0.1)
        layouts = [
            Layout(rows, factor * basis, np.arange(q))
            for rows, factor in zip(tables, factors, strict=True)
        ]
        best = reml.maximise(pooled.start, replace(shared, layouts=layouts), best.point.theta)
    raise NoMaximumError
