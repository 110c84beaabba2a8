"""Delimited text, read block by block so that memory does not grow with the file."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import IO

import numpy as np

from compcov import progress
from compcov.data.dataset import Column, Dataset, Kind, text_column
from compcov.data.readers import grid
from compcov.data.readers.footer import trim_footer
from compcov.data.readers.matrices import phillips
from compcov.data.readers.options import SPACES, ReadOptions
from compcov.data.readers.schema import Schema
from compcov.data.readers.text.decoding import Chunk, Decoder
from compcov.data.readers.text.splitting import Row, guess_separator, split
from compcov.stats.groups import Groups

_NULLS = ["NA", "", ".", "N/A", "#N/A", "NULL", "null", "?", "-"]
_TAIL_LINES = 60  # read slowly, since totals and notes may be among them


def read_text(
    stream: IO[bytes], source: str, options: ReadOptions, size: int | None = None
) -> Iterator[Dataset | Groups]:
    decoder = Decoder(stream, source, options.encoding)
    blocks = decoder.blocks()
    first = next(blocks, Chunk(b"", 1, 0))
    lines, start = first.text.decode().rstrip("\x1a").split("\n", options.skip), options.skip + 1
    text, separator = "".join(lines[options.skip :]), options.separator
    if hint := re.match(r'"?sep=(.)"?.*\n', text):
        text, start, separator = text[hint.end() :], start + 1, separator or hint[1]
    if phillips.recognised(text):
        rest = "".join(block.text.decode() for block in blocks)
        yield phillips.read(text + rest, source, start)
        return
    separator = separator or guess_separator(text)
    rows = split(text, separator, source, start)
    if (header := grid.matrix_header(rows)) is not None:
        for block in blocks:
            rows += split(block.text.decode(), separator, source, block.first_line)
        groups = grid.matrices(rows, header, source, "line", options, separator)
        yield replace(groups, warnings=(*decoder.notes, *groups.warnings))
        return
    following = next(blocks, None)
    schema, head = grid.individuals(rows, source, "line", options, separator, whole=not following)
    yield replace(head, notes=(*decoder.notes, *head.notes))
    if following:
        with progress.task(f"Reading {source}", size) as task:
            for part, length in _rest(chain([following], blocks), schema, separator):
                task.done += length
                yield replace(part, notes=(*decoder.notes, *part.notes))


def _rest(blocks: Iterator[Chunk], schema: Schema, separator: str) -> Iterator[tuple[Dataset, int]]:
    """The blocks after the first, with their sizes. polars parses ahead while they are used."""
    from concurrent.futures import Future, ThreadPoolExecutor

    def carefully(block: Chunk) -> list[Row]:
        return split(block.text.decode().rstrip("\x1a"), separator, schema.source, block.first_line)

    queue: deque[tuple[Chunk, Future[Dataset | None]]] = deque()
    following, tail = next(blocks), None
    with ThreadPoolExecutor(2) as pool:
        while tail is None or queue:
            if tail is None:
                block, following = following, next(blocks, following)
                if following is block:
                    block, tail = _cut_tail(block)
                queue.append((block, pool.submit(_quickly, block, schema, separator)))
            if len(queue) > 2 or tail is not None:
                block, parsed = queue.popleft()
                yield parsed.result() or schema.dataset(carefully(block)), len(block.text)
    rows, notes = trim_footer(carefully(tail), schema.layout, "line")
    yield schema.dataset(rows, notes), len(tail.text)


def _cut_tail(block: Chunk) -> tuple[Chunk, Chunk]:
    cut, lines = len(block.text) - 1, 0
    while cut >= 0 and (lines < _TAIL_LINES or block.text.count(b'"', cut) % 2):
        cut, lines = block.text.rfind(b"\n", 0, cut), lines + 1
        if lines > 10 * _TAIL_LINES:
            cut, lines = -1, block.lines
    body = Chunk(block.text[: cut + 1], block.first_line, block.lines - lines)
    return body, Chunk(block.text[cut + 1 :], block.first_line + body.lines, lines)


def _quickly(block: Chunk, schema: Schema, separator: str) -> Dataset | None:
    """Through polars. None if the block holds anything that needs the careful reader."""
    import polars as pl

    numeric = [kind in ("number", "empty") for kind in schema.kinds]
    marks = {mark for mark, number in zip(schema.marks, numeric, strict=True) if number}
    if len(marks) > 1 or separator in marks or not separator.isascii():
        return None
    text, mark = block.text, marks.pop() if marks else "."
    if separator == SPACES and (b"  " in text or b"\t" in text or b" \n" in text or b"\n " in text):
        if b'"' in text:
            return None
        text = b"\n".join(b" ".join(line.split()) for line in text.split(b"\n"))
    types = {str(j): pl.Float64 if own else pl.String for j, own in enumerate(numeric)}
    # Looking out for the spellings of a missing value costs a third more, so it comes second.
    for nulls in (None, _NULLS):
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(
                text,
                has_header=False,
                separator=separator,
                schema=types,
                null_values=nulls,
                quote_char='"' if b'"' in text else None,
                decimal_comma=mark == ",",
            )
            break
    else:
        return None
    series = frame.get_columns()
    # polars pads a short line with nulls, and reads 1.234 as a decimal whatever the mark.
    ragged = series[-1].has_nulls() and text.count(separator.encode()) != len(frame) * (
        len(numeric) - 1
    )
    if len(frame) != block.lines or ragged or (mark == "," and re.search(rb"\.\d", text)):
        return None
    columns = []
    for name, kind, own in zip(schema.layout.names, schema.kinds, series, strict=True):
        if own.dtype == pl.String:
            distinct = own.drop_nulls().unique(maintain_order=True)
            comments = ("#", "//", "`") if own is series[0] else ()
            # Comments, and quotes after a space, are things that polars reads as part of a label.
            if any(x.lstrip().startswith(('"', *comments)) for x in distinct):
                return None
            codes = np.nan_to_num(
                own.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(float), nan=-1
            )
            columns.append(
                text_column(name, kind, [schema.label(x) for x in distinct], codes.astype(int))
            )
            continue
        numbers = own.to_numpy()
        if np.isinf(numbers).any():
            return None
        seen: Kind = "empty" if kind == "empty" and own.null_count() == len(own) else "number"
        columns.append(Column(name, seen, schema.without_codes(numbers, mark)))
    lines = np.arange(block.first_line, block.first_line + block.lines)
    return Dataset(schema.source, tuple(columns), lines)
