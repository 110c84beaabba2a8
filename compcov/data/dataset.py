"""Dataset: a table of individuals, before any variables or groups are chosen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from compcov import ways
from compcov.data import annotated, cells
from compcov.errors import CompcovError
from compcov.names import find, listing
from compcov.notes import Note, Remedy, Way
from compcov.stats.linalg import Array
from compcov.stats.moments import first_appearance

Kind = Literal["number", "text", "date", "empty"]


class CellError(CompcovError):
    """A cell among numbers that is not one. `position` is its row's, in the table as read."""

    def __init__(
        self, place: str, column: str, position: int, text: str, others: int, unit: str = ""
    ) -> None:
        more = f" ({others} more in that column)" if others else ""
        fault, remedies = _diagnosis(text, unit)
        self.problem = f"{place}, column '{column}': '{text[:60]}' {fault}{more}."
        super().__init__(self.problem, *remedies, Remedy("Or leave the column out", ways.VARIABLES))
        self.column = column
        self.position = position
        self.text = text


def _diagnosis(text: str, unit: str) -> tuple[str, list[Remedy]]:
    """What is wrong with a cell in a column of this unit, and what to do about it."""
    annotation = annotated.parse(text)
    if annotation and unit and annotation.unit not in ("", unit):
        fault = f"is in {annotation.unit}, and other cells are in {unit}"
        return fault, [Remedy("Convert them to one unit", ways.CORRECT)]
    if annotation and annotation.marked and annotation.below and annotation.unit in ("", unit):
        flags = "--strip-marks --below-limit half"
        way = Way(flags, f"{flags} after the file", "strip_marks=True, below_limit='half'")
        advice = "Read such values unmarked, and say what they stand for"
        return "is marked, and below a limit", [Remedy(advice, way)]
    if annotation and annotation.marked and annotation.unit in ("", unit):
        way = Way("--strip-marks", "--strip-marks after the file", "strip_marks=True")
        return "is a marked value", [Remedy("If such values are sound, read them unmarked", way)]
    if annotation and annotation.below and annotation.unit in ("", unit):
        advice = "Say what such values stand for: half the limit, the limit, or missing"
        return "is below a limit", [Remedy(advice, ways.reading("below-limit", "half"))]
    if text.startswith(("<", ">", "≤", "≥")):  # dropping the extremes would bias every result
        return "is not a number", [Remedy("Write the number that it stands for", ways.CORRECT)]
    if len(text) > 60 or ";" in text:  # no code for a missing value is written so
        return "is not a number", [Remedy("Correct it", ways.CORRECT)]
    # With a semicolon at its end, a code may hold a comma.
    code = f"{text};" if "," in text else text
    return "is not a number", [
        Remedy("Correct it", ways.CORRECT),
        Remedy("Or declare it missing", ways.reading("missing", code)),
    ]


@dataclass(frozen=True, eq=False)
class Places:
    """Where a column's cells stand, if not on their rows' own lines; 0 where there is no cell.

    `source` and `unit` are set for cells that come from another file.
    """

    lines: Array
    source: str | None = None
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers (NaN where missing), or codes (-1 where missing) into labels, or both.

    `faults` holds, by row, the text of cells among numbers that are not numbers.
    `unit` is the one that stood beside the numbers.
    `spellings` say how some numbers were written, by their labels, such as 1.10 for 1.1.
    `two_ways` are pairs such as those, of which one stood in an earlier batch or file.
    `said_missing` holds the lines of cells such as NA, if blank cells are to be filled down.
    """

    name: str
    kind: Kind
    numbers: Array | None = None
    codes: Array | None = None
    labels: Sequence[str] = ()
    faults: Mapping[int, str] = field(default_factory=dict)
    places: Places | None = None
    unit: str = ""
    spellings: Mapping[str, str] = field(default_factory=dict)
    two_ways: tuple[tuple[str, str], ...] = ()
    said_missing: frozenset[int] = frozenset()

    def categories(self) -> tuple[Array, Sequence[str]]:
        """The column as a factor: codes, -1 where missing, and their labels."""
        if self.codes is not None:
            return self.codes, self.labels
        assert self.numbers is not None
        known = ~np.isnan(self.numbers)
        codes = np.full(len(self.numbers), -1)
        codes[known], first = first_appearance(self.numbers[known])
        distinct = self.numbers[known][first].tolist()
        labels = {cells.label(value): code for code, value in enumerate(distinct)}
        for row, text in self.faults.items():
            codes[row] = labels.setdefault(text, len(labels))
        return codes, list(labels)

    def as_written(self) -> Column:
        """The column with its labels as they were typed: 0101, where its number is 101."""
        if not self.spellings or self.codes is not None:
            return self
        # Spellings are those of a long file's first rows. Later numbers are padded as they are.
        widths = {len(text) for text in self.spellings.values() if text.isdigit()}
        width = widths.pop() if len(widths) == 1 else 0
        codes, labels = self.categories()
        written = [self.spellings.get(x, x.zfill(width) if x.isdigit() else x) for x in labels]
        return replace(self, codes=codes, labels=written)

    def texts(self, rows: Array) -> list[str]:
        if self.codes is not None:
            return ["" if code < 0 else self.labels[code] for code in self.codes[rows].tolist()]
        assert self.numbers is not None
        return [
            self.faults.get(row, "") if np.isnan(value) else cells.label(value)
            for row, value in zip(rows.tolist(), self.numbers[rows].tolist(), strict=True)
        ]

    def take(self, rows: Array) -> Column:
        """The cells of some rows, with only the labels that they use. Row -1 is an empty cell."""

        def picked(values: Array, empty: float) -> Array:
            return np.append(values, empty)[rows] if (rows < 0).any() else values[rows]

        taken = self
        if self.numbers is not None:
            taken = replace(taken, numbers=picked(self.numbers, np.nan))
        if self.codes is not None:
            codes = picked(self.codes, -1)
            used = np.bincount(codes + 1, minlength=len(self.labels) + 1)[1:] > 0
            labels = [self.labels[code] for code in np.flatnonzero(used).tolist()]
            taken = replace(taken, codes=np.append(used.cumsum() - 1, -1)[codes], labels=labels)
        if self.faults:
            faulty = np.flatnonzero(np.isin(rows, list(self.faults))).tolist()
            taken = replace(taken, faults={row: self.faults[rows[row]] for row in faulty})
        if self.places is not None:
            taken = replace(taken, places=replace(self.places, lines=picked(self.places.lines, 0)))
        return taken


def text_column(name: str, kind: Kind, labels: Sequence[str | None], codes: Array) -> Column:
    """A column of labels, merging those that are equal. A label of None is missing."""
    distinct: dict[str, int] = {}
    merged = [-1 if text is None else distinct.setdefault(text, len(distinct)) for text in labels]
    return Column(name, kind, codes=np.array([*merged, -1])[codes], labels=list(distinct))


@dataclass(frozen=True)
class Layout:
    """Columns that are the coordinates of landmarks.

    Attributes:
        names: the landmarks'. A reader may leave them, and `columns`, to be found.
        columns: each landmark's coordinates in turn.
        wireframe: pairs of landmarks to join, by name.
        sized: whether all the specimens are in one unit, so that their sizes can be compared.
        chosen: the columns that the user gave as coordinates, with those of landmarks left out.
        reflect: whether mirrored specimens are to be turned over.
    """

    dimensions: int
    names: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    wireframe: tuple[tuple[str, str], ...] = ()
    sized: bool = True
    chosen: tuple[str, ...] = ()
    reflect: bool = False


@dataclass(frozen=True)
class Axes:
    """What the sheets of a table and the rows of its header say of the study.

    Attributes:
        header: for each row of the header, from the top, its role and its labels.
        groups: the columns that were made of the axes that are groups.
        paired: whether each `subject` stands in all of them.
        occasion: the column that names the sheets, if those are visits.
        occasions: the labels of the row of the header that holds the occasions, if one does.
        optional: the columns also make sense as they stand, as "After SNA" does, so only an
            analysis of occasions takes those.
        retraced: a sheet of repeat tracings that was left out.
    """

    header: tuple[tuple[str, tuple[str, ...]], ...] = ()
    groups: tuple[str, ...] = ()
    paired: bool = False
    subject: str | None = None
    occasion: str | None = None
    occasions: tuple[str, ...] = ()
    optional: bool = False
    retraced: str | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """Columns of one length. A row keeps its line, position and name through every step.

    Attributes:
        lines: (n,) where each row stands in its source, counted in `unit`s from 1.
        origin: the column that says which file or sheet a row is from, if there were several.
        row_names: (n,) names that came beside the columns, such as a frame's index.
        kept_positions: (n,) `positions`, once they are no longer 0, 1, 2, ...
        counters: columns that only numbered the rows before some were filtered out, and how.
        landmarks: which columns are coordinates, if any are.
        date_order: "day-first" or "month-first", if the user has said how dates are written.
        title: what stood alone above the header.
    """

    source: str
    columns: tuple[Column, ...]
    lines: Array
    unit: str = "line"
    notes: tuple[Note, ...] = ()
    origin: str | None = None
    row_names: Array | None = None
    kept_positions: Array | None = None
    counters: Mapping[str, str] = field(default_factory=dict)
    landmarks: Layout | None = None
    date_order: str | None = None
    title: str = ""
    axes: Axes = field(default_factory=Axes)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def positions(self) -> Array:
        """(n,) each row's number, from 0, in the table as it was read."""
        return np.arange(len(self)) if self.kept_positions is None else self.kept_positions

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def has(self, name: str) -> bool:
        return name in self._by_name

    def column(self, name: str) -> Column:
        if name in self._by_name:
            return self._by_name[name]
        return self.columns[find(name, self.names, "column")]

    def lines_of(self, name: str) -> Array:
        """(n,) the line of each cell of a column, or of its row where there is no cell."""
        places = self.column(name).places
        return self.lines if places is None else np.where(places.lines, places.lines, self.lines)

    def place(self, row: int, name: str | None = None) -> str:
        """Where the user finds a row, or its cell in one column."""
        places = None if name is None else self.column(name).places
        if places and places.source and places.lines[row]:
            return f"{places.source}, {places.unit} {places.lines[row]}"
        source = self.column(self.origin).texts(np.array([row]))[0] if self.origin else self.source
        lines = self.lines if name is None else self.lines_of(name)
        return f"{source}, {self.unit} {lines[row]}"

    def whereabouts(self, rows: Array, name: str | None = None) -> str:
        """Where several rows stand in the user's file, as `place` says it of one."""
        if self.origin or len(rows) == 1:
            shown = "; ".join(self.place(row, name) for row in rows[:3])
            return shown if len(rows) <= 3 else f"{shown} and {len(rows) - 3:,} more"
        places = None if name is None else self.column(name).places
        source = places.source if places and places.source else self.source
        lines = self.lines if name is None else self.lines_of(name)
        return f"{source}, {self.unit}s {listing(lines[rows].tolist(), 8)}"

    def values(self, name: str, wanted: Array | None = None) -> Array:
        """A column's numbers. Any cell among the `wanted` rows that is not one is an error."""
        column = self.column(name)
        if column.numbers is None:
            known = np.flatnonzero(column.categories()[0] >= 0)
            texts = (text for text in column.texts(known[:200]) if not cells.is_number(text))
            raise CompcovError(
                f"Column '{column.name}' of {self.source} holds {column.kind}s such as "
                f"'{next(texts, '')[:60]}', so it cannot be a variable. Choose columns of numbers."
            )
        faults = [row for row in column.faults if wanted is None or wanted[row]]
        if faults:
            row = min(faults)
            place, position = self.place(row, name), int(self.positions[row])
            text = column.faults[row]
            raise CellError(place, column.name, position, text, len(faults) - 1, column.unit)
        return column.numbers

    def take(self, rows: Array) -> Dataset:
        return replace(
            self,
            columns=tuple(column.take(rows) for column in self.columns),
            lines=self.lines[rows],
            row_names=None if self.row_names is None else self.row_names[rows],
            kept_positions=self.positions[rows],
        )

    def with_column(self, new: Column) -> Dataset:
        """The table with a new column, in place of the one of that name or else at the end."""
        columns = {column.name: column for column in self.columns} | {new.name: new}
        return replace(self, columns=tuple(columns.values()))


def stacked(parts: Sequence[Dataset]) -> Dataset:
    """Batches as they were read, one under the other."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    pieces = zip(*(part.columns for part in parts), strict=True)
    return replace(
        parts[0],
        columns=tuple(_stacked_column(column_pieces, starts) for column_pieces in pieces),
        lines=np.concatenate([part.lines for part in parts]),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _stacked_column(pieces: Sequence[Column], starts: list[int]) -> Column:
    kinds: list[Kind] = [piece.kind for piece in pieces if piece.kind != "empty"] or ["empty"]
    kind: Kind = "number" if "number" in kinds else kinds[0]
    column = Column(pieces[0].name, kind)
    spelt = any(piece.kind == "number" and piece.codes is not None for piece in pieces)
    if kind in ("text", "date") or spelt:
        labels: list[str] = []
        codes = []
        for piece_codes, piece_labels in (piece.categories() for piece in pieces):
            codes.append(np.where(piece_codes < 0, -1, piece_codes + len(labels)))
            labels += piece_labels
        column = text_column(column.name, kind, labels, np.concatenate(codes))
        if kind != "number" and any(piece.numbers is None for piece in pieces):
            return column
    numbers = []
    faults: dict[int, str] = {}
    for piece, start in zip(pieces, starts, strict=False):
        if piece.numbers is None:  # text here and numbers elsewhere: every cell is a fault
            known = np.flatnonzero(piece.categories()[0] >= 0)
            numbers.append(np.full(len(piece.categories()[0]), np.nan))
            faults |= dict(zip((known + start).tolist(), piece.texts(known), strict=True))
        else:
            numbers.append(piece.numbers)
            faults |= {row + start: text for row, text in piece.faults.items()}
    unit = next((piece.unit for piece in pieces if piece.unit), "")
    column = replace(
        column,
        unit=unit,
        spellings={label: text for piece in pieces for label, text in piece.spellings.items()},
        two_ways=tuple(pair for piece in pieces for pair in piece.two_ways),
    )
    return replace(column, numbers=np.concatenate(numbers), faults=faults)
