"""SE."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from compcov.analyses.common import options, references
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, numbered, table
from compcov.render.document import Block, Table, TableColumn, Text
from compcov.stats.covariance.uncertainty import Uncertainty, uncertainty


def _blocks(result: Uncertainty) -> list[Block]:
    groups, axes = result.data, numbered("axis", result.data.p)

    def with_errors(title: str, names: Sequence[str], part: str, at: Any) -> Table:
        sources = {
            "estimate": result,
            "asymptotic SE": result.asymptotic,
            "bootstrap SE": result.bootstrap,
        }
        columns = [
            TableColumn(name, getattr(own, part)[at]) for name, own in sources.items() if own
        ]
        return Table(title, [TableColumn("", names, "text"), *columns])

    drawn = result.bootstrap
    note = (
        f"Bootstrap: {drawn.resamples:,} resamples, seed {drawn.seed}."
        if drawn
        else "Resampling (--resamples) adds bootstrap errors, which do not assume normality."
    )
    blocks: list[Block] = [
        table(
            "How well each common axis is determined",
            [":t", "standard error of its direction (degrees)"],
            zip(axes, result.axis_angles, strict=True),
        ),
        Text(note, "note"),
        *cautions(result),
        with_errors("Proportionality constants", groups.names, "constants", slice(None)),
    ]
    for j, axis in enumerate(axes):
        blocks.append(with_errors(f"Common {axis}", groups.variables, "axes", j))
        blocks.append(
            with_errors(f"Variances on {axis}", groups.names, "variances", (slice(None), j))
        )
    return blocks


UNCERTAINTY = Analysis(
    code="SE",
    command="uncertainty",
    title="How precise are the common axes and constants?",
    help="Standard errors of the common axes, of each group's variances on them and of the "
    "proportionality constants, by large-sample theory and by the bootstrap.",
    section=Section.TRUST,
    needs=Needs(variables=2),
    options=(
        replace(options.RESAMPLING[0], help="add standard errors from N bootstrap samples"),
        options.RESAMPLING[1],
    ),
    run=uncertainty,
    result=Uncertainty,
    blocks=_blocks,
    method="Standard errors of the common axes follow Flury (1988).",
    references=(references.FLURY,),
)
