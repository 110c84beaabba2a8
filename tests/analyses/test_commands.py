"""Every analysis, through its command."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import compcov
from compcov.analyses.catalogue import ANALYSES
from tests.support import close, sample_rows, write

BY_CODE = {analysis.code: analysis for analysis in ANALYSES}
HEADER, *BODY = sample_rows("iris")


def awkward(name):
    rng = np.random.default_rng(0)
    rows = {
        "identical groups": [HEADER, *([*row[:4], g] for g in "ab" for row in BODY[:50])],
        "one variable": [row[3:] for row in [HEADER, *BODY]],
        "a group of one": [HEADER, *BODY[:101]],
        "smallest groups": [HEADER, *BODY[50:55], *BODY[100:105]],
        "constant in a group": [
            HEADER,
            *([*row[:3], 0.2, row[4]] for row in BODY[:50]),
            *BODY[50:],
        ],
        "constant": [HEADER, *([*row[:3], 7, row[4]] for row in BODY)],
        "one group": [HEADER, *BODY[:50]],
        "tiny units": [HEADER, *([*(f"{x}e-90" for x in row[:4]), row[4]] for row in BODY)],
        "yes or no": [HEADER, *([*rng.integers(2, size=4), row[4]] for row in BODY)],
        "long names": [
            [f"{x} " * 9 for x in HEADER[:4]] + HEADER[4:],
            *([*row[:4], row[4] * 12] for row in BODY),
        ],
    }
    return write("a.csv", rows[name])


@pytest.mark.parametrize("code", [code for code in BY_CODE if not BY_CODE[code].needs.landmarks])
def test_text_fits_and_json_is_strict(program, code):
    needs = BY_CODE[code].needs
    words = [*BY_CODE[code].command.split(), "sample:dental_growth", "--group", "SEX"]
    words += ["--occasion", "8,10,12,14"] * (needs.occasions or needs.repeats)
    text = program(*words)
    assert f"{code}: " in text and max(map(len, text.splitlines())) <= 80
    assert " nan" not in text and "None" not in text
    found = json.loads(program(*words, "--json"), parse_constant=pytest.fail)
    assert found["data"]["groups"] == [{"name": "Male", "n": 16}, {"name": "Female", "n": 11}]
    assert found["result"]


@pytest.mark.parametrize(
    "name",
    [
        "identical groups",
        "one variable",
        "a group of one",
        "smallest groups",
        "constant in a group",
        "constant",
        "one group",
        "tiny units",
        "yes or no",
        "long names",
        "matrices",
    ],
)
def test_awkward_data_gets_a_result_or_a_message(name, capsys):
    from compcov.cli import main

    file = ["sample:orthodontic"] if name == "matrices" else [awkward(name), "--group", "species"]
    for analysis in ANALYSES:
        extras = [
            [],
            ["--json"],
            *[["--resamples", "9", "--seed", "1"]] * analysis.takes("rng"),
            *[["--corr"]] * (analysis.needs.correlations and analysis.code == "DST"),
        ]
        for extra in extras:
            code = main([*analysis.command.split(), *file, *extra])
            out, err = capsys.readouterr()
            assert (code, bool(out), bool(err)) in ((0, True, False), (2, False, True)), (
                analysis.code,
                err,
            )
            assert "--json" in extra or max(map(len, out.splitlines()), default=0) <= 80, (
                analysis.code
            )


def test_json_keys_of_the_interface(program):
    result = program.json(
        "test", "dsp", "sample:iris", "--best", "--resamples", "19", "--seed", "3"
    )["result"]
    assert (result["components"], result["resampled"]["seed"], result["ml"]["drifted"]) == (
        [3],
        3,
        False,
    )
    effects = program.json("manova", "sample:iris", "--contrast", "-2,1,1")["result"]["effects"]
    assert [effect["name"] for effect in effects] == ["species", "contrast"]


def test_after_corr_the_hierarchy_is_resampled(program):
    model = program.json("hierarchy", "sample:dental_growth", "--corr")["result"]["models"][0]
    assert model["p_value"] is None and model["resampled"]["asked"] == 999


def test_new_individuals_by_name(program):
    write(
        "new.csv", [["plant", *HEADER[3::-1]], ["A", 0.2, 1.4, 3.5, 5.1], ["B", 2.5, 6, 3.3, 6.3]]
    )
    new = program.json("classify", "sample:iris", "--new", "new.csv")["result"]["new"]
    assert (new["names"], new["groups"]) == (["A", "B"], ["setosa", "virginica"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("test e nowhere.csv", "no file nowhere.csv"),
        ("test e sample:iris --group speces", "Did you mean 'species'"),
        ("test e sample:iris --only setosa", "only one group"),
        ("test e sample:iris --vars species --group 1", "cannot be a variable"),
        ("test e sample:iris --alpha 5", "between 0 and 1"),
        ("test e sample:iris --wrong", "--wrong"),
        ("test e sample:two_factors", "--group"),
        ("test x sample:iris", "e, p, dst"),
        ("manvoa sample:iris", "Did you mean manova"),
        ("normality sample:orthodontic", "needs the individuals"),
        ("test e .", "is a folder"),
        ("report sample:iris -o a.doc", ".html"),
        ("pca sample:iris --plane 1,9", "from 1 to 4"),
    ],
)
def test_refusals(program, line, words):
    assert words in program.refuses(*line.split())


def test_a_misspelt_label_is_given_as_the_cause(program):
    write("a.csv", [HEADER, [*BODY[0][:4], "Setosa"], *BODY[1:]])
    assert "letter case" in program.refuses("test", "e", "a.csv")


def test_help_and_version(program):
    assert program("--version") == f"compcov {compcov.__version__}\n"
    text = program("--help")
    assert all(analysis.command in text for analysis in ANALYSES)
    assert max(map(len, text.splitlines())) <= 80


def test_a_narrow_terminal_cuts_no_number(program, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    text = program("matrices", "sample:orthodontic")
    assert max(map(len, text.splitlines())) <= 30 and "47.91" in text


def test_a_legacy_code_page():
    command = [sys.executable, "-m", "compcov", "dimension", "sample:iris"]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"}, check=True
    )
    assert b"Calinski" in done.stdout


def test_a_closed_pipe():
    command = [sys.executable, "-m", "compcov", "simulate", "--sizes", "20000,20000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


def test_the_first_menu_needs_no_heavy_library():
    code = (
        "import sys; from compcov.cli import main; main([]); print({'numpy', 'polars'} & "
        "set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input="", capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("set()\n")


def test_the_api(iris):
    from compcov import api

    assert set(api.__all__) < set(compcov.__all__) <= set(dir(compcov))
    result = compcov.common_subspace(iris, 2)
    assert str(result).startswith("ESPF") and "<table>" in result._repr_html_()
    assert compcov.to_dict(result)["result"]["statistic"] == close(result.statistic)
