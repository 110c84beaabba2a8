"""The intervals of risks, among three groups and within subjects."""

import numpy as np
from scipy import stats
from scipy.stats.contingency import relative_risk

import compcov
from tests.support import close


def test_the_intervals_of_three_pairs_share_the_level():
    events, sizes = {"a": 6, "b": 15, "c": 21}, {"a": 30, "b": 34, "c": 28}
    columns = {
        "arm": [arm for arm, n in sizes.items() for _ in range(n)],
        "failed": [
            "yes" if i < events[arm] else "no" for arm, n in sizes.items() for i in range(n)
        ],
    }
    (failed,) = compcov.compare(compcov.read(columns, "arm", categories="failed")).categories
    level = 1 - 0.05 / 3
    assert len(failed.pairs) == 3
    for pair in failed.pairs:
        first, second = counts = [(events[arm], sizes[arm]) for arm in pair.groups]
        ratio = relative_risk(*first, *second).confidence_interval(level)
        assert [pair.risk_ratio_lower, pair.risk_ratio_upper] == close(ratio)
        # Newcombe's limits join those of Wilson's two intervals.
        one, other = (stats.binomtest(*x).proportion_ci(level, "wilson") for x in counts)
        p, q = (x / n for x, n in counts)
        below, above = np.hypot([p - one.low, one.high - p], [other.high - q, q - other.low])
        assert [pair.lower, pair.upper] == close([p - q - below, p - q + above])


def test_a_paired_risk_ratio_has_the_interval_of_the_delta_method():
    a, b = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [9, 14, 3, 14], axis=0).T
    columns = {
        "patient": [f"P{i}" for i in range(40)] * 2,
        "side": np.repeat(["a", "b"], 40),
        "failed": np.where(np.concatenate([a, b]), "yes", "no"),
    }
    groups = compcov.read(columns, "side", subject="patient", paired=True, categories="failed")
    (pair,) = compcov.compare(groups).categories[0].pairs
    error = (a / a.mean() - b / b.mean()).std() / np.sqrt(40)
    logs = stats.norm.interval(0.95, np.log(23 / 12), error)
    assert pair.risk_ratio == close(23 / 12)
    assert [pair.risk_ratio_lower, pair.risk_ratio_upper] == close(np.exp(logs))
