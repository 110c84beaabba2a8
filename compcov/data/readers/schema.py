"""Deciding what each column holds, and turning rows of cells into a Dataset."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Column, Dataset, Kind, text_column
from compcov.data.readers import decimal_marks
from compcov.data.readers.layout import Layout, is_comment, passed_over
from compcov.data.readers.options import DECIMALS, ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.notes import Note
from compcov.stats.linalg import Array

_SAMPLE_CELLS = 200  # a column is judged on about this many, so that a long one costs no more
_GROUPED = re.compile(r"-?[0-9]{1,3}[., ][0-9]{3}")
_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark} \n]*") for mark in ".,"}
_FAR_ABOVE = 20  # times the median; a decimal mark read as grouping multiplies by far more
_MOST_EXAMINED = 50  # far values in a column, to save time
_MOST_REPORTED = 3  # in a column, to keep the notes few

Sample = dict[int, Cell]  # some cells of one column, by their line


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
    def _missing_labels(self) -> frozenset[str]:
        return cells.MISSING | {cells.clean(word).casefold() for word in self.missing}

    def label(self, cell: Cell) -> str | None:
        """None for a missing value."""
        text = cells.label(cell)
        return None if text.casefold() in self._missing_labels else text

    def without_codes(self, numbers: Array, mark: str = ".") -> Array:
        """With NaN for the numbers declared missing."""
        readings = [cells.number(word, mark) for word in self.missing]
        codes = [code for code in readings if code is not None]
        if not codes:
            return numbers
        return np.where(np.isin(numbers, codes), np.nan, numbers)

    def dataset(self, rows: Sequence[Row], notes: Sequence[Note] = ()) -> Dataset:
        kept, skipped = self._individuals(rows)
        all_notes = [*notes, *passed_over("comments or headers", self.unit, skipped)]
        by_column = list(zip(*(row.cells for row in kept), strict=True))
        columns = []
        for j in range(len(self.kinds)):
            written = by_column[j] if kept else ()
            column = self.column(j, written)
            columns.append(column)
            all_notes += self._doubtful_thousands(column, written, kept)
        lines = np.array([row.line for row in kept], dtype=np.int64)
        return Dataset(self.source, tuple(columns), lines, self.unit, tuple(all_notes))

    def _individuals(self, rows: Sequence[Row]) -> tuple[list[Row], list[int]]:
        """The rows at the table's width, and the lines of comments and of repeated headers."""
        width = len(self.kinds)
        header = self.layout.header
        last_name = header[-1] if header else None
        kept: list[Row] = []
        skipped: list[int] = []
        for row in rows:
            # This runs for every row, so a quick test comes before each full one.
            first = row.cells[0]
            marked = isinstance(first, str) and first.lstrip()[:1] in ("#", "/", "`")
            repeated = row.cells[-1] == last_name and list(map(cells.label, row.cells)) == header
            if repeated or (marked and is_comment(row)):
                skipped.append(row.line)
            elif len(row.cells) == width:
                kept.append(row)
            else:
                kept.append(self._fitted(row))
        return kept, skipped

    def _fitted(self, row: Row) -> Row:
        width = len(self.kinds)
        if len(row.cells) < self.required or cells.filled(row.cells[width:]):
            raise CompcovError(
                f"{self.source}, {self.unit} {row.line} has {len(row.cells)} cells, "
                f"but the table has {width} columns. "
                "Write NA for a missing value, and quote a label that holds the separator."
            )
        return Row(row.line, [row.cell(j) for j in range(width)])

    def _doubtful_thousands(
        self, column: Column, written: Sequence[Cell], rows: list[Row]
    ) -> list[Note]:
        """3,100 among values of about 3 is more likely a slip than three thousand."""
        if column.numbers is None:
            return []
        sizes = np.abs(column.numbers)
        in_thousands = sizes >= cells.THOUSAND
        if not in_thousands.any():
            return []
        far = np.flatnonzero(in_thousands & (sizes > _FAR_ABOVE * np.nanmedian(sizes)))
        notes: list[Note] = []
        for i in far[:_MOST_EXAMINED].tolist():
            cell = written[i]
            if isinstance(cell, str) and _GROUPED.fullmatch(cells.label(cell)):
                line = rows[i].line
                fact = (
                    f"{self.unit.capitalize()} {line}, column '{column.name}': "
                    f"'{cell}' is read as {sizes[i]:g}, far above the other values. Check it."
                )
                notes.append(Note("value", fact, column=column.name, rows=[line]))
        return notes[:_MOST_REPORTED]

    def column(self, j: int, written: Sequence[Cell]) -> Column:
        name = self.layout.names[j]
        kind = self.kinds[j]
        mark = self.marks[j]
        if kind in ("text", "date"):
            distinct: dict[Cell, int] = {}
            codes = [distinct.setdefault(cell, len(distinct)) for cell in written]
            labels = [self.label(cell) for cell in distinct]
            return text_column(name, kind, labels, np.array(codes, dtype=int))
        numbers, faults = self._numbers(written, mark)
        if kind == "empty" and not np.isnan(numbers).all():
            kind = "number"
        return Column(name, kind, self.without_codes(numbers, mark), faults=faults)

    def _numbers(self, written: Sequence[Cell], mark: str) -> tuple[Array, dict[int, str]]:
        """The numbers, and by row the text of the cells that are neither numbers nor missing."""
        numbers = _plain_numbers(written, mark)
        if numbers is not None:
            return numbers, {}
        numbers = np.array([cells.number(cell, mark) for cell in written], dtype=float)
        faults = {}
        for i in np.flatnonzero(np.isnan(numbers)).tolist():
            text = self.label(written[i])
            if text is not None and not cells.is_missing(written[i]):
                faults[i] = text
        return numbers, faults


def _plain_numbers(written: Sequence[Cell], mark: str) -> Array | None:
    """A whole column at once, if it has nothing unusual."""
    try:
        joined = "\n".join(written)  # type: ignore[arg-type]
        if not _PLAIN[mark].fullmatch(joined) or joined.count("\n") != len(written) - 1:
            return None
        texts = joined.replace(",", ".").split("\n")
        numbers = np.array(list(map(float, texts)))
    except (TypeError, ValueError):  # a cell that is not text, or that spells no number
        return None
    return numbers if np.isfinite(numbers).all() else None


def infer(
    rows: Sequence[Row], layout: Layout, source: str, unit: str, options: ReadOptions, sep: str
) -> Schema:
    """`sep` is the separator of delimited text, or NO_SEPARATOR."""
    rows = [row for row in rows if not is_comment(row)]
    samples = [_sample(rows, j, options.missing) for j in range(len(layout.names))]
    kinds = [_kind(list(sample.values())) for sample in samples]
    votes = [
        decimal_marks.votes(sample.values() if kind == "number" else ())
        for sample, kind in zip(samples, kinds, strict=True)
    ]
    file_votes = sum(votes, Counter[decimal_marks.Vote]())
    marks = []
    for name, sample, column_votes in zip(layout.names, samples, votes, strict=True):
        mark = options.decimal_mark or decimal_marks.elected(column_votes, file_votes, sep)
        if mark is None:
            raise _unknown_mark(sample, name, source, unit)
        marks.append(mark)
    return Schema(source, unit, layout, kinds, marks, options.missing, _required(rows, kinds))


def _sample(rows: Sequence[Row], j: int, missing: Sequence[str]) -> Sample:
    """Spread over the rows, so that a column that starts empty or whole is still seen."""
    declared = {word.casefold() for word in missing}
    written = [row for row in rows if row.cell(j) != ""]
    step = max(1, len(written) // _SAMPLE_CELLS)
    sample = {}
    for row in written[::step]:
        cell = row.cell(j)
        if not cells.is_missing(cell) and cells.label(cell).casefold() not in declared:
            sample[row.line] = cell
    return sample


def _kind(column: list[Cell]) -> Kind:
    if not column:
        return "empty"
    if 2 * sum(map(cells.is_number, column)) >= len(column):
        return "number"
    if 2 * sum(map(cells.is_date, column)) > len(column):
        return "date"
    return "text"


def _unknown_mark(sample: Sample, name: str, source: str, unit: str) -> AmbiguousError:
    line = next(line for line, cell in sample.items() if decimal_marks.is_ambiguous(cell))
    problem = (
        f"{source}, {unit} {line}, column '{name}': "
        f"in '{sample[line]}' the sign could be a decimal mark or a thousands separator. "
        "Which is the decimal mark?"
    )
    return AmbiguousError(problem, "decimal", tuple(DECIMALS))


def _required(rows: Sequence[Row], kinds: list[Kind]) -> int:
    """How many cells a row must have. A last column of occasional remarks is often left off."""
    for j in reversed(range(len(kinds))):
        if kinds[j] == "number" or 2 * sum(row.cell(j) != "" for row in rows) > len(rows):
            return j + 1
    return 0
