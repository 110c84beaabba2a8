"""Dataset: a table of individuals, before any variables or groups are chosen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from compcov.data import cells
from compcov.errors import CompcovError
from compcov.names import find, listing
from compcov.stats.linalg import Array
from compcov.stats.moments import first_appearance

Kind = Literal["number", "text", "date", "empty"]


class CellError(CompcovError):
    """A cell among numbers that is not one; `row` counts from 0 in the dataset."""

    def __init__(self, place: str, column: str, row: int, text: str, others: int) -> None:
        more = f" ({others} more in that column)" if others else ""
        self.problem = f"{place}, column '{column}': '{text[:60]}' is not a number{more}."
        code = text[:60] + ";" * ("," in text)
        super().__init__(
            f"{self.problem} Correct it (the menus can), declare it missing with "
            f'--missing="{code}", '
            "or leave the column out with --vars."
        )
        self.column, self.row, self.text = column, row, text


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers (NaN where missing), or codes (-1 where missing) into labels, or both.

    `faults` holds, by row, the text of cells among numbers that are not numbers.
    """

    name: str
    kind: Kind
    numbers: Array | None = None
    codes: Array | None = None
    labels: Sequence[str] = ()
    faults: Mapping[int, str] = field(default_factory=dict)

    def categories(self) -> tuple[Array, Sequence[str]]:
        """The column as a factor: codes, -1 where missing, and their labels."""
        if self.codes is not None:
            return self.codes, self.labels
        assert self.numbers is not None
        known, codes = ~np.isnan(self.numbers), np.full(len(self.numbers), -1)
        codes[known], first = first_appearance(self.numbers[known])
        labels = {cells.label(x): i for i, x in enumerate(self.numbers[known][first].tolist())}
        for row, text in self.faults.items():
            codes[row] = labels.setdefault(text, len(labels))
        return codes, list(labels)

    def texts(self, rows: Array) -> list[str]:
        if self.codes is not None:
            return ["" if code < 0 else self.labels[code] for code in self.codes[rows].tolist()]
        assert self.numbers is not None
        return [
            self.faults.get(row, "") if np.isnan(x) else cells.label(x)
            for row, x in zip(rows.tolist(), self.numbers[rows].tolist(), strict=True)
        ]


def text_column(name: str, kind: Kind, labels: Sequence[str | None], codes: Array) -> Column:
    """A column of labels, merging those that are equal. A label of None is missing."""
    distinct: dict[str, int] = {}
    merged = [-1 if x is None else distinct.setdefault(x, len(distinct)) for x in labels]
    return Column(name, kind, codes=np.array([*merged, -1])[codes], labels=list(distinct))


@dataclass(frozen=True, eq=False)
class Dataset:
    """`lines` (n,) is where each row stands in its source, counted in `unit`s from 1.

    `origin` names the column that says which file or sheet a row is from, if there were several.
    """

    source: str
    columns: tuple[Column, ...]
    lines: Array
    unit: str = "line"
    notes: tuple[str, ...] = ()
    origin: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[find(name, self.names, "column")]

    def place(self, row: int) -> str:
        source = self.column(self.origin).texts(np.array([row]))[0] if self.origin else self.source
        return f"{source}, {self.unit} {self.lines[row]}"

    def values(self, name: str, wanted: Array | None = None) -> Array:
        """A column's numbers. Any cell among the `wanted` rows that is not one is an error."""
        column = self.column(name)
        if column.numbers is None:
            known = np.flatnonzero(column.categories()[0] >= 0)
            texts = (x for x in column.texts(known[:200]) if not cells.is_number(x))
            raise CompcovError(
                f"Column '{column.name}' of {self.source} holds {column.kind}s such as "
                f"'{next(texts, '')[:60]}', so it cannot be a variable. Choose columns of numbers."
            )
        faults = [row for row in column.faults if wanted is None or wanted[row]]
        if faults:
            row = min(faults)
            raise CellError(self.place(row), column.name, row, column.faults[row], len(faults) - 1)
        return column.numbers

    def corrected(self, name: str, rows: Sequence[int], value: float | None) -> Dataset:
        """With some cells of a column set to a number, or to missing."""
        old = self.column(name)
        if old.numbers is None or not all(0 <= row < len(self) for row in rows):
            raise CompcovError(f"Column '{name}' has no such number to correct.")
        numbers, mended = old.numbers.copy(), set(rows)
        numbers[list(rows)] = np.nan if value is None else value
        faults = {row: text for row, text in old.faults.items() if row not in mended}
        new = replace(old, numbers=numbers, faults=faults)
        outcome = "treated as missing" if value is None else f"corrected to {value:g}"
        where = self.place(rows[0]) if len(rows) == 1 else f"{len(rows)} cells"
        return self._with(new, f"{where}, column '{old.name}': {outcome}.")

    def relabelled(self, name: str, labels: Mapping[str, str]) -> Dataset:
        """With some labels of a column replaced, which may merge groups."""
        old = self.column(name)
        codes, own = old.categories()
        new = text_column(old.name, "text", [labels.get(label, label) for label in own], codes)
        changes = listing(f"'{before}' is read as '{after}'" for before, after in labels.items())
        return self._with(new, f"In '{old.name}', {changes}.")

    def _with(self, new: Column, note: str) -> Dataset:
        columns = tuple(new if column.name == new.name else column for column in self.columns)
        return replace(self, columns=columns, notes=(*self.notes, note))


def stacked(parts: Sequence[Dataset]) -> Dataset:
    """Datasets with the same columns, one under the other."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *map(len, parts)]).tolist()
    return replace(
        parts[0],
        columns=tuple(
            _stacked_column(own, starts) for own in zip(*(p.columns for p in parts), strict=True)
        ),
        lines=np.concatenate([part.lines for part in parts]),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _stacked_column(parts: Sequence[Column], starts: list[int]) -> Column:
    kinds = [part.kind for part in parts if part.kind != "empty"]
    kind: Kind = "number" if "number" in kinds else kinds[0] if kinds else "empty"
    column = Column(parts[0].name, kind)
    if kind in ("text", "date"):
        labels: list[str] = []
        codes = []
        for own, names in (part.categories() for part in parts):
            codes.append(np.where(own < 0, -1, own + len(labels)))
            labels += names
        column = text_column(column.name, kind, labels, np.concatenate(codes))
        if any(part.numbers is None for part in parts):
            return column
    numbers, faults = [], dict[int, str]()
    for part, start in zip(parts, starts, strict=False):
        if part.numbers is None:  # text here and numbers elsewhere: every cell is a fault
            known = np.flatnonzero(part.categories()[0] >= 0)
            numbers.append(np.full(len(part.categories()[0]), np.nan))
            faults |= dict(zip((known + start).tolist(), part.texts(known), strict=True))
        else:
            numbers.append(part.numbers)
            faults |= {row + start: text for row, text in part.faults.items()}
    return replace(column, numbers=np.concatenate(numbers), faults=faults)
