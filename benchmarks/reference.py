"""The Flury-Gautschi algorithm as textbooks give it: the baseline for speed, and for the tests."""

from itertools import combinations

import numpy as np

from compcov.stats.linalg import Array


def fg(covariances: Array, df: Array, tolerance: float = 1e-6, sweeps: int = 5000) -> Array:
    """Common axes, as columns, from the pooled eigenvectors. Stops when a sweep moves no entry."""
    axes = np.linalg.eigh(np.tensordot(df, covariances, 1))[1]
    for _ in range(sweeps):
        before = axes.copy()
        for pair in combinations(range(len(axes)), 2):
            plane = axes[:, pair]
            axes[:, pair] = plane @ _best_turn(plane.T @ covariances @ plane, df, tolerance)
        if np.abs(axes - before).max() < tolerance:
            break
    return axes


def _best_turn(blocks: Array, df: Array, tolerance: float) -> Array:
    """The G step: a fixed point on one pair of axes, for (k, 2, 2) blocks."""
    turn, angle = np.eye(2), 0.0
    for _ in range(100):
        first, second = np.einsum("ij,gik,kj->jg", turn, blocks, turn)
        target = np.einsum("g,gij->ij", df * (first - second) / (first * second), blocks)
        previous = angle
        angle = np.arctan2(2 * target[0, 1], target[0, 0] - target[1, 1]) / 2
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        if abs(angle - previous) < tolerance:
            break
    return turn


def fg_statistic(covariances: Array, df: Array, tolerance: float = 1e-6) -> float:
    axes = fg(covariances, df, tolerance)
    variances = np.einsum("ij,gik,kj->gj", axes, covariances, axes)
    return float(df @ (np.log(variances).sum(axis=1) - np.linalg.slogdet(covariances)[1]))
