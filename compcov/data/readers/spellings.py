"""Numbers that may be labels, whose spelling says more than their value: 1.1 and 1.10."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from compcov.data import cells
from compcov.data.cells import Cell
from compcov.data.dataset import Column, Dataset
from compcov.stats.groups import Groups

EXACT_WHOLE = 2**53  # from here on, different whole numbers may be one float
_MOST_LABELS = 50  # with more values, decimals are measured rather than named
_FIRST_ROWS = 500  # of a batch: most measurements show too many values in these alone
_NEEDLESS_ZERO = re.compile(r"0[0-9][0-9.,]*|[0-9]+[.,]0*[1-9][0-9]*0")
_DIGITS = {mark: re.compile(rf"([0-9]+)(?:[{mark}]0+|[{mark}]([0-9]+))?") for mark in ".,"}


def label(cell: Cell, mark: str) -> str:
    """A cell's label as written, with a decimal point. 2.0 is 2, as programs write either."""
    match = _DIGITS[mark].fullmatch(cell.strip()) if isinstance(cell, str) else None
    if match:
        return f"{match[1]}.{match[2]}" if match[2] else match[1]
    number = cells.number(cell, mark)
    return cells.label(cell if number is None else number)


def matter(column: Iterable[Cell], mark: str, labels: Collection[str]) -> bool:
    """Would reading these cells as numbers lose a difference, or one of the `labels`?"""
    distinct = {cell for cell in set(column) if isinstance(cell, str)}
    if labels and any(cell.strip() in labels for cell in distinct):
        return True
    # Only a zero at one end, or too many digits, gives a number a second spelling.
    longest = len(str(EXACT_WHOLE))
    suspects = [
        cell
        for cell in map(str.strip, distinct)
        if cell[:1] == "0" or cell[-1:] == "0" or len(cell) >= longest
    ]
    seen: dict[float, str] = {}
    for cell in suspects:
        number = cells.number(cell, mark)
        if number is None:
            continue
        text, plain = label(cell, mark), cells.label(number)
        if seen.setdefault(number, text) != text or (cell.isdigit() and number >= EXACT_WHOLE):
            return True
        if text != plain and plain.replace(".", mark) in distinct:
            return True
    return False


def lost(column: Iterable[Cell], mark: str) -> dict[str, str]:
    """How the numbers with a needless zero were written, by their plain labels: 1.10 for 1.1."""
    spelling_by_label = {}
    for cell in set(column):
        has_zero = isinstance(cell, str) and "0" in (
            cell[:1],
            cell[-1:],
        )  # quicker than the pattern
        if has_zero and _NEEDLESS_ZERO.fullmatch(str(cell)):
            number = cells.number(cell, mark)
            if number is not None:
                spelling_by_label[cells.label(number)] = label(cell, mark)
    return spelling_by_label


def are_few(column: Iterable[Cell]) -> bool:
    return len(set(column)) <= _MOST_LABELS


def may_matter_later(column: Iterable[Cell], mark: str) -> bool:
    """A few decimals such as 1.1 and 1.2, which 1.10 may follow further down a long file."""
    distinct = set(column)
    if not are_few(distinct):
        return False
    known = {cell: number for cell in distinct if (number := cells.number(cell, mark)) is not None}
    plain = all(label(cell, mark) == cells.label(number) for cell, number in known.items())
    return plain and any(number % 1 for number in known.values())


def watched(parts: Iterator[Dataset | Groups]) -> Iterator[Dataset | Groups]:
    """The parts, with `Column.two_ways` set where one spells a number unlike an earlier one.

    Two programs often write one dose as 0.5 and 0.50, so such labels are not set apart unasked.
    """
    earlier: dict[str, dict[float, set[str]]] = {}  # by column and number
    measured: set[str] = set()

    def compared(column: Column) -> Column:
        if column.kind != "number" or column.name in measured:
            return column
        written = _written(column)
        if written is None:
            measured.add(column.name)
            return column
        known = earlier.setdefault(column.name, {})
        pairs = [
            (min(known[number]), text)
            for number, text in written
            if number in known and text not in known[number]
        ]
        for number, text in written:
            known.setdefault(number, set()).add(text)
        return replace(column, two_ways=tuple(pairs))

    for part in parts:
        if isinstance(part, Dataset):
            part = replace(part, columns=tuple(map(compared, part.columns)))
        yield part


def _written(column: Column) -> list[tuple[float, str]] | None:
    """Each number with each of its spellings. None if they are too many to be labels."""
    assert column.numbers is not None
    if len(np.unique(column.numbers[:_FIRST_ROWS])) > _MOST_LABELS:
        return None
    labels = column.categories()[1]
    if not are_few(labels):
        return None
    texts = [column.spellings.get(text, text) for text in labels]
    return [(number, text) for text in texts if (number := cells.number(text, ".")) is not None]
