"""The guided analysis: from the study's roles to its stages, which stand in one list."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import isnan

import numpy as np

from compcov import ways
from compcov.bounds import like
from compcov.errors import CompcovError
from compcov.guided import background, factors, means, together, untold, variation
from compcov.guided.attempts import Settings, at_true_rank
from compcov.guided.checks import checks, sharpening, without_cells
from compcov.guided.findings import Findings, answer
from compcov.guided.headlines import Headline, at_least, headlines, sharing
from compcov.guided.heterogeneity import heterogeneity
from compcov.guided.occasions import compared_on
from compcov.guided.question import (
    Question,
    for_mixed_model,
    for_whole_plots,
    kind_of_occasions,
    question_of,
    with_categories,
    with_interval,
)
from compcov.guided.result import Guide
from compcov.methods import covariance, description
from compcov.methods import guide as methods
from compcov.methods.method import Method
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats import case_selection, montecarlo, needs, resampling
from compcov.stats.description.normality import normality
from compcov.stats.description.outliers import find_outliers
from compcov.stats.description.principal_components import pca
from compcov.stats.description.sensitivity import Verdicts, sensitivity
from compcov.stats.description.summary import describe
from compcov.stats.groups import Groups, variables_by_measure, with_rows
from compcov.stats.means.discriminant.canonical import cda
from compcov.stats.means.discriminant.dimension import dimension
from compcov.stats.means.discriminant.stepwise import stepwise
from compcov.stats.means.manova import manova
from compcov.stats.means.unequal.pairs import means as pairs_of_means
from compcov.stats.means.unequal.three_looks import ThreeLooks
from compcov.stats.means.unequal.welch import Welch
from compcov.stats.measures.comparison import Comparison, compare
from compcov.stats.measures.differences import MOST_PAIRED
from compcov.stats.mixed.analysis import mixed
from compcov.stats.montecarlo import Seed
from compcov.stats.repeated.agreement import agreement
from compcov.stats.repeated.change import change
from compcov.stats.repeated.change_result import Change
from compcov.stats.result import Result
from compcov.stats.scale import unstandardized
from compcov.stats.shape.analysis import shape
from compcov.vocabulary.occasions import KINDS, OccasionKind


@dataclass(frozen=True, eq=False)
class _Study:
    """`given` has no age among its measurements."""

    given: Groups
    kind: OccasionKind | None
    question: Question
    settings: Settings

    @cached_property
    def groups(self) -> Groups:
        """With the interval as a covariate, where the design calls for it."""
        interval = self.question.interval
        return with_interval(self.given, interval) if interval else self.given

    @cached_property
    def responses(self) -> Groups:
        """What the groups' matrices are of: the measurements, or their changes."""
        return compared_on(self.groups)

    @cached_property
    def full(self) -> Groups:
        """The complete rows of those, at their true rank."""
        return self.at_true_rank(self.responses)

    def at_true_rank(self, groups: Groups) -> Groups:
        return self.settings.attempt(lambda: at_true_rank(groups)) or groups

    @property
    def compares_groups(self) -> bool:
        return case_selection.available_cases(self.groups).k > 1 and self.kind != "tracings"

    @property
    def has_joint_tests(self) -> bool:
        """They need measures, in independent groups."""
        measures = case_selection.quantitative_measures(self.groups)
        return self.compares_groups and bool(measures) and not self.groups.design.paired


def _each_measure(study: _Study, result: Guide) -> Guide:
    """In the user's own units."""
    groups, settings, alpha = unstandardized(study.groups), study.settings, result.alpha
    if groups.means is None:
        settings.attempt(lambda: compare(groups), "The means were not compared.")
        return result
    if study.kind == "tracings":
        return replace(result, agreement=agreement(groups, alpha=alpha))
    alone: Change | Comparison
    if study.kind:
        # With several groups, nothing rests on its joint tests.
        resamples = 0 if study.compares_groups else settings.resamples
        alone = change(groups, resamples=resamples, rng=settings.seed, alpha=alpha)
        result = replace(result, change=alone)
    else:
        alone = compare(groups, alpha=alpha)
        result = replace(result, comparison=alone)
    modelled = None
    if study.question.by_mixed_model or (groups.design.paired and len(groups.factors) > 1):
        long = for_mixed_model(unstandardized(study.given), study.question)
        modelled = settings.attempt(lambda: mixed(long, resamples=0, alpha=alpha))
    estimates = headlines(study.question, alone, modelled, ordered=study.kind == "visits")
    return replace(result, mixed=modelled, agreement=alone.agreement, estimates=estimates)


def _means(study: _Study, result: Guide) -> Guide:
    tested = [one for one in result.estimates if not isnan(one.p_value)]
    singles = [one.adjusted_p_value for one in tested]
    if study.kind == "tracings" and result.agreement:
        singles = [one.adjusted_p_value for one in result.agreement.variables]
    primary = next((one for one in tested if one.name == study.groups.design.primary), None)
    measures = [one for one in tested if one.scale == "measure"]
    result = _welch_or_mats(study, result) if measures else result
    if primary or len(tested) == 1:
        p_value: float | None = (primary or tested[0]).p_value
    elif joint := _three_looks(study, measures):
        others = [one for one in tested if one.scale != "measure"]
        p_value = together.with_the_others(joint[0], len(measures), others)
        result = replace(result, joint_p_value=joint[0], looks=joint[1], by_three_looks=True)
    else:
        result = _without_bootstrap(study, result) if len(measures) == len(tested) > 1 else result
        p_value = means.combined(result.joint_p_value, singles)
    if p_value is not None and not primary and result.share < 1:
        p_value = min(like(p_value, p_value / result.share), 1.0)
    estimates = sharing(result.estimates, result.share, study.groups.design.primary)
    return replace(
        result,
        means_p_value=p_value,
        estimates=estimates if primary else at_least(estimates, p_value or 0),
        findings=replace(result.findings, means=answer(p_value, result.alpha)),
    )


def _three_looks(study: _Study, measures: list[Headline]) -> tuple[float, ThreeLooks | None] | None:
    among_conditions = (
        study.kind != "visits" and study.groups.occasions and study.groups.occasions.names[2:]
    )
    if len(measures) < 2 or among_conditions:
        return None
    responses = together.responses_of(study.groups, study.question, [one.name for one in measures])
    if responses is None:
        return None
    return study.settings.attempt(lambda: together.of_measures(responses, measures, study.settings))


def _welch_or_mats(study: _Study, result: Guide, *, decisive: bool = False) -> Guide:
    """Welch's test is resampled only if the verdict rests on it."""
    if not study.has_joint_tests or study.question.contrast == "adjusted":
        return result
    responses = compared_on(study.groups, last_only=True)
    full, settings = study.at_true_rank(responses), study.settings
    if not decisive:
        resamples = 0 if means.suits_welch(responses, full) else resampling.FEWEST
        settings = replace(settings, resamples=resamples)
    joint = means.joint_test(responses, full, settings)
    return replace(result, welch=joint) if isinstance(joint, Welch) else replace(result, mats=joint)


def _without_bootstrap(study: _Study, result: Guide) -> Guide:
    """For matrices without rows, and for tiny groups. Dropouts leave only the single measures."""
    if result.change and not study.compares_groups:
        ends_only = len(needs.occasions(study.groups).names) == 2 or study.kind != "visits"
        return replace(
            result, joint_p_value=result.change.recommended_p_value if ends_only else None
        )
    if result.mixed and result.change:
        return result
    result = _welch_or_mats(study, result, decisive=True)
    joint = result.welch or result.mats
    return replace(result, joint_p_value=joint.recommended_p_value if joint else None)


def _untold(study: _Study, result: Guide) -> Guide:
    if result.change and study.kind == "visits":
        raised = untold.baselines(result.change)
        if study.groups.design.allocation is None:
            result = replace(result, checks=(*result.checks, *raised))
        else:
            study.settings.skipped.extend(check.message for check in raised)
    if result.findings.means == "no evidence" and result.comparison and study.has_joint_tests:
        study.settings.skipped.extend(sharpening(study.groups, result.checks))
    return result


def _without_suspects(study: _Study, result: Guide) -> Guide:
    cells = [check.cell for check in result.checks if check.cell]
    if not cells or not result.estimates:
        return result
    settings = replace(study.settings, skipped=[])

    def verdict() -> float | None:
        again = replace(study, given=without_cells(study.given, cells), settings=settings)
        return _means(again, _each_measure(again, result)).means_p_value

    return replace(result, p_value_without_suspects=settings.attempt(verdict))


def _which_measures_and_groups(study: _Study, result: Guide) -> Guide:
    alpha, every = result.alpha, result.estimates
    measures = (
        result.agreement.variables if study.kind == "tracings" and result.agreement else every
    )
    names = tuple(one.name for one in measures if one.adjusted_p_value <= alpha)
    result = replace(result, findings=replace(result.findings, variables=names))
    if result.findings.means == "differ" and not names:
        measured = [one for one in every if one.scale == "measure"]
        result = replace(result, pattern=together.pattern(measured))
    if not study.compares_groups or result.findings.means != "differ":
        return result
    joint = None
    if result.welch and 2 < result.welch.data.k <= MOST_PAIRED:
        full = result.welch.data
        joint = study.settings.attempt(lambda: pairs_of_means(full, alpha=alpha))
    judged = every[:1] if every[0].name == study.groups.design.primary else every
    pairs = means.pairs_that_differ(result.data, [one.pairs for one in judged], joint, alpha)
    return replace(result, pairs=joint, findings=replace(result.findings, pairs=pairs))


def _factors(study: _Study, result: Guide) -> Guide:
    everyone = case_selection.available_cases(study.groups)
    model, names = factors.crossed_model(everyone), everyone.factors
    if model is None and sum(len(set(levels)) > 1 for levels in names.values()) > 1:
        fact = f"Not every combination of {listing(names)} occurs, so they were not tested apart."
        remedy = Remedy("A model can test them", ways.analysis("MANOVA", "manova"))
        study.settings.skipped.append(Note("fit", fact, remedy))
    if model is None or not study.compares_groups or study.groups.means is None:
        return result
    joint = None
    # The joint test knows neither a baseline nor a subject's several rows.
    plain = study.question.contrast != "adjusted" and not result.mixed
    if study.has_joint_tests and plain and result.estimates[1:] and not everyone.design.primary:
        responses = compared_on(study.groups, last_only=True)
        joint = means.joint_test(responses, study.at_true_rank(responses), study.settings, model)
    alone = () if study.groups.scale.shapes and joint else result.estimates
    effects = factors.effects(everyone, alone, joint, result.alpha)
    scored = {one.name for one in alone if one.scale == "score"}
    tested = {name for effect in effects for name in effect.p_values}
    if effects and (others := [one.name for one in alone if one.name not in tested]):
        fact = f"For {listing(others)}, the groups were compared, but not factor by factor."
        study.settings.skipped.append(Note("fit", fact))
    used = [methods.factorial(names, ranks=bool(scored & tested))] * bool(tested)
    used += [methods.jointly(joint.methods[0], also=bool(tested))] if joint else []
    return replace(result, effects=effects, methods=tuple(used))


def _shapes(study: _Study, result: Guide) -> Guide:
    if study.groups.scale.shapes is None or study.kind not in (None, "tracings"):
        return result
    settings = study.settings
    # With the seed that SHAPE takes from the data, so that the two say the same.
    run = partial(shape, study.groups, resamples=settings.resamples, alpha=result.alpha)
    return replace(result, shape=settings.attempt(run, "The shapes were not drawn."))


def _matrices(study: _Study, result: Guide) -> Guide:
    if not study.compares_groups:
        paired = result.change.matrices if result.change else None
        return _with_variation(
            result, variation.Variation(paired.recommended_p_value if paired else None)
        )
    if not study.has_joint_tests:
        return result
    equal = variation.equal_matrices(study.responses, study.full, study.settings)
    study.settings.skipped.extend(variation.left_out(study.responses, equal))
    result = _with_variation(result, variation.with_models(equal, study.settings))
    if result.findings.matrices != "differ":
        return result
    return replace(result, heterogeneity=heterogeneity(unstandardized(study.responses)))


def _with_variation(result: Guide, tests: variation.Variation) -> Guide:
    parts = dict(vars(tests))
    p_value = parts.pop("p_value")
    names, widest = variation.findings(tests, result.alpha)
    findings = replace(
        result.findings,
        matrices=answer(p_value, result.alpha),
        spreads=() if result.data.scale.reduction else names,
        widest=widest,
    )
    return replace(result, findings=findings, matrices_p_value=p_value, **parts)


def _diagnostics(study: _Study, result: Guide) -> Guide:
    """Outliers, with the two verdicts again without them; and normality."""
    groups, attempt, alpha = study.groups, study.settings.attempt, result.alpha
    if groups.rows is None or groups.no_matrices or study.kind or not study.has_joint_tests:
        return result
    screened = attempt(lambda: find_outliers(groups, alpha=alpha), "Outliers were not sought.")
    if screened and screened.outliers:
        everyone, positions = case_selection.available_cases(groups), groups.rows.positions
        flagged = positions[[outlier.index for outlier in screened.outliers]]
        rows = needs.rows(everyone)

        def rerun(_: Groups) -> Verdicts:
            kept = rows.take(~np.isin(rows.positions, flagged))
            rest = case_selection.complete_cases(with_rows(everyone, kept))
            again = _Study(rest, None, Question("once"), replace(study.settings, skipped=[]))
            equal = variation.equal_matrices(again.responses, again.full, again.settings)
            return _verdicts(
                _with_variation(_means(again, _each_measure(again, result)), equal), result
            )

        dropped = [outlier.index for outlier in screened.outliers]
        tests = sensitivity(groups, dropped, _verdicts(result, result), rerun, alpha)
        resamples = _resamples(result)
        seed = study.settings.seed if resamples else None
        used = list(screened.methods)
        if repeated := [test.name for test in tests if test.p_value_without is not None]:
            used.append(description.sensitivity(repeated, resamples, seed))
        screened = replace(
            screened, sensitivity=tests, resamples=resamples, seed=seed, methods=tuple(used)
        )
    normal = attempt(lambda: normality(study.full, alpha=alpha))
    return replace(result, outliers=screened, normality=normal)


def _verdicts(result: Guide, first: Guide) -> Verdicts:
    """A verdict on the matrices counts only if it comes from the same test as the `first`."""
    same_test = bool(result.equality) == bool(first.equality)
    return {"E": result.matrices_p_value if same_test else None, "WELCH": result.means_p_value}


def _classical(study: _Study, result: Guide) -> Guide:
    """Descriptions, and the analyses that readers expect beside the findings."""
    if not study.has_joint_tests or study.full.no_matrices:
        return result
    attempt, alpha, full = study.settings.attempt, result.alpha, study.full
    result = replace(
        result,
        summary=attempt(lambda: describe(study.responses, alpha=alpha)),
        pca=attempt(lambda: pca(study.responses, alpha=alpha)),
        manova=attempt(lambda: manova(full, alpha=alpha)),
    )
    if result.manova is None or result.findings.means != "differ":
        return result
    return replace(
        result,
        dimension=attempt(lambda: dimension(full, alpha=alpha)),
        canonical=attempt(lambda: cda(full, alpha=alpha)),
        stepwise=attempt(lambda: stepwise(study.responses, enter=alpha, alpha=alpha)),
    )


_Stage = Callable[[_Study, Guide], Guide]
_OF_MEANS: tuple[_Stage, ...] = (
    _each_measure,
    _means,
    _untold,
    _without_suspects,
    _which_measures_and_groups,
    _factors,
)
_STAGES: tuple[_Stage, ...] = (*_OF_MEANS, _shapes, _matrices, _diagnostics, _classical)


def guide(
    groups: Groups,
    *,
    resamples: int | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
    occasions_are: OccasionKind | None = None,
) -> Guide:
    """Check the data, then compare the means and the matrices by tests that suit the study.

    Parameters
    ----------
    groups : Groups
        The data, from `read`.
    resamples : int, optional
        The number of resamples. By default the guide decides, test by test.
    rng : int or numpy.random.Generator, optional
        The seed. By default it comes from the data, so that the conclusions repeat.
    alpha : float, default 0.05
        The significance level.
    occasions_are : {"visits", "sides", "tracings", "conditions"}, optional
        What the occasions are. By default the kind of study tells, or else their names.

    Returns
    -------
    Guide
        The `findings`, the `checks` that could make them wrong, and each analysis that was run.

    Examples
    --------
    >>> groups = compcov.read("sample:dental_growth", "sex")
    >>> result = compcov.guide(groups, resamples=0)
    >>> result.findings.means, result.findings.variables
    ('differ', ('age12', 'age14'))
    """
    needs.level(alpha)
    montecarlo.check_resamples(resamples or 0)
    if groups.standardized:
        raise CompcovError(
            "The guide works on covariances.",
            Remedy("Switch back from correlations", ways.COVARIANCES),
        )
    kind = None
    if occasions_are or groups.occasions:
        kind = kind_of_occasions(groups, occasions_are)
        needs.one_of(kind, KINDS, "kind of occasion")
    else:
        needs.several_groups(case_selection.available_cases(groups))
    run = partial(_through, resamples=resamples, rng=rng, alpha=alpha)
    if groups.once is None:
        return run(_STAGES, groups, kind, 1.0)
    if case_selection.available_cases(groups.once).k < 2:
        raise CompcovError(
            "An outcome that was measured once needs two groups to compare.",
            Remedy("Name no such outcome", ways.step("also", "none")),
        )
    with_visits, once = _shares(groups, groups.once)
    result = run(_STAGES, groups, kind, with_visits)
    return replace(result, once=run(_OF_MEANS, groups.once, None, once))


def _shares(*parts: Groups) -> list[float]:
    """The level is shared by the numbers of outcomes. The main outcome has all of it besides."""
    numbers = [
        len({*variables_by_measure(part), *part.design.categories} - {part.design.primary})
        for part in parts
    ]
    return [number / sum(numbers) if number else 1.0 for number in numbers]


def _through(
    stages: tuple[_Stage, ...],
    groups: Groups,
    kind: OccasionKind | None,
    share: float,
    *,
    resamples: int | None,
    rng: Seed,
    alpha: float,
) -> Guide:
    everyone, measured = case_selection.available_cases(groups), case_selection.without_ages(groups)
    if measured.with_gaps and measured is not groups:  # rows that lacked only their age come back
        measured = case_selection.complete_cases(measured.with_gaps)
    known = groups.covariances if everyone.means is None else everyone.means
    seed = montecarlo.seed_from(everyone.sizes, known) if rng is None else montecarlo.seed_of(rng)
    measured, on_plots = for_whole_plots(case_selection.with_pairs(with_categories(measured)))
    study = _Study(
        measured,
        kind,
        question_of(measured, kind),
        Settings(resamples, seed, alpha, seed_given=rng is not None),
    )
    result = Guide(
        data=case_selection.available_cases(study.groups),
        question=study.question,
        alpha=alpha,
        findings=Findings("not tested", "not tested", (), ()),
        checks=checks(groups),
        traits=tuple(
            background.trait(everyone, name, column)
            for name, column in background.columns(everyone).items()
        ),
        occasions_are=kind,
        share=share,
    )
    for stage in stages:
        result = stage(study, result)
    drawn = _resamples(result)
    return replace(
        result,
        resamples=drawn,
        seed=seed if drawn else None,
        cautions=(*on_plots, *study.settings.skipped),
        methods=_methods(result),
    )


def _methods(result: Guide) -> tuple[Method, ...]:
    """Those of the analyses that the report shows, with the guide's own in their places."""

    def of(*parts: Result | None) -> list[Method]:
        return [method for part in parts if part for method in part.methods]

    alone = result.comparison or result.change
    used = of(result.mixed, alone, result.agreement, result.shape)
    if result.by_three_looks:
        looks = result.looks
        drawn, scheme = (list(looks.p_values), looks.resampled.method) if looks else ([], "")
        used.append(methods.three_looks(drawn, scheme))
    elif result.joint_p_value is not None:
        used += [*of(result.welch, result.mats), methods.TWO_LOOKS]
    used += of(result.pairs)
    used += result.methods  # those of the factors
    used += of(result.equality, result.wide)
    by_spreads = result.data.k > 1 and not (result.equality or result.wide)
    if by_spreads and result.matrices_p_value is not None:
        used.append(methods.SPREADS_ALONE)
    elif result.spreads and len(result.spreads.by_variable) > 1:
        used.append(covariance.SPREADS)
    if result.hierarchy and result.findings.matrices == "differ":
        used += [covariance.hierarchy(standardized=False), covariance.RECOMMENDED]
    used += of(result.canonical, result.outliers, result.normality)
    return tuple(dict.fromkeys(used))


def _resamples(result: Guide) -> int:
    """The most that any test was asked for."""
    paired = result.change.matrices if result.change else None
    tests = (
        result.equality,
        result.wide,
        result.looks,
        paired,
        *(
            ()
            if result.by_three_looks or result.joint_p_value is None
            else (result.welch, result.mats)
        ),
    )
    return max((test.resampled.asked for test in tests if test and test.resampled), default=0)
