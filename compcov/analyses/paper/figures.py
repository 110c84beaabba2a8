"""The figures that suit the design."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common.figures import MOST_SERIES
from compcov.analyses.measures import comparison, phrases
from compcov.analyses.measures import figures as measure_figures
from compcov.analyses.paper.cells import Cells
from compcov.analyses.paper.main_table import adjusted_for, pairs_to_report, quantity
from compcov.guided.headlines import Headline
from compcov.guided.result import Guide
from compcov.names import listing
from compcov.render.plots import Figure, Layer, Line, Panel
from compcov.stats.linalg import Array
from compcov.stats.measures.differences import group_means

_MOST_PANELS = 4  # outcomes; more get a forest plot
_MOST_LINES = 200
_APART = 0.06  # between the groups' points on one visit


def figures(result: Guide) -> list[Figure]:
    groups, cells = result.data, Cells(result)
    measures = [one for one in result.estimates if one.scale == "measure"]
    many = len(measures) > _MOST_PANELS
    forest = _forest(result, measures) if many else []
    if forest and not groups.design.primary:
        return forest
    if many:
        order = np.argsort([one.adjusted_p_value for one in measures], kind="stable")
        measures = measures[:1] if forest else [measures[j] for j in sorted(order[:_MOST_PANELS])]
    bars = comparison.bars(result.comparison)[:1] if result.comparison else []
    which = " The outcomes with the smallest p-values are shown." * (many and not forest)
    level = phrases.confidence(result.alpha)
    means = f"Points are the means as measured, with their {level} CI.{which}"
    if not measures:
        return bars or (
            measure_figures.dots(result.comparison, _MOST_PANELS) if result.comparison else []
        )
    crossed = len(groups.factors) == 2 and bool(result.effects)
    if groups.rows is not None and (
        (groups.design.paired and not groups.occasions and not crossed)
        or (result.occasions_are in ("sides", "conditions") and groups.k == 1)
    ):
        panels = [_joined(result, one) for one in measures]
        caption = f"Each faint line joins one subject's values. The marked line is the mean.{which}"
        return [Figure("Each subject under each condition", panels, (), caption), *forest, *bars]
    if groups.occasions:
        panels = [_course(result, cells, one) for one in measures]
        return [
            Figure("The course of each group", panels, groups.names[:MOST_SERIES], means),
            *forest,
        ]
    if crossed:
        panels = [_two_factors(result, cells, one) for one in measures]
        legend = list(dict.fromkeys(list(groups.factors.values())[1]))[:MOST_SERIES]
        return [
            Figure(f"The cells of {listing(groups.factors)}", panels, legend, means),
            *forest,
            *bars,
        ]
    assert result.comparison is not None
    names = [one.name for one in measures]
    shown = tuple(one for one in result.comparison.variables if one.name in names)
    suspects = [check.cell for check in result.checks if check.cell]
    dots = measure_figures.dots(replace(result.comparison, variables=shown), named=suspects)
    return [*dots, *forest, *bars]


def _forest(result: Guide, measures: list[Headline]) -> list[Figure]:
    shown = [replace(one, pairs=tuple(pairs_to_report(result, one))) for one in measures]
    if not all(pair.standard_deviation > 0 for one in shown for pair in one.pairs):
        return []
    title = "The differences" + (f" in {what}" if (what := quantity(result)) else "")
    title += f", adjusted for {listing(names)}" if (names := adjusted_for(result)) else ""
    return measure_figures.forest(title, shown, result.alpha)


def _means(result: Guide, cells: Cells, one: Headline, t: int) -> Array:
    """(k, 2) each group's mean, and half its confidence interval."""
    means = group_means(cells.sample(one.name, t), result.alpha)
    return np.array([(mean.value, np.nan_to_num(mean.upper - mean.value)) for mean in means])


def _lines(table: Array) -> list[Layer]:
    """From (series, places, 2) means and margins."""
    shown, places = table[:MOST_SERIES], np.arange(1.0, table.shape[1] + 1)
    return [
        Line(
            places + _APART * (g - (len(shown) - 1) / 2),
            own[:, 0],
            g,
            marked=True,
            errors=own[:, 1],
        )
        for g, own in enumerate(shown)
    ]


def _course(result: Guide, cells: Cells, one: Headline) -> Panel:
    table = np.stack([_means(result, cells, one, t) for t in range(len(cells.occasions))], axis=1)
    return Panel(_lines(table), y_label=phrases.label(one), x_ticks=cells.occasions)


def _two_factors(result: Guide, cells: Cells, one: Headline) -> Panel:
    (across, first), (_, second) = result.data.factors.items()
    ticks, series = list(dict.fromkeys(first)), list(dict.fromkeys(second))
    table = np.full((len(series), len(ticks), 2), np.nan)
    table[[*map(series.index, second)], [*map(ticks.index, first)]] = _means(result, cells, one, 0)
    return Panel(_lines(table), across, phrases.label(one), x_ticks=ticks)


def _joined(result: Guide, one: Headline) -> Panel:
    rows = result.data.observations
    assert rows is not None
    table, ticks = rows.courses[:, rows.measures.index(one.name)], rows.occasions
    if not rows.occasions and (subjects := rows.individuals.subjects) is not None:
        by_subject = np.full((subjects.max() + 1, len(rows.groups)), np.nan)
        by_subject[subjects, rows.individuals.codes] = table[:, 0]
        table, ticks = by_subject, rows.groups
    places, shown = np.arange(1.0, len(ticks) + 1), table[:_MOST_LINES]
    apart = np.column_stack([shown, np.full(len(shown), np.nan)]).ravel()
    layers: list[Layer] = [
        Line(np.tile([*places, np.nan], len(shown)), apart, 0, faint=True),
        Line(places, np.nanmean(table, axis=0), 0, marked=True),
    ]
    return Panel(layers, y_label=phrases.label(one), x_ticks=ticks)
