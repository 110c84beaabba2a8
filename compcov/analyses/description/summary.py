"""VISUM and VISUD: each group's matrices, and its summary with the rows."""

from collections.abc import Sequence

from compcov.analyses.common import figures, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import matrix
from compcov.render.document import Block, Style, Table, TableColumn
from compcov.stats import covariates
from compcov.stats.description.summary import GroupSummary, Summary, describe


def _matrices(result: Summary) -> list[Block]:
    groups = result.data
    names = groups.variables
    word = "Correlations" if groups.standardized else "Covariances"
    style: Style = "unit" if groups.standardized else "number"
    named = [
        (f"{word} in {group.name} (N = {group.n:,})", group.covariance) for group in result.groups
    ]
    if groups.k > 1 and result.pooled is not None:
        named.append((f"{word} pooled within the groups", result.pooled))
    if groups.k > 1 and result.total is not None:
        named.append((f"{word} of all the groups together", result.total))
    blocks = [matrix(title, names, names, values, style) for title, values in named]
    return [*blocks, *figures.heat_maps(groups)]


def means_table(result: Summary) -> Table:
    columns = [TableColumn("", result.data.variables, "text")]
    for group in result.groups[: figures.MOST_SERIES]:
        if group.means is not None:
            columns.append(TableColumn(f"{group.name} mean", group.means))
        columns.append(TableColumn(f"{group.name} SD", group.standard_deviations))
    return Table("Means and standard deviations", columns)


def _group_table(group: GroupSummary, variables: Sequence[str]) -> Table:
    statistics = {
        "mean": group.means,
        "SD": group.standard_deviations,
        "minimum": group.minima,
        "median": group.medians,
        "maximum": group.maxima,
    }
    columns = [TableColumn("", variables, "text")]
    for heading, values in statistics.items():
        if values is not None:
            columns.append(TableColumn(heading, values))
    return Table(f"{group.name} (N = {group.n:,})", columns)


def _summaries(result: Summary) -> list[Block]:
    groups = result.data
    blocks: list[Block] = [*tables.cautions(result)]
    blocks += [_group_table(group, groups.variables) for group in result.groups]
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
    run=lambda groups, alpha=0.05: describe(covariates.allowed_for(groups), alpha=alpha),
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
    ends_with_rows=True,
)
