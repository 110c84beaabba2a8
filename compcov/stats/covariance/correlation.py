"""Are the correlation matrices equal, and which correlations differ?"""

from dataclasses import dataclass

import numpy as np

from compcov.stats import montecarlo, needs, validity
from compcov.stats.adjustment import adjust as adjusted
from compcov.stats.covariance.resampling import Fit, caveat, resample
from compcov.stats.distributions import chi2_tails, chi2_test
from compcov.stats.groups import Groups
from compcov.stats.linalg import (
    Array,
    diagonal,
    mahalanobis,
    transpose,
    weighted_mean,
    whitener,
)
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result


@dataclass(frozen=True)
class CorrelationTest:
    statistic: float
    df: float
    p_value: float
    resampled: Resampled | None


@dataclass(frozen=True, eq=False)
class CorrelationPair:
    variables: tuple[str, str]
    correlations: Array
    statistic: float
    p_value: float
    adjusted_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Correlations(Result):
    """`matrices` is (k, p, p). `pairs` run from the one that differs most."""

    jennrich: CorrelationTest
    larntz_perlman: CorrelationTest
    pairs: tuple[CorrelationPair, ...]
    matrices: Array
    adjust: str

    @property
    def resampled(self) -> Resampled | None:
        return self.jennrich.resampled


def _fisher(matrices: Array, sizes: Array) -> Array:
    """(m, pairs): each correlation's chi-square between the groups, on Fisher's z."""
    first, second = np.triu_indices(matrices.shape[-1], 1)
    z, weights = np.arctanh(matrices[..., first, second]), sizes - 3
    return np.asarray(weights @ (z - (weights @ z)[:, None] / weights.sum()) ** 2)


def _fit(matrices: Array, sizes: Array) -> Fit:
    common = weighted_mean(matrices, sizes)
    root = whitener(common)
    inverse = root @ transpose(root)
    z = inverse[:, None] @ (matrices - common[:, None])
    metric = np.eye(common.shape[-1]) + common * inverse
    jennrich = ((z * transpose(z)).sum(axis=(2, 3)) / 2 - mahalanobis(metric, diagonal(z))) @ sizes
    statistics = np.column_stack([jennrich, _fisher(matrices, sizes).max(axis=1)])
    return Fit(statistics, np.broadcast_to(common[:, None], matrices.shape))


def correlation(
    groups: Groups,
    *,
    adjust: str = "holm",
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Correlations:
    """The tests of Jennrich (1970) and of Larntz and Perlman (1985)."""
    cautions = needs.comparable_matrices(groups, axes=True)
    montecarlo.check_resamples(resamples)
    for name, size in zip(groups.names, groups.sizes, strict=True):
        validity.enough_rows(name, size, 4, "a test of correlations")
    scaled, k = groups.to_correlations(), groups.k
    fit = _fit(scaled.covariances[None], groups.sizes)
    drawn: list[Resampled] | list[None] = [None, None]
    if resamples:
        seed = montecarlo.seed_of(rng)
        drawn = resample(scaled, fit, lambda own: _fit(own, groups.sizes), resamples, seed)
        cautions += caveat(groups)
    elif groups.sizes.min() < 10 * groups.p:
        cautions.append("In groups this small Jennrich's test rejects too often: prefer the other.")
    statistics = _fisher(scaled.covariances[None], groups.sizes)[0]
    p_values = chi2_tails(statistics, k - 1)
    corrected, (first, second) = adjusted(p_values, adjust), np.triu_indices(groups.p, 1)
    jennrich = chi2_test(fit.statistics[0, 0], (k - 1) * len(first))
    return Correlations(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        jennrich=CorrelationTest(**vars(jennrich), resampled=drawn[0]),
        larntz_perlman=CorrelationTest(
            float(statistics.max()), k - 1, float(adjusted(p_values, "sidak").min()), drawn[1]
        ),
        pairs=tuple(
            CorrelationPair(
                variables=(groups.variables[first[i]], groups.variables[second[i]]),
                correlations=scaled.covariances[:, first[i], second[i]],
                statistic=float(statistics[i]),
                p_value=float(p_values[i]),
                adjusted_p_value=float(corrected[i]),
            )
            for i in np.argsort(-statistics, kind="stable")
        ),
        matrices=scaled.covariances,
        adjust=adjust,
    )
