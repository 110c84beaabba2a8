"""Case selection: which individuals and which variables an analysis takes, given the choice."""

from dataclasses import replace

import numpy as np

from compcov.messages import groups as messages
from compcov.messages.mixed import PAIRS_IGNORED
from compcov.notes import Note
from compcov.stats.groups import (
    Groups,
    on_measures,
    variables_by_measure,
    wide_view,
    with_rows,
    with_warnings,
)
from compcov.stats.observations import Observations


def available_cases(groups: Groups) -> Groups:
    """Every individual who has some value, with NaN in the gaps."""
    return groups.with_gaps or groups


def complete_cases(groups: Groups) -> Groups:
    """The individuals who have every value. The others stay among the groups' `observations`.

    Where some group would have nobody left, all the individuals stay.
    """
    assert groups.rows is not None and groups.observations is not None
    complete = np.asarray(~np.isnan(groups.rows.values).any(axis=1))
    if not np.bincount(groups.rows.codes[complete], minlength=groups.k).all():
        return groups
    return replace(
        with_rows(groups, groups.rows.take(complete)),
        source=groups.observations,
        dropped_rows=groups.dropped_rows + int((~complete).sum()),
    )


def on_observations(groups: Groups, source: Observations) -> Groups:
    """The groups on another long table of the same measures, with any covariates that it adds."""
    everyone = wide_view(available_cases(groups), source)
    assert everyone.rows is not None
    return complete_cases(everyone) if np.isnan(everyone.rows.values).any() else everyone


def quantitative_measures(groups: Groups) -> list[str]:
    """The measures and scores: none, if the groups have only categories."""
    return [name for name in variables_by_measure(groups) if name not in groups.design.categories]


def with_pairs(groups: Groups) -> Groups:
    """For an analysis that compares paired groups within subjects, and so needs no such warning."""
    if PAIRS_IGNORED not in groups.warnings:
        return groups

    def others(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(note for note in notes if note != PAIRS_IGNORED)

    source = groups.source and replace(groups.source, warnings=others(groups.source.warnings))
    return replace(groups, warnings=others(groups.warnings), source=source)


def without_ages(groups: Groups) -> Groups:
    """The groups on their outcomes, as measured.

    An age is left out, unless the user chose it as a variable or there is no other.
    """
    groups = _as_measured(groups)
    measures = variables_by_measure(groups)
    ages = [measure for measure, variables in measures.items() if variables[0] in groups.ages]
    if not ages or len(ages) == len(measures):
        return groups
    kept = on_measures(groups, [measure for measure in measures if measure not in ages])
    return with_warnings(
        replace(kept, scale=replace(kept.scale, ages=())),
        messages.ages_left_out(ages, repeated=groups.occasions is not None),
        unless_about=groups.ages,
    )


def _as_measured(groups: Groups) -> Groups:
    """The user's own variables, in place of principal components that lose nothing of them."""
    reduction = groups.scale.reduction
    source = reduction.source if reduction else None
    if reduction is None or source is None or groups.standardized:
        return groups
    every_component = len(variables_by_measure(groups)) == len(reduction.axes)
    same = np.array_equal(groups.sizes, source.sizes) and groups.covariates == source.covariates
    if every_component and same and groups.names == source.names:
        return replace(source, retracings=groups.retracings)
    return groups
