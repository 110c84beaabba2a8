"""Each SAS listing of the MANOVA course notes."""

import numpy as np

import compcov
from tests.support import close


def same_directions(vectors, expected):
    signs = np.sign((vectors * expected).sum(axis=1))[:, None]
    return vectors * signs == close(expected, 1e-7)


def test_one_factor():
    groups = compcov.read("sample:one_factor", "f")
    effect = compcov.manova(groups).effects[0]
    found = np.array(
        [(u.sum_of_squares, u.error_sum_of_squares, u.f, u.p_value) for u in effect.univariate]
    )
    assert found == close(
        [[200, 40, 30, 0.0015], [136.125, 24.75, 33, 0.0012], [120.125, 80.75, 8.9257, 0.0244]],
        1e-4,
    )
    assert effect.roots == close([26.4943529])
    assert same_directions(effect.vectors, [[-0.2358092, 1.15536589, -0.45600123]])
    assert (effect.wilks.value, effect.pillai.value) == close([0.03637111, 0.96362889])
    for own in (effect.wilks, effect.pillai, effect.hotelling_lawley, effect.roy):
        assert (own.f, own.df1, own.df2, own.kind) == (close(35.33, 0.005), 3, 4, "exact")
    assert effect.hotelling_t2 == close(compcov.means(groups).pairs[0].t2)


def test_the_three_parametrisations():
    groups = compcov.read("sample:one_factor", "f")
    sas = compcov.estimates(groups, coding="reference")
    assert sas.parameters == ("intercept", "f 1", "f 2")
    assert sas.estimates == close([[19.5, 19.25, 19], [-10, -8.25, -7.75], [0, 0, 0]], 1e-9)
    errors = [[1.29099445, 1.0155048, 1.83428006], [1.82574186, 1.43614066, 2.59406374]]
    assert sas.standard_errors[:2] == close(errors)
    assert sas.p_values[1] == close([0.0015, 0.0012, 0.0244], 5e-5)
    assert (sas.r2[:2], sas.root_mse[:2]) == (
        close([0.8333333, 0.846154]),
        close([2.581989, 2.03101]),
    )
    assert compcov.estimates(groups, coding="cells").estimates == close(groups.means)
    centred = compcov.estimates(groups)
    assert centred.estimates[:, 0] == close([14.5, -5, 5])
    assert centred.fitted == close(groups.means[groups.rows.codes])
    assert centred.fitted + centred.residuals == close(groups.rows.values)


def test_two_factors():
    found = compcov.manova(compcov.read("sample:two_factors", "f1,f2"), model="f1*f2")
    upper, pairs = np.triu_indices(3), np.triu_indices(3, 1)
    assert found.error_sscp[upper] == close([63, 13, 35, 159.75, -2.25, 66])
    assert found.partial_correlations[pairs] == close([0.129584, 0.542782, -0.021912], 1e-6)
    assert found.partial_p_values[pairs] == close([0.537, 0.0051, 0.9172], 5e-5)
    f1, f2, both = found.effects
    assert f1.sscp[upper] == close([903.125, 855.3125, 775.625, 810.03125, 734.5625, 666.125])
    assert f2.sscp[upper] == close([352.375, 408.5625, 474.125, 479.59375, 553.4375, 640.375])
    assert both.sscp[upper] == close([28.375, 23.0625, 6.125, 23.34375, 7.6875, 4.375])
    assert (f1.wilks.value, f1.roots[0], f1.wilks.f) == close(
        [0.04792112, 19.8676273, 145.7], rel=1e-4
    )
    assert f2.roots == close([13.1912003, 0.0429976, 0.0007461], 1e-7)
    assert both.roots == close([0.57694177, 0.09184462, 0.00788528])
    assert same_directions(f1.vectors, [[0.07148178, 0.03487179, 0.05101439]])
    assert same_directions(
        f2.vectors,
        [
            [0.02098208, 0.0373445, 0.09571189],
            [-0.14092901, 0.04193749, 0.06806198],
            [-0.05346802, -0.05737958, 0.08918153],
        ],
    )
    assert same_directions(
        both.vectors,
        [
            [0.13350497, 0.02373892, -0.04939697],
            [-0.06443491, 0.05012982, 0.12343212],
            [0.03441843, -0.05804521, 0.06380435],
        ],
    )
    for effect, values, fs in (
        (f2, [0.06751086, 0.97150442, 13.23494405, 13.1912003], [12.09, 3.83, 31.4, 105.53]),
        (both, [0.57625194, 0.45780353, 0.67667167, 0.57694177], [1.52, 1.44, 1.61, 4.62]),
    ):
        four = (effect.wilks, effect.pillai, effect.hotelling_lawley, effect.roy)
        assert [own.value for own in four] == close(values)
        assert [own.f for own in four] == close(fs, 0.005)
        assert [own.df2 for own in four] == close([53.693, 72, 31.536, 24], 5e-4)
    assert [own.p_value for own in four] == close([0.166, 0.1872, 0.1564, 0.011], 5e-5)
