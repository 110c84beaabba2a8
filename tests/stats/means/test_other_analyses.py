"""Unequal matrices, intervals, dimension, selection, classification and profiles."""

import numpy as np
import pytest
from scipy import stats

import compcov
from benchmarks.dimension import PUBLISHED, ROOTS, right_choices
from compcov.stats.groups import without_rows
from tests.populations import draw
from tests.support import close, holds_its_level, rejection_rate


def test_welch_with_one_variable_against_r(iris, dental):
    many = compcov.welch(iris.select(variables="sepal_width"))  # oneway.test
    assert (many.method, many.f, many.df2) == ("Johansen", close(45.01203506), close(97.40158712))
    two = compcov.welch(dental.select(variables="age14"))  # t.test
    assert (two.f, two.df2, two.p_value) == close([3.748779666**2, 19.333715, 0.001326567233])


@pytest.mark.parametrize("kept", ["1,2", "all"])
def test_welch_holds_its_level_where_manova_does_not(kept):
    rng = np.random.default_rng(0)
    samples = [draw("P", "normal", (80, 25, 80), rng).select(groups=kept) for _ in range(800)]
    assert holds_its_level(np.mean([compcov.welch(g).p_value <= 0.05 for g in samples]), 800)
    assert np.mean([compcov.manova(g).effects[0].wilks.p_value <= 0.05 for g in samples]) > 0.12


def test_rejected_equality_points_to_welch(orthodontic):
    found = compcov.manova(orthodontic)
    assert found.effects[0].hotelling_t2 == close(71.3, 0.05)
    assert "compcov.welch" in found.cautions[0]
    assert "welch" in str(compcov.equality(orthodontic))


def test_simultaneous_intervals(dental):
    pair = compcov.means(dental).pairs[0]
    boys, girls = (dental.rows.values[dental.rows.codes == g, 3] for g in range(2))
    expected = stats.ttest_ind(boys, girls).confidence_interval(1 - 0.05 / 4)
    assert (pair.lower[3], pair.upper[3]) == close(expected)
    contrast = compcov.manova(dental, contrast=[1, -1]).contrast
    assert (contrast.lower[3], contrast.upper[3]) == close(expected)


@pytest.mark.parametrize(("case", "row"), [(5, 0), (2, 4), (6, 7)])
def test_dimension_against_the_published_simulations(case, row):
    published = np.array([own[row] for own in PUBLISHED[case]])
    errors = np.sqrt(published * (100 - published) * (1 / 1000 + 1 / 2000))
    assert (np.abs(right_choices(case, ROOTS[row], 2000) - published) <= 3 * errors + 0.5).all()


def test_dimension_of_iris(iris):
    found = compcov.dimension(iris)
    assert [test.statistic for test in found.rao.tests] == close([4774.166, 41.952], 0.002)
    assert [test.df for test in found.rao.tests] == [8, 3]
    assert found.wilks.dimension == found.rao.dimension == found.calinski_lejeune.dimension == 2


def test_a_variable_that_others_make_redundant_is_removed():
    rng, labels = np.random.default_rng(2), np.repeat([0, 1], 300)
    x = rng.standard_normal((600, 2)) + labels[:, None]
    groups = compcov.Groups.from_rows(
        np.column_stack([x, x.sum(axis=1) + 0.7 * rng.standard_normal(600)]), labels
    )
    found = compcov.stepwise(groups)
    assert (found.steps[0].name, found.steps[-1].name, found.steps[-1].action) == (
        "V3",
        "V3",
        "remove",
    )
    assert (
        set(found.selected)
        == set(compcov.stepwise(groups, method="backward").selected)
        == {"V1", "V2"}
    )
    assert "V3" in compcov.stepwise(groups, method="forward").selected
    assert "optimistic" in found.cautions[-1]


def test_classification_against_r(iris, dental):
    # MASS::lda and qda, with CV = TRUE; predict(lda, dimen = 1)
    for rule, expected in (
        ("lda", [0.9884926118, 0.4244567455, 0.6077624237]),
        ("qda", [0.7197355101, 0.9726873623, 0.2776989806]),
    ):
        assert compcov.classify(dental, rule=rule).loo_posteriors[[0, 4, 19], 0] == close(expected)
    first = compcov.classify(iris, rule="canonical", axes=1)
    assert first.posteriors[[70, 83, 133], 1] == close([0.586103254, 0.06013507498, 0.48876283])
    linear = compcov.classify(iris)
    assert linear.posteriors[[70, 83, 133], 1] == close([0.2532282247, 0.1433919081, 0.729388128])
    assert linear.confusion.tolist() == [[50, 0, 0], [0, 48, 2], [0, 1, 49]]
    assert compcov.classify(iris, rule="qda").loo_errors == 4


@pytest.mark.parametrize(
    ("rule", "trained", "left_out"),
    [
        (
            "lda",
            [0.9409046537, 0.2027917385, 0.2358784095],
            [0.9555064604, 0.15567084, 0.2792111314],
        ),
        (
            "qda",
            [0.6781130117, 0.9268670638, 0.0516157387],
            [0.3909919944, 0.8990232717, 0.087687869],
        ),
    ],
)
def test_priors_against_r(dental, rule, trained, left_out):
    # MASS::lda and qda, with prior = c(0.2, 0.8); predict, then CV = TRUE
    found = compcov.classify(dental, rule=rule, priors=[1, 4], new=dental.rows.values[[0, 4, 19]])
    assert found.posteriors[[0, 4, 19], 0] == close(trained)
    assert found.new.posteriors[:, 0] == close(trained)
    assert found.loo_posteriors[[0, 4, 19], 0] == close(left_out)


def test_proportional_priors_against_r(dental):
    found = compcov.classify(dental, priors="proportional")  # predict(MASS::lda(Y, sex))
    assert found.posteriors[[0, 4, 19], 0] == close([0.9893203427, 0.5967764326, 0.6423497405])


@pytest.mark.parametrize("rule", ["lda", "qda", "canonical", "cpc", "proportional"])
def test_leaving_out_equals_refitting(iris, rule):
    options = {"rule": rule, "priors": [1, 2, 3], "axes": 1 if rule == "canonical" else None}
    found = compcov.classify(iris, **options)
    for i in (70, 83, 133):
        refitted = compcov.classify(
            without_rows(iris, np.array([i])), new=iris.rows.values[i], **options
        )
        assert found.loo_posteriors[i] == close(refitted.new.posteriors[0], 1e-5)


@pytest.mark.parametrize(
    ("rule", "test"),
    [("cpc", compcov.common_components), ("proportional", compcov.proportionality)],
)
def test_the_middle_rules_use_the_fitted_matrices(iris, rule, test):
    laws = map(stats.multivariate_normal, iris.means, test(iris).fitted)
    densities = np.array([law.pdf(iris.rows.values[70]) for law in laws])
    assert compcov.classify(iris, rule=rule).posteriors[70] == close(
        densities / densities.sum(), 1e-5
    )


def test_matrices_classify_new_individuals(orthodontic):
    assert compcov.classify(orthodontic, new=orthodontic.means).new.groups == orthodontic.names


def test_a_group_of_one_has_no_leave_one_out_error(iris):
    found = compcov.classify(without_rows(iris, np.arange(101, 150)))
    assert found.loo_errors is None and "virginica" in found.cautions[-1]


def test_profiles_against_r(dental):
    found = compcov.profiles(dental)  # car::Anova(lm(Y ~ sex), idesign = ~age, type = 2)
    values = (found.parallelism.value, found.level.value, found.flatness.value)
    assert values == close([0.7398873942, 0.7290309093, 0.1744326905])
    assert [trend.between.f for trend in found.trends] == close(
        [5.118598401, 1.151586595, 0.2697223945]
    )
    assert (found.times.tolist(), found.trends[0].coefficients[0]) == (
        [8, 10, 12, 14],
        close(0.784375),
    )


def test_trends_at_unequal_times(dental):
    times = [1, 2, 5, 11]
    found = compcov.profiles(dental, times=times)
    assert found.trends[1].coefficients[1] == close(np.polyfit(times, dental.means[1], 2)[0])


def test_flatness_holds_its_level():
    rate = rejection_rate(
        lambda rng: compcov.profiles(draw("E", "normal", (6, 8, 10), rng)).flatness.p_value, 400
    )
    assert holds_its_level(rate, 400)
