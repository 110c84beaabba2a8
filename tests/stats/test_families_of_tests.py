"""One p-value from several: which tests are taken, and how many are allowed for."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats.covariance.spreads import spreads
from compcov.stats.means.unequal.three_looks import Responses, three_looks
from tests.support import close


def read(parts):
    labels = np.repeat(list("abc")[: len(parts)], [len(x) for x in parts])
    columns = {f"v{j + 1}": column for j, column in enumerate(np.vstack(parts).T)}
    return compcov.read({"group": labels} | columns, "group")


def test_against_a_norm_a_measure_allows_for_its_number_of_groups():
    parts = np.random.default_rng(0).normal(81, 2, (3, 12, 2))
    smallest = stats.ttest_1samp(parts, 80, axis=1).pvalue.min(axis=0)
    result = compcov.compare(read(parts), against=80)
    assert [variable.p_value for variable in result.variables] == close(3 * smallest)


def greenhouse_geisser(parts):
    """The p-value that one group's course is flat, or that several are parallel."""
    centred = [x - x.mean(axis=1, keepdims=True) for x in parts]
    grand = np.vstack(centred).mean(axis=0) if len(parts) > 1 else 0
    between = sum(len(x) * ((x.mean(axis=0) - grand) ** 2).sum() for x in centred)
    error = sum((len(x) - 1) * np.cov(x.T) for x in centred)
    df1, df2 = max(len(parts) - 1, 1), sum(len(x) - 1 for x in parts)
    steps = np.trace(error) ** 2 / (error**2).sum()  # epsilon times the occasions less one
    return stats.f.sf(between / df1 / (np.trace(error) / df2), df1 * steps, df2 * steps)


@pytest.mark.parametrize("k", [1, 2])
def test_the_courses_are_adjusted_after_greenhouse_and_geissers_correction(k):
    steps = np.random.default_rng(0).standard_normal((2, k, 12, 4))
    steps[:, 0] += 0.6
    values = steps.cumsum(axis=3)
    columns = {"arm": np.repeat(["a", "b"][:k], 12)}
    for name, courses in zip("uv", values, strict=True):
        columns |= {f"{name}_T{t}": courses[..., t].ravel() for t in range(4)}
    groups = compcov.read(columns, "arm" if k > 1 else None, occasion="T0,T1,T2,T3")
    measures = compcov.change(groups, resamples=0).variables
    raw = np.array([greenhouse_geisser(parts) for parts in values])
    holm = np.maximum.accumulate(np.sort(raw) * [2, 1])
    assert [measures[j].adjusted_course_p_value for j in raw.argsort()] == close(holm)


@pytest.mark.parametrize("axes", [False, True])
def test_a_measures_spread_allows_for_the_measures_and_not_for_the_axes(axes):
    """Uniform values have light tails, so the test of log variances takes a kurtosis of 3."""
    parts = np.random.default_rng(0).uniform(-1, 1, (2, 30, 3))
    parts[1] *= [1.6, 1.8, 2]
    assert stats.kurtosis(parts, axis=1).max() < 0
    logs = np.log(parts.var(axis=1, ddof=1))
    by_logs = stats.chi2.sf((logs[0] - logs[1]) ** 2 / (2 / 29 + 2 / 29), 1)
    by_deviations = [stats.levene(*parts[..., j], center="median").pvalue for j in range(3)]
    found = spreads(read(parts), 0.05, axes=axes).by_variable
    assert list(found.values()) == close(3 * np.maximum(by_logs, by_deviations))


def looks(first, second):
    """(samples, looks) the sum, the largest and the pattern, from two (samples, n, p) groups."""
    gaps = first.mean(axis=1) - second.mean(axis=1)
    centred = [x - x.mean(axis=1, keepdims=True) for x in (first, second)]
    v = sum(x.swapaxes(1, 2) @ x / (x.shape[1] * (x.shape[1] - 1)) for x in centred)
    singles = gaps**2 / np.diagonal(v, axis1=1, axis2=2)
    solved = np.linalg.solve(v * (0.9 + 0.1 * np.eye(len(gaps.T))), gaps[..., None])[..., 0]
    return np.column_stack([singles.sum(axis=1), singles.max(axis=1), (gaps * solved).sum(axis=1)])


def test_the_smallest_of_three_looks_is_referred_to_the_smallest_of_every_resample():
    """Against all 8,192 patterns of signs of the wild bootstrap."""
    rng, codes = np.random.default_rng(0), np.repeat([0, 1], [6, 7])
    values = rng.standard_normal((13, 4)) + rng.standard_normal((13, 1))
    values[:6, 0] += 2
    parts = values[:6], values[6:]
    residuals = np.vstack([(x - x.mean(axis=0)) / np.sqrt(1 - 1 / len(x)) for x in parts])
    drawn = np.array(list(product([-1, 1], repeat=13)))[..., None] * residuals
    null = looks(drawn[:, :6], drawn[:, 6:])
    each = (null >= looks(*(x[None] for x in parts))).mean(axis=0)
    smallest = stats.rankdata(-null, "max", axis=0).min(axis=1) / len(null)
    exact = (smallest <= each.min()).mean()
    margin = 4 * np.sqrt(exact * (1 - exact) / 19999)
    assert exact - each.min() > 2 * margin

    test = three_looks(Responses(values, codes, np.empty((13, 0))), 19999, 1, 0.05)
    assert test.resampled.p_value == close(exact, within=margin)
    assert min(test.p_values.values()) == close(each.min(), within=margin)
