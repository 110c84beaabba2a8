"""Fitting and resampling the nested covariance models, from equal to unrelated matrices."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from compcov.messages import covariance_fitting as messages
from compcov.stats.covariance.equality import fit_equal
from compcov.stats.covariance.fitting import subsets
from compcov.stats.covariance.fitting.axes import (
    fit_blocks,
    refit_axes,
)
from compcov.stats.covariance.fitting.fit import Aspect, Fit
from compcov.stats.covariance.fitting.solver import rotate
from compcov.stats.covariance.null_distributions import small_samples
from compcov.stats.covariance.null_distributions.resampling import resample
from compcov.stats.covariance.null_distributions.small_samples import Moments
from compcov.stats.covariance.partial import from_one
from compcov.stats.covariance.proportionality import fit_proportional
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.montecarlo import Resampled

UNRELATED = "unrelated"

# The models are the rungs of a ladder: E, P, DST, then DSP(p - 2) to DSP(1), then unrelated.
E_RUNG = 0
_P_RUNG = 1
DST_RUNG = 2

_ROUNDING = 1e-6  # of chi-square: a larger model that is worse by less than this is no worse


@dataclass(frozen=True)
class Rung:
    """A model before it is fitted. `df` are those of its test against unrelated matrices."""

    name: str
    df: int
    moments: Moments
    common_axes: int | None = None


@dataclass(frozen=True)
class RungFit:
    """A model's fit to the data. `components` (from 1) are those of a DSP model."""

    statistic: float
    flury_statistic: float
    components: tuple[int, ...] | None = None
    drifted: bool = False


def ladder_of(groups: Groups) -> list[Rung]:
    """The models for these groups, from E to unrelated matrices."""
    k, p, df = groups.k, groups.p, groups.df
    entries = p * (p + 1) // 2
    ladder = [
        Rung("E", (k - 1) * entries, small_samples.of_equality(df, p)),
        Rung("P", (k - 1) * (entries - 1), small_samples.of_proportionality(df, p)),
        Rung("DST", (k - 1) * (entries - p), small_samples.of_blocks(df, [1] * p)),
    ]
    for q in range(p - 2, 0, -1):
        angles = q * (2 * p - q - 1) // 2
        moments = small_samples.of_blocks(df, [1] * q + [p - q])
        ladder.append(Rung(f"DSP({q})", (k - 1) * angles, moments, common_axes=q))
    ladder.append(Rung(UNRELATED, 0, Moments(0, 0)))
    return ladder


def common_axes_of(ladder: list[Rung]) -> list[int]:
    """The q of each DSP(q) on the ladder, from the largest."""
    return [rung.common_axes for rung in ladder if rung.common_axes is not None]


def fit_ladder(
    groups: Groups, ladder: list[Rung], axes: Array, *, exact: bool, best: bool
) -> list[RungFit]:
    """Every model's fit, given the common `axes` of DST. `best` implies `exact`."""
    estimates = _flury_estimates(groups, ladder, axes, best)
    orders = common_axes_of(ladder)
    if (exact or best) and orders:
        maxima = _maxima(groups, axes, orders, best)
        for position, maximum in enumerate(maxima, start=DST_RUNG + 1):
            estimates[position] = _exact_estimate(groups, axes, maximum)
    for rung, estimate in zip(ladder, estimates, strict=True):
        if isnan(estimate.statistic):
            raise messages.not_converged(rung.name)
    return estimates


def _flury_estimates(groups: Groups, ladder: list[Rung], axes: Array, best: bool) -> list[RungFit]:
    estimates = []
    for position, rung in enumerate(ladder[:-1]):
        statistic = _fit(groups, best, position, groups.covariances[None], axes[None]).statistic
        components = None if rung.common_axes is None else from_one(range(rung.common_axes))
        estimates.append(RungFit(statistic, statistic, components))
    unrelated = RungFit(0.0, 0.0)
    return [*estimates, unrelated]


def _exact_estimate(groups: Groups, axes: Array, maximum: subsets.Maximum) -> RungFit:
    blocks = subsets.blocks_of(np.array([maximum.chosen]), groups.p, joint=False)
    flury = fit_blocks(groups.covariances, groups.df, axes[None], blocks)
    return RungFit(
        statistic=maximum.statistic,
        flury_statistic=flury.statistic,
        components=from_one(maximum.chosen),
        drifted=maximum.nearest != maximum.chosen,
    )


def _fit(
    groups: Groups,
    best: bool,
    rung: int,
    covariances: Array,
    axes: Array,
    converged: Array | bool = True,
) -> Fit:
    """The model on one rung. Beyond DST, rung r is DSP(p + 1 - r) by Flury's procedure."""
    if rung == E_RUNG:
        return fit_equal(covariances, groups.df)
    if rung == _P_RUNG:
        return fit_proportional(covariances, groups.df)
    q = groups.p + 1 - rung
    if best and rung > DST_RUNG and q > 0:
        chosen = subsets.best_subsets(groups, rotate(covariances, axes), q, joint=False)
    else:
        chosen = np.arange(q)[None]
    blocks = subsets.blocks_of(chosen, groups.p, joint=False)
    return fit_blocks(covariances, groups.df, axes, blocks, converged)


def resample_rung(
    groups: Groups, best: bool, rung: int, start: Array, resamples: int, seed: int, level: float
) -> list[Resampled]:
    """Two resampled tests of one model: against unrelated matrices, and against the next."""

    def model_and_step(covariances: Array, axes: Array, converged: Array | bool = True) -> Fit:
        model = _fit(groups, best, rung, covariances, axes, converged)
        larger = _fit(groups, best, rung + 1, covariances, axes, converged)
        step = model.statistics - larger.statistics
        aspects = (Aspect.WHOLE, Aspect.SIZE) if rung == E_RUNG else model.aspects
        return model._replace(statistics=np.hstack([model.statistics, step]), aspects=aspects)

    def refit(covariances: Array) -> Fit:
        if rung == E_RUNG:  # neither E nor P uses the axes
            return model_and_step(covariances, start[None])
        axes, converged = refit_axes(covariances, groups.df, start)
        return model_and_step(covariances, axes, converged)

    observed = model_and_step(groups.covariances[None], start[None])
    return resample(groups, observed, refit, resamples, seed, level)


def _maxima(groups: Groups, axes: Array, orders: list[int], best: bool) -> list[subsets.Maximum]:
    """The exact fit of DSP(q), for each q of the decreasing `orders`."""
    p = groups.p
    if best:
        maxima = [subsets.best_maximum(groups, axes, q, joint=False) for q in orders]
    else:
        blocks = np.vstack([subsets.blocks_of(np.arange(q)[None], p, joint=False) for q in orders])
        starts = np.broadcast_to(axes, (len(orders), p, p))
        maxima = subsets.maximise(groups, axes, starts, blocks)
    # A larger model cannot fit worse. Where it seems to, restart it from the smaller one's axes.
    for i in range(1, len(maxima)):
        smaller = maxima[i - 1]
        no_worse = maxima[i].statistic <= smaller.statistic + _ROUNDING  # False for a failed fit
        if not no_worse:
            blocks = subsets.blocks_of(np.array([smaller.chosen[:-1]]), p, joint=False)
            maxima[i] = subsets.maximise(groups, axes, smaller.axes[None], blocks)[0]
    return maxima
