"""SPREAD."""

from compcov.analyses.common import references, wording
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.render.document import Block
from compcov.stats.covariance.dispersion import Dispersion, dispersion


def _blocks(result: Dispersion) -> list[Block]:
    levene, rank, alpha = result.levene, result.sen_puri_adjusted, result.alpha
    rows: list[tuple[object, ...]] = [
        ("Multivariate Levene F", levene.f, f"{levene.df1}, {levene.df2}", levene.p_value, None)
    ]
    verdicts = [wording.verdict(levene.p_value, alpha, "the groups differ in overall spread")]
    if rank and result.sen_puri:
        named = {"Sen-Puri ranks": result.sen_puri, "The same, allowing for skewness": rank}
        rows[:0] = [(name, t.statistic, t.df, t.p_value, None) for name, t in named.items()]
        verdicts.insert(0, wording.verdict(rank.p_value, alpha, "the dispersion matrices differ"))
    return [
        wording.test_table("Tests of equal spread", rows),
        *verdicts,
        *cautions(result),
        table(
            "Mean distance to the group's centre, in pooled standard deviations",
            ["group:t", "distance"],
            zip(result.data.names, result.mean_distances, strict=True),
        ),
        table(
            "Each variable's Levene test (about the median)",
            [":t", "F", "df1:w", "df2:w", "p:p"],
            ((v.name, v.f, v.df1, v.df2, v.p_value) for v in result.variables),
        ),
    ]


DISPERSION = Analysis(
    code="SPREAD",
    command="dispersion",
    aliases=("levene", "rank"),
    title="Do the spreads differ, without assuming normality?",
    help="Sen and Puri's rank test of equal dispersion, a multivariate Levene test, and each "
    "variable's own.",
    section=Section.TRUST,
    needs=Needs(RowUse.NEEDED),
    run=dispersion,
    result=Dispersion,
    blocks=_blocks,
    method="Dispersion was compared by the rank test of Sen and Puri (1968), allowing for skew, "
    ""
    ""
    "and by distances to "
    "each group's spatial median (Anderson 2006).",
    references=(references.SEN, references.ANDERSON),
)
