"""One study gives one answer, from the menus, a command or Python."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compcov
from compcov.menu.flowchart import Node
from tests.support import close, sample_rows, write

MEASURES = "SNA,SNB,length"
# The file, what `read` is told, the command, its function, and the answers to the menus.
STUDIES = {
    "covariates": (
        "patients.csv",
        {"variables": MEASURES, "covariates": "age,sex"},
        "means",
        ["COVARIATES age,sex", MEASURES, "n", "group", "MEANS", ""],
    ),
    "residual matrices": (
        "patients.csv",
        {"variables": MEASURES, "covariates": "age,sex", "transform": "standardize"},
        "hierarchy",
        [MEASURES, "n", "group", "COVARIATES", "age,sex", "TRANSFORM", "2", "HIER --resamples 0"],
    ),
    "replicates": (
        "visits.csv",
        {"variables": MEASURES, "subject": "ID", "transform": "log"},
        "manova",
        ["PREPARE --subject ID --transform log", MEASURES, "n", "group", "MANOVA --resamples 0"],
    ),
    "long": (
        "visits.csv",
        {"variables": "SNA", "subject": "ID", "occasion": "time"},
        "profiles",
        ["SUBJECT ID", "OCCASION time", "SNA", "n", "group", "PROFILE", ""],
    ),
    "wide": (
        "wide.csv",
        {"occasion": "T0,T1"},
        "dimension",
        ["", "n", "group", "DIM --occasion T0,T1"],
    ),
    "prepared": (
        "patients.csv",
        {
            "recode": "group: III=II",
            "where": "age < 15 and sex in ('F', 'M')",
            "derive": "ANB = SNA - SNB",
            "variables": "ANB,length",
        },
        "cda",
        [
            *("RECODE", "group", "III=II", "WHERE", "age < 15 and sex in ('F', 'M')"),
            *("DERIVE", "ANB", "SNA - SNB", "ANB,length", "n", "group", "AD", ""),
        ],
    ),
    "joined": (
        "measures.csv",
        {"join": "who.csv", "on": "ID", "only": "I,III"},
        "similarity",
        ["JOIN", "who.csv", "", "", "n", "group", "SIMIL --only I,III"],
    ),
    "pivoted": (
        "values.csv",
        {"subject": "ID", "pivot": "measure,value"},
        "stepwise",
        ["PIVOT", "", "", "", "", "n", "group", "STEP --enter 0.05"],
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_the_same_json(name, patients, visits, program, menus):
    patients[["ID", *MEASURES.split(",")]].to_csv("measures.csv", index=False)
    patients[["ID", "group"]][::-1].to_csv("who.csv", index=False)
    values = patients.melt(["ID", "group"], MEASURES.split(","), "measure")
    values.to_csv("values.csv", index=False)
    file, keywords, command, answers = STUDIES[name]
    flags = [
        f"--{'vars' if key == 'variables' else key}={value}" for key, value in keywords.items()
    ]
    unsampled = ["--resamples=0"] if "--resamples 0" in answers[-1] else []
    from_command = program.json(command, file, "--group", "group", *flags, *unsampled)
    from_python = getattr(compcov, command)(compcov.read(file, "group", **keywords))
    session = menus(*answers, files=[file])
    assert json.loads(json.dumps(compcov.to_dict(from_python))) == from_command
    assert compcov.to_dict(session.outcomes[-1].result) == from_command
    (replayed,) = program.json("replay", "last")
    assert replayed == {"code": replayed["code"], **from_command}


def test_a_model_keeps_the_individuals_of_the_groups(program, menus):
    header, *body = sample_rows("iris")
    sites = ["" if i % 15 < 2 else "ab"[i % 2] for i in range(150)]
    write("a.csv", [[*header, "site"], *([*row, x] for row, x in zip(body, sites, strict=True))])
    from_command = program.json("manova", "a.csv", "--group=site", "--model=species")
    session = menus("", "n", "site", "MANOVA --model species", files=["a.csv"])
    assert compcov.to_dict(session.outcomes[-1].result) == from_command
    known = compcov.manova(compcov.read("a.csv", "species", where="not missing(site)"))
    assert from_command["result"]["effects"][0]["wilks"]["f"] == close(known.effects[0].wilks.f)


def test_a_remedy_is_worded_for_the_front_end(visits, program, menus):
    assert "--subject ID" in " ".join(program("welch", "visits.csv", "--group=group").split())
    assert "subject='ID'" in str(compcov.welch(compcov.read("visits.csv", "group")))
    text = menus("", "n", "group", "WELCH", files=["visits.csv"]).text
    assert "(SUBJECT ID)" in text and not re.search("--[a-z]", text)


def test_enter_accepts_the_proposed_roles_at_a_terminal(visits, menus):
    for file in ("visits.csv", "wide.csv"):
        session = menus(*[""] * 7, files=[file], terminal=True)
        groups = session.study.groups
        assert groups.sizes.tolist() == [14, 16, 15]
        assert (set(groups.covariates), groups.occasions.names) == ({"age", "sex"}, ("T0", "T1"))
        assert groups.occasions.measures == ("SNA", "SNB", "length")
    session = menus(*[""] * 6, "COVARIATES none", files=["visits.csv"], terminal=True)
    assert (session.study.roles.covariates, session.study.roles.subject) == ((), "ID")
    session = menus("", "sex", "", "", "", files=["patients.csv"], terminal=True)
    assert session.study.roles.covariates == ("age",)


def test_a_script_keeps_age_as_a_variable_with_a_caution(patients, menus):
    session = menus("", "n", "group", files=["patients.csv"])
    assert "age" in session.study.groups.variables and "COVARIATES age" in session.text


@pytest.mark.parametrize(
    "step",
    ["WHERE age > 11", "DERIVE r = SNA / SNB", "TRANSFORM log", "SUBJECT ID", "COVARIATES sex"],
)
def test_back_undoes_a_step(patients, menus, program, step):
    session = menus(MEASURES, "n", "group", "WELCH", step, "back", "WELCH", files=["patients.csv"])
    assert session.node is Node.TESTS
    before, after = program.json("replay", "last")
    assert before["result"]["statistic"] == after["result"]["statistic"]
    assert before["data"] == after["data"]


def test_a_refused_step_loses_nothing(patients, menus):
    bad = [
        "WHERE age >",
        "DERIVE r = 1 / (age - age)",
        "WHERE age > 99",
        "OCCASION sex",
        "JOIN x.csv",
    ]
    session = menus(MEASURES, "n", "group", *bad, files=["patients.csv"])
    assert session.study.groups.sizes.sum() == 45 and session.steps == 3


def test_the_report_states_what_was_done(visits, program):
    flags = '--group group --subject ID --covariates sex --where "age > 10" --transform log'
    program("manova", "visits.csv", *shlex.split(flags), "--derive", "r = SNA + SNB", "-o", "r.md")
    data = Path("r.md").read_text(encoding="utf-8").partition("## The study")[2].partition("##")[0]
    for words in ("Allowing for sex", "where age &gt; 10", "Derived r", "by 'ID'", "logarithm"):
        assert words in data


def test_a_correction_reaches_a_formula_and_a_subjects_row(visits, menus):
    start = ["SUBJECT ID", "OCCASION time", "SNA,SNB", "n", "group", "DERIVE r = SNA / length"]
    correction = ["RETRAITEMENT", "CORRECT", "P03", "SNA_T1", "50"]
    session = menus(*start, *correction, "RETRAITEMENT", "DROP", "P00", files=["visits.csv"])
    groups = session.study.groups
    row = dict(zip(groups.variables, groups.rows.values[2], strict=True))
    assert (groups.rows.names[2], row["SNA_T1"]) == ("P03", 50)
    assert row["r_T1"] == close(50 / visits.length[3])
    assert "line 5, column 'SNA': corrected to 50" in session.text


def test_a_faulty_cell_is_asked_about_when_a_step_needs_it(patients, menus):
    patients.astype({"age": str}).replace({"age": {str(patients.age[4]): "1O"}}).to_csv("a.csv")
    session = menus("WHERE age > 10", "all", files=["a.csv"])
    assert "'1O' is not a number" in session.text and "lacked a value" in session.text


def test_a_measurement_is_no_factor(menus):
    typed = "MANOVA --model 'species + sepal_length'"
    assert "factor with 35 levels" in menus("iris", "", "n", "", typed).text
    asked = ["MANOVA", "FORMULA", "species + sepal_length"]
    assert "is a measurement" in menus("iris", "", "n", "", *asked, terminal=True).text


def test_the_prepared_table_is_exported(visits, program, menus):
    flags = ["--group=group", "--subject=ID", "--occasion=time", "--vars=SNA", "--where=sex == 'F'"]
    program("prepare", "visits.csv", *flags, "-o", "a.csv")
    expected = pd.read_csv("wide.csv").query("sex == 'F'")
    assert pd.read_csv("a.csv").SNA_T1.tolist() == expected.SNA_T1.tolist()
    compcov.prepare("wide.csv", "b.xlsx", where="sex == 'F'", transform="log")
    assert np.exp(compcov.read("b.xlsx", variables="SNA_T1").means[0, 0]) == close(
        np.exp(np.log(expected.SNA_T1).mean())
    )
    menus("WHERE sex == 'F'", "TABLE c.csv", files=["wide.csv"])
    assert pd.read_csv("c.csv").ID.tolist() == expected.ID.tolist()


def test_nothing_overwrites_the_data(patients, program, menus):
    before = Path("patients.csv").read_bytes()
    answers = ["", "n", "group", "EXPORT", "MATRICES", "patients.csv", "no", "TABLE ./patients.csv"]
    assert menus(*answers, files=["patients.csv"]).text.count("is the data file itself") == 2
    write("b.csv", [["ID", "x"], ["P01", 1]])
    words = ["prepare", "b.csv", "--join", "patients.csv", "-o", "patients.csv", "--force"]
    assert "data file itself" in program.refuses(*words)
    with pytest.raises(compcov.CompcovError, match="data file itself"):
        compcov.prepare("patients.csv", "patients.csv", replace=True)
    assert Path("patients.csv").read_bytes() == before
