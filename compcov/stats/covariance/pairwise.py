"""Which groups differ in covariance: one test on every pair."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from compcov import limits, progress
from compcov.errors import CompcovError
from compcov.stats import adjustment, montecarlo, needs
from compcov.stats.covariance.common_components import common_components
from compcov.stats.covariance.equality import equality
from compcov.stats.covariance.leading_subspace import leading_subspace
from compcov.stats.covariance.outcome import ON_CORRELATIONS, CovarianceTest
from compcov.stats.covariance.partial import common_subspace, partial_components
from compcov.stats.covariance.proportionality import proportionality
from compcov.stats.groups import Groups, take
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
    cautions = needs.comparable_matrices(groups)
    limits.PAIRED_GROUPS.check(groups.k)
    if groups.standardized and not resamples:
        raise CompcovError(f"{ON_CORRELATIONS} Ask for resamples.")
    options = {"resamples": resamples, "rng": montecarlo.seed_of(rng)}
    options |= {"q": q} if test in WITH_ORDER else {}
    source = groups if resamples else replace(groups, rows=None)
    couples, pairs, model = list(combinations(range(groups.k), 2)), [], ""
    for part in progress.batches("Pairs", len(couples), 1):
        found = TESTS[test](take(source, list(couples[part.start])), **options)
        model, names, chosen = found.model, found.data.names, found.recommended_p_value
        cautions += [f"{' and '.join(names)}: {caution}" for caution in found.cautions]
        raw = np.nan if chosen is None else chosen
        pairs.append(
            CovariancePair(names, found.statistic, found.df, found.p_value, found.resampled, raw)
        )
    raws = np.array([pair.adjusted_p_value for pair in pairs])
    corrected = np.where(
        np.isnan(raws), np.nan, adjustment.adjust(np.nan_to_num(raws, nan=1), adjust)
    )
    if resamples and adjust != "none" and len(pairs) / (resamples + 1) > alpha:
        cautions.insert(0, f"{resamples} resamples are too few for {len(pairs)} pairs: use more.")
    return Pairwise(
        data=groups,
        alpha=alpha,
        cautions=tuple(cautions[:10]),
        model=model,
        adjust=adjust,
        pairs=tuple(
            replace(pair, adjusted_p_value=float(value))
            for pair, value in zip(pairs, corrected, strict=True)
        ),
    )
