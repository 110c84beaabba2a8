"""Rules of docs/architecture.md that import-linter cannot see."""

import ast

from tests.support import ROOT

MODULES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "compcov").rglob("*.py")
}


def test_there_is_one_lazy_boundary():
    lazy = {
        name
        for name, tree in MODULES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.ImportFrom)
        and node.module.startswith("compcov")
        and node.module != "compcov.render.images"  # which stands for matplotlib
        and node.module != "compcov.render.as_word"  # and this for python-docx
    }
    assert lazy == {"compcov/lazy.py"}


def test_no_text_is_run_as_code():
    names = {
        node.id
        for tree in MODULES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Name)
    }
    assert not names & {"eval", "exec", "compile", "__import__", "importlib"}
