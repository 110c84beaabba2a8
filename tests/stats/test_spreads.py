"""Which group varies most and in what, and the model that follows from the verdict."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats.covariance.spreads import _brown_forsythe, spreads
from tests.support import close


def simulated(sizes=(30, 40, 35), p=4, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.standard_normal((n, p)) + rng.standard_normal((n, 1)) for n in sizes]


def read(parts):
    labels = np.repeat(list("abc")[: len(parts)], [len(x) for x in parts])
    columns = {f"v{j + 1}": column for j, column in enumerate(np.vstack(parts).T)}
    return compcov.read({"group": labels} | columns, "group")


def sd_over_the_others(wide, *others):
    pooled = np.average([x.var(ddof=1) for x in others], weights=[len(x) - 1 for x in others])
    return wide.std(ddof=1) / np.sqrt(pooled)


@pytest.mark.parametrize("gaps", [False, True])
def test_brown_and_forsythes_test_is_scipys(gaps):
    parts = simulated()
    if gaps:
        parts[0][:3, 1] = parts[2][5, 0] = np.nan
    columns = [[x[np.isfinite(x[:, j]), j] for x in parts] for j in range(4)]
    expected = [stats.levene(*column, center="median").pvalue for column in columns]
    assert _brown_forsythe(parts) == close(expected)


def test_a_wide_measure_is_named_with_its_ratio_of_standard_deviations():
    a, b, c = parts = simulated()
    b[:, 2] *= 3
    test = spreads(read(parts), 0.05, axes=False)
    widest = test.clearest
    assert (widest.group, widest.variable) == ("b", "v3")
    assert widest.ratio == close(sd_over_the_others(b[:, 2], a[:, 2], c[:, 2]))
    assert widest.lower < 3 < widest.upper
    assert test.by_variable["v3"] >= 4 * stats.levene(*(x[:, 2] for x in parts)).pvalue * (1 - 1e-9)
    findings = compcov.guide(read(parts), resamples=0).findings
    assert (findings.matrices, findings.spreads, findings.widest) == ("differ", ("v3",), "b")


def with_a_wide_axis():
    parts = [
        x + 3 * np.random.default_rng(g).standard_normal((len(x), 1))
        for g, x in enumerate(simulated())
    ]
    parts[2] += np.outer(np.random.default_rng(9).normal(0, 2, 35), [1, -1, 0, 0])
    return parts


def test_a_wide_axis_is_described_by_the_individuals_on_it():
    parts = with_a_wide_axis()
    widest = spreads(read(parts), 0.05, axes=True).clearest
    a, b, c = widest.scores
    assert (widest.group, widest.variable) == ("c", None)
    assert widest.ratio == close(sd_over_the_others(c, a, b))
    centred = np.vstack([x - x.mean(axis=0) for x in parts])
    r = np.corrcoef(np.concatenate(widest.scores), centred.T)[0, 1:]
    assert [widest.correlations[f"v{j + 1}"] for j in range(4)] == close(r)
    assert set(list(widest.correlations)[:2]) == {"v1", "v2"}


def test_units_and_the_order_of_the_groups_change_nothing():
    parts = with_a_wide_axis()
    others = [x * [0.01, 1, 25.4, 1000] + 50 for x in reversed(parts)]
    one, other = (spreads(read(x), 0.05, axes=True) for x in (parts, others))
    assert np.log(other.p_value) == close(np.log(one.p_value))
    assert other.by_variable == pytest.approx(one.by_variable)
    assert (other.clearest.group, other.clearest.ratio) == ("a", close(one.clearest.ratio))


@pytest.mark.parametrize("stretch", [1, 2.5, [1, 1, 4, 1]], ids=str)
def test_the_hierarchy_recommends_the_guides_model(stretch):
    parts = simulated()
    parts[1] *= stretch
    ladder, guided = compcov.hierarchy(read(parts)), compcov.guide(read(parts))
    assert ladder.recommended == guided.model
    assert ladder.alike_p_value == guided.matrices_p_value
    lowest = min(ladder.models[1:], key=lambda model: model.aic)
    assert ladder.recommended == ("E" if stretch == 1 else lowest.name)
