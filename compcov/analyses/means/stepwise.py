"""STEP: the stepwise selection of variables."""

from collections.abc import Sequence

from compcov.analyses.common import options
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import cautions, on_request, table
from compcov.names import listing
from compcov.render.document import Block, Table, Text
from compcov.stats.means.discriminant.stepwise import Contribution, Stepwise, stepwise

_DETAILED_STEPS = 10  # each has a table of all its candidates, which makes the output long


def _contributions(title: str, variables: Sequence[Contribution]) -> Table:
    header = ["variable:t", "partial R2:u", "F", "df1:w", "df2:w", "p:p", "tolerance:u"]
    rows = [
        (
            variable.name,
            variable.partial_r2,
            variable.f,
            variable.df1,
            variable.df2,
            variable.p_value,
            variable.tolerance,
        )
        for variable in variables
    ]
    return table(title, header, rows)


def _steps_table(result: Stepwise) -> Table:
    rows = [
        (
            number,
            step.action,
            step.name,
            step.partial_r2,
            step.f,
            step.p_value,
            step.wilks.value if step.wilks else None,
            step.pillai.value if step.pillai else None,
        )
        for number, step in enumerate(result.steps, 1)
    ]
    header = ["step:w", ":t", "variable:t", "partial R2:u", "F", "p:p", "Wilks", "Pillai"]
    title = f"Selection ({result.method}; enter at {result.enter:g}, remove at {result.remove:g})"
    return table(title, header, rows)


def _blocks(result: Stepwise) -> list[Block]:
    selected = listing(result.selected) or "no variable"
    blocks: list[Block] = [
        Text(f"Selected, for {result.effect}: {selected}.", "verdict"),
        *cautions(result),
        *([_steps_table(result)] if result.steps else []),
        _contributions("Ranking: what each variable adds to all the others", result.ranking),
    ]
    for number, step in enumerate(result.steps[:_DETAILED_STEPS], 1):
        blocks += on_request(_contributions(f"Candidates at step {number}", step.candidates))
    return blocks


STEPWISE = Analysis(
    code="STEP",
    command="stepwise",
    aliases=("stepdisc",),
    title="Which variables separate the groups?",
    help="Adds or removes variables one at a time by Wilks's lambda, and ranks them by what each "
    "adds to all the others.",
    section=Section.MEANS,
    needs=Needs(means=True),
    options=(
        *options.MODEL,
        options.EFFECT,
        options.choice(
            "method",
            "the way to select",
            {
                "stepwise": "add, and remove again if need be",
                "forward": "only add",
                "backward": "only remove",
            },
            question="Select how?",
        ),
        Option(
            "enter",
            "a variable enters at or below this p-value (default: 0.05)",
            options.level,
            "LEVEL",
            question="P-value to enter?",
            when=lambda groups, values: values.get("method") != "backward",
            suggest=lambda groups: "0.05",
        ),
        Option(
            "remove",
            "a variable leaves above this p-value (default: the same)",
            options.level,
            "LEVEL",
            question="P-value to remove?",
            when=lambda groups, values: values.get("method") != "forward",
            suggest=lambda groups: "0.05",
        ),
    ),
    run=stepwise,
    result=Stepwise,
    blocks=_blocks,
)
