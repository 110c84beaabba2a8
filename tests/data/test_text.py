"""Delimited text in every dialect gives the clean file's result, or a message."""

import csv
import io
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.data import cells
from compcov.data.readers.sources import read_typed
from compcov.data.readers.text import decoding
from compcov.data.readers.text.splitting import typed_cells
from compcov.errors import AmbiguousError
from compcov.names import choose
from tests.support import close, is_iris, sample_rows, write

HEADER, *BODY = IRIS = sample_rows("iris")
FRENCH = [[cell.replace(".", ",") for cell in row] for row in IRIS]


@pytest.fixture(params=["whole", "in blocks"])
def blocks(request, monkeypatch):
    """Small blocks send all but the first rows down the path of a large file."""
    if request.param == "in blocks":
        monkeypatch.setattr(decoding, "FIRST_BLOCK", 700)
        monkeypatch.setattr(decoding, "BLOCK", 500)
        monkeypatch.setattr("compcov.data.readers.text.delimited._TAIL_LINES", 5)


def changed(line, column, text, rows=IRIS):
    rows = [list(row) for row in rows]
    rows[line - 1][column] = text
    return rows


SAME = {
    "a mark": {"rows": IRIS, "encoding": "utf-8-sig"},
    "UTF-16": {"rows": IRIS, "sep": "\t", "end": "\r\n", "encoding": "utf-16"},
    "UTF-16 with no mark": {"rows": IRIS, "encoding": "utf-16-le"},
    "old Mac": {"rows": IRIS, "end": "\r"},
    "bars": {"rows": IRIS, "sep": " | "},
    "aligned": {"rows": IRIS, "sep": "   "},
    "aligned decimal commas": {"rows": FRENCH, "sep": " "},
    "French": {"rows": [["Mesures", "", "", "", ""], [""] * 5, *FRENCH], "sep": ";"},
    "quotes after a space": {"rows": [[*row[:4], f'"{row[4]}"'] for row in IRIS], "sep": ", "},
    "quoted decimal commas": {"rows": [[f'"{cell}"' for cell in row] for row in FRENCH]},
    "sep line": {"rows": [["sep=;"], *IRIS], "sep": ";"},
    "notes above": {"rows": [["Exported", "2024-01-02"], ["Rows", "150"], [], *IRIS]},
    "units": {"rows": [HEADER, ["cm", "(cm)", "cm", "mm", ""], *BODY]},
    "two header rows": {"rows": [["sepal", "", "petal", "", ""], *IRIS]},
    "comments": {"rows": [["# iris, 1936"], *IRIS[:90], ["# 1.0", 2, 3, 4, "setosa"], *IRIS[90:]]},
    "header twice": {"rows": [*IRIS[:101], HEADER, *IRIS[101:]]},
    "blank rows": {"rows": [*IRIS[:80], [], [""] * 5, *IRIS[80:], []]},
    "empty columns": {"rows": [["", *row[:2], "", *row[2:], ""] for row in IRIS]},
    "totals": {"rows": [*IRIS, [876.5, 458.6, 563.7, 179.9, "Total"], ["Source: Fisher"]]},
    "R row names": {
        "rows": [HEADER, *([f'"{i + 1}"', *row] for i, row in enumerate(BODY))],
        "sep": " ",
    },
    "row numbers": {"rows": [["", *HEADER], *([i, *row] for i, row in enumerate(BODY))]},
    "padded labels": {"rows": changed(120, 4, " virginica\xa0")},
    "escapes": {"rows": changed(120, 4, "\x1b[31mvirginica\x1b[0m")},
    "remarks left off": {"rows": [[*HEADER, "remark"], [*BODY[0], '"torn,\nmended"'], *BODY[1:]]},
    "typographic minus": {"rows": [HEADER, *([f"−{row[0]}", *row[1:]] for row in BODY)]},
    "thousands": {
        "rows": [FRENCH[0], *([f"1\u202f00{row[0]}", *row[1:]] for row in FRENCH[1:])],
        "sep": ";",
    },
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_data_saved_another_way(name, blocks):
    groups = compcov.read(write("a.csv", **SAME[name]), "species")
    assert is_iris(groups) and groups.variables == tuple(HEADER[:4]) and not groups.dropped_rows


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
def test_code_pages(encoding, blocks):
    rows = [[cell.replace("virginica", "élevée à l'été") for cell in row] for row in IRIS]
    groups = compcov.read(write("a.csv", rows, encoding=encoding), "species")
    assert groups.names[2] == "élevée à l'été" and encoding in groups.warnings[0]


def test_an_encoding_that_cannot_be_told_is_asked_for():
    write(
        "a.csv",
        [[cell.replace("setosa", "щетинистый") for cell in row] for row in IRIS],
        encoding="cp1251",
    )
    with pytest.raises(AmbiguousError, match=r"encoding=.cp1250."):
        compcov.read("a.csv", "species")
    assert compcov.read("a.csv", "species", encoding="cp1251").names[0] == "щетинистый"


def test_no_header(blocks):
    assert is_iris(compcov.read(write("a.dat", BODY, sep="  "), "V5"))


def test_numbers_as_column_names():
    header, *rows = sample_rows("dental_growth")
    groups = compcov.read(
        write("a.csv", [[*header[:2], 8, 10, 12, 14], *rows]), "sex", variables="8,14"
    )
    assert (groups.variables, groups.sizes.tolist()) == (("8", "14"), [16, 11])


def test_a_first_row_of_gaps_is_counted():
    groups = compcov.read(write("a.csv", [HEADER, ["NA"] * 4 + ["setosa"], *BODY]), "species")
    assert is_iris(groups) and groups.dropped_rows == 1


def test_a_column_named_like_one_of_its_labels():
    assert is_iris(compcov.read(write("a.csv", changed(1, 4, "setosa")), "setosa"))


def test_a_child_called_max_is_no_total():
    rows = changed(28, 0, "Max", sample_rows("dental_growth"))
    assert compcov.read(write("a.csv", rows), "sex").sizes.sum() == 27


def test_thousands_or_decimals_is_asked(program):
    write(
        "a.csv",
        [["g", "x"], *([g, f"{i + 1},{234 + i * i}"] for i, g in enumerate("aaabbb"))],
        sep=";",
    )
    assert "--decimal" in program.refuses("describe", "a.csv")
    assert compcov.read("a.csv", decimal="point").rows.values[0] == [1234]
    assert compcov.read("a.csv", decimal="comma").rows.values[0] == [1.234]


@pytest.mark.parametrize("line", [2, 42, 120, 151])
@pytest.mark.parametrize(
    "typo", ["3.S", "3..1", "inf", "1_0", "3.1 cm", '"3,1"', "<0.1", "(3.1)", "1e999"]
)
def test_one_mistyped_number_is_named(line, typo, blocks):
    with pytest.raises(compcov.CompcovError, match=f"line {line}, column 'sepal_width'"):
        compcov.read(write("a.csv", changed(line, 1, typo)), "species")
    assert compcov.read("a.csv", "species", variables="1,3").sizes.sum() == 150


@pytest.mark.parametrize(
    "row",
    [["5", "3", "setosa"], ["5", "1", "3", "1", "0.2", "setosa"], ["5", "3", "1", "2", '"setosa']],
)
def test_a_ragged_row_is_named(row, blocks):
    for at in range(90, 120):  # so that it is in turn the first, and the last, of a block
        with pytest.raises(compcov.CompcovError, match=rf"line {at + 1}\b"):
            compcov.read(write("a.csv", [*IRIS[:at], row, *IRIS[at:]]), "species")


def test_the_groups_of_a_long_sorted_file_are_found(blocks, program):
    assert len(program.json("test", "e", write("a.csv", IRIS))["data"]["groups"]) == 3


@pytest.mark.parametrize("gap", ["", "NA", ".", "#N/A", "n/a", "NaN", "nd", "#DIV/0!", "-999"])
def test_missing_values_drop_rows_for_the_chosen_variables_only(gap, blocks):
    write("a.csv", [*IRIS[:120], [6, gap, 5, 2, "virginica"], *IRIS[120:]])
    groups = compcov.read("a.csv", "species", missing=[-999])
    assert is_iris(groups) and groups.dropped_rows == 1
    assert "virginica 1" in groups.warnings[0] and "sepal_width 1" in groups.warnings[0]
    assert compcov.read("a.csv", "species", variables="all but sepal_width").sizes.sum() == 151


def test_a_slip_that_reads_as_thousands_is_pointed_out(blocks):
    warnings = compcov.read(write("a.csv", changed(120, 1, '"3,100"')), "species").warnings
    assert "Line 120, column 'sepal_width': '3,100' is read as 3100" in warnings[0]


def test_doubtful_things_are_pointed_out(blocks):
    rows = [
        [*HEADER, "patient", "born"],
        *([*row, 7 * (i // 2), 19990100 + i % 28] for i, row in enumerate(BODY)),
    ]
    rows = changed(130, 0, "-999", changed(120, 4, "Virginica", rows))
    warnings = " ".join(compcov.read(write("a.csv", rows), "species").warnings)
    for words in (
        "-999",
        "'virginica' and 'Virginica'",
        "Left out: patient (an identifier)",
        "'patient' repeats its values",
        "'born' looks like a date",
    ):
        assert words in warnings


def test_standard_input(program, monkeypatch):
    write("a.csv", FRENCH, sep=";")
    with open("a.csv") as stream:  # noqa: PTH123
        monkeypatch.setattr(sys, "stdin", stream)
        assert program.json("test", "e", "-")["result"]["df"] == 20


def test_one_file_for_each_group():
    for g, name in enumerate("abc"):
        step = -1 if g == 1 else 1
        write(f"{name}.csv", [row[:4][::step] for row in [HEADER, *BODY[50 * g : 50 * g + 50]]])
    groups = compcov.read(["a.csv", "b.csv", "c.csv"])
    assert is_iris(groups) and groups.names == ("a", "b", "c")
    with pytest.raises(compcov.CompcovError, match="no column 'petal_width'"):
        compcov.read(["a.csv", write("d.csv", [row[:3] for row in IRIS])])


LABELS = st.text("abcé ü,;|'\"-()", min_size=1, max_size=8).map(
    lambda text: cells.clean(f"g{text}x")
)


@given(
    labels=st.lists(LABELS, min_size=2, max_size=3, unique=True),
    names=st.lists(LABELS, min_size=3, max_size=6, unique=True),
    sep=st.sampled_from(",;\t| "),
    comma=st.booleans(),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.booleans(),
    first=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_random_tables_in_random_dialects(
    labels, names, sep, comma, end, encoding, quoting, title, first, seed
):
    rng = np.random.default_rng(seed)
    values = (rng.standard_normal((12, len(names) - 1)) * 10.0 ** rng.integers(-1, 5)).round(
        rng.choice([1, 2, 4])
    )
    values[:2] += 0.5
    text = io.StringIO()
    writer = csv.writer(text, delimiter=sep, lineterminator=end, quoting=quoting)
    rows = [
        names,
        *(
            [labels[i % len(labels)], *(repr(x).replace(".", ".,"[comma]) for x in row)]
            for i, row in enumerate(values.tolist())
        ),
    ]
    writer.writerows(
        [["Study"], []] * title + [row if first else [*row[1:], row[0]] for row in rows]
    )
    try:
        groups = compcov.read(write("a.csv", text.getvalue(), encoding=encoding), [names[0]])
    except AmbiguousError as error:
        assert error.option == "encoding" and encoding == "cp1252"
        return
    assert (groups.variables, groups.names) == (tuple(names[1:]), tuple(labels))
    assert groups.rows.values == close(values, 1e-12)


PIECES = [
    *'012.,;\t "\n\n\n-#',
    "x",
    "g",
    "NA",
    "3.5",
    "1,234",
    "type",
    "name",
    "COV",
    "N",
    "CORR",
    "Total",
    "\x00",
    "é",
]


@given(
    st.lists(st.sampled_from(PIECES), max_size=60).map(lambda x: "".join(x).encode()) | st.binary()
)
def test_any_bytes_are_read_or_refused(content):
    with open("a.csv", "wb") as stream:  # noqa: PTH123
        stream.write(content)
    try:
        groups = compcov.read("a.csv")
    except compcov.CompcovError:
        return
    assert np.isfinite(groups.covariances).all()


@given(st.lists(st.sampled_from(PIECES), max_size=15).map("".join) | st.text())
def test_any_typed_line_is_split_or_refused(line):
    try:
        found = typed_cells(line)
        read_typed(line)
    except compcov.CompcovError:
        return
    assert all(cell.isprintable() or not cell.isascii() for cell in found)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("a 1,5 2,5", ["a", "1,5", "2,5"]),
        ("a,1.5,2", ["a", "1.5", "2"]),
        ("a b\t\t2", ["a b", "", "2"]),
        ("a b, 1, 2", ["a b", "1", "2"]),
    ],
)
def test_typed_lines(line, expected):
    assert typed_cells(line) == expected


NAMES = ["a", "B", "x-y", "8", "h, mm", "Âge"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("b,1", [1, 0]),
        ("2-4", [1, 2, 3]),
        ("x-y", [2]),
        ("8", [3]),
        ("h, mm,age", [4, 5]),
        ("all but 2-5", [0, 5]),
        ("1 3", [0, 2]),
        ("a-x-y", [0, 1, 2]),
    ],
)
def test_selections(text, expected):
    assert choose(text, NAMES, "column") == expected


@given(
    st.lists(st.sampled_from([*NAMES, *"-,: '12", "all", "but", "..", "²"]), max_size=8).map(
        "".join
    )
    | st.text()
)
def test_any_selection_is_made_or_refused(text):
    try:
        chosen = choose(text, NAMES, "column")
    except compcov.CompcovError:
        return
    assert chosen and set(chosen) <= set(range(len(NAMES)))


def test_a_readers_notes_say_what_they_are_about():
    rows = [["Iris"], *changed(9, 1, '"3,100"')]
    title, slip = read_typed("\n".join(map(",".join, rows))).notes
    assert (title.kind, title.severity, title.rows) == ("reading", "caution", (1,))
    assert (slip.kind, slip.column, slip.rows) == ("value", "sepal_width", (10,))
