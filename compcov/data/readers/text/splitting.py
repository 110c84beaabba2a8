"""Cutting lines of text into cells, and guessing the separator."""

import csv
import io
import re
from typing import NamedTuple

from compcov import limits
from compcov.data import annotated, cells
from compcov.data.cells import Cell
from compcov.data.readers.options import SPACES
from compcov.errors import CompcovError

NO_SEPARATOR = ""  # for cells that come apart already, as those of a sheet do
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|([^ \t]+)')

# Each separator is tried on a sample, so that a large file costs no more.
_SEARCHED_LINES = 400
_SCORED_LINES = 60
_SCORED_CHARACTERS = 2000  # of each line
# Tabs, semicolons and bars are seldom there for another reason; commas and spaces often are.
_RARE_SEPARATORS = "\t;|"
_ENOUGH_FOR_RARE = 0.4
_SPACES_HANDICAP = 0.01  # spaces lose a tie, since they often follow another separator


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, j: int) -> Cell:
        """The cell in column j, which is empty beyond the end of the row."""
        return self.cells[j] if j < len(self.cells) else ""


def split(text: str, separator: str, source: str, first_line: int = 1) -> list[Row]:
    """Split text into rows of cells, leaving out the blank ones."""
    if separator == SPACES:
        rows = _split_at_spaces(text, first_line)
    else:
        rows = _split_as_csv(text, separator, source, first_line)
    return [row for row in rows if any(str(cell).strip() for cell in row.cells)]


def _split_at_spaces(text: str, first_line: int) -> list[Row]:
    rows = []
    for line, content in enumerate(text.split("\n"), first_line):
        words = _WORD.findall(content)
        rows.append(Row(line, [bare or quoted.replace('""', '"') for quoted, bare in words]))
    return rows


def _split_as_csv(text: str, separator: str, source: str, first_line: int) -> list[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES.most))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    line = first_line
    lines: list[str] = []
    try:
        for row_cells in reader:
            next_line = first_line + reader.line_num
            if next_line > line + 1 and _swallows_rows(row_cells, separator):
                lines = lines or text.split("\n")
                written = lines[line - first_line : next_line - first_line]
                if not _is_quoted_note(written, row_cells, separator):
                    raise csv.Error
            rows.append(Row(line, list(row_cells)))
            line = next_line
    except csv.Error as error:
        raise CompcovError(
            f"{source}, line {line}: a quotation mark is opened and not closed. Remove it."
        ) from error
    return rows


def _swallows_rows(row_cells: list[str], separator: str) -> bool:
    """A quote left open takes in the rows below it, separators and numbers and all."""
    width = max(len(row_cells), 2)
    for cell in row_cells:
        for later_line in cell.split("\n")[1:]:
            pieces = later_line.split(separator)
            if len(pieces) >= width and any(map(cells.is_number, pieces)):
                return True
    return False


def _is_quoted_note(written: list[str], row_cells: list[str], separator: str) -> bool:
    """Its quote is properly closed, and its later lines are not built like the row itself."""
    try:
        list(csv.reader(written, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    spaced = f"{separator} "
    in_prose = spaced not in written[0].partition('"')[0]
    for later_line in written[1:]:
        pieces = later_line.split(separator)
        alike = len(pieces) == len(row_cells) and all(
            "\n" in cell or cells.is_number(cell) == cells.is_number(piece)
            for cell, piece in zip(row_cells, pieces, strict=True)
        )
        if alike and not (in_prose and spaced in later_line):
            return False
    return True


def guess_separator(text: str) -> str:
    """The separator that best sets the numbers apart."""
    first_lines = text.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES]
    lines = [line for line in first_lines if line.strip() and not line.startswith("#")]
    past_titles = len(lines) // 3
    body = lines[past_titles : past_titles + _SCORED_LINES]
    scores = {separator: _score(body, separator) for separator in _RARE_SEPARATORS}
    if max(scores.values()) > _ENOUGH_FOR_RARE:
        return _best(scores)
    # A lone column of decimal commas under one name is not two columns.
    if len(lines) > 1 and "," not in lines[0] and all(map(cells.is_number, lines[1:])):
        return ";"
    comma_score = _score(body, ",")
    spaces_score = _score(body, SPACES) - _SPACES_HANDICAP
    if max(comma_score, spaces_score, *scores.values()) <= 0:  # labels only
        return next((mark for mark in _RARE_SEPARATORS if all(mark in line for line in body)), ",")
    return _best({",": comma_score, **scores, SPACES: spaces_score})


def _best(scores: dict[str, float]) -> str:
    """The separator with the highest score; the first, if several tie."""
    return max(scores, key=lambda separator: scores[separator])


def _score(lines: list[str], separator: str) -> float:
    total = 0.0
    for line in lines:
        total += _share_alone(line, separator)
    return total / max(len(lines), 1)


def _share_alone(line: str, separator: str) -> float:
    """The share of a line's numbers that stand in a cell alone."""
    try:
        rows = split(line[:_SCORED_CHARACTERS], separator, "")
    except CompcovError:
        return 0
    texts = [str(annotated.digits(cell)) for row in rows for cell in row.cells]
    alone = sum(map(cells.is_number, texts))
    if not alone or len(texts) < 2:
        return 0
    others = [text for text in texts if not cells.is_number(text) and not cells.is_date(text)]
    stuck = sum(map(_hides_number, others))
    return alone / (alone + stuck)


def _hides_number(text: str) -> bool:
    return any(map(cells.is_number, re.split(r"[\s,;|]+", text)))


def typed_cells(line: str) -> list[str]:
    """Split one line from the keyboard into cells."""
    rows = split(line, _typed_separator(line), "That line")
    if not rows:
        return []
    return [cells.label(cell) for cell in rows[0].cells]


def _typed_separator(line: str) -> str:
    """The separator of a typed line. In `1,5 2,5` the commas are decimal marks."""
    for separator in "\t;":
        if separator in line:
            return separator
    if "," in line and _share_alone(line, ",") >= _share_alone(line, SPACES):
        return ","
    return SPACES
