"""Simulated files that could be misread in silence, or lead nowhere."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import close, write

Y = np.random.default_rng(22).normal(50, 3, (40, 2)).round(2)


def study(name, cells, groups="ab" * 20):
    rows = [[cell, group, *y] for cell, group, y in zip(cells, groups, Y, strict=True)]
    return write("study.csv", [[name, "kind", "x", "y"], *rows], sep="\t")


def test_identifiers_keep_their_leading_zeros():
    file = study("ID", [f"{site:02}{i:02}" for site in (1, 2, 10, 11) for i in range(10)])
    groups = compcov.read(file, "site", derive=["site = left(ID, 2)"])
    assert list(groups.names) == ["01", "02", "10", "11"]
    assert groups.rows.names[0] == "0100"
    for label in ("0100", "100"):
        assert compcov.read(file, "kind", where=[f"ID != '{label}'"]).sizes.sum() == 39


@pytest.mark.parametrize("test", ["in (0,5; 1,5)", "in (0,5, 1,5)", "in (0,5)", "== 0,5"])
def test_decimal_commas_in_a_condition_are_refused(test):
    file = study("dose", [0, 0.5, 1.5, 5, 1] * 8)
    with pytest.raises(compcov.CompcovError, match="point"):
        compcov.read(file, "kind", variables="x,y", where=[f"dose {test}"])
    for plain in ("(0.5; 1.5)", "(0, 5)", "(0,1)"):
        kept = compcov.read(file, "kind", variables="x,y", where=[f"dose in {plain}"])
        assert kept.sizes.sum() == 16


@pytest.mark.parametrize("role", [{"group": "arm"}, {"group": "kind", "covariates": "arm"}])
def test_lookalikes_are_merged_into_the_commoner(role):
    file = study("arm", ["control"] * 4 + ["Control"] * 16 + ["test"] * 20)
    assert "control=Control" in " ".join(compcov.read(file, **role).warnings)


@pytest.mark.parametrize("name", ["ID", "Fundnummer"])
def test_identifiers_that_are_partly_numbers(name):
    labels = [f"12.4/{i}" if i % 5 == 4 else f"{i + 20}.5" for i in range(40)]
    groups = compcov.read(study(name, labels), "kind")
    assert list(groups.variables) == ["x", "y"]
    assert set(groups.rows.names) == set(labels)


def test_one_odd_identifier_at_the_end_of_a_long_file():
    rows = [[f"{i}.5", "ab"[i % 2], *Y[i % 40]] for i in range(40_000)]
    file = write("long.csv", [["ID", "kind", "x", "y"], *rows, ["7/b", "a", 50, 50]])
    assert list(compcov.read(file, "kind").variables) == ["x", "y"]


def test_a_slip_in_a_measure_is_still_refused():
    with pytest.raises(compcov.CompcovError, match="not a number"):
        compcov.read(study("plaque index", ["1..2", *Y[1:, 0] / 7]), "kind")


def test_a_marked_value_with_the_other_decimal_mark():
    file = study("z", ["104.6*", *(f"10{i % 7},5" for i in range(39))])
    assert compcov.read(file, "kind", strip_marks=True).rows.values[0, 0] == 104.6


@pytest.mark.parametrize("above", [[], [["Widths"]]])
@pytest.mark.parametrize("below", [[], [["", "mm", "mm", "mm"]]])
def test_a_header_with_a_few_numbers(above, below):
    rows = [["ab"[i % 2], *y, i % 7 + 0.5] for i, y in enumerate(Y)]
    groups = compcov.read(write("teeth.csv", [*above, ["sex", "x", "y", 21], *below, *rows]), "sex")
    assert list(groups.variables) == ["x", "y", "21"]
    assert groups.sizes.sum() == 40


NOTES = {
    "rare": ["zzz moved", "zzz ill"] * 3 + [""] * 34,
    "sentences": [f"zzz kam am Tag {i} nicht" for i in range(40)],
    "no spaces": [f"zzz患者は予約に来ませんでした{i}" for i in range(40)],
}


@pytest.mark.parametrize("notes", NOTES.values(), ids=NOTES)
def test_notes_reach_no_result(program, notes):
    file = study("Bemerkung", notes)
    assert "zzz" not in program("compare", file, "--json") + program("outliers", file, "--json")
    groups = compcov.read(file, "kind")
    assert "zzz" not in str([groups.rows.names, groups.rows.background])


def redcap(event):
    rows = [
        [i // 2 + 1, event.format(["baseline", "month_6"][i % 2], i // 20 + 1), *y, 2 * (i % 3 > 0)]
        for i, y in enumerate(Y)
    ]
    return write("export.csv", [["record_id", "redcap_event_name", "x", "y", "a_complete"], *rows])


@pytest.mark.parametrize("event", ["{}_arm_{}", "{} (Arm {}: brace)"])
@pytest.mark.parametrize("occasion", ["redcap_event_name", "baseline,month_6"])
def test_redcap_arms_are_the_groups(program, event, occasion):
    result = program.json("change", redcap(event), "--subject", "record_id", "--occasion", occasion)
    changes = Y[1::2] - Y[::2]
    expected = stats.ttest_ind(changes[:10], changes[10:], equal_var=False).pvalue
    assert [each["p_value"] for each in result["result"]["variables"]] == close(expected)


def test_a_condition_sees_redcaps_full_events():
    roles = {"subject": "record_id", "occasion": "redcap_event_name"}
    where = ["redcap_event_name in ('baseline_arm_1', 'month_6_arm_1')"]
    assert compcov.read(redcap("{}_arm_{}"), where=where, **roles).sizes.tolist() == [10]


def test_the_menus_part_redcaps_arms(menus):
    session = menus(*[""] * 7, files=[Path(redcap("{}_arm_{}"))], terminal=True)
    assert list(session.study.groups.names) == ["arm_1", "arm_2"]
