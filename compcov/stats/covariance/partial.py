"""DSP and ESP_F: are some axes common, one by one or as a subspace?"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, sqrt

import numpy as np

from compcov.messages import covariance as messages
from compcov.messages import covariance_fitting as fitting_messages
from compcov.methods import covariance as methods
from compcov.notes import Note
from compcov.stats import covariates, needs
from compcov.stats.covariance.common_components import AxesTest
from compcov.stats.covariance.fitting import subsets
from compcov.stats.covariance.fitting.axes import (
    find_axes,
    fit_blocks,
    ranking_cautions,
    refit_axes,
)
from compcov.stats.covariance.fitting.fit import Fit
from compcov.stats.covariance.fitting.solver import rotate
from compcov.stats.covariance.null_distributions import small_samples
from compcov.stats.covariance.outcome import Correction, classical, corrected, outcome
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal, eigen, orientation, to_correlation
from compcov.stats.montecarlo import Seed

# Flury's statistic is too large. Beyond this many standard deviations of chi-square above the
# exact one, the corrected p-value is that of the exact one.
_ROUGH = 0.1


@dataclass(frozen=True, eq=False)
class MaximumLikelihood:
    """The fit of DSP or ESP_F by exact maximum likelihood, started from Flury's approximation.

    Attributes
    ----------
    statistic : float
        The likelihood ratio chi-square.
    p_value : float or None
        Its p-value. None for correlation matrices.
    drifted : bool
        Whether the axes ended nearest to other components than those chosen.
    nearest : tuple of int
        The components, from 1, that they ended nearest to.
    axes : ndarray, shape (q, p)
        The shared axes, one a row.
    converged : bool
        Always True: only a converged fit is kept.
    """

    statistic: float
    p_value: float | None
    drifted: bool
    nearest: tuple[int, ...]
    axes: Array
    converged: bool = True


@dataclass(frozen=True, kw_only=True, eq=False)
class PartlyCommon(AxesTest):
    """The test of DSP(q) or ESP_F(q). `statistic` and `resampled` are by Flury's procedure.

    Attributes
    ----------
    as_subspace : bool
        True for ESP_F, where the components need only span one subspace.
    components : tuple of int
        The rows of `axes` that were tested, from 1.
    search : str or None
        How the best components were sought, if they were: "all subsets" or "greedy with swaps".
    ml : MaximumLikelihood or None
        The exact fit. None if it did not converge.
    """

    as_subspace: bool
    components: tuple[int, ...]
    search: str | None
    ml: MaximumLikelihood | None

    def directions(self) -> dict[str, Array]:
        return super().directions() | ({"shared axes": self.ml.axes} if self.ml else {})


def partial_components(
    groups: Groups,
    q: int | None = None,
    *,
    components: Sequence[int] | None = None,
    best: bool = False,
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> PartlyCommon:
    """Test DSP(q): q principal axes are common, and the others are each group's own (Flury 1988).

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    q : int, optional
        The number of axes, from 1 to p - 1. By default 1, or as many as `components`.
    components : sequence of int, optional
        The axes to test, counted from 1, in place of the first q.
    best : bool, default False
        Search for the q axes that fit best, in place of the first q.
    resamples : int, default 0
        The number of resamples, for a p-value that does not assume normality. From matrices alone
        they are normal draws, which still assume it.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    PartlyCommon
        Flury's `statistic`, its `df` and `recommended_p_value`, the `components` tested, and the
        exact fit `ml`.

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. The fitted C_g
    keep, of B' S_g B for one orthogonal matrix B, the q variances on the common axes and the block
    of the others::

        X² = Σ n_g (log det C_g - log det S_g)

    In large normal samples its null distribution is chi-square on (k - 1) q (2p - q - 1) / 2
    degrees of freedom. Flury's procedure takes B from the fit of all common components, so its
    statistic is a little too large; `ml` maximises the likelihood over B.

    References
    ----------
    .. [1] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.partial_components(iris, q=2)
    >>> round(result.statistic, 2), result.df
    (52.22, 10)
    """
    return _test(groups, False, q, components, best, resamples, rng, alpha)


def common_subspace(
    groups: Groups,
    q: int | None = None,
    *,
    components: Sequence[int] | None = None,
    best: bool = False,
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> PartlyCommon:
    """Test ESP_F(q): q principal axes span the same subspace in every group (Flury 1988).

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    q : int, optional
        The number of axes, from 1 to p - 1. By default 1, or as many as `components`.
    components : sequence of int, optional
        The axes to test, counted from 1, in place of the first q.
    best : bool, default False
        Search for the q axes that fit best, in place of the first q.
    resamples : int, default 0
        The number of resamples, for a p-value that does not assume normality. From matrices alone
        they are normal draws, which still assume it.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    PartlyCommon
        Flury's `statistic`, its `df` and `recommended_p_value`, the `components` tested, and the
        exact fit `ml`.

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. The fitted C_g
    keep, of B' S_g B for one orthogonal matrix B, the block of the q axes and that of the others::

        X² = Σ n_g (log det C_g - log det S_g)

    In large normal samples its null distribution is chi-square on (k - 1) q (p - q) degrees of
    freedom. Flury's procedure takes B from the fit of all common components, so its statistic is a
    little too large; `ml` maximises the likelihood over B.

    References
    ----------
    .. [1] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.common_subspace(iris, q=2)
    >>> round(result.statistic, 2), result.df
    (12.69, 8)
    """
    return _test(groups, True, q, components, best, resamples, rng, alpha)


def check_order(q: int, p: int) -> None:
    """Refuse a number of axes, q, that is not from 1 to p - 1."""
    if not 1 <= q < p:
        raise messages.q_out_of_range(q, p)


def from_one(positions: Sequence[int]) -> tuple[int, ...]:
    """Positions of axes, counted from 0, as the numbers from 1 that the user sees."""
    return tuple(position + 1 for position in positions)


def _chosen(p: int, q: int | None, components: Sequence[int] | None, best: bool) -> Array:
    if components is None:
        q = 1 if q is None else q
        check_order(q, p)
        return np.arange(q)
    if best or q not in (None, len(components)):
        raise messages.components_and_q()
    repeated = len(set(components)) < len(components)
    in_range = set(components) <= set(range(1, p + 1))
    if repeated or not in_range:
        raise messages.impossible_components(components, p)
    check_order(len(components), p)
    return np.sort(np.array(components, dtype=np.int64)) - 1


def _test(
    groups: Groups,
    joint: bool,
    q: int | None,
    components: Sequence[int] | None,
    best: bool,
    resamples: int,
    rng: Seed,
    alpha: float,
) -> PartlyCommon:
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    p = groups.p
    chosen = _chosen(p, q, components, best)
    q = len(chosen)
    common = find_axes(groups)
    if joint:
        model = f"ESP_F({q})"
        df = (groups.k - 1) * q * (p - q)
    else:
        model = f"DSP({q})"
        df = (groups.k - 1) * (q * (2 * p - q - 1) // 2)

    if best:
        maximum = subsets.best_maximum(groups, common.axes, q, joint)
        blocks = subsets.blocks_of(np.array([maximum.chosen]), p, joint)
        search = subsets.search_name(subsets.exhaustive(groups, q))
        cautions.append(messages.SEARCHED)
    else:
        blocks = subsets.blocks_of(chosen[None], p, joint)
        maximum = subsets.maximise(groups, common.axes, common.axes[None], blocks)[0]
        search = None

    def flury(covariances: Array, axes: Array, converged: Array | bool = True) -> Fit:
        if not best:
            return fit_blocks(covariances, groups.df, axes, blocks, converged)
        picked = subsets.best_subsets(groups, rotate(covariances, axes), q, joint)
        best_blocks = subsets.blocks_of(picked, p, joint)
        return fit_blocks(covariances, groups.df, axes, best_blocks, converged)

    def refit(covariances: Array) -> Fit:
        axes, converged = refit_axes(covariances, groups.df, common.axes)
        return flury(covariances, axes, converged)

    rotated = rotate(groups.covariances, common.axes)
    ml = _maximum_likelihood(groups, maximum, df, joint)
    cautions += _likelihood_cautions(maximum, ml)
    cautions += common.cautions
    cautions += ranking_cautions(groups, diagonal(rotated))
    shown = fit_blocks(groups.covariances, groups.df, common.axes[None], blocks)
    moments = small_samples.of_blocks(groups.df, [q, p - q] if joint else [1] * q + [p - q])
    correction = None
    if ml and not ml.drifted and shown.statistic > ml.statistic + _ROUGH * sqrt(2 * df):
        exact = corrected(groups, ml.statistic, df, moments)
        if exact is None:
            correction = Correction(ml.p_value, methods.EXACT_STATISTIC)
        else:
            correction = Correction(exact, methods.EXACT_WITH_MATCHED_MOMENTS)
    fitted_by = [methods.partly_common(groups.standardized, as_subspace=joint, exact=bool(ml))]
    if search:
        fitted_by.append(methods.component_search(search))
    shared = outcome(
        groups,
        flury(groups.covariances, common.axes[None]),
        refit,
        model=model,
        fitted_by=fitted_by,
        correction=correction,
        df=df,
        moments=moments,
        statistic=shown.statistic,
        cautions=cautions,
        resamples=resamples,
        rng=rng,
        alpha=alpha,
    )
    shared["fitted"] = shown.matrices()
    return PartlyCommon(
        components=from_one(maximum.chosen),
        as_subspace=joint,
        search=search,
        ml=ml,
        axes=common.axes.T,
        variances=diagonal(rotated),
        correlations=to_correlation(rotated),
        **shared,
    )


def _maximum_likelihood(
    groups: Groups, maximum: subsets.Maximum, df: int, joint: bool
) -> MaximumLikelihood | None:
    if isnan(maximum.statistic):
        return None
    axes = maximum.axes[:, maximum.chosen].T
    if joint:  # any basis of the subspace would do: take the pooled principal axes inside it
        axes = eigen(axes @ groups.pooled @ axes.T)[1] @ axes
    return MaximumLikelihood(
        statistic=maximum.statistic,
        p_value=classical(groups, maximum.statistic, df),
        drifted=maximum.nearest != maximum.chosen,
        nearest=from_one(maximum.nearest),
        axes=axes * orientation(axes),
    )


def _likelihood_cautions(maximum: subsets.Maximum, ml: MaximumLikelihood | None) -> list[Note]:
    if ml is None:
        return [fitting_messages.NO_EXACT_FIT]
    if not ml.drifted:
        return []
    return [fitting_messages.drifted(from_one(maximum.chosen), ml.nearest)]
