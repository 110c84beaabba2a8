"""Which measurements differ between the groups, and by how much."""

from dataclasses import dataclass, replace
from math import sqrt

from compcov import progress
from compcov.names import listing
from compcov.notes import Note
from compcov.stats import case_selection, needs
from compcov.stats.adjustment import Adjustment, adjust_known
from compcov.stats.distributions import FTest
from compcov.stats.groups import Groups
from compcov.stats.measures import cautions
from compcov.stats.measures import ranks as by_rank
from compcov.stats.measures.differences import Differences, PairDifference, differences, estimate
from compcov.stats.measures.sample import Sample, Sampler
from compcov.stats.measures.units import decimals_of, unit_of
from compcov.stats.result import Result

_VARIABLES_PER_BATCH = 50


@dataclass(frozen=True, kw_only=True)
class GroupSummary:
    """One group's values of one variable.

    Attributes
    ----------
    name : str
        The group.
    n : int
        The number of values.
    mean, sd : float
        Their mean and standard deviation.
    lower, upper : float
        The confidence limits of the mean.
    adjusted_mean, adjusted_lower, adjusted_upper : float or None
        The mean and its limits at equal covariates, if there are any.
    first_quartile, median, third_quartile : float or None
        Given with `ranks`.
    """

    name: str
    n: int
    mean: float
    sd: float
    lower: float
    upper: float
    adjusted_mean: float | None = None
    adjusted_lower: float | None = None
    adjusted_upper: float | None = None
    first_quartile: float | None = None
    median: float | None = None
    third_quartile: float | None = None


@dataclass(frozen=True, kw_only=True)
class ComparedVariable:
    """One variable. Its numbers are NaN where they do not exist, and a caution says why.

    Attributes
    ----------
    name, unit : str
        Its name, and its unit if one is known.
    decimals : int
        How many its numbers deserve.
    groups : tuple of GroupSummary
        Each group's summary.
    f, df1, df2, p_value : float
        Welch's analysis of variance or, with covariates, Wald's F by HC3.
    classical_p_value : float
        Of the F test that assumes equal variances.
    adjusted_p_value : float
        `p_value`, allowing for the number of variables.
    pairs : tuple of PairDifference
        The differences between the groups. Empty beyond 30 groups.
    slopes : FTest or None
        With covariates, the test that they have the same slopes in all groups.
    rank_p_value, adjusted_rank_p_value : float or None
        With `ranks`, Kruskal and Wallis's test: alone, and allowing for the number of variables.
    """

    name: str
    unit: str
    decimals: int
    groups: tuple[GroupSummary, ...]
    f: float
    df1: float
    df2: float
    p_value: float
    classical_p_value: float
    adjusted_p_value: float
    pairs: tuple[PairDifference, ...]
    slopes: FTest | None
    rank_p_value: float | None = None
    adjusted_rank_p_value: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Result):
    """The groups, compared on each variable alone.

    Attributes
    ----------
    variables : tuple of ComparedVariable
        One for each measurement.
    adjust : str
        How the p-values allow for the number of variables.
    ranks : bool
        Whether medians and the rank test were asked for.
    """

    variables: tuple[ComparedVariable, ...]
    adjust: str
    ranks: bool


def compare(
    groups: Groups, *, ranks: bool = False, adjust: Adjustment = "holm", alpha: float = 0.05
) -> Comparison:
    """Compare the groups on each variable alone, using every value that it has.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    ranks : bool, default False
        Add medians and Kruskal and Wallis's test, which the verdict then uses.
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How to allow for the number of variables.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Comparison
        Its `variables` hold each one's `groups`, `adjusted_p_value` and `pairs`.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(compcov.compare(groups).variables[0].pairs[0].difference, 2)
    -0.93
    """
    needs.level(alpha)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    needs.means_alone(groups)
    needs.several_groups(groups)
    if ranks:
        needs.rows(groups)
    sampler, names = Sampler(groups), groups.measurements
    samples, tests = {}, {}
    for batch in progress.batches("Comparing", len(names), _VARIABLES_PER_BATCH):
        for j, name in enumerate(names[batch], batch.start):
            samples[name] = sampler.single(j)
            tests[name] = differences(samples[name], alpha)
    adjusted = adjust_known([test.p_value for test in tests.values()], adjust)
    variables = [
        _variable(groups, name, samples[name], tests[name], p_value, alpha)
        for name, p_value in zip(names, adjusted, strict=True)
    ]
    notes = [*cautions.of_tests(tests, alpha), *cautions.of_samples(samples)]
    if not ranks:
        notes += cautions.of_small_groups(tests, samples, alpha)
    if ranks:
        variables = _with_ranks(variables, list(samples.values()), adjust)
    if ranks and groups.covariates:
        fact = f"Medians and the rank test do not allow for {listing(groups.covariates)}."
        notes.append(Note("roles", fact))
    return Comparison(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        variables=tuple(variables),
        adjust=adjust,
        ranks=ranks,
    )


def _variable(
    groups: Groups, name: str, sample: Sample, test: Differences, adjusted: float, alpha: float
) -> ComparedVariable:
    return ComparedVariable(
        name=name,
        unit=unit_of(groups, name),
        decimals=decimals_of(sample),
        groups=tuple(_summary(sample, g, test, alpha) for g in range(groups.k)),
        f=test.f,
        df1=test.df1,
        df2=test.df2,
        p_value=test.p_value,
        classical_p_value=test.classical_p_value,
        adjusted_p_value=adjusted,
        pairs=test.pairs,
        slopes=test.slopes,
    )


def _summary(sample: Sample, g: int, test: Differences, alpha: float) -> GroupSummary:
    n, variance = int(sample.sizes[g]), float(sample.variances[g])
    mean = estimate(sample.means[g, 0], variance / max(n, 1), n - 1, alpha)
    adjusted = (test.adjusted_means or {}).get(sample.names[g])
    return GroupSummary(
        name=sample.names[g],
        n=n,
        mean=mean.value,
        sd=sqrt(variance),
        lower=mean.lower,
        upper=mean.upper,
        adjusted_mean=adjusted.value if adjusted else None,
        adjusted_lower=adjusted.lower if adjusted else None,
        adjusted_upper=adjusted.upper if adjusted else None,
    )


def _with_ranks(
    variables: list[ComparedVariable], samples: list[Sample], adjust: str
) -> list[ComparedVariable]:
    p_values = [by_rank.kruskal_wallis(sample) for sample in samples]
    adjusted = adjust_known(p_values, adjust)
    ranked = []
    for j, variable in enumerate(variables):
        quartiles = by_rank.quartiles(samples[j]).tolist()
        summaries = tuple(
            replace(summary, first_quartile=first, median=median, third_quartile=third)
            for summary, (first, median, third) in zip(variable.groups, quartiles, strict=True)
        )
        ranked.append(
            replace(
                variable,
                groups=summaries,
                rank_p_value=p_values[j],
                adjusted_rank_p_value=adjusted[j],
            )
        )
    return ranked
