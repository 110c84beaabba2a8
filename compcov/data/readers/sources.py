"""Opening a source, and telling its format."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

from compcov.data import cells
from compcov.data.dataset import Dataset, stacked
from compcov.data.readers import address_space, frames, grid, spellings, statistical, summary_tables
from compcov.data.readers.arranging import turning
from compcov.data.readers.arranging.batches import arranged
from compcov.data.readers.arranging.sheets import as_one_table
from compcov.data.readers.joining import Member, joined
from compcov.data.readers.landmarks.files import files_in as landmark_files
from compcov.data.readers.landmarks.files import read_landmarks
from compcov.data.readers.matrices import unlabelled
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.parquet import read_parquet
from compcov.data.readers.text.delimited import read_text
from compcov.data.readers.transport import read_transport
from compcov.data.readers.workbooks import read_workbook, sheet_source, sheet_titles
from compcov.data.samples import PREFIX, sample_path
from compcov.errors import CompcovError
from compcov.files import user_path
from compcov.names import listing
from compcov.notes import Remedy, Way
from compcov.stats.groups import Groups

STANDARD_INPUT = "-"
Part = Dataset | Groups

# The first bytes of each format.
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1"
_SPSS = (b"$FL2", b"$FL3")
_R_ENDINGS = (".rds", ".rda", ".rdata")
_NO_SHEET = Way("leave out --sheet", "leave out --sheet", "leave out sheet")


def locate(path: str | os.PathLike[str]) -> Path:
    text = os.fspath(path)
    if text.startswith(PREFIX):
        return sample_path(text.removeprefix(PREFIX))
    return user_path(text)


def check_not_among(path: Path, files: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse to write to a path that is one of the files that were read."""
    for file in map(locate, files):
        if path.exists() and file.exists() and path.samefile(file):
            raise CompcovError(f"{path} is the data file itself. Choose another name.")


def read_parts(paths: Sequence[str | os.PathLike[str]], options: ReadOptions) -> Iterator[Part]:
    """Batches of rows with the same columns, or one set of matrices."""
    return spellings.watched(_sized(_files(paths, options), options))


def frame_parts(frame: object, options: ReadOptions) -> Iterator[Part]:
    return _sized(_from_typed(iter([frames.from_frame(frame, options)]), options), options)


def _sized(parts: Iterator[Part], options: ReadOptions) -> Iterator[Part]:
    if not options.sizes:
        return parts
    return (
        unlabelled.sized(part, options.sizes) if isinstance(part, Groups) else part
        for part in parts
    )


def _from_typed(parts: Iterator[Part], options: ReadOptions) -> Iterator[Part]:
    """Read a format whose columns have types, and so are not taken as a grid of cells."""
    if options.transpose or options.sizes:
        table = whole(parts)
        if isinstance(table, Groups):
            raise CompcovError("These matrices have their sizes. Read them as they are.")
        parts = iter([grid.read(turning.as_rows(table), table.source, table.unit, options)])
    return arranged(_or_summaries(parts, options), options)


def _or_summaries(parts: Iterator[Part], options: ReadOptions) -> Iterator[Part]:
    """The parts as they are, unless they are one table of n, mean and SD."""
    first = list(islice(parts, 2))
    table = first[0] if len(first) == 1 else None
    if isinstance(table, Dataset) and summary_tables.could_be(table):
        rows = turning.as_rows(table)
        first = [summary_tables.read(rows, table.source, table.unit, options) or table]
    yield from first
    yield from parts


def _files(paths: Sequence[str | os.PathLike[str]], options: ReadOptions) -> Iterator[Part]:
    if not paths:
        raise CompcovError("No file was named. Give at least one.")
    located = [locate(path) for path in paths]
    if any(map(landmark_files, located)):
        return iter([read_landmarks(located, options)])
    address_space.economize()
    if len(paths) == 1:
        return _one_file(paths[0], options)
    names = [cells.clean(Path(path).stem) for path in paths]
    sources = [cells.clean(Path(path).name) for path in paths]
    if len(set(names)) < len(names):
        names = sources = [os.fspath(path) for path in paths]
    if len(set(names)) < len(names):
        raise CompcovError(f"A file is named twice among {listing(names)}. Name each once.")
    files = [
        Member(name, source, _one_file(path, options))
        for name, source, path in zip(names, sources, paths, strict=True)
    ]
    return joined(files, "file")


def whole(parts: Iterator[Part]) -> Part:
    first = next(parts)
    if isinstance(first, Groups):
        return first
    return stacked([first, *(part for part in parts if isinstance(part, Dataset))])


def read_typed(text: str, options: ReadOptions | None = None) -> Part:
    stream = io.BytesIO(text.encode(errors="replace"))
    return whole(read_text(stream, "typed data", options or ReadOptions()))


def _one_file(given: str | os.PathLike[str], options: ReadOptions) -> Iterator[Part]:
    if os.fspath(given) == STANDARD_INPUT:
        yield from _from_stream(sys.stdin.buffer, None, "standard input", options)
        return
    path = locate(given)
    with opened(path) as stream:
        yield from _from_stream(stream, path, cells.clean(path.name), options)


@contextmanager
def opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        if path.is_dir():
            raise CompcovError(f"{path} is a folder, with no landmark file. Name a file in it.")
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError as error:
        raise CompcovError(f"There is no file {path}.{_nearest(path)} Check its name.") from error
    except OSError as error:
        raise CompcovError(
            f"Cannot read {path}: {error.strerror or error}. "
            "Check that you may open it, and that no other program holds it."
        ) from error


def sheets_in(file: str) -> list[str]:
    """The sheets of a file that has been read, if it is a workbook that can be read again."""
    if file == STANDARD_INPUT or not locate(file).is_file():
        return []
    with opened(locate(file)) as stream:
        return sheet_titles(stream.read()) if stream.peek(8).startswith(_WORKBOOK) else []


def _nearest(path: Path) -> str:
    try:
        near = get_close_matches(path.name, [entry.name for entry in path.parent.iterdir()], 1)
    except OSError:
        return ""
    return f" Did you mean {near[0]}?" if near else ""


def _from_stream(
    stream: IO[bytes], path: Path | None, source: str, options: ReadOptions
) -> Iterator[Part]:
    """The first bytes tell the format, whatever the name says."""
    head = stream.peek(8) if isinstance(stream, io.BufferedReader) else b""
    if head.startswith(_WORKBOOK):
        return _from_workbook(stream.read(), source, options)
    if path is not None and path.suffix.lower() == ".xpt":
        return read_transport(path, source, options)
    if options.sheet:
        raise CompcovError(
            f"{source} is not a workbook, and has no sheets.", Remedy("Name no sheet", _NO_SHEET)
        )
    if path is None:
        return arranged(read_text(stream, source, options), options)
    if head.startswith(_PARQUET):
        return _from_typed(read_parquet(path, source, options), options)
    ending = path.suffix.lower()
    if ending in statistical.FORMATS or head.startswith(_SPSS):
        kind = statistical.FORMATS.get(ending, "sav")
        return _from_typed(
            iter([statistical.read_statistical(path, kind, source, options)]), options
        )
    if ending in _R_ENDINGS:
        raise CompcovError(f"{source} is in R's own format. In R, save it with write.csv.")
    size = path.stat().st_size or None  # a pipe says 0
    return arranged(read_text(stream, source, options, size), options)


def _from_workbook(content: bytes, source: str, options: ReadOptions) -> Iterator[Part]:
    sheets = read_workbook(content, source, options)
    if len(sheets) <= 1:
        return arranged(sheets.values(), options)
    if all(isinstance(sheet, Dataset) for sheet in sheets.values()):
        tables = {title: whole(arranged([sheet], options)) for title, sheet in sheets.items()}
        rows = {title: table for title, table in tables.items() if isinstance(table, Dataset)}
        return as_one_table(rows, options, partial(sheet_source, source))
    members = [
        Member(title, sheet_source(source, title), arranged([sheet], options))
        for title, sheet in sheets.items()
    ]
    return joined(members, "sheet")
