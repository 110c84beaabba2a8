"""Did the subjects change, and did the groups change differently?"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import nan, sqrt

import numpy as np

from compcov import limits
from compcov.errors import CompcovError
from compcov.messages import measures as messages
from compcov.methods import measures as methods
from compcov.methods import multiplicity, outcomes
from compcov.methods.method import Method
from compcov.notes import Note
from compcov.stats import case_selection, covariates, montecarlo, needs, resampling
from compcov.stats.adjustment import Adjustment, adjust_known
from compcov.stats.covariance.null_distributions.tails import close_call
from compcov.stats.groups import Groups
from compcov.stats.linalg import diagonal, whitener_at_rank
from compcov.stats.means.unequal.welch import Welch, welch
from compcov.stats.measures import cautions, family
from compcov.stats.measures.categories import Category, ComparedCategory
from compcov.stats.measures.differences import Differences, differences, group_means
from compcov.stats.measures.linear_combinations import LinearCombinations, as_groups
from compcov.stats.measures.scores import rank_differences, rounded, signed_rank_p_value
from compcov.stats.measures.units import decimals_of, unit_of
from compcov.stats.model.group_means import GroupMeans
from compcov.stats.model.sample import Sample
from compcov.stats.montecarlo import Seed
from compcov.stats.repeated import joint
from compcov.stats.repeated.absences import absences, notes_on
from compcov.stats.repeated.change_result import Change, GroupChange, MeasureChange
from compcov.stats.repeated.paired_matrices import paired_matrices
from compcov.stats.study_design import Design
from compcov.vocabulary.occasions import likely_kind


def change(
    groups: Groups,
    *,
    textbook: bool = False,
    adjust: Adjustment = "holm",
    resamples: int | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
) -> Change:
    """Compare each measure's change from the first occasion to the last, then all together.

    Parameters
    ----------
    groups : Groups
        From `read`, with an `occasion`.
    textbook : bool, default False
        Match SPSS and R: no variance floor for small groups, and classical errors with covariates.
    adjust : {"holm", "hommel", "sidak", "bonferroni", "none"}, default "holm"
        How to allow for the number of measures.
    resamples : int, optional
        The number of resamples for the joint tests. By default as many as are quick, up to 999,
        where they are needed.
    rng : int or numpy.random.Generator, optional
        The seed. By default it comes from the data, so that the conclusions repeat.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Change
        Each measure's changes in `variables`, and the `recommended_p_value` of all together.

    Notes
    -----
    Each subject's change is its last value less its first. The groups' changes are compared as
    `compare` would, and again adjusted for baseline by analysis of covariance. The joint tests are
    on orthonormal contrasts of the occasions: by `welch`, or by Wilks's lambda for one group.

    References
    ----------
    Welch BL (1951). Biometrika 38, 330-336.

    Examples
    --------
    >>> groups = compcov.read("sample:trial", "Group", subject="Patient", occasion="Visit")
    >>> round(compcov.change(groups, resamples=0).variables[0].groups[0].change, 2)
    0.1
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    groups, occasions = case_selection.with_pairs(groups), needs.occasions(groups)
    needs.means_alone(groups)
    limits.VARIABLES.check(len(groups.measurements))
    combinations, names = LinearCombinations(groups), case_selection.quantitative_measures(groups)
    each, t = combinations.occasions, len(occasions.names)
    compared = partial(differences, alpha=alpha, one_test=len(names) == 1, textbook=textbook)
    changes = {name: combinations.of([name], each[:, [-1]] - each[:, [0]]) for name in names}
    design = groups.design
    by_severity = _scores_are_measures(groups)
    scores = [name for name in names if name in design.scores and not by_severity]
    measured = [name for name in names if name not in scores]
    by_ranks = partial(rank_differences, alpha=alpha)
    each_alone = [
        _measure(
            groups,
            combinations,
            name,
            changes[name],
            compared if name in measured else by_ranks,
            alpha,
        )
        for name in names
    ]
    categories, within = _categories(groups.categories, alpha)
    adjusted, categories = family.adjusted_together(
        [one.p_value for one in each_alone], categories, adjust
    )
    measures = _adjusted(each_alone, adjusted, adjust)
    every = {one.name: test for one in measures if (test := headline(design, one))}
    tests = {name: test for name, test in every.items() if name in measured}
    changes = {name: changes[name] for name in measured}

    absent = absences(groups)
    notes = [*notes_on(absent), *cautions.of_tests(every, alpha)]
    notes += cautions.of_samples(changes) if changes else []
    notes += _without_course(groups, measures) if groups.k > 1 else _without_test(measures)
    notes += cautions.of_small_groups(tests, changes, alpha)
    if groups.k > 1 and _may_regress(groups):
        notes += _unequal_baselines(combinations, measures, compared, alpha)
    notes += family.notes_on(scores, categories, list(groups.covariates))
    if groups.k > 1 and design.has_baseline:
        at_last = [*scores * design.adjusts_for_baseline, *(one.name for one in categories)]
        notes += [messages.baseline_unused(at_last, occasions.names[-1])] * bool(at_last)
    if by_severity and design.scores:
        notes.append(messages.scores_as_measures(design.scores))
    used = [
        *(_methods(design, measures, tests) if measured else ()),
        *[outcomes.SIGNED_RANK_WITHIN] * bool(scores),
        *within,
        *family.methods_of({name: every[name] for name in scores if name in every}, categories),
        *multiplicity.adjustment(adjust, len(names) + len(categories), methods.MEASURES),
    ]

    sums = combinations.of(measured or occasions.measures, np.ones((t, 1)))
    alone = Change(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        methods=tuple(used),
        variables=measures,
        categories=categories,
        complete=int(sums.sizes.sum()),
        absences=absent,
        adjust=adjust,
    )
    # The joint tests need measures, and independent groups.
    if not measured or (sums.subjects is not None and groups.k > 1):
        return alone
    steps = joint.fitted(combinations.of(measured, joint.orthonormal_contrasts(t)))
    occasion, interaction = joint.on_average(steps), joint.between_groups(steps)
    classical, by_welch = interaction if groups.k > 1 else occasion, None
    if classical is None:
        notes.append(messages.NO_JOINT_TEST)
    elif steps and interaction:
        try:
            by_welch = _by_welch(steps, resamples, rng, alpha)
        except CompcovError:
            notes.append(messages.JOINT_TEST_POOLED)
    recommended = classical.p_value if classical else None
    if by_welch:
        recommended = by_welch.recommended_p_value
        used += map(methods.joint, by_welch.methods[:1])
    elif classical:
        used.append(methods.JOINT_WILKS)

    ends = joint.fitted(combinations.of(measured, each[:, [0, -1]]))
    matrices = paired_matrices(ends, resamples, rng, alpha) if ends else None
    if matrices:
        used.append(methods.paired_matrices(resampled=matrices.resampled is not None))
        if groups.sizes.min() < resampling.rows_for_bootstrap(len(measured)):
            notes += close_call(
                matrices.recommended_p_value,
                alpha,
                messages.TEST_OF_PAIRED_MATRICES,
                messages.FEW_AND_SKEWED,
            )
    return replace(
        alone,
        cautions=tuple(notes),
        methods=tuple(used),
        level=joint.between_groups(joint.fitted(sums)),
        occasion=occasion,
        interaction=interaction,
        recommended_p_value=recommended,
        resampled=by_welch.resampled if by_welch else None,
        matrices=matrices,
    )


def _scores_are_measures(groups: Groups) -> bool:
    """Ranks cannot compare at equal first values, which groups chosen by severity need."""
    return groups.design.allocation == "severity" and groups.design.has_baseline and groups.k > 1


def _by_signed_ranks(changes: tuple[GroupChange, ...], ends: Sample) -> tuple[GroupChange, ...]:
    """With medians and Wilcoxon's test, in place of the t test and its interval."""
    assert ends.values is not None
    ranked = []
    for g, group in enumerate(changes):
        values = ends.values[ends.codes == g, :2]
        p_value = (
            signed_rank_p_value(rounded(values[:, 1] - values[:, 0], values))
            if group.n > 1
            else nan
        )
        before, after = np.median(values, axis=0).tolist() if group.n else (nan, nan)
        ranked.append(
            replace(
                group,
                p_value=p_value,
                lower=nan,
                upper=nan,
                median_before=before,
                median_after=after,
            )
        )
    return tuple(ranked)


def _may_regress(groups: Groups) -> bool:
    """Whether the first occasion is a baseline, and nothing is known of the allocation."""
    visits = groups.design.baseline or likely_kind(needs.occasions(groups)) == "visits"
    return bool(visits) and groups.design.has_baseline and groups.design.allocation is None


def _methods(
    design: Design, measures: tuple[MeasureChange, ...], tests: dict[str, Differences]
) -> list[Method]:
    """Those of the single measures."""
    adjusted = {one.name: one.baseline_adjusted.method for one in measures if one.baseline_adjusted}
    purpose = methods.CHANGES_COMPARED if design.has_baseline else methods.LEVELS_COMPARED
    if design.adjusts_for_baseline:
        purpose, adjusted = methods.ADJUSTED_COMPARED, {}
    return [
        methods.PAIRED_T,
        *methods.by_variable({name: test.method for name, test in tests.items()}, purpose),
        *methods.by_variable(adjusted, methods.BASELINE_ADJUSTED),
        *methods.users_of({name: test.pair_method for name, test in tests.items()}),
        *[methods.GREENHOUSE_GEISSER] * any(one.sphericity for one in measures),
    ]


def _unequal_baselines(
    combinations: LinearCombinations,
    measures: tuple[MeasureChange, ...],
    compared: Callable[[Sample], Differences],
    alpha: float,
) -> list[Note]:
    """Those who start high tend to fall, treated or not: regression to the mean."""
    names = [
        measure.name
        for measure in measures
        if measure.baseline_adjusted
        and measure.adjusted_p_value <= alpha < measure.baseline_adjusted.p_value
        and compared(combinations.on(measure.name, 0)).p_value <= alpha
    ]
    return [messages.regression_to_the_mean(names)] if names else []


def _without_course(groups: Groups, measures: tuple[MeasureChange, ...]) -> list[Note]:
    """On groups that have the first and last occasions, but miss one between them."""
    notes = []
    for g, name in enumerate(groups.names):
        ends = [measure for measure in measures if measure.groups[g].n]
        if lacking := [one.name for one in ends if np.isnan(one.groups[g].course).any()]:
            notes.append(messages.no_whole_course(name, lacking))
    return notes


def _without_test(measures: tuple[MeasureChange, ...]) -> list[Note]:
    """On a single group whose changes do not vary."""
    return [
        messages.constant_change(measure.name, group.value)
        for measure in measures
        for group in measure.groups
        if group.n > 1 and np.isnan(measure.p_value)
    ]


def _course_p_value(measure: MeasureChange) -> float:
    if measure.sphericity is None:
        return nan
    tests = measure.sphericity
    test = tests.interaction if len(measure.groups) > 1 else tests.occasion
    return test.greenhouse_geisser_p_value if test else nan


def _categories(
    groups: Groups | None, alpha: float
) -> tuple[tuple[ComparedCategory, ...], list[Method]]:
    """The groups on the last occasion, with each one's change; and the tests of those changes."""
    categories, used = [], []
    for measure in groups.occasions.measures if groups and groups.occasions else ():
        assert groups is not None and groups.occasions is not None
        category = Category(groups, measure)
        compared = category.compared(measure, len(groups.occasions.names) - 1, alpha)
        changes = category.changes(alpha)
        compared = replace(compared, changes=tuple(pair for pair, _ in changes))
        if groups.k == 1 and changes:
            compared = replace(
                compared, p_value=changes[0][0].p_value, method=changes[0][1], problem=None
            )
        elif groups.k == 1:
            compared = replace(compared, problem=messages.LABELS_WITHIN_SUBJECTS)
        categories.append(compared)
        used += [
            replace(method, purpose=outcomes.WITHIN_GROUPS) for _, method in changes[: groups.k - 1]
        ]
    return tuple(categories), list(dict.fromkeys(used))


def _adjusted(
    measures: list[MeasureChange], overall: list[float], adjust: str
) -> tuple[MeasureChange, ...]:
    courses = adjust_known([_course_p_value(measure) for measure in measures], adjust)
    levels = adjust_known([one.level.p_value if one.level else nan for one in measures], adjust)
    paired = np.array([[group.p_value for group in measure.groups] for measure in measures])
    by_group = [adjust_known(column, adjust) for column in paired.T]
    return tuple(
        replace(
            measure,
            adjusted_p_value=overall[j],
            adjusted_course_p_value=courses[j],
            adjusted_level_p_value=levels[j],
            groups=tuple(
                replace(group, adjusted_p_value=by_group[g][j])
                for g, group in enumerate(measure.groups)
            ),
        )
        for j, measure in enumerate(measures)
    )


def _measure(
    groups: Groups,
    combinations: LinearCombinations,
    name: str,
    changes: Sample,
    compared: Callable[[Sample], Differences],
    alpha: float,
) -> MeasureChange:
    each, t = combinations.occasions, len(combinations.occasions)
    first, last = each[:, [0]], each[:, [-1]]
    ends = combinations.of([name], np.hstack([first, last]))
    by_group = _group_changes(changes, ends, combinations.of([name], each), alpha)
    unadjusted = adjusted = level = final = steps = None
    is_score = name in groups.design.scores and not _scores_are_measures(groups)
    if is_score:
        by_group = _by_signed_ranks(by_group, ends)
    if groups.k > 1:
        unadjusted = compared(changes)
        level = compared(combinations.of([name], np.full((t, 1), 1 / t)))
    if groups.k > 1 and is_score:
        final = compared(combinations.on(name, t - 1))
    elif groups.k > 1 and groups.design.has_baseline:
        adjusted = compared(combinations.of([name], np.hstack([last - first, first]), baselines=1))
    if t > 2 and not is_score and (changes.subjects is None or groups.k == 1):
        steps = joint.fitted(combinations.of([name], joint.orthonormal_contrasts(t)))
    measure = MeasureChange(
        name=name,
        unit=unit_of(groups, name),
        decimals=max(decimals_of(ends), min(decimals_of(changes), decimals_of(ends) + 1)),
        groups=by_group,
        p_value=by_group[0].p_value,
        method=outcomes.SIGNED_RANK if is_score else methods.PAIRED_T,
        is_score=is_score,
        final=final,
        adjusted_p_value=nan,
        pairs=(),
        unadjusted=unadjusted,
        baseline_adjusted=adjusted,
        sphericity=joint.sphericity(steps) if steps else None,
        level=level,
    )
    if test := headline(groups.design, measure):
        return replace(measure, p_value=test.p_value, method=test.method, pairs=test.pairs)
    return measure


def headline(design: Design, measure: MeasureChange) -> Differences | None:
    """The comparison of the groups that the design calls for."""
    if not design.has_baseline:
        return measure.level
    adjusted = measure.baseline_adjusted or measure.final
    return adjusted if design.adjusts_for_baseline else measure.unadjusted


def _group_changes(
    changes: Sample, ends: Sample, course: Sample, alpha: float
) -> tuple[GroupChange, ...]:
    df = np.where(ends.sizes > 1, ends.sizes - 1, nan)
    deviations = np.sqrt(diagonal(ends.squares) / df[:, None])
    return tuple(
        GroupChange(
            **mean.fields(),
            name=changes.names[g],
            n=int(changes.sizes[g]),
            before=float(ends.means[g, 0]),
            sd_before=float(deviations[g, 0]),
            after=float(ends.means[g, 1]),
            sd_after=float(deviations[g, 1]),
            sd=sqrt(changes.variances[g]),
            course=course.means[g, : course.responses],
        )
        for g, mean in enumerate(group_means(changes, alpha))
    )


def _by_welch(fit: GroupMeans, resamples: int | None, rng: Seed, alpha: float) -> Welch:
    """Welch's test of the contrasts, at their true rank. It refuses a group that is too small."""
    groups = as_groups(fit.sample, whitener_at_rank(fit.error))
    residual = covariates.allowed_for(groups)
    needs.comparable_matrices(residual)
    if resamples is None:
        seconds = resampling.seconds_for_means(groups, model=bool(groups.covariates))
        resamples = resampling.if_quick(seconds) if resampling.why_f_may_fail(residual) else 0
    seed = montecarlo.seed_from(fit.error) if rng is None else rng
    return welch(groups, resamples=resamples, rng=seed, alpha=alpha)
