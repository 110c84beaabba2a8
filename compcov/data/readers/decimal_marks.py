"""Telling whether a column's decimal mark is a point or a comma. Each cell has a vote."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from compcov.data import cells
from compcov.data.cells import Cell

Vote = Literal[
    "point",  # 1.5: only that mark fits
    "comma",  # 1,5
    "maybe point",  # 1.234: the sign may be grouping thousands instead
    "maybe comma",  # 1,234
    "small",  # 987: a whole number, as would be seen beside grouped thousands
    "blank",  # a cell that tells nothing
]


def _vote(cell: Cell) -> Vote:
    with_point = cells.number(cell, ".")
    with_comma = cells.number(cell, ",")
    if with_point is None:
        return "blank" if with_comma is None else "comma"
    if with_comma is None:
        return "point"
    if with_point == with_comma:
        small = isinstance(cell, str) and abs(with_point) < cells.THOUSAND
        return "small" if small else "blank"
    return "maybe point" if abs(with_point) < abs(with_comma) else "maybe comma"


def is_ambiguous(cell: Cell) -> bool:
    return _vote(cell) in ("maybe point", "maybe comma")


def votes(column: Iterable[Cell]) -> Counter[Vote]:
    return Counter(map(_vote, column))


def elected(column: Counter[Vote], file: Counter[Vote], separator: str) -> str | None:
    """The decimal mark, by the column's votes or else the file's. None if it cannot be told."""
    if column["point"] and column["comma"]:
        commas = column["comma"] + column["maybe comma"]
        points = column["point"] + column["maybe point"]
        return "," if commas > points else "."
    if column["point"]:
        return "."
    if column["comma"]:
        return ","
    if not column["maybe point"] and not column["maybe comma"]:
        return "," if file["comma"] > file["point"] else "."
    if file["point"] and not file["comma"]:
        return "."
    if file["comma"] and not file["point"]:
        # 1.234 and no 987 in a file of decimal commas may be a column pasted from elsewhere.
        return "," if column["maybe comma"] or column["small"] else None
    # Programs write decimal points; only semicolons hint at a locale that groups with points.
    if column["maybe comma"] or (separator == ";" and column["small"]):
        return None
    return "."
