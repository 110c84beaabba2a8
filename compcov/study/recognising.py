"""Finding the rows that a step drops or corrects, in a file that has been edited since."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats.linalg import Array
from compcov.study import guessing, headers, steps
from compcov.study.preparation.pipeline import Preparation
from compcov.study.roles import Roles
from compcov.study.study import Study

Key = tuple[str, ...]


@dataclass(frozen=True)
class RowMark:
    """What tells one row from the others.

    Attributes:
        key: its identifying cells, or the checksum of its content.
        among, place: how many rows have that key, and which of them it is, from 0.
        was: the cell that a correction replaces.
    """

    key: Key
    among: int
    place: int
    was: str | None


@dataclass(frozen=True)
class Marks:
    """A step's rows, known by their cells in `columns`: a few that identify, or all the content."""

    columns: tuple[str, ...]
    by_content: bool
    rows: tuple[RowMark, ...]


def marks_of(step: steps.Step, study: Study) -> Marks | None:
    """How to know the rows of a step that is taken on `study`. None if it names no row."""
    if study.preparation is None or not isinstance(step, steps.Correct | steps.DropIndividuals):
        return None
    table = _unfiltered(study.preparation)
    positions = step.rows if isinstance(step, steps.Correct) else step.dropped
    rows = np.flatnonzero(np.isin(table.positions, positions))
    if not len(rows):
        return None
    serial = _serial_numbers(table)
    content = tuple(name for name in table.names if name not in serial) or tuple(table.names)
    for columns in (*_identifying(table, study.roles, serial), content):
        by_content = columns is content
        sharing = _rows_by_key(table, columns, by_content, _alike(table, columns, rows))
        keys = _keys(table, columns, by_content, rows)
        # A drop may take all the rows of a subject. A correction is of one cell at a time.
        alone = isinstance(step, steps.DropIndividuals) or len(set(keys)) == len(rows)
        if alone and sum(len(sharing[key]) for key in set(keys)) == len(rows):
            break
    places = {row: place for shared in sharing.values() for place, row in enumerate(shared)}
    was = _replaced(step, study.preparation) if isinstance(step, steps.Correct) else {}
    marked = (
        RowMark(key, len(sharing[key]), places[row], was.get(int(table.positions[row])))
        for row, key in zip(rows.tolist(), keys, strict=True)
    )
    return Marks(columns, by_content, tuple(marked))


def on_present_rows(
    step: steps.Correct | steps.DropIndividuals, marks: Marks, study: Study
) -> steps.Step:
    """The step with its rows where they now stand. It is refused if one of them is uncertain."""
    study.rows_for("A drop or a correction")
    assert study.preparation is not None
    table = _unfiltered(study.preparation)
    if absent := [name for name in marks.columns if name not in table.names]:
        raise CompcovError(f"its rows are known by {listing(absent, 5)}, which the data now lack.")
    sharing = _rows_by_key(table, marks.columns, marks.by_content, np.arange(len(table)))
    positions = []
    for mark in marks.rows:
        rows = sharing.get(mark.key, [])
        if not rows:
            raise CompcovError(f"no row now has {_described(mark, marks)}.")
        if len(rows) != mark.among or not 0 <= mark.place < len(rows):
            raise CompcovError(
                f"the number of rows with {_described(mark, marks)} was {mark.among:,}, "
                f"and is now {len(rows):,}."
            )
        positions.append(int(table.positions[rows[mark.place]]))
    if isinstance(step, steps.DropIndividuals):
        return replace(step, dropped=tuple(sorted(positions)))
    step = replace(step, rows=tuple(positions))
    present = _replaced(step, study.preparation)
    corrected = "" if step.value is None else cells.label(float(step.value))
    for mark, position in zip(marks.rows, positions, strict=True):
        if (now := present.get(position)) not in (mark.was, corrected):
            raise CompcovError(
                f"in the row with {_described(mark, marks)}, the value was "
                f"{(mark.was or 'missing')[:40]}, and is now {(now or 'missing')[:40]}."
            )
    return step


def _described(mark: RowMark, marks: Marks) -> str:
    if marks.by_content:
        return "the recorded content"
    pairs = zip(marks.columns, mark.key, strict=False)
    return listing(f"{name} '{text[:40]}'" for name, text in pairs)


def _unfiltered(preparation: Preparation) -> Dataset:
    """The table whose rows the steps name: as it was read, or as it was last pivoted."""
    taken = preparation.steps
    ends = [end for end, step in enumerate(taken, 1) if isinstance(step, steps.Pivot)]
    return Preparation(preparation.read, taken[: max(ends, default=0)]).table


def _replaced(step: steps.Correct, preparation: Preparation) -> dict[int, str]:
    """The cells that a correction would replace, by their rows' positions."""
    table = Preparation(preparation.read, preparation.steps[: preparation.place_of(step)]).table
    rows = np.flatnonzero(np.isin(table.positions, step.rows))
    texts = table.column(step.column).texts(rows)
    return dict(zip(table.positions[rows].tolist(), texts, strict=True))


def _serial_numbers(table: Dataset) -> list[str]:
    """The columns that only count the rows, and so may be filled in anew after a sort."""
    return [
        name
        for name, reason in guessing.counters(table).items()
        if reason == "row numbers" and not headers.names_subject(name)
    ]


def _identifying(table: Dataset, roles: Roles, serial: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The identifier alone, then with more and more of what tells a subject's rows apart."""
    subjects = (column.name for column in table.columns if guessing.holds_subjects(column))
    identifier = (
        roles.subject
        if roles.subject in table.names
        else guessing.identifier(table, [*serial, *roles.variables]) or next(subjects, None)
    )
    if identifier is None:
        return
    labels = [column.name for column in table.columns if column.kind in ("text", "date")]
    placing = [*roles.groupings, roles.occasion]
    for more in ((), roles.groupings, placing, [*placing, *labels]):
        yield tuple(dict.fromkeys(n for n in (identifier, *more) if n and n in table.names))


def _alike(table: Dataset, columns: Sequence[str], rows: Array) -> Array:
    """The rows that may share a key with one of `rows`, so that few need be spelt out."""
    alike = np.arange(len(table))
    for column in map(table.column, columns):
        if len(alike) == len(rows):
            break
        values = column.numbers if column.codes is None else column.codes
        assert values is not None
        alike = alike[np.isin(np.nan_to_num(values[alike]), np.nan_to_num(values[rows]))]
    return alike


def _keys(table: Dataset, columns: Sequence[str], by_content: bool, rows: Array) -> list[Key]:
    keys = zip(*(table.column(name).texts(rows) for name in columns), strict=True)
    if by_content:
        return [(hashlib.sha256(json.dumps(key).encode()).hexdigest(),) for key in keys]
    return list(keys)


def _rows_by_key(
    table: Dataset, columns: Sequence[str], by_content: bool, rows: Array
) -> dict[Key, list[int]]:
    sharing: dict[Key, list[int]] = {}
    for row, key in zip(rows.tolist(), _keys(table, columns, by_content, rows), strict=False):
        sharing.setdefault(key, []).append(row)
    return sharing
