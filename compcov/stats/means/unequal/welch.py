"""Tests of equal means that let the covariance matrices differ."""

from dataclasses import dataclass, replace

import numpy as np

from compcov.compatibility import released
from compcov.errors import DegenerateError
from compcov.messages import unequal_matrices as messages
from compcov.methods import means as methods
from compcov.methods.means import JOHANSEN, KRISHNAMOORTHY_YU, MATS
from compcov.methods.method import Method
from compcov.methods.multiplicity import adjustment
from compcov.notes import Note
from compcov.stats import montecarlo, needs, resampling
from compcov.stats.adjustment import adjust
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.means.confidence_bounds import ConfidenceBound, farthest_bound
from compcov.stats.means.unequal import crossed
from compcov.stats.means.unequal.bootstrap import bootstrap, least_precise
from compcov.stats.means.unequal.mats import mats
from compcov.stats.means.unequal.separate_matrices import (
    JointPair,
    SeparateMatrices,
    with_adjusted_p_values,
)
from compcov.stats.model.design import Factors
from compcov.stats.model.terms import Term
from compcov.stats.model.welch import Wald, equal_means, wald
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result
from compcov.stats.small_groups import need_a_floor


@dataclass(frozen=True)
class WelchVariable:
    """Welch's analysis of variance of one variable.

    Attributes
    ----------
    name : str
        The variable.
    f, df1, df2, p_value : float
        The F test.
    adjusted_p_value : float
        By Holm's rule over the variables.
    """

    name: str
    f: float
    df1: float
    df2: float
    p_value: float
    adjusted_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class WelchEffect:
    """One effect's tests.

    Attributes
    ----------
    name, kind : str
        The term, and whether it is a "factor" or an "interaction".
    df : int
        Its degrees of freedom on one variable.
    method : str
        The name of the test: Krishnamoorthy and Yu's, Johansen's, or MATS.
    wts : float
        Wald's statistic. NaN where `method` is MATS.
    mats : float
        The sum of each variable's own Wald statistic, which ignores correlations.
    f, df1, df2, p_value : float
        The F test that `method` makes from `wts`. With MATS the first three are NaN, and every
        p-value is that of `mats_resampled`.
    recommended_p_value : float
        That of `resampled` where there is one, else `p_value`.
    resampled, mats_resampled : Resampled or None
        The resampled tests of `wts` and of `mats`, if resamples were drawn.
    univariate : tuple of WelchVariable
        The test of each variable alone. Empty with MATS.
    pairs : tuple of JointPair
        Of a factor's levels. Empty for an interaction, beyond 30 levels, and with MATS.
    confidence_bound : ConfidenceBound or None
        The largest difference that the data leave possible.
    """

    name: str
    kind: str
    df: int
    method: str
    wts: float
    mats: float
    f: float
    df1: float
    df2: float
    p_value: float
    recommended_p_value: float
    resampled: Resampled | None = None
    mats_resampled: Resampled | None = None
    univariate: tuple[WelchVariable, ...]
    pairs: tuple[JointPair, ...]
    confidence_bound: ConfidenceBound | None

    @released
    def unexcluded(self) -> ConfidenceBound | None:
        """The `confidence_bound`."""
        return self.confidence_bound


@dataclass(frozen=True, kw_only=True, eq=False)
class Welch(Result):
    """Tests of equal means that let the matrices differ.

    The fields from `method` to `resampled` are those of the first effect: without a model, the only
    one.

    Attributes
    ----------
    method : str
        The name of the test: Krishnamoorthy and Yu's, Johansen's, or MATS.
    statistic : float
        Wald's statistic, or MATS where that is the method.
    f, df1, df2, p_value : float
        The F test. With MATS the first three are NaN, and the p-value is resampled.
    recommended_p_value : float
        That of `resampled` where there is one, else `p_value`.
    resampled : Resampled or None
        The resampled test, if resamples were drawn.
    model : str or None
        As it was given.
    variables : tuple of str
        Those that were tested.
    effects : tuple of WelchEffect
        One for each term.
    """

    method: str
    statistic: float
    f: float
    df1: float
    df2: float
    p_value: float
    recommended_p_value: float
    resampled: Resampled | None
    model: str | None
    variables: tuple[str, ...]
    effects: tuple[WelchEffect, ...]


def welch(
    groups: Groups,
    *,
    model: str | None = None,
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Welch:
    """Test equal means without assuming equal covariance matrices.

    The test is Krishnamoorthy and Yu's (2004) for an effect of one df, and Johansen's (1980) for
    more. Where rows are known but a matrix is singular or missing, it is MATS, always resampled.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    model : str, optional
        Crossed terms such as "a*b", over the grouping columns. Each is tested on the cells'
        unweighted means. By default the groups are one factor.
    resamples : int, default 0
        The number of resamples, for a p-value that also holds in small or skewed groups.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples. By default one is drawn, and reported.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Welch
        The `recommended_p_value`, and the `effects` with their `univariate` tests and `pairs`.

    Notes
    -----
    For contrasts C of the stacked means m, Wald's statistic is (Cm)'(CVC')⁻¹(Cm), where V has each
    group's S / n on its diagonal. It is scaled and referred to F, on degrees of freedom that are
    estimated from the groups' matrices. With one variable, this is Welch's analysis of variance.

    References
    ----------
    Welch BL (1951). Biometrika 38, 330-336.
    Johansen S (1980). Biometrika 67, 85-92.
    Krishnamoorthy K, Yu J (2004). Statistics & Probability Letters 66, 161-169.
    Friedrich S, Pauly M (2018). Journal of Multivariate Analysis 165, 166-179.

    Examples
    --------
    >>> groups = compcov.read("sample:dental_growth", "sex")
    >>> round(compcov.welch(groups).p_value, 3)
    0.024
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples)
    try:
        needs.means(groups)
        needs.several_groups(groups)
        separate = SeparateMatrices(groups)
        cautions = needs.comparable_matrices(separate.residual)
    except DegenerateError as refusal:
        if groups.rows is None:
            raise
        return _by_mats(groups, refusal.note, model, resamples, rng, alpha)
    factors, terms = crossed.terms_of(groups, model)
    p = len(groups.measurements)
    hypotheses = [crossed.hypothesis(groups, factors, term, terms, p) for term in terms]
    effects = [
        _effect(separate, factors, term, terms, weights, alpha)
        for term, weights in zip(terms, hypotheses, strict=True)
    ]
    if resamples:
        observed = np.array([(effect.wts, effect.mats) for effect in effects])
        drawn = bootstrap(separate.residual, hypotheses, observed, resamples, rng, alpha)
        effects = [
            replace(effect, resampled=wts, mats_resampled=summed, recommended_p_value=wts.p_value)
            for effect, (wts, summed) in zip(effects, drawn, strict=True)
        ]
        cautions += _few_to_redraw(separate.residual)
    elif reason := resampling.why_f_may_fail(separate.residual):
        cautions.append(messages.should_resample(reason))
    variables = separate.residual.variables
    return _result(groups, alpha, cautions, _methods(effects), model, variables, effects)


def _methods(effects: list[WelchEffect]) -> tuple[Method, ...]:
    """The joint test of the first effect, then whatever else ran."""
    first = effects[0]
    scheme = first.resampled.method if first.resampled else None
    used = [methods.joint_test(first.method, scheme)]
    if others := [effect for effect in effects if effect.method != first.method]:
        names = [effect.name for effect in others]
        used.append(methods.joint_test_of(names, others[0].method, scheme))
    if scheme:
        used.append(methods.mats_as_well(scheme))
    if len(first.univariate) > 1:
        used.append(methods.WELCH_BY_VARIABLE)
    most_pairs = max((effect.pairs for effect in effects), key=len)
    if len(most_pairs) > 1:
        used += methods.pair_tests(pair.method for pair in most_pairs)
        used += adjustment("holm", len(most_pairs), "pairs")
    if most_pairs:
        used.append(methods.WELCH_INTERVALS)
    return tuple(used)


def _by_mats(
    groups: Groups, refusal: Note, model: str | None, resamples: int, rng: Seed, alpha: float
) -> Welch:
    """MATS alone, which has no p-value but a resampled one."""
    by_mats = mats(groups, model=model, resamples=resamples or None, rng=rng, alpha=alpha)
    effects = []
    for effect in by_mats.effects:
        assert effect.p_value is not None
        effects.append(
            WelchEffect(
                name=effect.name,
                kind=effect.kind,
                df=effect.df,
                method=MATS,
                wts=np.nan,
                mats=effect.mats,
                f=np.nan,
                df1=np.nan,
                df2=np.nan,
                p_value=effect.p_value,
                recommended_p_value=effect.p_value,
                resampled=effect.resampled,
                mats_resampled=effect.resampled,
                univariate=(),
                pairs=(),
                confidence_bound=None,
            )
        )
    cautions = [messages.mats_instead(refusal), *by_mats.cautions]
    return _result(
        by_mats.data, alpha, cautions, by_mats.methods, model, by_mats.variables, effects
    )


def _result(
    groups: Groups,
    alpha: float,
    cautions: list[Note],
    used: tuple[Method, ...],
    model: str | None,
    variables: tuple[str, ...],
    effects: list[WelchEffect],
) -> Welch:
    first = effects[0]
    return Welch(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        methods=used,
        method=first.method,
        statistic=first.mats if first.method == MATS else first.wts,
        f=first.f,
        df1=first.df1,
        df2=first.df2,
        p_value=first.p_value,
        recommended_p_value=first.recommended_p_value,
        resampled=first.resampled,
        model=model,
        variables=variables,
        effects=tuple(effects),
    )


def _walds(separate: SeparateMatrices, weights: Array | None) -> list[Wald]:
    """Wald's statistics: for all the variables together, then for each alone."""
    matrices, p = separate.residual.covariances, separate.residual.p
    chosen = [slice(None), *(slice(j, j + 1) for j in range(p))]
    if weights is None:
        spreads = matrices / separate.residual.sizes[:, None, None]
        return [equal_means(separate.means[:, j], spreads[:, j, j]) for j in chosen]
    estimates, variances = weights @ separate.means, separate.model.variance_parts(weights)
    return [wald(estimates[:, j], variances, matrices[:, j, j]) for j in chosen]


def _effect(
    separate: SeparateMatrices,
    factors: Factors,
    term: Term,
    terms: list[Term],
    weights: Array | None,
    alpha: float,
) -> WelchEffect:
    together, *each_alone = _walds(separate, weights)
    test = together.f_test(separate.residual.df)
    pairs, largest = _differences(separate, factors, term, terms, alpha)
    return WelchEffect(
        name=term.name,
        kind="interaction" if term.is_interaction else "factor",
        df=together.q,
        method=KRISHNAMOORTHY_YU if together.q == 1 else JOHANSEN,
        wts=together.statistic,
        mats=sum(alone.statistic for alone in each_alone),
        f=test.f,
        df1=test.df1,
        df2=test.df2,
        p_value=test.p_value,
        recommended_p_value=test.p_value,
        univariate=_univariate(separate.residual, each_alone),
        pairs=pairs,
        confidence_bound=largest,
    )


def _univariate(residual: Groups, each_alone: list[Wald]) -> tuple[WelchVariable, ...]:
    tests = [alone.f_test(residual.df) for alone in each_alone]
    adjusted = adjust([test.p_value for test in tests])
    return tuple(
        WelchVariable(name, test.f, test.df1, test.df2, test.p_value, float(corrected))
        for name, test, corrected in zip(residual.variables, tests, adjusted, strict=True)
    )


def _differences(
    separate: SeparateMatrices, factors: Factors, term: Term, terms: list[Term], alpha: float
) -> tuple[tuple[JointPair, ...], ConfidenceBound | None]:
    """A factor's pairs of levels, and the largest difference that an effect leaves possible."""
    residual = separate.residual
    listed = crossed.differences(crossed.levels_of(factors, term.crossed))
    if listed is None:
        return (), None
    sides, on_levels = listed
    on_groups = on_levels @ crossed.level_means(separate.groups, factors, term, terms)
    tested = separate.pairs([compared[0] for compared in sides], on_groups, alpha)
    pairs = [pair for pair in tested if pair]  # all of them, since every matrix is regular
    estimates, scales = [pair.by_variable for pair in pairs], np.sqrt(np.diag(residual.pooled))
    bound = farthest_bound(sides, residual.variables, estimates, scales)
    return () if term.is_interaction else tuple(with_adjusted_p_values(pairs)), bound


def _few_to_redraw(residual: Groups) -> list[Note]:
    """A caution where the groups are too small for the bootstrap to hold its level."""
    if residual.rows is None:
        return []
    if (small := need_a_floor(residual.sizes)).any():
        return [messages.bootstrap_is_liberal(np.array(residual.names)[small])]
    g = least_precise(residual)
    rows = int(residual.sizes[g])
    if rows >= resampling.rows_for_bootstrap(residual.p):
        return []
    return [messages.bootstrap_is_conservative(residual.names[g], rows, residual.p)]
