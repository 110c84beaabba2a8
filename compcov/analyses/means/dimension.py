"""DIM."""

from compcov.analyses.common import options, references, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import count
from compcov.render.document import Block, Text
from compcov.stats.means.dimension import Dimension, dimension


def _blocks(result: Dimension) -> list[Block]:
    wilks, rao, best = result.wilks, result.rao, result.calinski_lejeune
    rows = [
        (d, c.f, c.p_value, w.f, w.p_value, r.statistic, r.df, r.p_value)
        for d, (c, w, r) in enumerate(zip(best.tests, wilks.tests, rao.tests, strict=True))
    ]
    header = ["d:w", "C-L F", "p:p", "Wilks F", "p:p", "Rao chi-square", "df:w", "p:p"]
    found = f"The means differ in {count(best.dimension, 'direction')}"
    if not best.dimension:
        found = "No direction is shown to separate the means"
    close = any(
        wording.borderline(t.p_value, result.alpha)
        for t in best.tests[max(best.dimension - 1, 0) : best.dimension + 1]
    )
    return [
        table(f"Are there at most d real canonical axes for {result.effect}?", header, rows),
        Text(
            f"{found}, by Caliński and Lejeune's test (C-L){', a borderline call' * close}.",
            "verdict",
        ),
        Text(
            f"Wilks's sequence gives {wilks.dimension} and Rao's test {rao.dimension}. C-L is the "
            "one to trust: it rarely finds too many, though it can miss a weak axis.",
            "note",
        ),
        *cautions(result),
    ]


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
    method="The number of canonical axes was chosen by the test of Caliński and Lejeune (1998).",
    references=(references.CALINSKI,),
)
