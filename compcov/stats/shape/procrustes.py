"""Generalised Procrustes analysis, on (specimens, landmarks, dimensions) arrays."""

import numpy as np

from compcov.messages import procrustes as messages
from compcov.stats.linalg import Array, transpose

_TOLERANCE = 1e-12  # the mean shape has converged once it moves by less
_MOST_ITERATIONS = 1000


def centroid_sizes(specimens: Array) -> Array:
    """Each specimen's root sum of squared distances of the landmarks from their centroid."""
    centred = specimens - specimens.mean(axis=1, keepdims=True)
    return np.asarray(np.sqrt((centred**2).sum(axis=(1, 2))))


def preshapes(specimens: Array) -> Array:
    """The specimens, centred at the origin and scaled to a centroid size of 1."""
    centred = specimens - specimens.mean(axis=1, keepdims=True)
    return np.asarray(centred / centroid_sizes(specimens)[:, None, None])


def rotations(shapes: Array, target: Array) -> Array:
    """The (n, d, d) rotations that bring each shape nearest to `target`, with no reflection."""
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
    """Each shape, rotated to its least-squares fit to `target`."""
    return np.asarray(shapes @ rotations(shapes, target))


def mean_shape(shapes: Array) -> Array:
    """The full Procrustes mean of preshapes, by iteration from the orientation of the first."""
    mean = shapes[0]
    for _ in range(_MOST_ITERATIONS):
        total = np.tensordot(shapes, rotations(shapes, mean), axes=([0, 2], [0, 1]))
        previous, mean = mean, total / np.linalg.norm(total)
        if np.linalg.norm(mean - previous) < _TOLERANCE:
            return np.asarray(mean)
    raise messages.no_mean_shape()


def in_tangent_space(shapes: Array, mean: Array) -> Array:
    """Tangent coordinates: preshapes rotated onto `mean`, and projected on its tangent space.

    On the sphere of shapes itself, one dimension too many would seem to vary.
    """
    aligned = turned(shapes, mean)
    along = np.tensordot(aligned, mean, axes=2)
    return np.asarray(aligned + (1 - along)[:, None, None] * mean)
