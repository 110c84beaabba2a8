"""A Document as Markdown."""

import re
from collections.abc import Iterable, Sequence
from itertools import count
from urllib.parse import quote

from compcov.render import numbers, paging
from compcov.render.document import Document, Heading, Table, Text

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_MARKUP = re.compile(
    r"[\\`*\[\]|~$#^@]"
    r"|(?<![^\W_])_|_(?![^\W_])"  # an underscore between two letters means nothing, and stays
    r"|:(?=//)|(?<=www)\."  # what would start a link
)
_LIST_MARK = re.compile(r"^(\d*)([-+=.)])(?=[ =+-]|$)")
_LEADS = {"subheading": "### ", "verdict": "> ", "item": "- ", "caution": "**Caution.** "}


def escape(text: str) -> str:
    """Text that no Markdown reader takes for markup, HTML, a link or a list."""
    text = " ".join(text.split())
    text = _MARKUP.sub(r"\\\g<0>", text)
    text = re.sub(r"[<>&]", lambda match: _ENTITIES[match[0]], text)
    return _LIST_MARK.sub(r"\1\\\2", text)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _table(table: Table) -> str:
    table = numbers.for_reading(table)
    header = _row(escape(column.name) for column in table.columns)
    rule = _row("---" if column.kind == "text" else "--:" for column in table.columns)
    cells = numbers.printed(table)
    subheadings = paging.subheadings(cells)
    body = []
    for i, row in enumerate(zip(*cells, strict=True)):
        first, *others = map(escape, row)
        if i in subheadings:
            first = f"**{first}**"
        elif row[0].startswith(paging.INDENT):
            first = f"&emsp;{first}"
        body.append(_row([first, *others]))
    return "\n".join([header, rule, *body])


def markdown(document: Document, figure_paths: Sequence[str]) -> str:
    paths = iter(figure_paths)
    parts = [f"# {escape(document.title)}"]
    if headings := paging.contents(document).values():
        parts.append(f"**Contents:** {' · '.join(map(escape, headings))}")
    tables, figures = count(1), count(1)
    for block in document.blocks:
        if isinstance(block, Heading):
            parts.append(f"## {escape(block.text)}")
        elif isinstance(block, Text):
            parts.append(_LEADS.get(block.role, "") + escape(block.text))
        elif isinstance(block, Table):
            parts += [
                f"**Table {next(tables)}. {escape(block.title)}**",
                _table(block),
                numbers.shortened(block),
            ]
        else:
            parts.append(f"![{escape(block.title)}]({quote(next(paths))})")
            title = f"Figure {next(figures)}. {escape(block.title)}"
            parts.append(f"**{title}.** {escape(block.caption)}".strip())
    return "\n\n".join(part for part in parts if part) + "\n"
