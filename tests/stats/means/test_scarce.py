"""PERMANOVA and MATS: means, where the matrices cannot be inverted."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats import covariates
from compcov.stats.groups import with_rows
from compcov.stats.means.unequal.mats import mats


def crossed(rng, p=4, n=60):
    labels = {"a": rng.choice(list("xyz"), n), "b": rng.choice(list("uv"), n)}
    return compcov.Groups.from_rows(rng.standard_normal((n, p)), labels)


def two(rng, sizes, p, spreads=(1, 1), shift=0):
    codes = np.repeat([0, 1], sizes)
    values = rng.standard_normal((len(codes), p)) + rng.standard_normal((len(codes), 1))
    values = values * np.array(spreads)[codes, None] + shift * codes[:, None]
    return compcov.Groups.from_rows(values, codes)


def test_permanova_against_vegan(iris):
    # adonis2(iris[1:4] ~ Species, iris, method = "euclidean"), then without setosa
    found = compcov.permanova(iris)
    assert (found.effects[0].f, found.effects[0].r2) == pytest.approx((487.3309, 0.8689444))
    assert found.pairs[2].f == pytest.approx(86.76968)
    assert found.recommended_p_value == 0.001


@pytest.mark.parametrize("ss_type", [1, 2, 3])
@pytest.mark.parametrize("error", [None, "a:b"])
def test_sums_of_squares_are_the_traces_of_manovas(ss_type, error):
    rng = np.random.default_rng(1)
    groups = crossed(rng, p=3)
    model = {"model": "a*b", "ss_type": ss_type, "error": error, "covariates": "V3"}
    ours, theirs = compcov.permanova(groups, **model), compcov.manova(groups, **model)
    for mine, other in zip(ours.effects, theirs.effects, strict=True):
        assert (mine.name, mine.df, mine.error_df) == (other.name, other.df, other.error_df)
        assert mine.sum_of_squares == pytest.approx(np.trace(other.sscp))
        assert mine.error_sum_of_squares == pytest.approx(np.trace(other.error_sscp))


def test_copies_of_one_variable_give_its_analysis_of_variance():
    one = crossed(np.random.default_rng(2), p=1)
    labels = {name: np.array(levels)[one.rows.codes] for name, levels in one.factors.items()}
    copies = compcov.Groups.from_rows(np.tile(one.rows.values, 600), labels)
    found = compcov.permanova(copies, model="a*b", resamples=9999, alpha=0.5, pairs=False)
    for mine, other in zip(found.effects, compcov.manova(one, model="a*b").effects, strict=True):
        assert mine.f == pytest.approx(other.wilks.f)
        assert mine.p_value == pytest.approx(other.wilks.p_value, abs=0.02)


def test_whole_plots_are_permuted_against_an_error_term():
    rng, plots = np.random.default_rng(3), np.repeat(np.arange(12), 3)
    values = rng.standard_normal((36, 20)) + 3 * rng.standard_normal((12, 20))[plots]
    nested = compcov.Groups.from_rows(values, {"a": plots // 6, "plot": plots})
    means = compcov.Groups.from_rows(nested.means, np.arange(12) // 6)
    drawn = {"resamples": 9999, "alpha": 0.5}
    found = compcov.permanova(nested, model="a + plot(a)", error="plot(a)", **drawn).effects[0]
    plain = compcov.permanova(means, **drawn).effects[0]
    assert found.f == pytest.approx(plain.f)
    assert found.p_value == pytest.approx(plain.p_value, abs=0.02)


def test_unequal_spread_is_a_caution_in_unequal_groups_only():
    rng = np.random.default_rng(4)
    assert "MATS" in compcov.permanova(two(rng, (8, 40), 30, (3, 1))).cautions[0]
    assert not compcov.permanova(two(rng, (20, 20), 30, (3, 1))).cautions


def test_constant_data_are_refused():
    flat = compcov.Groups.from_rows(np.full((8, 3), 0.1), [0, 1] * 4)
    for test in (compcov.permanova, compcov.welch):
        with pytest.raises(compcov.CompcovError, match=r"no variation|constant"):
            test(flat)


@pytest.mark.parametrize("model", [None, "a*b"])
@pytest.mark.parametrize("allowed", [None, "V3,V4"])
def test_mats_from_rows_is_that_from_matrices(model, allowed):
    groups = covariates.named(crossed(np.random.default_rng(5), n=90), allowed)
    ours, theirs = mats(groups, model=model), compcov.welch(groups, model=model)
    assert [e.mats for e in ours.effects] == pytest.approx([e.mats for e in theirs.effects])


def test_mats_takes_every_value_and_skips_constants():
    rng = np.random.default_rng(6)
    groups = two(rng, (9, 12), 40)
    values = np.where(rng.random((21, 40)) < 0.15, np.nan, groups.rows.values)
    values[:, 0] = 0.1
    gapped = with_rows(groups, replace(groups.rows, values=values))
    t = stats.ttest_ind(values[:9, 1:], values[9:, 1:], equal_var=False, nan_policy="omit")
    found = mats(gapped)
    assert found.effects[0].mats == pytest.approx((t.statistic**2).sum())
    assert "V1" in found.cautions[0]


def test_mats_holds_its_level_where_permanova_does_not():
    rng = np.random.default_rng(7)
    samples = [two(rng, (8, 40), 30, (3, 1)) for _ in range(400)]
    drawn = {"resamples": 39, "alpha": 0.3, "rng": rng}
    held, misled = (
        np.mean([test(groups, **drawn).recommended_p_value <= 0.05 for groups in samples])
        for test in (mats, compcov.permanova)
    )
    assert 0.02 < held < 0.08
    assert misled > 0.3


@pytest.mark.parametrize("p", [30, 600])
def test_welch_gives_mats_where_rows_are_too_few(p):
    groups = two(np.random.default_rng(8), (10, 12), p, shift=3)
    found = compcov.welch(groups)
    assert found.statistic == mats(groups).effects[0].mats
    assert found.recommended_p_value < 0.01
    assert "MATS" in found.cautions[0]
    assert "nan" not in str(found)
