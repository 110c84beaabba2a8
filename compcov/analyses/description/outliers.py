"""OUTLIERS."""

from dataclasses import replace

import numpy as np

from compcov.analyses.common import references, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import count, listing
from compcov.render.document import Block, TableColumn, Text
from compcov.stats.description.outliers import Outliers, outliers

_QUESTIONS = {
    "E": "equal matrices",
    "P": "proportionality",
    "DST": "common axes",
    "MANOVA": "the means",
}


def outliers_sentence(result: Outliers) -> str:
    if not result.outliers:
        unseen = np.isnan(result.robust).any()
        return f"No individual stands out{' in the groups that could be screened' * bool(unseen)}."
    found = (
        f"Far from their group: {count(len(result.outliers), 'individual')} "
        f"({listing((x.name for x in result.outliers), 5)})."
    )
    if changed := [own.name for own in result.sensitivity if own.changed]:
        return (
            f"{found} Without them the verdict changes for "
            f"{listing(_QUESTIONS[name] for name in changed)}."
        )
    return f"{found} Without them no verdict changes." if result.sensitivity else found


def _blocks(result: Outliers) -> list[Block]:
    blocks: list[Block] = [Text(outliers_sentence(result), "verdict"), *cautions(result)]
    if result.outliers:
        blocks.append(
            table(
                "Squared Mahalanobis distances within groups",
                [
                    "individual:t",
                    "group:t",
                    "classical",
                    "robust",
                    "cutoff",
                    "check first:t",
                    "its value:m",
                ],
                (
                    (x.name, x.group, x.classical, x.robust, x.cutoff, x.variable, x.value)
                    for x in result.outliers
                ),
                preview=20,
            )
        )
    if result.sensitivity:
        rows = (
            (s.name, s.p_value, s.p_value_without, "yes" if s.changed else "no")
            for s in result.sensitivity
        )
        header = ["test:t", "p with:p", "p without:p", "verdict changes:t"]
        blocks.append(table("Classical p-values with and without them", header, rows))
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
    method="Outliers were sought by Mahalanobis distances from the reweighted minimum covariance "
    "determinant estimate (Rousseeuw and Van Driessen 1999).",
    references=(references.ROUSSEEUW,),
)
