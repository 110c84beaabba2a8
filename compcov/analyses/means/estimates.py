"""EST."""

from compcov.analyses.common import options, tables
from compcov.analyses.common.analysis import Analysis, Needs, RowUse, Section
from compcov.analyses.common.tables import table
from compcov.render.document import Block
from compcov.render.numbers import number
from compcov.stats.means.estimates import Estimates, estimates


def _blocks(result: Estimates) -> list[Block]:
    r = result
    blocks: list[Block] = [
        table(
            f"{name} (R2 = {r.r2[j]:.3f}, residual SD {number(r.root_mse[j])} on "
            f"{r.residual_df:,} df)",
            ["parameter:t", "estimate", "standard error", "t", "p:p"],
            zip(
                r.parameters,
                *(own[:, j] for own in (r.estimates, r.standard_errors, r.t, r.p_values)),
                strict=True,
            ),
        )
        for j, name in enumerate(r.variables)
    ]
    for title, values in (("Fitted values", r.fitted), ("Residuals", r.residuals)):
        if values is not None:
            blocks.append(tables.individuals(title, r.data, tables.columns_of(r.variables, values)))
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
    method="The linear model's parameters were estimated by least squares.",
)
