"""Mixed models against exact identities, and against R's nlme and lmerTest."""

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.stats.mixed import studies
from tests.support import close

VISITS = {"subject": "patient", "occasion": "visit", "keep_gaps": True}
ARMS = np.repeat([True, False], (14, 20))


def named(records, name):
    return next(record for record in records if record.name == name)


def test_complete_data_give_hotellings_test_and_boxs_statistic():
    columns = studies.trial(lost=0)
    result = compcov.mixed(compcov.read(columns, "arm", **VISITS), matrices="pooled", resamples=0)
    for variable in result.variables:
        courses = columns[variable.name].reshape(-1, 4)
        steps = np.diff(courses)
        gap = steps[ARMS].mean(axis=0) - steps[~ARMS].mean(axis=0)
        pooled = (13 * np.cov(steps[ARMS].T) + 19 * np.cov(steps[~ARMS].T)) / 32
        t2 = gap @ np.linalg.solve(pooled, gap) / (1 / 14 + 1 / 20)
        effect = named(variable.effects, "arm:visit")
        assert [effect.f, effect.df1, effect.df2] == close([t2 * 30 / (32 * 3), 3, 30])
        assert variable.course_p_value == close(effect.p_value)
        equal = compcov.equality(compcov.Groups.from_rows(courses, ARMS))
        assert variable.matrices.statistic == close(equal.likelihood_ratio)
        assert variable.matrices.df == equal.df


def test_separate_matrices_give_welchs_t():
    columns = studies.trial(lost=0)
    for variable in compcov.mixed(compcov.read(columns, "arm", **VISITS), resamples=0).variables:
        courses = columns[variable.name].reshape(-1, 4)
        for (pair,), values in (
            (variable.pairs, courses[:, -1]),
            (variable.occasions[1].pairs, courses[:, 1]),
            (variable.change.pairs, courses[:, -1] - courses[:, 0]),
            (variable.average.pairs, courses.mean(axis=1)),
        ):
            welch = stats.ttest_ind(values[ARMS], values[~ARMS], equal_var=False)
            assert [pair.value / pair.se, pair.df] == close([welch.statistic, welch.df])


def test_with_its_baseline_a_complete_trial_gives_the_analysis_of_covariance():
    groups = compcov.read(studies.trial(lost=0), "arm", allocation="random", **VISITS)
    mixed = compcov.mixed(groups, matrices="pooled", resamples=0)
    for one, other in zip(
        mixed.variables, compcov.change(groups, textbook=True).variables, strict=True
    ):
        assert [one.pairs[0].value, one.p_value] == close([other.pairs[0].value, other.p_value])
        assert other.pairs == other.baseline_adjusted.pairs != other.unadjusted.pairs


def test_gaps_match_gls():
    """R: nlme::gls with corSymm and varIdent. The difference at T3, then three cells of V."""
    expected = [
        [-0.714494, 1.332123, 2.377853, 4.417566],
        [-1.241741, 2.278606, 3.686316, 7.450293],
    ]
    groups = compcov.read(studies.trial(), "arm", covariates="weight", **VISITS)
    result = compcov.mixed(groups, matrices="pooled", resamples=0)
    for variable, values in zip(result.variables, expected, strict=True):
        matrix = variable.covariances[0].covariances
        assert [variable.pairs[0].value, *matrix[[0, 1, 3], [0, 3, 3]]] == close(values, rel=1e-4)


def test_an_unbalanced_split_plot_matches_lmer():
    """R: lmerTest. Its Kenward-Roger has the expected information, so tests agree only nearly."""
    variances = [[0.229920, 0.654208, 1.061949], [2.131682, 1.307284, 0.773974]]
    f = [[10.27626, 3.166137, 1.693714], [1.931260, 1.859505, 1.223022]]
    groups = compcov.read(studies.split_plot(), ["a", "b"], random="block")
    result = compcov.mixed(groups, model="a*b", random="block/a")
    for variable, components, tests in zip(result.variables, variances, f, strict=True):
        assert [one.name for one in variable.components] == ["block", "block:a", "residual"]
        assert [one.variance for one in variable.components] == close(components, rel=1e-3)
        assert [one.f for one in variable.effects] == close(tests, rel=0.01)


@pytest.mark.parametrize("blocks", [2, 3, 6])
def test_a_balanced_split_plot_gives_the_classical_f_tests(blocks):
    columns = studies.split_plot(seed=5, blocks=blocks, lost=0)
    result = compcov.mixed(
        compcov.read(columns, ["a", "b"], random="block"), random="block,block:a"
    )
    checked = [one for one in result.variables if all(part.variance for part in one.components)]
    assert checked
    for variable in checked:
        plots = columns[variable.name].reshape(blocks, 3, 4).mean(axis=2)
        plots -= plots.mean(axis=1, keepdims=True)
        df = 2 * (blocks - 1)
        f = (
            blocks
            * (plots.mean(axis=0) ** 2).sum()
            / 2
            / (((plots - plots.mean(axis=0)) ** 2).sum() / df)
        )
        assert [variable.effects[0].f, variable.effects[0].df2] == close([f, df], rel=1e-4)


def test_teeth_match_lmer():
    expected = [[0.362772, 0.270139, 0.113436], [0.802898, 0.283984, 0.202893]]
    groups = compcov.read(
        studies.teeth(), "arm", subject="patient", covariates="tooth", control="old"
    )
    result = compcov.mixed(groups)
    for variable, values, se in zip(result.variables, expected, [0.271395, 0.384467], strict=True):
        (pair,) = variable.pairs
        assert [*(one.variance for one in variable.components), pair.value] == close(
            values, rel=1e-4
        )
        assert pair.groups == ("new", "old") and pair.se == close(se, rel=0.005)


def test_a_split_mouth_gives_paired_t_tests_in_every_analysis():
    columns = studies.split_mouth()
    groups = compcov.read(columns, "arm", paired=True, control="control", **VISITS)
    mixed, change, compared = compcov.mixed(groups), compcov.change(groups), compcov.compare(groups)
    for j, variable in enumerate(mixed.variables):
        gaps = np.diff(columns[variable.name].reshape(-1, 2, 3), axis=1)[:, 0]
        for pair, values in (
            (variable.pairs[0], gaps[:, -1]),
            (compared.variables[3 * j + 2].pairs[0], gaps[:, -1]),
            (variable.change.pairs[0], gaps[:, -1] - gaps[:, 0]),
            (change.variables[j].pairs[0], gaps[:, -1] - gaps[:, 0]),
        ):
            test = stats.ttest_1samp(values, 0)
            assert [pair.value, pair.df, pair.p_value] == close(
                [values.mean(), 11, test.pvalue], rel=1e-4
            )
    assert compared.variables[0].method.name == "a paired t test"
    assert "take the groups as independent" in str(compcov.manova(groups))
    assert "take the groups as independent" not in str(change)


def test_a_paired_baseline_is_allowed_for_within_subjects():
    columns = studies.split_mouth(t=2)
    groups = compcov.read(
        columns, "arm", paired=True, allocation="random", control="control", **VISITS
    )
    for result in (compcov.mixed(groups), compcov.change(groups)):
        for variable in result.variables:
            line = stats.linregress(
                *np.diff(columns[variable.name].reshape(-1, 2, 2), axis=1)[:, 0].T
            )
            (pair,) = variable.pairs
            assert [pair.value, pair.se] == close([line.intercept, line.intercept_stderr], rel=1e-4)


def test_the_permuted_test_of_matrices_has_its_level_and_its_power():
    rng = np.random.default_rng(0)
    columns = {"arm": np.repeat(["a", "b"], 25)}
    for j in range(100):
        values = rng.standard_t(5, (50, 3)).cumsum(axis=1)
        values[:25] *= 1 if j < 80 else 2.5
        values[:, 1:][rng.random((50, 2)) < 0.15] = np.nan
        columns |= {f"y{j}_T{t}": values[:, t] for t in range(3)}
    groups = compcov.read(columns, "arm", occasion="T0,T1,T2", keep_gaps=True)
    tests = [one.matrices for one in compcov.mixed(groups, resamples=99).variables]
    rejects = np.array([test.recommended_p_value <= 0.05 for test in tests])
    assert rejects[:80].mean() <= 0.12 and rejects[80:].mean() >= 0.7
