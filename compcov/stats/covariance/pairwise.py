"""Which groups differ in covariance: one test on every pair."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from compcov import limits, progress
from compcov.errors import CompcovError
from compcov.notes import Note, Remedy
from compcov.stats import adjustment, covariates, montecarlo, needs
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.covariance.outcome import ON_CORRELATIONS, CovarianceTest
from compcov.stats.covariance.partial import common_subspace, partial_components
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.groups import Groups, take
from compcov.stats.linalg import Array
from compcov.stats.montecarlo import Resampled, Seed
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


@dataclass(frozen=True)
class CovariancePair:
    """`adjusted_p_value` adjusts the resampled p-value where there is one."""

    groups: tuple[str, ...]
    statistic: float
    df: int
    p_value: float | None
    resampled: Resampled | None
    adjusted_p_value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Pairwise(Result):
    model: str
    adjust: str
    pairs: tuple[CovariancePair, ...]

    @property
    def resampled(self) -> Resampled | None:
        return self.pairs[0].resampled


def pairwise(
    groups: Groups,
    test: str = "e",
    *,
    q: int = 1,
    adjust: str = "holm",
    resamples: int = 0,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Pairwise:
    """Run "e", "p", "dst", "dsp", "espf" or "esps" on all pairs, and adjust the p-values."""
    needs.one_of(test, tuple(TESTS), "test")
    needs.one_of(adjust, adjustment.METHODS, "adjustment")
    groups = covariates.allowed_for(groups)
    cautions = needs.comparable_matrices(groups)
    limits.PAIRED_GROUPS.check(groups.k)
    if groups.standardized and not resamples:
        raise CompcovError(ON_CORRELATIONS.fact, Remedy("Ask for resamples"))
    options = {"resamples": resamples, "rng": montecarlo.seed_of(rng)}
    if test in WITH_ORDER:
        options["q"] = q
    source = groups if resamples else replace(groups, rows=None)

    couples = list(combinations(range(groups.k), 2))
    model = ""
    unadjusted = []
    for batch in progress.batches("Pairs", len(couples), 1):
        couple = take(source, list(couples[batch.start]))
        found = TESTS[test](couple, **options)
        model = found.model
        lead = " and ".join(couple.names) + ":"
        cautions += [caution.prefixed(lead) for caution in found.cautions]
        unadjusted.append(_unadjusted_pair(found))

    if resamples and adjust != "none" and len(couples) / (resamples + 1) > alpha:
        fact = f"{resamples} resamples are too few for {len(couples)} pairs: use more."
        cautions.insert(0, Note("fit", fact))
    corrected = _adjusted(np.array([pair.adjusted_p_value for pair in unadjusted]), adjust)
    return Pairwise(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions[:_MOST_CAUTIONS]),
        model=model,
        adjust=adjust,
        pairs=tuple(
            replace(pair, adjusted_p_value=float(p_value))
            for pair, p_value in zip(unadjusted, corrected, strict=True)
        ),
    )


def _unadjusted_pair(test: CovarianceTest) -> CovariancePair:
    p_value = test.recommended_p_value
    return CovariancePair(
        groups=test.data.names,
        statistic=test.statistic,
        df=test.df,
        p_value=test.p_value,
        resampled=test.resampled,
        adjusted_p_value=np.nan if p_value is None else p_value,
    )


def _adjusted(p_values: Array, method: str) -> Array:
    """A missing p-value counts as 1 among the tests, and stays missing."""
    corrected = adjustment.adjust(np.nan_to_num(p_values, nan=1), method)
    return np.where(np.isnan(p_values), np.nan, corrected)
