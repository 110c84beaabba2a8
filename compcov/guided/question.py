"""What the study's design asks of each outcome, and the data in the form that answers it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from compcov.names import listing
from compcov.notes import Note
from compcov.stats import case_selection, needs
from compcov.stats.groups import Groups, on_measures, variables_by_measure, wide_view, with_warnings
from compcov.stats.linalg import Array
from compcov.stats.observations import Observations, cell_means
from compcov.stats.rows import Levels
from compcov.vocabulary.occasions import OccasionKind, likely_kind

Contrast = Literal["once", "adjusted", "change", "level", "agreement"]
_NO_AND_YES = Levels(("0", "1"), ordered=True)
_VARIES = 0.01  # years: intervals with a smaller SD are the same but for a few days


@dataclass(frozen=True)
class Question:
    """What is compared. It comes from the design, and never from the outcomes' values.

    Attributes
    ----------
    contrast : {"once", "adjusted", "change", "level", "agreement"}
        The values themselves; the last visit, adjusted for baseline; the last occasion less the
        first; the mean over the visits; or the error between repeated readings.
    by_mixed_model : bool
        Whether there are three visits or more, or several rows for a subject.
    interval : str or None
        The covariate that was added because the time between the visits varies.
    """

    contrast: Contrast
    by_mixed_model: bool = False
    interval: str | None = None


def kind_of_occasions(groups: Groups, asked: OccasionKind | None) -> OccasionKind:
    """By the kind of study or, where that was not given, by the occasions' names."""
    design, by_name = groups.design, likely_kind(needs.occasions(groups))
    if asked:
        return asked
    if design.kind == "raters":
        return "tracings"
    if design.kind == "paired" and not design.paired:
        return "sides" if by_name == "sides" else "conditions"
    return "visits" if design.kind in ("follow", "paired") else by_name


def question_of(groups: Groups, kind: OccasionKind | None) -> Question:
    everyone = case_selection.available_cases(groups)
    design, rows = groups.design, everyone.observations
    if kind == "tracings":
        return Question("agreement")
    if kind is None:
        return Question("once", rows is not None and len(rows.values) > everyone.sizes.sum())
    modelled = rows is not None and kind == "visits" and len(rows.occasions) > 2
    if everyone.k < 2:
        return Question("change", modelled and design.has_baseline)
    if not design.has_baseline:
        return Question("level", modelled)
    interval = design.interval_column
    if design.allocation == "random" or design.paired or interval in everyone.covariates:
        interval = None
    if interval and not _varies(everyone, interval):
        interval = None
    adjusted = design.adjusts_for_baseline
    return Question("adjusted" if adjusted else "change", modelled, interval)


def _varies(groups: Groups, name: str) -> bool:
    column = needs.rows(groups).background[name]
    known = column[~np.isnan(column)]
    return len(known) > len(column) / 2 and bool(known.std() > _VARIES)


def _with_columns(rows: Observations, columns: dict[str, Array]) -> Observations:
    return replace(
        rows,
        covariates={**rows.covariates, **{name: (name,) for name in columns}},
        covariate_values={**rows.covariate_values, **columns},
    )


def with_interval(groups: Groups, name: str) -> Groups:
    """With each subject's time from the first visit to the last as a covariate."""
    rows = groups.observations
    assert rows is not None
    column = rows.individuals.background[name][rows.individual]
    return case_selection.on_observations(groups, _with_columns(rows, {name: column}))


def for_mixed_model(groups: Groups, question: Question) -> Groups:
    """With each visit's own time in place of the interval, which a dropout does not have.

    A covariate gets a slope for each visit, or it could not explain any of a change.
    """
    rows = groups.observations
    assert rows is not None
    if not rows.occasions:
        return groups
    columns: dict[str, Array] = {}
    later = rows.occasion[:, None] == np.arange(1, len(rows.occasions))
    if question.contrast == "change":
        for name, column in rows.covariate_values.items():
            own = rows.individual_covariates[:, list(rows.covariate_values).index(name)]
            if np.allclose(column, own[rows.individual], equal_nan=True):
                slopes = (column - np.nanmean(column))[:, None] * later
                columns |= {
                    f"{name}:{t}": x for t, x in zip(rows.occasions[1:], slopes.T, strict=True)
                }
    if question.interval and rows.elapsed is not None:
        # About each visit's own mean time, or every visit would be predicted at one and the same.
        usual = cell_means(rows.elapsed[:, None], rows.occasion, len(rows.occasions))[:, 0]
        columns[question.interval] = rows.elapsed - usual[rows.occasion]
    return replace(groups, source=_with_columns(rows, columns)) if columns else groups


def for_whole_plots(groups: Groups) -> tuple[Groups, list[Note]]:
    """Rank and exact tests know no whole plots, so a split plot's scores are taken as measures."""
    design, facts = groups.design, []
    if not design.whole_plots:
        return groups, []
    if design.scores:
        facts.append(f"In a split plot, {listing(design.scores)} is taken as measured on a scale.")
    if design.categories:
        facts.append(
            f"The test of {listing(design.categories)} ignores the whole plots, so its p-value may "
            "be too small."
        )
    notes = [Note("assumption", fact) for fact in facts]
    return replace(groups, design=replace(design, scores=())), notes


def with_categories(groups: Groups) -> Groups:
    """An outcome of 0 and 1 is a category, even where nobody declared it."""
    everyone, rows = case_selection.available_cases(groups), groups.observations
    if rows is None or groups.scale.reduction or groups.scale.shapes:
        return groups
    declared = (*groups.design.scores, *groups.design.categories)
    binary = [
        name
        for name, column in zip(rows.measures, rows.values.T, strict=True)
        if name not in declared and np.array_equal(np.unique(column[~np.isnan(column)]), [0, 1])
    ]
    if not binary:
        return groups
    design = replace(groups.design, categories=(*groups.design.categories, *binary))
    labels = {**groups.scale.labels, **dict.fromkeys(binary, _NO_AND_YES)}
    labelled = _categories(everyone, binary)
    if labelled is None:
        return groups
    labelled = replace(labelled, design=design, scale=replace(groups.scale, labels=labels))
    rest = [name for name in rows.measures if name not in binary]
    kept = labelled
    if rest:
        kept = case_selection.on_observations(
            on_measures(everyone, rest), rows.of_columns(rest, rows.covariates)
        )
    kept = replace(kept, design=design, categories=labelled, retracings=groups.retracings)
    return with_warnings(kept, unless_about=binary)


def _categories(everyone: Groups, binary: list[str]) -> Groups | None:
    """Those that were declared, and the `binary` ones. None if they are not of the same rows."""
    assert everyone.observations is not None
    rows, others = everyone.observations.of_columns(binary, ()), everyone.categories
    names = [name for measure in binary for name in variables_by_measure(everyone)[measure]]
    if others is not None:
        theirs = others.observations
        if theirs is None or not np.array_equal(theirs.lines, rows.lines):
            return None
        names = [*others.variables, *names]
        rows = replace(
            rows,
            measures=(*theirs.measures, *binary),
            values=np.hstack([theirs.values, rows.values]),
        )
    occasions = everyone.occasions and replace(everyone.occasions, measures=rows.measures)
    named = replace(everyone, variables=tuple(names), covariates={}, occasions=occasions)
    return wide_view(replace(named, categories=None, retracings=None), rows)
