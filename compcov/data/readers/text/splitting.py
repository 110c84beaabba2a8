"""Cutting lines of text into cells, and guessing the separator."""

import csv
import io
import re
from contextlib import suppress
from typing import NamedTuple

from compcov import limits
from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.readers.options import SPACES
from compcov.errors import CompcovError

_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|([^ \t]+)')


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, j: int) -> Cell:
        return self.cells[j] if j < len(self.cells) else ""


def split(text: str, separator: str, source: str, first_line: int = 1) -> list[Row]:
    """The rows that are not blank."""
    rows = []
    if separator == SPACES:
        for line, content in enumerate(text.split("\n"), first_line):
            words = _WORD.findall(content)
            rows.append(Row(line, [bare or quoted.replace('""', '"') for quoted, bare in words]))
    else:
        csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES.most))
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        line = first_line
        try:
            for found in reader:
                if reader.line_num + first_line > line + 1 and _swallows_rows(found, separator):
                    raise csv.Error
                rows.append(Row(line, list(found)))
                line = first_line + reader.line_num
        except csv.Error as error:
            raise CompcovError(
                f"{source}, line {line}: a quotation mark is opened and not closed. Remove it."
            ) from error
    return [row for row in rows if any(str(cell).strip() for cell in row.cells)]


def _swallows_rows(found: list[str], separator: str) -> bool:
    """A quote left open takes in the rows below it, separators and numbers and all."""
    later = (line.split(separator) for cell in found for line in cell.split("\n")[1:])
    return any(
        len(parts) >= max(len(found), 2) and any(map(cells.is_number, parts)) for parts in later
    )


def guess_separator(text: str) -> str:
    """The separator that best sets the numbers apart."""
    lines = [line for line in text.split("\n", 400)[:400] if line.strip() and line[0] != "#"]
    body = lines[len(lines) // 3 :][:60]
    # Tabs, semicolons and bars are seldom there for another reason; commas and spaces often are.
    scores = {separator: _score(body, separator) for separator in "\t;|"}
    best = max(scores, key=scores.__getitem__)
    if scores[best] > 0.4:
        return best
    # A lone column of decimal commas under one name is not two columns.
    if lines[1:] and "," not in lines[0] and all(map(cells.is_number, lines[1:])):
        return ";"
    scores = {",": _score(body, ","), **scores, SPACES: _score(body, SPACES) - 0.01}
    return max(scores, key=scores.__getitem__)


def _score(lines: list[str], separator: str) -> float:
    """The mean, over the lines, of the share of their numbers that stand in a cell alone."""
    total = 0.0
    for line in lines:
        with suppress(CompcovError):
            row = [str(cell) for found in split(line[:2000], separator, "") for cell in found.cells]
            rest = [cell for cell in row if not cells.is_number(cell) and not cells.is_date(cell)]
            alone = sum(map(cells.is_number, row))
            stuck = sum(any(map(cells.is_number, re.split(r"[\s,;|]+", cell))) for cell in rest)
            total += alone / (alone + stuck) if alone and len(row) > 1 else 0
    return total / max(len(lines), 1)


def typed_cells(line: str) -> list[str]:
    """One line from the keyboard. In `1,5 2,5` the commas are decimal marks."""
    separator = next((mark for mark in "\t;" if mark in line), ",")
    if separator == "," and ("," not in line or _score([line], SPACES) > _score([line], ",")):
        separator = SPACES
    rows = split(line, separator, "That line")
    return [cells.label(cell) for row in rows[:1] for cell in row.cells]
