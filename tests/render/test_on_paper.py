"""Minus signs, the widths of columns, and what figures show in grey."""

import shlex
from pathlib import Path

import docx
import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

import compcov
from compcov.analyses.common.figures import ellipse
from compcov.render import column_widths, lines, saving
from compcov.render.document import Document, Table, TableColumn, Text
from compcov.render.pictures import matplotlib_figure
from compcov.render.plots import Figure, Panel, Points
from compcov.render.signs import Signs
from tests.support import write

DOSES = Table(
    "T",
    [
        TableColumn("group", ["dose -5", "-20"], "text"),
        TableColumn("mean", [-5, -20], "whole"),
        TableColumn("limits", ["-6.1 to -0.4", "-1.5 [-2.0, 3.0]"]),
    ],
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("was -3.24 (-6.09 to -0.39).", "was −3.24 (−6.09 to −0.39)."),
        ("dose -5 fell to -5, and -20 to -20.5", "dose -5 fell to −5, and -20 to −20.5"),
        ("dose -5.5 and -1.2e-05", "dose −5.5 and −1.2e−05"),
        ("Welch's -1 and Box's -2", "Welch's −1 and Box's −2"),
        ("U1-SN, T-1, ARI (0-3), 2026-12-24, 317-346, 'x -7', --missing=-99", None),
    ],
)
def test_numbers_get_a_minus_and_names_do_not(text, expected):
    assert Signs(Document("", [DOSES])).prose(text) == (expected or text)


def test_only_word_and_html_have_the_minus():
    document = Document("D", [Text("In dose -5 it was -0.39."), DOSES])
    for name in ("r.docx", "r.html", "r.md"):
        saving.save_report(document, Path(name))
    file, page = docx.Document("r.docx"), Path("r.html").read_text(encoding="utf-8")
    row = [cell.text for cell in file.tables[0].rows[1].cells]
    assert row == ["dose -5", "−5", "−6.1 to −0.4"]
    assert all(f">{text}<" in page for text in (file.paragraphs[1].text, *row))
    assert file.paragraphs[1].text == "In dose -5 it was −0.39."
    assert "−" not in Path("r.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("header", ["change", "difference", "MAXIMUM", "Wilcoxon"])
@pytest.mark.parametrize("count", [1, 6, 12])
def test_a_header_fits_its_column(header, count):
    wide = [TableColumn(name, ["a long name " * 3], "text") for name in "ab"]
    table = Table("T", [*wide, *[TableColumn(header, [1.0])] * count])
    saving.save_report(Document("D", [table]), Path("r.docx"))
    bold = FontProperties(family="DejaVu Sans", weight="bold", size=8.5)  # wider than Arial
    points = text_to_path.get_text_width_height_descent(header, bold, ismath=False)[0]
    for piece in docx.Document("r.docx").tables:
        assert sum(column.width.mm for column in piece.columns) < 170.2
        assert piece.columns[-1].width.mm - 2 * column_widths.PADDING > points * 25.4 / 72


@pytest.mark.parametrize(
    ("firsts", "seconds", "count"),
    [
        (["Transbond XT", "BracePaste", "Fuji Ortho LC"], ["Acid etch", "Sandblast + etch"], 1),
        (["Rainfed", "Deficit", "Full"], ["Avalon", "Bristol", "Cadenza", "Drake"], 3),
    ],
)
def test_crossed_names_stand_in_full(firsts, seconds, count):
    names = [f"{first}:{second}" for first in firsts for second in seconds]
    panel = Panel([Points(np.ones(1), np.ones(1))], y_label="y", x_ticks=names)
    for axes in matplotlib_figure(Figure("f", [panel] * count)).axes:
        labels = axes.get_xticklabels()
        shown = [label.get_text().replace("\n", " ") for label in labels]
        assert shown == [name.replace(":", ": ") for name in names]
        boxes = [label.get_window_extent() for label in labels]
        assert all(box.count_overlaps(boxes) == 1 and box.y0 > 0 for box in boxes)
        assert not any(label.get_rotation() for label in labels)


def test_ellipses_differ_in_style_and_have_no_marks():
    panel = Panel([ellipse(np.eye(2) * (g + 1), series=g) for g in range(3)])
    sheet = matplotlib_figure(Figure("f", [panel], list("abc")))
    drawn, keys = sheet.axes[0].lines, sheet.legends[0].get_lines()
    assert not any(line.get_marker() for line in (*drawn, *keys))
    styles = [str(line._dash_pattern) for line in drawn]
    assert len(set(styles)) == 3 and styles == [str(key._dash_pattern) for key in keys]


def test_a_forest_has_one_sd_for_a_measure():
    noise = np.random.default_rng(1).normal(size=12)
    noise = (noise - noise.mean()) / noise.std(ddof=1)
    groups = {"a": (0, 1), "b": (5, 4), "c": (4, 1)}
    rows = [[g, mean + sd * z] for g, (mean, sd) in groups.items() for z in noise]
    write("a.csv", [["g", "y"], *rows])
    sheet = compcov.compare(compcov.read("a.csv", group="g")).plot("Differences")
    centres = [abs(line.get_xdata()[0]) for line in sheet.axes[0].lines if line.get_marker()]
    assert sorted(centres) == pytest.approx(np.array([1, 4, 5]) / np.sqrt((1 + 16 + 1) / 3))


@pytest.mark.parametrize(("size", "tested"), [(2, False), (6, True)])
def test_no_empty_table_of_adjusted_means(program, size, tested):
    values = np.random.default_rng(1).normal(size=(5 * size, 2))
    write("a.csv", [["g", "x", "y"], *(["abcde"[i % 5], *row] for i, row in enumerate(values))])
    text = program("compare", "a.csv", "--group", "g", "--covariates", "x")
    assert "adjusted mean" in text and "Means at equal covariates" not in text
    assert ("p of equal slopes" in text) == tested


@pytest.mark.parametrize("width", range(45, 90))
def test_a_command_wraps_between_flags(width):
    command = (
        'compcov guide "a b.xlsx" --sheet all --occasion "T1 (pre),T2 --x  (post)" --paired '
        "--where 'x > \"a b\"' --allocation observed --covariates age,Sex"
    )
    line = lines.padded_command(command, width)
    rows = [line[start : start + width] for start in range(0, len(line), width)]
    assert all(row.startswith("  --") for row in rows[1:])
    assert shlex.split(line) == shlex.split("".join(map(str.rstrip, rows))) == shlex.split(command)
