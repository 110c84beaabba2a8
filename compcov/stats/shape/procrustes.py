"""Generalised Procrustes analysis, on (specimens, landmarks, dimensions) arrays."""

import numpy as np

from compcov.errors import CompcovError
from compcov.stats.linalg import Array, transpose

_SETTLED = 1e-12  # the mean shape's move, at which it has stopped
_MOST_ROUNDS = 1000


def centroid_sizes(specimens: Array) -> Array:
    centred = specimens - specimens.mean(axis=1, keepdims=True)
    return np.asarray(np.sqrt((centred**2).sum(axis=(1, 2))))


def preshapes(specimens: Array) -> Array:
    """Centred, and of size 1."""
    centred = specimens - specimens.mean(axis=1, keepdims=True)
    return np.asarray(centred / centroid_sizes(specimens)[:, None, None])


def rotations(shapes: Array, target: Array) -> Array:
    """(n, d, d): what turns each shape nearest to the target, without reflecting it."""
    products = transpose(shapes) @ target
    if target.shape[-1] == 2:  # one angle, which is much quicker than a decomposition
        cosine = products[:, 0, 0] + products[:, 1, 1]
        sine = products[:, 0, 1] - products[:, 1, 0]
        angles = np.arctan2(sine, cosine)
        cosine, sine = np.cos(angles), np.sin(angles)
        return np.stack([cosine, sine, -sine, cosine], axis=1).reshape(-1, 2, 2)
    left, _, right = np.linalg.svd(products)
    left[:, :, -1] *= np.sign(np.linalg.det(left @ right))[:, None]
    return np.asarray(left @ right)


def turned(shapes: Array, target: Array) -> Array:
    return np.asarray(shapes @ rotations(shapes, target))


def mean_shape(shapes: Array) -> Array:
    """Of preshapes. It lies as the first of them does."""
    mean = shapes[0]
    for _ in range(_MOST_ROUNDS):
        total = np.tensordot(shapes, rotations(shapes, mean), axes=([0, 2], [0, 1]))
        previous, mean = mean, total / np.linalg.norm(total)
        if np.linalg.norm(mean - previous) < _SETTLED:
            return np.asarray(mean)
    raise CompcovError(
        "These specimens have no one mean shape. Check that all list their landmarks in one order."
    )


def in_tangent_space(shapes: Array, mean: Array) -> Array:
    """Preshapes, turned onto the mean and projected on the plane that touches it there.

    On the sphere of shapes itself, one dimension too many would seem to vary.
    """
    aligned = turned(shapes, mean)
    along = np.tensordot(aligned, mean, axes=2)
    return np.asarray(aligned + (1 - along)[:, None, None] * mean)
