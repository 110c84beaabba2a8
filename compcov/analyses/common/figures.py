"""The geometry of the figures that several analyses draw."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np

from compcov.render.plots import Arrows, Figure, HeatMap, Layer, Line, Panel, Points
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array, eigen, to_correlation

# Beyond these a figure is too crowded to read.
MOST_POINTS = 4000
MOST_SERIES = 24
MOST_PANELS = 12
_MOST_PAIRS = 6
_MOST_ARROWS = 10
_MOST_CLASSES = 200

RADIUS_95 = float(np.sqrt(-2 * np.log(0.05)))  # of the circle holding 95% of a standard normal pair
_ELLIPSE_POINTS = 73  # one every five degrees, and the first again
_SEED = 1989  # fixed, so that a figure is the same each time
_JITTER = 0.2  # classes on a line are one unit apart, so their points do not mix
_ARROW_LENGTH = 0.9  # of the cloud's reach, so that the longest arrow stays inside it
_LEAST_REACH = 0.6  # of a cloud's longer side, so that a flat cloud does not shrink the arrows


def ellipse(
    shape: Array, centre: Array | None = None, series: int | None = None, *, dashed: bool = False
) -> Line:
    """The points at Mahalanobis distance 1 from `centre` under a 2 x 2 matrix."""
    turn = np.linspace(0, 2 * np.pi, _ELLIPSE_POINTS)
    values, vectors = eigen(shape)
    points = np.column_stack([np.cos(turn), np.sin(turn)]) * np.sqrt(values) @ vectors
    if centre is not None:
        points = points + centre
    return Line(points[:, 0], points[:, 1], series, dashed)


def variable_pairs(telling: Array) -> list[tuple[int, int]]:
    """Up to six pairs of variables: those with the largest entries of the (p, p) `telling`."""
    pairs = list(combinations(range(len(telling)), 2))
    pairs.sort(key=lambda pair: -telling[pair])
    return sorted(pairs[:_MOST_PAIRS])


def _some_groups(groups: Groups, most: int) -> str:
    return f" The first {most} of {groups.k} groups." if groups.k > most else ""


def covariance_ellipses(groups: Groups, fitted: Array, model: str) -> list[Figure]:
    if groups.p < 2:
        return []
    scales = np.sqrt(np.diag(groups.pooled))
    misfit = np.abs((groups.covariances - fitted) / scales / scales[:, None]).sum(axis=0)
    pairs = variable_pairs(2 * misfit + np.add.outer(np.diag(misfit), np.diag(misfit)))
    panels = [_ellipses_panel(groups, fitted, i, j) for i, j in pairs]
    caption = (
        "Each ellipse holds 95% of a normal group, centred on its mean. "
        f"Thin lines: observed. Broad, pale lines: fitted under {model}."
    )
    if comb(groups.p, 2) > _MOST_PAIRS:
        caption += " The six pairs that fit worst."
    caption += _some_groups(groups, MOST_PANELS)
    title = "Covariance ellipses, observed and fitted"
    return [Figure(title, panels, groups.names[:MOST_PANELS], caption)]


def _ellipses_panel(groups: Groups, fitted: Array, i: int, j: int) -> Panel:
    pair = np.ix_([i, j], [i, j])
    shown = range(min(groups.k, MOST_PANELS))
    # Equal matrices have one fitted ellipse, which belongs to no group.
    owners = [None] if (fitted == fitted[0]).all() else shown
    layers = [
        replace(ellipse(fitted[g or 0][pair] * RADIUS_95**2, series=g), band=True) for g in owners
    ]
    layers += [ellipse(groups.covariances[g][pair] * RADIUS_95**2, series=g) for g in shown]
    return Panel(layers, groups.variables[i], groups.variables[j])


def heat_maps(groups: Groups) -> list[Figure]:
    if groups.p < 2:
        return []
    names = groups.variables
    panels = [
        Panel([HeatMap(to_correlation(matrix))], title=name, x_ticks=names, y_ticks=names)
        for name, matrix in zip(groups.names[:MOST_PANELS], groups.covariances, strict=False)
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
    on_a_line = centres.shape[1] == 1
    classes = classes[:_MOST_CLASSES]
    captions = []
    layers: list[Layer] = []
    reach = np.abs(centres).max() or 1.0
    if scores is not None and codes is not None:
        rng = np.random.default_rng(_SEED)
        if len(scores) > MOST_POINTS:
            captions.append(
                f"A random {MOST_POINTS:,} of the {len(scores):,} individuals are drawn."
            )
            kept = rng.choice(len(scores), MOST_POINTS, replace=False)
            scores, codes = scores[kept], codes[kept]
        layers += _clouds(scores, codes, len(classes), rng)
        extents = np.abs(scores).max(axis=0)
        reach = max(extents.min(), _LEAST_REACH * extents.max())
    if radii is None:
        captions.append("Large marks are the centres.")
    else:
        captions.append("Large marks are the centres, with their confidence regions.")
    if on_a_line:
        layers += _centres_on_a_line(classes, centres, radii)
        panel = Panel(layers, axis_names[0], y_ticks=classes)
    else:
        layers += _centres_on_a_plane(classes, centres, radii)
        layers.append(_longest_arrows(variables, arrows, reach))
        which = f" (the {_MOST_ARROWS} longest)" if len(variables) > _MOST_ARROWS else ""
        captions.append(f"Arrows{which} are the variables' correlations with the axes, magnified.")
        panel = Panel(layers, axis_names[0], axis_names[1], same_scale=True)
    return Figure(title, [panel], classes, " ".join(captions), on_screen=True)


def _clouds(scores: Array, codes: Array, k: int, rng: np.random.Generator) -> list[Points]:
    if scores.shape[1] == 1:
        heights = codes + 1 + rng.uniform(-_JITTER, _JITTER, len(codes))
    else:
        heights = scores[:, 1]
    return [Points(scores[codes == g, 0], heights[codes == g], g) for g in range(k)]


def _centres_on_a_line(classes: Sequence[str], centres: Array, radii: Array | None) -> list[Layer]:
    """Each class has a height of its own, which the panel's ticks name."""
    layers: list[Layer] = []
    for g in range(len(classes)):
        height = np.array([g + 1.0])
        if radii is not None:
            ends = centres[g] + radii[g] * np.array([-1, 1])
            layers.append(Line(ends, np.repeat(height, 2), g))
        layers.append(Points(centres[g], height, g, [""]))
    return layers


def _centres_on_a_plane(classes: Sequence[str], centres: Array, radii: Array | None) -> list[Layer]:
    layers: list[Layer] = []
    for g, name in enumerate(classes):
        if radii is not None:
            layers.append(ellipse(np.eye(2) * radii[g] ** 2, centres[g], g))
        label = name if len(classes) <= MOST_PANELS else ""
        layers.append(Points(centres[g, :1], centres[g, 1:], g, [label]))
    return layers


def _longest_arrows(variables: Sequence[str], arrows: Array, reach: float) -> Arrows:
    lengths = np.nan_to_num(np.linalg.norm(arrows, axis=1))
    longest = np.argsort(-lengths)[:_MOST_ARROWS]
    tips = np.nan_to_num(arrows[longest]) * _ARROW_LENGTH * reach / (lengths.max() or 1)
    return Arrows(tips[:, 0], tips[:, 1], [variables[j] for j in longest])
