"""Parquet files, read batch by batch."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from compcov import progress
from compcov.data import cells
from compcov.data.dataset import Dataset
from compcov.data.readers import address_space
from compcov.data.readers.damage import unreadable
from compcov.data.readers.frames import from_columns
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.stats.groups import Groups

_UNNAMED_INDEX = r"^__index_level_\d+__$"
_BATCH_VALUES = 2_000_000  # 16 MB of numbers, so that memory does not grow with the file


def read_parquet(path: Path, source: str, options: ReadOptions) -> Iterator[Dataset | Groups]:
    if not address_space.fits_polars():
        raise CompcovError(
            f"The cap on memory is too low to read {source}. Raise it to 1 GB, or use CSV."
        )
    import polars as pl

    try:
        lazy = pl.scan_parquet(path.absolute(), glob=False)
        n = lazy.select(pl.len()).collect().item()
        width = len(lazy.collect_schema())
        index = _pandas_index(path, lazy.collect_schema().names())
        batch_rows = _BATCH_VALUES // max(width, 1)
        # An empty file has one batch too, which is refused as empty.
        for batch in progress.batches(f"Reading {source}", max(n, 1), batch_rows):
            frame = lazy.slice(batch.start, batch.stop - batch.start).collect()
            table = from_columns(frame.to_dict(), source, options, batch.start + 1)
            if matrix_layout.recognised(table):
                whole_table = from_columns(
                    lazy.drop(_UNNAMED_INDEX, strict=False).collect().to_dict(), source, options
                )
                yield matrix_layout.read(whole_table)
                return
            yield replace(table, counters=index)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise unreadable(source, "Parquet", error) from error


def _pandas_index(path: Path, names: list[str]) -> dict[str, str]:
    """The columns in which pandas stored a frame's index. They name rows, and measure nothing."""
    import polars as pl

    with path.open("rb") as stream:
        about = pl.read_parquet_metadata(stream).get("pandas", "")
    try:
        declared = list(json.loads(about)["index_columns"])
    except (ValueError, KeyError, TypeError):  # not written by pandas
        declared = []
    stored = [name for name in names if name in declared or re.match(_UNNAMED_INDEX, name)]
    return {cells.label(name): "pandas' index" for name in stored}
