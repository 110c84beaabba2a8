"""Which groups differ in their means."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from compcov import limits
from compcov.stats import needs
from compcov.stats.adjustment import adjust as adjusted
from compcov.stats.distributions import f_above, f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, mahalanobis
from compcov.stats.means.heterogeneity import unequal_matrices
from compcov.stats.means.linear_model import LinearModel
from compcov.stats.result import Result


@dataclass(frozen=True, eq=False)
class MeanPair:
    """`differences`, first less second, and their bounds are (p,)."""

    groups: tuple[str, str]
    d2: float
    t2: float
    f: float
    df1: int
    df2: int
    p_value: float
    adjusted_p_value: float
    differences: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanPairs(Result):
    variables: tuple[str, ...]
    pairs: tuple[MeanPair, ...]
    adjust: str


def means(groups: Groups, *, adjust: str = "holm", alpha: float = 0.05) -> MeanPairs:
    """Mahalanobis distances and tests for all pairs of groups, at equal covariates.

    The intervals are Bonferroni's, and hold together over every variable and pair.
    """
    needs.means(groups)
    needs.several_groups(groups)
    needs.level(alpha)
    limits.PAIRED_GROUPS.check(groups.k)
    if not groups.covariates:
        needs.regular_pooled(groups)
    fit = LinearModel(groups)
    hypothesis = fit.hypothesis()
    cautions = list(hypothesis.cautions)
    p, _, df = hypothesis.dimensions
    error_matrix = hypothesis.error_sscp / df
    first, second = np.array(list(combinations(range(groups.k), 2))).T
    design_rows = fit.levels(fit.terms[0])[2]
    contrasts = design_rows[first] - design_rows[second]
    gaps, variances = contrasts @ fit.coefficients, fit.variances(contrasts)
    d2 = mahalanobis(error_matrix, gaps)
    f = d2 / variances * (df - p + 1) / (df * p)
    p_values = [f_tail(value, p, df - p + 1) for value in f]
    corrected = adjusted(p_values, adjust)
    critical = f_above(alpha / gaps.size, 1, df)
    margins = np.sqrt(critical * np.outer(variances, np.diag(error_matrix)))
    pairs = tuple(
        MeanPair(
            groups=(groups.names[first[i]], groups.names[second[i]]),
            d2=float(d2[i]),
            t2=float(d2[i] / variances[i]),
            f=float(f[i]),
            df1=p,
            df2=df - p + 1,
            p_value=p_values[i],
            adjusted_p_value=float(corrected[i]),
            differences=gaps[i],
            lower=gaps[i] - margins[i],
            upper=gaps[i] + margins[i],
        )
        for i in range(len(gaps))
    )
    cautions += unequal_matrices(groups, alpha)
    return MeanPairs(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        variables=fit.variables,
        pairs=pairs,
        adjust=adjust,
    )
