"""RCOMP: the tests of equal correlation matrices."""

import numpy as np

from compcov.analyses.common import figures, options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions
from compcov.analyses.covariance.shared import plain_seconds, where_chi_square_may_fail
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.covariance.correlation import Correlations, CorrelationTest, correlation

_PAIRS_SHOWN = 30  # those that differ most come first, and an export has them all


def _test_row(name: str, test: CorrelationTest) -> tuple[object, ...]:
    return (name, test.statistic, test.df, *wording.p_cells(test))


def _verdict(test: CorrelationTest, alpha: float, difference: str) -> Text:
    return wording.verdict(test.recommended_p_value, alpha, difference)


def _pairs_table(result: Correlations) -> Table:
    pairs = result.pairs
    correlations = np.array([pair.correlations for pair in pairs])
    adjusted = [pair.adjusted_p_value for pair in pairs]
    columns = [
        TableColumn("variables", [", ".join(pair.variables) for pair in pairs], "text"),
        *tables.columns_of(result.data.names, correlations, "unit"),
        TableColumn("p", [pair.p_value for pair in pairs], "p"),
        TableColumn(f"adjusted p ({result.adjust})", adjusted, "p"),
    ]
    return Table("Each correlation, from the one that differs most", columns, preview=_PAIRS_SHOWN)


def _blocks(result: Correlations) -> list[Block]:
    groups = result.data
    rows = [
        _test_row("Jennrich", result.jennrich),
        _test_row("Larntz-Perlman (largest)", result.larntz_perlman),
    ]
    return [
        Text(f"Hypothesis for {listing(groups.names, 6)}: their correlation matrices are equal."),
        _verdict(result.jennrich, result.alpha, "the correlation matrices differ as a whole"),
        _verdict(result.larntz_perlman, result.alpha, "some single correlation differs"),
        wording.test_table("Tests of equal correlation matrices", rows),
        *wording.resampling_note(result.resampled),
        *wording.correction_note(result.jennrich, result.larntz_perlman, methods=result.methods),
        *cautions(result),
        _pairs_table(result),
        *figures.heat_maps(groups),
    ]


CORRELATION = Analysis(
    code="RCOMP",
    command="correlation",
    aliases=("jennrich",),
    title="Do the correlations differ, and which?",
    help="Compares the correlation matrices, whatever the variances: Jennrich's test finds many "
    "small differences, Larntz and Perlman's one large one.",
    section=Section.WHERE,
    needs=Needs(variables=2),
    options=(options.ADJUST, *options.RESAMPLING),
    unasked=where_chi_square_may_fail(plain_seconds),
    run=correlation,
    result=Correlations,
    blocks=_blocks,
)
