"""The main part of the guide's report: who is in the study, the measurements, the variation."""

import numpy as np

from compcov.analyses.common import figures
from compcov.analyses.guided.variation import pattern_in_words
from compcov.analyses.measures import comparison
from compcov.analyses.measures import figures as measure_figures
from compcov.analyses.repeated import agreement, change
from compcov.analyses.repeated import figures as repeated_figures
from compcov.analyses.repeated.words import words_for
from compcov.analyses.shape import analysis as shape
from compcov.analyses.shape import moves
from compcov.guided.background import Trait
from compcov.guided.result import Guide
from compcov.render.document import Block, Heading, Table, TableColumn
from compcov.render.numbers import fixed, number
from compcov.render.plots import Figure, Layer, Panel, Points
from compcov.stats.linalg import covariance
from compcov.stats.montecarlo import FIXED_SEED

_MOST_PANELS = 16  # one figure; the appendix has the other measures
_MOST_TRAITS = 6
_MOST_ACROSS = 6  # groups; more go down the page


def _trait_rows(trait: Trait) -> list[tuple[str, list[str]]]:
    if trait.counts is not None:
        shares = trait.counts / np.maximum(trait.counts.sum(axis=1, keepdims=True), 1)
        return [
            (
                f"{trait.name}: {label}",
                [f"{n} ({s:.0%})" for n, s in zip(counts, share, strict=True)],
            )
            for label, counts, share in zip(trait.labels, trait.counts.T, shares.T, strict=True)
        ]
    assert trait.means is not None and trait.deviations is not None
    cells = [
        "" if np.isnan(mean) else _mean_and_spread(mean, deviation)
        for mean, deviation in zip(trait.means, trait.deviations, strict=True)
    ]
    return [(f"{trait.name}, mean (SD)", cells)]


def _mean_and_spread(mean: float, deviation: float) -> str:
    if not deviation > 0:
        return number(mean)
    decimals = max(0, 1 - int(np.floor(np.log10(deviation))))
    return f"{fixed(mean, decimals)} ({fixed(deviation, decimals)})"


def study_table(result: Guide) -> Table:
    groups = result.data
    rows = [("Individuals", [f"{n:,}" for n in groups.sizes])]
    if groups.rows is not None and (gaps := np.isnan(groups.rows.values).any(axis=1)).any():
        lacking = np.bincount(groups.rows.codes[gaps], minlength=groups.k)
        rows.append(("With some value missing", [f"{n:,}" for n in lacking]))
    for trait in result.traits[:_MOST_TRAITS]:
        rows += _trait_rows(trait)
    title = "Who is in the study"
    if groups.k > _MOST_ACROSS:
        columns = [TableColumn(name, cells) for name, cells in rows]
        return Table(title, [TableColumn("group", groups.names, "text"), *columns])
    columns = [
        TableColumn(name, [cells[g] for _, cells in rows]) for g, name in enumerate(groups.names)
    ]
    return Table(title, [TableColumn("", [name for name, _ in rows], "text"), *columns])


def measurements(result: Guide) -> list[Block]:
    if result.shape:
        return [
            Heading("The shapes"),
            shape.groups_table(result.shape),
            *shape.mean_shapes(result.shape),
        ]
    if result.comparison:
        cells = [check.cell for check in result.checks if check.cell]
        adjusted = [comparison.adjusted_table(result.comparison)] if result.data.covariates else []
        return [
            Heading("The measurements"),
            comparison.summary_table(result.comparison),
            comparison.table_note(result.comparison),
            *adjusted,
            *measure_figures.dots(result.comparison, _MOST_PANELS, cells),
        ]
    if result.change and result.data.scale.shapes:
        return [Heading("The shapes"), moves.figure(result.change)]
    if result.change:
        return [
            Heading(words_for(result.data, result.occasions_are).heading),
            change.summary_table(result.change),
            change.groups_table(result.change, result.occasions_are),
            *repeated_figures.subjects_lines(result.change, _MOST_PANELS),
        ]
    if result.agreement:
        return [
            Heading("The method error"),
            agreement.error_table(result.agreement),
            agreement.correlations_table(result.agreement),
            *repeated_figures.bland_altman(result.agreement),
        ]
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


def variation(result: Guide) -> list[Block]:
    shown = spread_figure(result)
    return [Heading("How the groups vary"), *shown] if shown else []
