"""Permutation distributions for two samples whose values are often tied.

A rearrangement is known by how many of each distinct value fall in the first sample, so the work
does not grow with ties, and the order of the rows cannot matter.
"""

from collections.abc import Callable
from dataclasses import replace
from math import prod

import numpy as np

from compcov.stats import resampling
from compcov.stats.linalg import Array
from compcov.stats.model.contrasts import Estimate
from compcov.stats.montecarlo import FIXED_SEED

# From (draws, values) counts in the two samples: the estimates and their variances.
Statistic = Callable[[Array, Array], tuple[Array, Array]]

_TIE = 1e-9


def log_factorials(n: int) -> Array:
    """(n + 1,) log 0!, log 1! and so on."""
    return np.append(0, np.log(np.arange(1, n + 1)).cumsum())


def splits(totals: Array, size: int) -> tuple[Array, Array, bool]:
    """(draws, values) ways to take `size` of the `totals`, with their probabilities.

    They are all the ways, as the flag says, or else random ones from a fixed seed.
    """
    free = np.argsort(totals, kind="stable")[:-1]
    ranges = (np.minimum(totals[free], size) + 1).tolist()
    if prod(ranges) > resampling.MOST_ENUMERATED:
        rng, draws = np.random.default_rng(FIXED_SEED), resampling.for_exact_test(len(totals))
        counts = rng.multivariate_hypergeometric(totals, size, draws, method="count")
        return counts, np.full(draws, 1 / (draws + 1)), False
    counts = np.zeros((prod(ranges), len(totals)), dtype=np.int64)
    counts[:, free] = np.indices(ranges).reshape(len(free), len(counts)).T
    counts[:, np.argsort(totals, kind="stable")[-1]] = size - counts.sum(axis=1)
    counts = counts[((counts >= 0) & (counts <= totals)).all(axis=1)]
    logs = log_factorials(int(totals.sum()))
    weights = -(logs[counts] + logs[totals - counts]).sum(axis=1)
    weights = np.exp(weights - weights.max())
    return counts, weights / weights.sum(), True


def permuted(
    estimate: Estimate[float], first: Array, second: Array, statistic: Statistic, alpha: float
) -> Estimate[float]:
    """The estimate, with its p-value and interval from the permutations of its t ratio.

    Dividing by its standard error in each keeps the level when the spreads differ (Janssen 1997).
    """
    totals = first + second
    counts, weights, _ = splits(totals, int(min(first.sum(), second.sum())))
    values, variances = statistic(counts, totals - counts)
    return referred(estimate, np.abs(values) / np.sqrt(variances), weights, alpha)


def referred(
    estimate: Estimate[float], ratios: Array, weights: Array, alpha: float
) -> Estimate[float]:
    """With a null distribution of |t|. What its weights lack of 1 is the observed value's own."""
    observed, own = abs(estimate.value) / estimate.se, max(1 - weights.sum(), 0)
    p_value = min(own + weights[ratios >= observed * (1 - _TIE)].sum(), 1.0)
    order = np.argsort(-ratios)
    beyond = int(np.searchsorted(own + weights[order].cumsum(), alpha, side="right"))
    margin = float(ratios[order][min(beyond, len(order) - 1)]) * estimate.se * (1 + 2 * _TIE)
    lower, upper = estimate.value - margin, estimate.value + margin
    return replace(estimate, lower=lower, upper=upper, p_value=float(p_value))
