"""A Document as lines for a terminal. Text is never read as markup."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len
from rich.text import Text as StyledLine

from compcov.render import numbers, paging
from compcov.render.document import Block, Document, Heading, Table, Text, for_screen
from compcov.render.lines import CAUTION, WIDEST, paragraph, printable, wrap
from compcov.render.plots import Figure
from compcov.render.terminal_plot import draw

_GAP = "  "  # between two columns
_NARROWEST_FOLD = 8  # characters; text folded to less cannot be read
_NARROWEST_NAMES = 12
# For each role of a text, its prefix and its style.
_ROLES = {
    "plain": ("", ""),
    "verdict": ("", "bold"),
    "item": ("- ", ""),
    "caution": ("! ", CAUTION),
    "note": ("", ""),
    "hint": ("", ""),
    "subheading": ("", "bold"),
}


def sections(document: Document, width: int) -> Iterator[list[StyledLine]]:
    """The lines of each block, to be kept together on a page."""
    if document.title:
        yield _heading(document.title, width)
    previous: Block | None = None
    for block in map(for_screen, document.blocks):
        if not block.on_screen:
            continue
        if isinstance(block, Heading):
            yield _heading(block.text, width)
        elif isinstance(block, Text):
            prefix, style = _ROLES[block.role]
            gap = [StyledLine()] if isinstance(previous, Table | Figure) else []
            yield [*gap, *paragraph(block.text, width, style, prefix)]
        elif isinstance(block, Table):
            yield from _table(block, width)
        else:
            yield _figure(block, width)
        previous = block


def lines(document: Document, width: int) -> Iterator[StyledLine]:
    for section in sections(document, width):
        yield from section


def _heading(text: str, width: int) -> list[StyledLine]:
    return [StyledLine(), *paragraph(text, width, "bold underline")]


def _figure(figure: Figure, width: int) -> list[StyledLine]:
    sentences, plot = draw(figure, min(width, WIDEST))
    section = [StyledLine(), *paragraph(figure.title, width, "bold"), *plot]
    for sentence in sentences:
        section += paragraph(sentence, width)
    return section


@dataclass
class _Column:
    """A column as it is shown. Text stands to the left, and numbers to the right."""

    name: str
    cells: list[str]
    is_text: bool
    width: int = 0

    def folded(self, text: str) -> list[str]:
        return wrap(text, self.width) if cell_len(text) > self.width else [text]

    def aligned(self, text: str) -> str:
        padding = " " * (self.width - cell_len(text))
        return text + padding if self.is_text else padding + text


def _table(table: Table, width: int) -> Iterator[list[StyledLine]]:
    """Columns that do not fit go into further blocks, each led by the rows' names again."""
    table = numbers.for_reading(table)
    columns = [
        _Column(printable(column.name), list(map(printable, cells)), column.kind == "text")
        for column, cells in zip(table.columns, numbers.formatted(table), strict=True)
    ]
    _set_widths(columns, width)
    _fold_names(columns, paging.leading(table), width)
    needed = [column.width + len(_GAP) for column in columns]
    pieces = paging.side_by_side(table, needed, width + len(_GAP))
    parts = [[columns[j] for j in piece] for piece in pieces]
    shortened = numbers.shortened(table)
    for part in parts:
        title = table.title if part is parts[0] else f"{table.title} (continued)"
        block = [StyledLine(), *paragraph(title, width, "bold")]
        block += _row([column.name for column in part], part, header=True)
        block.append(StyledLine(_GAP.join("-" * column.width for column in part)))
        for i in range(len(columns[0].cells)):
            block += _row([column.cells[i] for column in part], part)
        if shortened and part is parts[-1]:
            block += paragraph(shortened, width)
        yield block


def _total_width(columns: list[_Column]) -> int:
    return sum(column.width for column in columns) + len(_GAP) * (len(columns) - 1)


def _set_widths(columns: list[_Column], width: int) -> None:
    """Wide enough for each name on one line or, failing that, for its longest word."""
    widest_text = max(width // 2 - 1, _NARROWEST_FOLD)
    widest_word = max(width // 3, _NARROWEST_FOLD)
    body_widths = []
    for column in columns:
        body_width = max(map(cell_len, column.cells), default=1)
        if column.is_text:
            body_width = min(body_width, widest_text)
        body_widths.append(body_width)
        column.width = max(body_width, cell_len(column.name))
    if _total_width(columns) <= width:
        return
    for column, body_width in zip(columns, body_widths, strict=True):
        longest_word = max(map(cell_len, column.name.split()), default=1)
        column.width = max(body_width, min(longest_word, widest_word))
    # Folding the rows' names is better than cutting the table in two.
    first = columns[0]
    narrower = first.width - (_total_width(columns) - width)
    if first.is_text and _NARROWEST_NAMES <= narrower < first.width:
        first.width = narrower


def _fold_names(columns: list[_Column], lead: int, width: int) -> None:
    """Narrow the `lead` columns that name the rows, until any other column fits beside them."""
    if lead == 1:
        return
    names, widest_other = columns[:lead], max(columns[lead:], key=lambda column: column.width)
    while _total_width([*names, widest_other]) > width:
        widest = max(names, key=lambda column: column.width)
        if widest.width <= _NARROWEST_NAMES:
            return
        widest.width -= 1


def _row(cells: list[str], columns: list[_Column], *, header: bool = False) -> list[StyledLine]:
    """Beside a folded cell, names stand on the lowest line and values on the highest."""
    folded = [column.folded(cell) for column, cell in zip(columns, cells, strict=True)]
    height = max(map(len, folded))
    stacks = []
    for column, pieces in zip(columns, folded, strict=True):
        blanks = [""] * (height - len(pieces))
        stack = blanks + pieces if header else pieces + blanks
        stacks.append(map(column.aligned, stack))
    return [StyledLine(_GAP.join(level).rstrip()) for level in zip(*stacks, strict=True)]
