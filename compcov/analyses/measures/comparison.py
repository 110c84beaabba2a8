"""COMPARE."""

from collections.abc import Sequence
from math import isnan

from compcov.analyses.common import options
from compcov.analyses.common.analysis import Analysis, Needs, Option, RowUse, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.analyses.measures import figures, phrases
from compcov.methods.measures import KRUSKAL_WALLIS
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import fixed
from compcov.stats.measures.comparison import ComparedVariable, Comparison, GroupSummary, compare

MOST_ACROSS = 3  # groups that fit side by side in 80 columns


def _judged(result: Comparison, variable: ComparedVariable) -> float:
    by_ranks = variable.adjusted_rank_p_value
    return by_ranks if result.ranks and by_ranks is not None else variable.adjusted_p_value


def _medians_in_words(variable: ComparedVariable) -> str:
    known = [(group.median, group.name) for group in variable.groups if group.n]
    (low, lowest), (high, highest) = min(known), max(known)
    assert low is not None and high is not None
    if low == high:
        return f"the ranks differ, though every median is {phrases.amount(low, variable)}"
    return (
        f"the median is {phrases.amount(high, variable)} in {highest} and "
        f"{phrases.amount(low, variable)} in {lowest}"
    )


def _means(variable: ComparedVariable) -> dict[str, float]:
    return {
        group.name: group.mean if group.adjusted_mean is None else group.adjusted_mean
        for group in variable.groups
    }


def verdict(result: Comparison, standing: phrases.Standing | None = None) -> list[Text]:
    alpha, items = result.alpha, []
    standing = standing or phrases.Standing(alpha)
    tested = [variable for variable in result.variables if not isnan(_judged(result, variable))]
    if not tested:
        return [Text("No variable could be tested.", "verdict")]
    for variable in tested:
        if standing.holds(variable, p_value := _judged(result, variable)):
            how = (
                _medians_in_words(variable)
                if result.ranks
                else phrases.ranking(variable, _means(variable), standing)
            )
            line = f"{phrases.bare(variable)}: {how}; {phrases.p_words(p_value, alpha)}."
            items.append(Text(line, "item"))
    lead = phrases.tally(len(items), tested, "variable", "the groups differ in {}", result.adjust)
    return [lead, *items, *([] if result.ranks else phrases.unseen(tested, standing))]


def _cell(result: Comparison, variable: ComparedVariable, group: GroupSummary) -> str:
    if not result.ranks:
        return phrases.with_spread(group.mean, group.sd, variable)
    quartiles = group.median, group.first_quartile, group.third_quartile
    median, first, third = (fixed(value or 0, variable.decimals) for value in quartiles)
    return f"{median} [{first}, {third}]" if group.n else ""


def summary_table(result: Comparison) -> Table:
    """The table that a journal prints. With many groups, only its tests."""
    variables, groups = result.variables, result.data
    columns = [TableColumn("variable", [phrases.label(variable) for variable in variables], "text")]
    title = "Tests of each variable"
    if groups.k <= MOST_ACROSS:
        title = f"{'Median [quartiles]' if result.ranks else 'Mean (SD)'} by group"
        if groups.covariates and not result.ranks:
            title += f", as measured. The p-values allow for {listing(groups.covariates)}"
        sizes = ["/".join(str(group.n) for group in variable.groups) for variable in variables]
        columns.append(TableColumn("n", sizes))
        for g, name in enumerate(groups.names):
            cells = [_cell(result, variable, variable.groups[g]) for variable in variables]
            columns.append(TableColumn(name, cells))
    raw = [variable.rank_p_value if result.ranks else variable.p_value for variable in variables]
    columns.append(TableColumn("p", raw, "short p"))
    if len(variables) > 1:
        adjusted = [_judged(result, variable) for variable in variables]
        columns.append(TableColumn("adj. p", adjusted, "short p"))
    return Table(title, columns)


def _groups_table(result: Comparison) -> Table:
    header = ["variable:t", "group:t", "n:w", "mean", "SD", "from", "to"]
    header += ["adjusted mean", "median", "Q1", "Q3"]
    rows, decimals = [], []
    for variable in result.variables:
        for group in variable.groups:
            plain = group.n, group.mean, group.sd, group.lower, group.upper, group.adjusted_mean
            quartiles = group.median, group.first_quartile, group.third_quartile
            rows.append((phrases.label(variable), group.name, *plain, *quartiles))
            decimals.append(variable.decimals)
    title = f"Each group, with the {phrases.confidence(result.alpha)} interval of its mean"
    return table(
        title, header, rows, decimals, on_screen=result.data.k > MOST_ACROSS, alpha=result.alpha
    )


def adjusted_table(result: Comparison) -> Table:
    variables = result.variables
    columns = [TableColumn("variable", [phrases.label(variable) for variable in variables], "text")]
    if result.data.k <= MOST_ACROSS:
        decimals = [variable.decimals for variable in variables]
        for g, name in enumerate(result.data.names):
            means = [variable.groups[g].adjusted_mean for variable in variables]
            columns.append(TableColumn(name, means, decimals=decimals))
    slopes = [variable.slopes and variable.slopes.p_value for variable in variables]
    columns.append(TableColumn("p of equal slopes", slopes, "short p"))
    return Table("Means at equal covariates", columns)


def pairs_table(title: str, measures: Sequence[phrases.Tested], alpha: float) -> Table:
    rows, decimals = [], []
    for measure in measures:
        for pair in measure.pairs:
            sizes = pair.difference, pair.lower, pair.upper, pair.hedges_g
            rows.append((phrases.label(measure), versus(pair.groups), *sizes, pair.p_value))
            decimals.append(measure.decimals)
    header = ["variable:t", "pair:t", "difference", "from", "to", "Hedges' g:u", "p:s"]
    title = f"{title}, first less second, with {phrases.confidence(alpha)} intervals"
    return table(title, header, rows, decimals, alpha=alpha)


def _tests_table(result: Comparison) -> Table:
    header = ["variable:t", "F", "df1:w", "df2:w", "p:p", "adjusted p:p", "classical p:p"]
    rows = [
        (
            test.name,
            test.f,
            test.df1,
            test.df2,
            test.p_value,
            test.adjusted_p_value,
            test.classical_p_value,
        )
        for test in result.variables
    ]
    return table("The tests of means in full", header, rows, on_screen=False)


def table_note(result: Comparison) -> Text:
    tests = {one.name: KRUSKAL_WALLIS if result.ranks else one.method for one in result.variables}
    return phrases.tests_note(tests, result.adjust, "variables")


def _blocks(result: Comparison) -> list[Block]:
    blocks: list[Block] = [*verdict(result), *cautions(result)]
    blocks += [summary_table(result), table_note(result), _groups_table(result)]
    if result.data.covariates:
        blocks.append(adjusted_table(result))
    if any(variable.pairs for variable in result.variables):
        blocks.append(pairs_table("Differences of means", result.variables, result.alpha))
    return [
        *blocks,
        _tests_table(result),
        *figures.dots(result),
        *figures.forest("Differences between the groups", result.variables, result.alpha),
    ]


COMPARISON = Analysis(
    code="COMPARE",
    command="compare",
    title="Which measurements differ, and by how much?",
    help="The table of a paper: each variable's mean and SD by group, its test, and the size of "
    "each difference. It uses every value that a variable has, and assumes no equal variances.",
    section=Section.MEASURES,
    needs=Needs(RowUse.USED, means=True, matrices=False),
    options=(
        Option("ranks", "medians, and a rank test for the verdict", None),
        options.ADJUST,
        options.TEXTBOOK,
    ),
    run=compare,
    result=Comparison,
    blocks=_blocks,
)
