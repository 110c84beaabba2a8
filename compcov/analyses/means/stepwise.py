"""STEP."""

from collections.abc import Sequence

from compcov.analyses.common import options, references
from compcov.analyses.common.analysis import Analysis, Needs, Option, Section
from compcov.analyses.common.tables import cautions, table
from compcov.names import listing
from compcov.render.document import Block, Table, Text
from compcov.stats.means.stepwise import Contribution, Stepwise, stepwise


def _contributions(title: str, found: Sequence[Contribution]) -> Table:
    header = ["variable:t", "partial R2:u", "F", "df1:w", "df2:w", "p:p", "tolerance:u"]
    return table(title, header, (tuple(vars(own).values()) for own in found))


def _blocks(result: Stepwise) -> list[Block]:
    steps = [
        (
            i,
            s.action,
            s.name,
            s.partial_r2,
            s.f,
            s.p_value,
            s.wilks and s.wilks.value,
            s.pillai and s.pillai.value,
        )
        for i, s in enumerate(result.steps, 1)
    ]
    header = ["step:w", ":t", "variable:t", "partial R2:u", "F", "p:p", "Wilks", "Pillai"]
    title = f"Selection ({result.method}; enter at {result.enter:g}, remove at {result.remove:g})"
    kept = f"Selected, for {result.effect}: {listing(result.selected) or 'no variable'}."
    return [
        *([table(title, header, steps)] if steps else []),
        Text(kept, "verdict"),
        *cautions(result),
        _contributions("Ranking: what each variable adds to all the others", result.ranking),
        *(
            _contributions(f"Candidates at step {i}", step.candidates)
            for i, step in enumerate(result.steps[:10], 1)
        ),
    ]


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
    method="Variables were selected and ranked by Wilks's lambda (Palm 2000).",
    references=(references.PALM,),
)
