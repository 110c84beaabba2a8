"""OUTLIERS."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common import references, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import count, listing
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.description.outliers import Outliers, outliers

_QUESTIONS = {
    "E": "equal matrices",
    "P": "proportionality",
    "DST": "common axes",
    "MANOVA": "the means",
}
_OUTLIERS_SHOWN = 20  # the furthest come first, and an export has them all


def outliers_sentence(result: Outliers) -> str:
    if not result.outliers:
        if np.isnan(result.robust).any():
            return "No individual stands out in the groups that could be screened."
        return "No individual stands out."
    names = [outlier.name for outlier in result.outliers]
    found = f"Far from their group: {count(len(names), 'individual')} ({listing(names, 5)})."
    if not result.sensitivity:
        return found
    changed = [_QUESTIONS[test.name] for test in result.sensitivity if test.changed]
    if changed:
        return f"{found} Without them the verdict changes for {listing(changed)}."
    return f"{found} Without them no verdict changes."


def _outliers_table(result: Outliers) -> Table:
    header = [
        "individual:t",
        "group:t",
        "classical",
        "robust",
        "cutoff",
        "check first:t",
        "its value:m",
    ]
    rows = [
        (
            outlier.name,
            outlier.group,
            outlier.classical,
            outlier.robust,
            outlier.cutoff,
            outlier.variable,
            outlier.value,
        )
        for outlier in result.outliers
    ]
    title = "Squared Mahalanobis distances within groups"
    return table(title, header, rows, preview=_OUTLIERS_SHOWN)


def _sensitivity_table(result: Outliers) -> Table:
    header = ["test:t", "p with:p", "p without:p", "verdict changes:t"]
    rows = [
        (test.name, test.p_value, test.p_value_without, "yes" if test.changed else "no")
        for test in result.sensitivity
    ]
    return table("Classical p-values with and without them", header, rows)


def _blocks(result: Outliers) -> list[Block]:
    blocks: list[Block] = [Text(outliers_sentence(result), "verdict"), *cautions(result)]
    if result.outliers:
        blocks.append(_outliers_table(result))
    if result.sensitivity:
        blocks.append(_sensitivity_table(result))
        blocks.append(Text("Check these rows against your records. Drop only true errors.", "hint"))
    distances = [TableColumn("classical", result.classical), TableColumn("robust", result.robust)]
    every = tables.individuals("Squared distances of all individuals", result.data, distances)
    return [*blocks, replace(every, on_screen=False)]


OUTLIERS = Analysis(
    code="OUTLIERS",
    command="outliers",
    title="Do a few individuals drive the result?",
    help="Finds individuals far from their own group by robust distances, and shows how the "
    "verdicts change without them.",
    section=Section.TRUST,
    needs=Needs(RowUse.NEEDED, groups=1),
    run=outliers,
    result=Outliers,
    blocks=_blocks,
    outliers=lambda result: result.outliers,
    method="Outliers were sought by Mahalanobis distances from the reweighted minimum covariance "
    "determinant estimate (Rousseeuw and Van Driessen 1999).",
    references=(references.ROUSSEEUW,),
)
