"""Which of a test's p-values its verdict uses."""

from dataclasses import dataclass, field

from compcov.stats.montecarlo import Resampled


@dataclass(frozen=True, kw_only=True, eq=False)
class PValues:
    """A test's p-values, and the one that its verdict uses.

    Attributes
    ----------
    p_value : float or None
        From the classical null distribution, as papers print it. None where there is none.
    resampled : Resampled or None
        The resampled test, if any. It holds without normality, if it was drawn from rows.
    corrected_p_value : float or None
        For normal groups that are too small for the classical null distribution.
    recommended_p_value : float or None
        The first that exists of the resampled, the corrected and the classical p-value.
    """

    p_value: float | None
    resampled: Resampled | None
    corrected_p_value: float | None = None
    recommended_p_value: float | None = field(init=False)

    def __post_init__(self) -> None:
        best = self.p_value if self.corrected_p_value is None else self.corrected_p_value
        if self.resampled:
            best = self.resampled.p_value
        object.__setattr__(self, "recommended_p_value", best)
