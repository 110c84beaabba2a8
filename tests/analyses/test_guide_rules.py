"""How the guide combines p-values, chooses its test of matrices and reports what it saw."""

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import close


def simulated(sizes, p, seed=0):
    """The groups' labels, and standard normal values."""
    labels = np.repeat(list("abcd")[: len(sizes)], sizes)
    return labels, np.random.default_rng(seed).standard_normal((len(labels), p))


def read(labels, values, **roles):
    columns = {f"v{j + 1}": column for j, column in enumerate(values.T)}
    return compcov.read({"group": labels} | columns, "group", **roles)


def by_group(labels, values):
    return [values[labels == name] for name in np.unique(labels)]


def test_the_guide_draws_no_bootstrap_where_one_measure_is_plain():
    labels, values = simulated([30, 30], 6)
    values[labels == "a", 0] += 2
    raw = stats.ttest_ind(*by_group(labels, values), equal_var=False).pvalue
    result = compcov.guide(read(labels, values), resamples=0)
    # Bonferroni's bound, over three looks and six measures.
    assert result.looks is None and result.means_p_value / raw.min() == close(3 * 6)


def test_without_a_bootstrap_the_guide_joins_mats_to_the_clearest_measure():
    labels, values = simulated([4, 4], 6)
    values[labels == "a", 0] += 4
    raw = stats.ttest_ind(*by_group(labels, values), equal_var=False).pvalue
    result = compcov.guide(read(labels, values), resamples=999, rng=1)
    # Simes's p-value is the smallest of Benjamini and Hochberg's.
    looks = [result.mats.recommended_p_value, 6 * raw.min()]
    assert result.means_p_value == close(stats.false_discovery_control(looks).min())


@pytest.mark.parametrize(("p_value", "named"), [(0.005, True), (0.02, False)])
def test_the_guide_names_a_pair_only_after_adjusting_over_the_measures(p_value, named):
    """Among four measures and two looks, a pair's p-value in one measure counts eightfold."""
    rows = simulated([30], 4)[1]
    shift = stats.studentized_range.isf(p_value, 3, 58) * rows[:, 0].std(ddof=1) / np.sqrt(30)
    values = np.vstack([rows, rows + np.array([shift, 0, 0, 0]), rows + 5])
    result = compcov.guide(read(np.repeat(list("abc"), 30), values), resamples=0)
    assert result.comparison.variables[0].pairs[0].p_value == close(p_value, rel=1e-3)
    assert result.findings.pairs == (("a", "b"),) * named + (("a", "c"), ("b", "c"))


@pytest.mark.parametrize(("n", "test"), [(6, "wide"), (7, "equality")])
def test_the_smallest_group_decides_the_guides_test_of_matrices(n, test):
    result = compcov.guide(read(*simulated([n, 20], 4)), resamples=99, rng=1)
    assert [name for name in ("wide", "equality") if getattr(result, name)] == [test]


def test_the_guide_gives_unlike_spreads_as_standard_deviations():
    labels, values = simulated([40, 40], 3)
    values[labels == "b", 1] *= 4
    clearest = compcov.guide(read(labels, values), resamples=0).heterogeneity[0]
    narrow, wide = (part.std(ddof=1) for part in by_group(labels, values[:, 1]))
    assert (clearest.variables, clearest.groups) == (("v2",), ("b", "a"))
    assert clearest.values == close([wide, narrow])


@pytest.mark.parametrize("occasions", [("T0", "T1"), ("T0", "T1", "T2")])
def test_the_guide_compares_the_changes_from_the_first_occasion(occasions):
    labels, values = simulated([30, 30], 2 * len(occasions))
    names = [f"{measure}_{occasion}" for measure in ("sna", "snb") for occasion in occasions]
    columns = {"group": labels} | dict(zip(names, values.T, strict=True))
    groups = compcov.read(columns, "group", occasion=occasions)
    courses = values.reshape(60, 2, -1)
    changes = (courses[..., 1:] - courses[..., :1]).reshape(60, -1)
    result = compcov.guide(groups, resamples=0, occasions_are="visits")
    means = [part.mean(axis=0) for part in by_group(labels, changes)]
    assert result.equality.data.means == close(means)
    assert result.welch.data.means == close(np.reshape(means, (2, 2, -1))[..., -1])
