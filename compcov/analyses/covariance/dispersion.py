"""SPREAD: the rank and Levene tests of equal spread."""

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import (
    Analysis,
    Needs,
    Resampling,
    RowUse,
    Section,
    Unasked,
)
from compcov.analyses.common.tables import cautions, table
from compcov.analyses.covariance.shared import resampled_p
from compcov.render.document import Block
from compcov.stats import resampling
from compcov.stats.covariance.dispersion import Dispersion, dispersion


def _blocks(result: Dispersion) -> list[Block]:
    rows: list[tuple[object, ...]] = []
    verdicts = []
    notes = []
    published = result.sen_puri
    adjusted = result.sen_puri_adjusted
    if published and adjusted:
        rows.append(("Sen-Puri ranks", published.statistic, published.df, published.p_value))
        drawn = resampled_p(result.resampled)
        name = "Sen-Puri, allowing for skewness"
        rows.append((name, adjusted.statistic, adjusted.df, adjusted.p_value, None, drawn))
    if result.recommended_p_value is not None:
        difference = "the dispersion matrices differ"
        verdicts.append(wording.verdict(result.recommended_p_value, result.alpha, difference))
        notes = wording.resampling_note(result.resampled)

    levene = result.levene
    both_df = f"{levene.df1}, {levene.df2}"
    rows.append(("Multivariate Levene F", levene.f, both_df, levene.p_value))
    difference = "the groups differ in overall spread"
    verdicts.append(wording.verdict(levene.p_value, result.alpha, difference))
    return [
        *verdicts,
        wording.test_table(
            "Tests of equal spread", rows, shown=[1, 2] if published and adjusted else None
        ),
        *notes,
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
            on_screen=False,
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
    options=options.RESAMPLING,
    resampling=Resampling.NEVER,
    unasked=Unasked(
        lambda groups, values: resampling.why_rank_test_may_fail(groups),
        lambda groups, values: resampling.seconds_for_spread(groups),
    ),
    run=dispersion,
    result=Dispersion,
    blocks=_blocks,
)
