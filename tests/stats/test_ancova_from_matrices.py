"""Robust errors in the analysis of covariance, where only means and matrices are kept."""

import numpy as np
from scipy import stats

import compcov
from tests.support import close


def test_each_groups_own_residual_variance_fills_the_sandwich():
    rng, codes = np.random.default_rng(0), np.repeat([0, 1], [11, 19])
    weight = rng.normal(40 + 3 * codes, 5)
    values = 0.3 * weight + rng.standard_normal((2, 30)) * (2 - codes)
    columns = {"arm": np.array(["a", "b"])[codes], "weight": weight, "u": values[0], "v": values[1]}
    groups = compcov.read(columns, "arm", covariates="weight", rows=False)
    assert groups.rows is None
    # The difference between the arms is this weighted sum of the values.
    weights = np.linalg.pinv(np.column_stack([codes == 0, np.ones(30), weight]))[0]
    for variable, y in zip(compcov.compare(groups).variables, values, strict=True):
        squares = [np.polyfit(weight[codes == g], y[codes == g], 1, full=True)[1] for g in (0, 1)]
        variances = np.concatenate(squares) / [11 - 2, 19 - 2]
        gap, se = weights @ y, np.sqrt(weights**2 @ variances[codes])
        (pair,) = variable.pairs
        assert [pair.value, pair.se, pair.df] == close([gap, se, 27])
        assert variable.p_value == close(2 * stats.t.sf(abs(gap / se), 27))
