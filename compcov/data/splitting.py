"""Cutting lines of text into cells, and guessing the separator."""

import csv
import io
import re
from collections import Counter
from typing import NamedTuple

from compcov import limits
from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.options import SPACES
from compcov.errors import CompcovError

_JOINED = re.compile(r"[0-9]\s*[\t;|]|[\t;|]\s*-?[0-9]")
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
    """The separator under which the lines have one width and the most cells are numbers."""
    lines = [line for line in text.split("\n", 400)[:400] if line.strip()]
    sample = "\n".join(line for line in lines if not line.startswith("#"))[:200_000]

    def score(separator: str) -> tuple[bool, float, float]:
        try:
            rows = [row.cells for row in split(sample, separator, "")]
        except CompcovError:
            return False, 0, 0
        body = rows[len(rows) // 3 :][:60] or [[]]
        width, agreeing = Counter(map(len, body)).most_common(1)[0]
        content = [cell for row in body for cell in row[:40] if str(cell).strip()]
        whole = sum(cells.is_number(cell) or cells.is_missing(cell) for cell in content)
        # Under a wrong separator, cells still hold the right one beside their numbers.
        joined = sum(any(_JOINED.search(str(cell).strip()) for cell in row) for row in body)
        regular = agreeing / len(body)
        share = regular * whole / max(len(content), 1)
        return width > 1 and joined < 0.8 * len(body), round(share, 1), regular

    scores = {separator: score(separator) for separator in ("\t", ";", "|", ",", SPACES)}
    for firm in "\t;|":
        if scores[firm][0] and scores[firm][1] > 0 and scores[firm][2] > 0.8:
            return firm
    # A lone column of decimal commas under one name is not two columns.
    if lines[1:] and "," not in lines[0] and all(cells.is_number(line) for line in lines[1:]):
        return ";"
    if scores[","][:2] >= (True, 0.1) and _commas_separate(lines):
        return ","
    best = max(scores, key=scores.__getitem__)
    if not scores[best][0]:
        return SPACES if any(" " in line.strip() for line in lines[-5:]) else ","
    return best


def _commas_separate(lines: list[str]) -> bool:
    """False for `5,1 3,5 a`, where commas stand inside numbers only."""
    words = [word for line in lines[len(lines) // 3 :][:60] for word in line.split() if "," in word]
    return sum(map(cells.is_number, words)) < 0.9 * len(words)


def typed_cells(line: str) -> list[str]:
    """One line from the keyboard. In `1,5 2,5` the commas are decimal marks."""
    separator = next((mark for mark in "\t;" if mark in line), ",")
    if separator == "," and (
        "," not in line
        or (" " in line.strip() and ", " not in line and not _commas_separate([line]))
    ):
        separator = SPACES
    rows = split(line, separator, "That line")
    return [cells.label(cell) for row in rows[:1] for cell in row.cells]
