"""The geometry of the figures that several analyses draw."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from compcov.render.plots import Arrows, Figure, HeatMap, Layer, Line, Panel, Points
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, eigen, to_correlation

MOST_POINTS = 4000
MOST_SERIES = 24
MOST_PANELS = 12
_MOST_ARROWS = 10
RADIUS_95 = float(np.sqrt(-2 * np.log(0.05)))


def ellipse(
    shape: Array, centre: Array | None = None, series: int | None = None, *, dashed: bool = False
) -> Line:
    """The points at Mahalanobis distance 1 from `centre` under a 2 x 2 matrix."""
    turn = np.linspace(0, 2 * np.pi, 73)
    values, vectors = eigen(shape)
    points = np.column_stack([np.cos(turn), np.sin(turn)]) * np.sqrt(values) @ vectors
    x, y = (points if centre is None else points + centre).T
    return Line(x, y, series, dashed)


def variable_pairs(telling: Array) -> list[tuple[int, int]]:
    """Up to six pairs of variables: those with the largest entries of the (p, p) `telling`."""
    pairs = list(combinations(range(len(telling)), 2))
    return sorted(sorted(pairs, key=lambda pair: -telling[pair])[:6])


def _some_groups(groups: Groups, most: int) -> str:
    return f" The first {most} of {groups.k} groups." if groups.k > most else ""


def covariance_ellipses(groups: Groups, fitted: Array, model: str) -> list[Figure]:
    if groups.p < 2:
        return []
    scales = np.sqrt(np.diag(groups.pooled))
    misfit = np.abs((groups.covariances - fitted) / scales / scales[:, None]).sum(axis=0)
    panels = []
    for i, j in variable_pairs(2 * misfit + np.add.outer(np.diag(misfit), np.diag(misfit))):
        at = np.ix_([i, j], [i, j])
        shown = range(min(groups.k, MOST_PANELS))
        layers = [ellipse(groups.covariances[g][at] * RADIUS_95**2, series=g) for g in shown]
        layers = [replace(layer, marked=True) for layer in layers]
        # Equal matrices have one fitted ellipse, which belongs to no group.
        for g in [None] if (fitted == fitted[0]).all() else shown:
            layers.append(ellipse(fitted[g or 0][at] * RADIUS_95**2, series=g, dashed=True))
        panels.append(Panel(layers, groups.variables[i], groups.variables[j]))
    caption = (
        f"Each ellipse holds 95% of a normal group, centred on its mean. Solid: observed. Dashed: "
        f"fitted under {model}.{' The six pairs that fit worst.' if groups.p > 4 else ''}"
    )
    title = "Covariance ellipses, observed and fitted"
    return [
        Figure(
            title, panels, groups.names[:MOST_PANELS], caption + _some_groups(groups, MOST_PANELS)
        )
    ]


def heat_maps(groups: Groups) -> list[Figure]:
    if groups.p < 2:
        return []
    names = groups.variables
    panels = [
        Panel([HeatMap(to_correlation(own))], title=name, x_ticks=names, y_ticks=names)
        for name, own in zip(groups.names[:MOST_PANELS], groups.covariances, strict=False)
    ]
    caption = "Red is positive, blue negative." + _some_groups(groups, MOST_PANELS)
    return [Figure("Correlations in each group", panels, caption=caption)]


def plane(
    title: str,
    axis_names: Sequence[str],
    classes: Sequence[str],
    centres: Array,
    scores: Array | None,
    codes: Array | None,
    variables: Sequence[str],
    arrows: Array,
    radii: Array | None = None,
) -> Figure:
    """Individuals (N, d), class centres (k, d) and variables (p, d) on a plane, or on a line."""
    flat, k = centres.shape[1] == 1, min(len(classes), 200)
    notes, layers = [], list[Layer]()
    reach = np.abs(centres).max() or 1.0
    if scores is not None and codes is not None:
        rng = np.random.default_rng(1989)
        if len(scores) > MOST_POINTS:
            notes.append(f"A random {MOST_POINTS:,} of the {len(scores):,} individuals are drawn.")
            kept = rng.choice(len(scores), MOST_POINTS, replace=False)
            scores, codes = scores[kept], codes[kept]
        heights = codes + 1 + rng.uniform(-0.2, 0.2, len(codes)) if flat else scores[:, 1]
        layers += [Points(scores[codes == g, 0], heights[codes == g], g) for g in range(k)]
        extents = np.abs(scores).max(axis=0)
        reach = max(extents.min(), 0.6 * extents.max())
    for g in range(k):
        x, y = centres[g, :1], np.array([g + 1.0]) if flat else centres[g, 1:]
        if radii is not None and flat:
            layers.append(Line(x + radii[g] * np.array([-1, 1]), np.repeat(y, 2), g))
        elif radii is not None:
            layers.append(ellipse(np.eye(2) * radii[g] ** 2, centres[g], g))
        layers.append(Points(x, y, g, [classes[g] if k <= MOST_PANELS and not flat else ""]))
    notes.append(
        "Large marks are the centres"
        + ("." if radii is None else ", with their confidence regions.")
    )
    if flat:
        panel = Panel(layers, axis_names[0], y_ticks=classes[:k])
    else:
        lengths = np.nan_to_num(np.linalg.norm(arrows, axis=1))
        longest = np.argsort(-lengths)[:_MOST_ARROWS]
        x, y = np.nan_to_num(arrows[longest]).T * 0.9 * reach / (lengths.max() or 1)
        layers.append(Arrows(x, y, [variables[j] for j in longest]))
        which = f" (the {_MOST_ARROWS} longest)" if len(variables) > _MOST_ARROWS else ""
        notes.append(f"Arrows{which} are the variables' correlations with the axes, magnified.")
        panel = Panel(layers, axis_names[0], axis_names[1], same_scale=True)
    return Figure(title, [panel], classes[:k], " ".join(notes), on_screen=True)
