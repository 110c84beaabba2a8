"""The one policy for resampling: when to resample unasked, and how many times.

It rests on the sizes of the data and never on a clock, so that every machine gives the same answer.
`montecarlo` does the drawing.
"""

from dataclasses import replace
from math import sqrt

import numpy as np

from compcov.errors import CompcovError
from compcov.messages import resampling as messages
from compcov.stats.description.normality import normality
from compcov.stats.distributions import chi2_tail
from compcov.stats.groups import Groups, centred_by_group
from compcov.stats.linalg import Array, whiten

# How many times

USUAL = 999
FEWEST = 199
_COUNTS = (USUAL, 499, FEWEST)
_PATIENCE = 4  # seconds that resampling may take when nobody asked for it
_LONGEST_WAIT = 30  # seconds, where the classical p-value is a poor substitute
_MOMENT = 1  # seconds, for draws that are part of a test, and so cannot be declined
_SECONDS_PER_VALUE = 1e-8  # that is drawn or moved
_SECONDS_PER_PRODUCT = 2e-10
_SEARCH_FITS = 3  # what a search for the most nearly common axes costs, in plain fits
_SPREAD_FITS = 4  # what the tests of spread cost, in tests of equal matrices
_SENSITIVITY_FITS = 4  # what repeating the tests without the outliers costs, in fits of axes
_EM_STEPS = 30  # of all the fits of one resample


def seconds(*, values: float = 0, products: float = 0) -> float:
    """Roughly what one resample takes, from the values that it moves and its multiplications."""
    return _SECONDS_PER_VALUE * values + _SECONDS_PER_PRODUCT * products


def is_quick(seconds_each: float, resamples: float) -> bool:
    """Whether so many resamples may be drawn unasked."""
    return resamples * seconds_each <= _PATIENCE


def if_quick(seconds_each: float) -> int:
    """The number of resamples for a test that has a classical p-value too: 0 if they are slow."""
    return next((count for count in _COUNTS if is_quick(seconds_each, count)), 0)


def if_bearable(seconds_each: float) -> int:
    """The number for a test whose classical p-value is poor: 0 only if they are very slow."""
    return always(seconds_each) if FEWEST * seconds_each <= _LONGEST_WAIT else 0


def always(seconds_each: float) -> int:
    """The number for a test that has no p-value but a resampled one."""
    return if_quick(seconds_each) or FEWEST


def for_null_distribution(groups: Groups) -> int:
    """The number of normal draws that stand in for a null distribution whose formula is rough."""
    seconds_each = seconds_for_matrices(replace(groups, rows=None))
    return USUAL if USUAL * seconds_each <= _MOMENT else FEWEST


MOST_ENUMERATED = 20_000  # tables or splits: beyond, an exact test draws some at random
_MOST_DRAWN_CELLS = 500_000


def for_exact_test(cells: int) -> int:
    """The random tables, of so many cells, that stand in for all the possible ones."""
    return 9_999 if 9_999 * cells <= _MOST_DRAWN_CELLS else 1_999


def seconds_for_matrices(groups: Groups, *, axes: bool = False) -> float:
    """One resample of a test of matrices. With `axes`, they are fitted anew by iteration."""
    k, p, n = groups.k, groups.p, _rows_drawn(groups)
    values = n * (6 + 2 * p) + k * (300 + 15 * p * p)
    products = 1.5 * n * p * p + 5 * k * p**3
    if axes:
        values += k * (1000 + 150 * p * p)
        products += 75 * k * p**3
    return seconds(values=values, products=products)


def seconds_for_axes(groups: Groups, *, search: bool = False) -> float:
    """One resample of a test of common axes. A `search` looks for the most nearly common ones."""
    return seconds_for_matrices(groups, axes=True) * (_SEARCH_FITS if search else 1)


def seconds_for_hierarchy(groups: Groups, *, search: bool = False) -> float:
    """One resample of Flury's hierarchy, which has about as many models as variables."""
    return groups.p * seconds_for_axes(groups, search=search)


def seconds_for_pairs_of_matrices(groups: Groups, *, axes: bool) -> float:
    """One resample of every pair: a group is in k - 1, and many pairs need extra resamples."""
    once = seconds_for_matrices(groups, axes=axes) * (groups.k - 1)
    return once * max(1, groups.k * (groups.k - 1) / 4)


def seconds_for_spread(groups: Groups) -> float:
    """One resample of the rank and distance tests of spread."""
    return _SPREAD_FITS * seconds_for_matrices(groups)


def seconds_for_sensitivity(groups: Groups) -> float:
    """One resample of the tests that are run with and without the outliers."""
    return _SENSITIVITY_FITS * seconds_for_axes(groups)


def seconds_for_traces(n: int, p: int, k: int, by_products: bool) -> float:
    """One permutation of the test for wide data: from the n by n products, or p by p matrices."""
    return seconds(products=n * (n * k * 4 if by_products else p * (p + 50)))


def seconds_for_em(n: int, p: int) -> float:
    """One resample of a likelihood ratio test that the EM algorithm fits to n incomplete rows."""
    return seconds(products=20 * _EM_STEPS * n * p * (p + 10))


def seconds_for_means(groups: Groups, *, model: bool) -> float:
    """One resample of a Welch-type test. With a `model`, all the means share one matrix."""
    k, p, n = groups.k, groups.p, _rows_drawn(groups)
    inverting = (k * p) ** 3 if model else 10 * k * p**3
    return seconds(values=500 * k + n * p, products=n * p * p + inverting)


def seconds_for_pseudo_f(n: int, m: int, p: int) -> float:
    """One permutation of PERMANOVA's F, with n rows, m design columns and p responses."""
    return seconds(values=n * m, products=n * m * (min(n, p) + m) / 2)


def _rows_drawn(groups: Groups) -> int:
    return 0 if groups.rows is None else int(groups.sizes.sum())


# When

_LARGE_GROUP = 30  # rows: a smaller group can be skewed enough to matter without showing it
# With fewer rows for each variable, a null distribution is rough even for normal data.
_ROWS_PER_VARIABLE_FOR_CHI_SQUARE = 5
_ROWS_PER_VARIABLE_FOR_F = 4
_ROWS_PER_VARIABLE_FOR_BOOTSTRAP = 3
_MOST_PAIRS_UNASKED = 45  # those of ten groups
_DRAWS_WITHIN_LEVEL = 10  # a pair that differs is permuted until the level is worth this many
_SHOWS_TAILS = 100  # rows, at the least: the more entries, the slighter the kurtosis that misleads
_FORGIVES_SKEW = 500  # rows: the mean of a larger group is nearly normal, whatever the data
_SKEW_LEVEL = 0.05
_ROWS_FOR_RANKS = 200  # in smaller skewed groups, the rank test of spread rejects too often


_ENOUGH_UNTIED = 12  # values of a group, beside the commonest one


def ranks_need_permuting(sizes: Array, commonest_share: float) -> bool:
    """Whether groups are too small, or too tied, for a rank statistic to follow Student's t."""
    return bool(sizes.min() * (1 - commonest_share) < _ENOUGH_UNTIED)


def rows_for_chi_square(p: int) -> int:
    """The size from which a group is large enough for a chi-square test of p by p matrices."""
    return max(_LARGE_GROUP, _ROWS_PER_VARIABLE_FOR_CHI_SQUARE * p)


def rows_for_bootstrap(p: int) -> int:
    """The size from which a group that is redrawn has enough distinct rows for a p by p matrix."""
    return _ROWS_PER_VARIABLE_FOR_BOOTSTRAP * p


def pairs_are_quick(pairs: int, seconds_each: float, resamples: int, alpha: float) -> bool:
    """Whether every pair of groups may have its own permutation test unasked."""
    draws = max(resamples, _DRAWS_WITHIN_LEVEL * pairs / alpha)
    return pairs <= _MOST_PAIRS_UNASKED and is_quick(seconds_each, pairs * draws)


def why_chi_square_fails(groups: Groups) -> str | None:
    """What is plainly wrong with chi-square for these matrices, as a sentence; or None."""
    if groups.standardized:
        return messages.chi_square_on_correlations()
    enough = rows_for_chi_square(groups.p)
    if small := _smaller_than(enough, groups):
        return messages.chi_square_in_small_groups(enough, small)
    if groups.rows is None:
        return None
    try:
        rejected = normality(groups).rejected
    except CompcovError:  # the test that follows will name the fault
        return None
    return messages.chi_square_without_normality(rejected) if rejected else None


def why_chi_square_may_fail(groups: Groups) -> str | None:
    """As `why_chi_square_fails`, or that the rows are too few to rule out heavy tails."""
    enough = max(_SHOWS_TAILS, round(2 * groups.p**2 * sqrt(groups.k - 1)))
    if groups.rows is not None and groups.sizes.min() < enough:
        return messages.chi_square_with_unknown_tails(enough)
    return why_chi_square_fails(groups)  # last, since its tests of normality take time


def why_rank_test_may_fail(groups: Groups) -> str | None:
    """Why the chi-square of the rank test of spread may reject too often, or None."""
    if groups.sizes.min() >= _ROWS_FOR_RANKS:
        return None
    return messages.rank_test_in_small_groups(_ROWS_FOR_RANKS)


def why_f_may_fail(groups: Groups) -> str | None:
    """Why the F of a Welch-type test may reject too often, or None. Matrices must be regular."""
    enough = _ROWS_PER_VARIABLE_FOR_F * groups.p
    if groups.rows is not None:
        enough = max(enough, _LARGE_GROUP)
    if small := _smaller_than(enough, groups):
        return messages.f_in_small_groups(enough, small)
    skewed = skewed_groups(groups)
    return messages.f_in_skewed_groups(skewed) if skewed else None


def may_hide_skew(sizes: Array) -> bool:
    """Whether the smaller of two groups is too small to show skew, yet rules their test."""
    return bool(sizes.min() < _LARGE_GROUP and 2 * sizes.min() <= sizes.max())


def skewed_groups(groups: Groups) -> list[str]:
    """The groups that fail Mardia's test of skewness, and are too small to be forgiven it."""
    if groups.rows is None or groups.sizes.min() > _FORGIVES_SKEW:
        return []
    by_group = zip(groups.names, centred_by_group(groups), groups.covariances, strict=True)
    return [
        name
        for name, rows, matrix in by_group
        if len(rows) <= _FORGIVES_SKEW and _skew_p_value(rows, matrix) <= _SKEW_LEVEL / groups.k
    ]


def _smaller_than(enough: int, groups: Groups) -> list[str]:
    return [name for name, n in zip(groups.names, groups.sizes, strict=True) if n < enough]


def _skew_p_value(rows: Array, matrix: Array) -> float:
    n, p = rows.shape
    white = whiten(matrix * (n - 1) / n, rows)
    products = white @ white.T
    skewness = float(np.mean(products * products * products))
    return chi2_tail(n * skewness / 6, p * (p + 1) * (p + 2) / 6)
