"""A Document as lines for a terminal. Text is never read as markup."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text as Line

from compcov.render import numbers
from compcov.render.document import Block, Document, Heading, Table, Text
from compcov.render.lines import CAUTION, WIDEST, paragraph, printable, wrap
from compcov.render.terminal_plot import draw

_ROLES = {
    "plain": ("", ""),
    "verdict": ("", "bold"),
    "caution": ("! ", CAUTION),
    "note": ("", ""),
    "hint": ("", ""),
    "subheading": ("", "bold"),
}


def sections(document: Document, width: int) -> Iterator[list[Line] | None]:
    """The lines of each block, to be kept together on a page. None asks for a pause."""
    if document.title:
        yield [Line(), *paragraph(document.title, width, "bold underline")]
    previous: Block | None = None
    for block in document.blocks:
        if isinstance(block, Heading):
            if block.pause:
                yield None
            yield [Line(), *paragraph(block.text, width, "bold underline")]
        elif not block.on_screen:
            continue
        elif isinstance(block, Text):
            prefix, style = _ROLES[block.role]
            gap = [Line()] if previous and not isinstance(previous, Text | Heading) else []
            yield [*gap, *paragraph(block.text, width, style, prefix)]
        elif isinstance(block, Table):
            yield from _table(block, width)
        else:
            legend, plot = draw(block, min(width, WIDEST))
            title = paragraph(block.title, width, "bold")
            yield [Line(), *title, *plot, *(x for part in legend for x in paragraph(part, width))]
        previous = block


def lines(document: Document, width: int) -> Iterator[Line]:
    return (line for section in sections(document, width) for line in section or ())


def _table(table: Table, width: int) -> Iterator[list[Line]]:
    """Columns that do not fit go into further blocks, each led by the first column again."""
    columns = [[printable(cell) for cell in column] for column in numbers.formatted(table)]
    natural, tight = [], []
    for column, cells in zip(table.columns, columns, strict=True):
        body = max(map(cell_len, cells), default=1)
        body = min(body, max(width // 2 - 1, 8)) if column.kind == "text" else body
        name = printable(column.name)
        word = max(map(cell_len, name.split()), default=1)
        natural.append(max(body, cell_len(name)))
        tight.append(max(body, min(word, max(width // 3, 8))))
    widths = natural if sum(natural) + 2 * len(natural) - 2 <= width else tight
    parts = [[0]]
    for j in range(1, len(columns)):
        if len(parts[-1]) > 1 and sum(widths[i] + 2 for i in parts[-1]) + widths[j] > width:
            parts.append([0])
        parts[-1].append(j)

    def row(cells: list[str], part: list[int], *, header: bool = False) -> list[Line]:
        folded = [
            wrap(x, widths[j]) if cell_len(x) > widths[j] else [x]
            for x, j in zip(cells, part, strict=True)
        ]
        height, found = max(map(len, folded)), []
        for level in range(height):
            pieces = []
            for own, j in zip(folded, part, strict=True):
                at = level - (height - len(own) if header else 0)
                piece = own[at] if 0 <= at < len(own) else ""
                padding = " " * (widths[j] - cell_len(piece))
                pieces.append(
                    piece + padding if table.columns[j].kind == "text" else padding + piece
                )
            found.append(Line("  ".join(pieces).rstrip()))
        return found

    for part in parts:
        title = table.title + ("" if part is parts[0] else " (continued)")
        block = [Line(), *paragraph(title, width, "bold")]
        block += row([printable(table.columns[j].name) for j in part], part, header=True)
        block.append(Line("  ".join("-" * widths[j] for j in part)))
        for i in range(len(columns[0])):
            block += row([columns[j][i] for j in part], part)
        if part is parts[-1] and (note := numbers.shortened(table)):
            block += paragraph(note, width)
        yield block
