"""Which measurements differ between the groups, and by how much."""

from dataclasses import dataclass, field, replace
from math import sqrt

import numpy as np

from compcov import progress
from compcov.compatibility import released
from compcov.messages import measures as messages
from compcov.methods import measures as methods
from compcov.methods import multiplicity
from compcov.methods.method import Method
from compcov.stats import case_selection, needs
from compcov.stats.adjustment import Adjustment, adjust_known
from compcov.stats.distributions import FTest
from compcov.stats.groups import Groups, variables_by_measure
from compcov.stats.measures import cautions, family, norms
from compcov.stats.measures import ranks as by_rank
from compcov.stats.measures.categories import Category, ComparedCategory
from compcov.stats.measures.differences import Differences, differences, group_means
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.stats.measures.scores import rank_differences
from compcov.stats.measures.units import decimals_of, unit_of
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.model.sample import Sample
from compcov.stats.repeated.method_error import WithMethodError
from compcov.stats.rows import Levels

_VARIABLES_PER_BATCH = 50
_FEW_LEVELS = 6  # of a score that is shown by its counts


@dataclass(frozen=True, kw_only=True)
class GroupSummary(Estimate[float]):
    """One group's mean of one variable, with its confidence interval.

    Attributes
    ----------
    name : str
        The group.
    n : int
        The number of values.
    sd : float
        Their standard deviation.
    adjusted : Estimate or None
        The mean at equal covariates, if there are any.
    first_quartile, median, third_quartile : float or None
        Given for a score, and with `ranks`.
    counts : tuple of int
        For a score of few levels, how many have each.
    """

    name: str
    n: int
    sd: float
    adjusted: Estimate[float] | None = None
    first_quartile: float | None = None
    median: float | None = None
    third_quartile: float | None = None
    counts: tuple[int, ...] = ()

    @released
    def mean(self) -> float:
        """The `value`."""
        return self.value

    @released
    def adjusted_mean(self) -> float | None:
        """The value of `adjusted`."""
        return self.adjusted.value if self.adjusted else None

    @released
    def adjusted_lower(self) -> float | None:
        """The lower end of its confidence interval."""
        return self.adjusted.lower if self.adjusted else None

    @released
    def adjusted_upper(self) -> float | None:
        """The upper end."""
        return self.adjusted.upper if self.adjusted else None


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
        The test of equal means.
    method : Method or None
        Which test that is.
    classical_p_value : float
        Of the F test that assumes equal variances.
    adjusted_p_value : float
        `p_value`, allowing for the number of variables.
    pairs : tuple of Pair
        The differences between the groups. Empty beyond 30 groups.
    slopes : FTest or None
        With covariates, the test that they have the same slopes in all groups.
    rank_p_value, adjusted_rank_p_value : float or None
        With `ranks`, Kruskal and Wallis's test: alone, and allowing for the number of variables.
    is_score : bool
        Whether it is compared by ranks. Its pairs then have a `superiority`.
    levels : tuple of str
        Those of a score that has few, or that is written in labels: its values are then their
        places, from 0.
    fitted_means : FittedMeans or None
        The fit behind the pairs, for other contrasts of the groups. JSON leaves it out.
    """

    name: str
    unit: str
    decimals: int
    groups: tuple[GroupSummary, ...]
    f: float
    df1: float
    df2: float
    p_value: float
    method: Method | None
    classical_p_value: float
    adjusted_p_value: float
    pairs: tuple[Pair, ...]
    slopes: FTest | None
    rank_p_value: float | None = None
    adjusted_rank_p_value: float | None = None
    is_score: bool = False
    levels: tuple[str, ...] = ()
    fitted_means: FittedMeans | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(WithMethodError):
    """The groups, compared on each variable alone.

    Attributes
    ----------
    variables : tuple of ComparedVariable
        One for each measurement or score.
    categories : tuple of ComparedCategory
        One for each outcome that is a label. All are adjusted together.
    adjust : str
        How the p-values allow for the number of variables.
    ranks : bool
        Whether medians and the rank test were asked for.
    against : str or None
        The number or "the norm", if each group was compared with that and not with the others.
    """

    variables: tuple[ComparedVariable, ...]
    categories: tuple[ComparedCategory, ...] = ()
    adjust: str
    ranks: bool
    against: str | None = None


def compare(
    groups: Groups,
    *,
    against: float | Groups | None = None,
    ranks: bool = False,
    textbook: bool = False,
    adjust: Adjustment = "holm",
    alpha: float = 0.05,
) -> Comparison:
    """Compare the groups on each variable alone, using every value that it has.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    against : float, path or frame, optional
        Compare each group with a number, or with a table of norms (measure, n, mean, SD): by a
        one-sample t test, or by Welch's where the norm has an n. One group is then enough.
    ranks : bool, default False
        Add medians and Kruskal and Wallis's test, which the verdict then uses.
    textbook : bool, default False
        Match SPSS and R: no variance floor for small groups, and classical errors with covariates.
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How to allow for the number of variables.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Comparison
        Its `variables` hold each one's `groups`, `adjusted_p_value` and `pairs`.

    Notes
    -----
    Welch's F weights each mean by w = n / s². With two groups it is the square of his t, on
    Satterthwaite's degrees of freedom. Pairs have confidence intervals from the studentized range.
    With covariates the means are adjusted by common slopes, and have robust (HC3) errors. A group
    of under six values may have its variance raised to the pooled one: each variable's `method`
    says so. Scores are compared by ranks, and categories by exact tests.

    References
    ----------
    Welch BL (1951). Biometrika 38, 330-336.
    Games PA, Howell JF (1976). Journal of Educational Statistics 1, 113-125.

    Examples
    --------
    >>> groups = compcov.read("sample:iris", "species")
    >>> round(compcov.compare(groups).variables[0].pairs[0].difference, 2)
    -0.93
    """
    needs.level(alpha)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    groups = case_selection.with_pairs(groups)
    needs.means_alone(groups)
    if against is not None:
        return _against(groups, against, adjust, alpha, ranks=ranks)
    needs.several_groups(groups)
    if ranks:
        needs.rows(groups)
    combinations, measures = (
        LinearCombinations(groups),
        case_selection.quantitative_measures(groups),
    )
    cells = (
        [
            (name, measure, occasion)
            for measure in measures
            for occasion, name in enumerate(variables_by_measure(groups)[measure])
        ]
        if groups.occasions
        else [(name, name, 0) for name in measures]
    )
    categories = _categories(groups.categories, alpha)
    one_test = len(cells) + len(categories) == 1
    samples, tests, scores = {}, {}, {}
    for batch in progress.batches(messages.COMPARING, len(cells), _VARIABLES_PER_BATCH):
        for name, measure, occasion in cells[batch]:
            samples[name] = sample = combinations.on(measure, occasion)
            if measure in groups.design.scores:
                scores[name] = rank_differences(sample, alpha)
            else:
                tests[name] = differences(sample, alpha, one_test=one_test, textbook=textbook)
    every = tests | scores
    adjusted, categories = family.adjusted_together(
        [every[name].p_value for name in samples], categories, adjust
    )
    variables = []
    for (name, measure, _), p_value in zip(cells, adjusted, strict=True):
        variable = _variable(groups, name, samples[name], every[name], p_value, alpha)
        if name in scores:
            variable = _as_score(variable, samples[name], groups.scale.labels.get(measure))
        variables.append(variable)
    measured = {name: samples[name] for name in tests}
    notes = [*cautions.of_tests(every, alpha), *(cautions.of_samples(measured) if tests else ())]
    notes += family.notes_on(list(scores), categories, list(groups.covariates))
    used = methods.by_variable({name: test.method for name, test in tests.items()})
    used += methods.users_of({name: test.pair_method for name, test in tests.items()})
    used += family.methods_of(scores, categories)
    if ranks:
        variables = _with_ranks(variables, list(samples.values()), adjust)
        used.append(methods.by_ranks(groups.k, paired=groups.design.paired))
        notes += [messages.ranks_ignore(groups.covariates)] if groups.covariates else []
    else:
        notes += cautions.of_small_groups(tests, measured, alpha)
    return Comparison(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        methods=(*used, *multiplicity.adjustment(adjust, len(cells) + len(categories))),
        variables=tuple(variables),
        categories=categories,
        adjust=adjust,
        ranks=ranks,
    )


def _against(
    groups: Groups, against: float | Groups, adjust: str, alpha: float, *, ranks: bool
) -> Comparison:
    by_variable = norms.matched(groups, against)
    combinations = LinearCombinations(groups, covariates=False)
    samples, scores = {}, []
    for measure, names in variables_by_measure(groups).items():
        for occasion, name in enumerate(names):
            if name in by_variable:
                samples[name] = combinations.on(measure, occasion)
                scores += [name] if ranks or measure in groups.design.scores else []
    if scores:
        needs.rows(groups)
    tests = norms.tests(samples, by_variable, scores, adjust, alpha)
    used = methods.by_variable({name: test.method for name, test in tests.items()})
    pairs = [pair for test in tests.values() for pair in test.pairs]
    return Comparison(
        data=groups,
        alpha=alpha,
        cautions=tuple(norms.cautions(groups, by_variable, tests, scores)),
        methods=(*used, *multiplicity.adjustment(adjust, len(pairs))),
        variables=tuple(
            _variable(groups, name, samples[name], test, norms.adjusted_p_value(test), alpha)
            for name, test in tests.items()
        ),
        adjust=adjust,
        ranks=ranks,
        against=pairs[0].groups[1],
    )


def _categories(groups: Groups | None, alpha: float) -> tuple[ComparedCategory, ...]:
    if groups is None:
        return ()
    return tuple(
        Category(groups, measure).compared(name, occasion, alpha)
        for measure, names in variables_by_measure(groups).items()
        for occasion, name in enumerate(names)
    )


def _as_score(
    variable: ComparedVariable, sample: Sample, levels: Levels | None
) -> ComparedVariable:
    assert sample.values is not None
    variable, values = (
        replace(_with_quartiles(variable, sample), is_score=True),
        sample.values[:, 0],
    )
    steps = np.arange(len(levels.labels)) if levels else np.unique(values)
    if not np.isin(values, steps).all() or not (levels or len(steps) <= _FEW_LEVELS):
        return replace(variable, levels=levels.labels if levels else ())
    counted = (
        replace(
            group, counts=tuple((values[sample.codes == g, None] == steps).sum(axis=0).tolist())
        )
        for g, group in enumerate(variable.groups)
    )
    labels = levels.labels if levels else tuple(f"{step:g}" for step in steps)
    return replace(variable, groups=tuple(counted), levels=labels)


def _with_quartiles(variable: ComparedVariable, sample: Sample) -> ComparedVariable:
    quartiles = zip(variable.groups, by_rank.quartiles(sample).tolist(), strict=True)
    summaries = (
        replace(summary, first_quartile=first, median=median, third_quartile=third)
        for summary, (first, median, third) in quartiles
    )
    return replace(variable, groups=tuple(summaries))


def _variable(
    groups: Groups, name: str, sample: Sample, test: Differences, adjusted: float, alpha: float
) -> ComparedVariable:
    summaries = (
        GroupSummary(
            **mean.fields(),
            name=sample.names[g],
            n=int(sample.sizes[g]),
            sd=sqrt(sample.variances[g]),
            adjusted=(test.adjusted_means or {}).get(sample.names[g]),
        )
        for g, mean in enumerate(group_means(sample, alpha))
    )
    return ComparedVariable(
        name=name,
        unit=unit_of(groups, name),
        decimals=decimals_of(sample),
        groups=tuple(summaries),
        f=test.f,
        df1=test.df1,
        df2=test.df2,
        p_value=test.p_value,
        method=test.method,
        classical_p_value=test.classical_p_value,
        adjusted_p_value=adjusted,
        pairs=test.pairs,
        slopes=test.slopes,
        fitted_means=test.fitted_means,
    )


def _with_ranks(
    variables: list[ComparedVariable], samples: list[Sample], adjust: str
) -> list[ComparedVariable]:
    p_values = [
        by_rank.kruskal_wallis(sample)
        if sample.subjects is None
        else rank_differences(sample, 0.05).p_value
        for sample in samples
    ]
    return [
        replace(_with_quartiles(variable, sample), rank_p_value=raw, adjusted_rank_p_value=adjusted)
        for variable, sample, raw, adjusted in zip(
            variables, samples, p_values, adjust_known(p_values, adjust), strict=True
        )
    ]
