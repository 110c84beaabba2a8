"""Figures of repeated measures: each subject's line, mean changes, and Bland-Altman plots."""

import numpy as np

from compcov.analyses.common.figures import MOST_PANELS, MOST_POINTS
from compcov.analyses.measures import phrases
from compcov.analyses.measures.figures import sheets, to_draw
from compcov.analyses.repeated.words import words_for
from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats import needs
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.repeated.agreement import Agreement
from compcov.stats.repeated.change_result import Change

_MOST_LINES = 300  # of a group


def _courses(groups: Groups, j: int) -> Array:
    """(subjects, occasions), of one measure."""
    t = len(needs.occasions(groups).names)
    places = [groups.variables.index(name) for name in groups.measurements[j * t : j * t + t]]
    return needs.rows(groups).values[:, places]


def subjects_lines(result: Change, most: int | None = None) -> list[Figure]:
    groups = result.data
    names = needs.occasions(groups).names
    times = np.arange(1.0, len(names) + 1)
    shown, which = to_draw([measure.p_value for measure in result.variables], most)
    panels = []
    for j in shown:
        measure = result.variables[j]
        layers: list[Layer] = []
        for g in range(min(groups.k, MOST_PANELS) if groups.rows else 0):
            courses = _courses(groups, j)[needs.rows(groups).codes == g][:_MOST_LINES]
            # One line with a gap after each subject draws much faster than many lines.
            apart = np.column_stack([courses, np.full(len(courses), np.nan)]).ravel()
            layers.append(Line(np.tile([*times, np.nan], len(courses)), apart, g, faint=True))
        for g, group in enumerate(measure.groups[:MOST_PANELS]):
            layers.append(Line(times, group.course, g, marked=True))
        panels.append(Panel(layers, y_label=phrases.label(measure), x_ticks=names))
    caption = "Marked lines are the means." + (
        " Each faint line is a subject." if groups.rows else ""
    )
    return sheets(
        "The subjects on each occasion", panels, groups.names[:MOST_PANELS], caption + which
    )


def mean_changes(result: Change, most: int | None = None) -> list[Figure]:
    names = result.data.names[:MOST_PANELS]
    shown, which = to_draw([measure.p_value for measure in result.variables], most)
    panels = []
    for measure in (result.variables[j] for j in shown):
        layers: list[Layer] = [Line(np.array([0.5, len(names) + 0.5]), np.zeros(2), dashed=True)]
        for g, group in enumerate(measure.groups[:MOST_PANELS]):
            margin = np.nan_to_num([group.upper - group.change])
            layers.append(Line(np.array([g + 1]), np.array([group.change]), g, False, True, margin))
        panels.append(Panel(layers, y_label=phrases.label(measure), x_ticks=names))
    first, *_, last = needs.occasions(result.data).names
    caption = f"{last} less {first}, with {phrases.confidence(result.alpha)} intervals."
    return sheets(f"Mean {words_for(result.data).plural}", panels, (), caption + which)


def bland_altman(result: Agreement) -> list[Figure]:
    if result.data.rows is None or not result.variables:
        return []
    first, *later = needs.occasions(result.data).names
    every = [
        (j, t, measure, one)
        for j, measure in enumerate(result.variables)
        for t, one in enumerate(measure.against_first, 1)
    ]
    shown, which = to_draw([measure.p_value for _, _, measure, _ in every])
    panels = []
    for j, t, measure, one in (every[place] for place in shown):
        courses = _courses(result.data, j)
        ends = courses[~np.isnan(courses).any(axis=1)][:MOST_POINTS, [0, t]]
        if len(ends) > 1:
            means = ends.mean(axis=1)
            across = np.array([means.min(), means.max()])
            layers: list[Layer] = [
                Points(means, ends[:, 1] - ends[:, 0], 0),
                Line(across, np.zeros(2), faint=True),
                Line(across, np.full(2, one.mean_difference.value), 1),
                Line(across, np.full(2, one.lower_limit), 1, dashed=True),
                Line(across, np.full(2, one.upper_limit), 1, dashed=True),
            ]
            difference = f"'{one.rater}' less '{first}'"
            panels.append(Panel(layers, "mean of the two", difference, phrases.label(measure)))
    whose = "Each of the others" if later[1:] else f"'{later[0]}'"
    caption = f"{whose} less '{first}'. Solid: the bias. Dashed: the 95% limits of agreement."
    if any(not np.isnan(measure.within_rater_error) for measure in result.variables):
        caption += " Points are means of repeats, and the limits are those of single readings."
    return sheets("Bland-Altman plots", panels, (), caption + which) if panels else []
