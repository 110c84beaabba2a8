"""The nested models from equal to unrelated, and the decomposition of chi-square."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isnan, log

import numpy as np

from compcov import progress
from compcov.names import listing
from compcov.notes import Note
from compcov.stats import covariates, montecarlo, needs
from compcov.stats.covariance.equality import fit_equal
from compcov.stats.covariance.fitting import subsets
from compcov.stats.covariance.fitting.axes import (
    find_axes,
    fit_blocks,
    ranking_cautions,
    refit_axes,
)
from compcov.stats.covariance.fitting.fit import Aspect, Fit
from compcov.stats.covariance.fitting.solver import rotate
from compcov.stats.covariance.null_distributions import small_samples, tails
from compcov.stats.covariance.null_distributions.resampling import caveat, resample
from compcov.stats.covariance.null_distributions.small_samples import Moments
from compcov.stats.covariance.outcome import ON_CORRELATIONS, classical, corrected, not_converged
from compcov.stats.covariance.partial import SEARCHED, from_one
from compcov.stats.covariance.proportionality import fit_proportional
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.recommended import PValues
from compcov.stats.result import Result

UNRELATED = "unrelated"

# The models are the rungs of a ladder: E, P, DST, then DSP(p - 2) to DSP(1), then unrelated.
_E_RUNG = 0
_P_RUNG = 1
_DST_RUNG = 2

_ROUNDING = 1e-6  # of chi-square: a larger model that is worse by less than this is no worse


@dataclass(frozen=True, kw_only=True)
class Comparison(PValues):
    """A test of one model against a larger one.

    Attributes
    ----------
    name : str
        The model that is tested.
    statistic : float
        The likelihood ratio chi-square.
    df : int
        Its degrees of freedom.
    """

    name: str
    statistic: float
    df: int


@dataclass(frozen=True, kw_only=True)
class Model(Comparison):
    """A model against unrelated matrices.

    Attributes
    ----------
    aic, bic : float or None
        The information criteria, counting the parameters beyond those of E. Lower is better. None
        for correlation matrices.
    flury_statistic : float
        The chi-square by Flury's procedure. It differs from `statistic` only for a DSP model that
        was fitted exactly.
    components : tuple of int or None
        The common axes of a DSP model, from 1. None for the other models.
    drifted : bool
        Whether maximum likelihood ended nearer to other components than those.
    common_axes : int or None
        The q of DSP(q). None for the other models.
    """

    aic: float | None
    bic: float | None
    flury_statistic: float
    components: tuple[int, ...] | None
    drifted: bool
    common_axes: int | None


@dataclass(frozen=True, kw_only=True)
class NestedTest(Comparison):
    """The model `name` against the next larger one.

    Attributes
    ----------
    against : str
        The larger model.
    """

    against: str


@dataclass(frozen=True)
class Selected:
    """The name of the model that each rule chooses, or None where the rule does not apply.

    Attributes
    ----------
    aic, bic : str or None
        The model with the lowest criterion.
    step_up : str or None
        From unrelated towards equal, the last model before one is rejected against the next larger.
    jump_up : str or None
        The same, with each model tested against unrelated matrices.
    """

    aic: str | None
    bic: str | None
    step_up: str | None
    jump_up: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Hierarchy(Result):
    """The nested models, from equal to unrelated matrices.

    Attributes
    ----------
    models : tuple of Model
        E, P, DST, DSP(p - 2) to DSP(1), and unrelated.
    steps : tuple of NestedTest
        Each model against the next. Their chi-squares decompose that of E.
    selected : Selected
        The model that each of four rules chooses.
    exact : bool
        Whether DSP was fitted by maximum likelihood.
    search : str or None
        How the best components were sought, if they were: "all subsets" or "greedy with swaps".
    """

    models: tuple[Model, ...]
    steps: tuple[NestedTest, ...]
    selected: Selected
    exact: bool
    search: str | None

    @property
    def resampled(self) -> Resampled | None:
        return self.models[0].resampled


@dataclass(frozen=True)
class _Rung:
    """A model before it is fitted. `df` are those of its test against unrelated matrices."""

    name: str
    df: int
    moments: Moments
    common_axes: int | None = None


@dataclass(frozen=True)
class _Estimate:
    """A model's fit to the data. `components` (from 1) are those of a DSP model."""

    statistic: float
    flury_statistic: float
    components: tuple[int, ...] | None = None
    drifted: bool = False


def hierarchy(
    groups: Groups,
    *,
    exact: bool = False,
    best: bool = False,
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Hierarchy:
    """Fit E, P, DST and each DSP(q), and choose among them in four ways.

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    exact : bool, default False
        Fit DSP by maximum likelihood, in place of Flury's approximation.
    best : bool, default False
        Take the components most nearly common, in place of the first. Implies `exact`.
    resamples : int, default 0
        The number of resamples for each model and step. These p-values rest on Flury's statistic.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Hierarchy
        The `models`, the `steps` from each to the next, and the models `selected`.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.hierarchy(iris)
    >>> result.models[0].name, round(result.models[0].aic, 2)
    ('E', 146.66)
    """
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    montecarlo.check_resamples(resamples)
    found = find_axes(groups)
    ladder = _ladder(groups)
    orders = [rung.common_axes for rung in ladder if rung.common_axes is not None]
    estimates = _flury_estimates(groups, ladder, found.axes, best)
    if (exact or best) and orders:
        maxima = _maxima(groups, found.axes, orders, best)
        for position, maximum in enumerate(maxima, start=_DST_RUNG + 1):
            estimates[position] = _exact_estimate(groups, found.axes, maximum)
    for rung, estimate in zip(ladder, estimates, strict=True):
        if isnan(estimate.statistic):
            raise not_converged(rung.name)

    resampled_models: list[Resampled | None] = [None for _ in ladder]
    resampled_steps: list[Resampled | None] = [None for _ in ladder]
    if resamples:
        seed = montecarlo.seed_of(rng)
        for batch in progress.batches("Models", len(ladder) - 1, 1):
            position = batch.start
            of_model, of_step = resample_rung(
                groups, best, position, found.axes, resamples, seed, alpha
            )
            resampled_models[position] = of_model
            resampled_steps[position] = of_step
        cautions += caveat(groups)
    else:
        cautions += tails.cautions(groups, ladder[_E_RUNG].df)
    models = _models(groups, ladder, estimates, resampled_models)
    steps = [
        _step(
            groups,
            smaller,
            larger,
            ladder[position].moments - ladder[position + 1].moments,
            resampled_steps[position],
        )
        for position, (smaller, larger) in enumerate(pairwise(models))
    ]

    cautions += _close_steps(groups, steps, alpha)
    cautions += found.cautions
    cautions += ranking_cautions(groups, diagonal(rotate(groups.covariances, found.axes)))
    cautions += _drift_cautions(models)
    if groups.standardized:
        cautions.append(ON_CORRELATIONS)
    search = None
    if best and orders:
        cautions.append(SEARCHED)
        search = subsets.search_name(all(subsets.exhaustive(groups, q) for q in orders))
    return Hierarchy(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        models=tuple(models),
        steps=tuple(steps),
        selected=Selected(
            aic=_lowest(models, [model.aic for model in models]),
            bic=_lowest(models, [model.bic for model in models]),
            step_up=_climb(steps, alpha),
            jump_up=_climb(models[:-1], alpha),
        ),
        exact=exact or best,
        search=search,
    )


def _ladder(groups: Groups) -> list[_Rung]:
    k, p, df = groups.k, groups.p, groups.df
    entries = p * (p + 1) // 2
    ladder = [
        _Rung("E", (k - 1) * entries, small_samples.of_equality(df, p)),
        _Rung("P", (k - 1) * (entries - 1), small_samples.of_proportionality(df, p)),
        _Rung("DST", (k - 1) * (entries - p), small_samples.of_blocks(df, [1] * p)),
    ]
    for q in range(p - 2, 0, -1):
        angles = q * (2 * p - q - 1) // 2
        moments = small_samples.of_blocks(df, [1] * q + [p - q])
        ladder.append(_Rung(f"DSP({q})", (k - 1) * angles, moments, common_axes=q))
    ladder.append(_Rung(UNRELATED, 0, Moments(0, 0)))
    return ladder


def _flury_estimates(
    groups: Groups, ladder: list[_Rung], axes: Array, best: bool
) -> list[_Estimate]:
    estimates = []
    for position, rung in enumerate(ladder[:-1]):
        statistic = _fit(groups, best, position, groups.covariances[None], axes[None]).statistic
        components = None if rung.common_axes is None else from_one(range(rung.common_axes))
        estimates.append(_Estimate(statistic, statistic, components))
    unrelated = _Estimate(0.0, 0.0)
    return [*estimates, unrelated]


def _exact_estimate(groups: Groups, axes: Array, maximum: subsets.Maximum) -> _Estimate:
    blocks = subsets.blocks_of(np.array([maximum.chosen]), groups.p, joint=False)
    flury = fit_blocks(groups.covariances, groups.df, axes[None], blocks)
    return _Estimate(
        statistic=maximum.statistic,
        flury_statistic=flury.statistic,
        components=from_one(maximum.chosen),
        drifted=maximum.nearest != maximum.chosen,
    )


def _models(
    groups: Groups,
    ladder: list[_Rung],
    estimates: list[_Estimate],
    resampled: list[Resampled | None],
) -> list[Model]:
    models = []
    for rung, estimate, drawn in zip(ladder, estimates, resampled, strict=True):
        aic = bic = None
        if not groups.standardized:
            extra_parameters = ladder[_E_RUNG].df - rung.df
            aic = estimate.statistic + 2 * extra_parameters
            bic = estimate.statistic + log(groups.df.sum()) * extra_parameters
        models.append(
            Model(
                name=rung.name,
                statistic=estimate.statistic,
                df=rung.df,
                p_value=classical(groups, estimate.statistic, rung.df),
                corrected_p_value=corrected(groups, estimate.statistic, rung.df, rung.moments),
                resampled=drawn,
                aic=aic,
                bic=bic,
                flury_statistic=estimate.flury_statistic,
                components=estimate.components,
                drifted=estimate.drifted,
                common_axes=rung.common_axes,
            )
        )
    return models


def _step(
    groups: Groups, smaller: Model, larger: Model, moments: Moments, resampled: Resampled | None
) -> NestedTest:
    statistic = max(smaller.statistic - larger.statistic, 0.0)
    df = smaller.df - larger.df
    return NestedTest(
        name=smaller.name,
        against=larger.name,
        statistic=statistic,
        df=df,
        p_value=classical(groups, statistic, df),
        corrected_p_value=corrected(groups, statistic, df, moments),
        resampled=resampled,
    )


def _close_steps(groups: Groups, steps: list[NestedTest], alpha: float) -> list[Note]:
    """Where step-up stops at one of the first two steps, whose resamples are the least sure."""
    if groups.rows is None:
        return []
    return [
        note
        for step in steps[:_DST_RUNG]
        if step.resampled and _climb(steps, alpha) == step.against
        for note in tails.close_call(
            step.recommended_p_value, alpha, f"The step from {step.name} to {step.against}"
        )
    ]


def _drift_cautions(models: list[Model]) -> list[Note]:
    drifted = [model.name for model in models if model.drifted]
    if not drifted:
        return []
    return [Note("fit", f"In {listing(drifted)}, maximum likelihood drifted to other components.")]


def _fit(
    groups: Groups,
    best: bool,
    rung: int,
    covariances: Array,
    axes: Array,
    converged: Array | bool = True,
) -> Fit:
    """The model on one rung. Beyond DST, rung r is DSP(p + 1 - r) by Flury's procedure."""
    if rung == _E_RUNG:
        return fit_equal(covariances, groups.df)
    if rung == _P_RUNG:
        return fit_proportional(covariances, groups.df)
    q = groups.p + 1 - rung
    if best and rung > _DST_RUNG and q > 0:
        chosen = subsets.best_subsets(groups, rotate(covariances, axes), q, joint=False)
    else:
        chosen = np.arange(q)[None]
    blocks = subsets.blocks_of(chosen, groups.p, joint=False)
    return fit_blocks(covariances, groups.df, axes, blocks, converged)


def resample_rung(
    groups: Groups, best: bool, rung: int, start: Array, resamples: int, seed: int, level: float
) -> list[Resampled]:
    """Under one model: its own statistic, and the step from it to the next."""

    def model_and_step(covariances: Array, axes: Array, converged: Array | bool = True) -> Fit:
        model = _fit(groups, best, rung, covariances, axes, converged)
        larger = _fit(groups, best, rung + 1, covariances, axes, converged)
        step = model.statistics - larger.statistics
        aspects = (Aspect.WHOLE, Aspect.SIZE) if rung == _E_RUNG else model.aspects
        return model._replace(statistics=np.hstack([model.statistics, step]), aspects=aspects)

    def refit(covariances: Array) -> Fit:
        if rung == _E_RUNG:  # neither E nor P uses the axes
            return model_and_step(covariances, start[None])
        axes, converged = refit_axes(covariances, groups.df, start)
        return model_and_step(covariances, axes, converged)

    observed = model_and_step(groups.covariances[None], start[None])
    return resample(groups, observed, refit, resamples, seed, level)


def _maxima(groups: Groups, axes: Array, orders: list[int], best: bool) -> list[subsets.Maximum]:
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


def _lowest(models: list[Model], criteria: list[float | None]) -> str | None:
    if None in criteria:
        return None
    return models[int(np.argmin(np.array(criteria)))].name


def _climb(tests: Sequence[Comparison], alpha: float) -> str | None:
    """From unrelated towards equal, the last model before a rejection."""
    kept = UNRELATED
    for test in reversed(tests):
        if test.recommended_p_value is None:
            return None
        if test.recommended_p_value <= alpha:
            break
        kept = test.name
    return kept
