"""A Document as HTML: one self-contained page, or a fragment for a notebook."""

from functools import cache
from typing import TYPE_CHECKING

from compcov.render import numbers, paging
from compcov.render.document import Document
from compcov.render.pictures import picture
from compcov.render.plots import Figure
from compcov.render.signs import Signs

if TYPE_CHECKING:
    from jinja2 import Environment


def _svg(figure: Figure) -> str:
    text = picture(figure, "svg").decode()
    return text[text.index("<svg") :]


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader

    environment = Environment(
        loader=PackageLoader("compcov.render"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "pieces": paging.pieces,
        "subheadings": paging.subheadings,
        "for_reading": numbers.for_reading,
        "shortened": numbers.shortened,
        "contents": paging.contents,
        "svg": _svg,
    }
    environment.globals["INDENT"] = paging.INDENT
    return environment


def _filled(template: str, document: Document, *, whole: bool) -> str:
    form = _environment().get_template(template)
    return form.render(document=document, whole=whole, signs=Signs(document))


def page(document: Document) -> str:
    return _filled("page.html", document, whole=True)


def fragment(document: Document) -> str:
    return _filled("body.html", document, whole=False)
