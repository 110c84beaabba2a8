"""Do the groups differ in one variable, and by how much?"""

from dataclasses import dataclass, field, replace
from math import exp, lgamma, nan, sqrt

import numpy as np

from compcov.compatibility import released
from compcov.messages import measures as messages
from compcov.methods import measures as methods
from compcov.methods.method import Method
from compcov.stats.distributions import FTest
from compcov.stats.linalg import Array
from compcov.stats.measures.paired import paired_fit
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.model.fit import Fit
from compcov.stats.model.group_means import GroupMeans
from compcov.stats.model.reml import NoMaximumError
from compcov.stats.model.sample import Sample
from compcov.stats.small_groups import need_a_floor

MOST_PAIRED = 30  # groups: more have too many pairs to read


@dataclass(frozen=True, kw_only=True)
class Differences:
    """A test of equal means, and the pairs. NaN where `problem` says why there is no test.

    Attributes
    ----------
    f, df1, df2, p_value : float
        The test that `method` names. Where some group is constant there may be no F, and the
        p-value is then that of the clearest pair.
    method, pair_method : Method or None
        The test, and how the pairs allow for their number if there are several.
    classical_p_value : float
        Of the F test that assumes equal variances.
    pairs : tuple of Pair
        The differences between the groups, at equal covariates. Their confidence intervals and
        p-values allow for the number of pairs. Empty beyond 30 groups.
    slopes : FTest or None
        With covariates, the test that they have the same slopes in all groups.
    adjusted_means : dict of Estimate or None
        With covariates, those of the groups that were compared, by name.
    variance_floor : tuple of str
        The small groups that were given the pooled variance, their own being smaller.
    problem : str or None
        Why there is no test, if there is none.
    fitted_means : FittedMeans or None
        The fit behind the pairs, for other contrasts of the groups. JSON leaves it out.
    """

    f: float = nan
    df1: float = nan
    df2: float = nan
    p_value: float = nan
    method: Method | None = None
    pair_method: Method | None = None
    classical_p_value: float = nan
    pairs: tuple[Pair, ...] = ()
    slopes: FTest | None = None
    adjusted_means: dict[str, Estimate[float]] | None = None
    variance_floor: tuple[str, ...] = ()
    problem: str | None = None
    fitted_means: FittedMeans | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )

    @released
    def steadied(self) -> tuple[str, ...]:
        """The `variance_floor`."""
        return self.variance_floor


def differences(
    sample: Sample, alpha: float, *, one_test: bool = False, textbook: bool = False
) -> Differences:
    """Compare the groups that have two values or more.

    The test is Welch's or, with covariates, an analysis of covariance with robust errors. Small
    groups get the variance floor, and fewer do if this is the `one_test` of its family. With
    `textbook` there is no floor, and the analysis of covariance is the classical one. Paired groups
    are compared within their subjects.
    """
    if (sample.sizes > 1).sum() < 2:
        return Differences(problem=messages.TOO_FEW_VALUES)
    sample = sample.among(sample.sizes > 1)
    model, k = GroupMeans(sample), len(sample.names)
    if not sample.squares[:, 0, 0].any():
        return Differences(problem=messages.CONSTANT)
    if model.confounded:
        return Differences(problem=messages.CONFOUNDED)
    if not model.variance > 0:
        return Differences(problem=messages.NOTHING_LEFT)
    if sample.subjects is not None:
        return _within_subjects(sample, alpha)
    all_equal = contrasts.against(0, k)
    classical = contrasts.wald_test(model.pooled_fit(), all_equal)
    small = need_a_floor(sample.sizes, one_test=one_test) & (not textbook)
    fit: Fit
    if not sample.has_covariates:
        fit, test, floored = _by_welch(model, small)
        method = methods.welch(k)
    elif textbook:
        fit, test, floored = model.pooled_fit(), classical, small
        method = methods.ANCOVA
    else:
        fit, floored = _robust_fit(model, small)
        test = contrasts.wald_test(fit, all_equal)
        method = methods.ANCOVA_BY_GROUP if sample.values is None else methods.ANCOVA_HC3
    pairs = _pairs(sample, fit, alpha) if k <= MOST_PAIRED else ()
    if test is None:  # some group is constant: the clearest pair is a test too
        clearest = np.fmin.reduce([pair.p_value for pair in pairs], initial=nan)
        test = FTest(nan, nan, nan, float(clearest))
        method = methods.CLEAREST_PAIR if k > 2 else method
    adjusted = None
    if sample.has_covariates:
        means = contrasts.one_by_one(contrasts.estimates(fit, np.eye(k), alpha))
        adjusted = dict(zip(sample.names, means, strict=True))
    by_range = methods.TUKEY if sample.has_covariates else methods.GAMES_HOWELL
    return Differences(
        **vars(test),
        method=methods.with_variance_floor(method) if floored.any() else method,
        pair_method=by_range if len(pairs) > 1 else None,
        classical_p_value=classical.p_value if classical else nan,
        pairs=pairs,
        slopes=model.equal_slopes() if sample.has_covariates else None,
        adjusted_means=adjusted,
        variance_floor=tuple(sample.names[g] for g in np.flatnonzero(floored)),
        fitted_means=FittedMeans(fit, sample.names, np.eye(k)),
    )


def _within_subjects(sample: Sample, alpha: float) -> Differences:
    try:
        fit, method = paired_fit(sample)
    except NoMaximumError:
        return Differences(problem=messages.NOTHING_WITHIN_SUBJECTS)
    k = len(sample.names)
    means = np.eye(k, len(fit.coefficients))
    test = contrasts.wald_test(fit, means[1:] - means[0])
    if test is None:
        return Differences(problem=messages.NOTHING_WITHIN_SUBJECTS)
    pairs = _pairs(sample, fit, alpha) if k <= MOST_PAIRED else ()
    adjusted = contrasts.one_by_one(contrasts.estimates(fit, means, alpha))
    return Differences(
        **vars(test),
        method=method,
        pair_method=methods.TUKEY if len(pairs) > 1 else None,
        pairs=pairs,
        adjusted_means=dict(zip(sample.names, adjusted, strict=True))
        if sample.has_covariates
        else None,
        fitted_means=FittedMeans(fit, sample.names, means),
    )


def _by_welch(model: GroupMeans, small: Array) -> tuple[Fit, FTest | None, Array]:
    """The fit, its test, and which groups got the floor. The p-value is never below Welch's."""
    variances, df = model.sample.variances, model.sample.sizes - 1
    fits = [model.welch_fit(variances, df)]
    floored = small & (variances < model.variance)
    if floored.any():
        raised = np.where(floored, model.variance, variances)
        fits.insert(0, model.welch_fit(raised, np.where(floored, model.df, df)))
    all_equal = contrasts.against(0, len(df))
    tests = (contrasts.wald_test(fit, all_equal) for fit in fits if fit.variances.all())
    return fits[0], max(filter(None, tests), key=lambda test: test.p_value, default=None), floored


def _robust_fit(model: GroupMeans, small: Array) -> tuple[Fit, Array]:
    """The fit with robust errors, and which groups' were raised to the classical ones."""
    fit = model.robust_fit()
    lacking = np.diag(model.pooled_fit().covariance - fit.covariance)
    floored = small & (lacking > 0)
    return replace(fit, covariance=fit.covariance + np.diag(lacking * floored)), floored


def _pairs(sample: Sample, fit: Fit, alpha: float) -> tuple[Pair, ...]:
    k = len(sample.names)
    couples, weights = contrasts.ordered_pairs(sample.names, sample.controls)
    weights = weights @ np.eye(k, len(fit.coefficients))
    estimates = contrasts.one_by_one(contrasts.estimates(fit, weights, alpha, among=k))
    pairs = []
    for couple, estimate in zip(couples, estimates, strict=True):
        g, h = map(sample.names.index, couple)
        df = int(sample.sizes[g] + sample.sizes[h]) - 2
        deviation = sqrt((sample.squares[g, 0, 0] + sample.squares[h, 0, 0]) / df)
        if not deviation:  # two constant groups have no test, whatever the floor
            estimate = replace(contrasts.UNKNOWN, value=estimate.value)
        pairs.append(
            Pair(
                **estimate.fields(),
                groups=couple,
                standard_deviation=deviation,
                hedges_g=estimate.value / deviation * _hedges_factor(df) if deviation else nan,
            )
        )
    return tuple(pairs)


def _hedges_factor(df: int) -> float:
    """Hedges's (1981) exact correction for the bias of a standardised difference."""
    return exp(lgamma(df / 2) - lgamma((df - 1) / 2)) / sqrt(df / 2)


def group_means(sample: Sample, alpha: float) -> list[Estimate[float]]:
    """Each group's own mean of the first response, with its t interval. Covariates are ignored."""
    variances = sample.variances / np.maximum(sample.sizes, 1)
    means = contrasts.from_variance(sample.means[:, 0], variances, sample.sizes - 1, alpha)
    return contrasts.one_by_one(means)
