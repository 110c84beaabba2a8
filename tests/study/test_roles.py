"""Subjects and occasions, and the cautions on rows that repeat a subject."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import compcov
from compcov.data.readers.text import decoding
from compcov.study.grouping.occasions import in_order, split_name
from tests.support import FOR_PLAIN_ROWS, close, write

MEASURES = ["SNA", "SNB", "length"]


def refused(words, *arguments, **keywords):
    with pytest.raises(compcov.CompcovError, match=re.escape(words)):
        compcov.read(*arguments, **keywords)


def repeated(*arguments, **keywords):
    notes = compcov.read(*arguments, **keywords).warnings
    return [note.column for note in notes if (note.kind, note.severity) == ("repeated", "doubt")]


def test_a_subject_counts_once_by_its_mean(visits):
    visits.loc[0, "SNA"] = np.nan
    visits.loc[45:, "group"] = None  # it stands on the first row only
    groups = compcov.read(visits, "group", subject="ID", variables=MEASURES)
    assert groups.rows.values == close(visits.groupby("ID")[MEASURES].mean())
    assert groups.sizes.tolist() == [14, 16, 15]


def test_a_number_used_again_is_another_subject(visits):
    visits["ID"] = visits.groupby(["group", "time"]).cumcount()
    groups = compcov.read(visits, "group", subject="ID")
    assert (groups.sizes.tolist(), groups.rows.names[14]) == ([14, 16, 15], "0 (II)")
    assert any("another subject" in note for note in groups.warnings)


def test_long_and_wide_files_agree(visits):
    long = compcov.read("visits.csv", "group", subject="ID", occasion="time", covariates="sex")
    wide = compcov.read("wide.csv", "group", occasion=["T0", "T1"], covariates="sex")
    assert (long.variables, long.occasions) == (wide.variables, wide.occasions)
    assert long.covariances == close(wide.covariances)
    backwards = compcov.read("visits.csv", "group", subject="ID", occasion="T1,T0", variables="SNA")
    assert backwards.variables == ("SNA_T1", "SNA_T0")


def test_a_missed_visit_and_a_visit_entered_twice(visits):
    rows = pd.concat([visits.drop(index=2), visits[5:6].assign(SNA=visits.SNA[5] + 2)])
    groups = compcov.read(rows.reset_index(drop=True), "group", subject="ID", occasion="time")
    said = " ".join(groups.warnings)
    assert "1 incomplete subject (P02)" in said and "one occasion: the frame, rows 5 and 90" in said
    assert groups.rows.values[4, 1] == close(visits.SNA[5] + 1)


def test_roles_that_are_refused(visits):
    refused("but not whose it is", visits, "group", occasion="time")
    refused("one occasion only", visits[:45], "group", subject="ID", occasion="time")
    refused("one occasion only", "wide.csv", "group", occasion="T0")
    refused("No measure has a column", "wide.csv", "group", occasion="pre,post")
    refused("both a grouping and the subject", visits, "group", subject="group")
    refused("Did you mean 'sex'", visits, "group", covariates="sexe")
    refused("only matrices", "sample:orthodontic", subject="overjet")
    visits.loc[48, "age"] = 99
    refused("rows 4 and 49: subject P03", visits, "group", subject="ID", covariates="age")


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("SNA_T1", ("SNA", "T1")),
        ("SNA_T10", ("SNA", "T10")),
        ("SNA t1 (°)", ("SNA (°)", "T1")),
        ("SNA (T1)", ("SNA", "T1")),
        ("pre SNA", ("SNA", "pre")),
        ("preSNA", ("SNA", "pre")),
        ("age8", ("age", "8")),
        ("age18", None),
        ("pressure", None),
    ],
)
def test_occasions_in_names(name, parts):
    assert split_name(name, ["T1", "T10", "pre", "8"]) == parts


def test_the_order_of_occasions():
    assert in_order(["T10", "T2", "T0"]) == ["T0", "T2", "T10"]
    assert in_order(["6 weeks", "3 months"]) == ["6 weeks", "3 months"]


def test_every_test_says_that_rows_repeat(visits, program):
    for analysis in FOR_PLAIN_ROWS:
        words = [*analysis.command.split(), "visits.csv", "--group=group", "--vars=SNA,SNB"]
        words += ["--resamples=0"] if analysis.takes("resamples") else []
        assert "--subject ID" in " ".join(program(*words).split()), analysis.code


def test_what_is_taken_for_a_repeated_subject(patients, visits):
    assert repeated(visits.rename(columns={"ID": "who"}), "group") == ["who"]
    assert repeated(visits, "time") == ["ID"]
    assert repeated(pd.concat([patients, patients[:1]], ignore_index=True), "group") == ["ID"]
    assert repeated(patients[:42].assign(box=np.arange(42) // 2 + 1), "group") == ["box"]
    assert repeated(visits, "group", subject="ID") == []
    assert repeated(patients, "group") == repeated(patients) == []
    assert repeated(patients.assign(ID=patients.groupby("group").cumcount()), "group") == []
    counts = np.random.default_rng(0).poisson(6, 45) + 1
    groups = compcov.read(patients.assign(litter=counts, skull=counts + 170), "group")
    assert {"litter", "skull"} <= set(groups.variables)
    assert not [note for note in groups.warnings if note.kind == "repeated"]


def test_repeats_are_seen_across_batches(visits, monkeypatch):
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 700)
    monkeypatch.setattr(decoding, "BLOCK", 500)
    assert repeated("visits.csv", "group") == ["ID"]


def test_the_callers_arrays_are_copied():
    values = np.random.default_rng(0).normal(size=(20, 2))
    groups = compcov.Groups.from_rows(values, ["a", "b"] * 10)
    from_frame = compcov.read({"x": values[:, 0], "y": values[:, 1]})
    before = values.copy()
    values[:] = 0
    assert (groups.rows.values == before).all() and (from_frame.rows.values == before).all()


def test_an_integer_index_names_the_rows(patients):
    frame = patients.drop(columns="ID").set_index(np.arange(45)[::-1] + 100)
    frame.loc[137, "SNA"] = 900
    groups = compcov.read(frame, variables=MEASURES)
    assert compcov.outliers(groups).outliers[0].name == "137"
    assert compcov.Groups.from_rows(frame[MEASURES], frame.group).rows.names[0] == 144
    twice = pd.concat([frame, frame]).rename_axis("patient")
    assert compcov.read(twice, subject="patient").sizes.tolist() == [45]


def test_errors_and_results_can_be_pickled(patients):
    write("typo.csv", [["x", "y"], [1, 1], [2, 2], [3, 3], ["3x", 4], [5, 5]])
    write("vague.csv", "g;x\na;1,234\na;3,456\nb;4,567\nb;2,345\n")
    for attempt in (
        lambda: compcov.read("typo.csv"),
        lambda: compcov.read("vague.csv"),
        lambda: compcov.equality(compcov.read(patients[12:], "group")),
        lambda: compcov.write_matrices(compcov.read(patients), "patients.csv"),
    ):
        with pytest.raises(compcov.CompcovError) as caught:
            attempt()
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (type(copy), str(copy), vars(copy)) == (
            caught.type,
            str(caught.value),
            vars(caught.value),
        )
    notes = pickle.loads(
        pickle.dumps(compcov.manova(compcov.read(patients, "group")))
    ).data.warnings
    assert [(note.column, note.severity) for note in notes][-1] == ("age", "doubt")


@pytest.mark.parametrize("name", ["Participant", "pid", "MRN", "mouse", "litter"])
def test_subjects_numbered_from_anywhere_are_noticed(visits, name):
    rows = visits.sort_values("ID").drop(columns=["time", "sex", "age"])
    rows[name] = rows.pop("ID").str[1:].astype(int) + 101
    assert repeated(rows, group="group") == [name]
    assert name not in compcov.read(rows, group="group").variables


def test_cases_and_controls_are_no_subjects(patients):
    assert not repeated(patients.assign(case=np.arange(45) % 2), group="group", variables=MEASURES)


@pytest.mark.parametrize("hidden_by", [{"subject": "ID"}, {"transform": "log"}])
def test_a_missing_code_is_seen_before_it_is_averaged_or_logged(visits, hidden_by):
    visits.loc[3, "SNA"] = 999
    notes = compcov.read(visits, group="group", variables=MEASURES, **hidden_by).warnings
    assert any("'SNA' holds 999 in 1 row" in note for note in notes)


def test_subjects_that_differ_in_letter_case_are_doubted(visits):
    visits.loc[0, "ID"] = "p00"
    notes = compcov.read(visits, group="group", variables=MEASURES, subject="ID").warnings
    assert [note.column for note in notes if note.kind == "labels"] == ["ID"]


def test_times_in_mixed_units_are_ordered_and_converted(visits):
    third = visits[visits.time == "T0"].assign(time="2 years", SNA=visits.SNA[:45].values ** 1.01)
    rows = pd.concat([third, visits.replace({"T0": "1 month", "T1": "6 months"})])
    groups = compcov.read(rows, group="group", variables="SNA", subject="ID", occasion="time")
    assert groups.occasions.names == ("1 month", "6 months", "2 years")
    assert compcov.profiles(groups).times == close([1, 6, 24])
