"""What the XML of an xlsx or ods workbook says beyond the values of its cells."""

import html
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import IO

from compcov import limits

_PLACE = re.compile(rb'<(?:\w+:)?c [^>]{0,200}?\br="([A-Z]{1,3})([0-9]{1,7})"')
_FORMATTED_ONLY = re.compile(rb"<(?:\w+:)?c [^>]*/>")  # a cell that closes at once takes no room
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="([0-9]{1,7})"')
# Captures the cell's attributes, and the value that was saved with the formula.
_FORMULA = re.compile(
    rb"(<(?:\w+:)?c [^>]*>)\s*<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ODS_SHEET = re.compile(rb"(<table:table\s[^>]*(?<!/)>)(.*?)</table:table>", re.DOTALL)
_ODS_ROW = re.compile(rb"<table:table-row\b([^>]*?)(?:/>|>(.*?)</table:table-row>)", re.DOTALL)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")
_PIECE_BYTES = 1 << 22  # a sheet is searched piece by piece, so that a huge one takes no memory
_LAST_ROW = 1 << 20  # of any spreadsheet program; bounds what a count of repeats can claim
# An empty cell takes as much memory as a full one, so stray cells are cut from a large sheet.
_LARGE_SHEET = 1_000_000  # cells, or about 50 MB
_SPARSE = 10  # empty cells for each full one; a fuller sheet owes its size to its data
_WIDEST_GAP = 100  # empty rows or columns; what lies beyond them is no part of the table
_MOST_STRAYS = 10  # more cells than these could be a table

Place = tuple[int, int]  # row and column, from 0


@dataclass
class Markup:
    """What a workbook says of one sheet beyond the values of its cells.

    Attributes:
        extent: the cells up to the last row and the last column with a value.
        hidden_rows: their numbers, from 1.
        unseen: the file does not let us see which rows are hidden.
        valueless: the formulas that were saved with no value.
        false_zeros: the formulas that were saved with 0 in place of a value.
        merges: the first and the last cell of each merged range; ods only.
        strays: the names of the far cells that were cut.
    """

    extent: int = 0
    hidden_rows: set[int] = field(default_factory=set)
    unseen: bool = False
    valueless: list[Place] = field(default_factory=list)
    false_zeros: list[Place] = field(default_factory=list)
    merges: list[tuple[Place, Place]] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)


def surveyed(content: bytes, source: str) -> tuple[bytes, dict[str, Markup]]:
    """The workbook, made safe to open, and each sheet's markup by its title."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.WORKBOOK_BYTES.check(sum(entry.file_size for entry in archive.infolist()), source)
        is_ods = "content.xml" in archive.namelist()
        changed, sheets = _ods(archive) if is_ods else _xlsx(archive, source)
        return _repacked(archive, changed) if changed else content, sheets


def cell_name(place: Place) -> str:
    """A cell's name as a spreadsheet shows it, such as B11."""
    row, column = place
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row + 1}"


def _repacked(archive: zipfile.ZipFile, changed: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed[name] if name in changed else archive.read(name))
    return packed.getvalue()


def _attribute(name: bytes, tag: bytes) -> str:
    match = re.search(rb"[\s:]" + name + rb"""\s*=\s*(["'])(.*?)\1""", tag)
    return html.unescape(match[2].decode(errors="replace")) if match else ""


def _xlsx(archive: zipfile.ZipFile, source: str) -> tuple[dict[str, bytes], dict[str, Markup]]:
    names = archive.namelist()
    book, links = (
        archive.read(name) if name in names else b""
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    files = {
        _attribute(b"Id", tag): "xl/" + _attribute(b"Target", tag).lstrip("/").removeprefix("xl/")
        for tag in re.findall(rb"<(?:\w+:)?Relationship\s[^>]*>", links)
    }
    titles = {
        files.get(_attribute(b"id", tag)): _attribute(b"name", tag)
        for tag in re.findall(rb"""<(?:\w+:)?sheet\s(?:"[^"]*"|[^">])*>""", book)
    }
    # Programs that write formulas but cannot work them out ask Excel to do so on opening.
    awaits_excel = _attribute(b"fullCalcOnLoad", book) in ("1", "true")
    changed, sheets = {}, {}
    for name in names:
        if name not in titles and not ("worksheets/" in name and name.endswith(".xml")):
            continue
        with archive.open(name) as stream:
            markup, filled = _xlsx_sheet(stream, awaits_excel)
        if name not in titles:  # nothing tells whether it will be read
            limits.SHEET_CELLS.check(markup.extent, source)
            continue
        if markup.extent > max(_LARGE_SHEET, _SPARSE * filled):
            changed[name], strays = _without_strays(archive.read(name))
            markup, _ = _xlsx_sheet(io.BytesIO(changed[name]), awaits_excel)
            markup.strays = strays
        sheets[titles[name]] = markup
    return changed, sheets


def _pieces(sheet: IO[bytes]) -> Iterator[bytes]:
    """Each ends with a row, unless a row is longer than a piece."""
    rest = b""
    while piece := sheet.read(_PIECE_BYTES):
        whole_rows, end, after = piece.rpartition(b"row>")
        yield rest + whole_rows + end
        rest = after
    yield rest


def _xlsx_sheet(sheet: IO[bytes], awaits_excel: bool) -> tuple[Markup, int]:
    """The markup, and how many cells are filled."""
    markup = Markup()
    columns = {b"A"}
    height = filled = 0
    calculated = not awaits_excel
    for piece in _pieces(sheet):
        if places := _PLACE.findall(_FORMATTED_ONLY.sub(b"", piece)):
            columns |= {letters for letters, _ in places}
            height = max(height, int(places[-1][1]))
            filled += len(places)
        if b"hidden=" in piece:
            markup.hidden_rows.update(map(int, _HIDDEN_ROW.findall(piece)))
        for tag, value in _FORMULA.findall(piece) if b"f>" in piece else ():
            place = _PLACE.match(tag)
            if place and value == b"0":
                markup.false_zeros.append(_place(place[1], place[2]))
            elif place and not value and b't="str"' not in tag:
                markup.valueless.append(_place(place[1], place[2]))
            elif value:
                calculated = True
    if calculated:
        markup.false_zeros.clear()
    markup.extent = height * max(map(_column_number, columns))
    return markup, filled


def _place(letters: bytes, digits: bytes) -> Place:
    return int(digits) - 1, _column_number(letters) - 1


def _column_number(letters: bytes) -> int:
    """The number of a spreadsheet's column: A is 1, Z is 26, AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _without_strays(sheet: bytes) -> tuple[bytes, list[str]]:
    """The sheet less a few cells far beyond all the others, and their names."""
    sheet = _FORMATTED_ONLY.sub(b"", sheet)
    places = [_place(*place) for place in _PLACE.findall(sheet)]
    bottom = _end_before_gap({row for row, _ in places})
    right = _end_before_gap({column for _, column in places})
    strays = [cell_name(place) for place in places if place[0] > bottom or place[1] > right]
    if not strays or len(strays) > min(_MOST_STRAYS, len(places) / _MOST_STRAYS):
        return sheet, []
    named = "|".join(strays).encode()
    stray = rb'(?s)<((?:\w+:)?c) [^>]*?\br="(?:' + named + rb')".*?</\1>'
    return re.sub(stray, b"", sheet), strays


def _end_before_gap(used: set[int]) -> int:
    gaps = (last for last, following in pairwise(sorted(used)) if following - last > _WIDEST_GAP)
    return next(gaps, max(used, default=0))


def _ods(archive: zipfile.ZipFile) -> tuple[dict[str, bytes], dict[str, Markup]]:
    """All the sheets of an ods file are loaded at once, so those over the limit are emptied."""
    sheets: dict[str, Markup] = {}

    def within_limit(sheet: re.Match[bytes]) -> bytes:
        markup = sheets[_attribute(b"name", sheet[1])] = _ods_sheet(sheet[2])
        too_large = markup.extent > limits.SHEET_CELLS.most
        return sheet[1] + b"</table:table>" if too_large else sheet[0]

    content = archive.read("content.xml")
    kept = _ODS_SHEET.sub(within_limit, content)
    return {} if kept == content else {"content.xml": kept}, sheets


def _ods_sheet(sheet: bytes) -> Markup:
    markup = Markup()
    row = height = width = 0
    for attributes, body in _ODS_ROW.findall(sheet):
        following = row + _ods_count(b"rows-repeated", attributes)
        column = 0
        for cell in _ODS_CELL.findall(body):
            if (span := _ods_count(b"rows-spanned", cell)) > 1:
                right = column + _ods_count(b"columns-spanned", cell) - 1
                markup.merges.append(((row, column), (row + span - 1, right)))
            has_value = b"office:value" in cell
            if not has_value and b"table:formula" in cell:
                markup.valueless.append((row, column))
            column += _ods_count(b"columns-repeated", cell)
            if has_value:
                height, width = following, max(width, column)
        if height == following and _attribute(b"visibility", attributes) in ("collapse", "filter"):
            markup.hidden_rows.update(range(row + 1, min(following, _LAST_ROW) + 1))
        row = following
    markup.extent = height * width
    return markup


def _ods_count(what: bytes, attributes: bytes) -> int:
    match = what in attributes and re.search(what + rb'="([0-9]{1,12})"', attributes)
    return int(match[1]) if match else 1
