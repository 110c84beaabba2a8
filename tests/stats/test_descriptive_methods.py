"""Outliers, normality, gaps and classification record the methods that ran, and no others."""

import numpy as np
import pytest

import compcov
from compcov.methods import references
from compcov.methods.references import LACHENBRUCH, LEDOIT


def simulated(*sizes, p=3):
    values = np.random.default_rng(1).normal(size=(sum(sizes), p))
    return values, np.repeat(list("abc")[: len(sizes)], sizes)


def groups_of(values, labels):
    return compcov.read({"g": labels} | {f"x{j}": x for j, x in enumerate(values.T)}, "g")


def stated(result):
    return " ".join(method.sentence for method in result.methods)


def cited(result):
    return {work for method in result.methods for work in method.references}


@pytest.mark.parametrize(
    ("sizes", "where"),
    [((30, 30), "within each group"), ((30, 6), "in the groups that allowed it"), ((6, 6), None)],
)
def test_robust_distances_are_named_only_where_they_were_computed(sizes, where):
    result = compcov.outliers(groups_of(*simulated(*sizes)))
    assert "prediction bounds" in stated(result)
    assert (references.ROUSSEEUW in cited(result)) == np.isfinite(result.robust).any()
    assert where in stated(result) if where else "Mahalanobis" not in stated(result)


def test_the_tests_without_the_outliers_state_their_resamples():
    values, labels = simulated(30, 30)
    values[0, 0] = 50
    groups = groups_of(values, labels)
    assert "classical p-values" in stated(compcov.outliers(groups))
    assert "19 resamples, seed 7" in stated(compcov.outliers(groups, resamples=19, rng=7))


def test_normality_says_when_only_the_pooled_residuals_were_tested():
    assert "within groups" in stated(compcov.normality(groups_of(*simulated(20, 20))))
    assert "pooled residuals" in stated(compcov.normality(groups_of(*simulated(3, 3, 3))))


def test_gaps_names_littles_test_and_the_penalty_only_where_they_were_used():
    values, labels = simulated(30, 30)
    complete = compcov.gaps(groups_of(values, labels), resamples=0)
    assert cited(complete) == {references.DEMPSTER}
    assert "penalized" not in stated(complete)
    assert "resampled" not in stated(complete)
    values[np.arange(28), np.arange(28) % 3] = np.nan
    sparse = compcov.gaps(groups_of(values, labels), resamples=19, rng=7, alpha=0.5)
    assert cited(sparse) == {references.DEMPSTER, references.LITTLE}
    assert sparse.matrices.penalized
    assert "a penalized likelihood ratio, resampled by permutation" in stated(sparse)


@pytest.mark.parametrize(
    ("options", "words", "works"),
    [
        ({}, "linear discriminant analysis on the pooled matrix.", set()),
        ({"rule": "qda"}, "each group's own matrix", set()),
        ({"rule": "cpc"}, "common principal components", {references.FLURY}),
        ({"rule": "proportional"}, "proportional matrices", {references.FLURY}),
        ({"rule": "canonical", "axes": 2}, "first 2 canonical axes", set()),
        ({"rule": "canonical"}, "first canonical axis", {references.CALINSKI}),
        ({"rule": "shrinkage"}, "toward its diagonal", {LEDOIT}),
    ],
)
def test_classification_names_its_rule(options, words, works):
    result = compcov.classify(groups_of(*simulated(15, 15, 15)), **options)
    assert words in stated(result)
    assert cited(result) == {LACHENBRUCH, *works}


def test_cross_validation_is_not_claimed_where_it_was_impossible():
    result = compcov.classify(groups_of(*simulated(15, 1)))
    assert result.loo_errors is None
    assert "leave-one-out" not in stated(result)
