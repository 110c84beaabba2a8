"""MEANS."""

from collections.abc import Sequence
from typing import Any

from compcov.analyses.common import options, references, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, table, versus
from compcov.names import count, listing
from compcov.render.document import Block, Text
from compcov.stats.means.pairs import MeanPairs, means


def differing(pairs: Sequence[Any], alpha: float, what: str, aside: str = "") -> str:
    """A sentence on pairs that have `groups` and an `adjusted_p_value`. `aside` ends it."""
    found = [_label(pair, alpha) for pair in pairs if pair.adjusted_p_value <= alpha]
    if not found:
        return f"No pair of groups is shown to {what}, which does not prove the contrary{aside}."
    return f"{len(found)} of {count(len(pairs), 'pair')} {what}: {listing(found, 6)}{aside}."


def _label(pair: Any, alpha: float) -> str:
    if wording.borderline(pair.adjusted_p_value, alpha):
        return f"{versus(pair.groups)} (borderline)"
    return versus(pair.groups)


def _blocks(result: MeanPairs) -> list[Block]:
    pairs = result.pairs
    tests = [
        (versus(pair.groups), pair.d2, pair.f, pair.p_value, pair.adjusted_p_value)
        for pair in pairs
    ]
    intervals = [
        (versus(pair.groups), name, gap, low, high, "yes" if low > 0 or high < 0 else "")
        for pair in pairs
        for name, gap, low, high in zip(
            result.variables, pair.differences, pair.lower, pair.upper, strict=True
        )
    ]
    return [
        table(
            f"Squared Mahalanobis distances, with F on {pairs[0].df1} and {pairs[0].df2:,} df",
            ["pair:t", "D2", "F", "p:p", f"adjusted p ({result.adjust}):p"],
            tests,
        ),
        Text(differing(pairs, result.alpha, "differ in their means"), "verdict"),
        *cautions(result),
        table(
            f"Differences, first less second, with simultaneous {1 - result.alpha:.0%} intervals",
            ["pair:t", "variable:t", "difference", "from", "to", "clear:t"],
            intervals,
        ),
    ]


MEAN_PAIRS = Analysis(
    code="MEANS",
    command="means",
    aliases=("mahalanobis",),
    title="Which groups differ in their means, and on what?",
    help="Distances and tests for every pair of groups, allowing for the number of pairs, and an "
    "interval for each variable's difference.",
    section=Section.MEANS,
    needs=Needs(means=True),
    options=(
        options.ADJUST.asked(
            "Allow for several tests how?", when=lambda groups, values: groups.k > 2
        ),
    ),
    run=means,
    result=MeanPairs,
    blocks=_blocks,
    method="Pairs of means were compared by Mahalanobis distances on the pooled matrix, with "
    "adjusted p-values and Bonferroni intervals (Palm 2000).",
    references=(references.PALM,),
)
