"""A p-value that is known only from above."""


class Bound(float):
    """No resample reached the observed statistic: the p-value is this at most.

    It is a float in every way, and is written with "≤".
    """


def like(raw: float | None, adjusted: float) -> float:
    """An adjusted p-value is a bound if the raw one was."""
    return Bound(adjusted) if isinstance(raw, Bound) and adjusted < 1 else float(adjusted)
