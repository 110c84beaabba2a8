"""Tests of level, occasion and interaction: on all the measures together, and on one."""

from dataclasses import dataclass
from math import log, nan

import numpy as np

from compcov.stats.distributions import chi2_tail, f_tail
from compcov.stats.linalg import Array, whitener_at_rank
from compcov.stats.means import criteria
from compcov.stats.means.criteria import Criterion
from compcov.stats.model.contrasts import against
from compcov.stats.model.group_means import GroupMeans
from compcov.stats.model.sample import Sample


def orthonormal_contrasts(t: int) -> Array:
    """(t, t - 1) orthonormal columns, each of which adds up to zero."""
    return np.asarray(np.linalg.qr(np.diff(np.eye(t)))[0])


def fitted(sample: Sample) -> GroupMeans | None:
    """Among the groups that have a subject. None if that leaves nothing to test."""
    if not sample.sizes.any():
        return None
    fit = GroupMeans(sample.among(sample.sizes > 0))
    return fit if fit.df > 0 and not fit.confounded and fit.error.any() else None


def _wilks(fit: GroupMeans, weights: Array) -> Criterion | None:
    """None where the rank is that of the subjects, and not of the measures."""
    basis = whitener_at_rank(fit.error)
    rank = basis.shape[1]
    if not len(weights) or fit.df == rank < len(basis):
        return None
    roots = np.linalg.eigvalsh(basis.T @ fit.hypothesis(weights) @ basis)[::-1]
    return criteria.wilks(np.maximum(roots[: len(weights)], 0), rank, len(weights), fit.df)


def _average(fit: GroupMeans) -> Array:
    """Every group counts alike, as in type 3 sums of squares."""
    return np.full((1, len(fit.means)), 1 / len(fit.means))


def between_groups(fit: GroupMeans | None) -> Criterion | None:
    return _wilks(fit, against(0, len(fit.means))) if fit else None


def on_average(fit: GroupMeans | None) -> Criterion | None:
    return _wilks(fit, _average(fit)) if fit else None


@dataclass(frozen=True)
class CorrectedF:
    """A repeated-measures F test.

    Attributes
    ----------
    f, p_value : float
        The test as it stands, which assumes sphericity.
    df1, df2 : int
        Its degrees of freedom, uncorrected.
    greenhouse_geisser_p_value, huynh_feldt_p_value : float
        With both degrees of freedom times that epsilon.
    """

    f: float
    df1: int
    df2: int
    p_value: float
    greenhouse_geisser_p_value: float
    huynh_feldt_p_value: float


@dataclass(frozen=True)
class Sphericity:
    """Whether all differences between occasions vary alike, and the tests that allow for it.

    Attributes
    ----------
    w, p_value : float
        Mauchly's test. NaN with too few subjects.
    greenhouse_geisser, huynh_feldt : float
        The two epsilons, which are 1 under sphericity.
    occasion : CorrectedF
        The test that the occasions have equal means.
    interaction : CorrectedF or None
        The test that the groups follow the same course. None with one group.
    """

    w: float
    p_value: float
    greenhouse_geisser: float
    huynh_feldt: float
    occasion: CorrectedF
    interaction: CorrectedF | None


def sphericity(fit: GroupMeans) -> Sphericity:
    """From the fit of one measure's orthonormal contrasts."""
    q, df, trace = len(fit.error), fit.df, float(np.trace(fit.error))
    values = np.maximum(np.linalg.eigvalsh(fit.error) / (trace / q), 0)
    w = float(values.prod()) if df >= q else nan
    low = q / float(values @ values)
    high = min(1.0, ((df + 1) * q * low - 2) / (q * (df - q * low))) if df > q * low else 1.0

    def corrected(weights: Array) -> CorrectedF:
        df1, df2 = len(weights) * q, df * q
        f = float(np.trace(fit.hypothesis(weights))) / df1 / (trace / df2)
        return CorrectedF(f, df1, df2, *(f_tail(f, df1 * e, df2 * e) for e in (1, low, high)))

    interaction = corrected(against(0, len(fit.means))) if len(fit.means) > 1 else None
    return Sphericity(w, _mauchly(w, q, df), low, high, corrected(_average(fit)), interaction)


def _mauchly(w: float, q: int, df: int) -> float:
    """Box's expansion to its second term."""
    if not w > 0:
        return nan
    factor = 1 - (2 * q * q + q + 2) / (6 * q * df)
    statistic, entries = -df * factor * log(w), q * (q + 1) / 2 - 1
    second = (q + 2) * (q - 1) * (q - 2) * (2 * q**3 + 6 * q * q + 3 * q + 2)
    second_weight = second / (288 * (df * q * factor) ** 2)
    first = chi2_tail(statistic, entries)
    return min(1.0, first + second_weight * (chi2_tail(statistic, entries + 4) - first))
