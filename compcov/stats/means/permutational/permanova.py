"""PERMANOVA on Euclidean distances (Anderson 2001): means, with any number of variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Literal

import numpy as np

from compcov import limits
from compcov.messages import permanova as messages
from compcov.methods import means as methods
from compcov.methods.multiplicity import adjustment
from compcov.notes import Note
from compcov.stats import case_selection, mixed_units, montecarlo, needs, resampling
from compcov.stats.adjustment import adjust
from compcov.stats.covariates import named as with_covariates
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means.permutational.pseudo_f import (
    Question,
    Source,
    TraceEffect,
    TraceModel,
    narrowed,
)
from compcov.stats.means.permutational.row_design import RowDesign
from compcov.stats.model import least_squares
from compcov.stats.model.linear_model import EffectKind, kind_of
from compcov.stats.moments import members
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result

_TILT = 1.1  # unequal spreads that move F by a tenth move its level too, with many variables


@dataclass(frozen=True, kw_only=True)
class PermanovaEffect(TraceEffect):
    """An effect's test.

    Attributes
    ----------
    kind : {"factor", "interaction", "covariate"}
        What sort of effect it is.
    """

    kind: EffectKind


@dataclass(frozen=True)
class PermanovaPair:
    """Two groups, tested on their own rows.

    Attributes
    ----------
    groups : (str, str)
        Their names.
    r2, f, p_value : float
        As for an effect.
    adjusted_p_value : float
        By Holm's rule over the pairs.
    """

    groups: tuple[str, str]
    r2: float
    f: float
    p_value: float
    adjusted_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Permanova(Result):
    """The effects of a linear model on all the variables together.

    Attributes
    ----------
    variables : tuple of str
        The responses.
    ss_type : int
        The type of the sums of squares.
    effects : tuple of PermanovaEffect
        The terms, then the covariates.
    residual_df : int
        The degrees of freedom that the model leaves.
    residual_sum_of_squares, total_sum_of_squares : float
        About the fit and about the general mean, added over the variables.
    pairs : tuple of PermanovaPair
        Of three groups or more, where they were tested.
    recommended_p_value : float or None
        That of the first effect. None without resamples.
    resampled : Resampled or None
        The permutation test of the first effect.
    """

    variables: tuple[str, ...]
    ss_type: int
    effects: tuple[PermanovaEffect, ...]
    residual_df: int
    residual_sum_of_squares: float
    total_sum_of_squares: float
    pairs: tuple[PermanovaPair, ...]
    recommended_p_value: float | None
    resampled: Resampled | None


def permanova(
    groups: Groups,
    *,
    pairs: bool | None = None,
    resamples: int | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Permanova:
    """Test each effect of a linear model by permutation, even with more variables than rows.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    pairs : bool, optional
        Whether to test each pair of groups. By default, where that is quick.
    resamples : int, optional
        The number of permutations. By default as many as are quick, up to 999.
    rng : int or numpy.random.Generator, optional
        The seed. By default it comes from the data, so that the conclusions repeat.
    alpha : float, default 0.05
        The significance level.
    model : str, optional
        Terms such as "a*b + c(a*b)", over the grouping columns. By default the groups are one
        factor.
    error : str, optional
        A term to test against, in place of the residual.
    covariates : str or sequence of str, optional
        Variables that explain the others, beside the groups' own covariates.
    ss_type : {1, 2, 3}, default 3
        The type of the sums of squares, which matters for unbalanced data.

    Returns
    -------
    Permanova
        The `effects`, each with its `f`, `r2` and `p_value`, and the `pairs` of groups.

    Notes
    -----
    On Euclidean distances, the pseudo-F is (tr H / df) / (tr E / error df). Its null distribution
    comes from permuting the residuals of the model without the effect, or whole levels of an error
    term. It depends on the variables' units, and assumes that the groups are alike in spread.

    References
    ----------
    Anderson MJ (2001). Austral Ecology 26, 32-46.
    Freedman D, Lane D (1983). Journal of Business & Economic Statistics 1, 292-298.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(compcov.permanova(groups, pairs=False).effects[0].r2, 3)
    0.869
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    marked = with_covariates(groups, covariates)
    design = RowDesign(case_selection.without_ages(marked), model, error, ss_type)
    groups, fit = design.groups, design.fit
    if resamples is None:
        n, m = design.columns.shape
        seconds = resampling.seconds_for_pseudo_f(n, m, len(groups.measurements))
        resamples = resampling.always(seconds)
    seed = montecarlo.seed_from(design.responses[0]) if rng is None else montecarlo.seed_of(rng)
    table = narrowed(design.responses - design.responses[0])
    traces = TraceModel(design.columns, table)

    questions, cautions = design.questions(), fit.unequal_plots()
    if not traces.has_residual and any(question.error for question in questions):
        untested = [question.effect.name for question in questions if not question.error]
        cautions.append(messages.no_residual(untested))
        questions = [question for question in questions if question.error]
    kinds = {term.name: kind_of(term) for term in fit.terms}
    effects = [
        PermanovaEffect(**vars(effect), kind=kinds.get(effect.name, "covariate"))
        for effect in traces.test(questions, resamples=resamples, seed=seed, level=alpha)
    ]

    compared: tuple[PermanovaPair, ...] = ()
    if obstacle := _obstacle_to_pairs(design, pairs, resamples, alpha):
        cautions.append(obstacle)
    elif pairs is not False and groups.k > 2 and resamples and not fit.error:
        compared = _pairs(design, table, resamples, seed, alpha)
        if untestable := comb(groups.k, 2) - len(compared):
            cautions.append(messages.untestable_pairs(untestable))
    used = [methods.permanova(schemes_of(effects))]
    if compared:
        used += [methods.PERMANOVA_PAIRS, *adjustment("holm", len(compared), "pairs")]
    return Permanova(
        data=groups,
        alpha=alpha,
        cautions=(*_unequal_spread(design, table), *mixed_units.cautions(groups), *cautions),
        methods=tuple(used),
        variables=groups.measurements,
        ss_type=fit.ss_type,
        effects=tuple(effects),
        residual_df=traces.residual_df,
        residual_sum_of_squares=traces.residual,
        total_sum_of_squares=traces.total,
        pairs=compared,
        recommended_p_value=effects[0].p_value,
        resampled=effects[0].resampled,
    )


def schemes_of(effects: Sequence[TraceEffect]) -> list[str]:
    """How each effect was permuted. Empty if none was."""
    return [effect.resampled.method for effect in effects if effect.resampled]


def _obstacle_to_pairs(
    design: RowDesign, asked: bool | None, resamples: int, alpha: float
) -> Note | None:
    groups = design.groups
    if design.fit.error:
        return messages.NO_PAIRS_WITH_ERROR_TERM if asked else None
    if asked:
        limits.PAIRED_GROUPS.check(groups.k)
    if asked is not None or groups.k < 3 or not resamples:
        return None
    pairs = comb(groups.k, 2)
    rows, columns = 2 * len(design.codes) // groups.k, 2 + len(design.fit.covariates)
    seconds = resampling.seconds_for_pseudo_f(rows, columns, len(groups.measurements))
    if resampling.pairs_are_quick(pairs, seconds, resamples, alpha):
        return None
    return messages.pairs_are_slow(pairs)


def _pairs(
    design: RowDesign, table: Array, resamples: int, seed: int, alpha: float
) -> tuple[PermanovaPair, ...]:
    groups = design.groups
    inside, level = list(members(design.codes, groups.k)), alpha / comb(groups.k, 2)
    slopes = design.columns[:, design.fit.slope_columns]
    slopes = slopes / np.linalg.norm(slopes, axis=0)
    tests = {}
    for g, h in combinations(range(groups.k), 2):
        rows = np.concatenate([inside[g], inside[h]])
        ones = np.ones((len(rows), 1))
        others = np.hstack([ones, least_squares.independent_columns(ones, slopes[rows])])
        side = least_squares.independent_columns(
            others, (design.codes[rows] == g)[:, None].astype(float)
        )
        traces = TraceModel(np.hstack([others, side]), table[rows])
        if side.size and traces.has_residual:
            m = others.shape[1]
            question = Question(Source("pair", np.array([m]), np.arange(m)))
            [test] = traces.test([question], resamples=resamples, seed=seed, level=level)
            assert test.p_value is not None
            tests[groups.names[g], groups.names[h]] = test.r2, test.f, test.p_value
    adjusted = adjust([p_value for _, _, p_value in tests.values()])
    return tuple(
        PermanovaPair(names, *test, type(test[2])(corrected))  # a bound stays a bound
        for (names, test), corrected in zip(tests.items(), adjusted, strict=True)
    )


def _unequal_spread(design: RowDesign, table: Array) -> list[Note]:
    """With equal means, F's numerator weighs the groups' spreads almost equally, and its
    denominator by their sizes. The caution is due where the two averages part."""
    groups = design.groups
    replicated = np.flatnonzero(groups.sizes > 1)
    if len(replicated) < 2 or design.fit.error:
        return []
    table = table / np.abs(table).max()
    slopes = least_squares.from_rows(design.columns, table).coefficients[design.fit.slope_columns]
    table = table - design.columns[:, design.fit.slope_columns] @ slopes
    inside, sizes = list(members(design.codes, groups.k)), groups.sizes[replicated]
    spreads = np.array([table[inside[g]].var(axis=0, ddof=1).sum() for g in replicated])
    above = np.average(spreads, weights=1 - sizes / sizes.sum())
    below = np.average(spreads, weights=sizes - 1)
    if max(above, below) <= _TILT * min(above, below):
        return []
    smallest, largest = int(sizes.min()), int(sizes.max())
    return [messages.unequal_spread(smallest, largest, smaller_vary_more=bool(above > below))]
