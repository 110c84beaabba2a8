"""The files of SPSS, SAS and Stata."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from compcov.data import cells
from compcov.data.dataset import Column, Dataset, text_column
from compcov.data.readers.damage import unreadable
from compcov.data.readers.frames import as_cell, from_columns
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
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


def read_statistical(path: Path, kind: str, source: str, options: ReadOptions) -> Dataset | Groups:
    """Declared missing codes become missing, and value labels name the groups."""
    try:
        data, labels = _data_and_labels(path, kind, options.encoding)
    except ImportError:
        raise
    except Exception as error:  # the reader raises several kinds on a damaged file
        raise unreadable(source, "an SPSS, SAS or Stata file", error) from error
    table = from_columns(data, source, options)
    columns = [
        _labelled(column, labels.get(name))
        for name, column in zip(data, table.columns, strict=True)
    ]
    return matrix_layout.rows_or_matrices(replace(table, columns=tuple(columns)))


def _data_and_labels(
    path: Path, kind: str, encoding: str | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values and the value labels, both by the column's name."""
    import pyreadstat

    settings = {"output_format": "dict"}
    if encoding and kind != "por":
        settings["encoding"] = encoding
    read = getattr(pyreadstat, f"read_{kind}")
    data, metadata = read(str(path), **settings)
    catalog = _sas_catalog(path) if kind == "sas7bdat" else None
    if catalog is None:
        return data, metadata.variable_value_labels
    _, catalog_metadata = pyreadstat.read_sas7bcat(str(catalog), output_format="dict")
    labels = {
        name: catalog_metadata.value_labels.get(sas_format)
        for name, sas_format in metadata.variable_to_label.items()
    }
    return data, labels


def _sas_catalog(path: Path) -> Path | None:
    """SAS keeps its value labels in a catalog beside the data."""
    for catalog in (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")):
        if catalog.exists():
            return catalog
    return None


def _labelled(column: Column, labels: Mapping[Any, str] | None) -> Column:
    """A column whose every value has a label is a category, but can still be a variable."""
    if not labels:
        return column
    words = {cells.label(as_cell(value)): cells.clean(word) for value, word in labels.items()}
    codes, values = column.categories()
    all_labelled = bool(values) and all(value in words for value in values)
    kind = "text" if all_labelled else column.kind
    named = text_column(column.name, kind, [words.get(value) or value for value in values], codes)
    return replace(named, numbers=column.numbers)
