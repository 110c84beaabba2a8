"""Degrees of freedom, divisors and thresholds, each against SciPy or a formula worked here."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats import resampling
from compcov.stats.covariance.dispersion import single_spreads
from compcov.stats.shape.size import without_size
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


def residual_squares(design, values):
    return np.linalg.lstsq(design, values)[1]


def test_equal_slopes_is_the_f_test_of_two_nested_regressions():
    labels, values = simulated([8, 9, 10], 3)
    cells = (labels[:, None] == np.unique(labels)).astype(float)
    responses, covariate = values[:, :2], values[:, 2:]
    common = residual_squares(np.hstack([cells, covariate]), responses)
    separate = residual_squares(np.hstack([cells, cells * covariate]), responses)
    f = (common - separate) / 2 / (separate / 21)
    tests = [one.slopes for one in compcov.compare(read(labels, values, covariates="v3")).variables]
    assert [(test.df1, test.df2) for test in tests] == [(2, 21)] * 2
    assert [test.p_value for test in tests] == close(stats.f.sf(f, 2, 21))


def test_a_group_at_the_variance_floor_takes_the_pooled_variance_with_its_df():
    labels, values = simulated([3, 12], 2)
    values[labels == "a"] *= 0.1
    small, large = (part.var(axis=0, ddof=1) for part in by_group(labels, values))
    parts = np.array([(2 * small + 11 * large) / 13 / 3, large / 12])
    satterthwaite = parts.sum(axis=0) ** 2 / (parts[0] ** 2 / 13 + parts[1] ** 2 / 11)
    pairs = [one.pairs[0] for one in compcov.compare(read(labels, values)).variables]
    assert [pair.se for pair in pairs] == close(np.sqrt(parts.sum(axis=0)))
    assert [pair.df for pair in pairs] == close(satterthwaite)


def test_the_standard_errors_of_profiles_are_those_of_the_pooled_variance():
    labels, values = simulated([6, 11], 3)
    first, second = by_group(labels, values)
    pooled = (5 * first.var(axis=0, ddof=1) + 10 * second.var(axis=0, ddof=1)) / 15
    errors = compcov.profiles(read(labels, values)).standard_errors
    assert errors == close(np.sqrt([pooled / 6, pooled / 11]))


def test_single_spreads_is_the_clearest_brown_forsythe_test_after_bonferroni():
    labels, values = simulated([20, 25], 3)
    values[labels == "a", 1] *= 3
    columns = (by_group(labels, column) for column in values.T)
    smallest = min(stats.levene(*parts, center="median").pvalue for parts in columns)
    assert single_spreads(read(labels, values)) == close(3 * smallest)


def test_variance_ratios_are_the_last_occasion_over_the_first():
    values = simulated([20], 4)[1] * [1, 2, 3, 1]
    columns = dict(zip(["sna_T0", "sna_T1", "snb_T0", "snb_T1"], values.T, strict=True))
    result = compcov.change(compcov.read(columns, occasion="T0,T1"), resamples=0)
    variances = values.var(axis=0, ddof=1)
    assert result.matrices.variance_ratios == close(variances[[1, 3]] / variances[[0, 2]])


@pytest.mark.parametrize(("n", "p", "fails"), [(29, 2, 1), (30, 2, 0), (39, 8, 1), (40, 8, 0)])
def test_chi_square_needs_thirty_rows_and_five_for_each_variable(n, p, fails):
    groups = replace(read(*simulated([n, 60], p)), rows=None)
    assert bool(resampling.why_chi_square_fails(groups)) == fails


def test_the_level_for_skewness_is_shared_among_the_groups():
    def mardia(rows):
        centred = rows - rows.mean(axis=0)
        products = centred @ np.linalg.solve(np.cov(rows.T, ddof=0), centred.T)
        return stats.chi2.sf(len(rows) * np.mean(products**3) / 6, 4)

    spared = 0
    for seed in range(25):
        labels, values = simulated([40] * 4, 2, seed)
        values = np.exp(0.15 * values)
        p_values = np.array([mardia(rows) for rows in by_group(labels, values)])
        skewed = resampling.skewed_groups(compcov.Groups.from_rows(values, labels))
        assert skewed == np.unique(labels)[p_values <= 0.05 / 4].tolist()
        spared += (p_values <= 0.05).sum() - len(skewed)
    assert spared > 0


@pytest.mark.parametrize(("p_value", "warns"), [(0.049, True), (0.051, False)])
def test_allometry_warns_of_unlike_slopes_at_five_percent(p_value, warns):
    """With two measurements, the test is the t test of two slopes of one of them on their sum."""
    labels, values = simulated([15, 15], 2)
    size, second = values[:, 0], labels == "b"
    design = np.column_stack([np.ones(30), second, size, second * size])
    noise = values[:, 1] - design @ np.linalg.lstsq(design, values[:, 1])[0]
    error = np.sqrt(noise @ noise / 26 * np.linalg.inv(design.T @ design)[3, 3])
    first = (0.5 + second * error * stats.t.isf(p_value / 2, 26)) * size + noise
    groups = read(labels, np.column_stack([first, size - first]))
    notes = without_size(groups, "allometry").warnings
    assert any("slopes on size differ" in note.fact for note in notes) == warns


def test_the_level_of_each_measure_is_adjusted_over_the_measures():
    labels, values = simulated([12, 15], 4)
    values[labels == "a", :2] += 1
    columns = dict(zip(["sna_T0", "sna_T1", "snb_T0", "snb_T1"], values.T, strict=True))
    groups = compcov.read({"group": labels} | columns, "group", occasion="T0,T1")
    levels = values.reshape(-1, 2, 2).mean(axis=2)
    raw = stats.ttest_ind(*by_group(labels, levels), equal_var=False).pvalue
    measures = compcov.change(groups, resamples=0, adjust="bonferroni").variables
    assert [one.adjusted_level_p_value for one in measures] == close(np.minimum(2 * raw, 1))


def test_a_gap_does_not_count_in_the_mean_of_an_individuals_covariate():
    ages = ("8", "10", "12", "14")
    observations = compcov.read("sample:dental_growth", "sex", occasion=ages).observations
    weights = np.random.default_rng(0).normal(50, 5, (len(observations.values), 2))
    weights[0, 0] = weights[5, 1] = np.nan
    columns = {"weight": weights[:, 0], "height": weights[:, 1]}
    means = replace(observations, covariate_values=columns).individual_covariates
    assert means == close(
        [np.nanmean(own, axis=0) for own in by_group(observations.individual, weights)]
    )
