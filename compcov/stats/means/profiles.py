"""Profile analysis: one measure taken at several ages or times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compcov.messages import means as messages
from compcov.methods import means as methods
from compcov.stats import covariates, needs
from compcov.stats.groups import Groups, grand_mean, transformed
from compcov.stats.linalg import Array, mahalanobis
from compcov.stats.means import criteria
from compcov.stats.means.assumptions import unequal_matrices
from compcov.stats.means.criteria import Criterion
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.result import Result
from compcov.vocabulary.occasions import several_measures, times_in

_TRENDS = ("linear", "quadratic", "cubic", "quartic")


@dataclass(frozen=True, eq=False)
class Trend:
    """One orthogonal polynomial in time.

    Attributes
    ----------
    name : str
        "linear", "quadratic", "cubic" or "quartic".
    coefficients : ndarray
        (k,) each group's multiplier of this power of time, in a fit up to this degree.
    overall : Criterion
        The test that it is zero, over all the individuals.
    between : Criterion or None
        The test that it is the same in all groups. None with one group.
    """

    name: str
    coefficients: Array
    overall: Criterion
    between: Criterion | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Profiles(Result):
    """The course of one measure over p times. Tests are by Wilks's lambda.

    Attributes
    ----------
    times : ndarray
        (p,) when each variable was measured.
    means, standard_errors : ndarray
        (k, p) at equal covariates, with errors from the pooled variances.
    parallelism : Criterion or None
        The test that the groups change alike. None with one group.
    level : Criterion or None
        The test that their averages over the times are equal. None with one group.
    flatness : Criterion
        The test that the mean of all the individuals does not change.
    trends : tuple of Trend
        From the linear one up to the quartic, as far as the times allow.
    """

    times: Array
    means: Array
    standard_errors: Array
    parallelism: Criterion | None
    level: Criterion | None
    flatness: Criterion
    trends: tuple[Trend, ...]


def profiles(
    groups: Groups, *, times: Sequence[float] | None = None, alpha: float = 0.05
) -> Profiles:
    """Test whether the groups' profiles are parallel, at one level, and flat.

    Parameters
    ----------
    groups : Groups
        From `read`, with one measure at several times.
    times : sequence of float, optional
        When each variable was measured. By default the numbers in their names, as in age8 and
        age10, or else equal steps.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Profiles
        The tests of `parallelism`, `level` and `flatness`, and the polynomial `trends`.

    Notes
    -----
    Parallelism is a MANOVA of the p - 1 changes between successive times, and level an analysis of
    variance of each individual's average. Flatness is Hotelling's test that the changes have mean
    zero. The tests assume equal covariance matrices, but not sphericity.

    References
    ----------
    Morrison DF (1976). Multivariate Statistical Methods, 2nd edition. McGraw-Hill.

    Examples
    --------
    >>> groups = compcov.read("sample:dental_growth", "sex")
    >>> round(compcov.profiles(groups).parallelism.p_value, 3)
    0.07
    """
    adjusted = covariates.allowed_for(groups)
    centres = needs.means(adjusted)
    needs.several_variables(adjusted)
    p = adjusted.p
    cautions = needs.regular_pooled(adjusted)
    if groups.occasions and len(groups.occasions.measures) > 1:
        raise messages.profile_of_several_measures(groups.occasions.measures)
    if not groups.occasions and (measures := several_measures(adjusted.variables)):
        cautions.append(messages.looks_like_several_measures(measures))
    if times is None:
        times = times_in(groups.occasions.names if groups.occasions else adjusted.variables)
    if times is None:
        times = range(1, p + 1)
        cautions.append(messages.EQUAL_STEPS)
    occasions = np.asarray(times, dtype=float)
    if occasions.shape != (p,) or len(set(occasions)) < p or not np.isfinite(occasions).all():
        raise messages.unusable_times(p)
    trends = _trends(groups, occasions)
    changes = _contrasts_of_times(groups, np.diff(np.eye(p)))
    parallelism = _test_equal_means(changes)
    if parallelism and parallelism.p_value <= alpha:
        cautions.append(messages.NOT_PARALLEL)
    return Profiles(
        data=groups,
        alpha=alpha,
        cautions=(*cautions, *unequal_matrices(groups, alpha)),
        methods=(methods.PROFILE_ANALYSIS,),
        times=occasions,
        means=centres,
        standard_errors=np.sqrt(np.outer(1 / groups.sizes, np.diag(adjusted.pooled))),
        parallelism=parallelism,
        level=_test_equal_means(_contrasts_of_times(groups, np.full((p, 1), 1 / p))),
        flatness=_test_zero_mean(changes),
        trends=trends,
    )


def _trends(groups: Groups, times: Array) -> tuple[Trend, ...]:
    degrees = min(len(times) - 1, len(_TRENDS))
    span = np.ptp(times)
    powers = np.vander((times - times.mean()) / span, degrees + 1, increasing=True)
    basis, scales = np.linalg.qr(powers)
    trends = []
    for degree, name in enumerate(_TRENDS[:degrees], 1):
        weights = basis[:, [degree]] / (scales[degree, degree] * span**degree)
        trend = _contrasts_of_times(groups, weights)
        trends.append(
            Trend(
                name,
                needs.means(covariates.allowed_for(trend))[:, 0],
                _test_zero_mean(trend),
                _test_equal_means(trend),
            )
        )
    return tuple(trends)


def _contrasts_of_times(groups: Groups, weights: Array) -> Groups:
    return transformed(groups, weights, messages.names_of_changes(weights.shape[1]))


def _test_equal_means(groups: Groups) -> Criterion | None:
    if groups.k < 2:
        return None
    hypothesis = LinearModel(groups).hypothesis()
    roots, _ = hypothesis.roots()
    return criteria.wilks(roots, *hypothesis.dimensions)


def _test_zero_mean(groups: Groups) -> Criterion:
    """Hotelling's test, as Wilks's lambda, that the mean of all the individuals is zero."""
    df, squares = int(groups.df.sum()), groups.pooled * groups.df.sum()
    if groups.covariates:
        fit = LinearModel(groups)
        df, squares = fit.residual_df, fit.residual_sscp
    mean = grand_mean(covariates.measured(groups))
    root = mahalanobis(squares, mean[None]) * groups.sizes.sum()
    return criteria.wilks(root, len(mean), 1, df)
