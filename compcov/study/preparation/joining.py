"""Adding another table's columns, row by row, where a key matches."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compcov import limits, ways
from compcov.data.dataset import Column, Dataset, Places
from compcov.data.readers import sources
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.names import count, find, listing, matches
from compcov.notes import Note, Remedy
from compcov.stats.moments import cross
from compcov.study.preparation.operation import account
from compcov.study.steps import Join

Key = tuple[str, ...]
_MOST_NAMED = 6  # unmatched keys


def read_table(file: str, options: ReadOptions) -> Dataset:
    table = sources.whole(sources.read_parts([file], replace(options, rows_are="individuals")))
    if not isinstance(table, Dataset):
        raise CompcovError(f"{file} holds matrices. Give a file with one row for each individual.")
    return table


def key_columns(on: str | None, table: Dataset, other: Dataset) -> tuple[Key, Key]:
    """The key's columns in each table, from `ID`, `ID,visit` or `ID=Patient`."""
    if on is None:
        shared = [name for name in table.names if matches(name, other.names)]
        if len(shared) != 1:
            raise CompcovError(
                f"{table.source} and {other.source} share "
                f"{'the columns ' + listing(shared) if shared else 'no column'}.",
                Remedy("Name the one that tells which rows belong together", ways.KEY),
            )
        on = shared[0]
    here, there = [], []
    for item in [on] if matches(on, table.names) else on.split(","):
        first, _, second = (item, "", "") if matches(item, table.names) else item.partition("=")
        here.append(table.column(first.strip()).name)
        kind = f"column of {other.source} called"
        there.append(other.names[find((second or first).strip(), other.names, kind)])
    return tuple(here), tuple(there)


def _keys(table: Dataset, names: Sequence[str]) -> tuple[list[Key], np.ndarray]:
    """The distinct keys, and each row's code among them."""
    columns = [table.column(name) for name in names]
    codes, first = cross([column.categories()[0] + 1 for column in columns])
    return list(zip(*(column.texts(first) for column in columns), strict=True)), codes


def _is_spelt(column: Column) -> bool:
    """Does it tell 1.1 from 1.10? Then its partner's keys count as they were written, too."""
    return column.kind == "number" and column.codes is not None


def _as_written(key: Key, columns: Sequence[Column], partners: Sequence[Column]) -> Key:
    return tuple(
        column.spellings.get(part, part) if _is_spelt(partner) else part
        for part, column, partner in zip(key, columns, partners, strict=True)
    )


class Joining:
    def __init__(self, step: Join) -> None:
        assert step.table is not None
        if not step.on or len(step.on) != len(step.keys):
            raise CompcovError("A join needs the same number of key columns in both tables.")
        self.on, self.other = step.on, step.table
        self.columns = [column for column in self.other.columns if column.name not in step.keys]
        if not self.columns:
            raise CompcovError(f"{self.other.source} has no column but its key. Choose another.")
        self.keys = [self.other.column(name) for name in step.keys]
        self.rows = self._rows_by_key(step.keys)
        self.renamed: dict[str, str] = {}
        self.unmatched: dict[Key, None] = {}
        self.matched = self.lost = 0

    def _rows_by_key(self, names: Sequence[str]) -> dict[Key, int]:
        keys, codes = _keys(self.other, names)
        for code in np.flatnonzero(np.bincount(codes) > 1):
            if all(keys[code]):
                raise CompcovError(
                    f"{self.other.whereabouts(np.flatnonzero(codes == code))}: the key "
                    f"'{':'.join(keys[code])}' of {listing(names)} is repeated, so it is unclear "
                    "which row to join.",
                    Remedy("Keep one row for each, or join on more columns", ways.KEY),
                )
        return {keys[code]: row for row, code in enumerate(codes.tolist()) if all(keys[code])}

    def apply(self, table: Dataset) -> Dataset:
        limits.COLUMNS.check(len(table.columns) + len(self.columns))
        keys, codes = _keys(table, self.on)
        own, known = [table.column(name) for name in self.on], self.rows
        if any(map(_is_spelt, (*own, *self.keys))):
            keys = [_as_written(key, own, self.keys) for key in keys]
            known = {_as_written(key, self.keys, own): row for key, row in known.items()}
        rows = np.array([known.get(key, -1) for key in keys], dtype=int)[codes]
        self.matched += int((rows >= 0).sum())
        self.lost += int((rows < 0).sum())
        if len(self.unmatched) <= _MOST_NAMED:
            self.unmatched |= dict.fromkeys(key for key in keys if key not in known)
        places = Places(self.other.lines, self.other.source, self.other.unit)
        for column in self.columns:
            name, copy = column.name, 1
            while name in table.names:
                copy += 1
                name = self.renamed[column.name] = f"{column.name}.{copy}"
            table = table.with_column(replace(column, name=name, places=places).take(rows))
        return table

    def notes(self) -> list[Note]:
        source = self.other.source
        strangers = listing((":".join(key) or "blank" for key in self.unmatched), _MOST_NAMED)
        if not self.matched:
            known = listing((":".join(key) for key in self.rows), 3)
            raise CompcovError(
                f"No key of {listing(self.on)} ({strangers}) is in {source} ({known}).",
                Remedy("Spell them alike, or join on another column", ways.KEY),
            )
        added = listing(self.renamed.get(column.name, column.name) for column in self.columns)
        notes = [account(f"Joined {source} on {listing(self.on)}, which adds {added}.")]
        notes += [note.prefixed(f"{source}:") for note in self.other.notes]
        notes += [
            Note("preparation", f"Both tables have '{old}': that of {source} is now '{new}'.")
            for old, new in self.renamed.items()
        ]
        if self.lost:
            fact = f"{source} has no match for {count(self.lost, 'row')}, left empty: {strangers}."
            notes.append(Note("gaps", fact))
        return notes
