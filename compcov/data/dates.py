"""Columns of dates, as numbers of days. Any time of day is passed over."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from compcov import ways
from compcov.data import cells
from compcov.data.dataset import Column, Dataset
from compcov.data.readers.options import ORDERS
from compcov.errors import AmbiguousError, CompcovError
from compcov.notes import Remedy
from compcov.stats.linalg import Array

DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}

_EXCEL_ORIGIN = date(1899, 12, 30).toordinal()
_SERIALS = (3_000, 80_000)  # from 1908 to 2119: a smaller number is rather a year or an age
_NO_TIME = "NaT"  # how numpy and pandas write a missing date


def days(table: Dataset, column: Column, rows: Array | None = None) -> Array:
    """(n,) each cell's day as `date.toordinal` counts it, or NaN if the cell is empty.

    A cell that is no date is refused, if it is in one of the True `rows`.
    """
    first, *others = readings(table, column, rows)
    if others:
        raise ambiguity(table, column)
    return first


def ambiguity(table: Dataset, column: Column) -> AmbiguousError:
    """The question to put about a column that has two `readings`."""
    codes, labels = column.categories()
    differs = [abs(_day(label, ORDERS[0]) - _day(label, ORDERS[1])) > 0 for label in labels]
    row = int(np.argmax(codes == differs.index(True)))
    return AmbiguousError(
        f"{_cell(table, column, row)} can be read in two ways: days cannot be told from months, "
        "there or in the other dates. Which comes first?",
        "dates",
        ORDERS,
    )


def readings(table: Dataset, column: Column, rows: Array | None = None) -> list[Array]:
    """The column's `days`: twice, with the day and then the month first, if nothing tells which."""
    codes, labels = column.categories()
    orders = _orders(table, column)
    by_order = [
        np.array([*(_day(label, order) for label in labels), np.nan])[codes] for order in orders
    ]
    filled = np.array([*(label != _NO_TIME for label in labels), False])[codes]
    faulty = np.flatnonzero(filled & np.isnan(by_order[0]) & (True if rows is None else rows))
    if len(faulty):
        text = labels[codes[faulty[0]]]
        how = f", if dates are {orders[0]}" if _only_orders([text]) else ""
        raise CompcovError(
            f"{_cell(table, column, int(faulty[0]))} is no date{how}.",
            Remedy("Write it like 2024-03-01"),
            Remedy("Or declare it missing", ways.reading("missing", text[:60])),
        )
    return by_order[:1] if np.array_equal(by_order[0], by_order[-1], equal_nan=True) else by_order


def holds_dates(column: Column) -> bool:
    """Whether a column that is said to hold times has dates, or Excel's serial numbers for them."""
    if column.kind == "number" and column.numbers is not None:
        known = column.numbers[~np.isnan(column.numbers)]
        return bool(len(known)) and _SERIALS[0] <= float(np.median(known)) <= _SERIALS[1]
    return column.kind != "empty"


def _orders(table: Dataset, column: Column) -> Sequence[str]:
    """The order that was given; or the column's own; or that of all the other dates; or both."""
    if table.date_order:
        return [table.date_order]
    if own := _only_orders(column.categories()[1]):
        return [max(ORDERS, key=own.count)]
    others = (other for other in table.columns if other.kind == "date")
    shown = {order for other in others for order in _only_orders(other.labels)}
    return list(shown) if len(shown) == 1 else ORDERS


def _only_orders(labels: Sequence[str]) -> list[str]:
    """For each label that is a date in one order only, as 25/03/2024 is, that order."""
    possible = ([order for order in ORDERS if _day(label, order) > 0] for label in labels)
    return [orders[0] for orders in possible if len(orders) == 1]


def _day(label: str, order: str) -> float:
    """The ordinal of one date, or NaN if it is none."""
    if not cells.is_date(label):
        serial = cells.number(label, ".") or 0
        return _EXCEL_ORIGIN + serial // 1 if _SERIALS[0] <= serial <= _SERIALS[1] else np.nan
    first, second, third = re.findall(r"\d+", label)[:3]
    if len(first) == 4:
        year, month, day = int(first), int(second), int(third)
    else:
        day, month = map(int, (first, second) if order == "day-first" else (second, first))
        year = int(third)
        if len(third) == 2:  # the latest year with that ending, up to next year
            latest = date.today().year + 1
            year = latest - (latest - year) % 100
    try:
        return date(year, month, day).toordinal()
    except ValueError:
        return np.nan


def _cell(table: Dataset, column: Column, row: int) -> str:
    text = f"'{column.texts(np.array([row]))[0][:40]}'"
    if not column.name:  # it was typed in an expression
        return text
    return f"{table.place(row, column.name)}, column '{column.name}': {text}"
