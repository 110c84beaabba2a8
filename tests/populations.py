"""Three simulated groups on four variables, with well separated axes."""

from collections.abc import Sequence

import numpy as np

from benchmarks.populations import noise
from compcov import Groups
from compcov.stats.linalg import Array, random_rotations, transpose

_VARIANCES = np.array([[16, 4, 2, 1], [24, 6, 1.5, 0.5], [12, 5, 1, 1.5]])


def _turn(i: int, j: int, degrees: float) -> Array:
    turn, angle = np.eye(4), np.radians(degrees)
    turn[np.ix_([i, j], [i, j])] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    return turn


def roots(truth: str, rng: np.random.Generator) -> Array:
    """(3, 4, 4) symmetric roots of the three groups' matrices."""
    variances, axes = _VARIANCES, np.tile(random_rotations(1, 4, rng), (3, 1, 1))
    if truth in ("E", "P"):
        variances = _VARIANCES[0] * np.array([[1], [2], [0.5]]) ** (truth == "P")
    elif truth == "DSP(1)":
        axes[:, :, 1:] = axes[:, :, 1:] @ random_rotations(3, 3, rng)
    elif truth == "plane":
        axes[:, :, :2] = axes[:, :, :2] @ random_rotations(3, 2, rng)
        axes[:, :, 2:] = axes[:, :, 2:] @ random_rotations(3, 2, rng)
    elif truth in ("DSP(2)", "turned"):
        axes[1] = axes[1] @ (_turn(2, 3, 40) if truth == "DSP(2)" else _turn(0, 2, 20))
    return np.asarray(axes * np.sqrt(variances)[:, None] @ transpose(axes))


def draw(truth: str, law: str, sizes: Sequence[int], rng: np.random.Generator) -> Groups:
    colours = roots(truth, rng)
    parts = [noise(law, n, 4, rng) for n in sizes]
    rows = np.vstack([part @ colour for part, colour in zip(parts, colours, strict=True)])
    return Groups.from_rows(rows, np.repeat(range(3), sizes))
