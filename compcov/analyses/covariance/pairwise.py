"""PAIRS."""

from compcov.analyses.common import options
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.analyses.covariance.shared import resampled_p
from compcov.analyses.means.pairs import differing
from compcov.render.document import Block, Text
from compcov.stats.covariance.pairwise import WITH_ORDER, Pairwise, pairwise


def _blocks(result: Pairwise) -> list[Block]:
    rows = (
        (
            versus(pair.groups),
            pair.statistic,
            pair.df,
            pair.p_value,
            resampled_p(pair.resampled),
            pair.adjusted_p_value,
        )
        for pair in result.pairs
    )
    header = [
        "pair:t",
        "statistic",
        "df:w",
        "p:p",
        "resampled p:p",
        f"adjusted p ({result.adjust}):p",
    ]
    blocks: list[Block] = [
        table(f"{result.model} on each pair of groups", header, rows),
        Text(differing(result.pairs, result.alpha, f"depart from {result.model}"), "verdict"),
    ]
    drawn = result.resampled
    if drawn:
        how = f"{drawn.resamples:,} resamples of each pair, seed {drawn.seed}."
        blocks.append(Text(how, "note"))
    return [*blocks, *cautions(result)]


PAIRWISE = Analysis(
    code="PAIRS",
    command="pairwise",
    title="Which groups differ in covariance?",
    help="Runs one of the covariance tests on every pair of groups, and allows for their number.",
    section=Section.WHERE,
    needs=Needs(correlations=True),
    options=(
        options.choice(
            "test",
            "the test",
            {
                "e": "equal matrices",
                "p": "proportional matrices",
                "dst": "all axes common",
                "dsp": "some axes common",
                "espf": "a common subspace",
                "esps": "the same leading subspace",
            },
            question="Which test?",
        ),
        options.ORDER.asked(
            "How many axes?", when=lambda groups, values: values.get("test") in WITH_ORDER
        ),
        options.ADJUST.asked(
            "Allow for several tests how?", when=lambda groups, values: groups.k > 2
        ),
        *options.RESAMPLING,
    ),
    run=pairwise,
    result=Pairwise,
    blocks=_blocks,
    method="The covariance matrices were compared in pairs, with p-values adjusted for their "
    "number.",
)
