"""Tables whose columns already have types: Parquet, SPSS, SAS, Stata, pandas and polars."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from compcov import limits, progress
from compcov.data import cells
from compcov.data.dataset import Column, Dataset, text_column
from compcov.data.readers.layout import Layout, distinct_names
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.schema import Schema, infer
from compcov.data.readers.text.splitting import Row
from compcov.errors import CompcovError
from compcov.stats.groups import Groups
from compcov.stats.linalg import Array

STAT_FORMATS = {
    ".sav": "sav",
    ".zsav": "sav",
    ".por": "por",
    ".sas7bdat": "sas7bdat",
    ".xpt": "xport",
    ".dta": "dta",
}
_BATCH_VALUES = 2_000_000


def from_columns(
    table: Mapping[Any, Any], source: str, options: ReadOptions, first_row: int = 1
) -> Dataset:
    """From columns by name: anything that NumPy can make an array of."""
    limits.COLUMNS.check(len(table), source)
    notes: list[str] = []
    names = distinct_names([cells.label(str(name)) for name in table], notes)
    arrays = [_array(values) for values in table.values()]
    if not arrays or not len(arrays[0]):
        raise CompcovError(f"{source} is empty. Check that it holds the data.")
    if any(array.shape != (len(arrays[0]),) for array in arrays):
        raise CompcovError(f"The columns of {source} must be flat, and of one length.")
    lines = np.arange(first_row, first_row + len(arrays[0]))
    columns = [
        _column(name, array, lines, source, options)
        for name, array in zip(names, arrays, strict=True)
    ]
    return Dataset(source, tuple(columns), lines, "row", tuple(notes))


def _array(values: Any) -> Array:
    kind = str(getattr(values, "dtype", "")).lower()
    if kind.startswith(("categor", "enum", "list", "struct", "array")) or isinstance(values, list):
        known = [
            None if str(x) in ("None", "nan", "<NA>") and not isinstance(x, str) else x
            for x in values
        ]
        if kind:  # codes that were declared categories are labels, not numbers
            known = [None if x is None else _Category(cells.label(_cell(x))) for x in known]
        return np.fromiter(known, dtype=object, count=len(known))
    return np.asarray(values)


class _Category(str):
    pass


def _cell(value: Any) -> cells.Cell:
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        return "" if value is None or str(value) in ("NaT", "<NA>") else str(value)
    return "" if np.isnan(number) else number


def _column(name: str, array: Array, lines: Array, source: str, options: ReadOptions) -> Column:
    layout = Layout([name], None, 0, [], [])
    plain = Schema(source, "row", layout, ["text"], ["."], options.missing, 1)
    if array.dtype.kind in "fiu":
        numbers = plain.without_codes(array.astype(float))
        faults = {int(row): str(numbers[row]) for row in np.flatnonzero(np.isinf(numbers))}
        numbers[list(faults)] = np.nan
        blank = np.isnan(numbers).all() and not faults
        return Column(name, "empty" if blank else "number", numbers, faults=faults)
    distinct: dict[Any, int] = {}
    values = array.astype(str).tolist() if array.dtype.kind in "Mm" else array.tolist()
    try:
        codes = np.array([distinct.setdefault(value, len(distinct)) for value in values])
    except TypeError:
        codes = np.array([distinct.setdefault(str(value), len(distinct)) for value in values])
    found = [_cell(value) for value in distinct]
    schema = plain
    if not any(isinstance(value, _Category) for value in distinct):
        step = max(1, len(codes) // 2000)
        sample = [Row(n, [found[c]]) for n, c in zip(lines[::step], codes[::step], strict=True)]
        schema = infer(sample, layout, source, "row", options, "")
    if schema.kinds[0] in ("text", "date"):
        return text_column(name, schema.kinds[0], [schema.label(cell) for cell in found], codes)
    return schema.column(0, [found[code] for code in codes])


def from_frame(frame: Any, options: ReadOptions) -> Dataset | Groups:
    """A pandas or polars frame, or a dict of columns. Neither library is imported for it."""
    if isinstance(frame, Mapping):
        table = dict(frame)
    elif hasattr(frame, "collect") and not hasattr(frame, "iloc"):
        return from_frame(frame.collect(), options)
    elif hasattr(frame, "columns"):
        if len(set(frame.columns)) < len(frame.columns):
            raise CompcovError("Two columns of the frame have one name. Rename one of them.")
        table = {name: frame[name] for name in frame.columns}
        index = getattr(frame, "index", None)
        if index is not None and index.dtype.kind == "O" and index.nlevels == 1:
            table = {index.name or "": index} | table
    else:
        raise CompcovError(
            "Give a path, a data frame or a dict of columns. For arrays use Groups.from_rows."
        )
    return _by_content(from_columns(table, "the frame", options))


def _by_content(table: Dataset) -> Dataset | Groups:
    return matrix_layout.read(table) if matrix_layout.recognised(table) else table


def _unreadable(source: str, kind: str, error: BaseException) -> CompcovError:
    return CompcovError(
        f"{source} cannot be read as {kind} ({cells.clean(str(error))[:100]}). Save it again, "
        "or export it as CSV."
    )


def read_parquet(path: Path, source: str, options: ReadOptions) -> Iterator[Dataset | Groups]:
    import polars as pl

    try:
        lazy = pl.scan_parquet(path.absolute(), glob=False)
        n, width = lazy.select(pl.len()).collect().item(), len(lazy.collect_schema())
        for part in progress.batches(
            f"Reading {source}", max(n, 1), _BATCH_VALUES // max(width, 1)
        ):
            frame = lazy.slice(part.start, part.stop - part.start).collect()
            table = from_columns(frame.to_dict(), source, options, part.start + 1)
            if matrix_layout.recognised(table):
                yield matrix_layout.read(from_columns(lazy.collect().to_dict(), source, options))
                return
            yield table
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise _unreadable(source, "Parquet", error) from error


def read_statistical(path: Path, kind: str, source: str, options: ReadOptions) -> Dataset | Groups:
    """Declared missing codes become missing, and value labels name the groups."""
    import pyreadstat

    settings: dict[str, Any] = {"output_format": "dict"}
    if options.encoding and kind != "por":
        settings["encoding"] = options.encoding
    try:
        data, meta = getattr(pyreadstat, f"read_{kind}")(str(path), **settings)
        labels = meta.variable_value_labels
        # SAS keeps its value labels in a catalog beside the data.
        catalogs = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")]
        for catalog in [own for own in catalogs if kind == "sas7bdat" and own.exists()][:1]:
            formats = pyreadstat.read_sas7bcat(str(catalog), output_format="dict")[1].value_labels
            labels = {name: formats.get(own) for name, own in meta.variable_to_label.items()}
    except Exception as error:  # the reader raises several kinds on a damaged file
        raise _unreadable(source, "an SPSS, SAS or Stata file", error) from error
    table = from_columns(data, source, options)
    columns = [
        _labelled(column, labels.get(name) or {})
        for name, column in zip(data, table.columns, strict=True)
    ]
    return _by_content(replace(table, columns=tuple(columns)))


def _labelled(column: Column, labels: Mapping[Any, str]) -> Column:
    """A column whose every value has a label is a category; it keeps its numbers for --vars."""
    if not labels:
        return column
    words = {cells.label(_cell(value)): cells.clean(word) for value, word in labels.items()}
    codes, own = column.categories()
    kind = "text" if own and all(value in words for value in own) else column.kind
    named = text_column(column.name, kind, [words.get(value) or value for value in own], codes)
    return replace(named, numbers=column.numbers)
