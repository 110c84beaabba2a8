"""The caution that the variables are on very different scales."""

from compcov import ways
from compcov.notes import Note, Remedy

TEST_SEES_LITTLE_ELSE = "This test then sees little else"


def different_units(widest: str, narrow: str, sd_ratio: float, consequence: str) -> Note:
    fact = (
        f"The variables are in very different units: {widest} spreads "
        f"{sd_ratio:,.0f} times as widely as {narrow}. {consequence}."
    )
    remedy = Remedy("Put them on one scale", ways.step("transform", "standardize"))
    return Note("units", fact, remedy, column=widest)
