"""A Document as Markdown."""

import re
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from compcov.render import numbers
from compcov.render.document import Document, Heading, Table, Text

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}


def escape(text: str) -> str:
    """Text that no Markdown reader takes for markup, HTML, a link or a list."""
    text = " ".join(text.split())
    # An underscore between two letters means nothing, and is left readable.
    text = re.sub(r"[\\`*\[\]|~$#^@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", r"\\\g<0>", text)
    text = re.sub(r"[<>&]", lambda found: _ENTITIES[found[0]], text)
    return re.sub(r"^(\d*)([-+=.)])(?=[ =+-]|$)", r"\1\\\2", text)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def markdown(document: Document, figure_paths: Sequence[str]) -> str:
    parts, paths = [f"# {escape(document.title)}"], iter(figure_paths)
    for block in document.blocks:
        if isinstance(block, Heading):
            parts.append(f"## {escape(block.text)}")
        elif isinstance(block, Text):
            lead = {"subheading": "### ", "verdict": "> ", "caution": "**Caution.** "}.get(
                block.role, ""
            )
            parts.append(lead + escape(block.text))
        elif isinstance(block, Table):
            lines = [
                _row(escape(column.name) for column in block.columns),
                _row("---" if column.kind == "text" else "--:" for column in block.columns),
                *(_row(map(escape, row)) for row in zip(*numbers.formatted(block), strict=True)),
            ]
            parts += [f"**{escape(block.title)}**", "\n".join(lines), numbers.shortened(block)]
        else:
            parts.append(f"![{escape(block.title)}]({quote(next(paths))})")
            parts.append(f"**{escape(block.title)}.** {escape(block.caption)}".strip())
    return "\n\n".join(filter(None, parts)) + "\n"
