"""Recoding, joining, pivoting and transforming, against pandas."""

import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import compcov
from compcov.data.readers.text import decoding
from tests.support import close, write

MEASURES = ["SNA", "SNB", "length"]


def refused(words, *arguments, **keywords):
    with pytest.raises(compcov.CompcovError, match=re.escape(words)):
        compcov.read(*arguments, **keywords)


def values_of(groups):
    return pd.DataFrame(groups.rows.values, groups.rows.names, groups.variables)


def test_recoding(patients):
    groups = compcov.read("patients.csv", "group", recode="group: I=one, 'II'='a, b', III=NA")
    assert (groups.names, groups.dropped_rows) == (("one", "a, b"), 15)
    swapped = compcov.read("patients.csv", "group", recode=["group: I=II; II=I"])
    assert (swapped.names[0], swapped.sizes[0]) == ("II", 14)
    refused("No row has 'IV'", "patients.csv", "group", recode="group: IV=I")
    refused("old=new", "patients.csv", "group", recode="group: IV")


def test_a_recoded_column_of_numbers_stays_one():
    write("a.csv", [["x", "y"], [1, 2], ["2?", 3], [3, 5], [4, 4]])
    assert compcov.read("a.csv", recode="x: 2?=2").means.tolist() == [[2.5, 3.5]]


def test_a_filter_keeps_each_rows_name_and_line():
    frame = pd.DataFrame({"g": list("ab") * 10, "x": np.arange(20.0) ** 1.5})
    frame.to_csv("a.csv")
    groups = compcov.read("a.csv", "g", where="g == 'b'")
    assert groups.variables == ("x",)
    assert (groups.rows.names[:2].tolist(), groups.rows.lines[:2].tolist()) == (["1", "3"], [3, 5])


def test_a_condition_spares_a_formula_the_rows_that_it_leaves_out():
    columns = {"a": [1.0, 2.0, 6.0], "b": [0.0, 1.0, 2.0]}
    groups = compcov.read(columns, derive="r = a / b", where=["b > 0", "r > 2"], variables="r")
    assert groups.rows.values.tolist() == [[3]]


def test_joining(patients):
    others = patients[["ID", "group", "age"]].rename(columns={"ID": "Patient"})[:2:-1]
    groups = compcov.read(patients[["ID", "SNA"]], "group", join=others, on="ID=Patient")
    assert values_of(groups).equals(patients.set_index("ID")[["SNA", "age"]][3:].rename_axis(None))
    assert any("no match for 3 rows, left empty: P00, P01 and P02" in x for x in groups.warnings)


@pytest.mark.parametrize("sep", ",;\t")
def test_a_joined_table_may_hold_labels_only(patients, sep):
    patients.loc[44, "group"] = None
    patients[["ID", "group"]].to_csv("who.csv", index=False, sep=sep)
    groups = compcov.read(patients[["ID", "SNA"]], "group", join="who.csv")
    assert groups.sizes.tolist() == [14, 16, 14]


def test_joins_that_are_refused(patients):
    pd.concat([patients, patients[4:5]])[["ID", "age"]].to_csv("twice.csv", index=False)
    refused("twice.csv, lines 6 and 47: the key 'P04'", "patients.csv", join="twice.csv", on="ID")
    refused("share the columns ID and age", "patients.csv", join="twice.csv")
    refused("No key of ID", "patients.csv", join={"ID": ["x", "y"], "z": [1, 2]})
    write("typo.csv", [["ID", "z"], ["P01", 1], ["P02", 2], ["P00", "3x"]])
    refused("typo.csv, line 4, column 'z'", "patients.csv", join="typo.csv")


def test_pivoting_keeps_visits_and_reused_numbers_apart(visits):
    visits["ID"] = visits.groupby(["group", "time"]).cumcount()
    values = visits.melt(["ID", "group", "time"], MEASURES, "measure").sample(
        frac=1, random_state=1
    )
    values["entry"] = np.arange(len(values))
    roles = {"subject": "ID", "occasion": "time", "derive": "ANB = SNA - SNB"}
    pivoted = compcov.read(values, "group", pivot="measure,value", variables="ANB,length", **roles)
    plain = compcov.read(visits, "group", variables="ANB,length", **roles)
    assert values_of(pivoted).sort_index().equals(values_of(plain).sort_index())


def test_a_pivoted_cell_keeps_its_line():
    rows = [["id", "m", "v"], [1, "x", 1], [2, "x", 2], [1, "y", 3], [2, "y", "4;"], [1, "x", 2]]
    keywords = {"subject": "id", "pivot": "m,v"}
    refused("line 5, column 'y'", write("a.csv", rows), **keywords)
    groups = compcov.read("a.csv", variables="x", **keywords)
    assert groups.rows.values.tolist() == [[1.5], [2]]
    assert any("averaged" in note for note in groups.warnings)


def test_transformations(patients):
    keywords = {"variables": MEASURES, "covariates": "age"}
    logged = compcov.read(patients, "group", transform="log", **keywords)
    assert logged.rows.values == close(np.log(patients[MEASURES]).assign(age=patients.age))
    scaled = compcov.read(patients, "group", transform="standardize", **keywords)
    z = (patients[MEASURES] - patients[MEASURES].mean()) / patients[MEASURES].std()
    assert scaled.rows.values == close(z.assign(age=patients.age))
    assert scaled.covariances[0][:3, :3] == close(z[:14].cov())
    patients.loc[[3, 7], "SNB"] = [0, -1]
    refused("rows 4 and 8: 'SNB'", patients, "group", transform="log")
    refused("needs the individuals", "sample:orthodontic", transform="log")


def test_standardizing_keeps_the_changes(visits):
    roles = {"occasion": "T0,T1", "variables": "SNA"}
    plain, scaled = (
        compcov.read("wide.csv", "group", transform=x, **roles) for x in (None, "standardize")
    )
    assert compcov.profiles(scaled).flatness.f == close(compcov.profiles(plain).flatness.f)


@pytest.mark.parametrize("transform", ["log", "standardize"])
def test_new_individuals_are_prepared_like_the_others(patients, program, transform):
    flags = [
        "--group=group",
        "--derive=r = SNA / SNB",
        "--vars=r,length",
        f"--transform={transform}",
    ]
    found = program.json("classify", "patients.csv", *flags, "--new=patients.csv")["result"]
    assert found["new"]["posteriors"] == close(found["posteriors"])


def test_batches_give_what_the_whole_table_gives(monkeypatch):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(10, 1, (20_000, 3)).round(3), columns=list("xyz"))
    frame["g"] = rng.choice(list("ab"), len(frame))
    frame["site"] = np.repeat(list("pqrs"), 5000)  # labels that first come late
    frame.to_csv("a.csv", index=False)
    keywords = {"where": "site != 'p' and x < 11", "derive": "r = x / y", "covariates": "site"}
    keywords |= {"recode": "site: s=t", "transform": "log"}
    whole = compcov.read(frame, "g", **keywords)
    monkeypatch.setattr(decoding, "FIRST_BLOCK", 20_000)
    monkeypatch.setattr(decoding, "BLOCK", 20_000)
    batched = compcov.read("a.csv", "g", **keywords)
    assert batched.covariances == close(whole.covariances)
    assert batched.warnings == whole.warnings
    assert (batched.rows.values == whole.rows.values).all()
    assert (batched.rows.names == whole.rows.names).all()

    def peak(copies):
        pd.concat([frame] * copies).to_csv("b.csv", index=False)
        tracemalloc.start()
        compcov.read("b.csv", "g", rows=False, **keywords)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(5) < 1.5 * peak(1)
