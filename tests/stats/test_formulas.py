"""Constants and scalings that a test of level or of invariance cannot see, on several variables."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats.description import robust
from compcov.stats.means.criteria import hotelling_lawley
from tests.support import close


def some_rows(groups, rows):
    return compcov.Groups.from_rows(groups.rows.values[rows], groups.rows.codes[rows])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (np.r_[0:150], [7.045261696, 20, 77566.75127, 3.57810602e-20]),
        (np.r_[0:6, 50:59, 100:114], [1.2499726707, 20, 989.0274776499, 0.2047988038]),
    ],
)
def test_box_f_against_r(iris, rows, expected):
    # Box's (1949) formulas in R: f2 <- (f1 + 2) / (A2 - A1^2); M * (1 - A1 - f1 / f2) / f1
    found = compcov.equality(some_rows(iris, rows)).box_f
    assert [found.f, found.df1, found.df2] == close(expected[:3])
    assert np.log(found.p_value) == close(np.log(expected[3]))


# Royston's (1983) H, from R's shapiro.test and cor, for each species of iris.
ROYSTON_H = [29.07982166, 7.85262029248, 7.73775580803]
ROYSTON_P = [6.884683499e-06, 0.08477459983, 0.08022468913]


def test_royston_against_r(iris):
    found = [sample.royston for sample in compcov.normality(iris).groups]
    assert [test.statistic for test in found] == close(ROYSTON_H, rel=1e-5)
    assert [test.p_value for test in found] == close(ROYSTON_P, rel=1e-4)


def test_normality_divides_its_level_among_four_tests_in_three_groups(iris):
    turning_point = 12 * ROYSTON_P[0]
    assert compcov.normality(iris, alpha=1.01 * turning_point).rejected == ("setosa",)
    assert compcov.normality(iris, alpha=0.99 * turning_point).rejected == ()
    assert compcov.normality(iris, alpha=0.1).rejected == ("setosa",)  # though all are under 0.1


def test_the_quantile_plot_against_r(iris):
    setosa = compcov.normality(iris).groups[0]  # mahalanobis; qchisq(ppoints(50), 4)
    assert setosa.distances[[0, 24, 49]] == close([0.3434392448, 2.9473331341, 12.3276386639])
    assert setosa.quantiles[[0, 24, 49]] == close([0.2971094805, 3.2932654193, 13.276704136])


def test_shares_of_variance_against_r(iris):
    found = compcov.pca(iris, correlation=True).chosen  # prcomp(scale = TRUE)$sdev^2 / 4
    assert found.shares == close([0.729624454133, 0.228507617867, 0.036689218893, 0.005178709107])


@pytest.mark.parametrize(
    ("priors", "shares", "expected"),
    [
        ("proportional", [2 / 7, 5 / 7], [0.8366909573, 0.2376358062]),
        ([9, 1], [0.9, 0.1], [0.9913997428, 0.8752098543]),
    ],
)
def test_unequal_priors_against_r(iris, priors, shares, expected):
    # predict(MASS::lda(Species ~ ., iris[c(51:70, 101:150), ]), prior = ...)$posterior
    found = compcov.classify(some_rows(iris, np.r_[50:70, 100:150]), priors=priors)
    assert found.priors == close(shares)
    assert found.posteriors[[18, 53], 0] == close(expected)


def test_three_groups_have_two_canonical_axes(iris):
    with pytest.raises(compcov.CompcovError, match="There are 2 canonical axes"):
        compcov.classify(iris, rule="canonical", axes=3)


def test_canonical_scores_are_free_of_the_covariate(iris):
    scores = compcov.cda(iris, covariates="sepal_length").scores
    covariate = iris.rows.values[:, 0] - iris.means[iris.rows.codes, 0]
    assert covariate @ scores == close([0, 0], 1e-9)


def test_mckeons_f_gives_way_where_its_moments_do_not_exist():
    # Pillai and Samson: s (error df - p - 1) + 2 degrees of freedom, with s = 2.
    assert hotelling_lawley(np.array([2.0, 1.0]), 4, 2, 6).df2 == 4


def test_intervals_of_log_determinants_against_wishart_draws():
    matrix = np.diag([1.0, 2.0, 3.0])
    draws = stats.wishart(11, matrix / 11).rvs(40_000, random_state=1)
    errors = np.linalg.slogdet(draws)[1] - np.log(6)
    groups = compcov.Groups.from_matrices([matrix, 2 * matrix], [12, 30])
    found = compcov.similarity(groups).log_determinants[0]
    centre, margin = np.log(6) - errors.mean(), 1.96 * errors.std()
    expected = [centre - margin, centre, centre + margin]
    assert [found.lower, found.unbiased, found.upper] == close(expected, 0.03)


def test_a_subspace_is_ill_defined_only_where_eigenvalues_are_close():
    matrices = [np.diag([9.0, 3.0, 1.0]), np.diag([4.0, 3.9, 1.0])]
    groups = compcov.Groups.from_matrices(matrices, [100, 100], names=["apart", "near"])
    assert "Eigenvalues 1 and 2 are close in near," in " ".join(
        compcov.leading_subspace(groups, 1).cautions
    )
    assert not compcov.leading_subspace(groups, 2).ill_defined


def test_the_prediction_bound_is_crossed_as_often_as_it_says():
    draws = np.random.default_rng(0).normal(size=(20_000, 11, 3))
    centred = draws - draws[:, :10].mean(axis=1, keepdims=True)
    matrices = np.einsum("mni,mnj->mij", centred[:, :10], centred[:, :10]) / 9
    new = centred[:, 10]
    distances = np.einsum("mi,mij,mj->m", new, np.linalg.inv(matrices), new)
    assert (distances > robust.prediction_bound(10, 3, 0.1)).mean() == close(0.1, 0.007)


def test_robust_distances_of_normal_rows_follow_chi_square():
    rows = np.random.default_rng(0).normal(size=(100_000, 2))
    distances, _ = robust.robust_distances(rows)
    classical = ((rows - rows.mean(axis=0)) ** 2 / rows.var(axis=0)).sum(axis=1)
    assert distances.mean() == close(classical.mean(), rel=0.003)
