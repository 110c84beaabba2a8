"""WELCH's effects, pairs and resampling, and the pairs of MEANS."""

from functools import reduce

import numpy as np
import pytest
from scipy import linalg, stats

import compcov
from compcov.stats.groups import without_rows
from compcov.stats.model import welch
from tests.support import close, holds_its_level, rejection_rate, remade

# In R, from the paper's formulas: T2 on cov(boys)/16 + cov(girls)/11; F on 4 and nu - 3 df.
DENTAL = {"statistic": 16.08485325, "f": 3.516271303, "df2": 20.89113937, "p": 0.02404416235}


def sample(rng, sizes, scales, p=3, skewed=()):
    rows = [
        scale * (rng.exponential(size=(n, p)) - 1 if g in skewed else rng.standard_normal((n, p)))
        for g, (n, scale) in enumerate(zip(sizes, scales, strict=True))
    ]
    return compcov.Groups.from_rows(np.vstack(rows), np.repeat(range(len(sizes)), sizes))


def crossed(rng, shift=0.0):
    """2 x 3 cells of unequal size and spread."""
    cells = np.repeat(range(6), [9, 14, 20, 12, 30, 10])
    values = rng.standard_normal((len(cells), 2)) @ [[1, 0.6], [0, 1]] * (1 + cells % 4)[:, None]
    values += shift * (cells // 3)[:, None]
    return compcov.Groups.from_rows(values, {"a": cells // 3, "b": cells % 3})


def test_krishnamoorthy_yu_with_four_variables(dental):
    found = compcov.welch(dental)
    assert (found.statistic, found.f, found.df2, found.p_value) == close(list(DENTAL.values()))
    for pair in (found.effects[0].pairs[0], compcov.means(dental).pairs[0].recommended):
        assert (pair.f, pair.df2, pair.p_value) == close(list(DENTAL.values())[1:])


def test_krishnamoorthy_yu_is_hotellings_test_for_equal_matrices_and_sizes(dental):
    twins = compcov.Groups.from_matrices([dental.pooled] * 2, [15, 15], means=dental.means)
    found, hotelling = compcov.welch(twins), compcov.manova(twins).effects[0].wilks
    assert (found.df2, found.f) == close([30 - 4 - 1, hotelling.f])


def test_effects_against_the_kronecker_definition():
    groups = crossed(np.random.default_rng(0))
    means = groups.means.ravel()
    spread = linalg.block_diag(*groups.covariances / groups.sizes[:, None, None])
    a, b = np.eye(2) - 1 / 2, np.eye(3) - 1 / 3
    parts = [(a, np.ones((1, 3))), (np.ones((1, 2)), b), (a, b)]
    for effect, part in zip(compcov.welch(groups, model="a*b").effects, parts, strict=True):
        h = reduce(np.kron, [*part, np.eye(2)])
        for found, matrix in ((effect.wts, spread), (effect.mats, np.diag(np.diag(spread)))):
            inverse = np.linalg.pinv(h @ matrix @ h.T, rcond=1e-10)
            assert found == close(h @ means @ inverse @ h @ means)


def test_the_resampled_statistic_is_the_observed_one(iris):
    spreads = iris.covariances / 50
    for weights in (None, np.array([[1.0, -1, 0], [1, 1, -2]])):
        assert welch.statistics(iris.means, spreads, weights) == close(
            compcov.welch(iris).statistic
        )


def test_the_order_of_rows_and_the_units_do_not_matter():
    rng = np.random.default_rng(1)
    groups = crossed(rng)
    order = rng.permutation(len(groups.rows.codes))
    cells = groups.rows.codes[order]
    other = compcov.Groups.from_rows(
        groups.rows.values[order] * [1e6, 1e-6] + [5e6, 0], {"b": cells % 3, "a": cells // 3}
    )
    first, second = (compcov.welch(each, model="a*b").effects for each in (groups, other))
    for one, two in zip(first, second, strict=True):
        assert (one.wts, one.mats, one.p_value) == close([two.wts, two.mats, two.p_value])
        assert one.unexcluded.standard_deviations == close(two.unexcluded.standard_deviations)


def test_single_variables_and_intervals_are_welchs(iris):
    effect = compcov.welch(iris).effects[0]
    width = effect.univariate[1]
    assert (width.f, width.df2) == close([45.01203506, 97.40158712])  # R: oneway.test
    setosa, virginica = (iris.rows.values[iris.rows.codes == g, 2] for g in (0, 2))
    expected = stats.ttest_ind(setosa, virginica, equal_var=False).confidence_interval(
        1 - 0.05 / 12
    )
    for pair in (effect.pairs[1], compcov.means(iris).pairs[1].recommended):
        assert (pair.lower[2], pair.upper[2]) == close(expected)


def test_a_pair_ignores_the_other_groups(iris):
    alone = compcov.welch(iris.select(groups="2,3"))
    pair = compcov.means(iris).pairs[2].recommended
    assert (pair.f, pair.df2) == close([alone.f, alone.df2])


def test_pairs_hold_their_level_where_the_pooled_ones_do_not():
    rng = np.random.default_rng(0)
    found = [compcov.means(sample(rng, (15, 60, 60), (3, 1, 1))).pairs for _ in range(400)]
    own = np.mean([min(pair.recommended_p_value for pair in pairs) <= 0.05 for pairs in found])
    pooled = np.mean([min(pair.adjusted_p_value for pair in pairs) <= 0.05 for pairs in found])
    assert holds_its_level(own, 400) and pooled > 0.3


def test_pairs_with_too_few_rows_for_a_matrix(iris):
    few = without_rows(iris, np.r_[3:5, 6:50, 101:150])
    found = compcov.means(few)
    assert [pair.recommended.method for pair in found.pairs] == ["Bonferroni", "pooled", "pooled"]
    first, second = (few.rows.values[few.rows.codes == g] for g in range(2))
    smallest = stats.ttest_ind(first, second, equal_var=False).pvalue.min()
    assert found.pairs[0].recommended.p_value == close(4 * smallest)
    assert "Equal matrices are assumed" in found.cautions[-1] and "no F" in str(found)


def test_resampling_holds_its_level_in_a_small_skewed_group():
    rng = np.random.default_rng(0)
    found = [
        compcov.welch(sample(rng, (14, 50, 40), (3, 1, 1), 4, [0]), resamples=199, rng=rng)
        for _ in range(400)
    ]
    assert holds_its_level(np.mean([test.recommended_p_value <= 0.05 for test in found]), 400)
    assert np.mean([test.p_value <= 0.05 for test in found]) > 0.1


def test_an_interaction_holds_its_level_beside_a_main_effect():
    def p_value(rng):
        found = compcov.welch(crossed(rng, shift=5), model="a*b", resamples=199, rng=rng)
        assert found.effects[0].recommended_p_value < 0.05
        return found.effects[2].recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 300), 300)


def test_simulation_from_matrices_agrees_with_f(dental):
    matrices = compcov.Groups.from_matrices(dental.covariances, dental.sizes, means=dental.means)
    drawn = compcov.welch(matrices, resamples=1999, rng=1).resampled
    assert drawn.method == "normal simulation"
    assert drawn.p_value == close(DENTAL["p"], 3 * drawn.standard_error)


def test_what_cannot_be_excluded_is_the_far_limit_of_an_interval():
    groups = sample(np.random.default_rng(4), (12, 30), (2, 1), p=1)
    first, second = (groups.rows.values[groups.rows.codes == g, 0] for g in range(2))
    for result, equal in ((compcov.manova(groups), True), (compcov.welch(groups), False)):
        limits = stats.ttest_ind(first, second, equal_var=equal).confidence_interval()
        largest = result.effects[0].unexcluded
        assert largest.difference == close(max(limits, key=abs))
        assert largest.standard_deviations == close(
            abs(largest.difference) / np.sqrt(groups.pooled[0, 0])
        )
        assert "cannot exclude" in str(result)
    assert compcov.means(groups).unexcluded.difference == close(largest.difference)
    apart = remade(groups, groups.rows.values + 9 * groups.rows.codes[:, None])
    assert "cannot exclude" not in str(compcov.welch(apart))


def test_an_interaction_leaves_a_difference_of_differences():
    groups = crossed(np.random.default_rng(2)).select(groups="1,2,4,5", variables="V1")
    weights = np.array([1, -1, -1, 1])
    error = np.sqrt(groups.pooled[0, 0] * (1 / groups.sizes).sum())
    limits = stats.t.interval(0.95, groups.df.sum(), weights @ groups.means[:, 0], error)
    largest = compcov.manova(groups, model="a*b").effects[2].unexcluded
    assert largest.difference == close(max(limits, key=abs))
    assert largest.levels == (("0", "1"), ("0", "1"))


def test_commands_resample_unasked_and_python_cautions(program, dental):
    words = ("welch", "sample:dental_growth", "--group=sex")
    result = program.json(*words)["result"]
    assert result["recommended_p_value"] == result["resampled"]["p_value"]
    assert result["p_value"] == close(DENTAL["p"])
    assert program.json(*words, "--resamples=0")["result"]["resampled"] is None
    assert program.json("welch", "sample:orthodontic")["result"]["resampled"] is None
    found = compcov.welch(dental)
    assert found.recommended_p_value == found.p_value and "resamples=999" in found.cautions[0]


def test_a_model_is_typed_in_the_menus(menus):
    answers = ("SAMPLE", "two_factors", "", "n", "f1", 'WELCH --model "f1*f2"')
    assert "f1:f2 (3 df)" in menus(*answers).text


@pytest.mark.parametrize(
    ("kept", "model", "words"),
    [
        ("all", "a + b(a)", "crossed factors only"),
        ("2,3,4,5,6", "a*b", "cell a = 0, b = 0 is empty"),
        ("1,2,3", "a*b", "a takes one level"),
    ],
)
def test_models_that_are_refused(kept, model, words):
    with pytest.raises(compcov.CompcovError, match=words):
        compcov.welch(crossed(np.random.default_rng(0)).select(groups=kept), model=model)


def test_manova_points_to_welch_where_a_small_group_could_hide_unequal_matrices():
    def cautions(*sizes):
        groups = compcov.Groups.from_matrices([np.eye(3)] * 2, sizes, means=np.eye(2, 3))
        return compcov.manova(groups).cautions

    assert "compcov.welch" in cautions(8, 40)[0]
    assert not cautions(8, 8) and not cautions(40, 200)
