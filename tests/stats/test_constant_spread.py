"""A measure that is constant in one group."""

import numpy as np

import compcov
from compcov.stats.covariance.spreads import spreads


def study(sizes, first_measure):
    values = np.random.default_rng(1).normal(20, 1, (3, sum(sizes)))
    columns = {"x": first_measure, "y": values[1], "z": values[2]}
    return compcov.read(columns | {"group": np.repeat(["a", "b"], sizes)}, "group")


def test_a_constant_group_varies_less():
    x = np.r_[np.full(20, 20.1), np.random.default_rng(2).normal(20, 1, 20)]
    result = compcov.guide(study([20, 20], x), resamples=199)
    assert (result.findings.spreads, result.findings.widest) == (("x",), "b")
    assert "Only b varies in x." in " ".join(str(result).split())


def test_one_rare_value_is_no_evidence():
    x = np.r_[2.5, np.zeros(69)]
    assert spreads(study([10, 60], x), 0.05, axes=False).by_variable["x"] > 0.05
