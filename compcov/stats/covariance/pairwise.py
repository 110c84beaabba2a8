"""Which groups differ in covariance: one test on every pair."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from compcov import limits, progress
from compcov.bounds import like
from compcov.messages import covariance as messages
from compcov.methods import covariance as methods
from compcov.methods import multiplicity
from compcov.methods.method import Method
from compcov.stats import adjustment, covariates, montecarlo, needs
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.covariance.null_distributions import tails
from compcov.stats.covariance.outcome import CovarianceTest
from compcov.stats.covariance.partial import common_subspace, partial_components
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.groups import Groups, take
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.recommended import PValues
from compcov.stats.result import Result

TESTS: dict[str, Callable[..., CovarianceTest]] = {
    "e": equality,
    "p": proportionality,
    "dst": common_components,
    "dsp": partial_components,
    "espf": common_subspace,
    "esps": leading_subspace,
}
WITH_ORDER = ("dsp", "espf", "esps")

_MOST_CAUTIONS = 10  # every pair may bring some, and they would bury the result


@dataclass(frozen=True, kw_only=True)
class CovariancePair(PValues):
    """The test on one pair of groups.

    Attributes
    ----------
    groups : tuple of str
        The two groups.
    statistic : float
        The chi-square.
    df : int
        Its degrees of freedom.
    adjusted_p_value : float
        The classical p-value, or the resampled one if that was asked for, adjusted for the number
        of pairs.
    recommended_adjusted_p_value : float
        `recommended_p_value`, adjusted in the same way. The verdict uses it.
    """

    groups: tuple[str, ...]
    statistic: float
    df: int
    adjusted_p_value: float
    recommended_adjusted_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Pairwise(Result):
    """One covariance model, tested on every pair of groups.

    Attributes
    ----------
    model : str
        The model's name, such as "E".
    adjust : str
        How the p-values were adjusted.
    pairs : tuple of CovariancePair
        The tests, in the order of the groups.
    """

    model: str
    adjust: str
    pairs: tuple[CovariancePair, ...]

    @property
    def resampled(self) -> Resampled | None:
        return self.pairs[0].resampled


def pairwise(
    groups: Groups,
    test: Literal["e", "p", "dst", "dsp", "espf", "esps"] = "e",
    *,
    q: int = 1,
    adjust: Literal["holm", "hommel", "sidak", "bonferroni", "none"] = "holm",
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
    adjust_classical: bool = False,
) -> Pairwise:
    """Test a covariance model on every pair of groups, and adjust the p-values.

    Parameters
    ----------
    groups : Groups
        The groups, as `read` returns them.
    test : {"e", "p", "dst", "dsp", "espf", "esps"}, default "e"
        The test: `equality`, `proportionality`, `common_components`, `partial_components`,
        `common_subspace` or `leading_subspace`, in that order.
    q : int, default 1
        The number of axes, for "dsp", "espf" and "esps".
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How the p-values of the pairs are adjusted for their number.
    resamples : int, default 0
        The number of resamples for each pair. Correlation matrices need some.
    rng : int or numpy.random.Generator, optional
        The seed of the resamples.
    alpha : float, default 0.05
        The significance level.
    adjust_classical : bool, default False
        Keep `adjusted_p_value` classical in spite of `resamples`.

    Returns
    -------
    Pairwise
        The `pairs`, each with its `groups`, `statistic` and `recommended_adjusted_p_value`.

    Notes
    -----
    Each of the k (k - 1) / 2 pairs is tested on its own two matrices, with the statistic and the
    null distribution of the chosen test. The adjustment controls the familywise error rate.
    Hommel's and Šidák's assume that the tests are not negatively dependent.

    References
    ----------
    .. [1] Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian
       Journal of Statistics 6, 65-70.
    .. [2] Hommel G (1988). A stagewise rejective multiple test procedure based on a modified
       Bonferroni test. Biometrika 75, 383-386.

    Examples
    --------
    >>> iris = compcov.read("sample:iris", "species")
    >>> pair = compcov.pairwise(iris, "e").pairs[-1]
    >>> pair.groups, round(pair.statistic, 2)
    (('versicolor', 'virginica'), 35.04)
    """
    needs.one_of(test, tuple(TESTS), "test")
    needs.one_of(adjust, adjustment.METHODS, "adjustment")
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups)
    limits.PAIRED_GROUPS.check(groups.k)
    if groups.standardized and not resamples:
        raise messages.correlations_need_resamples()
    couples = list(combinations(range(groups.k), 2))
    # Resampling goes on until it can tell whether a pair is within its share of the level.
    level = alpha if adjust == "none" else alpha / len(couples)
    options = {"resamples": resamples, "rng": montecarlo.seed_of(rng), "alpha": level}
    if test in WITH_ORDER:
        options["q"] = q
    source = groups if resamples else replace(groups, rows=None)

    model = ""
    pairs = []
    used: list[Method] = []
    for batch in progress.batches(messages.PAIRS, len(couples), 1):
        couple = take(source, list(couples[batch.start]))
        result = TESTS[test](couple, **options)
        model = result.model
        cautions += [messages.of_pair(caution, couple.names) for caution in result.cautions]
        used += result.methods
        pairs.append(_pair(result))

    if not resamples:
        cautions += tails.cautions(groups, pairs[0].df)
    recommended = _adjusted([pair.recommended_p_value for pair in pairs], adjust)
    classical = _adjusted([pair.p_value for pair in pairs], adjust)
    plain = recommended if resamples and not adjust_classical else classical
    return Pairwise(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions[:_MOST_CAUTIONS]),
        methods=(
            methods.in_pairs(groups.standardized, model),
            *dict.fromkeys(used),
            *multiplicity.adjustment(adjust, len(pairs), "pairs"),
        ),
        model=model,
        adjust=adjust,
        pairs=tuple(
            replace(pair, adjusted_p_value=plain[i], recommended_adjusted_p_value=recommended[i])
            for i, pair in enumerate(pairs)
        ),
    )


def _pair(test: CovarianceTest) -> CovariancePair:
    """The record of one pair's test. Its adjusted p-values are NaN until all pairs are tested."""
    return CovariancePair(
        groups=test.data.names,
        statistic=test.statistic,
        df=test.df,
        p_value=test.p_value,
        corrected_p_value=test.corrected_p_value,
        resampled=test.resampled,
        adjusted_p_value=np.nan,
        recommended_adjusted_p_value=np.nan,
    )


def _adjusted(p_values: list[float | None], method: str) -> list[float]:
    """Adjusted p-values. A missing one counts as 1 among the tests, and stays missing."""
    known = np.array([1 if p_value is None else p_value for p_value in p_values], dtype=float)
    corrected = adjustment.adjust(known, method)
    return [
        np.nan if raw is None else like(raw, adjusted)
        for raw, adjusted in zip(p_values, corrected, strict=True)
    ]
