"""Flury's hierarchy: the tests of its nested models, and the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import log

import numpy as np

from compcov import progress
from compcov.messages import covariance as messages
from compcov.messages import covariance_fitting as fitting_messages
from compcov.methods import covariance as methods
from compcov.notes import Note
from compcov.stats import covariates, montecarlo, needs
from compcov.stats.covariance.alike import vary_alike
from compcov.stats.covariance.fitting import subsets
from compcov.stats.covariance.fitting.axes import (
    find_axes,
    ranking_cautions,
)
from compcov.stats.covariance.fitting.solver import rotate
from compcov.stats.covariance.nested_models import (
    DST_RUNG,
    E_RUNG,
    UNRELATED,
    Rung,
    RungFit,
    common_axes_of,
    fit_ladder,
    ladder_of,
    resample_rung,
)
from compcov.stats.covariance.null_distributions import tails
from compcov.stats.covariance.null_distributions.resampling import caveat
from compcov.stats.covariance.null_distributions.small_samples import Moments
from compcov.stats.covariance.outcome import classical, corrected, p_value_methods
from compcov.stats.groups import Groups
from compcov.stats.linalg import diagonal
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.recommended import PValues
from compcov.stats.result import Result

__all__ = [
    "UNRELATED",
    "Hierarchy",
    "fit_hierarchy",
    "hierarchy",
    "resample_rung",
    "with_recommendation",
]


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
    """The test of one model against unrelated matrices.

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
    recommended : str or None
        E, unless the groups vary differently; or else the other model with the lowest AIC.
    alike_p_value : float or None
        Of that verdict, which joins E to the tests of each measure's and each axis's variance.
    selected : Selected
        The model that each of four rules chooses.
    exact : bool
        Whether DSP was fitted by maximum likelihood.
    search : str or None
        How the best components were sought, if they were: "all subsets" or "greedy with swaps".
    """

    models: tuple[Model, ...]
    steps: tuple[NestedTest, ...]
    recommended: str | None = None
    alike_p_value: float | None = None
    selected: Selected
    exact: bool
    search: str | None

    @property
    def resampled(self) -> Resampled | None:
        return self.models[0].resampled


def hierarchy(
    groups: Groups,
    *,
    exact: bool = False,
    best: bool = False,
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Hierarchy:
    """Fit E, P, DST and each DSP(q), and recommend one.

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
        The `models`, the `steps` from each to the next, and the one `recommended`.

    Notes
    -----
    Group g of k has the p by p covariance matrix S_g, on n_g degrees of freedom. A model with
    fitted matrices C_g is tested against unrelated ones by the likelihood ratio statistic::

        X² = Σ n_g (log det C_g - log det S_g)

    A step is the difference of two such statistics. In large normal samples each has a chi-square
    null distribution, on the difference in the number of parameters. For m parameters beyond those
    of E, AIC = X² + 2m and BIC = X² + m log Σ n_g.

    References
    ----------
    .. [1] Flury B (1988). Common Principal Components and Related Multivariate Models. Wiley.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> result = compcov.hierarchy(iris)
    >>> result.models[0].name, round(result.models[0].aic, 2)
    ('E', 146.66)
    """
    fitted = fit_hierarchy(groups, alpha, exact=exact, best=best, resamples=resamples, rng=rng)
    if fitted.data.standardized:  # correlations have no AIC, and no spreads
        return replace(fitted, recommended=fitted.selected.jump_up)
    verdict = vary_alike(fitted.data, None, None, alpha).p_value
    return replace(
        with_recommendation(fitted, verdict), methods=(*fitted.methods, methods.RECOMMENDED)
    )


def with_recommendation(fitted: Hierarchy, alike_p_value: float | None) -> Hierarchy:
    """Criteria alone often leave equal matrices, so a test decides between E and the rest."""
    equal, *others = fitted.models
    if alike_p_value is None:
        return fitted
    name: str | None = equal.name
    if alike_p_value <= fitted.alpha:
        name = _lowest(others, [model.aic for model in others])
    return replace(fitted, recommended=name, alike_p_value=alike_p_value)


def fit_hierarchy(
    groups: Groups,
    alpha: float,
    *,
    exact: bool = False,
    best: bool = False,
    resamples: int = 0,
    rng: Seed = None,
) -> Hierarchy:
    """The models and their tests, as yet without a recommendation."""
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups, axes=True)
    montecarlo.check_resamples(resamples)
    common = find_axes(groups)
    ladder = ladder_of(groups)
    orders = common_axes_of(ladder)
    estimates = fit_ladder(groups, ladder, common.axes, exact=exact, best=best)

    resampled_models: list[Resampled | None] = [None for _ in ladder]
    resampled_steps: list[Resampled | None] = [None for _ in ladder]
    if resamples:
        seed = montecarlo.seed_of(rng)
        for batch in progress.batches(messages.MODELS, len(ladder) - 1, 1):
            position = batch.start
            of_model, of_step = resample_rung(
                groups, best, position, common.axes, resamples, seed, alpha
            )
            resampled_models[position] = of_model
            resampled_steps[position] = of_step
        cautions += caveat(groups)
    else:
        cautions += tails.cautions(groups, ladder[E_RUNG].df)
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
    cautions += common.cautions
    cautions += ranking_cautions(groups, diagonal(rotate(groups.covariances, common.axes)))
    cautions += _drift_cautions(models)
    if groups.standardized:
        cautions.append(messages.ON_CORRELATIONS)
    search = None
    if best and orders:
        cautions.append(messages.SEARCHED)
        search = subsets.search_name(all(subsets.exhaustive(groups, q) for q in orders))
    used = [methods.hierarchy(groups.standardized)]
    if orders:
        used.append(methods.partial_models(exact or best, search))
    used += p_value_methods(groups, methods.HIERARCHY_TESTS, [*models[:-1], *steps])
    return Hierarchy(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=tuple(used),
        models=tuple(models),
        steps=tuple(steps),
        selected=Selected(
            aic=_lowest(models, [model.aic for model in models]),
            bic=_lowest(models, [model.bic for model in models]),
            step_up=_last_not_rejected(steps, alpha),
            jump_up=_last_not_rejected(models[:-1], alpha),
        ),
        exact=exact or best,
        search=search,
    )


def _models(
    groups: Groups,
    ladder: list[Rung],
    estimates: list[RungFit],
    resampled: list[Resampled | None],
) -> list[Model]:
    models = []
    for rung, estimate, drawn in zip(ladder, estimates, resampled, strict=True):
        aic = bic = None
        if not groups.standardized:
            extra_parameters = ladder[E_RUNG].df - rung.df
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
    """A caution if step-up stops narrowly at E or P, whose resampled steps are least sure."""
    if groups.rows is None:
        return []
    return [
        note
        for step in steps[:DST_RUNG]
        if step.resampled and _last_not_rejected(steps, alpha) == step.against
        for note in tails.close_call(
            step.recommended_p_value, alpha, messages.step_between(step.name, step.against)
        )
    ]


def _drift_cautions(models: list[Model]) -> list[Note]:
    drifted = [model.name for model in models if model.drifted]
    return [fitting_messages.models_drifted(drifted)] if drifted else []


def _lowest(models: list[Model], criteria: list[float | None]) -> str | None:
    if None in criteria:
        return None
    return models[int(np.argmin(np.array(criteria)))].name


def _last_not_rejected(tests: Sequence[Comparison], alpha: float) -> str | None:
    """From unrelated towards equal, the last model before a rejection."""
    kept = UNRELATED
    for test in reversed(tests):
        if test.recommended_p_value is None:
            return None
        if test.recommended_p_value <= alpha:
            break
        kept = test.name
    return kept


def with_models_tested(result: Hierarchy, models: Sequence[Model]) -> Hierarchy:
    """The hierarchy with other p-values for its models, and the methods that gave those."""
    before, after = (
        p_value_methods(result.data, methods.HIERARCHY_TESTS, [*tested[:-1], *result.steps])
        for tested in (result.models, models)
    )
    of_the_fit = [method for method in result.methods if method not in before]
    return replace(result, models=tuple(models), methods=(*of_the_fit, *after))
