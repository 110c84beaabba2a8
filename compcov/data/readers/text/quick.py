"""The quick way through a block of text: polars, for a block that holds nothing unusual.

Each function returns None if the block holds anything that needs the careful reader.
"""

import io
import re
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from compcov.data.cells import THOUSAND
from compcov.data.dataset import Column, Dataset, Kind, text_column
from compcov.data.readers import address_space
from compcov.data.readers.options import SPACES
from compcov.data.readers.schema import Schema, is_grouped
from compcov.data.readers.text.decoding import Chunk
from compcov.stats.linalg import Array

if TYPE_CHECKING:
    from polars import DataFrame, Series

_NULLS = ["NA", "", ".", "N/A", "#N/A", "NULL", "null", "?", "-"]
_UNEVEN_SPACING = (b"  ", b"\t", b" \n", b"\n ")
_COMMENT_MARKS = ("#", "//", "`")


def read_quickly(block: Chunk, schema: Schema, separator: str) -> Dataset | None:
    if schema.options.fill_down:  # polars does not tell NA from a blank cell
        return None
    numeric = [kind in ("number", "empty") for kind in schema.kinds]
    marks = {mark for mark, is_numeric in zip(schema.marks, numeric, strict=True) if is_numeric}
    if len(marks) > 1 or separator in marks or not separator.isascii():
        return None
    mark = marks.pop() if marks else "."
    text = _evenly_spaced(block.text) if separator == SPACES else block.text
    if text is None or not address_space.fits_polars():
        return None
    # The spellings of a missing value that are labels here must reach the schema.
    labels = {*schema.options.not_missing, *("-" if schema.signed else "")}
    nulls = [word for word in _NULLS if word not in labels]
    as_text = schema.spelt
    if schema.watched and _may_have_needless_zeros(text, separator, mark):
        as_text |= schema.watched
    floats = [is_numeric and j not in as_text for j, is_numeric in enumerate(numeric)]
    frame = _parsed(text, floats, separator, mark, nulls)
    if frame is None or len(frame) != block.lines or _has_short_line(frame, text, separator):
        return None
    # polars reads 1.234 as a decimal whatever the mark.
    if mark == "," and re.search(rb"\.\d", text):
        return None
    lines = np.arange(block.first_line, block.first_line + block.lines)
    columns = []
    for j, series in enumerate(frame.get_columns()):
        if j in as_text:
            column = _spelt(series, j, schema, lines)
        else:
            column = _numbers(series, j, schema, mark) if numeric[j] else _labels(series, j, schema)
        if column is None:
            return None
        columns.append(column)
    return Dataset(schema.source, tuple(columns), lines)


def _evenly_spaced(text: bytes) -> bytes | None:
    """The text with exactly one space between cells."""
    if not any(spacing in text for spacing in _UNEVEN_SPACING):
        return text
    if b'"' in text:
        return None
    return b"\n".join(b" ".join(line.split()) for line in text.split(b"\n"))


def _may_have_needless_zeros(text: bytes, separator: str, mark: str) -> bool:
    """Whether a cell may be written like 1.10 or 01. If none is, reading takes half the time."""
    signs = [mark, *(f"{before}0" for before in (separator, "\n", '"', " "))]
    return text.startswith(b"0") or any(sign.encode() in text for sign in signs)


def _parsed(
    text: bytes, numeric: list[bool], separator: str, mark: str, spellings: list[str]
) -> "DataFrame | None":
    import polars as pl

    types = {
        str(j): pl.Float64 if is_numeric else pl.String for j, is_numeric in enumerate(numeric)
    }
    # Looking out for the spellings of a missing value costs a third more, so it comes second.
    for nulls in (None, spellings):
        with suppress(pl.exceptions.PolarsError):
            return pl.read_csv(
                io.BytesIO(text),
                has_header=False,
                separator=separator,
                schema=types,
                null_values=nulls,
                quote_char='"' if b'"' in text else None,
                decimal_comma=mark == ",",
            )
    return None


def _has_short_line(frame: "DataFrame", text: bytes, separator: str) -> bool:
    """Whether a line has too few cells, which polars would pad with nulls in silence."""
    if not frame.get_columns()[-1].has_nulls():
        return False
    return text.count(separator.encode()) != frame.height * (frame.width - 1)


def _labels(series: "Series", j: int, schema: Schema) -> Column | None:
    import polars as pl

    distinct = series.drop_nulls().unique(maintain_order=True)
    # Comments, and quotes after a space, are things that polars reads as part of a label.
    misread = ('"', *_COMMENT_MARKS) if j == 0 else ('"',)
    if any(label.lstrip().startswith(misread) for label in distinct):
        return None
    positions = series.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(float)
    codes = np.nan_to_num(positions, nan=-1).astype(int)
    labels = [schema.label(label, j) for label in distinct]
    return text_column(schema.layout.names[j], schema.kinds[j], labels, codes)


def _spelt(series: "Series", j: int, schema: Schema, lines: Array) -> Column | None:
    """Each distinct spelling is read once, as the careful reader would."""
    import polars as pl

    texts = series.fill_null("")
    distinct = texts.unique(maintain_order=True)
    column = schema.column(j, distinct.to_list(), lines[texts.arg_unique().to_numpy()])
    if column.faults or schema.replacements(column, distinct):
        return None
    assert column.numbers is not None
    if any(
        is_grouped(distinct[i]) for i in np.flatnonzero(abs(column.numbers) >= THOUSAND).tolist()
    ):
        return None  # the careful reader judges whether 3,100 is a slip
    return column.take(texts.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(int))


def _numbers(series: "Series", j: int, schema: Schema, mark: str) -> Column | None:
    numbers = series.to_numpy()
    if np.isinf(numbers).any():
        return None
    if j in schema.open_marks and schema.sep == ";" and mark == "." and (numbers % 1 > 0).any():
        return None  # 1.234 may be in thousands
    still_empty = schema.kinds[j] == "empty" and series.null_count() == len(series)
    kind: Kind = "empty" if still_empty else "number"
    numbers, spellings = schema.without_codes(numbers, mark), schema.lost_spellings.get(j, {})
    return Column(schema.layout.names[j], kind, numbers, spellings=spellings)
