"""MEANS."""

from collections.abc import Iterable, Sequence
from typing import Any

from compcov.analyses.common import options, wording
from compcov.analyses.common.analysis import Analysis, Needs, Section
from compcov.analyses.common.tables import cautions, on_request, table, versus
from compcov.analyses.means.shared import bound_in_words
from compcov.methods.means import BY_VARIABLE
from compcov.names import count, listing
from compcov.render.document import Block, Table, Text
from compcov.stats.linalg import Array
from compcov.stats.means.unequal.pairs import MeanPairs, means

# Two groups' names, then their (p,) differences with the lower and the upper limits.
PairIntervals = tuple[tuple[str, str], Array, Array, Array]

_BY_VARIABLE = Text(
    "A pair with no F has a singular matrix. Its p-value is the smallest of each variable's Welch "
    "test, times the number of variables.",
    "note",
)


def differing(pairs: Sequence[Any], alpha: float, what: str) -> str:
    """A sentence on pairs that have `groups` and an `adjusted_p_value`."""
    differ = [_label(pair, alpha) for pair in pairs if pair.adjusted_p_value <= alpha]
    if not differ:
        return f"No pair of groups is shown to {what}, which does not prove the contrary."
    return f"{len(differ)} of {count(len(pairs), 'pair')} {what}: {listing(differ, 6)}."


def _label(pair: Any, alpha: float) -> str:
    if wording.borderline(pair.adjusted_p_value, alpha):
        return f"{versus(pair.groups)} (borderline)"
    return versus(pair.groups)


def intervals_table(
    title: str, variables: Sequence[str], pairs: Iterable[PairIntervals], alpha: float
) -> Table:
    rows = [
        (versus(names), variable, gap, low, high, "yes" if low > 0 or high < 0 else "")
        for names, *columns in pairs
        for variable, gap, low, high in zip(variables, *columns, strict=True)
    ]
    header = ["pair:t", "variable:t", "difference", "from", "to", "clear:t"]
    return table(title, header, rows, alpha=alpha)


def _pooled_table(result: MeanPairs) -> Table:
    first = result.pairs[0]
    return table(
        f"With equal matrices: squared Mahalanobis distances, F on {first.df1} and "
        f"{first.df2:,} df",
        ["pair:t", "D2", "F", "p:p", f"adjusted p ({result.adjust}):p"],
        (
            (versus(pair.groups), pair.d2, pair.f, pair.p_value, pair.adjusted_p_value)
            for pair in result.pairs
        ),
    )


def _blocks(result: MeanPairs) -> list[Block]:
    tests = [pair.recommended for pair in result.pairs]
    smallest_p = min(test.adjusted_p_value for test in tests)
    blocks: list[Block] = [
        Text(differing(tests, result.alpha, "differ in their means"), "verdict"),
        *bound_in_words(result.confidence_bound, smallest_p, result.alpha),
        *cautions(result),
        table(
            "Each pair on its own two matrices",
            ["pair:t", "F", "df1:w", "df2:w", "p:p", f"adjusted p ({result.adjust}):p"],
            (
                (
                    versus(test.groups),
                    test.f,
                    test.df1,
                    test.df2,
                    test.p_value,
                    test.adjusted_p_value,
                )
                for test in tests
            ),
        ),
    ]
    if any(test.method == BY_VARIABLE for test in tests):
        blocks.append(_BY_VARIABLE)
    intervals = intervals_table(
        f"Differences, first less second, with simultaneous {1 - result.alpha:.0%} intervals",
        result.variables,
        (
            (pair.groups, pair.differences, pair.recommended.lower, pair.recommended.upper)
            for pair in result.pairs
        ),
        result.alpha,
    )
    return [*blocks, intervals, *on_request(_pooled_table(result))]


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
)
