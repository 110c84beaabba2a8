"""Kenward and Roger's errors, the variance components, and the rule over several outcomes."""

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.stats.mixed import studies
from tests.support import close

VISITS = {"subject": "patient", "occasion": "visit", "keep_gaps": True}


def slopes(function, at, step=2e-4):
    """The first derivatives, by central differences."""
    moves = step * np.eye(len(at))
    return np.array([function(at + move) - function(at - move) for move in moves]) / (2 * step)


def curvatures(function, at):
    return slopes(lambda point: slopes(function, point), at)


def kenward_roger(y, x, parts, theta, contrast):
    """A contrast's plain standard error, its adjusted one and its df, where V = Σ theta parts.

    As V is linear in theta, the adjusted variance is the plain one less Σ W_ij times its second
    derivatives, where W is the inverse of the observed information of REML.
    """

    def variance(theta):
        information = x.T @ np.linalg.solve(np.tensordot(theta, parts, 1), x)
        return contrast @ np.linalg.solve(information, contrast)

    def deviance(theta):
        inverse = np.linalg.inv(np.tensordot(theta, parts, 1))
        information = x.T @ inverse @ x
        residuals = y - x @ np.linalg.solve(information, x.T @ inverse @ y)
        logs = np.linalg.slogdet(information)[1] - np.linalg.slogdet(inverse)[1]
        return logs + residuals @ inverse @ residuals

    w = np.linalg.inv(curvatures(deviance, theta) / 2)
    plain, gradient = variance(theta), slopes(variance, theta)
    adjusted = plain - (w * curvatures(variance, theta)).sum()
    return np.sqrt(plain), np.sqrt(adjusted), 2 * plain**2 / (gradient @ w @ gradient)


def test_with_gaps_the_error_allows_for_the_matrix_being_estimated():
    columns = studies.trial(sizes=(9, 11), t=3, lost=0.3)
    result = compcov.mixed(compcov.read(columns, "arm", **VISITS), matrices="pooled", resamples=0)
    cells = np.triu_indices(3)
    for variable in result.variables:
        seen = ~np.isnan(columns[variable.name])
        visit, patient = np.tile(range(3), 20)[seen], columns["patient"][seen]
        x = np.eye(6)[visit + 3 * (columns["arm"][seen] == "old")]
        earlier, later = np.minimum.outer(visit, visit), np.maximum.outer(visit, visit)
        same = patient[:, None] == patient
        parts = np.array([same & (earlier == i) & (later == j) for i, j in np.transpose(cells)])
        theta = variable.covariances[0].covariances[cells]
        at_last = np.array([0, 0, 1, 0, 0, -1])
        plain, se, df = kenward_roger(columns[variable.name][seen], x, parts, theta, at_last)
        (pair,) = variable.pairs
        assert se > 1.01 * plain
        assert [pair.se, pair.df] == close([se, df], rel=1e-4)


def test_in_clusters_the_standard_deviation_is_that_of_one_tooth_of_any_patient():
    """Balanced, so the components are those of the analysis of variance."""
    rng = np.random.default_rng(0)
    values = rng.normal(0, 1.5, (2, 2, 8, 1)) + rng.standard_normal((2, 2, 8, 4))
    columns = {
        "patient": np.repeat([f"P{i}" for i in range(16)], 4),
        "arm": np.repeat(["new", "old"], 32),
        "loss": values[0].ravel(),
        "depth": values[1].ravel(),
    }
    result = compcov.mixed(compcov.read(columns, "arm", subject="patient"))
    for variable, teeth in zip(result.variables, values, strict=True):
        within = teeth.var(axis=2, ddof=1).mean()
        between = teeth.mean(axis=2).var(axis=1, ddof=1).mean() - within / 4
        assert [one.variance for one in variable.components] == close([between, within], rel=1e-4)
        assert variable.pairs[0].standard_deviation == close(np.sqrt(between + within), rel=1e-4)


def test_a_split_mouth_divides_the_last_variance_between_patients_and_sides():
    columns = studies.split_mouth()
    result = compcov.mixed(compcov.read(columns, "arm", paired=True, **VISITS))
    for variable in result.variables:
        one, other = columns[variable.name].reshape(-1, 2, 3)[:, :, -1].T
        expected = [np.cov(one, other)[0, 1], (one - other).var(ddof=1) / 2]
        assert [part.name for part in variable.components] == ["patient", "residual"]
        assert [part.variance for part in variable.components] == close(expected, rel=1e-4)


RULES = {
    "none": lambda low, high: [low, high],
    "bonferroni": lambda low, high: [2 * low, min(1, 2 * high)],
    "holm": lambda low, high: [2 * low, max(2 * low, high)],
}


@pytest.mark.parametrize("rule", RULES)
def test_the_outcomes_are_adjusted_by_the_rule_that_was_asked_for(rule):
    columns = studies.trial(lost=0)
    last = np.array([columns[name][3::4] for name in ("pain", "gap")]).T
    raw = stats.ttest_ind(last[:14], last[14:], equal_var=False).pvalue
    result = compcov.mixed(compcov.read(columns, "arm", **VISITS), adjust=rule, resamples=0)
    adjusted = [result.variables[j].adjusted_p_value for j in raw.argsort()]
    assert adjusted == close(RULES[rule](*np.sort(raw)), rel=1e-4)
