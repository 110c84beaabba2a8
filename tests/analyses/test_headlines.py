"""Each design's headline against a fit of our own, and the checks of what was not told.

All the studies are simulated.
"""

import numpy as np
import pytest
from scipy import optimize, stats

import compcov
from tests.support import close, write

N = 24  # subjects in each of two groups
GROUP = np.repeat(["a", "b"], N)
IN_A = (GROUP == "a").astype(float)
OUTCOMES = ("x", "y")


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def courses(visits):
    """By subject, visit and outcome. Group a starts higher, and gains on b."""
    gain = IN_A[:, None, None] * (1 + np.arange(visits)[:, None] * [1, 0.3])
    return 30 + 2 * noise(2 * N, 1, 2) + noise(2 * N, visits, 2, seed=1) + gain


def guided(columns, **told):
    return compcov.guide(compcov.read(columns, "group", keep_gaps=True, **told), resamples=0)


def followed(values, more=None, **told):
    n, visits, _ = values.shape
    columns = {
        "patient": np.repeat(np.arange(1, n + 1), visits),
        "group": np.repeat(GROUP, visits),
        "visit": np.tile([f"T{t}" for t in range(visits)], n),
        **dict(zip(OUTCOMES, values.reshape(-1, 2).T, strict=True)),
    }
    return guided(columns | (more or {}), subject="patient", occasion="visit", **told)


def once(values, **more):
    return {"group": GROUP, **dict(zip(OUTCOMES, values.T, strict=True)), **more}


def slope(y, *columns):
    """The least-squares coefficient of the first column, and its p-value."""
    design = np.column_stack([*columns, np.ones(len(y))])
    b, (squares,), rank, _ = np.linalg.lstsq(design, y)
    df = len(y) - rank
    se = np.sqrt(squares / df * np.linalg.inv(design.T @ design)[0, 0])
    return b[0], 2 * stats.t.sf(abs(b[0] / se), df)


def differences(result):
    assert [one.name for one in result.estimates] == list(OUTCOMES)
    return [one.pairs[0].value for one in result.estimates]


def p_values(result):
    return [one.p_value for one in result.estimates]


def assert_is_welchs_test(result, values):
    test = stats.ttest_ind(values[:N], values[N:], equal_var=False)
    assert differences(result) == close(values[:N].mean(axis=0) - values[N:].mean(axis=0))
    assert p_values(result) == close(test.pvalue, rel=1e-4)
    lower = [one.pairs[0].lower for one in result.estimates]
    assert lower == close(test.confidence_interval().low, rel=1e-4)


def raised(result, kind):
    return [check.column for check in result.checks if check.kind == kind]


def said(result):
    return " ".join(str(result).split())


def test_groups_measured_once():
    values = courses(2)[:, 1]
    assert_is_welchs_test(guided(once(values)), values)


@pytest.mark.parametrize("allocation", ["random", "severity"])
def test_a_trial_compares_the_last_visit_adjusted_for_baseline(allocation):
    values = courses(2)
    result = followed(values, allocation=allocation)
    assert result.question.contrast == "adjusted"
    for one, (first, last) in zip(result.estimates, values.T, strict=True):
        design = np.column_stack([IN_A, first, np.ones(2 * N)])
        weights = np.linalg.pinv(design)
        errors = (last - design @ weights @ last) / (1 - np.diag(design @ weights))  # HC3
        value, se = weights[0] @ last, np.linalg.norm(weights[0] * errors)
        assert one.pairs[0].value == close(value)
        assert one.p_value == close(2 * stats.t.sf(abs(value / se), 2 * N - 3))


@pytest.mark.parametrize("visits", [2, 3])
def test_observed_groups_compare_their_changes(visits):
    values = courses(visits)
    result = followed(values, allocation="observed")
    assert_is_welchs_test(result, values[:, -1] - values[:, 0])
    beside = [one.baseline_adjusted[0].value for one in result.estimates]
    assert beside == close([slope(values[:, -1, j], IN_A, values[:, 0, j])[0] for j in (0, 1)])


def growing():
    """Group a is followed longer, and everyone grows alike."""
    years = 1.5 + 0.7 * IN_A + 0.35 * noise(2 * N, seed=2)
    values = 30 + 2 * noise(2 * N, 1, 2) + noise(2 * N, 2, 2, seed=1) / 2
    values[:, 1] += 3 * years[:, None]
    ages = 11 + noise(2 * N, 1, seed=3) / 2 + np.outer(years, [0, 1])
    return values, years, {"age": ages.ravel()}


def test_the_interval_is_a_covariate_unless_the_groups_were_randomised():
    values, years, ages = growing()
    result, changes = followed(values, ages, time="age"), values[:, 1] - values[:, 0]
    assert differences(result) == close([slope(change, IN_A, years)[0] for change in changes.T])
    assert result.findings.means == "no evidence" and not raised(result, "design")
    trial = followed(values, ages, time="age", allocation="random")
    assert differences(trial) == close(
        [slope(values[:, 1, j], IN_A, values[:, 0, j])[0] for j in (0, 1)]
    )


@pytest.mark.parametrize("visits", [2, 3])
def test_without_a_baseline_the_means_over_the_visits_are_compared(visits):
    values = courses(visits)
    result = followed(values, baseline="none", allocation="random")
    means = values.mean(axis=1)
    assert differences(result) == close(means[:N].mean(axis=0) - means[N:].mean(axis=0))
    assert result.question.contrast == "level" and "regression to the mean" not in said(result)


def by_reml(first, later):
    """The adjusted difference at the second of two later visits, with a matrix for each group."""
    seen = ~np.isnan(later.ravel())
    y = later.ravel()[seen]
    design = np.kron(np.column_stack([IN_A, first - 30, np.ones(2 * N)]), np.eye(2))[seen]

    def fit(theta):
        roots = [np.array([[np.exp(a), 0], [b, np.exp(c)]]) for a, b, c in theta.reshape(2, 3)]
        v = sum(np.kron(np.diag(g), r @ r.T) for g, r in zip((IN_A, 1 - IN_A), roots, strict=True))
        v = v[np.ix_(seen, seen)]
        weighted = np.linalg.solve(v, design)
        b = np.linalg.solve(design.T @ weighted, weighted.T @ y)
        errors = y - design @ b
        logs = np.linalg.slogdet(v)[1] + np.linalg.slogdet(design.T @ weighted)[1]
        return logs + errors @ np.linalg.solve(v, errors), b[1]

    return fit(optimize.minimize(lambda theta: fit(theta)[0], np.zeros(6)).x)[1]


@pytest.mark.parametrize("dropouts", [0, 7])
def test_three_visits_get_the_mixed_model_of_every_value(dropouts):
    values = courses(3)
    values[np.argsort(-values[:N, 1, 0])[:dropouts], 2] = np.nan
    result = followed(values, allocation="random")
    expected = [by_reml(values[:, 0, j], values[:, 1:, j]) for j in (0, 1)]
    assert differences(result) == close(expected, rel=1e-4)


def test_an_earlier_visit_does_not_stand_in_for_the_last():
    values = courses(3)
    values[:N, 2] = np.nan
    assert np.isnan(p_values(followed(values))).all()


def split_mouth():
    values = 30 + 4 * noise(1, N, 2) + noise(2, N, 2, seed=1)
    values[0] += 1
    return values, once(values.reshape(-1, 2), patient=np.tile([f"P{i}" for i in range(N)], 2))


def test_paired_groups_are_compared_within_subjects():
    values, columns = split_mouth()
    result = guided(columns, subject="patient", paired=True)
    assert differences(result) == close((values[0] - values[1]).mean(axis=0))
    assert p_values(result) == close(stats.ttest_rel(*values).pvalue)
    assert not raised(result, "repeated")


def test_a_period_is_allowed_for_within_subjects():
    _, columns = split_mouth()
    later = np.arange(N) < 8
    columns["period"] = np.where(np.concatenate([later, ~later]), "second", "first")
    result = guided(columns, subject="patient", paired=True, covariates="period")
    subjects, period = np.tile(np.eye(N)[:, 1:], (2, 1)), columns["period"] == "second"
    expected, p = np.transpose([slope(columns[name], IN_A, period, subjects) for name in OUTCOMES])
    assert differences(result) == close(expected) and p_values(result) == close(p)


def teeth(incisor):
    values = 5 + noise(2 * N, 1, 2) + noise(2 * N, 4, 2, seed=1) / 2 + 3 * incisor[..., None]
    return values, {
        "patient": np.repeat(np.arange(1, 2 * N + 1), 4),
        "group": np.repeat(GROUP, 4),
        "tooth": np.where(incisor, "incisor", "molar").ravel(),
        **dict(zip(OUTCOMES, values.reshape(-1, 2).T, strict=True)),
    }


def test_balanced_teeth_give_the_t_test_of_the_patients_means():
    values, columns = teeth(np.zeros((2 * N, 4), dtype=bool))
    del columns["tooth"]
    result, means = guided(columns, subject="patient"), values.mean(axis=1)
    assert result.question.by_mixed_model
    assert differences(result) == close(means[:N].mean(axis=0) - means[N:].mean(axis=0))
    assert p_values(result) == close(stats.ttest_ind(means[:N], means[N:]).pvalue, rel=1e-4)


def test_scores_are_compared_by_ranks():
    scores = np.clip(np.round(2 + IN_A[:, None] + noise(2 * N, 2)), 0, 4)
    result = guided(once(scores), scores=OUTCOMES)
    assert [one.scale for one in result.estimates] == ["score", "score"]
    expected = stats.mannwhitneyu(scores[:N], scores[N:]).statistic / N**2
    assert [one.pairs[0].superiority for one in result.estimates] == close(expected)


def test_an_outcome_of_0_and_1_is_a_category():
    failed = np.concatenate([np.arange(N) < 9, np.arange(N) < 2]).astype(int)
    result = guided(once(courses(2)[:, 1], failed=failed))
    assert [one.scale for one in result.estimates] == ["measure", "measure", "category"]
    declared = guided(once(courses(2)[:, 1], failed=failed), categories="failed")
    assert p_values(result) == close(p_values(declared))
    assert result.estimates[2].pairs[0].value == close(7 / N)


def test_the_primary_outcome_is_the_verdict():
    values = 30 + noise(2 * N, 2) + np.outer(IN_A, [3, 0])
    result = guided(once(values), primary="y")
    expected = stats.ttest_ind(values[:N, 1], values[N:, 1], equal_var=False).pvalue
    assert result.estimates[0].name == "y" and result.findings.means == "no evidence"
    assert [result.means_p_value, result.estimates[0].adjusted_p_value] == close([expected] * 2)
    together = guided(once(values))
    assert together.findings.means == "differ"
    assert min(one.adjusted_p_value for one in together.estimates) >= together.means_p_value


def test_an_untold_follow_up_that_differs_is_named():
    values, _, ages = growing()
    result = followed(values, ages)
    assert "age" in raised(result, "design") and "follow-up differs" in said(result)
    assert [one.name for one in result.estimates] == list(OUTCOMES)
    assert not raised(followed(values, ages, allocation="random"), "design")


def test_a_mix_of_teeth_that_differs_is_named():
    _, columns = teeth(np.arange(4) < 1 + 2 * IN_A[:, None])
    assert raised(guided(columns, subject="patient"), "design") == ["tooth"]
    allowed = guided(columns, subject="patient", covariates="tooth")
    assert not raised(allowed, "design") and allowed.findings.means == "no evidence"
    _, alike = teeth(np.tile(np.arange(4) < 2, (2 * N, 1)))
    assert not raised(guided(alike, subject="patient"), "design")


def test_numbered_centres_are_named():
    centre = np.repeat([1, 2, 3, 1, 2, 3], [3, 18, 3, 10, 4, 10])
    columns = once(30 + noise(2 * N, 2) + 4 * (centre == 2)[:, None], centre=centre)
    assert raised(guided(columns, variables=OUTCOMES), "design") == ["centre"]


def test_baselines_that_are_far_apart_are_named_until_the_allocation_is_told():
    values = 50 + 5 * noise(2 * N, 1, 2) + 7 * noise(2 * N, 2, 2, seed=1)
    values = values[np.argsort(-values[:, 0, 0])]  # the worst are treated, to no effect
    untold = followed(values)
    assert raised(untold, "design") == [None] and "how they were formed" in said(untold)
    told = followed(values, allocation="severity")
    assert not raised(told, "design") and told.findings.means == "no evidence"


def test_the_same_subjects_in_two_groups_are_named(program):
    _, columns = split_mouth()
    assert raised(guided(columns), "repeated") == ["patient"]
    write("mouths.csv", [list(columns), *zip(*columns.values(), strict=True)])
    assert "--paired" in program("guide", "mouths.csv", "--group", "group", "--resamples", 0)


def test_a_few_specimens_that_stand_twice_are_named():
    rows = np.r_[np.arange(2 * N), 2, 9, 17, 30, 41]
    values = (30 + 3 * noise(2 * N, 2))[rows] + noise(len(rows), 2, seed=1) / 10
    columns = once(values, specimen=[f"S{row}" for row in rows]) | {"group": GROUP[rows]}
    assert raised(guided(columns), "repeated") == ["specimen"]


@pytest.mark.parametrize(("shift", "depends"), [(1.2, True), (30, False)])
def test_a_suspect_value_is_kept_and_its_weight_is_told(shift, depends):
    values = 100 + noise(2 * N, 2) + np.outer(IN_A, [shift, 0])
    values[3, 0] /= 10
    result = guided(once(values), primary="x")
    rest = np.delete(values[:N, 0], 3)
    without = stats.ttest_ind(rest, values[N:, 0], equal_var=False).pvalue
    assert raised(result, "value") == ["x"]
    assert_is_welchs_test(result, values)
    assert result.p_value_without_suspects == close(without)
    assert (result.means_p_value > 0.05) == depends
    assert ("the verdict on the means stays" in said(result)) != depends
    assert "the verdict turns" in said(result) or not depends


@pytest.mark.parametrize("arms", [1, 2])
def test_a_relapse_is_estimated_beside_the_whole_change(arms):
    rng = np.random.default_rng(8)
    x = rng.normal(20, 2, (24, 1)) + rng.normal(0, 0.3, (24, 3))
    x[: 24 // arms] += [0, 3, 2]
    columns = {f"Width_T{t}": x[:, t] for t in range(3)} | {"Arm": np.repeat(["a", "b"], 12)}
    groups = compcov.read(columns, "Arm" if arms > 1 else None, occasion="T0,T1,T2")
    result = compcov.guide(groups, resamples=0)
    _, relapse = result.estimates[0].steps
    parts = (x[:, 2] - x[:, 1]).reshape(arms, -1)
    assert relapse.groups == ("T2", "T1")
    assert relapse.value == pytest.approx(parts.mean(axis=1) @ [1, -1][:arms])
    assert relapse.se == pytest.approx(np.hypot.reduce(stats.sem(parts, axis=1)), rel=1e-4)
    assert "from T1 to T2" in " ".join(str(result).split())


def test_numbered_periods_are_labels_in_a_crossover():
    rng, (subject, period) = np.random.default_rng(9), np.indices((12, 3)).reshape(2, -1)
    columns = {"Who": subject, "Rinse": np.array(list("abc"))[(subject + period) % 3]}
    columns["y"] = rng.normal(size=36) + 4 * (period == 1)
    p_values = [
        compcov.guide(
            compcov.read(
                columns | {"Period": labels},
                "Rinse",
                subject="Who",
                paired=True,
                covariates="Period",
            )
        ).means_p_value
        for labels in (period + 1, np.array(list("xyz"))[period])
    ]
    assert p_values[0] == pytest.approx(p_values[1])


def test_allowing_for_each_visit_s_time_leaves_each_group_its_own_change():
    rng, (subject, visit) = np.random.default_rng(10), np.indices((40, 3)).reshape(2, -1)
    ages = 10 + np.column_stack([np.zeros(40), rng.uniform(0.5, 1.5, (40, 2))]).cumsum(axis=1)
    y = rng.normal(0, 1, (40, 1)) + 2 * ages + rng.normal(0, 0.2, (40, 3))
    columns = {"Who": subject, "Visit": np.array(["T0", "T1", "T2"])[visit], "y": y.ravel()}
    columns |= {"Arm": np.where(subject < 20, "a", "b"), "Age": ages.ravel()}
    groups = compcov.read(columns, "Arm", subject="Who", occasion="Visit", time="Age")
    means = compcov.guide(groups, resamples=0).estimates[0].means
    assert np.mean([*means.values()]) == pytest.approx((y[:, 2] - y[:, 0]).mean(), rel=1e-6)
