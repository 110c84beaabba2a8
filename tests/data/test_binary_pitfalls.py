"""What workbooks, statistical files and Parquet hold besides their values; paths and output."""

import errno
import json
import os
import struct
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import polars as pl
import pyreadstat
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import compcov
from compcov.analyses.common.arguments import split_words
from compcov.errors import AmbiguousError
from compcov.files import write_whole
from compcov.menu.sources.reading import unquoted
from tests.data.test_formats import CELL, FRAME, ods
from tests.support import FIXTURES, close, is_iris

CODED = FRAME.with_columns(species=pl.Series(np.repeat([1.0, 2, 3], 50)))


def said(groups):
    return " ".join(groups.warnings)


def iris_sheet(book, title="Data"):
    sheet = book.add_worksheet(title)
    for i, row in enumerate([FRAME.columns, *FRAME.rows()]):
        sheet.write_row(i, 0, row)
    return sheet


def test_hidden_sheets_and_charts_are_passed_over():
    with xlsxwriter.Workbook("a.xlsx") as book:
        iris_sheet(book, "A & B")
        iris_sheet(book, "old").hide()
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=old!$A$2:$A$9"})
        book.add_chartsheet().set_chart(chart)
    for sheet in (None, "all"):
        groups = compcov.read("a.xlsx", "species", sheet=sheet)
        assert is_iris(groups) and "hidden: sheet old" in said(groups)
    assert is_iris(compcov.read("a.xlsx", "species", sheet="old"))


def test_hidden_rows_are_read_and_named():
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = iris_sheet(book, "A & B")
        for row in (4, 6, 400):
            sheet.set_row(row, options={"hidden": True})
    groups = compcov.read("a.xlsx", "species")
    assert is_iris(groups) and [n.rows for n in groups.warnings if "hidden" in n] == [(5, 7)]


def test_hidden_rows_of_an_xls_file():
    groups = compcov.read(FIXTURES / "hidden_rows.xls", "g")
    assert groups.sizes.sum() == 8 and [n.rows for n in groups.warnings if "hidden" in n] == [
        (4, 6)
    ]
    assert "hidden" not in said(compcov.read(FIXTURES / "iris.xls", "species"))


@settings(max_examples=40, deadline=None)
@given(st.integers(512, 2500), st.binary(min_size=1, max_size=4))
def test_any_damage_to_an_xls_file_is_read_or_refused(at, piece):
    whole = (FIXTURES / "hidden_rows.xls").read_bytes()
    Path("a.xls").write_bytes(whole[:at] + piece + whole[at + len(piece) :])
    with suppress(compcov.CompcovError):
        assert compcov.read("a.xls").sizes.sum() <= 9


def test_a_formula_never_calculated_is_no_zero():
    with xlsxwriter.Workbook("a.xlsx") as book:
        iris_sheet(book).write_formula("B9", "=1+2")
    with pytest.raises(compcov.CompcovError, match=r"row 9, column 'sepal_width'.*formula"):
        compcov.read("a.xlsx", "species")
    assert "B9" in said(compcov.read("a.xlsx", "species", variables="1,3"))


def test_a_formula_may_come_to_zero():
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = iris_sheet(book)
        sheet.write_formula("A2", "=1-1", value=0)
        sheet.write_formula("B2", "=1+2", value=3)
    assert compcov.read("a.xlsx", "species").rows.values[0, :2].tolist() == [0, 3]


@pytest.mark.parametrize("far", ["XFD1000", "Z700000", "XFD1048576"])
def test_a_stray_cell_is_passed_over(far):
    with xlsxwriter.Workbook("a.xlsx") as book:
        iris_sheet(book).write(far, 1)
    groups = compcov.read("a.xlsx", "species")
    assert is_iris(groups) and f"cell {far}" in said(groups)


def test_trouble_in_another_sheet():
    with xlsxwriter.Workbook("a.xlsx") as book:
        iris_sheet(book)
        book.add_worksheet().write("A1", 1e15, book.add_format({"num_format": "yyyy-mm-dd"}))
    assert is_iris(compcov.read("a.xlsx", "species"))


def merged_ods(after=""):
    def text(word, more=""):
        return f'<{CELL} office:value-type="string" {more}><text:p>{word}</text:p></{CELL}>'

    body = f"<table:table-row>{''.join(map(text, FRAME.columns))}</table:table-row>"
    for i, (*values, name) in enumerate(FRAME.rows()):
        row = "".join(f'<{CELL} office:value-type="float" office:value="{x}"/>' for x in values)
        merged = text(name, 'table:number-rows-spanned="50"')
        row += "<table:covered-table-cell/>" if i % 50 else merged
        hidden = ' table:visibility="filter"' if i == 7 else ""
        body += f"<table:table-row{hidden}>{row}</table:table-row>"
    return ods(body + after)


def test_merged_labels_hidden_rows_and_a_huge_other_sheet_in_ods():
    huge = (
        '</table:table><table:table table:name="b">'
        '<table:table-row table:number-rows-repeated="999999">'
        f'<{CELL} table:number-columns-repeated="9999" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    groups = compcov.read(merged_ods(huge), "species", sheet="a")
    assert is_iris(groups) and [n.rows for n in groups.warnings if "hidden" in n] == [(9,)]


@settings(max_examples=40, deadline=None)
@given(st.booleans(), st.integers(0, 3000), st.integers(0, 30), st.text('<>/"=cfr019 ', max_size=4))
def test_any_damage_to_a_sheet_is_read_or_refused(is_ods, at, length, piece):
    with xlsxwriter.Workbook("a.xlsx") as book:
        iris_sheet(book).write_formula("B3", "=1+2")
    name, part = (merged_ods(), "content.xml") if is_ods else ("a.xlsx", "xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(name) as whole, zipfile.ZipFile(f"cut{name}", "w") as cut:
        for entry in whole.namelist():
            xml = whole.read(entry)
            damaged = xml[:at] + piece.encode() + xml[at + length :]
            cut.writestr(entry, damaged if entry == part else xml)
    with suppress(compcov.CompcovError):
        compcov.read(f"cut{name}", "species")


def test_codes_that_share_a_label_stay_apart():
    labels = {"species": {1: "wild", 2: "bred", 3: "bred"}}
    pyreadstat.write_sav(CODED, "a.sav", variable_value_labels=labels)
    groups = compcov.read("a.sav", "species")
    assert is_iris(groups) and groups.names == ("wild", "bred (2)", "bred (3)")


def test_text_codes_keep_their_labels():
    frame = FRAME.with_columns(species=pl.Series(np.repeat(["01", "1.1", "1.10"], 50)))
    labels = {"species": {"01": "a", "1.1": "b", "1.10": "c"}}
    pyreadstat.write_sav(frame, "a.sav", variable_value_labels=labels)
    groups = compcov.read("a.sav", "species")
    assert is_iris(groups) and groups.names == ("a", "b", "c")


def test_a_labelled_scale_is_called_so():
    rated = FRAME.with_columns(pain=pl.Series(np.arange(150) % 7 % 2, dtype=pl.Float64))
    pyreadstat.write_sav(rated, "a.sav", variable_value_labels={"pain": {0: "low", 1: "high"}})
    assert "pain (labelled numbers)" in said(compcov.read("a.sav", "species"))
    assert compcov.read("a.sav", "species", variables="1,pain").variables[1] == "pain"


def test_case_weights_are_named_and_no_variable():
    weights = pl.Series(np.arange(150) % 7 + 1.0)
    frame = FRAME.select(remark=pl.lit("x" * 20), freq=weights).hstack(FRAME)
    pyreadstat.write_sav(frame, "a.sav", column_labels={"remark": "A remark."})
    content = bytearray(Path("a.sav").read_bytes())
    struct.pack_into("<i", content, 76, 4)  # the remark takes three records
    Path("a.sav").write_bytes(content)
    groups = compcov.read("a.sav", "species")
    assert is_iris(groups) and "weights its cases by 'freq'" in said(groups)


def test_an_impossible_date_spoils_only_its_column():
    frame = FRAME.with_columns(seen=pl.lit(1e15), born=pl.lit(1.3e10))
    pyreadstat.write_sav(frame, "a.sav", variable_format={"seen": "DATE11", "born": "DATE11"})
    groups = compcov.read("a.sav", "species")
    assert is_iris(groups) and "seen (dates) and born (dates)" in said(groups)


@pytest.mark.parametrize("version", [5, 8])
def test_the_tables_of_a_transport_file(version, iris):
    content = b""
    for g, name in enumerate("ABC"):
        table = FRAME[50 * g : 50 * g + 50, :4].rename(
            dict(zip(FRAME.columns[:4], "wxyz", strict=True))
        )
        pyreadstat.write_xport(table, "a.xpt", table_name=name, file_format_version=version)
        content += Path("a.xpt").read_bytes()[240 if g else 0 :]
    Path("a.xpt").write_bytes(content)
    with pytest.raises(AmbiguousError, match="several tables"):
        compcov.read("a.xpt")
    assert is_iris(compcov.read("a.xpt", sheet="all"))
    assert compcov.read("a.xpt", sheet="B").means[0] == close(iris.means[1])


def test_a_sas_format_with_a_width(monkeypatch):
    about = SimpleNamespace(
        variable_to_label={"species": "KIND8"}, value_labels={"KIND": {1: "a", 2: "b", 3: "c"}}
    )
    for reader in ("read_sas7bdat", "read_sas7bcat"):
        monkeypatch.setattr(pyreadstat, reader, lambda *_, **__: (CODED.to_dict(), about))
    Path("a.sas7bdat").write_bytes((FIXTURES / "flowers.sas7bdat").read_bytes())
    Path("a.sas7bcat").touch()
    assert compcov.read("a.sas7bdat", "species").names == ("a", "b", "c")


@pytest.mark.parametrize("name", ["__index_level_0__", "draw"])
def test_the_index_that_pandas_stores_is_no_variable(name):
    frame = FRAME.with_columns(pl.Series(name, np.arange(150) ** 2))
    frame.write_parquet("a.parquet", metadata={"pandas": json.dumps({"index_columns": [name]})})
    assert is_iris(compcov.read("a.parquet", "species"))


@pytest.mark.parametrize(
    ("typed", "path"),
    [
        (r"C:\Users\ann\new.csv", r"C:\Users\ann\new.csv"),
        (r"C:\O'Brien\(old)\a.csv", r"C:\O'Brien\(old)\a.csv"),
        (r'"\\server\my data\a.csv"', r"\\server\my data\a.csv"),
        (r"..\études\a.csv", r"..\études\a.csv"),
        (r"/Users/ann/data\ \(1\).csv ", "/Users/ann/data (1).csv"),
        (r"/Users/ann/l\'essai\ A\&B.csv", "/Users/ann/l'essai A&B.csv"),
        (r"'/home/ann/l'\''essai 1.csv'", "/home/ann/l'essai 1.csv"),
    ],
)
def test_paths_as_systems_give_them(typed, path):
    assert unquoted(typed) == path
    assert split_words(f"--new {typed} --x") == ["--new", path, "--x"]
    assert split_words(f"--new={typed}") == [f"--new={path}"]


def test_a_path_dragged_into_powershell():
    assert unquoted(r"& 'C:\my data\l''essai.csv'") == r"C:\my data\l'essai.csv"


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_replacing_a_link_writes_its_file():
    Path("real").write_text("old")
    Path("link").symlink_to("real")
    write_whole(Path("link"), b"new", replace=True)
    assert Path("link").is_symlink() and Path("real").read_text() == "new"


def test_a_file_that_is_open_elsewhere(monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(compcov.CompcovError, match="open in another program"):
        write_whole(Path("a.xlsx"), b"new")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
@pytest.mark.parametrize("kilobytes", [600_000, 1_000_000])
def test_a_large_csv_under_a_cap_on_address_space(kilobytes):
    pl.concat([FRAME] * 500).write_csv("a.csv")
    command = f'ulimit -v {kilobytes}; exec "$0" -m compcov manova a.csv --group species'
    run = subprocess.run(["sh", "-c", command, sys.executable], capture_output=True, check=False)
    assert b"75,000 individuals" in run.stdout, run.stderr
