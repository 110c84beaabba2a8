"""Cells that hold more than a number, or only look like one, or only look missing."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.data import annotated
from compcov.data.readers.sources import read_typed
from compcov.data.readers.text import decoding
from tests.support import run_menus

VALUES = (np.random.default_rng(1).normal(80, 3, (120, 2)) + 0.03).round(1)


def small_blocks(patch):
    patch.setattr(decoding, "FIRST_BLOCK", 700)
    patch.setattr(decoding, "BLOCK", 300)
    patch.setattr("compcov.data.readers.text.delimited._TAIL_LINES", 5)


@pytest.fixture(params=["whole", "in blocks"])
def blocks(request, monkeypatch):
    if request.param == "in blocks":
        small_blocks(monkeypatch)


def saved(labels=("a", "b"), form="{}", changes=(), sep=","):
    rows = [[labels[i % len(labels)], *map(form.format, row)] for i, row in enumerate(VALUES)]
    for row, text in dict(changes).items():
        rows[row][1] = text
    text = "\n".join(sep.join(row) for row in [["g", "x", "y"], *rows])
    Path("a.csv").write_text(text.replace(".", ",") if sep == ";" else text, encoding="utf-8")
    return "a.csv"


@pytest.mark.parametrize("sep", ",;")
@pytest.mark.parametrize("unit", ["°", " %", " mm", " mg/L", " años"])
def test_one_unit_is_read_and_kept(blocks, unit, sep):
    groups = compcov.read(saved(form="{}" + unit, sep=sep), "g")
    assert np.array_equal(groups.rows.values, VALUES)
    assert groups.units == {"x": unit.strip(), "y": unit.strip()}


def test_two_units_are_refused_by_name(blocks):
    with pytest.raises(compcov.CompcovError, match="in cm, and other cells are in mm"):
        compcov.read(saved(form="{} mm", changes={90: "8.1 cm"}), "g")


def test_a_measure_has_the_unit_of_its_occasions():
    frame = {f"SNA_T{t}": [f"{v}°" for v in VALUES[:, t]] for t in (0, 1)}
    assert compcov.read(frame, occasion="T0,T1").units["SNA"] == "°"


def test_marked_values(blocks):
    path = saved(changes={3: "77.5*", 90: "(79.0)"})
    with pytest.raises(compcov.CompcovError, match="strip_marks"):
        compcov.read(path, "g")
    assert compcov.read(path, "g", strip_marks=True).rows.values[[3, 90], 0].tolist() == [77.5, 79]


def test_values_below_a_limit(blocks):
    path = saved(changes={3: "<70", 90: "< 60.5"}, sep=";")
    with pytest.raises(compcov.CompcovError, match="below_limit"):
        compcov.read(path, "g")
    for rule, expected in {"half": [35, 30.25], "limit": [70, 60.5]}.items():
        assert (
            compcov.read(path, "g", below_limit=rule).rows.values[[3, 90], 0].tolist() == expected
        )
    assert compcov.read(path, "g", below_limit="missing").dropped_rows == 2


LABELS = [
    ("1.1", "1.10", "1.2"),
    ("01", "1"),
    ("123456789012345678", "123456789012345679"),
    ("+", "-"),
    ("Na", "K"),
    ("10 mg", "20 mg"),
]


@pytest.mark.parametrize("labels", LABELS)
def test_labels_stay_as_written(blocks, labels):
    assert compcov.read(saved(labels), "g").names == labels
    compcov.prepare("a.csv", "b.csv", group="g")
    assert compcov.read("b.csv", "g").names == labels


@pytest.mark.parametrize("library", [dict, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("labels", [*LABELS, (123456789012345678, 123456789012345679)])
def test_labels_in_frames_and_as_keys(library, labels):
    frame = library({"g": list(labels) * (120 // len(labels)), "x": VALUES[:, 0]})
    assert compcov.read(frame, "g").names == tuple(map(str, labels))
    other = library({"g": list(labels), "site": list("pqr")[: len(labels)]})
    assert compcov.read(frame, "site", variables="x", join=other).k == len(labels)


@pytest.mark.parametrize("labels", [("EU", "NA"), ("1", "NA")])
def test_a_group_called_na(blocks, labels):
    groups = compcov.read(saved(labels, changes={90: "NA"}), "g", not_missing="NA")
    assert (groups.names, groups.dropped_rows) == (labels, 1)


def test_a_missing_code_in_single_precision():
    frame = {"x": np.append(VALUES[:, 0], -99.9).astype(np.float32)}
    assert any("holds -99.9" in note.fact for note in compcov.read(frame).warnings)
    assert compcov.read(frame, missing=[-99.9]).dropped_rows == 1


def test_only_a_far_zero_gets_a_caution():
    counts = np.random.default_rng(2).poisson(3, 121)
    groups = compcov.read({"length": np.append(VALUES[:, 0], 0), "seeds": counts})
    assert [note.column for note in groups.warnings if "holds 0" in note.fact] == ["length"]


def test_identifiers_with_a_few_letters():
    names = [f"{5000 + 7 * i}{'a' * (i % 50 == 3)}" for i in range(120)]
    assert compcov.read({"record": names, "x": VALUES[:, 0]}).variables == ("x",)


def test_a_key_written_one_way_finds_its_own_rows(blocks):
    other = {"g": ["1.10", "1.2"], "site": ["p", "q"]}
    groups = compcov.read(saved(("1.1", "1.10", "1.2")), "site", variables="x", join=other)
    assert groups.means[0, 0] == pytest.approx(VALUES[1::3, 0].mean())


@pytest.mark.parametrize(
    ("text", "answer", "expected"),
    [("77.5*", "strip", 77.5), ("<70", "half", 35), ("n.m.", "missing", np.nan)],
)
def test_the_menus_ask_once_about_like_cells(text, answer, expected, capsys):
    answers = iter(["VAR_SEL", "x,y", answer])

    def reader(prompt, completing):
        for typed in answers:
            return typed
        raise EOFError

    path = saved(changes=dict.fromkeys(range(5, 50), text))
    session = run_menus(reader, [path], terminal=True)
    assert capsys.readouterr().out.count("45 such cells") == 1
    values = session.study.rows_for("This").values("x")
    assert np.array_equal(values[5:50], np.full(45, expected), equal_nan=True)


ODD = ["1,885", "1.885", "-nan", "nan", "inf", "NA", "-", "", "1e3", "+4", " 7", "<5", "5*", "1_0"]


@given(st.sampled_from(ODD), st.integers(0, 119), st.sampled_from(";\t,"), st.booleans())
def test_both_readers_read_the_same(cell, row, sep, whole):
    lines = [
        ["ab"[i % 2], str(int(x) if whole else x), str(int(y))] for i, (x, y) in enumerate(VALUES)
    ]
    lines[row][1] = f'"{cell}"' if sep in cell else cell
    text = "\n".join(map(sep.join, [["g", "x", "y"], *lines]))

    def outcome():
        try:
            column = read_typed(text).column("x")
        except compcov.CompcovError as error:
            return str(error)
        return str(column.numbers.tolist()), column.faults

    careful = outcome()
    with pytest.MonkeyPatch.context() as patch:
        small_blocks(patch)
        assert outcome() == careful


@given(st.text("0123456789.,-e<≤()[]*°% mg/", max_size=9), st.sampled_from(".,"))
def test_any_annotated_cell_is_finite_or_unread(cell, mark):
    value = annotated.value(cell, mark, "°", True, "half")
    assert value is None or np.isfinite(value)


def sorted_by(labels, name="a.csv"):
    """120 rows, with each label in a run of its own."""
    column = np.repeat(labels, 120 // len(labels))
    rows = [f"{label},{x},{y}" for label, (x, y) in zip(column, VALUES, strict=True)]
    Path(name).write_text("\n".join(["g,x,y", *rows]))
    return name


def two_ways(groups):
    return [note for note in groups.warnings if "read as one number" in note.fact]


@pytest.mark.parametrize("subject", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_labels_that_two_files_spell_differently(order, subject):
    files = [sorted_by(["1.1", "1.2"]), sorted_by(["1.10", "1.11"], "b.csv")][::order]
    roles = {"subject": "g", "group": "file"} if subject else {"group": "g"}
    if not subject:
        assert len(two_ways(compcov.read(files, **roles))) == 1
    groups = compcov.read(files, **roles, not_missing=["1.1", "1.10"])
    assert groups.sizes.tolist() == ([2, 2] if subject else [60] * 4)


@pytest.mark.parametrize(
    "labels", [("1.10", "1.2", "1.1"), ("1", "2", "01"), ("1", "2", "3", "1.1", "1.2", "1.10")]
)
def test_labels_spelt_differently_far_down_a_file(monkeypatch, labels):
    small_blocks(monkeypatch)
    assert len(two_ways(compcov.read(sorted_by(labels), "g"))) == 1
    assert compcov.read("a.csv", "g", not_missing=labels).names == labels


def test_a_measurement_may_be_spelt_in_two_ways():
    Path("a.csv").write_text("x,y\n1.5,2\n2.5,1\n3.5,5\n")
    Path("b.csv").write_text("x,y\n1.50,2\n2.50,4\n4.50,3\n")
    assert not two_ways(compcov.read(["a.csv", "b.csv"]))
