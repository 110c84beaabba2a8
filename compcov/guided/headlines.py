"""Each outcome's headline: the one difference that the design calls for, with its p-value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import isnan, nan
from typing import Literal

import numpy as np

from compcov.guided.question import Question
from compcov.methods.method import Method
from compcov.stats.adjustment import adjust_known
from compcov.stats.groups import Groups
from compcov.stats.measures.categories import ComparedCategory
from compcov.stats.measures.comparison import ComparedVariable, Comparison
from compcov.stats.measures.differences import Differences
from compcov.stats.mixed.result import Mixed, MixedVariable
from compcov.stats.model import contrasts
from compcov.stats.model.contrasts import Estimate, Pair
from compcov.stats.model.factorial import FittedMeans
from compcov.stats.repeated import change as changes
from compcov.stats.repeated.change_result import Change, MeasureChange


@dataclass(frozen=True, kw_only=True)
class Headline:
    """What the guide reports of one outcome. Its p-values are NaN if it had no test.

    Attributes
    ----------
    name, unit : str
        The outcome, and its unit if one is known.
    decimals : int
        How many its numbers deserve.
    scale : {"measure", "score", "category"}
        A score's pairs have a `superiority`, and a category's are of risks.
    method : Method or None
        The test or the model.
    pairs : tuple of Pair
        The differences between the groups. With one group, the last occasion less the first.
    p_value : float
        Of the test that they are all zero.
    adjusted_p_value : float
        Allowing for the number of outcomes, and never below the verdict's. The main outcome's is
        its `p_value`.
    means : dict of str to float
        By group, the quantity that is compared; with one group, by occasion.
    course_p_value : float
        With three visits or more, of the test that the courses are parallel, allowing for the
        number of outcomes.
    baseline_adjusted : tuple of Pair
        Where changes are compared, the differences adjusted for baseline.
    by_visit : dict of str to tuple of Pair
        The mixed model's differences at each visit, unless changes are compared.
    steps : tuple of Pair
        Where they are, each visit less the one before: in one group, or in the first of two less
        the second. Their intervals allow for all the pairs of visits.
    fitted_means : FittedMeans or None
        The fit behind the pairs, for other contrasts of the groups. JSON leaves it out.
    """

    name: str
    unit: str = ""
    decimals: int = 2
    scale: Literal["measure", "score", "category"] = "measure"
    method: Method | None = None
    pairs: tuple[Pair, ...] = ()
    p_value: float = nan
    adjusted_p_value: float = nan
    means: dict[str, float] = field(default_factory=dict)
    course_p_value: float = nan
    baseline_adjusted: tuple[Pair, ...] = ()
    by_visit: dict[str, tuple[Pair, ...]] = field(default_factory=dict)
    steps: tuple[Pair, ...] = ()
    fitted_means: FittedMeans | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )


def headlines(
    question: Question, alone: Comparison | Change, modelled: Mixed | None, *, ordered: bool
) -> tuple[Headline, ...]:
    """From the mixed model where one was fitted. The main outcome comes first.

    Occasions that are not `ordered` have no first and last.
    """
    if isinstance(alone, Comparison):
        every = [_of_comparison(one) for one in alone.variables]
    else:
        every = [_of_change(one, alone.data, question, ordered) for one in alone.variables]
    fitted = {one.name: one for one in (modelled.variables if modelled else ()) if not one.problem}
    if question.contrast in ("change", "adjusted") and alone.data.occasions:
        last = alone.data.occasions.names[-1]  # a model leaves out a visit that a group lacks
        fitted = {name: one for name, one in fitted.items() if one.occasions[-1].name == last}
    every = [
        _of_model(one, fitted[one.name], question, alone.alpha)
        if one.name in fitted and one.scale == "measure"
        else one
        for one in every
    ]
    every += map(_of_category, alone.categories)
    primary = alone.data.design.primary
    return _adjusted(sorted(every, key=lambda one: one.name != primary), primary)


def _adjusted(every: Sequence[Headline], primary: str | None) -> tuple[Headline, ...]:
    adjusted = adjust_known([one.p_value for one in every], "holm")
    courses = adjust_known([one.course_p_value for one in every], "holm")
    return tuple(
        one if one.name == primary else replace(one, adjusted_p_value=p, course_p_value=course)
        for one, p, course in zip(
            (replace(one, adjusted_p_value=one.p_value) for one in every),
            adjusted,
            courses,
            strict=True,
        )
    )


def sharing(every: Iterable[Headline], share: float, primary: str | None) -> tuple[Headline, ...]:
    """These outcomes have only a `share` of the level: Bonferroni's rule, between two families."""
    return tuple(
        replace(one, adjusted_p_value=min(one.adjusted_p_value / share, 1.0))
        if one.name != primary and share < 1
        else one
        for one in every
    )


def at_least(every: Iterable[Headline], verdict: float) -> tuple[Headline, ...]:
    """No outcome is clearer than the verdict that allows for them all."""
    return tuple(
        replace(one, adjusted_p_value=verdict) if one.adjusted_p_value < verdict else one
        for one in every
    )


def _of_comparison(variable: ComparedVariable) -> Headline:
    return Headline(
        name=variable.name,
        unit=variable.unit,
        decimals=variable.decimals,
        scale="score" if variable.is_score else "measure",
        method=variable.method,
        pairs=variable.pairs,
        p_value=variable.p_value,
        means={group.name: (group.adjusted or group).value for group in variable.groups},
        fitted_means=variable.fitted_means,
    )


def _of_change(
    measure: MeasureChange, groups: Groups, question: Question, ordered: bool
) -> Headline:
    tests, (first, *_) = measure.sphericity, measure.groups
    course = tests and (tests.interaction if groups.k > 1 else tests.occasion)
    compared = changes.headline(groups.design, measure)
    headline = Headline(
        name=measure.name,
        unit=measure.unit,
        decimals=measure.decimals,
        scale="score" if measure.is_score else "measure",
        method=measure.method,
        pairs=measure.pairs,
        p_value=measure.p_value,
        means={group.name: group.value for group in measure.groups},
        course_p_value=course.greenhouse_geisser_p_value if course else nan,
        fitted_means=compared.fitted_means if compared else None,
    )
    assert groups.occasions is not None
    names = groups.occasions.names
    if course and not ordered:
        headline = replace(headline, p_value=headline.course_p_value, course_p_value=nan)
    if groups.k == 1:
        pairs = () if course and not ordered else (_within(first, names),)
        return replace(
            headline, pairs=pairs, means=dict(zip(names, first.course.tolist(), strict=True))
        )
    if question.contrast == "level":
        return replace(headline, means={g.name: float(g.course.mean()) for g in measure.groups})
    if question.contrast == "change" and measure.baseline_adjusted:
        return replace(headline, baseline_adjusted=measure.baseline_adjusted.pairs)
    return headline


def _within(change: Estimate[float], occasions: Sequence[str]) -> Pair:
    return Pair(**change.fields(), groups=(occasions[-1], occasions[0]))


def _of_model(
    headline: Headline, variable: MixedVariable, question: Question, alpha: float
) -> Headline:
    names = [visit.name for visit in variable.occasions]
    means = {group.name: group.value for group in variable.groups}
    test: MixedVariable | Differences = variable
    pairs = None
    if len(means) == 1 and (change := variable.groups[0].change):
        pairs = (_within(change, names),)
        means = {visit.name: visit.groups[0].value for visit in variable.occasions}
    elif question.contrast == "change" and variable.change:
        test = variable.change
        means = {group.name: group.change.value for group in variable.groups if group.change}
    elif question.contrast == "level" and variable.average:
        test = variable.average
        table = [[group.value for group in visit.groups] for visit in variable.occasions]
        means = dict(zip(means, np.mean(table, axis=0).tolist(), strict=True))
    if isnan(test.p_value):
        return headline
    visits = () if question.contrast == "change" else variable.occasions
    return replace(
        headline,
        decimals=max(variable.decimals, headline.decimals),
        method=variable.method,
        pairs=pairs or test.pairs,
        p_value=test.p_value,
        by_visit={visit.name: visit.pairs for visit in visits},
        steps=_steps(variable.fitted_course, alpha) if question.contrast == "change" else (),
        fitted_means=test.fitted_means,
        means=means,
        course_p_value=variable.course_p_value if len(names) > 1 else nan,
    )


def _steps(course: FittedMeans | None, alpha: float) -> tuple[Pair, ...]:
    """Such as the treatment, then any relapse."""
    if course is None or len(course.names) < 3:
        return ()
    rows = np.diff(course.rows, axis=0)
    steps = contrasts.estimates(course.fit, rows, alpha, among=len(course.names))
    return tuple(
        Pair(**step.fields(), groups=(later, earlier))
        for step, (earlier, later) in zip(
            contrasts.one_by_one(steps), pairwise(course.names), strict=True
        )
    )


def _of_category(category: ComparedCategory) -> Headline:
    return Headline(
        name=category.name,
        scale="category",
        method=category.method,
        pairs=category.pairs or category.changes[:1],
        p_value=category.p_value,
    )
