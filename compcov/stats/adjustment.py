"""P-values adjusted for the number of tests."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from compcov.bounds import like
from compcov.messages import needs as messages
from compcov.stats import needs
from compcov.stats.linalg import Array

Adjustment = Literal["holm", "hommel", "sidak", "bonferroni", "none"]
METHODS = ("holm", "hommel", "sidak", "bonferroni", "none")


def adjust(p_values: ArrayLike, method: str = "holm") -> Array:
    """Adjusted p-values, in the order given, that control the familywise error."""
    needs.one_of(method, METHODS, messages.ADJUSTMENT)
    raw = np.asarray(p_values, dtype=float)
    m = len(raw)
    if method == "none" or m < 2:
        return raw
    if method == "bonferroni":
        return np.asarray(np.minimum(raw * m, 1))
    if method == "sidak":
        with np.errstate(divide="ignore"):
            return np.asarray(-np.expm1(m * np.log1p(-raw)))
    order = np.argsort(raw)
    ascending = raw[order]
    if method == "holm":
        adjusted = np.maximum.accumulate(ascending * np.arange(m, 0, -1))
    else:
        adjusted = _hommel(ascending)
    return np.asarray(np.minimum(adjusted, 1)[np.argsort(order)])


def adjust_known(p_values: ArrayLike, method: str = "holm") -> list[float]:
    """Adjusted p-values, where NaN marks a test that was not made: it is uncounted, and stays."""
    adjusted = np.array(p_values, dtype=float)
    known = ~np.isnan(adjusted)
    adjusted[known] = adjust(adjusted[known], method)
    return [float(p_value) for p_value in adjusted]


def _hommel(ascending: Array) -> Array:
    """Hommel's adjustment of sorted p-values, which is closed testing by Simes's test.

    The hardest set of each size joins a hypothesis with the largest p-values.
    """
    m = len(ascending)
    adjusted = ascending.copy()
    for size in range(2, m + 1):
        simes = (size * ascending[m - size :] / np.arange(1, size + 1)).min()
        adjusted = np.maximum(adjusted, np.minimum(size * ascending, simes))
    return adjusted


def simes(first: float, second: float) -> float:
    """One p-value from two looks, by Simes's (1986) rule: it finds whatever both find."""
    smaller, larger = sorted([first, second])
    return like(smaller, 2 * smaller) if 2 * smaller < larger else like(larger, min(1.0, larger))
