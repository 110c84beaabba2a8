"""The commands and the code that the manual shows are run, and must print what it says."""

import re
import shlex

import pytest

import compcov
from compcov import limits
from compcov.analyses.catalogue import ANALYSES
from compcov.data.samples import sample_path
from tests.support import ROOT, write

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_commands(page, program):
    printed = []
    for line in "".join(blocks(page, "console")).splitlines():
        if line.startswith("$ compcov "):
            printed = program(*shlex.split(line)[2:]).splitlines()
        else:
            assert line in printed


def test_python(tmp_path):
    exec("".join(blocks("python.md", "python")), {})
    assert (tmp_path / "iris.html").exists()


def test_the_screen_in_the_readme(program):
    assert blocks("README.md", "text")[0] in program("test", "dst", "sample:orthodontic")


def test_the_matrix_file():
    assert compcov.read(write("m.csv", blocks("files.md", "csv")[0])).sizes.tolist() == [281, 99]


def test_the_rows_in_the_tutorial_on_dropouts():
    rows = sample_path("dropouts").read_text(encoding="utf-8")
    assert rows.startswith(blocks("tutorial-dropouts.md", "csv")[0])


def test_everything_is_documented():
    for analysis in ANALYSES:
        assert f"| `{analysis.code}` | `{analysis.command}` |" in PAGES["commands.md"]
        assert all(option.flag in PAGES["commands.md"] for option in analysis.options)
    assert all(name in PAGES["python.md"] for name in compcov.__all__)
    stated = [own.most for own in vars(limits).values() if isinstance(own, limits.Limit)]
    assert all(f"| {most:,} |" in PAGES["files.md"] for most in stated)


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    links = re.findall(r"\]\((?!https://)([^)#\s]+)", PAGES[page])
    assert all((folder / link).exists() for link in links)
