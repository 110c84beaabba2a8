"""Specimens that were digitised wrongly: mirrored, with two landmarks swapped, or one astray."""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from compcov.stats.linalg import Array
from compcov.stats.shape.procrustes import preshapes, turned

_MOST_EXAMINED = 20
_FEWEST_SPECIMENS = 4
_REFERENCES = 500  # specimens, whose median is the usual shape
_FAR = 2.0  # times the median distance from the usual shape
_MENDED = 0.6  # of its distance: what a mirror or a swap must leave at most
_SUSPECTS = 5  # landmarks, among which a swap is sought
_ASTRAY = 7  # times a landmark's usual distance from its place


@dataclass(frozen=True)
class Slip:
    """`specimen` and `landmarks` count from 0."""

    kind: Literal["mirrored", "swapped", "astray"]
    specimen: int
    landmarks: tuple[int, ...] = ()


def _distances(shapes: Array, usual: Array) -> Array:
    return np.asarray(np.linalg.norm(turned(shapes, usual) - usual, axis=(1, 2)))


def slips(shapes: Array, mean: Array) -> list[Slip]:
    """Among preshapes. They are judged against the median shape, which slips do not bend."""
    if len(shapes) < _FEWEST_SPECIMENS:
        return []
    some = shapes[:: 1 + len(shapes) // _REFERENCES]
    usual = preshapes(np.median(turned(some, mean), axis=0)[None])[0]
    misses = np.linalg.norm(turned(shapes, usual) - usual, axis=2)
    distances = np.linalg.norm(misses, axis=1)
    typical = np.maximum(np.median(misses, axis=0), np.median(misses))
    far = np.flatnonzero(distances > _FAR * max(float(np.median(distances)), 1e-9))
    found = []
    for row in far[np.argsort(-distances[far])][:_MOST_EXAMINED].tolist():
        shape, limit = shapes[row], _MENDED * distances[row]
        mirrored = shape * np.r_[-1, np.ones(len(shape.T) - 1)]
        pairs = list(combinations(sorted(np.argsort(-misses[row])[:_SUSPECTS].tolist()), 2))
        swapped = np.repeat(shape[None], len(pairs), axis=0)
        for trial, (i, j) in zip(swapped, pairs, strict=True):
            trial[[i, j]] = shape[[j, i]]
        after_mirror, after_swaps = _distances(mirrored[None], usual)[0], _distances(swapped, usual)
        if after_mirror < min(limit, after_swaps.min()):
            found.append(Slip("mirrored", row))
        elif after_swaps.min() < limit:
            found.append(Slip("swapped", row, pairs[int(after_swaps.argmin())]))
        elif _one_stands_out(misses[row], typical):
            found.append(Slip("astray", row, (int(misses[row].argmax()),)))
    return found


def _one_stands_out(misses: Array, typical: Array) -> bool:
    """A specimen of another species is far in many landmarks, and is no slip."""
    second, worst = np.argsort(misses)[-2:]
    return bool(misses[worst] > max(_ASTRAY * typical[worst], 2 * misses[second]))
