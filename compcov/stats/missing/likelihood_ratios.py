"""Tests of equal matrices and of equal means, on every observed value."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compcov.compatibility import released
from compcov.messages import missing as messages
from compcov.methods import missing as methods
from compcov.stats import case_selection, montecarlo, needs, resampling
from compcov.stats.covariance.fitting.fit import Aspect
from compcov.stats.covariance.null_distributions.resampling import kurtosis
from compcov.stats.distributions import chi2_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, transpose
from compcov.stats.missing import em
from compcov.stats.missing.models import Models
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.recommended import PValues

_ARRAYS = 4  # the size of the sample, that a fit holds at once
# A gap's spread follows its row's distance as in a t distribution, with this many df less 2.
_TAIL_WEIGHT = 4

Draw = Callable[[int, np.random.Generator], Array]


@dataclass(frozen=True, kw_only=True, eq=False)
class LikelihoodRatio(PValues):
    """A likelihood ratio test on every observed value.

    Attributes
    ----------
    statistic : float
        Twice the drop in log-likelihood.
    df : int
        The degrees of freedom of its chi-square null distribution.
    penalized : bool
        Whether some group has too few complete rows for its likelihood to have a maximum, so that
        each was given one more row, of the common matrix. There is then no `p_value`.
    """

    statistic: float
    df: int
    penalized: bool = False

    @released
    def steadied(self) -> bool:
        """Whether the likelihood was `penalized`."""
        return self.penalized


def equal_matrices(
    groups: Groups, resamples: int | None = None, rng: Seed = None, alpha: float = 0.05
) -> LikelihoodRatio:
    """The likelihood ratio test of equal matrices. Raises `CompcovError` if it is impossible."""
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    needs.means_alone(groups)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    needs.several_groups(groups)
    return of_matrices(Models(groups), resamples, rng, alpha)


def of_matrices(models: Models, resamples: int | None, rng: Seed, alpha: float) -> LikelihoodRatio:
    """The likelihood ratio test of equal covariance matrices, resampled by permutation.

    Residual rows are completed at random and dealt out again, and each place keeps its gaps.
    """
    pooled, layout = models.pooled, models.own_means
    (n, p), k = models.values.shape, models.groups.k
    penalized = any(models.unbounded(g) for g in range(k))
    prior = pooled.matrices if penalized else None
    separate = sum(models.of_group(g, prior).log_likelihood[0] for g in range(k))
    statistic = max(2 * float(separate - pooled.log_likelihood[0]), 0.0)
    residuals = models.values - layout.design @ pooled.coefficients[0]
    for rows, own in zip(models.group_rows, models.group_layouts, strict=True):
        residuals[rows] *= np.sqrt(len(rows) / (len(rows) - own.rank))

    def draw(size: int, generator: np.random.Generator) -> Array:
        completed = _completed(layout, residuals, pooled.matrices, size, generator)
        values = completed[np.arange(size)[:, None], montecarlo.permutations(size, n, generator)]
        common = em.fit(layout, values, em.ROUGH)
        towards = common.matrices if penalized else None
        apart = sum(
            em.fit(own, values[:, rows], em.ROUGH, towards).log_likelihood
            for rows, own in zip(models.group_rows, models.group_layouts, strict=True)
        )
        return np.asarray(2 * (apart - common.log_likelihood) / _kurtoses(models, values, common))

    df = (k - 1) * p * (p + 1) // 2
    studentised = statistic / float(_kurtoses(models, models.values[None], pooled)[0])
    return LikelihoodRatio(
        statistic=statistic,
        df=df,
        penalized=penalized,
        p_value=None if penalized else chi2_tail(statistic, df),
        resampled=_resampled(models, studentised, draw, methods.PERMUTATION, resamples, rng, alpha),
    )


def _kurtoses(models: Models, values: Array, common: em.Fits) -> Array:
    """Each sample's weighted mean of the groups' kurtoses, which studentises its statistic.

    Heavy tails inflate the two alike. The weights are those of the test of equal matrices on
    complete rows. A gap adds its expectation, 1, to its row's squared length.
    """
    layout, p = models.own_means, values.shape[-1]
    failed = np.isnan(common.log_likelihood)[:, None, None]
    precision = np.linalg.inv(np.where(failed, np.eye(p), common.matrices))
    residuals = values - layout.design @ np.nan_to_num(common.coefficients)
    expected = em.expect(layout, residuals, precision).residuals
    lengths = (expected @ precision * expected).sum(axis=2) + layout.missing.sum(axis=1)
    weights = 1 - models.groups.sizes / models.groups.sizes.sum()
    by_group = [kurtosis(lengths[:, rows], p, (Aspect.WHOLE,))[:, 0] for rows in models.group_rows]
    return np.asarray(weights @ by_group)


def of_means(models: Models, resamples: int | None, rng: Seed, alpha: float) -> LikelihoodRatio:
    """The likelihood ratio test of equal means, resampled by the wild bootstrap.

    Each row's residuals from the common mean get a random sign, so it keeps its group and its gaps.
    """
    if not models.separable:
        raise messages.groups_confounded_with(models.groups.covariates)
    full, null = models.common_slopes, models.one_mean
    apart, together = models.of_all(full), models.of_all(null)
    statistic = max(2 * float(apart.log_likelihood[0] - together.log_likelihood[0]), 0.0)
    residuals = models.values - null.design @ together.coefficients[0]
    n, p = residuals.shape

    def draw(size: int, generator: np.random.Generator) -> Array:
        values = montecarlo.signs(size, n, generator)[:, :, None] * residuals
        first, second = (em.fit(layout, values, em.ROUGH) for layout in (full, null))
        return np.asarray(2 * (first.log_likelihood - second.log_likelihood))

    df = (full.rank - null.rank) * p
    return LikelihoodRatio(
        statistic=statistic,
        df=df,
        p_value=chi2_tail(statistic, df),
        resampled=_resampled(
            models, statistic, draw, methods.WILD_BOOTSTRAP, resamples, rng, alpha
        ),
    )


def _completed(
    layout: em.Layout, residuals: Array, matrix: Array, size: int, generator: np.random.Generator
) -> Array:
    """(size, N, p) copies of the residuals, with a draw in each gap.

    A row that lies far out gets wider draws, so that heavy tails stay heavy.
    """
    precision = np.linalg.inv(matrix)
    expected = em.expect(layout, residuals[None], precision).residuals
    distances = (expected @ precision * expected).sum(axis=2)
    seen = (~layout.missing).sum(axis=1)
    widths = np.sqrt((_TAIL_WEIGHT + distances) / (_TAIL_WEIGHT + seen))
    noise = generator.standard_normal((size, *residuals.shape))
    noise = noise @ transpose(np.linalg.cholesky(matrix))
    # What the observed part of a normal row leaves unexplained has the conditional distribution.
    noise -= em.expect(layout, noise, np.repeat(precision, size, axis=0)).residuals
    return np.asarray(expected + widths[..., None] * noise)


def _resampled(
    models: Models,
    statistic: float,
    draw: Draw,
    method: str,
    resamples: int | None,
    rng: Seed,
    alpha: float,
) -> Resampled | None:
    """The resampled p-value of `statistic`, or None if no resamples are to be drawn."""
    n, p = models.values.shape
    if resamples is None:
        resamples = resampling.if_bearable(resampling.seconds_for_em(n, p))
    if not resamples:
        return None
    seed = montecarlo.seed_from(models.values) if rng is None else montecarlo.seed_of(rng)
    generator = np.random.default_rng(seed)
    return montecarlo.p_values(
        [statistic],
        lambda size: draw(size, generator),
        resamples=resamples,
        level=alpha,
        values_each=_ARRAYS * n * p + int((models.missing.sum(axis=1) ** 2).sum()),
        seed=seed,
        method=method,
    )[0]
