"""KIND and DESIGN: at a terminal, asking about the study as a consulting statistician would."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from compcov.errors import CompcovError
from compcov.menu.asking import questions
from compcov.menu.nodes.part import merge_lookalikes
from compcov.menu.preparing import mending
from compcov.menu.session import Session
from compcov.stats.study_design import NO_BASELINE, Design, StudyKind
from compcov.study import arms, likely_layout, retracing, scales, steps
from compcov.study.likely_layout import Layout
from compcov.study.likely_outcomes import likely_covariates, likely_outcomes
from compcov.study.likely_times import likely_times
from compcov.study.study import Study


def kind(session: Session) -> str:
    study = session.study
    likely = study.roles.design.kind or likely_layout.likely_study(study.rows_for("This"))
    _take_kind(session, questions.kind(session, likely))
    return "next"


def _take_kind(session: Session, chosen: StudyKind) -> None:
    """The kind settles what the sheets and the header hold, so they may be read again."""
    study, state = session.study, session.state
    assert study.preparation is not None
    table, untouched = study.rows_for("This"), not study.preparation.steps
    readings = likely_layout.readings_for(chosen, table, study.reading.options)
    for options in readings if study.reading.files and untouched else ():
        step = replace(study.reading, options=options)
        with suppress(CompcovError):
            read = state.after(step, 0).study.table
            if read is not None and likely_layout.holds(chosen, read):
                session.take(step, label="Reading")
                for note in read.notes:
                    if note not in table.notes:
                        session.screen.note(note)
                break
    session.take(steps.SetDesign(replace(session.study.roles.design, kind=chosen)))


def design(session: Session) -> str:
    """Nothing is taken before the last answer, so that `back` can return to each question."""
    study = session.study
    present, parting = study.roles.design, _parting(study)
    for step in parting:
        study = study.after(step)
    table, chosen = study.rows_for("This"), present.kind or "once"
    layout = likely_layout.likely_layout(chosen, table)
    offered = likely_layout.candidates(table, layout.roles)
    if chosen != "raters" and (layout.groups or (offered and chosen != "paired")):
        likely = study.roles.groupings or layout.groups
        layout = _regrouped(layout, questions.groups(session, table, offered, likely))
    if chosen == "factors":
        layout = likely_layout.with_blocks(table, layout)
    labels = [x for name in layout.groups[:1] for x in table.column(name).categories()[1]]
    names = likely_layout.occasion_names(table, layout.roles)
    told = Design(kind=chosen, paired=layout.paired and bool(layout.groups))
    if labels:
        within = told.paired and chosen != "factors"
        told = replace(
            told, allocation=questions.allocation(session, present.allocation, paired=within)
        )
    if told.paired and chosen == "factors" and len(layout.groups) > 1 and not names:
        factor = questions.whole_plots(session, layout.groups, present.whole_plots)
        told = replace(told, whole_plots=factor)
    if names and (chosen == "follow" or told.paired):
        baseline = questions.baseline(session, names, present.baseline)
        told = replace(told, baseline=baseline or NO_BASELINE)
    elif len(names) == 2 and chosen == "paired":  # the treatments stand as occasions
        told = replace(told, baseline=questions.control(session, names, present.baseline))
    if len(layout.groups) == 1:
        told = replace(told, control=questions.control(session, labels, present.control))
    several = _proposed(study, layout, told)
    outcomes = _outcome_names(study, several)
    if len(outcomes) > 1 and chosen != "raters":
        primary = questions.outcome(session, outcomes, present.primary)
        several = _proposed(study, layout, replace(told, primary=primary))
    _take(session, parting, several)
    return "next"


def take_defaults(session: Session) -> None:
    """For someone who types the code of an analysis in place of an answer."""
    study, parting = session.study, _parting(session.study)
    for step in parting:
        study = study.after(step)
    chosen = study.roles.design.kind or "once"
    layout = likely_layout.likely_layout(chosen, study.rows_for("This"))
    told = Design(kind=study.roles.design.kind, paired=layout.paired)
    _take(session, parting, _proposed(study, layout, told, covariates=False))


def _parting(study: Study) -> list[steps.Step]:
    table = study.rows_for("This")
    return arms.parting(table, likely_layout.likely_layout("follow", table).roles)


def _regrouped(layout: Layout, groups: tuple[str, ...]) -> Layout:
    """A column that makes the groups has no other role. If it was the covariate, they swap."""
    roles = layout.roles
    spare = layout.groups if layout.paired and set(groups) & set(roles.covariates) else ()
    covariates = tuple(name for name in (*roles.covariates, *spare) if name not in groups)
    occasion = None if roles.occasion in groups else roles.occasion
    if layout.paired and occasion != roles.occasion and len(layout.groups) == 1:
        occasion = layout.groups[0]
    subject = None if roles.subject in groups else roles.subject
    roles = replace(roles, subject=subject, occasion=subject and occasion, covariates=covariates)
    return Layout(roles, groups, layout.paired and subject is not None)


def _proposed(
    study: Study, layout: Layout, told: Design, *, covariates: bool = True
) -> list[steps.Step]:
    """The steps from the answers, and from all that the table suggests beside them."""
    cleared: list[steps.Step] = [
        steps.ChooseVariables(()),
        steps.SetDesign(Design()),
        steps.SetRoles(),
    ]
    grouping = steps.MakeGroups(columns=layout.groups)
    for step in (*cleared, grouping, layout.roles):
        study = study.after(step)
    if told.kind != "raters":
        time, born = likely_times(study.rows_for("This"), study.roles)
        with suppress(CompcovError):  # the guide says so if untold times matter
            timed = replace(told, time=time, born=born)
            study.after(steps.SetDesign(timed)).table  # noqa: B018
            told = timed
    study = study.after(steps.SetDesign(told))
    table, roles = study.rows_for("This"), layout.roles
    if covariates:
        usual = likely_covariates(table, study.roles)
        roles = replace(roles, covariates=tuple(dict.fromkeys([*roles.covariates, *usual])))
    outcomes = likely_outcomes(table, study.after(roles).roles)
    told = replace(told, scores=outcomes.scores, categories=outcomes.categories, also=outcomes.also)
    variables = outcomes.variables or (*outcomes.scores, *outcomes.categories)
    first = (*cleared, grouping, layout.roles)
    return [*first, steps.SetDesign(told), roles, steps.ChooseVariables(variables)]


def _outcome_names(study: Study, several: Sequence[steps.Step]) -> list[str]:
    for step in several:
        study = study.after(step)
    roles = study.roles
    with_visits = scales.by_measure([*roles.measurements, *roles.design.categories], roles)
    return list(dict.fromkeys([*with_visits, *roles.design.also]))


def _take(session: Session, parting: list[steps.Step], several: list[steps.Step]) -> None:
    *settings, variables = several
    assert isinstance(variables, steps.ChooseVariables)
    if not variables.names:
        raise CompcovError(
            "No outcome was found for a study of this kind. Type back to choose another kind, or "
            "VAR_SEL to name the columns yourself."
        )
    if parting:
        session.take(*parting)
    for step in settings:
        for name in step.columns if isinstance(step, steps.MakeGroups) else ():
            merge_lookalikes(session, name)
    table = session.study.rows_for("This")
    numbers = [name for name in variables.names if table.column(name).kind == "number"]
    left_out = [n for n in numbers if not mending.mend(session, n, may_drop=len(numbers) > 1)]
    kept = tuple(name for name in variables.names if name not in left_out)
    mending.take_mending(session, *settings, steps.ChooseVariables(kept))
    if table.axes.retraced:
        try:
            session.take(retracing.step_for(session.study, table.axes.retraced))
        except CompcovError as error:
            session.screen.refusal(error)
