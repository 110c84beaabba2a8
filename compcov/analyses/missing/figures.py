"""The map of the gaps."""

import numpy as np

from compcov.analyses.common.figures import MOST_POINTS, MOST_SERIES
from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats.missing import patterns
from compcov.stats.missing.gaps import Gaps
from compcov.stats.montecarlo import FIXED_SEED

_MOST_VARIABLES = 30


def gap_map(result: Gaps) -> list[Figure]:
    """A mark for each empty cell, with the variable that lacks most at the top."""
    groups = result.data
    counts = np.array([variable.missing for variable in result.variables])
    lacking = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    if not len(lacking):
        return []
    shown = lacking[:_MOST_VARIABLES][::-1]
    missing, codes = patterns.cells(groups)
    order = np.argsort(codes, kind="stable")
    marks = np.argwhere(missing[order][:, shown])
    caption = "Each mark is a missing value. Variables without gaps are left out."
    if len(lacking) > len(shown):
        caption += f" The {len(shown)} variables that lack most."
    if len(marks) > MOST_POINTS:
        caption += f" A random {MOST_POINTS:,} of the {len(marks):,} gaps are drawn."
        marks = np.random.default_rng(FIXED_SEED).permutation(marks)[:MOST_POINTS]
    named = groups.k <= MOST_SERIES
    heights = np.array([0.5, len(shown) + 0.5])
    edges = np.cumsum([0, *groups.sizes]) if named else np.array([0, len(codes)])
    layers: list[Layer] = [Line(np.full(2, edge + 0.5), heights, dashed=True) for edge in edges]
    for g in np.unique(codes[order][marks[:, 0]]).tolist():
        places = marks[codes[order][marks[:, 0]] == g] + 1.0
        layers.append(Points(places[:, 0], places[:, 1], g if named else None))
    ticks = [groups.measurements[j] for j in shown]
    panel = Panel(layers, "individuals, group by group", y_ticks=ticks)
    return [Figure("Where values are missing", [panel], groups.names if named else (), caption)]
