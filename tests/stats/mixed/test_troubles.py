"""What a mixed model says when it cannot be fitted as asked, and the roles that it needs."""

import numpy as np
import pytest

import compcov
from tests.stats.mixed import studies
from tests.support import write

VISITS = {"subject": "patient", "occasion": "visit", "keep_gaps": True}


def fitted(columns, roles=None, **options):
    groups = compcov.read(columns, "arm", **VISITS, **roles or {})
    result = compcov.mixed(groups, resamples=0, **options)
    return result, " ".join(str(result).split())


def as_file(columns):
    rows = [
        ["" if cell != cell else cell for cell in row]
        for row in zip(*columns.values(), strict=True)
    ]
    return write("study.csv", [list(columns), *rows])


def test_a_fallback_is_named_in_the_result_and_under_the_table():
    result, text = fitted(studies.trial(sizes=(4, 5), lost=0), matrices="separate")
    assert {one.structure for one in result.variables} == {"pooled"}
    assert "pain: with so few subjects, the model with a matrix for each group has no max" in text
    assert "p is from a mixed model for repeated measures (REML), with one unstructured" in text
    result, text = fitted(studies.trial(sizes=(3, 3), t=6, lost=0))
    assert result.variables[0].structure == "one covariance" and "one common covariance" in text


def test_the_sizes_choose_the_matrices():
    assert fitted(studies.trial(lost=0.05))[0].variables[0].structure == "separate"
    assert fitted(studies.trial(sizes=(5, 6), lost=0))[0].variables[0].structure == "pooled"
    columns = studies.trial(sizes=(5, 20), lost=0)
    variable = fitted(columns)[0].variables[0]
    courses = columns["pain"].reshape(-1, 4)
    scaled = compcov.proportionality(compcov.Groups.from_rows(courses, np.arange(25) >= 5))
    first, second = (matrix.covariances for matrix in variable.covariances)
    assert variable.structure == "proportional"
    assert second / first == pytest.approx(scaled.constants[1] / scaled.constants[0], rel=0.02)


def test_one_outcome_that_fails_does_not_stop_the_other():
    columns = studies.trial()
    columns["pain"][columns["arm"] == "new"] = np.nan
    result, text = fitted(columns)
    failed, other = result.variables
    assert "pain has no model: new has no value of it" in text and failed.problem
    assert other.adjusted_p_value == other.p_value < 1


def test_a_visit_that_a_group_never_attended_is_left_out_by_name():
    columns = studies.trial()
    columns["pain"][(columns["arm"] == "new") & (columns["visit"] == "T2")] = np.nan
    result, text = fitted(columns)
    assert [visit.name for visit in result.variables[0].occasions] == ["T0", "T1", "T3"]
    assert "pain: T2 is left out, since new has no value there" in text


def test_two_visits_that_nobody_shares_have_no_covariance():
    columns = studies.trial(sizes=(30, 30), lost=0)
    courses = columns["pain"].reshape(-1, 4)
    courses[::2, 1] = courses[1::2, 2] = np.nan
    result, text = fitted(columns)
    variable = result.variables[0]
    assert np.isnan(variable.covariances[0].covariances[1, 2]) and variable.matrices.df == 9
    assert "pain: no subject of some group has both T1 and T2" in text and variable.p_value < 1


def test_a_constant_covariate_is_left_out_and_a_confounded_one_refused():
    columns = studies.trial()
    result, text = fitted(
        columns | {"weight": 0 * columns["weight"] + 0.1}, {"covariates": "weight"}
    )
    assert "pain: 'weight' is constant" in text
    assert result.variables[0].p_value == pytest.approx(fitted(columns)[0].variables[0].p_value)
    with pytest.raises(compcov.CompcovError, match="pain has no model: 'weight' is fixed by the"):
        fitted(columns | {"weight": 2.5 * (columns["arm"] == "new")}, {"covariates": "weight"})


def test_a_variance_at_zero_is_held_there_and_said():
    groups = compcov.read(studies.split_plot(seed=1, between=0), ["a", "b"], random="block")
    result = compcov.mixed(groups, random="block,block:a")
    without = compcov.mixed(groups, random="block")
    held = [j for j, one in enumerate(result.variables) if one.components[1].variance == 0]
    assert held and any("'block:a'" in note and "at zero" in note for note in result.cautions)
    for j in held:
        assert result.variables[j].p_value == pytest.approx(without.variables[j].p_value, rel=1e-3)


def test_what_cannot_be_fitted_is_refused_in_plain_words(program):
    plots = as_file(studies.split_plot())
    assert "are crossed" in program.refuses("mixed", plots, "--model", "a", "--random", "block,b")
    assert "needs several rows" in program.refuses("mixed", "sample:iris")
    with pytest.raises(compcov.CompcovError, match="13 occasions in a mixed model"):
        fitted(studies.trial(t=13))
    with pytest.raises(compcov.CompcovError, match="no 'patient' stands in more than one"):
        compcov.read(studies.teeth(), "arm", subject="patient", paired=True)
    with pytest.raises(compcov.CompcovError, match="Did you mean 'old'"):
        compcov.read(studies.teeth(), "arm", control="olde")


def test_the_controls_pairs_come_first_in_every_analysis():
    groups = compcov.read(studies.trial(sizes=(12, 12, 12)), "arm", control="OLD", **VISITS)
    expected = [("new", "old"), ("other", "old"), ("new", "other")]
    for result in (compcov.mixed(groups), compcov.compare(groups), compcov.change(groups)):
        assert [pair.groups for pair in result.variables[0].pairs] == expected


def test_the_baseline_is_where_a_course_starts():
    result, _ = fitted(studies.trial(), {"baseline": "T1", "allocation": "severity"})
    assert result.baseline == "T1" and len(result.variables[0].occasions) == 2
    assert any("before the baseline T1: T0" in note for note in result.data.warnings)
    groups = compcov.read(studies.trial(), "arm", baseline="none", **VISITS)
    for measure in compcov.change(groups).variables:
        assert measure.pairs == measure.level.pairs and measure.baseline_adjusted is None


def test_the_menus_codes_give_the_commands_result_and_replay(menus, program):
    file = as_file(studies.split_mouth())
    flags = "--group arm --subject patient --occasion visit --paired --control laser"
    expected = program.json("mixed", file, *flags.split(), "--allocation", "random")["result"]
    codes = ["PAIRED yes", "CONTROL laser", "ALLOCATION random", "BASELINE T0", "MIXED", "STOP"]
    menus("PREPARE --subject patient --occasion visit", "", "no", "arm", *codes, files=[file])
    assert program.json("replay", "last")[-1]["result"] == expected


def test_a_group_of_one_falls_back_to_one_matrix():
    x = np.random.default_rng(14).normal(size=(41, 3))
    columns = {f"y_T{t}": x[:, t] for t in range(3)} | {"g": np.repeat(list("abc"), [1, 20, 20])}
    result = compcov.mixed(compcov.read(columns, "g", occasion="T0,T1,T2"), resamples=0)
    assert result.variables[0].structure == "pooled"
