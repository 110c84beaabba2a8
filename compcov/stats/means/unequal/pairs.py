"""Which groups differ in their means."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from compcov import limits
from compcov.compatibility import released
from compcov.messages import unequal_matrices as messages
from compcov.methods import means as methods
from compcov.methods.multiplicity import adjustment
from compcov.notes import Note
from compcov.stats import needs, resampling
from compcov.stats.adjustment import Adjustment
from compcov.stats.covariance.null_distributions.tails import is_close_call
from compcov.stats.distributions import f_test
from compcov.stats.groups import Groups
from compcov.stats.linalg import mahalanobis
from compcov.stats.means.confidence_bounds import ConfidenceBound, farthest_bound
from compcov.stats.means.unequal.separate_matrices import (
    JointPair,
    SeparateMatrices,
    regular_groups,
    with_adjusted_p_values,
)
from compcov.stats.model import contrasts
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.result import Result


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanPair(JointPair):
    """Two groups' means. The fields of a `JointPair` are Hotelling's, and assume equal matrices.

    Attributes
    ----------
    d2, t2 : float
        The squared Mahalanobis distance, and Hotelling's T².
    recommended : JointPair
        The test that lets the matrices differ. Where a group has no variance of its own, as with
        one row, it is the pooled one after all.
    recommended_p_value : float
        Its adjusted p-value, which verdicts use.
    """

    d2: float
    t2: float
    recommended: JointPair
    recommended_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanPairs(Result):
    """The differences between the means of all pairs of groups.

    Attributes
    ----------
    variables : tuple of str
        The responses.
    pairs : tuple of MeanPair
        One for each pair of groups.
    adjust : str
        How the p-values allow for the number of pairs.
    confidence_bound : ConfidenceBound
        The largest difference that the recommended intervals leave possible.
    """

    variables: tuple[str, ...]
    pairs: tuple[MeanPair, ...]
    adjust: str
    confidence_bound: ConfidenceBound

    @released
    def unexcluded(self) -> ConfidenceBound:
        """The `confidence_bound`."""
        return self.confidence_bound


def means(groups: Groups, *, adjust: Adjustment = "holm", alpha: float = 0.05) -> MeanPairs:
    """Give Mahalanobis distances and tests for all pairs of groups, at equal covariates.

    Each pair is tested on the pooled matrix, and on its own two (`recommended`). The intervals are
    Bonferroni's, and hold together over every variable and pair.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How to allow for the number of pairs.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    MeanPairs
        The `pairs`, each with its `d2`, `differences` and `recommended_p_value`.

    Notes
    -----
    For a difference d and the pooled matrix S, D² = d'S⁻¹d and T² = D² n₁n₂ / (n₁ + n₂). The
    recommended test refers d'(S₁/n₁ + S₂/n₂)⁻¹d to F, on Krishnamoorthy and Yu's df.

    References
    ----------
    Hotelling H (1931). Annals of Mathematical Statistics 2, 360-378.
    Krishnamoorthy K, Yu J (2004). Statistics & Probability Letters 66, 161-169.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(compcov.means(groups).pairs[0].d2, 2)
    89.86
    """
    needs.means(groups)
    needs.several_groups(groups)
    needs.level(alpha)
    limits.PAIRED_GROUPS.check(groups.k)
    if not groups.covariates:
        needs.regular_pooled(groups)
    model = LinearModel(groups)
    hypothesis = model.hypothesis()
    p, _, df = hypothesis.dimensions
    error_matrix = hypothesis.error_sscp / df
    names, weights = list(combinations(groups.names, 2)), contrasts.all_pairs(groups.k)
    on_model = weights @ model.levels(model.terms[0])[2]
    estimates = contrasts.on_each_response(model.fits(None), on_model, alpha / (len(names) * p))
    estimates = contrasts.bonferroni(estimates, len(names) * p)
    d2 = mahalanobis(error_matrix, estimates.value)
    t2 = d2 / model.variances(on_model)
    tests = (f_test(value * (df - p + 1) / (df * p), p, df - p + 1) for value in t2)
    pooled = with_adjusted_p_values(
        [
            JointPair(groups=pair, method=methods.POOLED, **vars(test), by_variable=estimate)
            for pair, test, estimate in zip(
                names, tests, contrasts.row_by_row(estimates), strict=True
            )
        ],
        adjust,
    )
    separate = SeparateMatrices(groups)
    on_own_matrices = zip(separate.pairs(names, weights, alpha), pooled, strict=True)
    recommended = with_adjusted_p_values([own or pair for own, pair in on_own_matrices], adjust)
    used = [
        *methods.pair_tests(pair.method for pair in recommended),
        *adjustment(adjust, len(names), "pairs"),
    ]
    if any(pair.method != methods.POOLED for pair in recommended):
        used.append(methods.WELCH_INTERVALS)
    return MeanPairs(
        data=groups,
        alpha=alpha,
        cautions=(*hypothesis.cautions, *_cautions(separate.residual, recommended, alpha)),
        methods=(*used, methods.MAHALANOBIS),
        variables=model.variables,
        pairs=tuple(
            MeanPair(
                **vars(pooled[i]),
                d2=float(d2[i]),
                t2=float(t2[i]),
                recommended=recommended[i],
                recommended_p_value=recommended[i].adjusted_p_value,
            )
            for i in range(len(names))
        ),
        adjust=adjust,
        confidence_bound=farthest_bound(
            [(pair,) for pair in names],
            model.variables,
            [pair.by_variable for pair in recommended],
            np.sqrt(np.diag(error_matrix)),
        ),
    )


def _cautions(residual: Groups, pairs: list[JointPair], alpha: float) -> list[Note]:
    cautions = []
    if pooled := [pair.groups for pair in pairs if pair.method == methods.POOLED]:
        cautions.append(messages.pairs_pooled(pooled))
    if regular_groups(residual).all() and (skewed := resampling.skewed_groups(residual)):
        cautions.append(messages.pairs_skewed(skewed))
    elif any(_narrowly_differs_on_few_rows(residual, pair, alpha) for pair in pairs):
        cautions.append(messages.PAIRS_MAY_BE_SKEWED)
    return cautions


def _narrowly_differs_on_few_rows(groups: Groups, pair: JointPair, alpha: float) -> bool:
    sizes = groups.sizes[[groups.names.index(name) for name in pair.groups]]
    return is_close_call(pair.adjusted_p_value, alpha) and resampling.may_hide_skew(sizes)
