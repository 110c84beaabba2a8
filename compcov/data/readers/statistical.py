"""The files of SPSS, SAS and Stata."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from compcov.data import cells
from compcov.data.dataset import Column, Dataset, text_column
from compcov.data.readers.case_weights import weight_position
from compcov.data.readers.damage import unreadable
from compcov.data.readers.frames import as_cell, from_columns
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
from compcov.names import listing
from compcov.notes import Note, Remedy
from compcov.stats.groups import Groups

# For each ending of a file's name, what pyreadstat calls the format.
FORMATS = {
    ".sav": "sav",
    ".zsav": "sav",
    ".por": "por",
    ".sas7bdat": "sas7bdat",
    ".xpt": "xport",
    ".dta": "dta",
}


class _Contents(NamedTuple):
    """Values and value labels by column; the weight's name; the columns with impossible dates."""

    data: dict[str, Any]
    labels: dict[str, Any]
    weight: str | None
    undated: list[str]


def read_statistical(path: Path, kind: str, source: str, options: ReadOptions) -> Dataset | Groups:
    """Declared missing codes become missing, and value labels name the groups."""
    try:
        contents = _contents(path, kind, options.encoding)
    except ImportError:
        raise
    except Exception as error:  # the reader raises several kinds on a damaged file
        raise unreadable(source, "an SPSS, SAS or Stata file", error) from error
    table = from_columns(contents.data, source, options)
    columns, notes, counters = [], list(table.notes), {}
    for name, column in zip(contents.data, table.columns, strict=True):
        labels = contents.labels.get(name)
        written = _as_written(column, contents.data[name]) if labels else column
        labelled, shared = _labelled(written, labels)
        notes += shared
        if name in contents.undated:
            codes, values = column.categories()
            labelled = text_column(column.name, "date", values, codes)
            fact = f"Column '{column.name}' holds an impossible date, so its dates stay as codes."
            notes.append(Note("reading", fact, column=column.name))
        if name == contents.weight:
            counters[column.name] = "case weights"
            notes.append(_weights_ignored(column.name, source))
        columns.append(labelled)
    table = replace(table, columns=tuple(columns), notes=tuple(notes), counters=counters)
    return matrix_layout.rows_or_matrices(table)


def _weights_ignored(name: str, source: str) -> Note:
    return Note(
        "reading",
        f"{source} weights its cases by '{name}'. The weights are not used: each row counts "
        "once, so the results differ from those of SPSS.",
        Remedy("If they are counts, repeat each row that many times"),
        severity="doubt",
        column=name,
    )


def _contents(path: Path, kind: str, encoding: str | None) -> _Contents:
    import pyreadstat

    settings = {"output_format": "dict"}
    if encoding and kind != "por":
        settings["encoding"] = encoding
    read = partial(getattr(pyreadstat, f"read_{kind}"), str(path), **settings)
    undated = []
    try:
        data, metadata = read()
    except (OverflowError, ValueError):
        data, metadata = read(disable_datetime_conversion=True)
        dated = _with_dates(read, list(data))
        undated = [name for name in data if name not in dated]
        data |= dated
    weight = None
    if kind == "sav" and (position := weight_position(path)) is not None:
        types = metadata.readstat_variable_types
        weight = [name for name in data if types[name] != "string"][position]
    catalog = _sas_catalog(path) if kind == "sas7bdat" else None
    if catalog is None:
        return _Contents(data, metadata.variable_value_labels, weight, undated)
    _, catalog_metadata = pyreadstat.read_sas7bcat(str(catalog), output_format="dict")
    formats = {_format_name(name): words for name, words in catalog_metadata.value_labels.items()}
    labels = {
        name: formats.get(_format_name(sas_format))
        for name, sas_format in metadata.variable_to_label.items()
    }
    return _Contents(data, labels, weight, undated)


def _with_dates(read: Callable[..., Any], names: list[str]) -> dict[str, Any]:
    """Read the named columns that hold no impossible date, which are found by halving."""
    try:
        return dict(read(usecols=names)[0])
    except (OverflowError, ValueError):
        half = len(names) // 2
        return _with_dates(read, names[:half]) | _with_dates(read, names[half:]) if half else {}


def _format_name(sas_format: str) -> str:
    """`WORKSHOP8.` is the format WORKSHOP, 8 wide. A format's own name never ends in a digit."""
    return re.sub(r"[0-9.]+$", "", sas_format).upper()


def _sas_catalog(path: Path) -> Path | None:
    """SAS keeps its value labels in a catalog beside the data."""
    for catalog in (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")):
        if catalog.exists():
            return catalog
    return None


def _as_written(column: Column, values: Sequence[Any]) -> Column:
    """Text codes keep their spelling, since the label of `01` is not found under 1."""
    if column.kind != "number" or not any(isinstance(value, str) for value in values):
        return column
    codes, _ = column.categories()
    texts = [
        None if code < 0 else cells.label(value) for code, value in zip(codes, values, strict=True)
    ]
    spelt = text_column(column.name, column.kind, texts, np.arange(len(texts)))
    return replace(column, codes=spelt.codes, labels=spelt.labels)


def _labelled(column: Column, labels: Mapping[Any, str] | None) -> tuple[Column, list[Note]]:
    """A column whose every value has a label is a category, but can still be a variable."""
    if not labels:
        return column, []
    words = {cells.label(as_cell(value)): cells.clean(word) for value, word in labels.items()}
    codes, values = column.categories()
    all_labelled = bool(values) and all(value in words for value in values)
    kind = "text" if all_labelled else column.kind
    names = [words.get(value) or value for value in values]
    shared = {name: uses for name, uses in Counter(names).items() if uses > 1}
    distinct = [
        f"{name} ({value})" if name in shared else name
        for name, value in zip(names, values, strict=True)
    ]
    named = replace(text_column(column.name, kind, distinct, codes), numbers=column.numbers)
    if not shared:
        return named, []
    fact = f"In '{column.name}', codes that share a label stay apart: {listing(list(shared))}."
    return named, [Note("labels", fact, column=column.name)]
