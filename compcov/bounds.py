"""A p-value that is known only from above."""


class Bound(float):
    """No resample reached the observed statistic: the p-value is this at most.

    It is a float in every way, and is written with "≤".
    """
