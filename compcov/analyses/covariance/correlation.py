"""RCOMP."""

import numpy as np

from compcov.analyses.common import figures, options, references, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.covariance.correlation import Correlations, correlation


def _blocks(result: Correlations) -> list[Block]:
    groups, pairs = result.data, result.pairs
    named = {"Jennrich": result.jennrich, "Larntz-Perlman (largest)": result.larntz_perlman}
    rows: list[tuple[object, ...]] = [
        (name, t.statistic, t.df, t.p_value, t.resampled and t.resampled.p_value)
        for name, t in named.items()
    ]
    columns = [
        TableColumn("variables", [", ".join(pair.variables) for pair in pairs], "text"),
        *tables.columns_of(groups.names, np.array([pair.correlations for pair in pairs]), "unit"),
        TableColumn("p", [pair.p_value for pair in pairs], "p"),
        TableColumn(
            f"adjusted p ({result.adjust})", [pair.adjusted_p_value for pair in pairs], "p"
        ),
    ]
    claims = ("the correlation matrices differ as a whole", "some single correlation differs")
    return [
        Text(f"Hypothesis for {listing(groups.names, 6)}: their correlation matrices are equal."),
        wording.test_table("Tests of equal correlation matrices", rows),
        *(
            wording.verdict((test.resampled or test).p_value, result.alpha, claim)
            for test, claim in zip(named.values(), claims, strict=True)
        ),
        *wording.resampling_note(result.resampled),
        *cautions(result),
        Table("Each correlation, from the one that differs most", columns, preview=30),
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
    run=correlation,
    result=Correlations,
    blocks=_blocks,
    method="Correlation matrices were compared by the tests of Jennrich (1970) and of Larntz and "
    "Perlman (1986).",
    references=(references.JENNRICH, references.LARNTZ),
)
