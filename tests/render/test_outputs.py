"""Reports, figures and exports."""

import csv
import errno
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from python_calamine import CalamineWorkbook

import compcov
from compcov.render import numbers
from tests.support import close, sample_rows

NAMES = ["[bold]x[/bold]", "<b>y</b> & z", "=1+1", "$a_{$ |*50%*\\"]
LABELS = {"setosa": "<script>a()</script>", "versicolor": "_b_ [c](d)", "virginica": "@SUM(1)"}


@pytest.fixture
def hostile():
    with Path("a.csv").open("w", newline="") as stream:
        rows = ([*row[:4], LABELS[row[4]]] for row in sample_rows("iris")[1:])
        csv.writer(stream).writerows([[*NAMES, "g"], *rows])
    return "a.csv"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text_on_a_terminal(program, hostile, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    text = program("cda", hostile)
    assert "\x1b[" in text and all(name in text for name in NAMES)


def test_the_html_report(program, hostile):
    assert "Means." in program(
        "report", hostile, "-o", "r.html", "--resamples", "19", "--seed", "5"
    )
    text = Path("r.html").read_text(encoding="utf-8")
    page = Page(text)
    assert "script" not in page.tags and {*NAMES, *LABELS.values()} <= set(page.texts)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    headings = re.findall("<h2>(.*)</h2>", text)
    assert headings[:2] == ["The answer", "Who was analysed"]
    assert headings[-4:] == ["Statistical analysis", "Results", "References", "Appendix"]
    contents = re.findall('<a href="#(.*)">(.*)</a>', text)
    assert contents == re.findall('<div id="(.*)"></div>\n<h2>(.*)</h2>', text)
    assert [heading for _, heading in contents] == headings
    assert "seed 5" in text and f"compcov {compcov.__version__}" in text
    for title in ("The measurements by group", "Where .* varies most"):
        assert re.search(rf"Figure \d+\. {title}", text)


def test_the_markdown_report(program, hostile):
    program("cda", hostile, "-o", "my report.md")
    page = Page(
        MarkdownIt("commonmark")
        .enable("table")
        .render(Path("my report.md").read_text(encoding="utf-8"))
    )
    assert not page.tags & {"script", "b", "em", "a"} and {*NAMES, *LABELS.values()} <= set(
        page.texts
    )
    assert page.links == ["my%20report_figures/figure-1.png"]
    assert Path("my report_figures/figure-1.png").read_bytes().startswith(b"\x89PNG")


BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.mark.skipif(BROWSER is None, reason="no browser is installed")
def test_the_report_in_a_browser(program, hostile, tmp_path):
    program("report", hostile, "-o", "r.html", "--resamples", "0")
    flags = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        BROWSER,
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "r.html").as_uri(),
    ]
    built = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    written = Path("r.html").read_text(encoding="utf-8")
    assert built.count("<svg") == written.count("<svg") == 2
    assert built.count("<table") == written.count("<table") and "<script" not in built


def test_figures_alone(program, hostile):
    for kind in ("svg", "pdf", "png"):
        program("test", "e", hostile, "--figure", f"f.{kind}")
    assert set(NAMES) <= set(ElementTree.parse("f.svg").getroot().itertext())
    assert Path("f.pdf").read_bytes().startswith(b"%PDF")
    assert "no figure 'scree'" in program.refuses(
        "test", "e", hostile, "--figure", "g.png", "--plot", "scree"
    )


def test_scores_beside_names(program, dental):
    program("cda", "sample:dental_growth", "--export", "s.csv", "--table", "scores")
    with Path("s.csv").open(encoding="utf-8-sig") as stream:
        header, *rows = csv.reader(stream)
    assert (header, rows[26][:2]) == (["individual", "group", "CAN1"], ["F11", "Female"])
    assert [float(row[2]) for row in rows] == close(compcov.cda(dental).scores[:, 0], 1e-14)


def test_names_stay_text_in_exports(program, hostile):
    for kind in ("csv", "xlsx", "tex"):
        program("matrices", hostile, "--group", "g", "--export", f"t.{kind}")
    assert "'=1+1" in Path("t.csv").read_text(encoding="utf-8") and ",=1" not in Path(
        "t.csv"
    ).read_text(encoding="utf-8")
    book = CalamineWorkbook.from_path("t.xlsx")
    assert len(book.sheet_names) == 5 and book.get_sheet_by_index(0).to_python()[0][1:] == NAMES
    assert r"\$a\_\{\$ \textbar{}{*}50\%{*}\textbackslash{}" in Path("t.tex").read_text(
        encoding="utf-8"
    )


def test_a_file_is_replaced_only_on_request_and_whole(program, monkeypatch):
    words = ("export", "sample:iris", "-o", "m.csv")
    Path("m.csv").write_text("old")
    assert "--force" in program.refuses(*words)
    with monkeypatch.context() as patch:

        def full(_):
            raise OSError(errno.ENOSPC, "No space left on device")

        patch.setattr(os, "fsync", full)
        assert "No space left" in program.refuses(*words, "--force")
    assert [(own.name, own.read_text()) for own in Path().iterdir()] == [("m.csv", "old")]
    program(*words, "--force")
    assert "data file itself" in program.refuses("export", "m.csv", "-o", "m.csv", "--force")


@pytest.mark.parametrize(
    ("value", "scale", "text"),
    [
        (47.912, None, "47.91"),
        (0.03, 47.9, "0.030"),
        (1e-180, None, "1.000e-180"),
        (1e-20, 5, "0"),
        (0.3985, None, "0.3985"),
    ],
)
def test_numbers(value, scale, text):
    assert numbers.number(value, scale) == text


def test_a_p_value_is_never_zero():
    assert (numbers.p_value(0.0), numbers.p_value(3e-7), numbers.p_phrase(0.0)) == (
        "<1e-300",
        "3.0e-07",
        "p < 0.001",
    )
