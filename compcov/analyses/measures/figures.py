"""Figures of single measurements: the individuals by group, and a forest of differences."""

from collections.abc import Sequence
from math import isnan, nan, sqrt
from statistics import fmean

import numpy as np

from compcov.analyses.common.figures import MOST_POINTS, MOST_SERIES
from compcov.analyses.common.tables import versus
from compcov.analyses.measures import phrases
from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats.description.outliers import Cell
from compcov.stats.groups import Groups
from compcov.stats.linalg import diagonal
from compcov.stats.measures.comparison import ComparedVariable, Comparison, compare
from compcov.stats.montecarlo import FIXED_SEED

_MOST_PANELS = 16
_MOST_FIGURES = 3  # of one kind
MOST_IN_FOREST = 30  # measures
_MOST_PAIRS = 6
_JITTER = 0.16  # groups are one unit apart
_BESIDE = 0.3  # where the mean stands, to the right of its group's dots


def clearest(p_values: Sequence[float], most: int) -> list[int]:
    """The places of the smallest p-values, in their own order."""
    return sorted(np.argsort(p_values, kind="stable")[:most].tolist())


def sheets(title: str, panels: list[Panel], legend: Sequence[str], caption: str) -> list[Figure]:
    """As many figures as the panels need, about equally full."""
    parts = np.array_split(np.arange(len(panels)), -(-len(panels) // _MOST_PANELS))
    return [
        Figure(
            title if len(parts) == 1 else f"{title}, {number} of {len(parts)}",
            [panels[i] for i in part],
            legend,
            caption,
        )
        for number, part in enumerate(parts, 1)
    ]


def to_draw(p_values: Sequence[float], most: int | None = None) -> tuple[list[int], str]:
    """Which measures get a panel, and the caption's words if not all do."""
    most = most or _MOST_FIGURES * _MOST_PANELS
    words = f" The {most} with the smallest p-values." if len(p_values) > most else ""
    return clearest(p_values, most), words


def dots(result: Comparison, most: int | None = None, named: Sequence[Cell] = ()) -> list[Figure]:
    """The individuals of the `named` cells are labelled."""
    groups = result.data
    variables = [one for one in result.variables if not one.groups[0].counts]
    if not variables:
        return []
    shown, which = to_draw([variable.p_value for variable in variables], most)
    panels = [_dots_panel(result, variables[j], named) for j in shown]
    caption = f"Bars are the means with their {phrases.confidence(result.alpha)} intervals"
    caption += ", as measured." if groups.covariates else "."
    if any(one.is_score for one in variables):
        caption += " For a score they are the median and the quartiles."
    if groups.rows is not None:
        caption = f"Each dot is an individual. {caption}"
    if groups.k > MOST_SERIES:
        caption += f" The first {MOST_SERIES} of {groups.k} groups."
    return sheets("The measurements by group", panels, (), caption + which)


def _dots_panel(result: Comparison, variable: ComparedVariable, named: Sequence[Cell]) -> Panel:
    groups, rng = result.data, np.random.default_rng(FIXED_SEED)
    layers: list[Layer] = []
    for g, summary in enumerate(variable.groups[:MOST_SERIES]):
        beside = 0.0
        if groups.rows is not None:
            values = groups.rows.values[
                groups.rows.codes == g, groups.variables.index(variable.name)
            ]
            values = rng.permutation(values[~np.isnan(values)])[: MOST_POINTS // groups.k + 1]
            layers.append(Points(g + 1 + rng.uniform(-_JITTER, _JITTER, len(values)), values, g))
            beside = _BESIDE
        if variable.is_score:
            ends = np.array([summary.first_quartile, summary.median, summary.third_quartile])
            at = np.full(3, g + 1 + beside)
            layers += [Line(at[::2], ends[::2]), Line(at[:1], ends[1:2], marked=True)]
            continue
        margin = np.nan_to_num([summary.upper - summary.mean])
        layers.append(
            Line(np.array([g + 1 + beside]), np.array([summary.mean]), None, False, True, margin)
        )
    for cell in named:
        if cell.variable == variable.name and groups.rows is not None:
            g, j = groups.rows.codes[cell.index], groups.variables.index(cell.variable)
            value = groups.rows.values[cell.index, j : j + 1]
            layers.append(Points(np.array([g + 1]), value, int(g), [cell.name]))
    return Panel(layers, y_label=phrases.label(variable), x_ticks=groups.names[:MOST_SERIES])


def of_data(groups: Groups) -> list[Figure]:
    """The measurements by group; without means or a second group, the variances."""
    if groups.means is not None and groups.k > 1 and not groups.standardized:
        return dots(compare(groups))
    places = np.arange(1, groups.p + 1)
    deviations = np.sqrt(diagonal(groups.covariances[:MOST_SERIES]))
    lines = [Line(places, row, g, marked=True) for g, row in enumerate(deviations)]
    panel = Panel(lines, y_label="standard deviation", x_ticks=groups.variables)
    return [Figure("Each group's standard deviations", [panel], groups.names[:MOST_SERIES])]


def forest(title: str, measures: Sequence[phrases.Tested], alpha: float) -> list[Figure]:
    """In standard deviations, so that measures in different units share one axis."""
    shown, which = to_draw([measure.adjusted_p_value for measure in measures], MOST_IN_FOREST)
    drawn = [measures[j] for j in reversed(shown)]
    couples = list(dict.fromkeys(pair.groups for measure in drawn for pair in measure.pairs))
    if not couples:
        return []
    if len(couples) > _MOST_PAIRS:
        which += f" The first {_MOST_PAIRS} of {len(couples)} pairs."
    couples = couples[:_MOST_PAIRS]
    layers: list[Layer] = [Line(np.zeros(2), np.array([0.5, len(drawn) + 0.5]), dashed=True)]
    for row, measure in enumerate(drawn, 1):
        deviation = _common_deviation(measure)
        for pair in measure.pairs:
            if pair.groups in couples and not isnan(pair.lower):
                series = couples.index(pair.groups)
                height = row + 0.7 * ((len(couples) - 1) / 2 - series) / len(couples)
                ends = np.array([pair.lower, pair.difference, pair.upper]) / deviation
                layers.append(Line(ends[::2], np.full(2, height), series))
                layers.append(Line(ends[1:2], np.array([height]), series, marked=True))
    legend = [versus(couple) for couple in couples]
    order = " less ".join(couples[0]) if len(couples) == 1 else "first group less second"
    panel = Panel(layers, f"{order}, in SD", y_ticks=[phrases.bare(measure) for measure in drawn])
    caption = (
        f"With {phrases.confidence(alpha)} intervals, which allow for the number of pairs. Each "
        "measure's differences are divided by one standard deviation (SD): that of the compared "
        "values within groups"
    )
    caption += ", as the root mean square over its pairs." if len(couples) > 1 else "."
    return [Figure(title, [panel], legend, caption + which)]


def _common_deviation(measure: phrases.Tested) -> float:
    """One SD for all of a measure's pairs, so that they keep the order of their differences."""
    known = [pair.standard_deviation for pair in measure.pairs if pair.standard_deviation >= 0]
    return sqrt(fmean(deviation**2 for deviation in known)) if known else nan
