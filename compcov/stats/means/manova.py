"""Multivariate analysis of variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Literal

import numpy as np

from compcov.compatibility import released
from compcov.errors import DegenerateError
from compcov.messages import means as messages
from compcov.methods import means as methods
from compcov.notes import Note
from compcov.stats import montecarlo, needs
from compcov.stats.distributions import f_tail, t_two_sided
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, to_correlation
from compcov.stats.means import criteria
from compcov.stats.means.assumptions import hidden_inequality, unequal_matrices
from compcov.stats.means.confidence_bounds import ConfidenceBound, farthest_bound
from compcov.stats.means.criteria import Association, Criterion
from compcov.stats.means.permutational.permutation import permutation_test
from compcov.stats.means.unequal import crossed
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate
from compcov.stats.model.design import cells_by_level
from compcov.stats.model.linear_model import EffectKind, Hypothesis, LinearModel
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result

# Weights such as thirds sum to zero only up to rounding: this share of their total size.
_ZERO_SUM = 1e-8


@dataclass(frozen=True)
class Univariate:
    """One variable's analysis of variance, on the degrees of freedom of its effect.

    Attributes
    ----------
    name : str
        The variable.
    sum_of_squares, error_sum_of_squares : float
        Those of the effect and of its error.
    r2 : float
        The effect's share of the two together.
    f, p_value : float
        The F test, with no allowance for the number of variables.
    """

    name: str
    sum_of_squares: float
    error_sum_of_squares: float
    r2: float
    f: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Effect:
    """One effect's tests on p variables, with s = min(p, df) roots.

    Attributes
    ----------
    name : str
        The term, the covariate, or "contrast".
    kind : {"factor", "interaction", "covariate", "contrast"}
        What sort of effect it is.
    df, error_df : int
        The degrees of freedom of the effect and of its error.
    error : str
        The term that it is tested against, or "residual".
    sscp, error_sscp : ndarray
        (p, p) sums of squares and products: H and E.
    roots, vectors : ndarray
        (s,) roots of E⁻¹H, largest first, and their (s, p) vectors, scaled so that v'Ev = 1.
    wilks, pillai, hotelling_lawley, roy : Criterion
        The four criteria, with their F tests.
    hotelling_t2 : float or None
        Hotelling's T², for an effect of one degree of freedom.
    association, adjusted_association : Association
        Effect sizes, and the same less their bias under no effect.
    univariate : tuple of Univariate
        The test of each variable alone.
    recommended_p_value : float
        That of `resampled` where there is one, else Wilks's.
    resampled : Resampled or None
        The permutation test, if it was asked for.
    confidence_bound : ConfidenceBound or None
        The largest difference that the data leave possible, for crossed factors with no empty cell.
    """

    name: str
    kind: EffectKind
    df: int
    error: str
    error_df: int
    sscp: Array
    error_sscp: Array
    roots: Array
    vectors: Array
    wilks: Criterion
    pillai: Criterion
    hotelling_lawley: Criterion
    roy: Criterion
    hotelling_t2: float | None
    association: Association
    adjusted_association: Association
    univariate: tuple[Univariate, ...]
    recommended_p_value: float
    resampled: Resampled | None = None
    confidence_bound: ConfidenceBound | None = None

    @released
    def unexcluded(self) -> ConfidenceBound | None:
        """The `confidence_bound`."""
        return self.confidence_bound


@dataclass(frozen=True, kw_only=True, eq=False)
class Contrast(Estimate[Array]):
    """A weighted sum of the means of an effect's levels, on each of p variables.

    Its confidence intervals are Bonferroni's, and hold together. Its p-values are not adjusted.

    Attributes
    ----------
    levels : tuple of str
        The levels, in the order of the weights.
    weights : ndarray
        (levels,) as they were given.
    """

    levels: tuple[str, ...]
    weights: Array

    @released
    def estimates(self) -> Array:
        """(p,) the `value`."""
        return self.value


@dataclass(frozen=True, kw_only=True, eq=False)
class Manova(Result):
    """The tests of a linear model's effects on p variables together.

    Attributes
    ----------
    variables : tuple of str
        The responses.
    ss_type : int
        The type of the sums of squares.
    effects : tuple of Effect
        The terms and covariates that could be tested, then any contrast.
    error : str
        The error term that was chosen, or "residual".
    error_sscp : ndarray
        (p, p) its sums of squares and products.
    error_df : int
        Its degrees of freedom.
    partial_correlations, partial_p_values : ndarray
        (p, p) the correlations of that error, and their two-sided p-values.
    contrast : Contrast or None
        Its estimates, if one was given.
    recommended_p_value : float
        That of the first effect: without a model, the groups.
    """

    variables: tuple[str, ...]
    ss_type: int
    effects: tuple[Effect, ...]
    error: str
    error_sscp: Array
    error_df: int
    partial_correlations: Array
    partial_p_values: Array
    contrast: Contrast | None
    recommended_p_value: float

    @property
    def resampled(self) -> Resampled | None:
        return self.effects[0].resampled


def manova(
    groups: Groups,
    *,
    contrast: Sequence[float] | None = None,
    effect: str | None = None,
    hl_approx: Literal["mckeon", "pillai-samson"] = "mckeon",
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
    model: str | None = None,
    error: str | None = None,
    covariates: str | Sequence[str] | None = None,
    ss_type: Literal[1, 2, 3] = 3,
) -> Manova:
    """Test each effect of a linear model on all the variables together.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    contrast : sequence of float, optional
        Weights that sum to zero, one for each level of `effect` (or each group).
    effect : str, optional
        The term that `contrast` is on, if the model has several.
    hl_approx : {"mckeon", "pillai-samson"}, default "mckeon"
        The F approximation for the Hotelling-Lawley trace.
    resamples : int, default 0
        The number of permutations, for a model of one factor.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples. By default one is drawn, and reported.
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
    Manova
        The `effects`, each with `wilks`, `pillai`, `hotelling_lawley` and `roy`, and the
        `recommended_p_value` of the first.

    Notes
    -----
    With the roots λ of E⁻¹H, Wilks's lambda is Π 1 / (1 + λ), Pillai's trace is Σ λ / (1 + λ), the
    Hotelling-Lawley trace is Σ λ, and Roy's criterion is the largest λ. Wilks's lambda is referred
    to Rao's F. The permutation test is of Pillai's trace. All assume equal covariance matrices.

    References
    ----------
    Rao CR (1951). Bulletin of the International Statistical Institute 33(2), 177-180.
    McKeon JJ (1974). Biometrika 61, 381-383.
    Palm R (2000). Notes de statistique et d'informatique 2000/1, Gembloux.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(compcov.manova(groups).effects[0].wilks.value, 4)
    0.0234
    """
    needs.one_of(hl_approx, criteria.HL_APPROXIMATIONS, "approximation")
    needs.level(alpha)
    fit = LinearModel(groups, model=model, error=error, covariates=covariates, ss_type=ss_type)
    groups = fit.groups
    if effect is not None:
        fit.term(effect)  # refuses an unknown effect, though only a contrast uses it
    tested, cautions = _hypotheses(fit)
    estimate = None
    if contrast is not None:
        hypothesis, estimate = _contrast(fit, effect, contrast, alpha)
        tested.append(hypothesis)
    effects = [
        replace(
            effect_tests(hypothesis, hl_approx),
            confidence_bound=_confidence_bound(fit, hypothesis, alpha),
        )
        for hypothesis in tested
    ]
    montecarlo.check_resamples(resamples)
    if resamples:
        _check_permutable(fit, effects[0])
        drawn = permutation_test(fit, resamples, rng, alpha)
        effects[0] = replace(effects[0], resampled=drawn, recommended_p_value=drawn.p_value)
    cautions += unequal_matrices(groups, alpha) or ([] if fit.error else hidden_inequality(groups))
    main = _main_hypothesis(fit, tested)
    correlations, p_values = _partial_correlations(main)
    used = [methods.PERMUTED_MANOVA if resamples else methods.MANOVA]
    if estimate is not None:
        used.append(methods.CONTRAST)
    return Manova(
        data=groups,
        alpha=alpha,
        cautions=(*main.cautions, *cautions),
        methods=tuple(used),
        variables=fit.variables,
        ss_type=fit.ss_type,
        effects=tuple(effects),
        error=main.error_name,
        error_sscp=main.error_sscp,
        error_df=main.error_df,
        partial_correlations=correlations,
        partial_p_values=p_values,
        contrast=estimate,
        recommended_p_value=effects[0].recommended_p_value,
    )


def _hypotheses(fit: LinearModel) -> tuple[list[Hypothesis], list[Note]]:
    """The hypotheses of the testable effects, and a caution if the error term is untestable."""
    tested = []
    cautions: list[Note] = []
    for name in fit.effects:
        try:
            tested.append(fit.hypothesis(name))
        except DegenerateError:
            # With no replicates below it, the error term itself has nothing to be tested against.
            is_error_term = fit.error is not None and name == fit.error.name
            if not is_error_term or len(fit.effects) == 1:
                raise
            cautions.append(messages.error_term_not_tested(name))
    return tested, cautions


def _confidence_bound(
    fit: LinearModel, hypothesis: Hypothesis, alpha: float
) -> ConfidenceBound | None:
    """The farthest bound of Bonferroni's intervals on the differences of least-squares means."""
    if hypothesis.kind not in ("factor", "interaction") or fit.design.empty_cells:
        return None
    term = next(term for term in fit.terms if term.name == hypothesis.name)
    levels = crossed.levels_of(fit.factors, term.crossed)
    listed = None if term.within else crossed.differences(levels)
    if listed is None:
        return None
    _, codes, design_rows = fit.levels(term)
    cells = cells_by_level(fit.factors, term.crossed)
    if len(cells) < prod(map(len, levels)):
        return None
    sides, weights = listed
    rows = weights @ design_rows[[codes[cells[level][0]] for level in product(*levels)]]
    tail = alpha / (len(rows) * len(fit.variables))
    estimates = contrasts.row_by_row(contrasts.on_each_response(fit.fits(term), rows, tail))
    within = np.diag(fit.residual_sscp) / max(fit.residual_df, 1)
    variances = within if within.all() else np.diag(hypothesis.error_sscp) / hypothesis.error_df
    return farthest_bound(sides, fit.variables, estimates, np.sqrt(variances))


def _check_permutable(fit: LinearModel, effect: Effect) -> None:
    if len(fit.terms) != 1 or effect.df != fit.groups.k - 1:
        raise messages.permutations_need_one_factor()


def _main_hypothesis(fit: LinearModel, tested: list[Hypothesis]) -> Hypothesis:
    """The hypothesis whose error is reported: the first against the chosen error term, if any."""
    if fit.error:
        for hypothesis in tested:
            if hypothesis.error_name == fit.error.name:
                return hypothesis
    return tested[0]


def _partial_correlations(hypothesis: Hypothesis) -> tuple[Array, Array]:
    """The (p, p) correlations of the error, and their p-values."""
    correlations = to_correlation(hypothesis.error_sscp)
    df = hypothesis.error_df - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        t = correlations * np.sqrt(df / np.maximum(1 - correlations**2, 0))
    p_values = t_two_sided(t, df)
    np.fill_diagonal(p_values, np.nan)
    return correlations, p_values


def effect_tests(hypothesis: Hypothesis, hl_approx: str = "mckeon") -> Effect:
    """The four multivariate tests of a hypothesis, its effect sizes and each variable's F."""
    roots, vectors = hypothesis.roots()
    p, df, error_df = hypothesis.dimensions
    association = criteria.association(roots)
    wilks = criteria.wilks(roots, p, df, error_df)
    return Effect(
        name=hypothesis.name,
        kind=hypothesis.kind,
        df=df,
        error=hypothesis.error_name,
        error_df=error_df,
        sscp=hypothesis.sscp,
        error_sscp=hypothesis.error_sscp,
        roots=roots,
        vectors=vectors,
        wilks=wilks,
        pillai=criteria.pillai(roots, p, df, error_df),
        hotelling_lawley=criteria.hotelling_lawley(roots, p, df, error_df, hl_approx),
        roy=criteria.roy(roots, p, df, error_df),
        hotelling_t2=float(roots[0] * error_df) if df == 1 else None,
        association=association,
        adjusted_association=association.adjusted(p, df, error_df),
        univariate=_univariate_tests(hypothesis),
        recommended_p_value=wilks.p_value,
    )


def _univariate_tests(hypothesis: Hypothesis) -> tuple[Univariate, ...]:
    _, df, error_df = hypothesis.dimensions
    tests = []
    for j, name in enumerate(hypothesis.variables):
        between = float(hypothesis.sscp[j, j])
        within = float(hypothesis.error_sscp[j, j])
        r2 = between / (between + within)
        f = between / within * error_df / df
        tests.append(Univariate(name, between, within, r2, f, f_tail(f, df, error_df)))
    return tuple(tests)


def _contrast(
    fit: LinearModel, effect: str | None, given: Sequence[float], alpha: float
) -> tuple[Hypothesis, Contrast]:
    term = fit.term(effect)
    if term is None:
        raise messages.contrast_on_covariate(str(effect))
    levels, _, design_rows = fit.levels(term)
    weights = check_contrast(given, term.name, levels)
    size = np.abs(weights).max()
    row = (weights / size) @ design_rows
    estimates = row @ fit.coefficients
    variance = float(fit.variances(row[None])[0])
    sscp = np.outer(estimates, estimates) / variance
    hypothesis = fit.against_error("contrast", "contrast", term, sscp, df=1)
    table = contrasts.on_each_response(fit.fits(term), row[None], alpha / len(estimates))
    [unit] = contrasts.row_by_row(table)  # weights of any size may not be squared
    sized = {name: size * getattr(unit, name) for name in ("value", "se", "lower", "upper")}
    return hypothesis, Contrast(**(unit.fields() | sized), levels=tuple(levels), weights=weights)


def check_contrast(given: Sequence[float], term: str, levels: Sequence[str]) -> Array:
    """The weights of a contrast. Refused unless they are one for each level and sum to zero."""
    weights = np.asarray(given, dtype=float)
    if weights.shape != (len(levels),):
        raise messages.wrong_number_of_weights(weights.size, term, levels)
    if not np.isfinite(weights).all() or not weights.any():
        raise messages.unusable_weights(term)
    if abs(weights.sum()) > _ZERO_SUM * np.abs(weights).sum():
        raise messages.weights_do_not_sum_to_zero(term, weights.sum())
    return weights
