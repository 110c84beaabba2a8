"""Simulated studies whose design the file only hints at. Enter must lead to the truth."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import compcov
from compcov.stats.means.unequal.mats import mats
from compcov.stats.measures.differences import differences
from compcov.stats.measures.linear_combinations import LinearCombinations
from compcov.study.grouping.occasions import in_order
from tests.support import close, run_menus


def by_enter(columns, **answers):
    """The guide's result, when every question at a terminal but the `answers` gets its default."""
    pd.DataFrame(columns).round(2).to_csv(Path("study.csv"), index=False)
    sessions, asked = [], []

    def reader(prompt, completing):
        asked.append(prompt)
        if sessions[-1].guided or len(asked) > 12:
            raise EOFError
        return answers.get(prompt.partition(" ")[0], "")

    session = run_menus(reader, ["study.csv"], terminal=True, sessions=sessions)
    return session.outcomes[-1].result


def said(result):
    return " ".join(str(result).split())


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


@pytest.mark.parametrize("heading", ["Dam", "Tag"])
def test_litters_with_numeric_tags_count_once(heading):
    tags = np.repeat([202, 207, 218, 231, 240, 266, 271, 289, 305, 311], 8)
    weight = 25 + 2 * np.repeat(noise(10), 8) + noise(80, 1) / 3
    found = by_enter({heading: tags, "Diet": np.repeat(["a", "b"], 40), "Weight": weight})
    assert found.data.sizes.tolist() == [5, 5]


def test_a_sorted_measurement_is_no_cluster():
    leaves = np.sort(np.random.default_rng(0).poisson(np.repeat([8, 40], 60)))
    columns = {"species": np.repeat(["a", "b"], 60), "leaves": leaves, "x": noise(120)}
    assert not [
        c for c in compcov.guide(compcov.read(columns, "species")).checks if c.kind == "repeated"
    ]


@pytest.mark.parametrize("blocks", [[1, 2, 3, 4, 5, 6], list("ABCDEF")])
def test_blocks_are_allowed_for_as_labels(blocks):
    table = 8 + np.array([0, 3, -2, 1, -3, 2])[:, None] + [0, 0.4, 0.8, 1.2] + noise((6, 4)) / 6
    table = table.round(2)
    columns = {
        "Plot": (100 * np.arange(1, 7)[:, None] + [1, 2, 3, 4]).ravel(),
        "Block": np.repeat(blocks, 4),
        "Treatment": list("wxyz") * 6,
        "Yield": table.ravel(),
    }
    found = by_enter(columns)
    assert (found.findings.means, found.findings.variables) == ("differ", ("Yield",))
    errors = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    f = 6 * table.mean(axis=0).var(ddof=1) / ((errors**2).sum() / 15)
    assert found.comparison.variables[0].classical_p_value == close(stats.f.sf(f, 3, 15))


def test_replicates_that_only_count_raise_no_check():
    columns = {"Rep": [*range(1, 11)] * 3, "g": np.repeat(list("abc"), 10), "x": noise(30)}
    assert compcov.guide(compcov.read(columns, "g")).checks == ()


def test_matched_pairs_are_compared_within_pairs():
    values = (25 + 4 * noise((30, 1)) + [1, 0] + noise((30, 2), 1)).round(2)
    columns = {
        "Pair": np.repeat(np.arange(1, 31), 2),
        "Status": ["Case", "Control"] * 30,
        "Age": np.repeat(40 + 5 * noise(30, 2), 2),
        "BMI": values.ravel(),
    }
    found = by_enter(columns)
    assert found.data.design.paired and "higher than Control" in said(found)
    assert found.estimates[0].p_value == close(stats.ttest_rel(*values.T).pvalue)


@pytest.mark.parametrize(
    "within",
    [
        {"Side": ["Left", "Right"] * 24},
        {"Sequence": np.repeat(["AB", "BA"] * 12, 2), "Period": [1, 2] * 24},
    ],
)
def test_each_subject_has_both_treatments(within):
    treated = np.array([True, False, False, True] * 12)
    values = (np.repeat(5 + noise(24), 2) + 0.5 * treated + noise(48, 1) / 4).round(2)
    columns = {"Patient": np.repeat(np.arange(1, 25), 2), "Sex": np.repeat(["F", "M"], 24)} | within
    columns |= {"Treatment": np.where(treated, "Laser", "Control"), "Move": values}
    # With the side or the period allowed for, it is the t test of Hills and Armitage (1979).
    steps = values[::2] - values[1::2]
    expected = stats.ttest_ind(steps[::2], steps[1::2]).pvalue
    assert by_enter(columns).estimates[0].p_value == close(expected)


def test_a_second_factor_that_reverses_the_ranks():
    genotype, site = np.tile(np.repeat([0, 1, 2], 6), 2), np.repeat([0, 1], 18)
    columns = {
        "Site": np.array(["north", "south"])[site],
        "Genotype": np.array(list("abc"))[genotype],
        "Yield": 60 + 4 * (genotype - 1) * (2 * site - 1) + noise(36),
    }
    found = by_enter(columns)
    assert [effect.p_value < 0.01 for effect in found.effects] == [False, False, True]
    assert found.findings.matrices == "no evidence"


def test_a_column_that_could_hide_a_difference_is_named():
    site = np.tile([0, 1, 2], 20)
    columns = {"g": np.repeat(["a", "b"], 30), "site": np.array(list("xyz"))[site]}
    found = compcov.guide(compcov.read(columns | {"x": 8 * site + noise(60)}, "g"))
    assert found.checks == () and "goes with site" in said(found)


@pytest.mark.parametrize("named", [True, False])
def test_values_in_two_units_are_not_corrected_as_slips(named):
    in_cm = np.array([*[True] * 6, *[False] * 24, *[True] * 22, *[False] * 8])
    lengths = ((45 + 2 * noise(60)) / np.where(in_cm, 10, 1)).round(2)
    columns = {"Group": np.repeat(["a", "b"], 30), "Length": lengths}
    found = by_enter(columns | ({"Unit": np.where(in_cm, "cm", "mm")} if named else {}))
    assert found.data.rows.values[:, 0] == close(lengths)
    assert ("others in mm" if named else "another unit") in said(found).partition("Check this")[2]


@pytest.mark.parametrize("effect", [0, -15])
def test_regression_to_the_mean_is_no_effect_in_groups_chosen_by_severity(effect):
    level = 50 + 7 * noise(120)
    before = level + 7 * noise(120, 1)
    treated = before > 50
    columns = {
        "Group": np.where(treated, "treated", "control"),
        "Pain_pre": before,
        "Pain_post": level + 7 * noise(120, 2) + effect * treated,
    }
    assert (by_enter(columns, Allocation="SEVERITY").findings.means == "differ") == bool(effect)
    assert "Adjusted for baseline too" in said(by_enter(columns))


@pytest.mark.parametrize(
    "order",
    [
        ["Pre-treatment", "Post-treatment", "Follow-up"],
        ["avant", "après"],
        ["vorher", "nachher"],
        ["Start", "Debond"],
        ["baseline", "6w", "3m", "1y"],
    ],
)
def test_visits_are_ordered_by_their_words(order):
    assert in_order(sorted(order)) == in_order(order[::-1]) == order


def test_doses_are_groups_and_times_in_names_are_visits():
    columns = {"Dose": [0, 50, 100] * 12, "Sex": np.repeat(["F", "M"], 18)}
    columns |= {f"SBP_{t}": 150 + noise(36, j) for j, t in enumerate(["baseline", "3m", "12m"])}
    groups = by_enter(columns).data
    assert (groups.names, groups.occasions.names) == (("0", "50", "100"), ("baseline", "3m", "12m"))


@pytest.mark.parametrize("sizes", [[3] * 12, [30, 25, 20, 15, 12, 4, 3, 2, 2]])
def test_tiny_groups_are_not_found_to_differ_by_chance(sizes):
    """Welch's own test rejects 17% and 25% of these."""
    rng, labels = np.random.default_rng(7), np.repeat(np.arange(len(sizes)), sizes)
    single, joint = [], []
    for _ in range(150):
        groups = compcov.Groups.from_rows(rng.standard_normal((len(labels), 2)), labels)
        single.append(differences(LinearCombinations(groups).on("V1"), 0.05).p_value)
        joint.append(mats(groups, resamples=39, rng=rng, alpha=0.3).recommended_p_value)
    assert np.mean(np.array(single) <= 0.05) <= 0.07
    assert np.mean(np.array(joint) <= 0.05) <= 0.08


@pytest.mark.parametrize(
    ("heading", "tags"),
    [("Cow", np.arange(1, 25)), ("Ref", np.arange(1, 25)), ("Ref", 4000 + np.arange(24) ** 2)],
)
def test_animals_in_shuffled_rows_count_once(heading, tags):
    milk = np.repeat(30 + 3 * noise(24), 4) + noise(96, 1)
    columns = {heading: np.repeat(tags, 4), "Diet": np.repeat(["a", "b"], 48), "Milk": milk}
    found = by_enter(pd.DataFrame(columns).sample(frac=1, random_state=0))
    assert (found.data.sizes.tolist(), found.data.measurements) == ([12, 12], ("Milk",))


def test_a_plant_may_be_a_species_and_a_birth_weight_is_no_date():
    columns = {"Plant": np.repeat(["maize", "wheat"], 20), "Birth weight": 3 + noise(40) / 3}
    found = by_enter(columns)
    assert found.data.names == ("maize", "wheat") and "Check this" not in said(found)


def test_the_samples_of_a_plot_count_once():
    plots = 50 + 5 * noise((4, 1, 1)) + 3 * noise((4, 3, 1), 1)
    samples = (plots + noise((4, 3, 6), 2)).round(2)
    columns = {
        "Block": np.repeat([1, 2, 3, 4], 18),
        "Treatment": np.tile(np.repeat(list("abc"), 6), 4),
        "Yield": samples.ravel(),
    }
    table = samples.mean(axis=2)
    errors = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    f = 4 * table.mean(axis=0).var(ddof=1) / ((errors**2).sum() / 6)
    assert by_enter(columns).comparison.variables[0].classical_p_value == close(stats.f.sf(f, 2, 6))


def test_a_crossover_of_three_treatments_names_them_all():
    orders = [np.roll(["Placebo", "A", "B"], i) for i in range(18)]
    treatments = np.concatenate(orders)
    pressure = np.repeat(130 + 9 * noise(18), 3) - 5 * (treatments == "A") + noise(54, 1)
    columns = {"Volunteer": np.repeat(np.arange(1, 19), 3), "Period": [1, 2, 3] * 18}
    found = by_enter(
        pd.DataFrame(columns | {"Treatment": treatments, "SBP": pressure})[:-1].drop(4)
    )
    assert found.findings.variables == ("SBP",)
    assert re.search(r"SBP: A is [\d.]+ lower than Placebo .*; B is [\d.]+ \w+ than", said(found))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y"])
def test_dated_visits_are_ordered_within_each_patient(form):
    starts = pd.Timestamp("2020-01-05") + pd.to_timedelta(17 * np.arange(30), "D")
    dates = [
        day.strftime(form) for start in starts for day in (start + pd.Timedelta(200, "D"), start)
    ]
    overjet = (7 + noise((30, 2)) / 2 - np.outer(np.arange(30) < 15, [3, 0])).round(2)
    columns = {"Patient": np.repeat(np.arange(1, 31), 2), "Group": np.repeat(["a", "b"], 30)}
    found = by_enter(columns | {"Date": dates, "Overjet": overjet.ravel()})
    expected = (overjet[:15, 0] - overjet[:15, 1]).mean()
    assert found.change.variables[0].groups[0].change == close(expected)


def test_dates_whose_order_is_ambiguous_are_refused():
    columns = {
        "id": np.repeat(np.arange(9), 2),
        "on": ["01/02/2024", "02/01/2024"] * 9,
        "x": noise(18),
    }
    with pytest.raises(compcov.CompcovError, match="days cannot be told from months"):
        compcov.read(columns, subject="id", occasion="on")


def test_groups_that_differ_on_every_visit_are_said_to():
    milk = (30 + noise((24, 3)) + 3 * (np.arange(24) < 12)[:, None]).round(2)
    columns = {"Cow": np.repeat(np.arange(1, 25), 3), "Diet": np.repeat(["a", "b"], 36)}
    found = by_enter(columns | {"Week": [1, 2, 3] * 24, "Milk": milk.ravel()}, Baseline="none")
    expected = stats.ttest_ind(milk[:12].mean(axis=1), milk[12:].mean(axis=1), equal_var=False)
    assert found.change.variables[0].level.p_value == close(expected.pvalue)
    assert found.findings.means == "differ"
    assert found.estimates[0].pairs[0].value == close(milk[:12].mean() - milk[12:].mean())
