"""Tests without normality, correlations, pairs, similarity and standard errors."""

import numpy as np
import pytest
from scipy import linalg

import compcov
from compcov.stats.adjustment import adjust
from tests.populations import draw
from tests.support import close, holds_its_level, rejection_rate, remade


def test_dispersion_against_r(iris):
    result = compcov.dispersion(iris)
    # car::leveneTest(x, Species)
    assert [v.f for v in result.variables] == close(
        [6.35272002, 0.5902115656, 19.4803388, 19.89243867]
    )
    # anova(vegan::betadisper(dist(Z), Species)), for Z in pooled standard deviations
    assert result.levene.f == close(14.21227536, rel=1e-4)
    # coin::independence_test(products of centred ranks ~ Species, teststat = "quadratic")
    assert (result.sen_puri.statistic, result.sen_puri.df) == close([83.87859626, 20])


@pytest.mark.parametrize("name", ["sen_puri", "sen_puri_adjusted", "levene"])
def test_dispersion_level_under_heavy_tails(name):
    def p_value(rng):
        return getattr(compcov.dispersion(draw("E", "t(5)", (30, 40, 50), rng)), name).p_value

    assert holds_its_level(rejection_rate(p_value, 400), 400)


def test_the_rank_test_needs_its_adjustment_on_skewed_data():
    rng = np.random.default_rng(0)
    results = [compcov.dispersion(draw("E", "skewed", (100, 100, 100), rng)) for _ in range(200)]
    assert np.mean([own.sen_puri.p_value <= 0.05 for own in results]) > 0.3
    assert holds_its_level(np.mean([own.sen_puri_adjusted.p_value <= 0.05 for own in results]), 200)


def test_jennrich_is_the_wald_test_on_the_correlations(dental):
    result, pairs = compcov.correlation(dental), np.triu_indices(4, 1)
    r = np.average(result.matrices, axis=0, weights=dental.sizes)
    (i, j), (k, m) = (own[:, None] for own in pairs), pairs
    # Pearson and Filon's covariance of sample correlations
    spread = (
        r[i, j] * r[k, m] * (r[i, k] ** 2 + r[i, m] ** 2 + r[j, k] ** 2 + r[j, m] ** 2) / 2
        + r[i, k] * r[j, m]
        + r[i, m] * r[j, k]
        - r[i, j] * (r[i, k] * r[i, m] + r[j, k] * r[j, m])
        - r[k, m] * (r[i, k] * r[j, k] + r[i, m] * r[j, m])
    )
    gap = (result.matrices[0] - result.matrices[1])[pairs]
    assert result.jennrich.statistic == close(
        gap @ np.linalg.solve(spread, gap) / (1 / 16 + 1 / 11)
    )


def test_single_correlations_against_r(dental):
    result = compcov.correlation(dental)  # psych::r.test
    pair = next(pair for pair in result.pairs if pair.variables == ("age8", "age14"))
    assert pair.statistic == close(4.006559203)
    assert result.larntz_perlman.p_value == close(1 - (1 - result.pairs[0].p_value) ** 6)


@pytest.mark.parametrize("name", ["jennrich", "larntz_perlman"])
def test_correlation_level(name):
    def p_value(rng):
        return getattr(compcov.correlation(draw("P", "normal", (150, 200, 250), rng)), name).p_value

    assert holds_its_level(rejection_rate(p_value, 500), 500)


def test_adjustments_against_r():
    raw = [0.01, 0.02, 0.021, 0.04, 0.3, 0.012, 0.7]  # p.adjust
    assert adjust(raw, "holm") == close([0.07, 0.1, 0.1, 0.12, 0.6, 0.072, 0.7])
    assert adjust(raw, "hommel") == close([0.05, 0.08, 0.08, 0.12, 0.6, 0.0525, 0.7])
    assert adjust(raw, "bonferroni") == close([0.07, 0.14, 0.147, 0.28, 1, 0.084, 1])
    assert adjust(raw, "sidak") == close(1 - (1 - np.array(raw)) ** 7)


def test_pairs_are_the_test_on_two_groups(iris):
    result = compcov.pairwise(iris, "dst", adjust="hommel")
    assert result.pairs[2].groups == ("versicolor", "virginica")
    assert result.pairs[2].statistic == close(
        compcov.common_components(iris.select(groups="2,3")).statistic
    )
    expected = adjust([pair.p_value for pair in result.pairs], "hommel")
    assert [pair.adjusted_p_value for pair in result.pairs] == close(expected)


def test_similarity_against_scipy(iris):
    result, (a, b) = compcov.similarity(iris), iris.covariances[:2]
    pair, root = result.pairs[0], np.linalg.inv(linalg.sqrtm(b))
    assert pair.relative_eigenvalues == close(linalg.eigvalsh(a, b)[::-1])
    assert pair.distance == close(np.linalg.norm(linalg.logm(root @ a @ root)))
    planes = [np.linalg.eigh(matrix)[1][:, 2:] for matrix in (a, b)]
    assert pair.subspace_angles == close(np.degrees(linalg.subspace_angles(*planes))[::-1])
    weights = pair.extreme_combination / np.sqrt(np.diag(iris.pooled))
    assert weights @ a @ weights / (weights @ b @ weights) == close(pair.extreme_ratio)
    # Three groups always fit on a map.
    assert np.linalg.norm(result.map[0] - result.map[1]) == close(pair.distance)


def test_similarity_of_a_known_turn():
    turn = np.array([[np.sqrt(3), -1], [1, np.sqrt(3)]]) / 2
    a = np.diag([4.0, 1.0])
    result = compcov.similarity(compcov.Groups.from_matrices([a, turn @ a @ turn.T], [50, 50]))
    assert result.pairs[0].axis_angles == close([30, 30])
    assert result.krzanowski.angles == close([[15], [15]])
    assert result.krzanowski.eigenvalues == close([1 + np.sqrt(3) / 2])
    circle = np.exp(1j * np.linspace(0, np.pi, 1000, endpoint=False)).view(float).reshape(-1, 2)
    x, y = circle @ a, circle @ turn @ a @ turn.T
    cosines = (x * y).sum(axis=1) / np.linalg.norm(x, axis=1) / np.linalg.norm(y, axis=1)
    assert result.pairs[0].skewers == close(cosines.mean(), 0.01)


def test_log_determinant_intervals_cover():
    rng, labels = np.random.default_rng(0), np.repeat(range(6), 15)
    results = [
        own
        for _ in range(100)
        for own in compcov.similarity(
            compcov.Groups.from_rows(rng.standard_normal((90, 4)), labels)
        ).log_determinants
    ]
    assert holds_its_level(np.mean([not own.lower < 0 < own.upper for own in results]), 600)


def test_standard_errors_match_the_spread_of_repeated_samples():
    truth = compcov.simulate("P", sizes=[400, 300], p=3, exact=True, rng=1)
    fits = [compcov.uncertainty(compcov.simulate(truth, rng=seed)) for seed in range(300)]
    result = compcov.uncertainty(truth, resamples=499, rng=1)
    axes = [fit.axes * np.sign((fit.axes * result.axes).sum(axis=1))[:, None] for fit in fits]
    spreads = {
        "axes": np.std(axes, axis=0),
        "variances": np.std([fit.variances for fit in fits], axis=0),
        "constants": np.std([fit.constants for fit in fits], axis=0),
    }
    for name, spread in spreads.items():
        assert getattr(result.asymptotic, name) == close(spread, rel=0.15)
        assert getattr(result.bootstrap, name) == close(spread, rel=0.25)
    assert result.undetermined == ()


def test_close_eigenvalues_leave_axes_undetermined():
    result = compcov.uncertainty(
        compcov.Groups.from_matrices([np.diag([9, 2.05, 2]), np.diag([7, 1.02, 1])], [60, 60])
    )
    assert result.undetermined == (2, 3)
    assert "undetermined" in result.cautions[-1]


def test_each_variables_own_unit_changes_none_of_these(iris):
    moved = remade(iris, iris.rows.values * [1e-6, 1, 1e3, 1e9])

    def numbers(groups):
        return [
            compcov.equality(groups).statistic,
            compcov.proportionality(groups).statistic,
            compcov.dispersion(groups).sen_puri_adjusted.statistic,
            compcov.dispersion(groups).levene.f,
            compcov.correlation(groups).jennrich.statistic,
            compcov.similarity(groups).pairs[0].distance,
            compcov.manova(groups).effects[0].pillai.value,
            compcov.welch(groups).f,
            compcov.classify(groups, rule="proportional").loo_posteriors[70, 1],
            compcov.normality(groups).groups[0].henze_zirkler.statistic,
            compcov.stepwise(groups).ranking[0].f,
            compcov.outliers(groups).robust.max(),
        ]

    assert numbers(moved) == close(numbers(iris))
