"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import IO, TYPE_CHECKING

from compcov import limits
from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Dataset
from compcov.data.readers import grid
from compcov.data.readers.damage import unreadable
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import choose, listing
from compcov.notes import Note
from compcov.stats.groups import Groups

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_PLACE = re.compile(rb'<(?:\w+:)?c [^>]{0,200}?\br="([A-Z]{1,3})([0-9]{1,7})"')
_FORMATTED_ONLY = re.compile(rb"<(?:\w+:)?c [^>]*/>")  # a cell that closes at once takes no room
_ODS_ROW = re.compile(rb"<table:table-row\b(.*?)</table:table-row>", re.DOTALL)
_PIECE_BYTES = 1 << 22  # a sheet is measured piece by piece, so that a huge one takes no memory
_MOST_BEFORE_ALL = 7  # a message lists eight choices, and "all" must be among them
_SAMPLE_ROWS = 100  # looked at to tell whether a sheet holds a table
_FEWEST_TABLE_ROWS = 3  # rows with numbers; a sheet of notes may hold a date or two

Sheets = dict[str, list[Row]]  # by title


def sheet_source(workbook: str, title: str) -> str:
    """What messages call one sheet among several."""
    return f"{workbook} [{title}]"


def read_workbook(content: bytes, source: str, options: ReadOptions) -> dict[str, Dataset | Groups]:
    """The chosen sheets by name; unless told, the one sheet that holds a table."""
    sheets, sheet_count = _load(content, source, options)
    notes: list[Note] = []
    if len(sheets) > 1 and options.sheet in (None, "all"):
        sheets, notes = _sheets_with_tables(sheets, source, several=options.sheet == "all")
    parts = {}
    for title, rows in sheets.items():
        place = sheet_source(source, title) if sheet_count > 1 else source
        part = grid.read(rows, place, "row", options)
        if isinstance(part, Dataset):
            part = replace(part, notes=(*notes, *part.notes))
        parts[title] = part
    return parts


def _load(content: bytes, source: str, options: ReadOptions) -> tuple[Sheets, int]:
    """The sheets that were asked for, or else all, and how many the workbook has."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_size(content, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [cells.clean(name) for name in book.sheet_names]
        asked = choose(options.sheet, titles, "sheet") if options.sheet else range(len(titles))
        sheets = {titles[i]: _rows(_values(book.get_sheet_by_index(i)), options) for i in asked}
    except (CompcovError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # the reader's own errors, and its panics on a damaged file
        advice = "If it is damaged or has a password, open it and save it again as xlsx or CSV."
        raise unreadable(source, "a workbook", error, advice) from error
    return sheets, len(titles)


def _sheets_with_tables(sheets: Sheets, source: str, *, several: bool) -> tuple[Sheets, list[Note]]:
    """If no sheet seems to hold a table, the first."""
    tables = [title for title, rows in sheets.items() if _holds_table(rows)]
    if not tables:
        tables = [next(iter(sheets))]
    if len(tables) > 1 and not several:
        problem = f"{source} has several sheets of data ('all' makes one group of each)."
        choices = ["all", *tables] if len(tables) > _MOST_BEFORE_ALL else [*tables, "all"]
        raise AmbiguousError(problem, "sheet", choices)
    notes: list[Note] = []
    passed = [title for title, rows in sheets.items() if rows and title not in tables]
    if passed:
        fact = f"Read sheet {listing(tables)}; {listing(passed)} holds no table."
        notes.append(Note("reading", fact))
    return {title: sheets[title] for title in tables}, notes


def _values(sheet: "CalamineSheet") -> Sequence[Sequence[object]]:
    """A label merged down over a group's rows belongs to each of them."""
    values = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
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


def _check_size(content: bytes, source: str) -> None:
    """A small archive can unpack to a huge one, or hold one far cell that spans a huge sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.WORKBOOK_BYTES.check(sum(entry.file_size for entry in archive.infolist()), source)
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                with archive.open(name) as stream:
                    limits.SHEET_CELLS.check(_xlsx_extent(stream), source)
            elif name == "content.xml":
                limits.SHEET_CELLS.check(_ods_extent(archive.read(name)), source)


def _xlsx_extent(sheet: IO[bytes]) -> int:
    """The cells up to the last row and the last column with a value."""
    columns = {b"A"}
    height = 0
    while piece := sheet.read(_PIECE_BYTES):
        places = _PLACE.findall(_FORMATTED_ONLY.sub(b"", piece))
        if places:
            columns |= {letters for letters, _ in places}
            _, last_row = places[-1]
            height = max(height, int(last_row))
    return height * max(map(_column_number, columns))


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26, AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _ods_extent(content: bytes) -> int:
    """The cells up to the last one with a value, in the largest sheet. Repeats count in full."""
    largest = 0
    for sheet in content.split(b"</table:table>"):
        line = height = width = 0
        for row in _ODS_ROW.findall(sheet):
            line += 1 + _ods_repeats(b"rows", row)
            last_value = row.rfind(b"office:value-type")
            if last_value >= 0:
                used = row[: row.find(b">", last_value)]
                row_width = used.count(b"<table:table-cell") + _ods_repeats(b"columns", used)
                height = line
                width = max(width, row_width)
        largest = max(largest, height * width)
    return largest


def _ods_repeats(kind: bytes, text: bytes) -> int:
    """How many more rows or columns there are than are written out."""
    counts = re.findall(kind + rb'-repeated="([0-9]{1,12})"', text)
    return sum(int(count) - 1 for count in counts)
