"""Deciding what each column holds, and turning rows of cells into a Dataset."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Column, Dataset, Kind, text_column
from compcov.data.readers.layout import Layout, is_comment
from compcov.data.readers.options import DECIMALS, ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.names import listing
from compcov.stats.linalg import Array

_SAMPLE = 200
_GROUPED = re.compile(r"-?[0-9]{1,3}[., ][0-9]{3}")
_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark} \n]*") for mark in ".,"}


@dataclass(frozen=True)
class Schema:
    """How the rows of one source are read. It is settled on the first rows, and serves them all."""

    source: str
    unit: str
    layout: Layout
    kinds: list[Kind]
    marks: list[str]
    missing: tuple[str, ...]
    required: int  # cells that a row must have; those after may be left off

    @cached_property
    def _declared(self) -> set[str]:
        return {cells.clean(word).casefold() for word in self.missing}

    def label(self, cell: Cell | None) -> str | None:
        text = "" if cell is None else cells.label(cell)
        return (
            None if text.casefold() in cells.MISSING or text.casefold() in self._declared else text
        )

    def without_codes(self, numbers: Array, mark: str = ".") -> Array:
        """With NaN for the numbers declared missing."""
        codes = [x for word in self.missing if (x := cells.number(word, mark)) is not None]
        return np.where(np.isin(numbers, codes), np.nan, numbers) if codes else numbers

    def dataset(self, rows: Sequence[Row], notes: Sequence[str] = ()) -> Dataset:
        width, kept, skipped = len(self.kinds), [], []
        header = self.layout.header or ["\n"]  # which no cell equals
        for row in rows:
            first = row.cells[0]
            marked = isinstance(first, str) and first.lstrip()[:1] in ("#", "/", "`")
            repeated = row.cells[-1] == header[-1] and list(map(cells.label, row.cells)) == header
            if repeated or (marked and is_comment(row)):
                skipped.append(row.line)
            else:
                kept.append(row if len(row.cells) == width else self._fitted(row))
        if skipped:
            notes = [
                *notes,
                f"Passed over as comments or headers: {self.unit} {listing(skipped, 6)}.",
            ]
        columns = list(zip(*(row.cells for row in kept), strict=True)) or [()] * width
        read = tuple(self.column(j, column) for j, column in enumerate(columns))
        for column, written in zip(read, columns, strict=True):
            notes = [*notes, *self._doubtful_thousands(column, written, kept)]
        return Dataset(
            self.source,
            read,
            np.array([row.line for row in kept], dtype=np.int64),
            self.unit,
            tuple(notes),
        )

    def _doubtful_thousands(
        self, column: Column, written: Sequence[Cell], rows: list[Row]
    ) -> list[str]:
        """3,100 among values of about 3 is more likely a slip than three thousand."""
        sizes = np.abs(column.numbers) if column.numbers is not None else np.zeros(0)
        if not (sizes >= 1000).any():
            return []
        far = np.flatnonzero(sizes > max(20 * np.nanmedian(sizes), 999)).tolist()
        return [
            f"{self.unit.capitalize()} {rows[i].line}, column '{column.name}': '{written[i]}' is "
            "read as "
            f"{sizes[i]:g}, far above the other values. Check it."
            for i in far[:50]
            if isinstance(written[i], str) and _GROUPED.fullmatch(cells.label(written[i]))
        ][:3]

    def _fitted(self, row: Row) -> Row:
        width = len(self.kinds)
        if len(row.cells) < self.required or cells.filled(row.cells[width:]):
            raise CompcovError(
                f"{self.source}, {self.unit} {row.line} has {len(row.cells)} cells, but the table "
                f"has {width} columns. Write NA for a missing value, and quote a label that "
                "holds the separator."
            )
        return Row(row.line, [row.at(j) for j in range(width)])

    def column(self, j: int, column: Sequence[Cell]) -> Column:
        name, kind, mark = self.layout.names[j], self.kinds[j], self.marks[j]
        if kind in ("text", "date"):
            distinct: dict[Cell, int] = {}
            codes = np.array([distinct.setdefault(c, len(distinct)) for c in column], dtype=int)
            return text_column(name, kind, [self.label(cell) for cell in distinct], codes)
        numbers, faults = _plain_numbers(column, mark), {}
        if numbers is None:
            values = [cells.number(cell, mark) for cell in column]
            for i in (i for i, value in enumerate(values) if value is None):
                if self.label(column[i]) is not None and not cells.is_missing(column[i]):
                    faults[i] = cells.label(column[i])
            numbers = np.array(values, dtype=float)
        if kind == "empty" and not np.isnan(numbers).all():
            kind = "number"
        return Column(name, kind, self.without_codes(numbers, mark), faults=faults)


def _plain_numbers(column: Sequence[Cell], mark: str) -> Array | None:
    """A whole column at once, if it has nothing unusual."""
    with suppress(TypeError, ValueError):
        joined = "\n".join(column)  # type: ignore[arg-type]
        if _PLAIN[mark].fullmatch(joined) and joined.count("\n") == len(column) - 1:
            numbers = np.array(list(map(float, joined.replace(",", ".").split("\n"))))
            return numbers if np.isfinite(numbers).all() else None
    return None


def infer(
    rows: Sequence[Row], layout: Layout, source: str, unit: str, options: ReadOptions, sep: str
) -> Schema:
    """`sep` is the separator of delimited text, or "" for a sheet."""
    width, declared = len(layout.names), {word.casefold() for word in options.missing}
    rows = [row for row in rows if not is_comment(row)]
    columns = []
    for j in range(width):
        # Spread over the rows, so that a column that starts empty or whole is still seen.
        found = [(row.line, cell) for row in rows if (cell := row.at(j)) != ""]
        found = found[:: max(1, len(found) // _SAMPLE)]
        columns.append(
            [
                x
                for x in found
                if not cells.is_missing(x[1]) and cells.label(x[1]).casefold() not in declared
            ]
        )
    kinds = [_kind([cell for _, cell in column]) for column in columns]
    votes = [
        _votes(c) if kind == "number" else Counter() for c, kind in zip(columns, kinds, strict=True)
    ]
    overall = sum(votes, Counter[str]())
    marks = []
    for name, column, own in zip(layout.names, columns, votes, strict=True):
        mark = options.decimal_mark or _decimal_mark(own, overall, sep)
        if mark is None:
            line, cell = next(x for x in column if _reading(x[1]) in ("?,", "?."))
            problem = (
                f"{source}, {unit} {line}, column '{name}': in '{cell}' the sign could be a "
                "decimal mark or a thousands separator. Which is the decimal mark?"
            )
            raise AmbiguousError(problem, "decimal", tuple(DECIMALS))
        marks.append(mark)
    # A last column of occasional remarks is often left off.
    required = width
    while required and kinds[required - 1] != "number":
        if 2 * sum(row.at(required - 1) != "" for row in rows) > len(rows):
            break
        required -= 1
    return Schema(source, unit, layout, kinds, marks, options.missing, required)


def _kind(column: list[Cell]) -> Kind:
    if not column:
        return "empty"
    numbers = sum(map(cells.is_number, column))
    if 2 * numbers >= len(column):
        return "number"
    return "date" if 2 * sum(map(cells.is_date, column)) > len(column) else "text"


def _reading(cell: Cell) -> str:
    """ "." or "," if only that decimal mark fits; "?." or "?," for 1.234 or 1,234; else ""."""
    point, comma = cells.number(cell, "."), cells.number(cell, ",")
    if point == comma:
        return "small" if point is not None and isinstance(cell, str) and abs(point) < 1000 else ""
    if point is None or comma is None:
        return "," if point is None else "."
    return "?." if abs(point) < abs(comma) else "?,"


def _votes(column: list[tuple[int, Cell]]) -> Counter[str]:
    return Counter(_reading(cell) for _, cell in column)


def _decimal_mark(own: Counter[str], overall: Counter[str], sep: str) -> str | None:
    """From the column's own cells, or else the other columns'. None if it cannot be told."""
    if own["."] or own[","]:
        comma = own[","] + own["?,"] > own["."] + own["?."] if own["."] and own[","] else own[","]
        return "," if comma else "."
    if not own["?."] and not own["?,"]:
        return "," if overall[","] > overall["."] else "."
    if bool(overall["."]) != bool(overall[","]):
        mark = "." if overall["."] else ","
        # 1.234 and no 987 in a file of decimal commas may be a column pasted from elsewhere.
        return mark if own[f"?{mark}"] or own["small"] or mark == "." else None
    # Programs write decimal points; only semicolons hint at a locale that groups with points.
    return None if own["?,"] or (sep == ";" and own["small"]) else "."
