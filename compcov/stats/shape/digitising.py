"""Specimens that were digitised wrongly: mirrored, with two landmarks swapped, or one astray."""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from compcov.stats.linalg import Array
from compcov.stats.shape.procrustes import preshapes, turned

_MOST_EXAMINED = 20
_FEWEST_SPECIMENS = 4
_REFERENCES = 500  # specimens, from which the median shape is taken
_FAR = 2.0  # times the median distance from the median shape
_MENDED = 0.6  # of its distance: what a mirror or a swap must leave at most
_ROUNDS = 5  # of turning specimens over, and taking their median shape again
_SUSPECTS = 5  # landmarks, among which a swap is sought
_ASTRAY = 7  # times a landmark's typical distance from its place


@dataclass(frozen=True)
class Slip:
    """An error in digitising one `specimen`, with the `landmarks` at fault. Both count from 0."""

    kind: Literal["swapped", "astray"]
    specimen: int
    landmarks: tuple[int, ...] = ()


def _distances(shapes: Array, median_shape: Array) -> Array:
    return np.asarray(np.linalg.norm(turned(shapes, median_shape) - median_shape, axis=(1, 2)))


def _median_shape(shapes: Array, target: Array) -> Array:
    return np.asarray(preshapes(np.median(turned(shapes, target), axis=0)[None])[0])


def _references(shapes: Array) -> Array:
    return shapes[:: 1 + len(shapes) // _REFERENCES]


def reflected(shapes: Array, which: Array | bool = True) -> Array:
    """The shapes, with those that `which` marks replaced by their mirror images."""
    images = shapes.copy()
    images[..., 0] *= np.where(which, -1, 1)[..., None]
    return images


def facing(shapes: Array, target: Array) -> Array:
    """The preshapes, turned over where that brings them much nearer to `target`."""
    after = _distances(reflected(shapes), target)
    return reflected(shapes, after < _MENDED * _distances(shapes, target))


def mirrored(shapes: Array) -> Array:
    """For each preshape, whether it is a mirror image of the majority. A tie goes to the first.

    The median shape is taken with reflection allowed, so any share of the specimens may be
    mirrored. Shapes on a line, or in space on a plane, are their own mirror images: none is marked.
    """
    references, median_shape = _references(shapes), shapes[0]
    for _ in range(_ROUNDS):
        nearer = _distances(reflected(references), median_shape)
        references = reflected(references, nearer < _distances(references, median_shape))
        median_shape = _median_shape(references, median_shape)
    before, after = _distances(shapes, median_shape), _distances(reflected(shapes), median_shape)
    if 2 * np.count_nonzero(after < before) > len(shapes):
        before, after, median_shape = after, before, reflected(median_shape)
    far = _FAR * max(float(np.median(np.minimum(before, after))), 1e-9)
    if _MENDED * _distances(reflected(median_shape)[None], median_shape)[0] <= far:
        return np.zeros(len(shapes), dtype=bool)
    marked = (before > far) & (after < _MENDED * before)
    for row in np.flatnonzero(marked & (after > far)):  # a swap may explain these better
        marked[row] = after[row] < _best_swap(shapes[row], median_shape)[0]
    return np.asarray(marked)


def _best_swap(shape: Array, median_shape: Array) -> tuple[float, tuple[int, int]]:
    """The least distance from the median shape that swapping two landmarks leaves, and the two."""
    offsets = np.linalg.norm(turned(shape[None], median_shape)[0] - median_shape, axis=1)
    pairs = list(combinations(sorted(np.argsort(-offsets)[:_SUSPECTS].tolist()), 2))
    swapped = np.repeat(shape[None], len(pairs), axis=0)
    for trial, (i, j) in zip(swapped, pairs, strict=True):
        trial[[i, j]] = shape[[j, i]]
    distances = _distances(swapped, median_shape)
    return float(distances.min()), pairs[int(distances.argmin())]


def slips(shapes: Array, mean: Array) -> list[Slip]:
    """The digitising errors among preshapes that face one way, whose Procrustes mean is `mean`.

    Specimens are judged against the median shape, which such errors do not distort.
    """
    if len(shapes) < _FEWEST_SPECIMENS:
        return []
    median_shape = _median_shape(_references(shapes), mean)
    offsets = np.linalg.norm(turned(shapes, median_shape) - median_shape, axis=2)
    distances = np.linalg.norm(offsets, axis=1)
    typical_offsets = np.maximum(np.median(offsets, axis=0), np.median(offsets))
    far = np.flatnonzero(distances > _FAR * max(float(np.median(distances)), 1e-9))
    faults = []
    for row in far[np.argsort(-distances[far])][:_MOST_EXAMINED].tolist():
        after_swap, pair = _best_swap(shapes[row], median_shape)
        if after_swap < _MENDED * distances[row]:
            faults.append(Slip("swapped", row, pair))
        elif _one_stands_out(offsets[row], typical_offsets):
            faults.append(Slip("astray", row, (int(offsets[row].argmax()),)))
    return faults


def _one_stands_out(offsets: Array, typical_offsets: Array) -> bool:
    """Whether one landmark alone is far from its place.

    A specimen of another species is far in many landmarks, and is no digitising error.
    """
    second, worst = np.argsort(offsets)[-2:]
    return bool(offsets[worst] > max(_ASTRAY * typical_offsets[worst], 2 * offsets[second]))
