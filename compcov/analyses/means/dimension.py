"""DIM: the number of real canonical axes."""

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import count
from compcov.render.document import Block, Table, Text
from compcov.stats.means.discriminant.dimension import Dimension, dimension


def _tests_table(result: Dimension) -> Table:
    steps = zip(result.calinski_lejeune.tests, result.wilks.tests, result.rao.tests, strict=True)
    rows = [
        (d, best.f, best.p_value, wilks.f, wilks.p_value, rao.statistic, rao.df, rao.p_value)
        for d, (best, wilks, rao) in enumerate(steps)
    ]
    header = ["d:w", "C-L F", "p:p", "Wilks F", "p:p", "Rao chi-square", "df:w", "p:p"]
    return table(f"Are there at most d real canonical axes for {result.effect}?", header, rows)


def _verdict(result: Dimension) -> Text:
    directions = result.calinski_lejeune.dimension
    if directions:
        sentence = f"The means differ in {count(directions, 'direction')}"
    else:
        sentence = "No direction is shown to separate the means"
    sentence += f", by {result.methods[0].name} (C-L)"
    # The last test that rejects, and the first that does not.
    deciding = result.calinski_lejeune.tests[max(directions - 1, 0) : directions + 1]
    if any(wording.borderline(test.p_value, result.alpha) for test in deciding):
        sentence += ", a borderline call"
    return Text(f"{sentence}.", "verdict")


def _blocks(result: Dimension) -> list[Block]:
    others = (
        f"Wilks's sequence gives {result.wilks.dimension} and Rao's test {result.rao.dimension}. "
        "C-L is the one to trust: it rarely finds too many, though it can miss a weak axis."
    )
    return [_verdict(result), _tests_table(result), Text(others, "note"), *cautions(result)]


DIMENSION = Analysis(
    code="DIM",
    command="dimension",
    title="In how many directions do the means differ?",
    help="Counts the canonical axes that are more than noise, by three sequences of tests.",
    section=Section.MEANS,
    needs=Needs(means=True),
    options=(*options.MODEL, options.EFFECT),
    run=dimension,
    result=Dimension,
    blocks=_blocks,
)
