"""A result's tables in Python: by name, and as frames."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compcov.errors import CompcovError
from compcov.names import fold, listing
from compcov.render import as_html, terminal
from compcov.render.document import Document, Table, TableColumn

_WIDTH = 80


def _distinct(names: Sequence[str]) -> list[str]:
    """The names made distinct: one that comes again gets a number."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = f"{name} ({number})"
        taken[candidate] = None
    return list(taken)


def _cells(column: TableColumn) -> list[Any]:
    """A column's cells in one type: all words, if it mixes words with numbers."""
    cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in column.values]
    if any(isinstance(cell, str) for cell in cells):
        return [None if cell is None else str(cell) for cell in cells]
    if all(isinstance(cell, int) for cell in cells):
        return cells
    return [np.nan if cell is None else float(cell) for cell in cells]


def pick(titles: Sequence[str], which: str | int, kind: str) -> int:
    """The position of a table or figure, given its place from 0, its title, or part of that."""
    if isinstance(which, int):
        positions = [which % len(titles)] if -len(titles) <= which < len(titles) else []
    else:
        positions = [i for i, title in enumerate(titles) if title == which]
        positions = positions or [
            i for i, title in enumerate(titles) if fold(str(which)) in fold(title)
        ]
    if not positions:
        choices = listing(map(repr, titles), 30) or "none"
        raise NoSuchPartError(f"There is no {kind} {which!r}. This result has {choices}.")
    return positions[0]


class NoSuchPartError(CompcovError, KeyError):
    """No such table or figure. Also a KeyError, as `in` and `get` expect of a mapping."""


class ResultTable:
    """One table of a result, whole and at full precision. It prints as on the screen."""

    def __init__(self, table: Table) -> None:
        self._table = replace(table, on_screen=True, brief=())
        self.title = table.title

    def to_dict(self) -> dict[str, list[Any]]:
        """Each column's cells, by its name."""
        columns = self._table.columns
        names = _distinct([column.name or "name" for column in columns])
        return dict(zip(names, map(_cells, columns), strict=True))

    def to_pandas(self) -> Any:
        """A pandas DataFrame. pandas is not installed with compcov."""
        try:
            import pandas
        except ImportError as error:
            raise CompcovError(
                "pandas is not installed. Install it, or use to_polars()."
            ) from error
        return pandas.DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        """A polars DataFrame, with null for an empty cell."""
        import polars

        return polars.DataFrame(self.to_dict()).fill_nan(None)

    def __repr__(self) -> str:
        lines = terminal.lines(Document("", [self._table]), _WIDTH)
        return "\n".join(line.plain for line in lines).strip()

    def _repr_html_(self) -> str:
        return as_html.fragment(Document("", [self._table]))


class Tables(Mapping[str, ResultTable]):
    """A result's tables by title. Some words of a title will do, and so will a place from 0."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._titles = _distinct([table.title for table in tables])
        self._tables = [ResultTable(table) for table in tables]

    def __getitem__(self, which: str | int) -> ResultTable:
        return self._tables[pick(self._titles, which, "table")]

    def __iter__(self) -> Iterator[str]:
        return iter(self._titles)

    def __len__(self) -> int:
        return len(self._titles)

    def __repr__(self) -> str:
        return "\n".join(f"{i}: {title}" for i, title in enumerate(self._titles))
