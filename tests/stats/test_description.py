"""Groups, normality, principal components and outliers."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats.description import robust
from compcov.stats.moments import Moments
from tests.populations import draw
from tests.support import close, holds_its_level, rejection_rate, remade


def test_batches_merge_stably_far_from_the_origin():
    rng = np.random.default_rng(0)
    values, codes = rng.integers(100, size=(9000, 3)) / 8, np.arange(9000) % 2
    moments = Moments(3)
    for part in np.array_split(np.arange(9000), 7):
        moments.add(values[part] + 1e12, codes[part])
    assert moments.summary()[2][1] == close(np.cov(values[1::2].T), rel=1e-11)


def test_the_total_matrix_of_the_paper(orthodontic):
    assert orthodontic.total[0] == close([8.9, -2.79, 3.13, 0.42, -0.3], 0.015)


def test_the_simulated_sample_has_the_papers_matrices(orthodontic):
    rows = compcov.read("sample:orthodontic_rows", "group")
    assert rows.covariances == close(orthodontic.covariances, 1e-10)
    assert rows.means == close(orthodontic.means, 1e-10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda x, g: np.column_stack([x, x[:, 0] + x[:, 2]]),
            "'V5' is a sum .* 'V1' and 'V3' within",
        ),
        (
            lambda x, g: np.column_stack([x, np.where(g == 1, 0.1, x[:, 0] ** 2)]),
            "'V5' is constant in group '1'",
        ),
        (
            lambda x, g: np.random.default_rng(0).random((150, 50)),
            "Group '0' has 50 rows.* at least 51",
        ),
    ],
)
def test_degenerate_data_is_named(iris, change, words):
    with pytest.raises(compcov.CompcovError, match=words):
        compcov.equality(remade(iris, change(iris.rows.values, iris.rows.codes)))


def test_only_what_is_prevented_is_refused(iris):
    values = iris.rows.values.copy()
    values[:50, 3] = 0.2
    groups = remade(iris, values)
    assert compcov.manova(groups).effects[0].wilks.p_value < 1e-10
    assert len(compcov.normality(groups).groups) == 2
    assert compcov.pca(groups).groups[0].eigenvalues[-1] == close(0, 1e-15)
    assert compcov.guide(groups).hierarchy is None


@pytest.mark.parametrize(
    ("matrices", "sizes"),
    [
        ([[1, 0], [0, 1]], [9]),
        ([[[1, 0.5], [0.1, 1]]], [9]),
        ([[[1, 2], [2, 1]]], [9]),
        ([[[1]]], [2.5]),
        ([[[np.nan]]], [9]),
    ],
)
def test_bad_matrices(matrices, sizes):
    with pytest.raises(compcov.CompcovError):
        compcov.Groups.from_matrices(matrices, sizes)


def test_normality_against_r(iris, dental):
    found = compcov.normality(iris).groups  # MVN::mvn
    assert [own.mardia_skewness.statistic for own in found] == close(
        [25.66434452, 25.18501154, 26.27059818]
    )
    assert [own.mardia_kurtosis.statistic for own in found] == close(
        [1.294992237, -0.5718663589, 0.152614174]
    )
    assert [own.henze_zirkler.p_value for own in found] == close(
        [0.04995355618, 0.2261991487, 0.4970236922]
    )
    # With one variable, Royston's test is shapiro.test.
    assert compcov.normality(dental.select(variables="age8")).groups[0].royston.p_value == close(
        0.6054037848, rel=1e-5
    )
    # psych::mardia divides by N - 1.
    assert compcov.normality(dental).groups[0].mardia_skewness.statistic == close(
        44.5319155 * (16 / 15) ** 3
    )


def test_normality_tests_hold_their_level():
    rng = np.random.default_rng(0)
    samples = [
        own
        for _ in range(150)
        for own in compcov.normality(draw("DST", "normal", (150,) * 3, rng)).groups
    ]
    for rate in np.mean([[test.p_value <= 0.05 for test in own.tests] for own in samples], axis=0):
        assert holds_its_level(rate, 450)


def test_normality_of_many_rows():
    found = compcov.normality(draw("E", "t(5)", (20_000, 10, 3000), np.random.default_rng(0)))
    assert {"0", "2"} <= set(found.rejected)
    assert len(found.groups[0].distances) < 2100


def test_pca_against_r_and_the_paper(iris, orthodontic):
    found = compcov.pca(iris, correlation=True)  # prcomp(scale = TRUE)
    assert found.chosen.eigenvalues == close(
        [2.918497817, 0.9140304715, 0.1467568756, 0.02071483643]
    )
    assert np.abs(found.scores[0]) == close(
        [2.257141176, 0.4784238321, 0.1272796237, 0.02408750846]
    )
    assert found.chosen.loadings[0, 2] == close(
        stats.pearsonr(found.scores[:, 0], iris.rows.values[:, 2])[0]
    )
    first = compcov.pca(orthodontic, basis="non_basque").chosen
    assert first.eigenvalues == close([56.7, 13.8, 13.1, 8.9, 4.3], 0.06)
    assert first.eigenvectors[0] == close([0.075, 0.002, 0.897, 0.244, 0.361], 0.002)


def test_the_tightest_subset_is_as_tight_as_rs(iris):
    # robustbase::covMcd(x, alpha = 0.75)$best
    for g, expected in enumerate([-15.374521, -12.62264059, -10.74532466]):
        rows = iris.rows.values[iris.rows.codes == g]
        assert np.linalg.slogdet(np.cov(rows[robust.tightest_subset(rows)].T))[1] <= expected + 1e-6


def test_a_cluster_that_hides_from_classical_distances_is_found():
    groups = compcov.simulate("E", sizes=[60, 60], rng=1)
    values = groups.rows.values.copy()
    values[:8] = values[:8] / 10 + 12 * np.linalg.cholesky(groups.covariances[0])[:, 3]
    found = compcov.outliers(remade(groups, values))
    assert {own.index for own in found.outliers} == set(range(8))
    assert found.classical[:8].max() < stats.chi2.ppf(0.975, 4)
    assert (found.sensitivity[0].name, found.sensitivity[0].changed) == ("E", True)


def test_normal_data_rarely_has_outliers():
    def p_value(rng):
        return float(not compcov.outliers(compcov.simulate("E", sizes=[40, 40], rng=rng)).outliers)

    assert holds_its_level(rejection_rate(p_value, 120), 120)
