"""Numbers as text."""

import re
from dataclasses import replace
from math import floor, isfinite, isnan, log10
from typing import Any

from compcov.bounds import Bound
from compcov.render.document import Style, Table, TableColumn

_SMALLEST_P = 1e-300  # near the smallest float; a p-value below it may have underflowed
_SMALLEST_DECIMAL = 1e-4  # a smaller number is written with an exponent, not a row of zeros
_SMALLEST_ROUNDED_P = 0.001  # in a sentence, a p-value from here up has two digits
_ROUNDING_ERROR = 1e-13  # relative to the scale; a float has about 16 digits
# Outside these scales, a whole column is written with exponents.
_SMALLEST_SCALE = 1e-3
_LARGEST_SCALE = 1e12
_DIGITS = 4  # significant, for a number as large as the scale
_FEWEST_DECIMALS = 2
_MOST_DECIMALS = 8
_EXPONENT = re.compile(r"(?<=\d)e\+?(-?)0*(\d+)$")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SMALL_P = re.compile(r"\bp [=<≤] (?:[\d.]+e-\d+|0\.000\d+)")


def p_value(value: float) -> str:
    """Never 0: a p-value that underflows is a bound."""
    if value < _SMALLEST_P:
        return f"<{_SMALLEST_P}"
    if isinstance(value, Bound):
        return f"≤{p_value(float(value))}"
    return f"{value:.4f}" if value >= _SMALLEST_DECIMAL else f"{value:.1e}"


def p_phrase(value: float, *, exact: bool = False) -> str:
    """A p-value's phrase as journals write it, unless the `exact` size of a small one matters."""
    if value < (_SMALLEST_P if exact else _SMALLEST_ROUNDED_P):
        return f"p < {_SMALLEST_P if exact else _SMALLEST_ROUNDED_P}"
    if isinstance(value, Bound):
        return f"p ≤ {value:.2g}"
    return f"p = {value:#.2g}" if value >= _SMALLEST_ROUNDED_P else f"p = {p_value(value)}"


def short_p(value: float) -> str:
    """A p-value as journals print it."""
    if value < _SMALLEST_ROUNDED_P:
        return f"<{_SMALLEST_ROUNDED_P}"
    return f"{'≤' if isinstance(value, Bound) else ''}{value:.3f}"


def fixed(value: float, decimals: int) -> str:
    """Format a number with exactly these decimals, unless it is too large or small for them."""
    if not isfinite(value):
        return ""
    if decimals > _MOST_DECIMALS or abs(value) >= _LARGEST_SCALE:
        return f"{value:.3e}"
    return f"{value:z.{decimals}f}"


def number(value: float, scale: float | None = None) -> str:
    """Format a number with the decimals that suit `scale`, unless they would hide it."""
    size = abs(value)
    if scale is None:
        scale = size
    if not isfinite(value):
        return str(value)
    if size <= _ROUNDING_ERROR * scale:
        return "0"
    if not _SMALLEST_SCALE <= scale < _LARGEST_SCALE:
        return f"{value:.3e}"
    whole_digits = floor(log10(scale)) + 1
    decimals = max(_FEWEST_DECIMALS, _DIGITS - whole_digits)
    shows_two_digits = size >= 10 ** (1 - decimals)
    if shows_two_digits:
        return f"{value:.{decimals}f}"
    return f"{value:#.2g}" if size >= _SMALLEST_DECIMAL else f"{value:.1e}"


def _cell(cell: Any, style: Style, scale: float) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    value = float(cell)
    if isnan(value):
        return ""
    if style in ("whole", "text"):
        return str(int(value)) if value.is_integer() else f"{value:.2f}"
    if style == "unit":
        return f"{value:z.3f}"  # z writes -0.000 as 0.000
    if style == "percent":
        return f"{value:.1%}"
    if style == "p":
        return p_value(cell if isinstance(cell, Bound) else value)
    if style == "short p":
        return short_p(cell if isinstance(cell, Bound) else value)
    if style == "mixed":
        return number(value)
    return number(value, scale)


def _largest_size(cells: list[Any]) -> float:
    values = (cell for cell in cells if cell is not None and not isinstance(cell, str))
    return float(max((abs(value) for value in values if isfinite(value)), default=1))


def formatted(table: Table) -> list[list[str]]:
    """Each column's shown cells."""
    columns = []
    for column in table.columns:
        shown = list(column.values[: table.preview])
        if column.decimals is not None:
            pairs = zip(shown, column.decimals, strict=False)
            columns.append(["" if cell is None else fixed(cell, n) for cell, n in pairs])
            continue
        scale = column.scale or _largest_size(shown)
        columns.append([_cell(cell, column.kind, scale) for cell in shown])
    return columns


def interval_heading(alpha: float) -> str:
    return f"{(1 - alpha) * 100:g}% CI"


def for_reading(table: Table) -> Table:
    """The table with each confidence interval in one column."""
    if table.alpha is None:
        return table
    columns: list[TableColumn] = []
    for column in table.columns:
        if column.name == "to" and columns and columns[-1].name == "from":
            ends = formatted(replace(table, columns=[columns.pop(), column], preview=len(table)))
            spans = [f"{low} to {high}" if low else "" for low, high in zip(*ends, strict=True)]
            column = TableColumn(interval_heading(table.alpha), spans)
        columns.append(column)
    return replace(table, columns=columns, alpha=None)


def printed(table: Table) -> list[list[str]]:
    """The shown cells for a page, where 6.2e-15 is 6.2 × 10⁻¹⁵. Cells of text stay as they are."""
    return [
        [
            text if isinstance(cell, str) else _EXPONENT.sub(_power_of_ten, text)
            for cell, text in zip(column.values, shown, strict=False)
        ]
        for column, shown in zip(table.columns, formatted(table), strict=True)
    ]


def _power_of_ten(exponent: re.Match[str]) -> str:
    return f" × 10{(exponent[1] + exponent[2]).translate(_RAISED)}"


def with_short_p(sentence: str) -> str:
    """The sentence, with every small p-value as journals write it."""
    return _SMALL_P.sub(f"p < {_SMALLEST_ROUNDED_P}", sentence)


def shortened(table: Table) -> str:
    """A note for a table that is not shown whole, or ""."""
    if len(table) <= table.preview:
        return ""
    return f"The first {table.preview} of {len(table):,} rows; an export has them all."
