"""VISUM and VISUD."""

from compcov.analyses.common import figures, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import matrix
from compcov.render.document import Block, Table, TableColumn
from compcov.stats.description.summary import Summary, describe


def _matrices(result: Summary) -> list[Block]:
    groups = result.data
    names, scaled = groups.variables, groups.standardized
    word = "Correlations" if scaled else "Covariances"
    named = [(f"{word} in {own.name} (N = {own.n:,})", own.covariance) for own in result.groups]
    if groups.k > 1 and result.pooled is not None:
        named.append((f"{word} pooled within the groups", result.pooled))
    if groups.k > 1 and result.total is not None:
        named.append((f"{word} of all the groups together", result.total))
    blocks = [
        matrix(title, names, names, own, "unit" if scaled else "number") for title, own in named
    ]
    return [*blocks, *figures.heat_maps(groups)]


def means_table(result: Summary) -> Table:
    columns = [TableColumn("", result.data.variables, "text")]
    for own in result.groups[: figures.MOST_SERIES]:
        if own.means is not None:
            columns.append(TableColumn(f"{own.name} mean", own.means))
        columns.append(TableColumn(f"{own.name} SD", own.standard_deviations))
    return Table("Means and standard deviations", columns)


def _summaries(result: Summary) -> list[Block]:
    groups, blocks = result.data, list[Block]()
    for own in result.groups:
        parts = {
            "mean": own.means,
            "SD": own.standard_deviations,
            "minimum": own.minima,
            "median": own.medians,
            "maximum": own.maxima,
        }
        columns = [
            TableColumn(name, values) for name, values in parts.items() if values is not None
        ]
        blocks.append(
            Table(
                f"{own.name} (N = {own.n:,})", [TableColumn("", groups.variables, "text"), *columns]
            )
        )
    if groups.rows is not None:
        rows = tables.columns_of(groups.variables, groups.rows.values)
        blocks.append(tables.individuals("Rows", groups, rows))
    return blocks


MATRICES = Analysis(
    code="VISUM",
    command="matrices",
    aliases=("cov",),
    title="Show the matrices",
    help="Each group's covariance matrix, the pooled one and the total; correlations after CORR.",
    section=Section.TESTS,
    needs=Needs(groups=1, correlations=True),
    run=describe,
    result=Summary,
    blocks=_matrices,
    lays_out=lambda result: False,
)

DESCRIPTION = Analysis(
    code="VISUD",
    command="describe",
    aliases=("rows", "summary"),
    title="Show the rows and each group's summary",
    help="Each group's means, standard deviations and ranges, then the rows themselves.",
    section=Section.DESCRIPTIVE,
    needs=Needs(RowUse.USED, groups=1),
    run=describe,
    result=Summary,
    blocks=_summaries,
)
