"""The tables and figures of shapes, and the figure of how the groups vary."""

import numpy as np

from compcov.analyses.common import figures
from compcov.analyses.guided.variation import pattern_in_words
from compcov.analyses.shape import analysis as shape
from compcov.analyses.shape import moves
from compcov.guided.result import Guide
from compcov.render.document import Block
from compcov.render.plots import Figure, Layer, Panel, Points
from compcov.stats.linalg import covariance
from compcov.stats.montecarlo import FIXED_SEED


def measurements(result: Guide) -> list[Block]:
    if result.shape:
        return [shape.groups_table(result.shape), *shape.mean_shapes(result.shape)]
    if result.change and result.data.scale.shapes:
        return [moves.figure(result.change)]
    return []


def _clouds(result: Guide) -> list[Figure]:
    """The individuals on the first two principal axes, with each group's ellipse."""
    components = result.pca
    if (
        components is None
        or components.scores is None
        or components.data.rows is None
        or components.data.p < 2
    ):
        return []
    rows, names = components.data.rows, components.data.names[: figures.MOST_PANELS]
    layers: list[Layer] = []
    for g in range(len(names)):
        scores = components.scores[rows.codes == g, :2]
        shown = scores[: figures.MOST_POINTS // len(names)]
        layers.append(Points(shown[:, 0], shown[:, 1], g))
        if len(scores) > 2:
            shape = covariance(scores) * figures.RADIUS_95**2
            layers.append(figures.ellipse(shape, scores.mean(axis=0), g))
    for outlier in result.outliers.outliers[: figures.MOST_PANELS] if result.outliers else ():
        x, y = components.scores[outlier.index, :2, None]
        layers.append(Points(x, y, int(rows.codes[outlier.index]), [outlier.name]))
    labels = [
        f"direction {j + 1} ({components.chosen.shares[j]:.0%} of the variance)" for j in range(2)
    ]
    caption = (
        f"The {len(rows.codes):,} complete individuals, along the two combinations of the "
        f"{'changes' if result.change else 'measurements'} that vary most. An ellipse holds 95% of "
        "a normal group. Any outliers are named."
    )
    panel = Panel(layers, labels[0], labels[1], same_scale=True)
    return [Figure("How each group spreads", [panel], names, caption)]


def _widest(result: Guide) -> list[Figure]:
    """The individuals of each group, on the measure or the axis where their spreads differ most."""
    if result.findings.widest is None or result.spreads is None:
        return []
    spread, rng = result.spreads.clearest, np.random.default_rng(FIXED_SEED)
    names = (result.equality.data if result.equality else result.data).names[: figures.MOST_SERIES]
    if not spread.scores or spread.group != result.findings.widest:
        return []
    layers: list[Layer] = []
    for g, scores in enumerate(spread.scores[: len(names)]):
        shown = scores[~np.isnan(scores)][: figures.MOST_POINTS // len(names)]
        layers.append(Points(g + 1 + rng.uniform(-0.2, 0.2, len(shown)), shown, g))
    what = spread.variable or pattern_in_words(result, spread) or "one pattern"
    label = (
        f"{spread.variable}, less its group's mean" if spread.variable else "score on the pattern"
    )
    caption = f"Each dot is an individual, on {what}. The means are aligned, to show the spreads."
    panel = Panel(layers, y_label=label, x_ticks=names)
    return [Figure(f"Where {spread.group} varies most", [panel], (), caption)]


def spread_figure(result: Guide) -> list[Figure]:
    if result.findings.matrices != "differ":
        return []
    return _widest(result) or _clouds(result)
