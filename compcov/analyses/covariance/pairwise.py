"""PAIRS: a covariance test on every pair of groups."""

from dataclasses import replace

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section, Values
from compcov.analyses.common.tables import cautions, table, versus
from compcov.analyses.covariance.shared import (
    where_chi_square_may_fail,
)
from compcov.analyses.means.pairs import differing
from compcov.render.document import Block, Text
from compcov.stats import resampling
from compcov.stats.covariance.pairwise import WITH_ORDER, Pairwise, pairwise
from compcov.stats.groups import Groups


def _blocks(result: Pairwise) -> list[Block]:
    rows = (
        (
            versus(pair.groups),
            pair.statistic,
            pair.df,
            *wording.p_cells(pair),
            pair.recommended_adjusted_p_value,
        )
        for pair in result.pairs
    )
    header = [
        "pair:t",
        "statistic",
        "df:w",
        *wording.P_COLUMNS,
        f"adjusted p ({result.adjust}):p",
    ]
    judged = [
        replace(pair, adjusted_p_value=pair.recommended_adjusted_p_value) for pair in result.pairs
    ]
    blocks: list[Block] = [
        Text(differing(judged, result.alpha, f"depart from {result.model}"), "verdict"),
        wording.with_one_p(table(f"{result.model} on each pair of groups", header, rows)),
    ]
    drawn = result.resampled
    if drawn:
        how = f"The verdict uses {wording.up_to(result.pairs)} of each pair, seed {drawn.seed}."
        blocks.append(Text(how, "note"))
    return [
        *blocks,
        *wording.correction_note(*result.pairs, methods=result.methods),
        *cautions(result),
    ]


def _seconds(groups: Groups, values: Values) -> float:
    with_axes = values.get("test") in ("dst", "dsp", "espf")
    return resampling.seconds_for_pairs_of_matrices(groups, axes=with_axes)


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
    unasked=replace(where_chi_square_may_fail(_seconds), options={"adjust_classical": True}),
    run=pairwise,
    result=Pairwise,
    blocks=_blocks,
)
