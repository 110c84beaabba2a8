"""OUTLIERS: the values to check, and the verdicts without their individuals."""

from dataclasses import replace

from compcov.analyses.common import options, tables
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.analyses.covariance.shared import where_chi_square_may_fail
from compcov.methods import description as methods
from compcov.names import count, listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats import resampling
from compcov.stats.description.outliers import Cell, Outliers, outliers

_OUTLIERS_SHOWN = 20  # the furthest come first, and an export has them all


def outliers_sentence(result: Outliers) -> str:
    if not result.outliers:
        return _no_outliers_sentence(result)
    names = [outlier.name for outlier in result.outliers]
    flagged = f"Far from their group: {count(len(names), 'individual')} ({listing(names, 5)})."
    return " ".join([flagged, *_without_them(result)])


def cell_sentence(cell: Cell) -> str:
    return (
        f"Individual {cell.name} has {cell.variable} = {cell.value:g} on line {cell.line}, "
        f"where the usual range is {cell.usual_low:g} to {cell.usual_high:g}."
    )


def _no_outliers_sentence(result: Outliers) -> str:
    """The verdict where nothing was flagged, which claims no more than was screened."""
    groups = result.data
    no_values = set(groups.measurements) <= set(result.unscreened_variables)
    no_distances = len(result.unscreened_groups) == groups.k
    if no_values and no_distances:
        return "These data could not be screened for outliers."
    if not result.unscreened_variables and not result.unscreened_groups:
        return "No individual stands out."
    if no_distances and not result.unscreened_variables:
        return "No single value stands out. Combinations of values were not screened."
    return "Only part of the data could be screened, and nothing stands out in that part."


def _without_them(result: Outliers) -> list[str]:
    """Sentences on the verdicts without the outliers, and on the tests that could not be rerun."""
    changed, same, not_rerun = [], [], []
    for test in result.sensitivity:
        if test.p_value_without is None:
            not_rerun.append(methods.TESTED[test.name])
        elif test.changed:
            changed.append(methods.TESTED[test.name])
        else:
            same.append(methods.TESTED[test.name])
    sentences = []
    if changed:
        sentences.append(f"Without them the verdict changes for {listing(changed)}.")
    elif same:
        kind = "" if result.resamples else "classical "
        sentences.append(f"Without them the {kind}verdict stays the same for {listing(same)}.")
    if not_rerun:
        sentences.append(f"The rows that are left allow no test of {listing(not_rerun)}.")
    return sentences


def _cells_table(result: Outliers) -> Table:
    """Every suspect value, then one cell of each individual that has none."""
    named = {cell.index for cell in result.suspect_values}
    others = [outlier for outlier in result.outliers if outlier.index not in named]
    header = ["individual:t", "line:w", "group:t", "variable:t", "value:m", "usual from:m", "to:m"]
    rows = [
        (
            cell.name,
            cell.line,
            cell.group,
            cell.variable,
            cell.value,
            cell.usual_low,
            cell.usual_high,
        )
        for cell in (*result.suspect_values, *others)
    ]
    return table("Values to check", header, rows, preview=_OUTLIERS_SHOWN)


def _distances_table(result: Outliers) -> Table:
    header = ["individual:t", "group:t", "classical", "robust", "cutoff"]
    rows = [
        (outlier.name, outlier.group, outlier.classical, outlier.robust, outlier.cutoff)
        for outlier in result.outliers
        if outlier.beyond_cutoff
    ]
    title = "Squared Mahalanobis distances within groups"
    return table(title, header, rows, preview=_OUTLIERS_SHOWN)


def _sensitivity_table(result: Outliers) -> Table:
    header = ["test:t", "p with:p", "p without:p", "verdict changes:t"]
    rows = []
    for test in result.sensitivity:
        answer = "yes" if test.changed else "no"
        if test.p_value_without is None:
            answer = "not known"
        rows.append((test.name, test.p_value, test.p_value_without, answer))
    title = "Classical p-values with and without them"
    if result.resamples:
        title = f"P-values with and without them ({result.resamples} resamples, seed {result.seed})"
    return table(title, header, rows)


def _blocks(result: Outliers) -> list[Block]:
    blocks: list[Block] = [Text(outliers_sentence(result), "verdict"), *cautions(result)]
    if result.outliers:
        blocks.append(_cells_table(result))
    if any(outlier.beyond_cutoff for outlier in result.outliers):
        blocks.append(_distances_table(result))
    if result.sensitivity:
        blocks.append(_sensitivity_table(result))
    if result.outliers:
        blocks.append(Text("Check these rows against your records. Drop only true errors.", "hint"))
    distances = [TableColumn("classical", result.classical), TableColumn("robust", result.robust)]
    every = tables.individuals("Squared distances of all individuals", result.data, distances)
    return [*blocks, replace(every, on_screen=False)]


OUTLIERS = Analysis(
    code="OUTLIERS",
    command="outliers",
    title="Do a few individuals drive the result?",
    help="Finds slips of typing in each variable and individuals far from their own group, and "
    "shows how the verdicts change without them.",
    section=Section.TRUST,
    needs=Needs(RowUse.NEEDED, groups=1),
    options=options.RESAMPLING,
    resampling=Resampling.NEVER,
    unasked=where_chi_square_may_fail(
        lambda groups, values: resampling.seconds_for_sensitivity(groups)
    ),
    run=outliers,
    result=Outliers,
    blocks=_blocks,
    outliers=lambda result: result.outliers,
)
