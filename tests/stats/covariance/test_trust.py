"""The recommended p-values, on designs where the classical ones fail."""

import json

import numpy as np
import pytest

import compcov
from benchmarks.populations import Design, alike, draw
from compcov.bounds import Bound
from compcov.stats import montecarlo
from compcov.stats.covariance.null_distributions import small_samples
from tests.support import close, holds_its_level, rejection_rate


def test_the_moments_of_e_are_those_of_simulated_matrices():
    rng, df = np.random.default_rng(3), np.array([9, 14, 30])
    matrices = montecarlo.wishart(np.tile(np.eye(6), (3, 1, 1)), df, 40_000, rng)
    pooled = np.einsum("g,mgij->mij", df / df.sum(), matrices)
    statistics = df.sum() * np.linalg.slogdet(pooled)[1] - np.linalg.slogdet(matrices)[1] @ df
    moments = small_samples.of_equality(df, 6)
    assert moments.mean == pytest.approx(statistics.mean(), rel=0.005)
    assert moments.variance == pytest.approx(statistics.var(), rel=0.03)


def test_the_hierarchy_holds_its_level_with_many_variables():
    rng = np.random.default_rng(4)
    results = [compcov.hierarchy(draw("E", alike(8, (30,) * 4, "normal"), rng)) for _ in range(100)]
    assert np.mean([ladder.models[0].p_value <= 0.05 for ladder in results]) > 0.2
    for rung in (0, 1):
        rate = np.mean([ladder.models[rung].recommended_p_value <= 0.05 for ladder in results])
        assert holds_its_level(rate, 100)


@pytest.mark.parametrize("test", [compcov.equality, compcov.proportionality])
def test_a_small_group_with_heavy_tails(test):
    design = Design(3, (60, 240), ("t(5)", "normal"))

    def p_value(rng):
        return test(draw("E", design, rng), resamples=39, rng=rng, alpha=0.3).recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 300), 300)


def test_heavy_tails_get_a_caution_unless_resampled():
    rng = np.random.default_rng(5)
    heavy = draw("E", alike(4, (150, 150), "t(5)"), rng)
    assert "heavier tails" in compcov.equality(heavy).cautions[0]
    assert not compcov.equality(heavy, resamples=99).cautions
    assert not compcov.equality(draw("E", alike(4, (150, 150), "normal"), rng)).cautions


@pytest.mark.parametrize("seed", range(5))
def test_first_axes_far_apart_are_seen_without_resampling(seed):
    rng = np.random.default_rng(seed)
    rows = rng.standard_normal((120, 3)) * [3, 1, 0.7]
    cosine, sine = np.cos(np.radians(75)), np.sin(np.radians(75))
    rows[60:, :2] = rows[60:, :2] @ [[cosine, sine], [-sine, cosine]]
    groups = compcov.Groups.from_rows(rows, np.repeat(["a", "b"], 60))
    assert compcov.leading_subspace(groups).recommended_p_value < 0.02


def test_the_rank_test_is_resampled_in_small_skewed_groups():
    def p_value(rng):
        groups = draw("E", alike(3, (10, 40), "skewed"), rng)
        return compcov.dispersion(groups, resamples=39, rng=rng, alpha=0.3).recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 300), 300)


def test_the_rank_test_gives_no_verdict_on_scales():
    scores = np.random.default_rng(1).integers(1, 6, (100, 2))
    tied = compcov.dispersion(compcov.Groups.from_rows(scores, np.repeat([1, 2], 50)))
    assert tied.sen_puri and tied.recommended_p_value is None and "tied" in tied.cautions[0]


def test_a_small_level_draws_enough(iris):
    result = compcov.equality(iris, resamples=999, rng=1, alpha=0.0005)
    assert result.resampled.resamples == 19_999
    assert (
        isinstance(result.recommended_p_value, Bound) and result.recommended_p_value == 1 / 20_000
    )
    assert "differ (p ≤ " in str(result)


def test_early_stopping_keeps_p_values_uniform():
    rng = np.random.default_rng(6)
    settings = {"resamples": 999, "level": 0.05, "values_each": 1, "seed": 1, "method": ""}
    observed = rng.random(400)
    results = [montecarlo.p_values([x], rng.random, **settings)[0] for x in observed]
    p_values = np.array([drawn.p_value for drawn in results])
    assert np.abs(p_values - (1 - observed)).mean() < 0.04
    assert all(drawn.resamples < 100 / 0.3 for drawn in results if drawn.p_value > 0.3)
    assert all(drawn.resamples == 999 for drawn in results if drawn.p_value < 0.05)


def test_the_confidence_bound_is_that_of_the_f_interval():
    # R: 1.5 / qf(0.025, 99, 59) = 2.3432
    groups = compcov.Groups.from_matrices([[[1.5]], [[1]]], [100, 60])
    (limit,) = compcov.equality(groups).confidence_bounds
    assert limit.groups == ("G1", "G2") and limit.ratio == pytest.approx(2.3432, rel=0.01)
    assert "cannot exclude a variance of V1 2.4 times" in str(compcov.equality(groups))


def test_the_overall_ratio_ignores_units(iris):
    mixed = iris.rows.values @ np.random.default_rng(7).standard_normal((4, 4))
    other = compcov.Groups.from_rows(mixed, iris.rows.codes)
    limits = [compcov.equality(groups).confidence_bounds[0] for groups in (iris, other)]
    assert limits[0].variable is None and limits[0].ratio == close(limits[1].ratio)


def test_commands_resample_unasked_and_repeatably(program):
    first, again = (
        json.loads(program("test", "p", "sample:dental_growth", "--json")) for _ in range(2)
    )
    assert first == again
    assert first["result"]["recommended_p_value"] == first["result"]["resampled"]["p_value"]
    plain = json.loads(program("test", "p", "sample:dental_growth", "--resamples", "0", "--json"))
    assert plain["result"]["resampled"] is None
    assert plain["result"]["recommended_p_value"] > plain["result"]["p_value"]
