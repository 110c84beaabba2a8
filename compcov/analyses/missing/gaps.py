"""GAPS: where values are missing, and the estimates and tests on every observed value."""

from collections.abc import Sequence

import numpy as np

from compcov.analyses.common import options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
from compcov.analyses.missing.figures import gap_map
from compcov.names import count, listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.linalg import Array
from compcov.stats.missing.gaps import Gaps, gaps
from compcov.stats.missing.likelihood_ratios import LikelihoodRatio

_MOST_GROUPS = 4  # that fit side by side in 80 columns
_MOST_VARIABLES = 30  # on the screen


def _tests(result: Gaps) -> dict[str, LikelihoodRatio]:
    both = {"matrices": result.matrices, "means": result.means}
    return {name: test for name, test in both.items() if test}


def cost_in_words(result: Gaps) -> str:
    cost = result.cost
    if not cost.missing and result.data.dropped_rows:
        return f"The rows have no gaps, once {result.data.dropped_rows:,} are dropped."
    if not cost.missing:
        return "No value is missing."
    words = (
        f"Missing: {count(cost.missing, 'value')} ({cost.share_missing:.1%}). Dropping incomplete "
        f"rows costs {cost.rows:,} of the {int(result.data.sizes.sum()):,} "
        f"({cost.share_of_rows:.0%}), and {count(cost.values, 'observed value')}."
    )
    if len(result.variables) == 1:
        return words
    if not cost.regained:
        return f"{words} {cost.costliest} lacks most, but leaving out one variable regains no row."
    regained = count(cost.regained, "row")
    return f"{words} {cost.costliest} costs most: leaving it out regains {regained}."


def _verdicts(result: Gaps) -> list[Text]:
    verdicts = [Text(cost_in_words(result), "verdict")]
    for test, what in ((result.matrices, "covariance matrices"), (result.means, "means")):
        if test:
            p_value = test.recommended_p_value
            verdicts.append(wording.verdict(p_value, result.alpha, f"the {what} differ"))
        elif result.data.k > 1:
            verdicts.append(Text(f"The {what} could not be compared.", "verdict"))
    if result.little:
        claim = "the gaps depend on the observed values"
        verdicts.append(wording.verdict(result.little.p_value, result.alpha, claim))
    return verdicts


def _test_blocks(result: Gaps) -> list[Block]:
    tests, little = _tests(result), result.little
    rows: list[tuple[object, ...]] = [
        (f"Equal {name}", test.statistic, test.df, *wording.p_cells(test))
        for name, test in tests.items()
    ]
    if little:
        rows.append(("Little's test", little.statistic, little.df, little.p_value))
    blocks: list[Block] = [wording.test_table("Tests on every value", rows)] if rows else []
    for name, test in tests.items():
        for note in wording.resampling_note(test.resampled):
            blocks.append(Text(f"{name.capitalize()}. {note.text}", "note"))
    if little and little.pooled:
        blocks.append(
            Text(f"Little's test uses the common matrix in {listing(little.pooled, 4)}.", "note")
        )
    if little and little.p_value <= result.alpha:
        blocks.append(Text("The complete rows alone may be a biased sample.", "caution"))
    if rows and result.cost.missing:
        limit = "No test can show whether a value is missing because of what it would have been."
        blocks.append(Text(f"{limit} If so, the estimates and tests are biased too.", "note"))
    if result.data.k == 1:
        blocks.append(Text("With one group, there are no matrices or means to compare.", "note"))
    return blocks


def _by_group(result: Gaps, counts: Sequence[Array]) -> list[TableColumn]:
    if not 1 < result.data.k <= _MOST_GROUPS:
        return []
    return tables.columns_of(result.data.names, np.array(counts), "whole")


def _where(result: Gaps) -> list[Table]:
    lacking = [variable for variable in result.variables if variable.missing]
    lacking.sort(key=lambda variable: (-variable.regained, -variable.missing))
    variables = [
        TableColumn("variable", [variable.name for variable in lacking], "text"),
        TableColumn("missing", [variable.missing for variable in lacking], "whole"),
        TableColumn("share", [variable.share for variable in lacking], "percent"),
        *_by_group(result, [variable.by_group for variable in lacking]),
        TableColumn("regained", [variable.regained for variable in lacking], "whole"),
    ]
    groups = [
        (group.name, group.n, group.complete, group.share_lost, group.missing)
        for group in result.groups
    ]
    commonest = result.patterns
    patterns = [
        TableColumn(
            "missing", [listing(each.missing, 3) or "nothing" for each in commonest], "text"
        ),
        TableColumn("rows", [each.n for each in commonest], "whole"),
        *_by_group(result, [each.by_group for each in commonest]),
    ]
    title = "Gaps by variable, and the rows regained without it"
    header = ["group:t", "rows:w", "complete:w", "rows lost:%", "values missing:w"]
    return [
        Table(title, variables, preview=_MOST_VARIABLES),
        tables.table("Gaps by group", header, groups),
        Table("Patterns of gaps", patterns, preview=tables.PREVIEW),
    ]


def _estimates(result: Gaps) -> list[Table]:
    names, estimates = result.data.measurements, []
    adjusted = ", at equal covariates" if result.data.covariates else ""
    for title, by_group in (
        (f"Means by EM{adjusted}", {each.name: each.means for each in result.estimates}),
        (
            f"Standard deviations by EM{adjusted}",
            {each.name: each.standard_deviations for each in result.estimates},
        ),
    ):
        columns = [
            TableColumn(group, values, "mixed")
            for group, values in by_group.items()
            if values is not None
        ]
        if columns:
            columns.insert(0, TableColumn("variable", names, "text"))
            estimates.append(Table(title, columns, preview=_MOST_VARIABLES))
    matrices = {f"in {each.name}": each.covariances for each in result.estimates}
    if result.data.k > 1:
        matrices["common to the groups"] = result.pooled
    return estimates + [
        tables.matrix(f"Covariances by EM, {whose}", names, names, matrix, on_screen=False)
        for whose, matrix in matrices.items()
        if matrix is not None
    ]


def _blocks(result: Gaps) -> list[Block]:
    return [
        *_verdicts(result),
        *tables.cautions(result),
        *(_where(result) if result.cost.missing else []),
        *_test_blocks(result),
        *_estimates(result),
        *gap_map(result),
    ]


GAPS = Analysis(
    code="GAPS",
    command="gaps",
    title="Where are values missing, and what do all the others say?",
    help="Shows the gaps by variable, group and pattern, and what dropping their rows costs. Then "
    "it estimates and compares matrices and means on every observed value.",
    section=Section.SCARCE,
    needs=Needs(RowUse.NEEDED, groups=1, matrices=False),
    options=options.RESAMPLING,
    resampling=Resampling.NEVER,
    run=gaps,
    result=Gaps,
    blocks=_blocks,
)
