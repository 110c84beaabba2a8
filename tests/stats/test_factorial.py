"""Crossed factors in the guide, against regressions and the classical analysis of variance."""

import numpy as np
import pytest
from scipy import stats

import compcov


def test_a_main_effect_is_the_unweighted_contrast_of_the_cells():
    rng, sizes = np.random.default_rng(3), [9, 14, 11, 20]
    a, b = np.repeat(["x", "x", "y", "y"], sizes), np.repeat(["u", "v", "u", "v"], sizes)
    values = rng.normal(size=(54, 2)) * np.repeat([1, 2, 1, 3], sizes)[:, None]
    values += 4 * (a == "x")[:, None]
    groups = compcov.read({"a": a, "b": b, "m": values[:, 0], "n": values[:, 1]}, "a,b")
    first, second = np.where(a == "x", 0.5, -0.5), np.where(b == "u", 0.5, -0.5)
    design = np.column_stack([np.ones(54), first, second, first * second])
    weights = np.linalg.pinv(design)
    residuals = values - design @ weights @ values
    errors = np.sqrt(weights[1] ** 2 / (1 - np.diag(design @ weights)) @ residuals**2)
    effect = compcov.guide(groups, resamples=0).effects[0]
    pairs = [effect.pairs[name][0] for name in "mn"]
    assert [pair.value for pair in pairs] == pytest.approx(weights[1] @ values)
    assert [pair.se for pair in pairs] == pytest.approx(errors)


def split_plot(seed=4):
    """(blocks, waters, varieties, measures) values, and their table."""
    rng = np.random.default_rng(seed)
    y = rng.normal(size=(5, 1, 1, 2)) * 3 + rng.normal(size=(5, 3, 1, 2)) * 2
    y = y + rng.normal(size=(5, 3, 4, 2)) + np.arange(4)[:, None] * [1, 0]
    block, water, variety = np.indices(y.shape[:3]).reshape(3, -1)
    columns = {"Block": block + 1, "Water": np.array(list("dmw"))[water]}
    columns["Variety"] = np.array(list("pqrs"))[variety]
    return y, columns | dict(zip("yz", y.reshape(-1, 2).T, strict=True))


@pytest.mark.parametrize("j", [0, 1])
def test_a_split_plot_has_the_two_errors_of_its_analysis_of_variance(j):
    y, columns = split_plot()
    name, y = "yz"[j], y[..., j]

    def effect(*axes):
        """Of the term with these axes, on every plot."""
        part = y.mean(axis=tuple({0, 1, 2} - set(axes)), keepdims=True)
        for axis in axes:
            part = part - part.mean(axis=axis, keepdims=True)
        return (np.broadcast_to(part, y.shape) ** 2).sum()

    whole, small = effect(0, 1) / 8, (effect(0, 2) + effect(0, 1, 2)) / 36
    expected = [
        stats.f.sf(effect(1) / 2 / whole, 2, 8),
        stats.f.sf(effect(2) / 3 / small, 3, 36),
        stats.f.sf(effect(1, 2) / 6 / small, 6, 36),
    ]
    groups = compcov.read(
        columns, "Water,Variety", subject="Block", paired=True, whole_plots="water", primary=name
    )
    effects = compcov.guide(groups).effects
    assert [x.p_value for x in effects] == pytest.approx(expected, rel=1e-4, abs=0)
    assert effects[0].pairs[name][0].se == pytest.approx(np.sqrt(2 * whole / 20), rel=1e-5)
    within = effects[1].simple[name][0]
    assert within.groups == ("d:p", "d:q")
    assert within.value == pytest.approx((y[:, 0, 0] - y[:, 0, 1]).mean())
    assert within.se == pytest.approx(np.sqrt(2 * small / 5), rel=1e-5)


def test_whole_plots_need_blocks_and_two_factors():
    _, columns = split_plot()
    with pytest.raises(compcov.CompcovError, match="within blocks"):
        compcov.read(columns, "Water,Variety", whole_plots="Water")
    with pytest.raises(compcov.CompcovError, match="two factors"):
        compcov.read(columns, "Water", subject="Block", paired=True, whole_plots="Water")


def test_a_covariate_leaves_the_factors_their_sizes():
    rng = np.random.default_rng(5)
    a, b, age = np.repeat([0.5, -0.5], 24), np.tile([0.5, -0.5], 24), rng.normal(size=48)
    y = 3 * a + 2 * age + rng.normal(size=48)
    columns = {"a": np.where(a > 0, "x", "y"), "b": np.where(b > 0, "u", "v"), "age": age, "y": y}
    (pair,) = compcov.guide(compcov.read(columns, "a,b", covariates="age")).effects[0].pairs["y"]
    design = np.column_stack([np.ones(48), a, b, a * b, age])
    weights = np.linalg.pinv(design)
    hc3 = (y - design @ weights @ y) / (1 - np.diag(design @ weights))
    assert (pair.value, pair.se) == pytest.approx(
        (weights[1] @ y, np.hypot.reduce(weights[1] * hc3))
    )


def test_a_score_is_tested_on_its_ranks():
    score = np.random.default_rng(6).integers(0, 5, 48) + np.repeat([2, 0], 24)
    columns = {"a": np.repeat(["x", "y"], 24), "b": np.repeat(["u", "v"] * 2, 12)}
    cells = stats.rankdata(score).reshape(4, 12)
    parts = cells.var(axis=1, ddof=1) / 12
    t = cells.mean(axis=1) @ [1, 1, -1, -1] / np.sqrt(parts.sum())
    expected = 2 * stats.t.sf(abs(t), parts.sum() ** 2 / (parts**2 / 11).sum())
    for values in (score, np.exp(score)):
        groups = compcov.read(columns | {"s": values}, "a,b", scores="s")
        assert compcov.guide(groups).effects[0].p_value == pytest.approx(expected)


def test_a_p_value_too_small_to_hold_is_still_evidence():
    rng, (a, b, _) = np.random.default_rng(0), np.indices((2, 2, 500)).reshape(3, -1)
    columns = {"a": np.array(["x", "y"])[a], "b": np.array(["u", "v"])[b]}
    columns |= {"m": 9 * a + rng.normal(size=2000), "n": rng.normal(size=2000)}
    effect = compcov.guide(compcov.read(columns, "a,b"), resamples=0).effects[0]
    assert (effect.p_value, effect.variables) == (0, ("m",))


def test_a_score_in_a_split_plot_respects_the_whole_plots():
    _, columns = split_plot()
    roles = {"subject": "Block", "paired": True, "whole_plots": "Water", "variables": "y"}
    plain, scored = (
        compcov.guide(compcov.read(columns, "Water,Variety", **roles, scores=scores))
        for scores in (None, "y")
    )
    assert scored.means_p_value == pytest.approx(plain.means_p_value)
    assert "taken as measured on a scale" in scored.cautions[0]
