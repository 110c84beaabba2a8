"""Shapiro and Wilk's test, by the approximations of Royston (1992).

SciPy has it, but to load scipy.stats takes longer than the whole of most analyses.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from compcov.stats.linalg import Array

# Royston's polynomials, from the constant term up.
_OUTER_WEIGHTS = (
    (0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)
_SMALL = 11  # values: up to so many, the moments are polynomials in n, and beyond in log n
_SMALL_MOMENTS = (0.5440, -0.39978, 0.025054, -0.0006714), (1.3822, -0.77857, 0.062767, -0.0020322)
_LARGE_MOMENTS = (-1.5861, -0.31082, -0.083751, 0.0038915), (-0.4803, -0.082676, 0.0030302)


def shapiro_wilk(columns: Array) -> Array:
    """The p-value of each column of an (n, p) table, with n of 3 or more."""
    from scipy.special import ndtr

    n = len(columns)
    centred = np.sort(columns - columns.mean(axis=0), axis=0)
    centred /= np.abs(centred).max(axis=0)
    w = np.minimum((_weights(n) @ centred) ** 2 / (centred**2).sum(axis=0), 1 - 1e-15)
    if n == 3:
        return np.asarray(np.maximum(6 / np.pi * (np.arcsin(np.sqrt(w)) - np.pi / 3), 0))
    mean: tuple[float, ...]
    log_sd: tuple[float, ...]
    z, size, (mean, log_sd) = np.log(1 - w), np.log(n), _LARGE_MOMENTS
    if n <= _SMALL:
        z = -np.log(np.maximum(0.459 * n - 2.273 - z, 1e-300))
        size, (mean, log_sd) = n, _SMALL_MOMENTS
    return np.asarray(ndtr((polyval(size, mean) - z) / np.exp(polyval(size, log_sd))))


def _weights(n: int) -> Array:
    from scipy.special import ndtri

    scores = ndtri((np.arange(1, n + 1) - 3 / 8) / (n + 1 / 4))
    weights = scores / np.linalg.norm(scores)
    outer = 0 if n == 3 else 1 if n <= 5 else 2
    for i in range(outer):
        weights[-1 - i] += polyval(n**-0.5, _OUTER_WEIGHTS[i])
        weights[i] = -weights[-1 - i]
    inner = slice(outer, n - outer)
    left = 1 - 2 * (weights[:outer] ** 2).sum()
    weights[inner] *= np.sqrt(left) / np.linalg.norm(weights[inner])
    return np.asarray(weights)
