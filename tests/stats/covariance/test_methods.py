"""A result's `methods` name what really ran."""

import numpy as np
import pytest

import compcov


def said(result):
    return " ".join(method.sentence for method in result.methods)


def cited(result):
    return {work.split()[0] for method in result.methods for work in method.references}


@pytest.mark.parametrize(
    "test",
    [
        compcov.equality,
        compcov.proportionality,
        compcov.common_components,
        compcov.partial_components,
        compcov.common_subspace,
        compcov.leading_subspace,
        compcov.hierarchy,
        compcov.correlation,
        compcov.dispersion,
        compcov.pairwise,
    ],
)
def test_resampling_replaces_chi_square(test, iris):
    classical, drawn = test(iris), test(iris, resamples=19, rng=1)
    assert "chi-square" in said(classical) and "chi-square" not in said(drawn)
    assert f"by {drawn.resampled.method}" in said(drawn)
    assert cited(classical) and all(author in said(classical) for author in cited(classical))


def test_only_resampled_rows_are_studentised(iris, orthodontic):
    assert "kurtosis" in said(compcov.equality(iris, resamples=19, rng=1))
    assert "kurtosis" not in said(compcov.equality(orthodontic, resamples=19, rng=1))


def test_a_correction_is_named_only_where_it_is_used():
    matrices = [np.eye(8), np.diag(np.arange(1.0, 9))]
    small, large = (
        compcov.proportionality(compcov.Groups.from_matrices(matrices, [n, n])) for n in (15, 5000)
    )
    assert small.corrected_p_value is not None and "scaled chi-square" in said(small)
    assert "scaled chi-square" in " ".join(str(small).split())
    assert large.corrected_p_value is None and "scaled chi-square" not in said(large)


def test_schott_is_simulated_where_the_subspaces_are_far_apart():
    groups = compcov.Groups.from_matrices([np.diag([4.0, 1, 0.5]), np.diag([1, 3, 0.5])], [40, 40])
    sentences = said(compcov.leading_subspace(groups))
    assert "simulation" in sentences and "extended" not in sentences


def test_the_hierarchy_says_how_its_partial_models_were_fitted(iris):
    assert "approximate" in said(compcov.hierarchy(iris))
    exact = said(compcov.hierarchy(iris, best=True))
    assert "exact maximum likelihood" in exact and "all subsets" in exact
    assert "approximate procedure" not in exact
    assert "exact" not in said(compcov.hierarchy(iris.select(variables="1,2"), exact=True))


def test_correlation_matrices_have_no_chi_square_and_no_aic(iris):
    sentences = said(compcov.hierarchy(iris.to_correlations()))
    assert "correlation matrices" in sentences
    assert "AIC" not in sentences and "chi-square" not in sentences


def test_pairs_name_their_test_and_their_adjustment(iris, dental):
    assert cited(compcov.pairwise(iris, "p", adjust="hommel")) == {"Flury", "Hommel"}
    assert cited(compcov.pairwise(iris, adjust="none")) == {"Box"}
    assert cited(compcov.pairwise(dental)) == {"Box"}  # one pair needs no adjustment


def test_a_rank_test_that_is_left_out_is_not_cited():
    rows = np.random.default_rng(1).standard_normal((10, 5))
    result = compcov.dispersion(compcov.Groups.from_rows(rows, ["a"] * 5 + ["b"] * 5))
    assert result.sen_puri is None and cited(result) == {"Anderson", "Brown"}


def test_the_bootstrap_says_whether_it_had_rows(iris, orthodontic):
    assert "bootstrap" not in said(compcov.uncertainty(iris))
    assert "each group's rows" in said(compcov.uncertainty(iris, resamples=19, rng=1))
    assert "parametric" in said(compcov.uncertainty(orthodontic, resamples=19, rng=1))


def test_the_confidence_bounds_keep_their_released_name(iris):
    result = compcov.equality(iris)
    assert len(result.confidence_bounds) == 2 and result.not_excluded == result.confidence_bounds
