"""T_MULT: the tests of multivariate normality, and the chi-square plot."""

from collections.abc import Sequence

import numpy as np

from compcov.analyses.common import figures
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import listing
from compcov.notes import Note
from compcov.render.document import Block, Table, Text
from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats.description.normality import TAIL_POINTS, Normality, SampleNormality, normality
from compcov.stats.linalg import Array

MIXED = Note(
    "assumption",
    "These are all the rows together. Groups with different means can look non-normal when "
    "mixed, so test again once the groups exist.",
)

_UNGROUPED = ("all",)  # the names of the groups, where no column tells them apart
_TEST_NAMES = ("Mardia skewness", "Mardia kurtosis", "Henze-Zirkler", "Royston")
_BULK_POINTS = 200  # more would only draw a solid line


def _tests_table(samples: list[SampleNormality]) -> Table:
    rows = []
    for sample in samples:
        label = sample.name
        for name, test in zip(_TEST_NAMES, sample.tests, strict=False):
            rows.append((label, name, test.statistic, test.p_value))
            label = ""  # a sample is named on its first row only
    return table("Tests of normality", ["sample:t", "test:t", "statistic", "p:p"], rows)


def _verdict(result: Normality) -> str:
    if not result.rejected:
        return (
            "No evidence against normality, allowing for the number of tests; "
            "that does not prove it."
        )
    if result.data.k == 1:
        return "Normality is rejected."
    return f"Normality is rejected in {listing(result.rejected, 6)}: prefer resampled p-values."


def _thinned(n: int) -> Array:
    """Which of n sorted points to draw: some of the bulk, and all of the tail."""
    positions = np.arange(n)
    stride = n // _BULK_POINTS + 1
    return np.union1d(positions[::stride], positions[-TAIL_POINTS:])


def _chi_square_plot(samples: Sequence[SampleNormality]) -> Figure:
    drawn = samples[: figures.MOST_PANELS]
    ends = np.array([0, max(sample.quantiles[-1] for sample in drawn)])
    layers: list[Layer] = [Line(ends, ends, dashed=True)]
    for g, sample in enumerate(drawn):
        kept = _thinned(len(sample.distances))
        layers.append(Points(sample.quantiles[kept], sample.distances[kept], g))
    return Figure(
        "Chi-square plot (normal data follow the line)",
        [Panel(layers, "chi-square quantile", "squared Mahalanobis distance")],
        [sample.name for sample in drawn],
        "Points well above the line at the right are heavy tails or outliers.",
        on_screen=True,
    )


def _blocks(result: Normality) -> list[Block]:
    samples = list(result.groups)
    if result.pooled:
        samples.append(result.pooled)
    blocks: list[Block] = [Text(_verdict(result), "verdict"), _tests_table(samples)]
    if result.data.names == _UNGROUPED:
        blocks.append(Text(MIXED, "note"))
    blocks += cautions(result)
    # The pooled residuals are drawn only where no group could be tested.
    blocks.append(_chi_square_plot(result.groups or samples))
    return blocks


NORMALITY = Analysis(
    code="T_MULT",
    command="normality",
    aliases=("tmult", "mardia"),
    title="Are the data normal?",
    help="Three tests of multivariate normality in each group, and a plot. The chi-square "
    "p-values of the covariance tests rely on normality.",
    section=Section.TRUST,
    needs=Needs(RowUse.NEEDED, groups=1),
    run=normality,
    result=Normality,
    blocks=_blocks,
)
