"""Roughly how many seconds one resample takes. The constants come from timings."""

from compcov.stats.groups import Groups


def without_axes(groups: Groups) -> float:
    k, p = groups.k, groups.p
    rows = 0 if groups.rows is None else int(groups.sizes.sum())
    return 1e-9 * (rows * (60 + 20 * p + 0.3 * p * p) + k * (3000 + 150 * p * p + p**3))


def with_axes(groups: Groups) -> float:
    """For a model whose axes are found by iteration."""
    k, p = groups.k, groups.p
    return without_axes(groups) + 1e-9 * k * (10_000 + 1500 * p * p + 15 * p**3)
