"""Word reports, LaTeX tables, and a journal's conventions."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import pytest

import compcov
from compcov.render import numbers, saving
from compcov.render.document import Document, Heading, Table, TableColumn, Text
from tests.support import ROOT, sample_rows, write

NAMES = ["<w:b/> & x", "{ PAGE }", "δ13C", "≥65"]


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {programs}")


def output(*command, **settings):
    done = subprocess.run(command, capture_output=True, timeout=180, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.decode(errors="replace")


@pytest.fixture
def odd_names():
    write("a.csv", [[*NAMES, "g"], *sample_rows("iris")[1:]])
    return "a.csv"


@needs("lowriter", "pdftotext")
def test_the_word_report_in_libreoffice(program, odd_names, tmp_path):
    program("report", odd_names, "-o", "r.docx", "--resamples", "0")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    output("lowriter", profile, "--headless", "--convert-to", "pdf", "r.docx")
    text = output("pdftotext", "-layout", "r.pdf", "-")
    assert all(name in text for name in NAMES) and "Contents" in text
    assert "Table 1. The outcomes by group" in text and "Figure 1. The measurements" in text
    starts = [page.split()[:1] for page in text.split("\f")]
    assert starts.index(["Appendix"]) <= 5


def test_word_has_real_tables_captions_and_figures(dental):
    compcov.report([compcov.cda(dental)], "r.docx")
    file = docx.Document("r.docx")
    captions = [one.text for one in file.paragraphs if one.style.name == "Caption"]
    assert sum(text.startswith("Table") for text in captions) == len(file.tables) > 0
    assert sum(text.startswith("Figure") for text in captions) == len(file.inline_shapes) == 1
    contents, headings = (
        [one.text for one in file.paragraphs if one.style.name == style]
        for style in ("Contents", "Heading 1")
    )
    assert contents == ["Contents: " + " · ".join(headings)] and headings[0] == "Conclusions"


def test_word_takes_control_characters_and_wide_tables():
    odd = "a\x00b\x0bc\ud800\uffff"
    columns = [TableColumn(f"variable{j}", [j]) for j in range(30)]
    table = Table(odd, [TableColumn(odd, [odd], "text"), *columns])
    saving.save_report(Document(odd, [Heading(odd), Text(odd), table]), Path("r.docx"))
    pieces = docx.Document("r.docx").tables
    assert len(pieces) > 1
    assert {piece.cell(1, 0).text for piece in pieces} == {"a b c\ufffd\ufffd"}
    headers = [cell.text for piece in pieces for cell in piece.rows[0].cells[1:]]
    assert headers == [column.name for column in columns]


@pytest.mark.parametrize(
    "words", [("report", "sample:orthodontic"), ("test", "e", "sample:iris", "--group", "species")]
)
def test_a_journals_conventions(program, words):
    program(*words, "-o", "r.md")
    text = Path("r.md").read_text(encoding="utf-8")
    assert "**Contents:** " in text and "Test of equal matrices" in text
    assert not re.search(r"\de-\d|0\.000\d|--[a-z]|\b(DST|DSP|ESP_S)\b", text)
    titles = re.findall(r"\*\*Table \d+\. (.*)", text)
    assert len(titles) == len(set(titles))


def test_powers_of_ten_leave_names_alone():
    table = Table("", [TableColumn("", ["1e-5"], "text"), TableColumn("x", [6.2e-15])])
    assert numbers.printed(table) == [["1e-5"], ["6.200 × 10⁻¹⁵"]]
    assert numbers.with_short_p("p = 6.2e-15, p = 0.002") == "p < 0.001, p = 0.002"


@needs("pdflatex", "pdftotext")
def test_latex_compiles_and_fits_its_pages():
    names = [*NAMES, "é ř ç ą 中 µ °", "$a_{|*50%\\", "\x01", *(f"row{i}" for i in range(900))]
    long = Table("Δ ≤ 5", [TableColumn("name", names, "text"), TableColumn("x", range(len(names)))])
    wide = Table("Wide", [TableColumn(f"variable{j}", [j]) for j in range(30)])
    saving.save_tables([long, wide], Path("t.tex"))
    Path("m.tex").write_text(r"\documentclass{article}\begin{document}\input{t}\end{document}")
    log = output("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "m.tex")
    assert "too large" not in log and "Overfull" not in log
    text = output("pdftotext", "m.pdf", "-")
    assert all(part in text for part in ("δ13C", "≥65", "U+4E2D", "row899", "variable29"))
    assert "Table 2: Wide" in text and "Table 3" not in text


def test_a_figure_under_a_backend_that_is_not_installed():
    backend = "module://matplotlib_inline.backend_inline"
    words = ["-m", "compcov", "test", "e", "sample:orthodontic", "--figure", "f.png"]
    output(sys.executable, *words, env={**os.environ, "MPLBACKEND": backend, "PYTHONPATH": ROOT})
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
