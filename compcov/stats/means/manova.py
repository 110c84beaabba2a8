"""Multivariate analysis of variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from compcov.errors import CompcovError, DegenerateError
from compcov.names import listing
from compcov.stats import montecarlo, needs
from compcov.stats.distributions import f_above, f_tail, t_two_sided
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, to_correlation
from compcov.stats.means import criteria
from compcov.stats.means.criteria import Association, Criterion
from compcov.stats.means.heterogeneity import unequal_matrices
from compcov.stats.means.linear_model import Hypothesis, LinearModel, ModelOptions
from compcov.stats.means.permutation import permutation_test
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.result import Result


@dataclass(frozen=True)
class Univariate:
    name: str
    sum_of_squares: float
    error_sum_of_squares: float
    r2: float
    f: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Effect:
    """One effect's tests. `vectors` is (s, p), scaled so that v'Ev = 1."""

    name: str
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
    resampled: Resampled | None = None


@dataclass(frozen=True, eq=False)
class Contrast:
    """A contrast's weights, and its (p,) estimates with intervals that hold together."""

    levels: tuple[str, ...]
    weights: Array
    estimates: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Manova(Result):
    variables: tuple[str, ...]
    ss_type: int
    effects: tuple[Effect, ...]
    error: str
    error_sscp: Array
    error_df: int
    partial_correlations: Array
    partial_p_values: Array
    contrast: Contrast | None

    @property
    def resampled(self) -> Resampled | None:
        return self.effects[0].resampled


def manova(
    groups: Groups,
    *,
    contrast: Sequence[float] | None = None,
    effect: str | None = None,
    hl_approx: str = "mckeon",
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
    **model: Unpack[ModelOptions],
) -> Manova:
    """Test each effect of a linear model on all the variables together.

    Args:
        contrast: weights that sum to zero, one for each level of `effect` (or each group).
        hl_approx: "mckeon" or "pillai-samson", the F for the Hotelling-Lawley trace.
        resamples: permutations, for a model of one factor.
        **model: `model`, `error`, `covariates` and `ss_type`; see `ModelOptions`.
    """
    needs.one_of(hl_approx, criteria.HL_APPROXIMATIONS, "approximation")
    needs.level(alpha)
    fit = LinearModel(groups, **model)
    tested, cautions = [], []
    for name in fit.effects:
        try:
            tested.append(fit.hypothesis(name))
        except DegenerateError:
            # With no replicates below it, the error term itself has nothing to be tested against.
            if not (fit.error and name == fit.error.name and len(fit.effects) > 1):
                raise
            cautions.append(f"{name} is not tested: the residual is too small to serve as error.")
    estimate = None
    if contrast is not None:
        hypothesis, estimate = _contrast(fit, effect, contrast, alpha)
        tested.append(hypothesis)
    effects = [effect_tests(hypothesis, hl_approx) for hypothesis in tested]
    montecarlo.check_resamples(resamples)
    if resamples:
        if len(fit.effects) > 1 or effects[0].df != groups.k - 1 or fit.covariates:
            raise CompcovError(
                "Permutations need a model of one factor, without covariates. Leave out "
                "--resamples, or compare the groups as one factor."
            )
        effects[0] = replace(effects[0], resampled=permutation_test(groups, resamples, rng))
    main = next((h for h in tested if fit.error and h.error_name == fit.error.name), tested[0])
    correlations = to_correlation(main.error_sscp)
    with np.errstate(divide="ignore", invalid="ignore"):
        t = correlations * np.sqrt((main.error_df - 1) / np.maximum(1 - correlations**2, 0))
    p_values = t_two_sided(t, main.error_df - 1)
    np.fill_diagonal(p_values, np.nan)
    return Manova(
        data=groups,
        alpha=alpha,
        cautions=(*main.cautions, *cautions, *unequal_matrices(groups, alpha)),
        variables=fit.variables,
        ss_type=fit.ss_type,
        effects=tuple(effects),
        error=main.error_name,
        error_sscp=main.error_sscp,
        error_df=main.error_df,
        partial_correlations=correlations,
        partial_p_values=p_values,
        contrast=estimate,
    )


def effect_tests(hypothesis: Hypothesis, hl_approx: str = "mckeon") -> Effect:
    h = hypothesis
    roots, vectors = h.roots()
    shape = (len(h.variables), h.df, h.error_df)
    univariate = []
    for name, between, within in zip(
        h.variables, np.diag(h.sscp).tolist(), np.diag(h.error_sscp).tolist(), strict=True
    ):
        f, r2 = between / within * h.error_df / h.df, between / (between + within)
        univariate.append(Univariate(name, between, within, r2, f, f_tail(f, h.df, h.error_df)))
    association = criteria.association(roots)
    return Effect(
        name=h.name,
        df=h.df,
        error=h.error_name,
        error_df=h.error_df,
        sscp=h.sscp,
        error_sscp=h.error_sscp,
        roots=roots,
        vectors=vectors,
        wilks=criteria.wilks(roots, *shape),
        pillai=criteria.pillai(roots, *shape),
        hotelling_lawley=criteria.hotelling_lawley(roots, *shape, hl_approx),
        roy=criteria.roy(roots, *shape),
        hotelling_t2=float(roots[0] * h.error_df) if h.df == 1 else None,
        association=association,
        adjusted_association=association.adjusted(shape[0], h.df, h.df + h.error_df + 1),
        univariate=tuple(univariate),
    )


def _contrast(
    fit: LinearModel, effect: str | None, given: Sequence[float], alpha: float
) -> tuple[Hypothesis, Contrast]:
    term = fit.term(effect)
    if term is None:
        raise CompcovError(f"'{effect}' is a covariate. A contrast compares a factor's levels.")
    levels, _, rows = fit.levels(term)
    weights = check_contrast(given, term.name, levels)
    size = np.abs(weights).max()
    row = (weights / size) @ rows
    estimates, variance = row @ fit.coefficients, float((fit.spread(row[None]) ** 2).sum())
    h = fit.against_error("contrast", term, np.outer(estimates, estimates) / variance, 1)
    critical = f_above(alpha / len(estimates), 1, h.error_df)
    margins = np.sqrt(critical * variance * np.diag(h.error_sscp) / h.error_df)
    bounds = size * estimates, size * (estimates - margins), size * (estimates + margins)
    return h, Contrast(tuple(levels), weights, *bounds)


def check_contrast(given: Sequence[float], term: str, levels: Sequence[str]) -> Array:
    weights = np.asarray(given, dtype=float)
    if weights.shape != (len(levels),):
        raise CompcovError(
            f"The contrast has {weights.size} weights, but {term} has {len(levels)} levels "
            f"({listing(levels)}). Give one weight for each, in that order."
        )
    if not np.isfinite(weights).all() or not weights.any():
        raise CompcovError(f"The contrast on {term} needs finite weights, not all zero.")
    if abs(weights.sum()) > 1e-8 * np.abs(weights).sum():
        raise CompcovError(
            f"The weights of the contrast on {term} sum to {weights.sum():g}, but must sum "
            "to zero, as 2,-1,-1 does."
        )
    return weights
