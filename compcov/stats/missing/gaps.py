"""Gaps: where they are, what they cost, and the estimates and tests that use every value."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from compcov.errors import DegenerateError
from compcov.messages import missing as messages
from compcov.methods import missing as methods
from compcov.methods.method import Method
from compcov.notes import Note
from compcov.stats import case_selection, montecarlo, needs
from compcov.stats.covariance.null_distributions.tails import close_call
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, rescale
from compcov.stats.missing import em, patterns
from compcov.stats.missing.likelihood_ratios import LikelihoodRatio, of_matrices, of_means
from compcov.stats.missing.little import Little, little
from compcov.stats.missing.models import Models
from compcov.stats.montecarlo import Seed
from compcov.stats.result import Result

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class EmEstimates:
    """One group's maximum likelihood estimates, by EM. What could not be fitted is None.

    Attributes
    ----------
    name : str
        The group.
    means : ndarray, shape (p,), or None
        From its own fit. With covariates, or without a matrix of its own, they are from the fit
        with one matrix and common slopes, at the covariates' overall mean.
    covariances : ndarray, shape (p, p), or None
        With the divisor N. With covariates, those of the residuals.
    standard_deviations : ndarray, shape (p,), or None
        From that matrix.
    """

    name: str
    means: Array | None
    covariances: Array | None
    standard_deviations: Array | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Gaps(Result):
    """The missing values, and the estimates and tests that use every observed one.

    An impossible test is None, and `cautions` say why.

    Attributes
    ----------
    variables : tuple of VariableGaps
        The gaps in each variable.
    groups : tuple of GroupGaps
        The gaps in each group.
    cost : Cost
        What dropping the incomplete rows costs.
    little : Little or None
        The test that the gaps are unrelated to the observed values. None without gaps.
    estimates : tuple of EmEstimates
        Each group's means and matrix, by EM.
    pooled : ndarray, shape (p, p), or None
        The common matrix by EM, with the divisor N.
    matrices, means : LikelihoodRatio or None
        The tests that they are equal.
    patterns : tuple of Pattern
        The sets of variables that rows lack, from the commonest.
    """

    variables: tuple[patterns.VariableGaps, ...]
    groups: tuple[patterns.GroupGaps, ...]
    cost: patterns.Cost
    little: Little | None
    estimates: tuple[EmEstimates, ...]
    pooled: Array | None
    matrices: LikelihoodRatio | None
    means: LikelihoodRatio | None
    patterns: tuple[patterns.Pattern, ...]


def gaps(
    groups: Groups, *, resamples: int | None = None, rng: Seed = None, alpha: float = 0.05
) -> Gaps:
    """Describe the missing values, and compare matrices and means on every observed value.

    Parameters
    ----------
    groups : Groups
        The groups, with their rows. The incomplete rows that `read` dropped are used too.
    resamples : int, optional
        The number of resamples: by default up to 999, and fewer for large data.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples. By default it is taken from the data.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Gaps
        Where the gaps are, the `cost` of dropping their rows, the `estimates` by EM, and the tests
        of `matrices` and `means`.

    Notes
    -----
    Means and matrices maximise the normal likelihood of the observed values, by the EM algorithm
    [1]_, which takes values to be missing at random. Each likelihood ratio is twice the drop in
    log-likelihood under its hypothesis, and is referred to chi-square on (k - 1) p (p + 1) / 2 df
    for the matrices and (k - 1) p for the means. The first is resampled by permutation, and the
    second by the wild bootstrap.

    Little's [2]_ statistic is Σ n_j (m_j - μ_j)' S_j⁻¹ (m_j - μ_j) over the patterns of gaps in
    each group, where m_j is a pattern's mean, and μ_j and S_j are the EM estimates for its
    variables.

    References
    ----------
    .. [1] Dempster AP, Laird NM, Rubin DB (1977). Maximum likelihood from incomplete data via the
       EM algorithm. Journal of the Royal Statistical Society B 39, 1-38.
    .. [2] Little RJA (1988). A test of missing completely at random for multivariate data with
       missing values. Journal of the American Statistical Association 83, 1198-1202.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.gaps(iris, resamples=0)
    >>> result.cost.missing, round(result.matrices.statistic, 2)
    (0, 149.66)
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    needs.rows(groups)
    needs.means_alone(groups)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    seed = None if rng is None else montecarlo.seed_of(rng)
    models = Models(groups)
    reasons: dict[str, Note] = {}

    def if_possible(work: Callable[[], T]) -> T | None:
        try:
            return work()
        except DegenerateError as error:
            reasons.setdefault(error.note.fact, messages.not_fitted(error.note))
            return None

    pooled = if_possible(lambda: models.pooled)
    shared = if_possible(lambda: models.of_all(models.common_slopes)) if pooled else None
    explained = len(reasons)
    unbounded = [g for g in range(groups.k) if groups.k > 1 and models.unbounded(g)]
    own = [
        None if g in unbounded else if_possible(partial(models.of_group, g))
        for g in range(groups.k)
    ]
    if pooled is None:  # one reason is enough: the groups' own only repeat it
        reasons = dict(list(reasons.items())[:explained])
    matrices = means = None
    if groups.k > 1 and pooled:
        matrices = if_possible(lambda: of_matrices(models, resamples, seed, alpha))
    if groups.k > 1 and shared:
        means = if_possible(lambda: of_means(models, resamples, seed, alpha))
    mcar = if_possible(lambda: little(models, own))
    penalized = [groups.names[g] for g in unbounded] if matrices else []
    return Gaps(
        data=groups,
        alpha=alpha,
        cautions=(
            *reasons.values(),
            *_cautions(groups, penalized, matrices, means),
            *close_call(matrices.recommended_p_value if matrices else None, alpha),
            *close_call(
                mcar.p_value if mcar else None,
                alpha,
                messages.LITTLES_TEST,
                messages.SKEWED_OR_HEAVY_TAILED,
            ),
        ),
        methods=_methods(pooled is not None, mcar, matrices, means),
        variables=patterns.by_variable(groups),
        groups=patterns.by_group(groups),
        patterns=patterns.by_pattern(groups),
        cost=patterns.cost(groups),
        little=mcar,
        estimates=tuple(_estimate(models, g, fits, shared) for g, fits in enumerate(own)),
        pooled=None if pooled is None else rescale(pooled.matrices[0], 1 / models.scales),
        matrices=matrices,
        means=means,
    )


def _estimate(models: Models, g: int, own: em.Fits | None, shared: em.Fits | None) -> EmEstimates:
    means = matrix = deviations = None
    if own and (models.groups.k == 1 or not models.groups.covariates):
        means = models.centre + models.scales * own.coefficients[0, 0]
    elif shared and models.separable:
        means = models.centre + models.scales * shared.coefficients[0, g]
    if own:
        matrix = rescale(own.matrices[0], 1 / models.scales)
        deviations = np.sqrt(np.diag(matrix))
    return EmEstimates(models.groups.names[g], means, matrix, deviations)


def _cautions(groups: Groups, penalized: list[str], *tests: LikelihoodRatio | None) -> list[Note]:
    cautions = []
    if groups.scale.reduction and groups.dropped_rows:
        cautions.append(messages.components_need_complete_rows())
    if penalized:
        cautions.append(messages.penalized_likelihood(penalized))
    if any(test and not test.resampled for test in tests):
        cautions.append(messages.not_resampled())
    return cautions


def _methods(
    fitted: bool,
    mcar: Little | None,
    matrices: LikelihoodRatio | None,
    means: LikelihoodRatio | None,
) -> tuple[Method, ...]:
    """The methods of the fit and of those tests that were possible."""
    used = [methods.EM] if fitted else []
    if mcar:
        used.append(methods.little(common_matrix=bool(mcar.pooled)))
    if matrices:
        ratio = methods.EQUAL_MATRICES_PENALIZED if matrices.penalized else methods.EQUAL_MATRICES
        used.append(_as_tested(ratio, matrices))
    if means:
        used.append(_as_tested(methods.EQUAL_MEANS, means))
    return tuple(used)


def _as_tested(method: Method, test: LikelihoodRatio) -> Method:
    """`method`, with the resampling that gave `test` its p-value, if there was any."""
    drawn = test.resampled
    return methods.resampled(method, drawn.method, drawn.resamples, drawn.seed) if drawn else method
