"""A result in Python or in a notebook: printed, as HTML, as tables and as figures."""

from typing import Any

from compcov.analyses import catalogue
from compcov.analyses.measures.figures import of_data as figures_of_data
from compcov.notes import FrontEnd
from compcov.render import as_html, terminal
from compcov.render.document import Document, for_screen
from compcov.render.frames import Tables, pick
from compcov.render.pictures import matplotlib_figure
from compcov.render.plots import Figure
from compcov.stats.result import Result

_NOTEBOOK_FIGURES = 2  # `plot` gives the others


def document_of(result: Result) -> Document:
    return catalogue.of_result(result).document(result)


def as_text(result: Result) -> str:
    """A result as it prints."""
    document = document_of(result).worded(FrontEnd.PYTHON)
    return "\n".join(line.plain for line in terminal.lines(document, 80)).strip()


def as_fragment(result: Result) -> str:
    """HTML for a notebook: the screen's content or a report's main part, and the first figures."""
    document = document_of(result)
    blocks = [*document.main, *(for_screen(block) for block in document.blocks if block.on_screen)]
    if document.conclusions:
        blocks = [*document.conclusions, *document.main]
    shown = [block for block in blocks if not isinstance(block, Figure)]
    figures = document.figures[:_NOTEBOOK_FIGURES]
    return as_html.fragment(Document(document.title, [*shown, *figures]))


def tables_of(result: Result) -> Tables:
    return Tables(document_of(result).tables)


def plot_of(result: Result, which: str | int) -> Any:
    """One of a result's figures, for matplotlib. A result with none gets a figure of its data."""
    figures = document_of(result).figures or figures_of_data(result.data)
    return matplotlib_figure(figures[pick([figure.title for figure in figures], which, "figure")])
