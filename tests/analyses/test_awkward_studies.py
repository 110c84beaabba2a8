"""Studies on which a verdict could say more, or less, than its tests found."""

import numpy as np
import pytest
from scipy.stats import false_discovery_control

import compcov
from compcov.guided.means import combined
from compcov.stats.covariance.wide import wide_equality
from compcov.stats.groups import with_rows


def said(result):
    return " ".join(str(result).split())


def measured(*sizes):
    """Group b is 2 SD above the others in x."""
    rng = np.random.default_rng(3)
    group = np.repeat(list("abc")[: len(sizes)], sizes)
    x, y, z = 50 + 3 * rng.standard_normal((3, len(group)))
    return {"group": group, "x": x + 6 * (group == "b"), "y": y, "z": z}


def guided(columns):
    return compcov.guide(compcov.read(columns, "group", keep_gaps=True), resamples=99)


def followed(courses, noise=1.0, skipped=()):
    """Fourteen subjects in each group, whose x follows its course. `skipped` visits have no row."""
    rng = np.random.default_rng(4)
    rows = [
        (f"{group}{i}", group, f"T{t}", *(start + rng.normal([step, 0], [noise, 1])))
        for group, course in courses.items()
        for i, start in enumerate(rng.integers(40, 60, (14, 2)))
        for t, step in enumerate(course)
        if (group, t) not in skipped
    ]
    names = ("id", "group", "visit", "x", "y")
    columns = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    return compcov.read(columns, "group", subject="id", occasion="visit", keep_gaps=True)


def test_shared_growth_is_no_difference_when_one_group_skips_a_visit():
    groups = followed({"a": (0, 5, 10), "b": (0, 5, 10)}, skipped=[("a", 1)])
    found = compcov.change(groups, resamples=0)
    assert np.isnan(found.variables[0].adjusted_course_p_value)
    assert "courses differ" not in said(found) and "Nobody in a has x and y" in said(found)


def test_a_difference_midway_is_not_one_between_the_ends():
    text = said(compcov.guide(followed({"a": (0, 0, 0), "b": (0, 6, 0)}), resamples=99))
    assert "No evidence that the groups changed differently from T0 to T2" in text
    assert "varies from visit to visit in x (" in text
    text = said(compcov.change(followed({"a": (0, -6, 0)}), resamples=0))
    assert "a change in x (-" in text and " in x or " not in text


def test_a_smaller_fall_is_shown_as_a_fall():
    groups = followed({"a": (0, -9), "b": (0, -3), "c": (0, -6), "d": (0, -6), "e": (0, -6)})
    assert " in b exceeds -" in said(compcov.change(groups, resamples=0))


def test_one_change_for_everyone_is_named():
    text = said(compcov.guide(followed({"a": (0, 2)}, noise=0), resamples=99))
    assert "No test for x: every subject changed by +2." in text


def test_a_group_of_two_does_not_hide_the_others_in_silence():
    columns = measured(20, 20, 2)
    columns["x"][-2:] = 44, 62
    assert compcov.compare(compcov.read(columns, "group")).variables[0].adjusted_p_value > 0.05
    text = said(guided(columns))
    assert "Check this first. So few values in c" in text and text.count("x (a vs b)") == 1


def test_a_group_in_no_test_is_in_no_claim():
    text = said(guided(measured(15, 15, 1)))
    assert "The means of a and b differ" in text and "of 3 pairs" not in text
    assert "variation leaves out c" in text and "so many variables" not in text


def test_a_group_without_complete_rows_is_named_beside_the_variation():
    columns = measured(15, 15, 15)
    columns["y"][30:] = np.nan
    assert "variation leaves out c, with no complete row" in said(guided(columns))


@pytest.mark.parametrize("values", [(5, 5), (1.5, 2.5)])
def test_a_constant_is_not_counted_as_tested(values):
    text = said(guided({**measured(15, 15), "same": np.repeat(values, 15)}))
    assert "1 of 3 measures" in text and "so few rows" not in text


def test_means_that_have_no_test_say_so():
    assert "Means. They could not be tested." in said(guided(measured(15, 1)))


def test_the_spread_of_a_change_is_not_called_that_of_a_visit():
    steady = followed({"a": (0, 0, 0), "b": (0, 0, 0)})
    rows = steady.rows
    rows.values[rows.codes == 1, 2] += np.linspace(-15, 15, 14)
    groups = with_rows(steady, rows)
    assert "b varies more than a in the change of x by T2" in said(
        compcov.guide(groups, resamples=99)
    )


def test_missed_visits_are_not_said_to_cost_the_means_nothing():
    groups = followed({"a": (0, 5, 10), "b": (0, 5, 10)}, skipped=[("a", 2)])
    text = said(compcov.guide(groups, resamples=99))
    assert "T2 is left out, since a has no value there" in text and "use every value" not in text
    assert "Changes. They could not be tested." in text


def test_fewer_variables_are_no_remedy_for_the_wide_test():
    with pytest.raises(compcov.CompcovError, match="Leave the group out, or add rows"):
        wide_equality(compcov.read(measured(15, 3), "group"))


def test_shapes_that_were_traced_twice_are_still_compared():
    rng = np.random.default_rng(5)
    shapes = np.array([0, 0, 10, 0, 10, 10, 0, 10]) + rng.normal(0, 0.3, (20, 8))
    shapes[10:, 0] += 2
    traced = np.repeat(shapes, 2, axis=0) + rng.normal(0, 0.05, (40, 8))
    columns = {
        "id": np.repeat([f"s{i}" for i in range(20)], 2),
        "group": np.repeat(["a", "b"], 20),
        "tracing": np.tile(["tracing1", "tracing2"], 20),
        **{f"{'xy'[j % 2]}{j // 2 + 1}": column for j, column in enumerate(traced.T)},
    }
    groups = compcov.read(columns, "group", subject="id", occasion="tracing", landmarks=2)
    assert "Shape differs by group" in said(compcov.guide(groups, resamples=99))


def test_a_ranking_sets_no_group_above_one_that_it_cannot_be_told_from():
    rng = np.random.default_rng(0)
    noise = [rng.standard_normal(n) for n in (60, 60, 3)]
    parts = [
        mean + sd * (z - z.mean()) / z.std()
        for mean, sd, z in zip((12, 10, 9.9), (1, 1, 4), noise, strict=True)
    ]
    columns = {"group": np.repeat(list("abc"), (60, 60, 3)), "x": np.concatenate(parts)}
    text = said(compcov.compare(compcov.read(columns, "group")))
    assert "a exceeds b by 2.0" in text and " > " not in text


def test_two_looks_are_combined_as_by_the_rule_of_simes():
    for pair in np.random.default_rng(5).random((20, 2)) ** 3:
        expected = false_discovery_control(pair).min()  # which is Simes's p-value
        assert combined(pair[0], [pair[1], 1.0]) == pytest.approx(expected)


def test_sides_are_no_change():
    left = np.random.default_rng(1).normal(50, 3, (2, 20))
    columns = {"x_left": left[0], "x_right": left[0] + left[1] / 10}
    text = said(compcov.change(compcov.read(columns, occasion="left,right"), resamples=0))
    assert "The sides differ (right less left)" in text and "Mean asymmetry" in text
    assert "before" not in text.partition("differently?")[2]


def test_a_change_of_shape_is_told_by_its_landmarks():
    rng = np.random.default_rng(3)
    names = ["S", "N", "A", "B", "Me", "Go"]
    usual = np.array([[0, 0], [70, 8], [72, -50], [66, -88], [60, -110], [-8, -75.0]])
    faces = np.repeat(usual + rng.normal(0, 2, (30, 6, 2)), 2, axis=0)
    faces += rng.normal(0, 0.5, faces.shape)
    faces[31::2, names.index("B"), 0] += 3
    columns = {
        "id": np.repeat([f"p{i}" for i in range(30)], 2),
        "group": np.repeat(["control", "treated"], 30),
        "visit": ["T0", "T1"] * 30,
    } | {f"{name}_{'xy'[d]}": faces[:, j, d] for j, name in enumerate(names) for d in range(2)}
    groups = compcov.read(columns, "group", subject="id", occasion="visit", landmarks=2)
    for analysis in (compcov.guide, compcov.change):
        conclusions = said(analysis(groups, resamples=99)).partition("Variation")[0][:1500]
        assert "largest at landmarks B," in conclusions and "- PC" not in conclusions


def test_a_close_first_step_of_the_hierarchy_gets_a_caution():
    def cautioned(ratio):
        rows = np.random.default_rng(2).standard_normal((60, 3)) * [3, 2, 1]
        groups = compcov.Groups.from_rows(np.vstack([rows, ratio * rows]), np.repeat([0, 1], 60))
        found = compcov.hierarchy(groups, resamples=499, rng=1)
        return found.steps[0].recommended_p_value, any("from E to P" in n for n in found.cautions)

    close, plain = cautioned(1.19), cautioned(1.6)
    assert 0.02 < close[0] < 0.05 and close[1]
    assert plain[0] < 0.01 and not plain[1]
