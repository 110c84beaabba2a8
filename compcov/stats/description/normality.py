"""Tests of multivariate normality. None builds an N x N matrix."""

import warnings
from dataclasses import dataclass, replace
from math import exp, log, sqrt

import numpy as np

from compcov import progress
from compcov.errors import DegenerateError
from compcov.stats import needs
from compcov.stats.distributions import chi2_above, chi2_tail, normal_tail
from compcov.stats.groups import Groups, centred_by_group, take
from compcov.stats.linalg import Array, to_correlation, whitener
from compcov.stats.result import Result

# Henze-Zirkler takes time in N², and Royston's constants were fitted up to this size.
LARGEST_SAMPLE = 2000
POOLED = "pooled residuals"


@dataclass(frozen=True)
class NormalityTest:
    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class SampleNormality:
    """Sorted squared Mahalanobis `distances`, and the `quantiles` that normality expects."""

    name: str
    n: int
    mardia_skewness: NormalityTest
    mardia_kurtosis: NormalityTest
    henze_zirkler: NormalityTest
    royston: NormalityTest | None
    distances: Array
    quantiles: Array

    @property
    def tests(self) -> list[NormalityTest]:
        every = (self.mardia_skewness, self.mardia_kurtosis, self.henze_zirkler, self.royston)
        return [test for test in every if test]


@dataclass(frozen=True, kw_only=True, eq=False)
class Normality(Result):
    """`rejected` names the samples that fail, with Bonferroni's allowance for all the tests."""

    groups: tuple[SampleNormality, ...]
    pooled: SampleNormality | None
    rejected: tuple[str, ...]


def normality(groups: Groups, *, alpha: float = 0.05) -> Normality:
    """Mardia's, Henze and Zirkler's and Royston's tests, in each group and on pooled residuals."""
    needs.rows(groups)
    centred, matrices = centred_by_group(groups), replace(groups, rows=None)
    samples, cautions = [], []
    for part in progress.batches("Testing normality", groups.k, 1):
        try:
            cautions += needs.regular_matrices(take(matrices, [part.start]))
        except DegenerateError as error:
            if groups.k == 1:
                raise
            cautions.append(f"Not tested. {error}")
        else:
            samples.append(_sample(groups.names[part.start], centred[part.start]))
    pooled = None
    if groups.k > 1:
        needs.regular_pooled(groups)
        pooled = _sample(POOLED, np.vstack(centred))
    every = [*samples, pooled] if pooled else samples
    if any(sample.n > LARGEST_SAMPLE for sample in every):
        cautions.append(
            f"Above {LARGEST_SAMPLE:,} rows, Henze-Zirkler and Royston use a fixed random sample "
            "of that size. With so many rows even a harmless departure is significant."
        )
    # Residuals of unequal matrices are a mixture: they decide only where groups are too small.
    deciding = samples if len(samples) == groups.k else every
    level = alpha / sum(len(sample.tests) for sample in deciding)
    return Normality(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        groups=tuple(samples),
        pooled=pooled,
        rejected=tuple(s.name for s in deciding if any(t.p_value <= level for t in s.tests)),
    )


def _whitened(centred: Array) -> Array:
    return np.asarray(centred @ whitener(centred.T @ centred / len(centred)))


def _sample(name: str, centred: Array) -> SampleNormality:
    (n, p), white = centred.shape, _whitened(centred)
    distances = np.sort(np.einsum("ij,ij->i", white, white))
    kurtosis = float(((distances**2).mean() - p * (p + 2)) / sqrt(8 * p * (p + 2) / n))
    few, shown = centred, np.arange(n)
    if n > LARGEST_SAMPLE:
        few = centred[np.random.default_rng(1989).choice(n, LARGEST_SAMPLE, replace=False)]
        few = few - few.mean(axis=0)
        shown = np.unique([*np.linspace(0, n - 1, LARGEST_SAMPLE).astype(int), *range(n - 50, n)])
    return SampleNormality(
        name=name,
        n=n,
        mardia_skewness=_skewness(white),
        mardia_kurtosis=NormalityTest(kurtosis, 2 * normal_tail(abs(kurtosis))),
        henze_zirkler=_henze_zirkler(_whitened(few)),
        royston=_royston(few) if n > 3 else None,
        distances=distances[shown] * (n - 1) / n,
        quantiles=chi2_above(1 - (shown + 0.5) / n, p),
    )


def _skewness(white: Array) -> NormalityTest:
    n, p = white.shape
    total = 0.0
    # The third moments, one p x p slice at a time.
    for j in progress.batches("Mardia's skewness", p, 1):
        blocks = (white[start : start + 4096] for start in range(0, n, 4096))
        total += float(
            (np.asarray(sum((rows * rows[:, j]).T @ rows for rows in blocks)) ** 2).sum()
        )
    small = (p + 1) * (n + 1) * (n + 3) / (n * max((n + 1) * (p + 1) - 6, 1)) if n < 20 else 1
    statistic = small * total / (6 * n)
    return NormalityTest(statistic, chi2_tail(statistic, p * (p + 1) * (p + 2) / 6))


def _henze_zirkler(white: Array) -> NormalityTest:
    n, p = white.shape
    b2 = (n * (2 * p + 1) / 4) ** (2 / (p + 4)) / 2
    norms, kernel = (white**2).sum(axis=1), 0.0
    for start in range(0, n, 128):
        part = slice(start, start + 128)
        kernel += np.exp(b2 * (white[part] @ white.T - (norms[part, None] + norms) / 2)).sum()
    a, w = 1 + 2 * b2, (1 + b2) * (1 + 3 * b2)
    single = (1 + b2) ** (-p / 2) * np.exp(-b2 * norms / (2 * (1 + b2))).sum()
    statistic = float(kernel / n - 2 * single + n * a ** (-p / 2))
    mean = 1 - a ** (-p / 2) * (1 + p * b2 / a + p * (p + 2) * b2**2 / (2 * a**2))
    variance = (
        2 * (1 + 4 * b2) ** (-p / 2)
        + 2 * a**-p * (1 + 2 * p * b2**2 / a**2 + 3 * p * (p + 2) * b2**4 / (4 * a**4))
        - 4 * w ** (-p / 2) * (1 + 3 * p * b2**2 / (2 * w) + p * (p + 2) * b2**4 / (2 * w**2))
    )
    spread = sqrt(np.log1p(variance / mean**2))
    return NormalityTest(statistic, normal_tail(log(statistic / mean) / spread + spread / 2))


def _royston(centred: Array) -> NormalityTest:
    from scipy.stats import shapiro

    n, p = centred.shape
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tails = np.array([shapiro(column / column.std()).pvalue for column in centred.T])
    r = np.clip(to_correlation(centred.T @ centred), -1, 1)[np.triu_indices(p, 1)]
    power = 0.21364 + 0.015124 * log(n) ** 2 - 0.0018034 * log(n) ** 3
    shared = r**5 * (1 - 0.715 * (1 - r) ** 0.715 / power)
    df = p / (1 + 2 * float(shared.sum()) / p)
    statistic = df * float(chi2_above(np.maximum(tails, exp(-700)), 1).mean())
    return NormalityTest(statistic, chi2_tail(statistic, df))
