"""WIDE: Li and Chen's test of equal matrices, for many variables."""

import numpy as np

from compcov.analyses.common import options, tables, wording
from compcov.analyses.common.analysis import Analysis, Needs, Resampling, RowUse, Section
from compcov.names import listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.covariance.wide import Contribution, WideEquality, wide_equality

_SHOWN = 10
_MOST_GROUPS = 6  # whose own values are shown


def contributors(result: WideEquality) -> str:
    names = listing(entry.variables[0] for entry in result.variables[:3])
    pair = f", and the pair {' with '.join(result.pairs[0].variables)}" if result.pairs else ""
    return f"Most of all in {names}{pair}."


def _table(title: str, entries: tuple[Contribution, ...], result: WideEquality) -> Table:
    columns = [
        TableColumn("", [", ".join(entry.variables) for entry in entries], "text"),
        TableColumn("share", [entry.share for entry in entries], "percent"),
    ]
    if result.data.k <= _MOST_GROUPS:
        values = np.array([entry.values for entry in entries])
        columns += tables.columns_of(result.data.names, values, "mixed")
    return Table(title, columns, preview=_SHOWN)


def _blocks(result: WideEquality) -> list[Block]:
    p_value = result.recommended_p_value
    blocks: list[Block] = [wording.verdict(p_value, result.alpha, "the covariance matrices differ")]
    if p_value is not None and p_value <= result.alpha:
        blocks.append(Text(contributors(result)))
    row = ("Li and Chen's z", result.statistic, None, *wording.p_cells(result))
    blocks += [
        *tables.cautions(result),
        wording.test_table("Test of equal matrices", [row]),
        *wording.resampling_note(result.resampled),
        _table("The variables that contribute most, and their variances", result.variables, result),
    ]
    if result.pairs:
        blocks.append(_table("The pairs, and their covariances", result.pairs, result))
    return [*blocks, Text("Shares describe the samples: chance alone gives some too.", "note")]


WIDE_EQUALITY = Analysis(
    code="WIDE",
    command="test wide",
    title="Are the matrices equal? For few rows, or many variables",
    help="Li and Chen's test needs only four rows in a group, and says which variables contribute "
    "most. It depends on units, so use variables in one unit.",
    section=Section.SCARCE,
    needs=Needs(RowUse.NEEDED, matrices=False),
    options=options.RESAMPLING,
    resampling=Resampling.NEVER,
    seeds_itself=True,
    run=wide_equality,
    result=WideEquality,
    blocks=_blocks,
)
