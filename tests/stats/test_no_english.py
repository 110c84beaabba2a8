"""The statistics hold no words for the user: those are in `messages/` and `methods/`."""

import ast
import re
from pathlib import Path

import pytest

import compcov.stats

STATS = Path(compcov.stats.__file__).parent
WORDS = re.compile(r"[A-Za-z][,.:;]? | [A-Za-z]")
FLAG = re.compile(r"(?<!\w)--[a-z]")
MENU_CODE = re.compile(r"^[A-Z][A-Z_]{2,}$")
WRITERS = {"Note", "Remedy", "Way", "Method"}
# Public keys and values of results, which scripts compare with.
RESULT_VALUES = {"DST", "MANOVA", "common axes", "pooled axes", "shared axes"}
CODE_NAMES = {"NFC", "UNRELATED"}  # a form of Unicode, and a name in `__all__`


def wording_in(source):
    """Each string but the docstrings that has words, a flag or a menu code; each note made."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = [
        node.value
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
    ]
    texts = [text for text in texts if text not in RESULT_VALUES | CODE_NAMES]
    called = [getattr(node.func, "id", "") for node in nodes if isinstance(node, ast.Call)]
    return [
        *(text for text in texts if any(kind.search(text) for kind in (WORDS, FLAG, MENU_CODE))),
        *(name for name in called if name in WRITERS),
    ]


def test_the_statistics_hold_no_sentence_flag_or_menu_code():
    wording = {
        str(path.relative_to(STATS)): wording_in(path.read_text(encoding="utf-8"))
        for path in STATS.rglob("*.py")
    }
    assert "means/manova.py" in {Path(name).as_posix() for name in wording}
    assert {name: texts for name, texts in wording.items() if texts} == {}


@pytest.mark.parametrize(
    "source",
    ['x = "Too few rows."', 'x = f"{n} rows"', 'x = "--vars"', 'x = "WELCH"', "x = Note(a, b)"],
)
def test_wording_is_noticed(source):
    assert wording_in(source)


def test_docstrings_and_names_pass():
    assert not wording_in('"""Some words."""\nx = f("holm", "ij,jk->ik", f"{a} {b}")')
