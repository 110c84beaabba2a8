"""Kappa: how far raters agree on a label, beyond what chance would give."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import nan, sqrt

import numpy as np

from compcov.stats.distributions import normal_above
from compcov.stats.linalg import Array

_ROUNDING = 1e-12  # a smaller standard error is zero


@dataclass(frozen=True)
class Kappa:
    """A kappa: 1 for perfect agreement, and 0 for that of chance.

    Attributes
    ----------
    value, lower, upper : float
        The estimate and its confidence limits. NaN where they do not exist.
    """

    value: float = nan
    lower: float = nan
    upper: float = nan


@dataclass(frozen=True, kw_only=True, eq=False)
class CategoryAgreement:
    """One category or short score, on the subjects whom every rater has judged.

    Attributes
    ----------
    name : str
        Its name.
    labels : tuple of str
        Its labels, in their order if they have one.
    n : int
        The number of those subjects.
    counts : ndarray
        (labels, labels) the table of agreement: the first rater's label by the second's. With more
        raters, it is summed over every pair of them.
    used : ndarray
        (raters, labels) how often each rater gave each label.
    observed : float
        The share of the pairs of ratings that agree.
    kappa : Kappa
        Cohen's for two raters, and Fleiss's for more.
    weighted_kappa : Kappa or None
        The same with quadratic weights. None if the labels have no order.
    """

    name: str
    labels: tuple[str, ...]
    n: int
    counts: Array
    used: Array
    observed: float
    kappa: Kappa
    weighted_kappa: Kappa | None


def category_agreement(
    name: str, codes: Array, labels: Sequence[str], places: Array | None, alpha: float
) -> CategoryAgreement:
    """`codes` (subjects, raters) point into `labels`, whose `places` give the weights."""
    size = len(labels)
    counts = np.zeros((size, size), dtype=np.int64)
    for first, second in combinations(codes.T, 2):
        np.add.at(counts, (first, second), 1)
    used = np.array([np.bincount(rater, minlength=size) for rater in codes.T])
    weighted = None
    if places is not None:
        distances = np.subtract.outer(places, places) ** 2
        weighted = _kappa(codes, used, 1 - distances / (distances.max(initial=0) or 1), alpha)
    return CategoryAgreement(
        name=name,
        labels=tuple(labels),
        n=len(codes),
        counts=counts,
        used=used,
        observed=float(np.trace(counts) / counts.sum()) if len(codes) else nan,
        kappa=_kappa(codes, used, np.eye(size), alpha),
        weighted_kappa=weighted,
    )


def _kappa(codes: Array, used: Array, weights: Array, alpha: float) -> Kappa:
    """The standard error is the delta method's, from each subject's influence on kappa.

    For two raters that is Fleiss, Cohen and Everitt's (1969).
    """
    n, k = codes.shape
    # Beside a rater who never varies, Cohen's kappa is 0 whatever the other does.
    margins = used[::-1] if k == 2 else np.tile(used.mean(axis=0), (k, 1))
    if ((margins > 0).sum(axis=1) < 2).any() or n < 2:
        return Kappa()
    observed = np.mean([weights[pair] for pair in combinations(codes.T, 2)], axis=0)
    chance = (margins / n @ weights)[np.arange(k), codes].mean(axis=1)
    room = 1 - float(chance.mean())
    value = float(observed.mean() - chance.mean()) / room
    error = float((observed - 2 * (1 - value) * chance).std()) / room / sqrt(n)
    if error < _ROUNDING:
        return Kappa(value)
    margin = normal_above(alpha / 2) * error
    return Kappa(value, max(value - margin, -1), min(value + margin, 1))
