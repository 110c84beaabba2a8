"""Do the groups differ in a score? By ranks, with the probability of superiority."""

from dataclasses import dataclass, replace
from math import nan, sqrt

import numpy as np

from compcov.messages import measures as messages
from compcov.methods import outcomes as methods
from compcov.stats import resampling
from compcov.stats.distributions import chi2_tail
from compcov.stats.linalg import Array
from compcov.stats.measures import permuting, proportions
from compcov.stats.measures.differences import MOST_PAIRED, Differences
from compcov.stats.measures.ranks import kruskal_wallis, midranks
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.model.sample import Sample
from compcov.stats.model.structures import table_of_rows

_MOST_EXACT = 300  # differences: with more, the signed-rank sum is as good as normal
# The largest group over the smallest. Beyond it, Kruskal and Wallis's test rejects too often when
# a small group has the wider spread.
_MOST_IMBALANCE = 1.25
_DIGITS = 12  # of a difference, so that 0.3 - 0.1 ties with 0.2


@dataclass(frozen=True, kw_only=True)
class RankPair(Pair):
    """Two groups on a score. The `difference` is P(first > second) - P(first < second).

    Attributes
    ----------
    superiority, superiority_lower, superiority_upper : float
        P(first > second) + P(tie) / 2, and its confidence interval: for two individuals taken at
        random or, if the groups are paired, for a subject's own two values.
    """

    superiority: float
    superiority_lower: float
    superiority_upper: float


def rank_differences(sample: Sample, alpha: float) -> Differences:
    """Compare the groups that have two values or more, on the first response alone.

    Each pair's p-value and interval allow for the number of pairs, by Bonferroni's rule.
    """
    if (sample.sizes > 1).sum() < 2:
        return Differences(problem=messages.TOO_FEW_VALUES)
    sample = sample.among(sample.sizes > 1)
    assert sample.values is not None and sample.codes is not None
    values, k = rounded(sample.values[:, 0]), len(sample.names)
    if np.ptp(values) == 0:
        return Differences(problem=messages.NO_SPREAD)
    couples = contrasts.ordered_pairs(sample.names, sample.controls)[0] if k <= MOST_PAIRED else []
    level, pairs, permuted = alpha / max(len(couples), 1), [], False
    table = (
        None if sample.subjects is None else by_subject(values, sample.subjects, sample.codes, k)
    )
    for couple in couples:
        g, h = map(sample.names.index, couple)
        if table is None:
            estimate, drawn = brunner_munzel(
                values[sample.codes == g], values[sample.codes == h], level
            )
            permuted |= drawn
        else:
            estimate = _within_subjects(rounded(table[:, g] - table[:, h], values), level)
        pairs.append(_as_pair(estimate, couple, len(couples)))
    by_pair = methods.brunner_munzel(permuted=permuted) if table is None else methods.SIGNED_RANK
    if k == 2:
        p_value, method = pairs[0].p_value, by_pair
    elif table is not None:
        p_value, method = friedman(table), methods.FRIEDMAN
    elif pairs and sample.sizes.max() > _MOST_IMBALANCE * sample.sizes.min():
        p_value, method = min(pair.p_value for pair in pairs), methods.clearest(by_pair)
    else:
        p_value, method = kruskal_wallis(sample), methods.KRUSKAL_WALLIS
    if np.isnan(p_value):
        return Differences(problem=messages.NOTHING_WITHIN_SUBJECTS)
    return Differences(
        p_value=p_value,
        method=method,
        pair_method=methods.for_pairs(by_pair) if len(pairs) > 1 else None,
        pairs=tuple(pairs),
    )


def rounded(values: Array, source: Array | None = None) -> Array:
    """Without the noise of arithmetic. Differences have that of their `source`."""
    scale = np.nanmax(np.abs(values if source is None else source), initial=0) or 1
    return np.asarray(np.round(values, _DIGITS - int(np.ceil(np.log10(scale)))))


def by_subject(values: Array, subjects: Array, groups: Array, k: int) -> Array:
    """(subjects, k) values, with NaN in the gaps."""
    return np.asarray(np.append(values, nan)[table_of_rows(subjects, groups, k)])


def _as_pair(estimate: Estimate[float], groups: tuple[str, str], tests: int) -> RankPair:
    lower, upper = np.clip([estimate.lower, estimate.upper], -1, 1).tolist()
    p_value = float(np.minimum(1, tests * estimate.p_value))
    return RankPair(
        **replace(estimate, lower=lower, upper=upper, p_value=p_value).fields(),
        groups=groups,
        superiority=(1 + estimate.value) / 2,
        superiority_lower=(1 + lower) / 2,
        superiority_upper=(1 + upper) / 2,
    )


def _placements(own: Array, other: Array) -> tuple[Array, Array]:
    """From (..., values) counts: the mean share of the other sample that lies below an own value,
    ties counting half, and the variance of that mean."""
    n = own.sum(axis=-1)
    shares = (other.cumsum(axis=-1) - other / 2) / other.sum(axis=-1, keepdims=True)
    mean = (own * shares).sum(axis=-1) / n
    return mean, (own * (shares - mean[..., None]) ** 2).sum(axis=-1) / (n * (n - 1))


def _net_superiority(first: Array, second: Array) -> tuple[Array, Array]:
    (mean, one), (_, other) = _placements(first, second), _placements(second, first)
    # Samples that do not overlap have no variance: they get that of the least overlap.
    least = 0.5 / (first.sum(axis=-1) * second.sum(axis=-1)) ** 2
    return 2 * mean - 1, 4 * np.maximum(one + other, least)


def brunner_munzel(first: Array, second: Array, alpha: float) -> tuple[Estimate[float], bool]:
    """P(first > second) - P(first < second), and whether its test was by permutation."""
    distinct, codes = np.unique(np.concatenate([first, second]), return_inverse=True)
    counts = [np.bincount(part, minlength=len(distinct)) for part in np.split(codes, [len(first)])]
    value, variance = _net_superiority(*counts)
    parts = np.array([_placements(*counts)[1], _placements(*counts[::-1])[1]])
    sizes = np.array([len(first), len(second)])
    df = parts.sum() ** 2 / (parts**2 / (sizes - 1)).sum() if parts.any() else sizes.min() - 1.0
    (estimate,) = contrasts.one_by_one(
        contrasts.from_variance(np.array([value]), np.array([variance]), np.array([df]), alpha)
    )
    if parts.any() and not resampling.ranks_need_permuting(
        sizes, np.bincount(codes).max() / len(codes)
    ):
        return estimate, False
    return permuting.permuted(estimate, counts[0], counts[1], _net_superiority, alpha), True


def _within_subjects(differences: Array, alpha: float) -> Estimate[float]:
    differences = differences[~np.isnan(differences)]
    if len(differences) < 2:
        return contrasts.UNKNOWN
    higher, lower, n = int((differences > 0).sum()), int((differences < 0).sum()), len(differences)
    estimate = proportions.paired_difference(higher, lower, n, alpha)
    return replace(estimate, p_value=signed_rank_p_value(differences))


def signed_rank_p_value(differences: Array) -> float:
    """Of Wilcoxon's test, exact given the ties. Zeros and gaps are left out."""
    differences = rounded(differences[~np.isnan(differences)])
    differences = differences[differences != 0]
    ranks = np.rint(2 * midranks(np.abs(differences))).astype(int)
    smaller = int(min(ranks[differences > 0].sum(), ranks[differences < 0].sum()))
    if len(ranks) > _MOST_EXACT:
        z = (ranks.sum() / 2 - smaller) / sqrt((ranks.astype(float) ** 2).sum() / 4)
        return chi2_tail(z * z, 1)
    chances = np.append(1.0, np.zeros(smaller))
    for rank in ranks.tolist():
        chances[rank:] += chances[: max(len(chances) - rank, 0)].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def friedman(table: Array) -> float:
    """The p-value for (subjects, k) values, on complete subjects. On 0 and 1 it is Cochran's."""
    table = table[~np.isnan(table).any(axis=1)]
    ranks = np.sign(table[:, :, None] - table[:, None, :]).sum(axis=2)
    if not ranks.any():
        return 1.0 if len(table) > 1 else nan
    k = len(table.T)
    return chi2_tail((k - 1) * (ranks.sum(axis=0) ** 2).sum() / (ranks**2).sum(), k - 1)
