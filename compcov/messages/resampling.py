"""Why a classical p-value should give way to a resampled one, and faults in asking for one."""

from collections.abc import Sequence

from compcov.errors import CompcovError
from compcov.names import listing

RESAMPLING = "Resampling"  # the label of the progress bar


def chi_square_on_correlations() -> str:
    return "Chi-square p-values do not hold for correlation matrices."


def chi_square_in_small_groups(enough: int, small: Sequence[str]) -> str:
    return f"With under {enough} rows in {listing(small, 4)}, chi-square is only a rough guide."


def chi_square_without_normality(rejected: Sequence[str]) -> str:
    return f"Normality is rejected in {listing(rejected, 4)}, and chi-square relies on it."


def chi_square_with_unknown_tails(enough: int) -> str:
    return f"Chi-square relies on normality, which groups of under {enough:,} cannot confirm."


def rank_test_in_small_groups(enough: int) -> str:
    return f"In skewed groups of under {enough}, the rank test's chi-square rejects too often."


def f_in_small_groups(enough: int, small: Sequence[str]) -> str:
    return f"With under {enough} rows in {listing(small, 4)}, F's p-value can be too small."


def f_in_skewed_groups(skewed: Sequence[str]) -> str:
    return f"The data are skewed in {listing(skewed, 4)}, so F's p-value can be too small."


def negative_seed(seed: int) -> CompcovError:
    return CompcovError(f"The seed is {seed}, but must be a whole number from 0.")


def impossible_count(resamples: float) -> CompcovError:
    return CompcovError(f"{resamples} resamples cannot be drawn. Ask for 999, say, or for 0.")
