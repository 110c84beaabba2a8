"""Numbers with something beside them: a unit (82.5°), a mark (127.3*) or a limit (<0.01)."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from compcov.data import cells
from compcov.data.cells import Cell
from compcov.vocabulary.units import is_unit

# What a value below a limit stands for, as a share of that limit.
BELOW_LIMIT = {"half": 0.5, "limit": 1.0, "missing": float("nan")}

_MOST_LABELS = 6  # so few values, each of which recurs, name doses or classes: 10 mg, 20 mg
_RECURRENCE = 3
_LONGEST = 60  # characters; a longer cell is a remark
_ANNOTATED = re.compile(
    r"(?P<below><=?|≤)? ?(?P<open>[(\[])?(?P<before>[~≈*])? ?"
    r"(?P<digits>[-+−–]?[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?(?:[eE][-+]?[0-9]+)?)"
    r"(?P<space> )?(?P<unit>(?:[°˚%‰]|[^\W\d])[\w°˚%‰/ ]*?)?"
    r"(?(open)[)\]]) ?(?P<after>[*†‡?!#]+)?"
)
_SAME_UNIT = str.maketrans({"º": "°", "˚": "°", "μ": "µ", " ": None})


class Annotated(NamedTuple):
    """`digits` spell the number. `below` says that it is a limit, which the value is under."""

    digits: str
    unit: str
    marked: bool
    below: bool


def parse(cell: Cell) -> Annotated | None:
    """A cell's digits, unit and marks. None for a plain number, or for no number at all."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    match = _ANNOTATED.fullmatch(cells.clean(cell))
    if not match or match[0] == match["digits"] or not cells.is_number(match["digits"]):
        return None
    if match["unit"] and not is_unit(match["unit"]):
        return None
    unit = (match["unit"] or "").translate(_SAME_UNIT)
    if len(unit) == 1 and unit.isalpha() and not match["space"] and match["digits"].isdigit():
        return None  # 12g and 3L are more often names
    marked = any(match[part] for part in ("open", "before", "after"))
    return Annotated(match["digits"], unit, marked, bool(match["below"]))


def digits(cell: Cell) -> Cell:
    """The cell without what stands beside its number."""
    annotation = parse(cell)
    return annotation.digits if annotation else cell


def are_measurements(column: Sequence[Cell]) -> bool:
    """Are these cells mostly numbers, once what stands beside them is set aside?"""
    distinct = len(set(column))
    if distinct <= _MOST_LABELS and _RECURRENCE * distinct <= len(column):
        return False
    return 2 * sum(cells.is_number(digits(cell)) for cell in column) >= len(column) > 0


def unit_of(column: Sequence[Cell]) -> str:
    """The commonest unit. Among bare numbers, a rare 12% or 5 cm may be on another scale."""
    units = Counter(
        annotation.unit for annotation in map(parse, column) if annotation and annotation.unit
    )
    if not units:
        return ""
    unit = units.most_common(1)[0][0]
    return unit if unit == "°" or 2 * units.total() >= len(column) else ""


def value(
    cell: Cell, decimal: str, unit: str, strip_marks: bool, below_limit: str | None
) -> float | None:
    """The number in a column of this `unit`: NaN if it is missing, None if it cannot be read."""
    annotation = parse(cell)
    if (
        not annotation
        or annotation.unit not in ("", unit)
        or (annotation.marked and not strip_marks)
    ):
        return None
    number = cells.number(annotation.digits, decimal)
    if number is None:  # a cell that was typed by hand may have the other decimal mark
        number = cells.number(annotation.digits, "," if decimal == "." else ".")
    if number is None or not annotation.below:
        return number
    return number * BELOW_LIMIT[below_limit] if below_limit else None
