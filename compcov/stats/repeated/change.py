"""Did the subjects change, and did the groups change differently?"""

from dataclasses import dataclass, replace
from math import nan, sqrt

import numpy as np

from compcov import limits
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.notes import Note
from compcov.stats import case_selection, covariates, montecarlo, needs, resampling
from compcov.stats.adjustment import Adjustment, adjust_known
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, diagonal
from compcov.stats.means.criteria import Criterion
from compcov.stats.means.unequal.welch import welch
from compcov.stats.measures import cautions
from compcov.stats.measures.ancova import Ancova
from compcov.stats.measures.differences import Differences, PairDifference, differences, estimate
from compcov.stats.measures.sample import Sample, Sampler, as_groups
from compcov.stats.measures.units import decimals_of, unit_of
from compcov.stats.montecarlo import Resampled, Seed
from compcov.stats.repeated import joint
from compcov.stats.repeated.absences import Absence, absences, notes_on
from compcov.stats.repeated.joint import Sphericity
from compcov.stats.repeated.kinds import likely_kind
from compcov.stats.repeated.paired_matrices import PairedMatrices, paired_matrices
from compcov.stats.result import Result

_TOO_FEW = Note("fit", "Too few subjects are complete to test all the measures together.")
_POOLED = Note(
    "assumption",
    "The groups are too small for a matrix each, so the test of all the measures together assumes "
    "that their changes vary alike. The tests of single measures do not.",
)
JOINT_CAUTIONS = (_TOO_FEW, _POOLED)


@dataclass(frozen=True, kw_only=True, eq=False)
class GroupChange:
    """One group's subjects who have a measure on the first and the last occasion.

    Attributes
    ----------
    name : str
        The group.
    n : int
        The number of those subjects.
    before, after, sd_before, sd_after : float
        Their means and standard deviations on the two occasions.
    change, sd : float
        The mean and the standard deviation of last less first.
    lower, upper, p_value : float
        The confidence limits of `change`, and its paired t test.
    adjusted_p_value : float
        `p_value`, allowing for the number of measures.
    course : ndarray
        (occasions,) the means of those who have every occasion.
    """

    name: str
    n: int
    before: float
    sd_before: float
    after: float
    sd_after: float
    change: float
    sd: float
    lower: float
    upper: float
    p_value: float
    adjusted_p_value: float = nan
    course: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasureChange:
    """One measure. Its numbers are NaN where they do not exist, and a caution says why.

    Attributes
    ----------
    name, unit : str
        Its name, and its unit if one is known.
    decimals : int
        How many its numbers deserve.
    groups : tuple of GroupChange
        Each group's change.
    p_value : float
        Of the test that the groups' changes are equal or, with one group, that there is none.
    adjusted_p_value : float
        The same, allowing for the number of measures.
    pairs : tuple of PairDifference
        The differences between the groups' changes.
    baseline_adjusted : Differences or None
        The same, among subjects with equal first values. None with one group.
    sphericity : Sphericity or None
        Beyond two occasions, with the tests of the whole course.
    adjusted_course_p_value : float
        Greenhouse and Geisser's p-value of the interaction or, with one group, of the occasions,
        allowing for the number of measures.
    level : Differences or None
        Between the groups, in each subject's mean over the occasions. None with one group.
    adjusted_level_p_value : float
        Its p-value, allowing for the number of measures.
    """

    name: str
    unit: str
    decimals: int
    groups: tuple[GroupChange, ...]
    p_value: float
    adjusted_p_value: float
    pairs: tuple[PairDifference, ...]
    baseline_adjusted: Differences | None
    sphericity: Sphericity | None
    adjusted_course_p_value: float = nan
    level: Differences | None = None
    adjusted_level_p_value: float = nan


@dataclass(frozen=True, kw_only=True, eq=False)
class Change(Result):
    """The joint tests take the `complete` subjects, and are None where they cannot be made.

    Attributes
    ----------
    variables : tuple of MeasureChange
        One for each measure.
    level, occasion, interaction : Criterion or None
        Wilks's tests of the groups, of the occasions, and of whether the groups change alike. They
        assume equal matrices in the groups.
    recommended_p_value : float or None
        Of the interaction, by `welch` on the changes where the groups allow it; with one group, of
        the occasions.
    resampled : Resampled or None
        That test, if it was resampled.
    matrices : PairedMatrices or None
        Whether the subjects vary in the same way on the first and last occasions.
    complete : int
        The number of subjects who have every value.
    absences : tuple of Absence
        The subjects who lack some value.
    adjust : str
        How the p-values allow for the number of measures.
    """

    variables: tuple[MeasureChange, ...]
    level: Criterion | None
    occasion: Criterion | None
    interaction: Criterion | None
    recommended_p_value: float | None
    resampled: Resampled | None
    matrices: PairedMatrices | None
    complete: int
    absences: tuple[Absence, ...]
    adjust: str


def change(
    groups: Groups,
    *,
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

    Examples
    --------
    >>> groups = compcov.read("sample:trial", "Group", subject="Patient", occasion="Visit")
    >>> round(compcov.change(groups, resamples=0).variables[0].groups[0].change, 2)
    0.1
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    groups = case_selection.available_cases(case_selection.without_ages(groups))
    occasions = needs.occasions(groups)
    needs.means_alone(groups)
    m, t = len(occasions.measures), len(occasions.names)
    limits.VARIABLES.check(m * t)
    sampler, first, last = Sampler(groups), np.eye(t)[0], np.eye(t)[-1]
    samples = {
        name: sampler.combined([j * t, j * t + t - 1], np.array([[-1.0], [1.0]]))
        for j, name in enumerate(occasions.measures)
    }
    tests = {name: differences(sample, alpha) for name, sample in samples.items() if groups.k > 1}
    measures = [
        _measure(sampler, j, name, samples[name], tests.get(name), alpha)
        for j, name in enumerate(samples)
    ]

    everything = list(range(m * t))
    sums = sampler.combined(everything, np.kron(np.eye(m), np.ones((t, 1))))
    steps = joint.fitted(sampler.combined(everything, np.kron(np.eye(m), joint.contrasts(t))))
    ends = np.hstack([np.kron(np.eye(m), end[:, None]) for end in (first, last)])
    on_ends = np.flatnonzero(ends.any(axis=1))
    paired = joint.fitted(sampler.combined(on_ends.tolist(), ends[on_ends]))
    occasion, interaction = joint.on_average(steps), joint.between_groups(steps)

    absent = absences(groups)
    notes = [*notes_on(absent), *cautions.of_tests(tests, alpha), *cautions.of_samples(samples)]
    notes += _without_course(groups, measures) if groups.k > 1 else _without_test(measures)
    notes += cautions.of_small_groups(tests, samples, alpha)
    adjusted = _adjusted(measures, adjust)
    if groups.k > 1 and likely_kind(occasions) == "visits":
        notes += _unequal_starts(sampler, adjusted, alpha)
    classical = interaction if groups.k > 1 else occasion
    recommended, resampled = (classical.p_value if classical else None), None
    if classical is None:
        notes.append(_TOO_FEW)
    elif steps and interaction:
        try:
            recommended, resampled = _by_welch(steps, resamples, rng, alpha)
        except CompcovError:
            notes.append(_POOLED)
    return Change(
        data=groups,
        alpha=alpha,
        cautions=tuple(notes),
        variables=adjusted,
        level=joint.between_groups(joint.fitted(sums)),
        occasion=occasion,
        interaction=interaction,
        recommended_p_value=recommended,
        resampled=resampled,
        matrices=paired_matrices(paired, resamples, rng, alpha) if paired else None,
        complete=int(sums.sizes.sum()),
        absences=absent,
        adjust=adjust,
    )


def _unequal_starts(
    sampler: Sampler, measures: tuple[MeasureChange, ...], alpha: float
) -> list[Note]:
    """Those who start high tend to fall, treated or not: regression to the mean."""
    t = len(needs.occasions(sampler.groups).names)
    names = [
        measure.name
        for j, measure in enumerate(measures)
        if measure.baseline_adjusted
        and measure.adjusted_p_value <= alpha < measure.baseline_adjusted.p_value
        and differences(sampler.single(j * t), alpha).p_value <= alpha
    ]
    if not names:
        return []
    fact = (
        f"The groups differed from the start in {listing(names)}, and among subjects who started "
        "alike the changes do not clearly differ. If the groups were chosen by their first values, "
        "or drawn at random, that may be regression to the mean and no effect."
    )
    return [Note("assumption", fact, severity="doubt", column=names[0])]


def _without_course(groups: Groups, measures: list[MeasureChange]) -> list[Note]:
    """Groups that have the two ends, but miss an occasion between them."""
    notes = []
    for g, name in enumerate(groups.names):
        ends = [measure for measure in measures if measure.groups[g].n]
        if lacking := [one.name for one in ends if np.isnan(one.groups[g].course).any()]:
            fact = (
                f"Nobody in {name} has {listing(lacking, 6)} on every occasion, so that group is "
                "left out of the tests of the whole course."
            )
            notes.append(Note("gaps", fact))
    return notes


def _without_test(measures: list[MeasureChange]) -> list[Note]:
    """Of one group, whose changes do not vary."""
    return [
        Note(
            "fit",
            f"No test for {measure.name}: every subject changed by {group.change:+.6g}.",
            column=measure.name,
        )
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


def _adjusted(measures: list[MeasureChange], adjust: str) -> tuple[MeasureChange, ...]:
    overall = adjust_known([measure.p_value for measure in measures], adjust)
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
    sampler: Sampler, j: int, name: str, changes: Sample, test: Differences | None, alpha: float
) -> MeasureChange:
    groups = sampler.groups
    t = len(needs.occasions(groups).names)
    places, ends = list(range(j * t, j * t + t)), [j * t, j * t + t - 1]
    levels = sampler.combined(ends, np.eye(2))
    course = sampler.combined(places, np.eye(t))
    by_group = [
        _group_change(g, levels, changes, course.means[g, :t], alpha) for g in range(groups.k)
    ]
    with_baseline = sampler.combined(ends, np.array([[-1.0, 1.0], [1.0, 0.0]]), baselines=1)
    steps = joint.fitted(sampler.combined(places, joint.contrasts(t))) if t > 2 else None
    return MeasureChange(
        name=name,
        unit=unit_of(groups, name),
        decimals=max(decimals_of(levels), min(decimals_of(changes), decimals_of(levels) + 1)),
        groups=tuple(by_group),
        p_value=(test or by_group[0]).p_value,
        adjusted_p_value=nan,
        pairs=test.pairs if test else (),
        baseline_adjusted=differences(with_baseline, alpha) if test else None,
        sphericity=joint.sphericity(steps) if steps else None,
        level=differences(sampler.combined(places, np.full((t, 1), 1 / t)), alpha)
        if test
        else None,
    )


def _group_change(
    g: int, levels: Sample, changes: Sample, course: Array, alpha: float
) -> GroupChange:
    n, variance = int(changes.sizes[g]), float(changes.variances[g])
    mean = estimate(changes.means[g, 0], variance / max(n, 1), n - 1, alpha)
    deviations = np.sqrt(diagonal(levels.squares[g]) / (n - 1 if n > 1 else nan))
    return GroupChange(
        name=changes.names[g],
        n=n,
        before=float(levels.means[g, 0]),
        sd_before=float(deviations[0]),
        after=float(levels.means[g, 1]),
        sd_after=float(deviations[1]),
        change=mean.value,
        sd=sqrt(variance),
        lower=mean.lower,
        upper=mean.upper,
        p_value=mean.p_value,
        course=course,
    )


def _by_welch(
    fit: Ancova, resamples: int | None, rng: Seed, alpha: float
) -> tuple[float, Resampled | None]:
    """WELCH on the contrasts, at their true rank. It refuses a group that is too small."""
    groups = as_groups(fit.sample, joint.basis_of(fit.error))
    residual = covariates.allowed_for(groups)
    needs.comparable_matrices(residual)
    if resamples is None:
        seconds = resampling.seconds_for_means(groups, model=bool(groups.covariates))
        resamples = resampling.if_quick(seconds) if resampling.why_f_may_fail(residual) else 0
    seed = montecarlo.seed_from(fit.error) if rng is None else rng
    found = welch(groups, resamples=resamples, rng=seed, alpha=alpha)
    return found.recommended_p_value, found.resampled
