import numpy as np
import pytest

import compcov
from tests.support import close


def test_against_r(iris, dental):
    # cpc::flury.test, with weights N - 1
    for groups, expected in (
        (iris, [146.6632492, 112.3198412, 63.90993976, 52.22186515, 42.88659346, 0]),
        (dental, [21.18083697, 11.69813969, 2.638070469, 1.697598197, 1.465029489, 0]),
    ):
        assert [model.statistic for model in compcov.hierarchy(groups).models] == close(
            expected, 0.005
        )


def test_steps_add_up_and_the_criteria_follow_their_definitions(orthodontic):
    result = compcov.hierarchy(orthodontic)
    assert [model.df for model in result.models] == [15, 14, 10, 9, 7, 4, 0]
    assert sum(step.statistic for step in result.steps) == close(result.models[0].statistic)
    assert (result.models[-1].aic, result.models[-1].bic) == close([30, 15 * np.log(378)])
    assert vars(result.selected) == {
        "aic": "DSP(1)",
        "bic": "E",
        "step_up": "DST",
        "jump_up": "DSP(3)",
    }


@pytest.mark.parametrize("options", [{"exact": True}, {"best": True}])
def test_exact_models_stay_nested(options):
    for seed in range(10):
        groups = compcov.simulate("unrelated", p=6, sizes=[20] * 3, rng=seed)
        models = compcov.hierarchy(groups, **options).models
        assert (np.diff([model.statistic for model in models]) <= 1e-4).all()
        assert all(model.statistic <= model.flury_statistic + 1e-6 for model in models)


def test_best_agrees_with_the_single_test(iris):
    model = compcov.hierarchy(iris, best=True).models[-2]
    assert model.components == (3,)
    assert model.statistic == close(compcov.partial_components(iris, best=True).ml.statistic)


def test_two_variables_have_no_partial_models(iris):
    result = compcov.hierarchy(iris.select(variables="1,2"), best=True, resamples=19, rng=1)
    assert [model.name for model in result.models] == ["E", "P", "DST", "unrelated"]


def test_resampled_models_match_the_single_tests(dental):
    result = compcov.hierarchy(dental, resamples=99, rng=4)
    for model, test in zip(
        result.models,
        (compcov.equality, compcov.proportionality, compcov.common_components),
        strict=False,
    ):
        assert model.resampled == test(dental, resamples=99, rng=4).resampled


def test_correlations_get_no_chi_square_p_values(dental):
    plain = compcov.hierarchy(dental.to_correlations())
    assert {model.p_value for model in plain.models} == {None}
    assert plain.selected.step_up is None
    assert compcov.hierarchy(dental.to_correlations(), resamples=99, rng=1).selected.jump_up == "E"
