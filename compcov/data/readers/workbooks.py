"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from compcov import limits, ways
from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Dataset
from compcov.data.readers import binary_workbooks, grid
from compcov.data.readers.damage import unreadable
from compcov.data.readers.markup import Markup, cell_name, surveyed
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import choose, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_NOT_CALCULATED = "formula never calculated"  # stands for its false 0, and is refused if used
_MOST_BEFORE_ALL = 7  # a message lists eight choices, and "all" must be among them
_SAMPLE_ROWS = 100  # looked at to tell whether a sheet holds a table
_FEWEST_TABLE_ROWS = 3  # rows with numbers; a sheet of notes may hold a date or two

Sheets = dict[str, list[Row]]  # by title


def sheet_source(workbook: str, title: str) -> str:
    """What messages call one sheet among several."""
    return f"{workbook} [{title}]"


def read_workbook(content: bytes, source: str, options: ReadOptions) -> dict[str, Dataset | Groups]:
    """The chosen sheets by name; unless told, the one sheet that holds a table."""
    sheets, markups, notes = _load(content, source, options)
    if len(sheets) > 1 and options.sheet in (None, "all"):
        sheets, passed = _sheets_with_tables(sheets, source, several=options.sheet == "all")
        notes += passed
    parts: dict[str, Dataset | Groups] = {}
    for title, rows in sheets.items():
        place = sheet_source(source, title) if len(markups) > 1 else source
        part = grid.read(rows, place, "row", options)
        lines = part.lines.tolist() if isinstance(part, Dataset) else [row.line for row in rows]
        said = [*notes, *_markup_notes(markups[title], lines, place)]
        if isinstance(part, Dataset):
            parts[title] = replace(part, notes=(*said, *part.notes))
        else:
            parts[title] = replace(part, warnings=(*said, *part.warnings))
    return parts


def _load(
    content: bytes, source: str, options: ReadOptions
) -> tuple[Sheets, dict[str, Markup], list[Note]]:
    """The sheets that were asked for, or else all that show; and the markup of every sheet."""
    from python_calamine import CalamineWorkbook

    try:
        binary = binary_workbooks.is_binary(content)
        content, sheet_markups = _surveyed(content, source, binary=binary)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [cells.clean(name) for name in book.sheet_names]
        markups = {
            cells.clean(name): sheet_markups.get(name, Markup(unseen=binary))
            for name in book.sheet_names
        }
        asked, notes = _asked(book, titles, options.sheet)
        asked = _without_retracings(asked, titles, options.retraced)
        sheets = {}
        for i in asked:
            markup = markups[titles[i]]
            place = sheet_source(source, titles[i]) if len(titles) > 1 else source
            limits.SHEET_CELLS.check(markup.extent, place)
            sheets[titles[i]] = _rows(_values(book.get_sheet_by_index(i), markup), options)
    except (CompcovError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # the reader's own errors, and its panics on a damaged file
        advice = "If it is damaged or has a password, open it and save it again as xlsx or CSV."
        raise unreadable(source, "a workbook", error, advice) from error
    return sheets, markups, notes


def _surveyed(content: bytes, source: str, *, binary: bool) -> tuple[bytes, dict[str, Markup]]:
    if content.startswith(b"PK"):  # an xlsb file too is checked for its unpacked size
        content, sheet_markups = surveyed(content, source)
        return content, {} if binary else sheet_markups
    return content, binary_workbooks.markups(content)


def _asked(
    book: "CalamineWorkbook", titles: list[str], request: str | None
) -> tuple[list[int], list[Note]]:
    """A chart is never read, and a hidden sheet only if it is named or no other is left."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    about = book.sheets_metadata
    asked = choose(request or "all", titles, "sheet")
    grids = [i for i in asked if about[i].typ == SheetTypeEnum.WorkSheet]
    if not grids:
        raise CompcovError(
            f"Sheet {listing(titles[i] for i in asked)} has no cells.",
            Remedy("Choose a sheet of data", ways.reading("sheet")),
        )
    shown = [i for i in grids if about[i].visible == SheetVisibleEnum.Visible]
    takes_all = not request or re.match(r"(?i)\s*(?:all|\*|but|except)(?:\s|$)", request)
    if not takes_all or not shown or shown == grids:
        return grids, []
    hidden = [titles[i] for i in grids if i not in shown]
    remedy = Remedy("To read one, name it", ways.reading("sheet", hidden[0]))
    return shown, [Note("reading", f"Passed over as hidden: sheet {listing(hidden)}.", remedy)]


def _without_retracings(asked: list[int], titles: list[str], retraced: str | None) -> list[int]:
    aside = matches(retraced, titles) if retraced else []
    if kept := [i for i in asked if i not in aside]:
        return kept
    raise CompcovError(
        f"Sheet {titles[asked[0]]} cannot be both the data and their retracings.",
        Remedy("Choose another sheet of data", ways.reading("sheet")),
    )


def sheet_titles(content: bytes) -> list[str]:
    """Those of a workbook that has been read already."""
    from python_calamine import CalamineWorkbook

    return [cells.clean(x) for x in CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names]


def _markup_notes(markup: Markup, lines: Sequence[int], place: str) -> list[Note]:
    """On what the user sees in the sheet that differs from what is read from its `lines`."""
    notes = []
    if hidden := sorted(markup.hidden_rows.intersection(lines)):
        fact = f"{place}: hidden or filtered rows are read like the others: {listing(hidden)}."
        remedy = Remedy("To leave them out, delete them or choose rows", ways.step("where"))
        notes.append(Note("reading", fact, remedy, rows=hidden))
    if markup.unseen:
        fact = f"{place}: any hidden or filtered rows are read like the others."
        notes.append(Note("reading", fact, Remedy("To have them named, save it as xlsx")))
    if formulas := sorted(markup.valueless + markup.false_zeros):
        fact = (
            f"{place}: a formula was never calculated, and has no value, in "
            f"{listing(map(cell_name, formulas))}."
        )
        remedy = Remedy("Open the workbook in a spreadsheet program, recalculate it and save it")
        notes.append(Note("reading", fact, remedy))
    if markup.strays:
        fact = f"{place}: passed over as far from the table: cell {listing(markup.strays)}."
        notes.append(Note("reading", fact))
    return notes


def _sheets_with_tables(sheets: Sheets, source: str, *, several: bool) -> tuple[Sheets, list[Note]]:
    """If no sheet seems to hold a table, the first."""
    tables = [title for title, rows in sheets.items() if _holds_table(rows)]
    if not tables:
        tables = [next(iter(sheets))]
    if len(tables) > 1 and not several:
        problem = f"{source} has several sheets of data ('all' takes those that belong together)."
        choices = ["all", *tables] if len(tables) > _MOST_BEFORE_ALL else [*tables, "all"]
        raise AmbiguousError(problem, "sheet", choices)
    notes: list[Note] = []
    passed = [title for title, rows in sheets.items() if rows and title not in tables]
    if passed:
        fact = f"Read sheet {listing(tables)}; {listing(passed)} holds no table."
        notes.append(Note("reading", fact))
    return {title: sheets[title] for title in tables}, notes


def _values(sheet: "CalamineSheet", markup: Markup) -> Sequence[Sequence[object]]:
    """A label merged down over a group's rows belongs to each of them."""
    values = sheet.to_python(skip_empty_area=False)
    for line, column in markup.false_zeros:
        values[line][column] = _NOT_CALCULATED
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or markup.merges:
        # Merges across columns, or only two rows high, are titles and headers.
        is_label = left == right and bottom - top > 1
        if is_label and top < len(values) and left < len(values[top]):
            for row in values[top + 1 : bottom + 1]:
                row[left] = values[top][left]
    return values


def _holds_table(rows: list[Row]) -> bool:
    sample = rows[:_SAMPLE_ROWS]
    with_numbers = sum(any(map(cells.is_number, row.cells)) for row in sample)
    return with_numbers >= max(_FEWEST_TABLE_ROWS, len(sample) / 2)


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat() if isinstance(value, date) else str(value)


def _rows(values: Sequence[Sequence[object]], options: ReadOptions) -> list[Row]:
    rows = [
        Row(line, [cell if isinstance(cell, float) else _cell(cell) for cell in row])
        for line, row in enumerate(values, 1)
        if line > options.skip and row.count("") < len(row)
    ]
    rows = [row for row in rows if cells.filled(row.cells)]
    margin = min(map(_first_used_column, rows), default=0)
    if not margin:
        return rows
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _first_used_column(row: Row) -> int:
    return next(j for j, cell in enumerate(row.cells) if cell != "")
