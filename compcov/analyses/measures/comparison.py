"""COMPARE."""

from collections.abc import Sequence
from math import isnan

import numpy as np

from compcov.analyses.common import options
from compcov.analyses.common.analysis import Analysis, Needs, Option, RowUse, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.analyses.measures import figures, norms, outcomes, phrases
from compcov.analyses.measures.outcomes import Row
from compcov.methods.measures import by_ranks
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.render.numbers import fixed
from compcov.render.plots import Figure
from compcov.stats.measures.comparison import ComparedVariable, Comparison, GroupSummary, compare
from compcov.study.norms import number_or_path, read_norms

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
    categories = [one for one in result.categories if not isnan(one.p_value)]
    if not (tested or categories):
        return [Text("No variable could be tested.", "verdict")]
    for variable in tested:
        if standing.holds(variable, p_value := _judged(result, variable)):
            if variable.is_score:
                how = outcomes.score_in_words(
                    variable.pairs, alpha, paired=result.data.design.paired
                )
            elif result.ranks:
                how = _medians_in_words(variable)
            else:
                how = phrases.ranking(variable, _means(variable), standing)
            line = f"{phrases.bare(variable)}: {how}; {phrases.p_words(p_value, alpha)}."
            items.append(Text(line, "item"))
    items += outcomes.category_items(categories, standing)
    every = [*tested, *categories]
    lead = phrases.tally(len(items), every, "variable", "the groups differ in {}", result.adjust)
    measured = [] if result.ranks else [one for one in tested if not one.is_score]
    return [lead, *items, *phrases.unseen(measured, standing)]


def _cell(result: Comparison, variable: ComparedVariable, group: GroupSummary) -> str:
    if not (result.ranks or variable.is_score):
        return phrases.with_spread(group.mean, group.sd, variable)
    quartiles = group.median, group.first_quartile, group.third_quartile
    median, first, third = (fixed(value or 0, variable.decimals) for value in quartiles)
    return f"{median} [{first}, {third}]" if group.n else ""


def rows_of(result: Comparison) -> list[Row]:
    """The lines of the table: one for each outcome, and one for each label that is counted."""
    rows = []
    for variable in result.variables:
        counts = np.array([group.counts for group in variable.groups])
        cells = ["" if counts.size else _cell(result, variable, group) for group in variable.groups]
        sizes = "/".join(str(group.n) for group in variable.groups)
        test = "ranks" if result.ranks or variable.is_score else "means"
        raw = variable.rank_p_value if result.ranks else variable.p_value
        rows.append(
            Row(phrases.label(variable), sizes, cells, test, raw, _judged(result, variable))
        )
        rows += outcomes.counted(variable.levels, counts) if counts.size else []
    names = result.data.names
    return rows + [row for one in result.categories for row in outcomes.category_rows(one, names)]


def summary_table(result: Comparison) -> Table:
    """The table that a journal prints. With many groups, only its tests."""
    rows, groups = rows_of(result), result.data
    across = groups.k <= MOST_ACROSS or any(not row.test for row in rows)
    columns = [TableColumn("variable", [row.label for row in rows], "text")]
    title = "Tests of each variable"
    if across:
        cells = " ".join(cell for row in rows for cell in row.cells)
        forms = ["mean (SD)"] * any(row.test == "means" for row in rows)
        forms += ["median [quartiles]"] * ("[" in cells) + ["n (%)"] * ("%" in cells)
        title = f"{listing(forms, last='or')} by group"
        title = title if title.startswith("n (") else title[0].upper() + title[1:]
        if groups.covariates and "mean (SD)" in forms:
            whose = "p-values" if len(forms) == 1 else "tests of means"
            title += f", as measured. The {whose} allow for {listing(groups.covariates)}"
        columns.append(TableColumn("n", [row.sizes for row in rows]))
        columns += [
            TableColumn(name, [row.cells[g] for row in rows]) for g, name in enumerate(groups.names)
        ]
    return Table(title, [*columns, *outcomes.test_columns(rows)])


def _groups_table(result: Comparison) -> Table:
    header = ["variable:t", "group:t", "n:w", "mean", "SD", "from", "to"]
    header += ["adjusted mean", "median", "Q1", "Q3"]
    rows, decimals = [], []
    for variable in (one for one in result.variables if not one.groups[0].counts):
        for group in variable.groups:
            plain = group.n, group.mean, group.sd, group.lower, group.upper, group.adjusted_mean
            quartiles = group.median, group.first_quartile, group.third_quartile
            rows.append((phrases.label(variable), group.name, *plain, *quartiles))
            decimals.append(variable.decimals)
    title = f"Each group, with the {phrases.confidence(result.alpha)} interval of its mean"
    return table(
        title, header, rows, decimals, on_screen=result.data.k > MOST_ACROSS, alpha=result.alpha
    )


def _adjusted_table(result: Comparison) -> list[Table]:
    """With many groups, the adjusted means are in the table of each group instead."""
    variables = [one for one in result.variables if not one.is_score]
    columns = [TableColumn("variable", [phrases.label(variable) for variable in variables], "text")]
    across = result.data.k <= MOST_ACROSS
    if across:
        decimals = [variable.decimals for variable in variables]
        for g, name in enumerate(result.data.names):
            means = [variable.groups[g].adjusted_mean for variable in variables]
            columns.append(TableColumn(name, means, decimals=decimals))
    slopes = [variable.slopes and variable.slopes.p_value for variable in variables]
    if any(p_value is not None for p_value in slopes):
        columns.append(TableColumn("p of equal slopes", slopes, "short p"))
    title = "Means at equal covariates" if across else "Tests of the covariates' slopes"
    return [Table(title, columns)] if columns[1:] else []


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
        if not test.is_score
    ]
    return table("The tests of means in full", header, rows, on_screen=False)


def table_note(result: Comparison) -> Text:
    ranked = by_ranks(result.data.k, paired=result.data.design.paired)
    tests = {one.name: ranked if result.ranks else one.method for one in result.variables}
    tests |= {one.name: one.method for one in result.categories}
    return phrases.tests_note(tests, result.adjust, "variables")


def bars(result: Comparison) -> list[Figure]:
    """For the categories, and the scores of few levels."""
    scores = [
        (one.name, result.data.names, one.levels, np.array([group.counts for group in one.groups]))
        for one in result.variables
        if one.groups[0].counts
    ]
    return outcomes.bars([*scores, *outcomes.category_bars(result.categories)])


def _blocks(result: Comparison) -> list[Block]:
    if result.against is not None:
        return norms.blocks(result)
    measures, alpha = [one for one in result.variables if not one.is_score], result.alpha
    uncounted = any(not one.groups[0].counts for one in result.variables)
    blocks: list[Block] = [
        *verdict(result),
        *cautions(result),
        summary_table(result),
        table_note(result),
    ]
    blocks += [_groups_table(result)] if uncounted else []
    if result.data.covariates and measures:
        blocks += _adjusted_table(result)
    if any(variable.pairs for variable in measures):
        blocks.append(pairs_table("Differences of means", measures, alpha))
    return [
        *blocks,
        *outcomes.superiority_table(result.variables, alpha),
        *outcomes.risks_tables(result.categories, alpha),
        *([_tests_table(result)] if measures else []),
        *figures.dots(result),
        *bars(result),
        *figures.forest("Differences between the groups", measures, alpha),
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
        Option(
            "against",
            "compare each group with a number, or with a file of norms (measure, n, mean, SD)",
            number_or_path,
            "NUMBER|FILE",
            reads=read_norms,
        ),
        Option("ranks", "medians, and a rank test for the verdict", None),
        options.ADJUST,
        options.TEXTBOOK,
    ),
    run=compare,
    result=Comparison,
    blocks=_blocks,
)
