"""SPREAD."""

from compcov.analyses.common import references, wording
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.render.document import Block
from compcov.stats.covariance.dispersion import Dispersion, dispersion


def _blocks(result: Dispersion) -> list[Block]:
    rows: list[tuple[object, ...]] = []
    verdicts = []
    published = result.sen_puri
    adjusted = result.sen_puri_adjusted
    if published and adjusted:
        named = {"Sen-Puri ranks": published, "The same, allowing for skewness": adjusted}
        for name, test in named.items():
            rows.append((name, test.statistic, test.df, test.p_value, None))
        difference = "the dispersion matrices differ"
        verdicts.append(wording.verdict(adjusted.p_value, result.alpha, difference))

    levene = result.levene
    both_df = f"{levene.df1}, {levene.df2}"
    rows.append(("Multivariate Levene F", levene.f, both_df, levene.p_value, None))
    difference = "the groups differ in overall spread"
    verdicts.append(wording.verdict(levene.p_value, result.alpha, difference))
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
            ((test.name, test.f, test.df1, test.df2, test.p_value) for test in result.variables),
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
    "and by distances to each group's spatial median (Anderson 2006).",
    references=(references.SEN, references.ANDERSON),
)
