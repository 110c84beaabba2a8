"""Delimited text, read block by block so that memory does not grow with the file."""

import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import IO

from compcov import progress
from compcov.data.dataset import Dataset
from compcov.data.readers import digits_only, grid, summary_headers, summary_tables
from compcov.data.readers.footer import trim_footer
from compcov.data.readers.matrices import phillips
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.schema import Schema
from compcov.data.readers.text.decoding import Chunk, Decoder
from compcov.data.readers.text.quick import read_quickly
from compcov.data.readers.text.splitting import Row, guess_separator, split
from compcov.stats.groups import Groups

_TAIL_LINES = 60  # read slowly, since totals and notes may be among them
_LONGEST_TAIL = 10 * _TAIL_LINES  # if all these lie inside quotes, the whole block is the tail
_BLOCKS_AHEAD = 3  # parsed while an earlier one is used; each takes a thread, and memory
_END_OF_FILE = "\x1a"  # as DOS marks it
_BLANK = b' \t\n,;|"\x1a'  # all that a blank row can hold
_EXCEL_SEPARATOR = re.compile(r'"?sep=(.)"?.*\n')


def read_text(
    stream: IO[bytes], source: str, options: ReadOptions, size: int | None = None
) -> Iterator[Dataset | Groups]:
    decoder = Decoder(stream, source, options.encoding)
    # A spreadsheet may save blank rows by the thousand, which would hide the table's end.
    blocks = (block for block in decoder.blocks() if block.text.strip(_BLANK))
    text, first_line, separator = _opening(next(blocks, Chunk(b"", 1, 0)), options)
    if phillips.recognised(text):
        rest = "".join(block.text.decode() for block in blocks)
        yield phillips.read(text + rest, source, first_line)
        return
    separator = separator or summary_headers.separator(text) or guess_separator(text)
    rows = split(text, separator, source, first_line)
    if options.transpose or options.sizes:
        for block in blocks:
            rows += split(block.text.decode(), separator, source, block.first_line)
        contents = grid.read(rows, source, "line", options, separator)
        if isinstance(contents, Dataset):
            contents = replace(contents, notes=(*decoder.notes, *contents.notes))
        yield contents
        return
    header = grid.matrix_header(rows)
    if header is not None:
        for block in blocks:
            rows += split(block.text.decode(), separator, source, block.first_line)
        groups = grid.matrices(rows, header, source, "line", options, separator)
        yield replace(groups, warnings=(*decoder.notes, *groups.warnings))
        return
    second = next(blocks, None)
    if second is None and (summaries := summary_tables.read(rows, source, "line", options)):
        yield replace(summaries, warnings=(*decoder.notes, *summaries.warnings))
        return
    schema, head = grid.individuals(rows, source, "line", options, separator, whole=second is None)
    yield replace(head, notes=(*decoder.notes, *head.notes))
    if second is not None:
        with progress.task(f"Reading {source}", size) as task:
            for part, length in _rest(second, blocks, schema, separator):
                task.done += length
                yield replace(part, notes=(*decoder.notes, *part.notes))


def _opening(first: Chunk, options: ReadOptions) -> tuple[str, int, str | None]:
    """The first block less its skipped lines, the line it starts on, and any separator named."""
    pieces = first.text.decode().rstrip(_END_OF_FILE).split("\n", options.skip)
    text = pieces[options.skip] if len(pieces) > options.skip else ""
    first_line = options.skip + 1
    named = _EXCEL_SEPARATOR.match(text)
    if named:
        return text[named.end() :], first_line + 1, options.separator or named[1]
    return text, first_line, options.separator


def _rest(
    block: Chunk, later: Iterator[Chunk], schema: Schema, separator: str
) -> Iterator[tuple[Dataset, int]]:
    """A block and all the later ones, with their sizes. polars parses ahead while they are used."""
    queue: deque[tuple[Chunk, Future[Dataset | None]]] = deque()

    def careful_rows(chunk: Chunk) -> list[Row]:
        text = chunk.text.decode().rstrip(_END_OF_FILE)
        return split(text, separator, schema.source, chunk.first_line)

    def oldest() -> tuple[Dataset, int]:
        chunk, parsing = queue.popleft()
        part = parsing.result() or schema.dataset(careful_rows(chunk))
        return part, len(chunk.text)

    with ThreadPoolExecutor(_BLOCKS_AHEAD) as pool:
        for following in later:
            queue.append((block, pool.submit(read_quickly, block, schema, separator)))
            block = following
            if len(queue) > _BLOCKS_AHEAD:
                yield oldest()
        block, tail = _cut_tail(block)
        queue.append((block, pool.submit(read_quickly, block, schema, separator)))
        while queue:
            yield oldest()
    rows, notes = trim_footer(digits_only.rows(careful_rows(tail)), schema.layout, "line")
    yield schema.dataset(rows, notes), len(tail.text)


def _cut_tail(block: Chunk) -> tuple[Chunk, Chunk]:
    """The block less its last lines, and those lines. The cut falls outside quotes."""
    end = block.text.find(b"\n", len(block.text.rstrip(_BLANK))) + 1
    if 0 < end < len(block.text) and not block.text.count(b'"', end) % 2:
        block = Chunk(block.text[:end], block.first_line, block.text.count(b"\n", 0, end))
    cut = len(block.text) - 1
    tail_lines = 0
    while cut >= 0 and (tail_lines < _TAIL_LINES or block.text.count(b'"', cut) % 2):
        cut = block.text.rfind(b"\n", 0, cut)
        tail_lines += 1
        if tail_lines > _LONGEST_TAIL:
            return Chunk(b"", block.first_line, 0), block
    body = Chunk(block.text[: cut + 1], block.first_line, block.lines - tail_lines)
    tail = Chunk(block.text[cut + 1 :], block.first_line + body.lines, tail_lines)
    return body, tail
