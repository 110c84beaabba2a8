"""The shrinkage rule, and new individuals with gaps. The data are simulated, but for the irises."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import compcov
from compcov.stats.groups import Groups, without_rows
from compcov.stats.means.discriminant.rules import RULES
from compcov.stats.reduction import reduced


def draw(rng, n, p):
    return (rng.normal(size=(n, p)) + rng.normal(size=(n, 1))) * np.arange(1, p + 1)


def simulated(p, sizes=(7, 9, 6), seed=0):
    codes = np.repeat(np.arange(len(sizes)), sizes)
    values = draw(np.random.default_rng(seed), len(codes), p) + codes[:, None]
    return Groups.from_rows(values, codes)


def normalised(logs):
    odds = np.exp(logs - np.max(logs))
    return odds / odds.sum()


def shrunk_by_definition(groups, x):
    residuals = groups.rows.values - groups.means[groups.rows.codes]
    r, n = residuals / residuals.std(axis=0), len(residuals)
    c = r.T @ r / n
    noise = sum(((np.outer(row, row) - c) ** 2).sum() for row in r) / n**2
    w = min(1, noise / ((c - np.eye(groups.p)) ** 2).sum())
    matrix = (1 - w) * groups.pooled + w * np.diag(np.diag(groups.pooled))
    return w, normalised([stats.multivariate_normal(m, matrix).logpdf(x) for m in groups.means])


@pytest.mark.parametrize("p", [4, 22, 40])
def test_shrinkage_against_its_definition(p):
    groups = simulated(p)
    found = compcov.classify(groups, rule="shrinkage")
    for i, x in enumerate(groups.rows.values):
        weight, posteriors = shrunk_by_definition(groups, x)
        assert_allclose([found.shrinkage, *found.posteriors[i]], [weight, *posteriors], 1e-7)
        _, posteriors = shrunk_by_definition(without_rows(groups, np.array([i])), x)
        assert_allclose(found.loo_posteriors[i], posteriors, 1e-7)


@pytest.mark.parametrize("p", [4, 600])
def test_other_rules_name_shrinkage_first(p):
    groups = simulated(p, (3, 4))
    with pytest.raises(compcov.CompcovError) as refusal:
        compcov.classify(groups, rule="qda")
    assert "shrinkage" in refusal.value.note.remedies[0].advice
    assert compcov.classify(groups, rule="shrinkage").loo_errors is not None


@pytest.mark.parametrize("rule", ["lda", "qda", "shrinkage"])
def test_a_gap_is_a_variable_left_out(iris, rule):
    new = iris.rows.values[[70, 83, 133]].copy()
    new[[0, 2], 1] = np.nan
    found = compcov.classify(iris, rule=rule, new=new).new
    fewer = iris.select(variables=[iris.variables[j] for j in (0, 2, 3)])
    expected = compcov.classify(fewer, rule=rule, new=new[[0, 2]][:, [0, 2, 3]]).new
    assert found.variables_used.tolist() == [3, 4, 3]
    assert_allclose(found.posteriors[[0, 2]], expected.posteriors)
    assert_allclose(found.typicalities[[0, 2]], expected.typicalities)


@pytest.mark.parametrize("rule", RULES)
def test_predicting_a_frame(iris, rule):
    found = compcov.classify(iris, rule=rule, axes=1 if rule == "canonical" else None)
    frame = pd.DataFrame([*iris.rows.values, [20, 1, None, 9]], columns=iris.variables)
    new = found.predict(frame.iloc[:, ::-1].astype("Float64"))
    assert_allclose(new.posteriors[:-1], found.posteriors, 1e-6)
    assert new.atypical[-1] and new.atypical.mean() < 0.1
    if found.coefficients is not None:
        scores = found.coefficients @ iris.rows.values[70] + found.constants
        assert_allclose(normalised(scores), found.posteriors[70])


@pytest.mark.parametrize(("rule", "p"), [("lda", 4), ("qda", 4), ("shrinkage", 40)])
def test_typicality_is_uniform_for_members(rule, p):
    rng, found = np.random.default_rng(1), []
    for seed in range(200):
        new = draw(rng, 1, p)
        new[0, 0] = np.nan
        result = compcov.classify(simulated(p, (9, 12), seed), rule=rule, new=new)
        found.append(result.new.typicalities[0, 0])
    if rule == "shrinkage":  # ranks among 22
        found -= rng.uniform(size=len(found)) / 22
    assert stats.kstest(found, "uniform").pvalue > 0.01


def test_all_the_components_change_nothing(iris):
    new = iris.rows.values[[70, 83, 133]].copy()
    new[0, 1] = new[2, :3] = np.nan
    plain, rotated = (compcov.classify(g, new=new) for g in (iris, reduced(iris, "rank")))
    assert_allclose(rotated.new.posteriors, plain.new.posteriors)
    assert_allclose(rotated.new.typicalities, plain.new.typicalities)
    assert_allclose(rotated.mapped_back["coefficients"], plain.coefficients)


@pytest.mark.parametrize("flags", [[], ["--reduce=2", "--transform=standardize"]])
def test_a_file_keeps_its_incomplete_rows_in_order(iris, program, flags):
    frame = pd.DataFrame(iris.rows.values[[0, 70, 133]], columns=iris.variables)
    frame.iloc[0, 1] = np.nan
    frame.to_csv("new.csv", index=False)
    found = program.json("classify", "sample:iris", "--new=new.csv", *flags)["result"]
    assert (found["new"]["variables_used"], found["new"]["groups"][0]) == ([3, 4, 4], "setosa")
    assert_allclose(found["new"]["posteriors"][1], found["posteriors"][70])
