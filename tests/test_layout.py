"""Rules of docs/architecture.md that import-linter cannot see."""

import ast
from graphlib import TopologicalSorter

from tests.support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in (ROOT / "compcov").rglob("*.py")
}


def imported(tree):
    """Our modules that some code imports, inside functions and under TYPE_CHECKING too."""
    modules = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import"
            inside = [f"{node.module}.{alias.name}" for alias in node.names]
            modules |= {name if name in MODULES else node.module for name in inside}
    return modules & MODULES.keys()


def test_no_import_runs_in_a_circle():
    """The layers rule out a circle between packages; this rules one out within a package."""
    graph = {name: imported(tree) for name, tree in MODULES.items()}
    order = list(TopologicalSorter(graph).static_order())  # a CycleError names the circle
    assert order.index("compcov.stats.result") < order.index("compcov.api")


def test_only_what_is_slow_to_load_is_imported_inside_a_function():
    lazy = {
        module
        for tree in MODULES.values()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        for module in imported(function)
    }
    assert lazy == {
        "compcov.api",  # these four stand for NumPy and the statistics
        "compcov.notebook",
        "compcov.commands.dispatch",
        "compcov.menu.run",
        "compcov.menu.start",  # for prompt_toolkit
        "compcov.render.fonts",
        "compcov.render.images",  # for matplotlib
        "compcov.render.as_word",  # for python-docx
    }


def test_no_text_is_run_as_code():
    names = {
        node.id
        for tree in MODULES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Name)
    }
    assert not names & {"eval", "exec", "compile", "__import__", "importlib"}
