"""Tables whose columns already have types: pandas and polars frames, and dicts of columns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compcov import limits
from compcov.data import cells
from compcov.data.dataset import Column, Dataset, text_column
from compcov.data.readers import missing_words, spellings
from compcov.data.readers.layout import Layout, distinct_names
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.schema import Schema, infer
from compcov.data.readers.text.splitting import NO_SEPARATOR, Row
from compcov.errors import CompcovError
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array
from compcov.stats.rows import index_names

# How the names of these column types start, in pandas and polars.
_LABEL_TYPES = ("categor", "enum", "list", "struct", "array")
_SAMPLE_ROWS = 2000  # spread over a column to tell what it holds, so that a long one costs no more


class _Category(str):
    """A value of a column that was declared categorical: a label, even if it spells a number."""


def from_frame(frame: Any, options: ReadOptions, source: str = "the frame") -> Dataset | Groups:
    """A pandas or polars frame, or a dict of columns. Neither library is imported for it."""
    table = from_columns(_columns_of(frame), source, options)
    contents = matrix_layout.rows_or_matrices(table)
    return _with_index(contents, frame) if isinstance(contents, Dataset) else contents


def _with_index(table: Dataset, frame: Any) -> Dataset:
    """A pandas index names the rows. Each level that has a name is a column of labels too."""
    names = index_names(frame)
    if names is None:
        return table
    for level, name in enumerate(frame.index.names):
        if name is not None and cells.label(str(name)) not in table.names:
            labels = [
                cells.label(as_cell(value)) or None for value in frame.index.get_level_values(level)
            ]
            column = text_column(cells.label(str(name)), "text", labels, np.arange(len(labels)))
            table = table.with_column(column)
    return replace(table, row_names=names)


def _columns_of(frame: Any) -> dict[Any, Any]:
    if isinstance(frame, Mapping):
        return dict(frame)
    is_lazy = hasattr(frame, "collect") and not hasattr(frame, "iloc")
    if is_lazy:
        return _columns_of(frame.collect())
    if not hasattr(frame, "columns"):
        raise CompcovError(
            "Give a path, a data frame or a dict of columns. For arrays use Groups.from_rows."
        )
    if len(set(frame.columns)) < len(frame.columns):
        raise CompcovError("Two columns of the frame have one name. Rename one of them.")
    columns = {name: frame[name] for name in frame.columns}
    index = getattr(frame, "index", None)
    if index is not None and index.dtype.kind == "O" and index.nlevels == 1:
        return {index.name or "": index} | columns
    return columns


def from_columns(
    table: Mapping[Any, Any], source: str, options: ReadOptions, first_row: int = 1
) -> Dataset:
    """Read a table from named columns, each anything that NumPy can make an array of."""
    limits.COLUMNS.check(len(table), source)
    names, notes = distinct_names([cells.label(str(name)) for name in table])
    arrays = [_array(values) for values in table.values()]
    if not arrays or not len(arrays[0]):
        raise CompcovError(f"{source} is empty. Check that it holds the data.")
    n = len(arrays[0])
    if any(array.shape != (n,) for array in arrays):
        raise CompcovError(f"The columns of {source} must be flat, and of one length.")
    lines = np.arange(first_row, first_row + n)
    columns = [
        _column(name, array, lines, source, options)
        for name, array in zip(names, arrays, strict=True)
    ]
    return Dataset(source, tuple(columns), lines, "row", tuple(notes))


def as_cell(value: Any) -> cells.Cell:
    """A value of any type as a number or a text. A missing value is an empty text."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if isinstance(value, int | np.integer) and abs(int(value)) >= spellings.EXACT_WHOLE:
        return str(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        missing = value is None or str(value) in ("NaT", "<NA>")
        return "" if missing else str(value)
    return "" if np.isnan(number) else number


def _array(values: Any) -> Array:
    holds_labels = str(getattr(values, "dtype", "")).lower().startswith(_LABEL_TYPES)
    if not holds_labels and not isinstance(values, list):
        array = np.asarray(values)
        whole = str(getattr(values, "dtype", "")).lower().startswith(("int", "uint"))
        # NumPy makes floats of whole numbers with gaps, which rounds long identifiers.
        if not (whole and array.dtype.kind == "f" and (abs(array) >= spellings.EXACT_WHOLE).any()):
            return array
    objects = [None if _is_null(value) else value for value in values]
    if holds_labels:
        objects = [
            None if value is None else _Category(cells.label(as_cell(value))) for value in objects
        ]
    return np.fromiter(objects, dtype=object, count=len(objects))


def _is_null(value: Any) -> bool:
    return not isinstance(value, str) and str(value) in ("None", "nan", "<NA>")


def _column(name: str, array: Array, lines: Array, source: str, options: ReadOptions) -> Column:
    layout = Layout([name])
    schema = Schema(source, "row", layout, ["text"], ["."], options.missing, 1, options)
    long = array.dtype.kind in "iu" and np.abs(array.astype(float)).max() >= spellings.EXACT_WHOLE
    if array.dtype.kind in "fiu" and not long:  # floats and integers
        return _number_column(name, schema.without_codes(array.astype(float)))
    values, codes = _distinct_values(array)
    distinct_cells = [as_cell(value) for value in values]
    if not any(isinstance(value, _Category) for value in values):
        step = max(1, len(codes) // _SAMPLE_ROWS)
        sampled = zip(lines[::step], codes[::step], strict=True)
        sample = [Row(line, [distinct_cells[code]]) for line, code in sampled]
        schema = infer(sample, layout, source, "row", options, NO_SEPARATOR)
    kind = schema.kinds[0]
    if "+" in distinct_cells:
        schema = replace(schema, signed=frozenset([0]))
    if kind in ("text", "date"):
        column = text_column(name, kind, [schema.label(cell) for cell in distinct_cells], codes)
        if options.fill_down:
            return missing_words.marked(column, [distinct_cells[code] for code in codes], lines)
        return column
    if spellings.matter(distinct_cells, schema.marks[0], options.not_missing):
        schema = replace(schema, spelt=frozenset([0]))
    return schema.column(0, [distinct_cells[code] for code in codes], lines)


def _number_column(name: str, numbers: Array) -> Column:
    """An infinite value is a fault, like a mistyped number."""
    faults = {int(row): str(numbers[row]) for row in np.flatnonzero(np.isinf(numbers))}
    numbers[list(faults)] = np.nan
    blank = np.isnan(numbers).all() and not faults
    return Column(name, "empty" if blank else "number", numbers, faults=faults)


def _distinct_values(array: Array) -> tuple[list[Any], Array]:
    """The distinct values, and each row's position among them."""
    if array.dtype.kind in "Mm":  # dates and durations
        array = array.astype(str)
    values = array.tolist()
    distinct: dict[Any, int] = {}
    try:
        codes = [distinct.setdefault(value, len(distinct)) for value in values]
    except TypeError:  # a cell that is itself a list or a dict
        codes = [distinct.setdefault(str(value), len(distinct)) for value in values]
    return list(distinct), np.array(codes)
