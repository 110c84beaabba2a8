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
_SUSPECTS = 5  # landmarks, among which a swap is sought
_ASTRAY = 7  # times a landmark's typical distance from its place


@dataclass(frozen=True)
class Slip:
    """An error in digitising one `specimen`, with the `landmarks` at fault. Both count from 0."""

    kind: Literal["mirrored", "swapped", "astray"]
    specimen: int
    landmarks: tuple[int, ...] = ()


def _distances(shapes: Array, median_shape: Array) -> Array:
    return np.asarray(np.linalg.norm(turned(shapes, median_shape) - median_shape, axis=(1, 2)))


def slips(shapes: Array, mean: Array) -> list[Slip]:
    """The digitising errors among the preshapes `shapes`, whose Procrustes mean is `mean`.

    Specimens are judged against the median shape, which such errors do not distort.
    """
    if len(shapes) < _FEWEST_SPECIMENS:
        return []
    references = shapes[:: 1 + len(shapes) // _REFERENCES]
    median_shape = preshapes(np.median(turned(references, mean), axis=0)[None])[0]
    offsets = np.linalg.norm(turned(shapes, median_shape) - median_shape, axis=2)
    distances = np.linalg.norm(offsets, axis=1)
    typical_offsets = np.maximum(np.median(offsets, axis=0), np.median(offsets))
    far = np.flatnonzero(distances > _FAR * max(float(np.median(distances)), 1e-9))
    faults = []
    for row in far[np.argsort(-distances[far])][:_MOST_EXAMINED].tolist():
        shape, limit = shapes[row], _MENDED * distances[row]
        mirrored = shape * np.r_[-1, np.ones(len(shape.T) - 1)]
        pairs = list(combinations(sorted(np.argsort(-offsets[row])[:_SUSPECTS].tolist()), 2))
        swapped = np.repeat(shape[None], len(pairs), axis=0)
        for trial, (i, j) in zip(swapped, pairs, strict=True):
            trial[[i, j]] = shape[[j, i]]
        after_mirror = _distances(mirrored[None], median_shape)[0]
        after_swaps = _distances(swapped, median_shape)
        if after_mirror < min(limit, after_swaps.min()):
            faults.append(Slip("mirrored", row))
        elif after_swaps.min() < limit:
            faults.append(Slip("swapped", row, pairs[int(after_swaps.argmin())]))
        elif _one_stands_out(offsets[row], typical_offsets):
            faults.append(Slip("astray", row, (int(offsets[row].argmax()),)))
    return faults


def _one_stands_out(offsets: Array, typical_offsets: Array) -> bool:
    """Whether one landmark alone is far from its place.

    A specimen of another species is far in many landmarks, and is no digitising error.
    """
    second, worst = np.argsort(offsets)[-2:]
    return bool(offsets[worst] > max(_ASTRAY * typical_offsets[worst], 2 * offsets[second]))
