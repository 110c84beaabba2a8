"""Each figure and table of results in Palm (2000)."""

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import close, remade

MODEL = {"model": "air*soil + cell(air*soil)", "error": "cell(air*soil)"}


def criteria(effect):
    four = (effect.wilks, effect.pillai, effect.hotelling_lawley, effect.roy)
    return np.array([(own.value, own.f, own.df1, own.df2) for own in four])


def apples(group=("air", "soil", "cell")):
    return compcov.read("sample:apple_trees", group, variables="M,b,a")


def test_table_1(palm_iris):
    found = compcov.describe(palm_iris).groups
    means = [[1.462, 0.246, 5.006, 3.428], [4.26, 1.326, 5.936, 2.77], [5.552, 2.026, 6.588, 2.974]]
    spreads = [
        [0.174, 0.105, 0.352, 0.379],
        [0.47, 0.198, 0.516, 0.314],
        [0.552, 0.275, 0.634, 0.322],
    ]
    assert np.array([own.means for own in found]) == close(means)
    spreads[2][2] = 0.636  # printed 0.634
    assert np.array([own.standard_deviations for own in found]) == close(spreads, 5e-4)


def test_figures_1_to_3_and_the_indices(palm_iris):
    found = compcov.manova(palm_iris, hl_approx="pillai-samson")
    effect, upper = found.effects[0], np.triu_indices(4)
    assert [own.f for own in effect.univariate] == close([1180.16, 960.01, 119.26, 49.16], 0.005)
    error = [27.2226, 6.2718, 24.6246, 8.1208, 6.1566, 5.645, 4.8084, 38.9562, 13.63, 16.962]
    assert found.error_sscp[upper] == close(error)
    between = [437.1028, 186.774, 165.2484, -57.2396, 80.413333, 71.279333, -22.932667, 63.212133]
    assert effect.sscp[upper] == close([*between, -19.952667, 11.344933])
    expected = [
        [0.0234386, 199.145, 8, 288],
        [1.1918988, 53.466, 8, 290],
        [32.4773202, 580.532, 8, 286],
        [32.1919292, 1166.957, 4, 145],
    ]
    assert criteria(effect) == close(expected, rel=1e-5)
    assert (effect.wilks.kind, effect.pillai.kind, effect.roy.kind) == (
        "exact",
        "approximate",
        "upper bound",
    )
    assert list(vars(effect.association).values()) == close([0.9766, 0.847, 0.942, 0.596], 2e-4)


def test_figure_4(palm_iris):
    pairs = compcov.means(palm_iris).pairs
    assert [pair.d2 for pair in pairs] == close([89.86419, 179.38471, 17.20107])
    assert [pair.f for pair in pairs] == close([550.18889, 1098.27, 105.31265], rel=1e-5)
    assert (pairs[0].df1, pairs[0].df2) == (4, 144)


def test_figure_5(palm_iris):
    effect = compcov.manova(palm_iris, contrast=[2, -1, -1]).effects[-1]
    assert effect.sscp[0] == close([395.3712, 164.164, 144.1888, -63.8288])
    values = [0.0327311, 0.9672689, 29.5519688, 29.5519688]
    assert criteria(effect) == close([[value, 1063.871, 4, 144] for value in values], rel=1e-5)


def test_figures_6_and_10(palm_iris):
    found = compcov.cda(palm_iris)
    expected = {
        "total_standardized": [
            [3.885795, 2.142239, -0.68678, -0.668825],
            [-1.645119, 2.164136, 0.019958, 0.943442],
        ],
        "within_standardized": [
            [0.947257, 0.575161, -0.426955, -0.521242],
            [-0.401038, 0.58104, 0.012408, 0.735261],
        ],
        "raw_coefficients": [
            [2.201212, 2.81046, -0.829378, -1.534473],
            [-0.931921, 2.839188, 0.024102, 2.164521],
        ],
        "class_means": [[-7.6076, 1.825049, 5.78255], [0.215133, -0.7279, 0.512767]],
        "canonical_correlations": [0.984821, 0.471197],
        "adjusted_correlations": [0.984508, 0.461445],
        "standard_errors": [0.002468, 0.063734],
        "total_structure": [
            [0.984951, 0.972812, 0.791888, -0.530759],
            [0.046037, 0.222902, 0.217593, 0.757989],
        ],
        "between_structure": [
            [0.99975, 0.994044, 0.991468, -0.825658],
            [0.022358, 0.108977, 0.130348, 0.564171],
        ],
        "within_structure": [
            [0.706065, 0.633178, 0.222596, -0.119012],
            [0.167701, 0.737242, 0.310812, 0.863681],
        ],
    }
    for name, values in expected.items():
        assert getattr(found, name) == close(values, 1.5e-6), name
    assert found.proportions == close([0.9912, 0.0088], 5e-5)
    tests = np.array([(own.value, own.f, own.df1, own.df2) for own in found.tests])
    assert tests == close([[0.02343863, 199.1453, 8, 288], [0.77797337, 13.7939, 3, 145]])


def test_figures_7_to_9(palm_iris):
    scores = compcov.manova(remade(palm_iris, compcov.cda(palm_iris).scores)).effects[0]
    assert scores.sscp == close(np.diag([4732.213592, 41.952483]), 1e-6)
    assert scores.error_sscp == close(147 * np.eye(2), 1e-8)
    petals = compcov.cda(palm_iris.select(variables="1,2")).within_standardized
    assert petals == close([[0.665, 0.492], [-0.93, 1.032]], 1e-3)


def test_figures_11_and_12(palm_iris):
    found = compcov.stepwise(palm_iris)
    assert found.selected == ("petal_length", "sepal_width", "petal_width", "sepal_length")
    assert [step.f for step in found.steps] == close([1180.161, 43.035, 34.57, 4.72], 0.005)
    first, second = found.steps[:2]
    assert [c.partial_r2 for c in first.candidates] == close([0.9414, 0.9289, 0.6187, 0.4008], 1e-4)
    rivals = np.array([(c.partial_r2, c.f, c.tolerance) for c in second.candidates])
    assert rivals == close(
        [[0.2533, 24.766, 0.0729], [0.3198, 34.323, 0.24], [0.3709, 43.035, 0.8164]], 5e-4
    )
    after = (second.wilks.value, second.wilks.f, second.pillai.value, second.pillai.f)
    assert after == close([0.03688411, 307.105, 1.119908, 93.528], rel=1e-5)
    ranking = np.array([(own.partial_r2, own.f) for own in found.ranking])
    assert ranking == close(
        [[0.3308, 35.59], [0.257, 24.904], [0.2335, 21.936], [0.0615, 4.721]], 5e-4
    )


@pytest.mark.parametrize(
    ("group", "means", "spreads"),
    [
        (
            "air",
            [[191.5, 16.8, 68.4], [177, 15.7, 60]],
            [[39.8, 3.3, 4.05], [31.4, 2.7, 4.8]],
        ),  # printed 4.1
        ("soil", [[176, 17.4, 64.1], [192.5, 15.1, 64.3]], [[43.3, 3.3, 6.3], [25.8, 2.2, 6.1]]),
        (
            "air,soil",
            [[184.8, 18.3, 68.5], [198.1, 15.3, 68.3], [167.1, 16.5, 59.7], [186.9, 15, 60.2]],
            [[51.2, 3.7, 4.6], [24.3, 1.8, 3.6], [33.4, 2.7, 4.2], [27, 2.6, 5.4]],
        ),
    ],
)
def test_table_2(group, means, spreads):
    found = compcov.describe(apples(group)).groups
    assert np.array([own.means for own in found]) == close(means, 0.051)
    assert np.array([own.standard_deviations for own in found]) == close(spreads, 0.051)


def test_table_3_and_figure_13():
    effects = compcov.manova(apples(), **MODEL).effects[:3]
    univariate = np.array([[own.p_value for own in effect.univariate] for effect in effects])
    assert univariate == close(
        [[0.198, 0.39, 0], [0.147, 0.093, 0.893], [0.758, 0.54, 0.775]], 6e-4
    )
    found = np.array([(e.wilks.value, e.pillai.value, e.roy.value, e.wilks.df2) for e in effects])
    expected = [
        [0.12966287, 0.87033713, 6.71230825, 6],
        [0.24086567, 0.75913433, 3.15169162, 6],
        [0.94318092, 0.05681908, 0.06024197, 6],
    ]
    assert found == close(expected)
    assert [e.wilks.p_value for e in effects] == close([0.0045, 0.0277, 0.9447], 5e-5)


@pytest.mark.parametrize(
    ("effect", "structure", "mean"),
    [("air", [0.19, 0.12, 0.87], 1.058), ("soil", [-0.32, 0.38, -0.03], 0.725)],
)
def test_table_4(effect, structure, mean):
    found = compcov.cda(apples(), effect=effect, **MODEL)
    sign = np.sign(found.class_means[0, 0])
    assert sign * found.within_structure[0] == close(structure, 0.006)
    assert sign * found.class_means[0] == close([mean, -mean], 5e-4)


def test_the_conditions_of_section_5_2():
    assert compcov.equality(apples()).p_value == close(0.35, 0.005)
    residuals = compcov.estimates(apples(), **MODEL).residuals
    assert min(stats.shapiro(x).pvalue for x in residuals.T) > 0.05


def test_the_limits_of_section_6_2(palm_iris):
    first = compcov.cda(palm_iris).scores[:, 0]
    assigned = compcov.classify(palm_iris, rule="canonical", axes=1).posteriors.argmax(axis=1)
    assert (assigned == np.digitize(first, [-2.8913, 3.8038])).all()


def test_our_adjustment_removes_the_bias_of_r2_where_palms_overcorrects():
    rng, labels = np.random.default_rng(0), np.repeat(range(3), 50)
    found = [
        compcov.manova(compcov.Groups.from_rows(rng.standard_normal((150, 4)), labels)).effects[0]
        for _ in range(400)
    ]
    plain = np.mean([effect.association.r2 for effect in found])
    assert abs(np.mean([effect.adjusted_association.r2 for effect in found])) < plain / 4
    assert (16 + 4) / 150 * (1 - plain) == close(2.5 * plain, rel=0.15)
