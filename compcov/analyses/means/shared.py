"""Sentences that the tests of means share."""

from compcov.analyses.common.tables import versus
from compcov.names import listing
from compcov.render.document import Text
from compcov.render.numbers import number
from compcov.stats.means.confidence_bounds import ConfidenceBound


def claim(name: str, kind: str) -> str:
    if kind == "contrast":
        return "the contrast is not zero"
    if kind == "interaction":
        return f"there is an interaction {name}"
    return f"the means differ by {name}"


def bound_in_words(largest: ConfidenceBound | None, p_value: float, alpha: float) -> list[Text]:
    """After "no evidence", the difference that there could still be."""
    if largest is None or not p_value > alpha:
        return []
    size = (
        f"{number(abs(largest.difference))} in {largest.variable} "
        f"({largest.standard_deviations:.2f} SD)"
    )
    compared, *across = largest.levels
    if across:
        where = listing(map(versus, across))
        possible = f"that the difference {versus(compared)} changes by {size} for {where}"
    else:
        higher, lower = compared if largest.difference > 0 else compared[::-1]
        possible = f"that the mean of {higher} exceeds that of {lower} by {size}"
    return [Text(f"At {(1 - alpha) * 100:g}% confidence, the data cannot exclude {possible}.")]
