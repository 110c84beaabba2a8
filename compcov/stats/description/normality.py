"""Tests of multivariate normality. None builds an N x N matrix."""

from dataclasses import dataclass, replace
from math import exp, log, sqrt

import numpy as np

from compcov import progress
from compcov.errors import DegenerateError
from compcov.messages import description as messages
from compcov.methods import description as methods
from compcov.notes import Note
from compcov.stats import covariates, needs
from compcov.stats.description.shapiro_wilk import shapiro_wilk
from compcov.stats.distributions import chi2_above, chi2_tail, normal_tail
from compcov.stats.groups import Groups, centred_by_group, take
from compcov.stats.linalg import Array, to_correlation, whitener
from compcov.stats.montecarlo import FIXED_SEED
from compcov.stats.result import Result

# Henze-Zirkler takes time in N², and Royston's constants were fitted up to this size.
LARGEST_SAMPLE = 2000
TAIL_POINTS = 50  # the largest distances are never thinned out, since the tail is what matters

_ROYSTON_FEWEST_ROWS = 4
_SMALL_SAMPLE = 20  # with fewer rows, Mardia's skewness gets his small-sample correction
_LEAST_P_VALUE = exp(-700)  # just above underflow, so that its quantile is finite

# Rows handled at a time, to keep memory small.
_SKEWNESS_BATCH = 4096
_KERNEL_BATCH = 128


@dataclass(frozen=True)
class NormalityTest:
    """One test of normality.

    Attributes
    ----------
    statistic : float
        The test's statistic.
    p_value : float
        Its p-value, which is small where the data are not normal.
    """

    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class SampleNormality:
    """The tests on one group, or on the pooled residuals.

    Attributes
    ----------
    name : str
        The group, or "pooled residuals".
    n : int
        Its number of rows.
    mardia_skewness, mardia_kurtosis : NormalityTest
        Mardia's chi-square for skewness, and his two-sided z for kurtosis.
    henze_zirkler : NormalityTest
        Henze and Zirkler's test, on at most 2,000 rows.
    royston : NormalityTest or None
        Royston's test, on at most 2,000 rows. None with fewer than 4.
    distances, quantiles : ndarray, shape (n,)
        The sorted squared Mahalanobis distances, and those that normality expects. Both are thinned
        above 2,000 rows.
    """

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
        return [test for test in every if test is not None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Normality(Result):
    """Whether the groups look multivariate normal.

    Attributes
    ----------
    groups : tuple of SampleNormality
        The groups that could be tested.
    pooled : SampleNormality or None
        The residuals of all the groups together. None for one group.
    rejected : tuple of str
        The samples that fail, with Bonferroni's allowance for all the tests.
    """

    groups: tuple[SampleNormality, ...]
    pooled: SampleNormality | None
    rejected: tuple[str, ...]


def normality(groups: Groups, *, alpha: float = 0.05) -> Normality:
    """Mardia's, Henze and Zirkler's and Royston's tests, in each group and on pooled residuals.

    Parameters
    ----------
    groups : Groups
        The groups, with their rows.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Normality
        The tests in the `groups` and on the `pooled` residuals, and the names of those `rejected`.

    Notes
    -----
    Let d_ij = (x_i - m)' S⁻¹ (x_j - m), where S has the divisor n. Mardia's [1]_ skewness is b1 = Σ
    d_ij³ / n², and n b1 / 6 is referred to chi-square on p (p + 1) (p + 2) / 6 df, with a
    small-sample factor below 20 rows. His kurtosis b2 = Σ d_ii² / n is referred to the normal
    distribution with mean p (p + 2) and variance 8 p (p + 2) / n.

    Henze and Zirkler's [2]_ statistic is a weighted distance between the empirical and the normal
    characteristic function, with a lognormal null distribution. Royston's [3]_ combines the
    variables' Shapiro-Wilk tests into a chi-square, whose df allow for their correlations.

    References
    ----------
    .. [1] Mardia KV (1970). Measures of multivariate skewness and kurtosis with applications.
       Biometrika 57, 519-530.
    .. [2] Henze N, Zirkler B (1990). A class of invariant consistent tests for multivariate
       normality. Communications in Statistics - Theory and Methods 19, 3595-3617.
    .. [3] Royston JP (1983). Some techniques for assessing multivariate normality based on the
       Shapiro-Wilk W. Applied Statistics 32, 121-133.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> round(compcov.normality(iris).groups[0].mardia_skewness.p_value, 3)
    0.177
    """
    groups = covariates.allowed_for(groups)
    needs.rows(groups)
    centred = centred_by_group(groups)
    samples, cautions = _test_each_group(groups, centred)
    all_samples = list(samples)
    pooled = None
    if groups.k > 1:
        needs.regular_pooled(groups)
        pooled = _sample(methods.POOLED_RESIDUALS, np.vstack(centred))
        all_samples.append(pooled)
    subsampled = any(sample.n > LARGEST_SAMPLE for sample in all_samples)
    if subsampled:
        cautions.append(messages.normality_on_a_subsample(LARGEST_SAMPLE))
    method = methods.normality(
        within_groups=bool(samples),
        royston=any(sample.royston for sample in all_samples),
        subsample=LARGEST_SAMPLE if subsampled else None,
    )
    # Residuals of unequal matrices are a mixture: they decide only where groups are too small.
    deciding = samples if len(samples) == groups.k else all_samples
    return Normality(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=(method,),
        groups=tuple(samples),
        pooled=pooled,
        rejected=_rejected(deciding, alpha),
    )


def _test_each_group(
    groups: Groups, centred: list[Array]
) -> tuple[list[SampleNormality], list[Note]]:
    """The tests of each group whose matrix is regular, and cautions that name the others."""
    matrices = replace(groups, rows=None)
    samples = []
    cautions: list[Note] = []
    for batch in progress.batches(messages.TESTING_NORMALITY, groups.k, 1):
        g = batch.start
        try:
            cautions += needs.regular_matrices(take(matrices, [g]))
        except DegenerateError as error:
            if groups.k == 1:
                raise
            cautions.append(messages.normality_not_tested(error.note))
        else:
            samples.append(_sample(groups.names[g], centred[g]))
    return samples, cautions


def _rejected(samples: list[SampleNormality], alpha: float) -> tuple[str, ...]:
    """The samples that fail some test, at Bonferroni's level for the tests of all of them."""
    level = alpha / sum(len(sample.tests) for sample in samples)
    return tuple(
        sample.name for sample in samples if any(test.p_value <= level for test in sample.tests)
    )


def _whitened(centred: Array) -> Array:
    return np.asarray(centred @ whitener(centred.T @ centred / len(centred)))


def _sample(name: str, centred: Array) -> SampleNormality:
    n, p = centred.shape
    white = _whitened(centred)
    distances = np.sort(np.einsum("ij,ij->i", white, white))
    kurtosis = float(((distances**2).mean() - p * (p + 2)) / sqrt(8 * p * (p + 2) / n))
    subsample = centred
    shown = np.arange(n)
    if n > LARGEST_SAMPLE:
        rng = np.random.default_rng(FIXED_SEED)
        subsample = centred[rng.choice(n, LARGEST_SAMPLE, replace=False)]
        subsample = subsample - subsample.mean(axis=0)
        evenly_spaced = np.linspace(0, n - 1, LARGEST_SAMPLE).astype(int)
        shown = np.union1d(evenly_spaced, np.arange(n - TAIL_POINTS, n))
    return SampleNormality(
        name=name,
        n=n,
        mardia_skewness=_skewness(white),
        mardia_kurtosis=NormalityTest(kurtosis, 2 * normal_tail(abs(kurtosis))),
        henze_zirkler=_henze_zirkler(_whitened(subsample)),
        royston=_royston(subsample) if n >= _ROYSTON_FEWEST_ROWS else None,
        distances=distances[shown] * (n - 1) / n,
        quantiles=chi2_above(1 - (shown + 0.5) / n, p),
    )


def _skewness(white: Array) -> NormalityTest:
    """Mardia's test of skewness, on (n, p) rows whose covariance matrix is the identity."""
    n, p = white.shape
    total = 0.0
    # The third moments, one p x p slice at a time.
    for column in progress.batches(messages.MARDIA_SKEWNESS, p, 1):
        moments = np.zeros((p, p))
        for start in range(0, n, _SKEWNESS_BATCH):
            rows = white[start : start + _SKEWNESS_BATCH]
            moments += (rows * rows[:, column]).T @ rows
        total += float((moments**2).sum())
    correction = 1.0
    if n < _SMALL_SAMPLE:
        correction = (p + 1) * (n + 1) * (n + 3) / (n * max((n + 1) * (p + 1) - 6, 1))
    statistic = correction * total / (6 * n)
    return NormalityTest(statistic, chi2_tail(statistic, p * (p + 1) * (p + 2) / 6))


def _henze_zirkler(white: Array) -> NormalityTest:
    """Henze and Zirkler's test on whitened rows, with its lognormal null distribution."""
    n, p = white.shape
    b2 = (n * (2 * p + 1) / 4) ** (2 / (p + 4)) / 2
    norms = (white**2).sum(axis=1)
    kernel = 0.0
    for start in range(0, n, _KERNEL_BATCH):
        part = slice(start, start + _KERNEL_BATCH)
        kernel += np.exp(b2 * (white[part] @ white.T - (norms[part, None] + norms) / 2)).sum()
    a = 1 + 2 * b2
    w = (1 + b2) * (1 + 3 * b2)
    single = (1 + b2) ** (-p / 2) * np.exp(-b2 * norms / (2 * (1 + b2))).sum()
    statistic = float(kernel / n - 2 * single + n * a ** (-p / 2))
    mean = 1 - a ** (-p / 2) * (1 + p * b2 / a + p * (p + 2) * b2**2 / (2 * a**2))
    variance = (
        2 * (1 + 4 * b2) ** (-p / 2)
        + 2 * a**-p * (1 + 2 * p * b2**2 / a**2 + 3 * p * (p + 2) * b2**4 / (4 * a**4))
        - 4 * w ** (-p / 2) * (1 + 3 * p * b2**2 / (2 * w) + p * (p + 2) * b2**4 / (2 * w**2))
    )
    log_sd = sqrt(np.log1p(variance / mean**2))
    return NormalityTest(statistic, normal_tail(log(statistic / mean) / log_sd + log_sd / 2))


def _royston(centred: Array) -> NormalityTest:
    """Royston's test, which combines the Shapiro-Wilk tests of the centred variables."""
    n, p = centred.shape
    p_values = shapiro_wilk(centred)
    r = np.clip(to_correlation(centred.T @ centred), -1, 1)[np.triu_indices(p, 1)]
    # Royston's fitted formula for how much two variables' tests share.
    power = 0.21364 + 0.015124 * log(n) ** 2 - 0.0018034 * log(n) ** 3
    shared = r**5 * (1 - 0.715 * (1 - r) ** 0.715 / power)
    df = p / (1 + 2 * float(shared.sum()) / p)
    statistic = df * float(chi2_above(np.maximum(p_values, _LEAST_P_VALUE), 1).mean())
    return NormalityTest(statistic, chi2_tail(statistic, df))
