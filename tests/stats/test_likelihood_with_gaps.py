"""The likelihood ratios of GAPS, against the observed values' likelihood maximised without EM."""

import numpy as np
import pytest
from scipy import optimize, stats

import compcov
from tests.support import close

CODES = np.repeat([0, 1], [24, 30])
P = 3
LOWER = np.tril_indices(P)


def simulated(gaps_in_a_row):
    """Two groups that differ in means and matrices. Every third row has gaps."""
    rng = np.random.default_rng(2)
    roots = np.array([[[1, 0.6, 0.3], [0, 1, 0.5], [0, 0, 0.7]], np.diag([2, 0.6, 1.2])])
    values = np.einsum("ni,nij->nj", rng.standard_normal((len(CODES), P)), roots[CODES])
    values += 0.8 * CODES[:, None]
    for row in values[::3]:
        row[rng.choice(P, rng.choice(gaps_in_a_row), replace=False)] = np.nan
    return values


def log_likelihood(values, mean, matrix):
    """Each row counts by the normal density of the values that it has."""
    observed, total = ~np.isnan(values), 0
    for pattern in np.unique(observed, axis=0):
        rows = values[(observed == pattern).all(axis=1)][:, pattern]
        marginal = mean[pattern], matrix[np.ix_(pattern, pattern)]
        total += stats.multivariate_normal.logpdf(rows, *marginal).sum()
    return total


def maximum(*samples):
    """Of the log-likelihood, where the samples have a mean each and one matrix."""

    def loss(parameters):
        means, root = parameters[: P * len(samples)].reshape(-1, P), np.zeros((P, P))
        root[LOWER] = parameters[P * len(samples) :]
        parts = zip(samples, means, strict=True)
        return -sum(log_likelihood(sample, mean, root @ root.T) for sample, mean in parts)

    start = [*(np.nanmean(sample, axis=0) for sample in samples), 2 * np.eye(P)[LOWER]]
    return -optimize.minimize(loss, np.concatenate(start), method="BFGS", tol=1e-3).fun


@pytest.mark.parametrize("gaps_in_a_row", [[1], [1, 2]], ids=["one gap", "one or two gaps"])
def test_each_ratio_is_twice_the_drop_in_the_observed_log_likelihood(gaps_in_a_row):
    values = simulated(gaps_in_a_row)
    columns = {"group": np.array(["a", "b"])[CODES]} | dict(zip("uvw", values.T, strict=True))
    result = compcov.gaps(compcov.read(columns, "group"), resamples=0)
    a, b = values[CODES == 0], values[CODES == 1]
    own_matrices, one_matrix, one_mean = maximum(a) + maximum(b), maximum(a, b), maximum(values)
    matrices, means = 2 * (own_matrices - one_matrix), 2 * (one_matrix - one_mean)
    assert [result.matrices.statistic, result.means.statistic] == close([matrices, means])
    assert [result.matrices.df, result.means.df] == [6, 3]
    p_values = stats.chi2.sf([matrices, means], [6, 3])
    assert [result.matrices.p_value, result.means.p_value] == close(p_values, rel=1e-4)
