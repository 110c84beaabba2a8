"""The three looks at the means, against Welch's t, MATS and Wald forms built by hand."""

import numpy as np
import pytest
from scipy import stats

import compcov
from compcov.stats.means.unequal.mats import mats
from compcov.stats.means.unequal.three_looks import Responses, _Looks, three_looks
from tests.support import close, holds_its_level


def simulated(sizes, p=4, seed=0):
    """Each one's group, and correlated measures whose spread grows from group to group."""
    rng, codes = np.random.default_rng(seed), np.repeat(range(len(sizes)), sizes)
    values = rng.standard_normal((len(codes), p)) + rng.standard_normal((len(codes), 1))
    return codes, values * (1 + codes[:, None] / 2)


def responses(codes, values, covariates=None, **others):
    covariates = np.empty((len(codes), 0)) if covariates is None else covariates
    return Responses(values, codes, covariates, **others)


def statistics(*data, **others):
    looks = _Looks(responses(*data, **others))
    return dict(zip(looks.names, looks(looks.observed)[0], strict=True))


def read(codes, values):
    columns = {f"v{j + 1}": column for j, column in enumerate(values.T)}
    return compcov.read({"group": np.array(list("abc"))[codes]} | columns, "group")


def hc2_wald(codes, y, covariates):
    """That the groups' intercepts are equal, from the sandwich of one regression."""
    k = codes.max() + 1
    x = np.column_stack([np.ones(len(y)), np.eye(k)[codes][:, 1:], covariates])
    bread = np.linalg.inv(x.T @ x)
    b, leverages = bread @ x.T @ y, np.diag(x @ bread @ x.T)
    sandwich = bread @ x.T @ np.diag((y - x @ b) ** 2 / (1 - leverages)) @ x @ bread
    return b[1:k] @ np.linalg.solve(sandwich[1:k, 1:k], b[1:k])


@pytest.mark.parametrize("gaps", [False, True])
def test_with_two_groups_the_single_look_is_welchs_t_squared_and_the_sum_is_mats(gaps):
    codes, values = simulated([14, 23])
    if gaps:
        values[[0, 3, 15, 20, 30], [0, 1, 1, 2, 3]] = np.nan
    t = stats.ttest_ind(values[:14], values[14:], equal_var=False, nan_policy="omit").statistic
    looks = statistics(codes, values)
    assert looks["single"] == close((t**2).max())
    assert looks["sum"] == close((t**2).sum())
    assert looks["sum"] == close(mats(read(codes, values), resamples=0).effects[0].mats)


@pytest.mark.parametrize("sizes", [(14, 23), (12, 20, 15)], ids=str)
def test_the_pattern_look_is_a_wald_form_with_a_tenth_off_the_covariances(sizes):
    codes, values = simulated(sizes)
    first, *others = (values[codes == g] for g in range(len(sizes)))
    d = np.concatenate([x.mean(axis=0) - first.mean(axis=0) for x in others])
    v = np.kron(np.ones((len(others),) * 2), np.cov(first.T) / len(first))
    for g, x in enumerate(others):
        v[4 * g : 4 * g + 4, 4 * g : 4 * g + 4] += np.cov(x.T) / len(x)
    own = v * np.kron(np.ones((len(others),) * 2), np.eye(4))
    wald = d @ np.linalg.solve(0.9 * v + 0.1 * own, d)
    assert statistics(codes, values)["pattern"] == close(wald)


@pytest.mark.parametrize("with_baselines", [False, True])
def test_covariates_are_allowed_for_with_hc2_errors(with_baselines):
    codes, values = simulated([12, 20, 15])
    rng = np.random.default_rng(1)
    covariates = rng.normal(10, 2, (47, 2)) + codes[:, None]
    baselines = values + rng.standard_normal(values.shape) if with_baselines else None
    values = values + covariates[:, :1]
    held = [
        covariates if baselines is None else np.c_[covariates, baselines[:, j]] for j in range(4)
    ]
    each = [hc2_wald(codes, y, x) for y, x in zip(values.T, held, strict=True)]
    looks = statistics(codes, values, covariates, baselines=baselines)
    assert [looks["sum"], looks["single"]] == close([sum(each), max(each)])


def test_one_group_is_compared_with_zero():
    codes, values = simulated([18])
    t = stats.ttest_1samp(values + 0.4, 0).statistic
    assert statistics(codes, values + 0.4)["sum"] == close((t**2).sum())


def test_units_and_the_order_of_the_groups_change_nothing():
    codes, values = simulated([12, 20, 15])
    others = (codes + 1) % 3, values * [1e-4, -1, 25.4, 1e5] + [0, 100, -7, 1e6]
    assert statistics(*others) == pytest.approx(statistics(codes, values))
    one, other = (three_looks(responses(*x), 199, 1, 0.05) for x in [(codes, values), others])
    assert (one.p_values, one.resampled.p_value) == (other.p_values, other.resampled.p_value)


def test_landmarks_get_one_look_which_no_rotation_changes():
    codes, values = simulated([12, 20, 15])
    turned = values @ stats.ortho_group.rvs(4, random_state=1)
    looks = statistics(codes, values, isotropic=True)
    assert list(looks) == ["sum"]
    assert statistics(codes, turned, isotropic=True) == pytest.approx(looks)


def test_more_measures_than_rows_leave_two_looks():
    assert set(statistics(*simulated([8, 10], p=12))) == {"sum", "single"}


def test_the_p_value_of_the_looks_lies_between_the_smallest_and_bonferronis():
    codes, values = simulated([20, 20])
    values[codes == 1, 0] += 1
    test = three_looks(responses(codes, values), 999, 1, 0.05)
    smallest = min(test.p_values.values())
    assert smallest <= test.resampled.p_value <= 3 * smallest


def test_the_guide_finds_and_names_a_pattern_that_no_measure_shows():
    rng, codes = np.random.default_rng(0), np.repeat([0, 1], 25)
    rows = rng.standard_normal((25, 1)) + 0.3 * rng.standard_normal((25, 4))
    values = np.vstack([rows + np.array([0.4, -0.4, 0, 0]), rows])
    assert stats.ttest_ind(values[:25], values[25:]).pvalue.min() > 0.05
    result = compcov.guide(read(codes, values), rng=1)
    assert (result.findings.means, result.findings.variables) == ("differ", ())
    up, down = ("v1",), ("v2",)
    expected = (up, down) if result.pattern.groups == ("a", "b") else (down, up)
    assert (result.pattern.larger, result.pattern.smaller) == expected


@pytest.mark.parametrize("shift", [0, 1, 1.5, 4])
@pytest.mark.parametrize("seed", range(3))
def test_no_measures_adjusted_p_value_is_below_the_verdicts(seed, shift):
    codes, values = simulated([15, 20], seed=seed)
    values[codes == 1, 0] += shift
    result = compcov.guide(read(codes, values), resamples=199, rng=1)
    assert min(one.adjusted_p_value for one in result.estimates) >= result.means_p_value


def skewed_study(rng, sizes, first_sd):
    codes = np.repeat([0, 1], sizes)
    values = (rng.exponential(size=(len(codes), 4)) - 1) * np.where(codes, 1, first_sd)[:, None]
    return Responses(values, codes, np.empty((len(codes), 0)))


def test_a_small_skewed_group_is_drawn_from_itself_and_holds_the_level():
    rng = np.random.default_rng(11)
    drawn = [three_looks(skewed_study(rng, [10, 50], 2), 99, i, 0.05).resampled for i in range(200)]
    assert {one.method for one in drawn} == {"bootstrap within groups"}
    assert holds_its_level(np.mean([one.p_value <= 0.05 for one in drawn]), 200)


def test_in_like_groups_the_skew_cancels_and_signs_are_flipped():
    study = skewed_study(np.random.default_rng(12), [40, 40], 1)
    assert three_looks(study, 99, 0, 0.05).resampled.method == "wild bootstrap"


def test_skewed_rows_give_the_same_p_value_in_any_order():
    study = skewed_study(np.random.default_rng(13), [10, 50], 2)
    turned = Responses(study.values[::-1], study.codes[::-1], study.covariates)
    assert three_looks(turned, 99, 0, 0.05).p_values == three_looks(study, 99, 0, 0.05).p_values
