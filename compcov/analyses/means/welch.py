"""WELCH."""

from compcov.analyses.common import references, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import listing
from compcov.render.document import Block, Text
from compcov.stats.means.welch import Welch, welch


def _blocks(result: Welch) -> list[Block]:
    names = listing(result.data.names, 6)
    return [
        Text(f"Hypothesis for {names}: their means are equal, whatever their matrices."),
        table(
            "Test of equal means, with unequal matrices",
            [":t", "statistic", "F", "df1:w", "df2:w", "p:p"],
            [(result.method, result.statistic, result.f, result.df1, result.df2, result.p_value)],
        ),
        wording.verdict(result.p_value, result.alpha, "the means differ"),
        *cautions(result),
    ]


WELCH = Analysis(
    code="WELCH",
    command="welch",
    aliases=("johansen",),
    title="Do the means differ, if the matrices do too?",
    help="Compares the means without assuming equal covariance matrices: Krishnamoorthy and Yu's "
    "test for two groups, Johansen's for more. Use it when E is rejected.",
    section=Section.MEANS,
    needs=Needs(means=True),
    run=welch,
    result=Welch,
    blocks=_blocks,
    method="Means were compared without assuming equal matrices, by the test of Krishnamoorthy "
    "and Yu (2004) for two groups or of Johansen (1980) for more.",
    references=(references.KRISHNAMOORTHY, references.JOHANSEN),
)
