"""Fonts, lines in grey, sub-rows, and tables in pieces."""

from pathlib import Path

import docx
import numpy as np
import pytest

import compcov
from compcov.render import fonts, saving, terminal
from compcov.render.document import Document, Table, TableColumn, Text
from compcov.render.pictures import matplotlib_figure
from compcov.render.plots import Figure, Line, Panel
from tests.support import sample_rows, write

IN_NO_FONT = "\u0378"  # unassigned


def figure(label, points=3):
    x = np.arange(float(points))
    return Figure("f", [Panel([Line(x, x + g, g) for g in range(3)], label)], ["a", "b", "c"])


def test_no_font_is_sought_for_what_the_default_has(monkeypatch):
    monkeypatch.delattr(fonts, "_installed")
    assert saving.save_figure(figure("é ğış δ Ж"), Path("f.png")) == ""


@pytest.mark.filterwarnings("error")
def test_another_font_fills_in():
    sheet = matplotlib_figure(figure("\u2316"))  # in matplotlib's STIX, not in DejaVu Sans
    assert len(sheet.axes[0].xaxis.label.get_fontfamily()) == 2
    sheet.savefig("f.png")


def test_one_message_names_what_no_font_has(program):
    write(
        "a.csv",
        [list("abcdg"), *([*row[:4], row[4] + IN_NO_FONT] for row in sample_rows("iris")[1:])],
    )
    assert program("cda", "a.csv", "-o", "c.docx").count("U+0378") == 1
    with pytest.warns(UserWarning, match="U.0378") as caught:
        compcov.report(compcov.cda(compcov.read("a.csv", group="g")), "r.docx")
    assert len(caught) == 1


@pytest.mark.parametrize("points", [3, 100])
def test_lines_differ_in_grey(points):
    lines = matplotlib_figure(figure("x", points)).axes[0].lines
    assert (
        len({(line.get_marker(), line.get_linestyle(), str(line._dash_pattern)) for line in lines})
        == 3
    )


def test_sub_rows_and_notes():
    names = TableColumn("", ["Sex", "  girls", "  boys"], "text")
    table = Table("T", [names, TableColumn("n", [None, 3, 4], "whole")])
    for name in ("r.docx", "r.html", "r.md"):
        saving.save_report(Document("D", [table, Text("A note.", "note")]), Path(name))
    _, sex, girls, boys = (
        row.cells[0].paragraphs[0] for row in docx.Document("r.docx").tables[0].rows
    )
    assert sex.runs[-1].bold and sex.paragraph_format.keep_with_next
    assert girls.text == "girls" and girls.paragraph_format.left_indent
    assert boys.paragraph_format.keep_with_next
    assert Path("r.html").read_text(encoding="utf-8").count("padding-left: 1.6em") == 2
    assert "| **Sex** |  |\n| &emsp;girls | 3 |" in Path("r.md").read_text(encoding="utf-8")


def test_every_piece_names_its_rows():
    names = [TableColumn(name, ["long name " * 3], "text") for name in ("variable", "pair")]
    wide = Document("", [Table("T", [*names, *(TableColumn(f"number{j}", [j]) for j in range(9))])])
    pieces = ["\n".join(line.plain for line in piece) for piece in terminal.sections(wide, 80)]
    assert len(pieces) > 1 and all("variable" in piece and "pair" in piece for piece in pieces)
    assert max(len(line) for piece in pieces for line in piece.splitlines()) <= 80
    saving.save_report(wide, Path("r.docx"))
    assert {piece.cell(0, 1).text for piece in docx.Document("r.docx").tables} == {"pair"}
