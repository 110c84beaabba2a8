"""When the F of a Welch-type test should give way to a resampled p-value."""

import numpy as np

from compcov.names import listing
from compcov.stats.distributions import chi2_tail
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, whiten

_ROWS_PER_VARIABLE = 4  # with fewer in a group, the F tests reject too often even on normal data
_SHOWS_SKEW = 30  # rows: a smaller group can be skewed enough to matter without showing it
_FORGIVES_SKEW = 500  # rows: the mean of a larger group is nearly normal whatever its law
_SKEW_LEVEL = 0.05


def reason_to_doubt_f(groups: Groups) -> str | None:
    """A sentence saying why, or None if F will do. The groups' matrices must be regular."""
    enough = _ROWS_PER_VARIABLE * groups.p
    if groups.rows is not None:
        enough = max(enough, _SHOWS_SKEW)
    small = [name for name, n in zip(groups.names, groups.sizes, strict=True) if n < enough]
    if small:
        return f"With under {enough} rows in {listing(small, 4)}, F's p-value can be too small."
    if skewed := skewed_groups(groups):
        return f"The data are skewed in {listing(skewed, 4)}, so F's p-value can be too small."
    return None


def skewed_groups(groups: Groups) -> list[str]:
    """Those that fail Mardia's test of skewness, and are not large enough to be forgiven it."""
    if groups.rows is None or groups.sizes.min() > _FORGIVES_SKEW:
        return []
    return [
        name
        for name, rows, matrix in zip(
            groups.names, centred_by_group(groups), groups.covariances, strict=True
        )
        if len(rows) <= _FORGIVES_SKEW and _skew_p_value(rows, matrix) <= _SKEW_LEVEL / groups.k
    ]


def _skew_p_value(rows: Array, matrix: Array) -> float:
    n, p = rows.shape
    white = whiten(matrix * (n - 1) / n, rows)
    products = white @ white.T
    skewness = float(np.mean(products * products * products))
    return chi2_tail(n * skewness / 6, p * (p + 1) * (p + 2) / 6)
