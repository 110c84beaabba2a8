"""EST."""

from compcov.analyses.common import options, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import on_request, table
from compcov.render.document import Block, Table
from compcov.render.numbers import number
from compcov.stats.means.estimates import Estimates, estimates


def _variable_table(result: Estimates, j: int) -> Table:
    title = (
        f"{result.variables[j]} (R2 = {result.r2[j]:.3f}, "
        f"residual SD {number(result.root_mse[j])} on {result.residual_df:,} df)"
    )
    rows = zip(
        result.parameters,
        result.estimates[:, j],
        result.standard_errors[:, j],
        result.t[:, j],
        result.p_values[:, j],
        strict=True,
    )
    return table(title, ["parameter:t", "estimate", "standard error", "t", "p:p"], rows)


def _blocks(result: Estimates) -> list[Block]:
    blocks: list[Block] = [_variable_table(result, j) for j in range(len(result.variables))]
    blocks += tables.cautions(result)
    for title, values in (("Fitted values", result.fitted), ("Residuals", result.residuals)):
        if values is not None:
            columns = tables.columns_of(result.variables, values)
            blocks += on_request(tables.individuals(title, result.data, columns))
    return blocks


ESTIMATES = Analysis(
    code="EST",
    command="estimates",
    title="How large is each effect? (estimates and residuals)",
    help="The linear model's parameters with their standard errors, then fitted values and "
    "residuals.",
    section=Section.MEANS,
    needs=Needs(RowUse.USED, means=True),
    options=(
        *options.MODEL,
        options.choice(
            "coding",
            "the parametrisation",
            {
                "centred": "effects around the general mean",
                "cells": "each cell's mean",
                "reference": "differences from the last level, as in SAS",
            },
            question="Which parameters?",
        ),
    ),
    run=estimates,
    result=Estimates,
    blocks=_blocks,
)
