"""Parquet files, read batch by batch."""

from collections.abc import Iterator
from pathlib import Path

from compcov import progress
from compcov.data.dataset import Dataset
from compcov.data.readers.damage import unreadable
from compcov.data.readers.frames import from_columns
from compcov.data.readers.matrices import matrix_layout
from compcov.data.readers.options import ReadOptions
from compcov.stats.groups import Groups

_BATCH_VALUES = 2_000_000  # 16 MB of numbers, so that memory does not grow with the file


def read_parquet(path: Path, source: str, options: ReadOptions) -> Iterator[Dataset | Groups]:
    import polars as pl

    try:
        lazy = pl.scan_parquet(path.absolute(), glob=False)
        n = lazy.select(pl.len()).collect().item()
        width = len(lazy.collect_schema())
        batch_rows = _BATCH_VALUES // max(width, 1)
        # An empty file has one batch too, which is refused as empty.
        for batch in progress.batches(f"Reading {source}", max(n, 1), batch_rows):
            frame = lazy.slice(batch.start, batch.stop - batch.start).collect()
            table = from_columns(frame.to_dict(), source, options, batch.start + 1)
            if matrix_layout.recognised(table):
                whole_table = from_columns(lazy.collect().to_dict(), source, options)
                yield matrix_layout.read(whole_table)
                return
            yield table
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise unreadable(source, "Parquet", error) from error
