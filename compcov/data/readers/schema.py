"""Deciding what each column holds, and turning rows of cells into a Dataset."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from compcov.data import annotated, cells
from compcov.data.cells import Cell
from compcov.data.dataset import Column, Dataset, Kind, text_column
from compcov.data.readers import decimal_marks, digits_only, missing_words, spellings
from compcov.data.readers.layout import Layout, is_comment, passed_over
from compcov.data.readers.options import DECIMALS, ReadOptions
from compcov.data.readers.text.splitting import Row
from compcov.errors import AmbiguousError, CompcovError
from compcov.notes import Note
from compcov.stats.linalg import Array
from compcov.vocabulary.words import MISSING

_SAMPLE_CELLS = 200  # a column is judged on about this many, so that a long one costs no more
_GROUPED = re.compile(r"-?[0-9]{1,3}[., ][0-9]{3}")
_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark} \n]*") for mark in ".,"}
_FAR_ABOVE = 20  # times the median; a decimal mark read as grouping multiplies by far more
_MOST_EXAMINED = 50  # far values in a column, to save time
_MOST_REPORTED = 3  # in a column, to keep the notes few
_SODIUM = "Na"  # no program writes a missing value so
_SIGNS = ("-", "--", "–", "—")  # beside +, these are labels
_TAKEN_AS = {"half": "taken as half of it", "limit": "taken as that limit", "missing": "missing"}

Sample = dict[int, Cell]  # some cells of one column, by their line


@dataclass(frozen=True)
class Schema:
    """How the rows of one source are read. It is settled on the first rows, and serves them all.

    Attributes:
        units: by position, the unit in a column's cells.
        spelt: the columns of numbers that keep their spelling too, for use as labels.
        watched: those with so few values that they may be labels. Each batch tells their spellings.
        lost_spellings: for the others, `Column.spellings` as in the first rows.
        signed: the columns that hold the label +.
        open_marks: the columns whose first rows showed no decimal mark.
        file_votes, sep: what helps to tell the mark of those.
    """

    source: str
    unit: str
    layout: Layout
    kinds: list[Kind]
    marks: list[str]
    missing: tuple[str, ...]
    required: int  # cells that a row must have; those after may be left off
    options: ReadOptions = field(default_factory=ReadOptions)
    units: dict[int, str] = field(default_factory=dict)
    spelt: frozenset[int] = frozenset()
    watched: frozenset[int] = frozenset()
    lost_spellings: dict[int, dict[str, str]] = field(default_factory=dict)
    signed: frozenset[int] = frozenset()
    open_marks: frozenset[int] = frozenset()
    file_votes: Counter[decimal_marks.Vote] = field(default_factory=Counter)
    sep: str = ""

    @cached_property
    def _missing_labels(self) -> frozenset[str]:
        return MISSING | self._declared

    @cached_property
    def _declared(self) -> set[str]:
        return {cells.clean(word).casefold() for word in self.missing}

    def label(self, cell: Cell, j: int = 0) -> str | None:
        """The label of a cell in column j; None for a missing value."""
        text = cells.label(cell)
        if text and text in self.options.not_missing:
            return text
        if text == _SODIUM or (j in self.signed and text in _SIGNS):
            return None if text.casefold() in self._declared else text
        return None if text.casefold() in self._missing_labels else text

    def without_codes(self, numbers: Array, mark: str = ".") -> Array:
        """The numbers, with NaN for those that were declared missing."""
        readings = [cells.number(word, mark) for word in self.missing]
        codes = [code for code in readings if code is not None]
        if not codes:
            return numbers
        with np.errstate(over="ignore"):  # a file may hold -99.9 in single precision
            single = np.array(codes, dtype=np.float32).astype(float)
        codes += [near for code, near in zip(codes, single.tolist(), strict=True) if code % 1]
        return np.where(np.isin(numbers, codes), np.nan, numbers)

    def dataset(self, rows: Sequence[Row], notes: Sequence[Note] = ()) -> Dataset:
        kept, skipped = self._individuals(rows)
        all_notes = [*notes, *passed_over("comments or headers", self.unit, skipped)]
        by_column = list(zip(*(row.cells for row in kept), strict=True))
        lines = np.array([row.line for row in kept], dtype=np.int64)
        columns = []
        for j in range(len(self.kinds)):
            written = by_column[j] if kept else ()
            column = self.column(j, written, lines)
            if self.options.fill_down:
                column = missing_words.marked(column, written, lines)
            columns.append(column)
            all_notes += self._ambiguous_thousands(column, written, kept)
            all_notes += self.replacements(column, written)
            all_notes += missing_words.possible_label_notes(column, written)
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

    def _ambiguous_thousands(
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
            if is_grouped(cell):
                line = rows[i].line
                fact = (
                    f"{self.unit.capitalize()} {line}, column '{column.name}': "
                    f"'{cell}' is read as {sizes[i]:g}, far above the other values. Check it."
                )
                notes.append(Note("value", fact, column=column.name, rows=[line]))
        return notes[:_MOST_REPORTED]

    def replacements(self, column: Column, written: Iterable[Cell]) -> list[Note]:
        """What was done on request with marked values, and with those below a limit."""
        strip_marks, below_limit = self.options.strip_marks, self.options.below_limit
        if column.kind != "number" or not (strip_marks or below_limit):
            return []
        annotations = [
            each for each in map(annotated.parse, set(map(digits_only.as_written, written))) if each
        ]
        facts = []
        if strip_marks and any(each.marked for each in annotations):
            facts.append("marked values are read without their marks")
        if below_limit and any(each.below for each in annotations):
            facts.append(f"values below a limit are {_TAKEN_AS[below_limit]}")
        return [Note("reading", f"In '{column.name}', {f}.", column=column.name) for f in facts]

    def column(self, j: int, written: Sequence[Cell], lines: Array) -> Column:
        name = self.layout.names[j]
        kind = self.kinds[j]
        if kind in ("text", "date"):
            distinct: dict[Cell, int] = {}
            codes = [distinct.setdefault(cell, len(distinct)) for cell in written]
            labels = [self.label(digits_only.as_written(cell), j) for cell in distinct]
            return text_column(name, kind, labels, np.array(codes, dtype=int))
        if digits_only.any_in(written):
            written = list(map(digits_only.as_written, written))
        mark = self._mark(j, written, lines)
        numbers, faults = self._numbers(written, mark, self.units.get(j, ""))
        if kind == "empty" and not np.isnan(numbers).all():
            kind = "number"
        numbers = self.without_codes(numbers, mark)
        column = Column(name, kind, numbers, faults=faults, unit=self.units.get(j, ""))
        watched = j in self.watched
        if j in self.spelt or (
            watched and spellings.matter(written, mark, self.options.not_missing)
        ):
            return self._with_spellings(column, written, mark)
        if watched:
            return replace(column, spellings=spellings.lost(written, mark))
        return replace(column, spellings=self.lost_spellings.get(j, {}))

    def _mark(self, j: int, written: Sequence[Cell], lines: Array) -> str:
        """Where the first rows had only whole numbers, these cells tell the decimal mark."""
        if j not in self.open_marks:
            return self.marks[j]
        distinct = dict.fromkeys(written)
        signs = [
            cell for cell in distinct if isinstance(cell, str) and ("," in cell or "." in cell)
        ]
        if not signs:
            return self.marks[j]
        votes = decimal_marks.votes(map(annotated.digits, distinct))
        mark = decimal_marks.elected(votes, self.file_votes + votes, self.sep)
        if mark is None:
            sample = dict(zip(lines.tolist(), map(annotated.digits, written), strict=True))
            raise _unknown_mark(sample, self.layout.names[j], self.source, self.unit)
        return mark

    def _with_spellings(self, column: Column, written: Sequence[Cell], mark: str) -> Column:
        assert column.numbers is not None
        distinct: dict[Cell, int] = {}
        codes = np.array([distinct.setdefault(cell, len(distinct)) for cell in written], dtype=int)
        firsts = np.unique(codes, return_index=True)[1].tolist()
        labels: list[str | None] = []
        for cell, row in zip(distinct, firsts, strict=True):
            if not np.isnan(column.numbers[row]):
                labels.append(spellings.label(cell, mark))
            elif cells.label(cell) in self.options.not_missing:
                labels.append(cells.label(cell))
            else:
                labels.append(column.faults.get(row))
        spelt = text_column(column.name, column.kind, labels, codes)
        return replace(column, codes=spelt.codes, labels=spelt.labels)

    def _numbers(
        self, written: Sequence[Cell], mark: str, unit: str
    ) -> tuple[Array, dict[int, str]]:
        """The numbers, and by row the text of the cells that are neither numbers nor missing."""
        numbers = _plain_numbers(written, mark)
        if numbers is not None:
            return numbers, {}
        numbers = np.array([cells.number(cell, mark) for cell in written], dtype=float)
        faults = {}
        for i in np.flatnonzero(np.isnan(numbers)).tolist():
            text = self.label(written[i])
            if text is None or cells.is_missing(written[i]):
                continue
            options = self.options
            value = annotated.value(text, mark, unit, options.strip_marks, options.below_limit)
            if value is None:
                faults[i] = text
            else:
                numbers[i] = value
        return numbers, faults


def is_grouped(cell: Cell) -> bool:
    """Whether the cell might hold a thousands separator."""
    return isinstance(cell, str) and _GROUPED.fullmatch(cells.label(cell)) is not None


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
    columns = _columns(rows, len(layout.names))
    lines = [row.line for row in rows]
    samples = [_sample(column, lines, options.missing) for column in columns]
    kinds = [_kind(list(sample.values())) for sample in samples]
    votes = [
        decimal_marks.votes(map(annotated.digits, sample.values()) if kind == "number" else ())
        for sample, kind in zip(samples, kinds, strict=True)
    ]
    file_votes = sum(votes, Counter[decimal_marks.Vote]())
    marks = []
    for name, sample, column_votes in zip(layout.names, samples, votes, strict=True):
        mark = options.decimal_mark or decimal_marks.elected(column_votes, file_votes, sep)
        if mark is None:
            digits = {line: annotated.digits(cell) for line, cell in sample.items()}
            raise _unknown_mark(digits, name, source, unit)
        marks.append(mark)
    schema = Schema(source, unit, layout, kinds, marks, options.missing, _required(columns, kinds))
    numeric = [j for j, kind in enumerate(kinds) if kind in ("number", "empty")]
    unmarked = [j for j in numeric if not votes[j].keys() - {"small", "blank"}]
    units = {j: annotated.unit_of(list(samples[j].values())) for j in numeric}
    return replace(
        schema,
        options=options,
        lost_spellings={j: spellings.lost(columns[j], marks[j]) for j in numeric},
        watched=frozenset(j for j in numeric if spellings.are_few(columns[j])),
        units=units,
        spelt=frozenset(j for j in numeric if units[j] or _is_spelt(columns[j], marks[j], options)),
        signed=frozenset(
            j for j, kind in enumerate(kinds) if kind == "text" and _is_signed(columns[j])
        ),
        open_marks=frozenset(() if options.decimal_mark else unmarked),
        file_votes=file_votes,
        sep=sep,
    )


def _columns(rows: Sequence[Row], width: int) -> list[Sequence[Cell]]:
    """A short row has blanks for the cells that it lacks."""
    padding = [""] * width
    return [
        column[1:]
        for column in zip_longest(padding, *(row.cells[:width] for row in rows), fillvalue="")
    ]


def _is_spelt(column: Sequence[Cell], mark: str, options: ReadOptions) -> bool:
    if spellings.matter(column, mark, options.not_missing):
        return True
    return len(column) > _SAMPLE_CELLS and spellings.may_matter_later(column, mark)


def _is_signed(column: Sequence[Cell]) -> bool:
    return any(cells.label(cell) in ("+", "++") for cell in set(column))


def _sample(column: Sequence[Cell], lines: Sequence[int], missing: Sequence[str]) -> Sample:
    """Spread over the rows, so that a column that starts empty or whole is still seen."""
    declared = {word.casefold() for word in missing}
    filled = [i for i, cell in enumerate(column) if cell != ""]
    step = max(1, len(filled) // _SAMPLE_CELLS)
    sample = {}
    for i in filled[::step]:
        cell = digits_only.as_written(column[i])
        if not cells.is_missing(cell) and cells.label(cell).casefold() not in declared:
            sample[lines[i]] = cell
    return sample


def _kind(column: list[Cell]) -> Kind:
    if not column:
        return "empty"
    if 2 * sum(map(cells.is_number, column)) >= len(column) or annotated.are_measurements(column):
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


def _required(columns: Sequence[Sequence[Cell]], kinds: list[Kind]) -> int:
    """How many cells a row must have. A last column of occasional remarks is often left off."""
    for j in reversed(range(len(kinds))):
        if kinds[j] == "number" or 2 * columns[j].count("") < len(columns[j]):
            return j + 1
    return 0
