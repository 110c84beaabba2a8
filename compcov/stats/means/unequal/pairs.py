"""Which groups differ in their means."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from compcov import limits, progress, ways
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats import needs, resampling
from compcov.stats.adjustment import Adjustment
from compcov.stats.adjustment import adjust as adjusted
from compcov.stats.distributions import f_above, f_tail
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, mahalanobis
from compcov.stats.means.confidence_bounds import Unexcluded, unexcluded
from compcov.stats.means.unequal.cell_means import CellMeans
from compcov.stats.means.unequal.differences import Difference, difference, regular_groups
from compcov.stats.means.unequal.wald import KRISHNAMOORTHY_YU
from compcov.stats.model.linear_model import LinearModel
from compcov.stats.result import Result

POOLED = "pooled"
BY_VARIABLE = "Bonferroni"

_PAIRS_PER_BATCH = 500  # about a tenth of a second between reports of progress


@dataclass(frozen=True, eq=False)
class Recommended:
    """A pair's test and intervals on the two groups' own matrices.

    Attributes
    ----------
    groups : (str, str)
        Their names.
    method : str
        "Krishnamoorthy-Yu". Where a matrix is singular it is "Bonferroni", over each variable's
        Welch test. Where a group has no variance of its own, as with one row, it is "pooled", and
        assumes equal matrices after all.
    f, df1, df2 : float or None
        The F statistic and its degrees of freedom. None with "Bonferroni".
    p_value, adjusted_p_value : float
        For this pair alone, and allowing for the number of pairs.
    lower, upper : ndarray
        (p,) limits of first less second, which hold together over every variable and pair.
    """

    groups: tuple[str, str]
    method: str
    f: float | None
    df1: float | None
    df2: float | None
    p_value: float
    adjusted_p_value: float
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False)
class MeanPair:
    """Two groups' means. The fields up to `upper` assume equal matrices.

    Attributes
    ----------
    groups : (str, str)
        Their names.
    d2, t2 : float
        The squared Mahalanobis distance, and Hotelling's T².
    f : float
        The F statistic from T².
    df1, df2 : int
        Its degrees of freedom.
    p_value, adjusted_p_value : float
        For this pair alone, and allowing for the number of pairs.
    differences, lower, upper : ndarray
        (p,) first less second, with limits that hold together over every variable and pair.
    recommended : Recommended
        The test that lets the matrices differ.
    recommended_p_value : float
        Its adjusted p-value, which verdicts use.
    """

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
    recommended: Recommended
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
    unexcluded : Unexcluded
        The largest difference that the recommended intervals leave possible.
    """

    variables: tuple[str, ...]
    pairs: tuple[MeanPair, ...]
    adjust: str
    unexcluded: Unexcluded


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
    pooled = [
        Recommended(
            groups=(groups.names[first[i]], groups.names[second[i]]),
            method=POOLED,
            f=float(f[i]),
            df1=p,
            df2=df - p + 1,
            p_value=p_values[i],
            adjusted_p_value=float(corrected[i]),
            lower=gaps[i] - margins[i],
            upper=gaps[i] + margins[i],
        )
        for i in range(len(gaps))
    ]
    cells = CellMeans(groups)
    recommended = _on_own_matrices(cells, pooled, alpha / gaps.size, adjust)
    pairs = tuple(
        MeanPair(
            groups=pooled[i].groups,
            d2=float(d2[i]),
            t2=float(d2[i] / variances[i]),
            f=float(f[i]),
            df1=p,
            df2=df - p + 1,
            p_value=p_values[i],
            adjusted_p_value=float(corrected[i]),
            differences=gaps[i],
            lower=pooled[i].lower,
            upper=pooled[i].upper,
            recommended=recommended[i],
            recommended_p_value=recommended[i].adjusted_p_value,
        )
        for i in range(len(gaps))
    )
    cautions += _cautions(cells.residual, recommended)
    return MeanPairs(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions),
        variables=fit.variables,
        pairs=pairs,
        adjust=adjust,
        unexcluded=unexcluded(
            [(pair.groups,) for pair in recommended],
            fit.variables,
            np.array([pair.lower for pair in recommended]),
            np.array([pair.upper for pair in recommended]),
            np.sqrt(np.diag(error_matrix)),
        ),
    )


def _on_own_matrices(
    cells: CellMeans, pooled: list[Recommended], tail: float, adjust: str
) -> list[Recommended]:
    """The `pooled` pairs, each tested again without the pooled matrix if it can be."""
    regular = regular_groups(cells.residual)
    selectors = dict(zip(cells.groups.names, np.eye(cells.groups.k), strict=True))
    pairs = []
    for part in progress.batches("Comparing pairs", len(pooled), _PAIRS_PER_BATCH):
        for pair in pooled[part]:
            first, second = pair.groups
            found = difference(cells, selectors[first] - selectors[second], tail, regular)
            pairs.append(_retested(pair, found) if found else pair)
    corrected = adjusted([pair.p_value for pair in pairs], adjust)
    return [
        replace(pair, adjusted_p_value=float(p_value))
        for pair, p_value in zip(pairs, corrected, strict=True)
    ]


def _retested(pair: Recommended, found: Difference) -> Recommended:
    test = found.test
    return replace(
        pair,
        method=KRISHNAMOORTHY_YU if test else BY_VARIABLE,
        f=test.f if test else None,
        df1=test.df1 if test else None,
        df2=test.df2 if test else None,
        p_value=found.p_value,
        lower=found.lower,
        upper=found.upper,
    )


def _cautions(residual: Groups, pairs: list[Recommended]) -> list[Note]:
    cautions = []
    if pooled := [" vs ".join(pair.groups) for pair in pairs if pair.method == POOLED]:
        fact = (
            f"Equal matrices are assumed for {listing(pooled, 4)}, for want of variation within "
            "those groups."
        )
        cautions.append(Note("assumption", fact))
    if regular_groups(residual).all() and (skewed := resampling.skewed_groups(residual)):
        fact = f"The data are skewed in {listing(skewed, 4)}, so p-values can be too small."
        remedy = Remedy("Welch's test of two groups resamples", ways.analysis("WELCH", "welch"))
        cautions.append(Note("assumption", fact, remedy))
    return cautions
