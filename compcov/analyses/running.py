"""Running an analysis on a study, for the commands, the menus and replay alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.linalg import LinAlgError

from compcov import ways
from compcov.analyses import catalogue
from compcov.analyses.common.analysis import Analysis, Values
from compcov.analyses.common.arguments import options_of, parse_words
from compcov.analyses.common.data_options import request_of
from compcov.analyses.common.options import CORRELATIONS
from compcov.analyses.common.report import report
from compcov.errors import CompcovError, DegenerateError
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.render.document import Document
from compcov.stats import montecarlo, resampling
from compcov.stats.groups import Groups
from compcov.stats.result import Result
from compcov.study import choosing, journal, steps
from compcov.study.newcomers import read_newcomers
from compcov.study.request import varied
from compcov.study.state import State
from compcov.study.study import Study


@dataclass(frozen=True, eq=False)
class Outcome:
    """An analysis of the menus, and the study that was current when it was run."""

    study: Study
    analysis: Analysis[Any]
    result: Result
    document: Document


def perform(analysis: Analysis[Any], study: Study, groups: Groups, values: Values) -> Result:
    if analysis.needs.matrices:
        groups.check_matrices()
    options = {}
    for option in options_of(analysis):
        if option.name in values:
            value = option.reads(values[option.name]) if option.reads else values[option.name]
            options[option.name] = (
                read_newcomers(value, study, groups) if option.names_file else value
            )
    if options.pop(CORRELATIONS.name, False) and not groups.standardized:
        groups = groups.to_correlations()
    cautions = _settle_resampling(analysis, groups, options)
    try:
        result: Result = analysis.run(groups, **options)
    except DegenerateError as error:
        # A group is often small because its label was misspelt, or its rows were incomplete.
        if error.group or groups.dropped_rows:
            error.causes = tuple(
                note for note in groups.warnings if note.kind in ("labels", "gaps")
            )
        raise
    except LinAlgError as error:
        raise CompcovError(
            f"{analysis.code} met a matrix too close to singular to work with. Leave out a "
            "redundant variable, or put the variables in similar units."
        ) from error
    advised = {remedy.way for note in result.cautions for remedy in note.remedies}
    if not cautions or ways.RESAMPLES in advised:
        return result
    return replace(result, cautions=(*result.cautions, *cautions))


def _settle_resampling(
    analysis: Analysis[Any], groups: Groups, options: dict[str, Any]
) -> list[Note]:
    """Add resamples to `options` where they are due and quick. Where they are slow, caution."""
    if "resamples" in options or not analysis.takes("resamples"):
        return []
    if groups.standardized:
        options["resamples"] = resampling.USUAL
    elif analysis.unasked and (reason := analysis.unasked.reason(groups, options)):
        options["resamples"] = resampling.if_quick(analysis.unasked.seconds(groups, options))
        options |= analysis.unasked.options
        if not options["resamples"]:
            remedy = Remedy("Resampling settles it, but takes a while here", ways.RESAMPLES)
            return [Note("assumption", reason, remedy, severity="doubt")]
    if options.get("resamples") and not analysis.seeds_itself:
        options.setdefault("rng", montecarlo.seed_from(groups.sizes, groups.covariances))
    return []


def study_for(study: Study, values: Values) -> Study:
    """The study with the options on the data that were given for one analysis."""
    request = request_of(values)
    if request.only is not None and request.group is None and request.model is None:
        # Numbers count among the groups that are kept now.
        request = replace(request, only=choosing.pick(request.only, study.groups.names, "group"))
    return varied(study, request)


def run_step(state: State, step: steps.Analyse) -> Outcome:
    analysis = catalogue.by_word(step.code)
    if analysis is None:
        raise CompcovError(f"There is no analysis '{step.code}'.")
    values = {"alpha": state.alpha} | parse_words(analysis, step.options)
    study = study_for(state.study, values)
    # CORR concerns the matrices. Means, rows and normality are always those of the data.
    groups = study.groups
    if state.correlations and analysis.needs.correlations:
        groups = groups.to_correlations()
    result = perform(analysis, study, groups, values)
    return Outcome(state.study, analysis, result, analysis.document(result))


def replay(
    path: Path, *, anyway: bool = False
) -> Iterator[tuple[journal.Replayed, Outcome | None]]:
    for replayed in journal.replay(path, anyway=anyway):
        step, outcome = replayed.record.step, None
        if isinstance(step, steps.Analyse):
            try:
                outcome = run_step(replayed.state, step)
            except CompcovError as error:
                raise CompcovError(error.note.prefixed(f"{replayed.place}:")) from error
        yield replayed, outcome


def report_of(outcomes: Sequence[Outcome]) -> Document:
    source = listing(dict.fromkeys(outcome.study.name for outcome in outcomes))
    return report(source, [(outcome.document, outcome.result.data) for outcome in outcomes])
