"""T_MULT."""

import numpy as np

from compcov.analyses.common import figures, references
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import listing
from compcov.render.document import Block, Text
from compcov.render.plots import Figure, Layer, Line, Panel, Points
from compcov.stats.description.normality import Normality, normality

MIXED = (
    "These are all the rows together. Groups with different means can look non-normal when "
    "mixed, so test again once the groups exist."
)


def _blocks(result: Normality) -> list[Block]:
    samples = [*result.groups, *([result.pooled] if result.pooled else [])]
    names = ("Mardia skewness", "Mardia kurtosis", "Henze-Zirkler", "Royston")
    rows = [
        (own.name if i == 0 else "", name, test.statistic, test.p_value)
        for own in samples
        for i, (name, test) in enumerate(zip(names, own.tests, strict=False))
    ]
    if not result.rejected:
        sentence = (
            "No evidence against normality, allowing for the number of tests; that does not "
            "prove it."
        )
    elif result.data.k == 1:
        sentence = "Normality is rejected."
    else:
        sentence = (
            f"Normality is rejected in {listing(result.rejected, 6)}: prefer resampled p-values."
        )
    drawn = (result.groups or samples)[: figures.MOST_PANELS]
    top = np.array([0, max(own.quantiles[-1] for own in drawn)])
    layers: list[Layer] = [Line(top, top, dashed=True)]
    for g, own in enumerate(drawn):
        # The bulk of a large sample is a solid line in any case; its tail is what matters.
        kept = np.unique(
            [
                *range(0, len(own.distances), len(own.distances) // 200 + 1),
                *range(len(own.distances))[-50:],
            ]
        )
        layers.append(Points(own.quantiles[kept], own.distances[kept], g))
    return [
        table("Tests of normality", ["sample:t", "test:t", "statistic", "p:p"], rows),
        Text(sentence, "verdict"),
        *([Text(MIXED, "note")] if result.data.names == ("all",) else []),
        *cautions(result),
        Figure(
            "Chi-square plot (normal data follow the line)",
            [Panel(layers, "chi-square quantile", "squared Mahalanobis distance")],
            [own.name for own in drawn],
            "Points well above the line at the right are heavy tails or outliers.",
            on_screen=True,
        ),
    ]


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
    method="Normality was examined within groups by the tests of Mardia (1970), Henze and Zirkler "
    "(1990) and Royston (1983).",
    references=(references.MARDIA, references.HENZE, references.ROYSTON),
)
