"""Which of a test's p-values its verdict uses."""

from dataclasses import dataclass, field

from compcov.stats.montecarlo import Resampled


@dataclass(frozen=True, kw_only=True, eq=False)
class PValues:
    """`recommended_p_value` is the first that exists of the three others.

    resampled: holds without normality, if it was drawn from rows.
    corrected_p_value: for normal groups that are too small for the classical law.
    p_value: by the classical law, as papers print it. None where there is no such law.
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
