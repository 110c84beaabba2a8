"""The degrees of freedom of AGREE, against the analysis of variance of subjects by raters."""

import numpy as np
from scipy import stats

import compcov
from tests.support import close


def simulated(n, k, m):
    """Two measures' (subjects, raters, readings) values, and their agreement."""
    rng = np.random.default_rng(0)
    values = rng.normal(20, 2, (2, n, 1, 1)) + rng.normal(0, 0.8, (2, n, k, 1))
    values = values + 0.4 * np.arange(k)[:, None] + rng.standard_normal((2, n, k, m))
    patient, rater, _ = np.indices((n, k, m)).reshape(3, -1)
    columns = {"patient": patient, "rater": rater, "u": values[0].ravel(), "v": values[1].ravel()}
    groups = compcov.read(columns, subject="patient", occasion="rater")
    return zip(values, compcov.agreement(groups).variables, strict=True)


def mean_squares(table):
    """Of subjects, of raters and of error."""
    n, k = table.shape
    rows, columns = table.mean(axis=1), table.mean(axis=0)
    residuals = table - rows[:, None] - columns + table.mean()
    return k * rows.var(ddof=1), n * columns.var(ddof=1), (residuals**2).sum() / (n - 1) / (k - 1)


def test_the_bias_among_four_raters_has_the_f_test_of_the_two_way_table():
    for values, measure in simulated(10, 4, 1):
        _, raters, error = mean_squares(values[..., 0])
        assert measure.p_value == close(stats.f.sf(raters / error, 3, 27))


def test_the_limits_of_an_icc_count_the_df_of_the_repeats():
    n, k, m = 10, 3, 3
    for values, measure in simulated(n, k, m):
        subjects, raters, error = mean_squares(values.mean(axis=2))
        within = values.var(axis=2, ddof=1).mean()
        assert error > within / m  # or the error between raters would be raised to that within
        squares = np.array([raters, error, within])
        df = np.array([k - 1, (n - 1) * (k - 1), n * k * (m - 1)])
        for icc, weights in (
            (measure.icc, [k / n, k - 1 - k / n, k * (1 - 1 / m)]),
            (measure.consistency, [0, k - 1, k * (1 - 1 / m)]),
        ):
            value = (subjects - error) / (subjects + squares @ weights)
            # These add up to (1 - value) times the subjects' mean square (Fleiss and Shrout 1978).
            parts = value * squares * weights + [0, error, 0]
            satterthwaite = parts.sum() ** 2 / (parts**2 / df).sum()
            ends = subjects / stats.f.ppf([0.975, 0.025], n - 1, satterthwaite)
            limits = (ends - error) / (ends + squares @ weights)
            assert [icc.value, icc.lower, icc.upper] == close([value, *limits])
