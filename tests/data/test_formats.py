"""Workbooks, statistical packages, frames and matrix layouts."""

import zipfile

import numpy as np
import polars as pl
import pyreadstat
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.data.samples import sample_path
from compcov.errors import AmbiguousError
from tests.support import FIXTURES, close, is_iris, sample_rows, write

CELL = "table:table-cell"
FRAME = pl.read_csv(sample_path("iris"))
HEADER, *MATRICES = sample_rows("orthodontic")


def workbook(sheets):
    with xlsxwriter.Workbook("a.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for i, row in enumerate(rows):
                sheet.write_row(i + 1, 1, row)
    return "a.xlsx"


def test_the_one_sheet_with_a_table_is_found():
    sheets = {
        "Notes": [["Measured in"], [1935]],
        "Data": [["Iris"], [], FRAME.columns, *FRAME.rows()],
    }
    assert is_iris(compcov.read(workbook(sheets), "species"))


def test_one_sheet_for_each_group():
    workbook(
        {
            name: [FRAME.columns[:4], *FRAME[50 * g : 50 * g + 50, :4].rows()]
            for g, name in enumerate("abc")
        }
    )
    with pytest.raises(AmbiguousError, match=r"sheet=.all."):
        compcov.read("a.xlsx")
    assert is_iris(compcov.read("a.xlsx", sheet="all"))
    assert compcov.read("a.xlsx", sheet="c,a").names == ("c", "a")


def test_merged_labels():
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, FRAME.columns)
        for i, row in enumerate(FRAME.rows(), 1):
            sheet.write_row(i, 0, row[:4])
        for g, name in enumerate("abc"):
            sheet.merge_range(50 * g + 1, 4, 50 * g + 50, 4, name)
    assert is_iris(compcov.read("a.xlsx", "species"))


def test_a_typo_in_a_sheet_is_named():
    rows = [FRAME.columns, *map(list, FRAME.rows())]
    rows[40][1] = "3.S"
    with pytest.raises(compcov.CompcovError, match=r"row 42, column 'sepal_width'"):
        compcov.read(workbook({"Data": rows}), "species")


def ods(body):
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return "a.ods"


def test_ods():
    def cell(x):
        if isinstance(x, str):
            return f'<{CELL} office:value-type="string"><text:p>{x}</text:p></{CELL}>'
        return f'<table:table-cell office:value-type="float" office:value="{x}"/>'

    rows = ("".join(map(cell, row)) for row in [FRAME.columns, *FRAME.rows()])
    assert is_iris(
        compcov.read(
            ods("".join(f"<table:table-row>{x}</table:table-row>" for x in rows)), "species"
        )
    )


def test_a_small_ods_that_repeats_one_cell_without_end():
    cell = f'<{CELL} table:number-columns-repeated="9999" office:value-type="float"/>'
    with pytest.raises(compcov.CompcovError, match="over the limit"):
        compcov.read(
            ods(f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>')
        )


def test_xls():
    assert is_iris(compcov.read(FIXTURES / "iris.xls", "species"))


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_and_missing_codes(kind):
    coded = FRAME.with_columns(species=pl.Series(np.repeat([1, 2, 3], 50)))
    extra = coded.head(1).with_columns(
        sepal_width=pl.lit(99.0 if kind == "sav" else None, pl.Float64)
    )
    more = {"missing_ranges": {"sepal_width": [99]}} if kind == "sav" else {}
    labels = {"species": {1: "se", 2: "ve", 3: "vi"}}
    getattr(pyreadstat, f"write_{kind}")(
        pl.concat([coded, extra]), f"a.{kind}", variable_value_labels=labels, **more
    )
    groups = compcov.read(f"a.{kind}", "species")
    assert is_iris(groups) and (groups.names, groups.dropped_rows) == (("se", "ve", "vi"), 1)


def test_sas(iris):
    # haven::write_sas(iris[c(1:8, 51:58), ])
    groups = compcov.read(FIXTURES / "flowers.sas7bdat", "species")
    assert groups.rows.values == close(iris.rows.values[[*range(8), *range(50, 58)]])


def test_sas_transport():
    pyreadstat.write_xport(FRAME, "a.xpt")
    assert is_iris(compcov.read("a.xpt", "species"))


def test_parquet_in_batches(monkeypatch):
    monkeypatch.setattr("compcov.data.readers.parquet._BATCH_VALUES", 200)
    FRAME.write_parquet("a[1].parquet")
    assert is_iris(compcov.read("a[1].parquet", "species"))


@pytest.mark.parametrize("name", ["a.xlsx", "a.sav", "a.dta", "a.sas7bdat", "a.parquet", "a.xls"])
def test_damaged_files(name):
    start = {"a.xlsx": "PK\x03\x04", "a.parquet": "PAR1", "a.xls": "\xd0\xcf\x11\xe0"}.get(name, "")
    with pytest.raises(compcov.CompcovError, match=name):
        compcov.read(write(name, start + "\x01" * 900, encoding="latin-1"))


def test_frames():
    for frame in (
        FRAME,
        FRAME.lazy(),
        FRAME.to_dict(as_series=False),
        FRAME.cast(pl.String),
        FRAME.cast({"species": pl.Categorical}),
    ):
        assert is_iris(compcov.read(frame, "species"))


def test_pandas_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(FRAME.to_dict(as_series=False)).convert_dtypes()
    frame.loc[150] = [None, 1, 1, 1, "setosa"]
    frame.loc[151] = [1, 1, 1, 1, None]
    frame["block"] = pandas.Categorical(np.arange(152) % 5)
    groups = compcov.read(frame, "species")
    assert is_iris(groups) and groups.dropped_rows == 2


def triangle(keep):
    return [
        [
            *row[:3],
            *(
                x if row[1] != "COV" or keep(j, HEADER.index(row[2]) - 3) else ""
                for j, x in enumerate(row[3:])
            ),
        ]
        for row in MATRICES
    ]


def spss(groups):
    rows = [["ROWTYPE_", "origin", "VARNAME_", *groups.variables], ["N", "", "", *[380] * 5]]
    for own in compcov.describe(groups).groups:
        rows += [
            ["N", own.name, "", *[own.n] * 5],
            ["STDDEV", own.name, "", *own.standard_deviations],
        ]
        rows += [
            ["CORR", own.name, name, *row]
            for name, row in zip(groups.variables, own.correlation, strict=True)
        ]
    return rows


def phillips(groups):
    rows = [groups.names, groups.variables]
    for n, matrix in zip(groups.sizes, groups.covariances, strict=True):
        rows += [[n], *matrix]
    return rows


LAYOUTS = {
    "lower": lambda _: {"rows": [HEADER, *triangle(lambda j, i: j <= i)]},
    "upper": lambda _: {"rows": [HEADER, *triangle(lambda j, i: j >= i)]},
    "short rows": lambda _: {
        "rows": "\n".join(
            ",".join(row).rstrip(",") for row in [HEADER, *triangle(lambda j, i: j <= i)]
        )
    },
    "aligned": lambda _: {"rows": [HEADER, *MATRICES], "sep": "  "},
    "French": lambda _: {
        "rows": [["Matrices"], HEADER, *([x.replace(".", ",") for x in row] for row in MATRICES)],
        "sep": ";",
    },
    "SAS": lambda _: {
        "rows": [
            ["origin", "_TYPE_", "_NAME_", *HEADER[3:]],
            *(["", *row[1:]] for row in MATRICES[:7]),
            *MATRICES,
        ]
    },
    "SPSS": lambda groups: {"rows": spss(groups)},
    "Phillips": lambda groups: {"rows": phillips(groups), "sep": " "},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_matrix_layouts(name, orthodontic):
    groups = compcov.read(write("m.txt", **LAYOUTS[name](orthodontic)))
    assert (groups.names, groups.sizes.tolist()) == (orthodontic.names, [281, 99])
    assert groups.covariances == close(orthodontic.covariances, 1e-12)


def test_matrices_in_a_workbook(orthodontic):
    rows = [HEADER, *([*row[:3], *map(float, row[3:])] for row in MATRICES)]
    assert compcov.read(workbook({"m": rows})).covariances == close(orthodontic.covariances)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "overjet,8.16,-4.11,1.41",
            "overjet,8.16,-4.11,4.11",
            "'basque' is not symmetric.*'overjet'.*'facial_height'",
        ),
        ("basque,N,,99,99,99,99,99\n", "", "'basque' needs an N row"),
        ("99,99,99,99,99", "99,9,99,99,99", "N runs from 9 to 99"),
        ("\nbasque,COV,ramus", "\nbasque,COV,corpus", "twice"),
        ("\nbasque,COV,ramus", "\nbasqeu,COV,ramus", "no COV row for ramus"),
        ("44.2", "4A.2", "line 13, column 'facial_height'"),
        ("44.2", "0.442", "not positive definite"),
    ],
)
def test_faults_in_matrices_are_named(old, new, words):
    with pytest.raises(compcov.CompcovError, match=words):
        compcov.read(write("m.csv", sample_path("orthodontic").read_text().replace(old, new)))


@given(
    st.sampled_from(list(LAYOUTS)),
    st.lists(
        st.tuples(
            st.integers(0, 900),
            st.integers(0, 60),
            st.sampled_from(["", ",", "\n", " ", "0", "-", "N", "CORR"]),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_any_damage_to_matrices_is_read_or_refused(orthodontic, name, cuts):
    with open(write("m.txt", **LAYOUTS[name](orthodontic))) as stream:  # noqa: PTH123
        text = stream.read()
    for at, length, piece in cuts:
        text = text[:at] + piece + text[at + length :]
    try:
        groups = compcov.read(write("m.txt", text))
    except compcov.CompcovError:
        return
    assert np.isfinite(groups.covariances).all()


def test_exported_matrices_read_back_exactly(iris):
    labels = np.array(["=1+1", "-2", "a,b"])[iris.rows.codes]
    groups = compcov.Groups.from_rows(
        iris.rows.values, labels, variables=["name", "@x", "type", "group"]
    )
    compcov.write_matrices(groups, "m.csv")
    again = compcov.read("m.csv")
    assert (again.names, again.variables) == (groups.names, groups.variables)
    assert (again.covariances == groups.covariances).all() and (again.means == groups.means).all()


def test_a_matrix_file_of_format_1_still_opens():
    assert is_iris(compcov.read(FIXTURES / "matrices_format_1.csv"))


def matrix_files(groups, **variables):
    """For each keyword, a file of the next group's matrix on those variables."""
    for group, (stem, chosen) in zip(groups.names, variables.items(), strict=False):
        compcov.write_matrices(groups.select(groups=[group], variables=chosen), f"{stem}.csv")
    return [f"{stem}.csv" for stem in variables]


def test_matrix_files_are_joined_by_the_variables_names(iris):
    assert is_iris(compcov.read(matrix_files(iris, a="1-4", b="4,3,2,1", c="2,1,3,4")))


@pytest.mark.parametrize("step", [1, -1])
def test_matrix_files_with_different_variables_are_refused(iris, step):
    files = matrix_files(iris, short="1-3", full="1-4")[::step]
    words = r"short\.csv has no column 'petal_width', which full\.csv has"
    with pytest.raises(compcov.CompcovError, match=words):
        compcov.read(files)


def test_matrix_sheets_with_different_variables_are_refused():
    short = [row[:-1] for row in [HEADER, *MATRICES] if row[2] != HEADER[-1]]
    workbook({"short": short, "full": [HEADER, *MATRICES]})
    with pytest.raises(compcov.CompcovError, match=rf"\[short\] has no column '{HEADER[-1]}'"):
        compcov.read("a.xlsx", sheet="all")
