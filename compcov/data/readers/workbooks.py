"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from compcov import limits
from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Dataset
from compcov.data.readers import grid
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import choose, listing
from compcov.stats.groups import Groups

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_PLACE = re.compile(rb'<(?:\w+:)?c [^>]{0,200}?\br="([A-Z]{1,3})([0-9]{1,7})"')
_ODS_ROW = re.compile(rb"<table:table-row\b(.*?)</table:table-row>", re.DOTALL)


def read_workbook(content: bytes, source: str, options: ReadOptions) -> dict[str, Dataset | Groups]:
    """The chosen sheets by name; unless told, the one sheet that holds a table."""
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
        raise CompcovError(
            f"{source} cannot be read as a workbook ({cells.clean(str(error))[:100]}). If it is "
            "damaged or has a password, open it and save it again as xlsx or CSV."
        ) from error
    notes: tuple[str, ...] = ()
    if len(sheets) > 1 and options.sheet in (None, "all"):
        tables = [title for title, rows in sheets.items() if _holds_table(rows)] or titles[:1]
        if len(tables) > 1 and options.sheet is None:
            problem = f"{source} has several sheets of data ('all' makes one group of each)."
            raise AmbiguousError(
                problem, "sheet", ("all", *tables) if len(tables) > 7 else (*tables, "all")
            )
        if passed := [title for title, rows in sheets.items() if rows and title not in tables]:
            notes = (f"Read sheet {listing(tables)}; {listing(passed)} holds no table.",)
        sheets = {title: sheets[title] for title in tables}
    found = {}
    for title, rows in sheets.items():
        own = grid.read(rows, f"{source} [{title}]" if len(titles) > 1 else source, "row", options)
        found[title] = replace(own, notes=notes + own.notes) if isinstance(own, Dataset) else own
    return found


def _values(sheet: "CalamineSheet") -> Sequence[Sequence[object]]:
    """A label merged down over a group's rows belongs to each of them."""
    values = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        # Merges across columns, or only two rows high, are titles and headers.
        if left == right and bottom - top > 1 and top < len(values) and left < len(values[top]):
            for row in values[top + 1 : bottom + 1]:
                row[left] = values[top][left]
    return values


def _holds_table(rows: list[Row]) -> bool:
    counts = [sum(map(cells.is_number, row.cells)) for row in rows[:100]]
    return sum(map(bool, counts)) >= max(3, len(counts) / 2)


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
    margin = min((next(j for j, c in enumerate(r.cells) if c != "") for r in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows


def _check_size(content: bytes, source: str) -> None:
    """A small archive can unpack to a huge one, or hold one far cell that spans a huge sheet."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.WORKBOOK_BYTES.check(sum(entry.file_size for entry in archive.infolist()), source)
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                letters, rows = {b"A"}, 0
                with archive.open(name) as stream:
                    while piece := stream.read(1 << 22):
                        # A cell that closes at once is only formatted, and takes no room.
                        places = _PLACE.findall(re.sub(rb"<(?:\w+:)?c [^>]*/>", b"", piece))
                        letters |= {column for column, _ in places}
                        rows = max([rows, *(int(row) for _, row in places[-1:])])
                last = max(letters, key=lambda column: (len(column), column))
                width = sum((c - 64) * 26**i for i, c in enumerate(reversed(last)))
                limits.SHEET_CELLS.check(width * rows, source)
            elif name == "content.xml":
                limits.SHEET_CELLS.check(_ods_extent(archive.read(name)), source)


def _ods_extent(content: bytes) -> int:
    """The cells up to the last one with a value, in the largest sheet. Repeats count in full."""

    def repeats(kind: bytes, text: bytes) -> int:
        return sum(int(n) - 1 for n in re.findall(kind + rb'-repeated="([0-9]{1,12})"', text))

    largest = 0
    for sheet in content.split(b"</table:table>"):
        line = height = width = 0
        for row in _ODS_ROW.findall(sheet):
            line += 1 + repeats(b"rows", row)
            if (last := row.rfind(b"office:value-type")) >= 0:
                used = row[: row.find(b">", last)]
                height = line
                width = max(width, used.count(b"<table:table-cell") + repeats(b"columns", used))
        largest = max(largest, height * width)
    return largest
